//! Conversion between the graph form and the textual core.

mod lower_scope;
mod stamp;

pub use lower_scope::scope_to_core;
