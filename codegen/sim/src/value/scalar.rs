//! Scalars as text.

use std::fmt;
use std::num::IntErrorKind;

use syncline_check::typed::{Integer, Type, TypeKind};

use super::{Word, is_float};
use crate::{quoted, suggestion};

/// Shows a word as a trace does. That of a variant is its tag.
#[derive(Clone, Copy, Debug)]
pub struct Scalar(pub Type, pub Word);

impl fmt::Display for Scalar {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Self(ty, word), float) = (*self, f64::from_bits(self.1));
        match ty.kind() {
            TypeKind::Bool => (word != 0).fmt(formatter),
            _ if is_float(ty) && float.is_nan() => formatter.write_str("nan"),
            TypeKind::Float32 => write!(formatter, "{:?}", float as f32),
            _ if is_float(ty) => write!(formatter, "{float:?}"),
            TypeKind::Enum { enumerators, .. } => {
                formatter.write_str(enumerators.get(word as usize).map_or("?", |name| name.as_str()))
            }
            TypeKind::Variant { tag, .. } => Self(*tag, word).fmt(formatter),
            TypeKind::Integer(Integer { signed: false, .. }) => word.fmt(formatter),
            _ => (word as i64).fmt(formatter),
        }
    }
}

/// The value as a plot shows it.
pub fn as_number(ty: Type, word: Word) -> f64 {
    match ty.kind() {
        _ if is_float(ty) => f64::from_bits(word),
        TypeKind::Integer(Integer { signed: false, .. }) => word as f64,
        _ => word as i64 as f64,
    }
}

/// Reads any spelling that traces and scenarios have for a value of a scalar type, or for the tag of a variant.
pub fn parse_scalar(ty: Type, text: &str) -> Result<Word, String> {
    match ty.kind() {
        TypeKind::Bool => parse_bool(text).map(Word::from).ok_or_else(|| not_a(text, "Boolean: write true or false")),
        TypeKind::Char => match text.strip_prefix('\'').and_then(|rest| rest.strip_suffix('\'')).map(characters) {
            Some(Some(codes)) if codes.len() == 1 => Ok(codes[0]),
            Some(_) => Err(not_a(text, "character")),
            None => parse_integer(ty, Integer { signed: false, bits: 8 }, text),
        },
        TypeKind::Integer(integer) => parse_integer(ty, *integer, text),
        _ if is_float(ty) => parse_float(ty, text).map(f64::to_bits),
        TypeKind::Enum { path, .. } | TypeKind::Variant { path, .. } => {
            let enumerators = ty.part(0).unwrap_or(ty).enumerators();
            let (package, name) = text.rsplit_once("::").unwrap_or(("", text));
            let home = path.rsplit_once("::").map_or("", |(home, _)| home);
            let position = enumerators.iter().position(|known| *known == name).filter(|_| home.ends_with(package));
            position.map(|position| position as Word).ok_or_else(|| {
                let hint = suggestion(name, enumerators.iter().map(|known| known.as_str()));
                format!("{} is not a value of `{path}`{hint}", quoted(text))
            })
        }
        _ => parse_integer(ty, Integer { signed: true, bits: 64 }, text),
    }
}

fn not_a(text: &str, what: &str) -> String {
    format!("{} is not a {what}", quoted(text))
}

/// A spreadsheet rewrites Booleans in its own language.
fn parse_bool(text: &str) -> Option<bool> {
    const TRUE: [&str; 8] = ["true", "t", "1", "vrai", "wahr", "vero", "verdadero", "waar"];
    const FALSE: [&str; 7] = ["false", "f", "0", "faux", "falsch", "falso", "onwaar"];
    let among = |words: &[&str]| words.iter().any(|word| word.eq_ignore_ascii_case(text));
    if among(&TRUE) { Some(true) } else { among(&FALSE).then_some(false) }
}

fn without_suffix<'t>(text: &'t str, kinds: &[&str]) -> &'t str {
    let is_suffix = |suffix: &str| {
        kinds.iter().filter_map(|kind| suffix.strip_prefix(kind)).any(|bits| matches!(bits, "8" | "16" | "32" | "64"))
    };
    text.rsplit_once('_').filter(|(_, suffix)| is_suffix(suffix)).map_or(text, |(number, _)| number)
}

