//! The transitions of a state (7.3.2), as a tree of tests with a clock at each leaf.
//!
//! All guards step in every cycle of the state, and those of a fork whenever the guard before it holds. Only the
//! tests follow the priorities.

use syncline_check::typed::{Destination, Entry, Transition, VariableId};
use syncline_model::Place;

use super::control::Versions;
use super::{Context, Lowering};
use crate::dataflow::{Binary, ClockId, VarId};

pub enum Outcome {
    Stay,
    Fire(Firing),
    Test { clock: ClockId, condition: VarId, then: Box<Outcome>, otherwise: Box<Outcome>, place: Place },
}

pub struct Firing {
    pub clock: ClockId,
    pub target: usize,
    pub entry: Entry,
    /// What the actions on the way define.
    pub versions: Versions,
    pub place: Place,
}

/// A transition whose guards are computed.
pub struct Guarded<'t> {
    transition: &'t Transition,
    /// `None` where it always can.
    can_fire: Option<VarId>,
    fork: Vec<Guarded<'t>>,
}

impl Outcome {
    pub fn firings(&self) -> Vec<&Firing> {
        let (mut firings, mut pending) = (Vec::new(), vec![self]);
        while let Some(outcome) = pending.pop() {
            match outcome {
                Self::Stay => {}
                Self::Fire(firing) => firings.push(firing),
                Self::Test { then, otherwise, .. } => pending.extend([&**otherwise, &**then]),
            }
        }
        firings
    }
}

impl Firing {
    pub fn version(&self, variable: VariableId) -> Option<VarId> {
        self.versions.iter().rev().find(|version| version.0 == variable).map(|version| version.1)
    }
}

impl Lowering<'_> {
    /// `implicit` stands for the guard of a `synchro`.
    pub(super) fn guard<'t>(
        &mut self,
        transition: &'t Transition,
        implicit: Option<VarId>,
        context: Context,
    ) -> Guarded<'t> {
        let guard = transition.guard.map(|guard| self.single(guard, context)).or(implicit);
        let Destination::Fork(branches) = &transition.destination else {
            return Guarded { transition, can_fire: guard, fork: Vec::new() };
        };
        let clock = context.site.clock;
        let inner = guard.map_or(clock, |guard| self.build.node.clocks.when(clock, guard, true));
        let mut fork: Vec<_> =
            branches.iter().map(|branch| self.guard(branch, None, Context::at(context.site.on(inner)))).collect();
        let conditions: Option<Vec<VarId>> = fork.iter().map(|branch| branch.can_fire).collect();
        let can_fire = match (guard, conditions.and_then(|conditions| self.build.chain(inner, Binary::Or, conditions)))
        {
            (Some(guard), Some(any)) => {
                let never = self.build.truth(false);
                Some(self.build.if_then_else(clock, guard, any, never))
            }
            (guard, any) => guard.or(any),
        };
        if let Some(guard) = guard {
            self.lift(&mut fork, clock, guard);
        }
        Guarded { transition, can_fire, fork }
    }

    /// Gives the conditions behind `guard` a value in each cycle of `clock`. They are tested on the clock of a firing,
    /// which implies the guard without being a branch of it.
    fn lift(&mut self, fork: &mut [Guarded], clock: ClockId, guard: VarId) {
        for branch in fork {
            let never = self.build.truth(false);
            branch.can_fire = branch.can_fire.map(|condition| self.build.if_then_else(clock, guard, condition, never));
            self.lift(&mut branch.fork, clock, guard);
        }
    }

    /// With `one_fires`, the last transition needs no test.
    pub(super) fn outcome(
        &mut self,
        transitions: &[Guarded],
        one_fires: bool,
        versions: &Versions,
        context: Context,
    ) -> Outcome {
        let Some((first, rest)) = transitions.split_first() else { return Outcome::Stay };
        let Some(condition) = first.can_fire.filter(|_| !(one_fires && rest.is_empty())) else {
            return self.fire(first, versions, context);
        };
        let clock = context.site.clock;
        let [passed, failed] = [true, false]
            .map(|truth| Context::at(context.site.on(self.build.node.clocks.when(clock, condition, truth))));
        let then = Box::new(self.fire(first, versions, passed));
        let otherwise = Box::new(self.outcome(rest, one_fires, versions, failed));
        Outcome::Test { clock, condition, then, otherwise, place: first.transition.place }
    }

    fn fire(&mut self, guarded: &Guarded, earlier: &Versions, context: Context) -> Outcome {
        let mut versions = earlier.clone();
        if let Some(scope) = guarded.transition.actions {
            versions.extend(self.new_versions(&self.operator[scope].defines));
            self.with_versions(&versions, |this| this.scope(scope, context));
        }
        match guarded.transition.destination {
            Destination::State { index: target, entry } => Outcome::Fire(Firing {
                clock: context.site.clock,
                target,
                entry,
                versions,
                place: guarded.transition.place,
            }),
            Destination::Fork(_) => self.outcome(&guarded.fork, true, &versions, context),
        }
    }

    /// The flow that has the value that `leaf` gives to the transition that fires, and else `otherwise`.
    pub(super) fn choose(
        &mut self,
        outcome: &Outcome,
        otherwise: VarId,
        leaf: &mut impl FnMut(&mut Self, &Firing) -> Option<VarId>,
    ) -> VarId {
        match outcome {
            Outcome::Stay => otherwise,
            Outcome::Fire(firing) => leaf(self, firing).unwrap_or(otherwise),
            Outcome::Test { clock, condition, then, otherwise: rest, place } => {
                let (then, rest) = (self.choose(then, otherwise, leaf), self.choose(rest, otherwise, leaf));
                if then == rest {
                    return then;
                }
                let outer_place = std::mem::replace(&mut self.build.place, *place);
                let chosen = self.build.if_then_else(*clock, *condition, then, rest);
                self.build.place = outer_place;
                chosen
            }
        }
    }
}
