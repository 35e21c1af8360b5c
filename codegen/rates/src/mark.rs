//! Finds the operators that have rates, and hides these from the checker.
//!
//! The checker sees `x /^ 2` as `x` and `(v before x)` as `v -> x`, which have the same types. The nodes whose types
//! the rewriting needs get a tag for an instance name, by which they are found again in the checked tree.

use std::sync::Arc;

use syncline_model::Name;
use syncline_model::ast::{self, Declaration, Expr, ExprKind, Note, Operator, StatementKind, Variable};
use syncline_model::graph::qualify;

/// No instance name of a user's starts so.
const TAG: char = '\0';

pub(crate) struct Marked {
    pub tagged: Operator,
    pub stripped: Arc<Operator>,
    /// It has a `before`.
    pub prepends: bool,
}

pub(crate) fn is_tag(instance: Name) -> bool {
    instance.starts_with(TAG)
}

pub(crate) fn is_prelude(operator: &Operator) -> bool {
    operator.interface.notes.iter().any(is_prelude_pragma)
}

pub(crate) fn is_prelude_pragma(note: &Note) -> bool {
    matches!(note, Note::Pragma(text) if text == ast::PRELUDE_PRAGMA)
}

pub(crate) fn ports(operator: &Operator) -> impl Iterator<Item = &Variable> {
    operator.interface.inputs.iter().chain(&operator.interface.outputs)
}

pub(crate) fn has_rates(operator: &Operator) -> bool {
    let is_timed = |variable: &Variable| variable.rate.is_some() || variable.due.is_some() || variable.wcet.is_some();
    let mut found = is_prelude(operator) || ports(operator).any(is_timed);
    operator.body.iter().for_each(|body| body.visit(&mut |scope| found |= scope.locals.iter().any(is_timed)));
    let mut search = |value: &Expr| {
        value.visit(&mut |node| {
            found |= matches!(node.kind, ExprKind::Rate { .. } | ExprKind::Tail(_) | ExprKind::Cons { .. });
        })
    };
    ports(operator).for_each(|port| port.for_each_expr(&mut search));
    operator.body.iter().for_each(|body| body.visit(&mut |scope| scope.for_each_expr(&mut search)));
    found
}

/// Its ports need not all be present together.
pub(crate) fn has_clocked_ports(operator: &Operator) -> bool {
    ports(operator).any(|port| port.when.is_some()) || operator.interface.inputs.iter().any(|input| input.is_clock)
}

impl Marked {
    pub fn new(source: &Operator) -> Self {
        let mut tagged = source.clone();
        let mut count = 0;
        let mut tag = |node: &mut Expr| {
            count += 1;
            node.instance = Some(format!("{TAG}{count}").into());
        };
        for_each_node(&mut tagged, &mut |node| {
            use ExprKind::*;
            if let Rate { .. } | Tail(_) | Cons { .. } | When { .. } | Merge { .. } = node.kind {
                tag(node);
            } else if let Call { .. } | Init { .. } | Fby { .. } = node.kind {
                tag(node);
            }
        });
        for_each_scope(&mut tagged, &mut |scope| {
            for statement in &mut scope.statements {
                if let StatementKind::WhenBlock(block) = &mut statement.kind {
                    tag(&mut block.selector);
                }
            }
        });
        let (mut stripped, mut prepends) = (tagged.clone(), false);
        let untime = |variable: &mut Variable| (variable.rate, variable.due, variable.wcet) = (None, None, None);
        stripped.interface.inputs.iter_mut().chain(&mut stripped.interface.outputs).for_each(untime);
        for_each_scope(&mut stripped, &mut |scope| scope.locals.iter_mut().for_each(untime));
        for_each_node(&mut stripped, &mut |node| {
            node.kind = match std::mem::replace(&mut node.kind, ExprKind::Hole) {
                ExprKind::Rate { flow, .. } | ExprKind::Tail(flow) => ExprKind::List(vec![*flow]),
                ExprKind::Cons { first, rest } => {
                    prepends = true;
                    ExprKind::Init { first, rest }
                }
                other => other,
            };
        });
        Self { tagged, stripped: Arc::new(stripped), prepends }
    }
}

fn for_each_scope(operator: &mut Operator, visit: &mut dyn FnMut(&mut ast::Scope)) {
    operator.body.iter_mut().for_each(|body| body.visit_mut(visit));
}

fn for_each_node(operator: &mut Operator, visit: &mut dyn FnMut(&mut Expr)) {
    for port in operator.interface.inputs.iter_mut().chain(&mut operator.interface.outputs) {
        port.for_each_expr_mut(&mut |value| value.visit_mut(visit));
    }
    for_each_scope(operator, &mut |scope| scope.for_each_expr_mut(&mut |value| value.visit_mut(visit)));
}

/// The operators of a program, in order. This is all that a program with no rates costs.
pub(crate) fn operators(program: &ast::Program) -> Vec<&Arc<Operator>> {
    fn list<'p>(declarations: &'p [Declaration], found: &mut Vec<&'p Arc<Operator>>) {
        for declaration in declarations {
            match declaration {
                Declaration::Package(package) => list(&package.declarations, found),
                Declaration::Operator(operator) => found.push(operator),
                _ => {}
            }
        }
    }
    let mut found = Vec::new();
    program.files.iter().for_each(|file| list(&file.declarations, &mut found));
    found
}

/// Visits each operator with its path and its dialect.
pub(crate) fn for_each_operator<'p>(
    program: &'p ast::Program,
    visit: &mut dyn FnMut(Name, &'p Arc<Operator>, ast::Dialect),
) {
    fn walk<'p>(package: Name, declarations: &'p [Declaration], visit: &mut dyn FnMut(Name, &'p Arc<Operator>)) {
        for declaration in declarations {
            match declaration {
                Declaration::Package(inner) => walk(qualify(package, inner.name.name), &inner.declarations, visit),
                Declaration::Operator(operator) => visit(qualify(package, operator.interface.name.name), operator),
                _ => {}
            }
        }
    }
    for file in &program.files {
        walk(Name::default(), &file.declarations, &mut |path, operator| visit(path, operator, file.dialect));
    }
}

type Replacement<'r> = &'r dyn Fn(Name, &Arc<Operator>) -> Option<Vec<Declaration>>;

/// A copy of `program`, with what `replacement` gives in place of an operator.
pub(crate) fn replace_operators(program: &ast::Program, replacement: Replacement) -> ast::Program {
    fn replace(package: Name, declarations: &[Declaration], replacement: Replacement) -> Vec<Declaration> {
        let copy = |declaration: &Declaration| match declaration {
            Declaration::Package(inner) => vec![Declaration::Package(ast::Package {
                declarations: replace(qualify(package, inner.name.name), &inner.declarations, replacement),
                notes: inner.notes.clone(),
                ..*inner
            })],
            Declaration::Operator(operator) => replacement(qualify(package, operator.interface.name.name), operator)
                .unwrap_or_else(|| vec![declaration.clone()]),
            _ => vec![declaration.clone()],
        };
        declarations.iter().flat_map(copy).collect()
    }
    let file = |file: &Arc<ast::File>| {
        let declarations = replace(Name::default(), &file.declarations, replacement);
        Arc::new(ast::File { declarations, notes: file.notes.clone(), ..**file })
    };
    ast::Program { files: program.files.iter().map(file).collect() }
}
