//! Declarations and equations.

use super::types::{INT32, Type};
use super::{Clock, Context, Flow, Generator, Signal};
use crate::marks::{optional, part_of};

/// Names that are plain in Scade, and that C, its library or generated code may have a use for.
const AWKWARD_NAMES: &[&str] = &[
    "i", "j", "self", "ctx", "out", "in", "double", "errno", "NULL", "main", "memcpy", "init", "tmp", "int32_t", "EOF",
];

/// A scope as it is being written.
#[derive(Default)]
pub struct Body {
    signals: Vec<String>,
    locals: Vec<String>,
    pub statements: Vec<String>,
}

impl Generator {
    /// Puts a flow in sight. Its name may hide that of a flow which an outer scope declares later on.
    pub(super) fn add_flow(&mut self, ty: Type, clock: Clock) -> usize {
        let (index, awkward) = (self.env.flows.len(), self.pick(AWKWARD_NAMES));
        let is_free = self.env.flows.iter().all(|flow| flow.name != awkward);
        let flow = Flow {
            index,
            name: if is_free && self.chance(8) { awkward.to_owned() } else { format!("v{index}") },
            ty,
            tag: self.tag(),
            clock: Some(clock),
            is_clock: false,
            ready: false,
            read: false,
            undefined: false,
            has_last: false,
            has_default: false,
            is_bound: false,
        };
        self.env.flows.push(flow);
        index
    }

    /// The text that declares a flow, with a `last` and, where it `is_defined` here, a `default` now and then.
    pub(super) fn declaration(&mut self, index: usize, is_defined: bool) -> String {
        let Flow { name, ty, clock, is_clock, undefined, .. } = self.env.flows[index].clone();
        let clock = clock.unwrap();
        let mut text = format!("{}{name}: {ty}", if is_clock { "clock " } else { "" });
        if let Clock::On(carrier, case) = clock {
            text += &format!(" when {}", self.sampling(carrier, case));
        }
        if undefined {
            return text;
        }
        let context = Context { depth: u32::from(is_defined && self.chance(25)), ..Context::on(clock) };
        if is_defined && self.chance(20) {
            text += &optional(&format!(" default = {}", self.expression(&ty, context)));
            self.env.flows[index].has_default = true;
        }
        if self.env.memory && self.chance(if is_defined { 40 } else { 8 }) {
            text += &optional(&format!(" last = {}", self.expression(&ty, context)));
            self.env.flows[index].has_last = true;
        }
        text
    }

    pub(super) fn declare(&mut self, index: usize, body: &mut Body) {
        let probe = if !self.env.flows[index].is_clock && self.chance(4) { "probe " } else { "" };
        let text = format!("  {probe}{};\n", self.declaration(index, true));
        body.locals.push(part_of(self.env.flows[index].tag, &text));
    }

    /// Declares locals for results whose types are already chosen.
    pub(super) fn results(&mut self, types: &[Type], clock: Clock, body: &mut Body) -> Vec<usize> {
        let flows: Vec<usize> = types.iter().map(|ty| self.add_flow(ty.clone(), clock)).collect();
        self.declare_together(&flows, body);
        flows
    }

    /// Declares flows that one statement defines, so that the shrinker drops them all or none.
    pub(super) fn declare_together(&mut self, flows: &[usize], body: &mut Body) {
        for &flow in flows {
            self.env.flows[flow].tag = self.env.flows[flows[0]].tag;
            self.declare(flow, body);
        }
    }

    /// It is not sampled on one of `targets`, which may be defined after it.
    fn local(&mut self, targets: &[usize], body: &mut Body) -> usize {
        let carrier =
            if self.chance(50) { self.find(|flow| flow.is_clock && !targets.contains(&flow.index)) } else { None };
        let clock = carrier.map_or(Clock::Base, |flow| Clock::On(flow.index, self.below(flow.ty.cases().len())));
        let is_clock = self.chance(22);
        let ty = match is_clock {
            true if self.chance(70) => Type::Bool,
            true => self.enum_type(),
            false => self.any_type(),
        };
        let index = self.add_flow(ty, clock);
        self.env.flows[index].is_clock = is_clock;
        self.env.flows[index].undefined = !is_clock && self.env.memory && self.chance(6);
        self.declare(index, body);
        index
    }

    /// Declares the signals and locals of a scope, and returns the order in which to define them and `targets`.
    pub(super) fn open_scope(&mut self, targets: &[usize], body: &mut Body) -> Vec<usize> {
        let room = self.fuel > 0;
        while room && body.signals.len() < 2 && self.chance(25) {
            let name = format!("s{}", self.signals.len());
            body.signals.push(name.clone());
            self.signals.push(Signal { name, emitted: false, read: false });
        }
        let count = if room { self.below(if self.nesting == 0 { 6 } else { 3 }) } else { 0 };
        let mut order: Vec<usize> = (0..count).map(|_| self.local(targets, body)).collect();
        // A sampled output is defined after its clock, which is an input or an earlier output.
        let mut earliest = 0;
        for &target in targets {
            earliest = if self.chance(70) { order.len() } else { earliest + self.below(order.len() + 1 - earliest) };
            order.insert(earliest, target);
            earliest += 1;
        }
        order
    }

    /// The text of the scope. Its flows stay in sight, for the weak transitions.
    pub(super) fn close_scope(&mut self, mut body: Body) -> String {
        self.rng.shuffle(&mut body.statements);
        let signals = match body.signals.is_empty() {
            true => String::new(),
            false => optional(&format!("sig {};\n", body.signals.join(", "))),
        };
        let locals = if body.locals.is_empty() { String::new() } else { format!("var\n{}", body.locals.concat()) };
        format!("{signals}{locals}let\n{}tel\n", body.statements.concat())
    }

