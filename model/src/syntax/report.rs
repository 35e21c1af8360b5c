//! The syntax errors of one text.

use std::ops::Range;

use crate::diagnostic::{Analysis, Diagnostic};
use crate::{FileId, Place, Span};

pub const UNEXPECTED: &str = "E0101";
pub const MISSING_SEMICOLON: &str = "E0102";
pub const UNCLOSED: &str = "E0103";
pub const KEYWORD_AS_NAME: &str = "E0104";
pub const FOREIGN_SPELLING: &str = "E0105";
pub const BAD_LITERAL: &str = "E0106";
pub const UNCLOSED_COMMENT: &str = "E0107";
pub const STRAY_CHARACTER: &str = "E0108";
pub const MERGE_CONFLICT: &str = "E0109";
pub const PAST_LIMIT: &str = "E0110";

/// A text with more errors than this is most likely not Scade at all.
const MAX_ERRORS: usize = 200;

#[derive(Clone)]
pub struct Report {
    file: FileId,
    errors: Vec<Diagnostic>,
}

impl Report {
    pub fn new(file: FileId) -> Self {
        Self { file, errors: Vec::new() }
    }

    pub fn span(&self, range: Range<u32>) -> Span {
        Span { file: self.file, start: range.start, end: range.end }
    }

    pub fn error(&self, code: &'static str, range: Range<u32>, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(Analysis::Syntax, code, self.span(range), message)
    }

    pub fn add(&mut self, error: Diagnostic) {
        if self.errors.len() <= MAX_ERRORS {
            self.errors.push(error);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.errors.is_empty()
    }

    pub fn has(&self, message: &str) -> bool {
        self.errors.iter().any(|error| error.message == message)
    }

    /// The errors in the order of the text.
    pub fn finish(mut self) -> Vec<Diagnostic> {
        self.errors.sort_by_key(|error| match error.primary.place {
            Place::Text(span) => span.start,
            _ => 0,
        });
        if let Some(last) = self.errors.get_mut(MAX_ERRORS) {
            let message = format!("there are more than {MAX_ERRORS} syntax errors; the rest are not shown");
            *last = Diagnostic::error(Analysis::Syntax, PAST_LIMIT, last.primary.place, message)
                .with_help("check that this is a Scade text file");
        }
        self.errors
    }
}

/// A piece of the user's text, short enough for a message.
pub fn shortened(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((at, _)) => format!("{}...", &text[..at]),
        None => text.to_owned(),
    }
}
