use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use syncline_driver::native;
use syncline_model::diagnostic::{Analysis, Diagnostic, Locator};
use syncline_model::{Place, Sources};
use syncline_sim::trace::{self, Format, Row, TraceError, TraceReader, TraceWriter};
use syncline_sim::value::Word;
use syncline_sim::{FaultLog, Interface, Machine, Plan, PortRole, Probe};

use crate::failure::{Failure, Outcome};
use crate::model_args::{RootArgs, check_output};
use crate::progress::Progress;
use crate::report::{MAX_SHOWN_FAULTS, even_if_closed, report, reported};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    root: RootArgs,
    /// A CSV trace with a column for each input and a row for each cycle, or `-` for standard input
    #[arg(long, value_name = "IN.csv", required_unless_present = "cycles")]
    inputs: Option<PathBuf>,
    /// Run this many cycles; past the last row, the inputs hold
    #[arg(long, value_name = "N")]
    cycles: Option<u64>,
    /// What runs the model
    #[arg(long, value_enum, default_value = "interp")]
    engine: Engine,
    /// Your C for what the model imports, with `--engine c`
    #[arg(long = "c-file", value_name = "FILE")]
    c_files: Vec<PathBuf>,
    /// Also record an inner flow or an automaton, such as `Filter#2/Stage[3]/level`
    #[arg(long, value_name = "PATH")]
    probe: Vec<String>,
    /// Write the trace to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The form of the trace [default: vcd for a `.vcd` file, else csv]
    #[arg(long, value_enum)]
    format: Option<TraceFormat>,
    /// Exit with status 1 after a false assertion, an overflow or the like
    #[arg(long)]
    deny_faults: bool,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Engine {
    /// The interpreter, which needs no compiler
    Interp,
    /// The generated C, built with the compiler that CC names
    C,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum TraceFormat {
    Csv,
    Vcd,
}

pub fn run(args: Args) -> Outcome {
    args.check_usage()?;
    let compiled = args.root.compile()?;
    check_output(&args.output, compiled.files())?;
    let atlas = compiled.atlas();
    match args.engine {
        Engine::Interp => {
            let plan = Plan::new(compiled.program.clone()).map_err(|error| reported(&[*error], &atlas))?;
            interpret(&args, &plan, &atlas)
        }
        Engine::C => run_c(&args, &compiled.program, &atlas),
    }
}

impl Args {
    fn check_usage(&self) -> Outcome {
        let fault = match self.engine {
            Engine::C if !self.probe.is_empty() => "`--probe` needs `--engine interp`: the C keeps no inner flows",
            Engine::C if self.deny_faults => "`--deny-faults` needs `--engine interp`: the C reports no faults",
            Engine::Interp if !self.c_files.is_empty() => "`--c-file` needs `--engine c`",
            _ => {
                return check_output(
                    &self.output,
                    self.root.model.models.iter().chain(&self.inputs).chain(&self.c_files),
                );
            }
        };
        Err(Failure::Usage(fault.into()))
    }

    fn format(&self) -> Format {
        let extension = self.output.as_deref().and_then(Path::extension);
        let is_vcd =
            self.format.map_or(extension.is_some_and(|it| it.eq_ignore_ascii_case("vcd")), |it| it == TraceFormat::Vcd);
        if is_vcd { Format::Vcd } else { Format::Csv }
    }

    fn writer(
        &self,
        interface: &Interface,
        columns: Vec<trace::Column>,
    ) -> Outcome<TraceWriter<BufWriter<Box<dyn Write>>>> {
        let out: Box<dyn Write> = match &self.output {
            Some(path) => Box::new(File::create(path).map_err(|error| Failure::cannot("write", path, error))?),
            None => Box::new(io::stdout()),
        };
        Ok(TraceWriter::new(BufWriter::with_capacity(1 << 16, out), self.format(), &interface.root, columns)?)
    }

    fn progress(&self) -> Progress {
        Progress::new(self.cycles, self.output.is_some() || !io::stdout().is_terminal())
    }
}

fn interpret(args: &Args, plan: &Arc<Plan>, locator: &dyn Locator) -> Outcome {
    let probe =
        |path: &String| plan.probe(path).map_err(|message| Failure::Fault(format!("`--probe {path}`: {message}")));
    let probes: Vec<Probe> = args.probe.iter().map(probe).collect::<Outcome<_>>()?;
    let mut source = Source::open(args, plan.interface())?;
    if let Some(error) =
        plan.interface().unsupplied(|port| source.trace.as_ref().is_some_and(|trace| trace.has_column_in(port)))
    {
        return Err(reported(&[error], locator));
    }
    // A waveform is read beside its inputs.
    let with_inputs = args.format() == Format::Vcd;
    let mut columns = if with_inputs { trace::columns(plan.inputs()) } else { Vec::new() };
    columns.extend(trace::output_columns(plan, &probes));
    let (mut writer, mut progress) = (args.writer(plan.interface(), columns)?, args.progress());
    let (mut machine, mut faults) = (Machine::new(Arc::clone(plan)), FaultLog::default());
    let (mut inputs, mut row) = (vec![0; plan.input_words()], Row::new());
    let mut written = Ok(());
    while written.is_ok() && source.next_inputs(&mut inputs) {
        machine.step(&inputs);
        let room = MAX_SHOWN_FAULTS.saturating_sub(faults.entries().len());
        for fault in faults.record(&machine).iter().take(room) {
            progress.suspend(|| report(&[fault.diagnostic(plan)], locator));
        }
        row.clear();
        row.extend(inputs.iter().copied().map(Some).take(if with_inputs { usize::MAX } else { 0 }));
        trace::sample(&mut machine, &probes, &mut row);
        written = writer.write(&row).and_then(|()| if source.is_interactive { writer.flush() } else { Ok(()) });
        progress.reach(machine.cycles());
    }
    drop(progress);
    even_if_closed(written.and_then(|()| writer.finish().map(drop)))?;
    source.finish()?;
    summarise(&faults, args.deny_faults)
}

fn summarise(faults: &FaultLog, deny: bool) -> Outcome {
    let (places, times) = (faults.entries().len(), faults.entries().iter().map(|fault| fault.cycles).sum::<u64>());
    let shown = places.min(MAX_SHOWN_FAULTS);
    if times > shown as u64 {
        let note = format!("there were {times} faults in all; the first at each of {shown} places is shown");
        even_if_closed(writeln!(io::stderr(), "note: {note}"))?;
    }
    if faults.fails(deny) { Err(Failure::Reported) } else { Ok(()) }
}

fn run_c(args: &Args, program: &syncline_check::typed::Program, locator: &dyn Locator) -> Outcome {
    let fail = |error: Box<Diagnostic>| reported(&[*error], locator);
    native::find_compiler().map_err(fail)?;
    let interface = Interface::new(program);
    let mut source = Source::open(args, &interface)?;
    let mut imported = interface.inputs.iter().filter(|port| port.role == PortRole::Imported);
    if let Some(port) = imported.find(|port| source.trace.as_ref().is_some_and(|trace| trace.has_column_in(port))) {
        return Err(Failure::Fault(format!("the trace sets `{}`, which your C defines under `--engine c`", port.name)));
    }
    let executable = native::generate_and_build(program, &Default::default(), &args.c_files).map_err(fail)?;
    let (mut writer, mut progress) = (args.writer(&interface, trace::columns(&interface.outputs))?, args.progress());
    let (mut cycles, mut written) = (0, Ok(()));
    let printed = executable.run(&interface, &mut |inputs| source.next_inputs(inputs), &mut |row| {
        cycles += 1;
        progress.reach(cycles);
        written = writer.write(row);
        written.is_ok()
    });
    drop(progress);
    even_if_closed(written.and_then(|()| writer.finish().map(drop)))?;
    even_if_closed(write!(io::stderr(), "{}", printed.map_err(fail)?))?;
    source.finish()
}

/// The inputs of each cycle, up to the end of the trace or the number of cycles asked for.
struct Source<'a> {
    path: &'a Path,
    trace: Option<TraceReader<Box<dyn BufRead + Send>>>,
    cycles_left: Option<u64>,
    has_ended: bool,
    has_rows: bool,
    /// Whoever writes the trace may wait for the outputs of each row.
    is_interactive: bool,
    error: Option<TraceError>,
}

