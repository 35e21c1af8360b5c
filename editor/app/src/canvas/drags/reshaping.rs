//! Changing the shape of one element: resizing a box, moving a piece of a wire, bending a transition, moving its
//! label or its fork.

use syncline_diagram::{self as diagram, Bounds, Item, Placements, Pos, Scene, pos};
use syncline_model::ElementId;
use syncline_model::graph::{Element, Geometry, Placement};

use super::{Drag, Hold, Pointer, Sequel};
use crate::workspace::draft::resized;
use crate::workspace::{Sheet, Workspace, lookup};

const SMALLEST_BLOCK: Pos = pos(16.0, 16.0);
const SMALLEST_CONTAINER: Pos = pos(56.0, 32.0);

pub struct Reshaping {
    sheet: Sheet,
    element: ElementId,
    hold: Hold,
    from: Pos,
    placements: Placements,
    preview: Scene,
}

impl Reshaping {
    pub fn new(element: ElementId, hold: Hold, from: Pos, sheet: &Sheet) -> Self {
        Self { sheet: sheet.clone(), element, hold, from, placements: Vec::new(), preview: Scene::default() }
    }

    fn geometry(&self, id: ElementId) -> Option<&Geometry> {
        Some(&self.sheet.operator.layout.placements.get(&id)?.geometry)
    }

    fn plan(&self, pointer: Pointer) -> Option<Placements> {
        let (sheet, delta) = (&self.sheet, pointer.at - self.from);
        let (item, mut geometry) = (sheet.scene.item(self.element)?, self.geometry(self.element)?.clone());
        match (self.hold, &mut geometry) {
            (Hold::Corner(corner), _) => {
                let body = self.stretched(item, corner, pointer.on_grid(item.body.at(corner.x, corner.y) + delta));
                let geometry = resized(geometry, body);
                return Some(diagram::reshape(
                    sheet.context(),
                    &sheet.operator,
                    sheet.page.diagram,
                    self.element,
                    geometry,
                ));
            }
            (Hold::End { .. }, _) => return Some(self.move_fork(delta)),
            (Hold::Segment(piece), Geometry::Wire { points }) => {
                *points = diagram::drag_segment(&item.path, piece, pointer.on_grid(pointer.at))
                    .into_iter()
                    .map(Into::into)
                    .collect();
            }
            (Hold::Curve, Geometry::Transition { points, polyline, .. }) => {
                *points =
                    bent(points.iter().map(|&point| point.into()).collect(), *polyline, self.from, delta).collect();
                shift_label(&mut geometry, delta);
            }
            (Hold::Caption(_), _) => shift_label(&mut geometry, delta),
            _ => return None,
        }
        Some(vec![self.placed(self.element, geometry)])
    }

    fn placed(&self, id: ElementId, geometry: Geometry) -> (ElementId, Placement) {
        (id, Placement { diagram: self.sheet.page.diagram, geometry })
    }

    /// The item's box with one corner at `to`, but never too small for what it holds.
    fn stretched(&self, item: &Item, corner: Pos, to: Pos) -> Bounds {
        let anchor = item.body.at(1.0 - corner.x, 1.0 - corner.y);
        let least = if item.kind.is_container() { SMALLEST_CONTAINER } else { SMALLEST_BLOCK };
        let least = match self.sheet.element(item.element) {
            Some(Element::Block(block)) if !item.pins.is_empty() => {
                let natural = diagram::block_size(self.sheet.context(), block) * 0.5;
                pos(least.x.max(natural.x).min(item.body.width()), least.y.max(natural.y).min(item.body.height()))
            }
            _ => least,
        };
        let outwards = corner * 2.0 - pos(1.0, 1.0);
        let size = pos(((to.x - anchor.x) * outwards.x).max(least.x), ((to.y - anchor.y) * outwards.y).max(least.y));
        let wanted = Bounds::between(anchor, anchor + pos(size.x * outwards.x, size.y * outwards.y));
        let held = self.sheet.scene.visible(item.body).into_iter().filter(|other| other.parent == Some(item.element));
        held.filter(|other| item.body.encloses(other.body)).fold(wanted, |bounds, other| bounds.union(other.body))
    }

    fn move_fork(&self, delta: Pos) -> Placements {
        let still = Pos::default();
        let follow = |link: lookup::Link| {
            let (start, end) = match link.transition == self.element {
                true => (still, delta),
                false => (link.from == Some(self.element)).then_some((delta, still))?,
            };
            Some(self.placed(link.transition, diagram::follow_transition(self.geometry(link.transition)?, start, end)))
        };
        lookup::links(&self.sheet.operator.definition).into_iter().filter_map(follow).collect()
    }
}

/// Moves the inner points of a transition so that the part at `held` goes with the pointer.
fn bent(
    mut points: Vec<Pos>,
    is_polyline: bool,
    held: Pos,
    delta: Pos,
) -> impl Iterator<Item = syncline_model::graph::Point> {
    if let [start, end] = points[..] {
        points = vec![start, held, end];
    }
    let nearest = |step: usize| {
        let inner = (step..points.len().saturating_sub(1)).step_by(step);
        inner.min_by(|&a, &b| points[a].distance(held).total_cmp(&points[b].distance(held)))
    };
    let (range, shift) = match (is_polyline, nearest(if is_polyline { 1 } else { 3 })) {
        (true, Some(corner)) => (corner..corner + 1, delta),
        (false, Some(joint)) => (joint - 1..joint + 2, delta),
        // The middle of a cubic curve moves three quarters as far as its control points.
        (_, None) => (1..points.len().saturating_sub(1), delta * (4.0 / 3.0)),
    };
    points.into_iter().enumerate().map(move |(index, at)| if range.contains(&index) { at + shift } else { at }.into())
}

fn shift_label(geometry: &mut Geometry, delta: Pos) {
    if let Geometry::Transition { label, slash, .. } = geometry {
        *label = Bounds::from(*label).translate(delta).into();
        *slash = (Pos::from(*slash) + delta).into();
    }
}

impl Drag for Reshaping {
    fn follow(&mut self, pointer: Pointer, _: &mut Workspace) {
        if let Some(placements) = self.plan(pointer).filter(|placements| *placements != self.placements) {
            self.preview = super::preview(&self.sheet, &placements, |_| true);
            self.placements = placements;
        }
    }

    fn stand_in<'a>(&'a self, item: &'a Item) -> Option<&'a Item> {
        self.preview.item(item.element).or(Some(item))
    }

    fn release(self: Box<Self>, workspace: &mut Workspace) -> Sequel {
        if self.placements.iter().any(|(id, placement)| self.geometry(*id) != Some(&placement.geometry)) {
            workspace.draw_on_page("Reshape", |drawing| {
                drawing.place(self.placements)?;
                drawing.enclose(&[self.element])
            });
        }
        Sequel::Nothing
    }
}
