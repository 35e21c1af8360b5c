//! Times the parser and the printer on Scade files, and checks that printing loses nothing.
//!
//! `cargo run --release -p syncline-model --example syntax -- FILE...`

use std::error::Error;
use std::time::Instant;

use syncline_model::diagnostic::render;
use syncline_model::{Source, Sources, syntax, with_large_stack};

fn main() -> Result<(), Box<dyn Error>> {
    for path in std::env::args().skip(1) {
        let text = String::from_utf8_lossy(&std::fs::read(&path)?).into_owned();
        with_large_stack(|| measure(&path, &text));
    }
    Ok(())
}

fn measure(path: &str, text: &str) {
    let mut sources = Sources::default();
    let file = sources.add(Source::new(path, text));
    let start = Instant::now();
    let (tree, errors) = syntax::parse_file(text, file);
    let parsing = start.elapsed();
    for error in &errors {
        eprintln!("{}\n", render::terminal(error, &sources, false));
    }
    let start = Instant::now();
    let printed = syntax::print_file(&tree);
    let printing = start.elapsed();
    let verdict = match syntax::parse_file(&printed, file) {
        _ if !errors.is_empty() => "has errors",
        (again, errors) if errors.is_empty() && again == tree => "same tree",
        _ => "DIFFERENT TREE",
    };
    println!("{path}: {} bytes, parsed in {parsing:.1?}, printed in {printing:.1?}, {verdict}", text.len());
}
