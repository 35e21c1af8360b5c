//! Statements: equations, and the blocks of Vélus.
//!
//! Scade has no `reset` block. Its condition goes to each delay and call inside, and a `switch` or an automaton
//! inside is put in an automaton of one state, which the condition restarts.

use syncline_model::ast::{self, Action, Ident, Returns, StatementKind as Scade, WhenCase};
use syncline_model::{Name, Origin};

use super::body::{Body, Clock, Flow, Last, VariableId};
use super::feedback::variables_that_feed_themselves;
use super::pieces::Destination;
use super::ty::Ty;
use super::{build, clocks};
use crate::lustre::tree::{Block, Expr, ExprKind, Infix, Left, Statement, StatementKind};

impl Body<'_, '_> {
    pub fn block(&mut self, block: &Block) {
        self.block_and(block, |_| {});
    }

    /// Translates `block`, then runs `more` where its variables are still seen.
    pub fn block_and(&mut self, block: &Block, more: impl FnOnce(&mut Self)) {
        self.with_locals(&block.locals, |body| {
            body.find_lasts(&block.statements, body.frame.reset.is_some());
            body.statements(&block.statements);
            more(body);
        });
    }

    /// `last x` may be read above its equation.
    fn find_lasts(&mut self, statements: &[Statement], is_reset: bool) {
        for statement in statements {
            match &statement.kind {
                StatementKind::Reset { body, .. } => self.find_lasts(body, true),
                StatementKind::Local(block) => self.find_lasts(&block.statements, is_reset),
                StatementKind::Last { name, value } => {
                    let own = self.lookup(name.name).filter(|&id| self[id].depth == self.depth());
                    let Some(id) = own.filter(|&id| self[id].last == Last::Undeclared) else { continue };
                    let is_native =
                        !is_reset && id.0 >= self.inputs && self[id].clock == Clock::Base && self.is_literal(value);
                    self[id].last = match is_native {
                        true => Last::Native,
                        false => Last::Held(self.helper(
                            &format!("last_{}", name.name),
                            &self[id].ty.clone(),
                            self[id].clock,
                            name.origin,
                        )),
                    };
                }
                _ => {}
            }
        }
    }

    fn is_literal(&self, value: &Expr) -> bool {
        match &value.kind {
            ExprKind::Integer { .. } | ExprKind::Float { .. } | ExprKind::Char(_) => true,
            ExprKind::Name(name) => name.starts_with(char::is_uppercase) || name.parse::<bool>().is_ok(),
            ExprKind::Prefix(_, operand) => self.is_literal(operand),
            _ => false,
        }
    }

    fn statements(&mut self, statements: &[Statement]) {
        let fed = if self.is_velus() { Default::default() } else { variables_that_feed_themselves(statements) };
        // A piece may be read above its equation.
        let lefts = |statement: &Statement| match &statement.kind {
            StatementKind::Equation { lefts, .. } => {
                lefts.iter().map(|left| self.destination(left, fed.contains(&left.name.name))).collect()
            }
            _ => None,
        };
        let destinations: Vec<Option<Vec<Destination>>> = statements.iter().map(lefts).collect();
        for (statement, destinations) in statements.iter().zip(destinations) {
            let first = self.frame.statements.len();
            self.statement(statement, destinations);
            if let Some(written) = self.frame.statements.get_mut(first) {
                written.notes.splice(..0, statement.notes.iter().cloned());
            }
        }
        let mut whole = rustc_hash::FxHashSet::default();
        for statement in statements {
            let StatementKind::Equation { lefts, .. } = &statement.kind else { continue };
            lefts.iter().filter(|left| whole.insert(left.name.name)).for_each(|left| self.put_together(left));
        }
    }

    /// Reports a variable that lacks a piece, and defines an output from its pieces.
    fn put_together(&mut self, left: &Left) {
        let Some(id) = self.lookup(left.name.name).filter(|&id| self[id].pieces.is_some()) else { return };
        let value = self.assembled(id, left.name.origin);
        if self[id].is_port {
            self.define(&[id], value.expr, left.name.origin);
        }
    }

