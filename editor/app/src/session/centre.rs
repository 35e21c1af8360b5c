//! The middle of the window: tabs, the breadcrumb, and the view itself.

use egui::{Align, Color32, FontId, Layout, Margin, Panel, Rect, RichText, Sense, Ui, UiBuilder, vec2};
use syncline_diagram::pages;
use syncline_model::Place;

use super::docks::HEADER_HEIGHT;
use super::{Session, basic_status, with_controls};
use crate::commands::menus::{self, Controls};
use crate::commands::{CanvasCommand, Command, GoCommand, ModelCommand, SelectionCommand, Status, WindowCommand};
use crate::panes::declarations;
use crate::theme::{ROW_HEIGHT, TEXT_SIZE, colors};
use crate::widgets::{self, Icon, icons};
use crate::workspace::Workspace;
use crate::workspace::tabs::View;

impl Session {
    pub(super) fn centre(&mut self, ui: &mut Ui, has_grid: bool) {
        let colors = colors(ui);
        let strip = Panel::top("tabs").exact_size(HEADER_HEIGHT).show_separator_line(false);
        strip.frame(egui::Frame::new().fill(colors.chrome)).show(ui, |ui| tab_strip(ui, &mut self.workspace));
        let frame = egui::Frame::new().fill(colors.surface).inner_margin(Margin::symmetric(6, 3));
        Panel::top("breadcrumb").frame(frame).show(ui, |ui| ui.horizontal(|ui| self.breadcrumb(ui)));

        let workspace = &mut self.workspace;
        match (workspace.tabs().current(), workspace.operator().map(|operator| operator.definition.clone())) {
            (Some(View::Declarations(package)), _) => declarations::show(ui, package, workspace),
            (Some(View::Source(file)), _) => self.text_editor.show_file(ui, file, workspace),
            _ if workspace.sheet().is_some() => self.diagram(ui, has_grid),
            (_, Some(definition)) => self.text_editor.show_operator(ui, &definition, workspace),
            _ => {
                ui.painter().rect_filled(ui.available_rect_before_wrap(), 0, colors.surface);
                widgets::placeholder(
                    ui,
                    icons::ICON_ACCOUNT_TREE,
                    "Choose an operator in the project, or make one from the Insert menu.",
                );
            }
        }
    }

    fn diagram(&mut self, ui: &mut Ui, has_grid: bool) {
        let response = self.canvas.show(ui, &mut self.workspace, &mut self.simulation, has_grid);
        response.context_menu(|ui| {
            self.simulation.show_in_context_menu(ui, &mut self.workspace);
            let groups = menus::canvas_groups(!self.workspace.selection.is_empty());
            with_controls(&mut self.workspace, |controls| controls.context_menu(ui, groups));
        });

        let size = vec2(5.0 * (ROW_HEIGHT + 2.0) + 56.0, ROW_HEIGHT + 10.0);
        let rect = Rect::from_min_size(response.rect.max - size - vec2(12.0, 12.0), size);
        let zoom = self.canvas.view().map_or(1.0, |view| view.zoom());
        let status = |command| match command {
            Command::Window(_) => Status::on_if(has_grid),
            _ => basic_status(command, &self.workspace),
        };
        let mut controls = Controls::new(&status);
        let mut bar = ui.new_child(UiBuilder::new().max_rect(rect).layout(Layout::left_to_right(Align::Center)));
        egui::Frame::popup(ui.style()).inner_margin(4).show(&mut bar, |ui| {
            ui.spacing_mut().item_spacing.x = 2.0;
            controls.icon(ui, SelectionCommand::Tidy);
            controls.icon(ui, WindowCommand::Grid);
            controls.icon(ui, CanvasCommand::ZoomOut);
            ui.add_sized(
                [44.0, ROW_HEIGHT],
                egui::Label::new(RichText::new(format!("{:.0}%", zoom * 100.0)).size(12.0).weak()),
            );
            controls.icon(ui, CanvasCommand::ZoomIn);
            controls.icon(ui, CanvasCommand::ZoomToFit);
        });
        let given = controls.given;
        self.workspace.commands.extend(given);
        self.canvas.cover(rect);
    }

