//! Draws if blocks and when blocks. Their lines are not stored: they follow from where the marks and the boxes are.

use syncline_model::ElementId;
use syncline_model::graph::{Action, Branch, Decision, Geometry, IfBlock, WhenBlock};
use syncline_model::syntax::display;

use super::automaton::{frame, hidden_content};
use super::build::{Builder, Site};
use super::{ItemKind, LabelKind};
use crate::sketch::{Sketch, Tint, circle, diamond, rect};
use crate::{Anchor, Bounds, Pos, Role, font, pos, to_pixels, typeset};

/// Half the width of a decision's diamond.
const MARK: f32 = 6.0;
/// From a mark to its text.
pub(crate) const MARK_TEXT: f32 = 10.0;

impl Builder<'_> {
    pub(super) fn if_block(&mut self, element: ElementId, block: &IfBlock, site: Site) {
        let Some(&Geometry::Frame { bounds }) = self.geometry(element) else { return };
        let boxes = block.decision.actions().into_iter().filter_map(|action| self.action_box(action));
        let first_mark = self.mark(block.decision.tag.id).map(|(centre, _)| mark_box(centre));
        let sketch = frame(bounds.into(), "if", block.name, boxes.chain(first_mark));
        self.add(element, ItemKind::IfBlock, site, bounds.into(), sketch);
        let site = site.inside(element);
        block.decision.actions().into_iter().for_each(|action| self.action(action, site));
        let mut pending = vec![&block.decision];
        while let Some(decision) = pending.pop() {
            self.decision(decision, site);
            for branch in [&decision.otherwise, &decision.then] {
                if let Branch::Decision(inner) = branch {
                    pending.push(inner);
                }
            }
        }
    }

    fn decision(&mut self, decision: &Decision, site: Site) {
        let Some((centre, label_width)) = self.mark(decision.tag.id) else { return };
        let mut sketch = Sketch::default();
        let body = sketch.solid(diamond(centre, MARK), Tint::MARK).bounds();
        let then = self.target(&decision.then);
        if let Some(then) = then {
            lead_right(&mut sketch, centre + pos(MARK, 0.0), then);
        }
        if let Some(otherwise) = self.target(&decision.otherwise) {
            let start = centre + pos(0.0, MARK);
            if (otherwise.min.x..=otherwise.max.x).contains(&centre.x) {
                arrow(&mut sketch, vec![start, pos(start.x, otherwise.min.y)]);
            } else {
                let y = otherwise.min.y + (otherwise.height() / 2.0).min(12.0);
                arrow(&mut sketch, vec![start, pos(start.x, y), pos(otherwise.min.x, y)]);
                sketch.text("else", pos(start.x + MARK_TEXT, y + 8.0), Anchor::Start, font::NORMAL, Role::Keyword);
            }
        }
        mark_text(&mut sketch, &display(&decision.condition), centre, label_width, then);
        self.add(decision.tag.id, ItemKind::Decision, site, body, sketch);
    }

    pub(super) fn when_block(&mut self, element: ElementId, block: &WhenBlock, site: Site) {
        let Some(&Geometry::WhenFrame { bounds, start, .. }) = self.geometry(element) else { return };
        let body = Bounds::from(bounds);
        let start = body.min + start.into();
        let mut sketch = frame(body, "when", block.name, [Bounds::new(start - pos(5.0, 5.0), body.size())].into_iter());
        let marks = block.cases.iter().filter_map(|case| self.mark(case.tag.id));
        let last = marks.map(|(centre, _)| centre.y).fold(start.y, f32::max);
        sketch.line([start, pos(start.x, last)], Role::Transition).width(1.2);
        sketch.solid(rect(Bounds::centred(start, pos(9.0, 9.0)), 1.5), Tint::MARK);
        let columns = typeset::columns(body.max.x - start.x - MARK_TEXT, font::NORMAL).max(12);
        let selector = typeset::elide(&display(&block.selector), columns);
        let bounds =
            sketch.text(selector, start + pos(MARK_TEXT, 0.0), Anchor::Start, font::NORMAL, Role::Text).bounds();
        sketch.label(LabelKind::Value, bounds);
        self.add(element, ItemKind::WhenBlock, site, body, sketch);

        let site = site.inside(element);
        for case in &block.cases {
            self.action(&case.action, site);
            let Some((centre, label_width)) = self.mark(case.tag.id) else { continue };
            let centre = pos(start.x, centre.y);
            let mut sketch = Sketch::default();
            sketch.solid(circle(centre, 2.6), Tint::solid(Role::Transition));
            let target = self.action_box(&case.action);
            if let Some(target) = target {
                lead_right(&mut sketch, centre, target);
            }
            mark_text(&mut sketch, &display(&case.pattern), centre, label_width, target);
            self.add(case.tag.id, ItemKind::Case, site, mark_box(centre), sketch);
        }
    }

    fn action(&mut self, action: &Action, site: Site) {
        let Some(&Geometry::Container { bounds, display: shown }) = self.geometry(action.tag.id) else { return };
        if self.wants(action.tag.id) {
            let mut sketch = Sketch::default();
            sketch.solid(rect(bounds.into(), 3.0), Tint { fill: Role::StateFill, outline: Role::StateOutline });
            hidden_content(self.context, &mut sketch, &action.scope, bounds.into(), shown);
            self.add(action.tag.id, ItemKind::Action, site, bounds.into(), sketch);
        }
        self.content(action.tag.id, &action.scope, shown);
    }

    fn mark(&self, element: ElementId) -> Option<(Pos, f32)> {
        let &Geometry::Mark { position, label_width } = self.geometry(element)? else { return None };
        Some((position.into(), to_pixels(label_width)))
    }

    fn action_box(&self, action: &Action) -> Option<Bounds> {
        let &Geometry::Container { bounds, .. } = self.geometry(action.tag.id)? else { return None };
        Some(bounds.into())
    }

    fn target(&self, branch: &Branch) -> Option<Bounds> {
        match branch {
            Branch::Action(action) => self.action_box(action),
            Branch::Decision(inner) => self.mark(inner.tag.id).map(|(centre, _)| mark_box(centre)),
        }
    }
}

