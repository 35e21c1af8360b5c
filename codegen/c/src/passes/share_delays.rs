//! Keeps one of the memories that always hold the same value, and none that always holds a constant.

use rustc_hash::FxHashMap;

use super::constants::Constants;
use super::delays::Delays;
use crate::dataflow::{Content, Kind, Node, Op, walk_mut};
use crate::value::{Literal, identical};

pub fn run(node: &mut Node, delays: &Delays, constants: &Constants) -> bool {
    let mut stores = node.vars.table(0_u8);
    delays.updates().for_each(|(_, update)| stores[update.next] = stores[update.next].saturating_add(1));
    let (mut kept, mut replacements) = (FxHashMap::default(), FxHashMap::default());
    for (id, update) in delays.updates() {
        let memory = &node.memories[id];
        let Content::Delay { initial: Some(initial), .. } = &memory.content else { continue };
        let literal = || Literal::from(initial.clone());
        if constants.get(update.next).is_some_and(|next| identical(next, initial)) {
            replacements.insert(id, Op::Const(literal()));
        } else if stores[update.next] > 1 {
            let first = *kept.entry((update, memory.domain, literal())).or_insert(id);
            replacements.extend((first != id).then_some((id, Op::Read(first))));
        }
    }
    if replacements.is_empty() {
        return false;
    }
    let mut changed = false;
    walk_mut(&mut node.body, &mut |equation| {
        if let Kind::Define(_, op) = &mut equation.kind
            && let Op::Read(memory) = *op
            && let Some(replacement) = replacements.get(&memory)
        {
            (*op, changed) = (replacement.clone(), true);
        }
    });
    changed
}
