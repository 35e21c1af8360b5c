//! Pages, and where elements are on them.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::site::Site;
use super::{Created, Editor, Outcome, Refusal, free_name, refuse};
use crate::graph::*;
use crate::{ElementId, Name};

/// Where the content of a box starts, from its corner, and where that of a page does.
const MARGIN: Point = Point { x: 600, y: 1200 };

/// The ids of `element` and of all that it holds.
pub fn ids_within(element: Element<'_>) -> Vec<ElementId> {
    let mut ids = vec![element.tag().id];
    element.visit(&mut |inner, _| ids.push(inner.tag().id));
    ids
}

/// The drawing on which new blocks of the scope of `owner` are shown.
pub fn page_of(owner: &Site<'_>) -> Option<ElementId> {
    let own = owner.scope().ok()?.diagrams.iter().find(|page| matches!(page.kind, DiagramKind::Drawing));
    match owner.operator().ok()?.layout.placements.get(&owner.id()) {
        Some(Placement { diagram, geometry: Geometry::Container { display: Display::Embedded, .. } }) => Some(*diagram),
        _ => own.map(|page| page.tag.id),
    }
}

fn points_mut(geometry: &mut Geometry) -> Vec<(&mut i32, &mut i32)> {
    match geometry {
        Geometry::Block { bounds, .. }
        | Geometry::Frame { bounds }
        | Geometry::WhenFrame { bounds, .. }
        | Geometry::Container { bounds, .. } => vec![(&mut bounds.x, &mut bounds.y)],
        Geometry::Mark { position, .. } => vec![(&mut position.x, &mut position.y)],
        Geometry::Wire { points } => points.iter_mut().map(|point| (&mut point.x, &mut point.y)).collect(),
        Geometry::Transition { points, label, slash, .. } => {
            let points = points.iter_mut().chain([slash]).map(|point| (&mut point.x, &mut point.y));
            points.chain([(&mut label.x, &mut label.y)]).collect()
        }
    }
}

/// Moves a drawing to another page, with its top left corner at `corner`.
fn transplant(mut placements: Vec<&mut Placement>, page: ElementId, corner: Point) {
    let is_box = |placement: &Placement| !matches!(placement.geometry, Geometry::Transition { .. });
    let corners = placements.iter_mut().filter(|it| is_box(it)).flat_map(|it| points_mut(&mut it.geometry));
    let old =
        corners.map(|(x, y)| (*x, *y)).reduce(|(left, top), (x, y)| (left.min(x), top.min(y))).unwrap_or_default();
    for placement in placements {
        placement.diagram = page;
        for (x, y) in points_mut(&mut placement.geometry) {
            (*x, *y) =
                (x.saturating_sub(old.0).saturating_add(corner.x), y.saturating_sub(old.1).saturating_add(corner.y));
        }
    }
}

impl Editor<'_> {
    pub(super) fn new_page(&mut self, name: String) -> Diagram {
        Diagram { tag: self.tag(), name, kind: DiagramKind::Drawing, notes: Vec::new() }
    }

    pub(super) fn empty_drawing(&mut self, name: Name) -> Body {
        Body::Graph(Box::new(Scope { diagrams: vec![self.new_page(name.to_string())], ..Scope::default() }))
    }

    pub(super) fn add_page(&mut self, owner: ElementId) -> Outcome<ElementId> {
        let site = self.site(owner)?;
        if site.scope()?.diagrams.is_empty() && site.operator()?.layout.placements.contains_key(&owner) {
            return self.set_display(owner, Display::Split)?.pop().ok_or_else(Refusal::gone);
        }
        self.append_page(&site)
    }

    fn append_page(&mut self, owner: &Site<'_>) -> Outcome<ElementId> {
        let pages = &owner.scope()?.diagrams;
        let stem = super::fields::name_of(owner.element).unwrap_or("Page".into());
        let page =
            self.new_page(free_name(stem, |name| pages.iter().any(|page| page.name == name.as_str())).to_string());
        let id = page.tag.id;
        self.scope_mut(owner)?.diagrams.push(page);
        Ok(id)
    }

    pub(super) fn place(&mut self, operator: ElementId, placements: Vec<(ElementId, Placement)>) -> Outcome {
        let site = self.site(operator)?;
        let old = &site.operator()?.layout.placements;
        if placements.iter().any(|(id, placement)| old.get(id) != Some(placement)) {
            self.layout_mut(&site)?.placements.extend(placements);
        }
        Ok(())
    }

    pub(super) fn set_display(&mut self, id: ElementId, display: Display) -> Created {
        let site = self.site(id)?;
        let (source, pages) = (page_of(&site), &site.scope()?.diagrams);
        let Some(&Placement { diagram, geometry: Geometry::Container { bounds, display: old } }) =
            site.operator()?.layout.placements.get(&id)
        else {
            return refuse("only a state or a branch that is drawn can change how it is shown");
        };
        if old == display && (display != Display::Split || !pages.is_empty()) {
            return Ok(Vec::new());
        }
        self.scope_mut(&site)?.diagrams.clear();
        let created = if display == Display::Split { vec![self.append_page(&site)?] } else { Vec::new() };
        let content: FxHashSet<_> = ids_within(site.element).into_iter().skip(1).collect();
        let placements = &mut self.layout_mut(&site)?.placements;
        let is_shown =
            |id: &ElementId, placement: &Placement| content.contains(id) && Some(placement.diagram) == source;
        if display == Display::Text {
            placements.retain(|id, _| !content.contains(id));
        }
        let shown = placements.iter_mut().filter(|(id, placement)| is_shown(id, placement)).map(|(_, it)| it).collect();
        match created.first() {
            Some(&page) => transplant(shown, page, MARGIN),
            None => transplant(
                shown,
                diagram,
                Point { x: bounds.x.saturating_add(MARGIN.x), y: bounds.y.saturating_add(MARGIN.y) },
            ),
        }
        placements.insert(id, Placement { diagram, geometry: Geometry::Container { bounds, display } });
        Ok(created)
    }

    /// In each operator whose definition changed, forgets the places of what is gone, and of what was on a page that is.
    pub(super) fn drop_stale_placements(&mut self) {
        let address = |operator: &Operator| (operator.definition.tag.id, Arc::as_ptr(&operator.definition));
        let old: FxHashMap<_, _> = self.before.operators().map(|entry| address(entry.operator)).collect();
        for (_, operator) in self.model.operators_mut() {
            let (id, now) = address(operator);
            if old.get(&id) == Some(&now) {
                continue;
            }
            let definition = Arc::make_mut(&mut operator.definition);
            definition
                .graph_mut()
                .into_iter()
                .for_each(|body| body.visit_mut(id, &mut |_, scope| prune_text_pages(scope)));
            let mut present = FxHashSet::default();
            definition.for_each_element(&mut |element, _| _ = present.insert(element.tag().id));
            let is_live =
                |id: &ElementId, placement: &Placement| present.contains(id) && present.contains(&placement.diagram);
            if !operator.layout.placements.iter().all(|(id, placement)| is_live(id, placement)) {
                Arc::make_mut(&mut operator.layout).placements.retain(|id, placement| is_live(id, placement));
            }
        }
    }
}

fn prune_text_pages(scope: &mut Scope) {
    for page in &mut scope.diagrams {
        if let DiagramKind::Text { blocks } = &mut page.kind {
            let present: FxHashSet<_> = scope.graph.node_weights().map(|block| block.tag.id).collect();
            blocks.retain(|block| present.contains(block));
        }
    }
}
