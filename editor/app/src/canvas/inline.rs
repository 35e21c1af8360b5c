//! Editing a name, an expression, a guard or a note where it is drawn.

use egui::{Id, Key, KeyboardShortcut, Modifiers, Rect, TextEdit, Ui, UiBuilder, vec2};
use syncline_diagram::{Bounds, Item, ItemKind, LabelKind};
use syncline_model::edit::{self, Edit, Field, Refusal};
use syncline_model::graph::Element;
use syncline_model::{ElementId, Place};

use super::camera::Viewport;
use super::gesture::Sequel;
use crate::theme::{self, colors};
use crate::widgets::completion::{Completion, KEPT_KEYS};
use crate::widgets::{self, code};
use crate::workspace::Workspace;

/// What part of an element is edited.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Subject {
    /// The one that says most about it.
    Main,
    Text(Field),
    Priority,
}

pub struct InlineEditor {
    element: ElementId,
    /// `None` for a priority.
    field: Option<Field>,
    anchor: Bounds,
    original: String,
    text: String,
    /// The last text that the model did not accept.
    refused: Option<String>,
    is_prose: bool,
    is_new: bool,
    /// The element that Enter goes on to.
    next: Option<ElementId>,
    completion: Completion,
}

impl InlineEditor {
    pub fn new(id: ElementId, subject: Subject, workspace: &Workspace) -> Option<Self> {
        let sheet = workspace.sheet().filter(|sheet| sheet.is_editable)?;
        let (item, element) = (sheet.scene.item(id)?, sheet.element(id)?);
        let has = |field: &Field| edit::text_of(element, *field).is_some();
        let field = match subject {
            Subject::Main => Some([Field::Guard, Field::Value, Field::Name, Field::Actions].into_iter().find(has)?),
            Subject::Text(field) => Some(field),
            Subject::Priority => None,
        };
        let original = match (field, element) {
            (Some(field), _) => edit::text_of(element, field)?,
            (None, Element::Transition { transition, .. }) => transition.priority.to_string(),
            (None, _) => return None,
        };
        Some(Self {
            element: id,
            field,
            anchor: anchor(item, field),
            text: original.clone(),
            original,
            refused: None,
            is_prose: item.kind == ItemKind::Note,
            is_new: true,
            next: None,
            completion: Completion::default(),
        })
    }

    pub fn followed_by(self, next: ElementId) -> Self {
        Self { next: Some(next), ..self }
    }

    /// Returns what it covers and, once it is done, what follows.
    pub fn show(&mut self, ui: &mut Ui, view: Viewport, workspace: &mut Workspace) -> (Rect, Option<Sequel>) {
        let id = Id::unique("in-place editor");
        if std::mem::take(&mut self.is_new) {
            ui.memory_mut(|memory| memory.request_focus(id));
            widgets::select_all(ui, id, &self.text);
        }
        self.completion.take_keys(ui, id, &mut self.text);
        let takes = |key| ui.input_mut(|input| input.modifiers.is_none() && input.consume_key(Modifiers::NONE, key));
        let (is_dropped, is_entered, is_tabbed) = (takes(Key::Escape), takes(Key::Enter), takes(Key::Tab));

        let rect = self.place(view);
        let (mut layouter, colors) = (code::layouter(true), colors(ui));
        let frame = egui::Frame::popup(ui.style()).stroke((1.5, colors.accent)).corner_radius(5).inner_margin(5);
        let mut edit = TextEdit::multiline(&mut self.text)
            .id(id)
            .font(theme::code_font())
            .desired_rows(1)
            .desired_width(rect.width())
            .return_key(KeyboardShortcut::new(Modifiers::SHIFT, Key::Enter))
            .event_filter(KEPT_KEYS)
            .hint_text(hint(self.field))
            .frame(frame);
        if !self.is_prose {
            edit = edit.layouter(&mut layouter);
        }
        let output = edit.show(&mut ui.new_child(UiBuilder::new().max_rect(rect)));
        let response = output.response.response.clone().accessible_name("Text in place");
        if !self.is_prose && self.field != Some(Field::Name) {
            self.completion.show(ui, &output, &self.text, || workspace.suggestions_at(self.element));
        }
        let is_left = !response.has_focus() && !self.completion.has_pointer(ui);
        if !is_dropped && (is_entered || is_tabbed || is_left) {
            let is_known_bad = !is_entered && !is_tabbed && self.refused.as_ref() == Some(&self.text);
            if is_known_bad || !self.commit(workspace) {
                if !ui.memory(|memory| memory.has_focus(id)) {
                    response.request_focus();
                }
                return (response.rect, None);
            }
        }
        let sequel = match self.field {
            Some(Field::Guard) if is_tabbed => Sequel::Edit(self.element, Subject::Text(Field::Actions)),
            _ => self.next.filter(|_| is_entered).map_or(Sequel::Nothing, |next| Sequel::Edit(next, Subject::Main)),
        };
        (response.rect, (is_dropped || is_entered || is_tabbed || is_left).then_some(sequel))
    }

