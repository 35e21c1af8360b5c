//! The shapes of symbols.

use rustc_hash::FxHashMap;
use syncline_model::Name;
use syncline_model::graph::{Definition, Meaning, Rotation};

use super::{CARD_PADDING, COLUMNS, Context, Look, Marker, Outline, Stance, Symbol, boxes, pin_text};
use crate::sketch::{Sketch, Tint, arc, circle, rect};
use crate::{Anchor, Bounds, Detail, Form, LabelKind, Pin, Pos, Role, Side, font, pos, typeset};

/// The most lines of an expression that stand beside its marker.
const TAG_ROWS: usize = 12;
const COMMENT_COLUMNS: usize = 40;

/// What the names that are read and written stand for.
#[derive(Default)]
pub(crate) struct Variables(FxHashMap<Name, Variable>);

#[derive(Clone, Copy, PartialEq)]
enum Variable {
    Port,
    Local,
    Probe,
    Sensor,
    Constant,
}

impl Variables {
    pub fn of(definition: &Definition) -> Self {
        let mut names = FxHashMap::default();
        if let Some(body) = definition.graph() {
            body.visit(definition.tag.id, &mut |_, scope| {
                let kind = |is_probe| if is_probe { Variable::Probe } else { Variable::Local };
                names.extend(scope.locals.iter().map(|local| (local.item.name.name, kind(local.item.is_probe))));
            });
        }
        names.extend(definition.sizes.iter().map(|size| (size.item.name.name, Variable::Constant)));
        names.extend(
            definition.inputs.iter().chain(&definition.outputs).map(|port| (port.item.name.name, Variable::Port)),
        );
        Self(names)
    }

    fn kind(&self, context: Context, name: Name) -> Variable {
        let global = || match context.catalog.resolve(context.package, name).map(|global| &global.meaning) {
            Some(Meaning::Sensor(_)) => Variable::Sensor,
            Some(Meaning::Constant { .. } | Meaning::Enumerator { .. }) => Variable::Constant,
            _ => Variable::Local,
        };
        self.0.get(&name).copied().unwrap_or_else(global)
    }
}

impl Symbol {
    pub fn draw(&self, context: Context, variables: &Variables, stance: Stance, pins: &[Pin]) -> Sketch {
        let mut sketch = Sketch::default();
        let body = self.body(stance);
        match &self.look {
            Look::Tag { marker, text, is_source } => {
                let variable =
                    if let Marker::Variable(name) = marker { Some(variables.kind(context, *name)) } else { None };
                let role = tag_marker(&mut sketch, stance, *marker, variable, *is_source);
                let outward = stance.side(if *is_source { Side::Left } else { Side::Right });
                let lines = typeset::limit(typeset::wrap_expression(text, COLUMNS), TAG_ROWS);
                let corner = beside(body, outward, typeset::extent(&lines, font::NORMAL));
                let bounds = sketch.paragraph(&lines, corner, font::NORMAL, role);
                sketch.label(if variable.is_some() { LabelKind::Name } else { LabelKind::Value }, bounds);
                if !is_source {
                    let lines = typeset::limit(typeset::wrap(&self.comment, COMMENT_COLUMNS), TAG_ROWS);
                    sketch.paragraph(&lines, bounds.at(0.0, 1.0) + pos(0.0, 1.0), font::SMALL, Role::Comment);
                }
                if pins.len() > 1 {
                    sketch.line([stance.upright.at(1.0, 0.0), stance.upright.max].map(|at| stance.place(at)), role);
                }
            }
            Look::Terminator => {
                let centre = stance.upright.centre();
                let place = |points: [Pos; 2]| points.map(|at| stance.place(at));
                sketch.line(place([stance.upright.at(0.0, 0.5), centre]), Role::Wire);
                for (x, half) in [(0.0, 5.0), (3.0, 3.0), (6.0, 1.0)] {
                    sketch.line(place([centre + pos(x, -half), centre + pos(x, half)]), Role::Outline).width(1.2);
                }
            }
            Look::Card { text, tint } => {
                sketch.solid(rect(body, 2.0), *tint).width(1.0);
                let bounds = sketch.paragraph(
                    &card_lines(text, stance.upright),
                    body.min + CARD_PADDING,
                    font::NORMAL,
                    Role::Text,
                );
                sketch.label(LabelKind::Value, bounds);
            }
            Look::Gate { outline, tint, sign, ordered } => {
                gate(&mut sketch, stance, *outline, *tint);
                let size = if sign.chars().count() == 1 { 15.0 } else { font::NORMAL };
                caption(&mut sketch, body, pins, sign, size, None);
                if *ordered && (stance.mirrored || stance.rotation != Rotation::None) {
                    number_operands(&mut sketch, stance, pins);
                }
                boxes::port_names(&mut sketch, self, body.expand(-0.5), pins);
            }
            Look::Switch => {
                switch(&mut sketch, stance, self, pins);
                boxes::port_names(&mut sketch, self, body, pins);
            }
            Look::Strip(text) => {
                sketch.solid(rect(body, 3.0), Tint::PLAIN).width(1.0);
                caption(&mut sketch, body, pins, text, font::NORMAL, Some(LabelKind::Value));
            }
            Look::Box(titled) => boxes::draw(&mut sketch, self, titled, stance, pins),
        }
        pin_text::draw(&mut sketch, self, pins);
        sketch
    }
}

