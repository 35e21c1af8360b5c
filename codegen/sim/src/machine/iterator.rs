//! Iterators. Each is a `mapfoldwi` that lacks some parts.

use super::arithmetic::Number;
use super::cycle::{Cycle, Frame, Link, Progress};
use crate::plan::{Form, Iteration};
use crate::value::Word;

impl Cycle<'_> {
    #[inline(never)]
    pub(super) fn iterate(&mut self, iteration: &Iteration, frame: &Frame) -> Word {
        self.start_iterating(iteration, frame);
        let mut goes_on = iteration.partial.as_ref().is_none_or(|partial| self.holds(partial.starts, frame));
        let mut count = 0;
        while goes_on && count < iteration.size {
            let inner = self.enter_iteration(iteration, count, frame);
            if self.effects.is_some() {
                self.run(&iteration.steps, &inner);
            }
            for output in &iteration.outputs {
                let element = self.value(output.element, &inner);
                self.put(frame.scratch + output.scratch + count * output.form.words(), output.form, element);
            }
            goes_on = iteration.partial.as_ref().is_none_or(|partial| self.holds(partial.goes_on, &inner));
            self.accumulate(iteration, &inner);
            count += 1;
        }
        self.finish_iterating(iteration, count, frame);
        if let Some(partial) = &iteration.partial {
            self.define(partial.count, count as Word, frame);
            self.define(partial.went_on, goes_on.into(), frame);
        }
        0
    }

    /// Brings back the flows of one iteration of a cycle that is over. `None` if it did not run.
    pub(super) fn revisit<'f>(&mut self, iteration: &Iteration, index: usize, frame: &'f Frame) -> Option<Frame<'f>> {
        let count = match &iteration.partial {
            Some(partial) => {
                self.flow(iteration.done, frame);
                self.flow(partial.count, frame) as usize
            }
            None => iteration.size,
        };
        if index >= count {
            return None;
        }
        self.start_iterating(iteration, frame);
        if !iteration.accumulators.is_empty() {
            for earlier in 0..index {
                let inner = self.enter_iteration(iteration, earlier, frame);
                self.accumulate(iteration, &inner);
            }
        }
        Some(self.enter_iteration(iteration, index, frame))
    }

    /// The frame of an iteration has another memory, so nothing from outside may be left to compute in it.
    fn start_iterating(&mut self, iteration: &Iteration, frame: &Frame) {
        for &operand in &iteration.operands {
            self.value(operand, frame);
        }
        for accumulator in &iteration.accumulators {
            let initial = self.value(accumulator.initial, frame);
            self.define(accumulator.current, initial, frame);
        }
    }

    fn enter_iteration<'f>(&mut self, iteration: &Iteration, index: usize, frame: &'f Frame) -> Frame<'f> {
        let progress = &mut self.progress[frame.flows..];
        progress[iteration.own_flows.clone()].fill(Progress::Unknown);
        progress[frame.routine.flows.len()..][iteration.callee_flows.clone()].fill(Progress::Unknown);
        if let Some((flow, number)) = iteration.index {
            self.define(flow, Number::WORD.cast(number, index as Word).0, frame);
        }
        for input in &iteration.inputs {
            let address = self.value(input.array, frame) as usize + index * input.form.words();
            self.define(input.current, self.load(address, input.form), frame);
        }
        Frame { memory: frame.memory + index * iteration.stride, link: Link::Iteration(frame, index), ..*frame }
    }

    /// A next value may point into any current one, so it is copied to the room that is not in use.
    fn accumulate(&mut self, iteration: &Iteration, inner: &Frame) {
        for accumulator in &iteration.accumulators {
            self.flow(accumulator.next, inner);
        }
        for accumulator in &iteration.accumulators {
            let (current, mut next) = (self.flow(accumulator.current, inner), self.flow(accumulator.next, inner));
            if accumulator.form != Form::Scalar && next != current {
                let first = inner.scratch + accumulator.scratch;
                let free = if current == first as Word { first + accumulator.form.words() } else { first };
                self.put(free, accumulator.form, next);
                next = free as Word;
            }
            self.define(accumulator.current, next, inner);
        }
    }

    fn finish_iterating(&mut self, iteration: &Iteration, count: usize, frame: &Frame) {
        for accumulator in &iteration.accumulators {
            let address = frame.scratch + accumulator.scratch + 2 * accumulator.form.words();
            let last = self.flow(accumulator.current, frame);
            self.put(address, accumulator.form, last);
            self.define(accumulator.last, self.load(address, accumulator.form), frame);
        }
        for output in &iteration.outputs {
            let array = frame.scratch + output.scratch;
            if let Some(default) = output.default {
                let default = self.value(default, frame);
                (count..iteration.size).for_each(|it| self.put(array + it * output.form.words(), output.form, default));
            }
            self.define(output.array, array as Word, frame);
        }
    }
}
