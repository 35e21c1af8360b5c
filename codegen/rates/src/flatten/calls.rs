//! Calls: those that give way to the body of their operator, and those that stay.

use syncline_check::typed::{self, Type};
use syncline_model::Place;
use syncline_model::ast::{self, CalleeKind, Expr, ExprKind};
use syncline_model::graph::enclosing_package;

use super::expr::Uses;
use super::{Flattener, Frame, InlinedCall};
use crate::flat::{Call, DefinitionKind, FlowId};
use crate::globals::{Source, Surroundings};
use crate::{Rate, mark};

impl<'g> Flattener<'g> {
    /// The checked callee of a call.
    pub(super) fn callee(&self, call: &Expr) -> Option<&'g typed::Callee> {
        let source = self.frame.source;
        match &source.typed[source.expr(call)?].kind {
            typed::ExprKind::Call { callee, .. } => Some(callee),
            _ => None,
        }
    }

    /// The operator that takes the place of a call.
    pub(super) fn inlined_callee(&self, call: &Expr) -> Option<&'g Source<'g>> {
        let typed::CalleeKind::Operator { id, .. } = self.callee(call)?.kind else { return None };
        self.globals.sources.get(&id).filter(|source| !source.typed.imported)
    }

    pub(super) fn define_by_call(&mut self, targets: &[FlowId], call: &Expr) {
        let (ExprKind::Call { callee: written, arguments }, Some(callee)) = (&call.kind, self.callee(call)) else {
            return;
        };
        let (place, caller) = (call.origin.0, self.frame.source.typed);
        if let (Some(source), typed::CalleeKind::Operator { sizes, types, .. }) =
            (self.inlined_callee(call), &callee.kind)
        {
            let sizes = source.typed.sizes.iter().zip(sizes).map(|(name, &size)| (name.0, self.size(size)));
            let types = source.typed.type_variables.iter().zip(caller.types(*types));
            let types = types.map(|(name, &ty)| (name.0, self.instantiated(ty)));
            let frame = Frame { source, sizes: sizes.collect(), types: types.collect() };
            return self.inline(frame, arguments, targets, place);
        }
        // `(activate N every c)(x)` is `N(x when c)`.
        let CalleeKind::ActivateOnClock { operator, clock } = &written.kind else { return };
        let Some(sampling) = self.sampling(clock) else { return };
        let types: Vec<Type> = caller.types(callee.inputs).iter().map(|&ty| self.instantiated(ty)).collect();
        let sources: Vec<FlowId> = types.iter().map(|&ty| self.temporary(ty, place)).collect();
        self.define_list(&Vec::from_iter(sources.iter().copied().map(Some)), arguments);
        let mut uses = Uses::default();
        let mut sampled = Vec::new();
        for source in sources {
            let target = self.temporary(self.flat[source].ty, place);
            self.push(DefinitionKind::When { target, source, sampling }, place);
            sampled.push(self.list(&[target], place, &mut uses));
        }
        let mut operator = operator.clone();
        self.localise_callee(&mut operator);
        operator.for_each_expr_mut(&mut |operand| self.rewrite(operand, &mut uses));
        let mut call = Expr { kind: ExprKind::Call { callee: operator, arguments: sampled }, ..*call };
        self.note_call(&mut call, &mut uses);
        call.instance = None;
        let site = self.compute(targets.iter().copied().map(Some).collect(), call, uses, place);
        self.flat.declared_samplings.push((site, Some(sampling)));
    }

    fn inline(&mut self, frame: Frame<'g>, arguments: &[Expr], targets: &[FlowId], place: Place) {
        let input_count = frame.source.marked.tagged.interface.inputs.len();
        let caller = std::mem::replace(&mut self.frame, frame);
        let ports = self.port_flows();
        let frame = std::mem::replace(&mut self.frame, caller);
        let (inputs, outputs) = ports.split_at(input_count);
        self.define_list(&Vec::from_iter(inputs.iter().copied().map(Some)), arguments);
        for (&target, &output) in targets.iter().zip(outputs) {
            let mut uses = Uses::default();
            let value = self.list(&[output], place, &mut uses);
            self.compute(vec![Some(target)], value, uses, place);
            self.flat.hints.extend(inputs.first().map(|&input| (input, output)));
        }
        self.calls.push_back(InlinedCall { frame, context: self.context, ports });
    }

    /// Records a call that stays one, whose arguments are rewritten.
    pub(super) fn note_call(&mut self, call: &mut Expr, uses: &mut Uses) {
        let Some(callee) = self.callee(call) else { return };
        let place = call.origin.0;
        let mut repeats = 1_u64;
        let mut has_memory = false;
        for layer in callee.layers() {
            match &layer.kind {
                typed::CalleeKind::Iterate(iteration) => {
                    repeats = repeats.saturating_mul(self.size(iteration.size).unsigned_abs())
                }
                typed::CalleeKind::Activate { holds, .. } => has_memory |= holds,
                typed::CalleeKind::Infix(op) => has_memory |= *op == ast::InfixOp::Times,
                typed::CalleeKind::Operator { id, .. } => {
                    has_memory |= self.globals.program[*id].kind == ast::OperatorKind::Node;
                    uses.calls.push(Call { operator: *id, repeats });
                    if let Some(source) = self.globals.sources.get(id) {
                        self.marked_callee(source, place, uses);
                    }
                }
                _ => {}
            }
        }
        if let ExprKind::Call { callee, .. } = &mut call.kind
            && has_memory
        {
            self.restart_callee(callee, uses, place);
        }
    }

    /// An imported operator may ask for a rate. Any other one that is marked cannot stay a call.
    fn marked_callee(&mut self, callee: &Source, place: Place, uses: &mut Uses) {
        let (name, operator) = (callee.typed.name(), &callee.marked.tagged);
        if !callee.typed.imported {
            let message =
                format!("`{name}` has rates or clocked ports, so it cannot be iterated, activated or restarted here");
            return self.unsupported(place, message, "call it plainly, or in a state of an automaton");
        } else if mark::has_clocked_ports(operator) {
            let message = format!("`{name}` is imported with clocked ports, so an operator with rates cannot call it");
            return self.unsupported(
                place,
                message,
                "call it from an operator without rates whose ports have no clocks",
            );
        }
        let around = Surroundings { package: enclosing_package(callee.typed.path), sizes: &[] };
        for (port, rate) in mark::ports(operator).filter_map(|port| Some((port.name, port.rate.as_ref()?))) {
            let amount = |value, what, least| self.globals.amount(value, what, least, around);
            match (amount(&rate.period, "a period", 1), amount(&rate.offset, "an offset", 0)) {
                (Ok(period), Ok(offset)) => {
                    let site = self.site(port.origin.0);
                    let flow = &mut self.flat.flows[site.0];
                    (flow.label, flow.declared_rate) = (Some(port.name), Some(Rate { period, offset }));
                    uses.reads.push((site, port.origin.0));
                }
                (Err(error), _) | (_, Err(error)) => self.errors.push(*error),
            }
        }
    }
}