fn mark_box(centre: Pos) -> Bounds {
    Bounds::centred(centre, pos(MARK, MARK) * 2.0)
}

fn arrow(sketch: &mut Sketch, points: Vec<Pos>) {
    if let [.., before, tip] = points[..] {
        sketch.line(points, Role::Transition).width(1.2);
        sketch.arrowhead(tip, (tip - before).unit(), 7.0, Role::Transition);
    }
}

fn lead_right(sketch: &mut Sketch, start: Pos, target: Bounds) {
    if (target.min.y..=target.max.y).contains(&start.y) {
        arrow(sketch, vec![start, pos(target.min.x, start.y)]);
    } else {
        let x = target.min.x + (target.width() / 2.0).min(12.0);
        arrow(sketch, vec![start, pos(x, start.y), target.clamp(pos(x, start.y))]);
    }
}

/// Writes a condition or a pattern under the line that leads from its mark to `target`.
fn mark_text(sketch: &mut Sketch, text: &str, centre: Pos, label_width: f32, target: Option<Bounds>) {
    let room = target.map_or(label_width, |target| target.min.x - centre.x - MARK_TEXT - 2.0).max(48.0);
    let set = |size: f32| (typeset::wrap_expression(text, typeset::columns(room, size)), size);
    let fits = |(lines, size): &(Vec<String>, f32)| typeset::extent(lines, *size).x <= room + 0.5;
    let fitting = [font::NORMAL, 9.0, font::SMALL].into_iter().map(set).find(fits);
    let (lines, size) = fitting.unwrap_or_else(|| set(typeset::SMALLEST));
    let bounds = sketch.paragraph(&lines, centre + pos(MARK_TEXT, 2.5), size, Role::Text);
    sketch.label(LabelKind::Value, bounds);
}
