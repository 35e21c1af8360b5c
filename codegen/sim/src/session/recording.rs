//! The inputs of a run, from which any of its cycles can be computed again.

use std::collections::BTreeMap;
use std::io::BufRead;
use std::path::Path;

use syncline_model::diagnostic::Diagnostic;
use syncline_model::{Place, Sources};

use super::MAX_CYCLES;
use crate::scenario::{self, Script, Test};
use crate::trace::{self, TraceError, TraceReader};
use crate::value::{self, Leaf, Word};
use crate::{Plan, Port};

/// Only changes are kept, so inputs that hold cost nothing.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Recording {
    /// By cycle, then by the offset in the inputs.
    changes: BTreeMap<(u64, usize), Word>,
    pub(super) cycles: u64,
}

impl Recording {
    pub(crate) fn of_script(script: &Script) -> Self {
        let changes = script.input_changes().map(|(cycle, offset, word)| ((cycle, offset), word)).collect();
        Self { changes, cycles: script.cycles().min(MAX_CYCLES) }
    }

    pub fn of_test(plan: &Plan, test: &Test, sources: &mut Sources) -> Result<Self, Vec<Diagnostic>> {
        Script::read(plan, test, sources).map(|script| Self::of_script(&script))
    }

    /// The inputs of a scenario, of the first record of a procedure, or of a trace.
    pub fn of_file(plan: &Plan, path: &Path, sources: &mut Sources) -> Result<Self, Vec<Diagnostic>> {
        let (_, text) = scenario::read_file(path, Place::Nowhere, sources).map_err(|error| vec![*error])?;
        if scenario::has_extension(path, "csv") && !scenario::is_table(&text) {
            return Self::of_trace(plan, text.as_bytes()).map_err(|error| vec![error.diagnostic(path, sources)]);
        }
        let tests = Test::gather(&[path.to_owned()], sources).map_err(|error| vec![*error])?;
        tests.first().map_or(Ok(Self::default()), |test| Self::of_test(plan, test, sources))
    }

    fn of_trace(plan: &Plan, reader: impl BufRead) -> Result<Self, TraceError> {
        let (mut trace, mut recording) = (TraceReader::new(plan.interface(), reader)?, Self::default());
        let mut before = trace.inputs().to_vec();
        while recording.cycles < MAX_CYCLES && trace.advance()? {
            recording.cycles += 1;
            for (offset, (before, &now)) in before.iter_mut().zip(trace.inputs()).enumerate() {
                if std::mem::replace(before, now) != now {
                    recording.set(recording.cycles, offset, now);
                }
            }
        }
        Ok(recording)
    }

    pub fn cycles(&self) -> u64 {
        self.cycles
    }

    /// Turns the inputs of the cycle before into those of `cycle`.
    pub fn apply(&self, cycle: u64, inputs: &mut [Word]) {
        self.apply_all(cycle, cycle, inputs);
    }

    /// Turns the inputs of the cycle before `first` into those of `last`.
    pub(super) fn apply_all(&self, first: u64, last: u64, inputs: &mut [Word]) {
        self.changes.range((first, 0)..=(last, usize::MAX)).for_each(|(&(_, offset), &word)| inputs[offset] = word);
    }

    pub(super) fn set(&mut self, cycle: u64, offset: usize, word: Word) {
        self.changes.insert((cycle, offset), word);
    }

    /// The same run for an edit of the model. What no input of the new model can take is left out.
    pub(super) fn adapted(&self, old: &Plan, new: &Plan) -> Self {
        // By the offset of each leaf: its type, then its offset and its type in the new model.
        let mut moves = BTreeMap::new();
        for before in old.inputs() {
            let same_element = |port: &&Port| port.place.element().is_some() && port.place == before.place;
            let by_name = new.inputs().iter().find(|port| port.name == before.name);
            let Some(after) = by_name.or_else(|| new.inputs().iter().find(same_element)) else { continue };
            for (offset, column) in trace::with_offsets(&trace::columns([before])) {
                if let Ok((start, ty)) = value::select(after.ty, &column.name[before.name.len()..])
                    && value::is_leaf(ty)
                {
                    moves.insert(before.offset + offset, (column.ty, after.offset + start, ty));
                }
            }
        }
        let (mut changes, mut inputs) = (BTreeMap::new(), vec![0; old.input_words()]);
        let mut rest = self.changes.iter().peekable();
        while let Some((&(cycle, offset), &word)) = rest.next() {
            inputs[offset] = word;
            let Some((&start, &(from, target, to))) = moves.range(..=offset).next_back() else { continue };
            let end = start + value::width(from);
            // A variant is read once all its words of this cycle have changed.
            if offset >= end || rest.peek().is_some_and(|(next, _)| **next < (cycle, end)) {
                continue;
            }
            let mut words = inputs[start..end].to_vec();
            words.resize(value::width(to), 0);
            if from == to || value::parse_leaf(to, &Leaf(from, &inputs[start..]).to_string(), &mut words).is_ok() {
                changes.extend((target..).zip(words).map(|(offset, word)| ((cycle, offset), word)));
            }
        }
        Self { changes, cycles: self.cycles }
    }
}
