//! What must be remembered between two rates.
//!
//! | from `x` on `(n, p)` | values kept |
//! | --- | --- |
//! | `x /^ k`, `tail`, `before` | none |
//! | `x *^ k` | one |
//! | `x ~> d` | `d / n`, rounded up, which is how many are on their way at once |

use syncline_check::typed::Type;
use syncline_model::Name;
use syncline_model::ast::{Expr, InfixOp};

use super::clocks::ClockId;
use super::{Emitter, Value};
use crate::Rate;
use crate::build::{boolean, fby, infix, not};
use crate::flat::{ContextId, FlowId, Step};

impl Emitter<'_, '_> {
    pub(super) fn transition(&mut self, source: FlowId, step: Step, target: FlowId) -> Expr {
        let (value, clock) = (self.value(source), self.clock_of(target));
        match step {
            Step::SlowDown(_) | Step::Tail | Step::Prepend | Step::Narrow => self.carry(value, clock),
            _ => self.transport(value, self.solution[source].rate, clock, self.solution[target].rate),
        }
    }

    /// Shifts a flow at `from` to the offset of `to`, and repeats its values at the period of `to`, on `clock`.
    pub(super) fn transport(&mut self, mut value: Value, from: Rate, clock: ClockId, to: Rate) -> Expr {
        let (ty, delay) = (value.ty, to.offset - from.offset);
        // A value may still be repeated when the next is on its way.
        if !delay.is_multiple_of(from.period) && to.period != from.period {
            let shifted = Rate { offset: to.offset, ..from };
            let between = self.periodic(shifted);
            let value = Value { expr: self.transport(value, from, between, shifted), ty, clock: between };
            return self.transport(value, shifted, clock, to);
        }
        if delay >= from.period {
            let clock = self.periodic(from);
            let queue = self.local("queue", ty, clock, false);
            let delayed = fby(self.carry(value, clock), delay / from.period, self.speller.filler(ty));
            self.equation(queue, delayed);
            value = Value { expr: Expr::path(queue), ty, clock };
        }
        if delay.is_multiple_of(from.period) && to.period == from.period {
            return self.carry(value, clock);
        }
        let common = self.clocks.common(value.clock, clock);
        let [held, before] = ["held", "held_before"].map(|stem| self.local(stem, ty, common, false));
        let (latest, filler) = (self.up(value, common, Some(before)), self.speller.filler(ty));
        self.equation(held, latest);
        self.equation(before, fby(Expr::path(held), 1, filler));
        // The two differ only in the ticks of the source. The C updates `held` in place, but only `before` is a delay.
        let is_delay = self.may_feed_back && to.period == from.period;
        self.down(Expr::path(if is_delay { before } else { held }), common, clock)
    }

    /// Whether `event` has been true since the tick of `to` before this one.
    fn latch(&mut self, event: Value, to: ClockId) -> Value {
        let common = self.clocks.common(event.clock, to);
        if common == to {
            return Value { expr: self.carry(event, to), ty: Type::BOOL, clock: to };
        }
        let pending = self.local("restart_pending", Type::BOOL, common, false);
        let is_taken = self.up(Value { expr: boolean(true), ty: Type::BOOL, clock: to }, common, None);
        let kept = fby(infix(Expr::path(pending), InfixOp::And, not(is_taken)), 1, boolean(false));
        let value = infix(self.up(event, common, None), InfixOp::Or, kept);
        self.equation(pending, value);
        Value { expr: self.down(Expr::path(pending), common, to), ty: Type::BOOL, clock: to }
    }

    /// Whether the memories on the clock of `flow` start anew because `context` did. They learn of it through their view.
    pub(super) fn restart_of(&mut self, context: ContextId, flow: FlowId) -> Option<Name> {
        let own = self.flat.contexts[context.0];
        let (restart, (_, sampling), clock) = (own.restart?, own.parent?, self.clock_of(flow));
        if let Some(&known) = self.restarts.get(&(context, clock)) {
            return Some(known);
        }
        let level = self.solution[flow].levels.iter().find(|level| level.sampling == sampling)?;
        let (mut event, rate) = (self.value(restart), self.solution[restart].rate);
        let read_at = Rate { period: level.view, ..rate };
        let seen_at = Rate { offset: self.solution[flow].rate.offset, ..read_at };
        if read_at != rate {
            let view = self.periodic(read_at);
            event = self.latch(event, view);
        }
        if seen_at != read_at {
            let (view, clock) = (self.periodic(read_at), self.periodic(seen_at));
            event = Value { expr: self.carry(event, view), ty: Type::BOOL, clock: view };
            event = Value { expr: self.transport(event, read_at, clock, seen_at), ty: Type::BOOL, clock };
        }
        let (name, value) = (self.local("restarted", Type::BOOL, clock, false), self.latch(event, clock));
        self.equation(name, value.expr);
        Some(*self.restarts.entry((context, clock)).or_insert(name))
    }
}
