//! The kinds of drag. Each shows what it would do, and changes the model only when it is released.

mod band;
mod guides;
mod moving;
mod reshaping;
mod transition;
mod wiring;

use std::sync::Arc;

use rustc_hash::FxHashSet;
use syncline_diagram::{Item, ItemKind, Placements, Pos, Scene};
use syncline_model::ElementId;
use syncline_model::graph::Operator;

use super::camera::Viewport;
use super::gesture::{Press, Sequel};
use super::grip::{Grip, Hold};
use super::paint::Brush;
use crate::workspace::draft::snap;
use crate::workspace::{Sheet, Workspace};

#[derive(Clone, Copy)]
pub struct Pointer {
    pub at: Pos,
    pub view: Viewport,
    /// Alt is not held.
    pub snaps: bool,
    pub has_grid: bool,
}

impl Pointer {
    /// `at` on the grid, if that is in force.
    fn on_grid(self, at: Pos) -> Pos {
        if self.snaps && self.has_grid { snap(at) } else { at }
    }
}

pub trait Drag {
    fn follow(&mut self, pointer: Pointer, workspace: &mut Workspace);

    /// What is drawn in the place of an item of the page while the drag lasts.
    fn stand_in<'a>(&'a self, item: &'a Item) -> Option<&'a Item> {
        Some(item)
    }

    /// Paints over the page.
    fn paint(&self, _brush: &Brush) {}

    fn release(self: Box<Self>, workspace: &mut Workspace) -> Sequel;

    fn cancel(&self, _workspace: &mut Workspace) {}
}

pub fn start(press: Press, view: Viewport, sheet: &Sheet, workspace: &mut Workspace) -> Option<Box<dyn Drag>> {
    let held = press.grip.filter(|_| sheet.is_editable).and_then(|grip| Some((grip, sheet.scene.item(grip.element)?)));
    let held =
        held.filter(|(grip, item)| grip.hold != Hold::Inside || (item.kind == ItemKind::State && sheet.is_bare(item)));
    let Some((Grip { element, hold }, item)) = held.filter(|_| !sheet.page.is_text) else {
        return Some(Box::new(band::Band::new(press, workspace)));
    };
    let is_in_group = workspace.selection.len() > 1 && workspace.selection.contains(&element);
    Some(match hold {
        Hold::Pin(pin) => Box::new(wiring::Wiring::from_pin(pin, sheet)?),
        Hold::Branch => Box::new(wiring::Wiring::from_wire(item, press.at, sheet)?),
        Hold::Outlet(at) => Box::new(transition::Linking::from_outlet(element, at, sheet)?),
        Hold::End { is_start } => transition::take_end(item, is_start, sheet)?,
        Hold::Body(_) | Hold::Inside | Hold::Segment(_) | Hold::Curve if is_in_group => {
            Box::new(moving::Moving::new(press.at, element, view, sheet, workspace)?)
        }
        Hold::Body(_) | Hold::Inside => {
            if !press.toggles {
                workspace.selection.clear();
            }
            workspace.selection.insert(element);
            Box::new(moving::Moving::new(press.at, element, view, sheet, workspace)?)
        }
        Hold::Corner(_) | Hold::Segment(_) | Hold::Curve | Hold::Caption(_) => {
            workspace.select([element]);
            Box::new(reshaping::Reshaping::new(element, hold, press.at, sheet))
        }
    })
}

/// The items that `placements` change, as they would be drawn.
fn preview(sheet: &Sheet, placements: &Placements, shown: impl Fn(ElementId) -> bool) -> Scene {
    let ids: FxHashSet<_> = placements.iter().map(|(id, _)| *id).filter(|&id| shown(id)).collect();
    let mut operator = Operator::clone(&sheet.operator);
    Arc::make_mut(&mut operator.layout).placements.extend(placements.iter().cloned());
    Scene::build_some(sheet.context(), &operator, sheet.page.diagram, &ids)
}
