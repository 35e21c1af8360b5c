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

use syncline_model::diagnostic::{Analysis, Diagnostic};
use syncline_model::files::real_path;
use syncline_model::{FileId, Place, Source, Sources, ast, decode};

use crate::lustre::Read;
use crate::{faults, paths};

pub(crate) fn read(path: &Path) -> Read {
    let (file, mut sources) = (FileId::fresh(), Sources::default());
    let decoded = decode::read(path);
    let text = decoded.as_ref().map_or("", |decoded| &decoded.text);
    sources.insert(file, Source::new(paths::shown(path), text).into());
    let (files, items) = match &decoded {
        Ok(_) => (
            vec![real_path(path)],
            parse::parse(text, file).map_err(|error| faults::conflict(path, file, text).unwrap_or(*error)),
        ),
        Err(error) => (Vec::new(), Err(faults::unreadable(path, file, error))),
    };
    let (parsed, root, diagnostics) =
        match items.map_err(|error| vec![error]).and_then(|items| translate::translate(&items)) {
            Ok((parsed, root)) => (parsed, root, Vec::new()),
            Err(errors) => (ast::File::default(), None, errors),
        };
    Read { file, sources, parsed, diagnostics, files, root }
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
