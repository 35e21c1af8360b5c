//! What the pointer tells while it rests: its shape, the type and clock of a wire, and the problems of an element.

use egui::{Id, PopupAnchor, RichText, Tooltip, Ui};
use syncline_diagram::{Item, ItemKind};
use syncline_model::Place;

use super::grip::{Grip, Hold};
use super::rates::in_words;
use crate::panes::problems;
use crate::simulation::Simulation;
use crate::workspace::Workspace;

const DELAY_SECONDS: f32 = 0.3;

pub fn show(ui: &Ui, grip: Grip, workspace: &Workspace, simulation: &Simulation) {
    let Some((sheet, analysis)) = workspace.sheet().zip(workspace.analysis()) else { return };
    if sheet.is_editable {
        ui.set_cursor_icon(grip.hold.cursor());
    }
    let Some(item) = sheet.scene.item(grip.element).filter(|_| grip.hold != Hold::Inside) else { return };
    let wire = flow_of(item, grip.hold).and_then(|source| analysis.found.checked.wire(source));
    let found: Vec<_> = match item.kind {
        ItemKind::Wire { source, target } => {
            let ends = [source, target].into_iter().filter_map(Place::element).flat_map(|block| analysis.at(block));
            ends.filter(|found| [source, target].contains(&found.primary.place)).collect()
        }
        _ => analysis.at(item.element).collect(),
    };
    let rate = flow_of(item, grip.hold).and_then(|source| analysis.found.rates.flow(source));
    if wire.is_none() && rate.is_none() && found.is_empty() {
        return;
    }
    let rested = ui.input(|input| input.pointer.time_since_last_movement().min(input.pointer.time_since_last_click()));
    if rested < DELAY_SECONDS {
        return ui.request_repaint_after_secs(DELAY_SECONDS - rested);
    }
    let tooltip =
        Tooltip::always_open(ui.ctx().clone(), ui.layer_id(), Id::unique("canvas hint"), PopupAnchor::Pointer);
    tooltip.gap(14.0).show(|ui| {
        ui.set_max_width(420.0);
        let type_name = |ui: &mut Ui, text: &str| {
            ui.label(RichText::new(text).monospace().color(crate::theme::colors(ui).type_name));
        };
        match (wire, rate) {
            (wire, Some(flow)) => {
                ui.horizontal(|ui| {
                    wire.inspect(|wire| type_name(ui, &wire.text));
                    ui.weak(in_words(flow.rate));
                });
                for view in &flow.views {
                    ui.weak(format!("while {} is {}, seen at {}", view.condition, view.value, in_words(view.rate)));
                }
            }
            (Some(wire), None) => {
                ui.horizontal(|ui| {
                    type_name(ui, &wire.text);
                    ui.weak(wire.clock.map_or("base clock".to_owned(), |clock| format!("clock: {clock}")));
                });
            }
            (None, None) => {}
        }
        if let Some(value) = flow_of(item, grip.hold).and_then(|source| simulation.value_at(source, workspace)) {
            ui.label(RichText::new(format!("= {value}")).monospace());
        }
        found.iter().take(4).for_each(|diagnostic| problems::explain(ui, diagnostic));
    });
}

/// The output whose flow the pointer is on.
fn flow_of(item: &Item, hold: Hold) -> Option<Place> {
    match (item.kind, hold) {
        (ItemKind::Wire { source, .. }, _) => Some(source),
        (_, Hold::Pin(pin)) => pin.is_output().then_some(pin.place),
        _ => None,
    }
}
