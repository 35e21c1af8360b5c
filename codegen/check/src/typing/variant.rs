//! The declarations of variants, their instances, and their constructors.

use syncline_model::{Name, Place, ast};

use super::call::{Applied, Bindings};
use super::names::Sort;
use super::unify::Ty;
use super::{Typer, Types};
use crate::codes;
use crate::declarations::{DeclarationId, Item, Meaning};
use crate::instances::{type_parameters, variant_instance};
use crate::typed::{CalleeKind, Constructor, ExprId, ExprKind, Type, TypeKind};
use crate::wording::count;

/// One use of a constructor, with type parameters of its own.
pub(super) struct ConstructorUse {
    pub constructor: &'static Constructor,
    /// The variant as it is declared.
    pub declared: Type,
    pub arguments: Types,
    pub result: Ty,
}

impl Typer<'_> {
    pub(super) fn variant_declaration(&mut self, source: &ast::Variant) -> Type {
        let (place, faults) = (self.tree.place, self.faults);
        for ast::Ident { name, origin } in &source.parameters {
            if self.tree.type_variables.iter().any(|(other, _)| other == name) {
                self.report(codes::DUPLICATE.at(*origin, format!("the variant has two parameters `'{name}`")));
            }
            self.tree.type_variables.push((*name, Type::new(TypeKind::Variable { name: *name, kind: None })));
        }
        if source.constructors.is_empty() {
            self.unfinished(place, "a constructor");
        }
        let parameters = self.tree.type_variables.iter().map(|(_, ty)| *ty).collect();
        let path = self.declaration.path;
        let mut arguments = |it: &ast::Constructor| it.arguments.iter().map(|ty| self.type_expr(ty).0).collect();
        let ty = Type::variant(path, parameters, source.constructors.iter().map(|it| (it.name.name, arguments(it))));
        if self.faults == faults { self.bounded(ty, place) } else { Type::ERROR }
    }

    /// `Option<<int32>>`
    pub(super) fn applied_type(&mut self, path: ast::Path, sources: &[ast::Type]) -> Type {
        let place = path.origin.0;
        let found = self.global(path.text, place, Sort::Type);
        let arguments: Vec<_> = sources.iter().map(|source| self.type_expr(source).0).collect();
        let declared = match found.map(|id| &self.globals.meanings[id]) {
            Some(Meaning::Type(ty)) if !ty.is_error() => *ty,
            Some(Meaning::Group(_)) => Type::BOOL,
            _ => return Type::ERROR,
        };
        if type_parameters(declared).count() != arguments.len() {
            self.wrong_type_arguments(path.text, declared, arguments.len(), place);
            return Type::ERROR;
        }
        self.bounded(variant_instance(declared, arguments), place)
    }

    pub(super) fn wrong_type_arguments(&mut self, written: Name, declared: Type, found: usize, place: Place) {
        let wanted = type_parameters(declared).count();
        let error = codes::ARITY
            .at(place, format!("`{written}` takes {}, but it gets {found}", count(wanted, "type argument")));
        self.report(match wanted {
            0 => error,
            _ => error.with_help(format!("write it as in `{written}<<{}>>`", vec!["int32"; wanted].join(", "))),
        });
    }

    /// `None` where the declaration is faulty.
    pub(super) fn use_constructor(&mut self, ty: DeclarationId, position: u32, place: Place) -> Option<ConstructorUse> {
        let declared = self.owning_type(ty);
        let Some(constructor) = declared.constructors().get(position as usize) else {
            self.faults += 1;
            return None;
        };
        let types = type_parameters(declared).map(|name| (name, self.solver.fresh(None))).collect();
        let bindings = Bindings { sizes: Vec::new(), types, place };
        let arguments = constructor.arguments.iter().map(|&argument| self.port_type(argument, &bindings)).collect();
        let result = self.port_type(declared, &bindings);
        if declared.is_generic() {
            self.pending.constructors.push((result, constructor.name, place));
        }
        Some(ConstructorUse { constructor, declared, arguments, result })
    }

    /// A constructor that is written without arguments.
    pub(super) fn lone_constructor(&mut self, source: &ast::Expr, ty: DeclarationId, position: u32) -> ExprId {
        let place = source.origin.0;
        match self.use_constructor(ty, position, place) {
            Some(used) if used.arguments.is_empty() => {
                self.node(source, ExprKind::Constructor(position), &[used.result])
            }
            Some(used) => {
                self.wrong_constructor_arguments(used.constructor.name, used.arguments.len(), 0, place);
                self.faulty(place, 1)
            }
            None => self.faulty(place, 1),
        }
    }

    pub(super) fn constructor_callee(
        &mut self,
        ty: DeclarationId,
        position: u32,
        sizes: usize,
        place: Place,
    ) -> Option<Applied> {
        let ConstructorUse { constructor, arguments, result, .. } = self.use_constructor(ty, position, place)?;
        let name = constructor.name;
        let error = if sizes > 0 {
            codes::ARITY.at(place, format!("the constructor `{name}` takes no size argument"))
        } else if arguments.is_empty() {
            let error = codes::ARITY.at(place, format!("the constructor `{name}` takes no argument"));
            error.with_help(format!("write `{name}` alone"))
        } else {
            let outputs = Types::from_slice(&[result]);
            return Some(Applied { kind: CalleeKind::Construct(position), inputs: arguments, outputs });
        };
        self.report(error);
        None
    }

    pub(super) fn wrong_constructor_arguments(&mut self, name: Name, wanted: usize, found: usize, place: Place) {
        let message = format!("the constructor `{name}` takes {}, but it gets {found}", count(wanted, "argument"));
        self.report(codes::ARITY.at(place, message));
    }

    pub(super) fn is_constructor(&self, callee: &ast::Callee) -> bool {
        matches!(callee.kind, ast::CalleeKind::Operator { path, .. }
            if matches!(self.peek_global(path.text), Some(Item::Constructor { .. })))
    }

    pub(super) fn settle_constructors(&mut self) {
        let uses = std::mem::take(&mut self.pending.constructors);
        if self.faults == 0
            && let Some((_, name, place)) = uses.into_iter().find(|(ty, ..)| self.solver.known(*ty).is_none())
        {
            let error = codes::CANNOT_INFER.at(place, format!("nothing tells the type arguments of `{name}`"));
            self.report(error.with_help("define a variable of the type that is meant with it"));
        }
    }
}