    fn place(&self, view: Viewport) -> Rect {
        let anchor = view.rect_on_screen(self.anchor);
        let columns = self.text.lines().map(|line| line.chars().count()).max().unwrap_or(0);
        let width = (columns as f32 * theme::CODE_SIZE * 0.61 + 36.0).clamp(140.0, 560.0).min(view.rect.width());
        let size = vec2(width, self.text.split('\n').count() as f32 * 15.0 + 12.0);
        let top = if anchor.height() > size.y * 2.0 { anchor.top() } else { anchor.center().y - size.y / 2.0 };
        let corner = egui::pos2(anchor.left() - 6.0, top).min(view.rect.max - size).max(view.rect.min);
        Rect::from_min_size(corner, size)
    }

    /// Returns whether the model has the text.
    pub fn commit(&mut self, workspace: &mut Workspace) -> bool {
        let text = self.text.trim();
        if text == self.original.trim() {
            return true;
        }
        let is_accepted = match self.field {
            Some(field) => workspace.set_text(self.element, field, text.to_owned()),
            None => workspace
                .change("Change Priority", |draft| {
                    let priority = text.parse().map_err(|_| Refusal::new("a priority is a whole number from 1"))?;
                    draft.apply(Edit::SetPriority { transition: self.element, priority })
                })
                .is_some(),
        };
        self.refused = (!is_accepted).then(|| self.text.clone());
        is_accepted
    }
}

fn hint(field: Option<Field>) -> &'static str {
    match field {
        Some(Field::Guard) => "guard",
        Some(Field::Actions) => "emit 'signal;",
        Some(Field::Pin(_)) => "value",
        _ => "",
    }
}

/// Where the text is drawn, or would be.
fn anchor(item: &Item, field: Option<Field>) -> Bounds {
    let kinds: &[LabelKind] = match field {
        Some(Field::Name) => &[LabelKind::Name],
        Some(Field::Guard) => &[LabelKind::Guard],
        Some(Field::Actions) => &[LabelKind::Actions, LabelKind::Guard],
        Some(Field::Body) => &[LabelKind::Body],
        Some(Field::Pin(pin)) => &[LabelKind::Input(pin)],
        Some(_) => &[LabelKind::Value, LabelKind::Name],
        None => &[LabelKind::Priority],
    };
    let label = kinds.iter().find_map(|&kind| item.labels.iter().find(|label| label.kind == kind));
    let point = match field {
        Some(Field::Pin(pin)) => {
            let place = Place::Input { block: item.element, pin };
            item.pins.iter().find(|pin| pin.place == place).map(|pin| pin.position)
        }
        _ => item.path.get(item.path.len() / 2).copied(),
    };
    label.map(|label| label.bounds).or(point.map(|at| Bounds::between(at, at))).unwrap_or(item.body)
}
