//! The commands that act on the model as a whole, or on its declarations.

use syncline_diagram::Relayout;
use syncline_model::ElementId;
use syncline_model::edit::{Edit, History, NewDeclaration};
use syncline_model::graph::Settings;

use super::Workspace;
use super::outline::Kind;
use super::tabs::View;
use crate::commands::{Command, ModelCommand, Status};
use crate::notices::Tone;
use crate::panes::Pane;

impl Workspace {
    pub fn model_status(&self, command: ModelCommand) -> Status {
        let own = self.chosen_operator().filter(|&id| self.is_editable(id)).and_then(|id| self.outline.get(id));
        Status::enabled_if(match command {
            ModelCommand::Undo => self.document.history.undo_label().is_some(),
            ModelCommand::Redo => self.document.history.redo_label().is_some(),
            ModelCommand::Delete => self.selection.first().is_some_and(|&id| self.is_editable(id)),
            ModelCommand::NewPage => self.sheet().is_some_and(|sheet| sheet.is_editable),
            ModelCommand::SwitchForm => own.is_some_and(|entry| entry.kind != Kind::ImportedOperator),
            ModelCommand::SetRoot => own.is_some_and(|entry| Some(entry.path) != self.document.model().settings.root),
            _ => true,
        })
    }

    pub fn run(&mut self, command: ModelCommand) -> Option<()> {
        match command {
            ModelCommand::Undo => self.travel(History::undo),
            ModelCommand::Redo => self.travel(History::redo),
            ModelCommand::Delete => self.delete(self.selection.iter().copied().collect()),
            ModelCommand::NewOperator => self.declare(NewDeclaration::Operator),
            ModelCommand::NewTextOperator => self.declare(NewDeclaration::TextOperator),
            ModelCommand::NewPackage => self.declare(NewDeclaration::Package),
            ModelCommand::NewType => self.declare(NewDeclaration::Type),
            ModelCommand::NewVariant => self.declare(NewDeclaration::Variant),
            ModelCommand::NewConstant => self.declare(NewDeclaration::Constant),
            ModelCommand::NewSensor => self.declare(NewDeclaration::Sensor),
            ModelCommand::NewPage => {
                let (id, owner) = self.sheet().map(|sheet| (sheet.operator_id(), sheet.page.owner))?;
                let page = self.change("New Page", |draft| draft.create(Edit::AddPage { owner }))?;
                self.visit(View::Operator { id, page: Some(page) });
            }
            ModelCommand::SwitchForm => self.switch_form(self.chosen_operator()?),
            ModelCommand::SetRoot => {
                let root = self.path_of(self.chosen_operator()?);
                self.configure(|settings| settings.root = root);
            }
        }
        Some(())
    }

    pub fn configure(&mut self, change: impl FnOnce(&mut Settings)) {
        let mut settings = self.document.model().settings.clone();
        change(&mut settings);
        self.edit("Change Settings", Edit::SetSettings(settings));
    }

    pub fn delete(&mut self, ids: Vec<ElementId>) {
        let declared = ids.iter().find_map(|&id| self.path_of(id));
        if let (Some(_), Some(path)) = (self.edit("Delete", Edit::Delete(ids)), declared) {
            self.notices.post(Tone::Done, format!("Deleted {path}. Undo brings it back."));
        }
    }

    /// Adds a declaration beside the selected one, or beside what is in view.
    fn declare(&mut self, kind: NewDeclaration) {
        let near = self.selected().filter(|&id| self.outline.get(id).is_some()).or(self.declaration_in_view());
        let package = near.filter(|&id| self.is_editable(id)).and_then(|id| match self.outline.get(id)?.kind {
            Kind::Package => Some(id),
            _ => self.outline.package_of(id),
        });
        self.declare_in(package, kind);
    }

    /// Adds a declaration, shows it, and offers its name for typing.
    pub fn declare_in(&mut self, package: Option<ElementId>, kind: NewDeclaration) {
        let Some(id) = self.change("New Declaration", |draft| draft.create(Edit::AddDeclaration { package, kind }))
        else {
            return;
        };
        self.go_to(id.into());
        self.rename(id);
    }

    /// Offers the name of a declaration for typing: in the tree, or in its table if that is in view.
    pub fn rename(&mut self, declaration: ElementId) {
        match self.outline.get(declaration).map(|entry| entry.kind) {
            Some(kind) if kind.is_operator() || kind == Kind::Package => self.give(Command::Show(Pane::Project)),
            _ => self.go_to(declaration.into()),
        }
        self.naming = Some(declaration);
    }

    /// The operator that is selected in the tree, or else the one in view.
    fn chosen_operator(&self) -> Option<ElementId> {
        let is_operator = |id: &ElementId| self.outline.get(*id).is_some_and(|entry| entry.kind.is_operator());
        self.selected().filter(is_operator).or(self.operator_id())
    }

    fn switch_form(&mut self, id: ElementId) {
        if self.outline.get(id).is_some_and(|entry| entry.kind == Kind::DrawnOperator) {
            self.edit("Convert to Text", Edit::ToText(id));
            return;
        }
        self.change_slowly("Convert to Diagram", move |draft| {
            draft.apply(Edit::ToDiagram(id))?;
            draft.lay_out(id, Relayout::All);
            Ok(())
        });
    }
}
