//! Calls: the clock profile of the callee, at the clock that the arguments set.

use syncline_model::Place;

use super::Analysis;
use super::report::Rule;
use super::terms::Term;
use crate::flow::signature::{ClockProfile, PortClock, Signature};
use crate::flow::tree;
use crate::typed::{Callee, CalleeKind, ExprId, ExprKind, OperatorId, Sampling, Target, VariableId};

/// One application of a callee.
struct Call<'a> {
    id: ExprId,
    /// The clock on which it runs.
    clock: Term,
    /// Each component of the arguments, with the innermost expression that is no list.
    arguments: Vec<(usize, ExprId)>,
    targets: Option<&'a [Target]>,
}

impl Analysis<'_> {
    pub(super) fn call(&mut self, id: ExprId, callee: &Callee, arguments: &[ExprId], targets: Option<&[Target]>) {
        let mut call = Call { id, clock: self.terms.unknown(), arguments: Vec::new(), targets };
        self.calls[id.index()] = call.clock;
        for &argument in arguments {
            self.expression(argument);
            self.spread_argument(argument, &mut call);
        }
        callee.layers().flat_map(Callee::operands).for_each(|operand| self.expression(operand));

        // `restart` alone leaves the profile of its operator as it is.
        let core = callee.layers().find(|layer| !matches!(layer.kind, CalleeKind::Restart { .. })).unwrap_or(callee);
        let fits = self.wraps_only_flat_operators(core)
            && match core.kind {
                CalleeKind::Operator { id, .. } => match &Signature::of(id, self.words.program).clocks {
                    ClockProfile::Unknown => false,
                    ClockProfile::Flat => self.flat_call(&call, call.clock),
                    ClockProfile::Ports(ports) => self.clocked_call(&call, id, ports),
                },
                CalleeKind::ActivateOnClock { sampling, .. } => {
                    let (faster, slower) = self.sample(sampling, core.place);
                    self.expect((faster, Place::Nowhere), (call.clock, core.place), Rule::Sampled(sampling.variable))
                        && self.flat_call(&call, slower)
                }
                _ => self.flat_call(&call, call.clock),
            }
            && (callee.layers().flat_map(Callee::operands))
                .all(|operand| self.all_on((call.clock, Place::Nowhere), operand, Rule::Parameter));
        if !fits {
            self.operator[id]
                .components
                .range()
                .for_each(|component| self.components[component] = self.terms.unknown());
        }
    }

    fn spread_argument(&mut self, argument: ExprId, call: &mut Call) {
        let expr = &self.operator[argument];
        match &expr.kind {
            ExprKind::List(items) => items.iter().for_each(|&item| self.spread_argument(item, call)),
            // `N(() when h)` is how an operator without inputs is given a clock.
            ExprKind::When { .. } if expr.components.count == 0 => {
                self.expect((call.clock, Place::Nowhere), (self.calls[argument.index()], expr.place), Rule::Arguments);
            }
            _ => call.arguments.extend(tree::components(self.operator, &[argument]).map(|at| (at, argument))),
        }
    }

    fn wraps_only_flat_operators(&mut self, callee: &Callee) -> bool {
        let is_sampled = |layer: &&Callee| match layer.kind {
            CalleeKind::Operator { id, .. } => !Signature::of(id, self.words.program).clocks.sampled_ports().is_empty(),
            CalleeKind::ActivateOnClock { .. } => true,
            _ => false,
        };
        let sampled = callee.layers().skip(1).find(is_sampled);
        sampled.inspect(|sampled| self.not_flat(callee, sampled)).is_none()
    }

    fn flat_call(&mut self, call: &Call, results: Term) -> bool {
        self.components[self.operator[call.id].components.range()].fill(results);
        let mut witness = Place::Nowhere;
        call.arguments.iter().all(|&(component, argument)| {
            let (place, was_known) = (self.operator[argument].place, self.terms.is_known(call.clock));
            let fits = self.expect((call.clock, witness), (self.components[component], place), Rule::Arguments);
            if !was_known {
                witness = place;
            }
            fits
        })
    }

    fn clocked_call(&mut self, call: &Call, callee: OperatorId, ports: &[PortClock]) -> bool {
        let inputs = call.arguments.len();
        let mut carriers = vec![None; ports.len()];
        for (input, &(_, argument)) in call.arguments.iter().enumerate().filter(|(input, _)| ports[*input].is_clock) {
            let place = self.operator[argument].place;
            carriers[input] = match self.operator[argument].kind {
                ExprKind::Variable(variable) => self.carrier(variable, place),
                _ => {
                    self.clock_without_name(callee, input, place);
                    None
                }
            };
            if carriers[input].is_none() {
                return false;
            }
        }
        // The inputs on the base clock come first, since they set the clock of the call.
        let (plain, sampled): (Vec<usize>, Vec<usize>) = (0..inputs).partition(|&input| ports[input].when.is_none());
        for input in plain.into_iter().chain(sampled) {
            let (component, argument) = call.arguments[input];
            let expected = (self.port_clock(call, ports[input], &carriers), Place::Nowhere);
            if !self.expect(
                expected,
                (self.components[component], self.operator[argument].place),
                Rule::Input(callee, input),
            ) {
                return false;
            }
        }
        for (output, component) in self.operator[call.id].components.range().enumerate() {
            let port = ports[inputs + output];
            let is_dropped = call.targets.is_some_and(|targets| targets[output].variable.is_none());
            if let Some((carrier, _)) = port.when.filter(|&(carrier, _)| carrier >= inputs && !is_dropped) {
                carriers[carrier] = self.returned_clock(call, callee, carrier);
                if carriers[carrier].is_none() {
                    return false;
                }
            }
            self.components[component] = self.port_clock(call, port, &carriers);
        }
        true
    }

    /// The variable that takes the output at position `port`, which samples another.
    fn returned_clock(&mut self, call: &Call, callee: OperatorId, port: usize) -> Option<VariableId> {
        match call.targets.map(|targets| targets[port - call.arguments.len()]) {
            Some(Target { variable: Some(variable), place }) => self.carrier(variable, place),
            _ => {
                self.clock_without_name(callee, port, self.operator[call.id].place);
                None
            }
        }
    }

    /// An output that is dropped together with its clock counts as being on the clock of the call.
    fn port_clock(&mut self, call: &Call, port: PortClock, carriers: &[Option<VariableId>]) -> Term {
        match port.when.and_then(|(carrier, test)| Some(Sampling { variable: carriers[carrier]?, test })) {
            Some(sampling) => self.terms.sampled(sampling),
            None => call.clock,
        }
    }
}
