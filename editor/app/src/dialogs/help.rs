//! What the Help menu shows.

use egui::{Align, Layout, Ui};

use crate::commands::Command;
use crate::widgets;

const GESTURES: &[(&str, &str)] = &[
    ("Insert a name, an operator or an equation", "Type on the canvas"),
    ("Draw a wire", "Drag from a pin"),
    ("Branch a wire", "Ctrl + drag it"),
    ("Reconnect a wire", "Drag its input end"),
    ("Splice a block in", "Drop it on a wire"),
    ("Draw a transition", "Drag from a state's border"),
    ("Edit text, or open a call", "Double-click"),
    ("Add to the selection", "Shift + click"),
    ("Move without snapping", "Alt + drag"),
    ("Nudge", "Arrows"),
    ("Pan", "Scroll, or Space + drag"),
    ("Zoom about the pointer", "Ctrl + scroll"),
    ("Cancel a gesture", "Escape"),
];

/// Returns whether it stays open.
pub fn shortcuts(ctx: &egui::Context) -> bool {
    let line = |ui: &mut Ui, label: &str, keys: &str| {
        ui.horizontal(|ui| {
            ui.label(label);
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| widgets::key_cap(ui, keys));
        });
    };
    let modal = super::modal(ctx, "Keys and gestures", 820.0, |ui| {
        ui.spacing_mut().item_spacing = egui::vec2(32.0, 2.0);
        let height = (ctx.content_rect().height() - 200.0).min(520.0);
        ui.columns_const(|[left, right]| {
            GESTURES.iter().for_each(|(label, keys)| line(left, label, keys));
            egui::ScrollArea::vertical().max_height(height).min_scrolled_height(height).show(right, |ui| {
                for command in Command::all().filter(|command| !command.description().shortcuts.is_empty()) {
                    line(ui, command.description().label, &command.shortcut_text(ctx));
                }
            });
        });
        ui.button("Close").clicked()
    });
    !(modal.inner || modal.should_close())
}

/// Returns whether it stays open.
pub fn about(ctx: &egui::Context) -> bool {
    let text = concat!(
        "Version ",
        env!("CARGO_PKG_VERSION"),
        "\nAn open toolchain for Scade 6, under the MIT or the Apache 2.0 licence.\n\n",
        "It is not a qualified code generator, and is not affiliated with Ansys."
    );
    super::ask(ctx, "Syncline", text, &[("Close", ())]).is_none()
}
