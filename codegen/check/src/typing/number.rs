//! Literals, and size parameters used as numbers (reference, 8.1.2).

use rustc_hash::FxHashSet;
use syncline_model::ast::{self, Literal, LiteralValue};
use syncline_model::{Name, Place};

use super::Typer;
use super::unify::{BOOL, Shape, Ty};
use crate::codes;
use crate::instances::Condition;
use crate::typed::{ExprId, ExprKind, Magnitude, Number, NumericKind, Size, Type, TypeKind, Value};

/// A number that waits for its type.
pub(super) struct PendingNumber {
    id: ExprId,
    text: Name,
    /// An error near it may be why its type stays unknown.
    is_excused: bool,
}

/// The value of a number at a type, wrapped if it must be. `None` while either is generic.
pub(crate) fn value_of(number: Number, ty: Type) -> Option<Value> {
    let (magnitude, negative) = match number {
        _ if ty.is_generic() || ty.is_error() => return None,
        Number::Float { single, .. } if ty == Type::FLOAT32 => return Some(Value::Float(single.into())),
        Number::Float { double, .. } => return Some(Value::Float(double)),
        Number::Integer { magnitude: Magnitude(magnitude), negative } => (magnitude, negative),
        Number::Size(size) => size.number().map(|size| (size.unsigned_abs().into(), size < 0))?,
    };
    let signed = |value: f64| Value::Float(if negative { -value } else { value });
    let value = if negative { -(magnitude as i128) } else { magnitude as i128 };
    Some(match ty.kind() {
        TypeKind::Float32 => signed((magnitude as f32).into()),
        TypeKind::Integer(integer) => Value::Integer(integer.wrap(value)),
        _ if ty.numeric_kind() == Some(NumericKind::Float) => signed(magnitude as f64),
        _ => Value::Integer(value),
    })
}

pub(crate) fn is_infinite(number: Number, ty: Type) -> bool {
    matches!(value_of(number, ty), Some(Value::Float(value)) if value.is_infinite())
}

