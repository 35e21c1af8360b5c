//! Errors and warnings as data. The terminal, JSON and the editor all show the same value.

pub mod render;

use std::path::PathBuf;

use crate::{Place, Sources};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Severity {
    Error,
    Warning,
}

/// The stage that found a fault, in the order that the stages run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Analysis {
    /// Codes `E00xx` and `W00xx`; each stage below takes the next hundred.
    Load,
    Syntax,
    Name,
    Type,
    Clock,
    Causality,
    Init,
    /// C generation and export.
    Generation,
    /// Simulation, traces and scenarios.
    Simulation,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Label {
    pub place: Place,
    pub text: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Diagnostic {
    pub severity: Severity,
    pub analysis: Analysis,
    /// Stable across releases; `syncline explain` takes it.
    pub code: &'static str,
    pub message: String,
    pub primary: Label,
    /// The other places involved, such as each flow of a cycle.
    pub secondary: Vec<Label>,
    pub notes: Vec<String>,
    /// How to mend it.
    pub help: Option<String>,
}

impl Diagnostic {
    pub fn error(analysis: Analysis, code: &'static str, place: impl Into<Place>, message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Error,
            analysis,
            code,
            message: message.into(),
            primary: Label { place: place.into(), text: String::new() },
            secondary: Vec::new(),
            notes: Vec::new(),
            help: None,
        }
    }

    pub fn warning(
        analysis: Analysis,
        code: &'static str,
        place: impl Into<Place>,
        message: impl Into<String>,
    ) -> Self {
        Self { severity: Severity::Warning, ..Self::error(analysis, code, place, message) }
    }

    /// Sets the words under the primary place.
    pub fn with_label(mut self, text: impl Into<String>) -> Self {
        self.primary.text = text.into();
        self
    }

    pub fn with_secondary(mut self, place: impl Into<Place>, text: impl Into<String>) -> Self {
        self.secondary.push(Label { place: place.into(), text: text.into() });
        self
    }

    pub fn with_note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}

/// A place as a person would look for it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Location {
    pub file: Option<PathBuf>,
    /// From 1; 0 where it is not known.
    pub line: u32,
    /// From 1; 0 where it is not known.
    pub column: u32,
    /// For a drawn element, the way to it: "operator Pump::Main, state Filling, input 2 of the `+` block".
    pub description: Option<String>,
    /// For a drawn element, what it says as Scade text.
    pub excerpt: Option<String>,
}

/// Turns places into locations. [`Sources`] does so for text, and [`crate::graph::Atlas`] for drawn models too.
pub trait Locator {
    fn sources(&self) -> &Sources;
    fn locate(&self, place: Place) -> Location;
}

impl Locator for Sources {
    fn sources(&self) -> &Sources {
        self
    }

    fn locate(&self, place: Place) -> Location {
        let (source, (line, column)) = match place {
            Place::Text(span) => match self.get(span.file) {
                Some(source) => (Some(source), source.line_and_column(span.start)),
                None => (None, (0, 0)),
            },
            Place::Line { file, line } => (self.get(file), (line, 0)),
            _ => (None, (0, 0)),
        };
        Location { file: source.map(|source| source.path.clone()), line, column, ..Location::default() }
    }
}