    fn breadcrumb(&mut self, ui: &mut Ui) {
        ui.spacing_mut().item_spacing.x = 2.0;
        with_controls(&mut self.workspace, |controls| {
            controls.icon(ui, GoCommand::Back);
            controls.icon(ui, GoCommand::Forward);
        });
        ui.add_space(4.0);
        let crumbs = crumbs(&self.workspace);
        for (index, (name, place)) in crumbs.iter().enumerate() {
            if index > 0 {
                ui.label(widgets::icon_text(icons::ICON_CHEVRON_RIGHT, 14.0).color(colors(ui).faint));
            }
            let color = if index + 1 == crumbs.len() { colors(ui).text } else { colors(ui).weak };
            if flat_button(ui, RichText::new(name).color(color)).accessible_name(format!("Go to {name}")).clicked() {
                match place {
                    Place::Nowhere => self.workspace.visit(View::Declarations(None)),
                    _ => self.workspace.go_to(*place),
                }
            }
        }
        page_list(ui, &mut self.workspace);
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            match self.workspace.operator_id() {
                Some(id) if !self.workspace.is_editable(id) => drop(ui.weak("Library: read only ")),
                Some(_) => with_controls(&mut self.workspace, |controls| controls.icon(ui, ModelCommand::SwitchForm)),
                None if matches!(self.workspace.tabs().current(), Some(View::Source(_))) => {
                    ui.weak("Read only: change this file in a text editor ");
                }
                None => {}
            }
            self.simulation.show_in_breadcrumb(ui, &mut self.workspace);
        });
    }
}

fn flat_button<'a>(ui: &mut Ui, content: impl egui::IntoAtoms<'a>) -> egui::Response {
    ui.spacing_mut().button_padding.x = 5.0;
    ui.add(egui::Button::new(content).frame_when_inactive(false).stroke(egui::Stroke::NONE))
}

/// The way from the model to what is in view.
fn crumbs(workspace: &Workspace) -> Vec<(String, Place)> {
    let outline = workspace.outline();
    let entry = workspace.declaration_in_view().and_then(|id| outline.get(id));
    let outwards = entry.into_iter().flat_map(|entry| std::iter::once(entry).chain(outline.ancestors(entry)));
    let mut crumbs: Vec<_> = outwards.map(|entry| (entry.name.to_string(), entry.place)).collect();
    if entry.is_none_or(|entry| entry.is_own) {
        crumbs.push((workspace.document.name(), Place::Nowhere));
    }
    crumbs.reverse();
    let trail = workspace.sheet().into_iter().flat_map(|sheet| &sheet.page.trail);
    crumbs.extend(trail.map(|crumb| (crumb.name.clone(), crumb.element.into())));
    crumbs
}

/// A menu of the operator's pages, where it has several.
fn page_list(ui: &mut Ui, workspace: &mut Workspace) {
    let Some(sheet) = workspace.sheet().cloned() else { return };
    let pages = pages(&sheet.operator.definition);
    if pages.len() < 2 {
        return;
    }
    let position = pages.iter().position(|page| page.diagram == sheet.page.diagram).unwrap_or(0) + 1;
    let label = RichText::new(format!("{} ({position} of {})", sheet.page.name, pages.len())).color(colors(ui).accent);
    let button =
        flat_button(ui, (label, widgets::icon_text(icons::ICON_KEYBOARD_ARROW_DOWN, 14.0))).accessible_name("Pages");
    egui::Popup::menu(&button).show(|ui| {
        egui::ScrollArea::vertical().max_height(480.0).show(ui, |ui| {
            for page in &pages {
                let names: Vec<_> =
                    page.trail.iter().map(|crumb| crumb.name.as_str()).chain([page.name.as_str()]).collect();
                let icon = if page.diagram == sheet.page.diagram { icons::ICON_CHECK } else { icons::ICON_DESCRIPTION };
                if menus::item(ui, icon, &names.join(" / "), "").clicked() {
                    workspace.visit(View::Operator { id: sheet.operator_id(), page: Some(page.diagram) });
                }
            }
        });
    });
}

