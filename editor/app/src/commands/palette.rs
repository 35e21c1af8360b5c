//! One box that runs any command and jumps to any name.

use egui::{Align2, Id, Key, Margin, TextEdit, vec2};
use syncline_model::Place;

use super::{Command, Status};
use crate::fuzzy;
use crate::theme::colors;
use crate::widgets::{self, Icon, Picker, Row, icons};
use crate::workspace::Workspace;

const SHOWN_LIMIT: usize = 100;

#[derive(Clone, Copy)]
pub enum Target {
    Command(Command),
    Place(Place),
}

pub enum Outcome {
    Pending,
    Closed,
    Chosen(Target),
}

struct Offer {
    target: Target,
    icon: (Icon, egui::Color32),
    label: &'static str,
    trailing: String,
}

pub struct Palette {
    query: String,
    offers: Vec<Offer>,
    /// Indexes into `offers`, best first.
    matches: Vec<usize>,
    picker: Picker,
}

impl Palette {
    pub fn new(ctx: &egui::Context, workspace: Option<&Workspace>, status: impl Fn(Command) -> Status) -> Self {
        let colors = colors(ctx);
        let commands = Command::all().filter(|&command| status(command) != Status::Disabled).map(|command| Offer {
            target: Target::Command(command),
            icon: (command.description().icon, colors.weak),
            label: command.description().label,
            trailing: command.shortcut_text(ctx),
        });
        let mut offers: Vec<_> = commands.collect();
        if let Some(workspace) = workspace {
            let outline = workspace.outline();
            let declared = outline.entries.iter().filter(|entry| entry.place != Place::Nowhere);
            offers.extend(declared.map(|entry| Offer {
                target: Target::Place(entry.place),
                icon: entry.kind.icon(colors),
                label: entry.path.as_str(),
                trailing: if entry.is_own { String::new() } else { "library".into() },
            }));
            offers.extend(workspace.inner_names().into_iter().map(|(id, name, operator)| Offer {
                target: Target::Place(id.into()),
                icon: (icons::ICON_LABEL, colors.faint),
                label: name.as_str(),
                trailing: format!("in {operator}"),
            }));
        }
        let mut palette = Self { query: String::new(), offers, matches: Vec::new(), picker: Picker::default() };
        palette.search();
        palette
    }

    fn search(&mut self) {
        let ranked = fuzzy::rank(&self.query, self.offers.iter().enumerate(), |(_, offer)| offer.label);
        self.matches = ranked.into_iter().take(SHOWN_LIMIT).map(|(index, _)| index).collect();
        self.picker = Picker::default();
    }

    pub fn show(&mut self, ctx: &egui::Context) -> Outcome {
        let id = Id::unique("palette");
        let area = egui::Modal::default_area(id).anchor(Align2::CENTER_TOP, vec2(0.0, 64.0)).fade_in(false);
        let frame = egui::Frame::window(&ctx.global_style()).inner_margin(8);
        let modal = egui::Modal::new(id).area(area).frame(frame).backdrop_color(egui::Color32::from_black_alpha(30));
        let modal = modal.show(ctx, |ui| {
            ui.set_width(560.0_f32.min(ctx.content_rect().width() - 48.0));
            self.query_box(ui, id.with("query"));
            ui.separator();
            if self.matches.is_empty() {
                Row { label: "Nothing matches", color: Some(colors(ui).weak), ..Row::default() }.show(ui);
            }
            let matches: Vec<_> = self.matches.iter().map(|&index| &self.offers[index]).collect();
            let clicked = self.picker.show(ui, &matches, 14, |offer| Row {
                icon: Some(offer.icon),
                label: offer.label,
                trailing: &offer.trailing,
                ..Row::default()
            });
            let is_entered = ui.input(|input| input.key_pressed(Key::Enter));
            clicked.or(matches.get(self.picker.current).filter(|_| is_entered)).map(|offer| offer.target)
        });
        match modal.inner {
            Some(target) => Outcome::Chosen(target),
            None if modal.should_close() => Outcome::Closed,
            None => Outcome::Pending,
        }
    }

    fn query_box(&mut self, ui: &mut egui::Ui, id: Id) {
        self.picker.steer(ui, self.matches.len());
        ui.memory_mut(|memory| memory.request_focus(id));
        let faint = colors(ui).faint;
        let edit = TextEdit::singleline(&mut self.query)
            .id(id)
            .font(egui::FontId::proportional(15.0))
            .prefix(widgets::icon_text(icons::ICON_SEARCH, 18.0).color(faint))
            .hint_text(egui::RichText::new("Run a command, or go to a name").color(faint))
            .frame(egui::Frame::new().inner_margin(Margin::symmetric(6, 4)))
            .desired_width(f32::INFINITY);
        if ui.add(edit).accessible_name("Command or name").changed() {
            self.search();
        }
    }
}
