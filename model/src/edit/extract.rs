//! Moves a selection into a new operator, and calls that in its place.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::clipboard::{placements_of, subgraph};
use super::mentions::{self, Globals, Role, Walk, names_in};
use super::relocate::{Selection, drop_unused_read};
use super::wiring::{Pin, add_equation, add_wire};
use super::{Created, Editor, Outcome, numbered, refuse};
use crate::ast::{self, CalleeKind, Expr, ExprKind, Ident, OperatorKind, Variable};
use crate::graph::*;
use crate::{ElementId, Name};

/// How the selection uses a variable that is declared around it.
#[derive(Clone, Copy, Default)]
struct Usage {
    defines: bool,
    /// It reads `last`, or defines the variable in a branch, where another branch may leave it to its default.
    remembers: bool,
}

/// What a port of the new operator is joined to outside it.
enum Outside {
    Variable(Name),
    Source(Pin),
    Targets(Vec<Pin>),
}

#[derive(Default)]
struct Ports {
    inputs: Vec<(Variable, Outside)>,
    outputs: Vec<(Variable, Outside)>,
}

impl Editor<'_> {
    pub(super) fn extract(&mut self, blocks: &[ElementId]) -> Created {
        let selection = self.selection(blocks)?;
        let (owner, old) = (&selection.owner, selection.owner.operator()?);
        let mut content = subgraph(selection.scope, &selection.ids);
        let placements = placements_of(&content, &old.layout);
        let mut ports = Ports::default();
        self.add_wire_ports(&selection, &mut content, &mut ports)?;
        self.add_variable_ports(&selection, &mut content, &mut ports)?;
        order_inputs(&selection, &mut ports);
        let mut types = ports.inputs.iter().chain(&ports.outputs).filter_map(|(port, _)| port.ty.as_ref());
        if types.any(|ty| self.catalog().width(owner.package(), ty) != 1) {
            return refuse("the selection uses a group, which one wire cannot carry");
        }

        let name = self.free_global_name(owner.package(), "Operator");
        let page = self.new_page(name.to_string());
        let layout = layout_on(page.tag.id, &content, placements);
        content.diagrams.push(page);
        let kind =
            if self.has_memory(&content, owner.package()) { old.definition.kind } else { OperatorKind::Function };
        let mut definition = Definition { kind, ..Definition::bare(self.tag(), name, Body::Graph(Box::new(content))) };
        let mut declare = |ports: &[(Variable, Outside)]| {
            ports.iter().map(|(port, _)| Tagged::new(self.ids.fresh(), port.clone())).collect()
        };
        (definition.inputs, definition.outputs) = (declare(&ports.inputs), declare(&ports.outputs));
        self.inherit_parameters(&mut definition, &old.definition);

        let (kept, call) = self.with_call(&selection, &definition, ports);
        *self.equations_mut(owner)? = kept;
        let id = definition.tag.id;
        let (siblings, position) = self.siblings_mut(&owner.operator_site()?)?;
        siblings.insert(
            position + 1,
            Declaration::Operator(Operator { definition: Arc::new(definition), layout: Arc::new(layout) }),
        );
        Ok(vec![call, id])
    }

    fn add_wire_ports(&mut self, selection: &Selection<'_>, content: &mut Scope, ports: &mut Ports) -> Outcome {
        let mut taken = names_in(&selection.owner.operator()?.definition, selection.owner.unit.dialect);
        let (crossings, mut inside) = (selection.crossings(), FxHashSet::default());
        mentions::in_scope(content, selection.owner.globals(self.catalog()), &mut |mention| {
            inside.insert(mention.name);
            None
        });
        inside.extend(crossings.keys().filter_map(|&from| match selection.plain_value(from)?.kind {
            ExprKind::Path(name) => Some(name),
            _ => None,
        }));
        for (from, targets) in crossings {
            let leaves = selection.contains(from);
            // A variable that is read just outside becomes a port under its own name, and a constant needs none.
            if let Some(value) =
                selection.plain_value(from).filter(|value| !leaves && !matches!(value.kind, ExprKind::Signal(_)))
            {
                self.add_read(content, value.clone(), &targets);
                continue;
            }
            let written = written_variable(selection.scope, &targets).filter(|&name| leaves && inside.insert(name));
            let name = written
                .unwrap_or_else(|| numbered(if leaves { "output" } else { "input" }, |name| taken.contains(&name)));
            taken.insert(name);
            let port = Variable::new(Ident::new(name), Some(self.type_at(selection, from)));
            if leaves {
                self.add_write(content, name, from);
                ports.outputs.push((port, Outside::Targets(targets)));
            } else {
                self.add_read(content, Expr::path(name), &targets);
                ports.inputs.push((port, Outside::Source(from)));
            }
        }
        Ok(())
    }

    fn add_variable_ports(&self, selection: &Selection<'_>, content: &mut Scope, ports: &mut Ports) -> Outcome {
        let globals = selection.owner.globals(self.catalog());
        let mut usages = IndexMap::<Name, Usage>::new();
        mentions::in_scope(content, globals, &mut |mention| {
            if mention.local().is_none() && !matches!(mention.role, Role::Global | Role::Label) {
                let usage = usages.entry(mention.name).or_default();
                usage.defines |= mention.role == Role::Define;
                usage.remembers |= mention.role == Role::Last || (mention.role == Role::Define && mention.depth > 1);
            }
            None
        });
        ports.outputs.iter().for_each(|(port, _)| _ = usages.shift_remove(&port.name.name));
        let visible: FxHashMap<_, _> = selection.owner.visible().into_iter().collect();
        for (name, usage) in usages {
            let declared = match visible.get(&name) {
                Some(Element::Variable(declared)) => declared,
                Some(Element::Signal(_)) => {
                    return refuse(format!("the signal `{name}` cannot be passed to an operator"));
                }
                Some(Element::Case(case)) if !globals.catalog.is_pattern_value(globals.package, name) => {
                    ports.inputs.push((self.port_for_bound_name(selection, case, name)?, Outside::Variable(name)));
                    continue;
                }
                _ => continue,
            };
            if declared.item.when.is_some() {
                return refuse(format!(
                    "`{name}` is on a clock of its own: select blocks that use only unsampled variables"
                ));
            }
            let mut port = Variable {
                is_clock: declared.item.is_clock,
                ..Variable::new(Ident::new(name), declared.item.ty.clone())
            };
            port.ty.get_or_insert(ast::TypeKind::Missing.into());
            if usage.remembers {
                port.last.clone_from(&declared.item.last);
                port.default = declared.item.default.clone().filter(|_| usage.defines);
                check_memory_can_move(selection, globals, declared.tag.id, &mut port, &visible)?;
            }
            if usage.defines { &mut ports.outputs } else { &mut ports.inputs }.push((port, Outside::Variable(name)));
        }
        Ok(())
    }

    /// A pattern declares no type, so the port has that of a wire that reads the name, if there is one.
    fn port_for_bound_name(&self, selection: &Selection<'_>, case: &WhenCase, name: Name) -> Outcome<Variable> {
        if case.pattern.split_clock().1.is_some_and(|clock| clock.name == name) {
            return refuse(format!("the clock `{name}` cannot leave its branch"));
        }
        let read = selection.scope.graph.node_indices().find(|&block| selection.reads((block, 0), name));
        let ty = read.map_or(ast::TypeKind::Missing.into(), |block| self.type_at(selection, (block, 0)));
        Ok(Variable::new(Ident::new(name), Some(ty)))
    }

    fn has_memory(&self, content: &Scope, package: Name) -> bool {
        let is_node = |callee: &ast::Callee| match &callee.kind {
            CalleeKind::Operator { path, .. } => {
                self.catalog().signature(package, path.text).is_none_or(|it| it.kind == OperatorKind::Node)
            }
            kind => matches!(kind, CalleeKind::Activate { holds: true, .. }),
        };
        let mut found = false;
        for block in content.graph.node_weights() {
            block.for_each_scope(&mut |_, _| found = true);
            block.for_each_expr(&mut |value| {
                value.visit(&mut |node| {
                    found |= match &node.kind {
                        ExprKind::Call { callee, .. } => {
                            std::iter::successors(Some(&**callee), |it| it.inner()).any(is_node)
                        }
                        ExprKind::Infix { op, .. } => *op == ast::InfixOp::Times,
                        kind => matches!(
                            kind,
                            ExprKind::Pre(_) | ExprKind::Init { .. } | ExprKind::Fby { .. } | ExprKind::Last(_)
                        ),
                    }
                });
            });
        }
        found
    }

    /// Gives `new` those sizes and constraints of `old` that it needs.
    fn inherit_parameters(&mut self, new: &mut Definition, old: &Definition) {
        let names = names_in(new, ast::Dialect::Current);
        let sizes = old.sizes.iter().filter(|size| names.contains(&size.item.name.name));
        new.sizes = sizes.map(|size| Tagged::new(self.ids.fresh(), size.item.clone())).collect();
        let types = new.inputs.iter().chain(&new.outputs).filter_map(|port| port.item.ty.as_ref());
        let variables: Vec<_> = types.flat_map(ast::Type::variables).collect();
        new.constraints = old.constraints.iter().filter(|it| variables.contains(&it.variable.name)).cloned().collect();
    }

    /// The scope of the selection with a call of `callee` in its place, and that call.
    fn with_call(&mut self, selection: &Selection<'_>, callee: &Definition, ports: Ports) -> (Scope, ElementId) {
        let mut scope = selection.scope.clone();
        scope.graph.retain_nodes(|graph, block| !selection.ids.contains(&graph[block].tag.id));
        let sizes = callee.sizes.iter().map(|size| Expr::path(size.item.name.name)).collect();
        let callee = Box::new(CalleeKind::Operator { path: ast::Path::new(callee.name), sizes }.into());
        let value = ExprKind::Call { callee, arguments: vec![Expr::hole(); ports.inputs.len()] }.into();
        let call = add_equation(&mut scope, self.tag(), value, vec![Output::Wire(None); ports.outputs.len()]);
        // The reads that fed the selection now feed the call, where they are.
        let outer_reads: Vec<_> = selection
            .crossings()
            .into_keys()
            .filter(|&from| !selection.contains(from) && selection.plain_value(from).is_some())
            .collect();
        let read_of = |name| outer_reads.iter().copied().find(|&from| selection.reads(from, name));
        for ((_, outside), pin) in ports.inputs.into_iter().zip(0..=u16::MAX) {
            match outside {
                Outside::Source(from) => add_wire(&mut scope, self.tag(), from, (call, pin)),
                Outside::Variable(name) => match read_of(name) {
                    Some(from) => add_wire(&mut scope, self.tag(), from, (call, pin)),
                    None => _ = self.add_read(&mut scope, Expr::path(name), &[(call, pin)]),
                },
                Outside::Targets(_) => {}
            }
        }
        for ((_, outside), pin) in ports.outputs.into_iter().zip(0..=u16::MAX) {
            match outside {
                Outside::Variable(name) => _ = self.add_write(&mut scope, name, (call, pin)),
                Outside::Targets(targets) => {
                    targets.into_iter().for_each(|to| add_wire(&mut scope, self.tag(), (call, pin), to))
                }
                Outside::Source(_) => {}
            }
        }
        outer_reads.iter().for_each(|&read| drop_unused_read(&mut scope, read));
        let id = scope.graph[call].tag.id;
        (scope, id)
    }
}

