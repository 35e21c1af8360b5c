//! Numbers the variables in the order of their first mention, and forgets those that have none.
//!
//! The passes keep tables by variable, and can then go through them from start to end. In a large node whose equations
//! were written in another order, each look-up would otherwise miss the cache.

use crate::arena::Arena;
use crate::dataflow::{Equation, Kind, Node, VarId};

pub fn run(node: &mut Node) {
    let (mut numbers, mut vars) = (node.vars.table(None), Arena::with_capacity(node.vars.len()));
    let mut rename = |var: &mut VarId| *var = *numbers[*var].get_or_insert_with(|| vars.add(node.vars[*var]));
    node.inputs.iter_mut().for_each(&mut rename);
    rename_in(&mut node.body, &mut rename);
    node.outputs.iter_mut().for_each(&mut rename);
    node.clocks.rename_selectors(rename);
    node.vars = vars;
}

fn rename_in(body: &mut [Equation], rename: &mut impl FnMut(&mut VarId)) {
    for equation in body {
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
                rename_in(&mut iteration.body, rename);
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
