//! Replaces a call with the equations of its callee, on the call's clock and in its instance's domain.

use rustc_hash::FxHashMap;
use syncline_check::typed::{Type, kcg_pragmas};
use syncline_model::Place;

use crate::arena::{Arena, Id};
use crate::callees::Callees;
use crate::dataflow::{
    Call, Choice, ClockId, Domain, DomainId, Equation, Kind, Label, Late, Memory, MemoryId, Node, Op, VarId,
};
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
pub fn by_cost(callees: &Callees, node: &mut Node) -> bool {
    let mut is_constant = node.vars.table(false);
    for equation in &node.body {
        if let Kind::Define(var, Op::Const(_)) = equation.kind {
            is_constant[var] = true;
        }
    }
    let is_chosen = |_: usize, call: &Call, in_loop: bool| {
        let has_constant = call.arguments.iter().flatten().any(|&var| is_constant.get(var) == Some(&true));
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
        let types = ports.iter().map(|&port: &syncline_check::typed::VariableId| operator[port].ty);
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
    let (vars, memories, domains) = (callee.vars.table(None), callee.memories.table(None), callee.domains.table(None));
    let mut copier = Copier { node, callee, vars, memories, domains, in_loop };
    copier.domains[DomainId::ROOT] =
        Some(call.instance.map_or(DomainId::ROOT, |memory| copier.node.memories[memory].domain));
    callee.inputs.iter().zip(&call.arguments).for_each(|(&input, &argument)| copier.vars[input] = argument);
    into.extend(copier.body(&callee.body, clock));
    for (&result, &output) in call.results.iter().zip(&callee.outputs) {
        into.push(Equation { clock, kind: Kind::Define(result, Op::Copy(copier.var(output))), place });
    }
}

/// Gives the caller its own copy of all that the callee's equations mention.
struct Copier<'a> {
    node: &'a mut Node,
    callee: &'a Node,
    vars: Arena<VarId, Option<VarId>>,
    memories: Arena<MemoryId, Option<MemoryId>>,
    domains: Arena<DomainId, Option<DomainId>>,
    in_loop: bool,
}

impl Copier<'_> {
    fn var(&mut self, var: VarId) -> VarId {
        let original = self.callee.vars[var];
        *self.vars[var].get_or_insert_with(|| self.node.var(original.ty, Label::weakened(original.label)))
    }

    fn memory(&mut self, memory: MemoryId) -> MemoryId {
        let original = &self.callee.memories[memory];
        let domain = self.domain(original.domain);
        *self.memories[memory].get_or_insert_with(|| self.node.memories.add(Memory { domain, ..original.clone() }))
    }

    fn domain(&mut self, domain: DomainId) -> DomainId {
        self.domains[domain].unwrap_or_else(|| {
            let original = self.callee.domains[domain];
            let parent = original.parent.map(|parent| self.domain(parent));
            // The iterations of a loop are in different states at once.
            let copy = self.node.domains.add(Domain {
                parent,
                is_overlaid: original.is_overlaid && !self.in_loop,
                ..original
            });
            *self.domains[domain].insert(copy)
        })
    }

    fn clock(&mut self, clock: ClockId, known: &mut FxHashMap<usize, ClockId>, base: ClockId) -> ClockId {
        let Some((switch, branch)) = self.callee.clocks.split(clock) else { return base };
        if let Some(&copy) = known.get(&clock.index()) {
            return copy;
        }
        let parent = self.clock(self.callee.clocks.clock_of(switch), known, base);
        let choice = self.callee.clocks.choice(switch);
        let choice = Choice { selector: self.var(choice.selector), ..choice.clone() };
        let copy = self.node.clocks.on(parent, &choice, branch);
        known.insert(clock.index(), copy);
        copy
    }

    fn body(&mut self, body: &[Equation], base: ClockId) -> Vec<Equation> {
        let mut clocks = FxHashMap::default();
        let copies = body.iter().map(|equation| Equation {
            clock: self.clock(equation.clock, &mut clocks, base),
            kind: self.kind(equation.kind.clone()),
            place: equation.place,
        });
        copies.collect()
    }

    fn kind(&mut self, mut kind: Kind) -> Kind {
        match &mut kind {
            Kind::Define(var, op) => {
                *var = self.var(*var);
                op.for_each_operand_mut(|operand| *operand = self.var(*operand));
                if let Op::Read(memory) = op {
                    *memory = self.memory(*memory);
                }
            }
            Kind::Call(call) => {
                call.instance = call.instance.map(|memory| self.memory(memory));
                call.arguments.iter_mut().flatten().chain(&mut call.results).for_each(|var| *var = self.var(*var));
            }
            Kind::Loop(iteration) => {
                iteration.body = self.body(&iteration.body, ClockId::BASE);
                let mut vars = vec![&mut iteration.index];
                vars.extend(&mut iteration.iterations);
                for carried in &mut iteration.carried {
                    vars.extend([&mut carried.initial, &mut carried.current, &mut carried.next, &mut carried.result]);
                }
                for collected in &mut iteration.collected {
                    vars.extend(
                        [&mut collected.element, &mut collected.result].into_iter().chain(&mut collected.default),
                    );
                }
                vars.into_iter().for_each(|var| *var = self.var(*var));
            }
            Kind::Update(memory, next) => (*memory, *next) = (self.memory(*memory), self.var(*next)),
            Kind::Reset { domain, late } => {
                *domain = self.domain(*domain);
                *late = late.map(|late| Late { after: self.domain(late.after), owner: self.domain(late.owner) });
            }
            Kind::Assert { condition, .. } => *condition = self.var(*condition),
        }
        kind
    }
}
