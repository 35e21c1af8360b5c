//! Sampling, merging, `current`, and resets that cross clocks.

use syncline_model::ast::{self, Expr, ExprKind, Ident, InfixOp, Pattern, PatternKind, UnaryOp};
use syncline_model::{Name, Origin};

use super::body::{Body, Clock, Flow, VariableId};
use super::build;
use super::growth::terms;
use super::ty::Ty;
use crate::lustre::tree::{self, Sampling};

impl Body<'_, '_> {
    /// The variable that samples for `id` here. In Lustre any variable can. In Scade one of an outer scope cannot, and
    /// a port that does would bind every caller, so these are copied.
    pub fn clock_variable(&mut self, id: VariableId) -> VariableId {
        let variable = &self[id];
        if variable.depth == self.depth() && (!variable.is_port || variable.declaration.is_clock) {
            self[id].declaration.is_clock = true;
            return id;
        }
        if let Some(&copy) = self.frame.clock_copies.get(&id) {
            return copy;
        }
        let name = variable.declaration.name;
        let copy = self.name(&format!("{}_clock", name.name), self.read(id, name.origin), Clock::Base);
        // As a wire, it goes by the name of its original in messages.
        (self[copy].declaration.is_clock, self[copy].declaration.is_wire) = (true, true);
        self.frame.clock_copies.insert(id, copy);
        copy
    }

    /// The value that `tag` names, which must be one of `ty`.
    pub fn tag(&mut self, tag: Ident, ty: &Ty) -> Option<Name> {
        let value = self.program.declared_constant(&self.env, tag);
        let name = match value.as_ref().map(|constant| &constant.flow.expr.kind) {
            Some(ExprKind::Path(path)) => *path,
            Some(ExprKind::Literal(literal)) => literal.text,
            _ => tag.name,
        };
        let fits = ty.tags().contains(&name);
        if !fits && *ty != Ty::Unknown {
            self.program.type_error(tag.origin, format!("`{}` is not a value of `{ty}` that can choose", tag.name));
        }
        fits.then_some(name)
    }

    pub fn sampling(&mut self, sampling: Sampling) -> Option<Clock> {
        let id = self.variable(sampling.variable)?;
        let tag = self.tag(sampling.tag, &self[id].ty.clone())?;
        Some(Clock::On(self.clock_variable(id), tag))
    }

    pub fn set_declared_clock(&mut self, id: VariableId, clock: Clock, name: Ident) {
        if self.chain(clock).any(|(variable, _)| variable == id) {
            return self.program.clock_error(name.origin, format!("the clock of `{}` depends on itself", name.name));
        }
        self.set_clock(id, clock);
        // A copy that was made before the clock of its original was known.
        if let Some(&copy) = self.frame.clock_copies.get(&id) {
            self.set_declared_clock(copy, clock, name);
        }
    }

    /// The samplings from `clock` up to that of the scope.
    fn chain(&self, clock: Clock) -> impl Iterator<Item = (VariableId, Name)> {
        let step = |clock| if let Clock::On(variable, tag) = clock { Some((variable, tag)) } else { None };
        std::iter::successors(step(clock), move |&(variable, _)| step(self.clock_of(variable)))
    }

    pub fn parent(&self, clock: Clock) -> Clock {
        if let Clock::On(variable, _) = clock { self.clock_of(variable) } else { clock }
    }

    pub fn scade_clock(&self, clock: Clock, origin: Origin) -> Option<ast::Clock> {
        let Clock::On(variable, tag) = clock else { return None };
        let test = match tag.as_str() {
            "true" => ast::ClockTest::True,
            "false" => ast::ClockTest::False,
            _ => ast::ClockTest::Match(pattern(tag, origin)),
        };
        Some(ast::Clock { variable: self.read(variable, origin).expr, test })
    }

    pub fn sample(&self, flow: Flow, clock: Clock) -> Flow {
        let expr = match self.scade_clock(clock, flow.expr.origin) {
            Some(clock) => build::sample(flow.expr, clock),
            None => flow.expr,
        };
        Flow { expr, ty: flow.ty, clock: Some(clock) }
    }

