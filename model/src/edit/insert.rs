//! New blocks from typed text, and merging blocks into a scope.

use petgraph::visit::{EdgeRef, IntoEdgeReferences};
use rustc_hash::{FxHashMap, FxHashSet};

use super::fields::name_of;
use super::mentions::{self, Globals, Role};
use super::site::{Site, wire_variables};
use super::{Created, Editor, Outcome, free_name, numbered, refuse};
use crate::ast::{self, CalleeKind, Expr, ExprKind};
use crate::convert::{Drawer, Style};
use crate::graph::{Block, BlockKind, Catalog, Element, Output, Scope};
use crate::syntax::parse_fragment;
use crate::{ElementId, Name, Origin};

/// Text is drawn as if these were variables, which no text can name: one for each open pin, and one for each result
/// of a lone expression. Their blocks are then removed.
const OPEN_PIN: &str = "open pin";
const RESULT: &str = "open result";

/// How many flows `value` has, unless that depends on an operator that is not known.
pub fn width(value: &Expr, package: Name, catalog: &Catalog) -> Option<usize> {
    value.flow_count(&|source| match &source.kind {
        ExprKind::Call { callee, .. } => Some(catalog.call_ports(package, callee)?.outputs.len()),
        ExprKind::Unparsed(_) => None,
        _ => Some(1),
    })
}

/// A call with all its pins open, if `text` is an operator alone.
pub fn open_call(text: &str, site: &Site<'_>, catalog: &Catalog) -> Option<Expr> {
    let mut callee: ast::Callee = parse_fragment(text).ok()?;
    let ports = catalog.call_ports(site.package(), &callee)?;
    if let CalleeKind::Operator { path, sizes } = &mut callee.kind {
        site.lookup(path.text).is_none().then_some(())?;
        sizes.resize(catalog.signature(site.package(), path.text)?.sizes.len(), Expr::hole());
    }
    Some(ExprKind::Call { callee: Box::new(callee), arguments: vec![Expr::hole(); ports.inputs.len()] }.into())
}

/// What was typed or pasted on a diagram.
pub fn read_typed(text: &str, site: &Site<'_>, catalog: &Catalog) -> Outcome<ast::Scope> {
    let value = match (open_call(text, site, catalog), parse_fragment::<ast::Scope>(text), parse_fragment::<Expr>(text))
    {
        (Some(call), ..) => call,
        (_, _, Ok(signal @ Expr { kind: ExprKind::Signal(_), .. })) => signal,
        (_, Ok(scope), _) => return Ok(scope),
        (_, _, Ok(value)) => value,
        // The reading that got further is likely the one that was meant.
        (_, Err(first), Err(second)) => {
            return Err(if second.range.start > first.range.start { second } else { first }.into());
        }
    };
    let count = width(&value, site.package(), catalog).unwrap_or(1);
    let kind =
        ast::StatementKind::Equation { targets: vec![ast::Target::Variable(ast::Ident::new(RESULT)); count], value };
    let statements = vec![ast::Statement { kind, origin: Origin::NOWHERE, notes: Vec::new() }];
    Ok(ast::Scope { statements, ..ast::Scope::default() })
}

/// Removes the blocks that stand for open pins and results. Gives the block that the results came from.
fn open_pins(scope: &mut Scope) -> Option<ElementId> {
    let is_open = |value: &Expr| matches!(value.kind, ExprKind::Path(name) if name == OPEN_PIN);
    let is_result = |output: &Output| matches!(output, Output::Variable(name) if *name == RESULT);
    let takes_result =
        |block: &Block| block.equation().is_some_and(|it| it.value.is_hole() && it.outputs.iter().any(is_result));
    let mut top = scope
        .graph
        .edge_references()
        .find(|wire| takes_result(&scope.graph[wire.target()]))
        .map(|wire| scope.graph[wire.source()].tag.id);
    scope.graph.retain_nodes(|graph, index| {
        let is_read =
            |it: &crate::graph::Equation| is_open(&it.value) && matches!(it.outputs[..], [Output::Wire(None)]);
        !takes_result(&graph[index]) && !graph[index].equation().is_some_and(is_read)
    });
    for block in scope.graph.node_weights_mut() {
        let id = block.tag.id;
        block.for_each_expr_mut(&mut |value| {
            value.visit_mut(&mut |node| {
                if is_open(node) {
                    node.kind = ExprKind::Hole;
                }
            });
        });
        for output in block.equation_mut().into_iter().flat_map(|it| &mut it.outputs).filter(|output| is_result(output))
        {
            (*output, top) = (Output::Wire(None), Some(id));
        }
    }
    top
}

