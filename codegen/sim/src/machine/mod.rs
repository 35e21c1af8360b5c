//! Runs a [`Plan`], one cycle at a time, and lets the last cycle be looked into.

mod aggregate;
pub(crate) mod arithmetic;
mod automaton;
mod cycle;
mod iterator;

use std::sync::Arc;

use rustc_hash::FxHashSet;
use syncline_model::Place;

use cycle::{Cycle, Effects, Frame, Link, Progress};

use crate::coverage::Coverage;
use crate::fault::{Fault, FaultKind};
use crate::interface::traced_outputs;
use crate::plan::{FlowId, Form, Gate, ObservableId, Plan};
use crate::probe::{Hop, Instance, Probe};
use crate::value::{self, Word};

/// A simulation. A cycle allocates nothing, unless it has a fault to report.
#[derive(Debug)]
pub struct Machine {
    plan: Arc<Plan>,
    store: Vec<Word>,
    flows: Vec<Word>,
    progress: Vec<Progress>,
    outputs: Vec<Word>,
    present: Vec<bool>,
    faults: Vec<Fault>,
    reported: FxHashSet<(FaultKind, Place)>,
    coverage: Coverage,
    cycles: u64,
    /// A cycle has run since the memory was last set.
    has_values: bool,
}

/// All that a machine carries from one cycle to the next.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Snapshot {
    cycles: u64,
    memory: Box<[Word]>,
}

impl Snapshot {
    pub fn bytes(&self) -> usize {
        size_of_val(&*self.memory)
    }
}

impl Machine {
    pub fn new(plan: Arc<Plan>) -> Self {
        let size = plan.routine(plan.root).size;
        let mut store = vec![0; plan.statics.len() + 2 * size.memory + size.scratch];
        store[..plan.statics.len()].copy_from_slice(&plan.statics);
        Self {
            store,
            flows: vec![0; size.flows],
            progress: vec![Progress::Unknown; size.flows],
            outputs: vec![0; plan.interface().output_words()],
            present: vec![false; plan.outputs().len()],
            faults: Vec::new(),
            reported: FxHashSet::default(),
            coverage: Coverage::new(&plan),
            cycles: 0,
            has_values: false,
            plan,
        }
    }

    pub fn plan(&self) -> &Arc<Plan> {
        &self.plan
    }

    /// How many cycles have run, which is the number of the last.
    pub fn cycles(&self) -> u64 {
        self.cycles
    }

    /// Runs one cycle. `inputs` is laid out as [`Plan::inputs`] says.
    pub fn step(&mut self, inputs: &[Word]) {
        let next = self.next_memory();
        self.store[..self.plan.input_words()].copy_from_slice(inputs);
        self.store.copy_within(next, self.plan.statics.len());
        self.progress.fill(Progress::Unknown);
        self.faults.clear();
        self.reported.clear();

        let (plan, frame) = (&*self.plan, root_frame(&self.plan));
        let mut cycle = Cycle {
            plan,
            store: &mut self.store,
            flows: &mut self.flows,
            progress: &mut self.progress,
            to_next: frame.routine.size.memory,
            effects: Some(Effects {
                faults: &mut self.faults,
                reported: &mut self.reported,
                reached: &mut self.coverage.reached,
            }),
            depth: 0,
        };
        for (input, port) in plan.root().inputs.iter().zip(plan.inputs()) {
            cycle.define(FlowId(input.0), cycle.load(port.offset, Form::of(port.ty)), &frame);
        }
        cycle.run(&frame.routine.body, &frame);
        for ((output, port), present) in traced_outputs(plan.root()).zip(plan.outputs()).zip(&mut self.present) {
            let words = observe(&mut cycle, ObservableId(output.0), &frame);
            *present = words.is_some();
            words.into_iter().for_each(|words| self.outputs[port.words()].copy_from_slice(words.as_ref(cycle.store)));
        }
        self.cycles += 1;
        self.has_values = true;
    }

    /// The value of an output in the last cycle, by its position. `None` if it was absent.
    pub fn output(&self, position: usize) -> Option<&[Word]> {
        (self.has_values && self.present[position]).then(|| &self.outputs[self.plan.outputs()[position].words()])
    }

    /// The inputs of the last cycle.
    pub fn inputs(&self) -> &[Word] {
        &self.store[..self.plan.input_words()]
    }

    /// Of the last cycle, one for each place and kind.
    pub fn faults(&self) -> &[Fault] {
        &self.faults
    }

