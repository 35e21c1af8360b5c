use std::path::PathBuf;

use crate::failure::{Failure, Outcome};

#[derive(clap::Args)]
pub struct Args {
    /// The model to open. Without one, the editor shows its start page
    #[arg(value_name = "MODEL")]
    models: Vec<PathBuf>,
    /// The folder that $(SCADE) stands for, in place of the bundled standard libraries
    #[arg(long, value_name = "DIR")]
    scade_home: Option<PathBuf>,
}

pub fn run(args: Args) -> Outcome {
    if let Some(missing) = args.models.iter().find(|model| !model.exists()) {
        let message = format!("there is no file {}", missing.display());
        // A mistyped command looks like a model with no extension.
        return Err(match missing.extension() {
            Some(_) => Failure::Fault(message),
            None => Failure::Usage(format!("{message}, nor such a command; `syncline --help` lists the commands")),
        });
    }
    open_window(args)
}

#[cfg(feature = "editor")]
fn open_window(args: Args) -> Outcome {
    syncline_app::launch(args.models, args.scade_home).map_err(|error| Failure::Fault(error.to_string()))
}

#[cfg(not(feature = "editor"))]
fn open_window(_: Args) -> Outcome {
    Err(Failure::Usage("this build has no editor; `syncline --help` lists the commands".into()))
}
