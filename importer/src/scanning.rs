//! What the readers of Lustre and of Prelude share in splitting text into tokens.

use logos::{Lexer, Logos};

#[derive(Clone, Copy, Debug)]
pub struct Token<'a, Kind> {
    pub kind: Kind,
    pub text: &'a str,
    pub start: u32,
}

impl<Kind> Token<'_, Kind> {
    pub fn end(self) -> u32 {
        self.start + self.text.len() as u32
    }
}

/// All the tokens, with `invalid` for what is none, and last an empty one of the kind `end`.
pub fn scan<'a, Kind>(lexer: Lexer<'a, Kind>, invalid: Kind, end: Kind) -> Vec<Token<'a, Kind>>
where
    Kind: Logos<'a, Source = str> + Copy,
{
    let text = lexer.source();
    let tokens = lexer.spanned().map(|(kind, range)| Token {
        kind: kind.unwrap_or(invalid),
        start: range.start as u32,
        text: text.get(range).unwrap_or("?"),
    });
    tokens.chain([Token { kind: end, text: "", start: text.len() as u32 }]).collect()
}

pub fn line_comment<'a, Kind: Logos<'a, Source = str>>(lexer: &mut Lexer<'a, Kind>) {
    lexer.bump(lexer.remainder().find('\n').unwrap_or(lexer.remainder().len()));
}

/// Takes the rest of a comment that `open` began. False if it has no end.
pub fn block_comment<'a, Kind>(lexer: &mut Lexer<'a, Kind>, open: &str, close: &str, nests: bool) -> bool
where
    Kind: Logos<'a, Source = str>,
{
    let rest = lexer.remainder().as_bytes();
    let (mut depth, mut at) = (1, 0);
    while depth > 0 && at < rest.len() {
        let starts = |mark: &str| i64::from(rest[at..].starts_with(mark.as_bytes()));
        let change = if nests { starts(open) } else { 0 } - starts(close);
        depth += change;
        at += if change == 0 { 1 } else { 2 };
    }
    lexer.bump(at);
    depth == 0
}
