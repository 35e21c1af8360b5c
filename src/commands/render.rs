use std::path::PathBuf;

use syncline_diagram::gallery::{Format, Gallery, Subject};
use syncline_diagram::{Relayout, Theme};
use syncline_importer::Purpose;
use syncline_model::graph::Atlas;

use crate::failure::{Failure, Outcome};
use crate::model_args::ModelArgs;
use crate::report::report;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    model: ModelArgs,
    /// Draw only this operator, of the model or of a library
    #[arg(long, value_name = "OP")]
    operator: Option<String>,
    /// Draw only this page of the operator, counting from 1
    #[arg(long, value_name = "N", requires = "operator", value_parser = clap::value_parser!(u32).range(1..))]
    page: Option<u32>,
    /// A folder that gets a file for each diagram; with --operator, also an .svg or .png file that gets all its pages
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Fill the folder with PNG files, not SVG
    #[arg(long)]
    png: bool,
    /// Draw the operators of libraries too
    #[arg(long, conflicts_with = "operator")]
    libraries: bool,
    /// The colours
    #[arg(long, default_value = "light")]
    theme: ThemeName,
    /// Ignore the stored positions, and lay every diagram out afresh
    #[arg(long)]
    relayout: bool,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum ThemeName {
    Light,
    Dark,
}

pub fn run(args: Args) -> Outcome {
    let file_format = Format::of(&args.output);
    let subject = match (&args.operator, file_format) {
        (Some(_), Some(Format::Svg)) if args.png => {
            return Err(Failure::Usage("--png cannot write an .svg file".into()));
        }
        (Some(path), None) if args.output.extension().is_some() && !args.output.is_dir() => {
            let output = args.output.display();
            return Err(Failure::Usage(format!(
                "{path} cannot be drawn as {output}: name an .svg or .png file, or a folder"
            )));
        }
        (Some(path), _) => Subject::Operator(path),
        (None, Some(_)) => {
            return Err(Failure::Usage(
                "one picture shows one operator: name it with --operator, or give a folder".into(),
            ));
        }
        (None, None) if args.libraries => Subject::WithLibraries,
        (None, None) => Subject::OwnOperators,
    };
    let project = args.model.open(Purpose::View)?;
    let mut gallery =
        Gallery::new(&project.model, subject, if args.relayout { Relayout::All } else { Relayout::Missing });
    for fault in &gallery.faults {
        report(&fault.diagnostics, &Atlas::new(&project.model, &fault.sources));
    }
    if let Some(path) = &args.operator {
        choose_page(&mut gallery, path, args.page)?;
    }
    let theme = if args.theme == ThemeName::Dark { Theme::Dark } else { Theme::Light };
    let written = match file_format {
        Some(format) => gallery.write_file(&args.output, format, theme),
        None => gallery.write_folder(&args.output, if args.png { Format::Png } else { Format::Svg }, theme),
    };
    written.map_err(|error| Failure::Fault(error.to_string()))?;
    if gallery.faults.is_empty() { Ok(()) } else { Err(Failure::Reported) }
}

/// Fails unless the operator at `path` has something to draw.
fn choose_page(gallery: &mut Gallery, path: &str, page: Option<u32>) -> Outcome {
    let pages = gallery.sheets.len();
    match page.map(|page| page as usize) {
        _ if !gallery.faults.is_empty() => Err(Failure::Reported),
        _ if gallery.operators == 0 => Err(Failure::Fault(format!("the model has no operator {path}"))),
        _ if pages == 0 => Err(Failure::Fault(format!("{path} is imported, so it has no diagram"))),
        Some(page) if page > pages => Err(Failure::Fault(format!("{path} has no page {page}: its last is {pages}"))),
        Some(page) => {
            gallery.sheets = vec![gallery.sheets.swap_remove(page - 1)];
            Ok(())
        }
        None => Ok(()),
    }
}
