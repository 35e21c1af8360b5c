//! Boxes with a title and named ports: calls, with the frames of iterators, `activate` and `restart`; `case`; structures.

use super::draw::outside;
use super::{Look, Stance, Symbol, TitledBox};
use crate::sketch::{Sketch, Tint, rect};
use crate::{Anchor, Bounds, Detail, LabelKind, Pin, Pos, Role, Side, font, pos, typeset};

/// From the side of a box to a port's name.
const PADDING: f32 = 4.0;
/// From a frame to the call inside it.
const FRAME: f32 = 6.0;
const HEADER: f32 = 17.0;
const FOOTER: f32 = 14.0;
/// Half the height of a port's name.
const HALF_ROW: f32 = 4.5;

pub(super) fn width_wanted(symbol: &Symbol, titled: &TitledBox) -> f32 {
    let longest = |side| symbol.on(side).map(|port| font::width(&port.name, font::SMALL)).fold(0.0, f32::max);
    let ports = longest(Side::Left) + longest(Side::Right) + 5.0 * PADDING;
    let hidden = (longest(Side::Bottom) + PADDING) * (symbol.places(Side::Bottom) + 1) as f32;
    let inner = ports.max(hidden).max(font::width(&titled.title, font::NORMAL) + 4.0 * PADDING).max(48.0);
    match &titled.wrappers {
        Some(wrappers) => inner.max(font::width(wrappers, font::SMALL)) + 2.0 * FRAME,
        None => inner,
    }
}

pub(super) fn draw(sketch: &mut Sketch, symbol: &Symbol, titled: &TitledBox, stance: Stance, pins: &[Pin]) {
    let body = stance.body();
    let rows = Bounds::around(pins.iter().filter(|pin| pin.side.is_upright()).map(|pin| pin.position));
    let (mut first_row, last_row) =
        if rows.is_empty() { (body.centre().y + 8.0, body.centre().y) } else { (rows.min.y, rows.max.y) };
    let index =
        titled.has_index.then(|| stance.place(stance.upright.at(0.0, 1.0 / (symbol.places(Side::Left) + 1) as f32)));
    first_row = index.map_or(first_row, |index| first_row.min(index.y));

    let mut inner = body;
    if let Some(wrappers) = &titled.wrappers {
        inner = frame(sketch, wrappers, body, last_row, pins);
    }
    sketch.solid(rect(inner, 3.0), titled.tint).dashed(titled.is_imported).detail(Detail::Outline);
    if let Some(index) = index {
        let side = stance.side(Side::Left);
        sketch.text("i", inner.clamp(index) - side.outward() * 6.0, Anchor::Middle, font::SMALL, Role::WrapperOutline);
    }

    // A predefined operator or a constructor has no port names, so its title can take the middle.
    if [Tint::PLAIN, Tint::VARIANT].contains(&titled.tint)
        && symbol.inputs.iter().chain(&symbol.outputs).all(|port| port.name.is_empty())
    {
        let size = if titled.title.chars().count() == 1 { 15.0 } else { font::NORMAL };
        if let Some(size) = typeset::fitting_size(&titled.title, inner.size() - pos(PADDING, 0.0), size) {
            let sign = sketch.text(&titled.title, inner.centre(), Anchor::Middle, size, Role::Text);
            let bounds = sign.detail(Detail::Symbol).bounds();
            return sketch.label(LabelKind::Name, bounds);
        }
    }
    let room = pos(inner.width() - PADDING, (first_row - HALF_ROW - inner.min.y).min(HEADER));
    let qualified = format!("{}{}", titled.qualifier, titled.title);
    let title = if font::width(&qualified, font::NORMAL) <= room.x - PADDING { &qualified } else { &titled.title };
    let bounds = match typeset::fitting_size(title, room + pos(0.0, 1.5), font::NORMAL) {
        Some(size) => {
            if room.y >= HEADER {
                let y = inner.min.y + HEADER;
                sketch.line([pos(inner.min.x, y), pos(inner.max.x, y)], titled.tint.outline).width(0.5);
            }
            let at = inner.at(0.5, 0.0) + pos(0.0, room.y / 2.0 + 0.7);
            sketch.text(title, at, Anchor::Middle, size, Role::Text).detail(Detail::Symbol).bounds()
        }
        None => outside(sketch, body, pins, title, Side::Top, Role::Text),
    };
    sketch.label(LabelKind::Name, bounds);
    port_names(sketch, symbol, inner, pins);
}