/// Moves all of `from` into `into`, but for its pages. Gives the blocks.
pub fn merge(into: &mut Scope, from: Scope) -> Vec<ElementId> {
    let Scope { signals, locals, mut graph, notes, .. } = from;
    into.signals.extend(signals);
    into.locals.extend(locals);
    into.notes.extend(notes);
    let wires: Vec<_> =
        graph.edge_references().map(|wire| (wire.source(), wire.target(), wire.weight().clone())).collect();
    let (mut indexes, mut blocks) = (FxHashMap::default(), Vec::new());
    for old in graph.node_indices().collect::<Vec<_>>() {
        if let Some(block) = graph.remove_node(old) {
            blocks.push(block.tag.id);
            indexes.insert(old, into.graph.add_node(block));
        }
    }
    for (from, to, wire) in wires {
        into.graph.add_edge(indexes[&from], indexes[&to], wire);
    }
    blocks
}

impl Editor<'_> {
    /// `text` as a graph, for the scope of `owner`, with the top block if it was a lone expression.
    pub(super) fn drawn(&mut self, owner: &Site<'_>, mut text: ast::Scope, style: Style) -> (Scope, Option<ElementId>) {
        text.visit_mut(&mut |scope| {
            for statement in &mut scope.statements {
                statement.for_each_expr_mut(&mut |value| {
                    value.visit_mut(&mut |node| {
                        if node.is_hole() {
                            node.kind = ExprKind::Path(OPEN_PIN.into());
                        }
                    });
                });
            }
        });
        let mut drawer = Drawer::new(self.catalog(), owner.package(), self.ids);
        drawer.declare(&ast::Variable::new(ast::Ident::new(OPEN_PIN), None));
        for (_, element) in owner.visible() {
            match element {
                Element::Variable(variable) => drawer.declare(&variable.item),
                Element::Case(case) => _ = drawer.declare_pattern(&case.pattern),
                _ => {}
            }
        }
        let (mut scope, mut top) = (drawer.scope(text, style), None);
        scope.visit_mut(owner.id(), &mut |_, scope| top = top.or(open_pins(scope)));
        (scope, top)
    }

    pub(super) fn insert_text(&mut self, owner: ElementId, text: &str) -> Created {
        let site = self.site(owner)?;
        let typed = read_typed(text, &site, self.catalog())?;
        let (scope, top) = self.drawn(&site, typed, Style::Blocks);
        if scope.graph.node_count() == 0 {
            return refuse("there is nothing to insert");
        }
        let mut blocks = self.adopt(&site, scope)?;
        blocks.sort_by_key(|&block| Some(block) != top);
        Ok(blocks)
    }

    /// Merges new blocks into the scope of `owner`. A variable that they declare is the one of that name that is
    /// already there, if any. Wires, control blocks and assertions get other names where theirs are taken.
    pub(super) fn adopt(&mut self, owner: &Site<'_>, mut new: Scope) -> Created {
        let visible: FxHashSet<_> = owner.visible().into_iter().map(|(name, _)| name).collect();
        new.locals.retain(|local| !visible.contains(&local.item.name.name));
        new.signals.retain(|signal| !visible.contains(&signal.item.name.name));
        let mut taken = FxHashSet::default();
        owner.operator()?.definition.for_each_element(&mut |element, _| taken.extend(name_of(element)));
        name_apart(&mut new, owner.globals(self.catalog()), taken);
        Ok(merge(self.equations_mut(owner)?, new))
    }

    pub(super) fn add_note(&mut self, owner: ElementId, text: String) -> Outcome<ElementId> {
        let (site, tag) = (self.site(owner)?, self.tag());
        let id = tag.id;
        self.scope_mut(&site)?.graph.add_node(Block { tag, kind: BlockKind::Note(text), notes: Vec::new() });
        Ok(id)
    }
}

fn name_apart(new: &mut Scope, globals: Globals, mut taken: FxHashSet<Name>) {
    let clashing: Vec<_> =
        wire_variables(new).filter(|wire| taken.contains(&wire.item.name.name)).map(|wire| wire.tag.id).collect();
    mentions::in_scope(new, globals, &mut |mention| {
        taken.extend((mention.role == Role::Declare).then_some(mention.name));
        None
    });
    let free = (1_u64..).map(|number| Name::from(format!("_L{number}"))).filter(|name| !taken.contains(name));
    let renamed: FxHashMap<_, _> = clashing.into_iter().zip(free).collect();
    mentions::in_scope(new, globals, &mut |mention| renamed.get(&mention.local()?).copied());
    for block in new.graph.node_weights_mut() {
        let is_taken = |name| taken.contains(&name);
        let name = match &mut block.kind {
            BlockKind::Automaton(automaton) => automaton.name.get_or_insert_with(|| numbered("Automaton", is_taken)),
            BlockKind::IfBlock(block) => block.name.get_or_insert_with(|| numbered("If", is_taken)),
            BlockKind::WhenBlock(block) => block.name.get_or_insert_with(|| numbered("When", is_taken)),
            BlockKind::Assertion(assertion) => &mut assertion.name.name,
            _ => continue,
        };
        *name = free_name(*name, is_taken);
        taken.insert(*name);
    }
}
