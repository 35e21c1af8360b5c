//! Keeps one of the memories that always hold the same value, and none that always holds a constant.

use rustc_hash::FxHashMap;

use super::store_initial::constants;
use crate::dataflow::{Content, Kind, Node, Op, walk_bodies};
use crate::value::{Literal, identical};

pub fn run(node: &mut Node) -> bool {
    let (constants, memories) = (constants(&node.body), &node.memories);
    let mut changed = false;
    walk_bodies(&mut node.body, &mut |body| {
        let (mut kept, mut replacements) = (FxHashMap::default(), FxHashMap::default());
        for equation in body.iter() {
            let Kind::Update(memory, next) = equation.kind else { continue };
            let Content::Delay { initial: Some(initial), .. } = &memories[memory].content else { continue };
            let literal = Literal::from(initial.clone());
            if constants.get(&next).is_some_and(|next| identical(next, initial)) {
                replacements.insert(memory, Op::Const(literal));
                continue;
            }
            let first = *kept.entry((equation.clock, memories[memory].domain, next, literal)).or_insert(memory);
            if first != memory {
                replacements.insert(memory, Op::Read(first));
            }
        }
        for equation in body {
            if let Kind::Define(_, op) = &mut equation.kind
                && let Op::Read(memory) = *op
                && let Some(replacement) = replacements.get(&memory)
            {
                (*op, changed) = (replacement.clone(), true);
            }
        }
    });
    changed
}
