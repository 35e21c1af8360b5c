//! The settings of generation, which are saved with the model.

use egui::Ui;
use syncline_model::graph::Settings;

use super::build::DEFAULT_FOLDER;
use crate::commands::BuildCommand;
use crate::session::with_controls;
use crate::widgets;
use crate::workspace::Workspace;
use crate::workspace::outline::Kind;

pub fn show(ui: &mut Ui, workspace: &mut Workspace) {
    let (settings, outline) = (workspace.document.model().settings.clone(), workspace.outline());
    let has_body = |kind| matches!(kind, Kind::DrawnOperator | Kind::TextOperator);
    let operators = outline.entries.iter().filter(|entry| entry.is_own && has_body(entry.kind)).map(|entry| entry.path);
    let unknown = settings.root.filter(|&root| !operators.clone().any(|path| path == root));
    let named = operators.chain(unknown).map(|path| (Some(path), path.as_str()));
    let roots: Vec<_> = std::iter::once((None, "The first operator that no other calls")).chain(named).collect();
    if let Some(root) =
        widgets::property(ui, "Root", |ui| widgets::drop_down(ui, "Root operator", settings.root, &roots))
    {
        workspace.configure(|settings| settings.root = root);
    }

    let folder = widgets::Field::new("Output folder", settings.output_folder.as_deref().unwrap_or_default())
        .hint(DEFAULT_FOLDER);
    if let Some(folder) = widgets::property(ui, "Folder", |ui| folder.show(ui)) {
        workspace.configure(|settings| settings.output_folder = Some(folder).filter(|folder| !folder.is_empty()));
    }

    let mut switch = |ui: &mut Ui, label, value: bool, set: fn(&mut Settings, bool)| {
        widgets::check(ui, label, value).inspect(|&on| workspace.configure(|settings| set(settings, on)));
    };
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing.x = 16.0;
        switch(ui, "Write main.c", settings.with_main, |settings, on| settings.with_main = on);
        switch(ui, "KCG interface", settings.kcg_api, |settings, on| settings.kcg_api = on);
        switch(ui, "Optimise", !settings.unoptimised, |settings, on| settings.unoptimised = !on);
    });
    ui.horizontal_wrapped(|ui| {
        with_controls(workspace, |controls| {
            controls.button(ui, BuildCommand::Generate, true);
            controls.button(ui, BuildCommand::Validate, false);
        });
    });
}
