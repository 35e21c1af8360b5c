//! Writes equations, from single operations up to delays and loops.

use rustc_hash::FxHashMap;
use syncline_check::typed::{Type, Value};
use syncline_model::{Name, Place};

use crate::arena::Arena;
use crate::dataflow::{
    Arms, Binary, Carried, Choice, ClockId, Collected, Content, Domain, DomainId, Equation, Kind, Label, Loop, Memory,
    MemoryId, Node, Op, Select, Step, Unary, VarId, With,
};
use crate::value::{Literal, array_of, is_aggregate, part_count, part_type, zero};

/// When an equation runs, and what resets its memory.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Site {
    pub clock: ClockId,
    pub domain: DomainId,
}

impl Site {
    pub fn on(self, clock: ClockId) -> Self {
        Self { clock, ..self }
    }

    pub fn within(self, domain: DomainId) -> Self {
        Self { domain, ..self }
    }
}

pub struct Builder {
    /// Its body is that of the innermost open loop.
    pub node: Node,
    /// Where the next equations come from.
    pub place: Place,
    shared: Shared,
}

/// What the equations of one body have in common.
#[derive(Default)]
struct Shared {
    first_flags: FxHashMap<Site, VarId>,
    constants: FxHashMap<(Literal, Type), VarId>,
}

/// What the end of a loop brings back.
pub struct OpenLoop {
    pub index: VarId,
    count: u32,
    outer_body: Vec<Equation>,
    outer_shared: Shared,
}

impl Builder {
    /// With room for `size` equations, since a large body that grows is copied again and again.
    pub fn new(place: Place, size: usize) -> Self {
        let mut node = Node { body: Vec::with_capacity(size), vars: Arena::with_capacity(size), ..Node::default() };
        node.domains.add(Domain::default());
        Self { node, place, shared: Shared::default() }
    }

    pub fn type_of(&self, var: VarId) -> Type {
        self.node.vars[var].ty
    }

    pub fn push(&mut self, clock: ClockId, kind: Kind) {
        self.node.body.push(Equation { clock, kind, place: self.place });
    }

    pub fn define(&mut self, clock: ClockId, ty: Type, op: Op) -> VarId {
        let var = self.node.var(ty, Label::None);
        self.push(clock, Kind::Define(var, op));
        var
    }

    pub fn hint(&mut self, var: VarId, name: &str) {
        self.node.vars[var].label = self.node.vars[var].label.or(Label::Hint(name.into()));
    }

    pub fn constant(&mut self, ty: Type, value: Value) -> VarId {
        let key = (Literal::from(value), ty);
        self.shared.constants.get(&key).copied().unwrap_or_else(|| {
            let var = self.define(ClockId::BASE, ty, Op::Const(key.0.clone()));
            *self.shared.constants.entry(key).or_insert(var)
        })
    }

    pub fn truth(&mut self, truth: bool) -> VarId {
        self.constant(Type::BOOL, Value::Bool(truth))
    }

    pub fn integer(&mut self, ty: Type, number: impl Into<i128>) -> VarId {
        self.constant(ty, Value::Integer(number.into()))
    }

    pub fn unary(&mut self, clock: ClockId, op: Unary, operand: VarId) -> VarId {
        self.define(clock, self.type_of(operand), Op::Unary(op, operand))
    }

    pub fn cast(&mut self, clock: ClockId, operand: VarId, ty: Type) -> VarId {
        if self.type_of(operand) == ty { operand } else { self.define(clock, ty, Op::Unary(Unary::Cast, operand)) }
    }

    pub fn binary(&mut self, clock: ClockId, op: Binary, left: VarId, right: VarId) -> VarId {
        let ty = if op.compares() { Type::BOOL } else { self.type_of(left) };
        self.define(clock, ty, Op::Binary(op, left, right))
    }

    pub fn with_number(&mut self, clock: ClockId, op: Binary, left: VarId, right: impl Into<i128>) -> VarId {
        let right = self.integer(self.type_of(left), right);
        self.binary(clock, op, left, right)
    }

    /// `None` where there is no operand.
    pub fn chain(&mut self, clock: ClockId, op: Binary, operands: impl IntoIterator<Item = VarId>) -> Option<VarId> {
        operands.into_iter().reduce(|left, right| self.binary(clock, op, left, right))
    }

    pub fn part(&mut self, clock: ClockId, base: VarId, position: u32) -> VarId {
        self.define(clock, part_type(self.type_of(base), position), Op::Project(base, Step::Part(position)))
    }

    pub fn element(&mut self, clock: ClockId, array: VarId, index: VarId) -> VarId {
        self.define(clock, part_type(self.type_of(array), 0), Op::Project(array, Step::Index(index)))
    }

