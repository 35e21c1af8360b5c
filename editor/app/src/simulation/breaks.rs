//! The list of breakpoints, and of the faults that the run has met.

use egui::{Align, Layout, Ui};
use syncline_sim::session::Breakpoint;

use super::run::Run;
use crate::jobs;
use crate::theme::colors;
use crate::widgets::{self, Field, Row, icons};
use crate::workspace::Workspace;

/// How many faults are listed.
const MAX_FAULTS: usize = 200;

#[derive(Default)]
pub struct Form {
    /// A condition that was refused, and why.
    refused: Option<(String, String)>,
}

impl Form {
    pub fn show(&mut self, ui: &mut Ui, run: &mut Run, workspace: &mut Workspace) {
        egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            ui.checkbox(&mut run.session.breaks_on_assertions, "On a false assertion");
            ui.checkbox(&mut run.session.breaks_on_arithmetic, "On overflow or division by zero");
            self.new_condition(ui, run);
            ui.spacing_mut().item_spacing.y = 0.0;
            breakpoints(ui, run);
            faults(ui, run, workspace);
        });
    }

    fn new_condition(&mut self, ui: &mut Ui, run: &mut Run) {
        let typed = self.refused.as_ref().map_or("", |(text, _)| text);
        let field = Field::new("Break when", typed).hint("Break when…").code().faulty(self.refused.is_some());
        match field.show(ui) {
            Some(text) if text.is_empty() => self.refused = None,
            Some(text) => {
                let added = jobs::guarded(|| run.session.break_when(&run.program, &run.shown.instance, &text));
                self.refused = added.unwrap_or_else(|crash| Err(crash.to_string())).err().map(|reason| (text, reason));
            }
            None => {}
        }
        match &self.refused {
            Some((_, reason)) => ui.colored_label(colors(ui).error, widgets::capitalized(reason)),
            None => ui.small("Or select a state or a transition, and press F9."),
        };
    }
}

fn breakpoints(ui: &mut Ui, run: &mut Run) {
    let mut removed = None;
    for (position, breakpoint) in run.session.breakpoints.iter().enumerate() {
        let label = run.breakpoint_name(breakpoint);
        let detail = match breakpoint {
            Breakpoint::Condition(condition) => run.session.plan().instance_path(&condition.instance),
            Breakpoint::Entry(_) => String::new(),
        };
        let row = |ui: &mut Ui| {
            if widgets::icon_button(ui, icons::ICON_CLOSE, &format!("Do not break on {label}")).clicked() {
                removed = Some(position);
            }
            let icon = Some((icons::ICON_ADJUST, colors(ui).error));
            Row { icon, label: &label, detail: &detail, ..Row::default() }.show(ui);
        };
        ui.horizontal(|ui| ui.with_layout(Layout::right_to_left(Align::Center), row));
    }
    removed.into_iter().for_each(|position| drop(run.session.breakpoints.remove(position)));
}

fn faults(ui: &mut Ui, run: &mut Run, workspace: &mut Workspace) {
    let mut chosen = None;
    for logged in run.session.faults().entries().iter().take(MAX_FAULTS) {
        let (label, trailing) =
            (widgets::capitalized(&logged.fault.to_string()), format!("cycle {}", logged.first_cycle));
        let icon = Some((icons::ICON_WARNING, colors(ui).warning));
        if (Row { icon, label: &label, trailing: &trailing, ..Row::default() }).show(ui).clicked() {
            chosen = Some(logged.clone());
        }
    }
    if let Some(logged) = chosen {
        run.seek(logged.first_cycle);
        run.reveal(&logged.fault, workspace);
    }
}
