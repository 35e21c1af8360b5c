//! Writes out a short loop that has no memory, so that its index and the constants that it reads can be folded.

use rustc_hash::FxHashSet;
use syncline_check::typed::{Type, Value};

use super::copier::Copier;
use crate::callees::Callees;
use crate::dataflow::{DomainId, Equation, Kind, Label, Loop, Node, Op, VarId, walk_bodies};

const MAX_COUNT: u32 = 4;
/// The most operations that a loop may become.
const MAX_COST: usize = 32;

pub fn run(callees: &Callees, node: &mut Node) -> bool {
    let mut body = std::mem::take(&mut node.body);
    // The loops mention only variables and clocks that this copy has.
    let mut source = None;
    walk_bodies(&mut body, &mut |body| {
        for equation in std::mem::take(body) {
            match &equation.kind {
                Kind::Loop(iteration)
                    if is_short(iteration) && callees.is_movable(&equation) && is_known(iteration, source.as_ref()) =>
                {
                    let source = source.get_or_insert_with(|| node.clone());
                    unroll(node, source, &equation, iteration, body);
                }
                _ => body.push(equation),
            }
        }
    });
    node.body = body;
    source.is_some()
}

/// A loop that holds one which was written out in this very run waits for the next.
fn is_known(iteration: &Loop, source: Option<&Node>) -> bool {
    let mut is_known = true;
    for equation in &iteration.body {
        equation.for_each_result(|var| is_known &= source.is_none_or(|source| source.vars.get(var).is_some()));
    }
    is_known
}

fn is_short(iteration: &Loop) -> bool {
    let costs = iteration.body.iter().map(|equation| match &equation.kind {
        Kind::Define(_, op) => usize::from(!op.is_path()),
        _ => MAX_COST + 1,
    });
    iteration.iterations.is_none()
        && iteration.count <= MAX_COUNT
        && costs.sum::<usize>() * iteration.count as usize <= MAX_COST
}

fn unroll(node: &mut Node, source: &Node, whole: &Equation, iteration: &Loop, into: &mut Vec<Equation>) {
    let define = |var, op| Equation { clock: whole.clock, kind: Kind::Define(var, op), place: whole.place };
    let mut outer = FxHashSet::default();
    whole.for_each_use(&source.clocks, &mut |var| _ = outer.insert(var));
    iteration.body.iter().for_each(|equation| equation.for_each_result(|var| _ = outer.remove(&var)));

    let mut current: Vec<VarId> = iteration.carried.iter().map(|carried| carried.initial).collect();
    let mut elements = vec![Vec::new(); iteration.collected.len()];
    for position in 0..iteration.count {
        let index = node.var(Type::INT32, Label::None);
        into.push(define(index, Op::Const(Value::Integer(position.into()).into())));
        let mut copier = Copier::new(node, source, DomainId::ROOT, false);
        copier.vars.extend(outer.iter().map(|&var| (var, var)).chain([(iteration.index, index)]));
        copier.vars.extend(iteration.carried.iter().map(|carried| carried.current).zip(current));
        into.extend(copier.body(&iteration.body, whole.clock));
        current = iteration.carried.iter().map(|carried| copier.var(carried.next)).collect();
        elements
            .iter_mut()
            .zip(&iteration.collected)
            .for_each(|(all, collected)| all.push(copier.var(collected.element)));
    }
    into.extend(iteration.carried.iter().zip(current).map(|(carried, last)| define(carried.result, Op::Copy(last))));
    into.extend(
        iteration
            .collected
            .iter()
            .zip(elements)
            .map(|(collected, all)| define(collected.result, Op::Compose(all.into()))),
    );
}
