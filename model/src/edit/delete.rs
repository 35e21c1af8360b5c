//! Removing elements of any kind, in one pass over each operator that holds some.

use rustc_hash::FxHashSet;

use super::control::tidy_automaton;
use super::site::{Site, infer_returns, top_levels};
use super::{Editor, Outcome, refuse};
use crate::ElementId;
use crate::graph::*;

type Doomed = FxHashSet<ElementId>;

impl Editor<'_> {
    pub(super) fn delete(&mut self, ids: &[ElementId]) -> Outcome {
        let mut doomed: Doomed = ids.iter().copied().collect();
        let is_listed = |element: Element<'_>| doomed.contains(&element.tag().id);
        if let (None, Some(&id)) = (Site::first(self.before.units.iter(), &is_listed), ids.first()) {
            return if Site::find(self.before, id).is_some() { self.site(id).map(drop) } else { Ok(()) };
        }
        for entry in self.before.operators() {
            let (definition, mut holds_some) = (&entry.operator.definition, false);
            definition.for_each_element(&mut |element, _| holds_some |= doomed.contains(&element.tag().id));
            if holds_some && !doomed.contains(&definition.tag.id) {
                let site = self.site(definition.tag.id)?;
                self.add_content_of_pages(&site, &mut doomed)?;
                self.delete_in_operator(&site, &doomed)?;
            }
        }
        top_levels(&mut self.model).for_each(|declarations| delete_declarations(declarations, &doomed));
        self.forget_deleted_root();
        Ok(())
    }

    fn add_content_of_pages(&mut self, site: &Site<'_>, doomed: &mut Doomed) -> Outcome {
        let operator = site.operator()?;
        let Some(body) = operator.definition.graph() else { return Ok(()) };
        let mut emptied = Vec::new();
        body.visit(site.id(), &mut |owner, scope| {
            let (gone, kept): (Vec<_>, Vec<_>) = scope.diagrams.iter().partition(|page| doomed.contains(&page.tag.id));
            emptied.extend((kept.is_empty() && !gone.is_empty()).then_some(owner));
            for page in gone {
                match &page.kind {
                    DiagramKind::Text { blocks } => doomed.extend(blocks),
                    DiagramKind::Drawing => {
                        let is_on_page = |id: &ElementId| {
                            operator.layout.placements.get(id).is_some_and(|it| it.diagram == page.tag.id)
                        };
                        doomed.extend(scope.graph.node_weights().map(|block| block.tag.id).filter(is_on_page));
                    }
                }
            }
        });
        for owner in emptied {
            if owner == site.id() {
                return refuse("an operator keeps at least one page");
            }
            if let Some(Placement { geometry: Geometry::Container { display, .. }, .. }) =
                self.layout_mut(site)?.placements.get_mut(&owner)
            {
                *display = Display::Embedded;
            }
        }
        Ok(())
    }

    fn delete_in_operator(&mut self, site: &Site<'_>, doomed: &Doomed) -> Outcome {
        let count = |definition: &Definition| {
            let mut count = 0_usize;
            definition.for_each_element(&mut |_, _| count += 1);
            count
        };
        let old = &self.operator_mut(site)?.definition;
        let mut new = Definition::clone(old);
        new.sizes.retain(|size| !doomed.contains(&size.tag.id));
        new.inputs.retain(|input| !doomed.contains(&input.tag.id));
        new.outputs.retain(|output| !doomed.contains(&output.tag.id));
        new.graph_mut()
            .into_iter()
            .for_each(|body| body.visit_mut(site.id(), &mut |_, scope| delete_in_scope(scope, doomed)));
        if count(&new) == count(old) {
            return Ok(());
        }
        self.operator_mut(site)?.definition = new.into();
        self.follow_ports(site)
    }

    fn forget_deleted_root(&mut self) {
        let root = self.model.settings.root;
        if root.is_some_and(|root| self.before.operator_at(&root).is_some() && self.model.operator_at(&root).is_none())
        {
            self.model.settings.root = None;
        }
    }
}

fn delete_declarations(declarations: &mut Vec<Declaration>, doomed: &Doomed) {
    declarations.retain(|declaration| !doomed.contains(&declaration.tag().id));
    for declaration in declarations {
        if let Declaration::Package(package) = declaration {
            delete_declarations(&mut package.declarations, doomed);
        }
    }
}

fn delete_in_scope(scope: &mut Scope, doomed: &Doomed) {
    scope.signals.retain(|signal| !doomed.contains(&signal.tag.id));
    scope.locals.retain(|local| !doomed.contains(&local.tag.id));
    scope.diagrams.retain(|page| !doomed.contains(&page.tag.id));
    scope.graph.retain_nodes(|graph, block| !doomed.contains(&graph[block].tag.id));
    scope.graph.retain_edges(|graph, wire| !doomed.contains(&graph[wire].tag.id));
    for block in scope.graph.node_weights_mut() {
        let mut holds_some = false;
        Element::Block(block).visit(&mut |element, _| holds_some |= doomed.contains(&element.tag().id));
        if !holds_some {
            continue;
        }
        infer_returns(block);
        match &mut block.kind {
            BlockKind::Automaton(automaton) => delete_in_automaton(automaton, doomed),
            BlockKind::IfBlock(block) => delete_decisions(&mut block.decision, doomed),
            BlockKind::WhenBlock(block) if !block.cases.iter().all(|case| doomed.contains(&case.tag.id)) => {
                block.cases.retain(|case| !doomed.contains(&case.tag.id));
            }
            _ => {}
        }
    }
}

fn delete_in_automaton(automaton: &mut Automaton, doomed: &Doomed) {
    let had_initial = automaton.states().any(|(_, state)| state.is_initial);
    let graph = &mut automaton.graph;
    let size = (graph.node_count(), graph.edge_count());
    graph.retain_nodes(
        |graph, vertex| !matches!(&graph[vertex], Vertex::State(state) if doomed.contains(&state.tag.id)),
    );
    graph.retain_edges(|graph, transition| !doomed.contains(&graph[transition].tag.id));
    if size != (graph.node_count(), graph.edge_count()) {
        tidy_automaton(automaton, had_initial);
    }
}

/// A decision gives way to its `else`. The first one stays if that would leave the block with none.
fn delete_decisions(decision: &mut Decision, doomed: &Doomed) {
    for branch in [&mut decision.then, &mut decision.otherwise] {
        if let Branch::Decision(inner) = branch {
            delete_decisions(inner, doomed);
            if doomed.contains(&inner.tag.id) {
                *branch = inner.otherwise.clone();
            }
        }
    }
    if let (true, Branch::Decision(next)) = (doomed.contains(&decision.tag.id), &decision.otherwise) {
        *decision = Decision::clone(next);
    }
}