    fn merged(&mut self, variable: VariableId, branches: Vec<Expr>, ty: Ty, origin: Origin) -> Flow {
        // Scade merges two branches or more, but has blocks of one.
        if let ([branch], &[tag]) = (&branches[..], &self[variable].ty.tags()[..]) {
            let only = self.name("only", Flow::new(branch.clone(), ty.clone()), Clock::On(variable, tag));
            let merged = self.helper("merged", &ty, self.clock_of(variable), origin);
            let scope = self.in_scope(None, |body| body.define(&[merged], body.read(only, origin).expr, origin));
            let action = ast::Action { scope, origin, notes: Vec::new() };
            let case = ast::WhenCase { pattern: pattern(tag, origin), action };
            self.push_cases(self.read(variable, origin).expr, vec![case], origin);
            return self.read(merged, origin);
        }
        let clock = Box::new(self.read(variable, origin).expr);
        Flow { expr: build::at(origin, ExprKind::Merge { clock, branches }), ty, clock: Some(self.clock_of(variable)) }
    }

    /// `flow` where its clock holds, and `otherwise`, which is one clock faster, in the other cycles.
    fn complete(&mut self, flow: Flow, (variable, own): (VariableId, Name), otherwise: &Flow) -> Flow {
        let (origin, tags) = (flow.expr.origin, self[variable].ty.tags());
        if self.program.grow(tags.len().saturating_sub(2) * terms(&otherwise.expr), origin).is_none() {
            return Flow::error(origin);
        }
        let branch = |tag| match tag == own {
            true => flow.expr.clone(),
            false => self.sample(otherwise.clone(), Clock::On(variable, tag)).expr,
        };
        let branches = tags.into_iter().map(branch).collect();
        self.merged(variable, branches, flow.ty.clone(), origin)
    }

    pub fn merge(&mut self, name: Ident, arms: &[(Option<Ident>, tree::Expr)], origin: Origin) -> Option<Vec<Flow>> {
        let id = self.variable(name)?;
        let (variable, ty) = (self.clock_variable(id), self[id].ty.clone());
        let tags = ty.tags();
        let mut branches: Vec<Option<Vec<Flow>>> = vec![None; tags.len()];
        // Lustre* tells the operands apart by their clocks, and a constant takes the one that is left.
        let mut is_swapped = false;
        for (position, (label, value)) in arms.iter().enumerate() {
            let mut tag = match label {
                Some(label) => self.tag(*label, &ty)?,
                None => tags.get(position ^ usize::from(is_swapped)).copied().unwrap_or_default(),
            };
            let flows = self.flows(value, Clock::On(variable, tag));
            if let (None, false, Some(Clock::On(sampler, seen))) =
                (label, self.is_velus(), flows.first().and_then(|it| it.clock))
                && sampler == variable
                && seen != tag
            {
                if tags.len() == 2
                    && !is_swapped
                    && branches.iter().flatten().flatten().all(|flow| flow.clock.is_none())
                {
                    branches.reverse();
                    is_swapped = true;
                }
                tag = seen;
            }
            let slot = tags.iter().position(|&known| known == tag).map(|slot| &mut branches[slot]);
            if slot.is_none_or(|slot| slot.replace(flows).is_some()) {
                branches.clear();
                break;
            }
        }
        let Some(branches) = branches.into_iter().collect::<Option<Vec<_>>>().filter(|all| !all.is_empty()) else {
            self.program.type_error(
                origin,
                format!("`merge` needs one branch for each value of `{}`, which is `{ty}`", name.name),
            );
            return None;
        };
        let parts = self.transpose(branches, origin);
        let merge = |part: Vec<Flow>| {
            let ty = part[0].ty.clone();
            self.merged(variable, part.into_iter().map(|flow| flow.expr).collect(), ty, origin)
        };
        Some(parts.into_iter().map(merge).collect())
    }

    /// Holds the last value of `flow`. Before the first, that is zero.
    pub fn current(&mut self, flow: Flow, origin: Origin) -> Flow {
        let Some(Clock::On(variable, tag)) = flow.clock else {
            if flow.ty != Ty::Unknown {
                self.program.clock_error(origin, "the operand of `current` is not sampled".into());
            }
            return Flow::error(origin);
        };
        let held = self.helper("held", &flow.ty, self.clock_of(variable), origin);
        let before = self.previous(self.read(held, origin), origin);
        let before = self.share(before, Clock::Base);
        let value = self.complete(flow, (variable, tag), &before);
        self.define(&[held], value.expr, origin);
        self.read(held, origin)
    }

