//! Puts new things on the page.

use syncline_diagram::{Bounds, Context, Item, ItemKind, Pin, PinState, Pos, STATE_SIZE, Side, pos};
use syncline_model::edit::{self, Edit, Field, Refusal, VariableRole};
use syncline_model::graph::{Display, Operator};
use syncline_model::{ElementId, syntax};

use super::control;
use super::gesture::Sequel;
use super::inline::Subject;
use crate::workspace::draft::{Drawing, snap};
use crate::workspace::{Sheet, Workspace, lookup};

/// The room left between what is inserted and what is there.
const GAP: f32 = 24.0;

#[derive(Clone, Debug, PartialEq)]
pub enum Insertion {
    /// Scade text that becomes blocks, after these variables are declared.
    Text {
        text: String,
        declared: Vec<Declared>,
    },
    /// A state, with a name or with a free one. Outside an automaton, it comes in a new one.
    State(Option<String>),
    Automaton,
    Note(String),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Declared {
    pub role: VariableRole,
    pub name: String,
    pub ty: String,
}

/// Where something is inserted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spot {
    pub at: Pos,
    /// The pin that a wire was drawn from to here.
    pub wire: Option<Pin>,
    /// The user chose the place, and so the state or the frame that it is in.
    pub is_pointed: bool,
}

impl Spot {
    pub fn pointed(at: Pos) -> Self {
        Self { at, wire: None, is_pointed: true }
    }

    /// Below all that the page holds, or near the corner of what is `shown` of an empty one.
    pub fn free(workspace: &Workspace, shown: Option<Bounds>) -> Self {
        let below =
            workspace.sheet().and_then(|sheet| sheet.scene.bounds()).map(|all| all.at(0.0, 1.0) + pos(0.0, GAP));
        let at = below.unwrap_or_else(|| shown.unwrap_or_default().at(0.1, 0.15));
        Self { at, wire: None, is_pointed: false }
    }

    /// The operator, state or action that gets what is inserted here.
    pub fn owner(&self, sheet: &Sheet) -> ElementId {
        let wired = self.wire.and_then(|pin| sheet.scene.item(pin.place.element()?));
        wired.map_or_else(|| scope_at(sheet, self.at, |_| true), |block| block.scope)
    }

    /// The first thing in a small state or branch goes to its corner, so that the box grows no more than it must.
    fn tucked_in(self, sheet: &Sheet) -> Self {
        let is_small = |container: &&Item| container.body.width() <= 2.0 * STATE_SIZE.x;
        let container = sheet.scene.item(self.owner(sheet)).filter(is_small).filter(|it| sheet.is_bare(it));
        Self { at: container.map_or(self.at, |container| container.body.min + pos(16.0, 32.0)), ..self }
    }

    /// The automaton whose bare frame this is in.
    pub fn automaton(&self, sheet: &Sheet) -> Option<ElementId> {
        let container = sheet.scene.container_at(self.at, |_| true);
        container.filter(|item| item.kind == ItemKind::Automaton).map(|item| item.element)
    }
}

/// The scope that is drawn at `at`, counting only the states and actions that `accept` agrees to.
pub fn scope_at(sheet: &Sheet, at: Pos, accept: impl Fn(&Item) -> bool) -> ElementId {
    let shows_content =
        |item: &Item| lookup::display(&sheet.operator, item.element) == Some(Display::Embedded) && accept(item);
    sheet.scene.container_at(at, shows_content).map_or(sheet.page.owner, |item| item.element)
}

impl Insertion {
    pub fn text(text: impl Into<String>) -> Self {
        Self::Text { text: text.into(), declared: Vec::new() }
    }

    pub fn summary(&self) -> &str {
        match self {
            Self::Text { text, .. } => text,
            Self::State(_) => "state",
            Self::Automaton => "automaton",
            Self::Note(_) => "note",
        }
    }