pub(super) fn card_lines(text: &str, stored: Bounds) -> Vec<String> {
    let columns = typeset::columns(stored.width() - 2.0 * CARD_PADDING.x, font::NORMAL);
    typeset::wrap(text, if columns < 12 { COLUMNS } else { columns })
}

/// The corner of a box of `size` that stands outside `side` of `body`.
pub(super) fn beside(body: Bounds, side: Side, size: Pos) -> Pos {
    let reach = (body.size() + size) * 0.5 + pos(3.0, 1.0);
    body.centre() + pos(reach.x * side.outward().x, reach.y * side.outward().y) - size * 0.5
}

/// Writes `text` in the middle of `body`, smaller if it must be, or else outside.
fn caption(sketch: &mut Sketch, body: Bounds, pins: &[Pin], text: &str, size: f32, kind: Option<LabelKind>) {
    if text.is_empty() {
        return;
    }
    let bounds = match typeset::fit_name(text, body.size() - pos(4.0, 0.0), size) {
        Some((lines, size)) => sketch.title(&lines, body.centre(), size),
        None => outside(sketch, body, pins, text, Side::Top, Role::Text),
    };
    if let Some(kind) = kind {
        sketch.label(kind, bounds);
    }
}

/// Writes `text` above or below `body`, clear of the wires that meet that side.
pub(super) fn outside(sketch: &mut Sketch, body: Bounds, pins: &[Pin], text: &str, side: Side, role: Role) -> Bounds {
    const SIZE: f32 = 9.0;
    let extent = pos(font::width(text, SIZE), font::LINE * SIZE);
    let mut corner = beside(body, side, extent);
    if let Some(last) = pins.iter().filter(|pin| pin.side == side).map(|pin| pin.position.x).reduce(f32::max) {
        corner.x = last + 5.0;
    }
    sketch.text(text, corner + extent * 0.5, Anchor::Middle, SIZE, role).bounds()
}

/// Draws the marker of a read or a write, and returns the colour of its text.
fn tag_marker(
    sketch: &mut Sketch,
    stance: Stance,
    marker: Marker,
    variable: Option<Variable>,
    is_source: bool,
) -> Role {
    let (left, right) = (stance.upright.at(0.0, 0.5), stance.upright.at(1.0, 0.5));
    let length = (right.x - left.x).clamp(6.0, 13.0);
    let start = if is_source { right - pos(length, 0.0) } else { left };
    let polygon = |points: &[(f32, f32)]| {
        Form::Polygon(points.iter().map(|&(along, y)| stance.place(start + pos(along * length, y))).collect())
    };
    let pointer = || polygon(&[(0.0, -4.5), (0.58, -4.5), (1.0, 0.0), (0.58, 4.5), (0.0, 4.5)]);
    let diamond = || polygon(&[(0.0, 0.0), (0.5, -5.0), (1.0, 0.0), (0.5, 5.0)]);
    let (form, tint, text) = match (marker, variable) {
        (_, Some(Variable::Port)) => (pointer(), Tint::solid(Role::Port), Role::Text),
        (_, Some(Variable::Sensor)) => (diamond(), Tint::solid(Role::Port), Role::Text),
        (_, Some(Variable::Probe)) => (diamond(), Tint::hollow(Role::Outline), Role::Text),
        (_, Some(Variable::Local)) => (pointer(), Tint::hollow(Role::Outline), Role::Text),
        (Marker::Last, _) => (pointer(), Tint::TEMPORAL, Role::Text),
        (Marker::Signal, _) => (diamond(), Tint::solid(Role::Signal), Role::Signal),
        _ => {
            let role = if marker == Marker::Unparsed { Role::Fault } else { Role::Constant };
            let start = left + pos(1.0, 0.0);
            sketch.line([start, right].map(|at| stance.place(at)), Role::Wire);
            sketch.line([start - pos(0.0, 4.5), start + pos(0.0, 4.5)].map(|at| stance.place(at)), role).width(2.0);
            return role;
        }
    };
    sketch.solid(form, tint).width(1.0);
    text
}

