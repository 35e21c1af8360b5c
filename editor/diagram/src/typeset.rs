//! Fits text into the room that it has.

use crate::{Pos, font, pos};

/// The smallest size that text shrinks to.
pub const SMALLEST: f32 = 7.0;

/// How many characters fit in `width`.
pub fn columns(width: f32, size: f32) -> usize {
    (width / (font::ADVANCE * size) + 0.05) as usize
}

/// The largest size up to `size` at which `text` fits in `room`, in steps of a half, unless that is too small to read.
pub fn fitting_size(text: &str, room: Pos, size: f32) -> Option<f32> {
    let size = size.min(room.x / font::width(text, 1.0).max(0.1) + 0.01).min(room.y / font::LINE + 0.01);
    Some((size * 2.0).floor() / 2.0).filter(|&size| size >= SMALLEST)
}

pub fn extent(lines: &[String], size: f32) -> Pos {
    let width = lines.iter().map(|line| font::width(line, size)).fold(0.0, f32::max);
    pos(width, lines.len() as f32 * font::LINE * size)
}

/// `text`, with its end replaced by `…` if it is longer than `columns`.
pub fn elide(text: &str, columns: usize) -> String {
    if text.chars().count() <= columns {
        return text.to_owned();
    }
    text.chars().take(columns.saturating_sub(1)).chain(['…']).collect()
}

/// Breaks `text` into lines of at most `columns` characters: at spaces where it can, else after punctuation. A name is
/// broken only where it is far too long.
pub fn wrap(text: &str, columns: usize) -> Vec<String> {
    wrap_before(text, columns, &[])
}

/// The same for an expression, whose lines best begin with a keyword.
pub fn wrap_expression(text: &str, columns: usize) -> Vec<String> {
    wrap_before(text, columns, &[" and ", " or ", " then ", " else ", " times "])
}

fn wrap_before(text: &str, columns: usize, words: &[&str]) -> Vec<String> {
    const SHORTEST_CLAUSE: usize = 8;
    const LONGEST_WORD: usize = 64;
    let mut lines = Vec::new();
    for line in text.lines() {
        let printable = |character: char| if character.is_control() { ' ' } else { character };
        let characters: Vec<char> = line.trim_end().chars().map(printable).collect();
        let mut rest = characters.as_slice();
        while rest.len() > columns.max(1) {
            let indent = rest.iter().take(columns).take_while(|&&character| character == ' ').count();
            let at_space = |&end: &usize| rest[end] == ' ';
            let after_mark = |&end: &usize| {
                ",(.[".contains(rest[end - 1]) && !rest[end].is_ascii_digit() || rest[..end].ends_with(&[':', ':'])
            };
            let within = (indent + 1..=columns).rev();
            let longest = rest.len().min(LONGEST_WORD.max(columns + 1));
            let at_word = |&end: &usize| {
                end >= SHORTEST_CLAUSE
                    && words.iter().any(|word| rest[end..].iter().copied().take(word.len()).eq(word.chars()))
            };
            let end = (within.clone().find(at_word).or_else(|| within.clone().find(at_space)))
                .or_else(|| within.clone().find(after_mark))
                .or_else(|| (columns + 1..longest).find(|end| at_space(end) || after_mark(end)))
                .unwrap_or(longest);
            lines.push(rest[..end].iter().collect::<String>().trim_end().to_owned());
            rest = &rest[end..];
            rest = &rest[rest.iter().take_while(|&&character| character == ' ').count()..];
        }
        if !rest.is_empty() || characters.is_empty() {
            lines.push(rest.iter().collect());
        }
    }
    lines
}

/// Breaks a name or a path into lines of at most `columns` characters, between its words where it can.
pub fn break_name(name: &str, columns: usize) -> Vec<String> {
    let characters: Vec<char> = name.chars().collect();
    let (mut rest, mut lines) = (characters.as_slice(), Vec::new());
    while rest.len() > columns.max(1) {
        let begins_word = |&at: &usize| {
            "_ ".contains(rest[at - 1])
                || ".[".contains(rest[at])
                || rest[at - 1].is_lowercase() && rest[at].is_uppercase()
        };
        let end = (columns / 2 + 1..=columns).rev().find(begins_word).unwrap_or(columns.max(1));
        lines.push(rest[..end].iter().collect());
        rest = &rest[end..];
    }
    lines.push(rest.iter().collect());
    lines
}

/// `name` in as many as three lines that fit in `room`, with their size.
pub fn fit_name(name: &str, room: Pos, size: f32) -> Option<(Vec<String>, f32)> {
    let broken = |size: f32| (break_name(name, columns(room.x, size)), size);
    let fits = |(lines, size): &(Vec<String>, f32)| {
        lines.len() <= 3 && extent(lines, *size).y <= room.y && columns(room.x, *size) >= 5
    };
    let whole = fitting_size(name, room, size).map(|size| (vec![name.to_owned()], size));
    whole.or_else(|| [font::SMALL, SMALLEST].into_iter().map(broken).find(fits))
}

/// Keeps `rows` lines at most, and marks the last if there were more.
pub fn limit(mut lines: Vec<String>, rows: usize) -> Vec<String> {
    if lines.len() > rows {
        lines.truncate(rows.max(1));
        if let Some(last) = lines.last_mut() {
            last.pop();
            last.push('…');
        }
    }
    lines
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wraps_at_spaces_then_at_marks_and_keeps_names_whole() {
        assert_eq!(wrap("speed > limit and not brake", 14), ["speed > limit", "and not brake"]);
        assert_eq!(wrap("Pump::Valve::open", 13), ["Pump::Valve::", "open"]);
        assert_eq!(wrap("a_rather_long_name or b", 8), ["a_rather_long_name", "or b"]);
        assert_eq!(wrap("one\n\n  two", 9), ["one", "", "  two"]);
    }

    #[test]
    fn marks_what_it_leaves_out() {
        assert_eq!(elide("température", 6), "tempé…");
        assert_eq!(limit(wrap("aa bb cc", 2), 2), ["aa", "b…"]);
    }
}
