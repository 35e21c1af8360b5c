//! What moving and reshaping do to a page. Each function returns new placements, and changes nothing itself.

use petgraph::Direction;
use petgraph::stable_graph::NodeIndex;
use petgraph::visit::{EdgeRef, IntoEdgeReferences};
use rustc_hash::{FxHashMap, FxHashSet};
use syncline_model::ElementId;
use syncline_model::graph::{Automaton, BlockKind, Element, Geometry, Operator, Vertex};

use crate::draft::{Draft, outline, translate};
use crate::route::{route_wires, simplify};
use crate::transition::Curve;
use crate::{Bounds, Context, Placements, Pos, pos, transition_between};

/// Routes the wires of the blocks in `moved`, the wires in `moved`, and those with no placement, around the blocks of
/// the page. The operator already holds the new places of the blocks. Transitions with no placement get one too.
pub fn reroute(context: Context, operator: &Operator, diagram: ElementId, moved: &[ElementId]) -> Placements {
    settle(context, operator, Draft::new(&operator.layout, diagram), &moved.iter().copied().collect())
}

/// Moves `elements` with all that is drawn in them. Wires and transitions follow. To move a transition that ends at a
/// fork is to move the fork.
pub fn move_by(
    context: Context,
    operator: &Operator,
    diagram: ElementId,
    elements: &[ElementId],
    delta: Pos,
) -> Placements {
    let chosen: FxHashSet<ElementId> = elements.iter().copied().collect();
    let mut draft = Draft::new(&operator.layout, diagram);
    for (_, scope) in draft.scopes(operator) {
        for block in scope.graph.node_weights() {
            move_chosen(&mut draft, Element::Block(block), &chosen, delta);
        }
        for wire in scope.graph.edge_references() {
            if [wire.source(), wire.target()].iter().all(|&end| draft.is_changed(scope.graph[end].tag.id)) {
                shift(&mut draft, wire.weight().tag.id, delta);
            }
        }
    }
    settle(context, operator, draft, &FxHashSet::default())
}

fn move_chosen(draft: &mut Draft, element: Element, chosen: &FxHashSet<ElementId>, delta: Pos) {
    let id = element.tag().id;
    let is_chosen = chosen.contains(&id);
    match element {
        Element::Transition { to: Vertex::Fork | Vertex::Nowhere(_), .. } if is_chosen => {
            if let Some(mut curve) = draft.before(id).and_then(Curve::of) {
                curve.shift_ends(Pos::default(), delta);
                draft.set(id, curve.geometry());
            }
        }
        Element::Block(_) | Element::State(_) | Element::Action(_) if is_chosen => {
            shift(draft, id, delta);
            element.visit(&mut |inner, _| shift(draft, inner.tag().id, delta));
        }
        Element::Block(_) | Element::Decision(_) | Element::Case(_) => {
            if is_chosen {
                shift(draft, id, delta);
            }
            element.for_each_child(&mut |child| move_chosen(draft, child, chosen, delta));
        }
        _ => {}
    }
}

fn shift(draft: &mut Draft, element: ElementId, delta: Pos) {
    if let Some(mut geometry) = draft.before(element).cloned() {
        translate(&mut geometry, delta.into());
        draft.set(element, geometry);
    }
}

/// Gives one element a new geometry, as resizing, flipping or turning does. Wires and transitions follow.
pub fn reshape(
    context: Context,
    operator: &Operator,
    diagram: ElementId,
    element: ElementId,
    geometry: Geometry,
) -> Placements {
    let mut draft = Draft::new(&operator.layout, diagram);
    draft.set(element, geometry);
    settle(context, operator, draft, &FxHashSet::default())
}

