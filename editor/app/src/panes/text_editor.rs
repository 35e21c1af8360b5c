//! The views that are text: the body of a textual operator, and a library's file.

use std::ops::Range;
use std::sync::Arc;

use egui::text::CCursor;
use egui::text_edit::TextEditOutput;
use egui::{Align2, FontId, Id, Margin, TextBuffer, TextEdit, Ui, vec2};
use rustc_hash::FxHashSet;
use syncline_model::convert::{Core, operator_to_core};
use syncline_model::diagnostic::Diagnostic;
use syncline_model::edit::Field;
use syncline_model::graph::{Body, Definition};
use syncline_model::{ElementId, FileId, Place, syntax};

use super::problems;
use crate::theme::{self, SMALL_SIZE, colors};
use crate::widgets::code::{self, Listing, Mark};
use crate::widgets::completion::{Completion, KEPT_KEYS, Suggestion, put_cursor};
use crate::widgets::{self, icons};
use crate::workspace::Workspace;
use crate::workspace::checking::Analysis;

/// What is typed goes into the model, as one step, after a pause this long.
const PAUSE_SECONDS: f64 = 0.3;
const GUTTER: i8 = 52;

#[derive(Default)]
pub struct TextEditor {
    /// The operator whose body `text` is, and that body as the model has it.
    source: Option<(ElementId, Arc<str>)>,
    text: String,
    /// When the last key that the model does not have yet was typed.
    typed_at: Option<f64>,
    completion: Completion,
    file: Option<(FileId, Listing)>,
    found_in_file: Option<Range<usize>>,
}

impl TextEditor {
    pub fn id() -> Id {
        Id::unique("operator text")
    }

    pub fn is_busy(&self) -> bool {
        self.typed_at.is_some()
    }

    /// Call this in each frame, whatever is in view.
    pub fn update(&mut self, ctx: &egui::Context, workspace: &mut Workspace) {
        let Some(wait) = self.typed_at.map(|typed_at| typed_at + PAUSE_SECONDS - ctx.time()) else { return };
        if wait > 0.0 && ctx.memory(|memory| memory.has_focus(Self::id())) {
            ctx.request_repaint_after_secs(wait as f32);
        } else {
            self.flush(workspace);
        }
    }

    /// Puts what was typed into the model now.
    pub fn flush(&mut self, workspace: &mut Workspace) {
        if let (Some(_), Some((id, _))) = (self.typed_at.take(), &self.source) {
            workspace.set_text(*id, Field::Body, self.text.clone());
        }
    }

    pub fn show_operator(&mut self, ui: &mut Ui, definition: &Arc<Definition>, workspace: &mut Workspace) {
        ui.painter().rect_filled(ui.available_rect_before_wrap(), 0, colors(ui).surface);
        egui::ScrollArea::both().id_salt(definition.tag.id).auto_shrink(false).show(ui, |ui| {
            interface(ui, definition);
            match &definition.body {
                Body::Text(body) => self.body(ui, definition.tag.id, body, workspace),
                Body::Imported => widgets::placeholder(
                    ui,
                    icons::ICON_EXTENSION,
                    "This operator is imported: its body is written in C.",
                ),
                Body::Graph(_) => {
                    widgets::placeholder(
                        ui,
                        icons::ICON_ACCOUNT_TREE,
                        "This operator has no page. The Scade pane shows its equations.",
                    );
                }
            }
        });
    }

    fn body(&mut self, ui: &mut Ui, operator: ElementId, body: &Arc<str>, workspace: &mut Workspace) {
        if !self.source.as_ref().is_some_and(|(id, known)| *id == operator && Arc::ptr_eq(known, body)) {
            self.flush(workspace);
            if self.source.as_ref().is_none_or(|(id, _)| *id != operator) {
                TextEdit::store_state(ui, Self::id(), Default::default());
            }
            (self.source, self.text) = (Some((operator, Arc::clone(body))), body.to_string());
        }
        let analysis = workspace.analysis();
        let faults = analysis.as_deref().map(|analysis| faults_in(analysis, operator, &self.text)).unwrap_or_default();
        // An operator that is opened gets the keyboard, unless it was just selected in the tree.
        let start = |place| span_of(place).map(|range| range.start).or(workspace.selection.is_empty().then_some(0));
        let target = workspace.reveal.take().and_then(start);
        if let Some(offset) = target {
            put_cursor(ui, Self::id(), &self.text, offset);
            ui.memory_mut(|memory| memory.request_focus(Self::id()));
        }
        let is_completed = self.completion.take_keys(ui, Self::id(), &mut self.text);
        let output = self.text_box(ui, &faults, workspace.is_editable(operator));
        if let Some(offset) = target {
            ui.scroll_to_rect(place_of(&output, &self.text, offset), Some(egui::Align::Center));
        }
        if output.response.response.changed() || is_completed {
            self.typed_at = Some(ui.time());
            self.keep_indentation(ui, &output);
            ui.request_repaint();
        }
        self.completion.show(ui, &output, &self.text, || suggestions(&self.text, operator, workspace));
        margin_notes(ui, &output, &self.text, &faults);
    }

