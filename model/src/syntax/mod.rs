//! Scade text to trees and back.
//!
//! The grammar is that of Scade 6 in both its dialects, and a few marks that let text hold an unfinished model:
//!
//! | mark | stands for |
//! | --- | --- |
//! | `_` | an open pin, or a type or operator that is not chosen yet |
//! | `?"text"` | text that does not parse |
//! | `` `a name` `` | a name that is a keyword or no identifier |
//! | `?` | nothing, where the grammar wants something: `enum {?}` |
//!
//! The *stored* syntax, that of [`stored`] and [`parse_fragment`], also tells apart trees that Scade text does not,
//! such as the literal `-3` and the negation `-(3)`. In it, printing and then parsing gives back the same tree.

mod highlight;
mod lexer;
mod parser;
mod printer;
mod quoting;
mod report;
#[cfg(test)]
mod tests;
mod token;

pub use highlight::{TokenClass, highlight};
pub use parser::{Fragment, Keepable, SyntaxError, parse_body, parse_file, parse_fragment, parse_or_keep};
pub use printer::{Print, Printed, display, format, print, print_file, print_mapped, stored};
pub use token::{is_identifier, is_keyword, keywords};

pub const EXPLANATIONS: &str = include_str!("explanations.md");

/// The short pragma that marks an input that is drawn on the bottom edge of a call.
const HIDDEN_PRAGMA: &str = "hidden";

/// Whether this is the pragma by which SCADE's own textual exports mark such an input.
fn is_foreign_hidden_pragma(note: &crate::ast::Note) -> bool {
    matches!(note, crate::ast::Note::Pragma(text)
        if text.starts_with("ed ") && text.split('>').next().is_some_and(|tag| tag.contains(" hidden=\"true\"")))
}
