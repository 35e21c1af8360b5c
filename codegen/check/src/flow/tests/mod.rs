//! Each case is a program in which `--! CODE` ends the lines that must get a message, and no other line gets one.
//! Locals named `w1`, `w2` and so on are made wires.

mod causality;
mod clocks;
mod init;
mod unused;

use std::sync::Arc;

use syncline_model::diagnostic::{Diagnostic, Locator};
use syncline_model::{FileId, Source, Sources, ast, syntax};

use crate::{Checked, Options};

macro_rules! cases {
    ($($name:ident: $text:literal;)*) => {
        $(#[test]
        fn $name() {
            super::expect_with($text, |code| code.starts_with('E') || code.starts_with("W06"));
        })*
    };
}
use cases;

fn check_text(text: &str, root: Option<&str>) -> (Checked, Sources) {
    let (id, mut sources) = (FileId::fresh(), Sources::default());
    sources.insert(id, Arc::new(Source::new("case.scade", text)));
    let (mut file, errors) = syntax::parse_file(text, id);
    assert_eq!(errors, []);
    for declaration in &mut file.declarations {
        let ast::Declaration::Operator(operator) = declaration else { continue };
        for local in Arc::make_mut(operator).body.iter_mut().flat_map(|body| &mut body.locals) {
            local.is_wire = local.name.name.strip_prefix('w').is_some_and(|rest| rest.parse::<u32>().is_ok());
        }
    }
    let options = Options { root: root.map(str::to_owned), strict_root: true };
    (crate::check(&ast::Program { files: vec![Arc::new(file)] }, &options), sources)
}

fn checked(text: &str) -> Checked {
    check_text(text, None).0
}

#[track_caller]
fn only_error(text: &str) -> Diagnostic {
    let mut errors: Vec<Diagnostic> = checked(text).diagnostics.into_iter().filter(Diagnostic::is_error).collect();
    assert_eq!(errors.len(), 1, "{errors:#?}");
    errors.remove(0)
}

/// A mark may be the start of a code, where the code is another analysis's.
#[track_caller]
fn expect_with(text: &str, counts: fn(&str) -> bool) {
    let marks = text.lines().zip(1..).filter_map(|(line, number)| Some((number, line.split_once("--! ")?.1)));
    let expected: Vec<(u32, &str)> = marks.collect();
    let (checked, sources) = check_text(text, None);
    let diagnostics = checked.diagnostics.iter().filter(|diagnostic| counts(diagnostic.code));
    let mut found: Vec<_> =
        diagnostics.map(|found| (sources.locate(found.primary.place).line, found.code, &found.message)).collect();
    found.sort();
    let agree = found.len() == expected.len()
        && found
            .iter()
            .zip(&expected)
            .all(|(found, expected)| found.0 == expected.0 && found.1.starts_with(expected.1));
    assert!(agree, "expected {expected:?}, found {found:?}");
}
