//! The past of one scalar.

use std::ops::RangeInclusive;

use crate::value::{self, Word};
use crate::{Machine, Probe};

#[derive(Debug)]
pub struct Watch {
    pub probe: Probe,
    pub name: String,
    words: Vec<Word>,
    present: Vec<bool>,
}

/// Consecutive cycles, as one step of a plot.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stretch {
    pub first: u64,
    pub last: u64,
    /// The values that are the least and the greatest as numbers. `None` where the flow is always absent.
    pub extremes: Option<(Word, Word)>,
}

impl Watch {
    pub(super) fn new(probe: Probe, name: String) -> Self {
        Self { probe, name, words: Vec::new(), present: Vec::new() }
    }

    /// How many cycles of its past are known so far.
    pub fn known(&self) -> u64 {
        self.words.len() as u64
    }

    /// `None` if it was absent, or is not known yet.
    pub fn at(&self, cycle: u64) -> Option<Word> {
        let position = usize::try_from(cycle).ok()?.checked_sub(1)?;
        self.present.get(position)?.then(|| self.words[position])
    }

    /// Cuts cycles into at most about `limit` stretches that hide no peak, and joins neighbours that are alike.
    pub fn stretches(&self, cycles: RangeInclusive<u64>, limit: u64) -> Vec<Stretch> {
        let (first, last) = ((*cycles.start()).max(1), (*cycles.end()).min(self.known()));
        let length = (last.saturating_sub(first) / limit.max(1) + 1).next_power_of_two();
        let mut stretches: Vec<Stretch> = Vec::new();
        // Bounds at multiples of the length keep a plot still while it scrolls.
        for start in ((first - 1) / length * length..last).step_by(length as usize) {
            let end = (start + length).min(self.known());
            let extremes = self.extremes(start as usize..end as usize);
            match stretches.last_mut() {
                Some(before) if before.extremes == extremes => before.last = end,
                _ => stretches.push(Stretch { first: start + 1, last: end, extremes }),
            }
        }
        stretches
    }

    fn extremes(&self, positions: std::ops::Range<usize>) -> Option<(Word, Word)> {
        let number = |word: Word| value::as_number(self.probe.ty, word);
        let samples = self.words[positions.clone()].iter().zip(&self.present[positions]);
        let mut words = samples.filter_map(|(&word, &present)| present.then_some(word));
        let first = words.next()?;
        Some(words.fold((first, first), |(least, greatest), word| match word {
            _ if word == least || word == greatest => (least, greatest),
            _ if number(least).is_nan() => (word, word),
            _ if number(word) < number(least) => (word, greatest),
            _ if number(word) > number(greatest) => (least, word),
            _ => (least, greatest),
        }))
    }

    /// Takes the machine's last cycle, if it is the first that is not known.
    pub(super) fn sample(&mut self, machine: &mut Machine, buffer: &mut Vec<Word>) {
        if self.known() + 1 == machine.cycles() {
            self.present.push(machine.read(&self.probe, buffer));
            self.words.push(buffer.first().copied().unwrap_or(0));
        }
    }

    pub(super) fn forget_after(&mut self, cycle: u64) {
        self.words.truncate(cycle as usize);
        self.present.truncate(cycle as usize);
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&*self.words) + self.present.len()
    }
}