    /// A reset condition on the clock of the scope. Where it is absent, it is false.
    pub fn reset_condition(&mut self, condition: &tree::Expr) -> VariableId {
        let origin = condition.origin;
        let mut flow = self.single(condition, Clock::Base);
        let never = Flow::new(build::literal(origin, "false"), Ty::Bool);
        for sampling in self.chain(flow.clock.unwrap_or(Clock::Base)).collect::<Vec<_>>() {
            flow = self.complete(flow, sampling, &never);
        }
        if let ExprKind::Path(name) = flow.expr.kind
            && let Some(id) = self.written_as(name).filter(|&id| self[id].ty == Ty::Bool)
        {
            return id;
        }
        self.name("reset", Flow { ty: Ty::Bool, ..flow }, Clock::Base)
    }

    /// Runs `work` under `condition` as well as the resets around it.
    pub fn under_reset<T>(&mut self, condition: VariableId, origin: Origin, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.frame.reset;
        self.frame.reset = Some(match outer {
            None => condition,
            Some(outer) => {
                let either =
                    build::infix(origin, InfixOp::Or, self.read(outer, origin).expr, self.read(condition, origin).expr);
                self.name("reset", Flow::new(either, Ty::Bool), Clock::Base)
            }
        });
        let result = work(self);
        self.frame.reset = outer;
        result
    }

    /// In Vélus all that is defined under a reset depends on its condition, which can close a cycle.
    pub fn after_reset(&mut self, flow: Flow, context: Clock) -> Flow {
        let (origin, clock) = (flow.expr.origin, flow.clock.unwrap_or(context));
        if self.frame.reset.is_none_or(|reset| reset.0 < self.inputs) || flow.ty == Ty::Unknown {
            return flow;
        }
        let Some(reset) = self.reset_on(clock, origin) else { return flow };
        self.has_memory |= clock != Clock::Base;
        let mut depends = false;
        flow.expr.visit(&mut |part| depends |= *part == reset);
        if depends {
            return flow;
        }
        let Flow { expr, ty, .. } = self.share(flow, context);
        Flow { expr: build::choice(origin, reset, expr.clone(), expr), ty, clock: Some(clock) }
    }

    /// Whether a memory on `clock` starts afresh now. A reset that comes while that clock is false waits for it.
    pub fn reset_on(&mut self, clock: Clock, origin: Origin) -> Option<Expr> {
        let reset = self.frame.reset?;
        let carried = self.carry_reset(reset, clock, origin);
        Some(self.read(carried, origin).expr)
    }

    fn carry_reset(&mut self, reset: VariableId, clock: Clock, origin: Origin) -> VariableId {
        let Clock::On(variable, tag) = clock else { return reset };
        if let Some(&carried) = self.frame.carried_resets.get(&(reset, clock)) {
            return carried;
        }
        let faster = self.carry_reset(reset, self.parent(clock), origin);
        let pending = self.helper("reset_pending", &Ty::Bool, self.parent(clock), origin);
        let chooser = self.read(variable, origin).expr;
        let skipped = match tag.as_str() {
            "true" => build::unary(UnaryOp::Not, chooser),
            "false" => chooser,
            _ => build::infix(origin, InfixOp::NotEqual, chooser, build::at(origin, ExprKind::Path(tag))),
        };
        let missed = build::infix(origin, InfixOp::And, self.read(pending, origin).expr, skipped);
        let before = build::delay(origin, build::literal(origin, "false"), missed);
        self.define(&[pending], build::infix(origin, InfixOp::Or, self.read(faster, origin).expr, before), origin);
        let carried = self.name("reset", self.sample(self.read(pending, origin), clock), clock);
        self.frame.carried_resets.insert((reset, clock), carried);
        carried
    }
}

pub(super) fn pattern(tag: Name, origin: Origin) -> Pattern {
    let kind = if tag.parse::<bool>().is_ok() {
        PatternKind::Literal(ast::Literal { text: tag })
    } else {
        PatternKind::Path(tag)
    };
    Pattern { kind, origin }
}
