//! A simulation in progress: its pace, and the instance that is in view.

use std::sync::Arc;
use std::time::{Duration, Instant};

use syncline_model::{ElementId, Place, ast};
use syncline_sim::session::{Breakpoint, MAX_CYCLES, MAX_WATCHES, Recording, Stop};
use syncline_sim::{Fault, Instance, ObservableKind, Plan, Probe, Session, value};

use super::build::{Built, Runnable, Start};
use super::diagram::Shown;
use super::time::Time;
use crate::notices::Tone;
use crate::theme::{Colors, colors};
use crate::workspace::Workspace;
use crate::workspace::checking::Analysis;

/// How long a frame may spend on cycles.
const SLICE: Duration = Duration::from_millis(12);

/// How many outputs and automata are watched from the start.
const FIRST_WATCHES: usize = 6;

/// Cycles in a second. `None` is as many as can be.
pub type Rate = Option<u32>;

pub struct Run {
    pub root: ElementId,
    pub session: Session,
    /// What the session's plan was made from.
    pub analysis: Arc<Analysis>,
    /// The same in plain Scade.
    pub program: ast::Program,
    pub time: Time,
    /// The model has since been edited into one that cannot run.
    pub is_stale: bool,
    pub rate: Rate,
    /// Why it is where it is.
    pub remark: Option<String>,
    pub shown: Shown,
    pub colors: &'static Colors,
    /// The cursor or the past of a watch is still being computed.
    pub is_busy: bool,
    pace: Pace,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Pace {
    Paused,
    /// Steps that were asked for and have not run yet.
    Stepping(u64),
    /// `due` is the number of cycles that the time so far pays for. A replay pauses at its `end`.
    Running {
        due: f64,
        end: u64,
    },
}

impl Run {
    pub fn new(built: Built, workspace: &mut Workspace) -> Self {
        let Built { request, analysis, runnable: Runnable { plan, program, time }, recording } = built;
        let mut run = Self {
            root: request.root,
            session: Session::new(&plan),
            analysis,
            program,
            time,
            is_stale: false,
            rate: Some(10),
            remark: None,
            shown: Shown::new(&plan, Instance::default()),
            colors: &Colors::LIGHT,
            is_busy: false,
            pace: Pace::Paused,
        };
        let probes = &run.shown.probes;
        let automata =
            probes.iter().filter(|probe| probe.kind == ObservableKind::Automaton || run.time.is_automaton(probe));
        let automata: Vec<_> = automata.take(2).collect();
        let outputs = plan.root().outputs.iter().filter(|&&output| !plan.root()[output].tells_presence());
        let outputs = outputs.map(|output| &probes[output.index()]).filter(|probe| value::is_leaf(probe.ty));
        for probe in automata.into_iter().chain(outputs).take(FIRST_WATCHES) {
            run.session.watch(probe);
        }
        run.begin(request.start, recording, workspace);
        run
    }

    /// Goes over to a new plan of the same root, keeping the inputs, the watches and the breakpoints.
    pub fn take(&mut self, built: Built, workspace: &mut Workspace) {
        let Built { request, analysis, runnable: Runnable { plan, program, time }, recording } = built;
        let instance = plan.adopt_instance(self.session.plan(), &self.shown.instance);
        let lost = self.session.follow_edit(&plan, &program);
        if !lost.is_empty() {
            workspace.notices.post(Tone::Refused, format!("No longer in the simulation: {}", lost.join(", ")));
        }
        self.shown = Shown::new(&plan, instance.unwrap_or_default());
        (self.analysis, self.program, self.time) = (analysis, program, time);
        (self.is_stale, self.remark) = (false, None);
        self.begin(request.start, recording, workspace);
    }

    fn begin(&mut self, start: Start, recording: Option<Recording>, workspace: &mut Workspace) {
        if let Some(recording) = recording {
            self.session.load(recording);
            self.pause();
            self.view(Instance::default(), workspace);
        }
        match start {
            Start::Stepped => self.step(),
            Start::Running => self.resume(),
            Start::Test(_, Some(failure)) => {
                self.seek(failure.cycle);
                if let Some(probe) = failure.probe.as_ref().and_then(|path| self.session.plan().probe(path).ok()) {
                    self.session.watch(&probe);
                }
                self.remark = Some(format!("{} is {}, expected {}", failure.flow, failure.actual, failure.expected));
            }
            Start::Paused | Start::Follow | Start::File(_) | Start::Test(_, None) => {}
        }
    }

    pub fn plan(&self) -> Arc<Plan> {
        Arc::clone(self.session.plan())
    }

    pub fn is_running(&self) -> bool {
        matches!(self.pace, Pace::Running { .. })
    }

    pub fn pause(&mut self) {
        self.pace = Pace::Paused;
    }

    pub fn resume(&mut self) {
        let recorded = self.session.recording().cycles();
        let end = if self.session.cursor() < recorded { recorded } else { u64::MAX };
        (self.pace, self.remark) = (Pace::Running { due: 1.0, end }, None);
    }

    pub fn step(&mut self) {
        let waiting = if let Pace::Stepping(count) = self.pace { count } else { 0 };
        (self.pace, self.remark) = (Pace::Stepping(waiting + 1), None);
    }

