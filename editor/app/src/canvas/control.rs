//! Puts new states, transitions and forks on the page.

use syncline_diagram::{self as diagram, Bounds, Pos, STATE_SIZE, pos};
use syncline_model::ElementId;
use syncline_model::edit::{Edit, Refusal};
use syncline_model::graph::{Display, Geometry, TransitionKind};

use crate::workspace::draft::{Drawing, snap};
use crate::workspace::lookup::{self, Link};

/// From the corner of a new automaton to that of its first state.
pub const FIRST_STATE: Pos = pos(32.0, 48.0);

/// The box of a new state whose middle is near `centre`.
pub fn state_at(centre: Pos) -> Bounds {
    Bounds::new(snap(centre - STATE_SIZE * 0.5), STATE_SIZE)
}

pub fn add_state(drawing: &mut Drawing, automaton: ElementId, bounds: Bounds) -> Result<ElementId, Refusal> {
    let state = drawing.draft.create(Edit::AddState { automaton })?;
    drawing.put(state, Geometry::Container { bounds: bounds.into(), display: Display::Embedded })?;
    drawing.enclose(&[state])?;
    Ok(state)
}

/// Draws the new `automaton`, which has one state, with room for a few more. Returns the state.
pub fn frame_automaton(
    drawing: &mut Drawing,
    automaton: ElementId,
    corner: Pos,
    is_nested: bool,
) -> Result<ElementId, Refusal> {
    let mut state = None;
    drawing.read(|_, operator| {
        operator.definition.for_each_element(&mut |element, holder| {
            state = state.or((holder == automaton).then(|| element.tag().id));
        });
    })?;
    let state = state.ok_or_else(|| Refusal::new("the automaton has no state"))?;
    let size = if is_nested {
        STATE_SIZE + FIRST_STATE + pos(32.0, 24.0)
    } else {
        pos(STATE_SIZE.x * 2.0 + 200.0, STATE_SIZE.y + 120.0)
    };
    let corner = snap(corner);
    drawing.put(automaton, Geometry::Frame { bounds: Bounds::new(corner, size).into() })?;
    let bounds = Bounds::new(corner + FIRST_STATE, STATE_SIZE).into();
    drawing.put(state, Geometry::Container { bounds, display: Display::Embedded })?;
    Ok(state)
}

/// `from` is a state, or a transition that ends in a fork.
pub fn add_transition(drawing: &mut Drawing, from: ElementId, to: ElementId) -> Result<ElementId, Refusal> {
    let leaves_fork = links(drawing)?.iter().any(|link| link.transition == from);
    let kind = if leaves_fork { TransitionKind::Branch } else { TransitionKind::Strong };
    let transition = drawing.draft.create(Edit::AddTransition { from, to, kind })?;
    route_transition(drawing, transition)?;
    Ok(transition)
}

/// Gives a transition a fresh course between its ends.
pub fn route_transition(drawing: &mut Drawing, transition: ElementId) -> Result<(), Refusal> {
    let links = links(drawing)?;
    let ends = links.iter().find(|link| link.transition == transition).and_then(|link| link.from.zip(link.to));
    let Some((from, to)) = ends else { return Ok(()) };
    let parallel = links.iter().filter(|link| link.transition != transition && link.from.zip(link.to) == ends).count();
    let geometry = diagram::transition_between(end_box(drawing, from)?, end_box(drawing, to)?, parallel);
    drawing.put(transition, geometry)
}

/// Puts a fork half way along a transition.
pub fn fork(drawing: &mut Drawing, transition: ElementId) -> Result<(), Refusal> {
    let scene = drawing.scene_of(&[transition])?;
    let path = scene.item(transition).map_or(&[][..], |item| &item.path);
    let (Some(&start), Some(&middle)) = (path.first(), path.get(path.len() / 2)) else { return Ok(()) };
    let middle = if path.len() == 2 { start.lerp(middle, 0.5) } else { middle };
    let branch = drawing.draft.create(Edit::Fork(transition))?;
    drawing.put(
        transition,
        diagram::transition_between(Bounds::between(start, start), Bounds::between(middle, middle), 0),
    )?;
    route_transition(drawing, branch)
}

fn links(drawing: &Drawing) -> Result<Vec<Link>, Refusal> {
    drawing.read(|_, operator| lookup::links(&operator.definition))
}

/// The box of a state, or the point of a fork.
fn end_box(drawing: &Drawing, end: ElementId) -> Result<Bounds, Refusal> {
    match drawing.geometry(end) {
        Some(Geometry::Transition { points, .. }) => Ok(Bounds::around(points.last().map(|&point| point.into()))),
        _ => drawing.body(end),
    }
}
