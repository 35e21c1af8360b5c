//! Leaves out of the resets each memory that is read only after its first cycle, as in `a -> pre b`.

use rustc_hash::FxHashMap;

use super::store_initial::{Delays, constants};
use crate::dataflow::{Content, Kind, Node, Op, walk_bodies};

/// How far up the clock of a read to look for the test of the first cycle.
const SEARCH_LIMIT: usize = 16;

pub fn run(node: &mut Node) {
    let constants = constants(&node.body);
    let mut is_guarded = FxHashMap::default();
    let mut body = std::mem::take(&mut node.body);
    walk_bodies(&mut body, &mut |body| {
        let delays = Delays::of(body);
        for equation in body {
            let Kind::Define(_, Op::Read(memory)) = equation.kind else { continue };
            *is_guarded.entry(memory).or_insert(true) &= (node.clocks.conditions(equation.clock).take(SEARCH_LIMIT))
                .any(|(choice, branch)| {
                    branch == 0 && delays.is_first_cycle_of(node, choice.selector, memory, |var| constants.get(&var))
                });
        }
    });
    node.body = body;
    for (memory, _) in is_guarded.into_iter().filter(|entry| entry.1) {
        if let Content::Delay { initial, .. } = &mut node.memories[memory].content {
            *initial = None;
        }
    }
}
