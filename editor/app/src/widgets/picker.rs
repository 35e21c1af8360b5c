use egui::{Key, Modifiers, Ui};

use super::Row;
use crate::theme::ROW_HEIGHT;

/// The list under a box that is typed in: the arrow keys move through it while the box keeps the keyboard.
#[derive(Clone, Copy, Default)]
pub struct Picker {
    pub current: usize,
    has_moved: bool,
}

impl Picker {
    /// Call this before the box is shown, so that the box does not see the keys.
    pub fn steer(&mut self, ui: &Ui, count: usize) {
        let presses = |key| ui.input_mut(|input| input.count_and_consume_key(Modifiers::NONE, key));
        let (down, up) = (presses(Key::ArrowDown), presses(Key::ArrowUp));
        let count = count.max(1);
        self.has_moved = down + up > 0;
        self.current = (self.current.min(count - 1) + down + count - up % count) % count;
    }

    /// Shows up to `height` rows at a time, and returns the item that was clicked.
    pub fn show<'a, T>(
        self,
        ui: &mut Ui,
        items: &'a [T],
        height: usize,
        row: impl Fn(&'a T) -> Row<'a>,
    ) -> Option<&'a T> {
        let height = items.len().min(height) as f32 * ROW_HEIGHT;
        let mut clicked = None;
        ui.spacing_mut().item_spacing.y = 0.0;
        egui::ScrollArea::vertical().max_height(height).min_scrolled_height(height).animated(false).show(ui, |ui| {
            for (index, item) in items.iter().enumerate() {
                let response = Row { is_selected: index == self.current, ..row(item) }.show(ui);
                if index == self.current && self.has_moved {
                    response.scroll_to_me(None);
                }
                if response.clicked() {
                    clicked = Some(item);
                }
            }
        });
        clicked
    }
}
