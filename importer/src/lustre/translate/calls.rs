//! Calls of nodes, iterators and the other operators that have a name.

use syncline_model::Origin;
use syncline_model::ast::{self, CalleeKind, ExprKind, InfixOp, Iteration, IteratorKind, UnaryOp};

use super::arithmetic::combine;
use super::arrays::array_of;
use super::body::{Body, Clock, Flow, VariableId};
use super::build;
use super::expressions::common_clock;
use super::growth::VARIABLE_TERMS;
use super::nodes::{Port, Signature};
use super::statics::{Binding, Operator};
use super::ty::{INT, Ty};
use crate::lustre::tree::{self, Infix, Prefix, Static, StaticKind};

/// A call, ready to be written.
struct Call {
    callee: ast::Callee,
    arguments: Vec<Flow>,
    /// Their clocks refer to the arguments and then to the results, by position.
    results: Vec<Port>,
    clock: Option<Clock>,
    has_memory: bool,
}

impl<'t> Body<'_, 't> {
    /// With `receivers`, the call may define those variables itself, and then gives no flow.
    pub fn call(
        &mut self,
        callee: &tree::Callee,
        arguments: &[tree::Expr],
        restart: Option<&tree::Expr>,
        context: Clock,
        receivers: Option<&[VariableId]>,
    ) -> Option<Vec<Flow>> {
        let origin = callee.name.origin;
        let mut operator = self.program.operator(&self.env, callee)?;
        let arguments = self.bind_const_inputs(&mut operator, arguments)?;
        if !matches!(operator, Operator::Node { .. }) {
            let arguments = arguments.iter().flat_map(|argument| self.flows(argument, context)).collect();
            return self.try_apply(&operator, arguments, context, receivers, origin);
        }
        let signature = self.program.instance(&operator, None, origin)?;
        // The call runs on the clock of its first result, less what the callee samples that by.
        let ports: Vec<_> = signature.inputs.iter().chain(&signature.outputs).collect();
        let (mut base, mut inner) = (context, signature.outputs.first().map_or(Clock::Base, |port| port.clock));
        while let Clock::On(VariableId(position), _) = inner {
            (base, inner) = (self.parent(base), ports.get(position).map_or(Clock::Base, |port| port.clock));
        }
        let mut flows: Vec<Flow> = Vec::new();
        for argument in arguments {
            let port = signature.inputs.get(flows.len());
            let sampled = port.and_then(|port| self.actual_clock(port.clock, &mut flows, &[]));
            flows.extend(self.flows(argument, sampled.unwrap_or(base)));
        }
        match restart {
            Some(condition) => {
                let reset = self.reset_condition(condition);
                self.under_reset(reset, origin, |body| body.call_node(&signature, flows, base, receivers, origin))
            }
            None => self.call_node(&signature, flows, base, receivers, origin),
        }
    }

    /// A `const` input is a static parameter. Gives the other arguments.
    fn bind_const_inputs<'e>(
        &mut self,
        operator: &mut Operator<'t>,
        given: &'e [tree::Expr],
    ) -> Option<Vec<&'e tree::Expr>> {
        let Operator::Node { node, env, arguments, .. } = operator else { return Some(given.iter().collect()) };
        let mut others = Vec::new();
        for (position, argument) in given.iter().enumerate() {
            match node.inputs.get(position).filter(|input| input.is_const) {
                Some(input) => {
                    let binding = Binding::Constant(self.program.constant(&self.env, argument, None));
                    arguments.push(self.program.spell(&binding, argument.origin)?);
                    *env = env.clone().with(Static { name: input.name, kind: StaticKind::Constant }, binding);
                }
                None => others.push(argument),
            }
        }
        Some(others)
    }

    /// What the clock of a port is at a call, unless that is the clock of the call itself.
    fn actual_clock(&mut self, formal: Clock, arguments: &mut [Flow], results: &[VariableId]) -> Option<Clock> {
        let Clock::On(VariableId(position), tag) = formal else { return None };
        let variable = match position.checked_sub(arguments.len()) {
            Some(result) => *results.get(result)?,
            None => self.pass_as_clock(&mut arguments[position])?,
        };
        Some(Clock::On(variable, tag))
    }

    /// Makes `argument` name a variable that samples. The checker reports any other.
    fn pass_as_clock(&mut self, argument: &mut Flow) -> Option<VariableId> {
        let ExprKind::Path(name) = argument.expr.kind else { return None };
        let variable = self.clock_variable(self.written_as(name)?);
        *argument = self.read(variable, argument.expr.origin);
        Some(variable)
    }

    pub fn apply(
        &mut self,
        operator: &Operator<'t>,
        arguments: Vec<Flow>,
        context: Clock,
        origin: Origin,
    ) -> Vec<Flow> {
        self.try_apply(operator, arguments, context, None, origin).unwrap_or_else(|| vec![Flow::error(origin)])
    }

    fn try_apply(
        &mut self,
        operator: &Operator<'t>,
        mut arguments: Vec<Flow>,
        context: Clock,
        receivers: Option<&[VariableId]>,
        origin: Origin,
    ) -> Option<Vec<Flow>> {
        let types = |flows: &[Flow]| flows.iter().map(|flow| flow.ty.clone()).collect::<Vec<_>>();
        let clock = common_clock(&arguments);
        let (callee, results, has_memory) = match operator {
            Operator::Node { .. } => {
                let signature = self.program.instance(operator, None, origin)?;
                return self.call_node(&signature, arguments, context, receivers, origin);
            }
            Operator::Iterator { .. } => self.callee(operator, &types(&arguments), origin)?,
            Operator::Condact { operator, defaults } => {
                let condition = if arguments.is_empty() { Flow::error(origin) } else { arguments.remove(0) };
                let (inner, results, _) = self.callee(operator, &types(&arguments), origin)?;
                let defaults = defaults.iter().map(|it| Some(self.program.substitute(it, it.flow.expr.origin)?.expr));
                let fallback = Box::new(ast::Expr::list(defaults.collect::<Option<_>>()?));
                let kind = CalleeKind::Activate {
                    operator: Box::new(inner),
                    condition: Box::new(condition.expr),
                    fallback,
                    holds: true,
                };
                (build::callee(origin, kind), results, true)
            }
            _ => return self.primitive(operator, arguments, context, origin),
        };
        let result = |ty| Port { name: "result".into(), ty, clock: Clock::Base, is_clock: false };
        let call = Call { callee, arguments, results: results.into_iter().map(result).collect(), clock, has_memory };
        Some(self.write_call(call, context, receivers, origin))
    }

    fn primitive(
        &mut self,
        operator: &Operator<'t>,
        mut arguments: Vec<Flow>,
        context: Clock,
        origin: Origin,
    ) -> Option<Vec<Flow>> {
        let (count, clock) = (arguments.len(), common_clock(&arguments));
        if matches!(operator, Operator::AtMostOne | Operator::Nor) && count == 1 && arguments[0].ty.dimensions() == 1 {
            arguments = self.cells(arguments, context, origin)?.concat();
        }
        Some(vec![match operator {
            Operator::Infix(Infix::Plain(InfixOp::Subtract)) if count == 1 => {
                self.prefix(Prefix::Plain(UnaryOp::Negate), arguments.remove(0), context, origin)
            }
            Operator::Prefix(op) => {
                let operand = self.fit(arguments, 1, origin).remove(0);
                self.prefix(*op, operand, context, origin)
            }
            Operator::Infix(op) => {
                let [left, right] = <[Flow; 2]>::try_from(self.fit(arguments, 2, origin)).ok()?;
                self.infix(*op, left, right, context, origin)
            }
            Operator::Cast(ty) => {
                let operand = self.fit(arguments, 1, origin).remove(0);
                self.cast(operand, ty, origin)
            }
            Operator::Running(op) => {
                let result = self.primitive(&Operator::Infix(*op), arguments, context, origin)?.remove(0);
                return Some(vec![self.share(result, context); 2]);
            }
            Operator::If => {
                let [condition, then, otherwise] = <[Flow; 3]>::try_from(self.fit(arguments, 3, origin)).ok()?;
                return Some(self.choose(condition, vec![vec![then], vec![otherwise]], context, origin));
            }
            Operator::AtMostOne => {
                let flows = arguments.into_iter().map(|argument| argument.expr).collect();
                Flow { expr: build::at(origin, ExprKind::Exclusive(flows)), ty: Ty::Bool, clock }
            }
            Operator::Nor => {
                let any = arguments.into_iter().reduce(|any, next| combine(InfixOp::Or, any, next, Ty::Bool, origin));
                any.unwrap_or_else(|| Flow::error(origin)).map(Ty::Bool, |any| build::unary(UnaryOp::Not, any))
            }
            &Operator::BoolRed { least, most, size } => {
                let is_list = arguments.iter().all(|argument| argument.ty == Ty::Bool);
                let arguments = if is_list && count > 0 { vec![array_of(arguments, origin)] } else { arguments };
                let cells = self.fit(arguments, 1, origin).remove(0);
                let count = self.count_true(cells, size, context, origin);
                let count = self.share(count, context);
                let bound = |op, limit| {
                    combine(op, count.clone(), Flow::new(build::count(origin, limit), INT), Ty::Bool, origin)
                };
                combine(
                    InfixOp::And,
                    bound(InfixOp::GreaterEqual, least),
                    bound(InfixOp::LessEqual, most),
                    Ty::Bool,
                    origin,
                )
            }
            Operator::Node { .. } | Operator::Iterator { .. } | Operator::Condact { .. } => return None,
        }])
    }

    /// `red<<+, size>>(0, map<<if, size>>(cells, 1^size, 0^size))`
    fn count_true(&mut self, cells: Flow, size: usize, context: Clock, origin: Origin) -> Flow {
        let number = |value| build::count(origin, value);
        let all = |value| {
            let repeated = ExprKind::Repeat { value: Box::new(number(value)), size: Box::new(number(size)) };
            Flow::new(build::at(origin, repeated), INT.array(size))
        };
        let iterator = |kind, operator| Operator::Iterator { kind, operator: std::rc::Rc::new(operator), size };
        let ones = self.apply(&iterator(IteratorKind::Map, Operator::If), vec![cells, all(1), all(0)], context, origin);
        let sum = iterator(IteratorKind::Fold, Operator::Infix(Infix::Plain(InfixOp::Add)));
        let count = self.apply(&sum, [vec![Flow::new(number(0), INT)], ones].concat(), context, origin);
        self.fit(count, 1, origin).remove(0)
    }

    /// How Scade writes `operator` on inputs of these types, the types of its results, and whether it has memory.
    fn callee(
        &mut self,
        operator: &Operator<'t>,
        types: &[Ty],
        origin: Origin,
    ) -> Option<(ast::Callee, Vec<Ty>, bool)> {
        use InfixOp::*;
        if types.contains(&Ty::Unknown) {
            return None;
        }
        let (kind, results, has_memory) = match (operator, types) {
            (&Operator::Infix(Infix::Plain(op @ (Add | Subtract | Multiply | And | Or | Xor))), [left, right])
                if left.dimensions() == 0 && left == right =>
            {
                (CalleeKind::Infix(op), vec![left.clone()], false)
            }
            (Operator::Iterator { kind, operator, size }, _) => {
                let is_accumulator = |position| position == 0 && kind.folds();
                let cell =
                    |(position, ty): (usize, &Ty)| if is_accumulator(position) { ty.clone() } else { ty.element() };
                let cells: Vec<_> = types.iter().enumerate().map(cell).collect();
                if cells.contains(&Ty::Unknown) {
                    self.program.type_error(origin, format!("this iterator runs over arrays of {size} cells"));
                }
                let (operator, results, has_memory) = self.callee(operator, &cells, origin)?;
                let array = |(position, ty): (usize, Ty)| if is_accumulator(position) { ty } else { ty.array(*size) };
                let size = build::count(origin, *size);
                let iteration =
                    Iteration { kind: *kind, accumulators: None, operator, size, condition: None, defaults: None };
                (
                    CalleeKind::Iterate(Box::new(iteration)),
                    results.into_iter().enumerate().map(array).collect(),
                    has_memory,
                )
            }
            _ => {
                let signature = self.program.instance(operator, Some(types), origin)?;
                (
                    by_name(&signature, origin),
                    signature.outputs.iter().map(|port| port.ty.clone()).collect(),
                    signature.has_memory,
                )
            }
        };
        Some((build::callee(origin, kind), results, has_memory))
    }

    fn call_node(
        &mut self,
        signature: &Signature,
        arguments: Vec<Flow>,
        context: Clock,
        receivers: Option<&[VariableId]>,
        origin: Origin,
    ) -> Option<Vec<Flow>> {
        let arguments = self.fit(arguments, signature.inputs.len(), origin);
        let pairs = || arguments.iter().zip(&signature.inputs);
        // Lustre V4 applies a node to each cell of arrays.
        if !arguments.is_empty() && pairs().all(|(argument, port)| argument.ty.dimensions() > port.ty.dimensions()) {
            let cells = self.cells(arguments, context, origin)?.into_iter();
            let calls =
                cells.map(|cell| self.call_node(signature, cell, context, None, origin)).collect::<Option<_>>()?;
            return Some(self.transpose(calls, origin).into_iter().map(|cells| array_of(cells, origin)).collect());
        }
        let clock = pairs().filter(|(_, port)| port.clock == Clock::Base).find_map(|(argument, _)| argument.clock);
        let mut checked = Vec::new();
        // A node with no memory is not restarted, yet its results wait for the condition.
        let mut must_wait = !signature.has_memory;
        for (argument, port) in arguments.into_iter().zip(&signature.inputs) {
            let mut argument = self.expect(argument, &port.ty);
            if port.is_clock {
                self.pass_as_clock(&mut argument);
            } else if std::mem::take(&mut must_wait) {
                argument = self.after_reset(argument, context);
            }
            checked.push(argument);
        }
        let (callee, results) = (build::callee(origin, by_name(signature, origin)), signature.outputs.clone());
        let call = Call { callee, arguments: checked, results, clock, has_memory: signature.has_memory };
        Some(self.write_call(call, context, receivers, origin))
    }

    /// A call with one result stays an expression. Any other gets an equation.
    fn write_call(
        &mut self,
        call: Call,
        context: Clock,
        receivers: Option<&[VariableId]>,
        origin: Origin,
    ) -> Vec<Flow> {
        let Call { mut callee, mut arguments, results, clock, has_memory } = call;
        let base = clock.unwrap_or(context);
        self.has_memory |= has_memory;
        if let Some(condition) = has_memory.then(|| self.reset_on(base, origin)).flatten() {
            callee = build::callee(
                origin,
                CalleeKind::Restart { operator: Box::new(callee), condition: Box::new(condition) },
            );
        }
        let expr = |arguments: Vec<Flow>| {
            let arguments = arguments.into_iter().map(|argument| argument.expr).collect();
            build::at(origin, ExprKind::Call { callee: Box::new(callee), arguments })
        };
        if let [only] = results.as_slice() {
            let clock = self.actual_clock(only.clock, &mut arguments, &[]).or(clock);
            return vec![Flow { expr: expr(arguments), ty: only.ty.clone(), clock }];
        }
        let receivers = receivers.filter(|receivers| receivers.len() == results.len());
        if receivers.is_none() && self.program.grow(results.len() * VARIABLE_TERMS, origin).is_none() {
            return vec![Flow::error(origin)];
        }
        let helpers = || results.iter().map(|port| self.helper(&port.name, &port.ty, base, origin)).collect();
        let ids: Vec<_> = receivers.map_or_else(helpers, <[_]>::to_vec);
        for (&id, port) in ids.iter().zip(&results) {
            self[id].declaration.is_clock |= port.is_clock;
            if let Some(clock) = self.actual_clock(port.clock, &mut arguments, &ids).filter(|_| receivers.is_none()) {
                self.set_clock(id, clock);
            }
        }
        self.define(&ids, expr(arguments), origin);
        ids.iter().filter(|_| receivers.is_none()).map(|&id| self.read(id, origin)).collect()
    }
}

fn by_name(signature: &Signature, origin: Origin) -> CalleeKind {
    CalleeKind::Operator { path: ast::Path { text: signature.path, origin }, sizes: Vec::new() }
}
