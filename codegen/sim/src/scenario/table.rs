//! Reads SCADE's `.csv` scenarios, which have a row for each step (format 0) or a column for each (format 1).

use std::borrow::Cow;

use super::reader::{Read, Reader, Token, lines};
use super::{Subject, Tolerance};
use crate::trace::cells;
use crate::{quoted, value};

const MARK: &str = "#$CsvFormat=";
const SCRIPT: &str = "*SCRIPT*";

/// Whether a text is a SCADE table, and not a trace.
pub fn is_table(text: &str) -> bool {
    marked_line(text).is_some()
}

fn marked_line(text: &str) -> Option<Token<'_>> {
    lines(text).take(20).find(|line| line.text.trim_start_matches([' ', '\t', '"', ';', ',']).starts_with(MARK))
}

#[derive(Clone, Debug)]
struct Cell<'t> {
    text: Cow<'t, str>,
    start: usize,
}

impl Cell<'_> {
    fn token(&self) -> Token<'_> {
        Token { text: &self.text, start: self.start }
    }
}

struct Row<'t> {
    cells: Vec<Cell<'t>>,
    /// Stands for the cells past the end of the line.
    missing: Cell<'t>,
}

impl Row<'_> {
    fn cell(&self, position: usize) -> Token<'_> {
        self.cells.get(position).unwrap_or(&self.missing).token()
    }

    /// Without the empty cells at its end.
    fn length(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.text.is_empty()).map_or(0, |last| last + 1)
    }
}

struct Flow<'t> {
    path: Token<'t>,
    subject: Subject,
    tolerance: Option<Tolerance>,
}

pub(super) fn read(reader: &mut Reader, text: &str) {
    reader.forget_expected();
    let result = read_table(reader, text);
    reader.note(result);
}

fn read_table(reader: &mut Reader, text: &str) -> Read {
    let Some(marked) = marked_line(text) else {
        let first = lines(text).next().unwrap_or(Token { text: "", start: 0 });
        let mut error = reader.error(first, format!("a CSV scenario starts with `{MARK}0` or `{MARK}1`"));
        error.help = Some("a plain trace of inputs is run with `syncline sim --inputs`".into());
        return Err(error);
    };
    let body = || lines(text).filter(|line| line.start > marked.start && !line.text.trim().is_empty());
    let header = body().find(|line| line.text.contains(SCRIPT)).or_else(|| body().find(|it| !it.text.starts_with('#')));
    let separator = [';', '\t', ','].into_iter().find(|&it| header.is_some_and(|line| line.text.contains(it)));
    let row = |line| split(line, separator.unwrap_or(';'));
    let rows: Vec<_> = body().map(row).filter(|row| !row.cell(0).text.starts_with('#')).collect();
    match marked.text.split_once(MARK).and_then(|(_, rest)| rest.trim_start().chars().next()) {
        Some('0') => by_rows(reader, &rows),
        Some('1') => by_columns(reader, &rows),
        _ => Err(reader.error(marked, "only the formats 0 and 1 are known")),
    }
}