fn tab_strip(ui: &mut Ui, workspace: &mut Workspace) {
    let (views, current) = (workspace.tabs().all().to_vec(), workspace.tabs().current());
    let id = ui.make_persistent_id("shown tab");
    let has_changed = ui.data_mut(|data| std::mem::replace(data.get_temp_mut_or(id, None), current)) != current;
    ui.style_mut().always_scroll_the_only_direction = true;
    ui.painter().hline(ui.max_rect().x_range(), ui.max_rect().top() + HEADER_HEIGHT - 0.5, (1.0, colors(ui).border));
    let area =
        egui::ScrollArea::horizontal().scroll_bar_visibility(egui::scroll_area::ScrollBarVisibility::AlwaysHidden);
    area.show(ui, |ui| {
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 0.0;
            for view in views {
                let (title, icon) = describe(view, workspace);
                let (response, is_closed) = tab(ui, &title, icon, Some(view) == current);
                if has_changed && Some(view) == current {
                    response.scroll_to_me(None);
                }
                if is_closed {
                    workspace.navigate(|tabs| tabs.close(view));
                } else if response.clicked() {
                    workspace.visit(view);
                }
            }
        });
    });
}

fn describe(view: View, workspace: &Workspace) -> (String, (Icon, Color32)) {
    let colors = colors(workspace.ctx());
    let entry = match view {
        View::Operator { id, .. } | View::Declarations(Some(id)) => workspace.outline().get(id).copied(),
        View::Declarations(None) => None,
        View::Source(file) => {
            let name = workspace.document.model().sources.get(file).and_then(|source| source.path.file_name());
            return (name.unwrap_or_default().display().to_string(), (icons::ICON_DESCRIPTION, colors.faint));
        }
    };
    entry.map_or(("Declarations".into(), (icons::ICON_TABLE_ROWS, colors.faint)), |entry| {
        (entry.name.to_string(), entry.kind.icon(colors))
    })
}

/// Returns its response, and whether it was asked to close.
fn tab(ui: &mut Ui, title: &str, (icon, icon_color): (Icon, Color32), is_current: bool) -> (egui::Response, bool) {
    let colors = colors(ui);
    let text = ui.painter().layout_no_wrap(title.to_owned(), FontId::proportional(TEXT_SIZE), Color32::PLACEHOLDER);
    let (rect, response) = ui.allocate_exact_size(vec2(text.size().x + 66.0, HEADER_HEIGHT), Sense::click());
    response.widget_info(|| egui::WidgetInfo::selected(egui::Role::Tab, true, is_current, title));
    let cross = Rect::from_center_size(rect.right_center() - vec2(16.0, 0.0), vec2(18.0, 18.0));
    let closer = ui.interact(cross, response.id.with("close"), Sense::CLICK);
    closer.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Button, true, format!("Close {title}")));

    let painter = ui.painter();
    if is_current {
        painter.rect_filled(rect, 0, colors.surface);
        painter.hline(rect.x_range(), rect.top() + 1.0, (2.0, colors.accent));
    }
    painter.vline(rect.right() - 0.5, rect.y_range(), (1.0, colors.border));
    widgets::paint_icon(painter, rect.left_center() + vec2(19.0, 0.0), icon, 15.0, icon_color);
    let color = if is_current || response.hovered() { colors.text } else { colors.weak };
    painter.galley(rect.left_center() + vec2(33.0, -text.size().y / 2.0), text, color);
    if closer.hovered() {
        painter.rect_filled(cross, 4, colors.hover);
    }
    if is_current || response.contains_pointer() {
        widgets::paint_icon(painter, cross.center(), icons::ICON_CLOSE, 14.0, colors.weak);
    }
    let is_closed = closer.clicked() || response.middle_clicked();
    (response, is_closed)
}
