use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::Arc;

use syncline_model::diagnostic::{Diagnostic, Locator};
use syncline_model::graph::Atlas;
use syncline_model::{ElementId, Sources};
use syncline_sim::scenario::{self, Script, Test};
use syncline_sim::{ObservableKind, Plan};

use crate::failure::{Failure, Outcome};
use crate::model_args::{Compiled, ModelArgs, check_output};
use crate::progress::Progress;
use crate::report::{MAX_SHOWN_FAULTS, Results, report, report_and_judge, reported};

/// How many failures of one test are shown.
const MAX_SHOWN_FAILURES: usize = 100;

#[derive(clap::Args)]
#[command(mut_arg("models", |models| models.value_name("FILE").help(
    "The files of the model, and the scenarios: .sss and .csv files, which make one run, and .stp procedures. \
     With no scenario, those that the model lists"
)))]
pub struct Args {
    #[command(flatten)]
    model: ModelArgs,
    /// The operator to test [default: that of the procedure, or else the model's root]
    #[arg(long, value_name = "OP")]
    root: Option<String>,
    /// Write the results as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// List the states, transitions and branches that no scenario reached
    #[arg(long)]
    coverage: bool,
    /// Exit with status 1 after a false assertion, an overflow or the like
    #[arg(long)]
    deny_faults: bool,
}

/// Whether each point was reached. Each root has its own places, so a point goes by its file, line, column,
/// operator, name and element.
type Coverage = BTreeMap<(Option<PathBuf>, u32, u32, String, String, Option<ElementId>), (ObservableKind, bool)>;

type TestResult = Result<scenario::Outcome, Vec<Diagnostic>>;

pub fn run(mut args: Args) -> Outcome {
    check_output(&args.junit, &args.model.models)?;
    let (scenarios, models): (Vec<_>, _) = args.model.models.drain(..).partition(|path| scenario::is_scenario(path));
    args.model.models = models;
    if args.model.models.is_empty() {
        return Err(Failure::Usage("give the files of a model before its scenarios".into()));
    }
    let mut sources = Sources::default();
    let mut tests = Test::gather(&scenarios, &mut sources).map_err(|error| reported(&[*error], &sources))?;
    let project = args.model.load(syncline_importer::Purpose::Check);
    if scenarios.is_empty() {
        let folder = args.model.models[0].parent().unwrap_or("".as_ref());
        for reference in &project.model.settings.scenarios {
            tests.extend(Test::listed(reference, folder, &mut sources).map_err(|error| reported(&[*error], &sources))?);
        }
        tests.retain(|test| args.root.is_none() || test.operator == args.root);
    }
    if tests.is_empty() {
        report_and_judge(&project.diagnostics, &Atlas::new(&project.model, &project.model.sources))?;
        let of_root = args.root.map(|root| format!(" for {root}")).unwrap_or_default();
        return Err(Failure::Usage(format!("give a scenario (.sss, .csv or .stp): the model lists none{of_root}")));
    }

    let (mut results, mut coverage) = (Vec::new(), Coverage::new());
    let root_of = |test: &Test| args.root.clone().or_else(|| test.operator.clone());
    let groups: Vec<_> = tests.chunk_by(|a, b| root_of(a) == root_of(b)).collect();
    for (group, mut project) in groups.iter().copied().zip(std::iter::repeat_n(project, groups.len())) {
        if !results.is_empty() {
            // They were shown with the first root.
            project.diagnostics.clear();
        }
        let compiled = Compiled::new(project, root_of(&group[0]).as_deref())?;
        check_output(&args.junit, compiled.files())?;
        let atlas = compiled.atlas();
        let plan = Plan::new(compiled.program.clone()).map_err(|error| reported(&[*error], &atlas))?;
        sources.merge(&compiled.sources);
        for test in group {
            let result = run_test(test, &plan, &compiled, args.deny_faults, &mut sources)?;
            for point in result.iter().flat_map(|outcome| &outcome.coverage).filter(|_| args.coverage) {
                let at = atlas.locate(point.place);
                let key = (
                    at.file,
                    at.line,
                    at.column,
                    point.operator.to_string(),
                    point.name.clone(),
                    point.place.element(),
                );
                coverage.entry(key).or_insert((point.kind, false)).1 |= point.reached;
            }
            results.push((Test { operator: Some(plan.root().path.to_string()), ..test.clone() }, result));
        }
    }
    if args.coverage {
        print_coverage(&coverage)?;
    }
    conclude(&args, &results, &sources)
}

