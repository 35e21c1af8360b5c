//! Runs a batch in each way, and finds the programs whose traces differ or that break a tool.

use std::panic::{AssertUnwindSafe, catch_unwind};

use syncline_c::{Api, File};

use crate::batch;
use crate::engines::{Fault, Model, compile_and_run};
use crate::generate::Program;
use crate::generate::types::Type;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stage {
    /// The checker accepts the program, and the interpreter runs it. The other stages compare with this trace.
    Interpreter,
    /// The program as blocks and wires, and as the text that these fold back into.
    Drawn,
    /// The program as `.xscade`, which has no variants.
    Exported,
    /// Generated C without optimisation.
    Plain,
    Optimised,
    /// Optimised C for the blocks and wires, with KCG's interface.
    Kcg,
}

impl Stage {
    pub const ALL: [Self; 6] =
        [Self::Interpreter, Self::Drawn, Self::Exported, Self::Plain, Self::Optimised, Self::Kcg];

    pub fn compiles(self) -> bool {
        !matches!(self, Self::Interpreter | Self::Drawn | Self::Exported)
    }
}

#[derive(Clone, Debug)]
pub struct Failure {
    pub stage: Stage,
    /// The same for failures that are likely to have one cause.
    pub kind: String,
    pub details: String,
}

/// The first failure of each program that has one, by its position.
pub fn failures(programs: &[&Program], stages: &[Stage]) -> Vec<(usize, Failure)> {
    if programs.is_empty() {
        return Vec::new();
    }
    let (mut found, mut stage) = (Vec::new(), Stage::Interpreter);
    let attempt = catch_unwind(AssertUnwindSafe(|| compare(programs, stages, &mut stage, &mut found)));
    let Err(Fault { kind, details }) = attempt.unwrap_or_else(|panic| Err(Fault::of_panic(&*panic))) else {
        return found;
    };

    // The batch broke as a whole. What has passed need not run again.
    let stages = &stages[stages.iter().position(|&other| other == stage).unwrap_or(0)..];
    let named = batch::named_in(&details).filter(|&index| index < programs.len());
    let all = 0..programs.len();
    let parts: [Vec<usize>; 2] = match (programs.len(), named) {
        (1, _) => return found.into_iter().chain([(0, Failure { stage, kind, details })]).take(1).collect(),
        (_, Some(named)) => [vec![named], all.filter(|&index| index != named).collect()],
        (count, None) => [(0..count / 2).collect(), (count / 2..count).collect()],
    };
    let known = found.len();
    for mut part in parts {
        part.retain(|index| found[..known].iter().all(|(failed, _)| failed != index));
        let some: Vec<&Program> = part.iter().map(|&index| programs[index]).collect();
        found.extend(failures(&some, stages).into_iter().map(|(index, failure)| (part[index], failure)));
    }
    // A fault that needs two programs together must not vanish with the split.
    if found.is_empty() {
        let seeds: Vec<u64> = programs.iter().map(|program| program.seed).collect();
        found.push((0, Failure { stage, kind: format!("{kind}, only in the batch of seeds {seeds:?}"), details }));
    }
    found
}

fn compare(
    programs: &[&Program],
    stages: &[Stage],
    current: &mut Stage,
    found: &mut Vec<(usize, Failure)>,
) -> Result<(), Fault> {
    let model = Model::of_text(&batch::model(programs))?;
    let expected = model.interpret()?;
    for &stage in stages {
        *current = stage;
        let traces = match stage {
            Stage::Interpreter => continue,
            Stage::Drawn => {
                let drawn = model.drawn()?;
                vec![
                    ("as blocks", drawn.interpret()?),
                    ("as folded text", drawn.exported("folded.scade")?.interpret()?),
                ]
            }
            Stage::Exported => {
                vec![("as plain Scade", in_columns_of(&expected, &model.exported("plain.xscade")?.interpret()?))]
            }
            Stage::Plain | Stage::Optimised | Stage::Kcg => vec![("in C", compile_and_run(&generate(&model, stage)?)?)],
        };
        for (how, trace) in traces {
            for (index, details) in differences(&batch::output_columns(programs), &expected, &trace)? {
                if found.iter().all(|(failed, _)| *failed != index) {
                    found.push((index, Failure { stage, kind: format!("another trace {how}"), details }));
                }
            }
        }
    }
    Ok(())
}

