//! The colours that tell the rates of wires apart, and their legend.

use egui::{Color32, Rect, RichText, Sense, Stroke, Ui, UiBuilder, vec2};
use syncline_diagram::{Item, ItemKind};
use syncline_driver::rates::{Rate, Rates, Timing};

use crate::theme::{Colors, colors};
use crate::workspace::Workspace;
use crate::workspace::checking::Analysis;

/// How many rates the legend lists.
const LISTED: usize = 12;

/// The rates of the operator in view.
#[derive(Clone, Copy)]
pub struct Legend<'a> {
    rates: &'a Rates,
    timing: &'a Timing,
    colors: &'static Colors,
}

impl<'a> Legend<'a> {
    pub fn of(analysis: &'a Analysis, workspace: &Workspace) -> Option<Self> {
        let rates = &analysis.found.rates;
        let timing = rates.operator(&workspace.path_of(workspace.operator_id()?)?)?;
        Some(Self { rates, timing, colors: colors(workspace.ctx()) })
    }

    fn color(self, rate: Rate) -> Option<Color32> {
        let position = self.timing.rates.binary_search(&rate).ok()?;
        Some(self.colors.rates[position % self.colors.rates.len()])
    }

    pub fn ink(self, item: &Item) -> Option<Color32> {
        let ItemKind::Wire { source, .. } = item.kind else { return None };
        self.color(self.rates.flow(source)?.rate)
    }

    /// Shows it in the lower left corner of `canvas`, and returns what it covers.
    pub fn show(self, ui: &mut Ui, canvas: Rect) -> Rect {
        let (rates, line) = (&self.timing.rates, 18.0);
        let height = (rates.len().min(LISTED + 1) + 1) as f32 * line + 14.0;
        let area = Rect::from_min_size(canvas.left_bottom() + vec2(12.0, -height - 12.0), vec2(240.0, height));
        let content = |ui: &mut Ui| {
            (ui.spacing_mut().item_spacing.y, ui.spacing_mut().interact_size.y) = (0.0, line);
            for &rate in rates.iter().take(LISTED) {
                ui.horizontal(|ui| {
                    let (swatch, _) = ui.allocate_exact_size(vec2(20.0, line), Sense::hover());
                    let stroke = Stroke::new(2.5, self.color(rate).unwrap_or_default());
                    ui.painter().hline(swatch.x_range(), swatch.center().y, stroke);
                    ui.small(in_words(rate));
                });
            }
            if rates.len() > LISTED {
                ui.horizontal(|ui| ui.small(format!("and {} more", rates.len() - LISTED)));
            }
            ui.horizontal(|ui| {
                ui.label(RichText::new(format!("A cycle lasts {}", self.timing.base_tick)).small().weak())
            });
        };
        let mut child = ui.new_child(UiBuilder::new().max_rect(area));
        egui::Frame::popup(ui.style())
            .inner_margin(egui::Margin::symmetric(10, 6))
            .show(&mut child, content)
            .response
            .rect
    }
}

pub fn in_words(rate: Rate) -> String {
    match rate.offset {
        0 => format!("period {}", rate.period),
        offset => format!("period {}, offset {offset}", rate.period),
    }
}
