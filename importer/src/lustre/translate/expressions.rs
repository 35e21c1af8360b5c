//! Expressions, each translated to one flow for each part of its tuple.

use syncline_model::Origin;
use syncline_model::ast::{self, CaseArm, ExprKind as Scade, Ident, InfixOp, Pattern, PatternKind};

use super::body::{Body, Clock, Flow, Last};
use super::ty::Ty;
use super::{build, clocks};
use crate::lustre::tree::{Expr, ExprKind, Infix, Prefix};

impl Body<'_, '_> {
    /// `context` is the clock that the value must have, as far as that is known.
    pub fn flows(&mut self, value: &Expr, context: Clock) -> Vec<Flow> {
        self.translate(value, context, false)
    }

    pub fn single(&mut self, value: &Expr, context: Clock) -> Flow {
        self.single_in(value, context, false)
    }

    fn single_in(&mut self, value: &Expr, context: Clock, is_guarded: bool) -> Flow {
        let flows = self.translate(value, context, is_guarded);
        self.fit(flows, 1, value.origin).remove(0)
    }

    pub fn list(&mut self, values: &[Expr], context: Clock) -> Vec<Flow> {
        values.iter().flat_map(|value| self.flows(value, context)).collect()
    }

    /// A value `is_guarded` where a `->` hides its first cycle, so that `pre` may stay as it is.
    fn translate(&mut self, value: &Expr, context: Clock, is_guarded: bool) -> Vec<Flow> {
        self.try_translate(value, context, is_guarded).unwrap_or_else(|| vec![Flow::error(value.origin)])
    }

    fn try_translate(&mut self, value: &Expr, context: Clock, is_guarded: bool) -> Option<Vec<Flow>> {
        let origin = value.origin;
        self.program.grow_in_instance(&self.env, 1, origin)?;
        let number = |ty: Ty, digits: String| Flow::new(ty.literal(origin, &digits), ty);
        Some(match &value.kind {
            &ExprKind::Integer { value, signed, bits } => vec![number(Ty::Integer { signed, bits }, value.to_string())],
            &ExprKind::Float { value, bits: 32 } => vec![number(Ty::Float { bits: 32 }, format!("{:?}", value as f32))],
            &ExprKind::Float { value, bits } => vec![number(Ty::Float { bits }, format!("{value:?}"))],
            &ExprKind::Char(code) => {
                vec![Flow::new(build::at(origin, Scade::Literal(ast::Literal::char(code))), Ty::Char)]
            }
            &ExprKind::Name(name) => vec![self.named(Ident { name, origin })?],
            &ExprKind::Last(name) => vec![self.last(Ident { name, origin })?],
            ExprKind::Tuple(items) => items.iter().flat_map(|item| self.translate(item, context, is_guarded)).collect(),
            ExprKind::Prefix(op, operand) => {
                let flows = self.translate(operand, context, is_guarded && matches!(op, Prefix::Plain(_)));
                let apply = |flow: Flow| match op {
                    Prefix::Pre if is_guarded => {
                        self.has_memory = true;
                        let ty = flow.ty.clone();
                        flow.map(ty, |operand| build::at(origin, Scade::Pre(Box::new(operand))))
                    }
                    _ => self.prefix(*op, flow, context, origin),
                };
                flows.into_iter().map(apply).collect()
            }
            ExprKind::Infix(Infix::Repeat, value, size) => self.repeat(value, size, context, origin)?,
            ExprKind::Infix(Infix::Power, base, exponent) => vec![self.power(base, exponent, context, origin)?],
            ExprKind::Infix(op, left, right) => {
                // Scade wants the operands of a division defined, and a lifted operator names its own.
                let passes = !matches!(op, Infix::Plain(InfixOp::Divide | InfixOp::Div | InfixOp::Modulo) | Infix::Fby);
                let left = self.translate(left, context, is_guarded && passes && *op != Infix::Arrow);
                let right = self.translate(right, context, *op == Infix::Arrow || is_guarded && passes);
                let right = self.fit(right, left.len(), origin);
                self.infix_on_tuples(*op, left, right, context, origin)
            }
            ExprKind::When(operand, sampling) => {
                let clock = self.sampling(*sampling)?;
                self.flows(operand, self.parent(clock)).into_iter().map(|flow| self.sample(flow, clock)).collect()
            }
            ExprKind::WhenTrue(operand, condition) => {
                let variable = if let ExprKind::Name(name) = condition.kind { self.lookup(name) } else { None };
                let variable = variable.unwrap_or_else(|| {
                    let flow = self.single(condition, self.parent(context));
                    self.name("condition", flow, Clock::Base)
                });
                let clock = Clock::On(self.clock_variable(variable), "true".into());
                self.flows(operand, self.parent(clock)).into_iter().map(|flow| self.sample(flow, clock)).collect()
            }
            ExprKind::If { condition, then, otherwise, is_static: true } => {
                let holds = self.program.condition(&self.env, condition)?;
                self.translate(if holds { then } else { otherwise }, context, is_guarded)
            }
            ExprKind::If { condition, then, otherwise, .. } => {
                let condition = self.single_in(condition, context, is_guarded);
                let context = condition.clock.unwrap_or(context);
                let branches = [then, otherwise].map(|branch| self.translate(branch, context, is_guarded));
                self.choose(condition, branches.into(), context, origin)
            }
            ExprKind::Case(selector, arms) => self.case(selector, arms, context, origin)?,
            ExprKind::Merge(clock, arms) => self.merge(*clock, arms, origin)?,
            ExprKind::Cast(operand, ty) => {
                let (flow, ty) = (self.single(operand, context), self.program.ty(&self.env, ty).ty);
                vec![self.cast(flow, &ty, origin)]
            }
            ExprKind::Call { callee, arguments, restart } => {
                self.call(callee, arguments, restart.as_deref(), context, None)?
            }
            ExprKind::Fby { flow, delay, initial } => {
                let cycles = self.program.count(&self.env, delay)?;
                let branches = vec![self.flows(flow, context), self.flows(initial, context)];
                self.has_memory = true;
                let delayed = |part: Vec<Flow>| {
                    let [flow, initial] = [0, 1].map(|position| Box::new(part[position].expr.clone()));
                    let expr = build::at(
                        origin,
                        Scade::Fby { flow, delay: Box::new(build::count(delay.origin, cycles)), initial },
                    );
                    Flow { expr, ty: part[0].ty.clone(), clock: common_clock(&part) }
                };
                self.transpose(branches, origin).into_iter().map(delayed).collect()
            }
            ExprKind::Array(_)
            | ExprKind::Struct { .. }
            | ExprKind::Select(..)
            | ExprKind::Default { .. }
            | ExprKind::With { .. } => self.aggregate(value, context)?,
        })
    }

