//! The paper's Figure 3 and Definition 4, as they stand: a flow is a set of values with their dates.
//!
//! Only the views come from the compiler, as the paper has it. They are put to the test here: each must be valid, the
//! operands of each operation must then have the same dates, and each flow must have the dates of its clock.

use std::collections::BTreeMap;

use super::generate::{Operation, Program};

type Tagged = BTreeMap<u64, i64>;

#[derive(Clone, Copy, Debug, PartialEq)]
struct Periodic {
    period: u64,
    offset: u64,
}

pub struct Clock {
    base: Periodic,
    /// Each condition with its value and its view.
    samplings: Vec<(usize, i64, Periodic)>,
}

impl Periodic {
    fn parse(text: &str) -> Self {
        let (period, offset) = text.trim_matches(['(', ')']).split_once(',').unwrap();
        Self { period: period.parse().unwrap(), offset: offset.parse().unwrap() }
    }

    fn dates(self, end: u64) -> impl Iterator<Item = u64> {
        (self.offset..end).step_by(self.period as usize)
    }
}

impl Clock {
    /// Reads `(2,0) on true(c,(6,0))`.
    pub fn parse(text: &str, program: &Program) -> Self {
        let mut parts = text.split(" on ");
        let base = Periodic::parse(parts.next().unwrap());
        let sampling = |part: &str| {
            let (value, (name, view)) =
                part.split_once('(').map(|(value, rest)| (value, rest.split_once(',').unwrap())).unwrap();
            let condition = (0..program.flows.len()).find(|&at| program.name(at) == name).unwrap();
            (condition, (0..).find(|&it| program.spell(condition, it) == value).unwrap(), Periodic::parse(view))
        };
        Self { base, samplings: parts.map(sampling).collect() }
    }
}

pub struct Evaluation<'p> {
    program: &'p Program,
    end: u64,
    pub flows: Vec<Tagged>,
}

impl<'p> Evaluation<'p> {
    /// All the flows before the date `end`, on inputs drawn from `seed`.
    pub fn new(program: &'p Program, clocks: &[Clock], end: u64, seed: u64) -> Self {
        let (mut this, mut random) = (Self { program, end, flows: Vec::new() }, fastrand::Rng::with_seed(seed));
        for (index, clock) in clocks.iter().enumerate() {
            assert_eq!(clock.base, this.periodic(index), "the rate of f{index}");
            let mut flow = this.evaluate(index, clock, &mut random);
            flow.retain(|&date, _| date < end);
            let dates =
                clock.base.dates(end).filter(|&date| clock.samplings.iter().all(|it| this.is_on(date, clock.base, it)));
            assert!(flow.keys().copied().eq(dates), "f{index} does not have the dates of its clock");
            this.flows.push(flow);
        }
        this
    }

    fn periodic(&self, flow: usize) -> Periodic {
        Periodic { period: self.program.flows[flow].period, offset: self.program.flows[flow].offset }
    }

    /// Definition 4.
    fn is_on(&self, date: u64, base: Periodic, &(condition, value, view): &(usize, i64, Periodic)) -> bool {
        let own = self.periodic(condition);
        assert!(
            view.period.is_multiple_of(base.period) && view.period.is_multiple_of(own.period),
            "{view:?} is not valid"
        );
        let mut starts = view.dates(self.end).filter(|&start| start <= date && date < start + view.period);
        starts.any(|start| self.flows[condition].get(&(start + own.offset - view.offset)) == Some(&value))
    }

    fn evaluate(&self, index: usize, clock: &Clock, random: &mut fastrand::Rng) -> Tagged {
        let of = |flow: usize| self.flows[flow].iter().map(|(&date, &value)| (date, value));
        let (own, is_bool) = (self.periodic(index), self.program.flows[index].is_bool);
        match self.program.flows[index].operation {
            Operation::Input => {
                own.dates(self.end).map(|date| (date, random.i64(0..if is_bool { 2 } else { 1000 }))).collect()
            }
            Operation::Sum(left, right) => {
                assert!(
                    self.flows[left].keys().eq(self.flows[right].keys()),
                    "the operands of f{index} are not synchronous"
                );
                of(left).zip(of(right)).map(|((date, one), (_, other))| (date, (one + other) % 1000)).collect()
            }
            Operation::IsEven(flow) => of(flow).map(|(date, value)| (date, i64::from(value % 2 == 0))).collect(),
            Operation::SpeedUp(flow, factor) => {
                let step = self.periodic(flow).period / factor;
                of(flow).flat_map(|(date, value)| (0..factor).map(move |copy| (date + copy * step, value))).collect()
            }
            Operation::SlowDown(flow, _) => {
                of(flow).filter(|&(date, _)| own.dates(self.end).any(|it| it == date)).collect()
            }
            Operation::Shift(flow, time) => of(flow).map(|(date, value)| (date + time, value)).collect(),
            Operation::Fby(flow) => {
                of(flow).map(|it| it.0).zip([1].into_iter().chain(of(flow).map(|it| it.1))).collect()
            }
            Operation::Tail(flow) => of(flow).skip(1).collect(),
            Operation::Cons(flow) => of(flow).chain([(own.offset, 1)]).collect(),
            Operation::When { flow, condition, value } => {
                let sampling = (condition, value, clock.samplings.last().unwrap().2);
                of(flow).filter(|&(date, _)| self.is_on(date, own, &sampling)).collect()
            }
            Operation::Merge { ref arms, .. } => {
                let union: Tagged = arms.iter().flat_map(|&arm| of(arm)).collect();
                assert_eq!(
                    union.len(),
                    arms.iter().map(|&arm| self.flows[arm].len()).sum::<usize>(),
                    "the arms of f{index} overlap"
                );
                union
            }
            Operation::State(ref exits) => {
                let follow = |state: usize, date: u64, strength: bool| match exits[state] {
                    (guard, is_strong, target) if is_strong == strength && self.flows[guard][&date] == 1 => target,
                    _ => state,
                };
                let step = |next: &mut usize, date| {
                    let state = follow(*next, date, true);
                    *next = follow(state, date, false);
                    Some((date, state as i64))
                };
                own.dates(self.end).scan(0, step).collect()
            }
        }
    }
}
