//! Cuts a library down to what a model uses of it.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::Name;
use crate::ast::{CalleeKind, Declaration, Expr, ExprKind, Path, Type, TypeDefinition, TypeKind, Variable};
use crate::graph::{Catalog, qualify};

/// Removes from `library` each declaration that `model` does not need, directly or through others.
pub(super) fn keep_used(library: &mut Vec<Declaration>, model: &[Declaration], catalog: &Catalog) {
    let mut available = FxHashMap::default();
    let mut specializations = FxHashMap::<Name, Vec<Name>>::default();
    for_each_leaf(Name::default(), library, &mut |package, declaration| {
        let path = qualify(package, declaration.name().name);
        available.insert(path, (package, declaration));
        if let Declaration::Operator(operator) = declaration
            && let Some(general) = operator.interface.specializes.and_then(|it| catalog.resolve(package, it.text))
        {
            specializations.entry(general.path).or_default().push(path);
        }
    });
    let mut pending = Vec::new();
    let mut opened = FxHashSet::default();
    for_each_leaf(Name::default(), model, &mut |package, declaration| match declaration {
        Declaration::Open(open) => opened.extend([open.package.text]),
        _ => add_references(package, declaration, catalog, &mut pending),
    });
    let mut used = FxHashSet::default();
    while let Some(path) = pending.pop() {
        if let Some(&(package, declaration)) = available.get(&path)
            && used.insert(path)
        {
            add_references(package, declaration, catalog, &mut pending);
            pending.extend(specializations.get(&path).into_iter().flatten());
        }
    }
    prune(Name::default(), library, &used, &opened);
}

fn for_each_leaf<'a>(package: Name, declarations: &'a [Declaration], f: &mut dyn FnMut(Name, &'a Declaration)) {
    for declaration in declarations {
        match declaration {
            Declaration::Package(inner) => for_each_leaf(qualify(package, inner.name.name), &inner.declarations, f),
            _ => f(package, declaration),
        }
    }
}

/// A package that the model opens stays, even empty. The library's own `open`s go with the last thing beside them.
fn prune(package: Name, declarations: &mut Vec<Declaration>, used: &FxHashSet<Name>, opened: &FxHashSet<Name>) {
    declarations.retain_mut(|declaration| {
        let path = qualify(package, declaration.name().name);
        match declaration {
            Declaration::Package(inner) => {
                prune(path, &mut inner.declarations, used, opened);
                !inner.declarations.is_empty() || opened.contains(&path)
            }
            Declaration::Open(_) => true,
            _ => used.contains(&path),
        }
    });
    if declarations.iter().all(|declaration| matches!(declaration, Declaration::Open(_))) {
        declarations.clear();
    }
}

/// Adds the paths of the globals that `declaration` may name.
fn add_references(package: Name, declaration: &Declaration, catalog: &Catalog, paths: &mut Vec<Name>) {
    let mut names = Names::default();
    match declaration {
        Declaration::Open(_) | Declaration::Package(_) => {}
        Declaration::Type(ty) => ty.definition.iter().flat_map(TypeDefinition::types).for_each(|ty| names.add_type(ty)),
        Declaration::Group(group) => group.members.iter().for_each(|member| names.add_type(member)),
        Declaration::Sensor(sensor) => names.add_type(&sensor.ty),
        Declaration::Constant(constant) => {
            names.add_type(&constant.ty);
            constant.value.iter().for_each(|value| names.add_expr(value));
        }
        Declaration::Operator(operator) => {
            let interface = &operator.interface;
            names.0.extend(interface.specializes.map(|path| path.text));
            interface.inputs.iter().chain(&interface.outputs).for_each(|port| names.add_variable(port));
            interface.wcet.iter().for_each(|wcet| names.add_expr(wcet));
            if let Some(body) = &operator.body {
                body.visit(&mut |scope| {
                    scope.locals.iter().for_each(|local| names.add_variable(local));
                    scope.statements.iter().for_each(|it| it.for_each_expr(&mut |value| names.add_expr(value)));
                });
            }
        }
    }
    let globals = names.0.into_iter().filter_map(|name| catalog.resolve(package, name));
    paths.extend(globals.map(|global| global.meaning.declaring_type().unwrap_or(global.path)));
}

/// Patterns are left out: what they are matched against names their type.
#[derive(Default)]
struct Names(FxHashSet<Name>);

impl Names {
    fn add_variable(&mut self, variable: &Variable) {
        variable.ty.iter().for_each(|ty| self.add_type_names(ty));
        variable.for_each_expr(&mut |value| self.add_expr(value));
    }

    fn add_type(&mut self, ty: &Type) {
        self.add_type_names(ty);
        ty.for_each_expr(&mut |size| self.add_expr(size));
    }

    /// Leaves out the sizes, which a walk over a variable or a cast comes to.
    fn add_type_names(&mut self, ty: &Type) {
        ty.visit(&mut |part| {
            if let TypeKind::Named(text) | TypeKind::Applied { path: Path { text, .. }, .. } = part.kind {
                self.0.insert(text);
            }
        });
    }

    fn add_expr(&mut self, value: &Expr) {
        value.visit(&mut |node| match &node.kind {
            ExprKind::Path(name) => self.0.extend([*name]),
            ExprKind::Cast { ty, .. } => self.add_type_names(ty),
            ExprKind::Call { callee, .. } => {
                if let CalleeKind::Operator { path, .. } | CalleeKind::Make(path) | CalleeKind::Flatten(path) =
                    &callee.innermost().kind
                {
                    self.0.insert(path.text);
                }
            }
            _ => {}
        });
    }
}
