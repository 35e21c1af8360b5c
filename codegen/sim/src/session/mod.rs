//! An interactive run: it can go back to any cycle, watch any flow with its past, stop at breakpoints and follow
//! edits of the model.
//!
//! It keeps the inputs, a bounded number of snapshots, and the past of what is watched. All else is computed again
//! on demand, in slices of time, so that a window can call it from its own thread.

mod checkpoints;
mod condition;
mod recording;
mod watch;

use std::sync::Arc;
use std::time::Instant;

use syncline_model::ast;

use checkpoints::{Checkpoints, Player};
pub use condition::Condition;
pub use recording::Recording;
pub use watch::{Stretch, Watch};

use crate::value::{self, Word};
use crate::{Fault, FaultLog, Instance, Machine, ObservableKind, Plan, Probe};

pub const MAX_CYCLES: u64 = 10_000_000;

/// Each takes 9 bytes for each cycle.
pub const MAX_WATCHES: usize = 32;

/// How many scalars of an array or a structure are watched when it is asked for as a whole.
const LEAVES_WATCHED: usize = 8;

#[derive(Debug)]
pub enum Breakpoint {
    /// A state becomes active, a transition fires, or a branch is newly chosen.
    Entry(Probe),
    Condition(Box<Condition>),
}

/// Why a run stopped.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stop {
    /// A position in [`Session::breakpoints`].
    Breakpoint(usize),
    Fault(Fault),
    /// At [`MAX_CYCLES`].
    Full,
}

#[derive(Debug)]
pub struct Session {
    pub breakpoints: Vec<Breakpoint>,
    pub breaks_on_assertions: bool,
    pub breaks_on_arithmetic: bool,
    recording: Recording,
    /// Shows the cycle under the cursor, once it has got there.
    viewer: Player,
    /// Fills in the past of watches elsewhere in the run.
    scribe: Option<Player>,
    cursor: u64,
    revision: u64,
    checkpoints: Checkpoints,
    watches: Vec<Watch>,
    faults: FaultLog,
    buffer: Vec<Word>,
}

impl Session {
    pub fn new(plan: &Arc<Plan>) -> Self {
        Self {
            breakpoints: Vec::new(),
            breaks_on_assertions: true,
            breaks_on_arithmetic: false,
            recording: Recording::default(),
            viewer: Player::new(plan),
            scribe: None,
            cursor: 0,
            revision: 0,
            checkpoints: Checkpoints::default(),
            watches: Vec::new(),
            faults: FaultLog::with_pasts(),
            buffer: Vec::new(),
        }
    }

    pub fn plan(&self) -> &Arc<Plan> {
        self.viewer.machine.plan()
    }

    /// The cycle in view; 0 before the first.
    pub fn cursor(&self) -> u64 {
        self.cursor
    }

    /// It changes whenever a cycle may have other values than it had.
    pub fn revision(&self) -> u64 {
        self.revision
    }

    pub fn recording(&self) -> &Recording {
        &self.recording
    }

    pub fn watches(&self) -> &[Watch] {
        &self.watches
    }

    pub fn faults(&self) -> &FaultLog {
        &self.faults
    }

    /// The machine at the cursor. `None` while [`Self::work`] is still on the way there.
    pub fn machine(&mut self) -> Option<&mut Machine> {
        (self.viewer.machine.cycles() == self.cursor).then_some(&mut self.viewer.machine)
    }

    /// What the snapshots and the watches take.
    pub fn bytes(&self) -> usize {
        self.checkpoints.bytes() + self.watches.iter().map(Watch::bytes).sum::<usize>()
    }

    /// The inputs that the cycle after the cursor will have, once [`Self::work`] has reached the cursor.
    pub fn next_inputs(&self) -> Vec<Word> {
        let mut inputs = self.viewer.inputs.clone();
        self.recording.apply(self.viewer.machine.cycles() + 1, &mut inputs);
        inputs
    }

    /// Sets a word of the inputs from the next cycle on, until the recording next changes it.
    pub fn set_input(&mut self, offset: usize, word: Word) {
        self.recording.set(self.cursor + 1, offset, word);
        self.forget_after(self.cursor);
    }

