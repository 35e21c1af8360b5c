//! Drawing, branching and reconnecting a wire.

use egui::Stroke;
use syncline_diagram::{self as diagram, Item, ItemKind, Pin, PinState, Pos};
use syncline_model::edit::Edit;
use syncline_model::{ElementId, Place};

use super::{Brush, Drag, Pointer, Sequel};
use crate::canvas::insertion::Spot;
use crate::canvas::render::pin_mark;
use crate::theme::colors;
use crate::workspace::{Sheet, Workspace};

/// How far a pin pulls the end of the wire, on the screen.
const PULL: f32 = 16.0;

pub struct Wiring {
    sheet: Sheet,
    /// The end that stays.
    anchor: Pin,
    /// Where the line is drawn from: the anchor, or the point where a branch leaves its wire.
    start: Pos,
    scope: ElementId,
    /// The wire whose input end was picked up, and the pin that it was on.
    lifted: Option<(ElementId, Place)>,
    pointer: Pos,
    target: Option<Pin>,
}

impl Wiring {
    pub fn from_pin(pin: Pin, sheet: &Sheet) -> Option<Self> {
        let mut items = sheet.scene.items().iter();
        let arriving = items.find(|item| matches!(item.kind, ItemKind::Wire { target, .. } if target == pin.place));
        match arriving {
            Some(wire) => {
                Some(Self { lifted: Some((wire.element, pin.place)), ..Self::new(source_of(wire, sheet)?, sheet)? })
            }
            None => Self::new(pin, sheet),
        }
    }

    pub fn from_wire(wire: &Item, start: Pos, sheet: &Sheet) -> Option<Self> {
        Some(Self { start, ..Self::new(source_of(wire, sheet)?, sheet)? })
    }

    fn new(anchor: Pin, sheet: &Sheet) -> Option<Self> {
        let (scope, start) = (sheet.scene.item(anchor.place.element()?)?.scope, anchor.position);
        Some(Self { sheet: sheet.clone(), anchor, start, scope, lifted: None, pointer: start, target: None })
    }

    fn fits(&self, pin: &Pin) -> bool {
        pin.is_output() != self.anchor.is_output()
    }

    /// A pin near the pointer, else a free one of the block under it, else the source of the wire under it.
    fn find_target(&self, reach: f32) -> Option<Pin> {
        let (scene, at) = (&self.sheet.scene, self.pointer);
        let is_other = |item: &Item| Some(item.element) != self.anchor.place.element();
        if let Some((_, pin)) = scene.pin_near(at, reach, |item, pin| {
            self.fits(pin) && (is_other(item) || pin.position.distance(at) < reach / 2.0)
        }) {
            return Some(*pin);
        }
        let item = scene.hit(at, reach / 3.0)?.item;
        let free = item.pins.iter().filter(|pin| self.fits(pin) && (pin.is_output() || pin.state == PinState::Open));
        let nearest = free.min_by(|a, b| a.position.distance(at).total_cmp(&b.position.distance(at)));
        nearest
            .copied()
            .filter(|_| is_other(item))
            .or_else(|| source_of(item, &self.sheet).filter(|pin| self.fits(pin)))
    }
}

fn source_of(wire: &Item, sheet: &Sheet) -> Option<Pin> {
    let ItemKind::Wire { source, .. } = wire.kind else { return None };
    sheet.scene.pin(source).copied()
}

impl Drag for Wiring {
    fn follow(&mut self, pointer: Pointer, _: &mut Workspace) {
        self.pointer = pointer.at;
        self.target = self.find_target(pointer.view.reach(PULL));
    }

    fn stand_in<'a>(&'a self, item: &'a Item) -> Option<&'a Item> {
        self.lifted.is_none_or(|(wire, _)| wire != item.element).then_some(item)
    }

    fn paint(&self, brush: &Brush) {
        let accent = colors(brush.painter.ctx()).accent;
        if brush.detail == diagram::Detail::Full {
            let blocks =
                self.sheet.scene.visible(brush.view.shown()).into_iter().filter(|item| item.scope == self.scope);
            for pin in blocks.flat_map(|item| &item.pins).filter(|pin| self.fits(pin) && pin.state == PinState::Open) {
                pin_mark(brush, pin.position, accent, false);
            }
        }
        let end = self.target.map_or((self.pointer, self.anchor.side.opposite()), |pin| (pin.position, pin.side));
        let start = (self.start, self.anchor.side);
        let route =
            if self.anchor.is_output() { diagram::simple_route(start, end) } else { diagram::simple_route(end, start) };
        brush.painter.line(brush.path(&route, 2.0), Stroke::new(2.0, accent));
        self.target.inspect(|pin| pin_mark(brush, pin.position, accent, true));
    }

    fn release(self: Box<Self>, workspace: &mut Workspace) -> Sequel {
        let lifted = self.lifted.map(|(wire, _)| Edit::Delete(vec![wire]));
        match (self.target, lifted) {
            (Some(target), _) if self.lifted.is_some_and(|(_, was_on)| was_on == target.place) => {}
            (Some(target), lifted) => {
                let (from, to) = if target.is_output() { (target, self.anchor) } else { (self.anchor, target) };
                workspace.draw_on_page("Connect", |drawing| {
                    lifted.map(|delete| drawing.draft.apply(delete)).transpose()?;
                    drawing.connect(from.place, to.place)
                });
            }
            (None, Some(delete)) => drop(workspace.edit("Disconnect", delete)),
            (None, None) => return Sequel::Insert(Spot { wire: Some(self.anchor), ..Spot::pointed(self.pointer) }),
        }
        Sequel::Nothing
    }
}
