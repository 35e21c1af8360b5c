mod check;
mod convert;
mod edit;
mod explain;
mod fmt;
mod generate;
mod reference;
mod render;
mod sim;
mod test;

use crate::failure::Outcome;

/// An open toolchain for Scade 6. With no command, it opens the editor.
#[derive(clap::Parser)]
#[command(name = "syncline", version, args_conflicts_with_subcommands = true)]
pub struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    edit: edit::Args,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Open a model in the editor
    Edit(edit::Args),
    /// Check names, types, clocks, causality and initialization
    Check(check::Args),
    /// Write a model as .ron, .scade, .xscade or .etp
    Convert(convert::Args),
    /// Generate C for an operator
    Gen(generate::Args),
    /// Run an operator on an input trace
    Sim(sim::Args),
    /// Run scenarios against an operator
    Test(test::Args),
    /// Draw diagrams as SVG or PNG
    Render(render::Args),
    /// Format Scade text
    Fmt(fmt::Args),
    /// Explain the code of an error or a warning
    Explain(explain::Args),
    /// Print the script that completes these commands in a shell
    Completions(reference::CompletionsArgs),
    /// Write the man pages
    Man(reference::ManArgs),
}

impl Cli {
    pub fn run(self) -> Outcome {
        match self.command.unwrap_or(Command::Edit(self.edit)) {
            Command::Edit(args) => edit::run(args),
            Command::Check(args) => check::run(args),
            Command::Convert(args) => convert::run(args),
            Command::Gen(args) => syncline_driver::on_worker(|| generate::run(args)),
            Command::Sim(args) => sim::run(args),
            Command::Test(args) => test::run(args),
            Command::Render(args) => render::run(args),
            Command::Fmt(args) => fmt::run(args),
            Command::Explain(args) => explain::run(args),
            Command::Completions(args) => reference::print_completions(&args),
            Command::Man(args) => reference::write_man_pages(&args),
        }
    }
}
