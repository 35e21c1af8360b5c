//! What the simulation shows on the diagram, and what pointing at the diagram does to it.

use std::ops::Range;

use egui::Ui;
use rustc_hash::FxHashMap;
use syncline_check::typed::Type;
use syncline_diagram::{Item, ItemKind, Scene};
use syncline_model::graph::{Element, Output};
use syncline_model::{Place, syntax};
use syncline_sim::session::Breakpoint;
use syncline_sim::value::Word;
use syncline_sim::{CallSite, Fault, Instance, ObservableKind, Plan, Probe, Session};

use super::brief::brief;
use super::run::Run;
use super::{Action, Simulation, pane};
use crate::canvas::{Decoration, Emphasis};
use crate::commands::{Command, Status};
use crate::panes::Pane;
use crate::theme::colors;
use crate::workspace::{Sheet, Workspace};

/// How many words of a value are kept for its wire to show.
const WORDS_KEPT: usize = 64;

/// How many of the calls that lead to the instance the bar above the diagram shows.
const CALLS_SHOWN: usize = 4;

/// One instance in the cycle under the cursor.
pub struct Shown {
    pub instance: Instance,
    /// Where its operator is declared.
    pub operator: Place,
    pub probes: Vec<Probe>,
    pub calls: Vec<CallSite>,
    by_place: FxHashMap<Place, usize>,
    /// Where the first words of each probe are in `words`. It is empty if the instance did not run.
    values: Vec<Option<Range<usize>>>,
    words: Vec<Word>,
    /// What happened in this instance.
    faults: Vec<(Place, Fault)>,
    /// The session's revision and cursor when these were read.
    read_at: Option<(u64, u64)>,
}

impl Shown {
    pub fn new(plan: &Plan, instance: Instance) -> Self {
        let (probes, calls, operator) =
            (plan.probes(&instance), plan.calls(&instance), plan.operator_of(&instance).place);
        let by_place = probes.iter().enumerate().rev().map(|(position, probe)| (probe.place, position)).collect();
        Self {
            instance,
            operator,
            probes,
            calls,
            by_place,
            values: Vec::new(),
            words: Vec::new(),
            faults: Vec::new(),
            read_at: None,
        }
    }

    pub fn refresh(&mut self, session: &mut Session) {
        let now = (session.revision(), session.cursor());
        if self.read_at == Some(now) {
            return;
        }
        self.values.clear();
        self.words.clear();
        self.faults.clear();
        self.read_at = session.machine().map(|machine| {
            machine.read_all(&self.instance, &mut |_, words| {
                let start = self.words.len();
                self.words.extend(words.into_iter().flatten().take(WORDS_KEPT));
                self.values.push(words.map(|_| start..self.words.len()));
            });
            for fault in machine.faults() {
                let (instance, place) = fault.in_model(machine.plan());
                self.faults.extend((instance == self.instance).then(|| (place, fault.clone())));
            }
            now
        });
    }

    pub fn probe(&self, place: impl Into<Place>) -> Option<&Probe> {
        self.by_place.get(&place.into()).map(|&position| &self.probes[position])
    }

    fn words(&self, place: Place) -> Option<&[Word]> {
        Some(&self.words[self.values.get(*self.by_place.get(&place)?)?.clone()?])
    }

    fn is_on(&self, place: impl Into<Place>) -> bool {
        self.words(place.into()).is_some_and(|words| words.first().is_some_and(|&word| word != 0))
    }

    fn wire(&self, source: Place) -> Decoration {
        let Some((probe, words)) = self.probe(source).zip(self.words(source)) else {
            return Decoration::of(Some(Emphasis::Dimmed));
        };
        let is_true = probe.ty == Type::BOOL && words[0] != 0;
        Decoration { value: Some(brief(probe.ty, words)), ..Decoration::of(is_true.then_some(Emphasis::Lit)) }
    }

