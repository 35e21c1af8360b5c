//! Routes single wires at right angles, among blocks that stay where they are.

mod grid;
mod obstacles;

use petgraph::stable_graph::{EdgeIndex, NodeIndex};
use syncline_model::graph::Scope;
use syncline_model::{ElementId, Place};

use crate::draft::{Draft, outline, wire_geometry};
use crate::symbol::{Stance, Symbol};
use crate::{Bounds, Context, Pos, Side, pos};

/// How far a wire runs straight from a pin.
const STUB: f32 = 12.0;
/// How far around its ends a wire looks for a way: first, and if that finds none that is clear.
const WINDOWS: [f32; 2] = [72.0, 400.0];

/// A pin's position, and the side of its block that it is on.
type End = (Pos, Side);

/// Routes `wires` of `scope` one after the other. Those with an end off the page are left alone.
pub(crate) fn route_wires(context: Context, draft: &mut Draft, owner: ElementId, scope: &Scope, wires: &[EdgeIndex]) {
    let end = |block: NodeIndex, place: &dyn Fn(ElementId) -> Place| {
        let block = &scope.graph[block];
        let stance = Stance::of(draft.get(block.tag.id)?)?;
        let symbol = Symbol::new(context, block)?;
        let pin = *symbol.pins(stance).get(symbol.slot(place(block.tag.id))?)?;
        Some(((pin.position, pin.side), pin.place))
    };
    let job = |&edge: &EdgeIndex| {
        let ((from, to), wire) = (scope.graph.edge_endpoints(edge)?, &scope.graph[edge]);
        let (start, net) = end(from, &|block| Place::Output { block, pin: wire.from_pin })?;
        Some((wire.tag.id, net, start, end(to, &|block| Place::Input { block, pin: wire.to_pin })?.0))
    };
    let mut jobs: Vec<(ElementId, Place, End, End)> = wires.iter().filter_map(job).collect();
    if jobs.is_empty() {
        return;
    }
    // Short wires have the least choice, so they go first.
    jobs.sort_by(|a, b| a.2.0.distance(a.3.0).total_cmp(&b.2.0.distance(b.3.0)));
    let area = Bounds::around(jobs.iter().flat_map(|job| [job.2.0, job.3.0])).expand(WINDOWS[1]);
    let mut obstacles = obstacles::Obstacles::survey(context, draft, scope, area, wires);
    let limits = draft.get(owner).map(outline);
    for (wire, net, start, end) in jobs {
        let mut path = None;
        for margin in WINDOWS {
            let window = Bounds::between(start.0, end.0).expand(margin);
            let Some(found) = grid::search(start, end, net, window, limits, &obstacles.within(window)) else { break };
            path = Some(found.path);
            if found.is_clear {
                break;
            }
        }
        let path = path.unwrap_or_else(|| simple_route(start, end));
        obstacles.add_wire(net, &path);
        draft.set(wire, wire_geometry(path));
    }
}

/// A course between two pins that takes no notice of anything in between.
pub fn simple_route(from: (Pos, Side), to: (Pos, Side)) -> Vec<Pos> {
    const DETOUR: f32 = 32.0;
    let facing = from.1 == to.1.opposite() && (to.0 - from.0).dot(from.1.outward()) > 0.0;
    let stub = if facing { STUB.min((to.0 - from.0).dot(from.1.outward()) / 2.0) } else { STUB };
    let (start, end) = (from.0 + from.1.outward() * stub, to.0 + to.1.outward() * stub);
    let (middle, far) = (start.lerp(end, 0.5), Bounds::between(start, end).max + pos(DETOUR, DETOUR));
    let through_x = |x: f32| vec![from.0, start, pos(x, start.y), pos(x, end.y), end, to.0];
    let through_y = |y: f32| vec![from.0, start, pos(start.x, y), pos(end.x, y), end, to.0];
    let cost = |path: &Vec<Pos>| {
        let steps: Vec<Pos> = path
            .windows(2)
            .filter(|piece| piece[0].distance(piece[1]) > 0.01)
            .map(|piece| piece[1] - piece[0])
            .collect();
        let turn = |pair: &[Pos]| match pair[0].unit().dot(pair[1].unit()) {
            ..-0.5 => 100,
            ..0.5 => 1,
            _ => 0,
        };
        steps.windows(2).map(turn).sum::<u32>()
    };
    let (across, down) = (through_x(middle.x), through_y(middle.y));
    let candidates = [across, down, through_x(end.x), through_x(start.x), through_y(far.y), through_x(far.x)];
    let path = simplify(candidates.into_iter().min_by_key(cost).unwrap_or_default());
    if path.len() < 2 { vec![from.0, to.0] } else { path }
}

/// Drops repeated points, and points in the middle of a straight stretch.
pub(crate) fn simplify(points: Vec<Pos>) -> Vec<Pos> {
    const SAME: f32 = 0.1;
    let mut path: Vec<Pos> = Vec::with_capacity(points.len());
    for point in points {
        if let [.., before, last] = path[..] {
            let stretch = Bounds::around([before, last, point]);
            if stretch.width() < SAME || stretch.height() < SAME {
                path.pop();
            }
        }
        if path.last().is_none_or(|last| last.distance(point) >= SAME) {
            path.push(point);
        }
    }
    path
}
