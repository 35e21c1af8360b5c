//! Splits Prelude text into tokens.

use logos::Logos;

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
    #[token("/*", |lexer| block_comment(lexer, b"/*", b"*/"))]
    #[token("(*", |lexer| block_comment(lexer, b"(*", b"*)"))]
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

impl Token<'_> {
    pub fn end(self) -> u32 {
        self.start + self.text.len() as u32
    }
}

/// The last token is [`Kind::End`].
pub(super) fn tokens(text: &str) -> Vec<Token<'_>> {
    let token = |(kind, range): (Result<Kind, ()>, std::ops::Range<usize>)| Token {
        kind: kind.unwrap_or(Kind::Invalid),
        start: range.start as u32,
        text: text.get(range).unwrap_or("?"),
    };
    let end = Token { kind: Kind::End, text: "", start: text.len() as u32 };
    Kind::lexer(text).spanned().map(token).chain([end]).collect()
}

fn line_comment(lexer: &mut logos::Lexer<Kind>) {
    lexer.bump(lexer.remainder().find('\n').unwrap_or(lexer.remainder().len()));
}

/// They nest.
fn block_comment(lexer: &mut logos::Lexer<Kind>, open: &[u8; 2], close: &[u8; 2]) -> bool {
    let rest = lexer.remainder().as_bytes();
    let (mut depth, mut at) = (1, 0);
    while depth > 0 && at < rest.len() {
        let change = i64::from(rest[at..].starts_with(open)) - i64::from(rest[at..].starts_with(close));
        depth += change;
        at += if change == 0 { 1 } else { 2 };
    }
    lexer.bump(at);
    depth == 0
}
