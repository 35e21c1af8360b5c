//! Automata. The state is a flow at the rate of the guards, and each state is a branch on it.
//!
//! ```text
//! selected = fby(next; 1; Initial)
//! strong   = merge(selected; ...)      the number of the strong transition that fires, or 0
//! state    = its target, or else selected
//! weak     = merge(state; ...)
//! next     = its target, or else state
//! ```

use syncline_check::typed::{Test, Type};
use syncline_model::ast::{self, Destination, Entry, Expr, InfixOp};
use syncline_model::{Name, Place};

use super::Flattener;
use super::control::Arm;
use super::transitions::{Firing, Phase};
use crate::flat::{Automaton, Context, DefinitionKind, FlowId, Role};
use crate::{build, mark};

/// An automaton, as a `synchro` of the state around it sees it.
pub(super) struct Machine {
    state: FlowId,
    finals: Vec<usize>,
}

/// How one state can be entered.
#[derive(Clone, Copy, Default)]
struct Entries {
    by_strong: bool,
    /// By a strong transition from the initial state.
    at_once: bool,
    by_restart: bool,
}

/// The flows that restart the strong guards of a state, and its body.
#[derive(Clone, Copy)]
struct Restarts {
    guards: FlowId,
    body: FlowId,
}

impl Flattener<'_> {
    pub(super) fn automaton(&mut self, automaton: &ast::Automaton, place: Place) -> Machine {
        let states = &automaton.states;
        let state_names: Vec<Name> = states.iter().map(|state| state.name.name).collect();
        let name = automaton.name.map_or_else(|| self.unnamed_automaton(), |name| name.name);
        let ty = self.enumeration(&name, &state_names);
        let [selected, next] = ["selected", "next"]
            .map(|part| self.flow(&format!("{name}_{part}"), Some(name), Role::Temporary, ty, place));
        let state = self.flow(&if name == "state" { "mode".into() } else { name }, Some(name), Role::NAMED, ty, place);
        let [mut strong, mut weak] = ["strong", "weak"].map(|part| {
            Phase::new(
                self.flow(&format!("_{name}_{part}"), Some(name), Role::Temporary, Type::INT32, place),
                &state_names,
            )
        });
        let initial = states.iter().position(|state| state.is_initial).unwrap_or(0);
        let entries = entries(automaton, &strong, initial);
        let restarts: Vec<Option<Restarts>> = (entries.iter())
            .map(|it| {
                it.by_restart.then(|| Restarts {
                    guards: self.temporary(Type::BOOL, place),
                    body: self.temporary(Type::BOOL, place),
                })
            })
            .collect();

        let (mut bodies, mut firings): (Vec<Arm>, Vec<Firing>) = (Vec::new(), Vec::new());
        for (index, source) in states.iter().enumerate() {
            let test = Test::Match(index as u32);
            if !source.unless.is_empty() {
                let shape =
                    Context { parent: None, restart: restarts[index].map(|it| it.guards), is_later: index != initial };
                self.within(selected, test, shape, |this| {
                    let transitions = Vec::from_iter(&source.unless);
                    let choice = this.choice(&transitions, None, &mut strong);
                    firings.extend(this.leave(choice, selected, index, &mut strong));
                });
            }
            let is_later = index != initial && !entries[index].at_once;
            let shape = Context { parent: None, restart: restarts[index].map(|it| it.body), is_later };
            let rests = entries[index].by_strong && !mark::is_prelude(&self.frame.source.marked.tagged);
            bodies.push(self.arm(state, test, shape, |this| {
                let transitions = Vec::from_iter(source.until.iter().chain(&source.synchro));
                let weak_transitions = |this: &mut Self, machines: Vec<Machine>| {
                    if !transitions.is_empty() {
                        let choice =
                            this.weak_choice(&transitions, &machines, rests.then_some(strong.fired), &mut weak);
                        let own = this.leave(choice, state, index, &mut weak);
                        firings.extend(this.join_firings(own, true));
                    }
                };
                this.scope_then(&source.scope, weak_transitions).0
            }));
        }
        self.join(state, &bodies, place);
        self.join_firings(firings, false);

        self.delay(selected, next, Expr::path(self.speller.enumerator(ty, initial)), &[]);
        self.follow(&strong, selected, state);
        self.follow(&weak, state, next);
        for (index, restarts) in restarts.iter().enumerate() {
            restarts.iter().for_each(|&restarts| self.define_restarts(restarts, index, &strong, &weak));
        }
        self.flat.state_types.insert(ty, self.flat.automata.len());
        self.flat.automata.push(Automaton { name, place, state, state_names, choices: [strong.fired, weak.fired] });
        Machine { state, finals: (0..states.len()).filter(|&index| states[index].is_final).collect() }
    }

    /// The paper calls it `state`.
    fn unnamed_automaton(&mut self) -> Name {
        self.unnamed_automata += 1;
        if self.unnamed_automata == 1 { "state".into() } else { format!("state{}", self.unnamed_automata).into() }
    }

    /// Weak transitions rest in a tick in which one of `strong` has fired.
    fn weak_choice<'s>(
        &mut self,
        transitions: &[&'s ast::Transition],
        machines: &[Machine],
        strong: Option<FlowId>,
        weak: &mut Phase<'s>,
    ) -> FlowId {
        let place = transitions[0].origin.0;
        let mut choose = |this: &mut Self| {
            let has_synchro = transitions.iter().any(|transition| transition.guard.is_none());
            let finished = has_synchro.then(|| this.finished(machines, place));
            this.choice(transitions, finished, weak)
        };
        let Some(strong) = strong else { return choose(self) };
        let strong = self.bring(strong, place);
        let is_calm = build::infix(self.path(strong), InfixOp::Equal, build::integer(0));
        let is_calm = self.derived(Type::BOOL, is_calm, &[strong], place);
        let choice = self.within(is_calm, Test::True, Context::default(), choose);
        self.lift(choice)
    }

    fn finished(&mut self, machines: &[Machine], place: Place) -> FlowId {
        let states: Vec<FlowId> = machines.iter().map(|machine| self.bring(machine.state, place)).collect();
        let is_final = |(machine, &state): (&Machine, &FlowId)| {
            build::chain(InfixOp::Or, machine.finals.iter().map(|&index| self.is_in(state, index)))
        };
        let all = build::chain(InfixOp::And, machines.iter().zip(&states).map(is_final));
        self.derived(Type::BOOL, all, &states, place)
    }

    pub(super) fn is_in(&self, state: FlowId, index: usize) -> Expr {
        build::infix(self.path(state), InfixOp::Equal, Expr::path(self.speller.enumerator(self.flat[state].ty, index)))
    }

    /// Defines which transition of a phase fires, and `to` as where it leads from `from`.
    fn follow(&mut self, phase: &Phase, from: FlowId, to: FlowId) {
        if phase.choices.is_empty() {
            self.derive(phase.fired, build::integer(0), &[from]);
            return self.derive(to, self.path(from), &[from]);
        }
        let merge = DefinitionKind::Merge { target: phase.fired, condition: from, arms: phase.choices.clone() };
        self.push(merge, self.flat[from].place);
        let target = |&(index, _): &(usize, Entry)| Expr::path(self.speller.enumerator(self.flat[from].ty, index));
        let value = build::case(self.path(phase.fired), (1..).zip(phase.leaves.iter().map(target)), self.path(from));
        self.derive(to, value, &[phase.fired, from]);
    }

    /// A strong `restart` acts on the body in its own tick. All else acts from the next.
    fn define_restarts(&mut self, restarts: Restarts, state: usize, strong: &Phase, weak: &Phase) {
        let [by_strong, by_weak] = [strong, weak].map(|phase| {
            let numbers = (1_u32..).zip(&phase.leaves).filter(|leaf| *leaf.1 == (state, Entry::Restart));
            let fires = |(number, _)| build::infix(self.path(phase.fired), InfixOp::Equal, build::integer(number));
            numbers.map(fires).collect::<Vec<Expr>>()
        });
        let later = |tests: Vec<Expr>| {
            (!tests.is_empty()).then(|| build::fby(build::chain(InfixOp::Or, tests), 1, build::boolean(false)))
        };
        let guards = build::chain(InfixOp::Or, later([by_strong.clone(), by_weak.clone()].concat()));
        self.derive(restarts.guards, guards, &[strong.fired, weak.fired]);
        let body = build::chain(InfixOp::Or, by_strong.into_iter().chain(later(by_weak)));
        self.derive(restarts.body, body, &[strong.fired, weak.fired]);
    }
}

fn entries(automaton: &ast::Automaton, phase: &Phase, initial: usize) -> Vec<Entries> {
    let mut entries = vec![Entries::default(); automaton.states.len()];
    for (index, state) in automaton.states.iter().enumerate() {
        let weak = state.until.iter().chain(&state.synchro).map(|transition| (transition, false));
        let mut pending = Vec::from_iter(state.unless.iter().map(|transition| (transition, true)).chain(weak));
        while let Some((transition, is_strong)) = pending.pop() {
            match &transition.destination {
                Destination::State { name, entry } => {
                    let target = &mut entries[phase.index_of(name.name)];
                    target.by_strong |= is_strong;
                    target.at_once |= is_strong && index == initial;
                    target.by_restart |= *entry == Entry::Restart;
                }
                Destination::Fork(branches) => pending.extend(branches.iter().map(|branch| (branch, is_strong))),
                Destination::Missing => {}
            }
        }
    }
    entries
}
