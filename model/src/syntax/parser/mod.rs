//! A recursive descent over the tokens, which never goes back.
//!
//! A rule that fails reports why and returns [`Failed`]. The nearest statement, variable or declaration then skips
//! to its own end, and keeps what it has read.

mod ahead;
mod automaton;
mod body;
mod callee;
mod cursor;
mod declaration;
mod dialect;
mod expr;
mod fragment;
mod notes;
mod operator;
mod pattern;
mod primary;
mod recovery;
mod types;

use std::collections::VecDeque;

use super::lexer::{Lexed, lex};
use super::report::Report;
use super::token::Kind;
use crate::ast::{Dialect, File, Scope};
use crate::diagnostic::Diagnostic;
use crate::{FileId, Name};
use ahead::{LONG_TEXT_TOKENS, ReadAhead};
use dialect::Words;

pub use fragment::{Fragment, Keepable, SyntaxError, parse_fragment, parse_or_keep};

/// Reads a file in either dialect. Where there are errors, the tree holds all that could be read.
pub fn parse_file(text: &str, file: FileId) -> (File, Vec<Diagnostic>) {
    parse_text(text, file, Words::default(), |parser| {
        if parser.lexed.tokens.len() >= LONG_TEXT_TOKENS {
            parser.read_ahead();
        }
        parser.file()
    })
}

/// Reads ahead however short the text is.
#[cfg(test)]
pub fn parse_file_reading_ahead(text: &str, file: FileId) -> (File, Vec<Diagnostic>) {
    parse_text(text, file, Words::default(), |parser| {
        parser.read_ahead();
        parser.file()
    })
}

/// Reads what follows the interface of an operator.
pub fn parse_body(text: &str, file: FileId, dialect: Dialect) -> (Scope, Vec<Diagnostic>) {
    parse_text(text, file, Words::of(dialect), |parser| parser.lone_body())
}

fn parse_text<T>(text: &str, file: FileId, mut words: Words, rule: fn(&mut Parser<'_>) -> T) -> (T, Vec<Diagnostic>) {
    let mut report = Report::new(file);
    let lexed = lex(text, &mut report);
    loop {
        let mut parser = Parser::new(text, &lexed, report.clone(), words);
        let tree = rule(&mut parser);
        if !parser.words.misread() {
            return (tree, parser.report.finish());
        }
        words = parser.words.for_second_reading();
    }
}

/// The error has been reported.
pub struct Failed;

type Parsed<T> = Result<T, Failed>;

pub struct Parser<'a> {
    text: &'a str,
    lexed: &'a Lexed,
    /// The index of the next token.
    at: usize,
    /// The first comment or pragma that no node has taken.
    next_trivia: usize,
    report: Report,
    words: Words,
    /// Reads the stored syntax, and gives nodes no origin.
    stored: bool,
    /// How many rules that nest are under way.
    depth: usize,
    /// The height of the tallest tree that the innermost of these rules has read.
    height: usize,
    /// How many tokens `a, b: type` has stood for, beyond those that are written.
    repeated_tokens: usize,
    /// An error at this token would only follow from the last one.
    quiet_at: Option<usize>,
    /// Tokens of the present operator were skipped.
    damaged: bool,
    /// Keywords that the text uses as names, each reported once.
    misused: Vec<Kind>,
    /// The names of some tokens to come, the next one last.
    interned: Vec<(usize, Name)>,
    /// In the order of the text.
    ahead: VecDeque<ReadAhead>,
}

impl<'a> Parser<'a> {
    fn new(text: &'a str, lexed: &'a Lexed, report: Report, words: Words) -> Self {
        Self {
            text,
            lexed,
            at: 0,
            next_trivia: 0,
            report,
            words,
            stored: false,
            depth: 0,
            height: 0,
            repeated_tokens: 0,
            quiet_at: None,
            damaged: false,
            misused: Vec::new(),
            interned: Vec::new(),
            ahead: VecDeque::new(),
        }
    }
}

/// A tree lives long, so it keeps no spare room.
fn tight<T>(mut items: Vec<T>) -> Vec<T> {
    items.shrink_to_fit();
    items
}
