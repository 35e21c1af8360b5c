//! Signals (7.1): a signal is the `or` of its emissions, each brought up from its own clock.
//!
//! A read in a branch leaves out the emissions in the other branches of that block. They cannot happen in the same
//! cycle, and waiting for them could close a cycle.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use syncline_check::typed::{Type, VariableId};

use super::Lowering;
use crate::dataflow::{Binary, ClockId, Kind, Op, SwitchId, VarId};

#[derive(Default)]
pub struct Signal {
    /// The condition of each.
    pub emissions: Vec<(ClockId, VarId)>,
    /// The signal as it is read on each clock.
    views: BTreeMap<ClockId, VarId>,
}

/// What emits on each clock: a statement, or all of a switch.
type Emitters = FxHashMap<ClockId, Vec<(Option<SwitchId>, VarId)>>;

impl Lowering<'_> {
    pub(super) fn read_signal(&mut self, signal: VariableId, clock: ClockId) -> VarId {
        let label = self.build.node.vars[self.read(signal)].label.weakened();
        *self
            .signals
            .entry(signal)
            .or_default()
            .views
            .entry(clock)
            .or_insert_with(|| self.build.node.var(Type::BOOL, label))
    }

    pub(super) fn define_signal(&mut self, variable: VariableId, base: ClockId) {
        let Signal { emissions, views } = self.signals.remove(&variable).unwrap_or_default();
        let (emitters, whole) = (self.emitters(emissions, base), self.read(variable));
        let on = |clock| emitters.get(&clock).into_iter().flatten();
        self.define_any(whole, base, on(base).map(|emitter| emitter.1).collect());
        for (clock, view) in views {
            let clocks = &self.build.node.clocks;
            let (mut conditions, mut is_partial) = (Vec::from_iter(on(clock).map(|emitter| emitter.1)), false);
            for (left, _) in clocks.chain(clock).take(clocks.depth(clock).saturating_sub(clocks.depth(base)) as usize) {
                for &(switch, condition) in on(clocks.clock_of(left)) {
                    is_partial |= switch == Some(left);
                    conditions.extend((switch != Some(left)).then_some(condition));
                }
            }
            self.define_any(view, clock, if is_partial { conditions } else { vec![whole] });
        }
    }

    fn define_any(&mut self, target: VarId, clock: ClockId, conditions: Vec<VarId>) {
        let any = self.build.chain(clock, Binary::Or, conditions).unwrap_or_else(|| self.build.truth(false));
        self.build.push(clock, Kind::Define(target, Op::Copy(any)));
    }

    /// Joins the emissions from the deepest switch up to `base`.
    fn emitters(&mut self, emissions: Vec<(ClockId, VarId)>, base: ClockId) -> Emitters {
        let (absent, mut emitters) = (self.build.truth(false), Emitters::default());
        let mut below: BTreeMap<(u32, SwitchId), BTreeMap<u32, Vec<VarId>>> = BTreeMap::new();
        let mut pending: Vec<_> = emissions.into_iter().map(|(clock, condition)| (clock, None, condition)).collect();
        loop {
            let clocks = &self.build.node.clocks;
            for (clock, emitter, condition) in pending.drain(..) {
                emitters.entry(clock).or_default().push((emitter, condition));
                if let Some((switch, branch)) = clocks.split(clock).filter(|_| clock != base) {
                    below.entry((clocks.depth(clock), switch)).or_default().entry(branch).or_default().push(condition);
                }
            }
            let Some(((_, switch), branches)) = below.pop_last() else { return emitters };
            let (clock, choice) = (clocks.clock_of(switch), clocks.choice(switch).clone());
            let mut arms = Vec::new();
            for (branch, conditions) in branches {
                let taken = self.build.node.clocks.branch(switch, branch);
                arms.extend(self.build.chain(taken, Binary::Or, conditions).map(|any| (branch, any)));
            }
            pending.push((clock, Some(switch), self.build.select(clock, choice, arms, Some(absent))));
        }
    }
}