    fn forget_after(&mut self, cycle: u64) {
        self.revision += 1;
        self.checkpoints.forget_after(cycle);
        self.watches.iter_mut().for_each(|watch| watch.forget_after(cycle));
        self.faults.truncate(cycle);
        self.scribe.take_if(|scribe| scribe.machine.cycles() > cycle);
    }

    /// Moves the cursor within the recording. [`Self::work`] then brings the values.
    pub fn seek(&mut self, cycle: u64) {
        self.cursor = cycle.min(self.recording.cycles);
        if self.viewer.machine.cycles() != self.cursor {
            self.checkpoints.bring_before(&mut self.viewer, self.cursor);
            self.restart_conditions();
        }
    }

    /// Starts a new run with the inputs as they are set now.
    pub fn reset(&mut self) {
        let (mut recording, mut inputs) = (Recording::default(), self.viewer.inputs.clone());
        self.recording.apply_all(self.viewer.machine.cycles() + 1, self.cursor + 1, &mut inputs);
        for (offset, word) in inputs.into_iter().enumerate().filter(|input| input.1 != 0) {
            recording.set(1, offset, word);
        }
        self.load(recording);
    }

    /// Starts a new run along a recording of this plan.
    pub fn load(&mut self, recording: Recording) {
        (self.recording, self.cursor, self.checkpoints) = (recording, 0, Checkpoints::default());
        self.checkpoints.bring_before(&mut self.viewer, 0);
        self.forget_after(0);
        self.restart_conditions();
    }

    fn restart_conditions(&mut self) {
        for breakpoint in &mut self.breakpoints {
            if let Breakpoint::Condition(condition) = breakpoint {
                condition.restart();
            }
        }
    }

    /// Works towards the cursor, then on the past of the watches. True if there is more to do at the deadline.
    pub fn work(&mut self, deadline: Instant) -> bool {
        while self.viewer.machine.cycles() < self.cursor {
            self.advance_viewer();
            if Instant::now() >= deadline {
                return true;
            }
        }
        let known = self.watches.iter().map(Watch::known).min().unwrap_or(u64::MAX);
        if known >= self.recording.cycles {
            self.scribe = None;
            return false;
        }
        let mut scribe = self.scribe.take().unwrap_or_else(|| Player::new(self.plan()));
        self.checkpoints.bring_before(&mut scribe, known + 1);
        while scribe.machine.cycles() < self.recording.cycles {
            scribe.step(&self.recording);
            // The viewer may skip these cycles, by the checkpoints that they leave.
            self.faults.record(&scribe.machine);
            record(&mut scribe, &mut self.checkpoints, &mut self.watches, &mut self.buffer);
            if Instant::now() >= deadline {
                break;
            }
        }
        self.scribe = Some(scribe);
        true
    }

    fn advance_viewer(&mut self) {
        self.viewer.step(&self.recording);
        self.faults.record(&self.viewer.machine);
        record(&mut self.viewer, &mut self.checkpoints, &mut self.watches, &mut self.buffer);
    }

    /// Runs up to `cycles` cycles from the cursor, along the recording and then past its end. It runs none while the
    /// cursor has not been reached, and else at least one.
    pub fn run(&mut self, cycles: u64, deadline: Instant) -> Option<Stop> {
        self.machine()?;
        let mut were_in: Vec<_> = (0..self.breakpoints.len()).map(|position| self.is_in(position)).collect();
        for _ in 0..cycles {
            if self.cursor == MAX_CYCLES {
                return Some(Stop::Full);
            }
            self.cursor += 1;
            self.recording.cycles = self.recording.cycles.max(self.cursor);
            self.advance_viewer();
            let stop = self.stop(&mut were_in);
            if stop.is_some() || Instant::now() >= deadline {
                return stop;
            }
        }
        None
    }

    fn is_in(&mut self, breakpoint: usize) -> bool {
        let Breakpoint::Entry(probe) = &self.breakpoints[breakpoint] else { return false };
        self.viewer.machine.read(probe, &mut self.buffer) && self.buffer[0] != 0
    }