/// Draws the frame with its caption along the bottom, and returns the box that is left for the call.
fn frame(sketch: &mut Sketch, caption: &str, body: Bounds, last_row: f32, pins: &[Pin]) -> Bounds {
    sketch.solid(rect(body, 5.0), Tint::WRAPPER).width(1.0);
    let margin = FRAME.min(body.width() / 8.0);
    let room = pos(body.width() - PADDING, (body.max.y - last_row - HALF_ROW).min(FOOTER));
    let size = typeset::fitting_size(caption, room, font::SMALL);
    let footer = if size.is_some() { room.y } else { margin / 2.0 };
    let inner = Bounds::between(body.min + pos(margin, margin * 0.6), body.max - pos(margin, footer));
    let bounds = match size {
        Some(size) => {
            let at = body.at(0.5, 1.0) - pos(0.0, footer / 2.0);
            sketch.text(caption, at, Anchor::Middle, size, Role::WrapperOutline).bounds()
        }
        None => outside(sketch, body, pins, caption, Side::Bottom, Role::WrapperOutline),
    };
    sketch.label(LabelKind::Value, bounds);
    for pin in pins.iter().filter(|pin| pin.side.is_upright()) {
        sketch.line([pin.position, inner.clamp(pin.position)], Role::WrapperOutline).detail(Detail::Full);
    }
    inner
}

/// Writes the names of the ports inside `inner`, as much of each as there is room for.
pub(super) fn port_names(sketch: &mut Sketch, symbol: &Symbol, inner: Bounds, pins: &[Pin]) {
    let terminals = symbol.inputs.iter().chain(&symbol.outputs);
    let named: Vec<(&Pin, &str)> =
        pins.iter().zip(terminals).map(|(pin, terminal)| (pin, terminal.name.as_str())).collect();
    if named.iter().all(|(_, name)| name.is_empty()) {
        return;
    }
    let on = |side: Side| {
        let mut row: Vec<(Pos, &str)> =
            named.iter().filter(|(pin, _)| pin.side == side).map(|(pin, name)| (pin.position, *name)).collect();
        row.sort_by(|a, b| (a.0.x + a.0.y).total_cmp(&(b.0.x + b.0.y)));
        row
    };
    let pitch = |row: &[(Pos, &str)]| row.windows(2).map(|pair| pair[0].0.distance(pair[1].0)).fold(f32::MAX, f32::min);
    let (left, right) = (on(Side::Left), on(Side::Right));
    for (row, facing, anchor) in [(&left, &right, Anchor::Start), (&right, &left, Anchor::End)] {
        let size = if pitch(row) < 9.0 { typeset::SMALLEST } else { font::SMALL };
        let columns = typeset::columns(inner.width() - 2.0 * PADDING, size);
        let x = inner.min.x + PADDING + (inner.width() - 2.0 * PADDING) * anchor.share();
        let is_legible = pitch(row) >= size - 0.5;
        for &(at, name) in row.iter().filter(|_| is_legible) {
            let near = facing[facing.partition_point(|other| other.0.y < at.y - 2.0 * HALF_ROW)..].iter();
            let opposite =
                near.take_while(|other| other.0.y < at.y + 2.0 * HALF_ROW).map(|other| other.1.chars().count()).max();
            let taken = opposite.filter(|&length| length > 0).map_or(0, |length| (length + 1).min(columns / 2 + 1));
            port_name(sketch, name, columns.saturating_sub(taken), pos(x, at.y), anchor, size);
        }
    }
    let rows = Bounds::around(left.iter().chain(&right).filter(|(_, name)| !name.is_empty()).map(|(at, _)| *at));
    for (side, y) in [(Side::Top, inner.min.y + HALF_ROW + 2.0), (Side::Bottom, inner.max.y - HALF_ROW - 2.0)] {
        let row = on(side);
        let is_taken = !rows.is_empty() && (rows.min.y - 2.0 * HALF_ROW..rows.max.y + 2.0 * HALF_ROW).contains(&y);
        let has_title = side == Side::Top && matches!(symbol.look, Look::Box(_));
        let pitch = pitch(&row) - 2.0;
        for &(at, name) in row.iter().filter(|_| !is_taken && !has_title) {
            let width = pitch.min(2.0 * (at.x - inner.min.x).min(inner.max.x - at.x) - 2.0);
            port_name(sketch, name, typeset::columns(width, font::SMALL), pos(at.x, y), Anchor::Middle, font::SMALL);
        }
    }
}

fn port_name(sketch: &mut Sketch, name: &str, columns: usize, at: Pos, anchor: Anchor, size: f32) {
    if !name.is_empty() && columns >= name.chars().count().min(3) {
        sketch.text(typeset::elide(name, columns), at, anchor, size, Role::FaintText);
    }
}
