//! Lays out one connected set of blocks from left to right, and routes its wires at right angles.
//!
//! 1. [`lanes`] puts the blocks in layers, and gives a net one lane through each layer that it passes.
//! 2. The layers are ordered, and the heights are chosen that make most wires straight.
//! 3. [`channel`] gives the nets between two layers their vertical trunks.
//! 4. [`compact`] moves blocks and trunks together as far as their heights allow, so layers need not line up.
//!
//! All lengths are in stored units.

mod channel;
mod compact;
mod lanes;

use syncline_model::graph::Point;

use super::layered::longest_affordable;
use crate::UNITS_PER_PIXEL;
use lanes::LoopSide;

const PIXEL: i64 = UNITS_PER_PIXEL as i64;
const MOST_LANES: usize = 1_000_000;

/// The room that a block needs, with its labels and the bends of wires to its top and bottom pins.
#[derive(Clone, Debug, Default)]
pub struct Node {
    pub width: i64,
    pub height: i64,
    /// The room to leave above and below it.
    pub clearance: i64,
    /// Loops are best led back into it.
    pub is_delay: bool,
    /// If it has two connections coming in, they may change places.
    pub commutes: bool,
}

/// Where a wire crosses the left or the right side of a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Port {
    pub node: usize,
    /// From the node's top.
    pub y: i64,
}

#[derive(Clone, Copy, Debug)]
pub struct Connection {
    pub from: Port,
    pub to: Port,
}

#[derive(Default)]
pub struct Drawing {
    /// The top left corner of each node.
    pub corners: Vec<Point>,
    /// The nodes whose two inputs have changed places.
    pub flipped: Vec<usize>,
    /// The bends of each connection.
    pub bends: Vec<Vec<Point>>,
    /// As the ordering of the layers reckons them.
    crossings: usize,
}

/// A small diagram is drawn in several ways, and the best is kept.
pub fn draw(nodes: &[Node], connections: &[Connection]) -> Drawing {
    const MOST_TO_TRY: usize = 120;
    let ranks = lanes::layers(nodes, connections);
    let spans = connections.iter().map(|wire| ranks[wire.from.node].abs_diff(ranks[wire.to.node]));
    let longest = longest_affordable(spans, MOST_LANES);
    if longest < usize::MAX {
        return without_lanes_beyond(longest, nodes, connections, &ranks);
    }
    let try_with =
        |ranks: &[usize], side| attempt(nodes, connections, lanes::Lanes::new(nodes, connections, ranks, side));
    let (mut best, mut side) = (try_with(&ranks, LoopSide::Below), LoopSide::Below);
    let is_small = nodes.len() <= MOST_TO_TRY;
    if is_small && connections.iter().any(|wire| ranks[wire.from.node] >= ranks[wire.to.node]) {
        let above = try_with(&ranks, LoopSide::Above);
        if above.1 < best.1 {
            (best, side) = (above, LoopSide::Above);
        }
    }
    for most_wires in [usize::MAX, 1] {
        if is_small && best.0.crossings > 0 {
            let apart = try_with(&with_ends_apart(&ranks, connections, most_wires), side);
            best = std::cmp::min_by_key(best, apart, |attempt| attempt.1);
        }
    }
    best.0
}

/// Connections that span more than `longest` layers take the direct way, over whatever lies between.
fn without_lanes_beyond(longest: usize, nodes: &[Node], connections: &[Connection], ranks: &[usize]) -> Drawing {
    let is_short = |wire: &Connection| ranks[wire.from.node].abs_diff(ranks[wire.to.node]) <= longest;
    let short: Vec<Connection> = connections.iter().copied().filter(is_short).collect();
    let (mut drawing, _) = attempt(nodes, &short, lanes::Lanes::new(nodes, &short, ranks, LoopSide::Below));
    let mut routed = std::mem::take(&mut drawing.bends).into_iter();
    let direct = |wire: &Connection| {
        let x = narrow(i64::from(drawing.corners[wire.to.node].x) - 12 * PIXEL);
        [wire.from, wire.to]
            .map(|port| Point { x, y: narrow(i64::from(drawing.corners[port.node].y) + port.y) })
            .to_vec()
    };
    drawing.bends = connections
        .iter()
        .map(|wire| if is_short(wire) { routed.next().unwrap_or_default() } else { direct(wire) })
        .collect();
    drawing
}

