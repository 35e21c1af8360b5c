//! Operators on scalars. In Vélus they convert their operands as C99 does.

use syncline_model::Origin;
use syncline_model::ast::{Expr, ExprKind, InfixOp, Literal, LiteralValue, UnaryOp};

use super::body::{Body, Clock, Flow};
use super::build;
use super::expressions::common_clock;
use super::ty::{INT, Ty};
use crate::lustre::tree::{self, Infix, Prefix};

/// `**` is written out as a product.
const MAX_EXPONENT: usize = 64;

impl Body<'_, '_> {
    pub fn prefix(&mut self, op: Prefix, operand: Flow, context: Clock, origin: Origin) -> Flow {
        match op {
            Prefix::Pre => self.previous(operand, origin),
            Prefix::Current => self.current(operand, origin),
            Prefix::Plain(op) => self.lifted(vec![operand], 0, context, origin, &|body, mut operands| {
                body.unary(op, operands.remove(0), origin)
            }),
        }
    }

    fn unary(&mut self, op: UnaryOp, operand: Flow, origin: Origin) -> Flow {
        let ty = if self.is_velus() && op != UnaryOp::Not { operand.ty.promoted() } else { operand.ty.clone() };
        let operand = self.cast(operand, &ty, origin);
        let apply = |op, operand| Expr { origin, ..build::unary(op, operand) };
        match (op, &ty) {
            (UnaryOp::Negate, Ty::Integer { signed: false, .. }) => operand
                .map(ty.clone(), |operand| build::infix(origin, InfixOp::Subtract, ty.literal(origin, "0"), operand)),
            // In two's complement, `lnot x` is `-1 - x`.
            (UnaryOp::BitNot, Ty::Integer { signed: true, .. }) => {
                let minus_one = apply(UnaryOp::Negate, ty.literal(origin, "1"));
                operand.map(ty, |operand| build::infix(origin, InfixOp::Subtract, minus_one, operand))
            }
            (UnaryOp::BitNot, Ty::Bool) => operand.map(ty, |operand| apply(UnaryOp::Not, operand)),
            _ => operand.map(ty, |operand| apply(op, operand)),
        }
    }

    /// The two lists are equally long.
    pub fn infix_on_tuples(
        &mut self,
        op: Infix,
        left: Vec<Flow>,
        right: Vec<Flow>,
        context: Clock,
        origin: Origin,
    ) -> Vec<Flow> {
        let is_temporal = matches!(op, Infix::Arrow | Infix::Fby);
        if self.is_velus() && !is_temporal && left.len() != 1 {
            return self.fit(left, 1, origin);
        }
        let flows: Vec<_> =
            left.into_iter().zip(right).map(|(left, right)| self.infix(op, left, right, context, origin)).collect();
        let joint = match op {
            Infix::Plain(InfixOp::Equal) => InfixOp::And,
            Infix::Plain(InfixOp::NotEqual) => InfixOp::Or,
            _ => return flows,
        };
        flows.into_iter().reduce(|all, next| combine(joint, all, next, Ty::Bool, origin)).into_iter().collect()
    }

    pub fn infix(&mut self, op: Infix, left: Flow, right: Flow, context: Clock, origin: Origin) -> Flow {
        let (op, left) = match op {
            Infix::Arrow | Infix::Fby | Infix::Power | Infix::Repeat => {
                return self.temporal(op, left, right, context, origin);
            }
            Infix::Implies => (InfixOp::Or, self.prefix(Prefix::Plain(UnaryOp::Not), left, context, origin)),
            Infix::Plain(InfixOp::Concat) => {
                return self
                    .joined_cells([&left, &right], context, origin)
                    .unwrap_or_else(|| concatenate(left, right, origin));
            }
            Infix::Plain(op @ (InfixOp::Equal | InfixOp::NotEqual)) => {
                return self.binary(op, left, right, context, origin);
            }
            Infix::Plain(op) => (op, left),
        };
        self.lifted(vec![left, right], 0, context, origin, &|body, operands| match <[Flow; 2]>::try_from(operands) {
            Ok([left, right]) => body.binary(op, left, right, context, origin),
            Err(_) => Flow::error(origin),
        })
    }

