//! Arranges one connected set of blocks. A read or a write with a single wire docks at the pin that it serves, and the
//! two are placed as one, so that wire is straight and crosses nothing.

use syncline_model::graph::{Block, Geometry, Rotation};
use syncline_model::{ElementId, Place};

use super::Arrangement;
use super::flow::{self, Connection, Node, Port};
use crate::draft::wire_geometry;
use crate::route::simplify;
use crate::symbol::{PITCH, Stance, Symbol, Variables, WIDE_PITCH};
use crate::{Bounds, Context, Pin, PinState, Pos, Side, pos, to_units};

/// From a block to the first wire that runs above or below it to a top or bottom pin.
const FIRST_LANE: f32 = 12.0;
/// The length of the wire of a docked block.
const TETHER: f32 = 24.0;

/// A wire between two blocks of the set.
#[derive(Clone, Copy)]
pub struct Link {
    pub wire: ElementId,
    /// For each end, the block and its pin.
    pub ends: [(usize, Place); 2],
}

/// A block, and the position of a pin among its pins.
type Slot = (usize, usize);

/// A block whose corner is the origin, with those that dock at it.
struct Footprint {
    size: Pos,
    pins: Vec<Pin>,
    /// For each pin, the height at which its wire leaves `room`.
    levels: Vec<f32>,
    room: Bounds,
    mirrored: bool,
    /// The block that this one docks at, and the corner of this one from there.
    dock: Option<(usize, Pos)>,
}

pub fn arrange(context: Context, blocks: &[&Block], links: &[Link]) -> Arrangement {
    let symbols: Vec<Symbol> = blocks.iter().filter_map(|block| Symbol::new(context, block)).collect();
    let slots = |link: &Link| {
        let [from, to] = link.ends.map(|(block, pin)| Some((block, symbols[block].slot(pin)?)));
        Some((link.wire, from?, to?))
    };
    let wires: Vec<(ElementId, Slot, Slot)> = links.iter().filter_map(slots).collect();
    let mut partners: Vec<Vec<(usize, Slot)>> = vec![Vec::new(); symbols.len()];
    for &(_, from, to) in &wires {
        partners[from.0].push((from.1, to));
        partners[to.0].push((to.1, from));
    }
    partners.iter_mut().for_each(|partners| partners.sort_unstable());
    let footprint = |(symbol, partners): (&Symbol, &Vec<_>)| Footprint::new(context, symbol, partners, &symbols);
    let mut footprints: Vec<Footprint> = symbols.iter().zip(&partners).map(footprint).collect();
    for host in (0..symbols.len()).filter(|&host| !symbols[host].is_tag()) {
        let is_loose_tag = |&(guest, _): &Slot| symbols[guest].is_tag() && partners[guest].len() == 1;
        let alone = partners[host].chunk_by(|a, b| a.0 == b.0).filter(|pin| pin.len() == 1 && is_loose_tag(&pin[0].1));
        dock(&mut footprints, host, alone.map(|pin| pin[0]));
    }

    let free: Vec<usize> = (0..symbols.len()).filter(|&block| footprints[block].dock.is_none()).collect();
    let port = |(block, slot): Slot| {
        let y = to_units(footprints[block].levels[slot] - footprints[block].room.min.y).into();
        Some(Port { node: free.binary_search(&block).ok()?, y })
    };
    let connection = |&(_, from, to): &(ElementId, Slot, Slot)| Some(Connection { from: port(from)?, to: port(to)? });
    let nodes: Vec<Node> = free.iter().map(|&block| footprints[block].node(&symbols[block])).collect();
    let drawing = flow::draw(&nodes, &wires.iter().filter_map(connection).collect::<Vec<_>>());

    let is_routed: Vec<bool> = wires.iter().map(|wire| connection(wire).is_some()).collect();
    for block in drawing.flipped.iter().map(|&node| free[node]) {
        let footprint = &mut footprints[block];
        footprint.pins.swap(0, 1);
        footprint.levels.swap(0, 1);
        footprint.mirrored = true;
    }
    let mut origins = vec![Pos::default(); symbols.len()];
    for (&block, &corner) in free.iter().zip(&drawing.corners) {
        origins[block] = Pos::from(corner) - footprints[block].room.min;
    }
    let (mut parts, mut all) = (Vec::new(), Bounds::EMPTY);
    for (block, footprint) in footprints.iter().enumerate() {
        origins[block] = footprint.dock.map_or(origins[block], |(host, offset)| origins[host] + offset);
        let bounds = Bounds::new(origins[block], footprint.size).into();
        parts.push((
            blocks[block].tag.id,
            Geometry::Block { bounds, rotation: Rotation::None, mirrored: footprint.mirrored },
        ));
        all = all.union(footprint.room.translate(origins[block]));
    }
    let mut routed = drawing.bends.iter();
    for (&(id, from, to), is_routed) in wires.iter().zip(is_routed) {
        let [start, end] = [from, to].map(|(block, slot)| footprints[block].pins[slot].position + origins[block]);
        let bends = is_routed.then(|| routed.next()).flatten().into_iter().flatten().map(|&bend| Pos::from(bend));
        let turn = pos(end.x, footprints[to.0].levels[to.1] + origins[to.0].y);
        let path = simplify([start].into_iter().chain(bends).chain([turn, end]).collect());
        all = all.union(Bounds::around(path.iter().copied()));
        parts.push((id, wire_geometry(path)));
    }
    Arrangement { size: all.size(), parts: Arrangement { size: all.size(), parts }.at(-all.min) }
}

