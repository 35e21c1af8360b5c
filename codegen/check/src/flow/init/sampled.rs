//! What a branch samples with `e when c` lacks a value only in the first cycle of the scope around the block. So may a
//! variable of that scope which the branch computes from it.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::report::Need;
use super::{Analysis, Step, variable_node};
use crate::flow::graph::Node;
use crate::typed::{ExprId, ExprKind, InfixOp, ScopeId, StatementKind, Target, VariableId};

/// What a variable is computed from, in two parts.
struct Sources {
    /// The sampled wires of one outer scope that it takes with no delay or call.
    wires: Node,
    others: Node,
    has_wires: bool,
    /// The positions in the table of the variables that take this one in that way.
    readers: Vec<usize>,
}

/// By variable, and by the scope of the wires.
type Table = IndexMap<(VariableId, ScopeId), Sources, FxBuildHasher>;

impl Analysis<'_> {
    /// Requires a first value of each of `shared`, which the scope at hand defines for one around it.
    pub(super) fn require_shared(&mut self, shared: Vec<(&Target, Node)>) {
        if shared.is_empty() {
            return;
        }
        let table = self.sources(shared.iter().filter_map(|(target, _)| target.variable));
        for (target, mut node) in shared {
            let Some(variable) = target.variable else { continue };
            let sources = &table[&(variable, self.operator[variable].scope)];
            if sources.has_wires {
                self.graph.depend(variable_node(variable), sources.wires);
                node = sources.others;
            }
            self.require(node, target.place, Need::Shared(variable));
        }
    }

    /// The sources of `shared`, and of the locals that these are computed from.
    fn sources(&mut self, shared: impl Iterator<Item = VariableId>) -> Table {
        let (operator, mut table) = (self.operator, Table::default());
        let equations = operator[self.scope].statements.iter().filter_map(|statement| match &statement.kind {
            StatementKind::Equation { targets, value } if targets.len() == 1 => Some((targets[0].variable?, *value)),
            _ => None,
        });
        let values: FxHashMap<VariableId, ExprId> = equations.collect();
        shared.for_each(|variable| _ = self.position_in(&mut table, variable, operator[variable].scope));
        let (mut position, mut with_wires) = (0, Vec::new());
        while let Some((&(variable, outer), &Sources { wires, others, .. })) = table.get_index(position) {
            let mut pending = Vec::from_iter(values.get(&variable).copied());
            while let Some(id) = pending.pop() {
                match &operator[id].kind {
                    &ExprKind::Variable(wire) if self.sampled.contains(&wire) && operator[wire].scope == outer => {
                        self.graph.depend(wires, variable_node(wire));
                        with_wires.push(position);
                    }
                    &ExprKind::Variable(local)
                        if operator[local].scope == self.scope && values.contains_key(&local) =>
                    {
                        let read = self.position_in(&mut table, local, outer);
                        self.graph.depend(wires, table[read].wires);
                        self.graph.depend(others, table[read].others);
                        table[read].readers.push(position);
                    }
                    kind @ (ExprKind::Unary { .. } | ExprKind::Infix { .. } | ExprKind::If { .. })
                        if !matches!(kind, ExprKind::Infix { op: InfixOp::Times, .. }) =>
                    {
                        kind.for_each_operand(|operand| pending.push(operand));
                    }
                    _ => operator[id].components.range().for_each(|at| self.graph.depend(others, self.components[at])),
                }
            }
            position += 1;
        }
        while let Some(position) = with_wires.pop() {
            table[position].has_wires = true;
            with_wires.append(&mut table[position].readers);
        }
        table
    }

    fn position_in(&mut self, table: &mut Table, variable: VariableId, outer: ScopeId) -> usize {
        let entry = table.entry((variable, outer));
        let position = entry.index();
        entry.or_insert_with(|| {
            let [wires, others] = [(); 2].map(|()| self.graph.add(Step::Union));
            Sources { wires, others, has_wires: false, readers: Vec::new() }
        });
        position
    }
}
