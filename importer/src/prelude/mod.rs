//! Reads Prelude by translating it to the textual core of Scade with rates.
//!
//! Every node of the result keeps its place in the Prelude text, so the checker's messages point there. The translation
//! reports what it must understand itself: names, and the types that Prelude lets one leave out.

mod parse;
mod tokens;
mod translate;
mod tree;
mod types;

use std::path::Path;

use syncline_model::Place;
use syncline_model::diagnostic::{Analysis, Diagnostic};

use crate::translation::Translation;

pub(crate) fn read(path: &Path) -> Translation {
    let mut result = Translation::empty();
    let file = result.file;
    match result.read(path, file, |text| parse::parse(text, file)).map(|items| translate::translate(&items)) {
        Some(Ok(translated)) => (result.parsed, result.root) = translated,
        Some(Err(errors)) => result.diagnostics = errors,
        None => {}
    }
    result
}

fn syntax_error(place: impl Into<Place>, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error(Analysis::Syntax, "E0195", place, message)
}

fn name_error(place: impl Into<Place>, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error(Analysis::Name, "E0295", place, message)
}

fn type_error(place: impl Into<Place>, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error(Analysis::Type, "E0395", place, message)
}
