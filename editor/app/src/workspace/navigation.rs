//! Going to places.

use syncline_diagram::pages;
use syncline_model::graph::{Atlas, DiagramKind, Element, Model, Operator};
use syncline_model::{ElementId, Place, edit};

use super::outline::{Kind, Outline};
use super::tabs::{Tabs, View};
use super::{Workspace, lookup};
use crate::commands::{Command, GoCommand, Status};
use crate::notices::Tone;
use crate::panes::Pane;

impl Workspace {
    pub fn navigate(&mut self, go: impl FnOnce(&mut Tabs)) {
        let before = self.tabs.current();
        go(&mut self.tabs);
        if self.tabs.current() != before {
            self.selection.clear();
            self.reveal = None;
            self.view_changed();
        }
    }

    pub fn visit(&mut self, view: View) {
        if let Some(view) = remains_of(self.document.model(), &self.outline, view) {
            self.navigate(|tabs| tabs.visit(view));
        }
    }

    /// Shows an operator at the page where it was left, or a declaration in its table.
    pub fn open(&mut self, declaration: ElementId) {
        let Some(entry) = self.outline.get(declaration) else { return };
        let is_its_tab = |view: &&View| matches!(view, View::Operator { id, .. } if *id == declaration);
        let view = match entry.kind {
            Kind::Package => View::Declarations(Some(declaration)),
            kind if kind.is_operator() => {
                let tab = self.tabs.all().iter().find(is_its_tab);
                tab.copied().unwrap_or(View::Operator { id: declaration, page: None })
            }
            _ => View::Declarations(self.outline.package_of(declaration)),
        };
        self.visit(view);
    }

    /// Shows `place`, and selects its element.
    pub fn go_to(&mut self, place: Place) {
        let (model, analysis) = (self.model(), self.analysis());
        let sources = analysis.as_ref().map_or(&model.sources, |analysis| &analysis.found.core.sources);
        let atlas = Atlas::new(&model, sources);
        match (atlas.element_at(place), place) {
            (Some(id), _) if self.outline.get(id).is_some() => {
                self.open(id);
                let is_operator = self.operator_id() == Some(id);
                self.select(Some(id).filter(|_| !is_operator));
            }
            (Some(id), _) => {
                let Some(operator) = atlas.operator_at(place) else { return };
                self.go_inside(operator, &atlas.trail(id));
            }
            (None, Place::Text(span)) => self.visit(View::Source(span.file)),
            (None, _) => return,
        }
        self.reveal = Some(place);
    }

    /// Shows the last element of `trail`, or the innermost one around it that is drawn.
    fn go_inside(&mut self, operator: &Operator, trail: &[Element]) {
        let id = operator.definition.tag.id;
        let drawn = trail.iter().rev().find_map(|&element| Some((element, page_of(operator, element)?)));
        match drawn {
            Some((_, page)) => self.visit(View::Operator { id, page: Some(page) }),
            None => self.open(id),
        }
        let is_declared = |element: &Element| match element {
            Element::Variable(variable) => !variable.item.is_wire,
            _ => matches!(element, Element::Signal(_)),
        };
        let declared = trail.last().copied().filter(is_declared);
        if declared.is_some() {
            self.give(Command::Show(Pane::Variables));
        }
        let chosen = declared.or(drawn.map(|(element, _)| element)).or(trail.last().copied());
        self.select(chosen.filter(|element| !matches!(element, Element::Diagram(_))).map(|element| element.tag().id));
    }

    /// Shows the first page of a state or an action. Returns whether it has one.
    pub fn enter(&mut self, owner: ElementId) -> bool {
        let Some(operator) = self.operator() else { return false };
        let page = pages(&operator.definition).into_iter().find(|page| page.owner == owner);
        let view = page.map(|page| View::Operator { id: operator.definition.tag.id, page: Some(page.diagram) });
        view.inspect(|&view| self.visit(view)).is_some()
    }

    /// The configured root, or else the first operator that no other calls.
    pub fn root(&self) -> Option<ElementId> {
        let path = syncline_driver::default_root(self.document.model())?;
        self.outline.at_path(path)?.place.element()
    }

