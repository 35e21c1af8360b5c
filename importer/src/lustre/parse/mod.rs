//! Reads Lustre text in one dialect. It stops at the first error, since that may only mean another dialect.

mod expressions;
mod items;
mod literals;
mod statements;
mod tokens;

use syncline_model::ast::{Ident, Note, Notes};
use syncline_model::diagnostic::{Analysis, Diagnostic};
use syncline_model::{FileId, Span};

use super::tree::{Dialect, Item};
use crate::scanning::{Cursor, Descent, MAX_DEPTH};
use tokens::{Kind, Token};

const RESERVED: &[&str] = &[
    "and", "assert", "else", "false", "fby", "if", "let", "merge", "mod", "node", "not", "or", "returns", "tel",
    "then", "true", "type", "var", "when", "xor",
];

pub(super) struct Parsed {
    pub items: Vec<Item>,
    /// It holds something that only Vélus has.
    pub is_velus_only: bool,
}

pub(super) struct Failure {
    pub diagnostic: Box<Diagnostic>,
    /// How many bytes were understood.
    pub progress: u32,
}

type Parse<T> = Result<T, Failure>;

pub(super) fn parse(text: &str, file: FileId, dialect: Dialect) -> Parse<Parsed> {
    let (comments, tokens) = tokens::tokens(text, dialect).into_iter().partition(|token| token.kind == Kind::Comment);
    let cursor = Cursor::new(file, tokens);
    let mut parser = Parser { text, cursor, comments, next_comment: 0, dialect, is_velus_only: false };
    let items = parser.items()?;
    if parser.peek().kind != Kind::End {
        return parser.expected("a declaration");
    }
    Ok(Parsed { items, is_velus_only: parser.is_velus_only })
}

struct Parser<'a> {
    text: &'a str,
    cursor: Cursor<'a, Kind>,
    comments: Vec<Token<'a>>,
    next_comment: usize,
    dialect: Dialect,
    is_velus_only: bool,
}

impl<'a> Descent<'a> for Parser<'a> {
    type Kind = Kind;
    type Error = Failure;

    fn cursor(&self) -> &Cursor<'a, Kind> {
        &self.cursor
    }

    fn cursor_mut(&mut self) -> &mut Cursor<'a, Kind> {
        &mut self.cursor
    }

    fn is_name(token: Token) -> bool {
        token.kind == Kind::Word && !RESERVED.contains(&token.text)
    }

    fn expected<T>(&self, what: &str) -> Parse<T> {
        let token = self.peek();
        let found = match token.kind {
            Kind::End => "the end of the file".to_owned(),
            Kind::Invalid if token.text.len() > 1 && token.text.as_bytes()[1] == b'*' => "a comment with no end".into(),
            _ => format!("`{}`", token.text.chars().take(40).collect::<String>()),
        };
        self.fail("E0190", format!("expected {what}, found {found}"))
    }

    fn too_deep<T>(&self) -> Parse<T> {
        self.fail("E0191", format!("this is nested more than {MAX_DEPTH} levels deep"))
    }

    fn past_limit<T>(&self, message: String) -> Parse<T> {
        self.fail("E0191", message)
    }
}

impl Parser<'_> {
    fn is_classic(&self) -> bool {
        self.dialect == Dialect::Classic
    }

    fn eat_classic(&mut self, text: &str) -> bool {
        self.is_classic() && self.eat(text)
    }

    fn eat_velus(&mut self, text: &str) -> bool {
        let found = !self.is_classic() && self.eat(text);
        self.is_velus_only |= found;
        found
    }

    /// In Vélus, a capital starts an enumerator or a state and nothing else.
    fn flow_name(&mut self) -> Parse<Ident> {
        if !self.is_classic() && self.peek().text.starts_with(char::is_uppercase) {
            return self.expected("a name that starts with a small letter");
        }
        self.ident()
    }

    /// A name with its package, if any.
    fn path(&mut self) -> Parse<Ident> {
        let start = self.peek().start;
        let first = self.ident()?;
        if !self.eat_classic("::") {
            return Ok(first);
        }
        let last = if first.name == "Lustre" { self.word() } else { self.ident()? };
        Ok(Ident { name: format!("{}::{}", first.name, last.name).into(), origin: self.since(start) })
    }

    fn at_boolean(&self) -> bool {
        self.at("true") || self.at("false") || !self.is_classic() && (self.at("True") || self.at("False"))
    }

    /// An enumerator or a state, `true` or `false`.
    fn tag(&mut self) -> Parse<Ident> {
        if !self.at_boolean() {
            return self.path();
        }
        let tag = self.word();
        Ok(Ident { name: tag.name.to_lowercase().into(), ..tag })
    }

    /// The comments since the last call that stand at the start of their lines, before the next token.
    fn notes(&mut self) -> Notes {
        let end = self.peek().start;
        let mut notes = Notes::new();
        while let Some(comment) = self.comments.get(self.next_comment).filter(|comment| comment.start < end) {
            self.next_comment += 1;
            let before = self.text[..comment.start as usize].trim_end_matches([' ', '\t']);
            let closing = if comment.text[1..].starts_with('*') { 2 } else { 0 };
            if before.is_empty() || before.ends_with('\n') {
                notes.push(Note::Comment(comment.text[2..comment.text.len() - closing].trim().to_owned()));
            }
        }
        notes
    }

    fn unsupported<T>(&self, what: &str) -> Parse<T> {
        self.fail("E0191", format!("{what} is not supported"))
    }

    fn fail<T>(&self, code: &'static str, message: String) -> Parse<T> {
        let Token { text, start, .. } = self.peek();
        let span = Span { file: self.cursor.file, start, end: start + text.find('\n').unwrap_or(text.len()) as u32 };
        let dialect = if self.is_classic() { "classic Lustre" } else { "Vélus" };
        let diagnostic = Diagnostic::error(Analysis::Syntax, code, span, message)
            .with_note(format!("of the dialects of Lustre, {dialect} reads furthest in this file"));
        Err(Failure { diagnostic: Box::new(diagnostic), progress: start })
    }
}
