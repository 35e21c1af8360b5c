use std::path::PathBuf;

use syncline_driver::{ConvertOptions, Format, convert};
use syncline_importer::Purpose;
use syncline_model::graph::Atlas;

use crate::failure::{Failure, Outcome};
use crate::model_args::ModelArgs;
use crate::report::reported;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    model: ModelArgs,
    /// The file to write: .ron, .scade, .xscade, or .etp with its .xscade files beside it
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Ignore the stored positions, and lay every diagram out afresh
    #[arg(long)]
    relayout: bool,
}

pub fn run(args: Args) -> Outcome {
    let Some(format) = Format::of(&args.output) else {
        let output = args.output.display();
        return Err(Failure::Usage(format!("{output} does not end in .ron, .scade, .xscade or .etp")));
    };
    let is_text = format == Format::Scade;
    let mut project = args.model.open(if is_text { Purpose::Check } else { Purpose::Edit })?;
    if !is_text {
        project.draw_text_files();
    }
    convert(&project.model, &args.output, ConvertOptions { relayout: args.relayout && !is_text })
        .map_err(|errors| reported(&errors, &Atlas::new(&project.model, &project.model.sources)))
}
