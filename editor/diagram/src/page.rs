//! The pages of an operator: its own, and those of the states and actions in it.

use syncline_model::ElementId;
use syncline_model::graph::{BlockKind, Body, Branch, Decision, Definition, DiagramKind, Scope, Vertex};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Page {
    pub diagram: ElementId,
    pub name: String,
    pub is_text: bool,
    /// The operator, state or action whose scope it shows.
    pub owner: ElementId,
    /// The frames, states and actions between the operator and the page, outermost first.
    pub trail: Vec<Crumb>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Crumb {
    pub element: ElementId,
    pub name: String,
}

/// The operator's own pages come first. A textual or an imported operator has none.
pub fn pages(definition: &Definition) -> Vec<Page> {
    let mut pages = Vec::new();
    if let Body::Graph(scope) = &definition.body {
        collect(scope, definition.tag.id, &mut Vec::new(), &mut pages);
    }
    pages
}

fn collect(scope: &Scope, owner: ElementId, trail: &mut Vec<Crumb>, pages: &mut Vec<Page>) {
    pages.extend(scope.diagrams.iter().map(|diagram| Page {
        diagram: diagram.tag.id,
        name: diagram.name.clone(),
        is_text: matches!(diagram.kind, DiagramKind::Text { .. }),
        owner,
        trail: trail.clone(),
    }));
    for block in scope.graph.node_weights() {
        let (name, unnamed) = match &block.kind {
            BlockKind::Automaton(automaton) => (automaton.name, "automaton"),
            BlockKind::IfBlock(block) => (block.name, "if"),
            BlockKind::WhenBlock(block) => (block.name, "when"),
            _ => continue,
        };
        trail.push(Crumb { element: block.tag.id, name: name.map_or(unnamed, |name| name.as_str()).to_owned() });
        for (index, (element, inner)) in inner_scopes(&block.kind).into_iter().enumerate() {
            trail.push(Crumb { element, name: scope_name(&block.kind, element, index) });
            collect(inner, element, trail, pages);
            trail.pop();
        }
        trail.pop();
    }
}

fn scope_name(kind: &BlockKind, element: ElementId, index: usize) -> String {
    let state = |vertex: &Vertex| match vertex {
        Vertex::State(state) if state.tag.id == element => Some(state.name.to_string()),
        _ => None,
    };
    let name = match kind {
        BlockKind::Automaton(automaton) => automaton.graph.node_weights().find_map(state),
        _ => None,
    };
    name.unwrap_or_else(|| format!("branch {}", index + 1))
}

/// The states or the branches of a block, each with its scope.
pub(crate) fn inner_scopes(kind: &BlockKind) -> Vec<(ElementId, &Scope)> {
    fn branches<'a>(decision: &'a Decision, found: &mut Vec<(ElementId, &'a Scope)>) {
        for branch in [&decision.then, &decision.otherwise] {
            match branch {
                Branch::Action(action) => found.push((action.tag.id, &action.scope)),
                Branch::Decision(decision) => branches(decision, found),
            }
        }
    }
    let mut found = Vec::new();
    match kind {
        BlockKind::Automaton(automaton) => {
            found.extend(automaton.graph.node_weights().filter_map(|vertex| match vertex {
                Vertex::State(state) => Some((state.tag.id, &state.scope)),
                _ => None,
            }));
        }
        BlockKind::IfBlock(block) => branches(&block.decision, &mut found),
        BlockKind::WhenBlock(block) => {
            found.extend(block.cases.iter().map(|case| (case.action.tag.id, &case.action.scope)))
        }
        _ => {}
    }
    found
}
