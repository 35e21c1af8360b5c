//! Keeps labels off blocks, lines and each other. A drawing that was made with another font may have too little room
//! for ours, so a label that is in the way shrinks, or steps aside. One that is clear stays as it is.

use super::{Item, ItemKind, LabelKind, Scene};
use crate::transition::beside_line;
use crate::{Bounds, Detail, Form, Pos, Role, Shape, Stroke, Text, pos, typeset};

/// The furthest that a label of a transition goes, unless it goes right beside its line.
const REACH: f32 = 42.0;
/// How many of the labels that have moved the next one looks out for.
const MOST_RECALLED: usize = 256;
/// A label in the bounds of more items than this stays, since weighing them all for each label would be quadratic.
const MOST_NEIGHBOURS: usize = 256;

// What it costs to cover a square pixel of a block or a text, to lie on a line, to lose all size, and to go a pixel.
const COVERING: f32 = 1.0;
const ON_LINE: f32 = 40.0;
const SHRINKING: f32 = 90.0;
const MOVING: f32 = 0.7;

/// Scaling about a point, then a shift.
#[derive(Clone, Copy)]
struct Change {
    scale: f32,
    pivot: Pos,
    shift: Pos,
    cost: f32,
}

impl Change {
    fn apply(self, bounds: Bounds) -> Bounds {
        let point = |at: Pos| self.pivot + (at - self.pivot) * self.scale + self.shift;
        Bounds { min: point(bounds.min), max: point(bounds.max) }
    }
}

impl Scene {
    pub(super) fn declutter(&mut self) {
        let mut moved = Vec::new();
        for index in 0..self.items.len() {
            for label in movable_labels(&self.items[index]) {
                if let Some(change) =
                    self.best_change(&self.items[index], label, &moved[moved.len().saturating_sub(MOST_RECALLED)..])
                {
                    self.items[index].change_label(label, change);
                    moved.push(index);
                }
            }
        }
        self.items.iter_mut().filter(|item| item.kind == ItemKind::Transition).for_each(Item::add_leader);
        if !moved.is_empty() {
            *self = Self::new(std::mem::take(&mut self.items), self.owner);
        }
    }

    fn best_change(&self, item: &Item, label: Bounds, moved: &[usize]) -> Option<Change> {
        if self.meeting(label).nth(MOST_NEIGHBOURS).is_some() {
            return None;
        }
        let lines: Vec<&Text> = item.texts().filter(|text| is_part(text.bounds, label)).collect();
        let cost = |surroundings: &Surroundings, change: Change| {
            change.cost + lines.iter().map(|line| surroundings.cost(change.apply(line.bounds))).sum::<f32>()
        };
        let keep = Change { scale: 1.0, pivot: Pos::default(), shift: Pos::default(), cost: 0.0 };
        let now = cost(&self.surroundings(item, label, label.expand(1.0), moved), keep);
        if now < 1.0 {
            return None;
        }
        let smallest = lines.iter().map(|line| line.size).fold(f32::MAX, f32::min);
        let mut changes = changes(item, label);
        changes.retain(|change| change.scale * smallest >= typeset::SMALLEST);
        let area = changes.iter().map(|change| change.apply(label)).fold(label, Bounds::union);
        let surroundings = self.surroundings(item, label, area, moved);
        let costed = changes.into_iter().map(|change| (cost(&surroundings, change), change));
        costed.filter(|(cost, _)| *cost < now).min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, change)| change)
    }

    /// What a label of `item` may run into within `area`.
    fn surroundings(&self, item: &Item, label: Bounds, area: Bounds, moved: &[usize]) -> Surroundings {
        let mut found = Surroundings::default();
        let mut near = self.visible(area);
        // The index does not know of labels that have just moved.
        near.extend(moved.iter().map(|&index| &self.items[index]).filter(|other| other.bounds.overlaps(area)));
        near.sort_by_key(|other| other.element);
        near.dedup_by_key(|other| other.element);
        for other in near {
            let is_own = |text: Bounds| other.element == item.element && is_part(text, label);
            found.boxes.extend(other.texts().map(|text| text.bounds).filter(|&text| !is_own(text)));
            found.lines.extend(other.path.windows(2).map(|piece| [piece[0], piece[1]]));
            if other.kind.is_container() && other.parent != item.parent {
                let corners = [other.body.min, other.body.at(1.0, 0.0), other.body.max, other.body.at(0.0, 1.0)];
                found.lines.extend((0..4).map(|side| [corners[side], corners[(side + 1) % 4]]));
            } else if other.path.is_empty() && other.element != item.element {
                found.boxes.push(other.body);
            }
        }
        found.boxes.retain(|bounds| bounds.overlaps(area));
        found.lines.retain(|line| area.is_met_by(line[0], line[1]));
        found
    }
}