    fn statement(&mut self, statement: &Statement, destinations: Option<Vec<Destination>>) {
        let origin = statement.origin;
        match &statement.kind {
            StatementKind::Equation { value, .. } => {
                destinations.into_iter().for_each(|it| self.equation(&it, value, origin))
            }
            StatementKind::Assert(condition) => self.assertion(condition, origin),
            StatementKind::Last { name, value } => self.last_equation(*name, value),
            StatementKind::Local(block) => self.block(block),
            StatementKind::Reset { body, condition } => {
                let reset = self.reset_condition(condition);
                self.under_reset(reset, origin, |this| this.statements(body));
            }
            StatementKind::Switch { selector, branches } => {
                self.hold_what_is_left_out(statement, branches.iter().map(|(_, block)| block));
                self.in_own_scope(statement, self.frame.reset.is_some(), |body| {
                    body.switch(selector, branches, origin)
                });
            }
            StatementKind::Automaton(automaton) => {
                self.hold_what_is_left_out(statement, automaton.states.iter().map(|state| &state.block));
                self.in_own_scope(statement, true, |body| body.automaton(automaton, origin));
            }
        }
    }

    fn equation(&mut self, destinations: &[Destination], value: &Expr, origin: Origin) {
        let variable = |it: &Destination| if let Destination::Variable(id) = it { Some(*id) } else { None };
        let ids: Option<Vec<VariableId>> = destinations.iter().map(variable).collect();
        let clock_at = |body: &Self, position: usize| {
            ids.as_ref().and_then(|ids| ids.get(position)).map_or(Clock::Base, |&id| body.clock_of(id))
        };
        let flows = match &value.kind {
            ExprKind::Call { callee, arguments, restart } => {
                match self.call(callee, arguments, restart.as_deref(), clock_at(self, 0), ids.as_deref()) {
                    Some(flows) if flows.is_empty() && ids.is_some() => return,
                    flows => flows.unwrap_or_else(|| vec![Flow::error(origin)]),
                }
            }
            // The parts of a tuple may be on different clocks.
            ExprKind::Tuple(items) => items.iter().fold(Vec::new(), |mut flows, item| {
                flows.extend(self.flows(item, clock_at(self, flows.len())));
                flows
            }),
            _ => self.flows(value, clock_at(self, 0)),
        };
        let flows = self.fit(flows, destinations.len(), origin);
        for (position, (destination, flow)) in destinations.iter().zip(flows).enumerate() {
            let flow = self.after_reset(flow, clock_at(self, position));
            self.assign(destination, flow, origin);
        }
    }

    /// It is an assumption if it reads no more than inputs and past values.
    fn assertion(&mut self, condition: &Expr, origin: Origin) {
        let condition = self.single(condition, Clock::Base).expr;
        let (mut pending, mut is_assumed) = (vec![condition.clone()], true);
        while let Some(value) = pending.pop() {
            match value.kind {
                ast::ExprKind::Path(name) => is_assumed &= self.written_as(name).is_none_or(|id| id.0 < self.inputs),
                ast::ExprKind::Pre(_) => {}
                ast::ExprKind::Fby { initial, .. } => pending.push(*initial),
                _ => value.for_each_child(&mut |child| pending.push(child.clone())),
            }
        }
        let (kind, word) = if is_assumed {
            (ast::AssertionKind::Assume, "assumed")
        } else {
            (ast::AssertionKind::Guarantee, "guaranteed")
        };
        let name = Ident { name: self.fresh(word), origin };
        self.push(origin, Scade::Assertion(ast::Assertion { kind, name, condition }));
    }

    fn last_equation(&mut self, name: Ident, value: &Expr) {
        let Some(id) = self.variable(name) else { return };
        if self[id].depth != self.depth() {
            let message =
                format!("`last {0}` must be defined where `{0}` is declared, not in a branch or a state", name.name);
            return self.program.name_error(name.origin, message);
        }
        let (ty, clock) = (self[id].ty.clone(), self[id].clock);
        let first = self.single(value, clock);
        let first = self.expect(first, &ty);
        self.has_memory = true;
        if let Last::Held(held) = self[id].last {
            let value = self.temporal(Infix::Fby, first, self.read(id, name.origin), clock, name.origin);
            self.define(&[held], value.expr, name.origin);
        } else if self[id].declaration.last.replace(Box::new(first.expr)).is_some() {
            self.program.name_error(name.origin, format!("`last {}` is defined twice", name.name));
        }
    }

