//! Draws Scade text: text pages, and the states and actions that are shown as text.

use syncline_model::ElementId;
use syncline_model::graph::Scope;
use syncline_model::syntax::{TokenClass, highlight};

use super::build::{Builder, Site};
use super::{ItemKind, LabelKind};
use crate::sketch::Sketch;
use crate::{Anchor, Bounds, Pos, Role, font, pos, print, typeset};

/// From the side of a box to the text in it.
pub(crate) const PADDING: Pos = pos(8.0, 5.0);
const PAGE_COLUMNS: usize = 120;

pub(super) fn page(builder: &mut Builder, scope: &Scope, blocks: &[ElementId], site: Site) {
    let mut corner = Pos::default();
    for (element, text) in print::blocks(scope, blocks) {
        let mut sketch = Sketch::default();
        let body = code(&mut sketch, &typeset::wrap(&text, PAGE_COLUMNS), corner, font::NORMAL);
        sketch.label(LabelKind::Value, body);
        builder.add(element, ItemKind::Text, site, body, sketch);
        corner.y = body.max.y + 4.0;
    }
}

/// Prints `text` in `room`, smaller if it must be, and cut short if that is not enough.
pub(super) fn in_box(sketch: &mut Sketch, text: &str, room: Bounds) {
    let free = room.size() - PADDING * 2.0;
    for size in [font::NORMAL, 9.0, font::SMALL, typeset::SMALLEST] {
        let columns = typeset::columns(free.x, size).max(4);
        let lines = typeset::wrap(text, columns);
        let extent = typeset::extent(&lines, size);
        if size == typeset::SMALLEST || extent.x <= free.x + 0.5 && extent.y <= free.y + PADDING.y {
            let lines = typeset::limit(lines, ((free.y + PADDING.y) / (size * font::LINE)) as usize);
            let lines: Vec<String> = lines.iter().map(|line| typeset::elide(line, columns)).collect();
            let bounds = code(sketch, &lines, room.min + PADDING, size);
            return sketch.label(LabelKind::Body, bounds);
        }
    }
}

/// Writes `lines` with their keywords, literals and comments coloured, and returns their box.
fn code(sketch: &mut Sketch, lines: &[String], corner: Pos, size: f32) -> Bounds {
    for (row, line) in lines.iter().enumerate() {
        let role = |class: TokenClass| match class {
            TokenClass::Keyword | TokenClass::Type => Role::Keyword,
            TokenClass::Literal => Role::Constant,
            TokenClass::QuotedName => Role::Signal,
            TokenClass::Comment | TokenClass::Pragma => Role::Comment,
            TokenClass::Name | TokenClass::Symbol | TokenClass::Invalid => Role::Text,
        };
        for span in highlight(line).chunk_by(|a, b| role(a.1) == role(b.1)) {
            let (start, end) = (span[0].0.start, span[span.len() - 1].0.end);
            let at = corner + pos(font::width(&line[..start], size), (row as f32 + 0.5) * font::LINE * size);
            sketch.text(&line[start..end], at, Anchor::Start, size, role(span[0].1));
        }
    }
    Bounds::new(corner, typeset::extent(lines, size))
}
