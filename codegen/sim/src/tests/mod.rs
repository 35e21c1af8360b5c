mod inspection;
mod library;
mod mutations;
mod scenarios;
mod semantics;
mod sessions;
mod traces;

use std::sync::Arc;

use syncline_model::{FileId, ast, syntax, with_large_stack};

use crate::trace::{self, Row, TraceReader};
use crate::value::{Literal, Scalar};
use crate::{Machine, Plan};

fn parse(texts: &[&str]) -> ast::Program {
    let file = |text: &&str| {
        let (file, diagnostics) = syntax::parse_file(text, FileId::fresh());
        assert_eq!(diagnostics, []);
        Arc::new(file)
    };
    ast::Program { files: texts.iter().map(file).collect() }
}

fn instantiate(program: &ast::Program, root: &str) -> syncline_check::typed::Program {
    let options = syncline_check::Options { root: Some(root.into()), ..Default::default() };
    let checked = with_large_stack(|| syncline_check::check(program, &options));
    let errors: Vec<_> = checked.diagnostics.iter().filter(|it| it.is_error()).collect();
    assert!(errors.is_empty(), "{errors:#?}");
    syncline_check::instantiate(&checked.program, checked.program.root.unwrap()).unwrap()
}

/// The plan of the operator `Main`.
fn plan(text: &str) -> Arc<Plan> {
    Plan::new(instantiate(&parse(&[text]), "Main")).unwrap()
}

/// A trace from lines such as `x: 1 2 3`, one for each column.
fn csv(columns: &str) -> String {
    let columns: Vec<Vec<_>> = columns.split(';').map(|it| it.split_whitespace().collect()).collect();
    let cell =
        |column: &Vec<&str>, row: usize| column.get(row).map_or(String::new(), |it| it.trim_end_matches(':').into());
    let rows = 0..columns.iter().map(Vec::len).max().unwrap();
    rows.map(|row| columns.iter().map(|it| cell(it, row)).collect::<Vec<_>>().join(",") + "\n").collect()
}

/// Runs a machine along `inputs`, written as [`csv`] takes them, and calls `look` after each cycle.
fn run_with(plan: &Arc<Plan>, inputs: &str, mut look: impl FnMut(&mut Machine)) -> Machine {
    let (text, mut machine) = (csv(inputs), Machine::new(Arc::clone(plan)));
    let mut reader = TraceReader::new(plan.interface(), text.as_bytes()).unwrap();
    while reader.advance().unwrap() {
        machine.step(reader.inputs());
        look(&mut machine);
    }
    machine
}

/// The outputs, written as the inputs are.
fn run(plan: &Arc<Plan>, inputs: &str) -> String {
    let columns = trace::output_columns(plan, &[]);
    let mut lines: Vec<_> = columns.iter().map(|column| format!("{}:", column.name)).collect();
    run_with(plan, inputs, |machine| {
        let mut row = Row::new();
        trace::sample(machine, &[], &mut row);
        for ((line, column), cell) in lines.iter_mut().zip(&columns).zip(row) {
            *line += &cell.map_or(" -".into(), |word| format!(" {}", Scalar(column.ty, word)));
        }
    });
    lines.join("; ").replace("true", "t").replace("false", "f")
}

fn read(machine: &mut Machine, path: &str) -> String {
    let (probe, mut words) = (machine.plan().probe(path).unwrap(), Vec::new());
    if machine.read(&probe, &mut words) { Literal(probe.ty, &words).to_string() } else { "-".into() }
}
