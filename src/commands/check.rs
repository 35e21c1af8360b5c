use std::io::{self, Write};

use syncline_check::Options;
use syncline_driver::Analyser;
use syncline_driver::rates::Rates;
use syncline_importer::Purpose;
use syncline_model::diagnostic::{Diagnostic, Locator, render};
use syncline_model::graph::Atlas;

use crate::failure::{Failure, Outcome};
use crate::model_args::{ModelArgs, all_diagnostics};
use crate::report::report;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    model: ModelArgs,
    /// Check only what this operator uses, and that it is fit to be a root
    #[arg(long, value_name = "OP")]
    root: Option<String>,
    /// Also print the rate and the views of each variable, in the operators that have rates
    #[arg(long, conflicts_with = "message_format")]
    rates: bool,
    #[arg(long, value_enum, default_value_t = MessageFormat::Human)]
    message_format: MessageFormat,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum MessageFormat {
    /// Text on standard error
    Human,
    /// One JSON object a line on standard output
    Json,
}

pub fn run(args: Args) -> Outcome {
    let project = args.model.load(Purpose::Check);
    let analysis = Analyser::default().analyse(&project.model, &Options { root: args.root, strict_root: true });
    let diagnostics = all_diagnostics(&project, &analysis.diagnostics);
    let errors = diagnostics.iter().filter(|found| found.is_error()).count();
    let atlas = Atlas::new(&project.model, &analysis.core.sources);
    let printed = match args.message_format {
        MessageFormat::Json => print_json(&diagnostics, &atlas),
        MessageFormat::Human => {
            report(&diagnostics, &atlas);
            print_rates(&analysis.rates, args.rates).and_then(|()| print_summary(errors, &diagnostics))
        }
    };
    // The process is about to end, which frees a large model faster than dropping it would.
    std::mem::forget((project, analysis));
    if errors > 0 { Err(Failure::Reported) } else { Ok(printed?) }
}

fn print_json(diagnostics: &[Diagnostic], locator: &dyn Locator) -> io::Result<()> {
    let mut out = io::BufWriter::new(io::stdout().lock());
    diagnostics.iter().try_for_each(|diagnostic| writeln!(out, "{}", render::json(diagnostic, locator)))?;
    out.flush()
}

/// How the modes change is always told.
fn print_rates(rates: &Rates, in_full: bool) -> io::Result<()> {
    let mut out = io::BufWriter::new(io::stdout().lock());
    for (path, timing) in rates.operators().filter(|(_, timing)| in_full || !timing.modes.is_empty()) {
        write!(out, "{path}: {timing}")?;
        timing.variables.iter().filter(|_| in_full).try_for_each(|(name, clock)| writeln!(out, "  {name}: {clock}"))?;
    }
    out.flush()
}

fn print_summary(errors: usize, diagnostics: &[Diagnostic]) -> io::Result<()> {
    let Some(first) = diagnostics.iter().find(|found| found.is_error()).or(diagnostics.first()) else { return Ok(()) };
    let count = |number: usize, what: &str| format!("{number} {what}{}", if number == 1 { "" } else { "s" });
    let (errors, warnings) = (count(errors, "error"), count(diagnostics.len() - errors, "warning"));
    writeln!(io::stderr(), "{errors}, {warnings}. For more on a code, run `syncline explain {}`.", first.code)
}
