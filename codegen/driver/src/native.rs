//! Builds generated C with the system's compiler, and runs it.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::Arc;

use syncline_check::typed::{Program, Type};
use syncline_model::Place;
use syncline_model::diagnostic::{Analysis, Diagnostic};
use syncline_sim::trace::{self, Column, Format, Row, TraceWriter};
use syncline_sim::value::{self, Word};
use syncline_sim::{CoveragePoint, Interface, Machine, Plan, PortRole, Stimulus};

/// How many lines of what a compiler or a program prints are shown.
const SHOWN_LINES: usize = 40;

type Fallible<T> = Result<T, Box<Diagnostic>>;

/// A command, with the arguments that `CC` gives it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Compiler {
    pub program: PathBuf,
    pub arguments: Vec<String>,
}

/// The compiler that `CC` names, or else the first usual one on the `PATH`.
pub fn find_compiler() -> Fallible<Compiler> {
    let named = std::env::var("CC").unwrap_or_default();
    let mut words = named.split_whitespace();
    let found = match words.next() {
        // The whole of it may be one path with spaces.
        Some(_) if Path::new(&named).is_file() => {
            Some(Compiler { program: named.clone().into(), arguments: Vec::new() })
        }
        Some(first) => on_path(first).map(|program| Compiler { program, arguments: words.map(Into::into).collect() }),
        None => ["cc", "gcc", "clang"]
            .into_iter()
            .find_map(on_path)
            .map(|program| Compiler { program, arguments: Vec::new() }),
    };
    found.ok_or_else(|| {
        let message = match named.trim() {
            "" => "there is no C compiler: none of `cc`, `gcc` and `clang` is on the PATH".to_owned(),
            named => format!("there is no C compiler `{named}`, which the variable CC names"),
        };
        Box::new(failure(message).with_help("install GCC or Clang, or set CC to the command of your compiler"))
    })
}

fn on_path(name: &str) -> Option<PathBuf> {
    let names = [name.to_owned(), format!("{name}{}", std::env::consts::EXE_SUFFIX)];
    if Path::new(name).components().count() > 1 {
        return names.into_iter().map(PathBuf::from).find(|path| path.is_file());
    }
    let folders = std::env::var_os("PATH")?;
    std::env::split_paths(&folders)
        .flat_map(|folder| names.clone().map(|name| folder.join(name)))
        .find(|path| path.is_file())
}

/// A built `main.c`. It is deleted with this value.
#[derive(Debug)]
pub struct Executable {
    folder: tempfile::TempDir,
}

/// Compiles `folder/*.c`, which must hold a `main.c`, with the user's C for what the model imports. The headers of
/// `folder` and those beside the user's files are found, and `CFLAGS` is heeded.
pub fn build(folder: &Path, user_files: &[PathBuf]) -> Fallible<Executable> {
    let compiler = find_compiler()?;
    let executable = Executable { folder: tempfile::tempdir().map_err(cannot("make a temporary folder"))? };
    let listed = folder.read_dir().and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut files: Vec<PathBuf> = listed.map_err(cannot("list the generated files"))?;
    files.retain(|path| path.extension().is_some_and(|extension| extension == "c"));
    files.sort();
    files.extend_from_slice(user_files);
    // An absolute path cannot be taken for an option.
    let files: io::Result<Vec<_>> = files.iter().map(std::path::absolute).collect();
    let files = files.map_err(cannot("find the C files"))?;

    let mut command = Command::new(&compiler.program);
    // A fused multiply-add rounds once where the model rounds twice.
    command.args(&compiler.arguments).args(["-std=c99", "-O1", "-ffp-contract=off"]);
    command.args(std::env::var("CFLAGS").unwrap_or_default().split_whitespace());
    let mut includes: Vec<_> = files.iter().filter_map(|file| file.parent()).collect();
    includes.dedup();
    command.args(includes.into_iter().map(|folder| OsString::from_iter(["-I".as_ref(), folder.as_os_str()])));
    command.args(files.iter().filter(|file| file.extension().is_none_or(|extension| extension != "h")));
    command.arg("-lm").arg("-o").arg(executable.path()).stdin(Stdio::null());
    let output = command.output().map_err(cannot("run the C compiler"))?;
    if output.status.success() {
        return Ok(executable);
    }
    let printed = String::from_utf8_lossy(&[output.stderr, output.stdout].concat()).into_owned();
    let mut error = failure(format!("`{}` could not build the generated C", compiler.program.display()));
    if printed.contains("undefined") || printed.contains("Undefined") {
        error.help = Some("give your C for what the model imports with `--c-file FILE`".into());
    }
    Err(Box::new(with_output(error, &printed)))
}

