//! Walks the scopes that a page shows, and draws their blocks and wires.

use petgraph::stable_graph::NodeIndex;
use petgraph::visit::{EdgeRef, IntoEdgeReferences, NodeIndexable};
use rustc_hash::FxHashSet;
use syncline_model::graph::{Block, BlockKind, DiagramKind, Display, Geometry, Operator, Output, Scope};
use syncline_model::{ElementId, Place};

use super::{Item, ItemKind, Pin, PinState, Scene, listing, wires};
use crate::page::{PageInScope, scope_of_page};
use crate::sketch::Sketch;
use crate::symbol::{Stance, Symbol, Variables};
use crate::{Bounds, Context, Pos, Side};

impl Scene {
    /// The picture of one page. It is empty if the operator has no such page. Blocks with no placement are on no
    /// page until [`crate::lay_out`] gives them one.
    pub fn build(context: Context, operator: &Operator, diagram: ElementId) -> Self {
        Self::build_where(context, operator, diagram, None)
    }

    /// Only the items of `elements`. Drawn over a scene that hides them, they show a drag without building it all.
    pub fn build_some(
        context: Context,
        operator: &Operator,
        diagram: ElementId,
        elements: &FxHashSet<ElementId>,
    ) -> Self {
        Self::build_where(context, operator, diagram, Some(elements))
    }

    fn build_where(
        context: Context,
        operator: &Operator,
        diagram: ElementId,
        only: Option<&FxHashSet<ElementId>>,
    ) -> Self {
        let Some(page) = scope_of_page(&operator.definition, diagram) else { return Self::default() };
        Self::of_page(context, operator, &Variables::of(&operator.definition), page, only)
    }

    /// It takes what needs a walk over the whole operator, so that the pages of one can share that.
    pub(crate) fn of_page(
        context: Context,
        operator: &Operator,
        variables: &Variables,
        (owner, scope, page): PageInScope,
        only: Option<&FxHashSet<ElementId>>,
    ) -> Self {
        let mut builder = Builder { context, operator, diagram: page.tag.id, variables, only, items: Vec::new() };
        let site = Site { scope: owner, parent: None };
        match &page.kind {
            DiagramKind::Drawing => builder.scope(scope, site),
            DiagramKind::Text { blocks } => listing::page(&mut builder, scope, blocks, site),
        }
        let mut scene = Self::new(builder.items, Some(owner));
        if only.is_none() {
            scene.declutter();
        }
        scene
    }
}

pub(super) struct Builder<'a> {
    pub context: Context<'a>,
    operator: &'a Operator,
    diagram: ElementId,
    variables: &'a Variables,
    only: Option<&'a FxHashSet<ElementId>>,
    items: Vec<Item>,
}

/// The scope that an item belongs to, and the box that it is drawn in.
#[derive(Clone, Copy)]
pub(super) struct Site {
    pub scope: ElementId,
    pub parent: Option<ElementId>,
}

impl Site {
    pub fn inside(self, frame: ElementId) -> Self {
        Self { parent: Some(frame), ..self }
    }
}

/// A block of this page.
struct Shown {
    symbol: Symbol,
    stance: Stance,
    pins: Vec<Pin>,
}

