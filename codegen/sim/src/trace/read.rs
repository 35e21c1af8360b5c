//! Reads an input trace, as a program writes it or as a spreadsheet saves it.

use std::io::BufRead;
use std::ops::Range;
use std::path::Path;

use rustc_hash::FxHashSet;
use syncline_check::typed::{Type, TypeKind};
use syncline_model::decode::{DecodeError, Lines};
use syncline_model::diagnostic::Diagnostic;
use syncline_model::{Place, Source, Sources, Span};

use super::{Column, Row, cells};
use crate::value::{self, Word};
use crate::{Interface, Port, quoted, suggestion};

const SEPARATORS: [char; 4] = [',', ';', '\t', '|'];

/// How many lines of title, not counting empty ones, may stand above the header.
const MAX_TITLE_LINES: usize = 20;

#[derive(Debug, PartialEq, Eq)]
pub struct TraceError {
    /// From 1; 0 for a fault of the whole file.
    pub line: u32,
    pub message: String,
    text: String,
    span: Range<usize>,
}

impl TraceError {
    fn new(line: u32, text: &str, span: Range<usize>, message: String) -> Self {
        Self { line, message, text: text.into(), span }
    }

    /// From 1, in characters.
    pub fn column(&self) -> usize {
        self.text[..self.span.start].chars().count() + 1
    }

    /// Adds to `sources` the one line that the message shows, since a stream keeps no other.
    pub fn diagnostic(&self, path: &Path, sources: &mut Sources) -> Diagnostic {
        let place = if self.text.is_empty() {
            Place::Line { file: sources.add(Source::new(path, "")), line: self.line }
        } else {
            let before = self.line.saturating_sub(1) as usize;
            let file = sources.add(Source::new(path, "\n".repeat(before) + &self.text));
            Span { file, start: (before + self.span.start) as u32, end: (before + self.span.end) as u32 }.into()
        };
        *crate::error("E0803", place, &self.message)
    }
}

impl From<DecodeError> for TraceError {
    fn from(error: DecodeError) -> Self {
        Self::new(error.line(), "", 0..0, format!("cannot read the trace: {error}"))
    }
}

pub struct TraceReader<R> {
    lines: Lines<R>,
    layout: Layout,
    inputs: Vec<Word>,
    /// Empty rows are cycles only if a row with a value follows. That row waits here meanwhile.
    empty_rows: u64,
    waiting: Option<Vec<Word>>,
    /// Of the empty rows at the end, those that have their separators.
    dropped_rows: u64,
}

#[derive(Default)]
struct Layout {
    separator: char,
    /// `None` for a column with no name.
    columns: Vec<Option<InputColumn>>,
    /// The first line on which a decimal comma was seen, and the first with a point that could mark thousands.
    comma_line: Option<u32>,
    grouping_line: Option<u32>,
}

struct InputColumn {
    name: String,
    offset: usize,
    ty: Type,
    is_sampled: bool,
}

impl<R: BufRead> TraceReader<R> {
    /// Reads up to the header.
    pub fn new(interface: &Interface, reader: R) -> Result<Self, TraceError> {
        let mut lines = Lines::new(reader)?;
        let layout = find_header(interface, &mut lines)?;
        Ok(Self {
            lines,
            layout,
            inputs: vec![0; interface.input_words()],
            empty_rows: 0,
            waiting: None,
            dropped_rows: 0,
        })
    }

    /// Laid out as [`Interface::inputs`] says. Past the last row, they hold.
    pub fn inputs(&self) -> &[Word] {
        &self.inputs
    }

    pub fn has_column_in(&self, port: &Port) -> bool {
        self.layout.columns.iter().flatten().any(|column| port.words().contains(&column.offset))
    }

    /// How many rows of nothing but separators ended the trace. They were not counted as cycles.
    pub fn dropped_rows(&self) -> u64 {
        self.dropped_rows
    }

    /// Goes to the next cycle. False at the end.
    pub fn advance(&mut self) -> Result<bool, TraceError> {
        if self.waiting.is_none() && !self.read_to_a_value()? {
            return Ok(false);
        }
        if self.empty_rows > 0 {
            self.empty_rows -= 1;
        } else if let Some(inputs) = self.waiting.take() {
            self.inputs = inputs;
        }
        Ok(true)
    }

