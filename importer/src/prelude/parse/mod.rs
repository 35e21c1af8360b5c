//! Reads Prelude text, up to its first error.

mod expressions;
mod items;

use std::collections::VecDeque;

use syncline_model::ast::{Ident, Note, Notes};
use syncline_model::diagnostic::Diagnostic;
use syncline_model::{FileId, Origin};

use super::syntax_error;
use super::tokens::{Kind, Token, tokens};
use super::tree::{Amount, Item, Number};
use crate::scanning::{Cursor, Descent, MAX_DEPTH};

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
    let mut parser =
        Parser { text, cursor: Cursor::new(file, tokens), comments, counts_periods: !directives.is_empty() };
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
    cursor: Cursor<'a, Kind>,
    /// Those that no node has taken yet.
    comments: VecDeque<Token<'a>>,
    counts_periods: bool,
}

impl<'a> Descent<'a> for Parser<'a> {
    type Kind = Kind;
    type Error = Box<Diagnostic>;

    fn cursor(&self) -> &Cursor<'a, Kind> {
        &self.cursor
    }

    fn cursor_mut(&mut self) -> &mut Cursor<'a, Kind> {
        &mut self.cursor
    }

    fn is_name(token: Token) -> bool {
        token.kind == Kind::Word && !RESERVED.contains(&token.text)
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

    fn too_deep<T>(&self) -> Parse<T> {
        Err(too_deep(self.origin_of(self.peek())))
    }

    fn past_limit<T>(&self, message: String) -> Parse<T> {
        Err(Box::new(syntax_error(self.origin_of(self.peek()), message)))
    }
}

impl Parser<'_> {
    fn tag(&mut self) -> Parse<Ident> {
        if self.at("true") || self.at("false") { Ok(self.word()) } else { self.ident() }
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
        let between = self.text.get(self.taken_to() as usize..self.comments.front()?.end() as usize)?;
        let is_next = self.comments[0].start < self.peek().start && !between.contains('\n');
        self.comments
            .pop_front_if(|_| is_next)
            .map(|comment| Note::TrailingComment(comment_text(comment.text).to_owned()))
    }
}