impl<'a> Builder<'a> {
    /// The geometry of an element that is on this page.
    pub fn geometry(&self, element: ElementId) -> Option<&'a Geometry> {
        let placement = self.operator.layout.placements.get(&element)?;
        (placement.diagram == self.diagram).then_some(&placement.geometry)
    }

    pub fn wants(&self, element: ElementId) -> bool {
        self.only.is_none_or(|only| only.contains(&element))
    }

    pub fn add(
        &mut self,
        element: ElementId,
        kind: ItemKind,
        site: Site,
        body: Bounds,
        sketch: Sketch,
    ) -> Option<&mut Item> {
        self.wants(element).then(|| {
            let bounds = sketch.bounds().union(body).expand(1.0);
            let (Sketch { shapes, labels }, Site { scope, parent }) = (sketch, site);
            let (pins, path) = (Vec::new(), Vec::new());
            self.items.push_mut(Item { element, kind, scope, parent, body, bounds, shapes, pins, labels, path })
        })
    }

    /// Draws the content of a state or an action, if that is drawn in its box.
    pub fn content(&mut self, owner: ElementId, scope: &Scope, display: Display) {
        if display == Display::Embedded {
            self.scope(scope, Site { scope: owner, parent: Some(owner) });
        }
    }

    fn scope(&mut self, scope: &Scope, site: Site) {
        for block in scope.graph.node_weights() {
            match &block.kind {
                BlockKind::Automaton(automaton) => self.automaton(block.tag.id, automaton, site),
                BlockKind::IfBlock(inner) => self.if_block(block.tag.id, inner, site),
                BlockKind::WhenBlock(inner) => self.when_block(block.tag.id, inner, site),
                _ => {}
            }
        }
        let mut shown = self.blocks(scope);
        self.wires(scope, &mut shown, site);
        for (index, shown) in shown.into_iter().enumerate() {
            let Some(Shown { symbol, stance, pins }) = shown else { continue };
            let block = &scope.graph[NodeIndex::new(index)];
            let kind = if matches!(block.kind, BlockKind::Note(_)) { ItemKind::Note } else { ItemKind::Block };
            let sketch = symbol.draw(self.context, self.variables, stance, &pins);
            if let Some(item) = self.add(block.tag.id, kind, site, symbol.body(stance), sketch) {
                item.bounds = item.bounds.union(Bounds::around(pins.iter().map(|pin| pin.position)));
                item.pins = pins;
            }
        }
    }

    /// By index, the blocks that are wanted or that a wanted wire meets.
    fn blocks(&self, scope: &Scope) -> Vec<Option<Shown>> {
        let mut needed = vec![self.only.is_none(); scope.graph.node_bound()];
        for wire in scope.graph.edge_references().filter(|wire| self.only.is_some() && self.wants(wire.weight().tag.id))
        {
            (needed[wire.source().index()], needed[wire.target().index()]) = (true, true);
        }
        let show = |(index, needed): (usize, bool)| {
            let block =
                scope.graph.node_weight(NodeIndex::new(index)).filter(|block| needed || self.wants(block.tag.id))?;
            let stance = Stance::of(self.geometry(block.tag.id)?)?;
            let symbol = Symbol::new(self.context, block)?;
            Some(Shown { pins: symbol.pins(stance), symbol, stance })
        };
        needed.into_iter().enumerate().map(show).collect()
    }

    fn wires(&mut self, scope: &Scope, shown: &mut [Option<Shown>], site: Site) {
        let mut drawn = Vec::new();
        for edge in scope.graph.edge_references() {
            let (wire, from, to) = (edge.weight(), edge.source().index(), edge.target().index());
            if shown[from].is_none() && shown[to].is_none() {
                continue;
            }
            let blocks = [&scope.graph[edge.source()], &scope.graph[edge.target()]];
            let source = Place::Output { block: blocks[0].tag.id, pin: wire.from_pin };
            let target = Place::Input { block: blocks[1].tag.id, pin: wire.to_pin };
            let stored = match self.geometry(wire.tag.id) {
                Some(Geometry::Wire { points }) => points.iter().map(|&point| Pos::from(point)).collect(),
                _ => Vec::new(),
            };
            let off_page =
                [1, 0].map(|end| shown[[from, to][end]].is_none() && self.geometry(blocks[end].tag.id).is_none());
            let mut attach = |end: usize, index: usize, place: Place, stored_end: Option<&Pos>| {
                let shown = shown[index].as_mut()?;
                let name = off_page[end].then(|| wire_name(blocks[0], wire.from_pin));
                shown.attach(place, stored_end.copied(), name)
            };
            let ends = (attach(0, from, source, stored.first()), attach(1, to, target, stored.last()));
            if let (Some(start), Some(end), true) = (ends.0, ends.1, self.wants(wire.tag.id)) {
                drawn.push(wires::Course {
                    element: wire.tag.id,
                    source,
                    target,
                    path: wires::landed(stored, start, end),
                });
            }
        }
        for (course, sketch) in wires::draw(drawn) {
            let kind = ItemKind::Wire { source: course.source, target: course.target };
            if let Some(item) =
                self.add(course.element, kind, site, Bounds::around(course.path.iter().copied()), sketch)
            {
                item.path = course.path;
            }
        }
    }
}

impl Shown {
    /// Marks a pin as wired, and returns where the wire meets the block. A wire that leads off the page is shown by
    /// its `name`.
    fn attach(&mut self, place: Place, stored_end: Option<Pos>, name: Option<String>) -> Option<(Pos, Side)> {
        let body = self.stance.body();
        let Some(slot) = self.symbol.slot(place) else {
            // The block has lost this pin since the wire was drawn.
            let at = body.nearest_on_border(stored_end.unwrap_or(body.min));
            return Some((at, side_of(body, at)));
        };
        let pin = self.pins.get_mut(slot)?;
        if let Some(name) = name {
            pin.state = PinState::Text;
            self.symbol.annotate(slot, name);
            return None;
        }
        // The block may have been drawn with another symbol, whose pins only its wires tell of.
        if let Some(end) = stored_end.filter(|_| pin.state == PinState::Open && self.symbol.may_be_custom()) {
            let on_border = body.nearest_on_border(end);
            if end.distance(pin.position) > 2.5 && end.distance(on_border) < 2.5 {
                (pin.position, pin.side) = (on_border, side_of(body, on_border));
            }
        }
        pin.state = PinState::Wired;
        Some((pin.position, pin.side))
    }
}

fn side_of(body: Bounds, on_border: Pos) -> Side {
    let offset = on_border - body.centre();
    Side::towards(crate::pos(offset.x * body.height(), offset.y * body.width()))
}

fn wire_name(source: &Block, pin: u16) -> String {
    match source.outputs().get(usize::from(pin)) {
        Some(Output::Wire(Some(variable))) => variable.item.name.name.to_string(),
        _ => "…".to_owned(),
    }
}