/// Gives the nodes where wires only start, or only end, layers of their own, so that other wires can pass between them.
/// A node with more than `most_wires` does not count as such an end.
fn with_ends_apart(ranks: &[usize], connections: &[Connection], most_wires: usize) -> Vec<usize> {
    let (mut inputs, mut outputs) = (vec![0; ranks.len()], vec![0; ranks.len()]);
    for Connection { from, to } in connections {
        outputs[from.node] += 1;
        inputs[to.node] += 1;
    }
    let offset = |node: usize| match (inputs[node], outputs[node]) {
        (wires, 0) if wires <= most_wires => 0,
        (0, wires) if wires <= most_wires => 2,
        _ => 1,
    };
    let spread: Vec<usize> = (0..ranks.len()).map(|node| 3 * ranks[node] + offset(node)).collect();
    let mut used = spread.clone();
    used.sort_unstable();
    used.dedup();
    spread.iter().map(|rank| used.partition_point(|other| other < rank)).collect()
}

/// A drawing, and how bad it is.
fn attempt(nodes: &[Node], connections: &[Connection], mut lanes: lanes::Lanes) -> (Drawing, i64) {
    const CROSSING: i64 = 160 * PIXEL;
    const TRUNK: i64 = 16 * PIXEL;
    let (layers, crossings) = lanes.graph.order();
    let flipped = lanes.uncross(&layers);
    let top = lanes.heights(nodes, &layers);
    let y = |port: Port| top[port.node] + port.y;

    let mut trunks = Vec::new();
    let mut trunks_of = vec![channel::Passage::Straight; lanes.links.len()];
    let mut pieces = Vec::new();
    for (layer, links) in layers.iter().zip(&lanes.links_after) {
        pieces.extend(layer.iter().filter(|&&node| node < nodes.len()).map(|&node| compact::Piece::Node(node)));
        let ends = |ports: &[Port]| ports.iter().map(|&port| y(port)).collect();
        let nets: Vec<_> = links.iter().map(|&link| &lanes.links[link]).collect();
        let nets: Vec<_> = nets.iter().map(|link| channel::Net::new(ends(&link.left), ends(&link.right))).collect();
        let first = trunks.len();
        for (&link, passage) in links.iter().zip(channel::route(&nets, &mut trunks)) {
            trunks_of[link] = passage;
        }
        pieces.extend((first..trunks.len()).map(compact::Piece::Trunk));
    }

    // Each connection as the trunks that it takes, with the height at which it leaves each.
    let courses: Vec<Vec<(usize, i64)>> = (0..connections.len())
        .map(|connection| {
            let mut course = Vec::new();
            for step in lanes.steps(connection) {
                trunks_of[step.link].follow(step.enters_left, step.leaves_left, y(step.exit), &mut course);
            }
            course
        })
        .collect();

    let (node_x, trunk_x) = compact::place(nodes, &top, &trunks, &pieces, connections, &courses);
    let point = |x: i64, y: i64| Point { x: narrow(x), y: narrow(y) };
    let bends = connections.iter().zip(&courses).map(|(connection, course)| {
        let mut level = y(connection.from);
        let turn = |&(trunk, exit): &(usize, i64)| {
            [point(trunk_x[trunk], std::mem::replace(&mut level, exit)), point(trunk_x[trunk], exit)]
        };
        course.iter().flat_map(turn).collect()
    });
    let corners = node_x.iter().zip(&top).map(|(&x, &y)| point(x, y)).collect();
    let detours: i64 = trunks.iter().map(|trunk| trunk.bottom - trunk.top + TRUNK).sum();
    (Drawing { corners, flipped, bends: bends.collect(), crossings }, crossings as i64 * CROSSING + detours)
}

fn narrow(length: i64) -> i32 {
    length.clamp(i32::MIN.into(), i32::MAX.into()) as i32
}
