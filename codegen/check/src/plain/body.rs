//! Operators: their variables, their scopes and their expressions.

use rustc_hash::FxHashMap;
use syncline_model::ast::{self, Expr, ExprKind, Ident, StatementKind};
use syncline_model::{Name, Place};

use super::{FAULTY, Fallible, Site, equation, free_name, zeros};
use crate::spelling::size_expr;
use crate::typed::{self, ClockId, ExprId, OperatorId, Status, Test, Type, VariableId};

pub(super) fn has_pattern(operator: &ast::Operator, test: &dyn Fn(&ast::Pattern) -> bool) -> bool {
    let mut found = false;
    for_each_value(operator, &mut |value| {
        value.visit(&mut |node| {
            found |= matches!(&node.kind, ExprKind::Case { arms, .. } if arms.iter().any(|arm| test(&arm.pattern)));
        });
    });
    let is_match = |it: &ast::Statement| matches!(&it.kind, StatementKind::WhenBlock(block) if block.cases.iter().any(|case| test(&case.pattern)));
    operator.body.iter().for_each(|body| body.visit(&mut |scope| found |= scope.statements.iter().any(is_match)));
    found
}

fn for_each_value(operator: &ast::Operator, visit: &mut dyn FnMut(&Expr)) {
    operator.interface.inputs.iter().chain(&operator.interface.outputs).for_each(|port| port.for_each_expr(visit));
    operator.body.iter().for_each(|body| body.visit(&mut |scope| scope.for_each_expr(visit)));
}

/// For the walks of the tree, which cannot stop.
fn keep_first(outcome: &mut Fallible<()>, next: Fallible<()>) {
    if outcome.is_ok() {
        *outcome = next;
    }
}

/// What is added to a scope.
#[derive(Default)]
pub(super) struct Additions {
    pub locals: Vec<ast::Variable>,
    pub statements: Vec<ast::Statement>,
}

pub(super) struct Body<'a> {
    pub site: Site<'a>,
    pub checked: &'a typed::Operator,
    /// By place, the checked form of each call, constructor, `case`, bound name, `pre` and `when`.
    exprs: FxHashMap<Place, ExprId>,
    /// By the place of its selector.
    pub blocks: FxHashMap<Place, (&'a typed::WhenBlock, &'a typed::BlockMatch)>,
    /// By the place of `e when c`, the wires that carry `e`.
    sampled: FxHashMap<Place, Vec<VariableId>>,
    /// The flows of each selector, as they are now written.
    pub selectors: FxHashMap<ExprId, Vec<Expr>>,
    /// For each open scope, the outermost first.
    pub additions: Vec<Additions>,
    /// The scope in which the expression at hand can define a variable. A guard has none, since it does not run in
    /// all the cycles of its scope.
    pub home: Option<usize>,
    /// The clocks of the open branches, each with the scope that holds its block.
    pub clocks: Vec<(Name, usize)>,
    /// How many variables have been added.
    added: usize,
}

impl Site<'_> {
    pub(super) fn operator(self, operator: &mut ast::Operator, id: OperatorId) -> Fallible<()> {
        let checked = &self.writer.program[id];
        let is_extended =
            |it: &ast::Pattern| !it.parts().is_empty() || it.head().is_some_and(|it| self.is_constructor(it));
        if checked.status != Status::Sound && !self.rewriter.is_sound && has_pattern(operator, &is_extended) {
            return Err(FAULTY.into());
        }
        let (interface, mut body) = (&mut operator.interface, Body::new(self, checked));
        interface.inputs.iter_mut().chain(&mut interface.outputs).try_for_each(|port| body.variable(port))?;
        interface.inputs.extend(self.rewriter.zeros.get(&id).into_iter().flatten().map(|&it| self.zero_input(it)));
        operator.body.iter_mut().try_for_each(|scope| body.scope(scope))
    }
}

