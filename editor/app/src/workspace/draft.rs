//! A model while a gesture or a command changes it.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashSet;
use syncline_diagram::{self as diagram, Bounds, Context, Placements, Pos, Scene};
use syncline_model::edit::{self, Edit, Refusal};
use syncline_model::graph::{Catalog, Geometry, Model, Operator, Placement};
use syncline_model::{ElementId, IdSource, Place};

use super::checking::Analysis;
use super::{Workspace, settle};

/// The room that a container leaves around what it holds.
const PADDING: f32 = 16.0;

pub struct Draft {
    base: Arc<Model>,
    pub model: Model,
    catalog: OnceLock<Arc<Catalog>>,
    ids: IdSource,
    /// It gives the type of a wire that an edit turns into a variable.
    analysis: Option<Arc<Analysis>>,
}

impl Draft {
    pub fn new(workspace: &Workspace) -> Self {
        let (base, catalog, analysis) = (workspace.model(), workspace.catalog().into(), workspace.analysis());
        Self { model: Model::clone(&base), base, catalog, ids: IdSource::random(), analysis }
    }

    /// Returns the elements that the edit made.
    pub fn apply(&mut self, edit: Edit) -> Result<Vec<ElementId>, Refusal> {
        if !matches!(edit, Edit::Place { .. } | Edit::Connect { .. }) {
            self.catalog = OnceLock::new();
        }
        let types =
            std::cell::LazyCell::new(|| self.analysis.as_ref().map(|analysis| analysis.found.checked.wire_types()));
        edit::apply_with(&mut self.model, edit, &mut self.ids, &|pin| types.as_ref()?.get(&pin).cloned())
    }

    /// Returns the main element that the edit made.
    pub fn create(&mut self, edit: Edit) -> Result<ElementId, Refusal> {
        self.apply(edit)?.first().copied().ok_or_else(|| Refusal::new("there is nothing to insert"))
    }

    pub fn catalog(&self) -> Arc<Catalog> {
        Arc::clone(self.catalog.get_or_init(|| Arc::new(Catalog::new(&self.model))))
    }

    pub fn page(&mut self, operator: ElementId, page: ElementId) -> Drawing<'_> {
        Drawing { draft: self, operator, page }
    }

    pub fn lay_out(&mut self, operator: ElementId, extent: diagram::Relayout) {
        let catalog = self.catalog();
        let package = self.model.operator(operator).map(|entry| entry.package).unwrap_or_default();
        if let Some(found) = self.model.operator_mut(operator) {
            diagram::lay_out(Context::new(&catalog, package), found, extent);
        }
    }

    /// Brings the drawings into line with what was edited.
    pub fn finish(mut self) -> Result<Model, Refusal> {
        let base = Arc::clone(&self.base);
        settle::settle(&base, &mut self)?;
        Ok(self.model)
    }
}

/// One page of a draft.
pub struct Drawing<'a> {
    pub draft: &'a mut Draft,
    pub operator: ElementId,
    pub page: ElementId,
}

