//! Periods and offsets, by propagation from the declared rates.
//!
//! Values go with the data while they can, so that a fault shows where two flows meet, and then against it. What is
//! still unknown takes the value of a flow that it is sampled by or passed with, or else the least that fits.

use std::collections::VecDeque;

use num_integer::Integer;
use syncline_model::diagnostic::Diagnostic;

use super::links::{Link, Tie};
use super::report;
use crate::flat::{Flat, FlowId, Role, Step};
use crate::{MAX_TIME, Rate, codes};

/// How many places where rates differ are reported in one operator.
const MAX_REPORTED: usize = 20;

/// What a link makes of the value of one of its ends.
enum Carried {
    Value(u64),
    /// It ties no such values.
    Nothing,
    /// No value fits, unless that of the end is multiplied (a period) or increased (an offset) by so much.
    Short(u64),
}

#[derive(Clone, Copy)]
enum Quantity<'p> {
    Period,
    Offset { periods: &'p [u64] },
}

impl Quantity<'_> {
    fn carry(self, link: &Link, value: u64, is_forward: bool) -> Carried {
        let divide = |by: u64| {
            if value.is_multiple_of(by) { Carried::Value(value / by) } else { Carried::Short(by / by.gcd(&value)) }
        };
        match (self, link.tie) {
            (_, Tie::Merged) | (Self::Period, Tie::Tested) => Carried::Nothing,
            (Self::Period, Tie::Transition(step)) => match (step, is_forward) {
                (Step::SlowDown(factor), true) | (Step::SpeedUp(factor), false) => {
                    Carried::Value(value.saturating_mul(factor))
                }
                (Step::SlowDown(factor), false) | (Step::SpeedUp(factor), true) => divide(factor),
                (Step::ShiftByFraction { denominator, .. }, _)
                    if let short @ Carried::Short(_) = divide(denominator) =>
                {
                    short
                }
                _ => Carried::Value(value),
            },
            (Self::Offset { periods }, Tie::Transition(step)) => {
                let period = periods[link.from.0];
                let (distance, is_later) = match step {
                    Step::SlowDown(_) | Step::SpeedUp(_) | Step::Narrow => (0, true),
                    Step::Shift(time) => (time, true),
                    Step::ShiftByFraction { numerator, denominator } => {
                        ((period / denominator).saturating_mul(numerator), true)
                    }
                    Step::Tail => (period, true),
                    Step::Prepend => (period, false),
                };
                match value.checked_sub(distance) {
                    _ if is_later == is_forward => Carried::Value(value.saturating_add(distance)),
                    Some(earlier) => Carried::Value(earlier),
                    None => Carried::Short(distance - value),
                }
            }
            _ => Carried::Value(value),
        }
    }
}

/// A link along which no value fits.
pub(super) struct Failure<'l> {
    pub link: &'l Link,
    pub is_forward: bool,
    /// Of the end that is known.
    pub value: u64,
    /// The other end would be past [`MAX_TIME`].
    pub is_too_large: bool,
}

struct Propagation<'l> {
    links: &'l [Link],
    /// By flow: the links that it is an end of, and the flows that it gives a hint to.
    ends: &'l [Vec<usize>],
    hinted: &'l [Vec<FlowId>],
    quantity: Quantity<'l>,
    values: Vec<Option<u64>>,
    /// Links to follow with the data, and against it.
    pending: [VecDeque<usize>; 2],
    hints: VecDeque<(FlowId, FlowId)>,
    /// The flows whose values follow from the last guess, and may grow with it.
    guessed: Option<Vec<FlowId>>,
}

impl<'l> Propagation<'l> {
    fn set(&mut self, flow: FlowId, value: u64) {
        self.values[flow.0] = Some(value);
        self.guessed.iter_mut().for_each(|guessed| guessed.push(flow));
        for &index in &self.ends[flow.0] {
            self.pending[usize::from(self.links[index].from != flow)].push_back(index);
        }
        self.hints.extend(self.hinted[flow.0].iter().map(|&other| (flow, other)));
    }

