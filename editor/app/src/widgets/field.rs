use egui::text::{CCursor, CCursorRange};
use egui::{Id, Key, Margin, Response, TextEdit, Ui};

use super::{code, icon_text, icons};
use crate::theme::{self, colors};

/// A box that shows a value of the model. What is typed stays in the box until Enter or a click elsewhere, so that
/// a change is one step to undo. Escape drops it.
pub struct Field<'a> {
    name: &'a str,
    key: &'a str,
    value: &'a str,
    hint: &'a str,
    is_code: bool,
    is_flat: bool,
    is_faulty: bool,
    takes_focus: bool,
    rows: Option<usize>,
}

impl<'a> Field<'a> {
    /// `name` must be unique in its `Ui`. A screen reader says it.
    pub fn new(name: &'a str, value: &'a str) -> Self {
        Self {
            name,
            key: name,
            value,
            hint: "",
            is_code: false,
            is_flat: false,
            is_faulty: false,
            takes_focus: false,
            rows: None,
        }
    }

    /// What tells it from its neighbours, where its name may change while it has the keyboard.
    pub fn key(self, key: &'a str) -> Self {
        Self { key, ..self }
    }

    pub fn hint(self, hint: &'a str) -> Self {
        Self { hint, ..self }
    }

    /// The value is Scade text.
    pub fn code(self) -> Self {
        Self { is_code: true, ..self }
    }

    /// Shows its frame only under the pointer, as suits a cell of a table.
    pub fn flat(self) -> Self {
        Self { is_flat: true, ..self }
    }

    pub fn faulty(self, is_faulty: bool) -> Self {
        Self { is_faulty, ..self }
    }

    pub fn focus(self, takes_focus: bool) -> Self {
        Self { takes_focus, ..self }
    }

    /// Long text then wraps, and Shift+Enter breaks a line.
    pub fn rows(self, rows: usize) -> Self {
        Self { rows: Some(rows), ..self }
    }

    /// Returns the new value, in the frame where the user is done with it.
    pub fn show(self, ui: &mut Ui) -> Option<String> {
        let id = ui.make_persistent_id(self.key);
        let draft = ui.data(|data| data.get_temp::<String>(id));
        let is_typing = ui.memory(|memory| memory.has_focus(id) || memory.had_focus_last_frame(id));
        let mut text = draft.filter(|_| is_typing).unwrap_or_else(|| self.value.to_owned());
        let response = ui.scope(|ui| self.text_box(ui, id, &mut text)).inner;

        if response.has_focus() && ui.input(|input| input.key_pressed(Key::Enter) && !input.modifiers.shift) {
            response.surrender_focus();
        }
        let was_tabbed_to = response.gained_focus() && !ui.input(|input| input.pointer.any_down());
        if self.takes_focus || was_tabbed_to {
            response.request_focus();
            response.scroll_to_me(None);
            select_all(ui, id, &text);
        }
        if response.has_focus() && response.changed() {
            ui.data_mut(|data| data.insert_temp(id, text));
            return None;
        }
        if !response.lost_focus() {
            return None;
        }
        ui.data_mut(|data| data.remove::<String>(id));
        let is_dropped = ui.input(|input| input.key_pressed(Key::Escape));
        (!is_dropped && text.trim() != self.value.trim()).then(|| text.trim().to_owned())
    }

    fn text_box(&self, ui: &mut Ui, id: Id, text: &mut String) -> Response {
        let colors = colors(ui);
        let mut layouter = code::layouter(self.rows.is_some());
        let mut edit = match self.rows {
            Some(rows) => TextEdit::multiline(text)
                .desired_rows(rows)
                .return_key(egui::KeyboardShortcut::new(egui::Modifiers::SHIFT, Key::Enter)),
            None => TextEdit::singleline(text),
        };
        let hint = egui::RichText::new(self.hint).color(colors.faint);
        let hint = if self.is_code { hint.font(theme::code_font()) } else { hint };
        edit = edit.id(id).hint_text(hint).desired_width(f32::INFINITY).margin(Margin::symmetric(6, 3));
        if self.is_code {
            edit = edit.font(theme::code_font()).layouter(&mut layouter).margin(Margin::symmetric(6, 5));
        }
        ui.visuals_mut().weak_text_color = Some(colors.faint);
        let border = &mut ui.visuals_mut().widgets.inactive.bg_stroke.color;
        if self.is_faulty {
            *border = colors.error;
        } else if self.is_flat {
            *border = egui::Color32::TRANSPARENT;
            edit = edit.background_color(egui::Color32::TRANSPARENT);
        }
        ui.add(edit).accessible_name(self.name)
    }
}

/// Selects all of `text` in the box `id`.
pub fn select_all(ctx: &egui::Context, id: Id, text: &str) {
    let mut state = TextEdit::load_state(ctx, id).unwrap_or_default();
    state.cursor.set_char_range(Some(CCursorRange::two(CCursor::new(0), CCursor::end_of_str(text))));
    state.store(ctx, id);
}

/// A box that filters a list as one types.
pub fn search_box(ui: &mut Ui, name: &str, text: &mut String) -> Response {
    let faint = colors(ui).faint;
    let edit = TextEdit::singleline(text)
        .prefix(icon_text(icons::ICON_SEARCH, 15.0).color(faint))
        .hint_text(egui::RichText::new(name).color(faint))
        .desired_width(f32::INFINITY)
        .margin(Margin::symmetric(6, 3));
    let response = ui.add(edit).accessible_name(name);
    if response.lost_focus() && ui.input(|input| input.key_pressed(Key::Escape)) {
        text.clear();
    }
    response
}
