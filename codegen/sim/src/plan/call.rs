//! Builds calls, with the iterators, `activate` and `restart` around them.

use rustc_hash::FxHashMap;
use syncline_check::typed::{self, Callee, CalleeKind, ClockId, ExprId, InfixOp, OperatorId};
use syncline_model::Name;

use super::routine::*;
use super::scope::{Builder, FALSE, reserve};
use crate::machine::arithmetic::Number;
use crate::value;

/// What the layers of one call need to know of those around them.
struct Layers {
    gates: Vec<Gate>,
    /// The condition and the defaults of each layer still to come, the innermost first. They belong to the caller,
    /// so they are built before any layer lays out its memory.
    operands: Vec<Vec<NodeId>>,
    instance: Option<Name>,
}

impl Builder<'_, '_> {
    pub fn call(&mut self, id: ExprId, callee: &Callee, arguments: &[ExprId]) -> Vec<NodeId> {
        let arguments = self.list(arguments);
        let mut operands: Vec<_> = callee.layers().map(|layer| self.layer_operands(layer)).collect();
        operands.reverse();
        let presence = self.presence(self.operator.clocks.of_call(id));
        let gates = vec![Gate::When(self.context.activity), Gate::When(presence)];
        let instance = callee.layers().filter_map(|layer| layer.instance).last();
        let (steps, results) = self.apart(callee, arguments, &mut Layers { gates, operands, instance });
        self.steps_when(presence, steps);
        results
    }

    fn layer_operands(&mut self, layer: &Callee) -> Vec<NodeId> {
        let operands = match layer.kind {
            CalleeKind::ActivateOnClock { sampling, .. } => vec![self.passes(sampling)],
            _ => self.list(&layer.operands().collect::<Vec<_>>()),
        };
        operands.into_iter().map(|operand| self.share(operand)).collect()
    }

    /// Applies a callee in a context of its own, whose base clock is the one that it runs on.
    fn apart(&mut self, callee: &Callee, arguments: Vec<NodeId>, layers: &mut Layers) -> (Vec<Step>, Vec<NodeId>) {
        self.within(self.context.activity, self.context.parent, |this| this.apply(callee, arguments, layers))
    }

    fn apply(&mut self, callee: &Callee, arguments: Vec<NodeId>, layers: &mut Layers) -> Vec<NodeId> {
        let (inputs, outputs) = (self.operator.types(callee.inputs), self.operator.types(callee.outputs));
        let operands = layers.operands.pop().unwrap_or_default();
        match &callee.kind {
            CalleeKind::Operator { id, .. } => self.instance(*id, callee, arguments, layers),
            CalleeKind::Unary(op) => vec![self.unary(*op, arguments[0], inputs[0], outputs[0], callee.place)],
            CalleeKind::Make | CalleeKind::Infix(InfixOp::Concat) => vec![self.gather(arguments, inputs, outputs[0])],
            &CalleeKind::Construct(position) => vec![self.construct(outputs[0], position, arguments)],
            CalleeKind::Infix(op) => {
                vec![self.infix(*op, [arguments[0], arguments[1]], inputs[0], ClockId::BASE, callee.place)]
            }
            CalleeKind::Flatten => {
                let (whole, mut used) = (self.share(arguments[0]), 0);
                outputs.iter().map(|&ty| self.part(whole, reserve(&mut used, value::width(ty)), ty)).collect()
            }
            CalleeKind::Iterate(iteration) => self.iterate(iteration, arguments, &operands, layers),
            CalleeKind::ActivateOnClock { operator, .. } => self.activate(operator, operands[0], arguments, layers),
            CalleeKind::Activate { operator, holds, .. } => {
                let results = self.activate(operator, operands[0], arguments, layers);
                let complete = |((result, &default), &ty)| {
                    let flow = self.flow(FALSE);
                    let current = self.node(Node::Flow(flow));
                    let mut idle = default;
                    if *holds {
                        let before = self.previous(current, ty, ClockId::BASE);
                        idle = self.at_first(default, before, ClockId::BASE);
                    }
                    self.routine.flows[flow.0 as usize] = self.choose(operands[0], result, idle);
                    current
                };
                results.into_iter().zip(&operands[1..]).zip(outputs).map(complete).collect()
            }
            CalleeKind::Restart { operator, .. } => self.restart(operator, operands[0], arguments, layers),
        }
    }