    fn binary(&mut self, op: InfixOp, mut left: Flow, mut right: Flow, context: Clock, origin: Origin) -> Flow {
        use InfixOp::*;
        let converts = self.is_velus() && left.ty.is_numeric() && right.ty.is_numeric();
        if converts && matches!(op, ShiftLeft | ShiftRight) && !left.ty.is_float() && !right.ty.is_float() {
            return self.shift(op, left, right, context, origin);
        }
        if converts {
            let ty = left.ty.common(&right.ty);
            (left, right) = (self.cast(left, &ty, origin), self.cast(right, &ty, origin));
        }
        let right = self.expect(right, &left.ty);
        // A literal of classic Lustre takes the width of the other operand.
        let ty = if left.clock.is_none() && right.ty != Ty::Unknown { right.ty.clone() } else { left.ty.clone() };
        let pairs = [(And, BitAnd), (Or, BitOr), (Xor, BitXor)];
        match (pairs.into_iter().find(|pair| op == pair.0 || op == pair.1), &ty) {
            (Some((_, bitwise)), &Ty::Integer { bits, .. }) if converts => {
                let unsigned = Ty::Integer { signed: false, bits };
                let (left, right) = (self.cast(left, &unsigned, origin), self.cast(right, &unsigned, origin));
                self.cast(combine(bitwise, left, right, unsigned, origin), &ty, origin)
            }
            (Some((logical, _)), _) => combine(logical, left, right, Ty::Bool, origin),
            (None, _) if matches!(op, Equal | NotEqual | Less | LessEqual | Greater | GreaterEqual) => {
                combine(op, left, right, Ty::Bool, origin)
            }
            (None, Ty::Integer { .. }) if op == Divide => combine(Div, left, right, ty, origin),
            (None, _) => combine(op, left, right, ty, origin),
        }
    }

    /// Scade shifts unsigned integers only, and C's `>>` keeps the sign.
    fn shift(&mut self, op: InfixOp, value: Flow, distance: Flow, context: Clock, origin: Origin) -> Flow {
        let ty = value.ty.promoted();
        let Ty::Integer { signed, bits } = ty else { return Flow::error(origin) };
        let unsigned = Ty::Integer { signed: false, bits };
        let (value, distance) = (self.cast(value, &ty, origin), self.cast(distance, &unsigned, origin));
        let shifted = |body: &mut Self, value: Flow, distance: Flow| {
            let value = body.cast(value, &unsigned, origin);
            body.cast(combine(op, value, distance, unsigned.clone(), origin), &ty, origin)
        };
        if !signed || op == InfixOp::ShiftLeft {
            return shifted(self, value, distance);
        }
        let (value, distance) = (self.share(value, context), self.share(distance, context));
        let inverted = self.unary(UnaryOp::BitNot, value.clone(), origin);
        let inverted = shifted(self, inverted, distance.clone());
        let negative = self.unary(UnaryOp::BitNot, inverted, origin);
        let is_negative = build::infix(origin, InfixOp::Less, value.expr.clone(), ty.literal(origin, "0"));
        shifted(self, value, distance)
            .map(ty.clone(), |positive| build::choice(origin, is_negative, negative.expr, positive))
    }

    pub fn cast(&mut self, mut flow: Flow, ty: &Ty, origin: Origin) -> Flow {
        if flow.ty == *ty || flow.ty == Ty::Unknown {
            return flow;
        }
        let from = flow.ty.clone();
        match (&from, ty) {
            (_, Ty::Unknown) => Flow::error(origin),
            (Ty::Bool, _) if ty.is_numeric() && self.is_velus() => {
                flow.map(ty.clone(), |it| build::choice(origin, it, ty.literal(origin, "1"), ty.literal(origin, "0")))
            }
            (_, Ty::Bool) if from.is_numeric() && self.is_velus() => {
                flow.map(Ty::Bool, |it| build::infix(origin, InfixOp::NotEqual, it, from.literal(origin, "0")))
            }
            _ if let Some(small) = small_integer(&flow.expr).filter(|_| ty.is_numeric()) => {
                flow.map(ty.clone(), |it| ty.literal(it.origin, &small.to_string()))
            }
            _ => {
                fix_type(&mut flow.expr, &from);
                let target = Box::new(ty.to_scade(origin));
                flow.map(ty.clone(), |it| build::at(origin, ExprKind::Cast { operand: Box::new(it), ty: target }))
            }
        }
    }

