//! Splits Lustre text into tokens. Words are not told apart here, since few are keywords everywhere.

use logos::Logos;

use crate::lustre::tree::Dialect;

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
    #[token("(*", |lexer| block_comment(lexer, "(*", "*)"))]
    #[token("/*", |lexer| block_comment(lexer, "/*", "*/"))]
    Comment,
    /// A stray character, or a comment with no end.
    Invalid,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub start: u32,
}

/// The last token is [`Kind::End`].
pub(super) fn tokens(text: &str, dialect: Dialect) -> Vec<Token<'_>> {
    let comments_nest = dialect == Dialect::Velus;
    let token = |(kind, range): (Result<Kind, ()>, std::ops::Range<usize>)| Token {
        kind: kind.unwrap_or(Kind::Invalid),
        start: range.start as u32,
        text: text.get(range).unwrap_or("?"),
    };
    let end = Token { kind: Kind::End, text: "", start: text.len() as u32 };
    Kind::lexer_with_extras(text, comments_nest).spanned().map(token).chain([end]).collect()
}

fn line_comment(lexer: &mut logos::Lexer<Kind>) {
    lexer.bump(lexer.remainder().find('\n').unwrap_or(lexer.remainder().len()));
}

fn block_comment(lexer: &mut logos::Lexer<Kind>, open: &str, close: &str) -> bool {
    let rest = lexer.remainder().as_bytes();
    let (mut depth, mut at) = (1, 0);
    while depth > 0 && at < rest.len() {
        let (opens, closes) = (rest[at..].starts_with(open.as_bytes()), rest[at..].starts_with(close.as_bytes()));
        depth += i64::from(opens && lexer.extras) - i64::from(closes);
        at += if closes || opens && lexer.extras { 2 } else { 1 };
    }
    lexer.bump(at);
    depth == 0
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
