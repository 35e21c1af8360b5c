//! `last`, and the memories of a state that can be restarted.
//!
//! Once the states are gone, each memory must start anew by itself where the flow `r` is true:
//!
//! ```text
//! a -> b          =>   a -> (if r then a else b)
//! fby(x; 1; a)    =>   if r then a else fby(x; 1; a)
//! N(x)            =>   (restart N every r)(x)
//! ```

use syncline_check::typed::Type;
use syncline_model::Place;
use syncline_model::ast::{Callee, CalleeKind, Expr, ExprKind, InfixOp};

use super::Flattener;
use super::expr::Uses;
use super::scope::BindingId;
use crate::build::{arrow, fby, if_then_else, infix, integer, pre};
use crate::flat::{DefinitionKind, FlowId};

impl Flattener<'_> {
    fn can_restart(&self) -> bool {
        self.flat.outwards(self.context).any(|context| self.flat.contexts[context.0].restart.is_some())
    }

    fn restarted(&mut self, place: Place) -> FlowId {
        let target = self.temporary(Type::BOOL, place);
        self.push(DefinitionKind::Restarted { target }, place);
        target
    }

    /// `target = fby(source; 1; first)`, where `first` is a constant or reads `reads`.
    pub(super) fn delay(&mut self, target: FlowId, source: FlowId, first: Expr, reads: &[FlowId]) {
        let mut reads = [&[source], reads].concat();
        let mut value = fby(self.path(source), 1, first.clone());
        if self.can_restart() {
            let restarted = self.restarted(self.flat[target].place);
            reads.push(restarted);
            value = if_then_else(self.path(restarted), first, value);
        }
        self.derive(target, value, &reads);
    }

    /// The flow of `last 'x`, in the context of `x`.
    pub(super) fn last(&mut self, id: BindingId) -> FlowId {
        let flow = self.bindings[id.0].flow;
        let home = self.flat[flow].context;
        // There the checker allows it with no first value, but would not in the rewritten operator.
        let has_past = self.way_out(self.context, home).iter().any(|step| self.flat.contexts[step.0.0].is_later);
        if let Some(known) = self.bindings[id.0].last.or(self.bindings[id.0].bare_lasts[usize::from(has_past)]) {
            return known;
        }
        let (ty, place) = (self.flat[flow].ty, self.flat[flow].place);
        let value = if has_past { fby(self.path(flow), 1, self.speller.filler(ty)) } else { pre(self.path(flow)) };
        let inner = std::mem::replace(&mut self.context, home);
        let last = self.derived(ty, value, &[flow], place);
        self.flat.flows[last.0].label = self.flat[flow].label;
        self.context = inner;
        *self.bindings[id.0].bare_lasts[usize::from(has_past)].insert(last)
    }

    /// The value of a variable that the context at hand does not define.
    pub(super) fn fallback(&mut self, id: BindingId, place: Place) -> FlowId {
        let flow = self.bindings[id.0].default.unwrap_or_else(|| self.last(id));
        self.bring(flow, place)
    }

    pub(super) fn restart_callee(&mut self, callee: &mut Box<Callee>, uses: &mut Uses, place: Place) {
        if self.can_restart() {
            let restarted = self.restarted(place);
            let condition = Box::new(self.list(&[restarted], place, uses));
            let operator = std::mem::replace(callee, Box::new(CalleeKind::Missing.into()));
            **callee =
                Callee { origin: operator.origin, instance: None, kind: CalleeKind::Restart { operator, condition } };
        }
    }

    /// Rewrites `value` if it is a memory that can be restarted, and tells whether it was.
    pub(super) fn rewrite_restarted(&mut self, value: &mut Expr, uses: &mut Uses) -> bool {
        let is_memory = matches!(
            value.kind,
            ExprKind::Init { .. } | ExprKind::Fby { .. } | ExprKind::Infix { op: InfixOp::Times, .. }
        );
        if !is_memory || !self.can_restart() {
            return false;
        }
        let (place, types) = (value.origin.0, self.types_of(value));
        *value = match std::mem::replace(&mut value.kind, ExprKind::Hole) {
            ExprKind::Init { first, mut rest } => {
                let (first, restarted) = (self.repeatable(&first, &types, uses), self.restarted(place));
                self.rewrite(&mut rest, uses);
                arrow(first.clone(), if_then_else(self.list(&[restarted], place, uses), first, *rest))
            }
            ExprKind::Fby { mut flow, mut delay, initial } => {
                let (first, restarted) = (self.repeatable(&initial, &types, uses), self.restarted(place));
                self.rewrite(&mut flow, uses);
                self.rewrite(&mut delay, uses);
                let (is_empty, start) = match delay.kind == integer(1).kind {
                    true => (self.list(&[restarted], place, uses), first.clone()),
                    false => self.refilling(restarted, &delay, &first, self.is_constant(&initial), &types, uses),
                };
                if_then_else(is_empty, start, ExprKind::Fby { flow, delay, initial: Box::new(first) }.into())
            }
            ExprKind::Infix { op, operands: mut arguments } => {
                arguments.iter_mut().for_each(|argument| self.rewrite(argument, uses));
                let mut callee = Box::new(Callee { origin: value.origin, ..CalleeKind::Infix(op).into() });
                self.restart_callee(&mut callee, uses, place);
                ExprKind::Call { callee, arguments }.into()
            }
            other => other.into(),
        };
        value.origin.0 = place;
        true
    }

    /// An expression for `value` that can be written twice.
    fn repeatable(&mut self, value: &Expr, types: &[Type], uses: &mut Uses) -> Expr {
        if self.is_constant(value) {
            return self.localised(value);
        }
        let flows = self.outside_patterns(value, |this| this.flows(value, types));
        self.list(&flows, value.origin.0, uses)
    }

    /// For a delay of several ticks: whether fewer have passed since the restart, and what `first` was then.
    fn refilling(
        &mut self,
        restarted: FlowId,
        delay: &Expr,
        first: &Expr,
        is_constant: bool,
        types: &[Type],
        uses: &mut Uses,
    ) -> (Expr, Expr) {
        let place = self.flat[restarted].place;
        let age = self.temporary(Type::INT32, place);
        let limit = ExprKind::Cast { operand: Box::new(delay.clone()), ty: Box::new(self.speller.ty(Type::INT32)) };
        let is_young = infix(self.path(age), InfixOp::Less, limit.into());
        let older = if_then_else(is_young.clone(), infix(self.path(age), InfixOp::Add, integer(1)), self.path(age));
        self.derive(age, if_then_else(self.path(restarted), integer(0), fby(older, 1, integer(0))), &[restarted]);
        uses.reads.push((age, place));
        if is_constant {
            return (is_young, first.clone());
        }
        let kept: Vec<FlowId> = types.iter().map(|&ty| self.temporary(ty, place)).collect();
        let mut own = Uses { reads: vec![(restarted, place)], calls: Vec::new() };
        let before = fby(self.list(&kept, place, &mut own), 1, first.clone());
        let value = if_then_else(self.path(restarted), first.clone(), before);
        self.compute(kept.iter().copied().map(Some).collect(), value, own, place);
        (is_young, self.list(&kept, place, uses))
    }
}
