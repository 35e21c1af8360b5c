//! The packages and declarations of the model and of its libraries.

use std::sync::Arc;

use egui::{Ui, vec2};
use rustc_hash::FxHashMap;
use syncline_model::edit::{Edit, Field, NewDeclaration};
use syncline_model::{ElementId, Name};

use crate::canvas::insertion::Insertion;
use crate::commands::menus;
use crate::commands::{CanvasCommand, Command, GoCommand, ModelCommand};
use crate::session::with_controls;
use crate::theme::{ROW_HEIGHT, colors};
use crate::widgets::{self, Row, icons};
use crate::workspace::Workspace;
use crate::workspace::outline::{Entry, Kind, Outline};
use crate::workspace::tabs::View;

const INDENT: f32 = 14.0;
/// A model with no more declarations than this starts with its packages open.
const SMALL_MODEL: usize = 60;

#[derive(Default)]
pub struct Tree {
    query: String,
    /// The folders that were opened or closed, by path and name.
    unfolded: FxHashMap<(Name, Name), bool>,
    /// The lines in view, and what they were worked out from.
    lines: Vec<Line>,
    source: Option<Arc<Outline>>,
    /// The declaration that the tree was last opened to.
    followed: Option<ElementId>,
    renamed: Option<ElementId>,
    dragged: Option<ElementId>,
}

#[derive(Clone, Copy, PartialEq)]
enum Line {
    Model,
    /// An index into the outline, and whether it is an open folder.
    Entry(usize, bool),
    Libraries(bool),
}

const LIBRARIES: (&str, &str) = ("", "::");

impl Tree {
    pub fn show(&mut self, ui: &mut Ui, workspace: &mut Workspace) {
        let outline = workspace.outline();
        super::padded(ui, |ui| {
            self.header(ui, workspace);
            let is_in_tree = |id: &mut ElementId| {
                outline.get(*id).is_some_and(|entry| entry.kind.is_operator() || entry.kind == Kind::Package)
            };
            let named = workspace.naming.take_if(is_in_tree);
            self.renamed = named.or(self.renamed);
            let shown = workspace.operator_id();
            let wanted = named.or(shown.filter(|_| self.followed != shown)).and_then(|id| outline.index(id));
            self.followed = shown;
            if let Some(index) = wanted {
                self.unfold_to(&outline, index, named.is_some());
            }
            if !self.source.as_ref().is_some_and(|source| Arc::ptr_eq(source, &outline)) {
                self.lines = self.arrange(&outline);
                self.source = Some(Arc::clone(&outline));
            }
            self.list(ui, &outline, wanted, named.is_some(), workspace);
        });
        if !ui.input(|input| input.pointer.any_down()) {
            self.dragged = None;
        }
    }