    pub fn power(&mut self, base: &tree::Expr, exponent: &tree::Expr, context: Clock, origin: Origin) -> Option<Flow> {
        let exponent = if self.reads_variable(exponent) { None } else { self.program.integer(&self.env, exponent) };
        let exponent = exponent.and_then(|value| usize::try_from(value).ok());
        let Some(exponent) = exponent.filter(|&exponent| exponent <= MAX_EXPONENT) else {
            self.program
                .unsupported(origin, &format!("`**` with an exponent that is no constant from 0 to {MAX_EXPONENT}"));
            return None;
        };
        let base = self.single(base, context);
        let base = self.share(base, context);
        self.program.grow_by_copies(&base.expr, exponent, origin)?;
        let ty = if base.ty.is_numeric() { base.ty.clone() } else { INT };
        let product = vec![base; exponent]
            .into_iter()
            .reduce(|all, next| combine(InfixOp::Multiply, all, next, ty.clone(), origin));
        Some(product.unwrap_or_else(|| Flow::new(ty.literal(origin, "1"), ty)))
    }
}

pub(super) fn combine(op: InfixOp, left: Flow, right: Flow, ty: Ty, origin: Origin) -> Flow {
    Flow { clock: left.clock.or(right.clock), expr: build::infix(origin, op, left.expr, right.expr), ty }
}

/// Two arrays that are written out stay so, which keeps their cells apart for causality.
fn concatenate(left: Flow, right: Flow, origin: Origin) -> Flow {
    let ty = match (&left.ty, &right.ty) {
        (Ty::Array(element, first), Ty::Array(_, second)) => Ty::Array(element.clone(), first.saturating_add(*second)),
        _ => Ty::Unknown,
    };
    if let (ExprKind::Array(first), ExprKind::Array(second)) = (&left.expr.kind, &right.expr.kind) {
        let expr = build::at(origin, ExprKind::Array([first.as_slice(), second].concat()));
        return Flow { expr, ty, clock: common_clock(&[left, right]) };
    }
    combine(InfixOp::Concat, left, right, ty, origin)
}

/// The value of a literal that every numeric type holds.
fn small_integer(value: &Expr) -> Option<i128> {
    let ExprKind::Literal(literal) = value.kind else { return None };
    if let LiteralValue::Integer { value: value @ 0..=127, .. } = literal.value()? { Some(value) } else { None }
}

/// Under a cast, Scade would give the type of the cast to an operand that is made of literals. A suffix stops that.
fn fix_type(value: &mut Expr, ty: &Ty) {
    match &mut value.kind {
        ExprKind::Literal(literal) if !literal.text.contains('_') => {
            *literal = Literal { text: format!("{}{}", literal.text, ty.suffix()).into() };
        }
        ExprKind::Unary { operand: first, .. }
        | ExprKind::If { then: first, .. }
        | ExprKind::Pre(first)
        | ExprKind::Init { first, .. }
        | ExprKind::Fby { initial: first, .. }
        | ExprKind::When { flow: first, .. } => fix_type(first, ty),
        ExprKind::Infix { operands, .. } | ExprKind::Merge { branches: operands, .. } => {
            operands.iter_mut().take(1).for_each(|first| fix_type(first, ty));
        }
        ExprKind::Case { arms, .. } => arms.iter_mut().take(1).for_each(|arm| fix_type(&mut arm.value, ty)),
        _ => {}
    }
}