    pub(super) fn open_first_view(&mut self) {
        let mut own = self.outline.entries.iter().filter(|entry| entry.is_own);
        let first = own.clone().find(|entry| entry.kind.is_operator()).or(own.next()).map(|entry| entry.place);
        match self.root().map(Place::from).or(first) {
            Some(place) => self.go_to(place),
            None => self.visit(View::Declarations(None)),
        }
    }

    pub fn go_status(&self, command: GoCommand) -> Status {
        Status::enabled_if(match command {
            GoCommand::Back => self.tabs.can_go_back(),
            GoCommand::Forward => self.tabs.can_go_forward(),
            GoCommand::Up => self.sheet().is_some_and(|sheet| !sheet.page.trail.is_empty()),
            GoCommand::Definition => self.selected().is_some_and(|id| self.definition_of(id).is_some()),
            GoCommand::Uses => self.subject_of_search().is_some(),
            GoCommand::NextProblem => self.analysis().is_some_and(|analysis| !analysis.problems.is_empty()),
            GoCommand::NextTab | GoCommand::PreviousTab | GoCommand::CloseTab => self.tabs.current().is_some(),
        })
    }

    pub fn go(&mut self, command: GoCommand) -> Option<()> {
        match command {
            GoCommand::Back => self.navigate(Tabs::go_back),
            GoCommand::Forward => self.navigate(Tabs::go_forward),
            GoCommand::Up => self.go_to(self.sheet()?.page.owner.into()),
            GoCommand::Definition => self.go_to_definition(self.selected()?),
            GoCommand::Uses => {
                self.sought = self.subject_of_search();
                self.give(Command::Show(Pane::Uses));
            }
            GoCommand::NextProblem => {
                let place = self.checking.next_problem()?;
                self.go_to(place);
            }
            GoCommand::NextTab => self.visit(self.tabs.neighbour(1)?),
            GoCommand::PreviousTab => self.visit(self.tabs.neighbour(-1)?),
            GoCommand::CloseTab => {
                let view = self.tabs.current()?;
                self.navigate(|tabs| tabs.close(view));
            }
        }
        Some(())
    }

    pub fn go_to_definition(&mut self, id: ElementId) {
        match self.definition_of(id) {
            Some(place) => self.go_to(place),
            None => self.notices.post(Tone::Refused, "This names nothing that the model declares."),
        }
    }

    fn definition_of(&self, id: ElementId) -> Option<Place> {
        edit::definition_of(self.document.model(), id)
    }

    /// The declaration that the selection is or names, or else the operator in view.
    fn subject_of_search(&self) -> Option<ElementId> {
        let Some(id) = self.selected() else { return self.operator_id().filter(|_| self.selection.is_empty()) };
        match lookup::element(self.document.model(), self.operator_id(), id)? {
            Element::Declaration(_) | Element::Variable(_) | Element::Signal(_) => Some(id),
            _ => self.definition_of(id)?.element(),
        }
    }
}

/// The page that shows `element`.
fn page_of(operator: &Operator, element: Element) -> Option<ElementId> {
    let id = element.tag().id;
    if let Element::Diagram(_) = element {
        return Some(id);
    }
    let mut page = operator.layout.placements.get(&id).map(|placement| placement.diagram);
    operator.definition.for_each_element(&mut |other, _| {
        if let Element::Diagram(diagram) = other
            && matches!(&diagram.kind, DiagramKind::Text { blocks } if blocks.contains(&id))
        {
            page = Some(diagram.tag.id);
        }
    });
    page
}

/// What is left of a view in `model`. A page that is gone gives way to the first.
pub fn remains_of(model: &Model, outline: &Outline, view: View) -> Option<View> {
    match view {
        View::Operator { id, page } => {
            let pages = pages(&model.operator(id)?.operator.definition);
            let shown = pages.iter().find(|other| Some(other.diagram) == page).or(pages.first());
            Some(View::Operator { id, page: shown.map(|page| page.diagram) })
        }
        View::Declarations(package) => package.is_none_or(|id| outline.get(id).is_some()).then_some(view),
        View::Source(file) => model.sources.get(file).map(|_| view),
    }
}