/// Generates the C of an instantiated program with these options and a `main.c`, in a temporary folder, and builds it.
pub fn generate_and_build(
    program: &Program,
    options: &syncline_c::Options,
    user_files: &[PathBuf],
) -> Fallible<Executable> {
    let folder = tempfile::tempdir().map_err(cannot("make a temporary folder"))?;
    for file in syncline_c::generate(program, &syncline_c::Options { main: true, ..options.clone() })?.files {
        std::fs::write(folder.path().join(file.name), file.text).map_err(cannot("write the generated C"))?;
    }
    build(folder.path(), user_files)
}

impl Executable {
    pub fn path(&self) -> PathBuf {
        self.folder.path().join(format!("model{}", std::env::consts::EXE_SUFFIX))
    }

    /// Runs a cycle each time that `next_inputs` fills in the inputs and says true, and hands over each row of
    /// outputs for as long as `take` says true. Gives what the program printed on its standard error.
    pub fn run(
        &self,
        interface: &Interface,
        next_inputs: &mut (dyn FnMut(&mut [Word]) -> bool + Send),
        take: &mut dyn FnMut(&Row) -> bool,
    ) -> Fallible<String> {
        let log = self.folder.path().join("stderr");
        let mut command = Command::new(self.path());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(File::create(&log).map_err(cannot("make a file"))?);
        let ports = || interface.inputs.iter().filter(|port| port.role != PortRole::Imported);
        let (columns, mut inputs) = (trace::columns(ports()), vec![0; interface.input_words()]);
        let mut sent = 0_u64;
        if columns.is_empty() {
            sent = std::iter::repeat_with(|| next_inputs(&mut inputs)).take_while(|&more| more).count() as u64;
            command.arg(sent.to_string());
        }
        let mut child = command.spawn().map_err(cannot("start the compiled model"))?;
        let (stdin, stdout) = (child.stdin.take().filter(|_| !columns.is_empty()), child.stdout.take());
        let received = std::thread::scope(|scope| {
            // A write fails only if the program has ended, which its status or its rows then show.
            scope.spawn(|| stdin.map(|stdin| feed(stdin, columns, &mut inputs, next_inputs, &mut sent)));
            let received = stdout.map_or(Ok(Some(0)), |stdout| read_rows(BufReader::new(stdout), interface, take));
            if !matches!(received, Ok(Some(_))) {
                let _ = child.kill();
            }
            received
        });
        let status = child.wait().map_err(cannot("wait for the compiled model"))?;
        let printed = String::from_utf8_lossy(&std::fs::read(log).unwrap_or_default()).into_owned();
        let message = match received {
            Ok(Some(rows)) if !status.success() || rows != sent => {
                format!("the compiled model stopped after {rows} cycles ({status})")
            }
            Ok(_) => return Ok(printed),
            Err(message) => message,
        };
        Err(Box::new(with_output(failure(message), &printed)))
    }
}

fn feed(
    stdin: impl Write,
    columns: Vec<Column>,
    inputs: &mut [Word],
    next_inputs: &mut dyn FnMut(&mut [Word]) -> bool,
    sent: &mut u64,
) -> io::Result<()> {
    let mut row = vec![None; columns.iter().map(|column| value::width(column.ty)).sum()];
    let mut writer = TraceWriter::new(BufWriter::new(stdin), Format::Csv, "", columns)?;
    while next_inputs(inputs) {
        *sent += 1;
        row.iter_mut().zip(&*inputs).for_each(|(cell, &word)| *cell = Some(word));
        writer.write(&row)?;
    }
    writer.flush()
}

