//! The palette of the language's blocks.

use egui::{Align2, FontId, Role, Sense, Stroke, StrokeKind, Ui, WidgetInfo, vec2};

use crate::canvas::insertion::Insertion;
use crate::canvas::library::{GROUPS, Predefined};
use crate::theme::{RADIUS, colors};
use crate::widgets;

const TILE: egui::Vec2 = vec2(50.0, 30.0);

/// Returns a block that was clicked. One that is dragged goes to the canvas as a payload.
pub fn show(ui: &mut Ui) -> Option<Insertion> {
    let mut clicked = None;
    egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        super::padded(ui, |ui| {
            for group in GROUPS {
                widgets::section(ui, group.title);
                ui.horizontal_wrapped(|ui| {
                    ui.spacing_mut().item_spacing = vec2(5.0, 5.0);
                    for block in group.blocks {
                        let response = tile(ui, block);
                        response.dnd_set_drag_payload(block.insertion());
                        if response.clicked() {
                            clicked = Some(block.insertion());
                        }
                    }
                });
            }
        });
    });
    clicked
}

fn tile(ui: &mut Ui, block: &Predefined) -> egui::Response {
    let (rect, response) = ui.allocate_exact_size(TILE, Sense::click_and_drag());
    response.widget_info(|| WidgetInfo::labeled(Role::Button, ui.is_enabled(), block.name));
    let colors = colors(ui);
    let border = if response.hovered() || response.has_focus() { colors.accent } else { colors.control_border };
    ui.painter().rect(rect, RADIUS, colors.control, Stroke::new(1.0, border), StrokeKind::Inside);
    let size = if block.sign.chars().count() <= 2 { 14.0 } else { 11.5 };
    ui.painter().text(rect.center(), Align2::CENTER_CENTER, block.sign, FontId::monospace(size), colors.text);
    response.on_hover_cursor(egui::CursorIcon::Grab).on_hover_text(block.name)
}
