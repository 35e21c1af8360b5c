//! Writes the values of a simulation on their wires, where they hide no block and no other value.

use egui::{Align2, FontId, Rect, vec2};
use syncline_diagram::{Form, Item, ItemKind, Pos, Scene, font};

use super::paint::Brush;
use crate::theme::Colors;

/// The em of a value in the scene, and its bounds on the screen.
const SIZE: f32 = 8.0;
const SIZES_SEEN: (f32, f32) = (6.5, 16.0);
/// A net shows its value again only this far, on the screen, from where it has.
const REPEAT_DISTANCE: f32 = 240.0;
/// A value that is no longer than this is never cut.
const FEWEST_CHARACTERS: usize = 7;

pub fn paint<'a>(brush: &Brush, scene: &Scene, colors: &Colors, values: impl Iterator<Item = (&'a Item, &'a str)>) {
    let size = ((SIZE * brush.view.zoom()).clamp(SIZES_SEEN.0, SIZES_SEEN.1) * 2.0).round() / 2.0;
    let mut taken: Vec<Rect> = Vec::new();
    // Where each net starts, and where its value was written.
    let mut nets: Vec<(Option<Pos>, egui::Pos2)> = Vec::new();
    for (item, value) in values {
        let ends = match item.kind {
            ItemKind::Wire { source, target } => [source, target].map(|end| scene.item(end.element()?)),
            _ => [None; 2],
        };
        if ends[0].is_some_and(|source| says(source, value)) {
            continue;
        }
        let blocks = ends.into_iter().flatten().filter(|block| block.body.height() >= 20.0);
        let blocks: Vec<_> = blocks.map(|block| brush.view.rect_on_screen(block.body).shrink(1.0)).collect();
        let (left, right) = level_piece(item);
        let (left, right) = (brush.view.on_screen(left), brush.view.on_screen(right));

        let (net, middle) = (item.path.first().copied(), left.lerp(right, 0.5));
        if net.is_some() && nets.iter().any(|&(other, at)| other == net && at.distance(middle) < REPEAT_DISTANCE) {
            continue;
        }

        let forms = shortenings(value);
        let places = forms.iter().flat_map(|text| {
            let extent = vec2(font::width(text, size) + size * 0.5, size * 1.15);
            let anchors = [(Align2::CENTER_BOTTOM, middle), (Align2::LEFT_BOTTOM, left), (Align2::RIGHT_BOTTOM, right)];
            anchors.map(|(align, at)| (text, align.anchor_size(at - vec2(0.0, 1.5), extent)))
        });
        let is_clear = |tag: &Rect, others: &[Rect]| !others.iter().any(|other| other.intersects(*tag));
        let mut free = places.filter(|(_, tag)| is_clear(tag, &taken));
        let clear_of_blocks = free.clone().find(|(_, tag)| is_clear(tag, &blocks));
        // The pointer still tells the value of a wire that has no room for it.
        let Some((text, tag)) = clear_of_blocks.or_else(|| free.next_back()) else { continue };
        brush.painter.rect_filled(tag, 3, colors.selection);
        brush.painter.text(tag.center(), Align2::CENTER_CENTER, text, FontId::monospace(size), colors.accent);
        taken.push(tag);
        nets.push((net, middle));
    }
}

/// Whether it is a constant that shows this very value.
fn says(source: &Item, value: &str) -> bool {
    source.pins.len() == 1
        && source.shapes.iter().any(|shape| matches!(&shape.form, Form::Text(it) if it.text == value))
}

/// The ends of the longest level piece of a wire, or the middle of the top of anything else.
fn level_piece(item: &Item) -> (Pos, Pos) {
    let width = |piece: &&[Pos]| (piece[0].x - piece[1].x).abs();
    match item.path.windows(2).max_by(|a, b| width(a).total_cmp(&width(b))) {
        Some(&[a, b]) if a.x <= b.x => (a, b),
        Some(&[a, b]) => (b, a),
        _ => (item.body.at(0.5, 0.0), item.body.at(0.5, 0.0)),
    }
}

/// `value`, then ever shorter ways to write it. Cutting a number would misstate it, so only what has parts is cut.
fn shortenings(value: &str) -> Vec<String> {
    let words = value.split_inclusive([',', ' ', '(', ')']);
    let initial = |word: &str| match word.trim_end_matches([',', ')']) {
        "true" => word.replace("true", "T"),
        "false" => word.replace("false", "F"),
        _ => word.to_owned(),
    };
    let compact = words.map(initial).collect::<String>().replace(", ", ",");
    let opening = compact.find('(').filter(|_| compact.chars().count() > FEWEST_CHARACTERS);
    let cut = opening.map(|at| format!("{}(…)", &compact[..at]));
    let mut forms: Vec<_> = [value.to_owned(), compact].into_iter().chain(cut).collect();
    forms.dedup();
    forms
}

#[cfg(test)]
mod tests {
    use super::shortenings;

    #[test]
    fn a_value_is_shortened_but_never_misstated() {
        assert_eq!(shortenings("false"), ["false", "F"]);
        assert_eq!(shortenings("123456.789"), ["123456.789"]);
        assert_eq!(shortenings("untrue"), ["untrue"]);
        assert_eq!(shortenings("(true, 120, false)"), ["(true, 120, false)", "(T,120,F)", "(…)"]);
    }
}
