//! Draws automata: their frames, states and transitions.

use petgraph::stable_graph::NodeIndex;
use syncline_model::ast::Entry;
use syncline_model::graph::{Automaton, Display, Geometry, Scope, State, Transition, TransitionKind, Vertex};
use syncline_model::{ElementId, Name};

use super::build::{Builder, Site};
use super::{ItemKind, LabelKind, TITLE_BAND, listing};
use crate::draft::outline;
use crate::sketch::{Sketch, Tint, arc, circle, diamond, rect};
use crate::transition::{Caption, Curve, transition_between};
use crate::{Anchor, Bounds, Context, Detail, Form, Pos, Role, font, pos, print, typeset};

const STATE_RADIUS: f32 = 8.0;
const BADGE: f32 = 5.5;
const ARROWHEAD: f32 = 9.0;

impl Builder<'_> {
    pub(super) fn automaton(&mut self, element: ElementId, automaton: &Automaton, site: Site) {
        let Some(&Geometry::Frame { bounds }) = self.geometry(element) else { return };
        let states = automaton.states().filter_map(|(_, state)| self.geometry(state.tag.id)).map(outline);
        let sketch = frame(bounds.into(), "automaton", automaton.name, states);
        self.add(element, ItemKind::Automaton, site, bounds.into(), sketch);
        let site = site.inside(element);
        for (_, state) in automaton.states() {
            let Some(&Geometry::Container { bounds, display }) = self.geometry(state.tag.id) else { continue };
            if self.wants(state.tag.id) {
                self.add(
                    state.tag.id,
                    ItemKind::State,
                    site,
                    bounds.into(),
                    draw_state(self.context, state, bounds.into(), display),
                );
            }
            self.content(state.tag.id, &state.scope, display);
        }
        for from in automaton.graph.node_indices() {
            for ((edge, to), rank) in automaton.outgoing(from).into_iter().zip(1..) {
                let transition = &automaton.graph[edge];
                let curve = self.wants(transition.tag.id).then(|| self.curve(automaton, transition, from, to));
                let Some(curve) = curve.flatten() else { continue };
                let path = curve.path();
                let mut sketch = draw_transition(transition, rank, &automaton.graph[to], &curve, &path);
                Caption::new(self.context, transition, curve.label_room()).draw(&mut sketch, &curve, &path);
                let body = Bounds::around(path.iter().copied());
                if let Some(item) = self.add(transition.tag.id, ItemKind::Transition, site, body, sketch) {
                    item.path = path;
                }
            }
        }
    }

    /// The stored course of a transition, or a plain one where it has none.
    fn curve(&self, automaton: &Automaton, transition: &Transition, from: NodeIndex, to: NodeIndex) -> Option<Curve> {
        let state_box = |vertex: NodeIndex| match &automaton.graph[vertex] {
            Vertex::State(state) => match self.geometry(state.tag.id)? {
                Geometry::Container { bounds, .. } => Some(Bounds::from(*bounds)),
                _ => None,
            },
            _ => None,
        };
        let stored = self.geometry(transition.tag.id).and_then(Curve::of);
        let mut curve = stored.or_else(|| Curve::of(&transition_between(state_box(from)?, state_box(to)?, 0)))?;
        curve.land(state_box(from), state_box(to));
        Some(curve)
    }
}

/// The frame of an automaton, an if block or a when block. Its title stands on it where `contents` leave no room in it.
pub(super) fn frame(
    body: Bounds,
    keyword: &str,
    name: Option<Name>,
    mut contents: impl Iterator<Item = Bounds>,
) -> Sketch {
    let mut sketch = Sketch::default();
    sketch.solid(rect(body, 4.0), Tint { fill: Role::FrameFill, outline: Role::FrameOutline }).width(1.0).dashed(true);
    let width = font::width(keyword, font::SMALL) + name.map_or(0.0, |name| font::width(&name, font::NORMAL) + 5.0);
    let mut at = body.min + pos(6.0, 8.5);
    if contents.any(|content| content.overlaps(Bounds::new(body.min, pos(width + 8.0, 15.5)))) {
        at.y = body.min.y;
        sketch.fill(rect(Bounds::new(at - pos(2.0, 1.0), pos(width + 4.0, 2.0)), 0.0), Role::FrameFill);
    }
    let after = sketch.text(keyword, at, Anchor::Start, font::SMALL, Role::FaintText).bounds().at(1.0, 0.5);
    if let Some(name) = name {
        let shape = sketch.text(name.as_str(), after + pos(5.0, 0.0), Anchor::Start, font::NORMAL, Role::Text);
        let bounds = shape.detail(Detail::Symbol).bounds();
        sketch.label(LabelKind::Name, bounds);
    }
    sketch
}

