//! The tools under test, each from a model to a trace or to another model.

use std::any::Any;
use std::path::PathBuf;
use std::process::Command;
use std::sync::Arc;

use syncline_c::{Api, File};
use syncline_check::typed::Program;
use syncline_driver::{ConvertOptions, convert};
use syncline_importer::LoadOptions;
use syncline_model::convert::{Style, open_text_unit, to_core};
use syncline_model::diagnostic::{Diagnostic, render};
use syncline_model::graph::{self, Atlas, Catalog};
use syncline_model::{FileId, ast, syntax};
use syncline_sim::trace::{self, Format, Row, TraceReader, TraceWriter};
use syncline_sim::{Machine, Plan};
use tempfile::TempDir;

use crate::{batch, generate};

/// The C is not optimised further, which keeps the compiler quick and leaves the sanitizers all to see.
const C_FLAGS: &str = "-std=c99 -O0 -Wall -Wextra -pedantic -Werror -fsanitize=address,undefined,float-cast-overflow \
    -fno-sanitize-recover=all -pipe";

/// A tool refused a model, or broke on it.
#[derive(Debug)]
pub struct Fault {
    pub kind: String,
    pub details: String,
}

impl Fault {
    pub fn new(kind: impl Into<String>, details: impl Into<String>) -> Self {
        Self { kind: kind.into(), details: details.into() }
    }

    pub fn of_panic(panic: &(dyn Any + Send)) -> Self {
        let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Self::new(format!("panic: {}", gist(message.unwrap_or(""))), message.unwrap_or(""))
    }

    fn of_diagnostic(diagnostic: &Diagnostic) -> Self {
        Self::new(diagnostic.code, &diagnostic.message)
    }
}

/// The first plain words of a message, without the names and numbers that differ from program to program.
fn gist(message: &str) -> String {
    let words = message
        .split_whitespace()
        .filter(|word| word.chars().all(|letter| letter.is_ascii_lowercase() || letter == '-'));
    words.take(5).collect::<Vec<_>>().join(" ")
}

/// A model that has passed the checker.
pub struct Model {
    graph: graph::Model,
    instantiated: Program,
    folder: Arc<TempDir>,
}

pub fn is_well_formed(program: &generate::Program) -> bool {
    let (file, errors) = syntax::parse_file(&batch::model(&[program]), FileId::fresh());
    let tree = ast::Program { files: vec![Arc::new(file)] };
    // An export checks even what the root does not use.
    let checks = [as_root(), syncline_check::Options::default()];
    errors.is_empty() && checks.iter().all(|options| !syncline_check::check(&tree, options).has_errors())
}

fn as_root() -> syncline_check::Options {
    syncline_check::Options { root: Some(batch::ROOT.to_owned()), strict_root: true }
}

impl Model {
    pub fn of_text(text: &str) -> Result<Self, Fault> {
        let folder = Arc::new(tempfile::tempdir().unwrap());
        let path = folder.path().join("batch.scade");
        std::fs::write(&path, text).unwrap();
        Self::of_file(path, folder)
    }

    fn of_file(path: PathBuf, folder: Arc<TempDir>) -> Result<Self, Fault> {
        let loaded = syncline_importer::load(&[path], &LoadOptions::default());
        Self::checked(loaded.model, &loaded.diagnostics, folder)
    }

    fn checked(graph: graph::Model, earlier: &[Diagnostic], folder: Arc<TempDir>) -> Result<Self, Fault> {
        let core = to_core(&graph);
        let checked = syncline_check::check(&core.program, &as_root());
        let refusal = |error: &Diagnostic| {
            Fault::new(error.code, render::terminal(error, &Atlas::new(&graph, &core.sources), false))
        };
        if let Some(error) = earlier.iter().chain(&checked.diagnostics).find(|diagnostic| diagnostic.is_error()) {
            return Err(refusal(error));
        }
        let instantiated = syncline_check::instantiate(&checked.program, checked.program.root.unwrap());
        let instantiated = instantiated.map_err(|errors| refusal(&errors[0]))?;
        Ok(Self { graph, instantiated, folder })
    }

