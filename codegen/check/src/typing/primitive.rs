//! The types of the predefined operators, infix or applied as callees (reference, 8.3).

use syncline_model::{Place, ast};

use super::Typer;
use super::demand::Reason;
use super::unify::{BOOL, FAULTY, Ty};
use crate::typed::{InfixOp, NumericKind, Type, UnaryOp};

/// A type, and where the flow that has it stands.
pub(super) type Operand = (Ty, Place);

/// `div` is `/` once its operands are known to be integers.
pub(super) fn checked_op(op: InfixOp) -> InfixOp {
    if op == InfixOp::Div { InfixOp::Divide } else { op }
}

impl Typer<'_> {
    fn operand_is(&mut self, (ty, place): Operand, kind: NumericKind, op: &'static str) -> bool {
        self.constrain(ty, kind, place, &|| format!("an operand of `{op}`"))
    }

    pub(super) fn unary(&mut self, op: ast::UnaryOp, operand: Operand) -> (UnaryOp, Ty) {
        let (ty, place) = operand;
        let mut same = |kind| if self.operand_is(operand, kind, op.text()) { ty } else { FAULTY };
        match op {
            ast::UnaryOp::Negate => (UnaryOp::Negate, same(NumericKind::Numeric)),
            ast::UnaryOp::Plus => (UnaryOp::Plus, same(NumericKind::Numeric)),
            ast::UnaryOp::BitNot => (UnaryOp::BitNot, same(NumericKind::Unsigned)),
            ast::UnaryOp::ToInt | ast::UnaryOp::ToReal => {
                same(NumericKind::Numeric);
                self.pending.fallbacks.push((ty, Ty::Known(Type::INT32)));
                (UnaryOp::Cast, Ty::Known(if op == ast::UnaryOp::ToInt { Type::INT32 } else { Type::FLOAT64 }))
            }
            ast::UnaryOp::Not => {
                self.agree(ty, BOOL, place, Reason::Operand("not"));
                (UnaryOp::Not, BOOL)
            }
            ast::UnaryOp::Reverse => {
                (UnaryOp::Reverse, if self.element(ty, None, place) == FAULTY { FAULTY } else { ty })
            }
        }
    }

    pub(super) fn infix(&mut self, op: InfixOp, left: Operand, right: Operand, place: Place) -> Ty {
        use InfixOp::*;
        let text = op.text();
        match op {
            Add | Subtract | Multiply | Divide => self.same_numbers(text, NumericKind::Numeric, left, right),
            Div | Modulo => self.same_numbers(text, NumericKind::Integer, left, right),
            BitAnd | BitOr | BitXor => self.same_numbers(text, NumericKind::Unsigned, left, right),
            Less | LessEqual | Greater | GreaterEqual => {
                self.same_numbers(text, NumericKind::Numeric, left, right);
                BOOL
            }
            Equal | NotEqual => {
                self.agree(right.0, left.0, right.1, Reason::LikeOperand(text, left.1));
                BOOL
            }
            And | Or | Xor => {
                _ = [left, right].map(|(ty, place)| self.agree(ty, BOOL, place, Reason::Operand(text)));
                BOOL
            }
            ShiftLeft | ShiftRight => {
                self.constrain(right.0, NumericKind::Integer, right.1, &|| format!("the count of `{text}`"));
                self.pending.fallbacks.push((right.0, left.0));
                if self.operand_is(left, NumericKind::Unsigned, text) { left.0 } else { FAULTY }
            }
            Concat => self.concatenation(left, right, place),
            Times => {
                self.needs_memory(place, || "`times` counts over several cycles".to_owned());
                self.constrain(left.0, NumericKind::Signed, left.1, &|| "the count of `times`".to_owned());
                self.pending.fallbacks.push((left.0, Ty::Known(Type::INT32)));
                self.agree(right.0, BOOL, right.1, Reason::Rule("what `times` counts"));
                BOOL
            }
        }
    }

    fn same_numbers(&mut self, op: &'static str, kind: NumericKind, left: Operand, right: Operand) -> Ty {
        let agree = self.operand_is(left, kind, op)
            && self.operand_is(right, kind, op)
            && self.agree(right.0, left.0, right.1, Reason::LikeOperand(op, left.1));
        if agree && right.0 != FAULTY { left.0 } else { FAULTY }
    }
}
