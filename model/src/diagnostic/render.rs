//! Diagnostics as text for a terminal, and as JSON.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Element, Group, Level, Origin, Renderer, Snippet};
use serde_json::{Value, json};

use super::{Analysis, Diagnostic, Label, Location, Locator, Severity};
use crate::{FileId, Place, Source, Span};

/// How many bytes of a line are shown on either side of a place.
const CONTEXT_BYTES: usize = 400;
/// A place that is longer than this is shown by its start.
const MAX_PLACE_BYTES: usize = 600;
/// Places further apart than this get an excerpt each.
const MAX_EXCERPT_BYTES: usize = 8000;
const MAX_PLACES: usize = 40;

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Warning => "warning",
        }
    }
}

impl Analysis {
    pub fn name(self) -> &'static str {
        match self {
            Self::Load => "load",
            Self::Syntax => "syntax",
            Self::Name => "name",
            Self::Type => "type",
            Self::Clock => "clock",
            Self::Causality => "causality",
            Self::Init => "init",
            Self::Generation => "generation",
            Self::Simulation => "simulation",
        }
    }
}

/// One JSON object on one line, with no line break at its end. `line` and `column` are 0 where they are not known.
pub fn json(diagnostic: &Diagnostic, locator: &dyn Locator) -> String {
    let place = |label: &Label| {
        let location = locator.locate(label.place);
        json!({
            "file": location.file.map(|path| path.to_string_lossy().into_owned()).unwrap_or_default(),
            "line": location.line,
            "column": location.column,
            "label": label.text,
            "element": location.description,
        })
    };
    let mut object = place(&diagnostic.primary);
    object["severity"] = diagnostic.severity.name().into();
    object["analysis"] = diagnostic.analysis.name().into();
    object["code"] = diagnostic.code.into();
    object["message"] = diagnostic.message.as_str().into();
    object["related"] = diagnostic.secondary.iter().map(place).collect::<Value>();
    object["notes"] = json!(diagnostic.notes);
    object["help"] = json!(diagnostic.help);
    object.to_string()
}

/// The message with its excerpts, with no line break at its end.
pub fn terminal(diagnostic: &Diagnostic, locator: &dyn Locator, colour: bool) -> String {
    let level = if diagnostic.is_error() { Level::ERROR } else { Level::WARNING };
    let mut group = Group::with_title(level.primary_title(printable(&diagnostic.message)).id(diagnostic.code));
    let secondary = diagnostic.secondary.iter().take(MAX_PLACES).map(|label| (label, AnnotationKind::Context));
    for excerpt in excerpts(std::iter::once((&diagnostic.primary, AnnotationKind::Primary)).chain(secondary), locator) {
        group = group.elements(match excerpt {
            Excerpt::Text(text) => text.elements(locator),
            Excerpt::Drawn(label, kind) => drawn(locator.locate(label.place), label, kind),
        });
    }
    let hidden = diagnostic.secondary.len().saturating_sub(MAX_PLACES);
    let omission = (hidden > 0).then(|| format!("{hidden} more places are not shown"));
    let notes = omission.iter().chain(&diagnostic.notes).map(|note| Level::NOTE.message(printable(note)));
    let help = diagnostic.help.iter().map(|help| Level::HELP.message(printable(help)));
    let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
    renderer.render(&[group.elements(notes.chain(help))])
}

enum Excerpt<'a> {
    Text(TextExcerpt<'a>),
    Drawn(&'a Label, AnnotationKind),
}

/// Places that lie close together in one source.
struct TextExcerpt<'a> {
    file: FileId,
    source: &'a Source,
    window: Range<usize>,
    marks: Vec<(Range<usize>, &'a Label, AnnotationKind)>,
}

fn excerpts<'a>(labels: impl Iterator<Item = (&'a Label, AnnotationKind)>, locator: &'a dyn Locator) -> Vec<Excerpt<'a>> {
    let mut excerpts = Vec::new();
    for (label, kind) in labels {
        let found = match label.place {
            Place::Text(span) => locator.sources().get(span.file).map(|source| (span, source)),
            _ => None,
        };
        let Some((span, source)) = found.filter(|(_, source)| !source.text.is_empty()) else {
            excerpts.push(Excerpt::Drawn(label, kind));
            continue;
        };
        let (range, window) = range_and_window(&source.text, span);
        let joined = |other: &Range<usize>| other.start.min(window.start)..other.end.max(window.end);
        let near = excerpts.iter_mut().find_map(|excerpt| match excerpt {
            Excerpt::Text(text) if text.file == span.file && joined(&text.window).len() <= MAX_EXCERPT_BYTES => Some(text),
            _ => None,
        });
        match near {
            Some(text) => {
                text.window = joined(&text.window);
                text.marks.push((range, label, kind));
            }
            None => {
                let marks = vec![(range, label, kind)];
                excerpts.push(Excerpt::Text(TextExcerpt { file: span.file, source, window, marks }));
            }
        }
    }
    excerpts
}

