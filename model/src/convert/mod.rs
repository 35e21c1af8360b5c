//! Conversion between the graph form and the textual core.

mod declare_wires;
mod draw_control;
mod draw_equations;
mod export_text;
mod fold;
mod fold_naming;
mod fold_typing;
mod from_core;
mod lower_scope;
mod stamp;
mod to_core;
mod used_library;

#[cfg(test)]
mod tests;

pub use declare_wires::declare_wires;
pub use draw_control::{Drawer, Style};
pub use export_text::{Libraries, export_text, readable_operator};
pub use fold::fold_wires;
pub use from_core::{draw_body, open_text_unit, redraw_changes};
pub use lower_scope::scope_to_core;
pub use to_core::{Core, CoreCache, operator_to_core, to_core};