    /// A variable that a branch leaves out keeps its value, for which it needs a `last` equation.
    fn hold_what_is_left_out<'b>(&mut self, statement: &Statement, branches: impl Iterator<Item = &'b Block>) {
        let defined: Vec<rustc_hash::FxHashSet<Name>> =
            branches.map(|block| block.defined().into_iter().collect()).collect();
        for name in statement.defined().into_iter().filter(|name| !defined.iter().all(|branch| branch.contains(name))) {
            let Some(id) = self.lookup(name) else { continue };
            match self[id].last {
                Last::Native => {}
                Last::Held(held) => {
                    self[id].declaration.default = Some(Box::new(self.read(held, statement.origin).expr))
                }
                Last::Undeclared => {
                    let message = format!("a branch leaves `{name}` out, and there is no equation `last {name} = ...`");
                    self.program.name_error(statement.origin, message);
                }
            }
        }
    }

    /// Runs `write` in a scope that has the clock of what `statement` defines if that is `needed`, and any reset.
    fn in_own_scope(&mut self, statement: &Statement, needed: bool, write: impl FnOnce(&mut Self)) {
        let origin = statement.origin;
        let first = statement.defined().into_iter().find_map(|name| self.lookup(name));
        let clock = first.filter(|_| needed).map_or(Clock::Base, |id| self.clock_of(id));
        let reset = self.reset_on(clock, origin);
        let restarted = |body: &mut Self| match reset {
            Some(condition) => body.restartable(condition, origin, write),
            None => write(body),
        };
        if clock == Clock::Base {
            return restarted(self);
        }
        // A block runs on the clock of its condition. Its `else` never does, and must still define the variables.
        let condition = self.sample(Flow::new(build::literal(origin, "true"), Ty::Bool), clock).expr;
        let never = |body: &mut Self| {
            for id in statement.defined().into_iter().filter_map(|name| body.lookup(name)).collect::<Vec<_>>() {
                let zero = body.program.zero(&body[id].ty.clone(), origin);
                zero.into_iter().for_each(|zero| body.define(&[id], zero, origin));
            }
        };
        let actions = [self.in_scope(Some(clock), restarted), self.in_scope(None, never)].map(|scope| Action {
            scope,
            origin,
            notes: Vec::new(),
        });
        self.push_decision(condition, actions, origin);
    }

    fn push_decision(&mut self, condition: ast::Expr, actions: [Action; 2], origin: Origin) {
        let [then, otherwise] = actions.map(ast::Branch::Action);
        let decision = ast::Decision { condition, then, otherwise, origin, notes: Vec::new() };
        self.push(origin, Scade::IfBlock(Box::new(ast::IfBlock { name: None, decision, returns: Returns::default() })));
    }

    pub fn push_cases(&mut self, selector: ast::Expr, cases: Vec<WhenCase>, origin: Origin) {
        self.push(
            origin,
            Scade::WhenBlock(Box::new(ast::WhenBlock { name: None, selector, cases, returns: Returns::default() })),
        );
    }

    fn switch(&mut self, selector: &Expr, branches: &[(Ident, Block)], origin: Origin) {
        let selector = self.single(selector, Clock::Base);
        let mut cases = Vec::new();
        for (tag, block) in branches {
            let Some(value) = self.tag(*tag, &selector.ty) else { continue };
            let action = Action {
                scope: self.in_scope(selector.clock, |body| body.block(block)),
                origin: tag.origin,
                notes: Vec::new(),
            };
            cases.push(WhenCase { pattern: clocks::pattern(value, tag.origin), action });
        }
        // Scade's when block is for enumerations.
        cases.sort_by_key(|case| case.pattern == clocks::pattern("false".into(), origin));
        match <[WhenCase; 2]>::try_from(cases) {
            Ok(both) if selector.ty == Ty::Bool && both[0].pattern != both[1].pattern => {
                self.push_decision(selector.expr, both.map(|case| case.action), origin);
            }
            other => self.push_cases(selector.expr, other.map_or_else(|cases| cases, Vec::from), origin),
        }
    }
}
