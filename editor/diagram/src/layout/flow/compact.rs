//! Chooses the horizontal positions. Pieces that share a height keep their order, so no wire comes to cross anything
//! new, and within that limit wires are made as short as they can be.

use std::collections::BTreeMap;

use super::channel::Span;
use super::{Connection, Node, PIXEL};
use crate::layout::layered::Solver;

const BETWEEN_NODES: i64 = 28 * PIXEL;
const BESIDE_TRUNK: i64 = 14 * PIXEL;
const BETWEEN_TRUNKS: i64 = 8 * PIXEL;
/// How far beyond its ends a trunk keeps others away.
const TRUNK_CLEARANCE: i64 = 3 * PIXEL;

#[derive(Clone, Copy)]
pub enum Piece {
    Node(usize),
    Trunk(usize),
}

/// The left sides of the nodes, and the places of the trunks. `pieces` go from left to right.
pub fn place(
    nodes: &[Node],
    tops: &[i64],
    trunks: &[Span],
    pieces: &[Piece],
    connections: &[Connection],
    courses: &[Vec<(usize, i64)>],
) -> (Vec<i64>, Vec<i64>) {
    let mut solver = Solver::new(nodes.len() + trunks.len());
    let mut skyline = Skyline::default();
    for &piece in pieces {
        let (point, top, bottom, margin) = match piece {
            Piece::Node(node) => (node, tops[node], tops[node] + nodes[node].height, nodes[node].clearance),
            Piece::Trunk(trunk) => (nodes.len() + trunk, trunks[trunk].top, trunks[trunk].bottom, TRUNK_CLEARANCE),
        };
        for before in skyline.cover(top - margin, bottom + margin, point) {
            let gap = match (nodes.get(before), piece) {
                (Some(node), Piece::Node(_)) => node.width + BETWEEN_NODES,
                (Some(node), Piece::Trunk(_)) => node.width + BESIDE_TRUNK,
                (None, Piece::Node(_)) => BESIDE_TRUNK,
                (None, Piece::Trunk(_)) => BETWEEN_TRUNKS,
            };
            solver.require(before, point, gap);
        }
    }
    // Blocks of one width that follow each other in a layer are most likely alike, and look best in line.
    for pair in pieces.windows(2) {
        if let [Piece::Node(above), Piece::Node(below)] = *pair
            && nodes[above].width == nodes[below].width
            && tops[above] < tops[below]
        {
            solver.align(above, below, 0, 20);
        }
    }
    let mut stretches = Vec::new();
    for (connection, course) in connections.iter().zip(courses) {
        let mut from = connection.from.node;
        for to in course.iter().map(|(trunk, _)| nodes.len() + trunk).chain([connection.to.node]) {
            stretches.push((std::mem::replace(&mut from, to), to));
        }
    }
    stretches.sort_unstable();
    stretches.dedup();
    for (from, to) in stretches {
        // A trunk that could stand anywhere stands by its targets.
        solver.align(from, to, 0, if to < nodes.len() { 9 } else { 8 });
    }
    let mut node_x = solver.solve();
    let trunk_x = node_x.split_off(nodes.len());
    (node_x, trunk_x)
}

/// The rightmost piece so far at each height. An entry holds from its key to the next.
#[derive(Default)]
struct Skyline(BTreeMap<i64, Option<usize>>);

impl Skyline {
    fn at(&self, y: i64) -> Option<usize> {
        self.0.range(..=y).next_back().and_then(|(_, piece)| *piece)
    }

    /// Puts `piece` in front of the heights from `top` to just before `bottom`, and returns what was there.
    fn cover(&mut self, top: i64, bottom: i64, piece: usize) -> Vec<usize> {
        let below = self.at(bottom);
        let mut covered = Vec::from_iter(self.at(top));
        covered.extend(self.0.extract_if(top..bottom, |_, _| true).filter_map(|(_, piece)| piece));
        self.0.insert(bottom, below);
        self.0.insert(top, Some(piece));
        covered.sort_unstable();
        covered.dedup();
        covered
    }
}