    fn read_to_a_value(&mut self) -> Result<bool, TraceError> {
        loop {
            let number = self.lines.number().saturating_add(1);
            let Some(line) = self.lines.next_line()? else {
                let empty_rows = std::mem::take(&mut self.empty_rows);
                self.dropped_rows += if self.layout.columns.len() > 1 { empty_rows } else { 0 };
                return Ok(false);
            };
            if cells::split(line, self.layout.separator).any(|cell| !cell.text.is_empty()) {
                let inputs =
                    if self.empty_rows > 0 { self.waiting.insert(self.inputs.clone()) } else { &mut self.inputs };
                return self.layout.read_row(line, number, inputs).map(|()| true);
            }
            // Under several columns, a line with no separator is no row at all.
            self.empty_rows += u64::from(self.layout.columns.len() == 1 || line.contains(self.layout.separator));
        }
    }
}

/// The header is the first line in which a cell names an input.
fn find_header(interface: &Interface, lines: &mut Lines<impl BufRead>) -> Result<Layout, TraceError> {
    let (mut first_fault, mut titles) = (None::<(usize, TraceError)>, 0);
    while titles <= MAX_TITLE_LINES {
        let number = lines.number().saturating_add(1);
        let Some(line) = lines.next_line()? else { break };
        if line.chars().all(|it| it.is_whitespace() || it == '"' || SEPARATORS.contains(&it)) {
            continue;
        }
        let named = |separator: char| {
            cells::split(line, separator).filter(|cell| interface.find_input(&cell.text).is_some()).count()
        };
        // One column has no separator, and then a comma in a row is a decimal one.
        let candidates = SEPARATORS.into_iter().rev().filter(|&separator| line.contains(separator));
        let separator = candidates.max_by_key(|&it| (named(it), line.matches(it).count())).unwrap_or(';');
        match Layout::new(interface, line, number, separator) {
            Err(error) if named(separator) == 0 => {
                // If no header comes, the first of the widest lines was most likely meant as one.
                let width = cells::split(line, separator).filter(|cell| !cell.text.is_empty()).count();
                if first_fault.as_ref().is_none_or(|(widest, _)| width > *widest) {
                    first_fault = Some((width, error));
                }
                titles += 1;
            }
            header => return header,
        }
    }
    first_fault.map_or_else(|| Ok(Layout { separator: ',', ..Layout::default() }), |(_, error)| Err(error))
}

impl Layout {
    fn new(interface: &Interface, line: &str, number: u32, separator: char) -> Result<Self, TraceError> {
        let (mut columns, mut taken) = (Vec::new(), FxHashSet::default());
        for cell in cells::split(line, separator) {
            let column = (!cell.text.is_empty()).then(|| match InputColumn::new(interface, &cell.text)? {
                column if taken.insert(column.offset) => Ok(column),
                column => Err(format!("there are two columns `{}`", column.name)),
            });
            columns.push(column.transpose().map_err(|message| TraceError::new(number, line, cell.span, message))?);
        }
        Ok(Self { separator, columns, ..Self::default() })
    }

    fn read_row(&mut self, line: &str, number: u32, inputs: &mut [Word]) -> Result<(), TraceError> {
        let (mut count, named) = (0, self.columns.iter().rposition(Option::is_some).map_or(0, |last| last + 1));
        if self.separator == ',' && line.matches(',').count() >= self.columns.len() {
            self.refuse_decimal_commas(line, number)?;
        }
        for cell in cells::split(line, self.separator) {
            if !cell.text.is_empty() {
                let read = self.read_cell(count, &cell.text, number, inputs);
                read.map_err(|message| TraceError::new(number, line, cell.span, message))?;
            }
            count += 1;
        }
        if count < named {
            let message = format!("this row has {count} cells, and the header has {named}");
            return Err(TraceError::new(number, line, line.len()..line.len(), message));
        }
        Ok(())
    }