    fn header(&mut self, ui: &mut Ui, workspace: &mut Workspace) {
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 4.0;
            let search = |ui: &mut Ui| widgets::search_box(ui, "Search the project", &mut self.query);
            let response = ui.allocate_ui(vec2(ui.available_width() - ROW_HEIGHT - 4.0, ROW_HEIGHT), search).inner;
            if response.changed() || response.lost_focus() {
                self.source = None;
            }
            egui::Popup::menu(&widgets::icon_button(ui, icons::ICON_ADD, "New declaration")).show(|ui| {
                with_controls(workspace, |controls| controls.context_menu(ui, vec![creation_commands()]));
            });
        });
    }

    fn unfold_to(&mut self, outline: &Outline, index: usize, clears_search: bool) {
        let entry = &outline.entries[index];
        self.unfolded.extend(outline.ancestors(entry).map(|folder| ((folder.path, folder.name), true)));
        if !entry.is_own {
            self.unfolded.insert((LIBRARIES.0.into(), LIBRARIES.1.into()), true);
        }
        if clears_search {
            self.query.clear();
        }
        self.source = None;
    }

    /// In each folder come its packages, then its operators, then the rest. A search shows what matches, wherever it is.
    fn arrange(&self, outline: &Outline) -> Vec<Line> {
        let (entries, query) = (&outline.entries, self.query.trim().to_lowercase());
        let mut is_shown: Vec<_> = entries
            .iter()
            .map(|entry| entry.kind != Kind::Open && entry.name.to_lowercase().contains(&query))
            .collect();
        let mut children: FxHashMap<Option<usize>, Vec<usize>> = FxHashMap::default();
        for (index, entry) in entries.iter().enumerate().rev() {
            if is_shown[index] {
                entry.parent.inspect(|&parent| is_shown[parent] = true);
                children.entry(entry.parent).or_default().push(index);
            }
        }
        let rank = |kind: Kind| {
            [kind == Kind::Package, kind.is_operator(), kind != Kind::Library, true].iter().position(|&is| is)
        };
        children
            .values_mut()
            .for_each(|list| list.sort_by_key(|&index| std::cmp::Reverse((rank(entries[index].kind), index))));

        let is_small = entries.iter().filter(|entry| entry.is_own).count() <= SMALL_MODEL;
        let is_open = |key, by_default| !query.is_empty() || self.unfolded.get(&key).copied().unwrap_or(by_default);
        let shows_libraries = is_open((LIBRARIES.0.into(), LIBRARIES.1.into()), false);
        let (mut lines, mut pending) = (vec![Line::Model], children.remove(&None).unwrap_or_default());
        let mut has_heading = false;
        while let Some(index) = pending.pop() {
            let entry = &entries[index];
            if entry.kind == Kind::Library && !std::mem::replace(&mut has_heading, true) {
                lines.push(Line::Libraries(shows_libraries));
            }
            if entry.is_own || shows_libraries {
                let is_open = is_open((entry.path, entry.name), entry.is_own && is_small);
                lines.push(Line::Entry(index, is_open));
                pending.extend(children.remove(&Some(index)).filter(|_| is_open).unwrap_or_default());
            }
        }
        lines
    }

    fn list(
        &mut self,
        ui: &mut Ui,
        outline: &Outline,
        wanted: Option<usize>,
        starts_renaming: bool,
        workspace: &mut Workspace,
    ) {
        ui.spacing_mut().item_spacing.y = 0.0;
        let top = ui.cursor().min;
        egui::ScrollArea::vertical().auto_shrink(false).animated(false).show_viewport(ui, |ui, viewport| {
            let position_of =
                |entry| self.lines.iter().position(|line| matches!(line, Line::Entry(index, _) if *index == entry));
            let wanted = wanted.and_then(position_of);
            // A field that is not shown drops what was typed in it.
            let renamed = self.renamed.and_then(|id| position_of(outline.index(id)?));
            let kept = wanted.into_iter().chain(renamed.filter(|_| renamed != wanted));
            let in_view = (viewport.top() / ROW_HEIGHT) as usize..=(viewport.bottom() / ROW_HEIGHT) as usize;
            let (_, all) = ui.allocate_space(vec2(ui.available_width(), self.lines.len() as f32 * ROW_HEIGHT));
            for position in in_view.clone().chain(kept.filter(|position| !in_view.contains(position))) {
                let Some(&line) = self.lines.get(position) else { continue };
                let rect = egui::Rect::from_min_size(
                    egui::pos2(top.x, all.top() + position as f32 * ROW_HEIGHT),
                    vec2(all.width(), ROW_HEIGHT),
                );
                if Some(position) == wanted {
                    ui.scroll_to_rect(rect, None);
                }
                let ui = &mut ui.new_child(egui::UiBuilder::new().id_salt(position).max_rect(rect));
                match line {
                    Line::Model => self.model_line(ui, workspace),
                    Line::Libraries(is_open) => {
                        let row =
                            Row { label: "Libraries", indent: INDENT, color: Some(colors(ui).weak), ..Row::default() };
                        let response = row.show(ui);
                        chevron(ui, &response, 0.0, is_open);
                        self.toggle_if(response.clicked(), (LIBRARIES.0.into(), LIBRARIES.1.into()), is_open);
                    }
                    Line::Entry(index, is_open) => match &outline.entries[index] {
                        entry if self.renamed.is_some() && entry.place.element() == self.renamed => {
                            self.rename_line(ui, entry, starts_renaming, workspace);
                        }
                        entry => self.entry_line(ui, entry, is_open, workspace),
                    },
                }
            }
        });
    }

    fn toggle_if(&mut self, condition: bool, key: (Name, Name), is_open: bool) {
        if condition {
            self.unfolded.insert(key, !is_open);
            self.source = None;
        }
    }

    fn model_line(&mut self, ui: &mut Ui, workspace: &mut Workspace) {
        let (name, icon) = (workspace.document.name(), Some((icons::ICON_DEPLOYED_CODE, colors(ui).accent)));
        let is_selected =
            workspace.tabs().current() == Some(View::Declarations(None)) && workspace.selection.is_empty();
        let response = Row { icon, label: &name, is_bold: true, is_selected, ..Row::default() }.show(ui);
        self.accept_drop(ui, &response, None, workspace);
        if response.clicked() {
            workspace.visit(View::Declarations(None));
        }
        response.context_menu(|ui| creation_menu(ui, None, workspace));
    }

    fn rename_line(&mut self, ui: &mut Ui, entry: &Entry, is_new: bool, workspace: &mut Workspace) {
        let renamed = widgets::Field::new("New name", &entry.name).focus(is_new).show(ui);
        if let Some((id, name)) = self.renamed.zip(renamed) {
            workspace.set_text(id, Field::Name, name);
        }
        if !ui.text_edit_focused() && !is_new {
            self.renamed = None;
        }
    }

    fn entry_line(&mut self, ui: &mut Ui, entry: &Entry, is_open: bool, workspace: &mut Workspace) {
        let (id, colors) = (entry.place.element(), colors(ui));
        let worst = id.and_then(|id| workspace.analysis()?.worst_within(id));
        let is_current = |id| workspace.selection.contains(&id) || workspace.operator_id() == Some(id);
        let indent = (entry.depth + usize::from(!entry.is_own)) as f32 * INDENT;
        let is_root = entry.is_own && workspace.document.model().settings.root == Some(entry.path);
        let row = Row {
            icon: Some(entry.kind.icon(colors)),
            label: &entry.name,
            trailing: if is_root { "root" } else { "" },
            indent: indent + INDENT,
            color: worst.map(|severity| super::problems::icon(severity, colors).1),
            is_selected: id.is_some_and(is_current),
            is_draggable: entry.kind != Kind::Library,
            ..Row::default()
        };
        let response = row.show(ui);
        if matches!(entry.kind, Kind::Package | Kind::Library) {
            chevron(ui, &response, indent, is_open);
            let is_on_chevron =
                response.interact_pointer_pos().is_some_and(|at| at.x < response.rect.left() + indent + INDENT + 6.0);
            let is_own_package = entry.is_own && id.is_some();
            self.toggle_if(
                response.clicked() && (is_on_chevron || !is_own_package || !is_open),
                (entry.path, entry.name),
                is_open,
            );
            if is_own_package {
                self.accept_drop(ui, &response, id, workspace);
            }
            if is_on_chevron || !is_own_package {
                return;
            }
        } else if response.drag_started() && !matches!(entry.kind, Kind::Type | Kind::Group) {
            egui::DragAndDrop::set_payload(ui, Insertion::text(workspace.written(entry.path)));
        }
        if response.drag_started() && entry.is_own {
            self.dragged = id;
        }
        if response.clicked() {
            workspace.go_to(entry.place);
        }
        if let Some(id) = id {
            if response.clicked() || response.secondary_clicked() {
                workspace.select([id]);
            }
            response.context_menu(|ui| context_menu(ui, id, entry, workspace));
        }
    }

    /// Moves a declaration that is dropped on a package.
    fn accept_drop(&mut self, ui: &Ui, line: &egui::Response, package: Option<ElementId>, workspace: &mut Workspace) {
        let Some(id) = self.dragged.filter(|&id| line.contains_pointer() && Some(id) != package) else { return };
        ui.painter().rect_stroke(line.rect, crate::theme::RADIUS, (1.5, colors(ui).accent), egui::StrokeKind::Inside);
        if ui.input(|input| input.pointer.primary_released()) {
            workspace.edit("Move Declaration", Edit::MoveDeclaration { id, package });
        }
    }
}