/// The bytes to mark, and those to show around them.
fn range_and_window(text: &str, span: Span) -> (Range<usize>, Range<usize>) {
    let start = text.floor_char_boundary(span.start as usize);
    let mut end = text.floor_char_boundary((span.end as usize).clamp(start, start + MAX_PLACE_BYTES));
    // A long construct is known by its first line.
    if text[start..end].matches('\n').count() > 3 {
        end = start + text[start..end].lines().next().map_or(0, str::len);
    }
    let before = text.floor_char_boundary(start.saturating_sub(CONTEXT_BYTES));
    let after = text.floor_char_boundary(end + CONTEXT_BYTES);
    let line_start = text[before..start].rfind('\n').map_or(before, |at| before + at + 1);
    let line_end = text[end..after].find(['\n', '\r']).map_or(after, |at| end + at);
    (start..end, line_start..line_end)
}

impl<'a> TextExcerpt<'a> {
    fn elements(self, locator: &dyn Locator) -> Vec<Element<'a>> {
        let location = self.marks.first().map(|(_, label, _)| locator.locate(label.place)).unwrap_or_default();
        let (line, column) = self.source.line_and_column(self.window.start as u32);
        let start = self.window.start;
        let marks = self.marks.into_iter().map(|(range, label, kind)| {
            kind.span(range.start - start..range.end - start).label(label_text(label))
        });
        let snippet = Snippet::source(printable(&self.source.text[self.window])).line_start(line as usize).annotations(marks);
        // The renderer counts lines and columns in the excerpt. They are not the file's where the excerpt starts
        // inside a line, or is the body of an operator.
        if column > 1 || self.source.owner.is_some() {
            return heading(&location).into_iter().chain([snippet.into()]).collect();
        }
        vec![snippet.path(printable(&self.source.path.to_string_lossy())).into()]
    }
}

fn heading<'a>(location: &Location) -> Option<Element<'a>> {
    let position = [location.line, location.column].into_iter().take_while(|&number| number > 0);
    let file = location.file.as_ref().map(|path| {
        position.fold(path.to_string_lossy().into_owned(), |text, number| format!("{text}:{number}"))
    });
    let parts: Vec<String> = file.into_iter().filter(|file| !file.is_empty()).chain(location.description.clone()).collect();
    (!parts.is_empty()).then(|| Origin::path(printable(&parts.join(": "))).into())
}

fn drawn<'a>(location: Location, label: &Label, kind: AnnotationKind) -> Vec<Element<'a>> {
    let body = match location.excerpt.as_deref().and_then(|excerpt| excerpt.lines().next()) {
        Some(line) if !line.is_empty() => {
            let text = printable(&line[..line.floor_char_boundary(MAX_PLACE_BYTES)]);
            let mark = kind.span(0..text.len()).label(label_text(label));
            Some(Snippet::source(text).line_numbering(false).annotation(mark).into())
        }
        _ => label_text(label).map(|text| Level::NOTE.no_name().message(text).into()),
    };
    heading(&location).into_iter().chain(body).collect()
}

fn label_text(label: &Label) -> Option<String> {
    (!label.text.is_empty()).then(|| printable(&label.text))
}

/// Blanks out what could drive a terminal or reorder a line, keeping every offset.
fn printable(text: &str) -> String {
    let is_unsafe = |character: char| {
        (character.is_control() && !matches!(character, '\n' | '\t'))
            || matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    text.chars()
        .map(|character| match character.len_utf8() {
            _ if !is_unsafe(character) => character,
            1 if character == '\r' => ' ',
            1 => '?',
            2 => '¿',
            _ => char::REPLACEMENT_CHARACTER,
        })
        .collect()
}
