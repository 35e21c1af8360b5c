use crate::Name;

/// A literal as it was written: `true`, `0x1F`, `2.`, `7_i16`, `'a'`. In a drawn model and in a pattern, a
/// number may start with a sign.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Literal {
    pub text: Name,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LiteralValue {
    Bool(bool),
    Char(u8),
    /// `suffix` is the name of the type that the suffix stands for: `int16`, `uint8`.
    Integer {
        value: i128,
        suffix: Option<&'static str>,
    },
    /// Each width is rounded from the text, since rounding twice can give another value.
    Float {
        double: f64,
        single: f32,
        suffix: Option<&'static str>,
    },
}

const INTEGER_SUFFIXES: [(&str, &str); 8] = [
    ("i8", "int8"),
    ("i16", "int16"),
    ("i32", "int32"),
    ("i64", "int64"),
    ("ui8", "uint8"),
    ("ui16", "uint16"),
    ("ui32", "uint32"),
    ("ui64", "uint64"),
];
const FLOAT_SUFFIXES: [(&str, &str); 2] = [("f32", "float32"), ("f64", "float64")];

impl Literal {
    /// The literal that `text` spells, if it is one.
    pub fn parse(text: &str) -> Option<Self> {
        LiteralValue::parse(text).map(|_| Self { text: text.into() })
    }

    pub fn bool(value: bool) -> Self {
        Self { text: if value { "true" } else { "false" }.into() }
    }

    pub fn integer(value: i128) -> Self {
        Self { text: value.to_string().into() }
    }

    /// `None` for an infinity or a NaN, which Scade cannot spell.
    pub fn float(value: f64) -> Option<Self> {
        value.is_finite().then(|| Self { text: format!("{value:?}").into() }.with_point())
    }

    pub fn char(code: u8) -> Self {
        let text = match code {
            b' '..=b'~' => format!("'{}'", char::from(code)),
            _ => format!("'\\x{code:02x}'"),
        };
        Self { text: text.into() }
    }

    /// `None` where the text is no literal. An integer too large for `i128` saturates, and so fits no type.
    pub fn value(self) -> Option<LiteralValue> {
        LiteralValue::parse(&self.text)
    }

    pub fn is_signed(self) -> bool {
        self.text.starts_with(['-', '+'])
    }

    /// Turns `1e5`, which only a drawn model may hold, into `1.0e5`.
    pub fn with_point(self) -> Self {
        match self.text.find(['e', 'E']) {
            Some(at) if !self.text.contains('.') && matches!(self.value(), Some(LiteralValue::Float { .. })) => {
                Self { text: format!("{}.0{}", &self.text[..at], &self.text[at..]).into() }
            }
            _ => self,
        }
    }
}

impl LiteralValue {
    pub(crate) fn parse(text: &str) -> Option<Self> {
        match text.as_bytes() {
            b"true" => Some(Self::Bool(true)),
            b"false" => Some(Self::Bool(false)),
            [b'\'', code @ b' '..=b'~', b'\''] => Some(Self::Char(*code)),
            [b'\'', b'\\', b'x', high, low, b'\''] => {
                let digit = |byte: &u8| char::from(*byte).to_digit(16);
                Some(Self::Char((digit(high)? * 16 + digit(low)?) as u8))
            }
            _ => Self::parse_integer(text).or_else(|| Self::parse_float(text)),
        }
    }

    fn parse_integer(text: &str) -> Option<Self> {
        let (number, suffix) = split_suffix(text, &INTEGER_SUFFIXES)?;
        let unsigned = number.strip_prefix(['-', '+']).unwrap_or(number);
        let (radix, digits) = match unsigned.as_bytes() {
            [b'0', b'x', _, ..] => (16, &unsigned[2..]),
            [b'0', b'b', _, ..] => (2, &unsigned[2..]),
            [b'0', _, ..] => (8, &unsigned[1..]),
            [_, ..] => (10, unsigned),
            [] => return None,
        };
        let magnitude = digits.chars().try_fold(0_i128, |value, digit| {
            Some(value.saturating_mul(radix.into()).saturating_add(digit.to_digit(radix)?.into()))
        })?;
        Some(Self::Integer { value: if number.starts_with('-') { -magnitude } else { magnitude }, suffix })
    }

    fn parse_float(text: &str) -> Option<Self> {
        let (number, suffix) = split_suffix(text, &FLOAT_SUFFIXES)?;
        // Rust's grammar is Scade's but for `inf`, `nan` and plain integers, none of which has these characters.
        number.find(['.', 'e', 'E'])?;
        Some(Self::Float { double: number.parse().ok()?, single: number.parse().ok()?, suffix })
    }
}

fn split_suffix<'a>(text: &'a str, known: &[(&str, &'static str)]) -> Option<(&'a str, Option<&'static str>)> {
    let Some((number, written)) = text.split_once('_') else { return Some((text, None)) };
    known.iter().find(|(suffix, _)| *suffix == written).map(|&(_, name)| (number, Some(name)))
}
