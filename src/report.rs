//! Shows diagnostics on standard error, and results on standard output.

use std::io::{self, IsTerminal, Write};

use syncline_model::diagnostic::{Diagnostic, Locator, render};

use crate::failure::{Failure, Outcome};

/// How many places of faults are shown in one run.
pub const MAX_SHOWN_FAULTS: usize = 50;

pub fn report(diagnostics: &[Diagnostic], locator: &dyn Locator) {
    let colour = io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    let mut out = io::BufWriter::new(io::stderr().lock());
    for diagnostic in diagnostics {
        // The exit status still tells of an error that cannot be shown.
        let _ = writeln!(out, "{}\n", render::terminal(diagnostic, locator, colour).trim_end());
    }
}

/// Reports `errors`, and gives the failure that they are.
pub fn reported(errors: &[Diagnostic], locator: &dyn Locator) -> Failure {
    report(errors, locator);
    Failure::Reported
}

/// Reports `diagnostics`, and fails if there is an error among them.
pub fn report_and_judge(diagnostics: &[Diagnostic], locator: &dyn Locator) -> Outcome {
    report(diagnostics, locator);
    if diagnostics.iter().any(Diagnostic::is_error) { Err(Failure::Reported) } else { Ok(()) }
}

/// Standard output for a command that has a verdict to give. It carries on when its reader stops, as `head` does.
pub struct Results;

impl Write for Results {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        even_if_closed(io::stdout().write_all(bytes)).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        even_if_closed(io::stdout().flush())
    }
}

/// Counts a write that nobody reads any more as done.
pub fn even_if_closed(written: io::Result<()>) -> io::Result<()> {
    written.or_else(|error| if error.kind() == io::ErrorKind::BrokenPipe { Ok(()) } else { Err(error) })
}