    pub(super) fn insert(&self, spot: Spot, workspace: &mut Workspace) -> Sequel {
        let Some(sheet) = workspace.sheet().cloned() else { return Sequel::Nothing };
        let spot = spot.tucked_in(&sheet);
        let selected = workspace.selected().and_then(|id| sheet.scene.item(id)).filter(|_| !spot.is_pointed);
        let chosen_automaton = selected.and_then(|item| match item.kind {
            ItemKind::Automaton => Some(item.element),
            ItemKind::State => item.parent,
            _ => None,
        });
        let made =
            workspace.draw_on_page("Insert", |drawing| match (self, spot.automaton(&sheet).or(chosen_automaton)) {
                (Self::Text { text, declared }, _) => insert_text(drawing, text, declared, spot, &sheet),
                (Self::State(name), Some(automaton)) => {
                    let bounds =
                        if spot.is_pointed { control::state_at(spot.at) } else { beside_states(automaton, &sheet) };
                    let state = control::add_state(drawing, automaton, bounds)?;
                    name_state(drawing, state, name.as_deref())
                }
                (Self::State(name), None) => insert_automaton(drawing, spot, &sheet)
                    .and_then(|state| name_state(drawing, state, name.as_deref())),
                (Self::Automaton, _) => insert_automaton(drawing, spot, &sheet).map(|state| vec![state]),
                (Self::Note(text), _) => {
                    let made = drawing.draft.apply(Edit::AddNote { owner: spot.owner(&sheet), text: text.clone() })?;
                    lay_out(drawing, &made, spot, &sheet).map(|()| made)
                }
            });
        let Some(made) = made else { return Sequel::Nothing };
        workspace.select(made.iter().copied());
        workspace.reveal = made.first().map(|&id| id.into());
        match (self, made.first()) {
            (Self::State(None) | Self::Automaton, Some(&id)) => Sequel::Edit(id, Subject::Main),
            (Self::Note(text), Some(&id)) if text.is_empty() => Sequel::Edit(id, Subject::Main),
            _ => Sequel::Nothing,
        }
    }
}

fn insert_text(
    drawing: &mut Drawing,
    text: &str,
    declared: &[Declared],
    spot: Spot,
    sheet: &Sheet,
) -> Result<Vec<ElementId>, Refusal> {
    let owner = spot.owner(sheet);
    for Declared { role, name, ty } in declared.iter().cloned() {
        let owner = if matches!(role, VariableRole::Input | VariableRole::Output) { drawing.operator } else { owner };
        let words = syntax::highlight(&ty).into_iter().map(|(range, _)| range);
        let (ty, rate) =
            ty.split_at(words.skip(1).find(|word| ty[word.clone()] == *"rate").map_or(ty.len(), |word| word.start));
        let id = drawing.draft.create(Edit::AddVariable { owner, role, name: Some(name), ty: ty.trim().into() })?;
        if !rate.is_empty() {
            drawing.draft.apply(Edit::SetText { id, field: Field::Rate, text: rate.into() })?;
        }
    }
    if text.is_empty() {
        return Ok(Vec::new());
    }
    let made = drawing.draft.apply(Edit::InsertText { owner, text: text.to_owned() })?;
    lay_out(drawing, &made, spot, sheet)?;
    Ok(made)
}