fn run_test(
    test: &Test,
    plan: &Arc<Plan>,
    compiled: &Compiled,
    deny_faults: bool,
    sources: &mut Sources,
) -> Outcome<TestResult> {
    let script = Script::read(plan, test, sources);
    let atlas = Atlas::new(&compiled.project.model, sources);
    let script = match script {
        Ok(script) => script,
        Err(errors) => {
            report(&errors, &atlas);
            writeln!(Results, "ERROR {}", test.name)?;
            return Ok(Err(errors));
        }
    };
    let mut progress = Progress::new(Some(script.cycles()), true);
    let outcome = script.run(plan, &mut |cycle| {
        progress.reach(cycle);
        true
    });
    drop(progress);
    let faults = outcome.faults.entries().iter().take(MAX_SHOWN_FAULTS).map(|fault| fault.diagnostic(plan));
    report(&script.warnings.iter().cloned().chain(faults).collect::<Vec<_>>(), &atlas);

    let verdict = if outcome.passes(deny_faults) { "ok   " } else { "FAIL " };
    let comparisons = outcome.passed + outcome.failed;
    writeln!(Results, "{verdict} {} ({} cycles, {comparisons} comparisons)", test.name, outcome.cycles)?;
    for failure in outcome.failures.iter().take(MAX_SHOWN_FAILURES) {
        let at = atlas.locate(failure.place);
        writeln!(Results, "  {}:{}:{}: {failure}", at.file.unwrap_or_default().display(), at.line, at.column)?;
    }
    if let more @ 1.. = outcome.failed.saturating_sub(MAX_SHOWN_FAILURES as u64) {
        writeln!(Results, "  and {more} more")?;
    }
    if outcome.faults.fails(deny_faults) {
        writeln!(Results, "  the run had a fault")?;
    }
    Ok(Ok(outcome))
}

fn print_coverage(coverage: &Coverage) -> io::Result<()> {
    use ObservableKind::{Branch, State, Transition};
    let mut totals = Vec::new();
    for (kind, one, many) in
        [(State, "state", "states"), (Transition, "transition", "transitions"), (Branch, "branch", "branches")]
    {
        let points = coverage.iter().filter(|(_, point)| point.0 == kind);
        for ((file, line, _, operator, name, _), _) in points.clone().filter(|(_, point)| !point.1) {
            let at = file.as_ref().filter(|_| *line > 0).map(|file| format!(" ({}:{line})", file.display()));
            writeln!(Results, "never reached: {one} {name} of {operator}{}", at.unwrap_or_default())?;
        }
        totals.push(format!("{} of {} {many}", points.clone().filter(|(_, point)| point.1).count(), points.count()));
    }
    writeln!(Results, "coverage: {}", totals.join(", "))
}

fn conclude(args: &Args, results: &[(Test, TestResult)], sources: &Sources) -> Outcome {
    if let Some(path) = &args.junit {
        let written = std::fs::write(path, scenario::write_junit(results, args.deny_faults, sources));
        written.map_err(|error| Failure::cannot("write", path, error))?;
    }
    let outcomes = || results.iter().filter_map(|(_, result)| result.as_ref().ok());
    let (passed, failed) = outcomes().fold((0, 0), |sum, outcome| (sum.0 + outcome.passed, sum.1 + outcome.failed));
    writeln!(Results, "{passed} passed, {failed} failed")?;
    if outcomes().filter(|outcome| outcome.passes(args.deny_faults)).count() < results.len() {
        Err(Failure::Reported)
    } else {
        Ok(())
    }
}
