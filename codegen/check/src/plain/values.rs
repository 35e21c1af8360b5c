//! Values as expressions of plain Scade.

use syncline_model::Name;
use syncline_model::ast::{self, Expr, ExprKind, FieldValue, Ident, Literal};
use syncline_model::graph::{enclosing_package, qualify};

use super::types::labels_of;
use super::{FAULTY, Fallible, Site, free_name};
use crate::spelling::size_expr;
use crate::typed::{Elements, InfixOp, NumericKind, Type, TypeKind, Value};

pub(super) fn written(text: impl Into<Name>) -> Expr {
    ExprKind::Literal(Literal { text: text.into() }).into()
}

fn structure(labels: impl IntoIterator<Item = Name>, values: Vec<Expr>) -> Expr {
    let field = |(label, value)| FieldValue { label: Ident::new(label), value };
    ExprKind::Struct(labels.into_iter().zip(values).map(field).collect()).into()
}

impl Site<'_> {
    /// The input that brings the zero of a type variable.
    pub(super) fn zero_input(self, variable: Name) -> ast::Variable {
        let name = free_name(&format!("zero_of_{variable}"), &self.rewriter.taken);
        ast::Variable::new(Ident::new(name), Some(ast::TypeKind::Variable(variable).into()))
    }

    /// The tag of a constructor of a variant, or an enumerator.
    pub(super) fn value_name(self, ty: Type, position: u32) -> Fallible<Name> {
        match ty.kind() {
            TypeKind::Variant { path, constructors, .. } => {
                self.tag(qualify(enclosing_package(*path), constructors[position as usize].name))
            }
            TypeKind::Enum { path, enumerators } => {
                let path = qualify(enclosing_package(*path), enumerators[position as usize]);
                Ok(self.writer.way_to(path).unwrap_or(path))
            }
            _ => Err(FAULTY.into()),
        }
    }

    /// The structure for a constructor with these arguments.
    pub(super) fn constructed(self, ty: Type, position: u32, mut arguments: Vec<Expr>) -> Fallible<Expr> {
        let mut values = vec![Expr::path(self.value_name(ty, position)?)];
        for (constructor, other) in ty.constructors().iter().zip(0..) {
            if other == position {
                values.append(&mut arguments);
            } else {
                values.extend(
                    constructor.arguments.iter().map(|&ty| self.literal(None, ty)).collect::<Fallible<Vec<_>>>()?,
                );
            }
        }
        Ok(structure(labels_of(ty), values))
    }

    /// `value`, or else zero.
    pub(super) fn literal(self, value: Option<&Value>, ty: Type) -> Fallible<Expr> {
        let part = |position: usize| value.and_then(|value| value.part(position));
        Ok(match (ty.kind(), value) {
            (TypeKind::Bool, _) => ExprKind::Literal(Literal::bool(value == Some(&Value::Bool(true)))).into(),
            (TypeKind::Char, Some(Value::Char(code))) => written(format!("'\\x{code:02x}'")),
            (TypeKind::Char, _) => written("'\\x00'"),
            (TypeKind::Enum { .. }, Some(&Value::Enum(position))) => Expr::path(self.value_name(ty, position)?),
            (TypeKind::Enum { .. }, _) => Expr::path(self.value_name(ty, 0)?),
            (TypeKind::Array { element, .. }, Some(Value::Array(Elements::Listed(items)))) => {
                ExprKind::Array(items.iter().map(|item| self.literal(Some(item), *element)).collect::<Fallible<_>>()?)
                    .into()
            }
            (TypeKind::Array { element, size }, _) => {
                let (value, size) = (Box::new(self.literal(part(0), *element)?), Box::new(size_expr(*size)));
                ExprKind::Repeat { value, size }.into()
            }
            (TypeKind::Struct(fields), _) => {
                let values = fields.iter().enumerate().map(|(position, field)| self.literal(part(position), field.ty));
                structure(fields.iter().map(|field| field.name), values.collect::<Fallible<_>>()?)
            }
            (TypeKind::Variant { constructors, .. }, _) => {
                let (tag, given) =
                    if let Some(Value::Variant(tag, given)) = value { (*tag, &given[..]) } else { (0, &[][..]) };
                let arguments = constructors[tag as usize].arguments.iter().enumerate();
                self.constructed(
                    ty,
                    tag,
                    arguments.map(|(at, &ty)| self.literal(given.get(at), ty)).collect::<Fallible<_>>()?,
                )?
            }
            _ if ty.numeric_kind().is_some() => self.number(value, ty)?,
            (TypeKind::Variable { name, .. }, _) => Expr::path(self.zero_input(*name).name.name),
            (TypeKind::Imported { path, .. }, _) => return Err(format!("the imported type `{path}` has no zero")),
            _ => return Err(FAULTY.into()),
        })
    }

    /// It has its type by itself, since the input of a generic operator gives it none.
    fn number(self, value: Option<&Value>, ty: Type) -> Fallible<Expr> {
        let suffix = match ty.kind() {
            _ if self.writer.user.is_legacy && (ty == Type::INT32 || ty == Type::FLOAT64) => Some(String::new()),
            TypeKind::Integer(integer) => Some(format!("_{}i{}", if integer.signed { "" } else { "u" }, integer.bits)),
            TypeKind::Float32 => Some("_f32".to_owned()),
            TypeKind::Float64 => Some("_f64".to_owned()),
            _ => None,
        };
        let typed = |digits: String| {
            let digits = Literal { text: digits.into() }.with_point().text;
            written(format!("{digits}{}", suffix.as_deref().unwrap_or_default()))
        };
        let number = match value {
            Some(Value::Integer(number)) => typed(number.to_string()),
            Some(Value::Float(number)) if number.is_finite() => typed(format!("{number:?}")),
            Some(Value::Float(number)) => {
                let dividend = if number.is_nan() { 0.0 } else { number.signum() };
                let operands = vec![typed(format!("{dividend:?}")), typed("0.0".into())];
                ExprKind::Infix { op: InfixOp::Divide, operands }.into()
            }
            _ if ty.numeric_kind() == Some(NumericKind::Float) => typed("0.0".into()),
            _ => typed("0".into()),
        };
        if suffix.is_some() {
            return Ok(number);
        }
        // A cast needs an operand that has a type.
        let mut operand = number;
        operand.visit_mut(&mut |node| {
            if let ExprKind::Literal(Literal { text }) = &mut node.kind {
                *text = format!("{text}{}", if text.contains('.') { "_f64" } else { "_i64" }).into();
            }
        });
        Ok(ExprKind::Cast { operand: Box::new(operand), ty: Box::new(self.written(ty)?) }.into())
    }
}