/// Gives new elements their places at `spot`, and joins them to the wire that was drawn there.
fn lay_out(drawing: &mut Drawing, made: &[ElementId], spot: Spot, sheet: &Sheet) -> Result<(), Refusal> {
    drawing.tidy(made, Some(snap(spot.at)))?;
    let scene = drawing.scene_of(made)?;
    let Some(bounds) = scene.bounds() else { return Ok(()) };
    let joined = spot.wire.and_then(|wire| {
        let pins = made.iter().filter_map(|&id| scene.item(id)).flat_map(|item| &item.pins);
        let mut free = pins.filter(|pin| pin.is_output() != wire.is_output() && pin.state == PinState::Open);
        // A flow that is sent to a `case` is the one to test.
        let is_case = |pin: &&Pin| {
            let text = |_: Context, operator: &Operator| {
                edit::text_of(lookup::inside(&operator.definition, pin.place.element()?)?, Field::Value)
            };
            drawing.read(text).ok().flatten().is_some_and(|text| text.starts_with("(case"))
        };
        let selector = free.clone().filter(|pin| pin.side == Side::Top).find(is_case);
        selector.or(free.clone().find(|pin| pin.side.is_upright())).or(free.next()).map(|&pin| (wire, pin))
    });
    let shift = match joined {
        Some((wire, pin)) => {
            let is_level = wire.side.is_upright() && (wire.position.y - spot.at.y).abs() < GAP;
            pos(snap(spot.at).x, if is_level { wire.position.y } else { snap(spot.at).y }) - pin.position
        }
        None => Pos::default(),
    };
    let shift = shift + clearance(bounds.translate(shift), spot.owner(sheet), None, sheet);
    if shift != Pos::default() {
        drawing.move_by(made, shift)?;
    }
    if let Some((wire, pin)) = joined {
        let (from, to) = if wire.is_output() { (wire, pin) } else { (pin, wire) };
        drawing.connect(from.place, to.place)?;
    }
    drawing.enclose(made)
}

/// How far down `bounds` must go to be clear of the blocks that `owner` has on the page, but for the frame `ground`.
pub fn clearance(bounds: Bounds, owner: ElementId, ground: Option<ElementId>, sheet: &Sheet) -> Pos {
    let mut shift = Pos::default();
    loop {
        let moved = bounds.translate(shift);
        let is_in_the_way = |item: &&Item| {
            item.scope == owner
                && Some(item.element) != ground
                && item.path.is_empty()
                && item.bounds.overlaps(moved.expand(4.0))
        };
        match sheet
            .scene
            .visible(moved.expand(4.0))
            .into_iter()
            .filter(is_in_the_way)
            .map(|item| item.bounds.max.y)
            .reduce(f32::max)
        {
            // Far from the origin, a step may be lost in rounding.
            Some(bottom) if snap(pos(0.0, bottom + GAP - bounds.min.y)).y > shift.y => {
                shift = snap(pos(0.0, bottom + GAP - bounds.min.y))
            }
            _ => return shift,
        }
    }
}

/// Returns its first state.
fn insert_automaton(drawing: &mut Drawing, spot: Spot, sheet: &Sheet) -> Result<ElementId, Refusal> {
    let owner = spot.owner(sheet);
    let mut taken = Vec::new();
    sheet.operator.definition.for_each_element(&mut |element, _| {
        taken.extend(edit::text_of(element, Field::Name));
    });
    let name = (1..).map(|number| format!("SM{number}")).find(|name| !taken.contains(name)).unwrap_or_default();
    let text = format!("automaton {name} initial state State1 returns ..;");
    let automaton = drawing.draft.create(Edit::InsertText { owner, text })?;
    let state = control::frame_automaton(drawing, automaton, spot.at, owner != sheet.page.owner)?;
    let shift = clearance(drawing.body(automaton)?, owner, None, sheet);
    drawing.move_by(&[automaton], shift)?;
    drawing.enclose(&[automaton])?;
    Ok(state)
}

fn name_state(drawing: &mut Drawing, state: ElementId, name: Option<&str>) -> Result<Vec<ElementId>, Refusal> {
    if let Some(name) = name {
        drawing.draft.apply(Edit::SetText { id: state, field: Field::Name, text: name.to_owned() })?;
    }
    Ok(vec![state])
}

/// A place for a state to the right of the others.
fn beside_states(automaton: ElementId, sheet: &Sheet) -> Bounds {
    let states =
        sheet.scene.items().iter().filter(|item| item.kind == ItemKind::State && item.parent == Some(automaton));
    let frame = sheet.scene.item(automaton).map(|frame| frame.body.min + control::FIRST_STATE);
    let beside = states.map(|state| state.body).reduce(Bounds::union).map(|all| all.at(1.0, 0.0) + pos(5.0 * GAP, 0.0));
    Bounds::new(snap(beside.or(frame).unwrap_or_default()), STATE_SIZE)
}
