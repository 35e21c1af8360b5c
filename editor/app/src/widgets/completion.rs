//! Offers names for the word that is being typed.

use std::ops::Range;

use egui::text::{CCursor, CCursorRange};
use egui::text_edit::TextEditOutput;
use egui::{Color32, EventFilter, Id, Key, Modifiers, Order, TextEdit, Ui};

use super::{Icon, Picker, Row};
use crate::fuzzy;

const SHOWN_LIMIT: usize = 40;

/// The keys that a box with a list under it must keep from moving the focus.
pub const KEPT_KEYS: EventFilter =
    EventFilter { tab: true, horizontal_arrows: true, vertical_arrows: true, escape: true };

#[derive(Clone)]
pub struct Suggestion {
    pub text: String,
    pub detail: String,
    pub icon: (Icon, Color32),
}

#[derive(Default)]
pub struct Completion {
    matches: Vec<Suggestion>,
    /// The bytes that a suggestion would replace.
    word: Range<usize>,
    picker: Picker,
    clicked: Option<String>,
    /// Where the list was last shown.
    rect: Option<egui::Rect>,
}

/// The name, or the start of a name, that `text` ends with.
pub fn last_word(text: &str) -> &str {
    let before = text.trim_end_matches(|letter: char| letter.is_alphanumeric() || "_:'".contains(letter));
    let word = &text[before.len()..];
    let word = if word.contains("::") { word } else { word.rsplit(':').next().unwrap_or(word) };
    if word.starts_with(|first: char| first.is_ascii_digit()) { "" } else { word }
}

/// Those of `suggestions` that would complete `word`, best first. There are none if it is complete.
pub fn completing(word: &str, suggestions: Vec<Suggestion>) -> Vec<Suggestion> {
    if word.is_empty() || word == "_" || suggestions.iter().any(|suggestion| suggestion.text == word) {
        return Vec::new();
    }
    let wanted = word.to_lowercase();
    let starts_so = |text: &str| text.starts_with(&wanted) || text.split("::").any(|name| name.starts_with(&wanted));
    let fitting = suggestions.into_iter().filter(|suggestion| starts_so(&suggestion.text.to_lowercase()));
    fuzzy::rank(word, fitting, |suggestion| &suggestion.text).into_iter().take(SHOWN_LIMIT).collect()
}

pub fn put_cursor(ctx: &egui::Context, id: Id, text: &str, byte: usize) {
    let mut state = TextEdit::load_state(ctx, id).unwrap_or_default();
    state.cursor.set_char_range(Some(CCursorRange::one(CCursor::end_of_str(text.get(..byte).unwrap_or(text)))));
    state.store(ctx, id);
}

impl Completion {
    fn is_open(&self) -> bool {
        !self.matches.is_empty()
    }

    /// Whether the pointer is on the list, so that the box losing the keyboard does not mean that the user is done.
    pub fn has_pointer(&self, ui: &Ui) -> bool {
        self.is_open() && self.rect.zip(ui.pointer_latest_pos()).is_some_and(|(rect, at)| rect.contains(at))
    }

    /// Call this before the box `id` is shown. Returns whether it changed `text`.
    pub fn take_keys(&mut self, ui: &Ui, id: Id, text: &mut String) -> bool {
        if !self.is_open() {
            return false;
        }
        self.picker.steer(ui, self.matches.len());
        let takes = |key| ui.input_mut(|input| input.consume_key(Modifiers::NONE, key));
        // Enter keeps its own meaning until the user has moved in the list.
        let is_accepted = takes(Key::Tab) || (self.picker.current > 0 && takes(Key::Enter));
        let current = self.matches.get(self.picker.current).filter(|_| is_accepted).map(|chosen| chosen.text.clone());
        let chosen = self.clicked.take().or(current).filter(|_| text.get(self.word.clone()).is_some());
        if chosen.is_some() || takes(Key::Escape) {
            self.matches.clear();
        }
        let Some(chosen) = chosen else { return false };
        text.replace_range(self.word.clone(), &chosen);
        put_cursor(ui, id, text, self.word.start + chosen.len());
        ui.memory_mut(|memory| memory.request_focus(id));
        true
    }

    /// Call this after the box is shown.
    pub fn show(
        &mut self,
        ui: &Ui,
        output: &TextEditOutput,
        text: &str,
        suggestions: impl FnOnce() -> Vec<Suggestion>,
    ) {
        let response = &output.response.response;
        let cursor = output.state.cursor.char_range().map(|range| range.primary).unwrap_or_default();
        let end = text.char_indices().nth(cursor.index.0).map_or(text.len(), |(at, _)| at);
        if response.changed() {
            let word = last_word(&text[..end]);
            (self.word, self.picker) = (end - word.len()..end, Picker::default());
            self.matches = if word.is_empty() { Vec::new() } else { completing(word, suggestions()) };
        }
        if end != self.word.end || !(response.has_focus() || self.has_pointer(ui)) {
            self.matches.clear();
        }
        if !self.is_open() {
            return;
        }
        let below =
            output.galley_pos + output.galley.pos_from_cursor(cursor).left_bottom().to_vec2() + egui::vec2(-40.0, 8.0);
        let area =
            egui::Area::new(response.id.with("completion")).order(Order::Foreground).fixed_pos(below).fade_in(false);
        let list = area.show(ui, |ui| {
            let rows = |ui: &mut Ui| {
                ui.set_width(320.0);
                let chosen = self.picker.show(ui, &self.matches, 8, |found| Row {
                    icon: Some(found.icon),
                    label: &found.text,
                    trailing: &found.detail,
                    ..Row::default()
                });
                chosen.map(|chosen| chosen.text.clone())
            };
            egui::Frame::popup(ui.style()).inner_margin(4).show(ui, rows).inner
        });
        (self.clicked, self.rect) = (list.inner, Some(list.response.rect));
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_last_word_may_be_a_path() {
        for (text, word) in
            [("y = pre spe", "spe"), ("f(math::A", "math::A"), ("x:in", "in"), ("last 'co", "'co"), ("1 + 2", "")]
        {
            assert_eq!(super::last_word(text), word);
        }
    }
}
