//! Times the checker on Scade texts: `measure FILE.scade...`.

use std::sync::Arc;
use std::time::{Duration, Instant};

use syncline_check::{Checker, Options, check};
use syncline_model::{FileId, ast, stack_bytes, syntax, with_large_stack};

const RUNS: usize = 5;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    rayon::ThreadPoolBuilder::new().stack_size(stack_bytes()).build_global()?;
    for path in std::env::args().skip(1) {
        let text = std::fs::read_to_string(&path)?;
        println!("{path}");
        with_large_stack(|| measure(&text));
    }
    Ok(())
}

fn measure(text: &str) {
    let options = Options::default();
    let parse = || ast::Program { files: vec![Arc::new(syntax::parse_file(text, FileId::fresh()).0)] };
    let (program, mut checker) = (parse(), Checker::default());
    let checked = checker.check(&program, &options);
    println!("  {} operators, {} diagnostics", checked.program.operators.len(), checked.diagnostics.len());
    println!("  parse          {:.1?}", best(|| drop(parse())));
    println!("  check          {:.1?}", best(|| drop(check(&program, &options))));
    let edits: Vec<_> = (0..RUNS).map(|_| touch_largest_operator(&program)).collect();
    let mut edits = edits.iter();
    let after_edit = best(|| drop(edits.next().map(|program| checker.check(program, &options))));
    println!("  after an edit  {after_edit:.1?} ({} operators analysed)", checker.analysed());
}

fn best(mut work: impl FnMut()) -> Duration {
    let time = |_| {
        let start = Instant::now();
        work();
        start.elapsed()
    };
    (0..RUNS).map(time).min().unwrap_or_default()
}

/// The same program, in which the operator with the most statements has a new address, as after an edit.
fn touch_largest_operator(program: &ast::Program) -> ast::Program {
    fn operators<'d>(declarations: &'d mut [ast::Declaration], found: &mut Vec<&'d mut Arc<ast::Operator>>) {
        for declaration in declarations {
            match declaration {
                ast::Declaration::Package(package) => operators(&mut package.declarations, found),
                ast::Declaration::Operator(operator) => found.push(operator),
                _ => {}
            }
        }
    }
    let mut program = program.clone();
    let mut found = Vec::new();
    for file in program.files.iter_mut() {
        operators(&mut Arc::make_mut(file).declarations, &mut found);
    }
    let size = |operator: &ast::Operator| operator.body.as_ref().map_or(0, |body| body.statements.len());
    if let Some(largest) = found.into_iter().max_by_key(|operator| size(operator)) {
        *largest = Arc::new(ast::Operator::clone(largest));
    }
    program
}
