//! The time of a model with rates, where a cycle is one base tick.

use std::ops::RangeInclusive;

use syncline_driver::rates::{ModeChange, Rates};
use syncline_model::Name;
use syncline_sim::Probe;
use syncline_sim::session::{Stretch, Watch};
use syncline_sim::value::Word;

use super::brief::brief;

pub struct Time {
    /// How long a cycle lasts, where the root has rates.
    pub tick: Option<u64>,
    slowest: u64,
    rates: Rates,
    automata: Vec<ModeChange>,
}

impl Time {
    pub fn new(rates: Rates, root: Name) -> Self {
        let timing = rates.operator(&root);
        let slowest = timing.and_then(|timing| timing.rates.iter().map(|rate| rate.period).max());
        let automata = timing.map(|timing| timing.modes.clone()).unwrap_or_default();
        Self { tick: timing.map(|timing| timing.base_tick), slowest: slowest.unwrap_or(1), automata, rates }
    }

    /// Whether an operator runs as a part of the root, and not as an instance of its own, since it has rates.
    pub fn is_merged(&self, operator: Name) -> bool {
        self.tick.is_some() && self.rates.operator(&operator).is_some()
    }

    /// An automaton with rates runs as a plain variable, which holds the position of its active state.
    pub fn is_automaton(&self, probe: &Probe) -> bool {
        !self.states(probe).is_empty()
    }

    fn states(&self, probe: &Probe) -> &[Name] {
        let automaton = self.automata.iter().find(|it| it.place == probe.place && !probe.ty.enumerators().is_empty());
        automaton.map_or(&[], |automaton| &automaton.states)
    }

    /// The name of the state that `word` stands for, if `probe` is such an automaton.
    pub fn state(&self, probe: &Probe, word: Word) -> Option<Name> {
        self.states(probe).get(word as usize).copied()
    }

    /// When a cycle starts. The first starts at 0.
    pub fn date(&self, cycle: u64) -> Option<u128> {
        Some(u128::from(self.tick?) * u128::from(cycle.checked_sub(1)?))
    }

    /// A watch, with the number of cycles that each of its values stands for.
    pub fn held<'a>(&'a self, watch: &'a Watch) -> Held<'a> {
        // A flow inside an ordinary operator has the rate of its call, which is no slower than the slowest.
        let period = self.rates.flow(watch.probe.place).map_or(self.slowest, |flow| flow.rate.period);
        Held { watch, time: self, cycles: self.tick.map_or(1, |tick| (period / tick).max(1)) }
    }
}

/// A slow flow is drawn as keeping its value until its next tick, so that only a mode can leave a gap in it.
#[derive(Clone, Copy)]
pub struct Held<'a> {
    pub watch: &'a Watch,
    time: &'a Time,
    cycles: u64,
}

impl Held<'_> {
    pub fn text(self, word: Word) -> String {
        let probe = &self.watch.probe;
        self.time.state(probe, word).map_or_else(|| brief(probe.ty, &[word]), |state| state.to_string())
    }

    pub fn at(self, cycle: u64) -> Option<Word> {
        (cycle.saturating_sub(self.cycles - 1)..=cycle).rev().find_map(|cycle| self.watch.at(cycle))
    }

    pub fn stretches(self, cycles: RangeInclusive<u64>, limit: u64) -> Vec<Stretch> {
        let (first, last) = cycles.into_inner();
        let lead = (first.saturating_sub(self.cycles - 1)..=first).rev().find(|&it| self.watch.at(it).is_some());
        let mut held: Vec<Stretch> = Vec::new();
        for mut stretch in self.watch.stretches(lead.unwrap_or(first)..=last, limit) {
            match held.last_mut() {
                Some(before) if before.extremes == stretch.extremes => before.last = stretch.last,
                Some(before) if stretch.extremes.is_none() => {
                    let value = self.at(before.last).map(|word| (word, word));
                    let kept =
                        Stretch { last: stretch.last.min(before.last + self.cycles - 1), extremes: value, ..stretch };
                    stretch.first = kept.last + 1;
                    if before.extremes == value {
                        before.last = kept.last;
                    } else if kept.first <= kept.last {
                        held.push(kept);
                    }
                    held.extend((stretch.first <= stretch.last).then_some(stretch));
                }
                _ => held.push(stretch),
            }
        }
        held
    }
}