    fn decoration(&self, item: &Item) -> Decoration {
        if self.read_at.is_none_or(|(_, cycle)| cycle == 0) {
            return Decoration::default();
        }
        let scope_runs = !self.values.is_empty() && (self.operator == item.scope.into() || self.is_on(item.scope));
        let (emphasis, value) = match item.kind {
            _ if !scope_runs => (Some(Emphasis::Dimmed), None),
            ItemKind::Wire { source, .. } => return self.wire(source),
            ItemKind::State | ItemKind::Action => {
                (Some(if self.is_on(item.element) { Emphasis::Lit } else { Emphasis::Dimmed }), None)
            }
            ItemKind::Transition => (self.is_on(item.element).then_some(Emphasis::Fired), None),
            _ => {
                let fault = self.faults.iter().find(|(place, _)| place.element() == Some(item.element));
                (None, fault.map(|(_, fault)| fault.to_string()))
            }
        };
        Decoration { emphasis, value, dot: None }
    }
}

impl Run {
    fn is_in_view(&self, workspace: &Workspace) -> bool {
        workspace.operator_id().map(Place::Element) == Some(self.shown.operator) || self.shows_merged(workspace)
    }

    /// Rates leave no states and branches to ask, so a state goes by the variable that its automaton has become, and
    /// a wire, and the branch around it, by whether it is present.
    fn merged_decoration(&self, item: &Item, scene: &Scene) -> Decoration {
        let is_active = |state: &Item| {
            let automaton = state.parent.filter(|_| state.kind == ItemKind::State)?.into();
            let mut watches = self.session.watches().iter();
            let watch = watches.find(|it| it.probe.place == automaton && self.time.is_automaton(&it.probe));
            let held = watch.and_then(|watch| self.time.held(watch).at(self.session.cursor()));
            let active = held.or_else(|| self.shown.words(automaton)?.first().copied())?;
            let mut states = scene.items().iter().filter(|it| it.kind == ItemKind::State && it.parent == state.parent);
            Some(states.nth(active as usize)?.element == state.element)
        };
        let mut around = std::iter::successors(Some(item), |inner| scene.item(inner.parent?));
        match item.kind {
            _ if self.session.cursor() == 0 => Decoration::default(),
            ItemKind::Wire { source, .. } => self.shown.wire(source),
            _ if around.any(|it| is_active(it) == Some(false)) => Decoration::of(Some(Emphasis::Dimmed)),
            ItemKind::Action => {
                let is_present = |inner: &&Item| match inner.kind {
                    ItemKind::Wire { source, .. } => inner.scope == item.element && self.shown.words(source).is_some(),
                    _ => false,
                };
                Decoration::of(scene.visible(item.body).iter().any(is_present).then_some(Emphasis::Lit))
            }
            _ => Decoration::of(is_active(item).map(|_| Emphasis::Lit)),
        }
    }

    /// The state, transition or branch that is selected.
    pub fn selected_control(&self, workspace: &Workspace) -> Option<&Probe> {
        let probe = self.shown.probe(workspace.selected()?)?;
        matches!(probe.kind, ObservableKind::State | ObservableKind::Transition | ObservableKind::Branch)
            .then_some(probe)
    }

    fn breakpoint_on(&self, probe: &Probe) -> Option<usize> {
        self.session.breakpoints.iter().position(|it| matches!(it, Breakpoint::Entry(known) if known == probe))
    }

    pub fn toggle_break(&mut self, workspace: &Workspace) {
        let Some(probe) = self.selected_control(workspace).cloned() else { return };
        match self.breakpoint_on(&probe) {
            Some(position) => drop(self.session.breakpoints.remove(position)),
            None => self.session.breakpoints.push(Breakpoint::Entry(probe)),
        }
    }
}

impl Simulation {
    /// Whether the simulation has something to show on the page in view.
    pub fn decorates(&self, workspace: &Workspace) -> bool {
        self.scenarios.unreached().is_some() || self.run.as_ref().is_some_and(|run| run.is_in_view(workspace))
    }

    /// Called in each frame for each item in view, if it [`Self::decorates`].
    pub fn decoration(&self, item: &Item, workspace: &Workspace) -> Decoration {
        let mut decoration = Decoration::default();
        if let Some(run) = self.run.as_ref().filter(|run| run.is_in_view(workspace) && !run.is_stale) {
            decoration = match workspace.sheet().filter(|_| run.shows_merged(workspace)) {
                Some(sheet) => run.merged_decoration(item, &sheet.scene),
                None => run.shown.decoration(item),
            };
            let breaks = run.shown.probe(item.element).and_then(|probe| run.breakpoint_on(probe));
            decoration.dot = breaks.map(|_| run.colors.error);
        }
        if self.scenarios.unreached().is_some_and(|unreached| unreached.contains(&item.element)) {
            decoration.emphasis = Some(Emphasis::Unreached);
        }
        decoration
    }

