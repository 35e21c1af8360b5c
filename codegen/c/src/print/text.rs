//! Indented lines of C, with the places of the model that they come from.

use std::fmt::{Display, Write};

use syncline_check::typed::Note;
use syncline_model::Place;

use crate::{File, MARK};

/// Deeper blocks are indented no further, so that the text stays linear in the size of the model.
const MAX_INDENT: usize = 24;

const USUAL_LINE_BYTES: usize = 96;
const LAST_LINES_BYTES: usize = 4096;

#[derive(Default)]
pub struct Text {
    text: String,
    line_count: u32,
    places: Vec<(u32, Place)>,
    pub depth: usize,
}

impl Text {
    /// The start of a file, which says what it holds.
    pub fn file(purpose: &str) -> Self {
        let mut text = Self::default();
        text.line(format_args!("/* {MARK} */"));
        text.comment(purpose);
        text.blank();
        text
    }

    pub fn is_empty(&self) -> bool {
        self.text.is_empty()
    }

    /// One line, with no line break in it.
    pub fn line(&mut self, line: impl Display) {
        self.indent();
        let _ = writeln!(self.text, "{line}");
        self.line_count += 1;
    }

    /// One line, from its parts.
    pub fn join(&mut self, parts: &[&str]) {
        self.indent();
        parts.iter().for_each(|part| self.text.push_str(part));
        self.text.push('\n');
        self.line_count += 1;
    }

    fn indent(&mut self) {
        (0..self.depth.min(MAX_INDENT)).for_each(|_| self.text.push_str("    "));
    }

    pub fn reserve_lines(&mut self, count: usize) {
        self.text.reserve(count * USUAL_LINE_BYTES);
        self.places.reserve(count);
    }

    pub fn lines(&mut self, lines: &str) {
        lines.lines().for_each(|line| self.line(line));
    }

    /// An empty line, unless the last one is.
    pub fn blank(&mut self) {
        if !self.is_empty() && !self.text.ends_with("\n\n") {
            self.text.push('\n');
            self.line_count += 1;
        }
    }

    pub fn open(&mut self, line: impl Display) {
        self.line(line);
        self.depth += 1;
    }

    pub fn close(&mut self, line: impl Display) {
        self.depth -= 1;
        self.line(line);
    }

    pub fn comment(&mut self, words: &str) {
        self.line(comment(words));
    }

    /// The comments that stand beside a declaration of the model.
    pub fn notes(&mut self, notes: &[Note]) {
        for note in notes {
            if let Note::Comment(words) | Note::TrailingComment(words) = note {
                words.lines().filter(|line| !line.trim().is_empty()).for_each(|line| self.comment(line.trim()));
            }
        }
    }

    /// Says where the next line comes from.
    pub fn mark(&mut self, places: &[Place]) {
        let line = self.line_count + 1;
        self.places.extend(places.iter().filter(|&&place| place != Place::Nowhere).map(|&place| (line, place)));
    }

    pub fn append(&mut self, other: Self) {
        // With room to close a function, whose body would otherwise be copied once more.
        self.text.reserve(other.text.len() + "}\n\n".len());
        self.places.extend(other.places.into_iter().map(|(line, place)| (line + self.line_count, place)));
        self.text.push_str(&other.text);
        self.line_count += other.line_count;
    }

    pub fn append_all(&mut self, others: Vec<Self>) {
        // Some room is left for the last lines of a file, which would otherwise have all of it moved.
        self.text.reserve(others.iter().map(|other| other.text.len()).sum::<usize>() + LAST_LINES_BYTES);
        self.places.reserve(others.iter().map(|other| other.places.len()).sum());
        others.into_iter().for_each(|other| self.append(other));
    }

    pub fn finish(mut self, name: String) -> File {
        if self.text.ends_with("\n\n") {
            self.text.pop();
        }
        File { name, text: self.text, lines: self.places }
    }
}

/// A comment on one line, which no words can end, nest or splice.
pub fn comment(words: &str) -> String {
    let mut safe = String::with_capacity(words.len() + "/*  */".len()) + "/* ";
    for character in words.chars() {
        let character = if character.is_ascii_graphic() || character.is_alphanumeric() { character } else { ' ' };
        if matches!((safe.chars().next_back(), character), (Some('*' | '/'), '/') | (Some('/'), '*') | (Some('?'), '?'))
        {
            safe.push(' ');
        }
        safe.push(character);
    }
    safe + " */"
}

#[cfg(test)]
mod tests {
    #[test]
    fn words_stay_inside_their_comment() {
        assert_eq!(super::comment("a */ b /* c ??/\n\u{202e}é // d"), "/* a * / b / * c ? ?/  é / / d */");
    }
}
