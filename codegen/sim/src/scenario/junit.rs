//! Writes the results of tests as JUnit XML, for build servers.

use std::fmt::Write;

use syncline_model::Place;
use syncline_model::diagnostic::{Diagnostic, Locator};

use super::{Outcome, Test};

/// One `testcase` for each test, with the outcome of its run or the reasons why it could not run.
pub fn write_junit(
    results: &[(Test, Result<Outcome, Vec<Diagnostic>>)],
    deny_faults: bool,
    locator: &dyn Locator,
) -> String {
    let line = |place: Place, message: String| {
        let location = locator.locate(place);
        let file = location.file.map(|file| format!("{}:{}: ", file.display(), location.line));
        escape(&format!("{}{message}\n", file.unwrap_or_default()))
    };
    let (mut cases, mut failures, mut errors) = (String::new(), 0, 0);
    for (test, result) in results {
        let assertions = result.as_ref().map_or(0, |outcome| outcome.passed + outcome.failed);
        let (class, name) = (escape(test.operator.as_deref().unwrap_or_default()), escape(&test.name));
        let _ = writeln!(cases, r#"    <testcase classname="{class}" name="{name}" assertions="{assertions}">"#);
        let _ = match result {
            Ok(outcome) if outcome.passes(deny_faults) => Ok(()),
            Ok(outcome) => {
                failures += 1;
                let mut lines: String = outcome.failures.iter().map(|it| line(it.place, it.to_string())).collect();
                let mut message = format!("{} of {assertions} comparisons failed", outcome.failed);
                if outcome.faults.fails(deny_faults) {
                    let faults = outcome.faults.entries().iter();
                    lines.extend(
                        faults.map(|it| line(it.fault.place, format!("cycle {}: {}", it.first_cycle, it.fault))),
                    );
                    message += ", and the run had a fault";
                }
                writeln!(cases, r#"      <failure message="{message}">{lines}</failure>"#)
            }
            Err(diagnostics) => {
                errors += 1;
                let lines: String = diagnostics.iter().map(|it| line(it.primary.place, it.message.clone())).collect();
                writeln!(cases, r#"      <error message="the test could not run">{lines}</error>"#)
            }
        };
        cases += "    </testcase>\n";
    }
    let counts = format!(r#"tests="{}" failures="{failures}" errors="{errors}""#, results.len());
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {counts}>\n  <testsuite name=\"syncline\" {counts}>\n\
         {cases}  </testsuite>\n</testsuites>\n"
    )
}

/// XML has no way to write most control characters.
fn escape(text: &str) -> String {
    let allowed = |it: char| it == '\n' || !it.is_control() && !matches!(it, '\u{fffe}' | '\u{ffff}');
    quick_xml::escape::escape(text.replace(|it| !allowed(it), "\u{fffd}")).into_owned()
}
