//! Splits Prelude text into tokens.

use logos::Logos;

use crate::scanning::{self, block_comment, line_comment};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Logos)]
#[logos(skip r"[ \t\n\r\f]+")]
pub(super) enum Kind {
    #[regex("[A-Za-z_][A-Za-z0-9_]*")]
    Word,
    #[regex("[0-9]+")]
    Integer,
    #[regex(r"([0-9]+\.[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?|[0-9]+[eE][-+]?[0-9]+")]
    Float,
    #[regex(r"\*\^|/\^|~>|::|->|<>|<=|>=|[-+*/=<>()\[\];,.:|]")]
    Symbol,
    #[token("--", line_comment)]
    #[token("/*", |lexer| block_comment(lexer, "/*", "*/", true))]
    #[token("(*", |lexer| block_comment(lexer, "(*", "*)", true))]
    Comment,
    /// A stray character, or a comment with no end.
    Invalid,
    End,
}

pub(super) type Token<'a> = scanning::Token<'a, Kind>;

/// The last token is [`Kind::End`].
pub(super) fn tokens(text: &str) -> Vec<Token<'_>> {
    scanning::scan(Kind::lexer(text), Kind::Invalid, Kind::End)
}
