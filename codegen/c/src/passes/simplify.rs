//! One walk, in order, that propagates copies and constants, drops the branches that cannot run, shares common
//! subexpressions and lifts out of a loop what does not change in it. [`super::peephole`] has the rules for one
//! operation.

use rustc_hash::FxHashMap;
use syncline_check::typed::{Type, Value};
use syncline_model::Place;

use super::operations::{Occurrence, OperationId, Operations};
use crate::arena::{Arena, BodyMap};
use crate::callees::{Callees, Known};
use crate::dataflow::{Call, Choice, ClockId, Equation, Kind, Label, Loop, Node, Op, Unary, VarId};
use crate::value::{ordinal, zero};

/// How far up a clock to look for a test that decides another, and how many equal operations to try for sharing.
const SEARCH_LIMIT: usize = 8;

pub fn run(callees: &Callees, node: &mut Node, optimise: bool) {
    let body = std::mem::take(&mut node.body);
    let mut simplifier = Simplifier {
        callees,
        optimise,
        facts: node.vars.table(Fact::default()),
        bounds: FxHashMap::default(),
        operations: Operations::with_capacity(body.len()),
        node,
        levels: vec![Level::new(0, None, body.len())],
        loops_seen: 0,
        place: Place::Nowhere,
    };
    simplifier.node.inputs.clone().into_iter().for_each(|input| simplifier.keep(input));
    simplifier.body(body);
    let outputs = simplifier.node.outputs.clone().into_iter().map(|output| simplifier.operand(output)).collect();
    simplifier.node.outputs = outputs;
    simplifier.node.body = simplifier.levels.swap_remove(0).body;
}

#[derive(Clone, Copy, Default)]
struct Fact {
    /// What stands for it now. `None` until its equation is reached, and if that can never run.
    replacement: Option<VarId>,
    operation: Option<OperationId>,
    /// How many loops are around its definition.
    depth: u32,
}

/// The body of the node, or of a loop that is open.
struct Level {
    id: u32,
    body: Vec<Equation>,
    /// The clock of the loop in the level around it.
    clock: Option<ClockId>,
    /// What each clock has become; `None` if it never ticks.
    clocks: BodyMap<ClockId, Option<ClockId>>,
}

impl Level {
    fn new(id: u32, clock: Option<ClockId>, size: usize) -> Self {
        Self { id, body: Vec::with_capacity(size), clock, clocks: BodyMap::new(clock.is_none()) }
    }
}

pub(super) enum Resolved {
    Always(u32),
    /// With `true` if the branches of a test have changed places.
    Open(Choice, bool),
}

pub(super) struct Simplifier<'a> {
    pub callees: &'a Callees<'a>,
    pub optimise: bool,
    pub node: &'a mut Node,
    facts: Arena<VarId, Fact>,
    /// For the index of each loop, the number of iterations.
    bounds: FxHashMap<VarId, u32>,
    operations: Operations,
    levels: Vec<Level>,
    loops_seen: u32,
    place: Place,
}

