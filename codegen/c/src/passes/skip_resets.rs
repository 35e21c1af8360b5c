//! Leaves out of the resets each memory that is read only after its first cycle, as in `a -> pre b`.

use super::survey::Survey;
use crate::dataflow::{Content, Kind, Node, Op, walk};

/// How far up the clock of a read to look for the test of the first cycle.
const SEARCH_LIMIT: usize = 16;

pub fn run(node: &mut Node) {
    let Survey { constants, delays, .. } = Survey::of(node);
    let mut is_guarded = node.memories.table(None);
    walk(&node.body, &mut |equation| {
        let Kind::Define(_, Op::Read(memory)) = equation.kind else { return };
        *is_guarded[memory].get_or_insert(true) &= (node.clocks.conditions(equation.clock).take(SEARCH_LIMIT))
            .any(|(choice, branch)| branch == 0 && delays.is_first_cycle_of(node, choice.selector, memory, &constants));
    });
    for memory in is_guarded.ids().filter(|&memory| is_guarded[memory] == Some(true)) {
        if let Content::Delay { initial, .. } = &mut node.memories[memory].content {
            *initial = None;
        }
    }
}
