//! A strip under the menus for what needs a decision, but not at once.

use egui::{Align, Layout, Margin, Panel, Ui};

use super::Editor;
use super::files::Intent;
use crate::notices::Tone;
use crate::theme::colors;
use crate::widgets::{self, icons};

impl Editor {
    pub(super) fn banner(&mut self, ui: &mut Ui) {
        let document = self.document();
        let is_relevant = |origin: Option<&std::path::Path>| document.is_none_or(|open| open.origin() == origin);
        let leftover = self.files.leftovers.iter().find(|leftover| is_relevant(leftover.origin.as_deref())).cloned();
        if let Some(file) = self.files.changed_on_disk.clone() {
            match strip(ui, &format!("{} has changed on disk.", file.display()), "Reload", "Keep Mine") {
                Some(true) => self.request(Intent::Reload),
                Some(false) => self.files.ignore_disk(),
                None => {}
            }
        } else if let Some(leftover) = leftover.filter(|_| self.files.activity().is_none()) {
            let name = leftover.origin.as_ref().map_or("a new model".to_owned(), |origin| origin.display().to_string());
            match strip(ui, &format!("The editor stopped with unsaved edits to {name}."), "Restore", "Discard") {
                Some(true) => self.request(Intent::Restore(leftover)),
                Some(false) => {
                    self.files.leftovers.retain(|other| *other != leftover);
                    leftover.discard().unwrap_or_else(|error| self.notices.post(Tone::Failed, error));
                }
                None => {}
            }
        }
    }
}

/// Returns true for `accept`, and false for `decline`.
fn strip(ui: &mut Ui, text: &str, accept: &str, decline: &str) -> Option<bool> {
    let colors = colors(ui);
    let frame = egui::Frame::new()
        .fill(colors.panel.lerp_to_gamma(colors.warning, 0.16))
        .inner_margin(Margin::symmetric(12, 6));
    let row = |ui: &mut Ui| {
        let (declined, accepted) = (ui.button(decline).clicked(), widgets::primary_button(ui, None, accept).clicked());
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
            ui.label(widgets::icon_text(icons::ICON_WARNING, 16.0).color(colors.warning));
            ui.add(egui::Label::new(text).truncate());
        });
        (accepted || declined).then_some(accepted)
    };
    let content =
        |ui: &mut Ui| ui.horizontal(|ui| ui.with_layout(Layout::right_to_left(Align::Center), row).inner).inner;
    Panel::top("banner").frame(frame).show(ui, content).inner
}
