//! Moves an operation into the branches of the selection that it reads, where one of them makes it a constant.
//!
//! ```text
//! x = if c then a else 3                 y = if c then a * 5 else 15
//! y = x * 5                        =>
//! ```

use rustc_hash::FxHashMap;

use super::constants::Constants;
use super::survey::Survey;
use crate::arena::insert_before;
use crate::dataflow::{ClockId, Equation, Kind, Label, Node, Op, Select, VarId, walk_bodies};
use crate::value::is_aggregate;

pub fn run(node: &mut Node, Survey { constants, uses, .. }: &Survey) -> bool {
    let (mut body, mut changed) = (std::mem::take(&mut node.body), false);
    walk_bodies(&mut body, &mut |body| {
        let mut candidates: FxHashMap<VarId, (ClockId, Box<Select>)> = FxHashMap::default();
        let mut added = Vec::new();
        for (position, &mut Equation { clock, ref mut kind, place }) in body.iter_mut().enumerate() {
            let Kind::Define(var, op) = kind else { continue };
            if !candidates.is_empty()
                && let Some(flow) = sole_flow(op, constants).filter(|_| !is_aggregate(node.vars[*var].ty))
                && let Some((_, mut select)) = candidates.remove(&flow).filter(|candidate| candidate.0 == clock)
            {
                for (branch, arm) in &mut select.arms {
                    let (mut own, result) = (op.clone(), node.var(node.vars[*var].ty, Label::None));
                    own.for_each_operand_mut(|operand| *operand = if *operand == flow { *arm } else { *operand });
                    let clock = node.clocks.on(clock, &select.choice, *branch);
                    added.push((position, Equation { clock, kind: Kind::Define(result, own), place }));
                    *arm = result;
                }
                (*op, changed) = (Op::Select(select), true);
            } else if let Op::Select(select) = op
                && uses[*var] == 1
                && is_candidate(node, *var, select, constants)
            {
                candidates.insert(*var, (clock, select.clone()));
            }
        }
        insert_before(body, added);
    });
    node.body = body;
    changed
}

fn is_candidate(node: &Node, var: VarId, select: &Select, constants: &Constants) -> bool {
    select.arms.len() == 2
        && select.otherwise.is_none()
        && select.arms.iter().any(|arm| constants.holds(arm.1))
        && !matches!(node.vars[var].label, Label::Declared(_))
        && !is_aggregate(node.vars[var].ty)
}

/// The one operand that is not a constant, if the operation would be a constant were that one too.
fn sole_flow(op: &Op, constants: &Constants) -> Option<VarId> {
    let (mut flow, mut count) = (None, 0);
    op.for_each_operand(|&operand| {
        if !constants.holds(operand) {
            (flow, count) = (Some(operand), count + 1);
        }
    });
    flow.filter(|&flow| match op {
        Op::Select(select) => count == 1 && select.choice.selector == flow,
        _ => count == 1 && matches!(op, Op::Unary(..) | Op::Binary(..)),
    })
}
