//! What the window shows while no model is open.

use std::path::{Path, PathBuf};

use egui::{Align2, FontId, Role, Sense, Stroke, StrokeKind, Ui, WidgetInfo, vec2};

use crate::commands::{Command, FileCommand};
use crate::samples::Sample;
use crate::theme::{self, SMALL_SIZE, colors};
use crate::widgets::{self, Row, icons};

const WIDTH: f32 = 920.0;
const HEIGHT: f32 = 500.0;

pub enum Choice {
    Command(Command),
    File(PathBuf),
    Sample(Sample),
}

pub fn show(ui: &mut Ui, recent: &[PathBuf]) -> Option<Choice> {
    let room = ui.available_size();
    let (side, top) = (((room.x - WIDTH) / 2.0).max(16.0), ((room.y - HEIGHT) * 0.4).max(16.0));
    let mut choice = None;
    egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        let area = egui::Rect::from_min_size(ui.cursor().min + vec2(side, top), vec2(room.x - 2.0 * side, HEIGHT));
        ui.scope_builder(egui::UiBuilder::new().max_rect(area), |ui| {
            title(ui);
            ui.add_space(26.0);
            ui.spacing_mut().item_spacing.x = 20.0;
            ui.columns_const(|[left, right]| {
                let cards = [
                    (left, FileCommand::New, "An empty operator, ready to draw in"),
                    (right, FileCommand::Open, "Syncline, SCADE, Scade, Lustre or Prelude files"),
                ];
                for (ui, command, text) in cards {
                    if card(ui, command.into(), text) {
                        choice = Some(Choice::Command(command.into()));
                    }
                }
            });
            ui.add_space(22.0);
            ui.columns_const(|[left, right]| {
                let (file, sample) = (recent_files(left, recent), samples(right));
                choice = choice.take().or(file.map(Choice::File)).or(sample.map(Choice::Sample));
            });
        });
    });
    choice
}

fn title(ui: &mut Ui) {
    ui.horizontal(|ui| {
        widgets::logo::show(ui, 60.0);
        ui.add_space(8.0);
        ui.vertical(|ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            ui.label(egui::RichText::new("Syncline").font(theme::bold(28.0)));
            ui.label(egui::RichText::new("Draw, check and simulate Scade 6, then generate C.").size(14.0).weak());
        });
    });
}

/// Returns whether it was clicked.
fn card(ui: &mut Ui, command: Command, text: &str) -> bool {
    let (description, colors) = (command.description(), colors(ui));
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), 72.0), Sense::click());
    response.widget_info(|| WidgetInfo::labeled(Role::Button, true, description.label));
    let border = if response.hovered() || response.has_focus() { colors.accent } else { colors.control_border };
    let painter = ui.painter();
    painter.rect(rect, 10, colors.raised, Stroke::new(1.0, border), StrokeKind::Inside);
    let badge = egui::Rect::from_center_size(rect.left_center() + vec2(36.0, 0.0), vec2(40.0, 40.0));
    painter.rect_filled(badge, 9, colors.selection);
    widgets::paint_icon(painter, badge.center(), description.icon, 22.0, colors.accent);
    let (at, small) = (rect.left_center() + vec2(70.0, 0.0), FontId::proportional(SMALL_SIZE));
    painter.text(at, Align2::LEFT_BOTTOM, description.label, theme::bold(14.0), colors.text);
    painter.text(at + vec2(0.0, 2.0), Align2::LEFT_TOP, text, small.clone(), colors.weak);
    let keys = command.shortcut_text(ui);
    painter.text(rect.right_center() - vec2(14.0, 2.0), Align2::RIGHT_BOTTOM, keys, small, colors.faint);
    response.clicked()
}

fn recent_files(ui: &mut Ui, recent: &[PathBuf]) -> Option<PathBuf> {
    widgets::section(ui, "Recent");
    if recent.is_empty() {
        ui.weak("Nothing yet. You can also drop a file here.");
    }
    ui.spacing_mut().item_spacing.y = 2.0;
    let mut chosen = None;
    for file in recent {
        let name = file.file_name().unwrap_or_default().to_string_lossy();
        let folder = widgets::short_path(file.parent().unwrap_or(Path::new("")));
        let icon = Some((icons::ICON_DESCRIPTION, colors(ui).accent));
        if (Row { icon, label: &name, detail: &folder, ..Row::default() }).show(ui).clicked() {
            chosen = Some(file.clone());
        }
    }
    chosen
}

fn samples(ui: &mut Ui) -> Option<Sample> {
    widgets::section(ui, "Samples");
    ui.spacing_mut().item_spacing.y = 2.0;
    let icon = Some((icons::ICON_ACCOUNT_TREE, colors(ui).accent));
    let clicked = |sample: &Sample| {
        Row { icon, label: &sample.title(), detail: sample.summary(), ..Row::default() }.show(ui).clicked()
    };
    Sample::all().into_iter().filter(clicked).last()
}
