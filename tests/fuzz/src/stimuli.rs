//! Reads and runs a trace or a scenario.

use std::path::Path;
use std::sync::Arc;

use syncline_check::Options;
use syncline_driver::{Analyser, Project};
use syncline_importer::LoadOptions;
use syncline_model::Sources;
use syncline_model::diagnostic::render;
use syncline_sim::Plan;
use syncline_sim::scenario::{Script, Test};
use syncline_sim::session::Recording;

pub fn plan(model: &Path) -> Arc<Plan> {
    let project = Project::open(&[model.to_owned()], &LoadOptions::default());
    let analysis = Analyser::default().analyse(&project.model, &Options::default());
    Plan::new(analysis.instantiate("P::Main").unwrap()).unwrap()
}

/// Whether the file was read whole.
pub fn exercise(plan: &Arc<Plan>, path: &Path) -> bool {
    let mut sources = Sources::default();
    let recording = Recording::of_file(plan, path, &mut sources);
    if let Err(errors) = &recording {
        assert!(render::terminal(&errors[0], &sources, false).contains(errors[0].code));
    }
    for test in Test::gather(&[path.to_owned()], &mut sources).unwrap_or_default() {
        if let Ok(script) = Script::read(plan, &test, &mut sources) {
            script.run(plan, &mut |cycle| cycle < 10);
        }
    }
    recording.is_ok()
}
