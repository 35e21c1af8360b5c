//! Moving the selection, perhaps into another scope or onto a wire.

use rustc_hash::FxHashSet;
use syncline_diagram::{self as diagram, Bounds, Item, ItemKind, PinState, Pos, Scene};
use syncline_model::edit::{Edit, Refusal};
use syncline_model::{ElementId, Place};

use super::guides::Guides;
use super::{Brush, Drag, Pointer, Sequel, Viewport};
use crate::canvas::arrange::is_block;
use crate::canvas::insertion::scope_at;
use crate::canvas::paint::Look;
use crate::canvas::render::halo;
use crate::theme::colors;
use crate::workspace::draft::Drawing;
use crate::workspace::{Sheet, Workspace};

/// On a page with more items than this, wires are routed round blocks only when the drag ends.
const LIVE_ROUTING_LIMIT: usize = 1200;
const NEIGHBOUR_LIMIT: usize = 600;

pub struct Moving {
    sheet: Sheet,
    from: Pos,
    delta: Pos,
    /// The body of the item under the pointer.
    lead: Bounds,
    /// The selected items that are not inside other selected ones.
    outermost: Vec<ElementId>,
    /// All that moves as one piece.
    carried: FxHashSet<ElementId>,
    /// The wires that have one end on what moves.
    stretched: Vec<(ElementId, Place, Place)>,
    /// The wires and transitions that follow, as they would be drawn.
    followers: Scene,
    guides: Guides,
    /// The scope that a release would move the blocks into.
    new_scope: Option<ElementId>,
    /// The wire that a release would splice the block into.
    splice: Option<ElementId>,
}

impl Moving {
    pub fn new(from: Pos, held: ElementId, view: Viewport, sheet: &Sheet, workspace: &Workspace) -> Option<Self> {
        let (mut outermost, mut carried) = (Vec::new(), FxHashSet::default());
        // A container comes before what it holds.
        for item in sheet.scene.items().iter().filter(|item| !is_line(item)) {
            if item.parent.is_some_and(|parent| carried.contains(&parent)) {
                carried.insert(item.element);
            } else if workspace.selection.contains(&item.element) {
                carried.insert(item.element);
                outermost.push(item.element);
            }
        }
        let lead = sheet.scene.item(if outermost.contains(&held) { held } else { *outermost.first()? })?;
        let mut moving = Self {
            sheet: sheet.clone(),
            from,
            delta: Pos::default(),
            lead: lead.body,
            outermost,
            carried,
            stretched: Vec::new(),
            followers: Scene::default(),
            guides: Guides::default(),
            new_scope: None,
            splice: None,
        };
        moving.sort_lines(&sheet.scene);
        let neighbours = sheet.scene.visible(view.shown()).into_iter().take(NEIGHBOUR_LIMIT);
        for other in neighbours.filter(|other| !is_line(other) && other.parent == lead.parent) {
            if !moving.carried.contains(&other.element) {
                moving.guides.add_neighbour(lead.body, other.body);
            }
        }
        Some(moving)
    }

    /// Finds the lines that move whole, and the wires that stretch.
    fn sort_lines(&mut self, scene: &Scene) {
        for item in scene.items().iter().filter(|item| is_line(item)) {
            let moves = |id: Option<ElementId>| id.is_some_and(|id| self.carried.contains(&id));
            match item.kind {
                ItemKind::Wire { source, target } if moves(source.element()) != moves(target.element()) => {
                    let (near, far) = if moves(source.element()) { (source, target) } else { (target, source) };
                    if let Some((near, far)) = scene.pin(near).zip(scene.pin(far)) {
                        self.guides.add_wire(near.position, far.position, near.side.is_upright());
                    }
                    self.stretched.push((item.element, source, target));
                }
                ItemKind::Wire { source, .. } if moves(source.element()) => drop(self.carried.insert(item.element)),
                _ if moves(item.parent) => drop(self.carried.insert(item.element)),
                _ => {}
            }
        }
    }

