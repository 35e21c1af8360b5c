//! Size expressions (reference, 4.2).

use syncline_model::ast::{self, ExprKind, LiteralValue};
use syncline_model::{Name, Place};

use super::Typer;
use super::names::{Binding, Sort};
use super::unify::{Ty, has_kind};
use crate::codes;
use crate::declarations::Item;
use crate::instances::Condition;
use crate::typed::{InfixOp, NumericKind, Size, Type, Value};

impl<'g> Typer<'g> {
    pub(super) fn size(&mut self, source: &ast::Expr) -> Size {
        let size = self.try_size(source).unwrap_or(Size::Error);
        self.faults += usize::from(size == Size::Error);
        size
    }

    pub(super) fn positive_size(&mut self, source: &ast::Expr, what: &'static str) -> Size {
        let size = self.size(source);
        if size != Size::Error && self.require(Condition::Positive(size, what), source.origin.0) {
            size
        } else {
            Size::Error
        }
    }

    /// Combines two sizes, and reports a result that cannot be computed.
    pub(super) fn combine(&mut self, left: Size, op: InfixOp, right: Size, place: Place) -> Size {
        let result = left.apply(op, right);
        if result == Size::Error && left != Size::Error && right != Size::Error {
            self.report(match (left, right) {
                (Size::Number(_), Size::Number(_)) => {
                    codes::BAD_SIZE.at(place, format!("the size `{left} {} {right}` has no value", op.text()))
                }
                _ => codes::LIMIT.at(place, "this size takes too many operations on size parameters"),
            });
        }
        result
    }

    fn try_size(&mut self, source: &ast::Expr) -> Option<Size> {
        use InfixOp::*;
        let place = source.origin.0;
        match &source.kind {
            ExprKind::Literal(literal) => match self.literal_value(*literal, place)? {
                LiteralValue::Integer { value, suffix: None } => self.small(value, place),
                LiteralValue::Integer { value, .. } => {
                    let error = codes::NOT_STATIC.at(place, "a literal in a size cannot have a type suffix");
                    self.report(error.with_help(format!("write `{value}`")));
                    None
                }
                _ => self.not_static(place, format!("`{}` is not an integer", literal.text)),
            },
            ExprKind::Path(name) if self.environment.get(*name).is_some_and(|local| local.binding == Binding::Size) => {
                self.used_sizes.insert(*name);
                Some(Size::Parameter(*name))
            }
            ExprKind::Path(_) | ExprKind::Project { .. } => match self.static_part(source)? {
                (ty, Value::Integer(value)) if has_kind(ty, Some(NumericKind::Integer)) => self.small(*value, place),
                (ty, _) => self.not_static(place, format!("this is `{}`, not an integer", self.type_text(ty))),
            },
            ExprKind::Unary { op: ast::UnaryOp::Plus | ast::UnaryOp::ToInt, operand } => self.try_size(operand),
            ExprKind::Unary { op: ast::UnaryOp::Negate, operand } => {
                let operand = self.try_size(operand)?;
                Some(self.combine(Size::Number(0), Subtract, operand, place))
            }
            ExprKind::Infix {
                op:
                    op @ (Add | Subtract | Multiply | Divide | Div | Modulo | BitAnd | BitOr | BitXor | ShiftLeft
                    | ShiftRight),
                operands,
            } if !operands.is_empty() => {
                let first = self.try_size(&operands[0])?;
                operands[1..].iter().try_fold(first, |left, operand| {
                    let right = self.try_size(operand)?;
                    Some(self.combine(left, *op, right, place))
                })
            }
            ExprKind::Cast { operand, ty } => {
                let size = self.try_size(operand).filter(|size| *size != Size::Error)?;
                let (ty, _) = self.type_expr(ty);
                let is_integer = self.constrain(Ty::Known(ty), NumericKind::Integer, place, &|| "a size".to_owned());
                (is_integer && self.require(Condition::Holds(size, ty, "the size"), place)).then_some(size)
            }
            ExprKind::Hole | ExprKind::Unparsed(_) | ExprKind::Error => {
                self.expr(source);
                None
            }
            _ => self.not_static(place, "this is not arithmetic on integers".to_owned()),
        }
    }

