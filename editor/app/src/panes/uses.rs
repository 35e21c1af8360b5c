//! The places where a declaration or a variable is used.

use std::sync::Arc;

use egui::Ui;
use syncline_model::ElementId;
use syncline_model::diagnostic::Locator;
use syncline_model::edit::{self, Field};
use syncline_model::graph::{Atlas, Model};

use crate::jobs::Job;
use crate::theme::{ROW_HEIGHT, colors};
use crate::widgets::{self, Row, icons};
use crate::workspace::Workspace;

#[derive(Default)]
pub struct Uses {
    asked: Option<(ElementId, Arc<Model>)>,
    job: Option<Job<Found>>,
    found: Found,
}

#[derive(Default)]
struct Found {
    name: String,
    /// Each use, what it says, and where it is.
    uses: Vec<(ElementId, String, String)>,
}

impl Uses {
    pub fn is_busy(&self) -> bool {
        self.job.is_some()
    }

    pub fn update(&mut self) {
        if let Some(found) = Job::finish(&mut self.job) {
            self.found = found.unwrap_or_else(|crash| Found { name: crash.to_string(), uses: Vec::new() });
        }
    }

    pub fn show(&mut self, ui: &mut Ui, workspace: &mut Workspace) {
        let Some(sought) = workspace.sought else {
            return widgets::placeholder(
                ui,
                icons::ICON_MANAGE_SEARCH,
                "Select a name or a block, then choose Find Uses.",
            );
        };
        let model = workspace.model();
        if !self.asked.as_ref().is_some_and(|(id, asked)| *id == sought && Arc::ptr_eq(asked, &model)) {
            self.asked = Some((sought, Arc::clone(&model)));
            self.job = Some(Job::spawn(ui, move |_| search(&model, sought)));
        }
        super::padded(ui, |ui| {
            ui.weak(format!("{} of {}", widgets::counted(self.found.uses.len(), "use"), self.found.name));
            ui.spacing_mut().item_spacing.y = 0.0;
            egui::ScrollArea::vertical().auto_shrink(false).show_rows(
                ui,
                ROW_HEIGHT,
                self.found.uses.len(),
                |ui, range| {
                    for (id, excerpt, location) in &self.found.uses[range] {
                        let icon = Some((icons::ICON_SUBDIRECTORY_ARROW_RIGHT, colors(ui).faint));
                        if (Row { icon, label: location, trailing: excerpt, ..Row::default() }).show(ui).clicked() {
                            workspace.go_to((*id).into());
                        }
                    }
                },
            );
        });
    }
}

fn search(model: &Model, sought: ElementId) -> Found {
    let atlas = Atlas::new(model, &model.sources);
    let describe = |id: ElementId| {
        let location = atlas.locate(id.into());
        (id, location.excerpt.unwrap_or_default(), location.description.unwrap_or_default())
    };
    let name = atlas.trail(sought).last().and_then(|&element| edit::text_of(element, Field::Name));
    Found {
        name: name.unwrap_or_else(|| "what is now gone".into()),
        uses: edit::uses_of(model, sought).into_iter().map(describe).collect(),
    }
}
