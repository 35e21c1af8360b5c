//! The lists of inputs to set and of values to read. Arrays and structures open into their parts, and an input
//! that is a variant shows the arguments of its constructor.

use egui::{Align, DragValue, Layout, RichText, Ui, vec2};
use rustc_hash::FxHashSet;
use syncline_check::typed::{Type, TypeKind};
use syncline_sim::value::{self, Scalar, Word};
use syncline_sim::{ObservableKind, PortRole};

use super::brief::brief;
use super::run::Run;
use crate::notices::Tone;
use crate::theme::{self, ROW_HEIGHT, colors};
use crate::widgets::{self, Field, Row, icons};
use crate::workspace::Workspace;

/// How many parts of one value are listed. The field of the whole reaches the others.
const MAX_PARTS: usize = 2000;
const INDENT: f32 = 14.0;

#[derive(Default)]
pub struct Tree {
    /// The paths of the values that show their parts.
    open: FxHashSet<String>,
    /// Why the text that was typed last is no value.
    refusal: Option<String>,
}

struct Line {
    /// The position of the whole value in its list.
    owner: usize,
    path: String,
    /// Where the selectors start in `path`, and where the last one does.
    selectors: usize,
    label: usize,
    ty: Type,
    offset: usize,
    depth: usize,
}

