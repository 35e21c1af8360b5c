//! Types and constants.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use syncline_model::ast::{self, Ident, TypeDefinition, TypeKind, Visibility};
use syncline_model::graph::qualify;
use syncline_model::{Name, Origin, syntax};

use super::body::{Body, Flow};
use super::statics::{Binding, Env, Value};
use super::ty::{INT, Ty};
use super::{Definition, Global, Translator, build, growth};
use crate::lustre::tree::{self, StaticKind, TypeBody};
use crate::scanning::MAX_DEPTH;

/// A type, and how Scade is to write it.
#[derive(Clone)]
pub(super) struct NamedType {
    pub ty: Ty,
    pub written: ast::Type,
    /// The values of the fields that a structure may leave out.
    pub defaults: Rc<FxHashMap<Name, Constant>>,
}

impl NamedType {
    pub fn plain(ty: Ty, origin: Origin) -> Self {
        Self { written: ty.to_scade(origin), ty, defaults: Rc::default() }
    }
}

#[derive(Clone)]
pub(super) struct Constant {
    /// [`Translator::substitute`] makes the copy for a use.
    pub flow: Rc<Flow>,
    /// Where sizes and indexes could use it.
    pub value: Option<Value>,
}

impl Constant {
    pub fn new(flow: Flow, value: Option<Value>) -> Self {
        Self { flow: Rc::new(flow), value }
    }

    pub fn spelling(&self) -> String {
        match self.value {
            Some(Value::Integer(value)) => value.to_string(),
            _ => syntax::display(&self.flow.expr),
        }
    }
}

impl<'t> Translator<'t> {
    pub(super) fn ty(&mut self, env: &Env<'t>, written: &tree::Type) -> NamedType {
        match written {
            tree::Type::Named(name) => {
                let mut named =
                    self.named_type(env, *name).unwrap_or_else(|| NamedType::plain(Ty::Unknown, name.origin));
                named.written.origin = name.origin;
                named
            }
            tree::Type::Array(element, size) => {
                let element = self.ty(env, element);
                let sized =
                    self.count(env, size).and_then(|it| Some((self.bounded(element.ty.array(it), size.origin)?, it)));
                let Some((ty, count)) = sized else { return NamedType::plain(Ty::Unknown, size.origin) };
                let (origin, size) = (size.origin, Box::new(self.size(env, size, count)));
                let written = ast::Type { kind: TypeKind::Array { element: Box::new(element.written), size }, origin };
                NamedType { ty, written, defaults: Rc::default() }
            }
        }
    }

    /// A type that the text does not spell here.
    pub(super) fn inferred(&mut self, ty: Ty, origin: Origin) -> NamedType {
        NamedType::plain(self.grow(ty.written_parts(), origin).map_or(Ty::Unknown, |()| ty), origin)
    }

    /// A size of `count`, by the name of its constant if it has one.
    pub(super) fn size(&mut self, env: &Env<'t>, size: &tree::Expr, count: usize) -> ast::Expr {
        let tree::ExprKind::Name(name) = size.kind else { return build::count(size.origin, count) };
        match self.named_constant(env, Ident { name, origin: size.origin }) {
            Some(Constant { flow, .. }) if matches!(flow.expr.kind, ast::ExprKind::Path(_)) => {
                ast::Expr { origin: size.origin, ..flow.expr.clone() }
            }
            _ => build::count(size.origin, count),
        }
    }

    pub(super) fn named_type(&mut self, env: &Env<'t>, name: Ident) -> Option<NamedType> {
        self.grow_in_instance(env, 1, name.origin)?;
        if let Some(Binding::Type(named)) = self.bound(env, StaticKind::Type, name) {
            return self.grow(named.ty.written_parts(), name.origin).map(|()| named);
        }
        if let Some(path) = self.find(env, StaticKind::Type, name.name) {
            return self.global_type(path);
        }
        let predefined = Ty::predefined(&name.name).map(|ty| NamedType::plain(ty, name.origin));
        if predefined.is_none() {
            self.unknown("type", name, StaticKind::Type, ["int", "real", "bool"].map(Name::new));
        }
        predefined
    }

    fn circle<T>(&mut self, name: Ident) -> Option<T> {
        self.name_error(name.origin, format!("`{}` is defined in terms of itself", name.name));
        None
    }

    pub(super) fn global_type(&mut self, path: Name) -> Option<NamedType> {
        let global = self.globals.get(&(StaticKind::Type, path))?.clone();
        if let Some(known) = self.types.get(&path).cloned() {
            return known.or_else(|| self.circle(global.name));
        }
        let Definition::Type(body) = global.definition else { return None };
        self.types.insert(path, None);
        let named = self.deeper(global.name.origin, |this| this.declare_type(&global, body));
        let named = named.unwrap_or_else(|| NamedType::plain(Ty::Unknown, global.name.origin));
        self.types.insert(path, Some(named.clone()));
        Some(named)
    }

