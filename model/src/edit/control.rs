//! States, transitions and forks, and the branches of if and when blocks.

use petgraph::Direction;
use petgraph::stable_graph::{EdgeIndex, NodeIndex};

use super::patterns::next_pattern;
use super::site::Site;
use super::{Created, Editor, Outcome, Refusal, numbered, refuse};
use crate::ast::{self, Entry, Expr, ExprKind, Literal, PatternKind};
use crate::graph::*;
use crate::{ElementId, Name};

fn always() -> Expr {
    ExprKind::Literal(Literal::bool(true)).into()
}

fn state_index(automaton: &Automaton, id: ElementId) -> Outcome<NodeIndex> {
    let found = automaton.states().find(|(_, state)| state.tag.id == id).map(|(index, _)| index);
    found.ok_or_else(|| Refusal::new("a transition joins states of one automaton"))
}

/// A transition, and the vertices that it leaves and reaches.
fn find_transition(automaton: &Automaton, id: ElementId) -> Outcome<(EdgeIndex, NodeIndex, NodeIndex)> {
    let graph = &automaton.graph;
    let edge = graph.edge_indices().find(|&edge| graph[edge].tag.id == id);
    let found = edge.and_then(|edge| graph.edge_endpoints(edge).map(|(from, to)| (edge, from, to)));
    found.ok_or_else(|| Refusal::new("that is not a transition"))
}

fn renumber(automaton: &mut Automaton, vertex: NodeIndex) {
    for ((edge, _), priority) in automaton.outgoing(vertex).into_iter().zip(1..) {
        automaton.graph[edge].priority = priority;
    }
}

fn check_kind(automaton: &Automaton, from: NodeIndex, kind: TransitionKind) -> Outcome {
    let is_branch = matches!(kind, TransitionKind::Branch | TransitionKind::Else);
    if is_branch != matches!(automaton.graph[from], Vertex::Fork) {
        return refuse(if is_branch {
            "only a branch of a fork can be of that kind"
        } else {
            "a branch has the kind of its fork"
        });
    }
    if !kind.has_guard() && automaton.graph.edges(from).any(|edge| edge.weight().kind == kind) {
        return refuse(if is_branch {
            "this fork already has an `else`"
        } else {
            "this state already has a synchro transition"
        });
    }
    Ok(())
}

/// Makes `transition` the last of its kind to leave `from`.
fn attach(automaton: &mut Automaton, from: NodeIndex, to: NodeIndex, transition: Transition) -> Outcome {
    check_kind(automaton, from, transition.kind)?;
    automaton.graph.add_edge(from, to, Transition { priority: u32::MAX, ..transition });
    renumber(automaton, from);
    Ok(())
}

/// After states or transitions were removed, drops the forks and loose ends that lead or come from nowhere.
pub fn tidy_automaton(automaton: &mut Automaton, needs_initial: bool) {
    let graph = &mut automaton.graph;
    let mut pending: Vec<_> = graph.node_indices().collect();
    while let Some(vertex) = pending.pop() {
        let has = |direction| graph.edges_directed(vertex, direction).next().is_some();
        let is_loose = match graph.node_weight(vertex) {
            Some(Vertex::Fork) => !has(Direction::Incoming) || !has(Direction::Outgoing),
            Some(Vertex::Nowhere(_)) => !has(Direction::Incoming),
            Some(Vertex::State(_)) | None => false,
        };
        if is_loose {
            pending.extend(graph.neighbors_undirected(vertex));
            graph.remove_node(vertex);
        }
    }
    graph.node_indices().collect::<Vec<_>>().into_iter().for_each(|vertex| renumber(automaton, vertex));
    let first = automaton.states().next().map(|(index, _)| index);
    if let Some(first) = first.filter(|_| needs_initial && !automaton.states().any(|(_, state)| state.is_initial))
        && let Vertex::State(state) = &mut automaton.graph[first]
    {
        state.is_initial = true;
    }
}