    /// One branch for each value of a Boolean or an enumeration.
    pub fn choice(&self, selector: VarId) -> Choice {
        match self.type_of(selector).enumerators().len() {
            0 => Choice::test(selector),
            count => Choice { selector, branches: count as u32, labels: None },
        }
    }

    pub fn select(&mut self, clock: ClockId, choice: Choice, arms: impl Into<Arms>, otherwise: Option<VarId>) -> VarId {
        let mut arms = arms.into();
        let Some(any) = arms.first().map(|arm| arm.1).or(otherwise) else { unreachable!("a selection has a value") };
        let ty = self.type_of(any);
        arms.sort_unstable_by_key(|arm| arm.0);
        let mut select = Select { choice, arms, otherwise };
        // `otherwise` is assigned before the test, which is worth it only if that saves many assignments.
        if is_aggregate(ty) || select.choice.branches as usize <= select.arms.len() + 2 {
            select.arms = (0..select.choice.branches).filter_map(|at| Some((at, select.arm(at)?))).collect();
            select.otherwise = None;
        }
        self.define(clock, ty, Op::Select(Box::new(select)))
    }

    pub fn if_then_else(&mut self, clock: ClockId, condition: VarId, then: VarId, otherwise: VarId) -> VarId {
        self.select(clock, Choice::test(condition), [(0, otherwise), (1, then)], None)
    }

    /// Brings a flow from its `clock` up to `base`, with zero where it is absent.
    pub fn or_zero(&mut self, mut var: VarId, mut clock: ClockId, base: ClockId) -> VarId {
        while let Some((switch, branch)) = self.node.clocks.split(clock).filter(|_| clock != base) {
            let absent = self.constant(self.type_of(var), zero(self.type_of(var)));
            clock = self.node.clocks.clock_of(switch);
            var = self.select(clock, self.node.clocks.choice(switch).clone(), vec![(branch, var)], Some(absent));
        }
        var
    }

    /// Brings a flow from its `clock` up to the base clock, with its last value where it is absent. The memory can be
    /// the output itself, and then an absent flow costs nothing.
    pub fn or_held(&mut self, mut var: VarId, mut clock: ClockId) -> VarId {
        let (site, ty) = (Site { clock: ClockId::BASE, domain: DomainId::ROOT }, self.type_of(var));
        let (memory, held) = self.memory(site, ty, zero(ty), None);
        while let Some((switch, branch)) = self.node.clocks.split(clock) {
            clock = self.node.clocks.clock_of(switch);
            var = self.select(clock, self.node.clocks.choice(switch).clone(), vec![(branch, var)], Some(held));
        }
        self.push(site.clock, Kind::Update(memory, var));
        var
    }

    pub fn domain(&mut self, parent: DomainId, name: Option<Name>) -> DomainId {
        self.node.domains.add(Domain { parent: Some(parent), name, ..Domain::default() })
    }

    /// A memory and what it holds. The caller must update it.
    pub fn memory(&mut self, site: Site, ty: Type, initial: Value, name: Option<&str>) -> (MemoryId, VarId) {
        let content = Content::Delay { ty, initial: Some(initial) };
        let memory = self.node.memories.add(Memory { content, domain: site.domain, name: name.map(Name::new) });
        (memory, self.define(site.clock, ty, Op::Read(memory)))
    }

    pub fn pre(&mut self, site: Site, flow: VarId) -> VarId {
        let ty = self.type_of(flow);
        let (memory, previous) = self.memory(site, ty, zero(ty), None);
        self.push(site.clock, Kind::Update(memory, flow));
        previous
    }

    /// `first -> rest`
    pub fn arrow(&mut self, site: Site, first: VarId, rest: VarId) -> VarId {
        let is_first = self.shared.first_flags.get(&site).copied().unwrap_or_else(|| {
            let (memory, is_first) = self.memory(site, Type::BOOL, Value::Bool(true), Some("first"));
            let never_again = self.truth(false);
            self.push(site.clock, Kind::Update(memory, never_again));
            self.shared.first_flags.insert(site, is_first);
            is_first
        });
        self.if_then_else(site.clock, is_first, first, rest)
    }

    /// A flow that starts as `initial`, with the memory that gives its next values.
    pub fn delayed(&mut self, site: Site, initial: VarId, name: Option<&str>) -> (MemoryId, VarId) {
        let ty = self.type_of(initial);
        let (memory, previous) = self.memory(site, ty, zero(ty), name);
        (memory, self.arrow(site, initial, previous))
    }

