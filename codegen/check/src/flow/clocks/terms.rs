//! Clocks that may be unknown still, and their unification.

use rustc_hash::FxHashMap;

use crate::typed::{ClockId, Sampling};

/// `None` is the base clock of the scope at hand.
pub type Clock = Option<Sampling>;

#[derive(Clone, Copy, PartialEq)]
pub struct Term(u32);

impl Term {
    pub const BASE: Self = Self(0);
}

#[derive(Clone, Copy)]
enum Slot {
    Unknown,
    Known(Clock),
    Same(Term),
}

pub struct Terms(Vec<Slot>);

impl Default for Terms {
    fn default() -> Self {
        Self(vec![Slot::Known(None)])
    }
}

impl Terms {
    fn add(&mut self, slot: Slot) -> Term {
        self.0.push(slot);
        Term(self.0.len() as u32 - 1)
    }

    pub fn unknown(&mut self) -> Term {
        self.add(Slot::Unknown)
    }

    pub fn sampled(&mut self, sampling: Sampling) -> Term {
        self.add(Slot::Known(Some(sampling)))
    }

    /// Halves the path as it goes.
    fn find(&mut self, mut term: Term) -> usize {
        while let Slot::Same(parent) = self.0[term.0 as usize] {
            if let Slot::Same(grandparent) = self.0[parent.0 as usize] {
                self.0[term.0 as usize] = Slot::Same(grandparent);
                term = grandparent;
            } else {
                term = parent;
            }
        }
        term.0 as usize
    }

    /// What nothing settles is on the base clock.
    pub fn clock(&mut self, term: Term) -> Clock {
        let root = self.find(term);
        match self.0[root] {
            Slot::Known(clock) => clock,
            Slot::Unknown | Slot::Same(_) => None,
        }
    }

    pub fn is_known(&mut self, term: Term) -> bool {
        let root = self.find(term);
        matches!(self.0[root], Slot::Known(_))
    }

    /// Makes them the same, unless they are known to differ.
    pub fn unify(&mut self, left: Term, right: Term) -> bool {
        let (left, right) = (self.find(left), self.find(right));
        match (self.0[left], self.0[right]) {
            _ if left == right => {}
            (Slot::Known(left), Slot::Known(right)) => return left == right,
            (_, Slot::Unknown) => self.0[right] = Slot::Same(Term(left as u32)),
            _ => self.0[left] = Slot::Same(Term(right as u32)),
        }
        true
    }

    /// The id of a clock in the table `sampled`, given the clocks of the `variables`, none of which samples itself.
    pub fn intern(
        &mut self,
        term: Term,
        variables: &[Term],
        ids: &mut FxHashMap<Sampling, ClockId>,
        sampled: &mut Vec<(ClockId, Sampling)>,
    ) -> ClockId {
        let (mut missing, mut clock) = (Vec::new(), self.clock(term));
        while let Some(sampling) = clock.filter(|sampling| !ids.contains_key(sampling)) {
            missing.push(sampling);
            clock = self.clock(variables[sampling.variable.index()]);
        }
        missing.into_iter().rfold(clock.map_or(ClockId::BASE, |sampling| ids[&sampling]), |faster, sampling| {
            sampled.push((faster, sampling));
            *ids.entry(sampling).or_insert(ClockId(sampled.len() as u32))
        })
    }
}