impl Simplifier<'_> {
    pub fn type_of(&self, var: VarId) -> Type {
        self.node.vars[var].ty
    }

    pub fn operation(&self, var: VarId) -> Option<&Op> {
        self.facts[var].operation.map(|id| self.operations.op(id))
    }

    pub fn value(&self, var: VarId) -> Option<&Value> {
        match self.operation(var)? {
            Op::Const(literal) => Some(literal.value()),
            _ => None,
        }
    }

    pub fn loop_bound(&self, var: VarId) -> Option<u32> {
        self.bounds.get(&var).copied()
    }

    fn depth(&self) -> u32 {
        self.levels.len() as u32 - 1
    }

    fn keep(&mut self, var: VarId) {
        self.facts[var] = Fact { replacement: Some(var), depth: self.depth(), ..Fact::default() };
    }

    fn operand(&mut self, var: VarId) -> VarId {
        self.facts[var].replacement.unwrap_or_else(|| self.constant(self.type_of(var), zero(self.type_of(var))))
    }

    pub fn constant(&mut self, ty: Type, value: Value) -> VarId {
        self.compute(ClockId::BASE, ty, Op::Const(value.into()))
    }

    /// A variable that holds `op`, whose operands are already simplified.
    pub fn compute(&mut self, clock: ClockId, ty: Type, op: Op) -> VarId {
        let var = self.node.var(ty, Label::None);
        self.facts.add(Fact::default());
        self.define(var, clock, op);
        self.operand(var)
    }

    fn replace(&mut self, var: VarId, by: VarId) {
        self.facts[var].replacement = Some(by);
        self.node.vars[by].label = self.node.vars[by].label.or(self.node.vars[var].label);
    }

    fn define(&mut self, var: VarId, clock: ClockId, op: Op) {
        let op = match self.rewrite(clock, self.type_of(var), op) {
            Op::Copy(source) => return self.replace(var, source),
            op => op,
        };
        let is_constant = matches!(op, Op::Const(_) | Op::Global(_));
        let (depth, clock) = match op {
            _ if is_constant => (0, ClockId::BASE),
            Op::Read(_) => (self.depth(), clock),
            _ => {
                let mut needed = 0;
                op.for_each_operand(|operand| needed = needed.max(self.facts[*operand].depth));
                self.lifted(needed, clock)
            }
        };
        let level = self.levels[depth as usize].id;
        // The body gets the clone, so that what its equations hold on the heap lies in their order.
        let kind = Kind::Define(var, op.clone());
        let operation = self.operations.intern(op, self.node.vars[var].ty);
        let occurrences = self.operations.occurrences(operation);
        let is_in_sight = |other: &&Occurrence| other.level == level && self.node.clocks.contains(other.clock, clock);
        let earlier = occurrences.iter().rev().take(SEARCH_LIMIT).chain(occurrences.first()).find(is_in_sight);
        if let Some(earlier) = earlier.map(|earlier| earlier.var).filter(|_| self.optimise || is_constant) {
            return self.replace(var, earlier);
        }
        occurrences.push(Occurrence { level, clock, var });
        self.facts[var] = Fact { replacement: Some(var), operation: Some(operation), depth };
        self.levels[depth as usize].body.push(Equation { clock, kind, place: self.place });
    }

    /// Where to compute something whose operands are defined at depth `needed`: outside each loop that runs it in
    /// all iterations with the same result.
    fn lifted(&self, needed: u32, mut clock: ClockId) -> (u32, ClockId) {
        let mut depth = self.depth();
        while self.optimise && depth > needed && clock == ClockId::BASE {
            clock = self.levels[depth as usize].clock.unwrap_or(ClockId::BASE);
            depth -= 1;
        }
        (depth, clock)
    }

    /// What is known of a choice that is made on `clock`.
    pub fn resolve(&self, clock: ClockId, mut choice: Choice) -> Resolved {
        let mut is_flipped = false;
        if let Some(&Op::Unary(Unary::Not, opposite)) = self.operation(choice.selector) {
            (choice.selector, is_flipped) = (opposite, true);
        }
        let by_value = self.value(choice.selector).and_then(ordinal).map(|value| choice.branch_of(value));
        let mut passed = self.node.clocks.conditions(clock).take(SEARCH_LIMIT);
        match by_value.or_else(|| passed.find(|test| *test.0 == choice).map(|test| test.1)) {
            Some(branch) => Resolved::Always(branch ^ u32::from(is_flipped)),
            None if choice.branches == 1 => Resolved::Always(0),
            None => Resolved::Open(choice, is_flipped),
        }
    }

    fn clock(&mut self, clock: ClockId) -> Option<ClockId> {
        let Some((switch, branch)) = self.node.clocks.split(clock) else { return Some(ClockId::BASE) };
        let depth = self.depth() as usize;
        if let Some(&known) = self.levels[depth].clocks.get(clock) {
            return known;
        }
        let result = self.clock(self.node.clocks.clock_of(switch)).and_then(|parent| {
            let mut choice = self.node.clocks.choice(switch).clone();
            choice.selector = self.operand(choice.selector);
            match self.resolve(parent, choice) {
                Resolved::Always(taken) => (taken == branch).then_some(parent),
                Resolved::Open(choice, is_flipped) => {
                    Some(self.node.clocks.on(parent, &choice, branch ^ u32::from(is_flipped)))
                }
            }
        });
        self.levels[depth].clocks.insert(clock, result);
        result
    }

    fn body(&mut self, body: Vec<Equation>) {
        for Equation { clock, mut kind, place } in body {
            let Some(clock) = self.clock(clock) else { continue };
            self.place = place;
            let (mut depth, mut placed) = (self.depth(), clock);
            match &mut kind {
                Kind::Define(var, op) => {
                    op.for_each_operand_mut(|operand| *operand = self.operand(*operand));
                    let op = std::mem::replace(op, Op::Copy(*var));
                    self.define(*var, clock, op);
                    continue;
                }
                Kind::Call(call) => {
                    call.arguments.iter_mut().flatten().for_each(|argument| *argument = self.operand(*argument));
                    if call.instance.is_none() && !self.callees.get(call.callee).has_effects {
                        let needed = call.arguments.iter().flatten().map(|&argument| self.facts[argument].depth).max();
                        (depth, placed) = self.lifted(needed.unwrap_or(0), clock);
                    }
                    for position in 0..call.results.len() {
                        self.call_result(call, position, depth);
                    }
                }
                Kind::Loop(iteration) => self.iteration(iteration, clock),
                Kind::Update(_, var) | Kind::Assert { condition: var, .. } => *var = self.operand(*var),
                Kind::Reset { .. } => {}
            }
            self.levels[depth as usize].body.push(Equation { clock: placed, kind, place });
        }
    }

    /// An output that is a constant, or one of the inputs, is known without the call.
    fn call_result(&mut self, call: &Call, position: usize, depth: u32) {
        let result = call.results[position];
        self.facts[result] = Fact { replacement: Some(result), depth, ..Fact::default() };
        let Some(summary) = Some(self.callees.get(call.callee)).filter(|_| self.optimise) else { return };
        let known = match summary.known_outputs.get(position) {
            Some(Some(Known::Constant(literal))) => {
                Some(self.compute(ClockId::BASE, self.type_of(result), Op::Const(literal.clone())))
            }
            Some(Some(Known::Input(input))) => call.arguments[*input],
            _ => None,
        };
        known.into_iter().for_each(|known| self.replace(result, known));
    }

    fn iteration(&mut self, iteration: &mut Loop, clock: ClockId) {
        for carried in &mut iteration.carried {
            carried.initial = self.operand(carried.initial);
            self.keep(carried.result);
        }
        for collected in &mut iteration.collected {
            collected.default = collected.default.map(|default| self.operand(default));
            self.keep(collected.result);
        }
        iteration.iterations.into_iter().for_each(|iterations| self.keep(iterations));

        self.loops_seen += 1;
        self.levels.push(Level::new(self.loops_seen, Some(clock), iteration.body.len()));
        self.keep(iteration.index);
        self.bounds.insert(iteration.index, iteration.count);
        iteration.carried.iter().for_each(|carried| self.keep(carried.current));
        self.body(std::mem::take(&mut iteration.body));
        iteration.carried.iter_mut().for_each(|carried| carried.next = self.operand(carried.next));
        iteration.collected.iter_mut().for_each(|collected| collected.element = self.operand(collected.element));
        iteration.body = self.levels.pop().map(|level| level.body).unwrap_or_default();
    }
}
