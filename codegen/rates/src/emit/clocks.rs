//! The tree of Scade's clocks that stands for the rates and the views.
//!
//! A rate samples the slowest other rate that has all its ticks, by a counter that runs on that one. A view samples its
//! rate, or the view around it, by a copy of its condition as the view sees it.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;
use syncline_check::typed::{Test, Type};
use syncline_model::Name;
use syncline_model::ast::{self, Expr, ExprKind, InfixOp};

use super::{Emitter, Value};
use crate::Rate;
use crate::build::{boolean, fby, if_then_else, infix, integer};
use crate::flat::FlowId;
use crate::infer::{Level, Solution};
use crate::spell::tests_of;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct ClockId(usize);

impl ClockId {
    pub const BASE: Self = Self(0);
}

/// How a clock samples its parent.
#[derive(Clone, Copy)]
pub(super) struct Branch {
    pub parent: ClockId,
    pub variable: Name,
    pub ty: Type,
    pub test: Test,
    depth: usize,
}

/// A rate with more above it than this samples the base clock directly.
const MAX_RATE_DEPTH: usize = 16;

pub(super) struct Clocks {
    /// By clock.
    branches: Vec<Option<Branch>>,
    base: Rate,
    /// The rates of the flows, slowest and latest first.
    rates: Vec<Rate>,
    periodic: FxHashMap<Rate, ClockId>,
    sampled: FxHashMap<(ClockId, Level), ClockId>,
    /// The variable that holds a condition, as a view of some period sees it on a clock.
    viewed: FxHashMap<(ClockId, FlowId, u64), Name>,
}

impl Clocks {
    pub fn new(solution: &Solution) -> Self {
        let base = Rate { period: solution.base_tick, offset: 0 };
        let mut rates: Vec<Rate> = solution.clocks.iter().map(|clock| clock.rate).collect();
        rates.sort_unstable_by_key(|&rate| Reverse(rate));
        rates.dedup();
        let periodic = [(base, ClockId::BASE)].into_iter().collect();
        Self {
            branches: vec![None],
            base,
            rates,
            periodic,
            sampled: FxHashMap::default(),
            viewed: FxHashMap::default(),
        }
    }

    /// `None` for the base clock.
    pub fn branch(&self, clock: ClockId) -> Option<Branch> {
        self.branches[clock.0]
    }

    fn depth(&self, clock: ClockId) -> usize {
        self.branch(clock).map_or(0, |branch| branch.depth)
    }

    fn add(&mut self, parent: ClockId, variable: Name, ty: Type, test: Test) -> ClockId {
        self.branches.push(Some(Branch { parent, variable, ty, test, depth: self.depth(parent) + 1 }));
        ClockId(self.branches.len() - 1)
    }

    /// The slowest clock that both sample.
    pub fn common(&self, mut one: ClockId, mut other: ClockId) -> ClockId {
        while one != other {
            let deeper = if self.depth(one) >= self.depth(other) { &mut one } else { &mut other };
            *deeper = self.branch(*deeper).map_or(ClockId::BASE, |branch| branch.parent);
        }
        one
    }

    /// The branches from `clock` up to `ancestor`.
    fn way_up(&self, clock: ClockId, ancestor: ClockId) -> Vec<Branch> {
        let all = std::iter::successors(self.branch(clock), |branch| self.branch(branch.parent));
        all.take(self.depth(clock) - self.depth(ancestor)).collect()
    }
}

impl Emitter<'_, '_> {
    pub(super) fn periodic(&mut self, rate: Rate) -> ClockId {
        if let Some(&known) = self.clocks.periodic.get(&rate) {
            return known;
        }
        let faster = self.clocks.rates.iter().copied().find(|&other| other != rate && other.includes(rate));
        let faster =
            faster.map(|faster| (faster, self.periodic(faster))).filter(|it| self.clocks.depth(it.1) < MAX_RATE_DEPTH);
        let (faster, parent) = faster.unwrap_or((self.clocks.base, ClockId::BASE));
        let suffix =
            if rate.offset == 0 { rate.period.to_string() } else { format!("{}_{}", rate.period, rate.offset) };
        let wait = self.local(&format!("wait_{suffix}"), Type::INT32, parent, false);
        let flag = self.flags.get(&rate).copied().filter(|_| parent == ClockId::BASE);
        let tick = flag.unwrap_or_else(|| self.local(&format!("tick_{suffix}"), Type::BOOL, parent, true));
        let shorter = infix(Expr::path(wait), InfixOp::Subtract, integer(1));
        let next = if_then_else(Expr::path(tick), integer(rate.period / faster.period - 1), shorter);
        self.equation(wait, fby(next, 1, integer((rate.offset - faster.offset) / faster.period)));
        self.equation(tick, infix(Expr::path(wait), InfixOp::Equal, integer(0)));
        let clock = self.clocks.add(parent, tick, Type::BOOL, Test::True);
        *self.clocks.periodic.entry(rate).or_insert(clock)
    }

