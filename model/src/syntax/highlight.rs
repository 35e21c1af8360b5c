//! Sorts the lexemes of any text into classes, for colouring.

use std::ops::Range;

use super::lexer::{TriviaKind, lex};
use super::report::Report;
use super::token::{CURRENT_TYPE_WORDS, Kind, is_operator_word};
use crate::FileId;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TokenClass {
    Keyword,
    /// A predefined type.
    Type,
    Name,
    /// A signal or a type variable: `'x`.
    QuotedName,
    Literal,
    Symbol,
    Comment,
    Pragma,
    Invalid,
}

/// The byte ranges of the lexemes of `text`, in order. Only space lies between them.
pub fn highlight(text: &str) -> Vec<(Range<usize>, TokenClass)> {
    let lexed = lex(text, &mut Report::new(FileId::fresh()));
    let range = |start: u32, end: u32| start as usize..end as usize;
    let tokens = lexed.tokens.iter().filter(|token| token.kind != Kind::Eof).map(|token| {
        let range = range(token.start, token.end);
        (range.clone(), classify(token.kind, &text[range]))
    });
    let trivia = lexed.trivia.iter().map(|trivia| {
        let class = if trivia.kind == TriviaKind::Pragma { TokenClass::Pragma } else { TokenClass::Comment };
        (range(trivia.start, trivia.end), class)
    });
    let instances = lexed.instances.iter().map(|&(_, start, end)| (range(start - 1, end), TokenClass::Pragma));
    let mut classes: Vec<_> = tokens.chain(trivia).chain(instances).collect();
    classes.sort_by_key(|(range, _)| range.start);
    classes
}

fn classify(kind: Kind, text: &str) -> TokenClass {
    match kind {
        Kind::Name if matches!(text, "int" | "real") || CURRENT_TYPE_WORDS.contains(&text) => TokenClass::Type,
        Kind::Name if is_operator_word(text) => TokenClass::Keyword,
        Kind::Name => TokenClass::Name,
        Kind::Bool | Kind::Char => TokenClass::Type,
        Kind::QuotedName => TokenClass::QuotedName,
        Kind::Number | Kind::Character | Kind::True | Kind::False => TokenClass::Literal,
        Kind::Invalid | Kind::Unparsed => TokenClass::Invalid,
        _ if kind.is_keyword() => TokenClass::Keyword,
        _ => TokenClass::Symbol,
    }
}
