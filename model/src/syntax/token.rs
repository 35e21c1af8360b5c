//! The lexemes of Scade, and the priorities of its operators.

use crate::ast::{InfixOp, UnaryOp};

macro_rules! kinds {
    (other { $($(#[$doc:meta])* $other:ident,)* }
     symbols { $($symbol:ident = $symbol_text:literal)* }
     keywords { $($keyword:ident = $keyword_text:literal)* }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Kind { $($(#[$doc])* $other,)* $($symbol,)* $($keyword,)* }

        const RESERVED: &[&str] = &[$($keyword_text,)*];

        impl Kind {
            /// The spelling of a symbol or keyword.
            pub fn text(self) -> &'static str {
                match self {
                    $(Self::$symbol => $symbol_text,)*
                    $(Self::$keyword => $keyword_text,)*
                    _ => "",
                }
            }

            pub fn keyword(word: &str) -> Option<Self> {
                match word {
                    $($keyword_text => Some(Self::$keyword),)*
                    _ => None,
                }
            }

            pub fn is_keyword(self) -> bool {
                matches!(self, $(Self::$keyword)|*)
            }
        }
    };
}

kinds! {
    other {
        /// Also a name in backticks, and a word that only one dialect reserves.
        Name,
        /// `'x`
        QuotedName,
        Number,
        Character,
        /// `?"text"`
        Unparsed,
        /// `$+$`
        InfixName,
        /// `not$`
        UnaryName,
        /// What the lexer has reported.
        Invalid,
        Eof,
    }
    symbols {
        LeftParen = "(" RightParen = ")" LeftBracket = "[" RightBracket = "]" LeftBrace = "{" RightBrace = "}"
        LeftAngles = "<<" RightAngles = ">>" Equal = "=" NotEqual = "<>" Less = "<" LessEqual = "<=" Greater = ">"
        GreaterEqual = ">=" Arrow = "->" ColonColon = "::" DotDot = ".." Semicolon = ";" Comma = "," Dot = "."
        Colon = ":" Caret = "^" At = "@" Hash = "#" Underscore = "_" Bar = "|" Plus = "+" Minus = "-" Star = "*"
        Slash = "/" Question = "?" SlashCaret = "/^" StarCaret = "*^" TildeArrow = "~>"
    }
    keywords {
        Abstract = "abstract" Activate = "activate" And = "and" Assume = "assume" Automaton = "automaton"
        Bool = "bool" Case = "case" Char = "char" Clock = "clock" Const = "const" Default = "default" Do = "do"
        Else = "else" Elsif = "elsif" Emit = "emit" End = "end" Enum = "enum" Every = "every" False = "false"
        Fby = "fby" Final = "final" Flatten = "flatten" Fold = "fold" FoldI = "foldi" FoldW = "foldw"
        FoldWI = "foldwi" Function = "function" Guarantee = "guarantee" Group = "group" If = "if"
        Imported = "imported" Initial = "initial" Is = "is" Last = "last" Let = "let" Make = "make" Map = "map"
        MapFold = "mapfold" MapI = "mapi" MapW = "mapw" MapWI = "mapwi" Match = "match" Merge = "merge" Mod = "mod"
        Node = "node" Not = "not" Numeric = "numeric" Of = "of" OnReset = "onreset" Open = "open" Or = "or"
        Package = "package" Parameter = "parameter" Pre = "pre" Private = "private" Probe = "probe"
        Public = "public" Restart = "restart" Resume = "resume" Returns = "returns" Reverse = "reverse"
        Sensor = "sensor" Sig = "sig" Specialize = "specialize" State = "state" Synchro = "synchro" Tel = "tel"
        Then = "then" Times = "times" Transpose = "transpose" True = "true" Type = "type" Unless = "unless"
        Until = "until" Var = "var" When = "when" Where = "where" With = "with" Xor = "xor"
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    pub starts_line: bool,
    pub start: u32,
    pub end: u32,
}

// Each dialect has words that are plain names in the other. The parser tells them by where they stand.
pub const LEGACY_WORDS: &[&str] = &["int", "real", "div"];
pub const CURRENT_OPERATOR_WORDS: &[&str] =
    &["land", "lor", "lxor", "lnot", "lsl", "lsr", "mapfoldi", "mapfoldw", "mapfoldwi"];
pub const CURRENT_TYPE_WORDS: &[&str] = &[
    "int8", "int16", "int32", "int64", "uint8", "uint16", "uint32", "uint64", "float32", "float64", "signed",
    "unsigned", "integer", "float",
];

/// The keywords of both dialects.
pub fn keywords() -> impl Iterator<Item = &'static str> {
    [RESERVED, LEGACY_WORDS, CURRENT_OPERATOR_WORDS, CURRENT_TYPE_WORDS].into_iter().flatten().copied()
}

/// Whether either dialect reserves `word`.
pub fn is_keyword(word: &str) -> bool {
    Kind::keyword(word).is_some() || is_operator_word(word) || CURRENT_TYPE_WORDS.contains(&word)
}

/// Whether `text` is a name in both dialects.
pub fn is_identifier(text: &str) -> bool {
    is_word(text) && !is_keyword(text)
}

/// Whether `word` is an operator in one dialect and a name in the other.
pub fn is_operator_word(word: &str) -> bool {
    LEGACY_WORDS.contains(&word) || CURRENT_OPERATOR_WORDS.contains(&word)
}

pub fn is_word(text: &str) -> bool {
    text != "_" && text.bytes().next().is_some_and(|first| !first.is_ascii_digit()) && text.bytes().all(is_word_byte)
}

pub fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

/// How tightly an operator binds, from the loosest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Priority {
    Lowest,
    Times,
    If,
    Init,
    BitOr,
    BitAnd,
    Or,
    And,
    Comparison,
    Shift,
    Sum,
    Product,
    Sign,
    Pre,
    Reverse,
    When,
    Not,
    Repeat,
    Concat,
    Postfix,
    Atom,
}

impl Priority {
    pub fn of_infix(op: InfixOp) -> Self {
        use InfixOp::*;
        match op {
            Times => Self::Times,
            BitOr | BitXor => Self::BitOr,
            BitAnd => Self::BitAnd,
            Or | Xor => Self::Or,
            And => Self::And,
            Equal | NotEqual | Less | LessEqual | Greater | GreaterEqual => Self::Comparison,
            ShiftLeft | ShiftRight => Self::Shift,
            Add | Subtract => Self::Sum,
            Multiply | Divide | Div | Modulo => Self::Product,
            Concat => Self::Concat,
        }
    }

    pub fn of_unary(op: UnaryOp) -> Self {
        match op {
            UnaryOp::Negate | UnaryOp::Plus | UnaryOp::ToInt | UnaryOp::ToReal => Self::Sign,
            UnaryOp::Not | UnaryOp::BitNot => Self::Not,
            UnaryOp::Reverse => Self::Reverse,
        }
    }

    /// Whether an operator of this priority, met after an operand of `outer`, takes that operand from it.
    pub fn takes_from(self, outer: Self) -> bool {
        self > outer || (self == Self::Times && outer == Self::Times)
    }
}