    fn instance(&mut self, id: OperatorId, callee: &Callee, arguments: Vec<NodeId>, layers: &Layers) -> Vec<NodeId> {
        let (operator, routine) = (&self.shared.program[id], &self.shared.routines[id.index()]);
        let (needed, used) = (routine.size, &mut self.routine.size);
        let at = *used;
        reserve(&mut used.flows, needed.flows);
        reserve(&mut used.memory, needed.memory);
        reserve(&mut used.scratch, needed.scratch);
        used.instances = used.instances.saturating_add(needed.instances);

        let call = CallId(self.routine.calls.len() as u32);
        if !routine.body.is_empty() {
            self.context.steps.push(Step::Call(call));
        }
        let label = layers.instance.map_or(operator.name().into(), |it| format!("{}#{it}", operator.name()).into());
        let (gates, place) = (layers.gates.clone(), callee.place);
        self.routine.calls.push(Call { id: call, operator: id, arguments, at, gates, label, place });
        operator.outputs.iter().map(|output| self.node(Node::Result { call, output: FlowId(output.0) })).collect()
    }

    /// The calls of one operator keep their instance names if these tell them apart, and are numbered otherwise.
    pub fn label_calls(&mut self) {
        let program = self.shared.program;
        let mut by_name: FxHashMap<&str, Vec<&mut Call>> = FxHashMap::default();
        for call in &mut self.routine.calls {
            by_name.entry(program[call.operator].name()).or_default().push(call);
        }
        for (name, mut calls) in by_name {
            let mut labels: Vec<_> = calls.iter().map(|call| call.label).filter(|label| *label != name).collect();
            labels.sort();
            labels.dedup();
            if labels.len() < calls.len() && calls.len() > 1 {
                calls.iter_mut().zip(1..).for_each(|(call, number)| call.label = format!("{name}#{number}").into());
            }
        }
    }

    fn activate(&mut self, callee: &Callee, runs: NodeId, arguments: Vec<NodeId>, layers: &mut Layers) -> Vec<NodeId> {
        layers.gates.push(Gate::When(runs));
        let (steps, results) = self.apart(callee, arguments, layers);
        self.steps_when(runs, steps);
        results
    }

    fn restart(&mut self, callee: &Callee, condition: NodeId, inputs: Vec<NodeId>, layers: &mut Layers) -> Vec<NodeId> {
        let start = self.routine.size.memory as u32;
        let (steps, results) = self.apart(callee, inputs, layers);
        let restart = self.node(Node::Restart { condition, start, end: self.routine.size.memory as u32 });
        let first = self.flow(restart);
        let restarted = self.node(Node::Flow(first));
        self.context.steps.push(Step::Evaluate(restarted));
        self.context.steps.extend(steps);
        let after = |value| {
            let node = self.node(Node::After { first, value });
            self.share(node)
        };
        results.into_iter().map(after).collect()
    }

