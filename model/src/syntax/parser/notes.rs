//! Gives each comment and pragma to a node. What stands where the tree has no room, as inside an expression, goes to
//! the statement or declaration around it.

use super::Parser;
use crate::ast::{Note, Notes};
use crate::syntax::HIDDEN_PRAGMA;
use crate::syntax::lexer::{Trivia, TriviaKind};
use crate::syntax::quoting::unquote;
use crate::syntax::token::Kind;

impl Parser<'_> {
    /// All that no node has taken, up to the next token.
    pub(super) fn leading_notes(&mut self) -> Notes {
        let mut notes = Notes::new();
        self.add_leading_notes(&mut notes);
        notes
    }

    pub(super) fn add_leading_notes(&mut self, notes: &mut Notes) {
        self.add_notes_before(self.token(self.at).start, notes);
        // No expression starts here, so a short pragma is no instance name.
        notes.extend(self.instance().filter(|name| *name != HIDDEN_PRAGMA).map(|name| Note::Pragma(name.to_string())));
    }

    /// Adds what lies inside the node that has just been read, and a comment that ends its last line.
    pub(super) fn finish_notes(&mut self, notes: &mut Notes) {
        let end = self.token(self.at.saturating_sub(1)).end;
        self.add_notes_before(end, notes);
        self.add_trailing_comment(notes);
    }

    pub(super) fn add_trailing_comment(&mut self, notes: &mut Notes) {
        let (end, next) = (self.token(self.at.saturating_sub(1)).end, self.token(self.at));
        let Some(trivia) = self.trivia_before(next.start) else { return };
        let is_comment = matches!(trivia.kind, TriviaKind::LineComment | TriviaKind::BlockComment);
        let ends_line = next.starts_line || next.kind == Kind::Eof;
        if is_comment && ends_line && trivia.start >= end && self.line_breaks(end, trivia.end) == 0 {
            self.next_trivia += 1;
            let text = comment_text(trivia.kind, self.slice(trivia.start, trivia.end));
            notes.push(Note::TrailingComment(text));
        }
    }

    /// What follows the last member of a file, package or scope.
    pub(super) fn add_closing_notes(&mut self, notes: &mut Notes) {
        notes.extend(self.leading_notes().into_iter().map(|note| match note {
            Note::Comment(text) => Note::ClosingComment(text),
            other => other,
        }));
    }

    /// The comments at the top of a file that a blank line parts from its first declaration.
    pub(super) fn header_notes(&mut self) -> Notes {
        let first_token = self.token(0).start;
        let before = self.lexed.trivia.iter().take_while(|trivia| trivia.start < first_token);
        let next_starts = before.clone().skip(1).map(|trivia| trivia.start).chain([first_token]);
        let comments = before.zip(next_starts).take_while(|(trivia, _)| trivia.kind != TriviaKind::Pragma);
        let last = comments.filter(|&(trivia, next)| self.line_breaks(trivia.end, next) > 1).last();
        let mut notes = Notes::new();
        if let Some((trivia, _)) = last.filter(|_| !self.is(Kind::Eof)) {
            self.add_notes_before(trivia.end, &mut notes);
        }
        notes
    }

    fn trivia_before(&self, offset: u32) -> Option<Trivia> {
        self.lexed.trivia.get(self.next_trivia).copied().filter(|trivia| trivia.start < offset)
    }

    fn add_notes_before(&mut self, offset: u32, notes: &mut Notes) {
        if self.trivia_before(offset).is_none() {
            return;
        }
        let mut previous: Option<Trivia> = None;
        while let Some(trivia) = self.trivia_before(offset) {
            self.next_trivia += 1;
            let text = self.slice(trivia.start, trivia.end);
            let continues = previous.is_some_and(|previous| self.line_breaks(previous.end, trivia.start) < 2);
            match (trivia.kind, notes.last_mut()) {
                (TriviaKind::Pragma, _) => notes.push(Note::Pragma(pragma_text(text))),
                (TriviaKind::ExactNote, _) => notes.push(exact_note(text)),
                (kind, Some(Note::Comment(comment))) if continues => {
                    comment.push('\n');
                    comment.push_str(&comment_text(kind, text));
                }
                (kind, _) => notes.push(Note::Comment(comment_text(kind, text))),
            }
            previous = Some(trivia);
        }
        // The printer's order.
        if previous.is_some_and(|last| last.kind != TriviaKind::ExactNote) {
            notes.sort_by_key(|note| {
                !matches!(note, Note::Comment(_)) as u8 + matches!(note, Note::TrailingComment(_)) as u8
            });
        }
        notes.shrink_to_fit();
    }

    fn slice(&self, start: u32, end: u32) -> &str {
        &self.text[start as usize..end as usize]
    }

    /// Counts to two at most.
    fn line_breaks(&self, start: u32, end: u32) -> usize {
        let text = self.slice(start, end);
        text.matches('\n').take(2).count().max(text.matches('\r').take(2).count())
    }
}

fn pragma_text(written: &str) -> String {
    written["#pragma".len()..written.len() - "#end".len()].trim().replace("##", "#")
}

fn exact_note(written: &str) -> Note {
    let (label, quoted) = written.split_at(written.find('"').unwrap_or(0));
    let text = unquote(quoted);
    match label {
        "?pragma" => Note::Pragma(text),
        "?trailing" => Note::TrailingComment(text),
        "?closing" => Note::ClosingComment(text),
        _ => Note::Comment(text),
    }
}

fn comment_text(kind: TriviaKind, written: &str) -> String {
    if kind == TriviaKind::LineComment {
        let text = &written[2..];
        return text.strip_prefix(' ').unwrap_or(text).trim_end().to_owned();
    }
    let inside = written[2..written.len() - 2].replace("\r\n", "\n");
    let mut lines = inside.trim_end().split(['\n', '\r']).map(str::trim_end);
    let first = lines.next().map(str::trim_start).filter(|line| !line.is_empty());
    let margin_of = |line: &str| line.len() - line.trim_start_matches([' ', '\t']).len();
    let margin = lines.clone().filter(|line| !line.is_empty()).map(margin_of).min().unwrap_or(0);
    first.into_iter().chain(lines.map(|line| line.get(margin..).unwrap_or(""))).collect::<Vec<_>>().join("\n")
}
