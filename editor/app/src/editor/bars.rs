//! The menu bar with its buttons, and the status bar.

use egui::{Align, Align2, FontId, Layout, Margin, Panel, RichText, Sense, Ui, vec2};
use syncline_model::diagnostic::Severity;

use super::Editor;
use crate::commands::menus::Controls;
use crate::commands::{BuildCommand, Command, ModelCommand, WindowCommand};
use crate::panes::{Pane, problems};
use crate::simulation;
use crate::theme::{RADIUS, ROW_HEIGHT, SMALL_SIZE, colors};
use crate::widgets::{self, icons};

impl Editor {
    pub(super) fn menu_bar(&self, ui: &mut Ui) -> Vec<Command> {
        let status = |command| self.status(command);
        let mut controls = Controls::new(&status);
        let frame = egui::Frame::new().fill(colors(ui).chrome).inner_margin(Margin::symmetric(10, 6));
        Panel::top("menu bar").frame(frame).show(ui, |ui| {
            ui.horizontal(|ui| {
                widgets::logo::show(ui, 20.0);
                let bar = |ui: &mut Ui| {
                    ui.spacing_mut().item_spacing.x = 0.0;
                    ui.spacing_mut().button_padding.x = 7.0;
                    controls.menu_bar(ui);
                    if self.session.is_some() {
                        ui.with_layout(Layout::right_to_left(Align::Center), |ui| toolbar(ui, &mut controls));
                    }
                };
                let style = |style: &mut egui::Style| {
                    egui::containers::menu::menu_style(style);
                    style.visuals.widgets.hovered.bg_stroke.width = 0.0;
                };
                egui::MenuBar::new().style(style).ui(ui, bar);
            });
        });
        controls.given
    }

    pub(super) fn status_bar(&self, ui: &mut Ui) -> Option<Command> {
        let session = self.session.as_ref()?;
        let (workspace, colors) = (&session.workspace, colors(ui));
        let small = |text: String| RichText::new(text).size(SMALL_SIZE).color(colors.weak);
        let mut given = None;
        let frame = egui::Frame::new().fill(colors.chrome).inner_margin(Margin::symmetric(10, 0));
        Panel::bottom("status bar").frame(frame).show(ui, |ui| {
            ui.horizontal(|ui| {
                if let Some(analysis) = workspace.analysis() {
                    let counts = [
                        (Severity::Error, analysis.errors, "error"),
                        (Severity::Warning, analysis.problems.len() - analysis.errors, "warning"),
                    ];
                    for (severity, count, noun) in counts {
                        let (icon, color) = problems::icon(severity, colors);
                        let icon = widgets::icon_text(icon, 13.0).color(if count == 0 { colors.faint } else { color });
                        let text = widgets::counted(count, noun);
                        if ui
                            .add(egui::Button::new((icon, small(text.clone()))).frame(false))
                            .accessible_name(text)
                            .clicked()
                        {
                            given = Some(Command::Show(Pane::Problems));
                        }
                    }
                }
                if let Some(activity) =
                    self.files.activity().or(session.activity().map(|activity| format!("{activity}…")))
                {
                    ui.label(small(activity).color(colors.accent));
                }
                ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                    ui.spacing_mut().item_spacing.x = 18.0;
                    let document = &workspace.document;
                    let state = match (document.has_unsaved_edits(), document.path()) {
                        (true, _) => "Unsaved edits",
                        (false, Some(_)) => "Saved",
                        (false, None) => "New model",
                    };
                    ui.label(small(state.into()));
                    if workspace.selection.len() > 1 {
                        ui.label(small(format!("{} selected", workspace.selection.len())));
                    }
                    if let Some(path) = document.path() {
                        ui.add(egui::Label::new(small(widgets::short_path(path))).truncate());
                    }
                });
            });
        });
        given
    }
}

/// Laid out from the right. What does not fit is left to the menus.
fn toolbar(ui: &mut Ui, controls: &mut Controls) {
    ui.set_style(ui.global_style());
    ui.spacing_mut().item_spacing.x = 2.0;
    controls.button(ui, BuildCommand::Generate, true);
    let simulate: Vec<_> = simulation::Action::TOOLBAR.iter().copied().map(Command::Simulation).collect();
    let docks = [WindowCommand::LeftPanes, WindowCommand::BottomPanes, WindowCommand::RightPanes].map(Command::from);
    for group in [&simulate[..], &[ModelCommand::Undo.into(), ModelCommand::Redo.into()], &docks] {
        if ui.available_width() > (group.len() + 1) as f32 * (ROW_HEIGHT + 2.0) {
            ui.add_space(12.0);
            group.iter().rev().for_each(|&command| controls.icon(ui, command));
        }
    }
    ui.add_space(12.0);
    if ui.available_width() > 210.0 && search_button(ui) {
        controls.given.push(WindowCommand::Palette.into());
    }
}

/// Looks like a search box. Returns whether it was clicked.
fn search_button(ui: &mut Ui) -> bool {
    let (colors, width) = (colors(ui), (ui.available_width() - 16.0).min(280.0));
    let (rect, response) = ui.allocate_exact_size(vec2(width, ROW_HEIGHT), Sense::click());
    response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Button, true, "Search commands and names"));
    let border = if response.hovered() { colors.accent } else { colors.border };
    let (painter, font) = (ui.painter(), FontId::proportional(12.0));
    painter.rect(rect, RADIUS, colors.panel, (1.0, border), egui::StrokeKind::Inside);
    widgets::paint_icon(painter, rect.left_center() + vec2(14.0, 0.0), icons::ICON_SEARCH, 15.0, colors.faint);
    painter.text(
        rect.left_center() + vec2(28.0, 0.0),
        Align2::LEFT_CENTER,
        "Command or name",
        font.clone(),
        colors.weak,
    );
    let keys = Command::from(WindowCommand::Palette).shortcut_text(ui);
    painter.text(rect.right_center() - vec2(8.0, 0.0), Align2::RIGHT_CENTER, keys, font, colors.faint);
    response.clicked()
}
