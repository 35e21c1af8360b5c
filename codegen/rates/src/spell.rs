//! Writes checked types, and values of them, as syntax.

use rustc_hash::FxHashMap;
use syncline_check::typed::{NumericKind, Program, Test, Type, TypeKind, Value};
use syncline_model::ast::{self, Expr, ExprKind, Literal};
use syncline_model::graph::{enclosing_package, qualify};
use syncline_model::{Name, Origin};

use crate::build;
use crate::flat::Names;
use crate::globals::Globals;

/// On an imported constant whose value is never used. Scade has no other way to write a value of an imported type.
const EMPTY_PRAGMA: &str = "syncline empty";

/// Gives a value to the fillers of imported types in an instantiated program, so that the user need not.
pub fn supply_fillers(program: &mut Program) {
    let is_empty = |note: &ast::Note| matches!(note, ast::Note::Pragma(text) if text == EMPTY_PRAGMA);
    for constant in program.constants.iter_mut().filter(|constant| constant.notes.iter().any(is_empty)) {
        if let (true, TypeKind::Imported { kind: None, .. }) = (constant.imported, constant.ty.kind()) {
            (constant.imported, constant.value) = (false, Some(Value::Struct([].into())));
        }
    }
}

/// Spells for one operator.
pub(crate) struct Speller<'g> {
    globals: &'g Globals<'g>,
    operator: Name,
    is_legacy: bool,
    /// With whether it may be the value of a constant.
    fillers: FxHashMap<Type, (Expr, bool)>,
    /// The constants that the fillers name.
    pub declarations: Vec<ast::Declaration>,
}

impl<'g> Speller<'g> {
    pub fn new(globals: &'g Globals<'g>, operator: Name) -> Self {
        let is_legacy = globals.declared.get(&operator).is_some_and(|found| found.1 == ast::Dialect::Legacy);
        Self { globals, operator, is_legacy, fillers: FxHashMap::default(), declarations: Vec::new() }
    }

    /// The way to a global from the operator.
    pub fn path(&self, path: Name) -> Name {
        let inside = path.strip_prefix(&*enclosing_package(self.operator)).and_then(|rest| rest.strip_prefix("::"));
        inside.map_or(path, Name::new)
    }

    /// A name for a global that belongs to the operator.
    pub fn fresh_global(&self, stem: &str) -> Name {
        self.globals.fresh(&format!("{}_{stem}", self.operator.rsplit("::").next().unwrap_or_default()))
    }

    /// A name for a variable, which hides no global.
    pub fn fresh_local(&self, stem: &str, names: &mut Names) -> Name {
        names.fresh(stem, &self.globals.names.borrow())
    }

    pub fn ty(&self, ty: Type) -> ast::Type {
        let named = self.globals.program.declaration_of(ty).filter(|_| ty.as_array().is_none());
        let kind = match (named.map(|declaration| declaration.path), ty.kind()) {
            (_, TypeKind::Variant { path, arguments, .. }) if arguments.is_empty() => {
                ast::TypeKind::Named(self.path(*path))
            }
            (_, TypeKind::Variant { path, arguments, .. }) => ast::TypeKind::Applied {
                path: ast::Path::new(self.path(*path)),
                arguments: arguments.iter().map(|&argument| self.ty(argument)).collect(),
            },
            (Some(path), _) | (_, &(TypeKind::Enum { path, .. } | TypeKind::Imported { path, .. })) => {
                ast::TypeKind::Named(self.path(path))
            }
            (_, TypeKind::Array { element, size }) => ast::TypeKind::Array {
                element: Box::new(self.ty(*element)),
                size: Box::new(build::integer(size.get() as u64)),
            },
            (_, TypeKind::Struct(fields)) => {
                let field = |name, ty| ast::Field { name: ast::Ident::new(name), ty: self.ty(ty), notes: Vec::new() };
                ast::TypeKind::Struct(fields.iter().map(|it| field(it.name, it.ty)).collect())
            }
            _ if self.is_legacy && ty == Type::INT32 => ast::TypeKind::Named("int".into()),
            _ if self.is_legacy && ty == Type::FLOAT64 => ast::TypeKind::Named("real".into()),
            _ => ast::TypeKind::Named(ty.to_string().into()),
        };
        kind.into()
    }

    pub fn enumerator(&self, ty: Type, position: usize) -> Name {
        match ty.kind() {
            TypeKind::Enum { path, enumerators } => self.path(qualify(enclosing_package(*path), enumerators[position])),
            _ => Name::default(),
        }
    }

