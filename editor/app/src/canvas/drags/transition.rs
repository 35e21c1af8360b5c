//! Drawing a transition, and moving one of its ends.

use egui::Stroke;
use syncline_diagram::{self as diagram, Bounds, Item, ItemKind, Pos};
use syncline_model::ElementId;
use syncline_model::edit::{Edit, Refusal};

use super::reshaping::Reshaping;
use super::{Brush, Drag, Hold, Pointer, Sequel};
use crate::canvas::control;
use crate::canvas::inline::Subject;
use crate::canvas::render::halo;
use crate::theme::colors;
use crate::workspace::draft::Drawing;
use crate::workspace::lookup::{self, Link};
use crate::workspace::{Sheet, Workspace};

/// A transition must be drawn this far from its state before it can come back to it, or make a new state.
const CLEARANCE: f32 = 20.0;

pub struct Linking {
    sheet: Sheet,
    automaton: ElementId,
    /// The end that stays.
    anchor: Pos,
    purpose: Purpose,
    pointer: Pos,
    has_left: bool,
    target: Option<ElementId>,
}

#[derive(Clone, Copy)]
enum Purpose {
    /// From a state or a fork.
    Draw {
        from: ElementId,
    },
    Reattach {
        link: Link,
        is_start: bool,
    },
}

/// An end at a fork moves the fork. Any other can go to another state.
pub fn take_end(item: &Item, is_start: bool, sheet: &Sheet) -> Option<Box<dyn Drag>> {
    let link = link_of(item.element, sheet)?;
    let (first, last) = (*item.path.first()?, *item.path.last()?);
    let (end, held, anchor) = if is_start { (link.from, first, last) } else { (link.to, last, first) };
    Some(match end.filter(|&end| link_of(end, sheet).is_some()) {
        Some(fork) => Box::new(Reshaping::new(fork, Hold::End { is_start }, held, sheet)),
        None => Box::new(Linking::new(link.automaton, anchor, Purpose::Reattach { link, is_start }, sheet)),
    })
}

fn link_of(transition: ElementId, sheet: &Sheet) -> Option<Link> {
    lookup::links(&sheet.operator.definition).into_iter().find(|link| link.transition == transition)
}

impl Linking {
    pub fn from_outlet(from: ElementId, at: Pos, sheet: &Sheet) -> Option<Self> {
        let automaton = *lookup::holders(&sheet.operator.definition, from).get(1)?;
        Some(Self::new(automaton, at, Purpose::Draw { from }, sheet))
    }

    fn new(automaton: ElementId, anchor: Pos, purpose: Purpose, sheet: &Sheet) -> Self {
        let has_left = matches!(purpose, Purpose::Reattach { .. });
        Self { sheet: sheet.clone(), automaton, anchor, purpose, pointer: anchor, has_left, target: None }
    }

    fn is_clear_of(&self, id: ElementId) -> bool {
        let is_state = |item: &&Item| item.kind == ItemKind::State;
        let body = self
            .sheet
            .scene
            .item(id)
            .filter(is_state)
            .map_or(Bounds::between(self.anchor, self.anchor), |item| item.body);
        !body.expand(CLEARANCE).contains(self.pointer)
    }

    /// Where a release on no state would put a new one.
    fn new_state(&self) -> Option<Bounds> {
        let Purpose::Draw { from } = self.purpose else { return None };
        let (wanted, source) = (control::state_at(self.pointer), self.sheet.scene.item(from)?.body);
        let pull = |offset: f32| if offset.abs() <= CLEARANCE { offset } else { 0.0 };
        let into_line = diagram::pos(pull(source.min.x - wanted.min.x), pull(source.min.y - wanted.min.y));
        (self.target.is_none() && self.is_clear_of(from)).then(|| wanted.translate(into_line))
    }

    fn draw(&self, from: ElementId, drawing: &mut Drawing) -> Result<(ElementId, ElementId), Refusal> {
        let to = match (self.target, self.new_state()) {
            (Some(state), _) => state,
            (None, Some(bounds)) => control::add_state(drawing, self.automaton, bounds)?,
            (None, None) => return Err(Refusal::new("the transition leads nowhere")),
        };
        Ok((control::add_transition(drawing, from, to)?, to))
    }

