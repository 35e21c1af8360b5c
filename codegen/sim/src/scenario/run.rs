//! Runs a script and makes its comparisons.

use std::fmt;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use syncline_check::typed::Type;
use syncline_model::Place;
use syncline_model::diagnostic::Diagnostic;

use super::{Check, Command, Script, Subject, Tolerance};
use crate::value::{self, Leaf, Word};
use crate::{CoveragePoint, FaultLog, Machine, Plan};

/// How many failures of one test are kept. All are counted.
const MAX_FAILURES: usize = 1000;

#[derive(Clone, Debug, Default)]
pub struct Outcome {
    pub cycles: u64,
    /// Comparisons: one for each check and cycle.
    pub passed: u64,
    pub failed: u64,
    pub failures: Vec<Failure>,
    pub faults: FaultLog,
    pub coverage: Vec<CoveragePoint>,
}

impl Outcome {
    pub fn passes(&self, deny_faults: bool) -> bool {
        self.failed == 0 && !self.faults.fails(deny_faults)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Failure {
    /// Of the expected value, in its scenario.
    pub place: Place,
    pub cycle: u64,
    /// The first scalar or variant that differs.
    pub flow: String,
    /// The same, as [`Plan::probe`] takes it. `None` for an input.
    pub probe: Option<String>,
    pub expected: String,
    pub actual: String,
}

impl fmt::Display for Failure {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "cycle {}: {} is {}, expected {}", self.cycle, self.flow, self.actual, self.expected)
    }
}

impl Failure {
    pub fn diagnostic(&self) -> Diagnostic {
        *crate::error("E0805", self.place, self.to_string())
    }
}

impl Script {
    /// Runs from the initial state. `proceed` hears of each cycle, and may end the run.
    pub fn run(&self, plan: &Arc<Plan>, proceed: &mut dyn FnMut(u64) -> bool) -> Outcome {
        let (mut machine, mut outcome) = (Machine::new(Arc::clone(plan)), Outcome::default());
        let (mut inputs, mut actual) = (vec![0; plan.input_words()], Vec::new());
        // Each check, with the last cycle that it is made in.
        let mut armed: IndexMap<&Subject, (&Check, u64), FxBuildHasher> = IndexMap::default();
        'script: for command in &self.commands {
            match command {
                Command::Set(words) => words.iter().for_each(|&(offset, word)| inputs[offset] = word),
                Command::Check(check) => {
                    armed.insert(&check.subject, (check, machine.cycles().saturating_add(check.cycles)));
                }
                Command::Uncheck(subject) => armed.get_mut(subject).into_iter().for_each(|check| check.1 = 0),
                Command::Cycle(count) => {
                    for _ in 0..*count {
                        machine.step(&inputs);
                        outcome.faults.record(&machine);
                        armed.retain(|_, (_, last)| machine.cycles() <= *last);
                        armed.values().for_each(|(check, _)| outcome.compare(check, &mut machine, &mut actual));
                        if !proceed(machine.cycles()) {
                            break 'script;
                        }
                    }
                }
            }
        }
        Outcome { cycles: machine.cycles(), coverage: machine.coverage().points(plan), ..outcome }
    }
}

impl Outcome {
    fn compare(&mut self, check: &Check, machine: &mut Machine, actual: &mut Vec<Word>) {
        match &check.subject {
            Subject::Flow(probe) => drop(machine.read(probe, actual)),
            Subject::Input { offset, ty } => machine.inputs()[*offset..][..value::width(*ty)].clone_into(actual),
        }
        let Some(offset) = first_difference(check, check.subject.ty(), 0, actual) else {
            self.passed += 1;
            return;
        };
        self.failed += 1;
        if self.failures.len() < MAX_FAILURES {
            let (selectors, ty) = value::leaf_at(check.subject.ty(), offset);
            let within = match check.tolerance {
                Tolerance { amount, relative } if amount > 0.0 && value::is_float(ty) => {
                    format!(" within {}{amount}", if relative { "a fraction " } else { "" })
                }
                _ => String::new(),
            };
            self.failures.push(Failure {
                place: check.place,
                cycle: machine.cycles(),
                flow: format!("{}{selectors}", check.path),
                probe: match &check.subject {
                    Subject::Flow(probe) => Some(machine.plan().probe_path(probe) + &selectors),
                    Subject::Input { .. } => None,
                },
                expected: expected_text(ty, &check.expected[offset..]) + &within,
                actual: if actual.is_empty() { "absent".into() } else { Leaf(ty, &actual[offset..]).to_string() },
            });
        }
    }
}

/// The offset of the first leaf that differs. `actual` is empty for a flow that is absent.
fn first_difference(check: &Check, ty: Type, offset: usize, actual: &[Word]) -> Option<usize> {
    if !value::is_leaf(ty) {
        return value::parts(ty).find_map(|(start, part)| first_difference(check, part, offset + start, actual));
    }
    let expected = check.expected[offset]?;
    let agrees = actual.get(offset).is_some_and(|&actual| {
        actual == expected
            || value::is_float(ty) && check.tolerance.allows(f64::from_bits(expected), f64::from_bits(actual))
    });
    let differs = |(start, part)| first_difference(check, part, offset + start, actual).is_some();
    (!agrees || value::arguments(ty, expected as usize).any(differs)).then_some(offset)
}

/// With `?` for what is not compared.
fn expected_text(ty: Type, expected: &[Option<Word>]) -> String {
    let (head, parts): (_, Vec<_>) = match expected[0] {
        _ if !value::is_leaf(ty) => (String::new(), value::parts(ty).collect()),
        Some(word) => (value::Scalar(ty, word).to_string(), value::arguments(ty, word as usize).collect()),
        None => return "?".into(),
    };
    let parts: Vec<_> = parts.into_iter().map(|(offset, part)| expected_text(part, &expected[offset..])).collect();
    if parts.is_empty() { head } else { format!("{head}({})", parts.join(", ")) }
}

impl Tolerance {
    fn allows(self, expected: f64, actual: f64) -> bool {
        let margin = if self.relative { self.amount * expected.abs() } else { self.amount };
        expected.is_nan() && actual.is_nan() || expected.is_finite() && (actual - expected).abs() <= margin
    }
}
