//! Breaks lines, in linear time. A line is first written flat, with marks where it may break.

use std::ops::Range;

use crate::Place;

const WIDTH: usize = 100;
const STEP: usize = 2;
/// Deeper nesting is not indented further, so that the text stays linear in the size of the tree.
const MAX_INDENT: usize = 60;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Break {
    /// Breaks only if what follows does not fit.
    Fill,
    /// Breaks if its group does not fit.
    All,
    /// Like `All`, back at the margin of its group.
    Closing,
}

#[derive(Clone, Copy)]
enum Mark {
    Open,
    Close,
    Break(Break),
    Start(Place),
    End,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Lines {
    Wrapped,
    Unwrapped,
    One,
}

pub struct Layout {
    lines: Lines,
    text: String,
    indent: usize,
    line: String,
    /// Each with its offset in `line`.
    marks: Vec<(usize, Mark)>,
    ranges: Option<Vec<(Range<usize>, Place)>>,
    open_ranges: Vec<usize>,
}

impl Layout {
    pub fn new(lines: Lines, with_ranges: bool) -> Self {
        let ranges = with_ranges.then(Vec::new);
        Self {
            lines,
            text: String::new(),
            indent: 0,
            line: String::new(),
            marks: Vec::new(),
            ranges,
            open_ranges: Vec::new(),
        }
    }

    pub fn finish(mut self) -> (String, Vec<(Range<usize>, Place)>) {
        self.flush();
        (self.text, self.ranges.unwrap_or_default())
    }

    pub fn write(&mut self, text: &str) {
        self.line.push_str(text);
    }

    pub fn is_at_line_start(&self) -> bool {
        self.line.is_empty()
    }

    fn mark(&mut self, mark: Mark) {
        self.marks.push((self.line.len(), mark));
    }

    pub fn open_group(&mut self) {
        self.mark(Mark::Open);
    }

    pub fn close_group(&mut self) {
        self.mark(Mark::Close);
    }

    /// The space that follows, if any, is dropped where the line breaks.
    pub fn may_break(&mut self, how: Break) {
        self.mark(Mark::Break(how));
    }

    pub fn start_range(&mut self, place: Place) {
        if self.ranges.is_some() {
            self.mark(Mark::Start(place));
        }
    }

    pub fn end_range(&mut self) {
        if self.ranges.is_some() {
            self.mark(Mark::End);
        }
    }

    pub fn indent(&mut self) {
        self.indent += STEP;
    }

    pub fn dedent(&mut self) {
        self.indent -= STEP;
    }

    /// Ends the line, if one is begun, with a comment that does not count towards its width.
    pub fn end_line_with(&mut self, comment: &str) {
        if self.line.is_empty() {
            return;
        }
        self.flush();
        self.text.push_str(comment);
        self.text.push(if self.lines == Lines::One { ' ' } else { '\n' });
    }

    pub fn end_line(&mut self) {
        self.end_line_with("");
    }

    pub fn blank_line(&mut self) {
        self.end_line();
        if self.lines != Lines::One && !self.text.is_empty() && !self.text.ends_with("\n\n") {
            self.text.push('\n');
        }
    }

    fn flush(&mut self) {
        let (line, marks) = (std::mem::take(&mut self.line), std::mem::take(&mut self.marks));
        let margin = if self.lines == Lines::One || line.is_empty() { 0 } else { self.indent.min(MAX_INDENT) };
        self.text.extend(std::iter::repeat_n(' ', margin));
        let wraps = self.lines == Lines::Wrapped && margin + line.len() > WIDTH;
        let reach = if wraps { reaches(&marks, line.len()) } else { Vec::new() };
        // For each open group: the margin of the line where it starts, and whether it is too long.
        let mut groups: Vec<(usize, bool)> = Vec::new();
        let (mut copied, mut column, mut line_margin) = (0, margin, margin);
        for (index, &(offset, mark)) in marks.iter().enumerate() {
            if offset > copied {
                self.text.push_str(&line[copied..offset]);
                column += offset - copied;
                copied = offset;
            }
            let overflows = || column + reach[index].saturating_sub(copied) > WIDTH;
            match mark {
                Mark::Start(_) | Mark::End => self.record(mark),
                _ if !wraps => {}
                Mark::Open => groups.push((line_margin, overflows())),
                Mark::Close => _ = groups.pop(),
                Mark::Break(how) => {
                    let (outer, is_long) = groups.last().copied().unwrap_or((margin, true));
                    let inner = if how == Break::Closing { outer } else { (outer + STEP).min(MAX_INDENT + STEP) };
                    if is_long && (how != Break::Fill || (overflows() && column > inner + 2 * STEP)) {
                        self.text.push('\n');
                        self.text.extend(std::iter::repeat_n(' ', inner));
                        (column, line_margin) = (inner, inner);
                        copied += usize::from(line[copied..].starts_with(' '));
                    }
                }
            }
        }
        self.text.push_str(&line[copied..]);
        (self.line, self.marks) = (line, marks);
        self.line.clear();
        self.marks.clear();
    }

    fn record(&mut self, mark: Mark) {
        let (Some(ranges), at) = (&mut self.ranges, self.text.len()) else { return };
        if let Mark::Start(place) = mark {
            self.open_ranges.push(ranges.len());
            ranges.push((at..at, place));
        } else if let Some(open) = self.open_ranges.pop() {
            ranges[open].0.end = self.text.trim_end().len().max(ranges[open].0.start);
        }
    }
}

/// For each group and each break, the offset of the next break that is not inside what it starts.
fn reaches(marks: &[(usize, Mark)], end: usize) -> Vec<usize> {
    let mut reach = vec![end; marks.len()];
    let mut next_break = end;
    let mut after_groups = Vec::new();
    for (index, &(offset, mark)) in marks.iter().enumerate().rev() {
        match mark {
            Mark::Close => after_groups.push(next_break),
            Mark::Open => next_break = after_groups.pop().unwrap_or(end),
            _ => {}
        }
        reach[index] = next_break;
        if let Mark::Break(_) = mark {
            next_break = offset;
        }
    }
    reach
}
