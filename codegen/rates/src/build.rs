//! Short ways to write syntax trees.

use syncline_model::ast::{
    CaseArm, Expr, ExprKind, InfixOp, Literal, Pattern, PatternKind, Statement, StatementKind, Target, UnaryOp,
};
use syncline_model::{Origin, Place};

pub(crate) fn boolean(value: bool) -> Expr {
    ExprKind::Literal(Literal::bool(value)).into()
}

pub(crate) fn integer(value: impl Into<i128>) -> Expr {
    ExprKind::Literal(Literal::integer(value.into())).into()
}

pub(crate) fn not(operand: Expr) -> Expr {
    ExprKind::Unary { op: UnaryOp::Not, operand: Box::new(operand) }.into()
}

pub(crate) fn infix(left: Expr, op: InfixOp, right: Expr) -> Expr {
    ExprKind::Infix { op, operands: vec![left, right] }.into()
}

/// The operands joined by `and` or by `or`, or the neutral value where there is none.
pub(crate) fn chain(op: InfixOp, operands: impl IntoIterator<Item = Expr>) -> Expr {
    let mut operands: Vec<Expr> = operands.into_iter().collect();
    match operands.len() {
        0 => boolean(op == InfixOp::And),
        1 => operands.swap_remove(0),
        _ => ExprKind::Infix { op, operands }.into(),
    }
}

pub(crate) fn if_then_else(condition: Expr, then: Expr, otherwise: Expr) -> Expr {
    ExprKind::If { condition: Box::new(condition), then: Box::new(then), otherwise: Box::new(otherwise) }.into()
}

/// `case selector of | 1: a | 4: b | _: otherwise`
pub(crate) fn case(selector: Expr, arms: impl IntoIterator<Item = (u32, Expr)>, otherwise: Expr) -> Expr {
    let arm = |kind, value| CaseArm { pattern: Pattern { kind, origin: Origin::NOWHERE }, value };
    let numbered = |(number, value): (u32, Expr)| arm(PatternKind::Literal(Literal::integer(number.into())), value);
    let mut arms: Vec<CaseArm> = arms.into_iter().map(numbered).collect();
    arms.push(arm(PatternKind::Any, otherwise));
    ExprKind::Case { selector: Box::new(selector), arms }.into()
}

pub(crate) fn arrow(first: Expr, rest: Expr) -> Expr {
    ExprKind::Init { first: Box::new(first), rest: Box::new(rest) }.into()
}

pub(crate) fn pre(operand: Expr) -> Expr {
    ExprKind::Pre(Box::new(operand)).into()
}

pub(crate) fn fby(flow: Expr, delay: u64, initial: Expr) -> Expr {
    ExprKind::Fby { flow: Box::new(flow), delay: Box::new(integer(delay)), initial: Box::new(initial) }.into()
}

/// Gives `place` to each node that has none, so that a message or a line of C can point somewhere.
pub(crate) fn placed(mut value: Expr, place: Place) -> Expr {
    value.visit_mut(&mut |node| {
        if node.origin.0 == Place::Nowhere {
            node.origin = Origin(place);
        }
    });
    value
}

pub(crate) fn equation(targets: Vec<Target>, value: Expr, place: Place) -> Statement {
    let kind = StatementKind::Equation { targets, value: placed(value, place) };
    Statement { kind, origin: Origin(place), notes: Vec::new() }
}