impl<'a> Body<'a> {
    fn new(site: Site<'a>, checked: &'a typed::Operator) -> Self {
        use typed::ExprKind::{Bound, Call, Constructor, Match, Pre, When};
        let ids = (0..checked.exprs.len()).map(ExprId::new);
        let wanted = ids.filter(|&id| {
            matches!(checked[id].kind, Bound(_) | Call { .. } | Constructor(_) | Match(_) | Pre(_) | When { .. })
        });
        let (mut blocks, mut sampled) = (FxHashMap::default(), FxHashMap::<_, Vec<_>>::default());
        for statement in checked.statements() {
            if let typed::StatementKind::WhenBlock(block) = &statement.kind
                && let Some(matching) = &block.matching
            {
                blocks.insert(checked[block.selector].place, (&**block, matching));
                matching.sampled.iter().for_each(|&wire| sampled.entry(checked[wire].place).or_default().push(wire));
            }
        }
        let (selectors, additions, clocks) = Default::default();
        let exprs = wanted.map(|id| (checked[id].place, id)).collect();
        Self { site, checked, exprs, blocks, sampled, selectors, additions, home: None, clocks, added: 0 }
    }

    fn variable(&mut self, variable: &mut ast::Variable) -> Fallible<()> {
        variable.ty.iter_mut().try_for_each(|ty| self.site.plain_type(ty))?;
        [&mut variable.default, &mut variable.last].into_iter().flatten().try_for_each(|value| self.expr(value))
    }

    pub fn scope(&mut self, scope: &mut ast::Scope) -> Fallible<()> {
        let own = Some(self.additions.len());
        self.additions.push(Additions::default());
        for local in &mut scope.locals {
            self.home = own;
            self.variable(local)?;
        }
        for statement in &mut scope.statements {
            self.home =
                own.filter(|_| !matches!(statement.kind, StatementKind::Automaton(_) | StatementKind::IfBlock(_)));
            self.statement(statement)?;
        }
        let Additions { locals, statements } = self.additions.pop().unwrap_or_default();
        scope.locals.extend(locals);
        scope.statements.splice(..0, statements);
        Ok(())
    }

    fn statement(&mut self, statement: &mut ast::Statement) -> Fallible<()> {
        if let StatementKind::WhenBlock(block) = &mut statement.kind
            && let Some(&(checked, matching)) = self.blocks.get(&block.selector.origin.0)
        {
            statement.kind = self.match_block(block, checked, matching)?;
            return Ok(());
        }
        let mut outcome = Ok(());
        statement.for_each_expr_mut(&mut |value| keep_first(&mut outcome, self.expr(value)));
        statement.for_each_scope_mut(&mut |scope| keep_first(&mut outcome, self.scope(scope)));
        outcome
    }

    pub fn expr(&mut self, value: &mut Expr) -> Fallible<()> {
        let id = self.exprs.get(&value.origin.0).copied();
        let checked = id.map(|id| &self.checked[id].kind);
        match (&mut value.kind, checked) {
            (ExprKind::Case { selector, arms }, Some(typed::ExprKind::Match(matching))) => {
                *value = self.match_expr(selector, arms, matching)?;
                return Ok(());
            }
            (_, Some(typed::ExprKind::Bound(bound))) => {
                *value = self.part(bound.selector, &bound.parts)?.0;
                return Ok(());
            }
            (ExprKind::When { flow, clock }, None) => {
                if let Some(&(_, holder)) = self.clocks.iter().rfind(|it| clock.variable.kind == ExprKind::Path(it.0)) {
                    *value = self.sampled_for_branch(std::mem::replace(flow, Expr::hole()), value.origin.0, holder)?;
                    return Ok(());
                }
            }
            _ => {}
        }
        let mut outcome = Ok(());
        value.for_each_child_mut(&mut |child| keep_first(&mut outcome, self.expr(child)));
        outcome.and_then(|()| id.map_or(Ok(()), |id| self.pass_zeros(value, id)))
    }

    fn sampled_for_branch(&mut self, mut flow: Expr, place: Place, holder: usize) -> Fallible<Expr> {
        let inner = self.home.replace(holder);
        self.expr(&mut flow)?;
        self.start_at_zero(&mut flow);
        if let Some(wires) = self.sampled.get(&place) {
            let flows: Vec<_> =
                wires.iter().map(|&it| (self.checked[it].ty, self.checked.clocks.of_variable(it))).collect();
            flow = Expr::list(self.name_flows("sampled", flow, &flows, holder)?);
        }
        self.home = inner;
        Ok(flow)
    }

