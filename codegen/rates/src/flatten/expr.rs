//! Expressions: each operation on rates or on clocks gets a definition of its own.

use syncline_check::typed::{Test, Type};
use syncline_model::ast::{self, ClockTest, Expr, ExprKind, InfixOp, PatternKind, RateOp};
use syncline_model::{Name, Place};

use super::Flattener;
use crate::flat::{Call, Computation, DefinitionKind, FlowId, Role, Sampling, Step};
use crate::spell::tests_of;
use crate::{build, mark};

/// What an expression of plain Scade uses.
#[derive(Default)]
pub(super) struct Uses {
    pub reads: Vec<(FlowId, Place)>,
    pub calls: Vec<Call>,
}

impl Flattener<'_> {
    /// Those of the flows of an expression that has a tag.
    pub(super) fn types_of(&self, value: &Expr) -> Vec<Type> {
        let source = self.frame.source;
        let types = source.expr(value).map_or(&[][..], |id| source.typed.types_of(id));
        types.iter().map(|&ty| self.instantiated(ty)).collect()
    }

    /// How many flows an expression gives.
    fn width(&self, value: &Expr) -> usize {
        match &value.kind {
            _ if let Some(id) = self.frame.source.expr(value) => self.frame.source.typed.types_of(id).len(),
            ExprKind::List(items) => items.iter().map(|item| self.width(item)).sum(),
            ExprKind::If { then: part, .. } | ExprKind::Pre(part) | ExprKind::Repeat { value: part, .. } => {
                self.width(part)
            }
            ExprKind::Case { arms, .. } => arms.first().map_or(1, |arm| self.width(&arm.value)),
            _ => 1,
        }
    }

    /// It needs a definition of its own.
    fn stands_apart(&self, value: &Expr) -> bool {
        use ExprKind::*;
        matches!(value.kind, Rate { .. } | Tail(_) | Cons { .. } | When { .. } | Merge { .. })
            || self.inlined_callee(value).is_some()
            || matches!(&value.kind, Call { callee, .. } if matches!(callee.kind, ast::CalleeKind::ActivateOnClock { .. }))
    }

    /// It reads no variable and has no memory, so it can be written twice.
    pub(super) fn is_constant(&self, value: &Expr) -> bool {
        let mut is_constant = true;
        value.visit(&mut |node| {
            is_constant &= match node.kind {
                ExprKind::Path(name) => self.binding(name).is_none(),
                ExprKind::Last(_) | ExprKind::Signal(_) | ExprKind::Pre(_) => false,
                ExprKind::Infix { op, .. } => op != InfixOp::Times,
                _ => !node.instance.is_some_and(mark::is_tag),
            }
        });
        is_constant
    }

    /// A constant expression as the host must write it.
    pub(super) fn localised(&mut self, value: &Expr) -> Expr {
        let mut value = value.clone();
        self.rewrite(&mut value, &mut Uses::default());
        value
    }

    pub(super) fn single(&mut self, value: &Expr, ty: Type) -> FlowId {
        self.flows(value, &[ty])[0]
    }

    /// The flows of an expression, one for each of `types`.
    pub(super) fn flows(&mut self, value: &Expr, types: &[Type]) -> Vec<FlowId> {
        if let Some(flow) = self.read(value).filter(|_| types.len() == 1) {
            return vec![flow];
        }
        let flows: Vec<FlowId> = types.iter().map(|&ty| self.temporary(ty, value.origin.0)).collect();
        self.define(&Vec::from_iter(flows.iter().copied().map(Some)), value);
        flows
    }

    /// The flow of a variable, a `last` or a signal.
    fn read(&mut self, value: &Expr) -> Option<FlowId> {
        let (ExprKind::Path(name) | ExprKind::Last(name) | ExprKind::Signal(name)) = value.kind else { return None };
        let id = self.binding(name).filter(|_| !self.matched.contains(&name))?;
        let id = self.bindings[id.0].stands_for.unwrap_or(id);
        let flow = if matches!(value.kind, ExprKind::Last(_)) { self.last(id) } else { self.bindings[id.0].flow };
        let (source, place) = (self.bring(flow, value.origin.0), value.origin.0);
        if !matches!(value.kind, ExprKind::Signal(_)) {
            return Some(source);
        }
        let target = self.flow("_t", Some(name), Role::Temporary, Type::BOOL, place);
        self.push(DefinitionKind::Transition { target, source, step: Step::Narrow }, place);
        Some(target)
    }

    pub(super) fn sampling(&mut self, clock: &ast::Clock) -> Option<Sampling> {
        let condition = self.read(&clock.variable)?;
        let test = match &clock.test {
            ClockTest::True => Test::True,
            ClockTest::False => Test::False,
            ClockTest::Match(pattern) => test_of(pattern, self.flat[condition].ty)?,
        };
        Some(Sampling { condition, test })
    }

    /// There is one target for each flow of `value`.
    pub(super) fn define(&mut self, targets: &[Option<FlowId>], value: &Expr) {
        let place = value.origin.0;
        match &value.kind {
            ExprKind::List(items) => self.define_list(targets, items),
            _ if self.stands_apart(value) => {
                let types = self.types_of(value);
                let filled =
                    |(target, &ty): (&Option<FlowId>, &Type)| target.unwrap_or_else(|| self.temporary(ty, place));
                let targets: Vec<FlowId> = targets.iter().zip(&types).map(filled).collect();
                self.define_apart(&targets, value, &types);
            }
            _ => {
                let (mut value, mut uses) = (value.clone(), Uses::default());
                self.rewrite(&mut value, &mut uses);
                self.compute(targets.to_vec(), value, uses, place);
            }
        }
    }

    pub(super) fn define_list(&mut self, mut targets: &[Option<FlowId>], items: &[Expr]) {
        for item in items {
            let (own, rest) = targets.split_at(self.width(item).min(targets.len()));
            self.define(own, item);
            targets = rest;
        }
    }

    /// Gives the site of the computation.
    pub(super) fn compute(&mut self, targets: Vec<Option<FlowId>>, value: Expr, uses: Uses, place: Place) -> FlowId {
        let (site, Uses { reads, calls }) = (self.site(place), uses);
        let mut computation = Computation { site, targets, value, reads, calls, is_written: true, is_guard: false };
        if let Some(source) = computation.copied() {
            let label = self.flat[source].label;
            for flow in computation.targets.iter_mut().flatten().chain([&mut computation.site]) {
                self.flat.flows[flow.0].label = self.flat[*flow].label.or(label);
            }
        }
        self.push(DefinitionKind::Compute(computation), place);
        site
    }

    fn define_apart(&mut self, targets: &[FlowId], value: &Expr, types: &[Type]) {
        let place = value.origin.0;
        match &value.kind {
            ExprKind::Rate { op, flow, amount } => {
                let step = self.step(*op, amount);
                self.transitions(targets, flow, step, types, place);
            }
            ExprKind::Tail(flow) => self.transitions(targets, flow, Step::Tail, types, place),
            ExprKind::Cons { first, rest } => {
                let earlier: Vec<FlowId> = types.iter().map(|&ty| self.temporary(ty, place)).collect();
                self.transitions(&earlier, rest, Step::Prepend, types, place);
                let (mut first, mut uses) = (Expr::clone(first), Uses::default());
                self.rewrite(&mut first, &mut uses);
                let value = build::arrow(first, self.list(&earlier, place, &mut uses));
                self.compute(targets.iter().copied().map(Some).collect(), value, uses, place);
            }
            ExprKind::When { flow, clock } => {
                let (sources, Some(sampling)) = (self.flows(flow, types), self.sampling(clock)) else { return };
                for (&target, source) in targets.iter().zip(sources) {
                    self.push(DefinitionKind::When { target, source, sampling }, place);
                }
            }
            ExprKind::Merge { clock, branches } => {
                let Some(condition) = self.read(clock) else { return };
                let branches: Vec<Vec<FlowId>> = branches.iter().map(|branch| self.flows(branch, types)).collect();
                for (index, &target) in targets.iter().enumerate() {
                    let tests = tests_of(self.flat[condition].ty).into_iter();
                    let arms = tests.zip(branches.iter().map(|flows| flows[index])).collect();
                    self.push(DefinitionKind::Merge { target, condition, arms }, place);
                }
            }
            _ => self.define_by_call(targets, value),
        }
    }

    fn step(&mut self, op: RateOp, amount: &Expr) -> Step {
        match (op, &amount.kind) {
            (RateOp::SlowDown, _) => Step::SlowDown(self.amount(amount, "the factor of `/^`", 1)),
            (RateOp::SpeedUp, _) => Step::SpeedUp(self.amount(amount, "the factor of `*^`", 1)),
            (RateOp::Shift, ExprKind::Infix { op: InfixOp::Divide, operands })
                if let [above, below] = &operands[..] =>
            {
                let (above, below) = (self.amount(above, "a shift", 0), self.amount(below, "a denominator", 1));
                let common = num_integer::gcd(above, below);
                Step::ShiftByFraction { numerator: above / common, denominator: below / common }
            }
            (RateOp::Shift, _) => Step::Shift(self.amount(amount, "a shift", 0)),
        }
    }

    fn transitions(&mut self, targets: &[FlowId], operand: &Expr, step: Step, types: &[Type], place: Place) {
        for (&target, source) in targets.iter().zip(self.flows(operand, types)) {
            self.push(DefinitionKind::Transition { target, source, step }, place);
        }
    }

    /// An expression that reads `flows`.
    pub(super) fn list(&self, flows: &[FlowId], place: Place, uses: &mut Uses) -> Expr {
        uses.reads.extend(flows.iter().map(|&flow| (flow, place)));
        build::placed(Expr::list(flows.iter().map(|&flow| self.path(flow)).collect()), place)
    }

    /// Leaves plain Scade on one clock, in the names of the host.
    pub(super) fn rewrite(&mut self, value: &mut Expr, uses: &mut Uses) {
        let place = value.origin.0;
        if let Some(flow) = self.read(value) {
            *value = self.list(&[flow], place, uses);
        } else if self.stands_apart(value) {
            let flows = self.outside_patterns(value, |this| this.flows(value, &this.types_of(value)));
            *value = self.list(&flows, place, uses);
        } else if !self.rewrite_restarted(value, uses) {
            self.localise(value);
            match &mut value.kind {
                ExprKind::Case { selector, arms } => {
                    self.rewrite(selector, uses);
                    for arm in arms {
                        let outer = self.matched.len();
                        self.matched.extend(self.binders(&arm.pattern).iter().map(|binder| binder.name));
                        self.localise_pattern(&mut arm.pattern);
                        self.rewrite(&mut arm.value, uses);
                        self.matched.truncate(outer);
                    }
                }
                _ => value.for_each_child_mut(&mut |child| self.rewrite(child, uses)),
            }
            self.note_call(value, uses);
            value.instance = value.instance.filter(|&name| !mark::is_tag(name));
        }
    }

    /// Does `work`, which moves `value` out of the arms of `case` that it is in.
    pub(super) fn outside_patterns<T>(&mut self, value: &Expr, work: impl FnOnce(&mut Self) -> T) -> T {
        let matched = std::mem::take(&mut self.matched);
        if !matched.is_empty() {
            value.visit(&mut |node| match node.kind {
                ExprKind::Path(name) if matched.contains(&name) => self.unsupported(
                    node.origin,
                    format!("`{name}` is bound by an arm of `case`, so it cannot change rate or be restarted there"),
                    "match in a `when` block, or in an operator of its own",
                ),
                _ => {}
            });
        }
        let result = work(self);
        self.matched = matched;
        result
    }

    /// The names that a pattern gives to parts of the value.
    pub(super) fn binders(&self, pattern: &ast::Pattern) -> Vec<ast::Ident> {
        let mut binders = Vec::new();
        pattern.visit(&mut |part| {
            if let PatternKind::Path(name) = part.kind
                && self.globals.binds(self.package(), name)
            {
                binders.push(ast::Ident { name, origin: part.origin });
            }
        });
        binders
    }
}

/// What a pattern tests of a Boolean or an enumeration, if it stands for one value.
pub(super) fn test_of(pattern: &ast::Pattern, ty: Type) -> Option<Test> {
    match pattern.kind {
        PatternKind::Literal(literal) if ty == Type::BOOL => {
            Some(if literal == ast::Literal::bool(true) { Test::True } else { Test::False })
        }
        PatternKind::Path(path) => {
            let name = Name::new(ast::Path::new(path).split().1);
            ty.enumerators().iter().position(|&enumerator| enumerator == name).map(|at| Test::Match(at as u32))
        }
        _ => None,
    }
}
