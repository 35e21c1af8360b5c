//! What the readers of Lustre and of Prelude share in splitting text into tokens, and in going through those.

use logos::{Lexer, Logos};
use syncline_model::ast::Ident;
use syncline_model::{FileId, MAX_NESTING, Origin, Span};

/// How deep a text may nest. Translation adds a few levels to each one.
pub const MAX_DEPTH: usize = MAX_NESTING / 4;

/// How many tokens may be added to a text by giving each name of `a, b: type = value` its own copy of the rest.
const MAX_REPEATED_TOKENS: usize = 4_000_000;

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

/// A place among the tokens of a file. It never passes the last.
pub struct Cursor<'a, Kind> {
    pub file: FileId,
    tokens: Vec<Token<'a, Kind>>,
    /// How many tokens are taken.
    pub next: usize,
    depth: usize,
    repeated: usize,
}

impl<'a, Kind> Cursor<'a, Kind> {
    pub fn new(file: FileId, tokens: Vec<Token<'a, Kind>>) -> Self {
        Self { file, tokens, next: 0, depth: 0, repeated: 0 }
    }
}

/// The steps of a parser that descends recursively and stops at its first error.
pub trait Descent<'a>: Sized {
    type Kind: Copy + 'a;
    type Error;

    fn cursor(&self) -> &Cursor<'a, Self::Kind>;
    fn cursor_mut(&mut self) -> &mut Cursor<'a, Self::Kind>;
    fn is_name(token: Token<Self::Kind>) -> bool;
    /// Fails, since the next token is not what is `wanted`.
    fn expected<T>(&self, wanted: &str) -> Result<T, Self::Error>;
    /// Fails, since the next token is past [`MAX_DEPTH`].
    fn too_deep<T>(&self) -> Result<T, Self::Error>;
    /// Fails at the next token, since the text up to there is past another limit.
    fn past_limit<T>(&self, message: String) -> Result<T, Self::Error>;

    fn ahead(&self, distance: usize) -> Token<'a, Self::Kind> {
        let Cursor { tokens, next, .. } = self.cursor();
        tokens[(next + distance).min(tokens.len() - 1)]
    }

    fn peek(&self) -> Token<'a, Self::Kind> {
        self.ahead(0)
    }

    fn at(&self, text: &str) -> bool {
        self.peek().text == text
    }

    fn advance(&mut self) -> Token<'a, Self::Kind> {
        let (token, cursor) = (self.peek(), self.cursor_mut());
        cursor.next = (cursor.next + 1).min(cursor.tokens.len() - 1);
        token
    }

    fn eat(&mut self, text: &str) -> bool {
        self.at(text).then(|| self.advance()).is_some()
    }

    fn expect(&mut self, text: &str) -> Result<(), Self::Error> {
        if self.eat(text) { Ok(()) } else { self.expected(&format!("`{text}`")) }
    }

    /// Where the last token that was taken ends.
    fn taken_to(&self) -> u32 {
        let Cursor { tokens, next, .. } = self.cursor();
        tokens[next.saturating_sub(1)].end()
    }

    fn origin_of(&self, token: Token<Self::Kind>) -> Origin {
        Span { file: self.cursor().file, start: token.start, end: token.end() }.into()
    }

    /// From `start` to the end of the last token that was taken.
    fn since(&self, start: u32) -> Origin {
        Span { file: self.cursor().file, start, end: self.taken_to().max(start) }.into()
    }

    /// Takes the next token as a name, whatever it is.
    fn word(&mut self) -> Ident {
        let token = self.advance();
        Ident { name: token.text.into(), origin: self.origin_of(token) }
    }

    fn ident(&mut self) -> Result<Ident, Self::Error> {
        if Self::is_name(self.peek()) { Ok(self.word()) } else { self.expected("a name") }
    }

    /// One `item` or more, parted by any of `separators`.
    fn separated<T>(
        &mut self,
        separators: &[&str],
        item: impl Fn(&mut Self) -> Result<T, Self::Error>,
    ) -> Result<Vec<T>, Self::Error> {
        let mut items = vec![item(self)?];
        while separators.iter().any(|separator| self.eat(separator)) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Reads `rest`, of which each of so many `names` is to get a copy.
    fn shared_by<T>(
        &mut self,
        names: usize,
        rest: impl FnOnce(&mut Self) -> Result<T, Self::Error>,
    ) -> Result<T, Self::Error> {
        let before = self.cursor().next + self.cursor().repeated;
        let result = rest(self)?;
        let cursor = self.cursor_mut();
        // Its first two tokens, such as `: int`, cost no more than a name and its comma.
        let length = (cursor.next + cursor.repeated - before).saturating_sub(2);
        cursor.repeated = cursor.repeated.saturating_add(length.saturating_mul(names - 1));
        if cursor.repeated > MAX_REPEATED_TOKENS {
            return self
                .past_limit(format!("names that share a declaration repeat more than {MAX_REPEATED_TOKENS} tokens"));
        }
        Ok(result)
    }

    /// Counts one more level, up to the end of the enclosing [`Self::nested`].
    fn deeper(&mut self) -> Result<(), Self::Error> {
        self.cursor_mut().depth += 1;
        if self.cursor().depth > MAX_DEPTH { self.too_deep() } else { Ok(()) }
    }

    fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> Result<T, Self::Error>) -> Result<T, Self::Error> {
        let depth = self.cursor().depth;
        self.deeper()?;
        let result = inner(self);
        self.cursor_mut().depth = depth;
        result
    }
}
