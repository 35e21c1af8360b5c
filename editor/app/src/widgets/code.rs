//! Text with highlighting.

use std::ops::Range;
use std::sync::Arc;

use egui::text::LayoutJob;
use egui::{Align2, Color32, Galley, Rect, Sense, Stroke, TextBuffer, TextFormat, Ui, vec2};
use syncline_model::syntax::{self, TokenClass};

use crate::theme::{self, Colors, colors};

pub const LINE_HEIGHT: f32 = 18.0;
/// The rest of a longer line is not shown.
const LONGEST_LINE: usize = 2000;

pub type Tokens = Vec<(Range<usize>, TokenClass)>;

/// A stretch of text that stands out.
#[derive(Clone)]
pub struct Mark {
    pub range: Range<usize>,
    pub color: Color32,
    /// A line under it, and not a fill behind it.
    pub is_underline: bool,
}

fn token_color(class: TokenClass, colors: &Colors) -> Color32 {
    match class {
        TokenClass::Keyword => colors.keyword,
        TokenClass::Type | TokenClass::QuotedName => colors.type_name,
        TokenClass::Literal => colors.literal,
        TokenClass::Comment => colors.comment,
        TokenClass::Pragma => colors.pragma,
        TokenClass::Invalid => colors.error,
        TokenClass::Name | TokenClass::Symbol => colors.text,
    }
}

/// The part `shown` of `text`, coloured.
pub fn job(text: &str, shown: Range<usize>, tokens: &Tokens, marks: &[Mark], colors: &Colors) -> LayoutJob {
    let tokens = &tokens[tokens.partition_point(|(range, _)| range.end <= shown.start)..];
    let tokens = &tokens[..tokens.partition_point(|(range, _)| range.start < shown.end)];
    let marks: Vec<_> =
        marks.iter().filter(|mark| mark.range.start < shown.end && shown.start < mark.range.end).collect();
    let ranges = tokens.iter().map(|(range, _)| range).chain(marks.iter().map(|mark| &mark.range)).chain([&shown]);
    let mut cuts: Vec<_> = ranges.flat_map(|range| [range.start, range.end]).collect();
    cuts.retain(|&cut| (shown.start..=shown.end).contains(&cut) && text.is_char_boundary(cut));
    cuts.sort_unstable();
    cuts.dedup();

    let plain = TextFormat::simple(theme::code_font(), colors.text);
    let mut job = LayoutJob::default();
    for piece in cuts.windows(2) {
        let mut format = plain.clone();
        let token = tokens.get(tokens.partition_point(|(range, _)| range.end <= piece[0]));
        if let Some((_, class)) = token.filter(|(range, _)| range.start <= piece[0]) {
            format.color = token_color(*class, colors);
        }
        for mark in marks.iter().filter(|mark| mark.range.contains(&piece[0])) {
            match mark.is_underline {
                true => format.underline = Stroke::new(1.5, mark.color),
                false => format.background = mark.color,
            }
        }
        job.append(&text[piece[0]..piece[1]], 0.0, format);
    }
    if job.sections.is_empty() {
        job.append("", 0.0, plain);
    }
    job
}

/// Highlights Scade in a text box.
pub fn layouter(wraps: bool) -> impl FnMut(&Ui, &dyn TextBuffer, f32) -> Arc<Galley> {
    move |ui, buffer, width| {
        let text = buffer.as_str();
        let mut job = job(text, 0..text.len(), &syntax::highlight(text), &[], colors(ui));
        job.wrap.max_width = if wraps { width } else { f32::INFINITY };
        job.keep_trailing_whitespace = true;
        ui.painter().layout_job(job)
    }
}

/// A text to be read, of any length: only the lines in view cost time.
#[derive(Default)]
pub struct Listing {
    text: Arc<str>,
    tokens: Tokens,
    lines: Vec<Range<usize>>,
    widest: usize,
}

impl Listing {
    pub fn new(text: Arc<str>, highlight: fn(&str) -> Tokens) -> Self {
        let mut start = 0;
        let line = |line: &str| {
            let shown = line.trim_end_matches(['\n', '\r']);
            let range = start..start + shown.floor_char_boundary(LONGEST_LINE);
            start += line.len();
            range
        };
        let lines: Vec<_> = text.split_inclusive('\n').map(line).collect();
        let widest = lines.iter().map(Range::len).max().unwrap_or(0);
        Self { tokens: highlight(&text), text, lines, widest }
    }

    /// The bytes of a line, counted from 0.
    pub fn line(&self, index: usize) -> Option<Range<usize>> {
        self.lines.get(index).cloned()
    }

    pub fn line_at(&self, offset: usize) -> usize {
        self.lines.partition_point(|line| line.start <= offset).saturating_sub(1)
    }

