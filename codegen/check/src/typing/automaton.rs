//! Automata (reference, 7.3).

use rustc_hash::FxHashMap;
use syncline_model::spelling::{MAX_HINTS, nearest};
use syncline_model::{Name, Place, ast};

use super::Typer;
use super::scope::{Definitions, ids, union};
use crate::codes;
use crate::typed::*;
use crate::wording::{listed, suggest};

const STATES_OR_TRANSITIONS: &str = "a variable is defined either in states or by the actions of transitions";

struct States<'s> {
    sources: &'s [ast::State],
    indexes: FxHashMap<Name, usize>,
    /// What their bodies define outside the automaton.
    in_bodies: Definitions,
    /// What their transitions define outside the automaton.
    in_transitions: Definitions,
}

impl Typer<'_> {
    pub(super) fn automaton(&mut self, source: &ast::Automaton, place: Place) -> (StatementKind, Definitions) {
        let faults = self.faults;
        let place = source.name.map_or(place, |name| name.origin.0);
        self.needs_memory(place, || "an automaton remembers its state".to_owned());
        let initial = self.initial_state(&source.states, place);
        let indexes = self.state_names(&source.states);
        let mut all = States { sources: &source.states, indexes, in_bodies: Vec::new(), in_transitions: Vec::new() };
        let states = source.states.iter().map(|state| self.state(state, &mut all)).collect();
        let (in_bodies, in_transitions) = (union(all.in_bodies), union(all.in_transitions));
        let (defines, mut transitions_define) = (ids(&in_bodies), ids(&in_transitions));
        transitions_define.retain(|id| defines.binary_search(id).is_err());
        let definitions = self.exclusive_union([in_bodies, in_transitions].concat(), STATES_OR_TRANSITIONS);
        self.check_returns(&source.returns, &definitions, faults);
        let name = source.name.map(|name| name.name);
        (
            StatementKind::Automaton(Box::new(Automaton { name, states, initial, defines, transitions_define })),
            definitions,
        )
    }

    fn initial_state(&mut self, states: &[ast::State], place: Place) -> usize {
        let mut initials = states.iter().enumerate().filter(|(_, state)| state.is_initial);
        let Some((index, first)) = initials.next() else {
            let error = match states.first() {
                None => codes::INITIAL_STATE.at(place, "this automaton has no state"),
                Some(state) => codes::INITIAL_STATE
                    .at(place, "this automaton has no initial state")
                    .with_help(format!("mark the state where it starts: `initial state {}`", state.name.name)),
            };
            self.report_lack(error);
            return 0;
        };
        if let Some((_, second)) = initials.next() {
            let message = format!("both `{}` and `{}` are initial states", first.name.name, second.name.name);
            let error =
                codes::INITIAL_STATE.at(second.name.origin, message).with_secondary(first.name.origin, "the first one");
            self.report(error.with_help("an automaton starts in exactly one state"));
        }
        index
    }

    fn state_names(&mut self, states: &[ast::State]) -> FxHashMap<Name, usize> {
        let mut indexes = FxHashMap::default();
        for (index, state) in states.iter().enumerate() {
            let first = *indexes.entry(state.name.name).or_insert(index);
            if first != index {
                let error = codes::DUPLICATE
                    .at(state.name.origin, format!("the automaton has two states `{}`", state.name.name));
                self.report(error.with_secondary(states[first].name.origin, "the first one"));
            }
        }
        indexes
    }

    fn state(&mut self, source: &ast::State, all: &mut States) -> State {
        let place = source.name.origin.0;
        let (unless, strong) = self.transitions(&source.unless, all);
        let (scope, exit, in_body) = self.open_scope(&source.scope, place);
        let (until, mut weak) = self.transitions(&source.until, all);
        let (mut synchro, at_the_end) = self.transitions(source.synchro.as_slice(), all);
        self.environment.leave(exit);
        weak.extend(at_the_end);
        let (own, outer): (Definitions, _) = union(weak).into_iter().partition(|(id, _)| self.tree[*id].scope == scope);
        all.in_transitions.extend(strong.into_iter().chain(outer));
        let mut transitions_define = ids(&own);
        transitions_define.retain(|id| in_body.binary_search_by_key(id, |definition| definition.0).is_err());
        let definitions = self.exclusive_union([in_body, own].concat(), STATES_OR_TRANSITIONS);
        all.in_bodies.extend(self.close_scope(&definitions, scope));
        let (name, is_final, notes) = (source.name.name, source.is_final, source.notes.clone());
        State { name, is_final, unless, scope, until, synchro: synchro.pop(), transitions_define, place, notes }
    }

    /// Transitions of which one at most fires, and what any of them defines.
    fn transitions(&mut self, sources: &[ast::Transition], all: &States) -> (Vec<Transition>, Definitions) {
        let mut definitions = Definitions::new();
        let transitions = sources.iter().map(|source| {
            let (transition, own) = self.transition(source, all);
            definitions.extend(own);
            transition
        });
        (transitions.collect(), union(definitions))
    }

    fn transition(&mut self, source: &ast::Transition, all: &States) -> (Transition, Definitions) {
        let place = source.origin.0;
        let guard = source.guard.as_ref().map(|guard| self.guard(guard, "a guard"));
        let (actions, definitions) = source.actions.as_ref().map(|actions| self.action(actions)).unzip();
        let mut definitions = definitions.unwrap_or_default();
        let destination = match &source.destination {
            ast::Destination::State { name, entry } => {
                self.target(*name, all).map(|index| Destination::State { index, entry: *entry })
            }
            ast::Destination::Fork(branches) if !branches.is_empty() => {
                let (branches, further) = self.transitions(branches, all);
                definitions.extend(further);
                definitions = self.exclusive_union(definitions, "the actions before and after a fork all run");
                Some(Destination::Fork(branches))
            }
            ast::Destination::Fork(_) | ast::Destination::Missing => {
                let error = codes::UNFINISHED.at(place, "this transition leads nowhere");
                self.report_lack(error.with_help("attach its end to a state"));
                None
            }
        };
        let destination = destination.unwrap_or(Destination::Fork(Vec::new()));
        (Transition { guard, actions, destination, place }, definitions)
    }

    fn target(&mut self, name: ast::Ident, all: &States) -> Option<usize> {
        let index = all.indexes.get(&name.name).copied();
        if index.is_none() {
            let mut error =
                codes::UNKNOWN_STATE.at(name.origin, format!("this automaton has no state `{}`", name.name));
            if self.faults < MAX_HINTS {
                let names = || all.sources.iter().map(|state| state.name.name);
                error = suggest(
                    error.with_note(format!("its states are {}", listed(names()))),
                    nearest(&name.name, names()),
                );
            }
            self.report_lack(error);
        }
        index
    }
}
