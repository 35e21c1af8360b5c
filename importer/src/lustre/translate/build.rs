//! Short ways to build Scade syntax that has its place in the Lustre text.

use syncline_model::ast::*;
use syncline_model::{Name, Origin};

pub(super) fn at(origin: Origin, kind: ExprKind) -> Expr {
    Expr { kind, origin, instance: None }
}

pub(super) fn literal(origin: Origin, text: impl Into<Name>) -> Expr {
    at(origin, ExprKind::Literal(Literal { text: text.into() }))
}

pub(super) fn integer(origin: Origin, value: i128) -> Expr {
    let magnitude = literal(origin, value.unsigned_abs().to_string());
    if value < 0 { unary(UnaryOp::Negate, magnitude) } else { magnitude }
}

pub(super) fn count(origin: Origin, value: usize) -> Expr {
    literal(origin, value.to_string())
}

pub(super) fn unary(op: UnaryOp, operand: Expr) -> Expr {
    at(operand.origin, ExprKind::Unary { op, operand: Box::new(operand) })
}

pub(super) fn infix(origin: Origin, op: InfixOp, mut left: Expr, right: Expr) -> Expr {
    match &mut left.kind {
        ExprKind::Infix { op: inner, operands } if *inner == op && op.chains() => {
            operands.push(right);
            Expr { origin, ..left }
        }
        _ => at(origin, ExprKind::Infix { op, operands: vec![left, right] }),
    }
}

pub(super) fn choice(origin: Origin, condition: Expr, then: Expr, otherwise: Expr) -> Expr {
    at(origin, ExprKind::If { condition: Box::new(condition), then: Box::new(then), otherwise: Box::new(otherwise) })
}

/// `initial fby flow`
pub(super) fn delay(origin: Origin, initial: Expr, flow: Expr) -> Expr {
    at(origin, ExprKind::Fby { flow: Box::new(flow), delay: Box::new(count(origin, 1)), initial: Box::new(initial) })
}

pub(super) fn sample(flow: Expr, clock: Clock) -> Expr {
    at(flow.origin, ExprKind::When { flow: Box::new(flow), clock: Box::new(clock) })
}

pub(super) fn project(origin: Origin, mut base: Expr, step: Step) -> Expr {
    if let ExprKind::Project { steps, .. } = &mut base.kind {
        steps.push(step);
        return Expr { origin, ..base };
    }
    at(origin, ExprKind::Project { base: Box::new(base), steps: vec![step] })
}

pub(super) fn callee(origin: Origin, kind: CalleeKind) -> Callee {
    Callee { kind, origin, instance: None }
}

pub(super) fn statement(origin: Origin, kind: StatementKind) -> Statement {
    Statement { kind, origin, notes: Notes::new() }
}

/// Whether writing `value` twice costs nothing.
pub(super) fn is_cheap(value: &Expr) -> bool {
    match &value.kind {
        ExprKind::Path(_) | ExprKind::Literal(_) | ExprKind::Last(_) | ExprKind::Error => true,
        ExprKind::Project { base: operand, .. } | ExprKind::Unary { operand, .. } => is_cheap(operand),
        _ => false,
    }
}