/// Those that came by wire come first, in the order of the pins that they reach.
fn order_inputs(selection: &Selection<'_>, ports: &mut Ports) {
    let sources: Vec<_> = selection.crossings().into_keys().collect();
    ports.inputs.sort_by_cached_key(|(_, outside)| {
        let rank = sources.iter().position(|&source| match *outside {
            Outside::Variable(name) => selection.reads(source, name),
            Outside::Source(own) => own == source,
            Outside::Targets(_) => false,
        });
        rank.unwrap_or(usize::MAX)
    });
}

/// The variable that one of `targets` writes.
fn written_variable(scope: &Scope, targets: &[Pin]) -> Option<Name> {
    targets.iter().filter_map(|&(block, _)| scope.graph[block].equation()).find_map(|equation| {
        match equation.outputs[..] {
            [Output::Variable(name)] if equation.value.is_hole() => Some(name),
            _ => None,
        }
    })
}

/// The past of a variable is kept where it is declared. A port has the same past only if the call runs there too.
fn check_memory_can_move(
    selection: &Selection<'_>,
    globals: Globals,
    id: ElementId,
    port: &mut Variable,
    visible: &FxHashMap<Name, Element<'_>>,
) -> Outcome {
    let mut names_variable = false;
    let mut look = |mention: &mentions::Mention<'_>| {
        names_variable |=
            mention.role != Role::Declare && matches!(visible.get(&mention.name), Some(Element::Variable(_)));
        None
    };
    Walk::new(ast::Dialect::Current, globals, &mut look).variable(port);
    let is_declared_here =
        selection.owner.scopes().len() == 1 || selection.scope.locals.iter().any(|local| local.tag.id == id);
    if names_variable || !is_declared_here {
        return refuse(format!(
            "the selection depends on the `last` or `default` of `{}`, which cannot move with it",
            port.name.name
        ));
    }
    Ok(())
}

/// Puts on `page` all that is not on a page of a state inside `content`.
fn layout_on(page: ElementId, content: &Scope, placements: Vec<(ElementId, Placement)>) -> Layout {
    let mut inner_pages = FxHashSet::default();
    content.visit(page, &mut |_, scope| inner_pages.extend(scope.diagrams.iter().map(|inner| inner.tag.id)));
    let moved = placements.into_iter().map(|(id, placement)| {
        let diagram = if inner_pages.contains(&placement.diagram) { placement.diagram } else { page };
        (id, Placement { diagram, ..placement })
    });
    Layout { placements: moved.collect() }
}