    fn spread(&mut self) -> Result<(), Failure<'l>> {
        while let Some(index) = self.pending[0].pop_front().or_else(|| self.pending[1].pop_front()) {
            let link = &self.links[index];
            let (value, other, is_forward) = match (self.values[link.from.0], self.values[link.to.0]) {
                (Some(value), None) => (value, link.to, true),
                (None, Some(value)) => (value, link.from, false),
                _ => continue,
            };
            let failure = |is_too_large| Failure { link, is_forward, value, is_too_large };
            match self.quantity.carry(link, value, is_forward) {
                Carried::Nothing => {}
                Carried::Value(value) if value > MAX_TIME => return Err(failure(true)),
                Carried::Value(value) => self.set(other, value),
                Carried::Short(_) if self.guessed.is_none() => return Err(failure(false)),
                Carried::Short(lack) if self.grow(lack) => self.pending[0].push_front(index),
                Carried::Short(_) => return Err(failure(true)),
            }
        }
        Ok(())
    }

    /// Tells whether all the values are still within the limit.
    fn grow(&mut self, lack: u64) -> bool {
        self.guessed.iter().flatten().all(|flow| {
            let value = self.values[flow.0].get_or_insert_default();
            *value = match self.quantity {
                Quantity::Period => value.saturating_mul(lack),
                Quantity::Offset { .. } => value.saturating_add(lack),
            };
            *value <= MAX_TIME
        })
    }

    fn guess(&mut self, flow: FlowId, value: u64) -> Result<(), Failure<'l>> {
        self.guessed = Some(Vec::new());
        self.set(flow, value);
        self.spread()
    }

    /// Gives all the values, and the flows that had nothing to go by.
    fn solve(mut self, flat: &Flat) -> Result<(Vec<u64>, Vec<FlowId>), Failure<'l>> {
        let is_period = matches!(self.quantity, Quantity::Period);
        for (index, flow) in flat.flows.iter().enumerate() {
            flow.declared_rate
                .iter()
                .for_each(|rate| self.set(FlowId(index), if is_period { rate.period } else { rate.offset }));
        }
        self.spread()?;
        let least = if is_period { self.values.iter().flatten().fold(0, |all, it| it.gcd(&all)).max(1) } else { 0 };
        let (mut unknown, mut free) = ((0..flat.flows.len()).map(FlowId), Vec::new());
        loop {
            if let Some((known, other)) = self.hints.pop_front() {
                if let (Some(value), None) = (self.values[known.0], self.values[other.0]) {
                    self.guess(other, value)?;
                }
            } else if let Some(flow) = unknown.find(|flow| self.values[flow.0].is_none()) {
                self.guess(flow, least)?;
                free.push(flow);
            } else {
                return Ok((self.values.into_iter().flatten().collect(), free));
            }
        }
    }
}

/// The rate of each flow.
pub(super) fn infer(flat: &Flat, links: &[Link], diagnostics: &mut Vec<Diagnostic>) -> Option<Vec<Rate>> {
    let (mut ends, mut hinted) = (vec![Vec::new(); flat.flows.len()], vec![Vec::new(); flat.flows.len()]);
    for (index, link) in links.iter().enumerate() {
        ends[link.from.0].push(index);
        ends[link.to.0].push(index);
        if matches!(link.tie, Tie::Tested | Tie::Merged) {
            hinted[link.from.0].push(link.to);
            hinted[link.to.0].push(link.from);
        }
    }
    flat.hints.iter().for_each(|&(known, other)| hinted[known.0].push(other));
    let propagation = |quantity| Propagation {
        links,
        ends: &ends,
        hinted: &hinted,
        quantity,
        values: vec![None; flat.flows.len()],
        pending: Default::default(),
        hints: VecDeque::new(),
        guessed: None,
    };
    let solved = propagation(Quantity::Period).solve(flat);
    let (periods, free) = solved.map_err(|failure| diagnostics.push(report::no_period(flat, &failure))).ok()?;
    let solved = propagation(Quantity::Offset { periods: &periods }).solve(flat);
    let (offsets, _) = solved.map_err(|failure| diagnostics.push(report::no_offset(flat, &failure, &periods))).ok()?;
    let rates: Vec<Rate> = periods.iter().zip(offsets).map(|(&period, offset)| Rate { period, offset }).collect();

    let (before, mut blamed) = (diagnostics.len(), vec![false; rates.len()]);
    for link in links {
        let (from, to) = (rates[link.from.0], rates[link.to.0]);
        let failure = |value| Failure { link, is_forward: true, value, is_too_large: false };
        let carried = |quantity: Quantity, from, to| match quantity.carry(link, from, true) {
            Carried::Value(value) => Ok(value),
            Carried::Nothing => Ok(to),
            Carried::Short(_) => Err(failure(from)),
        };
        let period = carried(Quantity::Period, from.period, to.period);
        let error = match (period, carried(Quantity::Offset { periods: &periods }, from.offset, to.offset)) {
            _ if blamed[link.to.0] || blamed[link.from.0] || diagnostics.len() - before == MAX_REPORTED => continue,
            (Err(failure), _) => report::no_period(flat, &failure),
            (_, Err(failure)) => report::no_offset(flat, &failure, &periods),
            _ if link.tie == Tie::Merged && to.offset < from.offset => report::offsets_differ(flat, link, from, to),
            (_, Ok(offset)) if link.tie == Tie::Tested && offset != to.offset => {
                report::offsets_differ(flat, link, from, to)
            }
            (Ok(period), Ok(offset)) if (Rate { period, offset }) != to => {
                report::rates_differ(flat, links, &rates, link, Rate { period, offset })
            }
            _ => continue,
        };
        blamed[link.to.0] = true;
        diagnostics.push(error);
    }
    if diagnostics.len() > before {
        return None;
    }
    if flat.flows.iter().any(|flow| flow.declared_rate.is_some()) {
        let named = free.into_iter().filter(|&flow| matches!(flat[flow].role, Role::Declared { is_wire: false, .. }));
        diagnostics.extend(named.map(|flow| {
            let message =
                format!("nothing tells the rate of {}, so it is given {}", flat.describe(flow), rates[flow.0]);
            codes::RATE_ASSUMED.at(flat[flow].place, message).with_help("declare it with `rate(period, offset)`")
        }));
    }
    Some(rates)
}
