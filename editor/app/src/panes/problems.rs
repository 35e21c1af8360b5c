//! The list of errors and warnings.

use egui::{Color32, Ui};
use syncline_model::Place;
use syncline_model::diagnostic::{Diagnostic, Severity};

use crate::theme::{Colors, ROW_HEIGHT, colors};
use crate::widgets::{self, Icon, Row, icons, prose};
use crate::workspace::Workspace;
use crate::workspace::checking::Problem;

pub fn icon(severity: Severity, colors: &Colors) -> (Icon, Color32) {
    match severity {
        Severity::Error => (icons::ICON_ERROR, colors.error),
        Severity::Warning => (icons::ICON_WARNING, colors.warning),
    }
}

pub fn show(ui: &mut Ui, workspace: &mut Workspace) {
    match workspace.analysis() {
        None => widgets::placeholder(ui, icons::ICON_HOURGLASS, "Checking the model…"),
        Some(analysis) if analysis.problems.is_empty() => {
            widgets::placeholder(ui, icons::ICON_CHECK_CIRCLE, "No problems")
        }
        Some(analysis) => {
            if let Some(place) = super::padded(ui, |ui| list(ui, &analysis.problems)) {
                workspace.go_to(place);
            }
        }
    }
}

/// Returns the place of the problem that was clicked.
pub fn list(ui: &mut Ui, problems: &[Problem]) -> Option<Place> {
    let mut clicked = None;
    ui.spacing_mut().item_spacing.y = 0.0;
    egui::ScrollArea::vertical().auto_shrink(false).show_rows(ui, ROW_HEIGHT, problems.len(), |ui, range| {
        for Problem { diagnostic, location } in &problems[range] {
            let icon = Some(icon(diagnostic.severity, colors(ui)));
            let row =
                Row { icon, label: &diagnostic.message, detail: diagnostic.code, trailing: location, ..Row::default() };
            let details = |ui: &mut Ui| {
                ui.set_max_width(520.0);
                explain(ui, diagnostic);
                ui.label(prose(location, colors(ui).weak));
            };
            if row.show(ui).on_hover_ui_at_pointer(details).clicked() {
                clicked = Some(diagnostic.primary.place);
            }
        }
    });
    clicked
}

/// All that a diagnostic says.
pub fn explain(ui: &mut Ui, diagnostic: &Diagnostic) {
    let (icon, color) = icon(diagnostic.severity, colors(ui));
    ui.horizontal_top(|ui| {
        ui.label(widgets::icon_text(icon, 15.0).color(color));
        ui.vertical(|ui| {
            ui.spacing_mut().item_spacing.y = 2.0;
            ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Wrap);
            ui.label(prose(&diagnostic.message, colors(ui).text));
            let labels = std::iter::once(&diagnostic.primary).chain(&diagnostic.secondary).map(|label| &label.text);
            for remark in labels.filter(|text| !text.is_empty()).take(6).chain(&diagnostic.notes) {
                ui.label(prose(remark, colors(ui).weak));
            }
            if let Some(help) = &diagnostic.help {
                ui.label(prose(help, colors(ui).success));
            }
        });
    });
}
