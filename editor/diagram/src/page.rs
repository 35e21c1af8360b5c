//! The pages of an operator: its own, and those of the states and actions in it.

use rustc_hash::FxHashMap;
use syncline_model::ElementId;
use syncline_model::graph::{BlockKind, Body, Definition, Diagram, DiagramKind, Scope};
use syncline_model::syntax::display;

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

impl Page {
    /// The way to it from the operator, whose path is `operator`.
    pub fn title(&self, operator: &str) -> String {
        let steps = [operator].into_iter().chain(self.trail.iter().map(|crumb| crumb.name.as_str()));
        steps.chain([self.name.as_str()]).collect::<Vec<_>>().join(" / ")
    }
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
        for (element, name, inner) in boxed_scopes(&block.kind) {
            trail.push(Crumb { element, name });
            collect(inner, element, trail, pages);
            trail.pop();
        }
        trail.pop();
    }
}

/// The states or the branches of a block, each with its name and its scope.
pub(crate) fn boxed_scopes(kind: &BlockKind) -> Vec<(ElementId, String, &Scope)> {
    match kind {
        BlockKind::Automaton(automaton) => {
            automaton.states().map(|(_, state)| (state.tag.id, state.name.to_string(), &state.scope)).collect()
        }
        BlockKind::IfBlock(block) => {
            let actions = block.decision.actions().into_iter().zip(1..);
            actions.map(|(action, number)| (action.tag.id, format!("branch {number}"), &action.scope)).collect()
        }
        BlockKind::WhenBlock(block) => {
            block.cases.iter().map(|case| (case.action.tag.id, display(&case.pattern), &case.action.scope)).collect()
        }
        _ => Vec::new(),
    }
}

/// A page, with its scope and the owner of that.
pub(crate) type PageInScope<'a> = (ElementId, &'a Scope, &'a Diagram);

/// What [`scope_of_page`] gives for each page, in one walk.
pub(crate) fn scopes_of_pages(definition: &Definition) -> FxHashMap<ElementId, PageInScope<'_>> {
    fn gather<'a>(owner: ElementId, scope: &'a Scope, found: &mut FxHashMap<ElementId, PageInScope<'a>>) {
        scope.diagrams.iter().for_each(|page| _ = found.entry(page.tag.id).or_insert((owner, scope, page)));
        let inner = scope.graph.node_weights().flat_map(|block| boxed_scopes(&block.kind));
        inner.for_each(|(owner, _, scope)| gather(owner, scope, found));
    }
    let mut found = FxHashMap::default();
    definition.graph().into_iter().for_each(|body| gather(definition.tag.id, body, &mut found));
    found
}

pub(crate) fn scope_of_page(definition: &Definition, diagram: ElementId) -> Option<PageInScope<'_>> {
    fn search(owner: ElementId, scope: &Scope, diagram: ElementId) -> Option<PageInScope<'_>> {
        let own = scope.diagrams.iter().find(|page| page.tag.id == diagram).map(|page| (owner, scope, page));
        let mut inner = scope.graph.node_weights().flat_map(|block| boxed_scopes(&block.kind));
        own.or_else(|| inner.find_map(|(owner, _, scope)| search(owner, scope, diagram)))
    }
    search(definition.tag.id, definition.graph()?, diagram)
}
