//! From a checked model to a plan, off the window's thread.

use std::path::PathBuf;
use std::sync::Arc;

use syncline_check::Options;
use syncline_driver::rates::{Outcome, RateChecker};
use syncline_model::ast::{Declaration, Program};
use syncline_model::diagnostic::{self, Diagnostic};
use syncline_model::graph::Atlas;
use syncline_model::{ElementId, Name, Place, Sources};
use syncline_sim::Plan;
use syncline_sim::scenario::{Failure, Test};
use syncline_sim::session::Recording;

use super::time::Time;
use crate::workspace::Workspace;
use crate::workspace::checking::{Analysis, Problem};

pub struct Request {
    pub root: ElementId,
    pub start: Start,
}

/// How a simulation begins.
#[derive(Clone)]
pub enum Start {
    Paused,
    Stepped,
    Running,
    /// It goes on from the same cycle, after an edit.
    Follow,
    /// With the inputs of a scenario or a trace.
    File(PathBuf),
    /// With the inputs of a test, at one of its failures.
    Test(Test, Option<Failure>),
}

pub struct Built {
    pub request: Request,
    pub analysis: Arc<Analysis>,
    pub runnable: Runnable,
    pub recording: Option<Recording>,
}

pub struct Runnable {
    pub plan: Arc<Plan>,
    /// What the plan was made from: plain Scade, with no rates.
    pub program: Program,
    pub time: Time,
}

/// The last check, if it is of the model as it is now.
pub fn current_analysis(workspace: &Workspace) -> Option<Arc<Analysis>> {
    workspace.analysis().filter(|analysis| Arc::ptr_eq(&analysis.model, workspace.document.model()))
}

/// Whether the edits between two checks changed only geometry or settings.
pub fn same_meaning(before: &Analysis, after: &Analysis) -> bool {
    fn same(before: &[Declaration], after: &[Declaration]) -> bool {
        before.len() == after.len()
            && before.iter().zip(after).all(|pair| match pair {
                (Declaration::Operator(a), Declaration::Operator(b)) => Arc::ptr_eq(a, b),
                (Declaration::Package(a), Declaration::Package(b)) => {
                    (a.name, a.visibility) == (b.name, b.visibility) && same(&a.declarations, &b.declarations)
                }
                (a, b) => a == b,
            })
    }
    let (old, new) = (&before.found.core.program.files, &after.found.core.program.files);
    std::ptr::eq(before, after)
        || old.len() == new.len()
            && old.iter().zip(new).all(|(a, b)| Arc::ptr_eq(a, b) || same(&a.declarations, &b.declarations))
}

/// `path` is `None` once the operator has been deleted.
pub fn build(analysis: Arc<Analysis>, path: Option<Name>, request: Request) -> Result<Built, Vec<Problem>> {
    let mut sources = analysis.found.core.sources.clone();
    let prepared = path.ok_or_else(|| vec![error("the operator that was simulated is gone")]).and_then(|path| {
        let runnable = prepare(&analysis, &path)?;
        let plan = &runnable.plan;
        let recording = match &request.start {
            Start::File(file) => Some(Recording::of_file(plan, file, &mut sources)?),
            Start::Test(test, _) => Some(Recording::of_test(plan, test, &mut sources)?),
            _ => None,
        };
        Ok((runnable, recording))
    });
    let (runnable, recording) = prepared.map_err(|errors| problems(errors, &analysis, &sources))?;
    Ok(Built { request, analysis, runnable, recording })
}

/// Only what the root uses must be right.
pub fn prepare(analysis: &Analysis, path: &str) -> Result<Runnable, Vec<Diagnostic>> {
    if !analysis.misread.is_empty() {
        return Err(analysis.misread.clone());
    }
    let options = Options { root: Some(path.into()), strict_root: false };
    let Outcome { checked, program, rates, .. } = RateChecker::default().check(&analysis.found.core.program, &options);
    let errors: Vec<_> = checked.diagnostics.iter().filter(|found| found.is_error()).cloned().collect();
    let Some(root) = checked.program.root.filter(|_| errors.is_empty()) else { return Err(errors) };

    let atlas = Atlas::new(&analysis.model, &analysis.found.core.sources);
    let is_used = |found: &&Diagnostic| {
        let owner = atlas.operator_at(found.primary.place).map(|operator| Place::Element(operator.definition.tag.id));
        let mut operators = checked.program.operators.iter();
        operators.any(|it| Some(it.place) == owner && it.status != syncline_check::typed::Status::Unchecked)
    };
    let unparsed: Vec<_> =
        analysis.found.core.diagnostics.iter().filter(|it| it.is_error()).filter(is_used).cloned().collect();
    if !unparsed.is_empty() {
        return Err(unparsed);
    }
    let plan = Plan::new(syncline_check::instantiate(&checked.program, root)?).map_err(|error| vec![*error])?;
    Ok(Runnable { plan, program, time: Time::new(rates, path.into()) })
}

pub fn problems(diagnostics: Vec<Diagnostic>, analysis: &Analysis, sources: &Sources) -> Vec<Problem> {
    let atlas = Atlas::new(&analysis.model, sources);
    diagnostics.into_iter().map(|diagnostic| Problem::new(diagnostic, &atlas)).collect()
}

pub fn error(message: &str) -> Diagnostic {
    Diagnostic::error(diagnostic::Analysis::Simulation, "E0801", Place::Nowhere, message)
}