    pub(super) fn clock_of(&mut self, flow: FlowId) -> ClockId {
        let own = &self.solution[flow];
        let mut clock = self.periodic(own.rate);
        for &level in &own.levels {
            let (parent, condition) = (clock, level.sampling.condition);
            clock = self.clocks.sampled.get(&(parent, level)).copied().unwrap_or_else(|| {
                let variable = self.viewed(condition, level.view, parent, own.rate);
                self.clocks.add(parent, variable, self.flat[condition].ty, level.sampling.test)
            });
            self.clocks.sampled.insert((parent, level), clock);
        }
        clock
    }

    /// A clock variable on `clock`, which has `rate`: the value that `condition` had when the view last ticked.
    fn viewed(&mut self, condition: FlowId, view: u64, clock: ClockId, rate: Rate) -> Name {
        if let Some(&known) = self.clocks.viewed.get(&(clock, condition, view)) {
            return known;
        }
        let (mut value, own) = (self.value(condition), self.solution[condition].rate);
        let read_at = Rate { period: view, ..own };
        if read_at != own {
            let clock = self.periodic(read_at);
            value = Value { ty: value.ty, expr: self.carry(value, clock), clock };
        }
        let stem = format!("{}_at_{view}", self.flat[condition].label.map_or("seen", Name::as_str));
        let variable = self.local(&stem, value.ty, clock, true);
        let seen = self.transport(value, read_at, clock, rate);
        self.equation(variable, seen);
        *self.clocks.viewed.entry((clock, condition, view)).or_insert(variable)
    }

    pub(super) fn declared_clock(&self, clock: ClockId) -> Option<Box<ast::Clock>> {
        self.clocks.branch(clock).map(|branch| self.speller.clock(branch.variable, branch.ty, branch.test))
    }

    fn when(&self, flow: Expr, branch: Branch) -> Expr {
        ExprKind::When { flow: Box::new(flow), clock: self.speller.clock(branch.variable, branch.ty, branch.test) }
            .into()
    }

    /// Samples a flow on `from` down to a clock below it.
    pub(super) fn down(&self, flow: Expr, from: ClockId, to: ClockId) -> Expr {
        self.clocks.way_up(to, from).into_iter().rev().fold(flow, |flow, branch| self.when(flow, branch))
    }

    /// Merges a flow up to a clock above it. Where it is absent, the result is `rest`, which is on `to`, or a filler.
    pub(super) fn up(&mut self, value: Value, to: ClockId, rest: Option<Name>) -> Expr {
        let mut flow = value.expr;
        for branch in self.clocks.way_up(value.clock, to) {
            // A `merge` would need an arm for each state.
            if let (Test::Match(position), None, true) = (branch.test, rest, flow == boolean(true)) {
                let enumerator = Expr::path(self.speller.enumerator(branch.ty, position as usize));
                flow = infix(Expr::path(branch.variable), InfixOp::Equal, enumerator);
                continue;
            }
            let arm = |test| match rest {
                _ if test == branch.test => std::mem::replace(&mut flow, Expr::hole()),
                Some(rest) => self.when(self.down(Expr::path(rest), to, branch.parent), Branch { test, ..branch }),
                None => self.speller.filler(value.ty),
            };
            let branches = tests_of(branch.ty).into_iter().map(arm).collect();
            flow = ExprKind::Merge { clock: Box::new(Expr::path(branch.variable)), branches }.into();
        }
        flow
    }

    /// The flow on another clock, in whose ticks it either is present or is not needed.
    pub(super) fn carry(&mut self, value: Value, to: ClockId) -> Expr {
        let common = self.clocks.common(value.clock, to);
        let flow = self.up(value, common, None);
        self.down(flow, common, to)
    }
}
