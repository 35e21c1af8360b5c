//! Random programs, in both engines, against the paper's definitions of flows as sets of dated values.
//!
//! `SYNCLINE_RATE_SEEDS=500` tries more of them.

mod generate;
mod tagged;

use generate::Program;
use tagged::{Clock, Evaluation};

use super::{columns, prelude};

const CYCLES: usize = 200;

fn gcd(one: u64, other: u64) -> u64 {
    if other == 0 { one } else { gcd(other, one % other) }
}

struct ShownOnFailure(String);

impl Drop for ShownOnFailure {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("{}", self.0);
        }
    }
}

fn try_seed(seed: u64) {
    let program = Program::random(seed);
    let text = program.text();
    let _shown = ShownOnFailure(format!("seed {seed}:\n{text}"));
    let model = prelude(&text);
    let reported = model.clocks();
    let clocks: Vec<Clock> =
        (0..program.flows.len()).map(|index| Clock::parse(&reported[&program.name(index)], &program)).collect();
    let tick = program.flows.iter().fold(0, |tick, flow| gcd(gcd(flow.period, flow.offset), tick));
    let evaluation = Evaluation::new(&program, &clocks, tick * CYCLES as u64, seed);

    let column = |index: usize| {
        let cell = |cycle| {
            evaluation.flows[index].get(&(cycle * tick)).map_or("-".to_owned(), |&value| program.spell(index, value))
        };
        [program.name(index)].into_iter().chain((0..CYCLES as u64).map(cell)).collect::<Vec<_>>().join(" ")
    };
    let inputs: Vec<String> = program.inputs().map(column).collect();
    let expected: Vec<String> = program.outputs().map(column).collect();
    let mut runs = vec![(model.file, "interp")];
    match seed % 4 {
        0 | 2 => runs.push((model.file, "c")),
        1 => runs.extend([("drawn.ron", "interp"), ("folded.scade", "interp")]),
        _ => runs.push(("plain.xscade", "interp")),
    }
    let mut source = model.file;
    for (file, engine) in runs {
        if file != model.file {
            model.scratch.succeed(&["convert", std::mem::replace(&mut source, file), "-o", file]);
        }
        let found = columns(&model.trace(file, engine, &inputs, CYCLES));
        assert_eq!(found.len(), expected.len());
        found.iter().zip(&expected).for_each(|(found, expected)| assert_eq!(found, expected, "{file} in {engine}"));
    }
}

#[test]
fn both_engines_give_the_flows_that_the_paper_defines() {
    (0..std::env::var("SYNCLINE_RATE_SEEDS").map_or(32, |count| count.parse().unwrap())).for_each(try_seed);
}
