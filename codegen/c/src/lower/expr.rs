//! Expressions (chapter 8 of the language reference), each to one variable for each of its flows.

use smallvec::{SmallVec, smallvec};
use syncline_check::typed::{self, Case, ExprId, ExprKind, InfixOp, Pattern, Type, UnaryOp};

use super::builder::{Builder, Site};
use super::{Context, Lowering};
use crate::dataflow::{Arms, Binary, Choice, ClockId, Global, Op, Step, Unary, VarId, With};
use crate::value::{Literal, array_of, is_aggregate, part_count, part_type};

pub type Flows = SmallVec<[VarId; 2]>;

impl Lowering<'_> {
    pub(super) fn single(&mut self, expr: ExprId, context: Context) -> VarId {
        self.expr(expr, context)[0]
    }

    pub(super) fn list(&mut self, items: &[ExprId], context: Context) -> Flows {
        let mut flows = Flows::new();
        items.iter().for_each(|&item| flows.extend_from_slice(&self.expr(item, context)));
        flows
    }

    pub(super) fn expr(&mut self, expr: ExprId, context: Context) -> Flows {
        let outer_place = self.build.place;
        if self.operator[expr].place != syncline_model::Place::Nowhere {
            self.build.place = self.operator[expr].place;
        }
        let flows = self.flows(expr, context);
        self.build.place = outer_place;
        flows
    }

    /// Builds each flow of an expression where it runs.
    fn each(
        &mut self,
        expr: ExprId,
        context: Context,
        mut build: impl FnMut(&mut Builder, Site, usize) -> VarId,
    ) -> Flows {
        let components = 0..self.operator.types_of(expr).len();
        let flows = components.map(|component| {
            let site = self.site(expr, component, context);
            build(&mut self.build, site, component)
        });
        flows.collect()
    }

    fn flows(&mut self, expr: ExprId, context: Context) -> Flows {
        match &self.operator[expr].kind {
            ExprKind::List(items) => self.list(items, context),
            ExprKind::When { flow, .. } => self.expr(*flow, context),
            ExprKind::Call { callee, arguments } => self.call(expr, callee, arguments, context),
            ExprKind::Case(case) => self.case(expr, case, context),
            ExprKind::Match(matching) => self.match_expr(expr, matching, context),
            &ExprKind::If { condition, then, otherwise } => {
                let [condition, then, otherwise] = [condition, then, otherwise].map(|part| self.expr(part, context));
                self.each(expr, context, |build, site, at| {
                    build.if_then_else(site.clock, condition[0], then[at], otherwise[at])
                })
            }
            &ExprKind::Pre(flow) => {
                let flow = self.expr(flow, context);
                self.each(expr, context, |build, site, at| build.pre(site, flow[at]))
            }
            &ExprKind::Init { first, rest } => {
                let [first, rest] = [first, rest].map(|part| self.expr(part, context));
                self.each(expr, context, |build, site, at| build.arrow(site, first[at], rest[at]))
            }
            &ExprKind::Fby { flow, delay, initial } => {
                let [flow, initial] = [flow, initial].map(|part| self.expr(part, context));
                self.each(expr, context, |build, site, at| build.fby(site, flow[at], delay.get() as u32, initial[at]))
            }
            ExprKind::Merge { clock, branches } => {
                let choice = self.build.choice(self.read(*clock));
                let mut branches: Vec<Flows> = branches.iter().map(|&branch| self.expr(branch, context)).collect();
                if self.operator[*clock].ty == Type::BOOL {
                    branches.reverse();
                }
                self.merge(expr, &choice, (0..).zip(branches).collect(), context)
            }
            &ExprKind::Repeat { value, size } => {
                let value = self.expr(value, context);
                self.each(expr, context, |build, site, at| {
                    build.define(
                        site.clock,
                        array_of(build.type_of(value[at]), size.get() as u32),
                        Op::Repeat(value[at]),
                    )
                })
            }
            _ => smallvec![self.flow(expr, context)],
        }
    }

    /// The expressions that have exactly one flow.
    fn flow(&mut self, expr: ExprId, context: Context) -> VarId {
        let (ty, site) = (self.operator.type_of(expr), self.site(expr, 0, context));
        let clock = site.clock;
        match &self.operator[expr].kind {
            ExprKind::Value(value) => self.build.constant(ty, value.clone()),
            &ExprKind::Variable(signal) if self.is_signal[signal.index()] => self.read_signal(signal, clock),
            &ExprKind::Constructor(position) => self.build.construct(clock, ty, position, &[]),
            ExprKind::Bound(bound) => self.bound(bound, clock),
            ExprKind::Variable(variable) => self.read(*variable),
            ExprKind::Last(variable) => self.last(*variable),
            &ExprKind::Constant(id) => {
                let op = match &self.program[id].value {
                    Some(value) => Op::Const(Literal::named(value.clone(), id)),
                    None => Op::Global(Global::ImportedConstant(id)),
                };
                self.build.define(ClockId::BASE, ty, op)
            }
            ExprKind::Sensor(id) => self.build.define(ClockId::BASE, ty, Op::Global(Global::Sensor(*id))),
            ExprKind::Unary { op, operand } => {
                let operand = self.single(*operand, context);
                unary(&mut self.build, clock, *op, operand, ty)
            }
            ExprKind::Infix { op, operands } => {
                let operands = self.list(operands, context);
                infix(&mut self.build, site, *op, &operands, ty)
            }
            ExprKind::Exclusive(items) => {
                let items = self.list(items, context);
                let counts: Flows = items.iter().map(|&item| self.build.cast(clock, item, Type::INT32)).collect();
                match self.build.chain(clock, Binary::Add, counts) {
                    Some(sum) => self.build.with_number(clock, Binary::LessEqual, sum, 1),
                    None => self.build.truth(true),
                }
            }
            ExprKind::Array(parts) | ExprKind::Struct(parts) => {
                let parts = self.list(parts, context)[..].into();
                self.build.define(clock, ty, Op::Compose(parts))
            }
            ExprKind::Project { base, steps } => {
                let base = self.single(*base, context);
                let (steps, _) = self.steps(base, steps, clock, context);
                project(&mut self.build, clock, base, &steps)
            }
            ExprKind::DynamicProject { base, steps, fallback } => {
                let (base, fallback) = (self.single(*base, context), self.single(*fallback, context));
                let (steps, guard) = self.steps(base, steps, clock, context);
                let Some(guard) = guard else { return project(&mut self.build, clock, base, &steps) };
                let in_range = self.build.node.clocks.when(clock, guard, true);
                let part = project(&mut self.build, in_range, base, &steps);
                self.build.if_then_else(clock, guard, part, fallback)
            }
            ExprKind::With { base, steps, value } => {
                let (base, value) = (self.single(*base, context), self.single(*value, context));
                let (steps, guard) = self.steps(base, steps, clock, context);
                self.build.define(clock, ty, Op::With(Box::new(With { base, steps, value, guard })))
            }
            ExprKind::Slice { base, from } => {
                let base = self.single(*base, context);
                self.build.define(clock, ty, Op::Project(base, Step::Slice(from.get() as u32)))
            }
            &ExprKind::Transpose { base, first, second } => {
                let base = self.single(base, context);
                transpose(&mut self.build, clock, base, ty, (first as usize - 1, second as usize - 1), &mut Vec::new())
            }
            kind => unreachable!("{kind:?} in an instantiated program"),
        }
    }

    /// The steps of a path into `base`, and the condition that its indexes are in range.
    fn steps(
        &mut self,
        base: VarId,
        steps: &[typed::Step],
        clock: ClockId,
        context: Context,
    ) -> (Vec<Step>, Option<VarId>) {
        let (mut ty, mut path, mut bounds) = (self.build.type_of(base), Vec::new(), Vec::new());
        for &step in steps {
            let step = match step {
                typed::Step::Field(position) => Step::Part(position),
                typed::Step::Index(position) => Step::Part(position.get() as u32),
                typed::Step::Dynamic(index) => {
                    let mut index = self.single(index, context);
                    if self.build.type_of(index).integer().is_none() {
                        index = self.build.cast(clock, index, Type::INT64);
                    }
                    self.build.hint(index, "index");
                    bounds.push(self.build.with_number(clock, Binary::GreaterEqual, index, 0));
                    if self.build.type_of(index).integer().is_some_and(|integer| integer.holds(part_count(ty).into())) {
                        bounds.push(self.build.with_number(clock, Binary::Less, index, part_count(ty)));
                    }
                    Step::Index(index)
                }
            };
            ty = step.part_type(ty);
            path.push(step);
        }
        (path, self.build.chain(clock, Binary::And, bounds))
    }

    pub(super) fn merge(
        &mut self,
        expr: ExprId,
        choice: &Choice,
        branches: Vec<(u32, Flows)>,
        context: Context,
    ) -> Flows {
        self.each(expr, context, |build, site, at| {
            let arms: Arms = branches.iter().map(|(branch, flows)| (*branch, flows[at])).collect();
            build.select(site.clock, choice.clone(), arms, None)
        })
    }

    fn case(&mut self, expr: ExprId, case: &Case, context: Context) -> Flows {
        let selector = self.single(case.selector, context);
        let labels: Vec<i128> = case.arms.iter().map(|arm| pattern_ordinal(arm.0)).collect();
        let values: Vec<Flows> =
            case.arms.iter().map(|arm| arm.1).chain(case.fallback).map(|value| self.expr(value, context)).collect();
        let ty = self.build.type_of(selector);
        if ty == Type::BOOL || !ty.enumerators().is_empty() && labels.len() == ty.enumerators().len() {
            let choice = self.build.choice(selector);
            let value_of =
                |branch: u32| labels.iter().position(|&label| label == branch.into()).unwrap_or(labels.len());
            let branches = (0..choice.branches).map(|branch| (branch, values[value_of(branch)].clone())).collect();
            return self.merge(expr, &choice, branches, context);
        }
        let choice =
            Choice { selector, branches: values.len() as u32, labels: Some(labels[..values.len() - 1].into()) };
        self.merge(expr, &choice, (0..).zip(values).collect(), context)
    }
}

