//! The transitions of a state: which one fires, and what its actions define.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;
use syncline_check::typed::{Test, Type};
use syncline_model::Name;
use syncline_model::ast::{self, Destination, Entry, InfixOp};

use super::Flattener;
use super::scope::{BindingId, Versions};
use crate::build::{self, if_then_else, infix, integer};
use crate::flat::{Context, DefinitionKind, FlowId};

/// The strong transitions of an automaton, or its weak ones.
pub(super) struct Phase<'s> {
    /// The number of the way that is taken, or 0.
    pub fired: FlowId,
    /// Where each way through the transitions and their forks leads. They count from 1.
    pub leaves: Vec<(usize, Entry)>,
    /// What `fired` is in each state that has transitions.
    pub choices: Vec<(Test, FlowId)>,
    /// Those of the state at hand, each with the ways that pass it.
    actions: Vec<(&'s ast::Action, RangeInclusive<u32>)>,
    indexes: FxHashMap<Name, usize>,
}

/// The actions of one transition.
pub(super) struct Firing {
    fires: FlowId,
    versions: Versions,
}

impl Phase<'_> {
    pub fn new(fired: FlowId, states: &[Name]) -> Self {
        let indexes = states.iter().copied().zip(0..).collect();
        Self { fired, leaves: Vec::new(), choices: Vec::new(), actions: Vec::new(), indexes }
    }

    pub fn index_of(&self, state: Name) -> usize {
        self.indexes.get(&state).copied().unwrap_or(0)
    }
}

impl Flattener<'_> {
    /// The number of the first way whose guards hold, or 0. `finished` stands for the guard of a `synchro`.
    pub(super) fn choice<'s>(
        &mut self,
        transitions: &[&'s ast::Transition],
        finished: Option<FlowId>,
        phase: &mut Phase<'s>,
    ) -> FlowId {
        let (mut tests, mut reads) = (Vec::new(), Vec::new());
        for transition in transitions {
            let guard = transition.guard.as_ref().map(|guard| self.guard(guard)).or(finished);
            let first = phase.leaves.len() as u32 + 1;
            match &transition.destination {
                Destination::State { name, entry } => {
                    phase.leaves.push((phase.index_of(name.name), *entry));
                    reads.extend(guard);
                    tests.push((guard.map_or(build::boolean(true), |guard| self.path(guard)), integer(first)));
                }
                Destination::Fork(branches) if !branches.is_empty() => {
                    let mut choose = |this: &mut Self| this.choice(&Vec::from_iter(branches), None, phase);
                    let inner = match guard {
                        Some(guard) => self.within(guard, Test::True, Context::default(), choose),
                        None => choose(self),
                    };
                    let inner = self.lift(inner);
                    reads.extend(guard.into_iter().chain([inner]));
                    tests.push((infix(self.path(inner), InfixOp::NotEqual, integer(0)), self.path(inner)));
                }
                Destination::Fork(_) | Destination::Missing => {}
            }
            phase.actions.extend(transition.actions.iter().map(|action| (action, first..=phase.leaves.len() as u32)));
        }
        let value = tests.into_iter().rev().fold(integer(0), |rest, (holds, number)| if_then_else(holds, number, rest));
        let place = transitions[0].guard.as_ref().map_or(transitions[0].origin, |guard| guard.origin).0;
        self.derived(Type::INT32, value, &reads, place)
    }

    /// A guard is no task of its mode.
    fn guard(&mut self, guard: &ast::Expr) -> FlowId {
        let before = self.flat.definitions.len();
        let flow = self.single(guard, Type::BOOL);
        for definition in &mut self.flat.definitions[before..] {
            if let DefinitionKind::Compute(computation) = &mut definition.kind {
                computation.is_guard = true;
            }
        }
        flow
    }

    /// Adds the `choice` of the state at `index` to the phase, and flattens the actions of its transitions.
    pub(super) fn leave(&mut self, choice: FlowId, state: FlowId, index: usize, phase: &mut Phase) -> Vec<Firing> {
        let place = self.flat[choice].place;
        // A guard that reads a slower flow runs until its view sees the change, but no longer counts.
        let state = self.bring(state, place);
        let is_current = self.derived(Type::BOOL, self.is_in(state, index), &[state], place);
        let (source, choice) = (choice, self.temporary(Type::INT32, place));
        self.push(DefinitionKind::Confirm { target: choice, source, is_current }, place);
        phase.choices.push((Test::Match(index as u32), choice));
        let firing = |(action, numbers): (&ast::Action, RangeInclusive<u32>)| {
            let from = infix(self.path(choice), InfixOp::GreaterEqual, integer(*numbers.start()));
            let to = infix(self.path(choice), InfixOp::LessEqual, integer(*numbers.end()));
            let fires = self.derived(Type::BOOL, infix(from, InfixOp::And, to), &[choice], action.origin.0);
            Firing {
                fires,
                versions: self.within(fires, Test::True, Context::default(), |this| this.scope(&action.scope)),
            }
        };
        std::mem::take(&mut phase.actions).into_iter().map(firing).collect()
    }

    /// Defines the variables that the actions define, or only those of the context at hand. Gives the rest.
    pub(super) fn join_firings(&mut self, mut firings: Vec<Firing>, only_own: bool) -> Vec<Firing> {
        let mut defined: BTreeMap<BindingId, Vec<(FlowId, FlowId)>> = BTreeMap::new();
        for firing in &mut firings {
            firing.versions.retain(|&(id, version)| {
                let is_kept = only_own && self.flat[self.bindings[id.0].flow].context != self.context;
                if !is_kept {
                    defined.entry(id).or_default().push((firing.fires, version));
                }
                is_kept
            });
        }
        for (id, versions) in defined {
            let place = self.flat[versions[0].1].place;
            let mut reads = vec![self.fallback(id, place)];
            let mut value = self.path(reads[0]);
            for (fires, version) in versions {
                let (fires, version) = (self.lift(fires), self.lift(version));
                reads.extend([fires, version]);
                value = if_then_else(self.path(fires), self.path(version), value);
            }
            let target = self.target(id, place);
            self.derive(target, value, &reads);
        }
        firings
    }
}
