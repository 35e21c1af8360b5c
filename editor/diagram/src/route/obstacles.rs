//! What a wire must keep clear of.

use petgraph::stable_graph::EdgeIndex;
use petgraph::visit::{EdgeRef, IntoEdgeReferences};
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};
use rustc_hash::FxHashSet;
use syncline_model::Place;
use syncline_model::graph::{Geometry, Scope};

use crate::draft::{Draft, outline};
use crate::symbol::{Stance, Symbol, Variables};
use crate::{Bounds, Context, Pos, Shape, pos};

/// How far the labels of a block may reach.
const LABEL_REACH: f32 = 360.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Obstacle {
    Block,
    Text,
    /// A straight piece of the net that leaves this pin.
    Wire(Place),
}

type Entry = GeomWithData<Rectangle<[f32; 2]>, Obstacle>;

pub struct Obstacles(RTree<Entry>);

fn entry(bounds: Bounds, obstacle: Obstacle) -> Entry {
    GeomWithData::new(bounds.envelope().into(), obstacle)
}

fn pieces(net: Place, path: &[Pos]) -> impl Iterator<Item = Entry> {
    let boxes = path.windows(2).map(|piece| Bounds::between(piece[0], piece[1]));
    boxes.filter(|piece| piece.width().min(piece.height()) < 1.0).map(move |piece| entry(piece, Obstacle::Wire(net)))
}

impl Obstacles {
    /// The blocks, labels and wires of `scope` in `area`, but for the wires in `leave_out`.
    pub fn survey(context: Context, draft: &Draft, scope: &Scope, area: Bounds, leave_out: &[EdgeIndex]) -> Self {
        let mut entries = Vec::new();
        let reach = Bounds { min: area.min - pos(LABEL_REACH, 0.0), max: area.max + pos(LABEL_REACH, 0.0) };
        for block in scope.graph.node_weights() {
            let Some(geometry) = draft.get(block.tag.id).filter(|geometry| outline(geometry).overlaps(reach)) else {
                continue;
            };
            let Some((symbol, stance)) = Symbol::new(context, block).zip(Stance::of(geometry)) else {
                entries.push(entry(outline(geometry), Obstacle::Block));
                continue;
            };
            let body = symbol.body(stance);
            entries.push(entry(body, Obstacle::Block));
            let shapes = symbol.draw(context, &Variables::default(), stance, &symbol.pins(stance)).shapes;
            let labels = shapes.iter().filter_map(Shape::text).map(|text| text.bounds);
            entries.extend(labels.filter(|&label| !body.encloses(label)).map(|label| entry(label, Obstacle::Text)));
        }
        let leave_out: FxHashSet<_> = leave_out.iter().collect();
        for wire in scope.graph.edge_references().filter(|wire| !leave_out.contains(&wire.id())) {
            if let Some(geometry @ Geometry::Wire { points }) = draft.get(wire.weight().tag.id)
                && outline(geometry).overlaps(area)
            {
                let net = Place::Output { block: scope.graph[wire.source()].tag.id, pin: wire.weight().from_pin };
                entries.extend(pieces(net, &points.iter().map(|&point| point.into()).collect::<Vec<_>>()));
            }
        }
        Self(RTree::bulk_load(entries))
    }

    pub fn add_wire(&mut self, net: Place, path: &[Pos]) {
        pieces(net, path).for_each(|piece| self.0.insert(piece));
    }

    pub fn within(&self, window: Bounds) -> Vec<(Bounds, Obstacle)> {
        let found = self.0.locate_in_envelope_intersecting(window.envelope()).map(|entry| {
            let ([left, top], [right, bottom]) = (entry.geom().lower(), entry.geom().upper());
            (Bounds { min: pos(left, top), max: pos(right, bottom) }, entry.data)
        });
        found.collect()
    }
}
