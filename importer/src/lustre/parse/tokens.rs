//! Splits Lustre text into tokens. Words are not told apart here, since few are keywords everywhere.

use logos::Logos;

use crate::lustre::tree::Dialect;
use crate::scanning::{self, block_comment, line_comment};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Logos)]
#[logos(skip r"[ \t\n\r\f]+", extras = bool)]
pub(super) enum Kind {
    #[regex("[A-Za-z_][A-Za-z0-9_]*")]
    Word,
    #[regex(r"\.?[0-9]", number)]
    Number,
    #[regex(r"'([^'\\\n]|\\[^\n][0-9a-fA-F]*)'")]
    Char,
    #[regex(r#""[^"\n]*""#)]
    String,
    #[regex(r"->|=>|<>|<=|>=|<<|>>|::|\.\.|\*\*|[-+*/=<>()\[\]{};,.:^|#$]")]
    Symbol,
    #[token("--", line_comment)]
    #[token("//", line_comment)]
    #[token("(*", |lexer| block_comment(lexer, "(*", "*)", lexer.extras))]
    #[token("/*", |lexer| block_comment(lexer, "/*", "*/", lexer.extras))]
    Comment,
    /// A stray character, or a comment with no end.
    Invalid,
    End,
}

pub(super) type Token<'a> = scanning::Token<'a, Kind>;

/// The last token is [`Kind::End`].
pub(super) fn tokens(text: &str, dialect: Dialect) -> Vec<Token<'_>> {
    let comments_nest = dialect == Dialect::Velus;
    scanning::scan(Kind::lexer_with_extras(text, comments_nest), Kind::Invalid, Kind::End)
}

/// Takes what C's preprocessor would, short of the `..` in `0..3`.
fn number(lexer: &mut logos::Lexer<Kind>) {
    let rest = lexer.remainder().as_bytes();
    let exponent: &[u8] = if matches!(rest.first(), Some(b'x' | b'X')) { b"pP" } else { b"eE" };
    let continues = |at: usize| match rest[at] {
        b'.' => rest.get(at + 1) != Some(&b'.'),
        b'+' | b'-' => at > 0 && exponent.contains(&rest[at - 1]),
        byte => byte.is_ascii_alphanumeric(),
    };
    lexer.bump((0..rest.len()).take_while(|&at| continues(at)).count());
}
