//! SCADE's test scenarios: `.sss` scripts, `.csv` tables, and `.stp` procedures that group them.
//!
//! Files are read against a plan into a [`Script`], so every fault of a file is known before a cycle runs.

mod junit;
mod procedure;
mod reader;
mod run;
mod save;
mod sss;
mod table;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use syncline_check::typed::Type;
use syncline_model::diagnostic::Diagnostic;
use syncline_model::graph::ScenarioReference;
use syncline_model::{FileId, Place, Source, Sources, decode};

pub use junit::write_junit;
pub use run::{Failure, Outcome};
pub use save::write_scenario;
pub(crate) use table::is_table;

use crate::value::Word;
use crate::{Plan, Probe};

/// How many faults of the files of one test are reported.
const MAX_ERRORS: usize = 20;

/// Files that run in order, from the initial state, as one run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Test {
    pub name: String,
    /// The root that its procedure names.
    pub operator: Option<String>,
    /// Each with the place that refers to it.
    pub files: Vec<(PathBuf, Place)>,
}

impl Test {
    /// Each record of an `.stp` is a test. The other files together are one more, which comes first.
    pub fn gather(paths: &[PathBuf], sources: &mut Sources) -> Result<Vec<Self>, Box<Diagnostic>> {
        let (procedures, plain): (Vec<_>, Vec<_>) = paths.iter().partition(|path| has_extension(path, "stp"));
        let mut tests = Vec::new();
        if let Some(last) = plain.last() {
            let name = last.file_stem().unwrap_or_default().to_string_lossy().into_owned();
            let files = plain.iter().map(|&path| (path.clone(), Place::Nowhere)).collect();
            tests.push(Self { name, operator: None, files });
        }
        for path in procedures {
            let (file, text) = read_file(path, Place::Nowhere, sources)?;
            tests.extend(procedure::read(path, file, &text)?);
        }
        Ok(tests)
    }

    /// The tests of a scenario that a model lists. `folder` is that of the model.
    pub fn listed(
        listed: &ScenarioReference,
        folder: &Path,
        sources: &mut Sources,
    ) -> Result<Vec<Self>, Box<Diagnostic>> {
        let mut tests = Self::gather(&[procedure::locate(folder, &listed.file)], sources)?;
        for test in &mut tests {
            test.operator.get_or_insert_with(|| listed.operator.to_string());
        }
        Ok(tests)
    }
}

/// A test that is ready to run on the plan that it was read against.
#[derive(Clone, Debug, Default)]
pub struct Script {
    commands: Vec<Command>,
    pub warnings: Vec<Diagnostic>,
}

#[derive(Clone, Debug)]
enum Command {
    /// Words of the inputs, by their offset.
    Set(Vec<(usize, Word)>),
    Check(Check),
    Uncheck(Subject),
    Cycle(u64),
}

/// What a path names.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Subject {
    Input { offset: usize, ty: Type },
    Flow(Arc<Probe>),
}

#[derive(Clone, Debug)]
struct Check {
    subject: Subject,
    path: Arc<str>,
    /// `None` for a scalar that is not compared.
    expected: Arc<[Option<Word>]>,
    tolerance: Tolerance,
    cycles: u64,
    place: Place,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Tolerance {
    amount: f64,
    /// A fraction of the expected value.
    relative: bool,
}

impl Subject {
    fn ty(&self) -> Type {
        match self {
            Self::Input { ty, .. } => *ty,
            Self::Flow(probe) => probe.ty,
        }
    }
}

impl Script {
    /// Reads the files of a test, and adds them to `sources`.
    pub fn read(plan: &Plan, test: &Test, sources: &mut Sources) -> Result<Self, Vec<Diagnostic>> {
        let mut reader = reader::Reader::new(plan);
        for (path, referrer) in &test.files {
            let (file, text) = read_file(path, *referrer, sources).map_err(|error| vec![*error])?;
            reader.file = file;
            if is_table(&text) || has_extension(path, "csv") {
                table::read(&mut reader, &text);
            } else {
                sss::read(&mut reader, &text);
            }
        }
        reader.finish()
    }

    pub fn cycles(&self) -> u64 {
        let cycles = self.commands.iter().map(|it| if let Command::Cycle(count) = it { *count } else { 0 });
        cycles.fold(0, u64::saturating_add)
    }

    /// Each word of the inputs that it sets: the first cycle that sees it, its offset and its value.
    pub(crate) fn input_changes(&self) -> impl Iterator<Item = (u64, usize, Word)> {
        let mut cycle = 1_u64;
        self.commands.iter().flat_map(move |command| {
            if let Command::Cycle(count) = command {
                cycle = cycle.saturating_add(*count);
            }
            let words = if let Command::Set(words) = command { words.as_slice() } else { &[] };
            let from = cycle;
            words.iter().map(move |&(offset, word)| (from, offset, word))
        })
    }
}

pub fn is_scenario(path: &Path) -> bool {
    ["sss", "csv", "stp"].into_iter().any(|extension| has_extension(path, extension))
}

pub(crate) fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension))
}

pub(crate) fn read_file(
    path: &Path,
    referrer: Place,
    sources: &mut Sources,
) -> Result<(FileId, Arc<str>), Box<Diagnostic>> {
    let decoded = decode::read(path);
    let decoded =
        decoded.map_err(|it| crate::error("E0804", referrer, format!("cannot read {}: {it}", path.display())))?;
    let text: Arc<str> = decoded.text.into();
    Ok((sources.add(Source::new(path, Arc::clone(&text))), text))
}
