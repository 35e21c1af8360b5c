//! What packagers install beside the program, made from the definition of the command line.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::CommandFactory;

use super::Cli;
use crate::failure::{Failure, Outcome};

#[derive(clap::Args)]
pub struct CompletionsArgs {
    shell: clap_complete::Shell,
}

#[derive(clap::Args)]
pub struct ManArgs {
    /// The folder that gets syncline.1, and a page for each command
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
}

pub fn print_completions(args: &CompletionsArgs) -> Outcome {
    // The generator panics on a failed write, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "syncline", &mut script);
    Ok(io::stdout().write_all(&script)?)
}

pub fn write_man_pages(args: &ManArgs) -> Outcome {
    std::fs::create_dir_all(&args.output)
        .and_then(|()| clap_mangen::generate_to(Cli::command(), &args.output))
        .map_err(|error| Failure::cannot("write to", &args.output, error))
}
