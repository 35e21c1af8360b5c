//! How often each variable is read.

use std::ops::Index;

use super::{Clocks, Equation, Kind, Node, VarId, walk};
use crate::arena::Arena;

/// All that a clock governs counts as one read of its selector.
pub struct UseCounts {
    counts: Arena<VarId, u32>,
    seen_switches: Vec<bool>,
}

impl UseCounts {
    /// Of the outputs alone.
    pub fn new(node: &Node) -> Self {
        let mut counts = node.vars.table(0);
        node.outputs.iter().for_each(|&output| counts[output] += 1);
        Self { counts, seen_switches: vec![false; node.clocks.switch_count()] }
    }

    pub fn of(node: &Node) -> Self {
        let mut uses = Self::new(node);
        walk(&node.body, &mut |equation| uses.add(equation, &node.clocks));
        uses
    }

    /// Counts what the equation itself reads, the body of its loop aside.
    pub fn add(&mut self, equation: &Equation, clocks: &Clocks) {
        let mut count = |var| self.counts[var] += 1;
        clocks.visit_new_switches(equation.clock, &mut self.seen_switches, |_, choice| count(choice.selector));
        match &equation.kind {
            Kind::Define(_, op) => op.for_each_operand(|&var| count(var)),
            Kind::Loop(iteration) => iteration.operands().for_each(count),
            _ => equation.for_each_use(clocks, &mut count),
        }
    }
}

impl Index<VarId> for UseCounts {
    type Output = u32;

    fn index(&self, var: VarId) -> &u32 {
        &self.counts[var]
    }
}