/// Brings wires and transitions in line with the changes of `draft`, and with the elements in `stale`.
pub(crate) fn settle(
    context: Context,
    operator: &Operator,
    mut draft: Draft,
    stale: &FxHashSet<ElementId>,
) -> Placements {
    for (owner, scope) in draft.scopes(operator) {
        let has_moved = |block: NodeIndex| {
            draft.is_changed(scope.graph[block].tag.id) || stale.contains(&scope.graph[block].tag.id)
        };
        let wires = scope.graph.edge_references().filter(|wire| {
            let id = wire.weight().tag.id;
            !draft.is_changed(id)
                && (stale.contains(&id)
                    || has_moved(wire.source())
                    || has_moved(wire.target())
                    || draft.get(id).is_none())
        });
        let wires: Vec<_> = wires.map(|wire| wire.id()).collect();
        route_wires(context, &mut draft, owner, scope, &wires);
        for block in scope.graph.node_weights() {
            if let BlockKind::Automaton(automaton) = &block.kind {
                follow_states(&mut draft, automaton);
            }
        }
    }
    draft.finish()
}

fn follow_states(draft: &mut Draft, automaton: &Automaton) {
    let state_id = |vertex: NodeIndex| match &automaton.graph[vertex] {
        Vertex::State(state) => Some(state.tag.id),
        _ => None,
    };
    let incoming =
        |fork: NodeIndex| Some(automaton.graph.edges_directed(fork, Direction::Incoming).next()?.weight().tag.id);
    let mut parallel = FxHashMap::<_, usize>::default();
    for edge in automaton.graph.edge_references() {
        let (id, from, to) = (edge.weight().tag.id, edge.source(), edge.target());
        let earlier = *parallel.entry((from, to)).and_modify(|count| *count += 1).or_default();
        let now = |vertex: NodeIndex| match state_id(vertex) {
            Some(state) => draft.get(state).map(outline),
            None => Some(Bounds::around([Curve::of(draft.get(incoming(vertex)?)?)?.end()])),
        };
        let Some(mut curve) = draft.get(id).and_then(Curve::of) else {
            if let (Some(from), Some(to)) = (now(from), now(to)) {
                draft.set(id, transition_between(from, to, earlier));
            }
            continue;
        };
        let old = draft.before(id).and_then(Curve::of).unwrap_or_else(|| curve.clone());
        // An end stays at the same share of its state's sides.
        let moved_end = |vertex: NodeIndex, old_end: Pos| match state_id(vertex) {
            Some(state) => {
                let (was, is) = (outline(draft.before(state).filter(|_| draft.is_changed(state))?), now(vertex)?);
                let offset = old_end - was.min;
                Some(is.at(offset.x / was.width().max(1.0), offset.y / was.height().max(1.0)))
            }
            None if vertex == from && incoming(vertex).is_some_and(|id| draft.is_changed(id)) => Some(now(vertex)?.min),
            None => None,
        };
        let gap = |vertex, old_end, end: Pos| moved_end(vertex, old_end).map_or(Pos::default(), |wanted| wanted - end);
        let (start, end) = (gap(from, old.start(), curve.start()), gap(to, old.end(), curve.end()));
        let is_fresh = draft.is_changed(id) && draft.before(id).is_none();
        if !is_fresh && start.length() + end.length() > 0.5 {
            curve.shift_ends(start, end);
            if let (Some(from), Some(to)) = (now(from), now(to))
                && curve.enters(from, to)
            {
                draft.set(id, transition_between(from, to, earlier));
            } else {
                draft.set(id, curve.geometry());
            }
        }
    }
}

/// The course of a wire whose piece from `path[piece]` to the next point is dragged sideways to `to`. The ends stay,
/// with a short stub where a piece at an end is dragged.
pub fn drag_segment(path: &[Pos], piece: usize, to: Pos) -> Vec<Pos> {
    const STUB: f32 = 12.0;
    let Some(&[start, end]) = path.get(piece..piece + 2) else { return path.to_vec() };
    let stub = (end - start).unit() * STUB.min(start.distance(end) / 3.0);
    let is_level = (end.x - start.x).abs() >= (end.y - start.y).abs();
    let dragged = |point: Pos| if is_level { pos(point.x, to.y) } else { pos(to.x, point.y) };
    let before = if piece == 0 { vec![start, start + stub, dragged(start + stub)] } else { vec![dragged(start)] };
    let after = if piece + 2 == path.len() { vec![dragged(end - stub), end - stub, end] } else { vec![dragged(end)] };
    simplify([&path[..piece], &before, &after, &path[piece + 2..]].concat())
}
