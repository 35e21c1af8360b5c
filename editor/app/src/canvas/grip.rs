//! What the pointer would take hold of.

use egui::{CursorIcon, Modifiers, Pos2};
use syncline_diagram::{Bounds, Item, ItemKind, LabelKind, Part, Pin, Pos, pos};
use syncline_model::ElementId;

use super::camera::Viewport;
use crate::workspace::{Sheet, Workspace, lookup};

/// How far from a line or a handle the pointer may be, on the screen.
const REACH: f32 = 6.0;

/// The corners of a box, as shares of its width and height.
pub const CORNERS: [Pos; 4] = [pos(0.0, 0.0), pos(1.0, 0.0), pos(0.0, 1.0), pos(1.0, 1.0)];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Grip {
    pub element: ElementId,
    pub hold: Hold,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Hold {
    Body(Option<LabelKind>),
    /// The empty inside of a container.
    Inside,
    Corner(Pos),
    Pin(Pin),
    /// A straight piece of a wire.
    Segment(usize),
    /// A wire, to lead a branch from it.
    Branch,
    /// A point of a state's border, or a fork, where a transition can start.
    Outlet(Pos),
    Curve,
    /// An end of the selected transition.
    End {
        is_start: bool,
    },
    /// The label of a transition.
    Caption(LabelKind),
}

impl Hold {
    pub fn cursor(self) -> CursorIcon {
        match self {
            Self::Corner(corner) if corner.x == corner.y => CursorIcon::ResizeNwSe,
            Self::Corner(_) => CursorIcon::ResizeNeSw,
            Self::Pin(_) | Self::Branch | Self::Outlet(_) => CursorIcon::Crosshair,
            Self::End { .. } => CursorIcon::Move,
            Self::Body(_) | Self::Inside | Self::Segment(_) | Self::Curve | Self::Caption(_) => CursorIcon::Default,
        }
    }
}

/// The box whose corners resize an item. That of a block stands off, to leave its pins and its body free.
pub fn handle_box(item: &Item, view: Viewport) -> Option<Bounds> {
    match item.kind {
        // The mark of a variable is too small for handles.
        ItemKind::Block if item.body.height() < 20.0 => None,
        ItemKind::Block | ItemKind::Note => Some(item.body.expand(view.reach(4.0))),
        kind => kind.is_container().then_some(item.body),
    }
}

pub fn at(workspace: &Workspace, view: Viewport, pointer: Pos2, modifiers: Modifiers) -> Option<Grip> {
    let sheet = workspace.sheet()?;
    let (at, reach) = (view.in_scene(pointer), view.reach(REACH));
    let selected = workspace.selected().filter(|_| sheet.is_editable).and_then(|id| sheet.scene.item(id));
    if let Some(grip) = selected.and_then(|item| Some(Grip { element: item.element, hold: handle(item, view, at)? })) {
        return Some(grip);
    }
    let hit = sheet.scene.hit(at, reach)?;
    let hold = match (hit.part, hit.item.kind) {
        (Part::Pin(pin), _) => Hold::Pin(pin),
        (Part::Label(label), ItemKind::Transition) => Hold::Caption(label.kind),
        (Part::Label(label), _) => Hold::Body(Some(label.kind)),
        (Part::Segment(_), ItemKind::Transition) => {
            return fork_near(sheet, at, reach).or(Some(grip(hit.item, Hold::Curve)));
        }
        (Part::Segment(_), ItemKind::Wire { .. }) if modifiers.command => Hold::Branch,
        (Part::Segment(piece), ItemKind::Wire { .. }) => Hold::Segment(piece),
        (Part::Border, ItemKind::State) => Hold::Outlet(hit.item.body.nearest_on_border(at)),
        (Part::Inside, _) => Hold::Inside,
        (Part::Body | Part::Border | Part::Segment(_), _) => Hold::Body(None),
    };
    Some(grip(hit.item, hold))
}

fn grip(item: &Item, hold: Hold) -> Grip {
    Grip { element: item.element, hold }
}

fn handle(item: &Item, view: Viewport, at: Pos) -> Option<Hold> {
    let is_near = |handle: Pos, reach: f32| handle.distance(at) <= view.reach(reach);
    if item.kind == ItemKind::Transition {
        let ends = [(item.path.first(), true), (item.path.last(), false)];
        let end = ends.into_iter().find(|(end, _)| end.is_some_and(|&end| is_near(end, REACH + 2.0)));
        return end.map(|(_, is_start)| Hold::End { is_start });
    }
    let (bounds, reach) = (handle_box(item, view)?, if item.kind.is_container() { REACH + 2.0 } else { REACH - 1.0 });
    CORNERS.into_iter().find(|corner| is_near(bounds.at(corner.x, corner.y), reach)).map(Hold::Corner)
}

fn fork_near(sheet: &Sheet, at: Pos, reach: f32) -> Option<Grip> {
    let forks = lookup::links(&sheet.operator.definition).into_iter().filter(lookup::Link::ends_in_fork);
    let mut ends = forks.filter_map(|link| Some((link.transition, *sheet.scene.item(link.transition)?.path.last()?)));
    ends.find(|(_, end)| end.distance(at) <= reach * 1.5)
        .map(|(element, end)| Grip { element, hold: Hold::Outlet(end) })
}