    /// The value that an output has in the cycle in view.
    pub fn value_at(&self, source: Place, workspace: &Workspace) -> Option<String> {
        let shown = &self.run.as_ref().filter(|run| run.is_in_view(workspace) && !run.is_stale)?.shown;
        Some(brief(shown.probe(source)?.ty, shown.words(source)?))
    }

    /// An item was clicked. Returns whether that is dealt with, so that a double click does not edit or open it.
    pub fn click(&mut self, item: &Item, is_double: bool, workspace: &mut Workspace) -> bool {
        let Some(run) = self.run.as_mut().filter(|run| run.is_in_view(workspace)) else { return false };
        if is_double {
            // The canvas opens the callee next, and this is the instance of it to show.
            if let Some(call) = run.shown.calls.iter().find(|call| call.place.element() == Some(item.element)) {
                run.choose(run.shown.instance.child(call));
            }
            return false;
        }
        let (place, name) = match item.kind {
            ItemKind::Wire { source, target } => {
                (source, workspace.sheet().and_then(|it| wire_name(it, source, target)))
            }
            _ => (item.element.into(), None),
        };
        if let Some(probe) = run.shown.probe(place).cloned() {
            run.watch(&probe, name, workspace);
            workspace.give(Command::Show(Pane::Simulation));
        }
        false
    }

    /// Adds to the top of the context menu of the canvas.
    pub fn show_in_context_menu(&mut self, ui: &mut Ui, workspace: &mut Workspace) {
        if self.status(Action::Break, workspace) != Status::Disabled {
            pane::action_text_button(ui, Action::Break, Status::Enabled, workspace);
            ui.separator();
        }
    }

    /// Adds to the right end of the bar above the diagram: the way to the instance in view, and its iterations.
    pub fn show_in_breadcrumb(&mut self, ui: &mut Ui, workspace: &mut Workspace) {
        let Some(run) = self.run.as_mut().filter(|run| run.is_in_view(workspace)) else { return };
        let (plan, mut instance) = (run.plan(), run.shown.instance.clone());
        let mut opened = None;
        // That end of the bar fills from the right.
        let date = run.time.date(run.session.cursor()).map(|date| format!(", time {date}")).unwrap_or_default();
        ui.label(egui::RichText::new(format!("cycle {}{date}", run.session.cursor())).color(colors(ui).success));
        ui.add_space(10.0);
        for depth in (1..=instance.depth()).rev().take(CALLS_SHOWN) {
            let Some((_, call)) = plan.caller_of(&instance.ancestor(depth)) else { continue };
            for (index, size) in instance.iterations_mut(depth - 1).iter_mut().zip(&call.sizes).rev() {
                let control = egui::DragValue::new(index).range(0..=size - 1).speed(0.05).prefix("[").suffix("]");
                ui.add(control).accessible_name(format!("Iteration of {}", call.label));
            }
            opened = opened.or(ui.link(call.label.as_str()).clicked().then_some(depth));
            ui.weak("/");
        }
        if !instance.is_root() && ui.link(plan.root().name()).clicked() {
            opened = Some(0);
        }
        match opened {
            Some(depth) => run.view(instance.ancestor(depth), workspace),
            None => run.choose(instance),
        }
    }
}

/// A wire goes by the variable that it writes or reads, or else by the block that it leaves.
fn wire_name(sheet: &Sheet, source: Place, target: Place) -> Option<String> {
    let equation = |place: Place| match sheet.element(place.element()?)? {
        Element::Block(block) => block.equation(),
        _ => None,
    };
    if let Some(written) = equation(target).filter(|it| it.value.is_hole())
        && let [Output::Variable(name)] = written.outputs.as_slice()
    {
        return Some(name.to_string());
    }
    let (text, several) = equation(source).map(|it| (syntax::display(&it.value), it.outputs.len() > 1))?;
    Some(match source {
        Place::Output { pin, .. } if several => format!("{text} #{}", pin + 1),
        _ => text,
    })
}
