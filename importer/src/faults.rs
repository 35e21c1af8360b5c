//! The messages about files. `explanations.md` has a section for each code.

use std::path::Path;

use syncline_model::decode::DecodeError;
use syncline_model::diagnostic::{Analysis, Diagnostic};
use syncline_model::storage::ReadError;
use syncline_model::{FileId, MAX_NESTING, Place};

use crate::paths::shown;
use crate::xml::{Fault, FaultKind, MAX_ELEMENTS};

const RESTORE: &str = "restore it from version control or a backup; it is left as it is";

fn error(code: &'static str, place: Place, message: String) -> Diagnostic {
    Diagnostic::error(Analysis::Load, code, place, message)
}

fn warning(code: &'static str, place: Place, message: String) -> Diagnostic {
    Diagnostic::warning(Analysis::Load, code, place, message)
}

fn name(path: &Path) -> String {
    format!("`{}`", shown(path).display())
}

pub fn unreadable(path: &Path, file: FileId, cause: &DecodeError) -> Diagnostic {
    error("E0001", Place::Line { file, line: cause.line() }, format!("cannot read {}: {cause}", name(path)))
}

pub fn unknown_format(path: &Path, file: FileId) -> Diagnostic {
    let message = match path.is_dir() {
        true => format!("{} is a folder, not a model", name(path)),
        false => format!("{} is not a kind of model that Syncline reads", name(path)),
    };
    error("E0002", Place::Line { file, line: 0 }, message)
        .with_help("give a .ron, .etp, .xscade, .scade, .lus or .plu file")
}

pub fn wrong_root(path: &Path, place: Place, found: &str, wanted: &str) -> Diagnostic {
    error("E0002", place, format!("{} is not {wanted}: its root element is `{found}`", name(path)))
}

pub fn other_product(path: &Path, place: Place, product: &str, model: Option<&str>) -> Diagnostic {
    let fault =
        error("E0002", place, format!("{} is a project of the kind `{product}`, not a Suite model", name(path)));
    match model {
        Some(model) => fault.with_help(format!("the model that it tests is `{model}`")),
        None => fault,
    }
}

pub fn missing_file(place: Place, written: &str) -> Diagnostic {
    error("E0003", place, format!("the file `{written}` is missing"))
        .with_note("the rest of the model is read, and saving keeps the reference")
}

pub fn missing_library(place: Place, written: &str) -> Diagnostic {
    error("E0004", place, format!("the library `{written}` is missing"))
        .with_note("the rest of the model is read, and saving keeps the reference")
}

pub fn unavailable_library(place: Place, written: &str) -> Diagnostic {
    let fault = warning("W0001", place, format!("the library `{written}` is not one that comes with Syncline"));
    match written.starts_with("$(SCADE)\\") || written.starts_with("$(SCADE)/") {
        true => fault.with_help("if the model uses it, give SCADE's folder with --scade-home"),
        false => fault,
    }
}

/// The line of the first marker of an unfinished merge.
pub fn conflict_line(text: &str) -> Option<u32> {
    let is_marker = |line: &str| line.starts_with("<<<<<<<") || line.starts_with(">>>>>>>") || line == "=======";
    Some(text.lines().position(is_marker)? as u32 + 1)
}

pub fn conflict(path: &Path, file: FileId, text: &str) -> Option<Diagnostic> {
    let line = conflict_line(text)?;
    let fault = error("E0006", Place::Line { file, line }, format!("{} holds a merge-conflict marker", name(path)));
    Some(fault.with_help("finish the merge: keep one side of each conflict, and remove the markers"))
}

pub fn bad_xml(path: &Path, file: FileId, text: &str, fault: Fault) -> Diagnostic {
    if let Some(conflict) = conflict(path, file, text) {
        return conflict;
    }
    let (place, name) = (Place::Line { file, line: fault.line }, name(path));
    match fault.kind {
        FaultKind::Empty => error("E0005", place, format!("{name} is truncated: it is empty")).with_help(RESTORE),
        FaultKind::Truncated(open) => {
            let inside = open.map_or("before its first element".to_owned(), |open| format!("inside `<{open}>`"));
            error("E0005", place, format!("{name} is truncated: it ends {inside}")).with_help(RESTORE)
        }
        FaultKind::Malformed(why) => {
            error("E0007", place, format!("{name} is not well-formed XML: {why}")).with_help(RESTORE)
        }
        FaultKind::Entities => error("E0007", place, format!("{name} declares XML entities, which are refused"))
            .with_note("SCADE never writes them, and they can grow without bound or read other files"),
        FaultKind::Encoding(encoding) => {
            error("E0001", place, format!("cannot read {name}: its encoding `{encoding}` is not supported"))
                .with_help("save it as UTF-8")
        }
        FaultKind::TooLarge => past_limit(place, &format!("{name} has more than {MAX_ELEMENTS} elements")),
        FaultKind::TooDeep => past_limit(place, &format!("{name} nests more than {MAX_NESTING} levels deep")),
    }
}

pub fn bad_ron(path: &Path, file: FileId, text: &str, cause: &ReadError) -> Diagnostic {
    let fault = |code| error(code, Place::Line { file, line: cause.line() }, format!("{} {cause}", name(path)));
    match (cause, conflict(path, file, text)) {
        (ReadError::Newer { .. }, _) => fault("E0012").with_help("a newer Syncline wrote it, and is needed to open it"),
        (_, Some(conflict)) => conflict,
        (ReadError::NotAModel, _) => fault("E0002"),
        (ReadError::Truncated { .. }, _) => fault("E0005").with_help(RESTORE),
        (ReadError::TooDeep { .. }, _) => fault("E0008"),
        (ReadError::Malformed { .. }, _) => fault("E0013"),
    }
}

pub fn left_out(place: Place, what: &str) -> Diagnostic {
    warning("W0004", place, format!("left out: {what}"))
        .with_note("a merge of two changes to one operator can cause this")
}

pub fn past_limit(place: Place, what: &str) -> Diagnostic {
    error("E0008", place, format!("{what}, which is the limit"))
}

pub fn circle(place: Place, written: &str) -> Diagnostic {
    error("E0009", place, format!("`{written}` holds the file that names it here: the files form a circle"))
}

pub fn named_twice(place: Place, written: &str) -> Diagnostic {
    error("E0009", place, format!("`{written}` is part of the model already, in another place"))
}

pub fn library_circle(place: Place, written: &str) -> Diagnostic {
    warning("W0002", place, format!("the library `{written}` uses this project in turn: they form a circle"))
        .with_note("each is read once")
}

pub fn two_copies(package: &str, first: (&Path, Place), second: (&Path, Place)) -> Diagnostic {
    let (one, other) = (name(first.0), name(second.0));
    error(
        "E0010",
        second.1,
        format!("there are two different copies of the package `{package}`: in {one} and in {other}"),
    )
    .with_secondary(first.1, "the other copy")
    .with_help("make the projects refer to the same file")
}

pub fn unknown_element(place: Place, element: &str) -> Diagnostic {
    warning("W0003", place, format!("Syncline does not know the meaning of `<{element}>` here"))
        .with_note("the model is checked and run without it; saving keeps it")
}

pub fn cannot_export(path: &Path, why: &str) -> Diagnostic {
    error("E0011", Place::Nowhere, format!("cannot write {}: {why}", name(path)))
}

pub fn damaged_target(path: &Path, why: &str) -> Diagnostic {
    cannot_export(path, &format!("the file there is damaged ({why})")).with_help("mend it or move it away first")
}