    /// A delay of more than a cycle is a ring buffer.
    pub fn fby(&mut self, site: Site, flow: VarId, delay: u32, initial: VarId) -> VarId {
        if delay <= 1 {
            let previous = self.pre(site, flow);
            return self.arrow(site, initial, previous);
        }
        let (clock, ring_type) = (site.clock, array_of(self.type_of(flow), delay));
        let filled = self.define(clock, ring_type, Op::Repeat(initial));
        let (ring_memory, ring) = self.delayed(site, filled, Some("ring"));
        let (position_memory, position) = self.memory(site, Type::INT32, Value::Integer(0), Some("ring_position"));
        let with = With { base: ring, steps: vec![Step::Index(position)], value: flow, guard: None };
        let next_ring = self.define(clock, ring_type, Op::With(Box::new(with)));
        self.push(clock, Kind::Update(ring_memory, next_ring));
        let has_room = self.with_number(clock, Binary::Less, position, delay - 1);
        let (following, start) = (self.with_number(clock, Binary::Add, position, 1), self.integer(Type::INT32, 0));
        let next_position = self.if_then_else(clock, has_room, following, start);
        self.push(clock, Kind::Update(position_memory, next_position));
        self.element(clock, ring, position)
    }

    /// `count times event`. The counter rests at zero, which cannot be told from the manual's going below it.
    pub fn times(&mut self, site: Site, count: VarId, event: VarId) -> VarId {
        let clock = site.clock;
        let (memory, remaining) = self.delayed(site, count, Some("times"));
        let is_counting = self.with_number(clock, Binary::Greater, remaining, 0);
        let counts = self.binary(clock, Binary::And, event, is_counting);
        let fewer = self.with_number(clock, Binary::Subtract, remaining, 1);
        let next = self.if_then_else(clock, counts, fewer, remaining);
        self.push(clock, Kind::Update(memory, next));
        let is_last = self.with_number(clock, Binary::Equal, remaining, 1);
        self.binary(clock, Binary::And, event, is_last)
    }

    pub fn open_loop(&mut self, count: u32) -> OpenLoop {
        OpenLoop {
            index: self.node.var(Type::INT32, Label::Hint("i".into())),
            count,
            outer_body: std::mem::take(&mut self.node.body),
            outer_shared: std::mem::take(&mut self.shared),
        }
    }

    /// An accumulator, whose `next` the caller must set.
    pub fn carried(&mut self, initial: VarId, name: &str) -> Carried {
        let ty = self.type_of(initial);
        let current = self.node.var(ty, Label::Hint(name.into()));
        Carried { initial, current, next: current, result: self.node.var(ty, Label::None) }
    }

    pub fn collected(&mut self, open: &OpenLoop, element: VarId, default: Option<VarId>) -> Collected {
        Collected { element, default, result: self.node.var(array_of(self.type_of(element), open.count), Label::None) }
    }

    pub fn close_loop(
        &mut self,
        clock: ClockId,
        open: OpenLoop,
        carried: Vec<Carried>,
        collected: Vec<Collected>,
        iterations: Option<VarId>,
    ) {
        let body = std::mem::replace(&mut self.node.body, open.outer_body);
        self.shared = open.outer_shared;
        let iteration = Loop { count: open.count, index: open.index, body, carried, collected, iterations };
        self.push(clock, Kind::Loop(Box::new(iteration)));
    }

    /// The array whose elements `element` computes from their index.
    pub fn tabulate(&mut self, clock: ClockId, count: u32, element: impl FnOnce(&mut Self, VarId) -> VarId) -> VarId {
        let open = self.open_loop(count);
        let element = element(self, open.index);
        let collected = self.collected(&open, element, None);
        self.close_loop(clock, open, Vec::new(), vec![collected], None);
        collected.result
    }

    /// Compares leaf by leaf, since padding and floats rule out comparing bytes.
    pub fn equal(&mut self, clock: ClockId, left: VarId, right: VarId) -> VarId {
        let ty = self.type_of(left);
        if ty.as_array().is_some() {
            let (start, count) = (self.truth(true), self.node.var(Type::INT32, Label::None));
            let mut same = self.carried(start, "equal");
            let open = self.open_loop(part_count(ty));
            let [left, right] = [left, right].map(|array| self.element(ClockId::BASE, array, open.index));
            same.next = self.equal(ClockId::BASE, left, right);
            self.close_loop(clock, open, vec![same], Vec::new(), Some(count));
            return same.result;
        }
        if ty.is_variant() {
            return self.equal_variants(clock, left, right);
        }
        let mut fields = Vec::new();
        for position in 0..part_count(ty) {
            let [left, right] = [left, right].map(|record| self.part(clock, record, position));
            fields.push(self.equal(clock, left, right));
        }
        self.chain(clock, Binary::And, fields).unwrap_or_else(|| self.binary(clock, Binary::Equal, left, right))
    }
}