    /// A plain block takes no flow without a first value. Nothing reads the one that a `pre` gets here.
    fn start_at_zero(&self, value: &mut Expr) {
        match &mut value.kind {
            ExprKind::Init { first, .. } => self.start_at_zero(first),
            ExprKind::Pre(_) => {
                let Some(&id) = self.exprs.get(&value.origin.0) else { return };
                let zero = |at: usize| self.site.literal(None, self.checked.component_types[at]);
                if let Ok(zeros) = self.checked[id].components.range().map(zero).collect() {
                    let rest = Box::new(std::mem::replace(value, Expr::hole()));
                    *value = ExprKind::Init { first: Box::new(Expr::list(zeros)), rest }.into();
                }
            }
            _ => value.for_each_child_mut(&mut |child| self.start_at_zero(child)),
        }
    }

    /// Defines a new variable of a scope for each flow of `value`, and gives their names.
    pub fn name_flows(
        &mut self,
        stem: &str,
        value: Expr,
        flows: &[(Type, ClockId)],
        scope: usize,
    ) -> Fallible<Vec<Expr>> {
        let mut names = Vec::new();
        for &(ty, clock) in flows {
            self.added += 1;
            let name = free_name(&format!("{stem}{}", self.added), &self.site.rewriter.taken);
            let when = self.samplings(clock)?.pop().map(Box::new);
            self.additions[scope]
                .locals
                .push(ast::Variable { when, ..ast::Variable::new(Ident::new(name), Some(self.site.written(ty)?)) });
            names.push(name);
        }
        self.additions[scope].statements.push(equation(names.iter().copied(), value));
        Ok(names.into_iter().map(Expr::path).collect())
    }

    /// The way from the clock of the scope down to `clock`.
    fn samplings(&self, clock: ClockId) -> Fallible<Vec<ast::Clock>> {
        let mut samplings = Vec::new();
        for sampling in self.checked.clocks.samplings(clock) {
            let variable = &self.checked[sampling.variable];
            let test = match sampling.test {
                Test::True => ast::ClockTest::True,
                Test::False => ast::ClockTest::False,
                Test::Match(at) => {
                    ast::ClockTest::Match(ast::PatternKind::Path(self.site.value_name(variable.ty, at)?).into())
                }
            };
            samplings.insert(0, ast::Clock { variable: Expr::path(variable.name), test });
        }
        Ok(samplings)
    }

    /// Gives a constructor or a call the zeros that it now takes.
    fn pass_zeros(&mut self, value: &mut Expr, id: ExprId) -> Fallible<()> {
        let rewriter = self.site.rewriter;
        let (mut sizes, mut clock) = (Vec::new(), self.checked.clock_of(id, 0));
        if let typed::ExprKind::Call { callee, .. } = &self.checked[id].kind {
            clock = self.checked.clocks.of_call(id);
            sizes.extend(
                callee.layers().filter_map(|it| {
                    if let typed::CalleeKind::Iterate(over) = &it.kind { Some(over.size) } else { None }
                }),
            );
        }
        for ty in zeros::passed(rewriter.program, &rewriter.zeros, self.checked, id) {
            let mut zero = self.site.literal(None, ty)?;
            for &size in sizes.iter().rev() {
                zero = ExprKind::Repeat { value: Box::new(zero), size: Box::new(size_expr(size)) }.into();
            }
            // A literal is on any clock, but the input that brings a zero is on the base clock.
            for clock in self.samplings(clock)?.into_iter().filter(|_| ty.is_generic()) {
                zero = ExprKind::When { flow: Box::new(zero), clock: Box::new(clock) }.into();
            }
            match &mut value.kind {
                ExprKind::Call { arguments, .. } => arguments.push(zero),
                ExprKind::Path(path) => {
                    let callee = ast::CalleeKind::Operator { path: ast::Path::new(*path), sizes: Vec::new() };
                    value.kind = ExprKind::Call { callee: Box::new(callee.into()), arguments: vec![zero] };
                }
                _ => {}
            }
        }
        Ok(())
    }
}
