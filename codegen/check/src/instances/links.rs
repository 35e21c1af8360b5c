//! The few expressions that depend on more than their operator, so that the others are passed over once.

use rayon::prelude::*;

use crate::typed::{Expr, ExprId, ExprKind, Operator, OperatorId, Program};

/// By operator, in order.
pub(super) struct Links(Vec<Vec<ExprId>>);

impl Links {
    pub fn of(program: &Program) -> Self {
        Self(program.operators.par_iter().with_min_len(16).map(|operator| links(operator)).collect())
    }

    pub fn ids(&self, operator: OperatorId) -> &[ExprId] {
        &self.0[operator.index()]
    }

    pub fn exprs<'p>(&self, program: &'p Program, operator: OperatorId) -> impl Iterator<Item = &'p Expr> {
        self.ids(operator).iter().map(move |&id| &program[operator][id])
    }
}

/// Any expression of a generic operator may depend on its instance.
fn links(operator: &Operator) -> Vec<ExprId> {
    use ExprKind::{Call, Constant, Number, Sensor};
    let is_generic = operator.is_generic();
    let is_link =
        |id: &ExprId| is_generic || matches!(operator[*id].kind, Call { .. } | Constant(_) | Sensor(_) | Number(_));
    (0..operator.exprs.len()).map(ExprId::new).filter(is_link).collect()
}