pub fn pattern_ordinal(pattern: Pattern) -> i128 {
    match pattern {
        Pattern::Bool(truth) => truth.into(),
        Pattern::Char(code) => code.into(),
        Pattern::Integer(number) => number,
        Pattern::Enum(position) => position.into(),
    }
}

fn project(build: &mut Builder, clock: ClockId, base: VarId, steps: &[Step]) -> VarId {
    steps.iter().fold(base, |base, step| match *step {
        Step::Index(index) => build.element(clock, base, index),
        Step::Part(position) | Step::Slice(position) => build.part(clock, base, position),
    })
}

/// One loop for each dimension down to the second that is swapped; `indexes` holds those of the open loops.
fn transpose(
    build: &mut Builder,
    clock: ClockId,
    base: VarId,
    ty: Type,
    swap: (usize, usize),
    indexes: &mut Vec<Step>,
) -> VarId {
    if indexes.len() > swap.1 {
        indexes.swap(swap.0, swap.1);
        return project(build, clock, base, indexes);
    }
    build.tabulate(clock, part_count(ty), |build, index| {
        indexes.push(Step::Index(index));
        transpose(build, ClockId::BASE, base, part_type(ty, 0), swap, indexes)
    })
}

pub fn unary(build: &mut Builder, clock: ClockId, op: UnaryOp, operand: VarId, ty: Type) -> VarId {
    match op {
        UnaryOp::Plus => operand,
        UnaryOp::Negate => build.unary(clock, Unary::Negate, operand),
        UnaryOp::Not => build.unary(clock, Unary::Not, operand),
        UnaryOp::BitNot => build.unary(clock, Unary::BitNot, operand),
        UnaryOp::Cast => build.cast(clock, operand, ty),
        UnaryOp::Reverse => build.tabulate(clock, part_count(ty), |build, index| {
            let last = build.integer(Type::INT32, part_count(ty) - 1);
            let mirrored = build.binary(ClockId::BASE, Binary::Subtract, last, index);
            build.element(ClockId::BASE, operand, mirrored)
        }),
    }
}

