//! Cuts a line of CSV into cells, and keeps where each one is, for messages.

use std::borrow::Cow;
use std::ops::Range;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Cell<'t> {
    /// Without its quotes and the spaces around it.
    pub text: Cow<'t, str>,
    /// Where the text is in the line.
    pub span: Range<usize>,
}

/// A quote that does not enclose a whole cell is part of its text. No separator cuts `Move(1, 2)`, even without quotes.
pub(crate) fn split(line: &str, separator: char) -> impl Iterator<Item = Cell<'_>> {
    let is_padding = move |it: char| it.is_whitespace() && it != separator;
    let mut next = Some(0);
    let mut parentheses_match = true;
    std::iter::from_fn(move || {
        let rest = line[next?..].trim_start_matches(is_padding);
        let start = line.len() - rest.len();
        let closing = closing_quote(rest).filter(|&at| {
            let after = rest[at + 1..].trim_start_matches(is_padding);
            after.is_empty() || after.starts_with(separator)
        });
        let mut skipped = closing.unwrap_or(0);
        if parentheses_match && starts_with_call(rest) {
            skipped = closing_parenthesis(rest).unwrap_or(0);
            parentheses_match = skipped > 0;
        }
        let length = rest[skipped..].find(separator).map(|at| skipped + at);
        next = length.map(|length| start + length + separator.len_utf8());
        Some(match closing {
            Some(end) => {
                let text = rest[1..end].trim();
                let text = if text.contains('"') { text.replace("\"\"", "\"").into() } else { text.into() };
                Cell { text, span: start + 1..start + end }
            }
            None => {
                let text = rest[..length.unwrap_or(rest.len())].trim_end();
                Cell { text: text.into(), span: start..start + text.len() }
            }
        })
    })
}

fn starts_with_call(text: &str) -> bool {
    let is_name = |it: char| it.is_alphanumeric() || it == '_' || it == ':';
    text.starts_with(|it: char| it.is_alphabetic() || it == '_') && text.trim_start_matches(is_name).starts_with('(')
}

/// Where the first parenthesis is closed.
fn closing_parenthesis(text: &str) -> Option<usize> {
    let mut depth = 0;
    let mut closes = |mark: &str| {
        depth += if mark == "(" { 1 } else { -1 };
        depth == 0
    };
    text.match_indices(['(', ')']).find(|(_, mark)| closes(mark)).map(|(at, _)| at)
}

fn closing_quote(text: &str) -> Option<usize> {
    let mut quotes = text.strip_prefix('"')?.match_indices('"').map(|(at, _)| at + 1).peekable();
    while let Some(at) = quotes.next() {
        if quotes.next_if_eq(&(at + 1)).is_none() {
            return Some(at);
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quotes_and_padding_are_dropped() {
        let cells: Vec<_> = split(" a ; \"b;\"\"c\"\"\" ;;\"open;\"x\"y", ';').map(|cell| cell.text).collect();
        assert_eq!(cells, ["a", "b;\"c\"", "", "\"open", "\"x\"y"]);
        assert_eq!(split("\t\t7", '\t').map(|cell| cell.span).collect::<Vec<_>>(), [0..0, 1..1, 2..3]);
    }
}