/// Docks at `host` those of `guests` that have room between its other pins. Each comes with the host's pin.
fn dock(footprints: &mut [Footprint], host: usize, guests: impl Iterator<Item = (usize, Slot)>) {
    for (slot, (guest, guest_slot)) in guests {
        let Footprint { pins, levels, .. } = &footprints[host];
        let (pin, level) = (pins[slot], levels[slot]);
        let edge = match pin.side {
            Side::Right => pin.position.x + TETHER,
            Side::Left => -TETHER,
            Side::Top | Side::Bottom => -TETHER / 2.0,
        };
        let offset = pos(edge, level) - footprints[guest].pins[guest_slot].position;
        let room = footprints[guest].room.translate(offset);
        let shares_side = |other: usize| other != slot && pins[other].is_output() == pin.is_output();
        let is_near = |other: usize| {
            room.min.y - PITCH / 2.0 + 0.1 < levels[other] && levels[other] < room.max.y + PITCH / 2.0 - 0.1
        };
        let is_crowded = room.height() > PITCH && (0..pins.len()).any(|other| shares_side(other) && is_near(other));
        if !is_crowded && footprints[guest].pins.len() == 1 {
            footprints[guest].dock = Some((host, offset));
            footprints[host].room = footprints[host].room.union(room);
        }
    }
}

impl Footprint {
    fn new(context: Context, symbol: &Symbol, partners: &[(usize, Slot)], symbols: &[Symbol]) -> Self {
        let mut size = symbol.size();
        // A column of operations needs more room than one of names, if their wires are to stay straight.
        let is_operation =
            |&&(slot, (other, _)): &&(usize, Slot)| slot < symbol.input_count() && !symbols[other].is_tag();
        if partners.iter().filter(is_operation).count() > 2 {
            size.y = size.y.max((symbol.places(Side::Left) + 1) as f32 * WIDE_PITCH);
        }
        let stance = Stance::plain(Bounds::new(Pos::default(), size));
        let mut pins = symbol.pins(stance);
        partners.iter().for_each(|&(slot, _)| pins[slot].state = PinState::Wired);
        let drawn = symbol.draw(context, &Variables::default(), stance, &pins).bounds().union(symbol.body(stance));
        let outwards = |length: Pos| pos((length.x / 4.0 - 0.05).ceil() * 4.0, (length.y / 4.0 - 0.05).ceil() * 4.0);
        let mut room = Bounds { min: -outwards(-drawn.min), max: outwards(drawn.max) };
        let (mut above, mut below) = (room.min.y - FIRST_LANE + PITCH, room.max.y + FIRST_LANE - PITCH);
        let level = |pin: &Pin| {
            let y = match (pin.side, pin.state) {
                (Side::Top, PinState::Wired) => {
                    above -= PITCH;
                    above
                }
                (Side::Bottom, PinState::Wired) => {
                    below += PITCH;
                    below
                }
                _ => pin.position.y,
            };
            room = room.union(Bounds::around([pos(0.0, y)]));
            y
        };
        let levels = pins.iter().map(level).collect();
        Self { size, pins, levels, room, mirrored: false, dock: None }
    }

    fn node(&self, symbol: &Symbol) -> Node {
        let clearance = match (symbol.is_tag(), self.room.height() <= PITCH) {
            (true, _) => 2.0,
            (false, true) => 4.0,
            (false, false) => 8.0,
        };
        let [width, height, clearance] =
            [self.room.width(), self.room.height(), clearance].map(|length| to_units(length).into());
        Node { width, height, clearance, is_delay: symbol.is_delay(), commutes: symbol.commutes() }
    }
}
