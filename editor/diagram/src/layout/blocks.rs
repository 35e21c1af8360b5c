//! Arranges blocks of one scope: each connected set by itself, and the sets in columns.

use petgraph::stable_graph::NodeIndex;
use petgraph::unionfind::UnionFind;
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashMap;
use syncline_model::graph::{BlockKind, Geometry, Rotation, Scope};
use syncline_model::{ElementId, Place};

use super::flow::{self, Connection, Node, Port};
use super::plan::Planner;
use super::{Arrangement, on_grid};
use crate::draft::{outline, wire_geometry};
use crate::route::simplify;
use crate::symbol::{Stance, Symbol, Variables, WIDE_PITCH};
use crate::{Bounds, Pin, PinState, Pos, Side, pos, to_units};

const BETWEEN_COLUMNS: f32 = 48.0;
/// Between the wires that run above or below a block to its top or bottom pins.
const LANE: f32 = 10.0;
/// A column is filled to at least this height before another is begun.
const LEAST_COLUMN: f32 = 720.0;

/// A wire between two members.
#[derive(Clone, Copy)]
struct Link {
    wire: ElementId,
    /// For each end, the member and its pin.
    ends: [(usize, Place); 2],
}

/// A block at the origin, with the room that it needs.
struct Footprint {
    block: ElementId,
    symbol: Symbol,
    size: Pos,
    pins: Vec<Pin>,
    /// For each pin, the height at which its wire leaves `room`.
    levels: Vec<f32>,
    room: Bounds,
}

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
        // Where the blocks were drawn before, their order down the page is kept.
        let old_top = |&index: &NodeIndex| {
            Some(to_units(outline(&self.old.placements.get(&scope.graph[index].tag.id)?.geometry).min.y))
        };
        groups.sort_by_cached_key(|(blocks, _)| blocks.iter().filter_map(old_top).min().unwrap_or(i32::MAX));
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
        let symbol =
            |&index: &NodeIndex| Some((scope.graph[index].tag.id, Symbol::new(self.context, &scope.graph[index])?));
        let symbols: Vec<(ElementId, Symbol)> = blocks.iter().filter_map(symbol).collect();
        let mut wired: Vec<Vec<usize>> = vec![Vec::new(); symbols.len()];
        let mut operations_before = vec![0; symbols.len()];
        let mut slots = Vec::new();
        for link in links {
            let [Some(from), Some(to)] =
                link.ends.map(|(member, pin)| symbols[member].1.slot(pin).map(|slot| (member, slot)))
            else {
                continue;
            };
            [from, to].into_iter().for_each(|(member, slot)| wired[member].push(slot));
            operations_before[to.0] += usize::from(!symbols[from.0].1.is_tag());
            slots.push((link.wire, from, to));
        }
        let footprint = |(member, (block, symbol)): (usize, _)| {
            self.footprint(block, symbol, &wired[member], operations_before[member])
        };
        let footprints: Vec<Footprint> = symbols.into_iter().enumerate().map(footprint).collect();

        let port = |(node, slot): (usize, usize)| Port {
            node,
            y: to_units(footprints[node].levels[slot] - footprints[node].room.min.y).into(),
        };
        let connections: Vec<Connection> =
            slots.iter().map(|&(_, from, to)| Connection { from: port(from), to: port(to) }).collect();
        let drawing = flow::draw(&footprints.iter().map(Footprint::node).collect::<Vec<_>>(), &connections);

        let origin = |member: usize| Pos::from(drawing.corners[member]) - footprints[member].room.min;
        let mut parts = Vec::new();
        let mut all = Bounds::EMPTY;
        for (member, footprint) in footprints.iter().enumerate() {
            let bounds = Bounds::new(origin(member), footprint.size).into();
            parts.push((footprint.block, Geometry::Block { bounds, rotation: Rotation::None, mirrored: false }));
            all = all.union(footprint.room.translate(origin(member)));
        }
        for (&(wire, from, to), bends) in slots.iter().zip(&drawing.bends) {
            let [start, end] = [from, to].map(|(member, slot)| footprints[member].pins[slot].position + origin(member));
            let turn = pos(end.x, footprints[to.0].levels[to.1] + origin(to.0).y);
            let path =
                simplify([start].into_iter().chain(bends.iter().map(|&bend| bend.into())).chain([turn, end]).collect());
            all = all.union(Bounds::around(path.iter().copied()));
            parts.push((wire, wire_geometry(path)));
        }
        Arrangement { size: all.size(), parts: Arrangement { size: all.size(), parts }.at(-all.min) }
    }

    fn footprint(&self, block: ElementId, symbol: Symbol, wired: &[usize], operations_before: usize) -> Footprint {
        let mut size = symbol.size();
        // A column of operations needs more room than one of names, if their wires are to stay straight.
        if operations_before > 2 {
            size.y = size.y.max((symbol.places(Side::Left) + 1) as f32 * WIDE_PITCH);
        }
        let stance = Stance::plain(Bounds::new(Pos::default(), size));
        let mut pins = symbol.pins(stance);
        wired.iter().for_each(|&slot| pins[slot].state = PinState::Wired);
        let drawn = symbol.draw(self.context, &Variables::default(), stance, &pins).bounds().union(symbol.body(stance));
        let outwards = |length: f32| (length / 4.0 - 0.05).ceil() * 4.0;
        let mut room = Bounds {
            min: -pos(outwards(-drawn.min.x), outwards(-drawn.min.y)),
            max: pos(outwards(drawn.max.x), outwards(drawn.max.y)),
        };
        let level = |pin: &Pin| match (pin.side, pin.state) {
            (Side::Top, PinState::Wired) => {
                room.min.y -= LANE + if room.min.y == 0.0 { 2.0 } else { 0.0 };
                room.min.y
            }
            (Side::Bottom, PinState::Wired) => {
                room.max.y += LANE + if room.max.y == size.y { 2.0 } else { 0.0 };
                room.max.y
            }
            _ => pin.position.y,
        };
        let levels = pins.iter().map(level).collect();
        Footprint { block, symbol, size, pins, levels, room }
    }
}

