//! The work behind the pane: the same steps as `syncline gen`.

use std::path::PathBuf;
use std::sync::Arc;

use syncline_check::{Options, typed};
use syncline_driver::generate::{self, Generated};
use syncline_driver::{Analyser, default_root, native};
use syncline_model::diagnostic::{Analysis, Diagnostic};
use syncline_model::graph::{Atlas, Model};
use syncline_model::{ElementId, Place};

use crate::widgets::code::{Listing, highlight_c};
use crate::widgets::counted;
use crate::workspace::checking::Problem;

pub const DEFAULT_FOLDER: &str = "generated";
const VALIDATION_CYCLES: u64 = 1000;
const VALIDATION_SEED: u64 = 1;

pub struct Request {
    pub model: Arc<Model>,
    /// Where the model's file is.
    pub folder: PathBuf,
    pub load_diagnostics: Vec<Diagnostic>,
}

pub struct Product {
    pub files: Vec<File>,
    pub verdict: String,
}

pub struct File {
    pub name: String,
    pub listing: Listing,
    /// Lines, from 0, each with an element that it computes. A line may have several, the main one first.
    pub origins: Vec<(usize, ElementId)>,
}

pub struct Failure {
    pub verdict: &'static str,
    pub problems: Vec<Problem>,
}

type Finish<'a> = dyn Fn(&typed::Program, &generate::Options, &Generated) -> Result<String, Box<Diagnostic>> + 'a;

impl Request {
    pub fn generate(&self) -> Result<Product, Failure> {
        let folder = self.folder.join(self.model.settings.output_folder.as_deref().unwrap_or(DEFAULT_FOLDER));
        self.compile("No C was written.", &|_, _, generated| {
            generate::write(generated, &folder)?;
            let (files, report) = (counted(generated.files.len(), "file"), &generated.report);
            let cost = format!("{} bytes of state, about {} of stack", report.state_bytes, report.stack_bytes);
            Ok(format!("Wrote {files} to {}\n{}: {cost}", folder.display(), report.step))
        })
    }

    /// Builds in a temporary folder, and leaves the output folder alone.
    pub fn validate(&self) -> Result<Product, Failure> {
        self.compile("The C is not validated.", &|program, options, _| {
            let executable = native::generate_and_build(program, options, &[])?;
            let cycles = native::validate(program, &executable, VALIDATION_SEED, VALIDATION_CYCLES)?.cycles;
            Ok(format!("The C compiles, and agrees with the simulator on {cycles} cycles of seeded inputs."))
        })
    }

    /// Generates the C of the root, then lets `finish` use it and give the verdict.
    fn compile(&self, verdict: &'static str, finish: &Finish) -> Result<Product, Failure> {
        let root = self.model.settings.root.or_else(|| default_root(&self.model));
        let options = Options { root: root.map(|root| root.to_string()), strict_root: false };
        let analysis = Analyser::default().analyse(&self.model, &options);
        let atlas = Atlas::new(&self.model, &analysis.core.sources);
        let fail = |found: Vec<Diagnostic>| Failure {
            verdict,
            problems: found.into_iter().map(|found| Problem::new(found, &atlas)).collect(),
        };

        let errors: Vec<_> = self.load_diagnostics.iter().filter(|found| found.is_error()).cloned().collect();
        let program = match (root, errors.is_empty()) {
            (Some(root), true) => analysis.instantiate(&root).map_err(fail)?,
            (Some(_), false) => return Err(fail(errors)),
            (None, _) => {
                return Err(fail(vec![Diagnostic::error(
                    Analysis::Generation,
                    "E0794",
                    Place::Nowhere,
                    "the model has no operator",
                )]));
            }
        };
        let options = generate::options_of(&self.model.settings, &self.model);
        let generated =
            generate::generate(&program, &analysis.rates, &options, &atlas).map_err(|error| fail(vec![*error]))?;
        let verdict = finish(&program, &options, &generated).map_err(|error| fail(vec![*error]))?;
        let shown = |file: generate::File| {
            let origins = file
                .lines
                .iter()
                .filter_map(|&(line, place)| Some((line.checked_sub(1)? as usize, atlas.element_at(place)?)));
            File { origins: origins.collect(), listing: Listing::new(file.text.into(), highlight_c), name: file.name }
        };
        Ok(Product { files: generated.files.into_iter().map(shown).collect(), verdict })
    }
}