impl Drawing<'_> {
    pub fn read<T>(&self, read: impl FnOnce(Context, &Operator) -> T) -> Result<T, Refusal> {
        let entry = self.draft.model.operator(self.operator).ok_or_else(|| Refusal::new("the operator is gone"))?;
        Ok(read(Context::new(&self.draft.catalog(), entry.package), entry.operator))
    }

    pub fn scene(&self) -> Result<Scene, Refusal> {
        self.read(|context, operator| Scene::build(context, operator, self.page))
    }

    /// A scene of just these elements.
    pub fn scene_of(&self, ids: &[ElementId]) -> Result<Scene, Refusal> {
        let ids: FxHashSet<_> = ids.iter().copied().collect();
        self.read(|context, operator| Scene::build_some(context, operator, self.page, &ids))
    }

    pub fn body(&self, id: ElementId) -> Result<Bounds, Refusal> {
        self.scene_of(&[id])?.item(id).map(|item| item.body).ok_or_else(|| Refusal::new("that is not on this page"))
    }

    pub fn geometry(&self, id: ElementId) -> Option<Geometry> {
        self.read(|_, operator| Some(operator.layout.placements.get(&id)?.geometry.clone())).ok()?
    }

    pub fn place(&mut self, placements: Placements) -> Result<(), Refusal> {
        self.draft.apply(Edit::Place { operator: self.operator, placements }).map(drop)
    }

    /// Sets the geometry of one element, and of nothing else.
    pub fn put(&mut self, id: ElementId, geometry: Geometry) -> Result<(), Refusal> {
        self.place(vec![(id, Placement { diagram: self.page, geometry })])
    }

    fn arrange(&mut self, plan: impl FnOnce(Context, &Operator, ElementId) -> Placements) -> Result<(), Refusal> {
        let placements = self.read(|context, operator| plan(context, operator, self.page))?;
        self.place(placements)
    }

    pub fn move_by(&mut self, ids: &[ElementId], delta: Pos) -> Result<(), Refusal> {
        self.arrange(|context, operator, page| diagram::move_by(context, operator, page, ids, delta))
    }

    /// Sets the geometry of an element. Its wires or transitions follow.
    pub fn reshape(&mut self, id: ElementId, geometry: Geometry) -> Result<(), Refusal> {
        self.arrange(|context, operator, page| diagram::reshape(context, operator, page, id, geometry))
    }

    /// Sets the geometry of many blocks, and routes their wires once for all.
    pub fn reshape_blocks(&mut self, blocks: Vec<(ElementId, Geometry)>) -> Result<(), Refusal> {
        if blocks.is_empty() {
            return Ok(());
        }
        let (ids, diagram): (Vec<_>, _) = (blocks.iter().map(|(id, _)| *id).collect(), self.page);
        self.place(blocks.into_iter().map(|(id, geometry)| (id, Placement { diagram, geometry })).collect())?;
        self.reroute(&ids)
    }

    pub fn resize(&mut self, id: ElementId, body: Bounds) -> Result<(), Refusal> {
        self.geometry(id).map_or(Ok(()), |geometry| self.reshape(id, resized(geometry, body)))
    }

    /// Routes these wires, the wires of these blocks, and those that have no course yet.
    pub fn reroute(&mut self, ids: &[ElementId]) -> Result<(), Refusal> {
        self.arrange(|context, operator, page| diagram::reroute(context, operator, page, ids))
    }

    pub fn connect(&mut self, from: Place, to: Place) -> Result<(), Refusal> {
        let wire = self.draft.create(Edit::Connect { from, to })?;
        self.reroute(&[wire])
    }

    pub fn tidy(&mut self, ids: &[ElementId], corner: Option<Pos>) -> Result<(), Refusal> {
        self.arrange(|context, operator, page| diagram::tidy(context, operator, page, ids, corner))
    }

    /// Pushes aside the neighbours that a container would crowd as it grows to the right or downwards. Returns them.
    fn make_room(&mut self, container: ElementId, body: Bounds, grown: Bounds) -> Result<Vec<ElementId>, Refusal> {
        let scene = self.scene()?;
        let parent = scene.item(container).and_then(|item| item.parent);
        let mut pushed = Vec::new();
        for (axis, gap) in [(diagram::pos(1.0, 0.0), 5.0 * PADDING), (diagram::pos(0.0, 1.0), 2.0 * PADDING)] {
            let is_beyond = |item: &&diagram::Item| {
                item.parent == parent && item.path.is_empty() && item.body.min.dot(axis) >= body.max.dot(axis)
            };
            let beyond: Vec<_> = scene.items().iter().filter(is_beyond).collect();
            let (growth, reach) = ((grown.max - body.max).dot(axis), grown.union(grown.translate(axis * gap)));
            if growth > 0.0 && beyond.iter().any(|item| item.body.overlaps(reach)) {
                let ids: Vec<_> = beyond.iter().map(|item| item.element).collect();
                self.move_by(&ids, axis * growth)?;
                pushed.extend(ids);
            }
        }
        Ok(pushed)
    }

    /// Grows the states and frames around these elements until they hold them.
    pub fn enclose(&mut self, ids: &[ElementId]) -> Result<(), Refusal> {
        let mut inner = ids.to_vec();
        while !inner.is_empty() {
            let mut needs = indexmap::IndexMap::new();
            for item in self.scene_of(&inner)?.items().iter().filter(|item| item.path.is_empty()) {
                if let Some(parent) = item.parent {
                    let need = needs.entry(parent).or_insert(item.bounds);
                    *need = need.union(item.bounds);
                }
            }
            inner.clear();
            for (parent, need) in needs {
                let body = self.body(parent)?;
                let title = diagram::pos(0.0, diagram::TITLE_BAND / 2.0);
                if !body.encloses(need.union(need.translate(-title))) {
                    let grown = body.union(on_grid(need.union(need.translate(-title)).expand(PADDING)));
                    inner.extend(self.make_room(parent, body, grown)?);
                    self.resize(parent, grown)?;
                    inner.push(parent);
                }
            }
        }
        Ok(())
    }
}

/// The nearest point of the grid.
pub fn snap(at: Pos) -> Pos {
    let step = diagram::to_pixels(diagram::GRID);
    diagram::pos((at.x / step).round() * step, (at.y / step).round() * step)
}

fn on_grid(bounds: Bounds) -> Bounds {
    Bounds::between(snap(bounds.min), snap(bounds.max))
}

/// `geometry`, changed so that its box is seen as `body`.
pub fn resized(mut geometry: Geometry, body: Bounds) -> Geometry {
    use syncline_model::graph::Rotation::{Quarter, ThreeQuarters};
    match &mut geometry {
        Geometry::Block { bounds, rotation: Quarter | ThreeQuarters, .. } => {
            *bounds = Bounds::centred(body.centre(), diagram::pos(body.height(), body.width())).into();
        }
        Geometry::Block { bounds, .. }
        | Geometry::Frame { bounds }
        | Geometry::WhenFrame { bounds, .. }
        | Geometry::Container { bounds, .. } => *bounds = body.into(),
        Geometry::Wire { .. } | Geometry::Mark { .. } | Geometry::Transition { .. } => {}
    }
    geometry
}
