//! What a branch samples with `e when c` lacks a value only in the first cycle of the scope around the block. So may a
//! variable of that scope which the branch computes from it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::report::Need;
use super::{Analysis, variable_node};
use crate::flow::graph::Node;
use crate::typed::{ExprId, ExprKind, InfixOp, StatementKind, Target, VariableId};

impl Analysis<'_> {
    /// Requires a first value of each of `shared`, which the scope at hand defines for one around it.
    pub(super) fn require_shared(&mut self, shared: Vec<(&Target, Node)>) {
        let equations = self.operator[self.scope].statements.iter().filter_map(|statement| match &statement.kind {
            StatementKind::Equation { targets, value } if targets.len() == 1 => Some((targets[0].variable?, *value)),
            _ => None,
        });
        let values = if self.sampled.is_empty() { FxHashMap::default() } else { equations.collect() };
        for (target, node) in shared {
            let Some(variable) = target.variable else { continue };
            let (wires, others) = self.sources(variable, &values);
            wires.iter().for_each(|&wire| self.graph.depend(variable_node(variable), wire));
            for node in if wires.is_empty() { vec![node] } else { others } {
                self.require(node, target.place, Need::Shared(variable));
            }
        }
    }

    /// The sampled wires that `variable` is computed from with no delay or call, and all else that it takes.
    fn sources(&self, variable: VariableId, values: &FxHashMap<VariableId, ExprId>) -> (Vec<Node>, Vec<Node>) {
        let (operator, mut wires, mut others) = (self.operator, Vec::new(), Vec::new());
        let (mut pending, mut followed) = (Vec::from_iter(values.get(&variable).copied()), FxHashSet::default());
        while let Some(id) = pending.pop() {
            match &operator[id].kind {
                &ExprKind::Variable(wire)
                    if self.sampled.contains(&wire) && operator[wire].scope == operator[variable].scope =>
                {
                    wires.push(variable_node(wire));
                }
                ExprKind::Variable(local) if followed.contains(local) => {}
                ExprKind::Variable(local) if operator[*local].scope == self.scope && values.contains_key(local) => {
                    pending.push(values[local]);
                    followed.insert(*local);
                }
                kind @ (ExprKind::Unary { .. } | ExprKind::Infix { .. } | ExprKind::If { .. })
                    if !matches!(kind, ExprKind::Infix { op: InfixOp::Times, .. }) =>
                {
                    kind.for_each_operand(|operand| pending.push(operand));
                }
                _ => others.extend(operator[id].components.range().map(|component| self.components[component])),
            }
        }
        (wires, others)
    }
}