    fn reattach(&self, link: Link, is_start: bool, state: &Item, drawing: &mut Drawing) -> Result<(), Refusal> {
        let transition = link.transition;
        if Some(state.element) != if is_start { link.from } else { link.to } {
            let (from, to) = (Some(state.element).filter(|_| is_start), Some(state.element).filter(|_| !is_start));
            drawing.draft.apply(Edit::Reattach { transition, from, to })?;
            if !link.ends_in_fork() {
                return control::route_transition(drawing, transition);
            }
        }
        let path = self.sheet.scene.item(transition).map_or(&[][..], |item| &item.path);
        let (Some(&was), Some(geometry)) =
            (if is_start { path.first() } else { path.last() }, drawing.geometry(transition))
        else {
            return Ok(());
        };
        let (shift, still) = (state.body.nearest_on_border(self.pointer) - was, Pos::default());
        let (start, end) = if is_start { (shift, still) } else { (still, shift) };
        drawing.put(transition, diagram::follow_transition(&geometry, start, end))
    }
}

impl Drag for Linking {
    fn follow(&mut self, pointer: Pointer, _: &mut Workspace) {
        self.pointer = pointer.at;
        let near = Bounds::between(pointer.at, pointer.at).expand(pointer.view.reach(8.0));
        let mut states = self.sheet.scene.visible(near).into_iter().rev();
        let is_candidate = |item: &&Item| item.kind == ItemKind::State && item.parent == Some(self.automaton);
        self.target = states.find(|item| is_candidate(item) && item.body.overlaps(near)).map(|item| item.element);
        if let Purpose::Draw { from } = self.purpose {
            self.has_left |= self.is_clear_of(from);
            self.target = self.target.filter(|&target| target != from || self.has_left);
        }
    }

    fn stand_in<'a>(&'a self, item: &'a Item) -> Option<&'a Item> {
        let is_lifted = matches!(self.purpose, Purpose::Reattach { link, .. } if link.transition == item.element);
        (!is_lifted).then_some(item)
    }

    fn paint(&self, brush: &Brush) {
        let accent = colors(brush.painter.ctx()).accent;
        let stroke = Stroke::new(2.0, accent);
        self.target.and_then(|id| self.sheet.scene.item(id)).inspect(|state| halo(brush, state, accent, 2.0));
        let mut end = self.pointer;
        if let Some(bounds) = self.new_state() {
            let (rect, faint) = (brush.view.rect_on_screen(bounds), accent.gamma_multiply(0.07));
            brush.painter.rect(rect, 10, faint, Stroke::new(1.0, accent.gamma_multiply(0.5)), egui::StrokeKind::Inside);
            end = bounds.clamp(self.anchor);
        }
        let mut ends = [self.anchor, end].map(|at| brush.view.on_screen(at));
        if matches!(self.purpose, Purpose::Reattach { is_start: true, .. }) {
            ends.reverse();
        }
        let along = (ends[1] - ends[0]).normalized() * 10.0;
        brush.painter.line_segment(ends, stroke);
        let head = vec![ends[1] - along + along.rot90() * 0.5, ends[1], ends[1] - along - along.rot90() * 0.5];
        brush.painter.line(head, stroke);
    }

    fn release(self: Box<Self>, workspace: &mut Workspace) -> Sequel {
        match (self.purpose, self.target.and_then(|id| self.sheet.scene.item(id))) {
            (Purpose::Draw { from }, target) if target.is_some() || self.new_state().is_some() => {
                if let Some((transition, state)) =
                    workspace.draw_on_page("Add Transition", |drawing| self.draw(from, drawing))
                {
                    workspace.select([transition]);
                    return if target.is_some() {
                        Sequel::Edit(transition, Subject::Main)
                    } else {
                        Sequel::Describe { transition, state }
                    };
                }
            }
            (Purpose::Reattach { link, is_start }, Some(state)) => {
                workspace.draw_on_page("Move Transition", |drawing| self.reattach(link, is_start, state, drawing));
            }
            _ => {}
        }
        Sequel::Nothing
    }
}
