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
    let word = |at: usize| lexed.tokens.get(at).map_or("", |token| &text[range(token.start, token.end)]);
    let tokens = lexed.tokens.iter().enumerate().filter(|(_, token)| token.kind != Kind::Eof).map(|(at, token)| {
        let before = at.checked_sub(1).map(|at| (classify(lexed.tokens[at].kind, word(at)), word(at)));
        let is_keyword = is_extension_word(before, word(at), word(at + 1));
        (range(token.start, token.end), if is_keyword { TokenClass::Keyword } else { classify(token.kind, word(at)) })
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

/// Whether a word of variants or of rates stands where no name can.
fn is_extension_word(before: Option<(TokenClass, &str)>, word: &str, next: &str) -> bool {
    let follows_operand = before.is_some_and(|(class, text)| {
        matches!(class, TokenClass::Name | TokenClass::Type | TokenClass::QuotedName | TokenClass::Literal)
            || [")", "]", "}", ">>", "_"].contains(&text)
    });
    match word {
        "variant" => ["{", "<<"].contains(&next),
        "tail" => next == "of" && before.is_some_and(|(_, text)| text == "("),
        "rate" => follows_operand && next == "(",
        "on" | "due" | "wcet" | "before" => follows_operand && !["=", ",", ";", ")", ""].contains(&next),
        _ => false,
    }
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

#[test]
fn the_words_of_the_extensions_are_keywords_only_in_their_places() {
    let keywords = |text: &'static str| -> Vec<_> {
        let found = highlight(text).into_iter().filter(|(_, class)| *class == TokenClass::Keyword);
        found.map(|(range, _)| &text[range]).collect()
    };
    assert_eq!(keywords("variant {A}; x: int8 rate(1, 0) due 1; | Key(k) on c:"), ["variant", "rate", "due", "on"]);
    assert_eq!(keywords("on = rate(due) + variant;"), [""; 0]);
}