    /// `1,5,` under two columns is a shifted row as likely as a padded one.
    fn refuse_decimal_commas(&self, line: &str, number: u32) -> Result<(), TraceError> {
        let mut extra = cells::split(line, ',').skip(self.columns.len());
        let Some(cell) = extra.find(|cell| !cell.text.is_empty()) else { return Ok(()) };
        let message = format!(
            "this row has more cells than the {} of the header; if it has decimal commas, part the cells with `;`",
            self.columns.len()
        );
        Err(TraceError::new(number, line, cell.span, message))
    }

    fn read_cell(&mut self, position: usize, text: &str, line: u32, inputs: &mut [Word]) -> Result<(), String> {
        let Some(Some(column)) = self.columns.get(position) else {
            return Err(format!("{} is in a column that has no name", quoted(text)));
        };
        if text == "-" && column.is_sampled {
            return Ok(());
        }
        let is_number = matches!(column.ty.kind(), TypeKind::Integer(_)) || value::is_float(column.ty);
        let in_column = |message: String| format!("column `{}`: {message}", column.name);
        let words = &mut inputs[column.offset..];
        let read = if is_number && text.contains(',') {
            let surely_decimal = self.comma_line.is_some() || self.separator == ';' && self.columns.len() > 1;
            if could_group(text, ',') && !surely_decimal {
                return Err(in_column(format!("the comma of {} could mark thousands or decimals", quoted(text))));
            }
            self.comma_line.get_or_insert(line);
            value::parse_leaf(column.ty, &text.replacen(',', ".", 1), words)
        } else {
            if is_number && could_group(text, '.') {
                self.grouping_line.get_or_insert(line);
            }
            value::parse_leaf(column.ty, text, words)
        };
        read.map_err(in_column)?;
        match (self.comma_line, self.grouping_line) {
            (Some(comma), Some(point)) => Err(in_column(format!(
                "line {comma} has a decimal comma, so the point on line {point} could mark thousands; use one mark"
            ))),
            _ => Ok(()),
        }
    }
}

/// Reads a row as [`super::TraceWriter`] writes it, and tells whether `line` is one.
pub fn parse_row(columns: &[Column], line: &str, row: &mut Row) -> bool {
    let (mut cells, mut words) = (cells::split(line, ','), Vec::new());
    row.clear();
    for column in columns {
        words.resize(value::width(column.ty), 0);
        match cells.next() {
            Some(cell) if cell.text == "-" => row.extend(words.iter().map(|_| None)),
            Some(cell) if value::parse_leaf(column.ty, &cell.text, &mut words).is_ok() => {
                row.extend(words.iter().copied().map(Some));
            }
            _ => return false,
        }
    }
    cells.all(|cell| cell.text.is_empty())
}

/// Whether a number looks like `12,345`.
fn could_group(text: &str, mark: char) -> bool {
    let digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    text.trim_start_matches(['-', '+']).split_once(mark).is_some_and(|(before, after)| {
        (1..=3).contains(&before.len())
            && !before.starts_with('0')
            && after.len() == 3
            && digits(before)
            && digits(after)
    })
}

impl InputColumn {
    fn new(interface: &Interface, text: &str) -> Result<Self, String> {
        let Some((port, selectors)) = interface.find_input(text) else {
            let (name, _) = value::split_selectors(interface.below_root(text).unwrap_or(text));
            let hint = if interface.outputs.iter().any(|output| output.name == name) {
                "; it is an output".to_owned()
            } else {
                suggestion(name, interface.inputs.iter().map(|port| port.name.as_str()))
            };
            return Err(format!("the column {} names no input or sensor of `{}`{hint}", quoted(text), interface.root));
        };
        let (offset, ty) = value::select(port.ty, selectors).map_err(|it| format!("column {}: {it}", quoted(text)))?;
        if !value::is_leaf(ty) {
            let first = value::leaf_at(ty, 0).0;
            return Err(format!("`{text}` needs a column for each of its scalars, such as `{text}{first}`"));
        }
        Ok(Self { name: text.into(), offset: port.offset + offset, ty, is_sampled: port.is_sampled })
    }
}