    fn text_box(&mut self, ui: &mut Ui, faults: &[(Range<usize>, &Diagnostic)], is_editable: bool) -> TextEditOutput {
        let colors = colors(ui);
        let underline = |(range, found): &(Range<usize>, &Diagnostic)| Mark {
            range: range.clone(),
            color: problems::icon(found.severity, colors).1,
            is_underline: true,
        };
        let marks: Vec<_> = faults.iter().map(underline).collect();
        let mut layouter = |ui: &Ui, buffer: &dyn TextBuffer, _: f32| {
            let text = buffer.as_str();
            let mut job = code::job(text, 0..text.len(), &syntax::highlight(text), &marks, colors);
            job.sections.iter_mut().for_each(|section| section.format.line_height = Some(code::LINE_HEIGHT));
            ui.painter().layout_job(job)
        };
        let output = TextEdit::multiline(&mut self.text)
            .id(Self::id())
            .font(theme::code_font())
            .layouter(&mut layouter)
            .event_filter(KEPT_KEYS)
            .interactive(is_editable)
            .frame(egui::Frame::new().inner_margin(Margin { left: GUTTER, right: 12, top: 4, bottom: 40 }))
            .desired_width(f32::INFINITY)
            .min_size(vec2(0.0, ui.clip_rect().bottom() - ui.cursor().top() - 8.0))
            .show(ui);
        output.response.response.clone().accessible_name("Operator text");
        output
    }

    /// Starts a new line as far in as the one above.
    fn keep_indentation(&mut self, ui: &Ui, output: &TextEditOutput) {
        let Some(cursor) = output.cursor_range.filter(|_| ui.input(|input| input.key_pressed(egui::Key::Enter))) else {
            return;
        };
        let at = self.text.char_indices().nth(cursor.primary.index.0).map_or(self.text.len(), |(at, _)| at);
        let Some(above) = self.text[..at].strip_suffix('\n').and_then(|before| before.rsplit('\n').next()) else {
            return;
        };
        let deeper = if matches!(above.trim(), "let" | "var" | "sig") { "  " } else { "" };
        let indentation = format!("{}{deeper}", &above[..above.len() - above.trim_start().len()]);
        self.text.insert_str(at, &indentation);
        put_cursor(ui, Self::id(), &self.text, at + indentation.len());
    }

    /// Shows a file that is not edited here.
    pub fn show_file(&mut self, ui: &mut Ui, file: FileId, workspace: &mut Workspace) {
        if self.file.as_ref().is_none_or(|(shown, _)| *shown != file) {
            let text = workspace.document.model().sources.get(file).map(|source| Arc::clone(&source.text));
            self.file = text.map(|text| (file, Listing::new(text, syntax::highlight)));
            self.found_in_file = None;
        }
        let target = workspace.reveal.take().and_then(span_of);
        self.found_in_file = target.clone().or(self.found_in_file.take());
        let color = colors(ui).selection;
        let mut marks: Vec<_> =
            self.found_in_file.iter().map(|range| Mark { range: range.clone(), color, is_underline: false }).collect();
        for found in &workspace.document.load_diagnostics {
            let place =
                Some(found.primary.place).filter(|place| matches!(place, Place::Text(span) if span.file == file));
            let color = problems::icon(found.severity, colors(ui)).1;
            marks.extend(place.and_then(span_of).map(|range| Mark { range, color, is_underline: true }));
        }
        if let Some((_, listing)) = &self.file {
            listing.show(ui, "Source text", &marks, target.map(|range| range.start));
        }
    }
}

fn span_of(place: Place) -> Option<Range<usize>> {
    let Place::Text(span) = place else { return None };
    Some(span.start as usize..span.end as usize)
}

