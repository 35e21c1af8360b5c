//! Shows diagnostics on standard error.

use std::io::{self, IsTerminal, Write};

use syncline_model::diagnostic::{Diagnostic, Locator, render};

use crate::failure::{Failure, Outcome};

pub fn report(diagnostics: &[Diagnostic], locator: &dyn Locator) {
    let colour = io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    let mut out = io::BufWriter::new(io::stderr().lock());
    for diagnostic in diagnostics {
        // The exit status still tells of an error that cannot be shown.
        let _ = writeln!(out, "{}\n", render::terminal(diagnostic, locator, colour).trim_end());
    }
}

/// Reports `diagnostics`, and fails if there is an error among them.
pub fn report_and_judge(diagnostics: &[Diagnostic], locator: &dyn Locator) -> Outcome {
    report(diagnostics, locator);
    if diagnostics.iter().any(Diagnostic::is_error) { Err(Failure::Reported) } else { Ok(()) }
}