    /// Scrolls to the byte `reveal`, if there is one. Returns the byte that was clicked.
    pub fn show(&self, ui: &mut Ui, name: &str, marks: &[Mark], reveal: Option<usize>) -> Option<usize> {
        let colors = colors(ui);
        ui.painter().rect_filled(ui.available_rect_before_wrap(), 0, colors.surface);
        let advance = ui.fonts_mut(|fonts| fonts.glyph_width(&theme::code_font(), '0'));
        let gutter = (self.lines.len().max(10).ilog10() + 4) as f32 * advance;
        let size = vec2(gutter + (self.widest + 2) as f32 * advance, (self.lines.len() + 1) as f32 * LINE_HEIGHT);
        let content = |ui: &mut Ui, viewport: Rect| {
            let (rect, response) = ui.allocate_exact_size(size.max(ui.available_size()), Sense::CLICK);
            response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Code, true, name));
            let row = |index: usize| {
                Rect::from_min_size(rect.min + vec2(0.0, index as f32 * LINE_HEIGHT + 6.0), vec2(gutter, LINE_HEIGHT))
            };
            if let Some(target) =
                reveal.map(|offset| row(self.line_at(offset))).filter(|row| !ui.clip_rect().contains_rect(*row))
            {
                ui.scroll_to_rect(target, Some(egui::Align::Center));
            }
            let first = ((viewport.top() / LINE_HEIGHT) as usize).saturating_sub(1);
            let in_view =
                self.lines.iter().enumerate().skip(first).take((viewport.height() / LINE_HEIGHT) as usize + 3);
            let mut clicked = None;
            for (index, line) in in_view {
                let (row, painter) = (row(index), ui.painter());
                let number = row.right_center() - vec2(advance * 1.5, 0.0);
                painter.text(number, Align2::RIGHT_CENTER, index + 1, theme::code_font(), colors.faint);
                let galley = painter.layout_job(job(&self.text, line.clone(), &self.tokens, marks, colors));
                let corner = row.right_center() - vec2(0.0, galley.size().y / 2.0);
                if let Some(at) =
                    response.interact_pointer_pos().filter(|at| response.clicked() && row.y_range().contains(at.y))
                {
                    let column = galley.cursor_from_pos(vec2(at.x - corner.x - advance / 2.0, 1.0)).index.0;
                    let within = self.text[line.clone()].char_indices().take(column + 1).last();
                    clicked = Some(line.start + within.map_or(0, |(offset, _)| offset));
                }
                painter.galley(corner, galley, colors.text);
            }
            clicked
        };
        egui::ScrollArea::both().id_salt(name).auto_shrink(false).animated(false).show_viewport(ui, content).inner
    }
}

const C_KEYWORDS: &[&str] = &[
    "break", "case", "const", "continue", "default", "do", "else", "enum", "extern", "for", "if", "inline", "restrict",
    "return", "sizeof", "static", "struct", "switch", "typedef", "union", "while",
];
const C_TYPES: &[&str] = &["bool", "char", "double", "float", "int", "long", "short", "signed", "unsigned", "void"];

pub fn highlight_c(text: &str) -> Tokens {
    let mut tokens = Tokens::new();
    let mut at = 0;
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        let word_end = |from: usize, also: char| {
            rest[from..]
                .find(|letter: char| !letter.is_alphanumeric() && letter != '_' && letter != also)
                .map_or(rest.len(), |end| end + from)
        };
        let (length, class) = match first {
            '/' if rest.starts_with("/*") => (rest.find("*/").map_or(rest.len(), |end| end + 2), TokenClass::Comment),
            '/' if rest.starts_with("//") => (rest.find('\n').unwrap_or(rest.len()), TokenClass::Comment),
            '#' => (word_end(1, '_'), TokenClass::Pragma),
            '"' | '\'' => (quoted_length(rest, first), TokenClass::Literal),
            '0'..='9' => (word_end(0, '.'), TokenClass::Literal),
            _ if first.is_alphabetic() || first == '_' => {
                let word = &rest[..word_end(0, '_')];
                let class = match word {
                    "true" | "false" => TokenClass::Literal,
                    _ if C_KEYWORDS.contains(&word) => TokenClass::Keyword,
                    _ if C_TYPES.contains(&word) || word.ends_with("_t") => TokenClass::Type,
                    _ => TokenClass::Name,
                };
                (word.len(), class)
            }
            _ => (first.len_utf8(), TokenClass::Symbol),
        };
        if !matches!(class, TokenClass::Name | TokenClass::Symbol) {
            tokens.push((at..at + length, class));
        }
        at += length;
    }
    tokens
}

/// The length of the string or character that `text` starts with.
fn quoted_length(text: &str, quote: char) -> usize {
    let mut is_escaped = true;
    let closes = |letter: char| {
        let closes = (letter == quote && !is_escaped) || letter == '\n';
        is_escaped = letter == '\\' && !is_escaped;
        closes
    };
    text.find(closes).map_or(text.len(), |end| end + 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn c_is_sorted_into_classes() {
        let text = "#include \"é\\\".h\"\nstatic int32_t x = 1.5f; /* if */";
        let found: Vec<_> = highlight_c(text).into_iter().map(|(range, class)| (&text[range], class)).collect();
        use TokenClass::*;
        let expected = [
            ("#include", Pragma),
            ("\"é\\\".h\"", Literal),
            ("static", Keyword),
            ("int32_t", Type),
            ("1.5f", Literal),
            ("/* if */", Comment),
        ];
        assert_eq!(found, expected);
    }
}
