//! Changes to the geometry of one page, held beside the layout that they are for.

use std::collections::BTreeMap;

use syncline_model::ElementId;
use syncline_model::graph::{Geometry, Layout, Operator, Placement, Point, Rect, Scope};

use crate::page::{boxed_scopes, scope_of_page};
use crate::symbol::Stance;
use crate::{Bounds, Pos};

/// New places for some elements of an operator.
pub type Placements = Vec<(ElementId, Placement)>;

pub(crate) struct Draft<'a> {
    layout: &'a Layout,
    diagram: ElementId,
    changes: BTreeMap<ElementId, Geometry>,
}

impl<'a> Draft<'a> {
    pub fn new(layout: &'a Layout, diagram: ElementId) -> Self {
        Self { layout, diagram, changes: BTreeMap::new() }
    }

    /// The geometry that an element had on this page.
    pub fn before(&self, element: ElementId) -> Option<&'a Geometry> {
        let placement = self.layout.placements.get(&element)?;
        (placement.diagram == self.diagram).then_some(&placement.geometry)
    }

    pub fn get(&self, element: ElementId) -> Option<&Geometry> {
        self.changes.get(&element).or_else(|| self.before(element))
    }

    pub fn is_changed(&self, element: ElementId) -> bool {
        self.changes.contains_key(&element)
    }

    pub fn set(&mut self, element: ElementId, geometry: Geometry) {
        self.changes.insert(element, geometry);
    }

    pub fn finish(self) -> Placements {
        let diagram = self.diagram;
        self.changes.into_iter().map(|(element, geometry)| (element, Placement { diagram, geometry })).collect()
    }

    /// The scopes that the page shows, each with its owner, outermost first.
    pub fn scopes<'o>(&self, operator: &'o Operator) -> Vec<(ElementId, &'o Scope)> {
        let page = scope_of_page(&operator.definition, self.diagram);
        let mut scopes = Vec::from_iter(page.map(|(owner, scope, _)| (owner, scope)));
        let mut next = 0;
        while let Some(&(_, scope)) = scopes.get(next) {
            let inner = scope.graph.node_weights().flat_map(|block| boxed_scopes(&block.kind));
            scopes.extend(inner.filter(|inner| self.get(inner.0).is_some()).map(|(owner, _, scope)| (owner, scope)));
            next += 1;
        }
        scopes
    }
}

/// The box of an element as it is seen, without its labels.
pub(crate) fn outline(geometry: &Geometry) -> Bounds {
    match geometry {
        Geometry::Block { .. } => Stance::of(geometry).map_or(Bounds::EMPTY, Stance::body),
        Geometry::Frame { bounds } | Geometry::WhenFrame { bounds, .. } | Geometry::Container { bounds, .. } => {
            (*bounds).into()
        }
        Geometry::Wire { points } | Geometry::Transition { points, .. } => {
            Bounds::around(points.iter().map(|&point| point.into()))
        }
        Geometry::Mark { position, .. } => Bounds::around([Pos::from(*position)]),
    }
}

pub(crate) fn translate(geometry: &mut Geometry, by: Point) {
    let point = |point: &mut Point| *point = Point { x: point.x.saturating_add(by.x), y: point.y.saturating_add(by.y) };
    let rect = |rect: &mut Rect| (rect.x, rect.y) = (rect.x.saturating_add(by.x), rect.y.saturating_add(by.y));
    match geometry {
        Geometry::Block { bounds, .. }
        | Geometry::Frame { bounds }
        | Geometry::WhenFrame { bounds, .. }
        | Geometry::Container { bounds, .. } => rect(bounds),
        Geometry::Wire { points } => points.iter_mut().for_each(point),
        Geometry::Mark { position, .. } => point(position),
        Geometry::Transition { points, label, slash, .. } => {
            points.iter_mut().chain([slash]).for_each(point);
            rect(label);
        }
    }
}

pub(crate) fn wire_geometry(path: impl IntoIterator<Item = Pos>) -> Geometry {
    Geometry::Wire { points: path.into_iter().map(Point::from).collect() }
}
