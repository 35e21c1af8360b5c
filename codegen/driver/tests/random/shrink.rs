//! Makes a failing program as small as it will go.

use std::time::{Duration, Instant};

use crate::engines::is_well_formed;
use crate::generate::Program;
use crate::marks::simplifications;
use crate::trial::{Failure, Stage, failures, is_refused};

/// How many candidates share one run of the C compiler.
const CANDIDATES_A_RUN: usize = 8;
/// Each step may take many runs of the C compiler, so a program that is not yet minimal is shown after this long.
const PATIENCE: Duration = Duration::from_secs(60);

/// The smaller program fails at the same stage in the same way.
pub fn shrink(mut program: Program, mut failure: Failure) -> (Program, Failure) {
    // Large steps come first. Those larger than the last that worked have just failed, and wait for the next pass.
    let (mut largest_step, mut has_progressed) = (usize::MAX, false);
    let deadline = Instant::now() + PATIENCE;
    loop {
        match step(&program, &failure, largest_step, deadline) {
            Some((smaller, same)) => {
                (largest_step, has_progressed) = (program.text.len() - smaller.text.len(), true);
                (program, failure) = (smaller, same);
            }
            None if has_progressed => (largest_step, has_progressed) = (usize::MAX, false),
            None => return (program, failure),
        }
    }
}

fn step(program: &Program, failure: &Failure, largest: usize, deadline: Instant) -> Option<(Program, Failure)> {
    let mut candidates = (simplifications(&program.text).into_iter())
        .take_while(|_| Instant::now() < deadline)
        .filter(|text| program.text.len() - text.len() <= largest)
        .map(|text| Program { text, ..program.clone() })
        .filter(|candidate| failure.stage == Stage::Interpreter || is_well_formed(candidate))
        // A fault of the generator itself shows without the compiler.
        .filter(|candidate| !failure.kind.starts_with("E07") || is_refused(candidate, failure.stage));
    let count = if failure.stage.compiles() && !failure.kind.starts_with("E07") { CANDIDATES_A_RUN } else { 1 };
    loop {
        let some: Vec<Program> = candidates.by_ref().take(count).collect();
        if some.is_empty() {
            return None;
        }
        let found = failures(&some.iter().collect::<Vec<_>>(), &[failure.stage]);
        if let Some((index, same)) =
            found.into_iter().filter(|(_, other)| other.kind == failure.kind).min_by_key(|found| found.0)
        {
            return Some((some[index].clone(), same));
        }
    }
}
