//! Diagnostics as text for a terminal, and as JSON.

use std::ops::Range;

use annotate_snippets::renderer::{DEFAULT_LINE_NUM_STYLE, Style};
use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet};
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
    let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
    let secondary = diagnostic.secondary.iter().take(MAX_PLACES).map(|label| (label, AnnotationKind::Context));
    let labels = std::iter::once((&diagnostic.primary, AnnotationKind::Primary)).chain(secondary);
    let sections: Vec<_> = excerpts(labels, locator).into_iter().map(|excerpt| excerpt.section(locator)).collect();
    let title = level.clone().primary_title(printable(&diagnostic.message)).id(diagnostic.code);
    let mut page = Page {
        text: renderer.render(&[Group::with_title(title)]),
        gutter: sections.iter().map(|section| section.gutter).fold(1, usize::max),
        frame: if colour { DEFAULT_LINE_NUM_STYLE } else { Style::new() },
    };
    for (index, section) in sections.into_iter().enumerate() {
        page.section(section, index == 0, |snippet| {
            renderer.render(&[Group::with_level(level.clone()).element(snippet)])
        });
    }
    let hidden = diagnostic.secondary.len().saturating_sub(MAX_PLACES);
    let omission = (hidden > 0).then(|| format!("{hidden} more places are not shown"));
    let notes = omission.iter().chain(&diagnostic.notes).map(|note| ("note", note));
    for (index, (word, text)) in notes.chain(diagnostic.help.iter().map(|help| ("help", help))).enumerate() {
        if index == 0 {
            page.row(" |", "");
        }
        page.row(" =", &format!("{word}: {text}"));
    }
    page.text
}

/// What is shown of one place, or of several that share an excerpt.
struct Section<'a> {
    location: Location,
    snippet: Option<Snippet<'a, Annotation<'a>>>,
    /// The label of a place that has no excerpt.
    label: Option<String>,
    /// The width of the line numbers.
    gutter: usize,
}

/// The headings are written here, because the renderer would count their lines and columns in the excerpt.
struct Page {
    text: String,
    gutter: usize,
    frame: Style,
}

impl Page {
    fn row(&mut self, mark: &str, content: &str) {
        let (frame, margin) = (self.frame, " ".repeat(self.gutter));
        let content = printable(content).replace('\n', &format!("\n{margin}         "));
        self.text += format!("\n{margin}{frame}{mark}{frame:#} {content}").trim_end();
    }

    fn section<'a>(
        &mut self,
        section: Section<'a>,
        is_first: bool,
        render: impl Fn(Snippet<'a, Annotation<'a>>) -> String,
    ) {
        let (file, description) = (position(&section.location), section.location.description);
        if !is_first {
            self.row(" |", "");
        }
        let marks = [if is_first { "-->" } else { ":::" }, "   "];
        for (mark, heading) in
            marks.into_iter().zip(file.into_iter().chain(description.map(|text| format!("in {text}"))))
        {
            self.row(mark, &heading);
        }
        let margin = " ".repeat(self.gutter - section.gutter);
        for line in section.snippet.map(render).iter().flat_map(|text| text.lines()) {
            self.text += &format!("\n{margin}{line}");
        }
        section.label.into_iter().for_each(|label| self.row(" |", &label));
    }
}

/// `file:line:column`, as far as it is known, from the working folder if the file is inside it.
fn position(location: &Location) -> Option<String> {
    let path = location.file.as_deref().filter(|path| !path.as_os_str().is_empty())?;
    let path = std::env::current_dir().ok().and_then(|folder| path.strip_prefix(folder).ok()).unwrap_or(path);
    let numbers = [location.line, location.column].into_iter().take_while(|&number| number > 0);
    Some(numbers.fold(path.to_string_lossy().into_owned(), |text, number| format!("{text}:{number}")))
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

fn excerpts<'a>(
    labels: impl Iterator<Item = (&'a Label, AnnotationKind)>,
    locator: &'a dyn Locator,
) -> Vec<Excerpt<'a>> {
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
            Excerpt::Text(text) if text.file == span.file && joined(&text.window).len() <= MAX_EXCERPT_BYTES => {
                Some(text)
            }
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

impl<'a> Excerpt<'a> {
    fn section(self, locator: &dyn Locator) -> Section<'a> {
        match self {
            Self::Text(text) => text.section(locator),
            Self::Drawn(label, kind) => {
                let location = locator.locate(label.place);
                let line =
                    location.excerpt.as_deref().and_then(|text| text.lines().next()).filter(|line| !line.is_empty());
                let snippet = line.map(|line| {
                    let text = printable(&line[..line.floor_char_boundary(MAX_PLACE_BYTES)]);
                    let mark = kind.span(0..text.len()).label(label_text(label));
                    Snippet::source(text).line_numbering(false).annotation(mark)
                });
                Section { label: label_text(label).filter(|_| snippet.is_none()), location, snippet, gutter: 0 }
            }
        }
    }
}