impl Typer<'_> {
    pub(super) fn literal_value(&mut self, literal: Literal, place: Place) -> Option<LiteralValue> {
        let value = literal.value();
        if value.is_none() {
            self.unparsed(place, literal.text, "a literal");
        }
        value
    }

    /// The type of a literal that has a suffix, or else a new unknown of its kind.
    pub(super) fn number_type(&mut self, suffix: Option<&str>, kind: NumericKind) -> Ty {
        let named = suffix.and_then(|suffix| Type::PREDEFINED.iter().find(|(name, _)| *name == suffix));
        named.map_or_else(|| self.solver.fresh(Some(kind)), |(_, ty)| Ty::Known(*ty))
    }

    /// `source` is the literal, or the minus before it where it is `negated`.
    pub(super) fn literal(&mut self, source: &ast::Expr, literal: Literal, negated: bool) -> ExprId {
        let digits = literal.text.trim_start_matches(['-', '+']).as_bytes();
        let (number, ty) = match self.literal_value(literal, source.origin.0) {
            None => return self.faulty(source.origin.0, 1),
            Some(LiteralValue::Bool(value)) => return self.node(source, ExprKind::Value(Value::Bool(value)), &[BOOL]),
            Some(LiteralValue::Char(code)) => {
                return self.node(source, ExprKind::Value(Value::Char(code)), &[Ty::Known(Type::CHAR)]);
            }
            Some(LiteralValue::Integer { value, suffix }) => {
                let is_decimal = !matches!(digits, [b'0', next, ..] if *next != b'_');
                let kind = if is_decimal { NumericKind::Numeric } else { NumericKind::Integer };
                let negative = literal.text.starts_with('-') != negated;
                (
                    Number::Integer { magnitude: Magnitude(value.unsigned_abs()), negative },
                    self.number_type(suffix, kind),
                )
            }
            Some(LiteralValue::Float { double, single, suffix }) => {
                let (double, single) = if negated { (-double, -single) } else { (double, single) };
                (Number::Float { double, single }, self.number_type(suffix, NumericKind::Float))
            }
        };
        self.number(source, number, ty, literal.text)
    }

    pub(super) fn size_as_number(&mut self, source: &ast::Expr, name: Name) -> ExprId {
        self.used_sizes.insert(name);
        let ty = self.solver.fresh(Some(NumericKind::Numeric));
        self.number(source, Number::Size(Size::Parameter(name)), ty, name)
    }

    fn number(&mut self, source: &ast::Expr, number: Number, ty: Ty, text: Name) -> ExprId {
        let id = self.node(source, ExprKind::Number(number), &[ty]);
        self.pending.numbers.push(PendingNumber { id, text, is_excused: false });
        id
    }

    /// Runs `work`. If that meets a fault, the numbers in it draw no message about their unknown types.
    pub(super) fn as_one_fault<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let (faults, start) = (self.faults, self.pending.numbers.len());
        let result = work(self);
        self.calls_damaged = false;
        if self.faults != faults {
            self.pending.numbers[start..].iter_mut().for_each(|number| number.is_excused = true);
        }
        result
    }

    /// Gives a type to the numbers that may do without one from their context.
    pub(super) fn default_numbers(&mut self) {
        if self.used_sizes.is_empty() && !self.declaration.is_legacy {
            return;
        }
        for index in 0..self.pending.numbers.len() {
            let PendingNumber { id, text, .. } = self.pending.numbers[index];
            let ty = self.type_of(id);
            let is_size = matches!(self.tree[id].kind, ExprKind::Number(Number::Size(_)));
            if (is_size || self.declaration.is_legacy) && matches!(self.solver.shape(ty), Shape::Free(..)) {
                if !self.declaration.is_legacy {
                    self.findings.untyped_parameters.push((text, self.tree[id].place));
                }
                self.fall_back(ty, Ty::Known(Type::INT32));
            }
        }
    }

    /// Turns the numbers into values. With `all_excused`, an unknown type draws no message.
    pub(super) fn settle_numbers(&mut self, all_excused: bool) {
        let mut reported = FxHashSet::default();
        for PendingNumber { id, text, is_excused } in std::mem::take(&mut self.pending.numbers) {
            let (&ExprKind::Number(number), place) = (&self.tree[id].kind, self.tree[id].place) else { continue };
            match self.solver.shape(self.type_of(id)) {
                Shape::Scalar(ty) => {
                    self.check_range(number, ty, text, place);
                    if let Some(value) = value_of(number, ty) {
                        self.tree.exprs[id.index()].kind = ExprKind::Value(value);
                    }
                }
                Shape::Free(slot, kind) if reported.insert(slot) && !is_excused && !all_excused => {
                    let (ty, suffix) = match kind {
                        Some(NumericKind::Float) => ("float64", if text.contains('.') { "_f64" } else { ".0_f64" }),
                        Some(NumericKind::Unsigned) => ("uint32", "_ui32"),
                        _ => ("int32", "_i32"),
                    };
                    let error = codes::CANNOT_INFER.at(place, format!("nothing tells the type of `{text}`"));
                    self.report(error.with_help(format!("say which it is: `{text}{suffix}` or `({text} : {ty})`")));
                }
                _ => {}
            }
        }
    }

    fn check_range(&mut self, number: Number, ty: Type, text: Name, place: Place) {
        let message = |this: &Self| format!("`{text}` is out of the range of `{}`", this.type_text(ty));
        match (number, ty.integer()) {
            (Number::Size(size), _) => _ = self.require(Condition::Holds(size, ty, "the size"), place),
            (Number::Integer { magnitude: Magnitude(magnitude), negative }, Some(integer)) => {
                let magnitude = magnitude as i128;
                let value = if negative { -magnitude } else { magnitude };
                if integer.holds(value) {
                    return;
                }
                let range = format!("its values go from {} to {}", integer.min(), integer.max());
                // The width of the legacy `int` is not part of the language, so its literals are never refused.
                let diagnostic = if integer.holds(magnitude) || (self.declaration.is_legacy && ty == Type::INT32) {
                    let wrapped = format!("{value} wraps to {} in `{}`", integer.wrap(value), self.type_text(ty));
                    codes::WRAPS.at(place, wrapped)
                } else {
                    codes::OUT_OF_RANGE.at(place, message(self))
                };
                self.report(diagnostic.with_note(range));
            }
            (Number::Integer { magnitude, negative }, None) if ty.is_generic() => {
                let Magnitude(magnitude) = magnitude;
                let size = i64::try_from(magnitude).map(Size::Number);
                match (size, ty.kind()) {
                    (Ok(size), TypeKind::Sized { .. }) if !negative => {
                        self.require(Condition::Holds(size, ty, "the literal"), place)
                    }
                    _ => self.require(
                        Condition::Fits(if negative { -(magnitude as i128) } else { magnitude as i128 }, ty),
                        place,
                    ),
                };
            }
            (Number::Float { single, .. }, _) if ty.is_generic() && single.is_infinite() => {
                self.require(Condition::Finite(number, ty), place);
            }
            _ if is_infinite(number, ty) => self.report(codes::OUT_OF_RANGE.at(place, message(self))),
            _ => {}
        }
    }
}