fn chevron(ui: &Ui, line: &egui::Response, indent: f32, is_open: bool) {
    let icon = if is_open { icons::ICON_KEYBOARD_ARROW_DOWN } else { icons::ICON_KEYBOARD_ARROW_RIGHT };
    widgets::paint_icon(ui.painter(), line.rect.left_center() + vec2(indent + 11.0, 0.0), icon, 15.0, colors(ui).weak);
}

const CREATIONS: [(ModelCommand, NewDeclaration); 7] = [
    (ModelCommand::NewOperator, NewDeclaration::Operator),
    (ModelCommand::NewTextOperator, NewDeclaration::TextOperator),
    (ModelCommand::NewPackage, NewDeclaration::Package),
    (ModelCommand::NewType, NewDeclaration::Type),
    (ModelCommand::NewVariant, NewDeclaration::Variant),
    (ModelCommand::NewConstant, NewDeclaration::Constant),
    (ModelCommand::NewSensor, NewDeclaration::Sensor),
];

fn creation_commands() -> Vec<Command> {
    CREATIONS.iter().map(|&(command, _)| command.into()).collect()
}

fn creation_menu(ui: &mut Ui, package: Option<ElementId>, workspace: &mut Workspace) {
    for (command, kind) in CREATIONS {
        let description = Command::from(command).description();
        if menus::item(ui, description.icon, description.label, "").clicked() {
            workspace.declare_in(package, kind);
        }
    }
}

fn context_menu(ui: &mut Ui, id: ElementId, entry: &Entry, workspace: &mut Workspace) {
    if entry.kind == Kind::Package {
        creation_menu(ui, Some(id), workspace);
        ui.separator();
    }
    let of_operator = [ModelCommand::SetRoot.into(), ModelCommand::SwitchForm.into()];
    let groups = vec![
        std::iter::once(GoCommand::Uses.into())
            .chain(of_operator.into_iter().filter(|_| entry.kind.is_operator()))
            .collect(),
        vec![CanvasCommand::EditInPlace.into(), ModelCommand::Delete.into()],
    ];
    with_controls(workspace, |controls| controls.context_menu(ui, groups));
    if entry.is_own {
        ui.menu_button("Move to", |ui| move_menu(ui, id, workspace));
    }
}

fn move_menu(ui: &mut Ui, id: ElementId, workspace: &mut Workspace) {
    let outline = workspace.outline();
    let packages = outline.entries.iter().filter(|entry| entry.is_own && entry.kind == Kind::Package);
    let targets =
        std::iter::once((None, "Top level")).chain(packages.map(|entry| (entry.place.element(), entry.path.as_str())));
    egui::ScrollArea::vertical().max_height(400.0).show(ui, |ui| {
        for (package, label) in targets.filter(|&(package, _)| package != Some(id) && package != outline.package_of(id))
        {
            if menus::item(ui, icons::ICON_FOLDER, label, "").clicked() {
                workspace.edit("Move Declaration", Edit::MoveDeclaration { id, package });
            }
        }
    });
}