impl<'a> TextExcerpt<'a> {
    fn section(self, locator: &dyn Locator) -> Section<'a> {
        let location = self.marks.first().map(|(_, label, _)| locator.locate(label.place)).unwrap_or_default();
        let line_at = |offset: usize| self.source.line(offset as u32);
        let (start, gutter) = (self.window.start, line_at(self.window.end).to_string().len());
        let marks = self
            .marks
            .iter()
            .map(|(range, label, kind)| kind.span(range.start - start..range.end - start).label(label_text(label)));
        let snippet = Snippet::source(printable(&self.source.text[self.window.clone()]));
        Section {
            location,
            snippet: Some(snippet.line_start(line_at(start) as usize).annotations(marks)),
            label: None,
            gutter,
        }
    }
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{ElementId, Sources};

    fn error_at(text: &str, range: Range<usize>) -> (Sources, Diagnostic) {
        let mut sources = Sources::default();
        let file = sources.add(Source::new("pump.scade", text));
        let span = Span { file, start: range.start as u32, end: range.end as u32 };
        (sources, Diagnostic::error(Analysis::Name, "E0201", span, "`y` is unknown").with_label("here"))
    }

    #[test]
    fn shows_text_with_its_notes() {
        let (sources, error) = error_at("let\n  x = y;\ntel", 10..11);
        let expected = "error[E0201]: `y` is unknown\n --> pump.scade:2:7\n  |\n2 |   x = y;\n  |       ^ here\n  |\n  = note: a\n  = help: b";
        assert_eq!(terminal(&error.with_note("a").with_help("b"), &sources, false), expected);
    }

    #[test]
    fn shows_a_drawn_element_by_its_description() {
        struct Drawing(Sources);
        impl Locator for Drawing {
            fn sources(&self) -> &Sources {
                &self.0
            }
            fn locate(&self, _: Place) -> Location {
                let (description, excerpt) = (Some("operator Main, the `+` block".into()), Some("_ + 1".into()));
                Location { file: Some("pump.xscade".into()), line: 7, column: 0, description, excerpt }
            }
        }
        let error = Diagnostic::error(Analysis::Type, "E0301", ElementId(1), "no").with_label("here");
        let expected = "error[E0301]: no\n --> pump.xscade:7\n     in operator Main, the `+` block\n  |\n  | _ + 1\n  | ^^^^^ here";
        assert_eq!(terminal(&error, &Drawing(Sources::default()), false), expected);
    }

    #[test]
    fn cuts_a_long_line_and_keeps_its_column() {
        let (sources, error) = error_at(&"x + ".repeat(500_000), 1_000_000..1_000_001);
        let shown = terminal(&error, &sources, false);
        assert!(shown.contains("pump.scade:1:1000001") && shown.len() < 600, "{shown}");
    }

    #[test]
    fn any_range_of_any_text_is_safe() {
        let text = "é\x1b[2J\u{202e}\r\n\t\u{9b}漢\n\n";
        for (start, end) in (0..text.len() + 3).flat_map(|start| (0..text.len() + 3).map(move |end| (start, end))) {
            let (sources, mut error) = error_at(text, start..end);
            error.message = text.into();
            assert!(!terminal(&error, &sources, false).contains(['\x1b', '\u{202e}', '\u{9b}', '\r']));
        }
    }

    #[test]
    fn json_is_one_line_with_the_documented_fields() {
        let (sources, error) = error_at("let\n  x = y;\ntel", 10..11);
        let line = json(&error.with_note("two\nlines"), &sources);
        let value: Value = serde_json::from_str(&line).unwrap();
        assert!(!line.contains('\n'));
        let fields = ["severity", "analysis", "code", "file", "line", "column"].map(|field| value[field].to_string());
        assert_eq!(fields.join(" "), r#""error" "name" "E0201" "pump.scade" 2 7"#);
    }
}