/// How many rows there were, or `None` if `take` wanted no more.
fn read_rows(
    output: impl BufRead,
    interface: &Interface,
    take: &mut dyn FnMut(&Row) -> bool,
) -> Result<Option<u64>, String> {
    let (columns, mut row, mut count) = (trace::columns(&interface.outputs), Row::new(), 0);
    for line in output.lines().skip(1) {
        let line = line.map_err(|error| format!("cannot read what the compiled model prints: {error}"))?;
        if !trace::parse_row(&columns, &line, &mut row) {
            return Err(format!("the compiled model printed `{line:.200}`, which is no row of its trace"));
        } else if !take(&row) {
            return Ok(None);
        }
        count += 1;
    }
    Ok(Some(count))
}

/// What a validation that found no difference did.
#[derive(Clone, Debug)]
pub struct Validation {
    pub cycles: u64,
    /// The states, transitions and branches, with whether the inputs reached them.
    pub coverage: Vec<CoveragePoint>,
}

/// Runs the C that was generated from the instantiated `program` against the interpreter, on inputs drawn from
/// `seed`. The error is the first difference.
pub fn validate(program: &Program, executable: &Executable, seed: u64, cycles: u64) -> Fallible<Validation> {
    let plan = Plan::new(program.clone())?;
    if let Some(error) = plan.interface().unsupplied(|_| false) {
        return Err(Box::new(error.with_help("validate the operators that import nothing, one at a time")));
    }
    let (mut sent, mut replayed) = (Stimulus::new(&plan, seed), Stimulus::new(&plan, seed));
    let (mut remaining, mut machine) = (0..cycles, Machine::new(Arc::clone(&plan)));
    let (columns, mut expected, mut difference) = (trace::columns(plan.outputs()), Row::new(), None);
    let words = trace::word_columns(&columns);
    let mut next_inputs = |inputs: &mut [Word]| {
        inputs.copy_from_slice(sent.next_inputs());
        remaining.next().is_some()
    };
    executable.run(plan.interface(), &mut next_inputs, &mut |actual| {
        machine.step(replayed.next_inputs());
        expected.clear();
        trace::sample(&mut machine, &[], &mut expected);
        let differs = |&at: &usize| !agree(words[at].ty, expected[at], actual[at]);
        difference = (0..words.len()).find(differs).map(|at| (at, actual.clone()));
        difference.is_none()
    })?;
    let Some((at, actual)) = difference else {
        return Ok(Validation { cycles, coverage: machine.coverage().points(&plan) });
    };
    let before = trace::with_offsets(&columns).take_while(|&(offset, _)| offset <= at);
    let ((offset, Column { name, ty }), cycle) = (before.last().unwrap_or((0, &columns[0])), machine.cycles());
    let show = |row: &Row| trace::cell_text(*ty, &row[offset..]).unwrap_or("absent".into());
    let message =
        format!("in cycle {cycle}, `{name}` is {} in C and {} in the interpreter", show(&actual), show(&expected));
    let place = plan.outputs().iter().find(|port| port.words().contains(&at)).map_or(Place::Nowhere, |port| port.place);
    let error = Diagnostic::error(Analysis::Simulation, "E0807", place, message);
    Err(Box::new(error.with_note(format!("the inputs were drawn with the seed {seed}"))))
}

/// Floats may differ in their last digits, since a C library need not round `<math.h>` as ours does.
fn agree(ty: Type, expected: Option<Word>, actual: Option<Word>) -> bool {
    let Some((a, b)) = expected.zip(actual).filter(|_| expected != actual && value::is_float(ty)) else {
        return expected == actual;
    };
    let (a, b, tolerance) = (f64::from_bits(a), f64::from_bits(b), if ty == Type::FLOAT32 { 1e-5 } else { 1e-9 });
    a.is_nan() && b.is_nan() || (a - b).is_finite() && (a - b).abs() <= tolerance * a.abs().max(b.abs())
}

fn failure(message: String) -> Diagnostic {
    Diagnostic::error(Analysis::Simulation, "E0806", Place::Nowhere, message)
}

fn cannot(action: &str) -> impl Fn(io::Error) -> Box<Diagnostic> {
    move |error| Box::new(failure(format!("cannot {action}: {error}")))
}

fn with_output(mut error: Diagnostic, printed: &str) -> Diagnostic {
    let lines: Vec<_> = printed.lines().take(SHOWN_LINES).collect();
    error.notes.extend((!lines.is_empty()).then(|| lines.join("\n")));
    error
}
