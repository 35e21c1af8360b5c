//! The rules of names and types, each with the code and the line that it must give.

mod control;
mod declarations;
mod expressions;
mod incremental;
mod instances;
mod messages;
mod operators;
mod robustness;
mod wires;

use std::sync::Arc;

use syncline_model::ast::{self, FileRole};
use syncline_model::diagnostic::{Diagnostic, Locator};
use syncline_model::{Source, Sources, syntax, with_large_stack};

use crate::typed::Program;
use crate::{Checked, Options, check, instantiate};

struct Parsed {
    program: ast::Program,
    sources: Sources,
    syntax_errors: usize,
}

fn parse_files(files: &[(FileRole, &str)]) -> Parsed {
    let mut parsed = Parsed { program: ast::Program::default(), sources: Sources::default(), syntax_errors: 0 };
    for &(role, text) in files {
        let file = parsed.sources.add(Source::new("model.scade", text));
        let (file, diagnostics) = with_large_stack(|| syntax::parse_file(text, file));
        parsed.syntax_errors += diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).count();
        parsed.program.files.push(Arc::new(ast::File { role, ..file }));
    }
    parsed
}

fn parse(text: &str) -> Parsed {
    let parsed = parse_files(&[(FileRole::Model, text)]);
    assert_eq!(parsed.syntax_errors, 0, "{text}");
    parsed
}

fn checked(text: &str) -> Checked {
    check(&parse(text).program, &Options::default())
}

fn with_root(root: &str) -> Options {
    Options { root: Some(root.to_owned()), strict_root: true }
}

fn error_codes(checked: &Checked) -> Vec<&'static str> {
    checked.diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).map(|error| error.code).collect()
}

/// The only error in a text.
#[track_caller]
fn error(text: &str) -> Diagnostic {
    let mut errors: Vec<_> = checked(text).diagnostics.into_iter().filter(Diagnostic::is_error).collect();
    assert_eq!(errors.len(), 1, "{errors:#?}");
    errors.remove(0)
}

#[track_caller]
fn instance(text: &str, root: &str) -> Program {
    let checked = check(&parse(text).program, &with_root(root));
    assert!(!checked.has_errors(), "{:#?}", checked.diagnostics);
    instantiate(&checked.program, checked.program.root.unwrap()).unwrap()
}

/// Checks that the errors of a text are exactly those that its comments name, on their lines: `-- E0301`. A warning
/// that a comment names must be there too.
#[track_caller]
fn verify(text: &str) {
    let Parsed { program, sources, .. } = parse(text);
    let marks = text.lines().zip(1..).filter_map(|(line, number)| Some((line.split_once("-- ")?.1, number)));
    let mut expected: Vec<_> = marks.flat_map(|(codes, line)| codes.split(' ').map(move |code| (line, code))).collect();
    let diagnostics = check(&program, &Options::default()).diagnostics;
    let counts = |one: &&Diagnostic| one.is_error() || expected.iter().any(|mark| mark.1 == one.code);
    let mut found: Vec<_> = diagnostics
        .iter()
        .filter(counts)
        .map(|one| (sources.locate(one.primary.place).line, one.code, &one.message))
        .collect();
    found.sort();
    expected.sort();
    assert_eq!(found.iter().map(|one| (one.0, one.1)).collect::<Vec<_>>(), expected, "{found:#?}");
}

/// One test for each text.
macro_rules! rules {
    ($($name:ident: $text:expr;)*) => {
        $(#[test]
        fn $name() {
            super::verify(&$text);
        })*
    };
}
use rules;