impl Tree {
    /// Each whole comes with its words if it can be set, or else with none.
    fn lines<'w>(&self, wholes: impl Iterator<Item = (usize, String, Type, &'w [Word])>) -> Vec<Line> {
        let mut lines = Vec::new();
        for (owner, path, ty, words) in wholes {
            self.push(
                Line { owner, selectors: path.len(), label: 0, path, ty, offset: 0, depth: 0 },
                words,
                &mut lines,
            );
        }
        lines
    }

    fn push(&self, line: Line, words: &[Word], lines: &mut Vec<Line>) {
        let part = |selector: String, (offset, ty): (usize, Type)| Line {
            path: line.path.clone() + &selector,
            label: line.path.len(),
            offset: line.offset + offset,
            depth: line.depth + 1,
            ty,
            ..line
        };
        let parts: Vec<_> = match words.get(line.offset).filter(|_| line.ty.is_variant()) {
            Some(&tag) => {
                let arguments = value::arguments(line.ty, tag as usize).zip(1..);
                arguments
                    .map(|(argument, number)| part(format!(".{}.{number}", Scalar(line.ty, tag)), argument))
                    .collect()
            }
            None => {
                let shown = value::parts(line.ty).take(if self.open.contains(&line.path) { MAX_PARTS } else { 0 });
                shown.enumerate().map(|(position, it)| part(value::selector(line.ty, position), it)).collect()
            }
        };
        lines.push(line);
        parts.into_iter().for_each(|part| self.push(part, words, lines));
    }

    fn chevron(&self, line: &Line) -> Option<widgets::Icon> {
        let icon =
            if self.open.contains(&line.path) { icons::ICON_KEYBOARD_ARROW_DOWN } else { icons::ICON_CHEVRON_RIGHT };
        (!value::is_leaf(line.ty)).then_some(icon)
    }

    fn toggle(&mut self, line: &Line) {
        if !self.open.remove(&line.path) {
            self.open.insert(line.path.clone());
        }
    }

    /// The inputs, sensors and imported values of the next cycle.
    pub fn show_inputs(&mut self, ui: &mut Ui, run: &mut Run) {
        let (plan, inputs) = (run.plan(), run.session.next_inputs());
        if plan.inputs().is_empty() {
            return drop(ui.weak("This operator has no input."));
        }
        if let Some(refusal) = &self.refusal {
            ui.colored_label(colors(ui).error, refusal);
        }
        let lines = self.lines(
            plan.inputs()
                .iter()
                .enumerate()
                .map(|(at, port)| (at, port.name.to_string(), port.ty, &inputs[port.words()])),
        );
        ui.spacing_mut().item_spacing.y = 2.0;
        egui::ScrollArea::vertical().auto_shrink(false).show_rows(ui, ROW_HEIGHT, lines.len(), |ui, range| {
            for line in &lines[range] {
                let port = &plan.inputs()[line.owner];
                let start = port.offset + line.offset;
                let words = &inputs[start..][..value::width(line.ty)];
                match ui.push_id(&line.path, |ui| self.input_line(ui, line, port.role, words)).inner {
                    Some(Ok(changed)) => {
                        let changes = (start..).zip(changed).filter(|&(offset, word)| inputs[offset] != word);
                        changes.for_each(|(offset, word)| run.session.set_input(offset, word));
                        self.refusal = None;
                    }
                    Some(Err(refusal)) => self.refusal = Some(refusal),
                    None => continue,
                }
                ui.request_repaint();
            }
        });
    }

    fn input_line(
        &mut self,
        ui: &mut Ui,
        line: &Line,
        role: PortRole,
        words: &[Word],
    ) -> Option<Result<Vec<Word>, String>> {
        let (width, centred) = (ui.available_width(), Layout::left_to_right(Align::Center));
        let row = |ui: &mut Ui| {
            let icon = self.chevron(line).or(match role {
                PortRole::Sensor => Some(icons::ICON_SENSORS),
                PortRole::Imported => Some(icons::ICON_EXTENSION),
                _ => None,
            });
            let (label, indent) = (&line.path[line.label..], line.depth as f32 * INDENT);
            let name = Row { icon: icon.map(|icon| (icon, colors(ui).weak)), label, indent, ..Row::default() };
            let name = ui.allocate_ui(vec2(width * 0.52, ROW_HEIGHT), |ui| name.show(ui)).inner;
            if name.on_hover_text(format!("{}: {}", line.path, line.ty)).clicked() {
                self.toggle(line);
            }
            control(ui, &format!("Value of {}", line.path), line.ty, words)
        };
        ui.allocate_ui_with_layout(vec2(width, ROW_HEIGHT), centred, row).inner
    }

    /// The variables and automata of the instance in view, and its calls.
    pub fn show_values(&mut self, ui: &mut Ui, run: &mut Run, workspace: &mut Workspace) {
        let plan = run.plan();
        let path = plan.instance_path(&run.shown.instance);
        ui.add(
            egui::Label::new(RichText::new(format!("{}/{path}", plan.root().name())).font(theme::code_font()))
                .truncate(),
        );
        let named = run.shown.probes.iter().enumerate();
        let named =
            named.filter(|(_, probe)| matches!(probe.kind, ObservableKind::Variable | ObservableKind::Automaton));
        let operator = plan.operator_of(&run.shown.instance);
        let named = named.filter(|&(at, _)| !operator.variables.get(at).is_some_and(|it| it.tells_presence()));
        let lines = self.lines(named.map(|(at, probe)| (at, plan.probe_name(probe), probe.ty, &[][..])));
        let (count, mut words, mut opened) = (lines.len() + run.shown.calls.len(), Vec::new(), None);
        ui.spacing_mut().item_spacing.y = 0.0;
        egui::ScrollArea::vertical().auto_shrink(false).show_rows(ui, ROW_HEIGHT, count, |ui, range| {
            for position in range {
                let Some(line) = lines.get(position) else {
                    let call = &run.shown.calls[position - lines.len()];
                    let icon = Some((icons::ICON_ACCOUNT_TREE, colors(ui).accent));
                    if (Row { icon, label: &call.label, ..Row::default() }).show(ui).clicked() {
                        opened = Some(run.shown.instance.child(call));
                    }
                    continue;
                };
                let probe = match run.shown.probes[line.owner].select(&line.path[line.selectors..]) {
                    Ok(probe) => probe,
                    Err(message) => return workspace.notices.post(Tone::Failed, message),
                };
                let text = match run.session.machine().is_some_and(|machine| machine.read(&probe, &mut words)) {
                    true if let Some(state) = words.first().and_then(|&word| run.time.state(&probe, word)) => {
                        state.to_string()
                    }
                    true if value::is_leaf(line.ty) => value::Leaf(line.ty, &words).to_string(),
                    true => brief(line.ty, &words),
                    false => "-".into(),
                };
                let (icon, indent) =
                    (self.chevron(line).map(|icon| (icon, colors(ui).weak)), line.depth as f32 * INDENT);
                let row = Row { icon, indent, label: &line.path[line.label..], trailing: &text, ..Row::default() };
                match row.show(ui).on_hover_text(format!("{} = {text}", line.path)).clicked() {
                    true if !value::is_leaf(line.ty) => self.toggle(line),
                    true => run.watch(&probe, None, workspace),
                    false => {}
                }
            }
        });
        opened.into_iter().for_each(|instance| run.view(instance, workspace));
    }
}