fn split(line: Token<'_>, separator: char) -> Row<'_> {
    let cells = cells::split(line.text, separator).map(|it| Cell { start: line.start + it.span.start, text: it.text });
    Row { cells: cells.collect(), missing: Cell { text: "".into(), start: line.start + line.text.len() } }
}

fn by_rows(reader: &mut Reader, rows: &[Row]) -> Read {
    // A title may stand above the header. Without a `Last` step, empty rows at the end are a spreadsheet's padding.
    let first = rows.iter().position(|row| row.cells.iter().any(|cell| cell.text == SCRIPT));
    let used = first
        .or_else(|| rows.iter().position(|row| row.length() > 0))
        .zip(rows.iter().rposition(|row| row.length() > 0));
    let Some((header, steps)) = used.and_then(|(first, last)| rows[first..=last].split_first()) else { return Ok(()) };
    let script = (0..header.length()).find(|&at| header.cell(at).text == SCRIPT);
    let named = |at: &usize| Some(*at) != script && !header.cell(*at).text.is_empty();
    let positions: Vec<_> = (0..header.length()).filter(named).collect();
    let mut flows = positions.iter().map(|&at| flow(reader, header.cell(at))).collect::<Read<Vec<_>>>()?;
    let mut ended = false;
    for row in steps {
        if let Some(at) = (0..row.length()).find(|&at| header.cell(at).text.is_empty() && !row.cell(at).text.is_empty())
        {
            return Err(reader.error(row.cell(at), "this value is in a column that has no path"));
        }
        let script = row.cell(script.unwrap_or(usize::MAX));
        step(reader, &mut flows, script, positions.iter().map(|&at| row.cell(at)), &mut ended)?;
    }
    Ok(())
}

fn by_columns(reader: &mut Reader, rows: &[Row]) -> Read {
    let is_script = |row: &&Row| row.cell(1).text == SCRIPT;
    let script = rows.iter().find(is_script);
    let rows: Vec<_> = rows.iter().filter(|row| row.length() > 0 && !is_script(row)).collect();
    if let Some(row) = rows.iter().find(|row| row.cell(0).text.is_empty() || !row.cell(1).text.is_empty()) {
        return Err(reader.error(row.cell(1), "a row of format 1 has a path, an empty cell, and then its values"));
    }
    let mut flows = rows.iter().map(|row| flow(reader, row.cell(0))).collect::<Read<Vec<_>>>()?;
    let mut ended = false;
    for at in 2..rows.iter().copied().chain(script).map(Row::length).max().unwrap_or(0) {
        let script = script.map_or(Token { text: "", start: 0 }, |row| row.cell(at));
        step(reader, &mut flows, script, rows.iter().map(|row| row.cell(at)), &mut ended)?;
    }
    Ok(())
}

fn flow<'t>(reader: &mut Reader, cell: Token<'t>) -> Read<Flow<'t>> {
    let path = cell.unbraced();
    Ok(Flow { path, subject: reader.subject(path)?, tolerance: None })
}

fn step<'t>(
    reader: &mut Reader,
    flows: &mut [Flow],
    script: Token,
    mut cells: impl Iterator<Item = Token<'t>>,
    ended: &mut bool,
) -> Read {
    if *ended {
        let stray = cells.find(|cell| !cell.text.is_empty()).unwrap_or(script);
        return if stray.text.is_empty() {
            Ok(())
        } else {
            Err(reader.error(stray, "this comes after the `Last` step"))
        };
    }
    if script.text.eq_ignore_ascii_case("Tol") {
        for (flow, cell) in flows.iter_mut().zip(cells).filter(|(_, cell)| !cell.text.is_empty()) {
            flow.tolerance = Some(reader.parse_tolerance(cell)?);
        }
        return Ok(());
    }
    let mut cycles = 1;
    for order in script.text.split(',').map(str::trim).filter(|order| !order.is_empty()) {
        let lower = order.to_ascii_lowercase();
        match lower.strip_prefix("repeat").map(|count| count.trim().parse()) {
            Some(Ok(count)) => cycles = count,
            None if lower == "last" => *ended = true,
            _ => return Err(reader.error(script, format!("{} is not `Repeat N`, `Last` or `Tol`", quoted(order)))),
        }
    }
    for (flow, cell) in flows.iter().zip(cells) {
        let pointed = value::is_float(flow.subject.ty()).then(|| cell.text.replacen(',', ".", 1));
        let cell = Token { text: pointed.as_deref().unwrap_or(cell.text), ..cell };
        match flow.subject {
            Subject::Input { .. } if cell.text.is_empty() => {}
            Subject::Input { .. } => reader.set(&flow.subject, flow.path, cell)?,
            Subject::Flow(_) => reader.check(&flow.subject, flow.path.text, cell, cycles, flow.tolerance)?,
        }
    }
    reader.cycle(cycles);
    Ok(())
}
