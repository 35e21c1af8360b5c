//! Calls, with the iterators, `activate` and `restart` around them (8.5).
//!
//! ```text
//! y = (activate (restart N every r) every c default d)(x)   =>   reset D          on c on r
//!                                                                t = N(x) in D    on c
//!                                                                y = select c | true: t | false: d
//! ```

use rustc_hash::FxHashMap;
use syncline_check::typed::{self, Callee, CalleeKind, ExprId, Iteration, OperatorId, Test, Type, Value};

use super::builder::Site;
use super::expr::{Flows, infix, unary};
use super::{Context, Lowering, is_wire_name};
use crate::dataflow::{Call, ClockId, Content, Kind, Label, Memory, Op, VarId};
use crate::mathext::{self, Binding};
use crate::value::part_count;

/// The conditions and defaults of a callee, which are computed outside whatever wraps them.
type Operands = FxHashMap<ExprId, Flows>;

impl Lowering<'_> {
    pub(super) fn call(&mut self, expr: ExprId, callee: &Callee, arguments: &[ExprId], context: Context) -> Flows {
        let arguments = self.list(arguments, context);
        let operands = callee.layers().flat_map(Callee::operands).map(|id| (id, self.expr(id, context))).collect();
        let site = context.site.on(self.clock(self.operator.clocks.of_call(expr), context));
        self.apply(callee, &arguments, &operands, site)
    }

    fn apply(&mut self, callee: &Callee, arguments: &[VarId], operands: &Operands, site: Site) -> Flows {
        let clock = site.clock;
        let result_type = self.operator.types(callee.outputs).first().copied().unwrap_or(Type::BOOL);
        let one = |var| Flows::from_slice(&[var]);
        match &callee.kind {
            CalleeKind::Operator { id, .. } => match mathext::binding(&self.program[*id]) {
                Some(binding) => one(self.math(&binding, arguments, clock, result_type)),
                None => self.operator_call(*id, arguments, site),
            },
            CalleeKind::Unary(op) => one(unary(&mut self.build, clock, *op, arguments[0], result_type)),
            CalleeKind::Infix(op) => one(infix(&mut self.build, site, *op, arguments, result_type)),
            CalleeKind::Make => one(self.build.define(clock, result_type, Op::Compose(arguments[..].into()))),
            &CalleeKind::Construct(position) => one(self.build.construct(clock, result_type, position, arguments)),
            CalleeKind::Flatten => {
                let positions = 0..part_count(self.build.type_of(arguments[0]));
                positions.map(|position| self.build.part(clock, arguments[0], position)).collect()
            }
            CalleeKind::Iterate(iteration) => self.iterate(callee, iteration, arguments, operands, site),
            CalleeKind::ActivateOnClock { operator, sampling } => {
                let (choice, branch) = self.choice(*sampling);
                let active = self.build.node.clocks.on(clock, &choice, branch);
                self.apply(operator, arguments, operands, site.on(active))
            }
            CalleeKind::Activate { operator, condition, fallback, holds } => {
                let condition = operands[condition][0];
                let active = self.build.node.clocks.when(clock, condition, true);
                let results = self.apply(operator, arguments, operands, site.on(active));
                let outputs = results.iter().zip(&operands[fallback]).map(|(&result, &fallback)| {
                    if !holds {
                        return self.build.if_then_else(clock, condition, result, fallback);
                    }
                    let (memory, held) = self.build.delayed(site, fallback, None);
                    let output = self.build.if_then_else(clock, condition, result, held);
                    self.build.push(clock, Kind::Update(memory, output));
                    output
                });
                outputs.collect()
            }
            CalleeKind::Restart { operator, condition } => {
                let domain = self.build.domain(site.domain, None);
                let restarted = self.build.node.clocks.when(clock, operands[condition][0], true);
                self.build.push(restarted, Kind::Reset { domain, late: None });
                self.apply(operator, arguments, operands, site.within(domain))
            }
        }
    }

    fn math(&mut self, binding: &Binding, arguments: &[VarId], clock: ClockId, ty: Type) -> VarId {
        let first = binding.first_argument.map(|number| self.build.constant(Type::FLOAT64, Value::Float(number)));
        let doubles = arguments.iter().map(|&argument| self.build.cast(clock, argument, Type::FLOAT64));
        let op = Op::Math(binding.function, first.into_iter().chain(doubles).collect());
        let result = self.build.define(clock, Type::FLOAT64, op);
        self.build.cast(clock, result, ty)
    }

    fn operator_call(&mut self, id: OperatorId, given: &[VarId], site: Site) -> Flows {
        let callee = &self.program[id];
        let mut arguments = Vec::with_capacity(given.len());
        for (&port, &argument) in callee.inputs.iter().zip(given) {
            let clock = self.port_clock(callee, callee.clocks.of_variable(port), given, site.clock);
            arguments.push(Some(self.build.or_zero(argument, clock, site.clock)));
        }
        let results = callee.outputs.iter().map(|&port| {
            let name = callee[port].name;
            self.build.node.var(callee[port].ty, if is_wire_name(&name) { Label::None } else { Label::Hint(name) })
        });
        let results: Flows = results.collect();
        let memory = Memory { content: Content::Instance(id), domain: site.domain, name: Some(callee.name().into()) };
        let instance = Some(self.build.node.memories.add(memory));
        let call = Call { callee: id, instance, arguments, results: results.to_vec() };
        self.build.push(site.clock, Kind::Call(Box::new(call)));
        results
    }

    /// The caller's clock for that of an input, which other inputs sample.
    fn port_clock(
        &mut self,
        callee: &typed::Operator,
        clock: typed::ClockId,
        given: &[VarId],
        base: ClockId,
    ) -> ClockId {
        let Some((parent, sampling)) = callee.clocks.definition(clock) else { return base };
        let parent = self.port_clock(callee, parent, given, base);
        let Some(position) = callee.inputs.iter().position(|&input| input == sampling.variable) else { return parent };
        let choice = self.build.choice(given[position]);
        self.build.node.clocks.on(parent, &choice, branch_of(sampling.test))
    }

    fn iterate(
        &mut self,
        callee: &Callee,
        iteration: &Iteration,
        arguments: &[VarId],
        operands: &Operands,
        site: Site,
    ) -> Flows {
        let (initial, arrays) = arguments.split_at(iteration.accumulators);
        let proceed = iteration.condition.map(|condition| self.build.carried(operands[&condition][0], "go_on"));
        let mut carried: Vec<_> = proceed.into_iter().collect();
        carried.extend(initial.iter().map(|&initial| self.build.carried(initial, "acc")));

        let open = self.build.open_loop(iteration.size.get() as u32);
        let mut inputs = Flows::new();
        if iteration.kind.has_index() {
            inputs.push(self.build.cast(ClockId::BASE, open.index, self.operator.types(iteration.operator.inputs)[0]));
        }
        inputs.extend(carried[usize::from(proceed.is_some())..].iter().map(|carried| carried.current));
        inputs.extend(arrays.iter().map(|&array| self.build.element(ClockId::BASE, array, open.index)));
        let outputs = self.apply(&iteration.operator, &inputs, operands, site.on(ClockId::BASE));
        carried.iter_mut().zip(&outputs).for_each(|(carried, &next)| carried.next = next);
        let elements = outputs[carried.len()..].iter().enumerate().map(|(at, &element)| {
            self.build.collected(&open, element, iteration.defaults.map(|defaults| operands[&defaults][at]))
        });
        let collected: Vec<_> = elements.collect();

        // Only `mapfoldw` and `mapfoldwi` show whether they would have gone on.
        let hidden = usize::from(proceed.is_some() && !(iteration.kind.maps() && iteration.kind.folds()));
        let mut results: Flows = carried[hidden..].iter().map(|carried| carried.result).collect();
        results.extend(collected.iter().map(|collected| collected.result));
        let iterations = proceed.map(|_| self.build.node.var(Type::INT32, Label::Hint("count".into())));
        self.build.close_loop(site.clock, open, carried, collected, iterations);
        if let Some(iterations) = iterations {
            results.insert(0, self.build.cast(site.clock, iterations, self.operator.types(callee.outputs)[0]));
        }
        results
    }
}

pub fn branch_of(test: Test) -> u32 {
    match test {
        Test::False => 0,
        Test::True => 1,
        Test::Match(position) => position,
    }
}