    /// As blocks and wires.
    pub fn drawn(&self) -> Result<Self, Fault> {
        let (mut graph, catalog) = (self.graph.clone(), Catalog::new(&self.graph));
        graph.units.iter_mut().for_each(|unit| open_text_unit(unit, &catalog, Style::Blocks));
        Self::checked(graph, &[], Arc::clone(&self.folder))
            .map_err(|fault| Fault { kind: fault.kind + " as blocks", ..fault })
    }

    /// Exported to a file of this name, and read again.
    pub fn exported(&self, name: &str) -> Result<Self, Fault> {
        let path = self.folder.path().join(name);
        convert(&self.graph, &path, ConvertOptions::default()).map_err(|errors| Fault::of_diagnostic(&errors[0]))?;
        Self::of_file(path, Arc::clone(&self.folder))
            .map_err(|fault| Fault { kind: fault.kind + " in " + name, ..fault })
    }

    pub fn interpret(&self) -> Result<String, Fault> {
        let plan = Plan::new(self.instantiated.clone()).map_err(|error| Fault::of_diagnostic(&error))?;
        let inputs = batch::input_trace();
        let mut reader = TraceReader::new(plan.interface(), inputs.as_bytes()).unwrap();
        let mut writer =
            TraceWriter::new(Vec::new(), Format::Csv, batch::ROOT, trace::output_columns(&plan, &[])).unwrap();
        let mut machine = Machine::new(Arc::clone(&plan));
        while reader.advance().unwrap() {
            machine.step(reader.inputs());
            let mut row = Row::new();
            trace::sample(&mut machine, &[], &mut row);
            writer.write(&row).unwrap();
        }
        Ok(String::from_utf8(writer.finish().unwrap()).unwrap())
    }

    pub fn generate(&self, api: Api, optimise: bool) -> Result<Vec<File>, Fault> {
        let generated = syncline_c::generate(&self.instantiated, &syncline_c::Options { api, main: true, optimise });
        Ok(generated.map_err(|error| Fault::of_diagnostic(&error))?.files)
    }
}

pub fn compile_and_run(files: &[File]) -> Result<String, Fault> {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    files.iter().for_each(|file| write(&file.name, &file.text));
    write("inputs.csv", &batch::input_trace());

    let setting = |name| std::env::var(name).unwrap_or_default();
    let mut compiler = Command::new(std::env::var("CC").unwrap_or("cc".to_owned()));
    compiler.current_dir(&folder).env("LC_ALL", "C");
    compiler.args(C_FLAGS.split_whitespace()).args(setting("CFLAGS").split_whitespace());
    compiler.args(files.iter().map(|file| &file.name).filter(|name| name.ends_with(".c")));
    output_of(compiler.args(["-o", "batch", "-lm"]))?;

    let mut run = Command::new(folder.path().join("batch"));
    run.env("ASAN_OPTIONS", "detect_leaks=0").stdin(std::fs::File::open(folder.path().join("inputs.csv")).unwrap());
    output_of(&mut run).map_err(|fault| Fault { kind: fault.kind + " at run time", ..fault })
}

/// The kind of a fault is the warning's flag, or the gist of the first error.
fn output_of(command: &mut Command) -> Result<String, Fault> {
    let output = command.output().expect("the C compiler, or the program that it built, starts");
    let errors = String::from_utf8_lossy(&output.stderr);
    if output.status.success() {
        return Ok(String::from_utf8(output.stdout).unwrap());
    }
    let first = errors.lines().find_map(|line| Some(line.split_once("error: ").or(line.split_once("Sanitizer: "))?.1));
    let kind = first.map_or(output.status.to_string(), |line| {
        line.split_once("[-W").map_or(gist(line), |(_, flag)| flag.to_owned())
    });
    Err(Fault::new(format!("C: {kind}"), errors.lines().take(14).collect::<Vec<_>>().join("\n")))
}
