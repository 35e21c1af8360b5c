//! Numbers the variables and the memories in the order of their first mention, and forgets those that have none.
//!
//! The passes keep tables by number, and can then go through them from start to end. In a large node whose equations
//! were written in another order, each look-up would otherwise miss the cache.

use crate::arena::{Arena, Id};
use crate::dataflow::{Equation, Kind, MemoryId, Node, VarId};

pub fn run(node: &mut Node) {
    let (mut vars, mut memories) = (Numbering::of(&node.vars), Numbering::of(&node.memories));
    let mut rename = |var: &mut VarId| vars.rename(var);
    node.inputs.iter_mut().for_each(&mut rename);
    rename_in(&mut node.body, &mut rename, &mut memories);
    node.outputs.iter_mut().for_each(&mut rename);
    node.clocks.rename_selectors(rename);
    (node.vars, node.memories) = (vars.gather(&node.vars), memories.gather(&node.memories));
}

struct Numbering<I> {
    new_ids: Arena<I, Option<I>>,
    old_ids: Vec<I>,
}

impl<I: Id> Numbering<I> {
    fn of<T>(items: &Arena<I, T>) -> Self {
        Self { new_ids: items.table(None), old_ids: Vec::with_capacity(items.len()) }
    }

    fn rename(&mut self, id: &mut I) {
        *id = *self.new_ids[*id].get_or_insert_with(|| {
            self.old_ids.push(*id);
            I::new(self.old_ids.len() - 1)
        });
    }

    fn gather<T: Clone>(self, items: &Arena<I, T>) -> Arena<I, T> {
        self.old_ids.iter().map(|&id| items[id].clone()).collect()
    }
}

fn rename_in(body: &mut [Equation], rename: &mut impl FnMut(&mut VarId), memories: &mut Numbering<MemoryId>) {
    for equation in body {
        if let Some(memory) = equation.kind.memory_mut() {
            memories.rename(memory);
        }
        match &mut equation.kind {
            Kind::Define(var, op) => {
                op.for_each_operand_mut(&mut *rename);
                rename(var);
            }
            Kind::Call(call) => call.arguments.iter_mut().flatten().chain(&mut call.results).for_each(&mut *rename),
            Kind::Loop(iteration) => {
                rename(&mut iteration.index);
                for carried in &mut iteration.carried {
                    let vars = [&mut carried.initial, &mut carried.current, &mut carried.next, &mut carried.result];
                    vars.into_iter().for_each(&mut *rename);
                }
                rename_in(&mut iteration.body, rename, memories);
                for collected in &mut iteration.collected {
                    let vars = [&mut collected.element, &mut collected.result];
                    vars.into_iter().chain(&mut collected.default).for_each(&mut *rename);
                }
                iteration.iterations.iter_mut().for_each(&mut *rename);
            }
            Kind::Update(_, var) | Kind::Assert { condition: var, .. } => rename(var),
            Kind::Reset { .. } => {}
        }
    }
}
