//! The tree of clocks. Equal tests on one clock are one switch, which is what fuses conditionals.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::VarId;
use crate::arena::{Id, ids};

ids! {
    ClockId;
    /// A choice that is made on a given clock.
    SwitchId;
}

impl ClockId {
    pub const BASE: Self = Self(0);
}

/// Picks one of several branches, numbered from 0, by the value of a variable.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Choice {
    pub selector: VarId,
    pub branches: u32,
    /// The value of each branch but the last, which takes all others. Without them, a branch's number is its value.
    pub labels: Option<Arc<[i128]>>,
}

impl Choice {
    /// Branch 0 is for false, and 1 for true.
    pub fn test(condition: VarId) -> Self {
        Self { selector: condition, branches: 2, labels: None }
    }

    pub fn branch_of(&self, value: i128) -> u32 {
        match &self.labels {
            Some(labels) => labels.iter().position(|&label| label == value).unwrap_or(labels.len()) as u32,
            None => value as u32,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Clocks {
    switches: IndexSet<(ClockId, Choice), FxBuildHasher>,
    /// Entry `i` defines clock `i + 1`.
    branches: IndexSet<(SwitchId, u32), FxBuildHasher>,
    /// The parent and the depth of each entry of `branches`.
    ancestry: Vec<(ClockId, u32)>,
}

impl Clocks {
    pub fn clock_count(&self) -> usize {
        self.branches.len() + 1
    }

    pub fn switch_count(&self) -> usize {
        self.switches.len()
    }

    pub fn switch(&mut self, parent: ClockId, choice: &Choice) -> SwitchId {
        SwitchId::new(self.switches.insert_full((parent, choice.clone())).0)
    }

    pub fn branch(&mut self, switch: SwitchId, branch: u32) -> ClockId {
        let (index, is_new) = self.branches.insert_full((switch, branch));
        if is_new {
            let parent = self.clock_of(switch);
            self.ancestry.push((parent, self.depth(parent) + 1));
        }
        ClockId::new(index + 1)
    }

    /// `rename` must keep distinct variables apart.
    pub fn rename_selectors(&mut self, mut rename: impl FnMut(&mut VarId)) {
        let mut switches: Vec<_> = self.switches.drain(..).collect();
        switches.iter_mut().for_each(|(_, choice)| rename(&mut choice.selector));
        self.switches.extend(switches);
    }

    pub fn known_branch(&self, switch: SwitchId, branch: u32) -> Option<ClockId> {
        self.branches.get_index_of(&(switch, branch)).map(|index| ClockId::new(index + 1))
    }

    pub fn on(&mut self, parent: ClockId, choice: &Choice, branch: u32) -> ClockId {
        let switch = self.switch(parent, choice);
        self.branch(switch, branch)
    }

    pub fn when(&mut self, parent: ClockId, condition: VarId, truth: bool) -> ClockId {
        self.on(parent, &Choice::test(condition), truth.into())
    }

    /// `None` for the base clock.
    pub fn split(&self, clock: ClockId) -> Option<(SwitchId, u32)> {
        clock.index().checked_sub(1).map(|index| self.branches[index])
    }

    pub fn clock_of(&self, switch: SwitchId) -> ClockId {
        self.switches[switch.index()].0
    }

    pub fn choice(&self, switch: SwitchId) -> &Choice {
        &self.switches[switch.index()].1
    }

    pub fn depth(&self, clock: ClockId) -> u32 {
        clock.index().checked_sub(1).map_or(0, |index| self.ancestry[index].1)
    }

    /// The base clock is its own parent.
    pub fn parent(&self, clock: ClockId) -> ClockId {
        clock.index().checked_sub(1).map_or(ClockId::BASE, |index| self.ancestry[index].0)
    }

    /// The switches around a clock with the branch that it takes, from the innermost out.
    pub fn chain(&self, clock: ClockId) -> impl Iterator<Item = (SwitchId, u32)> {
        std::iter::successors(self.split(clock), |&(switch, _)| self.split(self.clock_of(switch)))
    }

    pub fn conditions(&self, clock: ClockId) -> impl Iterator<Item = (&Choice, u32)> {
        self.chain(clock).map(|(switch, branch)| (self.choice(switch), branch))
    }

    /// Visits the clock and the choice of each switch around `clock` that is not `seen` yet.
    pub fn visit_new_switches(&self, clock: ClockId, seen: &mut Vec<bool>, mut visit: impl FnMut(ClockId, &Choice)) {
        seen.resize(self.switch_count(), false);
        for (switch, _) in self.chain(clock) {
            if std::mem::replace(&mut seen[switch.index()], true) {
                break;
            }
            visit(self.clock_of(switch), self.choice(switch));
        }
    }

    /// The slowest clock above both.
    pub fn common(&self, mut first: ClockId, mut second: ClockId) -> ClockId {
        while first != second {
            if first == ClockId::BASE || second == ClockId::BASE {
                return ClockId::BASE;
            } else if self.depth(first) > self.depth(second) {
                first = self.parent(first);
            } else {
                second = self.parent(second);
            }
        }
        first
    }

    pub fn contains(&self, outer: ClockId, inner: ClockId) -> bool {
        self.common(outer, inner) == outer
    }

    /// Whether every cycle of `clock` is one of `other`, since it passes the same tests in some order.
    pub fn implies(&self, clock: ClockId, other: ClockId) -> bool {
        let shared = self.depth(self.common(clock, other));
        let own = |clock| self.conditions(clock).take((self.depth(clock) - shared) as usize);
        // Both lists keep the order of the source, so one scan finds them all.
        let mut passed = own(clock);
        own(other).all(|condition| passed.any(|test| test == condition))
    }
}
