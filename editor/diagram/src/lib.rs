//! Symbols, layout, routing and pictures of diagrams.
//!
//! A [`Scene`] is what one [`Page`] of an operator looks like. The editor paints it, and SVG and PNG are written
//! from it. This crate is internal: its interface may change in any release.

pub mod font;

mod page;
mod plane;
mod scene;
mod shape;
mod theme;

pub use page::{Crumb, Page, pages};
pub use plane::{Bounds, GRID, Pos, Side, UNITS_PER_PIXEL, on_curve, pos, to_pixels, to_units};
pub use scene::{Hit, Item, ItemKind, Label, LabelKind, Part, Pin, PinState, Scene, TITLE_BAND};
pub use shape::{Anchor, Detail, Form, Shape, Stroke, Text};
pub use theme::{Role, Theme};