    fn named(&mut self, name: Ident) -> Option<Flow> {
        if self.lookup(name.name).is_none()
            && let Some(constant) = self.program.named_constant(&self.env, name)
        {
            return self.program.substitute(&constant, name.origin);
        }
        let id = self.variable(name)?;
        Some(self.assembled(id, name.origin))
    }

    fn last(&mut self, name: Ident) -> Option<Flow> {
        let id = self.variable(name)?;
        match self[id].last {
            Last::Held(held) => Some(self.read(held, name.origin)),
            Last::Native => {
                let own = self[id].declaration.name.name;
                Some(self.read(id, name.origin).map(self[id].ty.clone(), |_| build::at(name.origin, Scade::Last(own))))
            }
            Last::Undeclared => {
                self.program
                    .name_error(name.origin, format!("`last {0}` needs an equation `last {0} = ...`", name.name));
                None
            }
        }
    }

    /// From the flows of each branch to the branches of each flow, which must be of one type.
    pub fn transpose(&mut self, branches: Vec<Vec<Flow>>, origin: Origin) -> Vec<Vec<Flow>> {
        let mut parts: Vec<Vec<Flow>> = vec![Vec::new(); branches.iter().map(Vec::len).max().unwrap_or(0)];
        for branch in branches {
            let branch = self.fit(branch, parts.len(), origin);
            for (part, flow) in parts.iter_mut().zip(branch) {
                let flow = match part.first() {
                    Some(first) => self.expect(flow, &first.ty.clone()),
                    None => flow,
                };
                part.push(flow);
            }
        }
        parts
    }

    pub fn choose(&mut self, condition: Flow, branches: Vec<Vec<Flow>>, context: Clock, origin: Origin) -> Vec<Flow> {
        let parts = self.transpose(branches, origin);
        let condition = if parts.len() > 1 { self.share(condition, context) } else { condition };
        if parts.len() > 1 && self.program.grow_by_copies(&condition.expr, parts.len() - 1, origin).is_none() {
            return vec![Flow::error(origin)];
        }
        let mut flows = Vec::new();
        for part in parts {
            let operands = [vec![condition.clone()], part].concat();
            flows.push(self.lifted(operands, 0, context, origin, &|_, operands| {
                let (ty, clock) = (operands[1].ty.clone(), common_clock(&operands));
                let Ok([condition, then, otherwise]) = <[Flow; 3]>::try_from(operands) else {
                    return Flow::error(origin);
                };
                Flow { expr: build::choice(origin, condition.expr, then.expr, otherwise.expr), ty, clock }
            }));
        }
        flows
    }

