use std::io::Write;
use std::path::PathBuf;

use syncline_driver::generate::{self, Api, Options, Report, Stage};
use syncline_driver::native;
use syncline_model::diagnostic::Diagnostic;
use syncline_model::files::folder_of;

use crate::failure::{Failure, Outcome};
use crate::model_args::{Compiled, RootArgs};
use crate::report::{Results, reported};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    root: RootArgs,
    /// The folder to write to [default: the model's output folder, or generated/ beside it]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// Add main.c, which reads a trace of inputs and prints the trace of the outputs
    #[arg(long)]
    main: bool,
    /// The files, names and calling convention [default: the model's, or native]
    #[arg(long, value_enum)]
    api: Option<ApiName>,
    /// With --api kcg: make the root's inputs, outputs and memories global variables
    #[arg(long)]
    global_root_context: bool,
    /// 0 turns the optimiser off [default: the model's, or 1]
    #[arg(short = 'O', value_name = "LEVEL", value_parser = clap::value_parser!(u8).range(0..=3))]
    level: Option<u8>,
    /// Print an intermediate form, and write nothing
    #[arg(long, value_enum, value_name = "FORM", conflicts_with = "validate")]
    emit: Option<Form>,
    /// Compile the C, and run it against the simulator on seeded inputs
    #[arg(long)]
    validate: bool,
    /// How many cycles --validate runs
    #[arg(long, value_name = "N", default_value_t = 1000, requires = "validate")]
    cycles: u64,
    /// The seed of the inputs of --validate
    #[arg(long, value_name = "N", default_value_t = 1, requires = "validate")]
    seed: u64,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum ApiName {
    Native,
    Kcg,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Form {
    /// Clocked equations with resets
    Lowered,
    /// The same, after their passes
    Optimised,
    /// Statements in order
    Scheduled,
    /// The same, with their storage
    Allocated,
}

pub fn run(args: Args) -> Outcome {
    let compiled = args.root.compile()?;
    let (options, atlas) = (args.options(&compiled)?, compiled.atlas());
    let fail = |error: Box<Diagnostic>| reported(&[*error], &atlas);
    if let Some(form) = args.emit {
        let stage = match form {
            Form::Lowered => Stage::Lowered,
            Form::Optimised => Stage::Optimised,
            Form::Scheduled => Stage::Scheduled,
            Form::Allocated => Stage::Allocated,
        };
        return Ok(Results.write_all(generate::emit(&compiled.program, &options, stage).map_err(fail)?.as_bytes())?);
    }
    let generated = generate::generate(&compiled.program, &compiled.rates, &options, &atlas).map_err(fail)?;
    let folder = args.output.clone().unwrap_or_else(|| {
        let configured = compiled.project.model.settings.output_folder.as_deref();
        folder_of(&args.root.model.models[0]).join(configured.unwrap_or("generated"))
    });
    generate::write(&generated, &folder).map_err(fail)?;
    writeln!(Results, "wrote {} files to {}\n{}", generated.files.len(), folder.display(), summary(&generated.report))?;
    if let Some(timing) = compiled.program.operators.last().and_then(|root| compiled.rates.operator(&root.path)) {
        write!(Results, "{timing}")?;
    }
    if args.validate {
        let executable = native::generate_and_build(&compiled.program, &options, &[]).map_err(fail)?;
        let validation = native::validate(&compiled.program, &executable, args.seed, args.cycles).map_err(fail)?;
        writeln!(Results, "the C and the simulator agree on {} cycles (seed {})", validation.cycles, args.seed)?;
    }
    // The process is about to end, which frees a large model faster than dropping it would.
    std::mem::forget(compiled);
    Ok(())
}

impl Args {
    /// The model's settings, and over them what the command line says.
    fn options(&self, compiled: &Compiled) -> Outcome<Options> {
        let mut settings = compiled.project.model.settings.clone();
        settings.with_main |= self.main;
        settings.kcg_api = self.api.map_or(settings.kcg_api, |api| api == ApiName::Kcg);
        settings.unoptimised = self.level.map_or(settings.unoptimised, |level| level == 0);
        let mut options = generate::options_of(&settings, &compiled.project.model);
        match &mut options.api {
            Api::Kcg { global_context, .. } => *global_context = self.global_root_context,
            Api::Native if self.global_root_context => {
                return Err(Failure::Usage("--global-root-context needs --api kcg".into()));
            }
            Api::Native => {}
        }
        Ok(options)
    }
}

fn summary(report: &Report) -> String {
    let scratch = if report.scratch_bytes > 0 {
        format!(" ({} of them temporaries)", report.scratch_bytes)
    } else {
        String::new()
    };
    format!(
        "{}: {} bytes of state{scratch}, about {} bytes of stack",
        report.step, report.state_bytes, report.stack_bytes
    )
}