#[derive(Default)]
struct Surroundings {
    boxes: Vec<Bounds>,
    lines: Vec<[Pos; 2]>,
}

impl Surroundings {
    fn cost(&self, text: Bounds) -> f32 {
        let ink = Bounds { min: text.min + pos(0.0, 2.0), max: text.max - pos(0.0, 2.0) };
        let covered = |other: &Bounds| Bounds::between(ink.clamp(other.min), ink.clamp(other.max)).size();
        let covered: f32 = self.boxes.iter().map(covered).map(|size| size.x * size.y).sum();
        // A line that runs along a text is worse than one that cuts across it.
        let weight = |line: &[Pos; 2]| 1.0 + (ink.clamp(line[0]).x - ink.clamp(line[1]).x).abs() / 16.0;
        let lines: f32 = self.lines.iter().filter(|line| ink.is_met_by(line[0], line[1])).map(weight).sum();
        covered * COVERING + lines * ON_LINE
    }
}

fn is_part(text: Bounds, label: Bounds) -> bool {
    label.expand(0.5).encloses(text)
}

fn movable_labels(item: &Item) -> Vec<Bounds> {
    let labels = item.labels.iter();
    match item.kind {
        ItemKind::Block => labels.map(|label| label.bounds).filter(|label| !label.overlaps(item.body)).collect(),
        ItemKind::Transition => {
            let caption = labels.filter(|label| matches!(label.kind, LabelKind::Guard | LabelKind::Actions));
            Vec::from_iter(caption.map(|label| label.bounds).reduce(Bounds::union))
        }
        _ => Vec::new(),
    }
}

fn changes(item: &Item, label: Bounds) -> Vec<Change> {
    let mut changes = Vec::new();
    for scale in [1.0, 0.9, 0.8, 0.7] {
        let mut add = |pivot, shift, cost: f32| {
            changes.push(Change { scale, pivot, shift, cost: cost + (1.0 - scale) * SHRINKING })
        };
        if item.kind == ItemKind::Transition {
            let steps = [-1.0, -0.6, -0.3, -0.12, 0.0, 0.12, 0.3, 0.6, 1.0].map(|step| step * REACH);
            for shift in steps.into_iter().flat_map(|x| steps.map(|y| pos(x, y))) {
                add(label.centre(), shift, shift.length() * MOVING);
            }
            for piece in item.path.windows(2).skip(item.path.len() / 8).step_by(item.path.len().div_ceil(8).max(1)) {
                for (from, to) in [(piece[0], piece[1]), (piece[1], piece[0])] {
                    let centre = beside_line(from, to, label.size() * scale) + label.size() * (scale / 2.0);
                    add(label.centre(), centre - label.centre(), 2.0 * REACH * MOVING);
                }
            }
            continue;
        }
        let pivot = label.clamp(item.body.centre());
        add(pivot, Pos::default(), 0.0);
        // The name of a read or a write may stand over or under its marker, and reach along the wire.
        if let [pin] = item.pins[..]
            && pin.side.is_upright()
        {
            let size = label.size() * scale;
            for (along, up) in [(-0.25, 1.0), (0.0, 1.0), (0.45, 1.0), (-0.25, -1.0), (0.0, -1.0), (0.45, -1.0)] {
                let centre =
                    item.body.centre() + pin.side.outward() * (along * size.x) - pos(0.0, up * (size.y / 2.0 + 5.0));
                add(label.centre(), centre - label.centre(), 36.0 - 4.0 * up);
            }
        }
    }
    changes
}

impl Item {
    /// Joins a label that is far from its transition to it, by a faint line.
    fn add_leader(&mut self) {
        let Some(&label) = movable_labels(self).first() else { return };
        let on_path = self.path.windows(2).map(|piece| label.centre().nearest_on(piece[0], piece[1]));
        let gap = |at: &Pos| label.clamp(*at).distance(*at);
        if let Some(at) = on_path.min_by(|a, b| gap(a).total_cmp(&gap(b))).filter(|at| gap(at) > REACH) {
            let stroke = Some(Stroke { role: Role::FrameOutline, width: 0.6, dashed: true });
            let form = Form::Polyline(vec![label.expand(2.0).clamp(at), at]);
            self.shapes.push(Shape { form, fill: None, stroke, detail: Detail::Full });
        }
    }

    fn change_label(&mut self, label: Bounds, change: Change) {
        for Shape { form, .. } in &mut self.shapes {
            if let Form::Text(text) = form
                && is_part(text.bounds, label)
            {
                (text.bounds, text.size) = (change.apply(text.bounds), text.size * change.scale);
            }
        }
        for part in self.labels.iter_mut().filter(|part| is_part(part.bounds, label)) {
            part.bounds = change.apply(part.bounds);
        }
        self.bounds = self.shapes.iter().map(Shape::bounds).fold(self.body, Bounds::union).expand(1.0);
    }
}
