//! Pieces of messages.

use std::fmt::Display;

use syncline_model::Name;
use syncline_model::ast::Ident;
use syncline_model::diagnostic::Diagnostic;

use crate::typed::NumericKind;

pub(crate) fn suggest(diagnostic: Diagnostic, nearest: Option<Name>) -> Diagnostic {
    match nearest {
        Some(name) => diagnostic.with_help(format!("did you mean `{name}`?")),
        None => diagnostic,
    }
}

/// "1 flow", "3 flows".
pub(crate) fn count(number: usize, noun: &str) -> String {
    match number {
        0 => format!("no {noun}"),
        1 => format!("1 {noun}"),
        _ => format!("{number} {noun}s"),
    }
}

/// "`a`, `b` and `c`", cut short where there are many.
pub(crate) fn listed(items: impl IntoIterator<Item = impl Display>) -> String {
    const SHOWN: usize = 8;
    let mut items = items.into_iter();
    let mut parts: Vec<_> = items.by_ref().take(SHOWN).map(|item| format!("`{item}`")).collect();
    parts.extend(Some(items.count()).filter(|more| *more > 0).map(|more| format!("{more} more")));
    match parts.split_last() {
        Some((last, [])) => last.clone(),
        Some((last, others)) => format!("{} and {last}", others.join(", ")),
        None => "nothing".to_owned(),
    }
}

pub(crate) fn kind_noun(kind: NumericKind) -> &'static str {
    match kind {
        NumericKind::Numeric => "a number",
        NumericKind::Integer => "an integer",
        NumericKind::Signed => "a signed integer",
        NumericKind::Unsigned => "an unsigned integer",
        NumericKind::Float => "a float",
    }
}

/// An error for a name that a trace could not hold, in its header or in a cell. `noun` has its article.
pub(crate) fn unfit_for_traces(name: Ident, noun: &str) -> Option<Diagnostic> {
    let mark = name.name.chars().find(|it| it.is_ascii() && !it.is_ascii_alphanumeric() && !"_'".contains(*it))?;
    let error = crate::codes::UNFIT_NAME.at(name.origin, format!("the name of {noun} cannot hold {mark:?}"));
    Some(error.with_help("traces and scenarios write this name: keep to letters, digits, `_` and `'`"))
}
