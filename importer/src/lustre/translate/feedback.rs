//! Finds the arrays whose cells are computed from their other cells, as in `c = [false] | carry(c[0 .. n - 2])`.

use petgraph::graph::DiGraph;
use petgraph::visit::EdgeRef;
use rustc_hash::{FxHashMap, FxHashSet};
use syncline_model::Name;

use crate::lustre::tree::{Expr, ExprKind, Infix, Prefix, Statement, StatementKind};

/// The variables on each circle of equations that has no delay, and that takes a part of a variable.
pub(super) fn variables_that_feed_themselves(statements: &[Statement]) -> FxHashSet<Name> {
    let (mut reads, mut nodes) = (DiGraph::<Name, bool>::new(), FxHashMap::default());
    for statement in statements {
        let StatementKind::Equation { lefts, value } = &statement.kind else { continue };
        let mut pending = vec![(value, false)];
        while let Some((value, is_part)) = pending.pop() {
            match &value.kind {
                &ExprKind::Name(name) => {
                    for left in lefts.iter().map(|left| left.name.name) {
                        let [from, to] = [left, name].map(|it| *nodes.entry(it).or_insert_with(|| reads.add_node(it)));
                        reads.add_edge(from, to, is_part);
                    }
                }
                ExprKind::Select(base, _) => pending.push((base, true)),
                _ => pending.extend(present_operands(value).into_iter().map(|operand| (operand, false))),
            }
        }
    }
    let circles = petgraph::algo::kosaraju_scc(&reads).into_iter().map(FxHashSet::from_iter);
    let takes_part = |circle: &FxHashSet<_>| {
        circle.iter().flat_map(|&node| reads.edges(node)).any(|edge| *edge.weight() && circle.contains(&edge.target()))
    };
    circles.filter(takes_part).flatten().map(|node| reads[node]).collect()
}

/// Those that are read in the same cycle.
fn present_operands(value: &Expr) -> Vec<&Expr> {
    match &value.kind {
        ExprKind::Prefix(Prefix::Pre, _) => Vec::new(),
        ExprKind::Infix(Infix::Fby, first, _) | ExprKind::Fby { initial: first, .. } => vec![first],
        _ => value.operands(),
    }
}
