//! An open model with all that the panes share about it: what is in view, what is selected, and what is wrong.

mod actions;
pub mod checking;
pub mod draft;
mod editing;
pub mod lookup;
pub mod names;
mod navigation;
pub mod outline;
mod settle;
pub mod tabs;

use std::sync::Arc;

use indexmap::IndexSet;
use syncline_diagram::{Context, Item, Page, Scene, pages};
use syncline_model::graph::{Catalog, Element, Model, Operator};
use syncline_model::{ElementId, Name, Place};

use self::checking::{Analysis, Checking};
use self::outline::Outline;
use self::tabs::{Tabs, View};
use crate::commands::Command;
use crate::document::Document;
use crate::notices::Notices;

pub struct Workspace {
    pub document: Document,
    pub selection: IndexSet<ElementId, rustc_hash::FxBuildHasher>,
    pub notices: Notices,
    /// Commands that panes gave in this frame. They run at its end.
    pub commands: Vec<Command>,
    /// A place that the view should scroll to.
    pub reveal: Option<Place>,
    /// A declaration or a variable whose name should be offered for typing.
    pub naming: Option<ElementId>,
    /// The element whose uses are listed.
    pub sought: Option<ElementId>,
    ctx: egui::Context,
    catalog: Arc<Catalog>,
    outline: Arc<Outline>,
    checking: Checking,
    slow_edit: Option<editing::SlowEdit>,
    tabs: Tabs,
    operator: Option<Operator>,
    sheet: Option<Sheet>,
}

/// The page in view.
#[derive(Clone)]
pub struct Sheet {
    pub operator: Operator,
    pub package: Name,
    pub page: Page,
    pub scene: Arc<Scene>,
    pub catalog: Arc<Catalog>,
    /// It is the model's own, and not a library's.
    pub is_editable: bool,
}

impl Sheet {
    pub fn operator_id(&self) -> ElementId {
        self.operator.definition.tag.id
    }

    pub fn context(&self) -> Context<'_> {
        Context::new(&self.catalog, self.package)
    }

    pub fn element(&self, id: ElementId) -> Option<Element<'_>> {
        lookup::inside(&self.operator.definition, id)
    }

    /// Whether nothing is drawn in `container`.
    pub fn is_bare(&self, container: &Item) -> bool {
        !self.scene.visible(container.body).iter().any(|item| item.parent == Some(container.element))
    }
}

impl Workspace {
    pub fn new(ctx: &egui::Context, document: Document) -> Self {
        let mut workspace = Self {
            selection: IndexSet::default(),
            notices: Notices::default(),
            commands: Vec::new(),
            reveal: None,
            naming: None,
            sought: None,
            ctx: ctx.clone(),
            catalog: Arc::default(),
            outline: Arc::default(),
            checking: Checking::default(),
            slow_edit: None,
            tabs: Tabs::default(),
            operator: None,
            sheet: None,
            document,
        };
        workspace.model_changed();
        workspace.open_first_view();
        workspace
    }

    /// The model as it is now. Each edit makes another, so [`Arc::ptr_eq`] tells whether it has changed.
    pub fn model(&self) -> Arc<Model> {
        Arc::clone(self.document.model())
    }

    pub fn ctx(&self) -> &egui::Context {
        &self.ctx
    }

    pub fn catalog(&self) -> Arc<Catalog> {
        Arc::clone(&self.catalog)
    }

    pub fn outline(&self) -> Arc<Outline> {
        Arc::clone(&self.outline)
    }

    /// The result of the last check, which may be of the model before the last edit.
    pub fn analysis(&self) -> Option<Arc<Analysis>> {
        self.checking.latest.clone()
    }

    pub fn tabs(&self) -> &Tabs {
        &self.tabs
    }

    /// The operator in view.
    pub fn operator(&self) -> Option<&Operator> {
        self.operator.as_ref()
    }

    pub fn operator_id(&self) -> Option<ElementId> {
        self.operator().map(|operator| operator.definition.tag.id)
    }

    /// The operator or the package in view.
    pub fn declaration_in_view(&self) -> Option<ElementId> {
        match self.tabs.current() {
            Some(View::Declarations(package)) => package,
            _ => self.operator_id(),
        }
    }

    pub fn sheet(&self) -> Option<&Sheet> {
        self.sheet.as_ref()
    }

    pub fn path_of(&self, declaration: ElementId) -> Option<Name> {
        self.outline.get(declaration).map(|entry| entry.path)
    }

    /// Whether a declaration, or else an element of the operator in view, may be changed.
    pub fn is_editable(&self, id: ElementId) -> bool {
        let entry = self.outline.get(id).or_else(|| self.outline.get(self.operator_id()?));
        entry.is_some_and(|entry| entry.is_own)
    }

    pub fn select(&mut self, ids: impl IntoIterator<Item = ElementId>) {
        self.selection = ids.into_iter().collect();
        self.ctx.request_repaint();
    }

    /// The selected element, if there is just one.
    pub fn selected(&self) -> Option<ElementId> {
        self.selection.first().copied().filter(|_| self.selection.len() == 1)
    }

    pub fn give(&mut self, command: impl Into<Command>) {
        self.commands.push(command.into());
    }

    /// Takes in the results of work in the background.
    pub fn update(&mut self) {
        self.finish_slow_edit(std::time::Duration::ZERO);
        self.checking.update(&self.ctx, &self.document);
    }

    pub fn is_busy(&self) -> bool {
        self.slow_edit.is_some() || self.checking.running_for().is_some()
    }

    /// What runs in the background, if it is long enough to tell.
    pub fn activity(&self) -> Option<&'static str> {
        self.slow_edit.as_ref().map(|edit| edit.label).or(self
            .checking
            .running_for()
            .filter(|time| time.as_millis() > 200)
            .map(|_| "Checking"))
    }

    fn model_changed(&mut self) {
        let model = self.model();
        self.catalog = Arc::new(Catalog::new(&model));
        self.outline = Arc::new(Outline::new(&model));
        self.tabs.mend(|view| navigation::remains_of(&model, &self.outline, view));
        self.view_changed();
        self.drop_lost_selection();
        self.checking.update(&self.ctx, &self.document);
    }

    fn view_changed(&mut self) {
        let (id, page) = match self.tabs.current() {
            Some(View::Operator { id, page }) => (Some(id), page),
            _ => (None, None),
        };
        self.operator = id.and_then(|id| Some(self.document.model().operator(id)?.operator.clone()));
        self.sheet = self.operator.as_ref().zip(page).and_then(|(operator, page)| self.draw(operator, page));
        self.ctx.request_repaint();
    }

    fn draw(&self, operator: &Operator, diagram: ElementId) -> Option<Sheet> {
        let id = operator.definition.tag.id;
        let page = pages(&operator.definition).into_iter().find(|page| page.diagram == diagram)?;
        let package = self.package_in_view();
        let scene = Arc::new(Scene::build(Context::new(&self.catalog, package), operator, diagram));
        Some(Sheet {
            operator: operator.clone(),
            package,
            page,
            scene,
            catalog: self.catalog(),
            is_editable: self.is_editable(id),
        })
    }

    fn drop_lost_selection(&mut self) {
        let mut alive = rustc_hash::FxHashSet::default();
        if let Some(operator) = self.operator.as_ref().filter(|_| !self.selection.is_empty()) {
            operator.definition.for_each_element(&mut |element, _| {
                alive.insert(element.tag().id);
            });
        }
        self.selection.retain(|id| alive.contains(id) || self.outline.get(*id).is_some());
    }
}
