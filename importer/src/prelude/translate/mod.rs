//! From the Prelude tree to Scade with rates.
//!
//! Types are inferred while the tree is translated, and written into the declarations at the end. Each node has one
//! type if the file allows that, since only such a node can be a root. Else each is as generic as it can be.

mod expressions;
mod globals;
mod nodes;

use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};
use syncline_model::ast::{self, Ident};
use syncline_model::diagnostic::Diagnostic;
use syncline_model::{Name, Origin, Place};

use super::tree::{Item, ItemKind, Number};
use super::type_error;
use super::types::{Ty, Types};
use globals::{NamedType, Signature, Value};

/// With the main node: `main`, or else the last one with a body.
pub(super) fn translate(items: &[Item]) -> Result<(ast::File, Option<Name>), Vec<Diagnostic>> {
    Translator::default().file(items).or_else(|_| Translator { is_generic: true, ..Translator::default() }.file(items))
}

#[derive(Default)]
struct Translator<'t> {
    is_generic: bool,
    main: Option<Name>,
    types: Types,
    errors: Vec<Diagnostic>,
    /// Prelude has a namespace for each of these three. Scade has one, and its variables hide all of it.
    named_types: FxHashMap<Name, NamedType<'t>>,
    values: FxHashMap<Name, Value>,
    nodes: FxHashMap<Name, Signature>,
    /// The Scade names that no new global may have.
    taken: FxHashSet<Name>,
    /// Those of the nodes and the types.
    unhideable: FxHashSet<Name>,
    /// The types that no item declares.
    assumed: Vec<Ident>,
    /// The type of each variable and constant that has none written, by its place.
    inferred: FxHashMap<Place, Ty>,
    /// How many results the calls so far have given, besides the first of each.
    further_results: usize,
    /// The one error to report, since it causes others.
    past_limit: Option<Diagnostic>,
    body: Body,
}

/// What is known of the node at hand.
#[derive(Default)]
struct Body {
    /// Innermost last.
    variables: FxHashMap<Name, Vec<Local>>,
    /// Joins the variables that share an equation.
    meetings: UnionFind<usize>,
    /// The first variable of the equation at hand.
    met: Option<usize>,
    /// Those of the variables of its states.
    local_types: Vec<Ty>,
    has_memory: bool,
    /// It has something that only the calculus of rates understands.
    has_clocks: bool,
}

#[derive(Clone, Copy)]
struct Local {
    name: Name,
    ty: Ty,
    index: usize,
}

impl<'t> Translator<'t> {
    fn file(mut self, items: &'t [Item]) -> Result<(ast::File, Option<Name>), Vec<Diagnostic>> {
        let defined = || items.iter().filter(|item| matches!(&item.kind, ItemKind::Node(node) if node.body.is_some()));
        let main = defined().find(|item| item.name.name == "main").or_else(|| defined().next_back());
        self.main = main.map(|main| main.name.name);
        self.register(items, main);
        let mut declarations: Vec<ast::Declaration> = items.iter().filter_map(|item| self.declaration(item)).collect();
        if let Some(error) = self.past_limit.take() {
            return Err(vec![error]);
        }
        self.time_ports(items, &mut declarations);
        if !self.errors.is_empty() {
            let mut seen = FxHashSet::default();
            self.errors.retain(|error| seen.insert(error.primary.place));
            return Err(self.errors);
        }
        declarations.splice(0..0, self.assumed.iter().map(|&name| globals::type_declaration(name, None, Vec::new())));
        declarations.iter_mut().for_each(|declaration| self.write_types(declaration));
        Ok((ast::File { declarations, ..ast::File::default() }, self.main.map(|main| self.nodes[&main].name.name)))
    }

    /// `subject` names what has the type `found`.
    fn expect(&mut self, found: Ty, wanted: Ty, origin: Origin, subject: &str) {
        if !self.types.unify(found, wanted) {
            let (found, wanted) = (self.types.describe(found), self.types.describe(wanted));
            self.errors.push(type_error(origin, format!("{subject} must be {wanted}, but it is {found}")));
        }
    }
}

fn expr(kind: ast::ExprKind, origin: Origin) -> ast::Expr {
    ast::Expr { kind, origin, instance: None }
}

fn integer(number: Number) -> ast::Expr {
    expr(ast::ExprKind::Literal(ast::Literal::integer(number.value.into())), number.origin)
}
