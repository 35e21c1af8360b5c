//! The words that the reader and the writer share.

use syncline_model::ast::NumericKind;
use syncline_model::graph::{Display, Rotation, TransitionKind};

use crate::xml::{Element, Space};

/// What SCADE has no XML for goes in pragmas of our own, which it keeps as it does any tool's.
pub const BODY: &str = "syncline:Body";
/// On a wire whose type could not be inferred when it was written, so that it still is when it is read.
pub const INFERRED: &str = "syncline:Inferred";
pub const NOTE: &str = "syncline:Note";
pub const NOTES: &str = "syncline:Notes";
pub const PRAGMA: &str = "syncline:Pragma";

pub fn own_pragma<'e, 'a>(owner: &'e Element<'a>, name: &str) -> Option<&'e Element<'a>> {
    owner.members("pragmas").iter().find(|pragma| pragma.is(Space::Other, name))
}

/// The word of `@constraint`, and the element of `numericTypes`.
pub fn constraint_words(kind: NumericKind) -> (&'static str, &'static str) {
    match kind {
        NumericKind::Numeric => ("numeric", "NumericType"),
        NumericKind::Integer => ("integer", "IntegerType"),
        NumericKind::Signed => ("signed", "SignedType"),
        NumericKind::Unsigned => ("unsigned", "UnsignedType"),
        NumericKind::Float => ("float", "FloatType"),
    }
}

pub fn constraint_named(word: &str) -> Option<NumericKind> {
    NumericKind::ALL.iter().copied().find(|&kind| constraint_words(kind).0 == word)
}

pub fn constraint_of_element(name: &str) -> Option<NumericKind> {
    NumericKind::ALL.iter().copied().find(|&kind| constraint_words(kind).1 == name)
}

pub fn transition_element(kind: TransitionKind) -> &'static str {
    match kind {
        TransitionKind::Strong | TransitionKind::Weak => "Transition",
        TransitionKind::Synchro => "Synchro",
        TransitionKind::Branch => "ForkBranch",
        TransitionKind::Else => "DefaultForkBranch",
    }
}

pub fn rotation_word(rotation: Rotation) -> Option<&'static str> {
    match rotation {
        Rotation::None => None,
        Rotation::Quarter => Some("90"),
        Rotation::Half => Some("180"),
        Rotation::ThreeQuarters => Some("270"),
    }
}

pub fn rotation_named(word: Option<&str>) -> Rotation {
    let turned = [Rotation::Quarter, Rotation::Half, Rotation::ThreeQuarters];
    turned.into_iter().find(|&rotation| rotation_word(rotation) == word).unwrap_or_default()
}

pub fn display_word(display: Display) -> Option<&'static str> {
    match display {
        Display::Embedded => None,
        Display::Text => Some("embeddedTextual"),
        Display::Split => Some("split"),
    }
}

pub fn display_named(word: Option<&str>) -> Display {
    [Display::Text, Display::Split].into_iter().find(|&display| display_word(display) == word).unwrap_or_default()
}

/// Whether SCADE would have made up this name for a wire.
pub fn is_wire_name(name: &str) -> bool {
    name.strip_prefix("_L").is_some_and(|rest| rest.starts_with(|next: char| next.is_ascii_digit()))
}
