//! Computes the value of a constant, with the total arithmetic that flows have.

use std::cmp::Ordering;
use std::sync::Arc;

use syncline_model::ast::{self, ExprKind as Source, LiteralValue};

use super::Typer;
use super::primitive::checked_op;
use crate::codes;
use crate::declarations::Item;
use crate::typed::*;

impl Typer<'_> {
    /// The value of the last expression of a sound tree. `None` where it uses a faulty constant.
    pub(super) fn evaluate(&mut self) -> Option<Value> {
        let tree = &self.tree;
        let mut values: Vec<Value> = Vec::with_capacity(tree.exprs.len());
        let mut surprise = None;
        for (index, expr) in tree.exprs.iter().enumerate() {
            let mut machine = Machine { ty: tree.type_of(ExprId::new(index)), surprise: None };
            let mut take = |id: &ExprId| std::mem::replace(&mut values[id.index()], Value::Bool(false));
            let value = match &expr.kind {
                ExprKind::Value(value) => value.clone(),
                ExprKind::Constant(id) => self.globals.program[*id].value.clone()?,
                ExprKind::Array(items) => Value::Array(Elements::Listed(items.iter().map(take).collect())),
                ExprKind::Struct(fields) => Value::Struct(fields.iter().map(take).collect()),
                ExprKind::Constructor(position) => Value::Variant(*position, Arc::default()),
                ExprKind::Call { callee, arguments } => {
                    let CalleeKind::Construct(position) = callee.kind else { return None };
                    Value::Variant(position, arguments.iter().map(take).collect())
                }
                ExprKind::Repeat { value, size } => {
                    Value::Array(Elements::Repeated(Arc::new(take(value)), size.get() as u32))
                }
                ExprKind::Project { base, steps } => steps.iter().try_fold(take(base), |whole, step| match step {
                    Step::Field(position) => whole.part(*position as usize).cloned(),
                    Step::Index(index) => whole.part(index.get()).cloned(),
                    Step::Dynamic(_) => None,
                })?,
                ExprKind::Unary { op, operand } => machine.unary(*op, take(operand))?,
                ExprKind::Infix { op, operands } => {
                    let first = take(operands.first()?);
                    operands[1..].iter().try_fold(first, |left, right| machine.infix(*op, left, take(right)))?
                }
                _ => return None,
            };
            surprise = surprise.or(machine.surprise.map(|what| (expr.place, what, machine.ty)));
            values.push(value);
        }
        if let Some((place, what, ty)) = surprise {
            self.report(codes::WRAPS.at(place, format!("this operation on `{}` {what}", self.type_text(ty))));
        }
        values.pop()
    }

    /// The type and the value that a size made of constants would have as a flow, if it could be one.
    pub(super) fn as_flow(&mut self, source: &ast::Expr) -> Option<(Type, i128)> {
        let ty = self.type_of_constants(source)?;
        let Value::Integer(value) = self.flow_value(source, ty)? else { return None };
        Some((ty, value))
    }

    fn type_of_constants(&self, source: &ast::Expr) -> Option<Type> {
        match &source.kind {
            Source::Path(name) => self.named_constant(*name).map(|constant| constant.ty),
            Source::Unary { operand, .. } => self.type_of_constants(operand),
            Source::Infix { op, operands } if is_shift(*op) => self.type_of_constants(operands.first()?),
            Source::Infix { operands, .. } => operands.iter().find_map(|operand| self.type_of_constants(operand)),
            _ => None,
        }
    }

    fn named_constant(&self, name: syncline_model::Name) -> Option<&Constant> {
        let Item::Constant(id, _) = self.peek_global(name)? else { return None };
        Some(&self.globals.program[id])
    }

    fn flow_value(&mut self, source: &ast::Expr, ty: Type) -> Option<Value> {
        let mut machine = Machine { ty, surprise: None };
        match &source.kind {
            Source::Literal(literal) => match self.literal_value(*literal, source.origin.0)? {
                LiteralValue::Integer { value, .. } => Some(machine.integer(value)),
                _ => None,
            },
            Source::Path(name) => self.named_constant(*name).filter(|constant| constant.ty == ty)?.value.clone(),
            Source::Unary { op: ast::UnaryOp::Negate, operand } => {
                machine.unary(UnaryOp::Negate, self.flow_value(operand, ty)?)
            }
            Source::Unary { operand, .. } => self.flow_value(operand, ty),
            Source::Infix { op, operands } => {
                let first = self.flow_value(operands.first()?, ty)?;
                operands[1..].iter().try_fold(first, |left, right| {
                    let own = if is_shift(*op) { self.type_of_constants(right) } else { None };
                    machine.infix(checked_op(*op), left, self.flow_value(right, own.unwrap_or(ty))?)
                })
            }
            _ => None,
        }
    }
}

