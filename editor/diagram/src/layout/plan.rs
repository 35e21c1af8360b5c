//! Decides which blocks need a place, and on which page.

use petgraph::stable_graph::NodeIndex;
use rustc_hash::{FxHashMap, FxHashSet};
use syncline_model::graph::{
    Block, BlockKind, Diagram, DiagramKind, Display, Element, Geometry, Layout, Placement, Scope, Tag, Vertex,
};
use syncline_model::{ElementId, IdSource};

use super::control::STATE_PADDING;
use super::{Arrangement, Relayout};
use crate::draft::outline;
use crate::page::boxed_scopes;
use crate::scene::listing;
use crate::{Bounds, Context, Placements, Pos, font, on_grid, pos, print, typeset};

const PAGE_MARGIN: Pos = pos(24.0, 24.0);
/// A state or a branch with more blocks than this, at any depth, gets a page of its own.
const MOST_EMBEDDED: usize = 60;
const TEXT_COLUMNS: usize = 72;

pub(super) struct Planner<'a> {
    pub context: Context<'a>,
    old: &'a Layout,
    /// `None` to touch no page but the one at hand, and make none.
    extent: Option<Relayout>,
    pub placed: Placements,
    /// Each with the owner of its scope.
    pub new_pages: Vec<(ElementId, Diagram)>,
}

impl<'a> Planner<'a> {
    pub fn new(context: Context<'a>, old: &'a Layout, extent: Option<Relayout>) -> Self {
        Self { context, old, extent, placed: Vec::new(), new_pages: Vec::new() }
    }

    pub fn operator(&mut self, id: ElementId, body: &Scope) {
        let loose = self.off_own_pages(body);
        if body.diagrams.is_empty() && loose.is_empty() {
            self.new_page(id, body);
        }
        self.own_pages(id, body, loose);
    }

    /// The content of a state or an action whose box is being made.
    pub fn content(&mut self, owner: ElementId, scope: &Scope) -> (Arrangement, Display) {
        let loose = self.off_own_pages(scope);
        let display = match self.old.placements.get(&owner).map(|placement| &placement.geometry) {
            Some(&Geometry::Container { display, .. }) => display,
            _ if !scope.diagrams.is_empty() => Display::Split,
            _ if self.extent.is_some() && exceeds(scope, &mut { MOST_EMBEDDED }) => Display::Split,
            _ => Display::Embedded,
        };
        let arrangement = match display {
            Display::Embedded => self.blocks(scope, &loose),
            Display::Split => Arrangement::default(),
            Display::Text => {
                let lines = typeset::wrap(&print::scope(self.context, scope), TEXT_COLUMNS);
                Arrangement { size: typeset::extent(&lines, font::NORMAL) + listing::PADDING * 2.0, parts: Vec::new() }
            }
        };
        self.own_pages(owner, scope, if display == Display::Split { loose } else { Vec::new() });
        (arrangement, display)
    }

    /// The blocks that none of the scope's own pages shows.
    fn off_own_pages(&self, scope: &Scope) -> Vec<NodeIndex> {
        let mut shown = FxHashSet::default();
        for page in &scope.diagrams {
            match &page.kind {
                DiagramKind::Drawing => shown.extend([page.tag.id]),
                DiagramKind::Text { blocks } => shown.extend(blocks),
            }
        }
        let is_shown = |block: &Block| {
            shown.contains(&block.tag.id) || self.page_of(block).is_some_and(|page| shown.contains(&page))
        };
        scope.graph.node_indices().filter(|&index| !is_shown(&scope.graph[index])).collect()
    }

    fn page_of(&self, block: &Block) -> Option<ElementId> {
        let placement = self.old.placements.get(&block.tag.id)?;
        let fits = match block.kind {
            BlockKind::Automaton(_) | BlockKind::IfBlock(_) => matches!(placement.geometry, Geometry::Frame { .. }),
            BlockKind::WhenBlock(_) => matches!(placement.geometry, Geometry::WhenFrame { .. }),
            _ => matches!(placement.geometry, Geometry::Block { .. }),
        };
        fits.then_some(placement.diagram)
    }

    /// Lays out the drawings of a scope. `loose` blocks join the first.
    fn own_pages(&mut self, owner: ElementId, scope: &Scope, mut loose: Vec<NodeIndex>) {
        let Some(extent) = self.extent else { return };
        let drawings = scope.diagrams.iter().filter(|page| matches!(page.kind, DiagramKind::Drawing));
        let mut pages: Vec<ElementId> = drawings.map(|page| page.tag.id).collect();
        if pages.is_empty() && !loose.is_empty() {
            pages.push(self.new_page(owner, scope));
        }
        if pages.is_empty() {
            return;
        }
        let mut contents: FxHashMap<ElementId, (Vec<NodeIndex>, Vec<ElementId>)> = FxHashMap::default();
        for index in scope.graph.node_indices() {
            if let Some(page) = self.page_of(&scope.graph[index]) {
                contents.entry(page).or_default().0.push(index);
            }
        }
        for wire in wire_ids(scope) {
            if let Some(placement) = self.old.placements.get(&wire) {
                contents.entry(placement.diagram).or_default().1.push(wire);
            }
        }
        for page in pages {
            let (mut members, wires) = contents.remove(&page).unwrap_or_default();
            let mut corner = PAGE_MARGIN;
            if extent == Relayout::Missing {
                let taken;
                (members, taken) = self.keep(scope, members, wires.into_iter(), page);
                corner = taken.map_or(corner, |taken| pos(on_grid(taken.min.x), on_grid(taken.max.y + 64.0)));
            }
            members.append(&mut loose);
            if !members.is_empty() {
                let arrangement = self.blocks(scope, &members);
                self.put(arrangement, corner, page);
            }
        }
    }

