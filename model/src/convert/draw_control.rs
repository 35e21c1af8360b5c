//! Turns scopes, automata and control blocks of the textual core into the graph form. No geometry is made.

use petgraph::stable_graph::NodeIndex;
use rustc_hash::FxHashMap;

use super::draw_equations::ScopeDrawing;
use crate::ast::{self, StatementKind};
use crate::graph::{self, BlockKind, Catalog, Tag, Tagged, TransitionKind, Vertex};
use crate::{IdSource, Name, Origin};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// Expressions become blocks and wires.
    Blocks,
    /// Each equation becomes one block that shows it as text.
    Text,
}

/// Draws statements of one operator.
pub struct Drawer<'a> {
    pub(super) catalog: &'a Catalog,
    pub(super) package: Name,
    ids: &'a mut IdSource,
    /// For each name, the variables that bear it, the innermost last.
    variables: FxHashMap<Name, Vec<Flow>>,
}

/// What drawing needs to know of a variable.
#[derive(Clone, Copy)]
pub(super) struct Flow {
    /// More than one for a group.
    pub width: usize,
    pub is_clock: bool,
    /// It is the `c` of `| pattern on c`.
    pub is_branch_clock: bool,
}

impl<'a> Drawer<'a> {
    /// For an operator of `package`.
    pub fn new(catalog: &'a Catalog, package: Name, ids: &'a mut IdSource) -> Self {
        Self { catalog, package, ids, variables: FxHashMap::default() }
    }

    /// Makes a port, or a variable of a scope around the statements, known.
    pub fn declare(&mut self, variable: &ast::Variable) {
        let width = variable.ty.as_ref().map_or(1, |ty| self.catalog.width(self.package, ty));
        let flow = Flow { width, is_clock: variable.is_clock, is_branch_clock: false };
        self.variables.entry(variable.name.name).or_default().push(flow);
    }

    /// Makes known the names that the pattern of a branch binds, and gives them.
    pub fn declare_pattern(&mut self, pattern: &ast::Pattern) -> Vec<Name> {
        let names = self.catalog.bound_names(self.package, pattern);
        for &name in &names {
            let is_clock = pattern.split_clock().1.is_some_and(|clock| clock.name == name);
            self.variables.entry(name).or_default().push(Flow { width: 1, is_clock, is_branch_clock: is_clock });
        }
        names
    }

    fn forget(&mut self, names: Vec<Name>) {
        names.into_iter().for_each(|name| _ = self.variables.entry(name).or_default().pop());
    }

    pub(super) fn variable(&self, name: Name) -> Option<Flow> {
        self.variables.get(&name)?.last().copied()
    }

    pub(super) fn tag(&mut self, origin: Origin) -> Tag {
        Tag { read_at: origin.0, ..Tag::new(self.ids.fresh()) }
    }

    pub(super) fn tagged<T>(&mut self, origin: Origin, item: T) -> Tagged<T> {
        Tagged { tag: self.tag(origin), item }
    }

    pub fn scope(&mut self, scope: ast::Scope, style: Style) -> graph::Scope {
        let ast::Scope { signals, locals, statements, notes } = scope;
        let names: Vec<_> = locals.iter().map(|local| local.name.name).collect();
        locals.iter().for_each(|local| self.declare(local));
        let signals = signals.into_iter().map(|signal| self.tagged(signal.name.origin, signal)).collect();
        let mut drawing = ScopeDrawing::new(self, locals, statements.len(), style);
        for ast::Statement { kind, origin, notes } in statements {
            let kind = match kind {
                StatementKind::Equation { targets, value } => {
                    drawing.equation(targets, value, origin, notes);
                    continue;
                }
                StatementKind::Emission { signals, condition } => {
                    drawing.emission(&signals, condition, origin, notes);
                    continue;
                }
                StatementKind::Assertion(assertion) => BlockKind::Assertion(assertion),
                StatementKind::Automaton(automaton) => drawing.drawer.automaton(*automaton, style),
                StatementKind::IfBlock(block) => drawing.drawer.if_block(*block, style),
                StatementKind::WhenBlock(block) => drawing.drawer.when_block(*block, style),
            };
            drawing.add_block(kind, origin, notes);
        }
        let mut drawn = graph::Scope { signals, ..drawing.finish() };
        drawn.notes.extend(notes);
        self.forget(names);
        drawn
    }