fn gate(sketch: &mut Sketch, stance: Stance, outline: Outline, tint: Tint) {
    let upright = stance.upright;
    let (width, height) = (upright.width(), upright.height());
    let corners = [upright.at(0.0, 1.0), upright.min];
    let points: Vec<Pos> = match outline {
        Outline::Rounded | Outline::Square => {
            sketch.solid(rect(stance.body(), if outline == Outline::Rounded { 9.0 } else { 3.0 }), tint);
            return;
        }
        Outline::Pointed => {
            let shoulder = 1.0 - (8.0 / width.max(16.0));
            corners
                .into_iter()
                .chain([upright.at(shoulder, 0.0), upright.at(1.0, 0.5), upright.at(shoulder, 1.0)])
                .collect()
        }
        Outline::Bullet => {
            let radii = pos((width * 0.55).min(20.0), (height / 2.0).min(32.0));
            let upper = arc(upright.at(1.0, 0.0) + pos(-radii.x, radii.y), radii, -0.25, 0.0);
            let lower = arc(upright.max - radii, radii, 0.0, 0.25).skip(usize::from(radii.y == height / 2.0));
            corners.into_iter().chain(upper).chain(lower).collect()
        }
        Outline::Inverter => {
            let (tail, tip) = (upright.at(0.0, 0.5), upright.at(1.0, 0.5) - pos(6.0, 0.0));
            let base = pos(tail.x.max(tip.x - 18.0), tail.y);
            let wing = pos(0.0, (height / 2.0).min(9.0));
            sketch.solid(Form::Polygon([base + wing, base - wing, tip].map(|at| stance.place(at)).to_vec()), tint);
            sketch.solid(circle(stance.place(tip + pos(3.0, 0.0)), 3.0), tint);
            if base.x > tail.x {
                sketch.line([tail, base].map(|at| stance.place(at)), Role::Wire);
            }
            return;
        }
    };
    sketch.solid(Form::Polygon(points.into_iter().map(|at| stance.place(at)).collect()), tint);
}

/// Once a block is mirrored or turned, its first operand may no longer be the upper one.
fn number_operands(sketch: &mut Sketch, stance: Stance, pins: &[Pin]) {
    let side = stance.side(Side::Left);
    for (pin, number) in pins.iter().filter(|pin| pin.side == side && !pin.is_output()).zip(1..) {
        sketch.text(
            format!("{number}"),
            pin.position - side.outward() * 5.0,
            Anchor::Middle,
            typeset::SMALLEST,
            Role::FaintText,
        );
    }
}

/// A lever that rests on the `then` side, and a dashed rod from the condition.
fn switch(sketch: &mut Sketch, stance: Stance, symbol: &Symbol, pins: &[Pin]) {
    let upright = stance.upright;
    sketch.solid(rect(stance.body(), 3.0), Tint::PLAIN);
    let operands = symbol.places(Side::Left).max(2) as f32;
    let middle_of_half = (operands / 2.0 + 1.0) / 2.0 / (operands + 1.0);
    let contact_x = (14.0 / upright.width().max(28.0)).min(0.5);
    let [then, otherwise] = [middle_of_half, 1.0 - middle_of_half].map(|down| upright.at(contact_x, down));
    let pivot = upright.at(1.0, 0.5) - pos((upright.width() * 0.2).min(12.0), 0.0);
    sketch.line([then, pivot, upright.at(1.0, 0.5)].map(|at| stance.place(at)), Role::Outline).width(1.3);
    if let Some(condition) = pins.first() {
        let along = ((upright.centre().x - then.x) / (pivot.x - then.x).max(1.0)).clamp(0.0, 1.0);
        sketch.line([condition.position, stance.place(then.lerp(pivot, along))], Role::FaintText).dashed(true);
    }
    for contact in [then, otherwise, pivot] {
        sketch.fill(circle(stance.place(contact), 1.7), Role::Outline).detail(Detail::Full);
    }
}