    fn route_followers(&self) -> Scene {
        let sheet = &self.sheet;
        if sheet.scene.items().len() <= LIVE_ROUTING_LIMIT {
            let placements =
                diagram::move_by(sheet.context(), &sheet.operator, sheet.page.diagram, &self.outermost, self.delta);
            return super::preview(sheet, &placements, |id| !self.carried.contains(&id));
        }
        let end = |place: Place| {
            let pin = sheet.scene.pin(place)?;
            let shift = if self.carried.contains(&place.element()?) { self.delta } else { Pos::default() };
            Some((pin.position + shift, pin.side))
        };
        let rough = |&(wire, source, target): &(ElementId, Place, Place)| {
            let mut item = sheet.scene.item(wire)?.clone();
            item.path = diagram::simple_route(end(source)?, end(target)?);
            item.shapes.retain(|shape| matches!(shape.form, diagram::Form::Polyline(_)));
            item.shapes.truncate(1);
            item.shapes.first_mut()?.form = diagram::Form::Polyline(item.path.clone());
            Some(item)
        };
        Scene::new(self.stretched.iter().filter_map(rough).collect(), None)
    }

    /// The outermost items that can belong to a scope. States and branches stay in their frames.
    fn blocks(&self) -> impl Iterator<Item = &Item> {
        self.outermost.iter().filter_map(|&id| self.sheet.scene.item(id)).filter(|item| is_block(item))
    }

    fn find_new_scope(&self, pointer: Pos) -> Option<ElementId> {
        let scope = |at| scope_at(&self.sheet, at, |item| !self.carried.contains(&item.element));
        let target = scope(pointer);
        (target != scope(self.from) && self.blocks().any(|block| block.scope != target)).then_some(target)
    }

    fn find_splice(&self, reach: f32) -> Option<ElementId> {
        let [only] = self.outermost[..] else { return None };
        let block = self.sheet.scene.item(only).filter(|_| self.stretched.is_empty())?;
        let has_open =
            |is_output| block.pins.iter().any(|pin| pin.is_output() == is_output && pin.state == PinState::Open);
        let reach = reach.max(block.body.height() / 2.0);
        let (wire, _) = self.sheet.scene.line_near(block.body.centre() + self.delta, reach)?;
        (has_open(true) && has_open(false) && matches!(wire.kind, ItemKind::Wire { .. })).then_some(wire.element)
    }

    fn commit(&self, drawing: &mut Drawing) -> Result<(), Refusal> {
        drawing.move_by(&self.outermost, self.delta)?;
        if let Some(owner) = self.new_scope {
            let blocks = self.blocks().filter(|block| block.scope != owner).map(|block| block.element).collect();
            drawing.draft.apply(Edit::MoveToScope { blocks, owner })?;
        }
        if let (Some(wire), [block]) = (self.splice, &self.outermost[..]) {
            drawing.draft.apply(Edit::Splice { block: *block, wire })?;
            drawing.reroute(&[*block])?;
        }
        drawing.enclose(&self.outermost)
    }
}

impl Drag for Moving {
    fn follow(&mut self, pointer: Pointer, _: &mut Workspace) {
        let wanted = pointer.at - self.from;
        let delta = self.guides.pull(wanted, pointer.on_grid(self.lead.min + wanted) - self.lead.min, pointer);
        if delta != self.delta {
            self.delta = delta;
            self.followers = self.route_followers();
        }
        self.new_scope = self.find_new_scope(pointer.at);
        self.splice = self.find_splice(pointer.view.reach(6.0));
    }

    fn stand_in<'a>(&'a self, item: &'a Item) -> Option<&'a Item> {
        (!self.carried.contains(&item.element) && self.followers.item(item.element).is_none()).then_some(item)
    }

    fn paint(&self, brush: &Brush) {
        let (scene, accent) = (&self.sheet.scene, colors(brush.painter.ctx()).accent);
        for target in self.new_scope.into_iter().chain(self.splice).filter_map(|id| scene.item(id)) {
            halo(brush, target, accent, 2.0);
        }
        brush.items(self.followers.items().iter().map(|item| (item, Look::default())));
        let shifted = brush.shifted(self.delta);
        let shown = scene.visible(shifted.view.shown()).into_iter().filter(|item| self.carried.contains(&item.element));
        shifted.items(shown.map(|item| (item, Look { ink: Some(accent), ..Look::default() })));
        self.guides.paint(brush, self.delta);
    }

    fn release(self: Box<Self>, workspace: &mut Workspace) -> Sequel {
        if self.delta != Pos::default() {
            workspace.draw_on_page("Move", |drawing| self.commit(drawing));
        }
        Sequel::Nothing
    }
}

fn is_line(item: &Item) -> bool {
    matches!(item.kind, ItemKind::Wire { .. } | ItemKind::Transition)
}