    fn case(
        &mut self,
        selector: &Expr,
        arms: &[(Option<Expr>, Expr)],
        context: Clock,
        origin: Origin,
    ) -> Option<Vec<Flow>> {
        let selector = self.single(selector, context);
        let context = selector.clock.unwrap_or(context);
        // Vélus takes `_` anywhere, and Scade last.
        let mut arms: Vec<_> = arms.iter().collect();
        arms.sort_by_key(|(pattern, _)| pattern.is_none());
        let patterns = arms.iter().map(|(pattern, _)| self.pattern(pattern.as_ref(), &selector.ty, origin));
        let patterns = patterns.collect::<Option<Vec<_>>>()?;
        let branches = arms.iter().map(|(_, value)| self.flows(value, context)).collect();
        let parts = self.transpose(branches, origin);
        let selector = if parts.len() > 1 { self.share(selector, context) } else { selector };
        if parts.len() > 1 {
            self.program.grow_by_copies(&selector.expr, parts.len() - 1, origin)?;
        }
        let case = |part: Vec<Flow>| {
            let (ty, clock) = (part[0].ty.clone(), selector.clock.or(common_clock(&part)));
            let arms = patterns
                .iter()
                .zip(part)
                .map(|(pattern, flow)| CaseArm { pattern: pattern.clone(), value: flow.expr })
                .collect();
            Flow { expr: build::at(origin, Scade::Case { selector: Box::new(selector.expr.clone()), arms }), ty, clock }
        };
        Some(parts.into_iter().map(case).collect())
    }

    fn pattern(&mut self, written: Option<&Expr>, ty: &Ty, origin: Origin) -> Option<Pattern> {
        let Some(written) = written else { return Some(Pattern { kind: PatternKind::Any, origin }) };
        let origin = written.origin;
        let is_tag = matches!(written.kind, ExprKind::Name(_)) && !ty.tags().is_empty();
        let value = if is_tag { None } else { self.program.integer(&self.env, written) };
        let literal = match (&written.kind, value) {
            (_, Some(value)) => ast::Literal { text: value.to_string().into() },
            (&ExprKind::Char(code), _) => ast::Literal::char(code),
            (&ExprKind::Name(name), _) => return Some(clocks::pattern(self.tag(Ident { name, origin }, ty)?, origin)),
            _ => {
                self.program.type_error(origin, "a pattern is an enumerator, an integer or a character".into());
                return None;
            }
        };
        Some(Pattern { kind: PatternKind::Literal(literal), origin })
    }

    /// `pre flow`, where the first cycle may be read. Lustre leaves that value open, and here it is zero.
    pub fn previous(&mut self, flow: Flow, origin: Origin) -> Flow {
        self.has_memory = true;
        let ty = flow.ty.clone();
        match self.program.zero(&ty, origin) {
            Some(zero) => flow.map(ty, |flow| build::delay(origin, zero, flow)),
            None => flow.map(ty, |flow| build::at(origin, Scade::Pre(Box::new(flow)))),
        }
    }

    /// `first -> rest`, or `first fby rest`, under any reset.
    pub fn temporal(&mut self, op: Infix, first: Flow, rest: Flow, context: Clock, origin: Origin) -> Flow {
        self.has_memory = true;
        let rest = self.expect(rest, &first.ty);
        let (ty, clock) = (first.ty.clone(), first.clock.or(rest.clock));
        let reset = self.reset_on(clock.unwrap_or(context), origin);
        let first = if reset.is_some() { self.share(first, clock.unwrap_or(context)) } else { first };
        let restarted = reset.map(|reset| (reset, first.expr.clone()));
        let expr = match op {
            Infix::Fby => build::delay(origin, first.expr, rest.expr),
            _ => build::at(origin, Scade::Init { first: Box::new(first.expr), rest: Box::new(rest.expr) }),
        };
        match restarted {
            Some((reset, first)) => {
                Flow { expr: build::choice(origin, reset, first, expr), ty, clock: clock.or(Some(context)) }
            }
            None => Flow { expr, ty, clock },
        }
    }
}

/// The clock of the first flow that has one.
pub(super) fn common_clock(flows: &[Flow]) -> Option<Clock> {
    flows.iter().find_map(|flow| flow.clock)
}
