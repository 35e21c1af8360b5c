//! The graph form: the model as it is drawn, edited and stored.
//!
//! A scope is a graph of blocks and wires. A block holds one equation whose right side has a hole for each
//! wired pin, such as `fby(_; 1; 0)`, so the graph form needs no list of operations of its own. Expressions,
//! types and declarations are those of [`crate::ast`]; their origins mean nothing here, and
//! [`crate::convert::to_core`] gives them those of their elements.
//!
//! Operators are shared, so a clone of a model is cheap and serves as a snapshot.

mod atlas;
mod catalog;
mod control;
mod declaration;
mod element;
mod foreign;
mod layout;
mod pins;
mod scope;
mod walk;

pub use atlas::*;
pub use catalog::*;
pub use control::*;
pub use declaration::*;
pub use element::*;
pub use foreign::*;
pub use layout::*;
pub use pins::*;
pub use scope::*;
pub use walk::*;

use crate::{ElementId, Place};

/// What every element has besides its meaning.
#[derive(Clone, Debug)]
pub struct Tag {
    pub id: ElementId,
    /// Where it was read from, for messages. It is not stored.
    pub read_at: Place,
    pub foreign: Foreign,
}

impl Tag {
    pub fn new(id: ElementId) -> Self {
        Self { id, read_at: Place::Nowhere, foreign: Foreign::default() }
    }
}

/// A node of the syntax tree as an element.
#[derive(Clone, Debug)]
pub struct Tagged<T> {
    pub tag: Tag,
    pub item: T,
}

impl<T> Tagged<T> {
    pub fn new(id: ElementId, item: T) -> Self {
        Self { tag: Tag::new(id), item }
    }
}
