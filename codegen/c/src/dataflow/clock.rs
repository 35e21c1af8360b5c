//! The tree of clocks. Equal tests on one clock are one switch, which is what fuses conditionals.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::VarId;
use crate::arena::{Arena, BodyMap, Id, ids};

ids! {
    ClockId;
    /// A choice that is made on a given clock.
    SwitchId;
}

impl ClockId {
    pub const BASE: Self = Self(std::num::NonZeroU32::MIN);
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
    switches: Arena<SwitchId, Switch>,
    /// By variable, its first switch. Most selectors have one, which is so found without a miss of the cache.
    first_switches: BodyMap<VarId, SwitchId>,
    later_switches: FxHashMap<(ClockId, Choice), SwitchId>,
    later_branches: FxHashMap<(SwitchId, u32), ClockId>,
    /// Entry `i` defines clock `i + 1`.
    branches: Vec<Branch>,
}

#[derive(Clone, Debug)]
struct Switch {
    clock: ClockId,
    choice: Choice,
    /// The clocks of its first two branches, which are all that most have.
    early_branches: [Option<ClockId>; 2],
}

#[derive(Clone, Copy, Debug)]
struct Branch {
    switch: SwitchId,
    number: u32,
    parent: ClockId,
    depth: u32,
}

impl Clocks {
    pub fn clock_count(&self) -> usize {
        self.branches.len() + 1
    }

    pub fn switch_count(&self) -> usize {
        self.switches.len()
    }

    pub fn switch(&mut self, parent: ClockId, choice: &Choice) -> SwitchId {
        let switches = &mut self.switches;
        let new = || Switch { clock: parent, choice: choice.clone(), early_branches: [None; 2] };
        let first = *self.first_switches.get_or_insert_with(choice.selector, || switches.add(new()));
        if switches[first].clock == parent && switches[first].choice == *choice {
            return first;
        }
        *self.later_switches.entry((parent, choice.clone())).or_insert_with(|| switches.add(new()))
    }

    pub fn branch(&mut self, switch: SwitchId, branch: u32) -> ClockId {
        self.known_branch(switch, branch).unwrap_or_else(|| {
            let (clock, parent) = (ClockId::new(self.clock_count()), self.clock_of(switch));
            self.branches.push(Branch { switch, number: branch, parent, depth: self.depth(parent) + 1 });
            match self.switches[switch].early_branches.get_mut(branch as usize) {
                Some(early) => *early = Some(clock),
                None => _ = self.later_branches.insert((switch, branch), clock),
            }
            clock
        })
    }

    /// `rename` must keep distinct variables apart.
    pub fn rename_selectors(&mut self, mut rename: impl FnMut(&mut VarId)) {
        let old = std::mem::take(&mut self.switches);
        self.first_switches = BodyMap::default();
        self.later_switches.clear();
        for (_, Switch { clock, choice, early_branches }) in old.iter() {
            let mut choice = choice.clone();
            rename(&mut choice.selector);
            let same = self.switch(*clock, &choice);
            self.switches[same].early_branches = *early_branches;
        }
    }

    pub fn known_branch(&self, switch: SwitchId, branch: u32) -> Option<ClockId> {
        let early = self.switches[switch].early_branches.get(branch as usize).copied();
        early.unwrap_or_else(|| self.later_branches.get(&(switch, branch)).copied())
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
        self.definition(clock).map(|branch| (branch.switch, branch.number))
    }

    fn definition(&self, clock: ClockId) -> Option<Branch> {
        clock.index().checked_sub(1).map(|index| self.branches[index])
    }

    pub fn clock_of(&self, switch: SwitchId) -> ClockId {
        self.switches[switch].clock
    }

    pub fn choice(&self, switch: SwitchId) -> &Choice {
        &self.switches[switch].choice
    }

    pub fn depth(&self, clock: ClockId) -> u32 {
        self.definition(clock).map_or(0, |branch| branch.depth)
    }

    /// The base clock is its own parent.
    fn parent(&self, clock: ClockId) -> ClockId {
        self.definition(clock).map_or(ClockId::BASE, |branch| branch.parent)
    }

    /// The switches around a clock with the branch that it takes, from the innermost out.
    pub fn chain(&self, clock: ClockId) -> impl Iterator<Item = (SwitchId, u32)> {
        std::iter::successors(self.definition(clock), |branch| self.definition(branch.parent))
            .map(|branch| (branch.switch, branch.number))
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
