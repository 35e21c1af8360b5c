//! Replaces a call with the equations of its callee, on the call's clock and in its instance's domain.

use syncline_check::typed::{Type, VariableId, kcg_pragmas};
use syncline_model::Place;

use super::constants::Constants;
use super::copier::Copier;
use crate::callees::Callees;
use crate::dataflow::{Call, ClockId, DomainId, Equation, Kind, Node, Op};
use crate::value::is_aggregate;

/// The greatest cost of a callee that is inlined anywhere, for a call would cost as much.
const TINY: u32 = 6;
/// Where a constant argument, or the loop around the call, is likely to pay for the copy.
const SMALL: u32 = 24;
/// Where no copy is made, and arrays or structures would otherwise be copied across the call.
const SOLE_CALL: u32 = 400;
/// Where the model asks for it, or a fold would otherwise copy its accumulator in each iteration.
const LARGE: u32 = 4000;

/// Inlines the calls that are worth it. Returns whether there were any.
pub fn by_cost(callees: &Callees, node: &mut Node, constants: &Constants) -> bool {
    let is_chosen = |_: usize, call: &Call, in_loop: bool| {
        let has_constant = call.arguments.iter().flatten().any(|&var| constants.holds(var));
        is_worth_it(callees, call, in_loop, has_constant)
    };
    Inliner { callees, is_chosen: &is_chosen, changed: false }.run(node)
}

/// Inlines the calls among the marked equations. Returns whether there were any.
pub fn chosen(callees: &Callees, node: &mut Node, marks: &[bool]) -> bool {
    Inliner { callees, is_chosen: &|position, _, in_loop| !in_loop && marks[position], changed: false }.run(node)
}

fn is_worth_it(callees: &Callees, call: &Call, in_loop: bool, has_constant: bool) -> bool {
    let operator = &callees.program[call.callee];
    let aggregates = |ports: &[_]| -> Vec<Type> {
        let types = ports.iter().map(|&port: &VariableId| operator[port].ty);
        types.filter(|&ty| is_aggregate(ty)).collect()
    };
    let (inputs, outputs) = (aggregates(&operator.inputs), aggregates(&operator.outputs));
    let is_sole = callees.is_called_once(call.callee);
    let limit = if kcg_pragmas(&operator.notes).any(|pragma| pragma == "expand")
        || in_loop && outputs.iter().any(|ty| inputs.contains(ty))
    {
        LARGE
    } else if is_sole && (in_loop || !inputs.is_empty() || !outputs.is_empty()) {
        SOLE_CALL
    } else if in_loop || has_constant {
        SMALL
    } else {
        TINY
    };
    callees.get(call.callee).cost <= limit
}

struct Inliner<'a> {
    callees: &'a Callees<'a>,
    /// Takes the position of a call in its body, and whether that is the body of a loop.
    is_chosen: &'a dyn Fn(usize, &Call, bool) -> bool,
    changed: bool,
}

impl Inliner<'_> {
    fn run(mut self, node: &mut Node) -> bool {
        let body = std::mem::take(&mut node.body);
        node.body = self.body(node, body, false);
        self.changed
    }

    fn body(&mut self, node: &mut Node, body: Vec<Equation>, in_loop: bool) -> Vec<Equation> {
        let may_change = |(position, equation): (usize, &Equation)| match &equation.kind {
            Kind::Call(call) => (self.is_chosen)(position, call, in_loop),
            kind => matches!(kind, Kind::Loop(_)),
        };
        if !body.iter().enumerate().any(may_change) {
            return body;
        }
        let mut result = Vec::with_capacity(body.len());
        for (position, mut equation) in body.into_iter().enumerate() {
            match &mut equation.kind {
                Kind::Call(call) if (self.is_chosen)(position, call, in_loop) => {
                    if let Some(callee) = &self.callees.get(call.callee).node {
                        self.changed = true;
                        splice(node, callee, call, (equation.clock, equation.place), in_loop, &mut result);
                        continue;
                    }
                }
                Kind::Loop(iteration) => iteration.body = self.body(node, std::mem::take(&mut iteration.body), true),
                _ => {}
            }
            result.push(equation);
        }
        result
    }
}

fn splice(
    node: &mut Node,
    callee: &Node,
    call: &Call,
    (clock, place): (ClockId, Place),
    in_loop: bool,
    into: &mut Vec<Equation>,
) {
    let domain = call.instance.map_or(DomainId::ROOT, |memory| node.memories[memory].domain);
    let mut copier = Copier::new(node, callee, domain, in_loop);
    copier
        .vars
        .extend(callee.inputs.iter().zip(&call.arguments).filter_map(|(&input, &argument)| Some((input, argument?))));
    into.extend(copier.body(&callee.body, clock));
    for (&result, &output) in call.results.iter().zip(&callee.outputs) {
        into.push(Equation { clock, kind: Kind::Define(result, Op::Copy(copier.var(output))), place });
    }
}