    pub fn seek(&mut self, cycle: u64) {
        (self.pace, self.remark) = (Pace::Paused, None);
        self.session.seek(cycle);
    }

    pub fn reset(&mut self) {
        (self.pace, self.remark) = (Pace::Paused, None);
        self.session.reset();
    }

    pub fn update(&mut self, ctx: &egui::Context, workspace: &mut Workspace) {
        let deadline = Instant::now() + SLICE;
        self.is_busy = self.session.work(deadline);
        if self.session.machine().is_some() {
            self.advance(f64::from(ctx.input(|input| input.unstable_dt).min(0.5)), deadline, workspace);
        }
        self.follow_view(workspace);
        self.shown.refresh(&mut self.session);
        self.colors = colors(ctx);
        match (self.pace, self.rate) {
            (Pace::Paused, _) if !self.is_busy => {}
            (Pace::Running { due, .. }, Some(rate)) if !self.is_busy => {
                ctx.request_repaint_after_secs(((1.0 - due).max(0.0) / f64::from(rate)) as f32);
            }
            _ => ctx.request_repaint(),
        }
    }

    fn advance(&mut self, seconds: f64, deadline: Instant, workspace: &mut Workspace) {
        let before = self.session.cursor();
        let wanted = match &mut self.pace {
            Pace::Paused => return,
            Pace::Stepping(count) => *count,
            Pace::Running { due, end } => {
                *due += self.rate.map_or(MAX_CYCLES as f64, |rate| seconds * f64::from(rate));
                // What a slow model cannot keep up with is not owed later.
                (std::mem::replace(due, due.fract()) as u64).min(end.saturating_sub(before))
            }
        };
        let (stop, now) = (self.session.run(wanted, deadline), self.session.cursor());
        self.pace = match self.pace {
            _ if stop.is_some() => Pace::Paused,
            Pace::Stepping(count) if count > now - before => Pace::Stepping(count - (now - before)),
            Pace::Running { end, .. } if now < end => self.pace,
            _ => Pace::Paused,
        };
        if let Some(stop) = stop {
            self.explain(&stop, workspace);
        }
    }

    fn explain(&mut self, stop: &Stop, workspace: &mut Workspace) {
        self.remark = Some(match stop {
            Stop::Full => format!("A run has {MAX_CYCLES} cycles at most"),
            Stop::Breakpoint(position) => {
                format!("Break: {}", self.breakpoint_name(&self.session.breakpoints[*position]))
            }
            Stop::Fault(fault) => {
                self.reveal(fault, workspace);
                format!("Break: {fault}")
            }
        });
    }

    pub fn breakpoint_name(&self, breakpoint: &Breakpoint) -> String {
        match breakpoint {
            Breakpoint::Entry(probe) => self.session.plan().probe_path(probe),
            Breakpoint::Condition(condition) => condition.text.clone(),
        }
    }

    /// Shows the block of a fault, in the instance where it happened.
    pub fn reveal(&mut self, fault: &Fault, workspace: &mut Workspace) {
        let (instance, place) = fault.in_model(self.session.plan());
        self.view(instance, workspace);
        workspace.go_to(place);
    }

    /// Shows an instance, and opens its operator.
    pub fn view(&mut self, instance: Instance, workspace: &mut Workspace) {
        if let Some(operator) = self.session.plan().operator_of(&instance).place.element() {
            workspace.open(operator);
        }
        self.choose(instance);
    }

    pub fn choose(&mut self, instance: Instance) {
        if instance != self.shown.instance {
            self.shown = Shown::new(self.session.plan(), instance);
        }
    }

    /// When another operator is opened, takes the instance of it that the one in view is inside, or else its first.
    fn follow_view(&mut self, workspace: &Workspace) {
        let Some(place) = workspace.operator_id().map(Place::Element).filter(|&it| it != self.shown.operator) else {
            return;
        };
        let (plan, instance) = (self.session.plan(), &self.shown.instance);
        let mut around = (0..instance.depth()).rev().map(|depth| instance.ancestor(depth));
        if let Some(found) =
            around.find(|it| plan.operator_of(it).place == place).or_else(|| plan.first_instance(place))
        {
            self.choose(found);
        } else if self.shows_merged(workspace) {
            self.choose(Instance::default());
        }
    }

    /// Whether the operator in view has rates, and so runs as a part of the root.
    pub fn shows_merged(&self, workspace: &Workspace) -> bool {
        workspace.operator_id().and_then(|id| workspace.path_of(id)).is_some_and(|path| self.time.is_merged(path))
    }

    /// `name` replaces the flow's own in the name of a scalar.
    pub fn watch(&mut self, probe: &Probe, name: Option<String>, workspace: &mut Workspace) {
        let (before, own_name) = (self.session.watches().len(), self.session.plan().probe_name(probe));
        if !self.session.watch(probe) {
            workspace.notices.post(Tone::Refused, format!("At most {MAX_WATCHES} flows can be watched"));
        }
        for position in before..self.session.watches().len() {
            if let Some((name, (start, end))) =
                name.as_ref().zip(self.session.watches()[position].name.rsplit_once(&own_name))
            {
                self.session.name_watch(position, format!("{start}{name}{end}"));
            }
        }
    }
}