fn generate(model: &Model, stage: Stage) -> Result<Vec<File>, Fault> {
    match stage {
        Stage::Kcg => model.drawn()?.generate(Api::Kcg { global_context: false, legacy_types: false }, true),
        _ => model.generate(Api::Native, stage == Stage::Optimised),
    }
}

/// Whether the C generator gives an error for the program.
pub fn is_refused(program: &Program, stage: Stage) -> bool {
    Model::of_text(&batch::model(&[program])).is_ok_and(|model| generate(&model, stage).is_err())
}

/// The cells of each row.
fn rows(trace: &str) -> Vec<Vec<&str>> {
    let mut is_quoted = false;
    let mut separates = |next: char| {
        is_quoted ^= next == '"';
        next == ',' && !is_quoted
    };
    trace.lines().map(|row| row.split(&mut separates).collect()).collect()
}

/// `plain` with the cells of `expected` for its variants, which an export spreads over other columns.
fn in_columns_of(expected: &str, plain: &str) -> String {
    let [expected, plain] = [expected, plain].map(rows);
    let sources: Vec<_> = expected[0].iter().map(|name| plain[0].iter().position(|other| other == name)).collect();
    let row = |(expected, plain): (&Vec<&str>, &Vec<&str>)| {
        let cells = sources.iter().zip(expected).map(|(source, cell)| source.map_or(*cell, |at| plain[at]));
        cells.collect::<Vec<_>>().join(",") + "\n"
    };
    expected.iter().zip(&plain).map(row).collect()
}

/// Each cell that differs, the earliest first, with the position of its program.
fn differences(columns: &[(usize, Type)], expected: &str, actual: &str) -> Result<Vec<(usize, String)>, Fault> {
    let [expected, actual] = [expected, actual].map(rows);
    if expected.first() != actual.first() || !expected.iter().map(Vec::len).eq(actual.iter().map(Vec::len)) {
        return Err(Fault::new("a trace of another shape", format!("{:?}\n{:?}", expected.first(), actual.first())));
    }
    let mut found = Vec::new();
    for (cycle, (expected_row, actual_row)) in expected.iter().zip(&actual).enumerate() {
        assert_eq!(expected_row.len(), columns.len());
        for (position, (owner, ty)) in columns.iter().enumerate() {
            let (column, expected, actual) = (expected[0][position], expected_row[position], actual_row[position]);
            if expected != actual && !is_same_float(ty, expected, actual) && !is_same_variant(ty, expected, actual) {
                found.push((*owner, format!("cycle {cycle}: {column} is {actual}, and {expected} in the interpreter")));
            }
        }
    }
    Ok(found)
}

/// The engines may spell a float differently, but must agree on each of its bits.
fn is_same_float(ty: &Type, left: &str, right: &str) -> bool {
    let bits = |text: &str| match ty {
        Type::Float(32) => text.parse::<f32>().ok().map(|value| u64::from(value.to_bits())),
        Type::Float(_) => text.parse::<f64>().ok().map(f64::to_bits),
        _ => None,
    };
    bits(left).is_some() && bits(left) == bits(right)
}

fn is_same_variant(ty: &Type, left: &str, right: &str) -> bool {
    let float = if *ty.leaf() == Type::Float(64) { Type::Float(64) } else { Type::Float(32) };
    let [left, right] = [left, right].map(|cell| cell.split(['(', ',', ' ', ')']).collect::<Vec<_>>());
    let is_same = |(left, right): (&&str, &&str)| {
        left == right
            || [left, right].iter().any(|it| it.parse::<i128>().is_err()) && is_same_float(&float, left, right)
    };
    ty.is_variant() && left.len() == right.len() && left.iter().zip(&right).all(is_same)
}

#[test]
fn a_difference_is_laid_to_the_program_of_its_column() {
    let columns = [(0, Type::Float(32)), (12, Type::Float(64))];
    let found = differences(&columns, "a,b\n100.0,2.0\n0.1,0.0\n", "a,b\n1e+02,2\n0.100000001,-0\n").unwrap();
    assert_eq!(found, [(12, "cycle 2: b is -0, and 0.0 in the interpreter".to_owned())]);
    assert!(differences(&columns, "a,b\n1,2\n", "a,b\n").is_err());
}