impl Footprint {
    fn node(&self) -> Node {
        let clearance = match (self.symbol.is_tag(), self.room.height() <= 16.0) {
            (true, _) => 0.0,
            (false, true) => 4.0,
            (false, false) => 8.0,
        };
        let [width, height, clearance] =
            [self.room.width(), self.room.height(), clearance].map(|length| to_units(length).into());
        Node { width, height, clearance, is_delay: self.symbol.is_delay() }
    }
}

/// Stacks `pieces` in their order, in as many columns as make the whole somewhat wider than high.
fn pack(pieces: Vec<Arrangement>) -> Arrangement {
    let gap = |piece: &Arrangement| if piece.size.y <= 16.0 { 8.0 } else { 24.0 };
    let total: f32 = pieces.iter().map(|piece| piece.size.y + gap(piece)).sum();
    let widest = pieces.iter().map(|piece| piece.size.x).fold(0.0, f32::max) + BETWEEN_COLUMNS;
    let columns = (1.6 * total / widest).sqrt().round().min(total / LEAST_COLUMN + 0.5).floor().max(1.0);
    let mut packed = Arrangement::default();
    let (mut corner, mut above, mut done, mut column) = (Pos::default(), 0.0_f32, 0.0, 1.0);
    for piece in pieces {
        let (height, own_gap) = (piece.size.y, gap(&piece));
        if corner.y > 0.0 && done + height / 2.0 > total * column / columns {
            (corner, column) = (pos(on_grid(packed.size.x + BETWEEN_COLUMNS), 0.0), column + 1.0);
        }
        if corner.y > 0.0 {
            corner.y = on_grid(corner.y + above.max(own_gap));
        }
        packed.include(piece, corner);
        (corner.y, above, done) = (corner.y + height, own_gap, done + height + own_gap);
    }
    packed
}
