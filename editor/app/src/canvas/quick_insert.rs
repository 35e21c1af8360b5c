//! The box that opens when one types on the canvas, or drops a wire on it.

use egui::{Id, Key, Modifiers, Rect, TextEdit, Ui, UiBuilder, vec2};

use super::camera::Viewport;
use super::gesture::Sequel;
use super::insertion::Spot;
use super::offers::{Effect, Offer, Offers};
use crate::theme::{self, ROW_HEIGHT, colors};
use crate::widgets::completion::{KEPT_KEYS, last_word, put_cursor};
use crate::widgets::{Picker, Row, code};
use crate::workspace::Workspace;

const WIDTH: f32 = 400.0;
const ROWS: usize = 8;

pub struct QuickInsert {
    spot: Spot,
    source: Offers,
    text: String,
    offers: Vec<Offer>,
    picker: Picker,
}

impl QuickInsert {
    pub fn new(spot: Spot, workspace: &Workspace) -> Option<Self> {
        let source = Offers::new(spot, workspace, colors(workspace.ctx()))?;
        let offers = source.for_text("", workspace.document.model());
        Some(Self { spot, source, text: String::new(), offers, picker: Picker::default() })
    }

    /// Returns what it covers and, once it is done, what follows.
    pub fn show(&mut self, ui: &mut Ui, view: Viewport, workspace: &mut Workspace) -> (Rect, Option<Sequel>) {
        let id = Id::unique("quick insert");
        self.picker.steer(ui, self.offers.len());
        let takes = |key| ui.input_mut(|input| input.consume_key(Modifiers::NONE, key));
        let (is_dropped, is_entered, is_tabbed) = (takes(Key::Escape), takes(Key::Enter), takes(Key::Tab));

        let size = vec2(WIDTH.min(view.rect.width() - 16.0), ROWS as f32 * ROW_HEIGHT + 56.0);
        let corner = (view.on_screen(self.spot.at) + vec2(8.0, -16.0)).min(view.rect.max - size).max(view.rect.min);
        self.paint_wire(ui, view);
        let mut child = ui.new_child(UiBuilder::new().max_rect(Rect::from_min_size(corner, size)));
        let shown = egui::Frame::popup(ui.style()).show(&mut child, |ui| {
            if self.text_box(ui, id) {
                self.search(workspace);
            }
            let clicked = self.picker.show(ui, &self.offers, ROWS, |offer| Row {
                icon: Some(offer.icon),
                label: &offer.label,
                trailing: &offer.detail,
                ..Row::default()
            });
            clicked.cloned()
        });
        let rect = shown.response.rect;
        let is_left = ui.input(|input| {
            input.pointer.any_pressed() && !input.pointer.latest_pos().is_some_and(|at| rect.contains(at))
        });
        let current = self.offers.get(self.picker.current);
        let completions =
            current.into_iter().chain(&self.offers).find(|offer| matches!(offer.effect, Effect::Complete(_)));
        let chosen =
            shown.inner.or(if is_tabbed { completions.or(current) } else { current.filter(|_| is_entered) }.cloned());
        match chosen.map(|offer| offer.effect) {
            Some(Effect::Insert(insertion)) => return (rect, Some(insertion.insert(self.spot, workspace))),
            Some(Effect::Complete(word)) => {
                self.text.replace_range(self.text.len() - last_word(&self.text).len().., &word);
                put_cursor(ui, id, &self.text, self.text.len());
                self.search(workspace);
            }
            None => {}
        }
        (rect, (is_dropped || is_left).then_some(Sequel::Nothing))
    }

    fn search(&mut self, workspace: &Workspace) {
        self.offers = self.source.for_text(&self.text, workspace.document.model());
        self.picker = Picker::default();
    }

    /// Returns whether the text changed.
    fn text_box(&mut self, ui: &mut Ui, id: Id) -> bool {
        if !ui.memory(|memory| memory.has_focus(id)) {
            ui.memory_mut(|memory| memory.request_focus(id));
        }
        let mut layouter = code::layouter(false);
        let edit = TextEdit::singleline(&mut self.text)
            .id(id)
            .font(theme::code_font())
            .layouter(&mut layouter)
            .hint_text(self.source.prompt())
            .event_filter(KEPT_KEYS)
            .margin(egui::Margin::same(7))
            .desired_width(f32::INFINITY);
        ui.add(edit).accessible_name("Insert").changed()
    }

    /// The wire that waits for what is chosen.
    fn paint_wire(&self, ui: &Ui, view: Viewport) {
        if let Some(pin) = self.spot.wire {
            let route = syncline_diagram::simple_route((pin.position, pin.side), (self.spot.at, pin.side.opposite()));
            let points = route.into_iter().map(|at| view.on_screen(at)).collect();
            ui.painter_at(view.rect).line(points, egui::Stroke::new(2.0, colors(ui).accent));
        }
    }
}
