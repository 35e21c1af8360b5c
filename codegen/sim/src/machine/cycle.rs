//! One cycle: values are computed when they are needed, and steps prepare the next cycle.
//!
//! A flow is computed at most once, at its first use. The order of equations thus needs no schedule, and may differ
//! from state to state or weave in and out of a call. Memories are read from one bank and written to another, so
//! the order of steps does not matter either.

use std::ops::Range;

use rustc_hash::FxHashSet;
use syncline_model::Place;

use super::arithmetic::Outcome;
use crate::fault::{Fault, FaultKind};
use crate::plan::*;
use crate::probe::{Hop, Instance};
use crate::value::{self, Word};

/// The stack is looked at once in so many nested flows or steps, and grows if less than the margin is left.
const STACK_CHECK_PERIOD: usize = 16;
const STACK_MARGIN: usize = 1 << 20;
const STACK_GROWTH: usize = 32 << 20;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(u8)]
pub(super) enum Progress {
    #[default]
    Unknown,
    Started,
    Known,
}

pub(super) struct Cycle<'m> {
    pub plan: &'m Plan,
    /// The statics, this cycle's memory, the next cycle's memory, then the scratch.
    pub store: &'m mut [Word],
    pub flows: &'m mut [Word],
    pub progress: &'m mut [Progress],
    /// From a word of this cycle's memory to the same word of the next cycle's.
    pub to_next: usize,
    /// `None` once the cycle is over. It can then be looked into, which changes no memory and reports nothing.
    pub effects: Option<Effects<'m>>,
    pub depth: usize,
}

pub(super) struct Effects<'m> {
    pub faults: &'m mut Vec<Fault>,
    /// The kind and the place of each of `faults`.
    pub reported: &'m mut FxHashSet<(FaultKind, Place)>,
    pub reached: &'m mut [bool],
}

/// An instance: where its regions start, and how the cycle got there.
#[derive(Clone, Copy)]
pub(super) struct Frame<'f> {
    pub routine: &'f Routine,
    pub flows: usize,
    pub memory: usize,
    pub scratch: usize,
    pub link: Link<'f>,
}

#[derive(Clone, Copy)]
pub(super) enum Link<'f> {
    Root,
    Call(&'f Frame<'f>, &'f Call),
    Iteration(&'f Frame<'f>, usize),
}

impl<'f> Frame<'f> {
    pub fn enter(&'f self, plan: &'f Plan, call: &'f Call) -> Self {
        Self {
            routine: plan.routine(call.operator),
            flows: self.flows + self.routine.flows.len() + call.at.flows,
            memory: self.memory + call.at.memory,
            scratch: self.scratch + call.at.scratch,
            link: Link::Call(self, call),
        }
    }

    fn instance(&self) -> Instance {
        let (mut hops, mut link) = (Vec::<Hop>::new(), self.link);
        loop {
            link = match link {
                Link::Root => return Instance(hops.into_iter().rev().collect()),
                Link::Call(caller, call) => {
                    hops.push(Hop { call: call.id, iterations: Vec::new() });
                    caller.link
                }
                Link::Iteration(outer, index) => {
                    // With no call inside, the iterations are those of a primitive.
                    hops.last_mut().into_iter().for_each(|hop| hop.iterations.insert(0, index));
                    outer.link
                }
            };
        }
    }
}

