//! Expressions over scalars and lists (reference, 8.1 to 8.3).

use syncline_model::ast::{self, ClockTest};
use syncline_model::{Name, Place};

use super::names::{Binding, Sort};
use super::primitive::checked_op;
use super::unify::{BOOL, FAULTY, Shape, Ty};
use super::{Typer, Types};
use crate::codes;
use crate::declarations::{DeclarationId, Item, Meaning};
use crate::typed::*;
use crate::wording::{count, listed};

impl Typer<'_> {
    pub(super) fn expr(&mut self, source: &ast::Expr) -> ExprId {
        use ast::ExprKind as Source;
        let place = source.origin.0;
        match &source.kind {
            Source::Literal(literal) => self.literal(source, *literal, false),
            Source::Path(path) => self.path(source, *path),
            Source::Last(name) => self.last(source, *name),
            Source::Signal(name) => match self.local(*name, place, Sort::Signal) {
                Some(Binding::Signal(id)) => self.node(source, ExprKind::Variable(id), &[BOOL]),
                _ => self.faulty(place, 1),
            },
            Source::List(items) => {
                let items = self.items(items);
                self.list(source, items)
            }
            Source::Unary { op, operand } => self.unary_expr(source, *op, operand),
            Source::Infix { op, operands } => self.infix_expr(source, *op, operands),
            Source::Exclusive(items) => self.exclusive(source, items),
            Source::Cast { operand, ty } => self.cast(source, operand, ty),
            Source::If { condition, then, otherwise } => {
                let condition = self.condition(condition, "the condition of `if`");
                let ([then, otherwise], types) = self.pair(then, otherwise, "the branches of `if`");
                self.node(source, ExprKind::If { condition, then, otherwise }, &types)
            }
            Source::Case { selector, arms } => self.case(source, selector, arms),
            Source::When { flow, clock } if self.branch_clock(clock).is_some() => {
                self.sampled_for_branch(source, flow, clock)
            }
            Source::Pre(operand) => {
                self.needs_memory(place, || "`pre` reads the cycle before".to_owned());
                let operand = self.expr(operand);
                self.node(source, ExprKind::Pre(operand), &self.types_of(operand))
            }
            Source::Init { first, rest } => {
                self.needs_memory(place, || "`->` tells the first cycle from the others".to_owned());
                let ([first, rest], types) = self.pair(first, rest, "the two sides of `->`");
                self.node(source, ExprKind::Init { first, rest }, &types)
            }
            Source::Fby { flow, delay, initial } => self.fby(source, flow, delay, initial),
            Source::When { flow, clock } => match (self.expr(flow), self.sampling(clock)) {
                (flow, Some(sampling)) => self.node(source, ExprKind::When { flow, sampling }, &self.types_of(flow)),
                (flow, None) => self.faulty(place, self.count_of(flow)),
            },
            Source::Merge { clock, branches } => self.merge(source, clock, branches),
            Source::Rate { flow, .. } | Source::Tail(flow) | Source::Cons { rest: flow, .. } => {
                self.refuse_rate(place);
                let flow = self.expr(flow);
                self.node(source, ExprKind::Error, &self.types_of(flow))
            }
            Source::Array(items) => self.array(source, items),
            Source::Struct(fields) => self.structure(source, fields),
            Source::Repeat { value, size } => self.repeat(source, value, size),
            Source::Project { base, steps } => self.project(source, base, steps),
            Source::DynamicProject { base, steps, fallback } => self.dynamic(source, base, steps, fallback),
            Source::With { base, steps, value } => self.dynamic(source, base, steps, value),
            Source::Slice { base, from, to } => self.slice(source, base, from, to),
            Source::Transpose { base, first, second } => self.transpose(source, base, [first, second]),
            Source::Call { callee, arguments } => self.call(source, callee, arguments),
            Source::Hole => {
                self.unfinished(place, "an expression");
                self.faulty(place, 1)
            }
            Source::Unparsed(text) => {
                self.unparsed(place, *text, "an expression");
                self.faulty(place, 1)
            }
            Source::Error => self.faulty(place, 1),
        }
    }

    /// Rates are rewritten into plain Scade before the checker runs, so one that is left has no meaning.
    pub(super) fn refuse_rate(&mut self, place: Place) {
        let error = codes::RATE.at(place, "a rate has no meaning here");
        self.report(error.with_note("rates belong to the variables and the equations of an operator"));
    }

    pub(super) fn items(&mut self, sources: &[ast::Expr]) -> Box<[ExprId]> {
        sources.iter().map(|source| self.expr(source)).collect()
    }

    fn list(&mut self, source: &ast::Expr, items: Box<[ExprId]>) -> ExprId {
        let types: Types = items.iter().flat_map(|&item| self.types_of(item)).collect();
        self.node(source, ExprKind::List(items), &types)
    }

    fn pair(&mut self, first: &ast::Expr, second: &ast::Expr, subject: &'static str) -> ([ExprId; 2], Types) {
        let mut ids = [self.expr(first), self.expr(second)];
        let types = self.alike(&mut ids, subject);
        (ids, types)
    }

    fn variable(&mut self, source: &ast::Expr, id: VariableId) -> ExprId {
        self.node(source, ExprKind::Variable(id), &[self.variable_types[id.index()]])
    }

    fn path(&mut self, source: &ast::Expr, path: Name) -> ExprId {
        let place = source.origin.0;
        let Some(local) = self.environment.get(path) else { return self.global_flow(source, path) };
        self.check_visible(path, local, place);
        match local.binding {
            Binding::Variable(id) => return self.variable(source, id),
            Binding::Group(..) => {
                let members = local.binding.variables().map(|id| self.variable(source, id)).collect();
                return self.list(source, members);
            }
            Binding::Size => return self.size_as_number(source, path),
            Binding::Matched(index) => return self.matched_name(source, index as usize),
            Binding::BranchClock => self.misused_branch_clock(path, local, place),
            Binding::Faulty => {}
            Binding::Signal(_) | Binding::Assertion => {
                self.wrong_sort(path, place, Sort::Flow, local.binding.noun(), local.place);
            }
        }
        self.faulty(place, 1)
    }

    fn global_flow(&mut self, source: &ast::Expr, path: Name) -> ExprId {
        let globals = self.globals;
        let found = self.global(path, source.origin.0, Sort::Flow).map(|id| globals.table.declarations[id].item);
        let (kind, ty) = match found {
            Some(Item::Constant(id, _)) => (ExprKind::Constant(id), globals.program[id].ty),
            Some(Item::Sensor(id, _)) => (ExprKind::Sensor(id), globals.program[id].ty),
            Some(Item::Enumerator { ty, position }) => (ExprKind::Value(Value::Enum(position)), self.owning_type(ty)),
            Some(Item::Constructor { ty, position }) => return self.lone_constructor(source, ty, position),
            _ => (ExprKind::Error, Type::ERROR),
        };
        self.node(source, kind, &[Ty::Known(ty)])
    }

    /// The type that the declaration of an enumerator or of a constructor builds.
    pub(super) fn owning_type(&self, declaration: DeclarationId) -> Type {
        match self.globals.meanings[declaration] {
            Meaning::Type(ty) => ty,
            _ => Type::ERROR,
        }
    }

    fn last(&mut self, source: &ast::Expr, name: Name) -> ExprId {
        let place = source.origin.0;
        self.needs_memory(place, || "`last` reads the cycle before".to_owned());
        match self.local(name, place, Sort::Variable) {
            Some(Binding::Variable(id)) => {
                return self.node(source, ExprKind::Last(id), &[self.variable_types[id.index()]]);
            }
            Some(_) => {
                self.report(codes::GROUP.at(place, format!("`last` cannot apply to `{name}`, which is a group")))
            }
            None => {}
        }
        self.faulty(place, 1)
    }

    fn unary_expr(&mut self, source: &ast::Expr, op: ast::UnaryOp, operand: &ast::Expr) -> ExprId {
        if let (ast::UnaryOp::Negate, ast::ExprKind::Literal(literal)) = (op, &operand.kind)
            && literal.text.starts_with(|first: char| first.is_ascii_digit() || first == '.')
        {
            return self.literal(source, *literal, true);
        }
        let (id, ty) = self.single(operand, "an operand");
        let (op, ty) = self.unary(op, (ty, operand.origin.0));
        self.node(source, ExprKind::Unary { op, operand: id }, &[ty])
    }

    fn infix_expr(&mut self, source: &ast::Expr, op: InfixOp, sources: &[ast::Expr]) -> ExprId {
        let place = source.origin.0;
        let mut operands = self.items(sources);
        if operands.len() < 2 || (operands.len() > 2 && !op.chains()) {
            let message = format!("`{}` takes 2 operands, not {}", op.text(), operands.len());
            self.report(codes::ARITY.at(place, message));
            return self.faulty(place, 1);
        }
        if let Some(&list) = operands.iter().find(|&&operand| self.count_of(operand) != 1) {
            self.fit(list, 1, &format!("an operand of `{}`", op.text()));
            operands = operands.iter().map(|_| self.faulty(place, 1)).collect();
        }
        let first = (self.type_of(operands[0]), sources[0].origin.0);
        let (ty, _) = operands.iter().zip(sources).skip(1).fold(first, |left, (&id, right)| {
            (self.infix(op, left, (self.type_of(id), right.origin.0), place), left.1)
        });
        self.node(source, ExprKind::Infix { op: checked_op(op), operands }, &[ty])
    }

    fn exclusive(&mut self, source: &ast::Expr, items: &[ast::Expr]) -> ExprId {
        let items = self.items(items);
        for (item, ty) in self.flows(&items) {
            self.conform(item, ty, BOOL, super::demand::Reason::Operand("#"));
        }
        self.node(source, ExprKind::Exclusive(items), &[BOOL])
    }

    fn cast(&mut self, source: &ast::Expr, operand: &ast::Expr, target: &ast::Type) -> ExprId {
        let (id, from) = self.single(operand, "the operand of a cast");
        let mut to = Ty::Known(self.type_expr(target).0);
        self.constrain(from, NumericKind::Numeric, operand.origin.0, &|| "the operand of a cast".to_owned());
        if !self.constrain(to, NumericKind::Numeric, target.origin.0, &|| "the result of a cast".to_owned()) {
            to = FAULTY;
        }
        self.pending.fallbacks.push((from, to));
        self.node(source, ExprKind::Unary { op: UnaryOp::Cast, operand: id }, &[to])
    }

    fn fby(&mut self, source: &ast::Expr, flow: &ast::Expr, delay: &ast::Expr, initial: &ast::Expr) -> ExprId {
        self.needs_memory(source.origin.0, || "`fby` reads an earlier cycle".to_owned());
        let ([flow, initial], types) = self.pair(flow, initial, "the flow and the initial value of `fby`");
        let delay = self.positive_size(delay, "the delay of `fby`");
        if delay != Size::Number(1) {
            self.pending.repeats.extend(types.iter().map(|&ty| (ty, delay, source.origin.0)));
        }
        self.node(source, ExprKind::Fby { flow, delay, initial }, &types)
    }

    fn clock_variable(&mut self, source: &ast::Expr) -> Option<VariableId> {
        let id = self.expr(source);
        let (kind, is_faulty) = (self.tree[id].kind.clone(), self.is_faulty(id));
        if let ExprKind::Variable(variable) = kind
            && self.tree[variable].role != VariableRole::Signal
        {
            // The tree names the variable itself, so the node goes.
            self.tree.exprs.pop();
            self.components.pop();
            return Some(variable);
        }
        let is_news = match source.kind {
            ast::ExprKind::Path(name) => self.environment.is_first_complaint(name),
            _ => true,
        };
        self.faults += 1;
        if is_news && !is_faulty {
            let error = codes::NOT_A_CLOCK.at(source.origin, "a clock must be the name of a variable");
            self.report(error.with_help("define a local `clock` variable with this value, and name it here"));
        }
        None
    }

    /// `c`, `not c` or `(c match A)` (reference, 6.3).
    pub(super) fn sampling(&mut self, clock: &ast::Clock) -> Option<Sampling> {
        let variable = self.clock_variable(&clock.variable)?;
        let (ty, place) = (self.variable_types[variable.index()], clock.variable.origin.0);
        let test = match &clock.test {
            ClockTest::True => Test::True,
            ClockTest::False => Test::False,
            ClockTest::Match(pattern) => {
                let Pattern::Enum(position) = self.pattern(pattern, ty, place)?.unwrap_or(Pattern::Bool(true)) else {
                    let error = codes::CLOCK_TYPE.at(pattern.origin, "the pattern of a clock must be an enumerator");
                    self.report(error.with_help("a Boolean clock is written `c` or `not c`"));
                    return None;
                };
                return Some(Sampling { variable, test: Test::Match(position) });
            }
        };
        if self.unify(ty, BOOL, place) {
            return Some(Sampling { variable, test });
        }
        let (name, found) = (self.call_it(variable), self.describe(ty));
        let error = codes::CLOCK_TYPE.at(place, format!("a clock must be `bool`, but {name} is {found}"));
        self.report(error.with_note("an enumeration is a clock in the form `(c match A)`"));
        None
    }

    fn merge(&mut self, source: &ast::Expr, clock: &ast::Expr, branches: &[ast::Expr]) -> ExprId {
        let variable = self.clock_variable(clock);
        let mut branches = self.items(branches);
        let types = self.alike(&mut branches, "the branches of `merge`");
        match variable.filter(|&variable| self.check_merge(variable, branches.len(), clock.origin.0)) {
            Some(clock) => self.node(source, ExprKind::Merge { clock, branches }, &types),
            None => self.faulty(source.origin.0, types.len()),
        }
    }

    fn check_merge(&mut self, clock: VariableId, branches: usize, place: Place) -> bool {
        let ty = self.variable_types[clock.index()];
        if let Shape::Free(_, None) = self.solver.shape(ty) {
            self.unify(ty, BOOL, place);
        }
        let values: Vec<&str> = match self.solver.known(ty) {
            Some(ty) if ty.is_error() => return false,
            Some(ty) if ty == Type::BOOL => vec!["true", "false"],
            known => known.iter().flat_map(|ty| ty.enumerators()).map(|name| name.as_str()).collect(),
        };
        if values.len() < 2 {
            let found = self.describe(ty);
            let message =
                format!("the clock of `merge` must be `bool` or have 2 enumerators or more, but it is {found}");
            self.report(codes::CLOCK_TYPE.at(place, message));
        } else if values.len() != branches {
            let message = format!("this `merge` takes {}, but it has {branches}", count(values.len(), "argument"));
            self.report(codes::ARITY.at(place, message).with_note(format!("one for each of {}", listed(&values))));
        }
        values.len() >= 2 && values.len() == branches
    }
}