/// The control that fits a type. Gives the new value, or why what was typed is none.
fn control(ui: &mut Ui, name: &str, ty: Type, words: &[Word]) -> Option<Result<Vec<Word>, String>> {
    let word = match ty.kind() {
        TypeKind::Bool => {
            let mut on = words[0] != 0;
            ui.add(egui::Checkbox::without_text(&mut on)).accessible_name(name).changed().then_some(on.into())
        }
        TypeKind::Enum { enumerators, .. } => {
            let options: Vec<_> = (0..).zip(enumerators.iter().map(|enumerator| enumerator.as_str())).collect();
            widgets::drop_down(ui, name, words[0], &options)
        }
        TypeKind::Variant { .. } => {
            let options: Vec<_> = (0..).zip(ty.constructors().iter().map(|it| it.name.as_str())).collect();
            let tag = widgets::drop_down(ui, name, words[0], &options)?;
            // The arguments of the constructors that a value does not have are zero.
            return Some(Ok(std::iter::once(tag).chain(std::iter::repeat(0)).take(words.len()).collect()));
        }
        // A dragged number is a `float64`, which cannot hold every integer of 64 bits.
        TypeKind::Integer(integer) if integer.bits < 64 => {
            let mut number = words[0] as i64;
            let control = DragValue::new(&mut number).range(integer.min() as i64..=integer.max() as i64).speed(0.2);
            drag(ui, name, control).then_some(number as Word)
        }
        TypeKind::Float32 | TypeKind::Float64 => {
            let round = move |number: f64| if ty == Type::FLOAT32 { f64::from(number as f32) } else { number };
            let mut number = f64::from_bits(words[0]);
            let control = DragValue::new(&mut number).speed(0.1).clamp_existing_to_range(false);
            let control = control.custom_formatter(move |number, _| Scalar(ty, round(number).to_bits()).to_string());
            drag(ui, name, control).then(|| round(number).to_bits())
        }
        _ => return typed(ui, name, ty, words),
    };
    word.map(|word| Ok(vec![word]))
}

fn drag(ui: &mut Ui, name: &str, control: DragValue) -> bool {
    let size = vec2(ui.available_width(), ROW_HEIGHT - 2.0);
    ui.add_sized(size, control.update_while_editing(false)).accessible_name(name).changed()
}

/// A value as a scenario writes it. Empty components stay as they are.
fn typed(ui: &mut Ui, name: &str, ty: Type, words: &[Word]) -> Option<Result<Vec<Word>, String>> {
    let shown = if words.len() <= 64 { value::Literal(ty, words).to_string() } else { String::new() };
    let text = Field::new(name, &shown).hint("(…)").show(ui)?;
    let merge = |(cell, &before)| if let value::Cell::Value(word) = cell { word } else { before };
    let cells = value::parse_literal(ty, &text, &|_| None).map_err(|error| widgets::capitalized(&error.message));
    Some(cells.map(|cells| cells.into_iter().zip(words).map(merge).collect()))
}
