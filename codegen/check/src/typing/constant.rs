//! Constants, and what their values may be made of (reference, 5.1).

use syncline_model::Place;
use syncline_model::ast::{self, ExprKind as Source};

use super::type_expr::Spelled;
use super::unify::Ty;
use super::{Findings, Typer};
use crate::codes;
use crate::declarations::Item;
use crate::typed::{ExprKind, InfixOp, Type, TypeKind, Value};

impl Typer<'_> {
    pub fn constant(mut self, source: &ast::Constant) -> (Spelled, Option<Value>, Findings) {
        self.check_imported("constant", source.imported, source.value.is_some(), "a value");
        let (ty, spelling) = self.type_expr(&source.ty);
        let value = source
            .value
            .as_ref()
            .filter(|_| !source.imported)
            .and_then(|value| self.constant_value(value, ty, source.ty.origin.0));
        ((ty, spelling), value, self.findings)
    }

    fn constant_value(&mut self, source: &ast::Expr, ty: Type, type_place: Place) -> Option<Value> {
        if let Some(opaque) = opaque_part(ty) {
            let message = format!("a constant with a value cannot hold the imported type `{opaque}`");
            self.report(codes::NOT_CONSTANT.at(type_place, message).with_help("declare the constant `imported` too"));
            return None;
        }
        if let Some((place, what)) = self.first_obstacle(source) {
            self.refuse(place, &what);
            return None;
        }
        self.as_one_fault(|this| this.expect(source, &[Ty::Known(ty)], "the value of this constant"));
        self.settle();
        let compares_aggregates = |kind: &ExprKind| match kind {
            ExprKind::Infix { op: InfixOp::Equal | InfixOp::NotEqual, operands } => {
                self.tree.type_of(operands[0]).depth() > 0
            }
            _ => false,
        };
        if let Some(expr) = self.tree.exprs.iter().find(|expr| compares_aggregates(&expr.kind)) {
            self.refuse(expr.place, "a comparison of arrays, structures or variants");
        }
        (self.faults == 0).then(|| self.evaluate()).flatten()
    }

    fn refuse(&mut self, place: Place, what: &str) {
        let note = "it may use literals, enumerators, constructors, constants, arithmetic, Boolean operators, \
                    comparisons, casts, `[...]`, `^`, `{...}` and static projections";
        self.report(
            codes::NOT_CONSTANT.at(place, format!("the value of a constant cannot use {what}")).with_note(note),
        );
    }

    fn first_obstacle(&self, source: &ast::Expr) -> Option<(Place, String)> {
        let what = match &source.kind {
            Source::Literal(_) | Source::Hole | Source::Unparsed(_) | Source::Error => return None,
            Source::Path(path) => {
                let what = match self.peek_global(*path)? {
                    Item::Sensor(..) => "the sensor",
                    Item::Constant(_, constant) if constant.imported => "the imported constant",
                    _ => return None,
                };
                return Some((source.origin.0, format!("{what} `{path}`")));
            }
            Source::Unary { op: ast::UnaryOp::Reverse, .. } => "`reverse`",
            Source::Infix { op: InfixOp::Concat, .. } => "`@`",
            Source::Infix { op: InfixOp::Times, .. } => "`times`",
            Source::Unary { operand: inner, .. }
            | Source::Cast { operand: inner, .. }
            | Source::Repeat { value: inner, .. }
            | Source::Project { base: inner, .. } => return self.first_obstacle(inner),
            Source::Infix { operands: items, .. } | Source::Array(items) => {
                return items.iter().find_map(|item| self.first_obstacle(item));
            }
            Source::Struct(fields) => return fields.iter().find_map(|field| self.first_obstacle(&field.value)),
            Source::Last(_) => "`last`",
            Source::Signal(_) => "a signal",
            Source::List(_) => "a list",
            Source::Exclusive(_) => "`#`",
            Source::If { .. } => "`if`",
            Source::Case { .. } => "`case`",
            Source::Pre(_) => "`pre`",
            Source::Init { .. } => "`->`",
            Source::Fby { .. } => "`fby`",
            Source::Rate { .. } | Source::Tail(_) | Source::Cons { .. } => "a change of rate",
            Source::When { .. } => "`when`",
            Source::Merge { .. } => "`merge`",
            Source::DynamicProject { .. } => "a dynamic projection",
            Source::With { .. } => "`with`",
            Source::Slice { .. } => "a slice",
            Source::Transpose { .. } => "`transpose`",
            Source::Call { callee, arguments } if self.is_constructor(callee) => {
                return arguments.iter().find_map(|argument| self.first_obstacle(argument));
            }
            Source::Call { .. } => "a call",
        };
        Some((source.origin.0, what.to_owned()))
    }
}

/// An imported type in `ty` that has no literals.
fn opaque_part(ty: Type) -> Option<Type> {
    let (mut pending, mut seen) = (vec![ty], rustc_hash::FxHashSet::default());
    while let Some(ty) = pending.pop() {
        match ty.kind() {
            TypeKind::Imported { kind: None, .. } => return Some(ty),
            TypeKind::Variant { .. } if seen.insert(ty) => pending.extend(ty.constructor_arguments()),
            TypeKind::Array { element, .. } => pending.push(*element),
            TypeKind::Struct(fields) if seen.insert(ty) => pending.extend(fields.iter().map(|field| field.ty)),
            _ => {}
        }
    }
    None
}
