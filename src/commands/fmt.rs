use std::io::Write;
use std::path::{Path, PathBuf};

use syncline_model::{FileId, Source, Sources, decode, files, syntax};

use crate::failure::{Failure, Outcome};
use crate::report::{Results, reported};

#[derive(clap::Args)]
pub struct Args {
    /// The .scade files to format in place
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Change nothing; list the files that are not formatted, and fail if there are any
    #[arg(long)]
    check: bool,
}

pub fn run(args: Args) -> Outcome {
    let is_scade = |path: &&PathBuf| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("scade"));
    if let Some(other) = args.files.iter().find(|path| !is_scade(path)) {
        return Err(Failure::Usage(format!("{} is not a .scade file", other.display())));
    }
    let mut all_pass = true;
    for path in &args.files {
        if let Err(failure) = format_file(path, args.check) {
            failure.tell();
            all_pass = false;
        }
    }
    if all_pass { Ok(()) } else { Err(Failure::Reported) }
}

/// The file keeps its encoding and its line ends.
fn format_file(path: &Path, only_check: bool) -> Outcome {
    let decoded = decode::read(path).map_err(|error| Failure::cannot("read", path, error))?;
    let file = FileId::fresh();
    let formatted = syntax::format(&decoded.text, file).map_err(|errors| {
        let mut sources = Sources::default();
        sources.insert(file, Source::new(path, decoded.text.as_str()).into());
        reported(&errors, &sources)
    })?;
    if formatted == decoded.text {
        return Ok(());
    }
    if only_check {
        writeln!(Results, "{}", path.display())?;
        return Err(Failure::Reported);
    }
    let bytes = decoded.form.encode(&formatted).unwrap_or_else(|| formatted.into_bytes());
    files::write(path, &bytes).map(drop).map_err(|error| Failure::Fault(error.to_string()))
}
