//! Comments and pragmas. Every comment is written with `--`, which any text can follow.

use super::{Printer, Style};
use crate::ast::Note;
use crate::syntax::lexer::lex;
use crate::syntax::quoting::quote;
use crate::syntax::report::Report;
use crate::syntax::token::Kind;
use crate::{FileId, Origin, Place};

impl Printer<'_> {
    pub(super) fn shows(&self, notes: &[Note]) -> bool {
        self.style != Style::Display && !notes.is_empty()
    }

    /// The comments that come before a node, each on lines of its own.
    pub(super) fn comments(&mut self, notes: &[Note]) {
        self.paragraphs(notes, |note| matches!(note, Note::Comment(_) | Note::ClosingComment(_)));
    }

    pub(super) fn paragraphs(&mut self, notes: &[Note], wanted: fn(&Note) -> bool) {
        if !self.shows(notes) {
            return;
        }
        for (index, note) in notes.iter().filter(|note| wanted(note)).enumerate() {
            if index > 0 {
                self.out.blank_line()
            } else {
                self.out.end_line()
            }
            for line in text_of(note).replace("\r\n", "\n").split(['\n', '\r']) {
                self.line(&comment_line(line));
            }
        }
    }

    /// The pragmas of a node, on its own line.
    pub(super) fn pragmas(&mut self, notes: &[Note]) {
        for text in self.pragma_texts(notes) {
            self.put(&text);
            self.put(" ");
        }
    }

    /// Comments and pragmas, on the lines above a node.
    pub(super) fn notes_above(&mut self, notes: &[Note]) {
        self.comments(notes);
        self.pragma_lines(notes);
    }

    pub(super) fn pragma_lines(&mut self, notes: &[Note]) {
        for text in self.pragma_texts(notes) {
            self.out.end_line();
            self.line(&text);
        }
    }

    fn pragma_texts<'n>(&self, notes: &'n [Note]) -> impl Iterator<Item = String> + use<'n> {
        let notes = if self.shows(notes) { notes } else { &[] };
        notes.iter().filter(|note| matches!(note, Note::Pragma(_))).map(|note| pragma(text_of(note)))
    }

    /// For a node that has no line of its own to end.
    pub(super) fn all_notes_above(&mut self, notes: &[Note]) {
        self.paragraphs(notes, |note| !matches!(note, Note::Pragma(_)));
        self.pragma_lines(notes);
    }

    /// Ends the last line of a node.
    pub(super) fn end_line(&mut self, notes: &[Note]) {
        let trailing: Vec<&str> =
            notes.iter().filter(|note| matches!(note, Note::TrailingComment(_))).map(text_of).collect();
        if trailing.is_empty() || !self.shows(notes) {
            return self.out.end_line();
        }
        self.out.end_line_with(&format!(" {}", comment_line(&trailing.join(" ").replace(['\n', '\r'], " "))));
    }

    pub(super) fn exact_notes(&mut self, notes: &[Note]) {
        for note in notes {
            self.put(match note {
                Note::Comment(_) => "?comment",
                Note::TrailingComment(_) => "?trailing",
                Note::ClosingComment(_) => "?closing",
                Note::Pragma(_) => "?pragma",
            });
            self.put(&quote(text_of(note), '"'));
            self.put(" ");
        }
    }

    /// Writes a blank line if the source has one after the `;` that comes before the node at `origin`.
    pub(super) fn keep_blank_line(&mut self, origin: Origin) {
        let Place::Text(span) = origin.0 else { return };
        let before = self.semicolons.partition_point(|&(offset, _)| offset < span.start);
        if self.semicolons[..before].last().is_some_and(|&(_, has_blank_line)| has_blank_line) {
            self.out.blank_line();
        }
    }
}

/// The offset of each `;` in `text`, and whether it ends a line that a blank one follows.
pub fn semicolons(text: &str, file: FileId) -> Vec<(u32, bool)> {
    let tokens = lex(text, &mut Report::new(file)).tokens;
    let semicolons = tokens.windows(2).filter(|pair| pair[0].kind == Kind::Semicolon).map(|pair| {
        let mut whole_lines = text[pair[0].end as usize..pair[1].start as usize].split_inclusive('\n').skip(1);
        (pair[0].start, whole_lines.next().is_some_and(|line| line.ends_with('\n') && line.trim().is_empty()))
    });
    semicolons.collect()
}

fn text_of(note: &Note) -> &str {
    let (Note::Comment(text) | Note::TrailingComment(text) | Note::ClosingComment(text) | Note::Pragma(text)) = note;
    text
}

fn comment_line(text: &str) -> String {
    let text = text.trim_end();
    let gap = if text.is_empty() || text.starts_with("--") { "" } else { " " };
    format!("--{gap}{text}")
}

fn pragma(text: &str) -> String {
    let text = text.trim();
    let mut written = String::from("#pragma ");
    for (at, character) in text.char_indices() {
        written.push(character);
        if character == '#' && (text[at + 1..].starts_with('#') || text[at + 1..].starts_with("end")) {
            written.push('#');
        }
    }
    written + " #end"
}