    fn action(&mut self, action: ast::Action, style: Style) -> graph::Action {
        graph::Action { tag: self.tag(action.origin), scope: self.scope(action.scope, style), notes: action.notes }
    }

    fn if_block(&mut self, block: ast::IfBlock, style: Style) -> BlockKind {
        let decision = self.decision(block.decision, style);
        let name = block.name.map(|name| name.name);
        BlockKind::IfBlock(Box::new(graph::IfBlock { name, decision, returns: block.returns }))
    }

    fn decision(&mut self, decision: ast::Decision, style: Style) -> graph::Decision {
        let ast::Decision { condition, then, otherwise, origin, notes } = decision;
        let tag = self.tag(origin);
        let [then, otherwise] = [then, otherwise].map(|branch| match branch {
            ast::Branch::Action(action) => graph::Branch::Action(Box::new(self.action(action, style))),
            ast::Branch::Decision(inner) => graph::Branch::Decision(Box::new(self.decision(*inner, style))),
        });
        graph::Decision { tag, condition, then, otherwise, notes }
    }

    fn when_block(&mut self, block: ast::WhenBlock, style: Style) -> BlockKind {
        let ast::WhenBlock { name, selector, cases, returns } = block;
        let cases = cases.into_iter().map(|ast::WhenCase { pattern, action }| {
            let (tag, names) = (self.tag(pattern.origin), self.declare_pattern(&pattern));
            let action = self.action(action, style);
            self.forget(names);
            graph::WhenCase { tag, pattern, action }
        });
        let name = name.map(|name| name.name);
        BlockKind::WhenBlock(Box::new(graph::WhenBlock { name, selector, cases: cases.collect(), returns }))
    }

    fn automaton(&mut self, automaton: ast::Automaton, style: Style) -> BlockKind {
        let name = automaton.name.map(|name| name.name);
        let mut chart = Chart {
            automaton: graph::Automaton { name, returns: automaton.returns, ..Default::default() },
            states: FxHashMap::default(),
        };
        let mut leaving = Vec::new();
        for ast::State { name, is_initial, is_final, unless, scope, until, synchro, notes } in automaton.states {
            let tag = self.tag(name.origin);
            let state =
                graph::State { tag, name: name.name, is_initial, is_final, scope: self.scope(scope, style), notes };
            let index = chart.automaton.graph.add_node(Vertex::State(Box::new(state)));
            chart.states.entry(name.name).or_insert(index);
            let kinds = [(TransitionKind::Strong, unless), (TransitionKind::Weak, until)];
            let transitions = kinds.into_iter().flat_map(|(kind, list)| list.into_iter().map(move |item| (kind, item)));
            leaving.push((index, transitions.chain(synchro.map(|item| (TransitionKind::Synchro, item)))));
        }
        for (from, transitions) in leaving {
            for ((kind, transition), priority) in transitions.zip(1..) {
                self.transition(&mut chart, from, kind, priority, transition);
            }
        }
        BlockKind::Automaton(Box::new(chart.automaton))
    }

    fn transition(
        &mut self,
        chart: &mut Chart,
        from: NodeIndex,
        kind: TransitionKind,
        priority: u32,
        text: ast::Transition,
    ) {
        let ast::Transition { guard, actions, destination, origin, notes } = text;
        let graph = &mut chart.automaton.graph;
        let (to, entry, branches) = match destination {
            ast::Destination::State { name, entry } => {
                let known = chart.states.get(&name.name).copied();
                (known.unwrap_or_else(|| graph.add_node(Vertex::Nowhere(Some(name.name)))), entry, Vec::new())
            }
            ast::Destination::Fork(branches) => (graph.add_node(Vertex::Fork), ast::Entry::default(), branches),
            ast::Destination::Missing => (graph.add_node(Vertex::Nowhere(None)), ast::Entry::default(), Vec::new()),
        };
        let tag = self.tag(origin);
        let actions = actions.map(|actions| Box::new(self.action(actions, Style::Text)));
        graph.add_edge(from, to, graph::Transition { tag, kind, priority, guard, actions, entry, notes });
        for (branch, priority) in branches.into_iter().zip(1..) {
            let kind = if branch.guard.is_some() { TransitionKind::Branch } else { TransitionKind::Else };
            self.transition(chart, to, kind, priority, branch);
        }
    }
}

struct Chart {
    automaton: graph::Automaton,
    states: FxHashMap<Name, NodeIndex>,
}