    /// Of all the cycles that it has run.
    pub fn coverage(&self) -> &Coverage {
        &self.coverage
    }

    pub fn snapshot(&self) -> Snapshot {
        Snapshot { cycles: self.cycles, memory: self.store[self.next_memory()].into() }
    }

    /// Goes back to a snapshot of a machine of the same plan. There are no values until the next step.
    pub fn restore(&mut self, snapshot: &Snapshot) {
        let next = self.next_memory();
        self.store[next].copy_from_slice(&snapshot.memory);
        (self.cycles, self.has_values) = (snapshot.cycles, false);
        self.faults.clear();
    }

    pub fn reset(&mut self) {
        self.restore(&Snapshot { cycles: 0, memory: vec![0; self.next_memory().len()].into() });
    }

    /// Puts the value of a probe in the last cycle into `words`. False if it had none.
    pub fn read(&mut self, probe: &Probe, words: &mut Vec<Word>) -> bool {
        words.clear();
        self.inspect(&probe.instance, &mut |cycle, frame| {
            if let Some(whole) = observe(cycle, probe.observable, frame) {
                words.extend_from_slice(&whole.as_ref(cycle.store)[probe.offset..][..value::width(probe.ty)]);
            }
        });
        !words.is_empty()
    }

    /// Gives each probe of [`Plan::probes`] its value in the last cycle. It is not called if the instance did not run.
    pub fn read_all(&mut self, instance: &Instance, visit: &mut dyn FnMut(usize, Option<&[Word]>)) {
        self.inspect(instance, &mut |cycle, frame| {
            for position in 0..frame.routine.observables.len() {
                let words = observe(cycle, ObservableId(position as u32), frame);
                visit(position, words.as_ref().map(|words| words.as_ref(cycle.store)));
            }
        });
    }

    fn inspect(&mut self, instance: &Instance, visit: &mut dyn FnMut(&mut Cycle, &Frame)) {
        if !self.has_values {
            return;
        }
        let frame = root_frame(&self.plan);
        let mut cycle = Cycle {
            plan: &self.plan,
            store: &mut self.store,
            flows: &mut self.flows,
            progress: &mut self.progress,
            to_next: frame.routine.size.memory,
            effects: None,
            depth: 0,
        };
        descend(&mut cycle, &instance.0, 0, 0, &frame, visit);
    }

    fn next_memory(&self) -> std::ops::Range<usize> {
        let (start, words) = (self.plan.statics.len(), self.plan.routine(self.plan.root).size.memory);
        start + words..start + 2 * words
    }
}

fn root_frame(plan: &Plan) -> Frame<'_> {
    let (routine, memory) = (plan.routine(plan.root), plan.statics.len());
    Frame { routine, flows: 0, memory, scratch: memory + 2 * routine.size.memory, link: Link::Root }
}

/// Passes the gates of the first hop from `gate` on, then the other hops, and visits the instance if it ran.
fn descend(
    cycle: &mut Cycle,
    hops: &[Hop],
    gate: usize,
    level: usize,
    frame: &Frame,
    visit: &mut dyn FnMut(&mut Cycle, &Frame),
) {
    let Some((hop, rest)) = hops.split_first() else { return visit(cycle, frame) };
    let call = &frame.routine[hop.call];
    cycle.deeper(|cycle| match call.gates.get(gate) {
        None => descend(cycle, rest, 0, 0, &frame.enter(cycle.plan, call), visit),
        Some(&Gate::When(condition)) => {
            if cycle.holds(condition, frame) {
                descend(cycle, hops, gate + 1, level, frame, visit);
            }
        }
        Some(&Gate::Iteration(iteration)) => {
            let index = hop.iterations.get(level).copied().unwrap_or(0);
            if let Some(inner) = cycle.revisit(&frame.routine[iteration], index, frame) {
                descend(cycle, hops, gate + 1, level + 1, &inner, visit);
            }
        }
    });
}

struct Observed(Word, Form);

impl Observed {
    fn as_ref<'a>(&'a self, store: &'a [Word]) -> &'a [Word] {
        match self.1 {
            Form::Scalar => std::slice::from_ref(&self.0),
            Form::Words(words) => &store[self.0 as usize..][..words as usize],
        }
    }
}

fn observe(cycle: &mut Cycle, id: ObservableId, frame: &Frame) -> Option<Observed> {
    let observable = &frame.routine[id];
    let present = cycle.holds(observable.present, frame);
    present.then(|| Observed(cycle.value(observable.value, frame), Form::of(observable.ty)))
}
