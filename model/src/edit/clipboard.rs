//! Copies of blocks or states, which can be pasted into any operator.

use petgraph::visit::{EdgeRef, IntoEdgeReferences};
use rustc_hash::{FxHashMap, FxHashSet};

use super::bodies::notes_as_comments;
use super::control::tidy_automaton;
use super::mentions::{self, Role};
use super::pages::ids_within;
use super::rename::global_spelling;
use super::site::Site;
use super::{Created, Editor, Outcome, free_name};
use crate::graph::*;
use crate::{ElementId, IdSource, Name, ast, convert, syntax};

#[derive(Clone, Debug)]
pub struct Clip {
    /// The same as Scade, for the system's clipboard.
    pub text: String,
    /// The blocks, and the variables and signals that they name.
    content: Box<Scope>,
    /// The one block of `content` only serves to hold the states that were selected.
    holds_states: bool,
    placements: Vec<(ElementId, Placement)>,
    /// Each global name as it is written, and its path.
    globals: FxHashMap<Name, Name>,
}

/// The outermost of the blocks and states among `ids` that comes first.
fn first_selected<'a>(units: impl Iterator<Item = &'a Unit>, ids: &FxHashSet<ElementId>) -> Option<Site<'a>> {
    Site::first(units, &|element| {
        matches!(element, Element::Block(_) | Element::State(_)) && ids.contains(&element.tag().id)
    })
}

/// The blocks of `scope` that are among `ids`, at the same indexes, with the wires between them.
pub fn subgraph(scope: &Scope, ids: &FxHashSet<ElementId>) -> Scope {
    let kept = |_, block: &Block| ids.contains(&block.tag.id).then(|| block.clone());
    Scope { graph: scope.graph.filter_map(kept, |_, wire| Some(wire.clone())), ..Scope::default() }
}

/// The placements of all that is in `content`.
pub fn placements_of(content: &Scope, layout: &Layout) -> Vec<(ElementId, Placement)> {
    let blocks = content.graph.node_weights().flat_map(|block| ids_within(Element::Block(block)));
    let ids = blocks.chain(content.graph.edge_weights().map(|wire| wire.tag.id));
    ids.filter_map(|id| Some((id, layout.placements.get(&id)?.clone()))).collect()
}

/// Copies the selected blocks of one scope, or the selected states of one automaton, with all that they hold.
pub fn copy(model: &Model, ids: &[ElementId]) -> Option<Clip> {
    let mut ids: FxHashSet<_> = ids.iter().copied().collect();
    let first = first_selected(model.all_units(), &ids)?;
    let (block, holds_states) = (first.block_site().ok()?, matches!(first.element, Element::State(_)));
    let owner = block.owner().ok()?;
    let selected = if holds_states {
        std::mem::replace(&mut ids, [block.id()].into_iter().collect())
    } else {
        FxHashSet::default()
    };
    let mut content = subgraph(owner.scope().ok()?, &ids);
    for block in content.graph.node_weights_mut() {
        if let (BlockKind::Automaton(automaton), true) = (&mut block.kind, holds_states) {
            automaton.graph.retain_nodes(
                |graph, at| !matches!(&graph[at], Vertex::State(state) if !selected.contains(&state.tag.id)),
            );
            automaton.returns = ast::Returns::default();
            tidy_automaton(automaton, true);
        }
    }
    let catalog = Catalog::new(model);
    let text = clip_text(&content, &owner, &catalog);
    let globals = add_declarations(&mut content, &owner, &catalog);
    let placements = placements_of(&content, &owner.operator().ok()?.layout);
    Some(Clip { text, content: Box::new(content), holds_states, placements, globals })
}

fn clip_text(content: &Scope, owner: &Site<'_>, catalog: &Catalog) -> String {
    let mut text = convert::scope_to_core(content);
    let ports: Vec<_> = owner
        .visible()
        .into_iter()
        .filter_map(|(_, element)| match element {
            Element::Variable(variable) => Some(&variable.item),
            _ => None,
        })
        .collect();
    convert::fold_wires(&mut text, &ports, &[], catalog, owner.package());
    text.notes.extend(notes_as_comments(content));
    if text.locals.is_empty() && text.notes.is_empty() { syntax::print(&text.statements) } else { syntax::print(&text) }
}

/// Declares in `content` the variables and signals that it takes from around it, and gives the globals that it names.
fn add_declarations(content: &mut Scope, owner: &Site<'_>, catalog: &Catalog) -> FxHashMap<Name, Name> {
    let mut visible: FxHashMap<_, _> = owner.visible().into_iter().collect();
    let mut used = Vec::new();
    mentions::in_scope(content, owner.globals(catalog), &mut |mention| {
        if mention.local().is_none() && !matches!(mention.role, Role::Global | Role::Label) {
            used.extend(visible.remove(&mention.name));
        }
        None
    });
    for element in used {
        match element {
            Element::Signal(signal) => content.signals.push(signal.clone()),
            Element::Variable(variable) if !variable.item.is_wire => {
                let item = ast::Variable { is_hidden: false, ..variable.item.clone() };
                content.locals.push(Tagged::new(variable.tag.id, item));
            }
            _ => {}
        }
    }
    let mut globals = FxHashMap::default();
    mentions::in_scope(content, owner.globals(catalog), &mut |mention| {
        let global = mention.may_be_global().then(|| catalog.resolve(owner.package(), mention.name))??;
        globals.insert(mention.name, global.path);
        None
    });
    globals
}