    fn stop(&mut self, were_in: &mut [bool]) -> Option<Stop> {
        let mut stop = None;
        for (position, was_in) in were_in.iter_mut().enumerate() {
            let is_in = self.is_in(position);
            let hit = match &mut self.breakpoints[position] {
                Breakpoint::Entry(probe) => is_in && (!*was_in || probe.kind == ObservableKind::Transition),
                Breakpoint::Condition(condition) => condition.holds(&mut self.viewer.machine, &mut self.buffer),
            };
            *was_in = is_in;
            stop = stop.or(hit.then_some(Stop::Breakpoint(position)));
        }
        let breaks =
            |it: &&Fault| if it.kind.is_assertion() { self.breaks_on_assertions } else { self.breaks_on_arithmetic };
        stop.or_else(|| self.viewer.machine.faults().iter().find(breaks).cloned().map(Stop::Fault))
    }

    /// Watches a leaf, or the first leaves of an array or a structure. False if there is no room for one of them.
    pub fn watch(&mut self, probe: &Probe) -> bool {
        let leaves = value::leaves(probe.ty).take(LEAVES_WATCHED).map(|(offset, _)| value::leaf_at(probe.ty, offset).0);
        for leaf in leaves.filter_map(|selectors| probe.select(&selectors).ok()).map(Probe::watched) {
            if self.watches.iter().any(|watch| watch.probe == leaf) {
                continue;
            } else if self.watches.len() == MAX_WATCHES {
                return false;
            }
            let name = self.plan().probe_path(&leaf);
            self.watches.push(Watch::new(leaf, name));
        }
        true
    }

    pub fn unwatch(&mut self, position: usize) {
        self.watches.remove(position);
    }

    /// Gives a watch a name that says more than its path.
    pub fn name_watch(&mut self, position: usize, name: String) {
        self.watches[position].name = name;
    }

    /// `program` is what the plan was made from.
    pub fn break_when(&mut self, program: &ast::Program, instance: &Instance, text: &str) -> Result<(), String> {
        let condition = Condition::new(self.plan(), program, instance, text)?;
        self.breakpoints.push(Breakpoint::Condition(Box::new(condition)));
        Ok(())
    }

    /// Replays the inputs on an edit of the model, up to the same cycle. Gives the names of the watches and
    /// breakpoints that the new model has no place for.
    pub fn follow_edit(&mut self, plan: &Arc<Plan>, program: &ast::Program) -> Vec<String> {
        let old = std::mem::replace(self, Self::new(plan));
        let (before, mut lost) = (Arc::clone(old.plan()), Vec::new());
        (self.breaks_on_assertions, self.breaks_on_arithmetic) = (old.breaks_on_assertions, old.breaks_on_arithmetic);
        (self.recording, self.cursor) = (old.recording.adapted(&before, plan), old.cursor);
        self.revision = old.revision + 1;
        for watch in old.watches {
            match plan.adopt_probe(&before, &watch.probe).map(Probe::watched).filter(|probe| probe.ty.depth() == 0) {
                Some(probe) => {
                    let is_path = watch.name == before.probe_path(&watch.probe);
                    let name = if is_path { plan.probe_path(&probe) } else { watch.name };
                    self.watches.push(Watch::new(probe, name));
                }
                None => lost.push(watch.name),
            }
        }
        for breakpoint in old.breakpoints {
            let (adopted, name) = match breakpoint {
                Breakpoint::Entry(probe) => {
                    (plan.adopt_probe(&before, &probe).map(Breakpoint::Entry), before.probe_path(&probe))
                }
                Breakpoint::Condition(condition) => {
                    let instance = plan.adopt_instance(&before, &condition.instance);
                    let compiled = instance.and_then(|it| Condition::new(plan, program, &it, &condition.text).ok());
                    (compiled.map(|it| Breakpoint::Condition(Box::new(it))), condition.text)
                }
            };
            adopted.map_or_else(|| lost.push(name), |breakpoint| self.breakpoints.push(breakpoint));
        }
        lost
    }
}

fn record(player: &mut Player, checkpoints: &mut Checkpoints, watches: &mut [Watch], buffer: &mut Vec<Word>) {
    checkpoints.offer(player);
    watches.iter_mut().for_each(|watch| watch.sample(&mut player.machine, buffer));
}