    pub(super) fn scope(&mut self, targets: &[usize]) -> String {
        let mut body = Body::default();
        let order = self.open_scope(targets, &mut body);
        self.define(&order, &mut body);
        self.close_scope(body)
    }

    /// Writes statements that define the flows of `pending`, in that order.
    pub(super) fn define(&mut self, mut pending: &[usize], body: &mut Body) {
        loop {
            self.side_statements(body);
            let Some(&first) = pending.first() else { return };
            let alike = |index: &&usize| {
                let flow = &self.env.flows[**index];
                flow.clock == self.env.flows[first].clock && !flow.undefined
            };
            let most = pending.iter().take_while(alike).count().min(4);
            let control =
                self.fuel > 0 && self.nesting < 4 && most > 0 && self.chance(if self.nesting == 0 { 45 } else { 28 });
            let count = if control || self.chance(20) { most.max(1) } else { 1 };
            let (targets, rest) = pending.split_at(count);
            let statement = if control { self.control(targets) } else { self.equation(targets) };
            self.finish(targets, &statement, body);
            pending = rest;
        }
    }

    pub(super) fn finish(&mut self, targets: &[usize], statement: &str, body: &mut Body) {
        let mut statement = optional(statement);
        if let Some(&first) = targets.first()
            && targets.iter().all(|&target| self.env.flows[target].tag == self.env.flows[first].tag)
        {
            statement = part_of(self.env.flows[first].tag, &statement);
        }
        body.statements.push(statement);
        self.make_ready(targets);
    }

    pub(super) fn make_ready(&mut self, flows: &[usize]) {
        flows.iter().for_each(|&flow| self.env.flows[flow].ready = true);
    }

    pub(super) fn names(&self, flows: &[usize]) -> String {
        flows.iter().map(|&flow| self.env.flows[flow].name.as_str()).collect::<Vec<_>>().join(", ")
    }

    fn equation(&mut self, targets: &[usize]) -> String {
        let first = &self.env.flows[targets[0]];
        let context = Context { may_be_undefined: first.undefined, ..Context::on(first.clock.unwrap()) };
        let types: Vec<Type> = targets.iter().map(|&target| self.env.flows[target].ty.clone()).collect();
        let value = match &types[..] {
            _ if self.has_room() && self.chance(if types.len() > 1 { 55 } else { 8 }) => {
                self.looped_call(targets, context)
            }
            [ty] => self.expression(ty, context),
            _ => self
                .switch_or_delay(&types, Context { depth: 2, ..context })
                .unwrap_or_else(|| format!("({})", self.expressions(&types, context))),
        };
        format!("{} = {value};\n", self.names(targets))
    }

    /// Statements that define nothing, or only locals of their own.
    fn side_statements(&mut self, body: &mut Body) {
        if self.chance(35) {
            body.statements.extend(self.emission().map(|emission| optional(&format!("emit {emission};\n"))));
        }
        if !self.has_room() {
            return;
        }
        match self.below(64) {
            0..=4 => self.iteration_statement(body),
            5..=7 => self.call_again(body),
            8..=9 => self.clocked_call(body),
            10 => self.flatten(body),
            11 => self.through_group(body),
            12 => self.specialized_call(body),
            13 => {
                let (name, condition) = (self.tag(), self.condition(Context::on(Clock::Base)));
                body.statements.push(optional(&format!("guarantee g{name}: {condition} or true;\n")));
            }
            _ => {}
        }
    }

    /// What follows `emit`, if a signal can still be emitted.
    pub(super) fn emission(&mut self) -> Option<String> {
        self.signals.iter().find(|signal| !signal.read)?;
        let carrier = if self.chance(20) { self.find(|flow| flow.is_clock && flow.ready) } else { None };
        let context = Context::on(carrier.map_or(Clock::Base, |flow| Clock::On(flow.index, 0)));
        let condition = if self.chance(60) { format!(" if {}", self.condition(context)) } else { String::new() };
        let open: Vec<usize> = (0..self.signals.len()).filter(|&index| !self.signals[index].read).collect();
        let index = (!open.is_empty()).then(|| self.pick(&open))?;
        self.signals[index].emitted = true;
        Some(format!("'{}{condition}", self.signals[index].name))
    }

    fn flatten(&mut self, body: &mut Body) {
        let ty = Type::Struct(self.pick(&["Point", "Cell", "Reading"]));
        let value = self.expression(&ty, Context::on(Clock::Base));
        let types: Vec<Type> = ty.fields().into_iter().map(|(_, ty)| ty).collect();
        let targets = self.results(&types, Clock::Base, body);
        self.finish(&targets, &format!("{} = (flatten {ty})({value});\n", self.names(&targets)), body);
    }

    fn through_group(&mut self, body: &mut Body) {
        let types = [INT32, Type::Bool];
        let Some(value) = self.switch_or_delay(&types, Context::on(Clock::Base).shallow()) else { return };
        let targets = self.results(&types, Clock::Base, body);
        let tag = self.env.flows[targets[0]].tag;
        body.locals.push(part_of(tag, &format!("  couple{tag}: Couple;\n")));
        self.finish(&targets, &format!("couple{tag} = {value};\n{} = couple{tag};\n", self.names(&targets)), body);
    }
}