/// Makes a scope and all in it new elements.
struct Renewal<'a> {
    ids: &'a mut IdSource,
    renewed: FxHashMap<ElementId, ElementId>,
}

impl Renewal<'_> {
    fn tag(&mut self, tag: &mut Tag) {
        let old = std::mem::replace(tag, Tag::new(self.ids.fresh()));
        self.renewed.insert(old.id, tag.id);
    }

    /// Leaves the scopes inside to the caller.
    fn scope(&mut self, scope: &mut Scope) {
        scope.signals.iter_mut().for_each(|signal| self.tag(&mut signal.tag));
        scope.locals.iter_mut().for_each(|local| self.tag(&mut local.tag));
        scope.graph.edge_weights_mut().for_each(|wire| self.tag(&mut wire.tag));
        scope.graph.node_weights_mut().for_each(|block| self.block(block));
        for page in &mut scope.diagrams {
            self.tag(&mut page.tag);
            if let DiagramKind::Text { blocks } = &mut page.kind {
                *blocks = blocks.iter().filter_map(|block| self.renewed.get(block).copied()).collect();
            }
        }
    }

    fn block(&mut self, block: &mut Block) {
        self.tag(&mut block.tag);
        block.for_each_expr_mut(&mut |value| value.drop_instances(|_| true));
        match &mut block.kind {
            BlockKind::Equation(equation) => {
                for output in &mut equation.outputs {
                    if let Output::Wire(Some(variable)) = output {
                        self.tag(&mut variable.tag);
                    }
                }
            }
            BlockKind::Automaton(automaton) => {
                for vertex in automaton.graph.node_weights_mut() {
                    if let Vertex::State(state) = vertex {
                        self.tag(&mut state.tag);
                    }
                }
                for transition in automaton.graph.edge_weights_mut() {
                    self.tag(&mut transition.tag);
                    transition.actions.iter_mut().for_each(|actions| self.tag(&mut actions.tag));
                }
            }
            BlockKind::IfBlock(block) => self.decision(&mut block.decision),
            BlockKind::WhenBlock(block) => {
                for case in &mut block.cases {
                    self.tag(&mut case.tag);
                    self.tag(&mut case.action.tag);
                }
            }
            BlockKind::Emission { .. } | BlockKind::Assertion(_) | BlockKind::Note(_) => {}
        }
    }

    fn decision(&mut self, decision: &mut Decision) {
        self.tag(&mut decision.tag);
        for branch in [&mut decision.then, &mut decision.otherwise] {
            match branch {
                Branch::Action(action) => self.tag(&mut action.tag),
                Branch::Decision(inner) => self.decision(inner),
            }
        }
    }
}

impl Editor<'_> {
    pub(super) fn paste(
        &mut self,
        owner: ElementId,
        diagram: ElementId,
        automaton: Option<ElementId>,
        clip: Clip,
    ) -> Created {
        let automaton = automaton.filter(|_| clip.holds_states).map(|id| self.site(id)?.block_site()).transpose()?;
        let owner = automaton.as_ref().map_or_else(|| self.site(owner), Site::owner)?;
        let (mut content, catalog) = (*clip.content, self.catalog());
        mentions::in_scope(&mut content, owner.globals(catalog), &mut |mention| {
            let path = clip.globals.get(&mention.name).filter(|_| mention.may_be_global())?;
            global_spelling(catalog, owner.package(), mention, *path)
        });
        let mut renewal = Renewal { ids: self.ids, renewed: FxHashMap::default() };
        content.visit_mut(owner.id(), &mut |_, scope| renewal.scope(scope));
        let renewed = renewal.renewed;
        let placements = clip.placements.into_iter().filter_map(|(id, placement)| {
            let diagram = renewed.get(&placement.diagram).copied().unwrap_or(diagram);
            Some((*renewed.get(&id)?, Placement { diagram, ..placement }))
        });
        self.layout_mut(&owner)?.placements.extend(placements);
        let Some(automaton) = automaton else { return self.adopt(&owner, content) };
        let holder = content.graph.node_indices().next().and_then(|index| content.graph.remove_node(index));
        self.adopt(&owner, content)?;
        match holder.map(|block| block.kind) {
            Some(BlockKind::Automaton(states)) => self.add_states(&automaton, &states),
            _ => Ok(Vec::new()),
        }
    }

    fn add_states(&mut self, site: &Site<'_>, new: &Automaton) -> Outcome<Vec<ElementId>> {
        self.infer_returns_around(site)?;
        let automaton = self.automaton_mut(site)?;
        let has_initial = automaton.states().any(|(_, state)| state.is_initial);
        let mut indexes = FxHashMap::default();
        for index in new.graph.node_indices() {
            let mut vertex = new.graph[index].clone();
            if let Vertex::State(state) = &mut vertex {
                state.name = free_name(state.name, |name| automaton.states().any(|(_, other)| other.name == name));
                state.is_initial &= !has_initial;
            }
            indexes.insert(index, automaton.graph.add_node(vertex));
        }
        for edge in new.graph.edge_references() {
            automaton.graph.add_edge(indexes[&edge.source()], indexes[&edge.target()], edge.weight().clone());
        }
        Ok(new.states().map(|(_, state)| state.tag.id).collect())
    }
}
