//! Constructors and pattern matching.
//!
//! ```text
//! n = (case e of | Key(k): k | _: 0);   =>   k = e.Key   on Key(e.tag)
//!                                            n = select e.tag | Key: k | else: 0
//! ```
//!
//! A variant is a union in C, so an argument is read only on a clock that has tested the tag.

use syncline_check::typed::{Bound, CalleeKind, Check, ExprId, ExprKind, InfixOp, Match, Type, Value};

use super::builder::Builder;
use super::expr::{Flows, pattern_ordinal};
use super::{Context, Lowering};
use crate::dataflow::{Binary, Choice, ClockId, Op, Step, VarId, With};
use crate::value::{from_ordinal, part_type, zero};

#[derive(Clone, Copy)]
pub struct Matched {
    value: VarId,
    /// What is being lowered runs only when its pattern matches.
    is_sure: bool,
}

impl Lowering<'_> {
    pub(super) fn match_expr(&mut self, expr: ExprId, matching: &Match, context: Context) -> Flows {
        let (selector, clock) = (matching.selector, self.site(matching.selector, 0, context).clock);
        let value = self.single(selector, context);
        let patterns: Vec<_> = matching.arms.iter().map(|(checks, _)| &checks[..]).collect();
        let choice = self.first_match(selector, value, &patterns, clock);
        let arms = (0..).zip(&matching.arms).map(|(branch, &(_, arm))| {
            let is_sure = self.is_pointwise(arm);
            self.matched.insert(selector, Matched { value, is_sure });
            let chosen = self.build.node.clocks.on(clock, &choice, branch);
            let narrowed = if is_sure { Some((self.operator.clock_of(selector, 0), chosen)) } else { context.narrowed };
            (branch, self.expr(arm, Context { narrowed, ..context }))
        });
        let arms = arms.collect();
        self.merge(expr, &choice, arms, context)
    }

    /// Whether nothing can tell if an expression is skipped in the cycles where its value is not needed.
    fn is_pointwise(&self, expr: ExprId) -> bool {
        let kind = &self.operator[expr].kind;
        let mut is_pointwise = match kind {
            ExprKind::Call { callee, .. } => matches!(callee.kind, CalleeKind::Construct(_) | CalleeKind::Make),
            ExprKind::Pre(_) | ExprKind::Init { .. } | ExprKind::Fby { .. } => false,
            ExprKind::Infix { op: InfixOp::Times, .. } | ExprKind::When { .. } | ExprKind::Merge { .. } => false,
            _ => true,
        };
        kind.for_each_operand(|operand| is_pointwise = is_pointwise && self.is_pointwise(operand));
        is_pointwise
    }

    /// A choice whose branches are the patterns, of which it takes the first that `value` matches.
    pub(super) fn first_match(
        &mut self,
        selector: ExprId,
        value: VarId,
        patterns: &[&[Check]],
        clock: ClockId,
    ) -> Choice {
        self.matched.insert(selector, Matched { value, is_sure: true });
        let (tried, branches) = (&patterns[..patterns.len() - 1], patterns.len() as u32);
        if let Some((parts, labels)) = as_switch(tried) {
            let tested = self.build.parts(clock, value, parts);
            if self.build.type_of(tested) != Type::BOOL {
                return Choice { selector: tested, branches, labels: Some(labels.into()) };
            }
        }
        let mut position = self.build.integer(Type::INT32, branches - 1);
        for (own, checks) in tried.iter().enumerate().rev() {
            let (holds, own) = (self.build.all_hold(clock, value, checks), self.build.integer(Type::INT32, own as u32));
            position = self.build.if_then_else(clock, holds, own, position);
        }
        self.build.hint(position, "pattern");
        Choice { selector: position, branches, labels: Some((0..i128::from(branches) - 1).collect()) }
    }

    pub(super) fn bound(&mut self, bound: &Bound, clock: ClockId) -> VarId {
        let Matched { value, is_sure } = self.matched[&bound.selector];
        if is_sure {
            return self.build.parts(clock, value, &bound.parts);
        }
        let (mut part, mut tested) = (value, clock);
        for &position in &bound.parts {
            if let Some(owner) = self.build.type_of(part).owner_of_part(position) {
                let choice = self.build.choice_of_tag(tested, part);
                tested = self.build.node.clocks.on(tested, &choice, owner);
            }
            part = self.build.part(tested, part, position);
        }
        self.build.or_zero(part, tested, clock)
    }
}

