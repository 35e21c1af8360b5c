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