fn is_shift(op: InfixOp) -> bool {
    matches!(op, InfixOp::ShiftLeft | InfixOp::ShiftRight)
}

/// One operation.
struct Machine {
    /// That of the result.
    ty: Type,
    /// How the result differs from what mathematics gives.
    surprise: Option<&'static str>,
}

impl Machine {
    /// An imported integer type is taken to be 64 bits wide.
    fn range(&self) -> Integer {
        self.ty.integer().unwrap_or(Integer { signed: self.ty.numeric_kind() != Some(NumericKind::Unsigned), bits: 64 })
    }

    fn integer(&mut self, exact: i128) -> Value {
        if !self.range().holds(exact) {
            self.surprise = Some("overflows, and wraps around");
        }
        Value::Integer(self.range().wrap(exact))
    }

    /// A sum, product or quotient of two `float32` that is computed in `float64` and then rounded is exact.
    fn float(&self, value: f64) -> Value {
        Value::Float(if self.ty == Type::FLOAT32 { (value as f32).into() } else { value })
    }

    fn unary(&mut self, op: UnaryOp, operand: Value) -> Option<Value> {
        let to_float = self.ty.numeric_kind() == Some(NumericKind::Float);
        Some(match (op, operand) {
            (UnaryOp::Plus, value) => value,
            (UnaryOp::Not, Value::Bool(value)) => Value::Bool(!value),
            (UnaryOp::Negate, Value::Integer(value)) => self.integer(-value),
            (UnaryOp::Negate, Value::Float(value)) => Value::Float(-value),
            (UnaryOp::BitNot, Value::Integer(value)) => Value::Integer(self.range().wrap(!value)),
            (UnaryOp::Cast, Value::Integer(value)) if self.ty == Type::FLOAT32 => Value::Float((value as f32).into()),
            (UnaryOp::Cast, Value::Integer(value)) if to_float => Value::Float(value as f64),
            (UnaryOp::Cast, Value::Integer(value)) => self.integer(value),
            (UnaryOp::Cast, Value::Float(value)) if to_float => self.float(value),
            (UnaryOp::Cast, Value::Float(value)) => {
                if value.is_nan() || !self.range().holds(value as i128) {
                    self.surprise = Some("is out of range, and saturates");
                }
                Value::Integer((value as i128).clamp(self.range().min(), self.range().max()))
            }
            _ => return None,
        })
    }

    fn infix(&mut self, op: InfixOp, left: Value, right: Value) -> Option<Value> {
        use InfixOp::*;
        let order = match (&left, &right) {
            (Value::Integer(a), Value::Integer(b)) => a.partial_cmp(b),
            (Value::Float(a), Value::Float(b)) => a.partial_cmp(b),
            _ => None,
        };
        Some(match (op, &left, &right) {
            (Equal, ..) => Value::Bool(left == right),
            (NotEqual | Xor, ..) => Value::Bool(left != right),
            (Less, ..) => Value::Bool(order.is_some_and(Ordering::is_lt)),
            (LessEqual, ..) => Value::Bool(order.is_some_and(Ordering::is_le)),
            (Greater, ..) => Value::Bool(order.is_some_and(Ordering::is_gt)),
            (GreaterEqual, ..) => Value::Bool(order.is_some_and(Ordering::is_ge)),
            (And, Value::Bool(a), Value::Bool(b)) => Value::Bool(*a && *b),
            (Or, Value::Bool(a), Value::Bool(b)) => Value::Bool(*a || *b),
            (Add, Value::Float(a), Value::Float(b)) => self.float(a + b),
            (Subtract, Value::Float(a), Value::Float(b)) => self.float(a - b),
            (Multiply, Value::Float(a), Value::Float(b)) => self.float(a * b),
            (Divide, Value::Float(a), Value::Float(b)) => self.float(a / b),
            (_, Value::Integer(a), Value::Integer(b)) => return self.on_integers(op, *a, *b),
            _ => return None,
        })
    }

    fn on_integers(&mut self, op: InfixOp, a: i128, b: i128) -> Option<Value> {
        use InfixOp::*;
        let exact = match op {
            Add => a.wrapping_add(b),
            Subtract => a.wrapping_sub(b),
            Multiply => a.wrapping_mul(b),
            Divide | Modulo if b == 0 => {
                self.surprise = Some("divides by zero");
                if op == Divide { 0 } else { a }
            }
            Divide => a.wrapping_div(b),
            Modulo => a.wrapping_rem(b),
            BitAnd => a & b,
            BitOr => a | b,
            BitXor => a ^ b,
            ShiftLeft | ShiftRight if !(0..self.range().bits.into()).contains(&b) => {
                self.surprise = Some("shifts by a count that is out of range, and gives 0");
                0
            }
            ShiftLeft => self.range().wrap(a << b),
            ShiftRight => a >> b,
            _ => return None,
        };
        Some(self.integer(exact))
    }
}