/// The one part that all the patterns test, with the value that each wants, if that is all they do and these differ.
fn as_switch<'c>(patterns: &[&'c [Check]]) -> Option<(&'c [u32], Vec<i128>)> {
    let parts = &patterns.first()?.first()?.parts;
    let mut seen = rustc_hash::FxHashSet::default();
    let label = |checks: &&[Check]| match checks {
        [only] if only.parts == *parts && seen.insert(only.value) => Some(pattern_ordinal(only.value)),
        _ => None,
    };
    Some((parts, patterns.iter().map(label).collect::<Option<_>>()?))
}

impl Builder {
    pub fn construct(&mut self, clock: ClockId, ty: Type, position: u32, arguments: &[VarId]) -> VarId {
        let tag = self.constant(part_type(ty, 0), Value::Enum(position));
        let parts = (ty.constructors()[position as usize].first_part..).zip(arguments.iter().copied());
        let blank = self.constant(ty, zero(ty));
        (position > 0).then_some((0, tag)).into_iter().chain(parts).fold(blank, |base, (part, value)| {
            let with = With { base, steps: vec![Step::Part(part)], value, guard: None };
            self.define(clock, ty, Op::With(Box::new(with)))
        })
    }

    fn parts(&mut self, clock: ClockId, whole: VarId, parts: &[u32]) -> VarId {
        parts.iter().fold(whole, |whole, &position| self.part(clock, whole, position))
    }

    fn choice_of_tag(&mut self, clock: ClockId, variant: VarId) -> Choice {
        let tag = self.part(clock, variant, 0);
        self.choice(tag)
    }

    /// Each check is made only if those before it hold.
    fn all_hold(&mut self, clock: ClockId, value: VarId, checks: &[Check]) -> VarId {
        let Some((check, rest)) = checks.split_first() else { return self.truth(true) };
        let part = self.parts(clock, value, &check.parts);
        let ty = self.type_of(part);
        let wanted = self.constant(ty, from_ordinal(ty, pattern_ordinal(check.value)));
        let holds = self.binary(clock, Binary::Equal, part, wanted);
        let further = self.node.clocks.when(clock, holds, true);
        let (rest, fails) = (self.all_hold(further, value, rest), self.truth(false));
        self.if_then_else(clock, holds, rest, fails)
    }

    pub(super) fn equal_variants(&mut self, clock: ClockId, left: VarId, right: VarId) -> VarId {
        let [tag, other] = [left, right].map(|variant| self.part(clock, variant, 0));
        let same_tag = self.binary(clock, Binary::Equal, tag, other);
        let (alike, choice) = (self.node.clocks.when(clock, same_tag, true), self.choice(tag));
        let mut arms = Vec::new();
        for (branch, constructor) in (0..).zip(self.type_of(left).constructors()) {
            let own = self.node.clocks.on(alike, &choice, branch);
            let compare = |(position, _)| {
                let [left, right] = [left, right].map(|variant| self.part(own, variant, position));
                self.equal(own, left, right)
            };
            let same: Vec<_> = constructor.parts().map(compare).collect();
            arms.extend(self.chain(own, Binary::And, same).map(|same| (branch, same)));
        }
        let (holds, fails) = (self.truth(true), self.truth(false));
        let same_arguments = self.select(alike, choice, arms, Some(holds));
        self.if_then_else(clock, same_tag, same_arguments, fails)
    }
}