/// The name of the type of the variable that a when block selects on.
fn selector_type(site: &Site<'_>) -> Option<Name> {
    let BlockKind::WhenBlock(block) = &site.block_site().ok()?.block().ok()?.kind else { return None };
    let ExprKind::Path(selector) = block.selector.kind else { return None };
    let Element::Variable(variable) = site.block_site().ok()?.lookup(selector)? else { return None };
    match variable.item.ty.as_ref()?.kind {
        ast::TypeKind::Named(text) | ast::TypeKind::Applied { path: ast::Path { text, .. }, .. } => Some(text),
        _ => None,
    }
}

impl Editor<'_> {
    /// The automaton that `site` is, or is a state or transition of.
    pub(super) fn automaton_mut(&mut self, site: &Site<'_>) -> Outcome<&mut Automaton> {
        match &mut self.block_mut(site)?.kind {
            BlockKind::Automaton(automaton) => Ok(automaton),
            _ => refuse("that is not part of an automaton"),
        }
    }

    pub(super) fn add_state(&mut self, automaton: ElementId) -> Outcome<ElementId> {
        let (site, tag) = (self.site(automaton)?, self.tag());
        let (id, automaton) = (tag.id, self.automaton_mut(&site)?);
        let name = numbered("State", |name| automaton.states().any(|(_, state)| state.name == name));
        let is_initial = !automaton.states().any(|(_, state)| state.is_initial);
        let state = State { tag, name, is_initial, is_final: false, scope: Scope::default(), notes: Vec::new() };
        automaton.graph.add_node(Vertex::State(Box::new(state)));
        Ok(id)
    }

    fn new_transition(&mut self, kind: TransitionKind, entry: Entry) -> Transition {
        Transition {
            tag: self.tag(),
            kind,
            priority: 1,
            guard: kind.has_guard().then(always),
            actions: None,
            entry,
            notes: Vec::new(),
        }
    }

    pub(super) fn add_transition(
        &mut self,
        from: ElementId,
        to: ElementId,
        kind: TransitionKind,
    ) -> Outcome<ElementId> {
        let site = self.site(from)?;
        let leaves_fork = matches!(site.element, Element::Transition { to: Vertex::Fork, .. });
        let kind = if leaves_fork && kind != TransitionKind::Else { TransitionKind::Branch } else { kind };
        let transition = self.new_transition(kind, Entry::Restart);
        let (id, automaton) = (transition.tag.id, self.automaton_mut(&site)?);
        let source = if leaves_fork { find_transition(automaton, from)?.2 } else { state_index(automaton, from)? };
        attach(automaton, source, state_index(automaton, to)?, transition)?;
        Ok(id)
    }

    pub(super) fn fork(&mut self, id: ElementId) -> Outcome<ElementId> {
        let site = self.site(id)?;
        let entry = match site.element {
            Element::Transition { to: Vertex::Fork, .. } => return refuse("this transition already ends in a fork"),
            Element::Transition { transition, .. } => transition.entry,
            _ => return refuse("that is not a transition"),
        };
        let branch = self.new_transition(TransitionKind::Branch, entry);
        let (branch_id, automaton) = (branch.tag.id, self.automaton_mut(&site)?);
        let (edge, from, to) = find_transition(automaton, id)?;
        let fork = automaton.graph.add_node(Vertex::Fork);
        let trunk = automaton.graph.remove_edge(edge).ok_or_else(Refusal::gone)?;
        automaton.graph.add_edge(from, fork, Transition { entry: Entry::Restart, ..trunk });
        automaton.graph.add_edge(fork, to, branch);
        Ok(branch_id)
    }

    pub(super) fn reattach(&mut self, id: ElementId, from: Option<ElementId>, to: Option<ElementId>) -> Outcome {
        let site = self.site(id)?;
        let BlockKind::Automaton(old) = &site.block_site()?.block()?.kind else {
            return refuse("that is not a transition");
        };
        let (edge, old_from, old_to) = find_transition(old, id)?;
        let end = |state: Option<ElementId>, present: NodeIndex| match (state, &old.graph[present]) {
            (None, _) => Ok(present),
            (Some(_), Vertex::Fork) => refuse("that end of the transition is part of a fork"),
            (Some(state), _) => state_index(old, state),
        };
        let (from, to) = (end(from, old_from)?, end(to, old_to)?);
        if (from, to) == (old_from, old_to) {
            return Ok(());
        }
        let automaton = self.automaton_mut(&site)?;
        let transition = automaton.graph.remove_edge(edge).ok_or_else(Refusal::gone)?;
        if from == old_from {
            automaton.graph.add_edge(from, to, transition);
        } else {
            attach(automaton, from, to, transition)?;
        }
        tidy_automaton(automaton, false);
        Ok(())
    }

    pub(super) fn set_transition_kind(&mut self, id: ElementId, kind: TransitionKind) -> Outcome {
        let site = self.site(id)?;
        if matches!(site.element, Element::Transition { transition, .. } if transition.kind == kind) {
            return Ok(());
        }
        let automaton = self.automaton_mut(&site)?;
        let (edge, from, _) = find_transition(automaton, id)?;
        check_kind(automaton, from, kind)?;
        let transition = &mut automaton.graph[edge];
        transition.guard = kind.has_guard().then(|| transition.guard.take().unwrap_or_else(always));
        transition.kind = kind;
        renumber(automaton, from);
        Ok(())
    }

    pub(super) fn set_priority(&mut self, id: ElementId, priority: u32) -> Outcome {
        let site = self.site(id)?;
        let BlockKind::Automaton(old) = &site.block_site()?.block()?.kind else {
            return refuse("that is not a transition");
        };
        let (edge, from, _) = find_transition(old, id)?;
        let before: Vec<_> = old.outgoing(from).into_iter().map(|(edge, _)| edge).collect();
        let mut order: Vec<_> = before.iter().copied().filter(|&other| other != edge).collect();
        order.insert((priority.saturating_sub(1) as usize).min(order.len()), edge);
        order.sort_by_key(|&edge| old.graph[edge].kind);
        if order != before {
            let automaton = self.automaton_mut(&site)?;
            order.into_iter().zip(1..).for_each(|(edge, priority)| automaton.graph[edge].priority = priority);
        }
        Ok(())
    }

    pub(super) fn add_branch(&mut self, id: ElementId) -> Created {
        let (site, tag) = (self.site(id)?, self.tag());
        let action = Action { tag: self.tag(), scope: Scope::default(), notes: Vec::new() };
        let created = vec![tag.id, action.tag.id];
        let (globals, selector_type) = (site.globals(self.catalog()), selector_type(&site));
        match &mut self.block_mut(&site)?.kind {
            BlockKind::WhenBlock(block) => {
                // The case for all other values stays last.
                let otherwise = block.cases.pop_if(|case| case.pattern.kind == PatternKind::Any);
                let patterns: Vec<_> = block.cases.iter().map(|case| &case.pattern).collect();
                let pattern = next_pattern(&patterns, selector_type, globals);
                block.cases.extend([WhenCase { tag, pattern, action }].into_iter().chain(otherwise));
            }
            BlockKind::IfBlock(block) => {
                let mut last = &mut block.decision.otherwise;
                while let Branch::Decision(next) = last {
                    last = &mut next.otherwise;
                }
                let (then, otherwise) = (Branch::Action(Box::new(action)), last.clone());
                *last = Branch::Decision(Box::new(Decision {
                    tag,
                    condition: always(),
                    then,
                    otherwise,
                    notes: Vec::new(),
                }));
            }
            _ => return refuse("only an if block or a when block has branches"),
        }
        Ok(created)
    }
}
