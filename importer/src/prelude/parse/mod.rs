//! Reads Prelude text, up to its first error.

mod expressions;
mod items;

use std::collections::VecDeque;

use syncline_model::ast::{Ident, Note, Notes};
use syncline_model::diagnostic::Diagnostic;
use syncline_model::{FileId, MAX_NESTING, Origin, Span};

use super::syntax_error;
use super::tokens::{Kind, Token, tokens};
use super::tree::{Amount, Item, Number};

/// Translation adds a few levels to each one of the text.
const MAX_DEPTH: usize = MAX_NESTING / 4;

/// The other words of the grammar are names wherever a name may stand.
const RESERVED: &[&str] = &[
    "and",
    "automaton",
    "div",
    "else",
    "false",
    "fby",
    "if",
    "imported",
    "let",
    "merge",
    "mod",
    "node",
    "not",
    "or",
    "returns",
    "tail",
    "tel",
    "then",
    "true",
    "unless",
    "until",
    "var",
    "when",
    "whennot",
    "xor",
];

/// With this comment, a whole number after `~>` or as an offset counts periods, as in the released compiler.
const PERIODS_DIRECTIVE: &str = "syncline: offsets in periods";

type Parse<T> = Result<T, Box<Diagnostic>>;

pub(super) fn parse(text: &str, file: FileId) -> Parse<Vec<Item>> {
    let (comments, tokens): (Vec<Token>, _) = tokens(text).into_iter().partition(|token| token.kind == Kind::Comment);
    let (directives, comments): (VecDeque<Token>, _) =
        comments.into_iter().partition(|comment| comment_text(comment.text) == PERIODS_DIRECTIVE);
    let mut parser = Parser { text, tokens, comments, next: 0, file, depth: 0, counts_periods: !directives.is_empty() };
    let mut items = Vec::new();
    while parser.peek().kind != Kind::End {
        items.push(parser.item()?);
    }
    Ok(items)
}

fn too_deep(origin: Origin) -> Box<Diagnostic> {
    let error = syntax_error(origin, format!("this is nested more than {MAX_DEPTH} deep"));
    Box::new(error.with_help("give names to some of its parts"))
}

fn comment_text(comment: &str) -> &str {
    if comment.starts_with("--") { comment.trim_start_matches('-') } else { &comment[2..comment.len() - 2] }.trim()
}

struct Parser<'a> {
    text: &'a str,
    tokens: Vec<Token<'a>>,
    /// Those that no node has taken yet.
    comments: VecDeque<Token<'a>>,
    next: usize,
    file: FileId,
    depth: usize,
    counts_periods: bool,
}

impl<'a> Parser<'a> {
    fn ahead(&self, distance: usize) -> Token<'a> {
        self.tokens[(self.next + distance).min(self.tokens.len() - 1)]
    }

    fn peek(&self) -> Token<'a> {
        self.ahead(0)
    }

    fn at(&self, text: &str) -> bool {
        self.peek().text == text
    }

    fn advance(&mut self) -> Token<'a> {
        let token = self.peek();
        self.next = (self.next + 1).min(self.tokens.len() - 1);
        token
    }

    fn eat(&mut self, text: &str) -> bool {
        self.at(text).then(|| self.advance()).is_some()
    }

    fn expect(&mut self, text: &str) -> Parse<()> {
        if self.eat(text) { Ok(()) } else { self.expected(&format!("`{text}`")) }
    }

    fn origin_of(&self, token: Token) -> Origin {
        Span { file: self.file, start: token.start, end: token.end() }.into()
    }

    /// From `start` to the end of the last token that was read.
    fn since(&self, start: u32) -> Origin {
        let end = self.tokens[self.next.saturating_sub(1)].end().max(start);
        Span { file: self.file, start, end }.into()
    }

    fn expected<T>(&self, wanted: &str) -> Parse<T> {
        let token = self.peek();
        let (token, message) = match token.kind {
            Kind::Invalid if ["/*", "(*"].iter().any(|open| token.text.starts_with(open)) => {
                (Token { text: "/*", ..token }, "this comment has no end".to_owned())
            }
            Kind::End => (token, format!("expected {wanted}, but the file ends")),
            _ => (token, format!("expected {wanted}, but found `{:.40}`", token.text.escape_debug().to_string())),
        };
        Err(Box::new(syntax_error(self.origin_of(token), message)))
    }

    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Parse<T>) -> Parse<T> {
        if self.depth == MAX_DEPTH {
            return Err(too_deep(self.origin_of(self.peek())));
        }
        self.depth += 1;
        let result = read(self);
        self.depth -= 1;
        result
    }

    fn is_name(token: Token) -> bool {
        token.kind == Kind::Word && !RESERVED.contains(&token.text)
    }

    fn word(&mut self) -> Ident {
        let token = self.advance();
        Ident { name: token.text.into(), origin: self.origin_of(token) }
    }

    fn name(&mut self) -> Parse<Ident> {
        if Self::is_name(self.peek()) { Ok(self.word()) } else { self.expected("a name") }
    }

    fn tag(&mut self) -> Parse<Ident> {
        if self.at("true") || self.at("false") { Ok(self.word()) } else { self.name() }
    }

    fn separated<T>(&mut self, separator: &str, read: impl Fn(&mut Self) -> Parse<T>) -> Parse<Vec<T>> {
        let mut items = vec![read(self)?];
        while self.eat(separator) {
            items.push(read(self)?);
        }
        Ok(items)
    }

    /// One that is too large saturates, and is then past every limit.
    fn number(&mut self) -> Parse<Number> {
        if self.peek().kind != Kind::Integer {
            return self.expected("a whole number");
        }
        let token = self.advance();
        Ok(Number { value: token.text.parse().unwrap_or(u64::MAX), origin: self.origin_of(token) })
    }

    fn amount(&mut self) -> Parse<Amount> {
        let numerator = self.number()?;
        let whole = self.counts_periods.then_some(Number { value: 1, ..numerator });
        let is_fraction = self.at("/") && self.ahead(1).kind == Kind::Integer && self.eat("/");
        Ok(Amount { numerator, denominator: if is_fraction { Some(self.number()?) } else { whole } })
    }

    /// The comments before the next token.
    fn comments(&mut self) -> Notes {
        let count = self.comments.iter().take_while(|comment| comment.start < self.peek().start).count();
        let lines: Vec<&str> = self.comments.drain(..count).map(|comment| comment_text(comment.text)).collect();
        Vec::from_iter((count > 0).then(|| Note::Comment(lines.join("\n").replace('\r', ""))))
    }

    /// The comment that follows the last token on its line.
    fn trailing_comment(&mut self) -> Option<Note> {
        let end = self.tokens[self.next.saturating_sub(1)].end();
        let between = self.text.get(end as usize..self.comments.front()?.end() as usize)?;
        let is_next = self.comments[0].start < self.peek().start && !between.contains('\n');
        self.comments
            .pop_front_if(|_| is_next)
            .map(|comment| Note::TrailingComment(comment_text(comment.text).to_owned()))
    }
}
