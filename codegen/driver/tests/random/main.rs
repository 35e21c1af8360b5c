//! Random well-formed programs, on which the interpreter, the generated C and the drawn form must all agree.
//!
//! | variable | meaning |
//! | --- | --- |
//! | `SYNCLINE_RANDOM_PROGRAMS` | how many programs to try |
//! | `SYNCLINE_RANDOM_SEED` | the seed of the first; each next program takes the next seed |
//! | `SYNCLINE_RANDOM_STAGES` | which stages to run, as in `Drawn,Plain,Optimised,Kcg`; all by default |
//! | `SYNCLINE_RANDOM_SHRINK` | how many failures to shrink and show, those of different kinds first |

mod batch;
mod engines;
mod generate;
mod marks;
mod mutate;
mod shrink;
mod trial;

use std::collections::BTreeMap;

use generate::Program;
use trial::Failure;

const PROGRAMS_A_BATCH: usize = 100;

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(format!("SYNCLINE_RANDOM_{name}")).map_or(default, |value| value.parse().expect("a number"))
}

#[test]
fn all_engines_agree_on_random_programs() {
    syncline_driver::start_workers();
    let (first, count) = (setting("SEED", 0), setting("PROGRAMS", 50));
    let mut stages = trial::Stage::ALL.to_vec();
    if let Ok(wanted) = std::env::var("SYNCLINE_RANDOM_STAGES") {
        stages.retain(|stage| wanted.contains(&format!("{stage:?}")));
    }
    let mut by_kind: BTreeMap<String, Vec<(Program, Failure)>> = BTreeMap::new();
    for start in (first..first + count).step_by(PROGRAMS_A_BATCH) {
        let programs: Vec<Program> = (start..first + count).take(PROGRAMS_A_BATCH).map(mutate::program).collect();
        for (index, failure) in trial::failures(&programs.iter().collect::<Vec<_>>(), &stages) {
            println!("seed {}: {:?}: {}", programs[index].seed, failure.stage, failure.kind);
            by_kind.entry(failure.kind.clone()).or_default().push((programs[index].clone(), failure));
        }
        let (done, failed) = (start - first + programs.len() as u64, by_kind.values().map(Vec::len).sum::<usize>());
        println!("{done} of {count} programs, {failed} failed");
    }

    let mut failures = Vec::new();
    for mut alike in by_kind.into_values() {
        alike.sort_by_key(|(program, _)| program.text.len());
        failures.extend(alike.into_iter().enumerate());
    }
    failures.sort_by_key(|(rank, _)| *rank);
    let failed = failures.len();
    for (_, (program, failure)) in failures.into_iter().take(setting("SHRINK", 3) as usize) {
        let (program, Failure { stage, kind, details }) = shrink::shrink(program, failure);
        let (seed, inputs) = (program.seed, program.inputs.join(", "));
        println!("\n-- seed {seed}: {stage:?}: {kind}\n-- Main({inputs})\n{}{details}", marks::plain(&program.text));
    }
    assert_eq!(failed, 0, "programs failed");
}

#[test]
fn the_programs_reach_every_construct() {
    let texts: Vec<String> = (0..2000).map(|seed| marks::plain(&generate::program(seed).text)).collect();
    let iterators = syncline_model::ast::IteratorKind::ALL.iter().map(|kind| format!("({} ", kind.text()));
    let others = "unless|until|synchro|final|elsif|restart S|resume S|do {|do let|emit|last '|last =|default =|\
        activate if|activate when|merge(|when not|match|; clock |initial default|(restart|(activate|fby(| times |\
        ->|(pre|case|#(|<<n>>|'T numeric|with|..|transpose|reverse|@|make|flatten|Couple|lsl|lxor|mod|$+$|guarantee|const|specialize|\
        Option<<'T>>|Option<<Option|Some(Press(| Drag(b| on c";
    for construct in iterators.chain(others.split('|').map(str::to_owned)) {
        let count = texts.iter().filter(|text| text.contains(&construct)).count();
        assert!(count >= 3, "only {count} programs have `{construct}`");
    }
}
