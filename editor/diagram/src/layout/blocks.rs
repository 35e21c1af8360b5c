//! Arranges blocks of one scope: each connected set by itself, and the sets in columns.

use petgraph::stable_graph::NodeIndex;
use petgraph::unionfind::UnionFind;
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashMap;
use syncline_model::Place;
use syncline_model::graph::{Block, BlockKind, Scope};

use super::plan::Planner;
use super::wired::{self, Link};
use super::{Arrangement, bulk};
use crate::{Pos, on_grid, pos};

const BETWEEN_COLUMNS: f32 = 48.0;
/// A column is filled to at least this height before another is begun.
const LEAST_COLUMN: f32 = 480.0;

impl Planner<'_> {
    pub(super) fn blocks(&mut self, scope: &Scope, members: &[NodeIndex]) -> Arrangement {
        let member_of: FxHashMap<NodeIndex, usize> = members.iter().copied().zip(0..).collect();
        let mut sets = UnionFind::<usize>::new(members.len());
        let mut links = Vec::new();
        for (from, &index) in members.iter().enumerate() {
            for edge in scope.graph.edges(index) {
                let Some(&to) = member_of.get(&edge.target()) else { continue };
                let (wire, [source, target]) = (edge.weight(), [index, edge.target()].map(|end| &scope.graph[end]));
                if source.equation().is_some()
                    && (target.equation().is_some() || matches!(target.kind, BlockKind::Emission { .. }))
                {
                    let output = Place::Output { block: source.tag.id, pin: wire.from_pin };
                    let input = Place::Input { block: target.tag.id, pin: wire.to_pin };
                    links.push(Link { wire: wire.tag.id, ends: [(from, output), (to, input)] });
                    sets.union(from, to);
                }
            }
        }
        // The sets come in the order of their first members, and each numbers its own from 0.
        let mut groups: Vec<(Vec<NodeIndex>, Vec<Link>)> = Vec::new();
        let mut group_of = FxHashMap::default();
        let mut place = |member: usize| {
            let group = *group_of.entry(sets.find_mut(member)).or_insert(groups.len());
            groups.resize_with(groups.len().max(group + 1), Default::default);
            groups[group].0.push(members[member]);
            (group, groups[group].0.len() - 1)
        };
        let places: Vec<(usize, usize)> = (0..members.len()).map(&mut place).collect();
        for Link { wire, ends } in links {
            groups[places[ends[0].0].0].1.push(Link { wire, ends: ends.map(|(member, pin)| (places[member].1, pin)) });
        }
        pack(groups.iter().map(|(blocks, links)| self.connected(scope, blocks, links)).collect())
    }

    fn connected(&mut self, scope: &Scope, blocks: &[NodeIndex], links: &[Link]) -> Arrangement {
        let first = &scope.graph[blocks[0]];
        match &first.kind {
            BlockKind::Automaton(automaton) => return self.automaton(first.tag.id, automaton),
            BlockKind::IfBlock(block) => return self.if_block(first.tag.id, block),
            BlockKind::WhenBlock(block) => return self.when_block(first.tag.id, block),
            _ => {}
        }
        let blocks: Vec<&Block> = blocks.iter().map(|&index| &scope.graph[index]).collect();
        wired::arrange(self.context, &blocks, links)
    }
}

/// Stacks `pieces` in their order, in the columns that fit a screen best.
fn pack(pieces: Vec<Arrangement>) -> Arrangement {
    let sizes: Vec<Pos> = pieces.iter().map(|piece| piece.size).collect();
    let mut best = columns(&sizes, f32::MAX);
    let mut limit = best.1.y;
    let tallest = sizes.iter().map(|size| size.y).fold(LEAST_COLUMN, f32::max);
    while limit > tallest {
        limit = (limit * 0.9).max(tallest);
        let tried = columns(&sizes, limit);
        // A small gain is not worth another column.
        if bulk(tried.1) < bulk(best.1) * 0.95 {
            best = tried;
        }
    }
    let mut packed = Arrangement::default();
    pieces.into_iter().zip(best.0).for_each(|(piece, corner)| packed.include(piece, corner));
    packed
}

/// The corner of each box in columns no higher than `limit`, and the size of the whole.
fn columns(sizes: &[Pos], limit: f32) -> (Vec<Pos>, Pos) {
    let (mut corners, mut whole) = (Vec::with_capacity(sizes.len()), Pos::default());
    let (mut left, mut above) = (0.0, None);
    for size in sizes {
        let gap: f32 = if size.y <= 16.0 { 8.0 } else { 20.0 };
        let mut top = above.map_or(0.0, |(bottom, gap_above): (f32, f32)| on_grid(bottom + gap.max(gap_above)));
        if top > 0.0 && top + size.y > limit {
            (left, top) = (on_grid(whole.x + BETWEEN_COLUMNS), 0.0);
        }
        corners.push(pos(left, top));
        whole = pos(whole.x.max(left + size.x), whole.y.max(top + size.y));
        above = Some((top + size.y, gap));
    }
    (corners, whole)
}
