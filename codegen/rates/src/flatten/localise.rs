//! The names, sizes and types of a body that moves into its caller.

use syncline_check::typed::{Constructor, Field, Size, Type, TypeKind};
use syncline_model::ast::{self, CalleeKind, Expr, ExprKind, PatternKind};
use syncline_model::graph::enclosing_package;
use syncline_model::{Name, Place};

use super::Flattener;
use crate::globals::compute;
use crate::{build, mark};

impl Flattener<'_> {
    pub(super) fn size(&self, size: Size) -> i64 {
        match size {
            Size::Number(number) => number,
            Size::Parameter(name) => self.frame.sizes.iter().find(|it| it.0 == name).map_or(0, |it| it.1),
            Size::Operation(node) => {
                let value = compute(self.size(node.left).into(), node.op, self.size(node.right).into());
                value.and_then(|value| value.try_into().ok()).unwrap_or(0)
            }
            Size::Error => 0,
        }
    }

    /// A type of the frame at hand, with the values of its parameters.
    pub(super) fn instantiated(&self, ty: Type) -> Type {
        let size = |size| Size::Number(self.size(size));
        match ty.kind() {
            _ if !ty.is_generic() => ty,
            TypeKind::Variable { name, .. } => self.frame.types.iter().find(|it| it.0 == *name).map_or(ty, |it| it.1),
            TypeKind::Array { element, size: length } => Type::array(self.instantiated(*element), size(*length)),
            TypeKind::Sized { signed, bits } => Type::new(TypeKind::Sized { signed: *signed, bits: size(*bits) }),
            TypeKind::Struct(fields) => Type::new(TypeKind::Struct(
                fields.iter().map(|it| Field { ty: self.instantiated(it.ty), ..*it }).collect(),
            )),
            TypeKind::Variant { path, arguments, constructors, tag } => {
                let all = |types: &[Type]| types.iter().map(|&part| self.instantiated(part)).collect();
                let constructors =
                    constructors.iter().map(|it| Constructor { arguments: all(&it.arguments), ..*it }).collect();
                Type::new(TypeKind::Variant { path: *path, arguments: all(arguments), constructors, tag: *tag })
            }
            _ => ty,
        }
    }

    /// Writes the globals and parameters that this one node names as the host must.
    pub(super) fn localise(&mut self, value: &mut Expr) {
        match &mut value.kind {
            _ if self.is_in_host() => {}
            ExprKind::Path(name) if self.matched.contains(name) => {}
            ExprKind::Path(name) => match self.frame.sizes.iter().find(|size| size.0 == *name) {
                Some(&(_, size)) => value.kind = build::integer(size).kind,
                None => self.localise_name(name, value.origin.0),
            },
            ExprKind::Cast { ty, .. } => match ty.kind {
                ast::TypeKind::Named(ref mut name) => self.localise_name(name, ty.origin.0),
                ast::TypeKind::Variable(name) if let Some(found) = self.frame.types.iter().find(|it| it.0 == name) => {
                    ty.kind = self.speller.ty(found.1).kind;
                }
                _ => {}
            },
            ExprKind::Call { callee, .. } => self.localise_callee(callee),
            _ => {}
        }
    }

    pub(super) fn localise_callee(&mut self, callee: &mut ast::Callee) {
        match &mut callee.kind {
            CalleeKind::Operator { path, .. } | CalleeKind::Make(path) | CalleeKind::Flatten(path) => {
                self.localise_name(&mut path.text, path.origin.0);
            }
            CalleeKind::Iterate(iteration) => self.localise_callee(&mut iteration.operator),
            CalleeKind::ActivateOnClock { operator, .. }
            | CalleeKind::Activate { operator, .. }
            | CalleeKind::Restart { operator, .. } => self.localise_callee(operator),
            CalleeKind::Unary(_) | CalleeKind::Infix(_) | CalleeKind::Missing => {}
        }
    }

    pub(super) fn localise_pattern(&mut self, pattern: &mut ast::Pattern) {
        match &mut pattern.kind {
            PatternKind::Path(name) if self.globals.binds(self.package(), *name) => {}
            PatternKind::Path(name) | PatternKind::Constructor { path: ast::Path { text: name, .. }, .. } => {
                self.localise_name(name, pattern.origin.0);
            }
            _ => {}
        }
        pattern.parts_mut().iter_mut().for_each(|part| self.localise_pattern(part));
    }

    fn localise_name(&mut self, name: &mut Name, place: Place) {
        let Some(path) = self.globals.resolve(self.package(), *name).filter(|_| !self.is_in_host()) else { return };
        let (host, home) = (self.host.typed.name(), enclosing_package(self.host.typed.path));
        let is_port = |way: Name| mark::ports(&self.host.marked.tagged).any(|port| port.name.name == way);
        let ways = [*name, self.speller.path(path), path];
        match ways.into_iter().find(|&way| self.globals.resolve(home, way) == Some(path) && !is_port(way)) {
            Some(way) => *name = way,
            None => {
                let message =
                    format!("`{path}` is hidden by another `{name}` in `{host}`, which this operator becomes part of");
                self.unsupported(place, message, "rename one of the two");
            }
        }
    }
}