impl Cycle<'_> {
    /// The common cases, without a call.
    #[inline(always)]
    pub fn value(&mut self, id: NodeId, frame: &Frame) -> Word {
        match &frame.routine[id] {
            &Node::Constant(word) => word,
            &Node::Flow(flow) => self.flow(flow, frame),
            node => self.evaluate(id, node, frame),
        }
    }

    #[inline(always)]
    pub fn holds(&mut self, id: NodeId, frame: &Frame) -> bool {
        self.value(id, frame) != 0
    }

    #[inline(always)]
    pub fn flow(&mut self, flow: FlowId, frame: &Frame) -> Word {
        let slot = frame.flows + flow.0 as usize;
        if self.progress[slot] == Progress::Known { self.flows[slot] } else { self.compute(flow, slot, frame) }
    }

    #[inline(never)]
    fn compute(&mut self, flow: FlowId, slot: usize, frame: &Frame) -> Word {
        if self.progress[slot] == Progress::Started {
            let place = frame.routine.observables.get(flow.0 as usize).map_or(Place::Nowhere, |it| it.place);
            self.report(FaultKind::Circular, place, frame);
            return 0;
        }
        self.progress[slot] = Progress::Started;
        let definition = frame.routine[flow];
        let word = self.deeper(|this| this.evaluate(definition, &frame.routine[definition], frame));
        (self.flows[slot], self.progress[slot]) = (word, Progress::Known);
        word
    }

    pub fn define(&mut self, flow: FlowId, word: Word, frame: &Frame) {
        let slot = frame.flows + flow.0 as usize;
        (self.flows[slot], self.progress[slot]) = (word, Progress::Known);
    }

    /// Chains of flows and of calls have no limit but memory, so the stack grows with them.
    #[inline(always)]
    pub fn deeper<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.depth += 1;
        let result = if self.depth.is_multiple_of(STACK_CHECK_PERIOD) {
            stacker::maybe_grow(STACK_MARGIN, STACK_GROWTH, || work(self))
        } else {
            work(self)
        };
        self.depth -= 1;
        result
    }

    fn evaluate(&mut self, id: NodeId, node: &Node, frame: &Frame) -> Word {
        match *node {
            Node::Constant(word) => word,
            Node::Flow(flow) => self.flow(flow, frame),
            Node::Supplied(address) => self.store[address as usize],
            Node::Argument(position) => match frame.link {
                Link::Call(caller, call) => self.value(call.arguments[position as usize], caller),
                // The inputs of the root are defined beforehand, and so is all that an iteration reads.
                Link::Root | Link::Iteration(..) => 0,
            },
            Node::Result { call, output } => self.result(call, output, frame),
            Node::Memory { offset, form } => self.load(frame.memory + offset as usize, form),
            Node::Oldest { offset, form } => {
                let start = frame.memory + offset as usize;
                self.load(start + 1 + self.store[start] as usize * form.words(), form)
            }
            Node::If { condition, then, otherwise } => {
                let taken = if self.holds(condition, frame) { then } else { otherwise };
                self.value(taken, frame)
            }
            Node::Switch(ref switch) => {
                let selector = self.value(switch.selector, frame);
                let arm = switch.arms.binary_search_by_key(&selector, |arm| arm.0);
                self.value(arm.map_or(switch.otherwise, |position| switch.arms[position].1), frame)
            }
            Node::FirstOf(ref pairs) => {
                let taken = pairs.0.iter().find(|pair| self.holds(pair.0, frame)).map_or(pairs.1, |pair| pair.1);
                self.value(taken, frame)
            }
            Node::After { first, value } => {
                self.flow(first, frame);
                self.value(value, frame)
            }
            Node::Not(operand) => self.value(operand, frame) ^ 1,
            Node::Arithmetic { op, number, left, right } => {
                let outcome = number.compute(op, self.value(left, frame), self.value(right, frame));
                self.checked(outcome, id, frame)
            }
            Node::Compare { op, number, left, right } => {
                number.compare(op, self.value(left, frame), self.value(right, frame)).into()
            }
            Node::Equal(ref operands) => self.equal(operands, frame).into(),
            Node::Cast { from, to, operand } => {
                let outcome = from.cast(to, self.value(operand, frame));
                self.checked(outcome, id, frame)
            }
            Node::Math { function, first, second } => {
                let (first, second) = (self.value(first, frame), self.value(second, frame));
                function.apply(f64::from_bits(first), f64::from_bits(second)).to_bits()
            }
            Node::Leaf { base, offset } => {
                let address = self.value(base, frame) as usize + offset as usize;
                self.store[address]
            }
            Node::Part { base, offset } => self.value(base, frame) + Word::from(offset),
            Node::DynamicPart(ref access) => self.dynamic_part(access, frame),
            Node::Build { scratch, ref recipe } => self.build(recipe, frame.scratch + scratch as usize, frame),
            Node::Restart { condition, start, end } => {
                if self.holds(condition, frame) {
                    self.restart_now(&(start as usize..end as usize), frame);
                }
                0
            }
            Node::Iterate(iteration) => self.iterate(&frame.routine[iteration], frame),
            Node::SelectedState(automaton) => self.selected_state(&frame.routine[automaton], frame) as Word,
            Node::ActiveState(automaton) => self.activate_state(&frame.routine[automaton], frame) as Word,
            Node::Preempted(automaton) => self.strong_target(&frame.routine[automaton], frame).is_some().into(),
            Node::Chosen { choice, position } => self.is_chosen(choice, position as usize, frame).into(),
        }
    }

    #[inline(never)]
    fn result(&mut self, call: CallId, output: FlowId, frame: &Frame) -> Word {
        self.flow(output, &frame.enter(self.plan, &frame.routine[call]))
    }

    #[inline(never)]
    fn equal(&mut self, &(ty, left, right): &(syncline_check::typed::Type, NodeId, NodeId), frame: &Frame) -> bool {
        let (left, right) = (self.value(left, frame) as usize, self.value(right, frame) as usize);
        value::equal(ty, &self.store[left..], &self.store[right..])
    }

    pub fn run(&mut self, steps: &[Step], frame: &Frame) {
        if !steps.is_empty() {
            self.deeper(|this| steps.iter().for_each(|step| this.step(step, frame)));
        }
    }

    fn step(&mut self, step: &Step, frame: &Frame) {
        let routine = frame.routine;
        match *step {
            Step::Evaluate(node) => drop(self.value(node, frame)),
            Step::Remember { offset, form, value } => {
                let word = self.value(value, frame);
                self.put(frame.memory + self.to_next + offset as usize, form, word);
            }
            Step::Delay(ref delay) => self.delay(delay, frame),
            Step::Assert(ref assertion) => {
                if !self.holds(assertion.condition, frame) {
                    self.report_named(assertion.kind.into(), assertion.name, assertion.place, frame);
                }
            }
            Step::When { condition, steps } => {
                if self.holds(condition, frame) {
                    self.run(&routine[steps], frame);
                }
            }
            Step::Call(call) => {
                let callee = frame.enter(self.plan, &routine[call]);
                self.run(&callee.routine.body, &callee);
            }
            Step::Iterate(iteration) => drop(self.flow(routine[iteration].done, frame)),
            Step::Automaton(automaton) => self.step_automaton(&routine[automaton], frame),
            Step::Block { selector, ref branches } => {
                let branch = &branches[self.value(selector, frame) as usize];
                self.reach(branch.observable, frame);
                self.run(&routine[branch.steps], frame);
            }
        }
    }

    fn delay(&mut self, delay: &Delay, frame: &Frame) {
        let position = frame.memory + self.to_next + delay.offset;
        let slot = |index: usize| position + 1 + index * delay.form.words();
        if !self.holds(delay.started, frame) {
            let initial = self.value(delay.initial, frame);
            (0..delay.length).for_each(|index| self.put(slot(index), delay.form, initial));
        }
        let (word, oldest) = (self.value(delay.value, frame), self.store[position] as usize);
        self.put(slot(oldest), delay.form, word);
        self.store[position] = ((oldest + 1) % delay.length) as Word;
    }

    #[inline]
    pub fn load(&self, address: usize, form: Form) -> Word {
        if form == Form::Scalar { self.store[address] } else { address as Word }
    }

    #[inline]
    pub fn put(&mut self, address: usize, form: Form, word: Word) {
        match form {
            Form::Scalar => self.store[address] = word,
            Form::Words(words) => self.copy(word as usize, address, words as usize),
        }
    }

    pub fn copy(&mut self, from: usize, to: usize, words: usize) {
        self.store.copy_within(from..from + words, to);
    }

    /// Gives a region of memory its first value, for this cycle and for the parts of it that do not run.
    pub fn restart_now(&mut self, region: &Range<usize>, frame: &Frame) {
        if self.effects.is_some() {
            self.store[frame.memory..][region.clone()].fill(0);
            self.restart_next(region, frame);
        }
    }

    pub fn restart_next(&mut self, region: &Range<usize>, frame: &Frame) {
        self.store[frame.memory + self.to_next..][region.clone()].fill(0);
    }

    pub fn reach(&mut self, observable: ObservableId, frame: &Frame) {
        if let Some(effects) = &mut self.effects {
            effects.reached[frame.routine.first_point + observable.0 as usize] = true;
        }
    }

    #[inline(always)]
    fn checked(&mut self, (word, fault): Outcome, node: NodeId, frame: &Frame) -> Word {
        if let Some(kind) = fault {
            self.report_at_node(kind, node, frame);
        }
        word
    }

    #[cold]
    fn report_at_node(&mut self, kind: FaultKind, node: NodeId, frame: &Frame) {
        let places = &frame.routine.places;
        if let Ok(position) = places.binary_search_by_key(&node, |pair| pair.0) {
            self.report(kind, places[position].1, frame);
        }
    }

    #[cold]
    fn report(&mut self, kind: FaultKind, place: Place, frame: &Frame) {
        self.report_named(kind, "".into(), place, frame);
    }

    #[cold]
    fn report_named(&mut self, kind: FaultKind, name: syncline_model::Name, place: Place, frame: &Frame) {
        if let Some(Effects { faults, reported, .. }) = &mut self.effects
            && reported.insert((kind, place))
        {
            faults.push(Fault { kind, name, place, instance: frame.instance() });
        }
    }
}
