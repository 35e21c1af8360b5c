//! Finds elements by id.

use rustc_hash::FxHashMap;
use syncline_model::ElementId;
use syncline_model::ast::{Callee, ExprKind};
use syncline_model::graph::{
    Block, BlockKind, Declaration, Definition, Display, Element, Geometry, Model, Operator, Vertex,
};

pub fn declaration(model: &Model, id: ElementId) -> Option<&Declaration> {
    let mut found = None;
    for unit in model.all_units() {
        unit.for_each_declaration(&mut |_, declaration| {
            if declaration.tag().id == id {
                found = Some(declaration);
            }
        });
    }
    found
}

pub fn inside(definition: &Definition, id: ElementId) -> Option<Element<'_>> {
    let mut found = None;
    definition.for_each_element(&mut |element, _| {
        if element.tag().id == id {
            found = Some(element);
        }
    });
    found
}

/// An element of `operator`, or else a declaration.
pub fn element(model: &Model, operator: Option<ElementId>, id: ElementId) -> Option<Element<'_>> {
    let inner = operator.and_then(|operator| inside(&model.operator(operator)?.operator.definition, id));
    inner.or_else(|| declaration(model, id).map(Element::Declaration))
}

/// What a block calls, if it is a call.
pub fn callee(block: &Block) -> Option<&Callee> {
    match &block.equation()?.value.kind {
        ExprKind::Call { callee, .. } => Some(callee),
        _ => None,
    }
}

/// Where the content of a state or an action is shown.
pub fn display(operator: &Operator, id: ElementId) -> Option<Display> {
    match operator.layout.placements.get(&id)?.geometry {
        Geometry::Container { display, .. } => Some(display),
        _ => None,
    }
}

/// `id`, then the elements that hold it, out to the operator.
pub fn holders(definition: &Definition, id: ElementId) -> Vec<ElementId> {
    let mut holder_of = FxHashMap::default();
    definition.for_each_element(&mut |element, holder| {
        holder_of.insert(element.tag().id, holder);
    });
    std::iter::successors(Some(id), |inner| holder_of.remove(inner)).collect()
}

/// A transition and its ends. A fork goes by the id of the transition that leads into it.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub transition: ElementId,
    pub automaton: ElementId,
    pub from: Option<ElementId>,
    pub to: Option<ElementId>,
}

impl Link {
    pub fn ends_in_fork(&self) -> bool {
        self.to == Some(self.transition)
    }
}

pub fn links(definition: &Definition) -> Vec<Link> {
    let mut links = Vec::new();
    definition.for_each_element(&mut |element, _| {
        let Element::Block(Block { tag, kind: BlockKind::Automaton(automaton), .. }) = element else { return };
        let graph = &automaton.graph;
        let edges = graph.edge_indices().filter_map(|edge| Some((graph[edge].tag.id, graph.edge_endpoints(edge)?)));
        let edges: Vec<_> = edges.collect();
        let into: FxHashMap<_, _> = edges.iter().map(|&(transition, (_, to))| (to, transition)).collect();
        let end = |vertex| match &graph[vertex] {
            Vertex::State(state) => Some(state.tag.id),
            Vertex::Fork => into.get(&vertex).copied(),
            Vertex::Nowhere(_) => None,
        };
        let link = |&(transition, (from, to)): &_| Link { transition, automaton: tag.id, from: end(from), to: end(to) };
        links.extend(edges.iter().map(link));
    });
    links
}
