//! Puts a model through all that follows its reader.

use std::path::Path;

use syncline_check::{Options, typed};
use syncline_driver::{Analyser, Format, Project, default_root, generate};
use syncline_importer::{LoadOptions, export_project, export_xscade};
use syncline_model::diagnostic::render;
use syncline_model::graph::Atlas;
use syncline_model::storage::{self, Provenance};
use syncline_model::{FileId, decode, syntax};
use syncline_sim::{Machine, Plan, Stimulus};

/// Whether the model was read whole.
pub fn exercise(path: &Path) -> bool {
    let mut project = Project::open(&[path.to_owned()], &LoadOptions::default());
    let analysis = Analyser::default().analyse(&project.model, &Options::default());
    let atlas = Atlas::new(&project.model, &analysis.core.sources);
    for diagnostic in project.diagnostics.iter().chain(&analysis.diagnostics).take(8) {
        assert!(render::terminal(diagnostic, &atlas, false).contains(diagnostic.code));
    }
    if !project.is_whole() {
        return false;
    }
    let is_sound = !analysis.diagnostics.iter().any(|found| found.is_error());
    if let Some(root) = default_root(&project.model).filter(|_| is_sound)
        && let Ok(program) = analysis.instantiate(&root)
    {
        if let Err(refusal) = generate::generate(&program, &analysis.rates, &generate::Options::default(), &atlas) {
            assert_ne!(refusal.code, "E0702", "{}", refusal.message);
        }
        run(program);
    }
    if Format::of(path) == Some(Format::Scade) {
        let printed = syntax::format(&decode::read(path).unwrap().text, FileId::fresh()).unwrap();
        assert_eq!(syntax::format(&printed, FileId::fresh()).as_ref(), Ok(&printed), "printing is no fixed point");
    }
    project.open_for_editing();
    save(&project);
    true
}

fn run(program: typed::Program) {
    let Ok(plan) = Plan::new(program) else { return };
    let mut stimulus = Stimulus::new(&plan, 0);
    let mut machine = Machine::new(plan);
    for _ in 0..3 {
        machine.step(stimulus.next_inputs());
    }
}

fn save(Project { model, path, files, .. }: &Project) {
    let text = storage::write(model, path);
    let stored = storage::read(&text, Provenance { path, file: FileId::fresh(), salt: 0 }).expect("it reads back");
    assert!(storage::write(&stored.model, path) == text, "the stored form changes");
    let saved = match Format::of(path) {
        Some(Format::Etp) => export_project(&stored.model, path, files),
        Some(Format::Xscade) => export_xscade(&stored.model, path, files),
        _ => export_project(&stored.model, &path.with_file_name("out.etp"), &[]).map(|_| Vec::new()),
    };
    if let Some(changed) = saved.into_iter().flatten().next() {
        let old = std::fs::read(&changed.path).unwrap_or_default();
        let [old, new] = [&old, &changed.bytes].map(|bytes| String::from_utf8_lossy(bytes));
        let lines = old.lines().zip(new.lines()).find(|(old, new)| old != new);
        panic!("a save with no edit changes {}: {lines:?}", changed.path.display());
    }
}