pub fn infix(build: &mut Builder, site: Site, op: InfixOp, operands: &[VarId], ty: Type) -> VarId {
    let clock = site.clock;
    let binary = match op {
        InfixOp::Concat => return build.define(clock, ty, Op::Concat(operands.into())),
        InfixOp::Times => return build.times(site, operands[0], operands[1]),
        InfixOp::Equal | InfixOp::NotEqual if is_aggregate(build.type_of(operands[0])) => {
            let equal = build.equal(clock, operands[0], operands[1]);
            return if op == InfixOp::Equal { equal } else { build.unary(clock, Unary::Not, equal) };
        }
        InfixOp::Add => Binary::Add,
        InfixOp::Subtract => Binary::Subtract,
        InfixOp::Multiply => Binary::Multiply,
        InfixOp::Divide | InfixOp::Div => Binary::Divide,
        InfixOp::Modulo => Binary::Modulo,
        InfixOp::Equal => Binary::Equal,
        InfixOp::NotEqual | InfixOp::Xor => Binary::NotEqual,
        InfixOp::Less => Binary::Less,
        InfixOp::LessEqual => Binary::LessEqual,
        InfixOp::Greater => Binary::Greater,
        InfixOp::GreaterEqual => Binary::GreaterEqual,
        InfixOp::And => Binary::And,
        InfixOp::Or => Binary::Or,
        InfixOp::BitAnd => Binary::BitAnd,
        InfixOp::BitOr => Binary::BitOr,
        InfixOp::BitXor => Binary::BitXor,
        InfixOp::ShiftLeft => Binary::ShiftLeft,
        InfixOp::ShiftRight => Binary::ShiftRight,
    };
    operands[1..].iter().fold(operands[0], |left, &right| build.define(clock, ty, Op::Binary(binary, left, right)))
}