fn draw_state(context: Context, state: &State, body: Bounds, display: Display) -> Sketch {
    let mut sketch = Sketch::default();
    let radius = STATE_RADIUS.min(body.width() / 2.0).min(body.height() / 2.0);
    let band = (TITLE_BAND - 2.0).min(body.height() - radius).max(radius);
    sketch.fill(rect(body, radius), Role::StateFill);
    let corners = arc(body.min + pos(radius, radius), pos(radius, radius), 0.5, 0.75).chain(arc(
        body.at(1.0, 0.0) + pos(-radius, radius),
        pos(radius, radius),
        0.75,
        1.0,
    ));
    let header = corners.chain([body.at(1.0, 0.0), body.min].map(|corner| corner + pos(0.0, band + 0.1)));
    sketch.fill(Form::Polygon(header.collect()), Role::StateHeader).detail(Detail::Outline);
    sketch
        .stroke(rect(body, radius), Role::StateOutline)
        .width(if state.is_initial { 2.8 } else { 1.2 })
        .detail(Detail::Outline);
    if state.is_final && body.width().min(body.height()) > 8.0 {
        sketch.stroke(rect(body.expand(-3.2), (radius - 3.0).max(0.0)), Role::StateOutline);
    }

    let room = pos(body.width() - 8.0, band + 2.0);
    let size = typeset::fitting_size(&state.name, room, font::TITLE).unwrap_or(typeset::SMALLEST);
    let lines = typeset::limit(typeset::break_name(&state.name, typeset::columns(room.x, size).max(4)), 2);
    let at = body.at(0.5, 0.0) + pos(0.0, band / 2.0 + if state.is_final { 1.8 } else { 0.8 });
    let bounds = sketch.title(&lines, at, size);
    sketch.label(LabelKind::Name, bounds);
    hidden_content(context, &mut sketch, &state.scope, Bounds::between(body.min + pos(0.0, band), body.max), display);
    sketch
}

/// Shows content that is not drawn in `room`: as text, or by the mark of a page of its own.
pub(super) fn hidden_content(context: Context, sketch: &mut Sketch, scope: &Scope, room: Bounds, display: Display) {
    match display {
        Display::Text => listing::in_box(sketch, &print::scope(context, scope), room),
        Display::Embedded if scope.diagrams.is_empty() => {}
        Display::Embedded | Display::Split => {
            let tint = Tint { fill: Role::StateFill, outline: Role::FaintText };
            for offset in [pos(-17.0, -16.0), pos(-20.0, -13.0)] {
                sketch.solid(rect(Bounds::new(room.max + offset, pos(11.0, 8.0)), 1.0), tint).width(0.9);
            }
        }
    }
}

fn draw_transition(transition: &Transition, rank: usize, target: &Vertex, curve: &Curve, path: &[Pos]) -> Sketch {
    let mut sketch = Sketch::default();
    for form in curve.forms() {
        sketch.stroke(form, Role::Transition).width(1.2).detail(Detail::Outline);
    }
    let backwards: Vec<Pos> = path.iter().rev().copied().collect();
    let end = along(&backwards, 0.0);
    match target {
        Vertex::Fork => {
            sketch.solid(circle(end, 3.0), Tint::solid(Role::Transition));
        }
        Vertex::State(_) | Vertex::Nowhere(_) => {
            let back = if transition.entry == Entry::Resume { 2.0 * BADGE } else { 0.0 };
            let tip = along(&backwards, back);
            sketch.arrowhead(tip, (tip - along(&backwards, back + ARROWHEAD)).unit(), ARROWHEAD, Role::Transition);
            if transition.entry == Entry::Resume {
                let centre = along(&backwards, BADGE);
                sketch.solid(circle(centre, BADGE), Tint::hollow(Role::Transition)).width(1.0);
                sketch.text("H", centre, Anchor::Middle, font::SMALL, Role::Text);
            }
        }
    }
    if let Vertex::Nowhere(name) = target {
        sketch.text(name.map_or("?", Name::as_str), end + pos(0.0, 8.0), Anchor::Middle, font::NORMAL, Role::Fault);
    }
    badge(&mut sketch, transition.kind, rank, path);
    sketch
}

/// The mark at the start of a transition, which tells its kind and holds its priority.
fn badge(sketch: &mut Sketch, kind: TransitionKind, rank: usize, path: &[Pos]) {
    let leaves_fork = matches!(kind, TransitionKind::Branch | TransitionKind::Else);
    let centre = along(path, if leaves_fork { 20.0 } else { BADGE + 0.5 });
    let (form, tint, text) = match kind {
        TransitionKind::Strong => (circle(centre, BADGE), Tint::solid(Role::Strong), Role::Background),
        TransitionKind::Weak => (circle(centre, BADGE), Tint::hollow(Role::Weak), Role::Weak),
        TransitionKind::Synchro => (diamond(centre, 1.3 * BADGE), Tint::solid(Role::Synchro), Role::Background),
        TransitionKind::Branch | TransitionKind::Else => {
            (rect(Bounds::centred(centre, pos(10.0, 10.0)), 2.0), Tint::hollow(Role::FaintText), Role::FaintText)
        }
    };
    let bounds = sketch.solid(form, tint).bounds();
    sketch.text(
        rank.to_string(),
        centre,
        Anchor::Middle,
        if rank < 10 { font::SMALL } else { typeset::SMALLEST },
        text,
    );
    sketch.label(LabelKind::Priority, bounds);
}

/// The point at `distance` along `path`, or its end.
fn along(path: &[Pos], mut distance: f32) -> Pos {
    for piece in path.windows(2) {
        let length = piece[0].distance(piece[1]);
        if distance < length {
            return piece[0].lerp(piece[1], distance / length);
        }
        distance -= length;
    }
    path.last().copied().unwrap_or_default()
}