    fn small(&mut self, value: i128, place: Place) -> Option<Size> {
        let size = i64::try_from(value).ok().map(Size::Number);
        if size.is_none() {
            self.report(codes::LIMIT.at(place, format!("{value} is too large for a size")));
        }
        size
    }

    fn not_static<T>(&mut self, place: Place, reason: String) -> Option<T> {
        self.report(
            codes::NOT_STATIC
                .at(place, format!("an integer that is known before the model runs is needed here, but {reason}"))
                .with_note("it may use integer literals, constants, size parameters and arithmetic"),
        );
        None
    }

    /// A constant, or a part of one.
    fn static_part(&mut self, source: &ast::Expr) -> Option<(Type, &'g Value)> {
        let (base, steps) = match &source.kind {
            ExprKind::Path(name) => return self.static_name(*name, source.origin.0),
            ExprKind::Project { base, steps } => (base, steps),
            _ => return self.not_static(source.origin.0, "this is not a named constant".to_owned()),
        };
        steps.iter().try_fold(self.static_part(base)?, |(ty, value), step| {
            let (part, position) = match step {
                ast::Step::Label(label) => {
                    let part = self.field(Ty::Known(ty), label.name, label.origin.0);
                    (part, self.solver.field(Ty::Known(ty), label.name)?.0)
                }
                ast::Step::Index(source) => match self.size(source) {
                    Size::Error => return None,
                    index @ Size::Number(number) => {
                        (self.element(Ty::Known(ty), Some(index), source.origin.0), usize::try_from(number).ok()?)
                    }
                    _ => return self.not_static(source.origin.0, "this index depends on a size parameter".to_owned()),
                },
            };
            Some((self.solver.known(part).filter(|ty| !ty.is_error())?, value.part(position)?))
        })
    }

    fn static_name(&mut self, name: Name, place: Place) -> Option<(Type, &'g Value)> {
        match self.environment.get(name).map(|local| local.binding) {
            Some(Binding::Faulty) => return None,
            Some(Binding::Variable(id)) if self.tree[id].is_wire => {
                return self.not_static(place, "this comes from a wire".to_owned());
            }
            Some(binding) => return self.not_static(place, format!("`{name}` is {}", binding.noun())),
            None => {}
        }
        let id = self.global(name, place, Sort::Flow)?;
        match self.globals.table.declarations[id].item {
            Item::Constant(_, source) if source.imported => self.not_static(place, format!("`{name}` is imported")),
            Item::Constant(id, _) => {
                let constant = &self.globals.program[id];
                Some((constant.ty, constant.value.as_ref()?))
            }
            item => self.not_static(place, format!("`{name}` is {}", item.noun())),
        }
    }

    /// The value of arithmetic over constants. Where a flow or a size may stand, their integer types may differ.
    pub(super) fn as_static(&mut self, source: &ast::Expr) -> Option<i64> {
        if !matches!(source.kind, ExprKind::Infix { .. }) || !self.is_arithmetic_on_globals(source) {
            return None;
        }
        let (faults, reported) = (self.faults, self.findings.diagnostics.len());
        let size = self.try_size(source);
        self.faults = faults;
        self.findings.diagnostics.truncate(reported);
        size?.number()
    }

    fn is_arithmetic_on_globals(&self, source: &ast::Expr) -> bool {
        match &source.kind {
            ExprKind::Literal(_) => true,
            ExprKind::Path(name) => self.environment.get(*name).is_none() && self.peek_global(*name).is_some(),
            ExprKind::Unary { operand, .. } => self.is_arithmetic_on_globals(operand),
            ExprKind::Infix { operands, .. } => operands.iter().all(|operand| self.is_arithmetic_on_globals(operand)),
            _ => false,
        }
    }
}

/// Whether a size is made of literals alone, so that nothing gives it a type.
pub(super) fn is_untyped(source: &ast::Expr) -> bool {
    match &source.kind {
        ExprKind::Literal(_) => true,
        ExprKind::Unary { operand, .. } => is_untyped(operand),
        ExprKind::Infix { operands, .. } => operands.iter().all(is_untyped),
        _ => false,
    }
}
