//! Checks the model in the background as it is edited.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use syncline_check::Options;
use syncline_driver::Analyser;

use syncline_model::diagnostic::{self, Diagnostic, Locator, Severity};
use syncline_model::graph::{Atlas, Model};
use syncline_model::{ElementId, Place};

use crate::document::Document;
use crate::jobs::Job;

/// What a check found in one state of the model.
pub struct Analysis {
    pub model: Arc<Model>,
    pub found: syncline_driver::Analysis,
    /// The syntax errors of its files. What follows one may have been read amiss, so nothing should run.
    pub misread: Vec<Diagnostic>,
    /// Errors first.
    pub problems: Vec<Problem>,
    pub errors: usize,
    /// Indexes into `problems`, by the element that they point at.
    by_element: FxHashMap<ElementId, Vec<usize>>,
    /// The worst problem in or at each element.
    within: FxHashMap<ElementId, Severity>,
    /// The elements that lie on a causality loop.
    looped: FxHashSet<ElementId>,
}

#[derive(Clone)]
pub struct Problem {
    pub diagnostic: Diagnostic,
    /// Where it is, in words.
    pub location: String,
}

impl Problem {
    pub fn new(diagnostic: Diagnostic, locator: &dyn Locator) -> Self {
        let found = locator.locate(diagnostic.primary.place);
        let file = found.file.as_deref().and_then(std::path::Path::file_name).map(|name| match found.line {
            0 => name.display().to_string(),
            line => format!("{}:{line}", name.display()),
        });
        Self { diagnostic, location: found.description.or(file).unwrap_or_default() }
    }
}

impl Analysis {
    fn new(model: Arc<Model>, found: syncline_driver::Analysis, earlier: &[Diagnostic]) -> Self {
        let is_misread = |it: &&Diagnostic| it.is_error() && it.analysis == diagnostic::Analysis::Syntax;
        let misread = earlier.iter().filter(is_misread).cloned().collect();
        let atlas = Atlas::new(&model, &found.core.sources);
        let diagnostics =
            earlier.iter().chain(&found.diagnostics).filter(|found| !nags_about_empty_page(found, &atlas));
        let mut problems: Vec<_> = diagnostics.map(|found| Problem::new(found.clone(), &atlas)).collect();
        problems.sort_by_key(|problem| problem.diagnostic.severity);

        let (mut by_element, mut within, mut looped) =
            <(FxHashMap<_, Vec<_>>, FxHashMap<_, _>, FxHashSet<_>)>::default();
        for (index, Problem { diagnostic, .. }) in problems.iter().enumerate() {
            let Some(id) = atlas.element_at(diagnostic.primary.place) else { continue };
            by_element.entry(id).or_default().push(index);
            for holder in atlas.trail(id) {
                within.entry(holder.tag().id).or_insert(diagnostic.severity);
            }
            if diagnostic.analysis == diagnostic::Analysis::Causality && diagnostic.is_error() {
                looped.extend(diagnostic.secondary.iter().filter_map(|label| label.place.element()).chain([id]));
            }
        }
        drop(atlas);
        let errors = problems.iter().filter(|problem| problem.diagnostic.is_error()).count();
        Self { model, found, misread, problems, errors, by_element, within, looped }
    }

    /// The problems that point at an element or at its pins, the worst first.
    pub fn at(&self, id: ElementId) -> impl Iterator<Item = &Diagnostic> {
        self.by_element.get(&id).into_iter().flatten().map(|&index| &self.problems[index].diagnostic)
    }

    pub fn worst_within(&self, id: ElementId) -> Option<Severity> {
        self.within.get(&id).copied()
    }

    pub fn is_on_loop(&self, place: Place) -> bool {
        place.element().is_some_and(|id| self.looped.contains(&id))
    }
}

#[derive(Default)]
pub struct Checking {
    pub latest: Option<Arc<Analysis>>,
    /// The model that was last given to be checked.
    asked: Option<Arc<Model>>,
    /// How many diagnostics its files had then. A save can mend some.
    load_faults: usize,
    /// It remembers the last check, so that only what an edit touched is done again.
    analyser: Analyser,
    job: Option<Job<(Analyser, Option<Analysis>)>>,
    visited: usize,
}

impl Checking {
    pub fn running_for(&self) -> Option<std::time::Duration> {
        self.job.as_ref().map(Job::elapsed)
    }

    pub fn update(&mut self, ctx: &egui::Context, document: &Document) {
        match Job::finish(&mut self.job) {
            Some(Ok((analyser, None))) => (self.analyser, self.asked) = (analyser, None),
            Some(Ok((analyser, Some(analysis)))) => (self.analyser, self.latest) = (analyser, Some(Arc::new(analysis))),
            Some(Err(crash)) => {
                self.latest = self.asked.clone().map(|model| Arc::new(failed(model, crash.to_string())))
            }
            None => {}
        }
        let model = Arc::clone(document.model());
        let is_asked = self.asked.as_ref().is_some_and(|asked| Arc::ptr_eq(asked, &model));
        if is_asked && self.load_faults == document.load_diagnostics.len() {
            return;
        }
        if let Some(stale) = &self.job {
            return stale.cancel();
        }
        (self.asked, self.load_faults) = (Some(Arc::clone(&model)), document.load_diagnostics.len());
        let (mut analyser, earlier) = (std::mem::take(&mut self.analyser), document.load_diagnostics.clone());
        self.job = Some(Job::spawn(ctx, move |cancelled| {
            let found = analyser.analyse(&model, &Options::default());
            let is_stale = cancelled.load(std::sync::atomic::Ordering::Relaxed);
            (analyser, (!is_stale).then(|| Analysis::new(model, found, &earlier)))
        }));
    }

    /// Goes round the places of the problems.
    pub fn next_problem(&mut self) -> Option<Place> {
        let problems = &self.latest.as_ref()?.problems;
        let index = self.visited.checked_rem(problems.len())?;
        self.visited = index + 1;
        Some(problems[index].diagnostic.primary.place)
    }
}

/// A check that broke down must not look like one that found nothing.
fn failed(model: Arc<Model>, cause: String) -> Analysis {
    let message = format!("the model could not be checked: {cause}");
    let failure = Diagnostic::error(diagnostic::Analysis::Load, "", Place::Nowhere, message);
    Analysis::new(model, Analyser::default().analyse(&Model::default(), &Options::default()), &[failure])
}

/// An operator where nothing is drawn yet deserves no warning.
fn nags_about_empty_page(found: &Diagnostic, atlas: &Atlas) -> bool {
    let body = || atlas.operator_at(found.primary.place)?.definition.graph();
    !found.is_error() && body().is_some_and(|scope| scope.graph.node_count() == 0)
}
