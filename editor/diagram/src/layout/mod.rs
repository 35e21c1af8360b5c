//! Automatic layout.
//!
//! Boxes are sized from the inside out: [`blocks`] arranges the content of a scope, and [`control`] puts states and
//! branches around theirs. [`plan`] decides what goes on which page. [`flow`] and [`chart`] do the geometry.

mod blocks;
mod chart;
mod control;
mod flow;
mod layered;
mod plan;
mod wired;

use std::sync::Arc;

use petgraph::stable_graph::NodeIndex;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use syncline_model::ElementId;
use syncline_model::graph::{Catalog, Element, Geometry, Model, Operator};

use crate::draft::{Draft, outline, translate};
use crate::gesture::settle;
use crate::page::boxed_scopes;
use crate::{Bounds, Context, Placements, Pos, pages, pos, reroute};
use plan::Planner;

/// The size of a state with nothing in it.
pub const STATE_SIZE: Pos = pos(112.0, 48.0);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relayout {
    /// Keeps stored geometry, and places only what has none.
    Missing,
    /// Ignores stored positions. Blocks stay on their pages.
    All,
}

/// Elements placed in a box whose corner is the origin.
#[derive(Default)]
struct Arrangement {
    size: Pos,
    parts: Vec<(ElementId, Geometry)>,
}

impl Arrangement {
    /// Takes in `other`, with its corner at `corner`.
    fn include(&mut self, mut other: Self, corner: Pos) {
        other.parts.iter_mut().for_each(|(_, geometry)| translate(geometry, corner.into()));
        self.parts.append(&mut other.parts);
        self.size = pos(self.size.x.max(corner.x + other.size.x), self.size.y.max(corner.y + other.size.y));
    }

    fn at(self, corner: Pos) -> Vec<(ElementId, Geometry)> {
        let mut placed = Self::default();
        placed.include(self, corner);
        placed.parts
    }
}

/// How awkward a box of `size` is: by the screen that it needs, and by its area.
fn bulk(size: Pos) -> f32 {
    size.y.max(size.x / 1.6) + (size.x * size.y).sqrt() / 2.0
}

/// Lays out a drawn operator, and gives it the pages that this needs. If there is nothing to do, it stays shared.
pub fn lay_out(context: Context, operator: &mut Operator, extent: Relayout) {
    let Some(body) = operator.definition.graph() else { return };
    let mut planner = Planner::new(context, &operator.layout, Some(extent));
    planner.operator(operator.definition.tag.id, body);
    let Planner { placed, new_pages, .. } = planner;
    if !new_pages.is_empty() {
        let mut new_pages: FxHashMap<_, _> = new_pages.into_iter().collect();
        let definition = Arc::make_mut(&mut operator.definition);
        let id = definition.tag.id;
        if let Some(body) = definition.graph_mut() {
            body.visit_mut(id, &mut |owner, scope| scope.diagrams.extend(new_pages.remove(&owner)));
        }
    }
    let place = |operator: &mut Operator, placements: Placements| {
        if !placements.is_empty() {
            Arc::make_mut(&mut operator.layout).placements.extend(placements);
        }
    };
    place(operator, placed);
    let mut lacks_lines = false;
    operator.definition.for_each_element(&mut |element, _| {
        lacks_lines |= matches!(element, Element::Wire(_) | Element::Transition { .. })
            && !operator.layout.placements.contains_key(&element.tag().id);
    });
    for page in pages(&operator.definition).into_iter().filter(|page| lacks_lines && !page.is_text) {
        place(operator, reroute(context, operator, page.diagram, &[]));
    }
}

/// Lays out the model's own drawn operators.
pub fn lay_out_model(model: &mut Model, extent: Relayout) {
    let catalog = Catalog::new(model);
    let operators = model.operators_mut().into_par_iter();
    operators.for_each(|(package, operator)| lay_out(Context::new(&catalog, package), operator, extent));
}

/// Lays out the blocks among `elements`, placed or not, with all that is drawn in them. They go to `corner`, or else
/// stay about where they were. A state or a branch stands for its whole automaton or block.
pub fn tidy(
    context: Context,
    operator: &Operator,
    diagram: ElementId,
    elements: &[ElementId],
    corner: Option<Pos>,
) -> Placements {
    let chosen: FxHashSet<ElementId> = elements.iter().copied().collect();
    let mut draft = Draft::new(&operator.layout, diagram);
    let mut planner = Planner::new(context, &operator.layout, None);
    for (owner, scope) in draft.scopes(operator) {
        let is_chosen = |&index: &NodeIndex| {
            let block = &scope.graph[index];
            chosen.contains(&block.tag.id) || boxed_scopes(&block.kind).iter().any(|inner| chosen.contains(&inner.0))
        };
        let members: Vec<NodeIndex> = scope.graph.node_indices().filter(is_chosen).collect();
        if members.is_empty() || draft.is_changed(owner) {
            continue;
        }
        let arrangement = planner.blocks(scope, &members);
        let ids: FxHashSet<ElementId> = members.iter().map(|&index| scope.graph[index].tag.id).collect();
        let were = ids.iter().filter_map(|&id| draft.before(id)).map(outline).reduce(Bounds::union);
        let are = arrangement
            .parts
            .iter()
            .filter(|part| ids.contains(&part.0))
            .map(|part| outline(&part.1))
            .reduce(Bounds::union);
        let inside = draft.get(owner).map_or(Pos::default(), |geometry| outline(geometry).min) + control::STATE_PADDING;
        let corner = corner.or(were.zip(are).map(|(were, are)| were.min - are.min)).unwrap_or(inside);
        arrangement.at(corner).into_iter().for_each(|(element, geometry)| draft.set(element, geometry));
    }
    settle(context, operator, draft, &FxHashSet::default())
}
