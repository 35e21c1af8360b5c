//! Lets the reset store a constant first value, so that the delay needs no first-cycle flag.
//!
//! ```text
//! y = select first | true: 5 | false: read m    =>    y = read m, where m starts as 5
//! ```

use rustc_hash::FxHashMap;

use super::survey::Survey;
use crate::dataflow::{Content, Kind, Node, Op, walk_mut};
use crate::value::{identical, part_count, repeated};

pub fn run(node: &mut Node, Survey { constants, delays, uses, .. }: &Survey) -> bool {
    let mut repeats = FxHashMap::default();
    let (mut body, mut changed) = (std::mem::take(&mut node.body), false);
    walk_mut(&mut body, &mut |equation| {
        let Kind::Define(var, op) = &mut equation.kind else { return };
        if let Op::Repeat(element) = *op
            && let Some(element) = constants.get(element).or(repeats.get(&element)).cloned()
        {
            repeats.insert(*var, repeated(element, part_count(node.vars[*var].ty)));
        }
        let Op::Select(select) = &*op else { return };
        let (Some(rest), Some(first)) = (select.arm(0), select.arm(1)) else { return };
        let Some(memory) = delays.read_by(rest) else { return };
        let Some(value) = constants.get(first).or_else(|| repeats.get(&first)) else { return };
        if !delays.is_first_cycle_of(node, select.choice.selector, memory, constants) {
            return;
        }
        let Content::Delay { initial: Some(initial), .. } = &mut node.memories[memory].content else { return };
        if identical(initial, value) || uses[rest] == 1 && delays.is_read_once(memory) {
            (*initial, *op, changed) = (value.clone(), Op::Copy(rest), true);
        }
    });
    node.body = body;
    changed
}
