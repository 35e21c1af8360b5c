//! Moves an operation into the branches of the selection that it reads, where one of them makes it a constant.
//!
//! ```text
//! x = if c then a else 3                 y = if c then a * 5 else 15
//! y = x * 5                        =>
//! ```

use rustc_hash::FxHashMap;

use super::store_initial::constants;
use crate::dataflow::{ClockId, Equation, Kind, Label, Node, Op, Select, VarId, walk_bodies};
use crate::value::is_aggregate;

pub fn run(node: &mut Node) -> bool {
    let (counts, constants) = (node.use_counts(), constants(&node.body));
    let is_constant = |var: &VarId| constants.contains_key(var);
    let (mut body, mut changed) = (std::mem::take(&mut node.body), false);
    walk_bodies(&mut body, &mut |body| {
        let mut candidates: FxHashMap<VarId, (ClockId, Select)> = FxHashMap::default();
        for Equation { clock, mut kind, place } in std::mem::take(body) {
            if let Kind::Define(var, op) = &mut kind
                && !is_aggregate(node.vars[*var].ty)
            {
                let mut flows = Vec::new();
                op.for_each_operand(|operand| flows.extend((!is_constant(operand)).then_some(*operand)));
                if let [flow] = flows[..]
                    && is_foldable(op, flow)
                    && let Some((_, mut select)) = candidates.remove(&flow).filter(|candidate| candidate.0 == clock)
                {
                    for (branch, arm) in &mut select.arms {
                        let (mut own, result) = (op.clone(), node.var(node.vars[*var].ty, Label::None));
                        own.for_each_operand_mut(|operand| *operand = if *operand == flow { *arm } else { *operand });
                        let clock = node.clocks.on(clock, &select.choice, *branch);
                        body.push(Equation { clock, kind: Kind::Define(result, own), place });
                        *arm = result;
                    }
                    (*op, changed) = (Op::Select(Box::new(select)), true);
                } else if let Op::Select(select) = op
                    && select.arms.len() == 2
                    && select.otherwise.is_none()
                    && select.arms.iter().any(|arm| is_constant(&arm.1))
                    && counts[*var] == 1
                    && !matches!(node.vars[*var].label, Label::Declared(_))
                {
                    candidates.insert(*var, (clock, (**select).clone()));
                }
            }
            body.push(Equation { clock, kind, place });
        }
    });
    node.body = body;
    changed
}

/// Whether the operation is a constant once `flow` is one.
fn is_foldable(op: &Op, flow: VarId) -> bool {
    match op {
        Op::Select(select) => select.choice.selector == flow,
        _ => matches!(op, Op::Unary(..) | Op::Binary(..)),
    }
}