impl<'a> Source<'a> {
    fn open(args: &'a Args, interface: &Interface) -> Outcome<Self> {
        let path = args.inputs.as_deref().unwrap_or(Path::new(""));
        let is_interactive = path == Path::new("-");
        let reader: Option<Box<dyn BufRead + Send>> = match &args.inputs {
            Some(_) if is_interactive => Some(Box::new(BufReader::new(io::stdin()))),
            Some(path) => {
                Some(Box::new(BufReader::new(File::open(path).map_err(|error| Failure::cannot("read", path, error))?)))
            }
            None => None,
        };
        let trace = reader.map(|reader| TraceReader::new(interface, reader)).transpose();
        let trace = trace.map_err(|error| bad_trace(&error, path))?;
        Ok(Self {
            path,
            trace,
            cycles_left: args.cycles,
            has_ended: false,
            has_rows: false,
            is_interactive,
            error: None,
        })
    }

    fn next_inputs(&mut self, inputs: &mut [Word]) -> bool {
        if self.cycles_left == Some(0) {
            return false;
        }
        self.cycles_left = self.cycles_left.map(|left| left - 1);
        if let Some(trace) = self.trace.as_mut().filter(|_| !self.has_ended) {
            let advanced = trace.advance();
            self.has_ended = advanced != Ok(true);
            self.has_rows |= !self.has_ended;
            self.error = advanced.err();
            inputs.copy_from_slice(trace.inputs());
        }
        self.error.is_none() && (!self.has_ended || self.cycles_left.is_some())
    }

    fn finish(self) -> Outcome {
        if let Some(error) = &self.error {
            return Err(bad_trace(error, self.path));
        }
        let message = match self.trace.map_or(0, |trace| trace.dropped_rows()) {
            _ if self.has_ended && !self.has_rows => format!("{} has no row of values", self.path.display()),
            dropped @ 1.. if self.cycles_left.is_none() => {
                format!(
                    "the empty rows at the end of {} were not run ({dropped}); `--cycles` runs on",
                    self.path.display()
                )
            }
            _ => return Ok(()),
        };
        report(&[Diagnostic::warning(Analysis::Simulation, "W0807", Place::Nowhere, message)], &Sources::default());
        Ok(())
    }
}

fn bad_trace(error: &TraceError, path: &Path) -> Failure {
    let mut sources = Sources::default();
    reported(&[error.diagnostic(path, &mut sources)], &sources)
}