/// The operator's first lines, which the Variables pane edits.
fn interface(ui: &mut Ui, definition: &Arc<Definition>) {
    let bare = Arc::new(Definition {
        body: Body::Text("let tel".into()),
        tag: definition.tag.clone(),
        sizes: definition.sizes.clone(),
        wcet: definition.wcet.clone(),
        inputs: definition.inputs.clone(),
        outputs: definition.outputs.clone(),
        constraints: definition.constraints.clone(),
        notes: Vec::new(),
        ..**definition
    });
    let text = syntax::print(&operator_to_core(&bare, Default::default(), &mut Core::default()).interface);
    let job = code::job(&text, 0..text.trim_end().len(), &syntax::highlight(&text), &[], colors(ui));
    let frame = egui::Frame::new().fill(colors(ui).stripe).inner_margin(Margin {
        left: GUTTER,
        right: 12,
        top: 10,
        bottom: 10,
    });
    frame.show(ui, |ui| {
        ui.take_available_width();
        ui.add(egui::Label::new(job).extend()).on_hover_text("The Variables pane edits the ports.");
    });
}

/// The problems of the last check that lie in `text`, if that is what it checked.
fn faults_in<'a>(analysis: &'a Analysis, operator: ElementId, text: &str) -> Vec<(Range<usize>, &'a Diagnostic)> {
    let located = |found: &'a Diagnostic| {
        let Place::Text(span) = found.primary.place else { return None };
        analysis.found.core.sources.get(span.file).filter(|source| *source.text == *text)?;
        let first_line = text.get(span.start as usize..span.end as usize)?.lines().next().unwrap_or_default();
        let end = text.ceil_char_boundary(span.start as usize + first_line.len().max(1));
        Some((span.start as usize..end, found))
    };
    analysis.at(operator).filter_map(located).collect()
}

/// The names in scope, and the words of the text itself, which include its local variables.
fn suggestions(text: &str, operator: ElementId, workspace: &Workspace) -> Vec<Suggestion> {
    let known = workspace.suggestions_at(operator);
    let tokens = syntax::highlight(text);
    let declared = tokens
        .windows(2)
        .filter(|pair| pair[0].1 == syntax::TokenClass::Name && matches!(&text[pair[1].0.clone()], ":" | ","));
    let icon = (icons::ICON_LABEL, colors(workspace.ctx()).weak);
    let mut seen: FxHashSet<_> = known.iter().map(|known| known.text.as_str()).collect();
    let words = declared.map(|pair| &text[pair[0].0.clone()]).filter(|word| seen.insert(word));
    let mut all: Vec<_> = words.map(|word| Suggestion { text: word.to_owned(), detail: String::new(), icon }).collect();
    all.reverse();
    all.extend(known);
    all
}

fn place_of(output: &TextEditOutput, text: &str, offset: usize) -> egui::Rect {
    let cursor = CCursor::end_of_str(&text[..text.floor_char_boundary(offset)]);
    output.galley.pos_from_cursor(cursor).translate(output.galley_pos.to_vec2())
}

/// Line numbers on the left, and on the right the first problem of each line.
fn margin_notes(ui: &Ui, output: &TextEditOutput, text: &str, faults: &[(Range<usize>, &Diagnostic)]) {
    let colors = colors(ui);
    let placed: Vec<_> =
        faults.iter().map(|(range, found)| (place_of(output, text, range.start).center().y, *found)).collect();
    for (index, row) in output.galley.rows.iter().enumerate() {
        let rect = row.rect().translate(output.galley_pos.to_vec2());
        if !ui.clip_rect().y_range().intersects(rect.y_range()) {
            continue;
        }
        ui.painter().text(
            rect.left_top() - vec2(16.0, 0.0),
            Align2::RIGHT_TOP,
            index + 1,
            theme::code_font(),
            colors.faint,
        );
        if let Some((_, found)) = placed.iter().find(|(height, _)| rect.y_range().contains(*height)) {
            let (color, font) = (problems::icon(found.severity, colors).1, FontId::proportional(SMALL_SIZE));
            let shown = ui.painter().text(
                rect.right_top() + vec2(28.0, 0.0),
                Align2::LEFT_TOP,
                found.message.replace('`', ""),
                font,
                color,
            );
            let note = ui.interact(shown, TextEditor::id().with(index), egui::Sense::hover());
            note.widget_info(|| {
                egui::WidgetInfo::labeled(egui::Role::Label, true, format!("Line {}: {}", index + 1, found.message))
            });
            note.on_hover_ui(|ui| problems::explain(ui, found));
        }
    }
}
