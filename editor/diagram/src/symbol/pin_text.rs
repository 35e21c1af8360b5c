//! What stands outside a pin that has no wire: its expression, or the mark of an open pin.

use super::{Symbol, Terminal};
use crate::sketch::{Sketch, Tint, circle};
use crate::{Anchor, Detail, LabelKind, Pin, PinState, Role, Side, font, pos, typeset};

const STUB: f32 = 7.0;
const COLUMNS: usize = 48;
/// Texts up to this width make their block wide enough to stand side by side. Longer ones stand in steps.
const SIDE_BY_SIDE: f32 = 56.0;
const ROW: f32 = font::NORMAL * font::LINE;

/// The width of a block that has these pins along its top or its bottom.
pub(super) fn width_wanted<'a>(terminals: impl Iterator<Item = &'a Terminal>) -> f32 {
    let widths: Vec<f32> =
        terminals.map(|pin| pin.text.as_ref().map_or(0.0, |text| font::width(text, font::NORMAL))).collect();
    let pitch = widths.windows(2).map(|pair| (pair[0] + pair[1]) / 2.0 + 8.0).fold(16.0, f32::max);
    (if pitch > SIDE_BY_SIDE { 16.0 } else { pitch }) * (widths.len() + 1) as f32 * f32::from(!widths.is_empty())
}

pub(super) fn draw(sketch: &mut Sketch, symbol: &Symbol, pins: &[Pin]) {
    let mut across = Vec::new();
    for (pin, terminal) in pins.iter().zip(symbol.inputs.iter().chain(&symbol.outputs)) {
        let outward = pin.side.outward();
        let text = terminal
            .text
            .as_ref()
            .map(|text| typeset::elide(&text.split_whitespace().collect::<Vec<_>>().join(" "), COLUMNS));
        if pin.state == PinState::Open {
            let role = if pin.is_output() { Role::FaintText } else { Role::Fault };
            sketch.solid(circle(pin.position + outward * 2.6, 2.2), Tint::hollow(role)).width(1.0).detail(Detail::Full);
        }
        if !pin.side.is_upright() {
            across.push((pin, text));
        } else if let Some(text) = text {
            let anchor = if pin.side == Side::Left { Anchor::End } else { Anchor::Start };
            write(sketch, pin, text, STUB, outward * 2.0, anchor);
        }
    }
    across.sort_by(|a, b| a.0.side.cmp(&b.0.side).then(a.0.position.x.total_cmp(&b.0.position.x)));
    for side in across.chunk_by(|a, b| a.0.side == b.0.side) {
        draw_across(sketch, side);
    }
}

/// Texts are centred on their pins where they fit. Otherwise they stand in steps, each reaching under those after it.
fn draw_across(sketch: &mut Sketch, side: &[(&Pin, Option<String>)]) {
    let half = |text: &Option<String>| text.as_ref().map_or(0.0, |text| font::width(text, font::NORMAL) / 2.0);
    let fits = side
        .windows(2)
        .all(|pair| half(&pair[0].1) + half(&pair[1].1) + 3.0 <= pair[1].0.position.x - pair[0].0.position.x);
    let last_wire = side.iter().rposition(|(_, text)| text.is_none()).unwrap_or(0);
    let (before, after) = side.split_at(if fits { 0 } else { last_wire });
    // Those before a wire reach left, so that they do not cross it.
    for (pins, anchor) in
        [(before.iter().collect::<Vec<_>>(), Anchor::End), (after.iter().rev().collect(), Anchor::Start)]
    {
        let texts = pins.into_iter().filter_map(|(pin, text)| Some((pin, text.clone()?)));
        for (step, (pin, text)) in texts.enumerate() {
            let outward = pin.side.outward() * (ROW / 2.0);
            match anchor {
                _ if fits => write(sketch, pin, text, STUB, outward, Anchor::Middle),
                Anchor::End => write(sketch, pin, text, STUB + step as f32 * ROW, outward + pos(3.0, 0.0), anchor),
                _ => write(sketch, pin, text, STUB + step as f32 * ROW, outward - pos(3.0, 0.0), anchor),
            }
        }
    }
}

fn write(sketch: &mut Sketch, pin: &Pin, text: String, stub: f32, offset: crate::Pos, anchor: Anchor) {
    let end = pin.position + pin.side.outward() * stub;
    sketch.line([pin.position, end], Role::Wire).detail(Detail::Full);
    let role = if pin.is_output() { Role::Text } else { Role::Constant };
    let bounds = sketch.text(text, end + offset, anchor, font::NORMAL, role).bounds();
    sketch.label(if pin.is_output() { LabelKind::Name } else { LabelKind::Input(pin.index()) }, bounds);
}
