//! What a run reports without stopping.

use std::fmt;

use rustc_hash::FxHashMap;
use syncline_check::typed::{AssertionKind, FileRole};
use syncline_model::diagnostic::{Analysis, Diagnostic};
use syncline_model::{Name, Place};

use crate::{Instance, Machine, Plan};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FaultKind {
    Assumption,
    Guarantee,
    Overflow,
    DivisionByZero,
    WideShift,
    BadCast,
    /// A flow needed its own value, which the checker rules out.
    Circular,
}

impl FaultKind {
    pub(crate) fn is_assertion(self) -> bool {
        matches!(self, Self::Assumption | Self::Guarantee)
    }

    fn code(self) -> &'static str {
        match self {
            Self::Assumption => "W0801",
            Self::Guarantee => "W0802",
            Self::Overflow => "W0803",
            Self::DivisionByZero => "W0804",
            Self::WideShift => "W0805",
            Self::BadCast => "W0806",
            Self::Circular => "E0808",
        }
    }
}

impl From<AssertionKind> for FaultKind {
    fn from(kind: AssertionKind) -> Self {
        match kind {
            AssertionKind::Assume => Self::Assumption,
            AssertionKind::Guarantee => Self::Guarantee,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    pub kind: FaultKind,
    /// That of an assertion.
    pub name: Name,
    pub place: Place,
    /// The first in which it happened.
    pub instance: Instance,
}

impl fmt::Display for Fault {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.kind {
            FaultKind::Assumption => write!(formatter, "`assume {}` is false", self.name),
            FaultKind::Guarantee => write!(formatter, "`guarantee {}` is false", self.name),
            FaultKind::Overflow => formatter.write_str("overflow"),
            FaultKind::DivisionByZero => formatter.write_str("division by zero"),
            FaultKind::WideShift => formatter.write_str("a shift is negative or as wide as its type"),
            FaultKind::BadCast => formatter.write_str("a cast is out of range"),
            FaultKind::Circular => formatter.write_str("a flow depends on itself"),
        }
    }
}

impl Fault {
    /// The same fault as the user's own model shows it: one inside the bundled library is at the call that leads there.
    pub fn in_model(&self, plan: &Plan) -> (Instance, Place) {
        let (mut instance, mut place) = (self.instance.clone(), self.place);
        while plan.operator_of(&instance).role == FileRole::Bundled
            && let Some((caller, call)) = plan.caller_of(&instance)
        {
            (instance, place) = (caller, call.place);
        }
        (instance, place)
    }
}

/// The faults of a run, each place once, in the order of their first cycle.
#[derive(Clone, Debug, Default)]
pub struct FaultLog {
    entries: Vec<LoggedFault>,
    positions: FxHashMap<(FaultKind, Place), usize>,
    /// For each entry, if the log can be truncated. Otherwise the log does not grow with the cycles.
    pasts: Option<Vec<CycleSet>>,
}

/// In rising order, a cycle divided by 64, and a bit for each remainder. No word is empty.
#[derive(Clone, Debug, Default)]
struct CycleSet(Vec<(u64, u64)>);

impl CycleSet {
    fn push(&mut self, cycle: u64) {
        match self.0.last_mut() {
            Some((block, bits)) if *block == cycle / 64 => *bits |= 1 << (cycle % 64),
            _ => self.0.push((cycle / 64, 1 << (cycle % 64))),
        }
    }

    fn last(&self) -> u64 {
        self.0.last().map_or(0, |(block, bits)| block * 64 + u64::from(bits.ilog2()))
    }

    fn pop(&mut self) {
        self.0.pop_if(|(_, bits)| {
            *bits ^= 1 << bits.ilog2();
            *bits == 0
        });
    }
}

#[derive(Clone, Debug)]
pub struct LoggedFault {
    pub fault: Fault,
    pub first_cycle: u64,
    pub last_cycle: u64,
    /// In how many cycles it happened.
    pub cycles: u64,
}

impl FaultLog {
    /// A log that keeps the cycles of each fault, for [`Self::truncate`].
    pub(crate) fn with_pasts() -> Self {
        Self { pasts: Some(Vec::new()), ..Self::default() }
    }

    /// Adds the faults of the machine's last cycle, and gives those that are new. A cycle that is run again adds nothing.
    pub fn record(&mut self, machine: &Machine) -> &[LoggedFault] {
        let (known, cycle) = (self.entries.len(), machine.cycles());
        for fault in machine.faults() {
            let position = *self.positions.entry((fault.kind, fault.place)).or_insert_with(|| {
                self.entries.push(LoggedFault { fault: fault.clone(), first_cycle: cycle, last_cycle: 0, cycles: 0 });
                self.pasts.iter_mut().for_each(|pasts| pasts.push(CycleSet::default()));
                self.entries.len() - 1
            });
            let entry = &mut self.entries[position];
            if entry.last_cycle < cycle {
                (entry.last_cycle, entry.cycles) = (cycle, entry.cycles + 1);
                self.pasts.iter_mut().for_each(|pasts| pasts[position].push(cycle));
            }
        }
        &self.entries[known..]
    }

    pub fn entries(&self) -> &[LoggedFault] {
        &self.entries
    }

    /// Whether the values of the run cannot be trusted.
    fn is_fatal(&self) -> bool {
        self.entries.iter().any(|entry| entry.fault.kind == FaultKind::Circular)
    }

    /// Whether the run fails for its faults.
    pub fn fails(&self, deny_faults: bool) -> bool {
        self.is_fatal() || deny_faults && !self.entries.is_empty()
    }

    /// Forgets what happened after a cycle.
    pub(crate) fn truncate(&mut self, cycle: u64) {
        self.entries.truncate(self.entries.partition_point(|entry| entry.first_cycle <= cycle));
        if let Some(pasts) = &mut self.pasts {
            pasts.truncate(self.entries.len());
            for (entry, past) in self.entries.iter_mut().zip(pasts) {
                while entry.last_cycle > cycle {
                    past.pop();
                    (entry.last_cycle, entry.cycles) = (past.last(), entry.cycles - 1);
                }
            }
        }
        self.positions = self.entries.iter().zip(0..).map(|(it, at)| ((it.fault.kind, it.fault.place), at)).collect();
    }
}

impl LoggedFault {
    pub fn diagnostic(&self, plan: &Plan) -> Diagnostic {
        let fault = &self.fault;
        let report = if fault.kind == FaultKind::Circular { Diagnostic::error } else { Diagnostic::warning };
        let message = format!("{fault} in cycle {}", self.first_cycle);
        let mut diagnostic = report(Analysis::Simulation, fault.kind.code(), fault.in_model(plan).1, message);
        if !fault.instance.is_root() {
            diagnostic.notes.push(format!("in the instance {}", plan.instance_path(&fault.instance)));
        }
        if self.cycles > 1 {
            diagnostic.notes.push(format!("it happens in {} cycles, up to cycle {}", self.cycles, self.last_cycle));
        }
        diagnostic
    }
}