    fn new_page(&mut self, owner: ElementId, scope: &Scope) -> ElementId {
        let mut ids = IdSource::seeded(&format!("page of {owner}"));
        let taken: Vec<ElementId> = scope.diagrams.iter().map(|page| page.tag.id).collect();
        let id = std::iter::repeat_with(|| ids.fresh()).find(|id| !taken.contains(id)).unwrap_or(owner);
        let name = format!("Diagram{}", scope.diagrams.len() + 1);
        self.new_pages
            .push((owner, Diagram { tag: Tag::new(id), name, kind: DiagramKind::Drawing, notes: Vec::new() }));
        id
    }

    fn put(&mut self, arrangement: Arrangement, corner: Pos, diagram: ElementId) {
        self.placed.extend(
            arrangement.at(corner).into_iter().map(|(element, geometry)| (element, Placement { diagram, geometry })),
        );
    }

    /// Leaves `members` where they are, and sees to what is inside them. Returns those that must be laid out after all,
    /// since some of their parts have no place, and the room that the others and the page's `wires` take.
    fn keep(
        &mut self,
        scope: &Scope,
        members: Vec<NodeIndex>,
        wires: impl Iterator<Item = ElementId>,
        page: ElementId,
    ) -> (Vec<NodeIndex>, Option<Bounds>) {
        let (whole, broken): (Vec<_>, Vec<_>) =
            members.into_iter().partition(|&index| self.is_whole(Element::Block(&scope.graph[index]), page));
        let on_page = |id: ElementId| self.old.placements.get(&id).filter(|placement| placement.diagram == page);
        let ids = whole.iter().map(|&index| scope.graph[index].tag.id).chain(wires);
        let taken = ids
            .filter_map(on_page)
            .map(|placement| outline(&placement.geometry))
            .filter(|bounds| !bounds.is_empty())
            .reduce(Bounds::union);
        for (owner, _, inner) in whole.iter().flat_map(|&index| boxed_scopes(&scope.graph[index].kind)) {
            if let Some(&Placement { geometry: Geometry::Container { bounds, display }, .. }) =
                self.old.placements.get(&owner)
            {
                self.keep_content(owner, inner, bounds.into(), display, page);
            }
        }
        (broken, taken)
    }

    /// Whether the states, branches, marks and forks of a block all have a place.
    fn is_whole(&self, element: Element, page: ElementId) -> bool {
        let placement = self.old.placements.get(&element.tag().id).filter(|placement| placement.diagram == page);
        let geometry = placement.map(|placement| &placement.geometry);
        let mut is_whole = match element {
            Element::State(_) | Element::Action(_) => return matches!(geometry, Some(Geometry::Container { .. })),
            Element::Transition { to, .. } => return geometry.is_some() || matches!(to, Vertex::State(_)),
            Element::Decision(_) | Element::Case(_) => matches!(geometry, Some(Geometry::Mark { .. })),
            _ => true,
        };
        element.for_each_child(&mut |child| is_whole = is_whole && self.is_whole(child, page));
        is_whole
    }

    /// Blocks with no place go under the others if the box has room for them, and otherwise on a page of the scope.
    fn keep_content(&mut self, owner: ElementId, scope: &Scope, bounds: Bounds, display: Display, page: ElementId) {
        let mut loose = if display == Display::Text { Vec::new() } else { self.off_own_pages(scope) };
        if display == Display::Embedded {
            let placed = loose.extract_if(.., |index| self.page_of(&scope.graph[*index]) == Some(page)).collect();
            let (mut broken, taken) = self.keep(scope, placed, wire_ids(scope), page);
            loose.append(&mut broken);
            let top = taken.map_or(bounds.min.y + STATE_PADDING.y, |taken| taken.max.y + 16.0);
            let corner = pos(bounds.min.x + STATE_PADDING.x, top);
            let size = Planner::new(self.context, self.old, None).blocks(scope, &loose).size;
            if bounds.encloses(Bounds::new(corner, size)) {
                let arrangement = self.blocks(scope, &std::mem::take(&mut loose));
                self.put(arrangement, corner, page);
            }
        }
        self.own_pages(owner, scope, loose);
    }
}

fn wire_ids(scope: &Scope) -> impl Iterator<Item = ElementId> {
    scope.graph.edge_weights().map(|wire| wire.tag.id)
}

/// Whether `scope` has more blocks than `budget`, of which it takes what it has.
fn exceeds(scope: &Scope, budget: &mut usize) -> bool {
    scope.graph.node_weights().any(|block| {
        let inner = boxed_scopes(&block.kind);
        let Some(left) = budget.checked_sub(1 + inner.len()) else { return true };
        *budget = left;
        inner.iter().any(|(_, _, scope)| exceeds(scope, budget))
    })
}