    fn iterate(
        &mut self,
        iteration: &typed::Iteration,
        arguments: Vec<NodeId>,
        operands: &[NodeId],
        layers: &mut Layers,
    ) -> Vec<NodeId> {
        let (kind, size, folded) = (iteration.kind, iteration.size.get(), iteration.accumulators);
        let arguments: Vec<_> = arguments.into_iter().map(|argument| self.share(argument)).collect();
        let outer = arguments.iter().chain(operands).chain(layers.operands.iter().flatten()).copied().collect();
        let input_types = self.operator.types(iteration.operator.inputs);
        let output_types = &self.operator.types(iteration.operator.outputs)[usize::from(kind.is_partial())..];

        // The id is taken first, for the gates of the calls inside.
        let id = IterationId(self.routine.iterations.len() as u32);
        let run = self.node(Node::Iterate(id));
        let done = self.flow(run);
        self.routine.iterations.push(Iteration::empty(size, done, outer));
        layers.gates.push(Gate::Iteration(id));
        let parameters: Vec<_> = input_types.iter().map(|_| self.flow(FALSE)).collect();
        let mut nexts = self.iteration_body(id, &iteration.operator, &parameters, layers).into_iter();

        let mut results = Vec::new();
        let mut result = |this: &mut Self| {
            let flow = this.flow(FALSE);
            let value = this.node(Node::Flow(flow));
            results.push(this.node(Node::After { first: done, value }));
            flow
        };
        let partial = if kind.is_partial() { nexts.next() } else { None }.map(|goes_on| {
            let count = result(self);
            let went_on = if kind.maps() && kind.folds() { result(self) } else { self.flow(FALSE) };
            Partial { starts: operands[0], goes_on: self.node(Node::Flow(goes_on)), count, went_on }
        });
        let indexed = usize::from(kind.has_index());
        let (mut accumulators, mut outputs) = (Vec::new(), Vec::new());
        for (at, (next, &ty)) in nexts.zip(output_types).enumerate() {
            let (form, whole) = (Form::of(ty), result(self));
            if at < folded {
                let (initial, current, scratch) =
                    (arguments[at], parameters[indexed + at], self.scratch(3 * form.words()));
                accumulators.push(Accumulator { initial, current, next, last: whole, form, scratch });
            } else {
                let (element, scratch) = (self.node(Node::Flow(next)), self.scratch(form.words().saturating_mul(size)));
                let default = operands.get(1 + at - folded).copied();
                outputs.push(Mapped { element, array: whole, form, scratch, default });
            }
        }
        let element = |at: usize| Element {
            array: arguments[at],
            current: parameters[indexed + at],
            form: Form::of(input_types[indexed + at]),
        };
        let built = &mut self.routine.iterations[id.0 as usize];
        built.index = kind.has_index().then(|| (parameters[0], Number::of(input_types[0]).unwrap_or(Number::WORD)));
        built.inputs = (folded..arguments.len()).map(element).collect();
        (built.accumulators, built.outputs, built.partial) = (accumulators, outputs, partial);
        if !built.steps.is_empty() {
            self.context.steps.push(Step::Iterate(id));
        }
        results
    }

    /// Builds what one iteration does, and gives the flows of its results.
    fn iteration_body(
        &mut self,
        id: IterationId,
        callee: &Callee,
        parameters: &[FlowId],
        layers: &mut Layers,
    ) -> Vec<FlowId> {
        let (first_flow, before) = (self.routine.flows.len(), self.routine.size);
        let arguments = parameters.iter().map(|&parameter| self.node(Node::Flow(parameter))).collect();
        let (steps, results) = self.apart(callee, arguments, layers);
        let results = results.into_iter().map(|result| self.flow(result)).collect();

        let (used, iteration) = (&mut self.routine.size, &mut self.routine.iterations[id.0 as usize]);
        iteration.steps = steps;
        iteration.own_flows = first_flow..self.routine.flows.len();
        iteration.callee_flows = before.flows..used.flows;
        iteration.stride = used.memory - before.memory;
        used.memory = before.memory.saturating_add(iteration.stride.saturating_mul(iteration.size));
        let each = (used.instances - before.instances).max(1);
        used.instances = before.instances.saturating_add(each.saturating_mul(iteration.size as u64));
        results
    }
}

impl Iteration {
    fn empty(size: usize, done: FlowId, operands: Vec<NodeId>) -> Self {
        Self {
            size,
            done,
            operands,
            index: None,
            accumulators: Vec::new(),
            inputs: Vec::new(),
            outputs: Vec::new(),
            partial: None,
            steps: Vec::new(),
            own_flows: 0..0,
            callee_flows: 0..0,
            stride: 0,
        }
    }
}
