//! The three groups of panes around the centre.

use egui::{Align, Layout, Panel, Ui, UiBuilder, vec2};

use super::Session;
use crate::panes::{Arrangement, Dock, Pane, blocks, problems, properties, variables};
use crate::theme::colors;
use crate::widgets::{self, icons};

/// The height of a row of tabs.
pub const HEADER_HEIGHT: f32 = 34.0;

/// The room that the right dock leaves for the diagram.
const CENTRE_WIDTH: f32 = 440.0;
/// The same for the bottom dock, with the tabs and the breadcrumb.
const CENTRE_HEIGHT: f32 = 240.0;

impl Session {
    pub(super) fn docks(&mut self, ui: &mut Ui, arrangement: &mut Arrangement) {
        let window = ui.available_size();
        let tallest = (window.y - CENTRE_HEIGHT).max(100.0);
        // Charts need width more than the panes on the right need height.
        let order = match arrangement.shown(Dock::Bottom) {
            Some(Pane::Simulation) => [Dock::Left, Dock::Bottom, Dock::Right],
            _ => [Dock::Left, Dock::Right, Dock::Bottom],
        };
        for dock in order {
            let Some(pane) = arrangement.shown(dock) else { continue };
            let (id, widest) = ((dock, pane.is_large()), (ui.available_width() - CENTRE_WIDTH).max(250.0));
            let panel = match (dock, pane.is_large()) {
                (Dock::Left, _) => Panel::left(id).default_size(240.0).size_range(180.0..=window.x * 0.4),
                (Dock::Right, false) => Panel::right(id).default_size(300.0).size_range(250.0..=widest),
                (Dock::Right, true) => Panel::right(id).default_size(window.x * 0.34).size_range(250.0..=widest),
                (Dock::Bottom, false) => Panel::bottom(id).default_size(window.y * 0.22).size_range(100.0..=tallest),
                (Dock::Bottom, true) => Panel::bottom(id).default_size(window.y * 0.38).size_range(100.0..=tallest),
            };
            panel.resizable(true).frame(egui::Frame::new().fill(colors(ui).panel)).show(ui, |ui| {
                // The pane works in a child, so that nothing in it can push the dock wider.
                let (_, rect) = ui.allocate_space(ui.available_size());
                let (header, body) = rect.split_top_bottom_at_y(rect.top() + HEADER_HEIGHT);
                let row = UiBuilder::new()
                    .max_rect(header.shrink2(vec2(6.0, 0.0)))
                    .layout(Layout::left_to_right(Align::Center));
                ui.painter().hline(header.x_range(), header.bottom() - 0.5, (1.0, colors(ui).border));
                self.header(&mut ui.new_child(row), pane, arrangement);
                let mut content = ui.new_child(UiBuilder::new().id_salt(pane).max_rect(body));
                content.shrink_clip_rect(body);
                self.pane(&mut content, pane);
            });
        }
    }

    fn header(&mut self, ui: &mut Ui, shown: Pane, arrangement: &mut Arrangement) {
        ui.spacing_mut().item_spacing.x = 0.0;
        for &pane in Pane::ALL.iter().filter(|pane| pane.dock() == shown.dock()) {
            let analysis = self.workspace.analysis().filter(|_| pane == Pane::Problems);
            let badge = analysis.and_then(|analysis| {
                Some((
                    analysis.problems.len(),
                    problems::icon(analysis.problems.first()?.diagnostic.severity, colors(ui)).1,
                ))
            });
            if widgets::pane_tab(ui, pane.title(), badge, pane == shown).clicked() {
                arrangement.show(pane);
            }
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            if widgets::icon_button(ui, icons::ICON_REMOVE, &format!("Hide {}", shown.title())).clicked() {
                arrangement.toggle(shown.dock());
            }
            if shown == Pane::Variables {
                ui.add_space(8.0);
                variables::buttons(ui, &mut self.workspace);
            }
        });
    }

    fn pane(&mut self, ui: &mut Ui, pane: Pane) {
        let workspace = &mut self.workspace;
        match pane {
            Pane::Project => self.tree.show(ui, workspace),
            Pane::Blocks => {
                if !workspace.sheet().is_some_and(|sheet| sheet.is_editable) {
                    ui.disable();
                }
                blocks::show(ui).inspect(|insertion| self.canvas.insert(insertion, workspace));
            }
            Pane::Properties => properties::show(ui, workspace),
            Pane::Text => self.live_text.show(ui, workspace),
            Pane::Generation => self.generation.show(ui, workspace),
            Pane::Problems => problems::show(ui, workspace),
            Pane::Variables => variables::show(ui, workspace),
            Pane::Uses => self.uses.show(ui, workspace),
            Pane::Simulation | Pane::Tests => self.simulation.show(ui, pane, workspace),
        }
    }
}