    /// `c`, `not c` or `(c match A)`, for a variable of type `ty`.
    pub fn clock(&self, variable: Name, ty: Type, test: Test) -> Box<ast::Clock> {
        let test = match test {
            Test::True => ast::ClockTest::True,
            Test::False => ast::ClockTest::False,
            Test::Match(position) => {
                let kind = ast::PatternKind::Path(self.enumerator(ty, position as usize));
                ast::ClockTest::Match(ast::Pattern { kind, origin: Origin::NOWHERE })
            }
        };
        Box::new(ast::Clock { variable: Expr::path(variable), test })
    }

    /// Zero, or the like. Scade wants a value in an empty buffer and in each arm of a `merge`, though none is read.
    pub fn filler(&mut self, ty: Type) -> Expr {
        self.remembered_filler(ty).0
    }

    fn remembered_filler(&mut self, ty: Type) -> (Expr, bool) {
        if let Some(known) = self.fillers.get(&ty) {
            return known.clone();
        }
        let filler = self.new_filler(ty);
        self.fillers.insert(ty, filler.clone());
        filler
    }

    fn new_filler(&mut self, ty: Type) -> (Expr, bool) {
        let literal = |literal| (ExprKind::Literal(literal).into(), true);
        match (ty.kind(), ty.numeric_kind()) {
            (_, Some(NumericKind::Float)) => literal(Literal { text: "0.0".into() }),
            (_, Some(_)) => literal(Literal::integer(0)),
            (TypeKind::Char, _) => literal(Literal::char(b' ')),
            (TypeKind::Enum { .. }, _) => (Expr::path(self.enumerator(ty, 0)), true),
            (TypeKind::Array { element, size }, _) => {
                let (value, is_constant) = self.remembered_filler(*element);
                let size = Box::new(build::integer(size.get() as u64));
                (ExprKind::Repeat { value: Box::new(value), size }.into(), is_constant)
            }
            (TypeKind::Struct(fields), _) => {
                let (values, constants): (Vec<_>, Vec<_>) =
                    fields.iter().map(|it| self.remembered_filler(it.ty)).unzip();
                let labelled = fields.iter().zip(values);
                let labelled = labelled.map(|(it, value)| ast::FieldValue { label: ast::Ident::new(it.name), value });
                self.named(ty, ExprKind::Struct(labelled.collect()).into(), &constants)
            }
            (TypeKind::Variant { path, constructors, .. }, _)
                if let Some(simplest) = constructors.iter().min_by_key(|constructor| constructor.arguments.len()) =>
            {
                let path = ast::Path::new(self.path(qualify(enclosing_package(*path), simplest.name)));
                let (arguments, constants): (Vec<_>, Vec<_>) =
                    simplest.arguments.iter().map(|&it| self.remembered_filler(it)).unzip();
                if arguments.is_empty() {
                    return (Expr::path(path.text), true);
                }
                let callee = Box::new(ast::CalleeKind::Operator { path, sizes: Vec::new() }.into());
                self.named(ty, ExprKind::Call { callee, arguments }.into(), &constants)
            }
            (TypeKind::Imported { .. }, _) => (self.declare(ty, None), false),
            _ => literal(Literal::bool(false)),
        }
    }

    /// A constant for a value, if its parts are all `constants`. It keeps a type that holds another many times over short.
    fn named(&mut self, ty: Type, value: Expr, constants: &[bool]) -> (Expr, bool) {
        if constants.contains(&false) { (value, false) } else { (self.declare(ty, Some(value)), true) }
    }

    /// Declares a constant, which is imported if it has no value.
    fn declare(&mut self, ty: Type, value: Option<Expr>) -> Expr {
        let written = self.ty(ty);
        let name = match written.kind {
            ast::TypeKind::Named(path) => self.fresh_global(&format!("empty_{}", path.replace("::", "_"))),
            _ => self.fresh_global("empty"),
        };
        self.declarations.push(ast::Declaration::Constant(ast::Constant {
            name: ast::Ident::new(name),
            visibility: ast::Visibility::Public,
            imported: value.is_none(),
            ty: written,
            notes: Vec::from_iter(value.is_none().then(|| ast::Note::Pragma(EMPTY_PRAGMA.into()))),
            value,
        }));
        Expr::path(name)
    }
}

/// The tests of a clock variable of type `ty`, in the order of the arms of a `merge`.
pub(crate) fn tests_of(ty: Type) -> Vec<Test> {
    match ty.enumerators().len() {
        0 => vec![Test::True, Test::False],
        count => (0..count as u32).map(Test::Match).collect(),
    }
}
