//! Rewrites variants into plain Scade 6 with the same behaviour, for other tools.
//!
//! ```text
//! type Event = variant {Idle, Key(int32)};       type Event_tag = enum {Idle_tag, Key_tag};
//!                                                type Event = {tag: Event_tag, Key: int32};
//!                                           =>   const Idle: Event = {tag: Idle_tag, Key: 0};
//!                                                function Key(arg1: int32) returns (value: Event) ...
//! n = (case e of | Key(k): k | _: 0);            n = (case e.tag of | Key_tag: e.Key | _: 0);
//! ```
//!
//! The arguments of the constructors that a value does not have are zero, so `=` on the structures is `=` on variants.

mod body;
mod matches;
mod types;
mod values;
mod zeros;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use syncline_model::ast::{self, Declaration, FileRole};
use syncline_model::diagnostic::Diagnostic;
use syncline_model::graph::qualify;
use syncline_model::{FileId, Name, Origin, Place, with_large_stack};

use crate::declarations::{DeclarationId, Item, Table};
use crate::spelling::Writer;
use crate::typed::{OperatorId, Program, Type};
use crate::{Options, check, codes};

/// Why something cannot be rewritten, as the end of a sentence.
type Fallible<T> = Result<T, String>;

/// `None` where the model's own files have nothing to rewrite. The rest of the model need not check.
pub fn without_variants(source: &ast::Program) -> Result<Option<ast::Program>, Vec<Diagnostic>> {
    if !source.files.iter().any(|file| has_extension(&file.declarations)) {
        return Ok(None);
    }
    with_large_stack(|| {
        let errors = |program: &ast::Program| {
            let found = check(program, &Options::default()).diagnostics.into_iter();
            found.filter(|it| it.is_error() && !codes::RATE.is_of(it)).collect::<Vec<_>>()
        };
        let (numbered, earlier) = (with_numbered_expressions(source), errors(source));
        let checked = check(&numbered, &Options::default());
        let rewriter = Rewriter::new(&checked.program, Table::new(&numbered), earlier.is_empty());
        let plain = rewriter.program(&numbered).map_err(|error| [earlier.clone(), vec![*error]].concat())?;
        match errors(&plain).first().filter(|_| earlier.is_empty()) {
            Some(error) => Err(vec![*refusal(Place::Nowhere, "this model", &format!("then {}", error.message))]),
            None => Ok(Some(plain)),
        }
    })
}

fn refusal(place: Place, subject: &str, reason: &str) -> Box<Diagnostic> {
    let error = codes::NOT_PLAIN.at(place, format!("{subject} cannot be written without variants: {reason}"));
    Box::new(error.with_help("a `.ron` or a `.scade` file keeps variants as they are"))
}

/// Whether there is a variant, or a pattern that plain Scade lacks.
fn has_extension(declarations: &[Declaration]) -> bool {
    declarations.iter().any(|declaration| match declaration {
        Declaration::Package(package) => has_extension(&package.declarations),
        Declaration::Type(ty) => matches!(ty.definition, Some(ast::TypeDefinition::Variant(_))),
        Declaration::Operator(operator) => body::has_pattern(operator, &|pattern| !pattern.parts().is_empty()),
        _ => false,
    })
}

/// Gives each expression of an operator a place of its own, by which its checked form is found. Those of one block
/// of a diagram would share theirs.
fn with_numbered_expressions(source: &ast::Program) -> ast::Program {
    fn number(declarations: &mut [Declaration], next: &mut dyn FnMut(&mut ast::Expr)) {
        for declaration in declarations {
            match declaration {
                Declaration::Package(package) => number(&mut package.declarations, next),
                Declaration::Operator(operator) => {
                    let ast::Operator { interface, body, .. } = Arc::make_mut(operator);
                    interface.inputs.iter_mut().chain(&mut interface.outputs).for_each(|it| it.for_each_expr_mut(next));
                    body.iter_mut().for_each(|body| body.visit_mut(&mut |scope| scope.for_each_expr_mut(next)));
                }
                _ => {}
            }
        }
    }
    let (mut program, file, mut line) = (source.clone(), FileId::fresh(), 0);
    let mut next = |value: &mut ast::Expr| {
        value.visit_mut(&mut |node| {
            line += 1;
            node.origin = Origin(Place::Line { file, line });
        })
    };
    for own in program.files.iter_mut().filter(|it| it.role == FileRole::Model) {
        number(&mut Arc::make_mut(own).declarations, &mut next);
    }
    program
}

struct Rewriter<'a> {
    program: &'a Program,
    table: Table<'a>,
    by_path: FxHashMap<Name, DeclarationId>,
    /// The model has no error, so every checked operator can be trusted.
    is_sound: bool,
    /// Every name that the model declares, and that a new one must not hide or be hidden by.
    taken: FxHashSet<Name>,
    /// By the path of a variant or of a constructor, the name of its tag.
    tags: FxHashMap<Name, Name>,
    /// The type variables of each operator whose zero it must be given.
    zeros: FxHashMap<OperatorId, Vec<Name>>,
}

/// The rewriting of one declaration.
#[derive(Clone, Copy)]
struct Site<'a> {
    rewriter: &'a Rewriter<'a>,
    writer: Writer<'a>,
}