fn parse_integer(ty: Type, integer: Integer, text: &str) -> Result<Word, String> {
    let number = without_suffix(text, &["i", "ui"]);
    let (negative, magnitude) = match number.strip_prefix(['-', '−']) {
        Some(magnitude) => (true, magnitude),
        None => (false, number.strip_prefix('+').unwrap_or(number)),
    };
    let (radix, digits) = match magnitude.split_at_checked(2) {
        Some(("0x" | "0X", digits)) => (16, digits),
        Some(("0b", digits)) => (2, digits),
        Some(("0o", digits)) => (8, digits),
        // Three zeros after the mark could be a thousand.
        _ => (10, [".00", ".0", "."].iter().find_map(|zeros| magnitude.strip_suffix(zeros)).unwrap_or(magnitude)),
    };
    let out_of_range =
        || format!("{} is outside {ty}, which goes from {} to {}", quoted(text), integer.min(), integer.max());
    match u64::from_str_radix(digits, radix).map(i128::from) {
        Ok(magnitude) if !digits.starts_with('+') => {
            let value = if negative { -magnitude } else { magnitude };
            if integer.holds(value) { Ok(value as Word) } else { Err(out_of_range()) }
        }
        Err(error) if *error.kind() == IntErrorKind::PosOverflow => Err(out_of_range()),
        _ => Err(not_a(text, &format!("whole number, which {ty} needs"))),
    }
}

fn parse_float(ty: Type, text: &str) -> Result<f64, String> {
    let number = without_suffix(text, &["f"]);
    if let Some(magnitude) = number.strip_prefix('−').filter(|rest| !rest.starts_with(['-', '+', '−'])) {
        return parse_float(ty, magnitude).map(|value| -value);
    }
    let parsed = match number {
        "qNaN" | "sNaN" => Ok(f64::NAN),
        _ if ty == Type::FLOAT32 => number.parse::<f32>().map(f64::from),
        _ => number.parse(),
    };
    match parsed {
        Ok(value) if value.is_infinite() && number.ends_with(|it: char| it.is_ascii_digit() || it == '.') => {
            Err(format!("{} is too large for {ty}", quoted(text)))
        }
        parsed => parsed.map_err(|_| not_a(text, "number")),
    }
}

/// The codes of the text between quotes, with its escapes.
pub(super) fn characters(mut text: &str) -> Option<Vec<Word>> {
    let mut codes = Vec::new();
    while let Some(first) = text.chars().next() {
        let (code, length) = match text.as_bytes() {
            [b'\\', b'x', ..] => (u8::from_str_radix(text.get(2..4)?, 16).ok()?, 4),
            [b'\\', b'n', ..] => (b'\n', 2),
            [b'\\', b'r', ..] => (b'\r', 2),
            [b'\\', b't', ..] => (b'\t', 2),
            [b'\\', b'0', ..] => (0, 2),
            [b'\\', same @ (b'\\' | b'\'' | b'"'), ..] => (*same, 2),
            _ => (u8::try_from(first).ok()?, first.len_utf8()),
        };
        codes.push(code.into());
        text = &text[length..];
    }
    Some(codes)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shown(ty: Type, text: &str) -> String {
        parse_scalar(ty, text).map_or_else(|message| message, |word| Scalar(ty, word).to_string())
    }

    #[test]
    fn every_spelling_gives_its_value() {
        for (ty, text, value) in [
            (Type::BOOL, "TRUE", "true"),
            (Type::BOOL, "f", "false"),
            (Type::INT8, "-128", "-128"),
            (Type::INT8, "0x1F", "31"),
            (Type::INT8, "-0b101", "-5"),
            (Type::UINT8, "5_ui8", "5"),
            (Type::INT32, "3.0", "3"),
            (Type::UINT64, "18446744073709551615", "18446744073709551615"),
            (Type::FLOAT32, "0.1_f32", "0.1"),
            (Type::FLOAT64, "1.", "1.0"),
            (Type::FLOAT64, "−2E-3", "-0.002"),
            (Type::FLOAT64, "-Inf", "-inf"),
            (Type::FLOAT64, "qNaN", "nan"),
            (Type::CHAR, "'\\x41'", "65"),
            (Type::CHAR, "'\\'", "92"),
        ] {
            assert_eq!(shown(ty, text), value);
        }
    }

    #[test]
    fn doubtful_numbers_are_refused() {
        for (ty, text, words) in [
            (Type::INT8, "128", "from -128 to 127"),
            (Type::UINT8, "-1", "outside"),
            (Type::INT32, "1.000", "whole number"),
            (Type::INT32, "-+1", "whole number"),
            (Type::FLOAT32, "1e39", "too large"),
            (Type::BOOL, "2", "Boolean"),
        ] {
            assert!(shown(ty, text).contains(words), "{text}: {}", shown(ty, text));
        }
    }
}
