//! Symbols, layout, routing and pictures of diagrams.
//!
//! A [`Scene`] is what one [`Page`] of an operator looks like. The editor paints it, and SVG and PNG are written
//! from it. This crate is internal: its interface may change in any release.

pub mod font;
pub mod gallery;
pub mod quality;

mod draft;
mod gesture;
mod layout;
mod page;
mod picture;
mod plane;
mod print;
mod route;
mod scene;
mod shape;
mod sketch;
mod symbol;
mod theme;
mod transition;
mod typeset;

#[cfg(test)]
mod tests;

pub use draft::Placements;
pub use gesture::{drag_segment, move_by, reroute, reshape};
pub use layout::{Relayout, STATE_SIZE, lay_out, lay_out_model, tidy};
pub use page::{Crumb, Page, pages};
pub use picture::{PictureError, to_png, to_svg};
pub use plane::{Bounds, GRID, Pos, Side, pos, to_pixels};
use plane::{UNITS_PER_PIXEL, on_curve, on_grid, to_units};
pub use route::simple_route;
pub use scene::{Hit, Item, ItemKind, Label, LabelKind, Part, Pin, PinState, Scene, TITLE_BAND};
pub use shape::{Anchor, Detail, Form, Shape, Stroke, Text};
pub use symbol::{Context, block_size};
pub use theme::{Role, Theme};
pub use transition::{follow_transition, transition_between};