impl<'a> Rewriter<'a> {
    fn new(program: &'a Program, table: Table<'a>, is_sound: bool) -> Self {
        let variables = program.operators.iter().flat_map(|operator| &operator.variables).map(|it| it.name);
        let mut taken: FxHashSet<_> = table.declarations.iter().map(|it| it.name.name).chain(variables).collect();
        let mut tags = FxHashMap::default();
        for declaration in table.declarations.iter().filter(|it| is_constructor_or_variant(it.item)) {
            let tag = free_name(&format!("{}_tag", declaration.name.name), &taken);
            taken.insert(tag);
            tags.insert(declaration.path, tag);
        }
        let by_path = table.declarations.iter().enumerate().rev().map(|(id, it)| (it.path, id)).collect();
        Self { program, table, by_path, is_sound, taken, tags, zeros: zeros::of_operators(program) }
    }

    fn program(&self, source: &ast::Program) -> Result<ast::Program, Box<Diagnostic>> {
        let is_foreign =
            |it: &&crate::declarations::Declaration| it.role != FileRole::Model && self.tags.contains_key(&it.path);
        if let Some(foreign) = self.table.declarations.iter().find(is_foreign) {
            let reason = format!("`{}` is in a library, which an export only refers to", foreign.path);
            return Err(refusal(foreign.name.origin.0, "this model", &reason));
        }
        let mut program = source.clone();
        for file in program.files.iter_mut().filter(|file| file.role == FileRole::Model) {
            self.declarations(Name::default(), &mut Arc::make_mut(file).declarations)?;
        }
        Ok(program)
    }

    fn declarations(&self, package: Name, declarations: &mut Vec<Declaration>) -> Result<(), Box<Diagnostic>> {
        for mut declaration in std::mem::take(declarations) {
            let path = qualify(package, declaration.name().name);
            if let Declaration::Package(inner) = &mut declaration {
                self.declarations(path, &mut inner.declarations)?;
            }
            let is_member = !matches!(declaration, Declaration::Package(_) | Declaration::Open(_));
            let Some(user) = self.by_path.get(&path).filter(|_| is_member).map(|&id| &self.table.declarations[id])
            else {
                declarations.push(declaration);
                continue;
            };
            let site = Site { rewriter: self, writer: Writer { program: self.program, table: &self.table, user } };
            let plain = site.declaration(declaration);
            declarations.extend(plain.map_err(|reason| refusal(user.name.origin.0, &format!("`{path}`"), &reason))?);
        }
        Ok(())
    }
}

impl Site<'_> {
    fn declaration(self, mut declaration: Declaration) -> Fallible<Vec<Declaration>> {
        match (&mut declaration, self.writer.user.item) {
            (Declaration::Type(ty), _) => match &mut ty.definition {
                Some(ast::TypeDefinition::Variant(_)) => return self.variant(ty),
                Some(ast::TypeDefinition::Alias(ty)) => self.plain_type(ty)?,
                _ => {}
            },
            (Declaration::Group(group), _) => group.members.iter_mut().try_for_each(|ty| self.plain_type(ty))?,
            (Declaration::Sensor(sensor), _) => self.plain_type(&mut sensor.ty)?,
            (Declaration::Constant(constant), Item::Constant(id, _)) => {
                self.plain_type(&mut constant.ty)?;
                if let Some(value) = constant.value.as_mut().filter(|value| self.names_constructor(value)) {
                    let checked = &self.writer.program[id];
                    *value = self.literal(Some(checked.value.as_ref().ok_or(FAULTY)?), checked.ty)?;
                }
            }
            (Declaration::Operator(operator), Item::Operator(id)) => self.operator(Arc::make_mut(operator), id)?,
            _ => {}
        }
        Ok(vec![declaration])
    }

    /// The declaration that `written` names here.
    fn find(&self, written: Name) -> Option<&crate::declarations::Declaration<'_>> {
        let table = self.writer.table;
        Some(&table.declarations[table.find(self.writer.user.package, written).ok()?])
    }

    fn is_constructor(self, written: Name) -> bool {
        self.find(written).is_some_and(|it| matches!(it.item, Item::Constructor { .. }))
    }

    fn names_constructor(self, value: &ast::Expr) -> bool {
        let mut found = false;
        value.visit(&mut |node| match &node.kind {
            ast::ExprKind::Path(path) => found |= self.is_constructor(*path),
            ast::ExprKind::Call { callee, .. } => {
                found |= matches!(callee.innermost().kind, ast::CalleeKind::Operator { path, .. } if self.is_constructor(path.text));
            }
            _ => {}
        });
        found
    }

    /// A checked type as plain Scade writes it here.
    fn written(self, ty: Type) -> Fallible<ast::Type> {
        let mut written = self.writer.write(ty).ok_or_else(|| format!("the type `{ty}` cannot be named there"))?;
        self.plain_type(&mut written).map(|()| written)
    }
}

const FAULTY: &str = "it has errors";

fn is_constructor_or_variant(item: Item<'_>) -> bool {
    matches!(
        item,
        Item::Constructor { .. }
            | Item::Type(ast::TypeDeclaration { definition: Some(ast::TypeDefinition::Variant(_)), .. })
    )
}

/// `stem`, or else `stem` with the first number that is not taken.
fn free_name(stem: &str, taken: &FxHashSet<Name>) -> Name {
    let mut name = Name::new(stem);
    for number in 2.. {
        if !taken.contains(&name) {
            break;
        }
        name = format!("{stem}_{number}").into();
    }
    name
}

fn equation(targets: impl IntoIterator<Item = Name>, value: ast::Expr) -> ast::Statement {
    let targets = targets.into_iter().map(|name| ast::Target::Variable(ast::Ident::new(name))).collect();
    ast::Statement { kind: ast::StatementKind::Equation { targets, value }, origin: Origin::NOWHERE, notes: Vec::new() }
}
