//! Tables whose cells are controls.

use std::hash::Hash;

use egui::{Align, Align2, Layout, Rect, Sense, Stroke, Ui, UiBuilder, vec2};

use crate::theme::{self, colors};

const ROW_HEIGHT: f32 = 28.0;
const CELL_GAP: f32 = 4.0;

#[derive(Clone, Copy)]
pub enum Width {
    Fixed(f32),
    /// A share of what the fixed columns leave.
    Share(f32),
}

pub struct Table {
    widths: Vec<f32>,
}

/// The cells of one row, filled from the left.
pub struct Cells<'a> {
    ui: &'a mut Ui,
    widths: std::slice::Iter<'a, f32>,
    rest: Rect,
}

impl Table {
    /// Shows the header.
    pub fn new(ui: &mut Ui, columns: &[(&str, Width)]) -> Self {
        let (fixed, shares) = columns.iter().fold((0.0, 0.0), |(fixed, shares), (_, width)| match width {
            Width::Fixed(points) => (fixed + points, shares),
            Width::Share(share) => (fixed, shares + share),
        });
        let unit = ((ui.available_width() - fixed) / shares).max(48.0);
        let points = |(_, width): &(&str, Width)| match *width {
            Width::Fixed(points) => points,
            Width::Share(share) => (share * unit).floor(),
        };
        let widths: Vec<_> = columns.iter().map(points).collect();

        ui.spacing_mut().item_spacing.y = 0.0;
        let (rect, _) = ui.allocate_exact_size(vec2(ui.available_width(), 22.0), Sense::hover());
        let mut at = rect.left_center() + vec2(7.0, 0.0);
        for ((title, _), width) in columns.iter().zip(&widths) {
            ui.painter().text(at, Align2::LEFT_CENTER, title, theme::bold(11.0), colors(ui).weak);
            at.x += width;
        }
        ui.painter().hline(rect.x_range(), rect.bottom(), Stroke::new(1.0, colors(ui).border));
        Self { widths }
    }

    /// A row that is out of view costs nothing, unless it `is_wanted` and so scrolled to. One that has the keyboard
    /// is kept too, since a field that is not shown drops what was typed in it.
    pub fn row(
        &self,
        ui: &mut Ui,
        key: impl Hash + std::fmt::Debug,
        is_selected: bool,
        is_wanted: bool,
        fill: impl FnOnce(&mut Cells),
    ) {
        let (_, rect) = ui.allocate_space(vec2(ui.available_width(), ROW_HEIGHT));
        let id = ui.make_persistent_id(("has keyboard", &key));
        let had_keyboard = ui.data_mut(|data| data.remove_temp::<bool>(id)).is_some();
        if is_wanted {
            ui.scroll_to_rect(rect, None);
        } else if !had_keyboard && !ui.is_rect_visible(rect.expand2(vec2(0.0, 2.0 * ROW_HEIGHT))) {
            return;
        }
        if is_selected {
            ui.painter().rect_filled(rect, 0, colors(ui).selection.gamma_multiply(0.55));
        }
        ui.painter().hline(rect.x_range(), rect.bottom(), Stroke::new(1.0, colors(ui).stripe));
        let mut row = ui.new_child(UiBuilder::new().id_salt(key).max_rect(rect));
        fill(&mut Cells { ui: &mut row, widths: self.widths.iter(), rest: rect });
        let focused = ui.memory(|memory| memory.focused()).and_then(|focused| ui.read_response(focused));
        if focused.is_some_and(|focused| rect.contains(focused.rect.center())) {
            ui.data_mut(|data| data.insert_temp(id, true));
        }
    }
}

impl Cells<'_> {
    pub fn cell<R>(&mut self, content: impl FnOnce(&mut Ui) -> R) -> R {
        let width = self.widths.next().copied().unwrap_or(0.0);
        let rect = Rect::from_min_size(self.rest.min, vec2(width - CELL_GAP, self.rest.height()));
        self.rest.min.x += width;
        let builder =
            UiBuilder::new().id_salt(self.widths.len()).max_rect(rect).layout(Layout::left_to_right(Align::Center));
        let mut cell = self.ui.new_child(builder);
        cell.spacing_mut().item_spacing.x = 2.0;
        content(&mut cell)
    }
}