    fn declare_type(&mut self, global: &Global<'t>, body: &TypeBody) -> Option<NamedType> {
        let (env, path, origin) = (&global.env, global.path(), global.name.origin);
        let mut defaults = Rc::default();
        let (ty, definition) = match body {
            TypeBody::Abstract => (Ty::Abstract(path), None),
            TypeBody::Alias(other) => {
                let other = self.ty(env, other);
                defaults = other.defaults;
                (other.ty, Some(TypeDefinition::Alias(other.written)))
            }
            TypeBody::Enum(names) => {
                let in_scade =
                    |name: &Ident| self.globals[&(StaticKind::Constant, qualify(env.package, name.name))].name;
                let names: Vec<_> = names.iter().map(in_scade).collect();
                let paths = names.iter().map(|name| qualify(env.package, name.name)).collect();
                let enumerators = names.into_iter().map(|name| ast::Enumerator { name, notes: Vec::new() });
                (Ty::Enum(path, paths), Some(TypeDefinition::Enum(enumerators.collect())))
            }
            TypeBody::Struct(members) => {
                let (mut types, mut fields) = (Vec::new(), Vec::new());
                for member in members {
                    let (named, default) = self.typed_constant(env, member);
                    Rc::make_mut(&mut defaults).extend(default.map(|default| (member.name.name, default)));
                    types.push((member.name.name, named.ty));
                    fields.push(ast::Field { name: member.name, ty: named.written, notes: Vec::new() });
                }
                let written = ast::Type { kind: TypeKind::Struct(fields), origin };
                let ty = self.bounded(Ty::Struct(Some(path), types.into_iter().collect()), origin)?;
                (ty, Some(TypeDefinition::Alias(written)))
            }
        };
        let declaration = ast::TypeDeclaration {
            name: global.name,
            visibility: Visibility::Public,
            imported: definition.is_none(),
            definition,
            kind: None,
            notes: global.notes.clone(),
        };
        self.emit(env.package, global.position, ast::Declaration::Type(declaration));
        Some(NamedType { ty, written: ast::Type { kind: TypeKind::Named(path), origin }, defaults })
    }

    /// The type of a constant, declared or inferred, and its value if it has one.
    pub(super) fn typed_constant(&mut self, env: &Env<'t>, constant: &tree::Constant) -> (NamedType, Option<Constant>) {
        let declared = constant.ty.as_ref().map(|ty| self.ty(env, ty));
        let value = constant.value.as_ref().map(|value| self.constant(env, value, declared.as_ref().map(|it| &it.ty)));
        let inferred = || value.as_ref().map_or(Ty::Unknown, |value| value.flow.ty.clone());
        (declared.unwrap_or_else(|| self.inferred(inferred(), constant.name.origin)), value)
    }

    pub(super) fn constant(&mut self, env: &Env<'t>, written: &tree::Expr, ty: Option<&Ty>) -> Constant {
        let (origin, value) = (written.origin, self.evaluate(env, written));
        // Scade's constants have no `if` and no power, so what can be computed here is.
        let mut flow = match value {
            Some(Value::Integer(value)) => Flow::new(
                build::integer(origin, value.into()),
                ty.filter(|ty| matches!(ty, Ty::Integer { .. })).map_or(INT, Ty::clone),
            ),
            Some(Value::Bool(value)) => Flow::new(build::literal(origin, value.to_string()), Ty::Bool),
            _ => Body::new(self, env.clone()).constant(written),
        };
        if growth::depth(&flow.expr) > MAX_DEPTH {
            self.unsupported(origin, &format!("a constant that nests more than {MAX_DEPTH} levels deep"));
            flow = Flow::error(origin);
        }
        flow.clock = None;
        Constant::new(flow, value)
    }

    /// The value of `constant`, for a use at `origin`.
    pub(super) fn substitute(&mut self, constant: &Constant, origin: Origin) -> Option<Flow> {
        self.grow_by_copies(&constant.flow.expr, 1, origin)?;
        let mut flow = Flow::clone(&constant.flow);
        flow.expr.origin = origin;
        Some(flow)
    }

    /// What `name` is where only a constant may stand. A variable is an error, even if it hides one.
    pub(super) fn named_constant(&mut self, env: &Env<'t>, name: Ident) -> Option<Constant> {
        if env.variables.contains(&name.name) {
            self.type_error(name.origin, format!("`{}` is a variable, and only a constant may stand here", name.name));
            return Some(Constant::new(Flow::error(name.origin), None));
        }
        self.declared_constant(env, name)
    }

    /// The constant, the enumerator, `true` or `false` that is called `name`, whatever hides it.
    pub(super) fn declared_constant(&mut self, env: &Env<'t>, name: Ident) -> Option<Constant> {
        if let Ok(value) = name.name.parse() {
            let flow = Flow::new(build::literal(name.origin, name.name), Ty::Bool);
            return Some(Constant::new(flow, Some(Value::Bool(value))));
        }
        Some(match self.bound(env, StaticKind::Constant, name) {
            Some(Binding::Constant(constant)) => constant,
            _ => {
                let path = self.find(env, StaticKind::Constant, name.name)?;
                self.global_constant(path).unwrap_or(Constant::new(Flow::error(name.origin), None))
            }
        })
    }

    pub(super) fn global_constant(&mut self, path: Name) -> Option<Constant> {
        let global = self.globals.get(&(StaticKind::Constant, path))?.clone();
        let by_name = |ty| Flow::new(build::at(global.name.origin, ast::ExprKind::Path(global.path())), ty);
        let written = match global.definition {
            Definition::Enumerator(ty) => {
                return Some(Constant::new(by_name(self.global_type(ty)?.ty), None));
            }
            Definition::Constant(written) => written,
            Definition::Type(_) | Definition::Node(_) => return None,
        };
        if let Some(known) = self.constants.get(&path).cloned() {
            return known.or_else(|| self.circle(global.name));
        }
        self.constants.insert(path, None);
        let (named, defined) =
            self.deeper(global.name.origin, |this| Some(this.typed_constant(&global.env, written)))?;
        let constant = Constant::new(by_name(named.ty), defined.as_ref().and_then(|it| it.value.clone()));
        let declaration = ast::Constant {
            name: global.name,
            visibility: Visibility::Public,
            imported: defined.is_none(),
            ty: named.written,
            value: defined.map(|defined| Rc::unwrap_or_clone(defined.flow).expr),
            notes: global.notes.clone(),
        };
        self.emit(global.env.package, global.position, ast::Declaration::Constant(declaration));
        self.constants.insert(path, Some(constant.clone()));
        Some(constant)
    }
}
