//! The textual core: a syntax tree of Scade 6. Names are unresolved, and a wrong program is a normal value.

mod body;
mod declaration;
mod expr;
mod literal;
mod operators;
mod pattern;
mod walk;

pub use body::*;
pub use declaration::*;
pub use expr::*;
pub use literal::*;
pub use operators::*;
pub use pattern::*;

use crate::{Name, Origin};

/// A plain name, where it is declared or used. Type variables and signals are held without their quote.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ident {
    pub name: Name,
    pub origin: Origin,
}

impl Ident {
    pub fn new(name: impl Into<Name>) -> Self {
        Self { name: name.into(), origin: Origin::NOWHERE }
    }
}

/// A name that packages may qualify, held as it is written without spaces: `Pump::Valve::open`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Path {
    pub text: Name,
    pub origin: Origin,
}

impl Path {
    pub fn new(text: impl Into<Name>) -> Self {
        Self { text: text.into(), origin: Origin::NOWHERE }
    }

    /// The packages, if any, and the last name.
    pub fn split(&self) -> (Option<&'static str>, &'static str) {
        match self.text.as_str().rsplit_once("::") {
            Some((packages, last)) => (Some(packages), last),
            None => (None, self.text.as_str()),
        }
    }
}

/// Starts the pragma of a port or an operator that goes by the keyword that follows, outside the model.
pub const NAME_PRAGMA: &str = "syncline name ";

/// Callers must take each output of an operator with this pragma to need all its inputs, as in Lustre.
pub const OPAQUE_PRAGMA: &str = "syncline opaque";

/// On a node that was read from Prelude, whose clocks are all inferred, and where a weak transition may follow a strong
/// one in the same tick.
pub const PRELUDE_PRAGMA: &str = "syncline prelude";

/// What stands beside a node and has no meaning in the language.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Note {
    /// A comment before the node, without its marks. It may have several lines.
    Comment(String),
    /// A comment after the node, on its last line.
    TrailingComment(String),
    /// A comment after the last member of a file, package or scope.
    ClosingComment(String),
    /// The text between `#pragma` and `#end`, trimmed: `kcg C:name step`.
    Pragma(String),
}

pub type Notes = Vec<Note>;
