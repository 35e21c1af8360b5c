//! The variables and scopes of the operator that is being written.

use std::ops::{Index, IndexMut};

use rustc_hash::{FxHashMap, FxHashSet};
use syncline_model::ast::{self, Expr, ExprKind, Ident, StatementKind, Target};
use syncline_model::{Name, Origin, syntax};

use super::globals::NamedType;
use super::growth::VARIABLE_TERMS;
use super::pieces::Piece;
use super::statics::Env;
use super::ty::Ty;
use super::{Translator, build, fresh_name, name_note};
use crate::lustre::tree::{self, Dialect, StaticKind};
use crate::translation::count_of_flows;

/// Ports come first, in their order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct VariableId(pub usize);

/// A clock, as seen from the scope at hand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Clock {
    Base,
    /// The cycles in which a variable has a value: `true`, `false`, or the path of an enumerator.
    On(VariableId, Name),
}

/// One translated flow. A Lustre expression has one for each part of its tuple.
#[derive(Clone)]
pub(super) struct Flow {
    pub expr: Expr,
    pub ty: Ty,
    /// `None` for a constant, which takes the clock of its context.
    pub clock: Option<Clock>,
}

impl Flow {
    pub fn new(expr: Expr, ty: Ty) -> Self {
        Self { expr, ty, clock: None }
    }

    pub fn error(origin: Origin) -> Self {
        Self::new(build::at(origin, ExprKind::Error), Ty::Unknown)
    }

    /// Another expression on the same clock.
    pub fn map(self, ty: Ty, f: impl FnOnce(Expr) -> Expr) -> Self {
        Self { expr: f(self.expr), ty, clock: self.clock }
    }
}

pub(super) struct Variable {
    pub declaration: ast::Variable,
    pub ty: Ty,
    /// As seen from its own scope.
    pub clock: Clock,
    /// How many scopes lie around its own.
    pub depth: usize,
    pub is_port: bool,
    pub last: Last,
    /// Where separate equations define its cells or fields.
    pub pieces: Option<Piece>,
}

/// How `last x` is written in Scade.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Last {
    Undeclared,
    /// `last 'x`
    Native,
    /// A variable of its own, since Scade's `last` cannot be reset alone, nor start from any flow.
    Held(VariableId),
}

/// A Scade scope that is being filled.
#[derive(Default)]
pub(super) struct Frame {
    /// The clock of its guard, in the scope around it, if that is known.
    clock: Option<Clock>,
    locals: Vec<VariableId>,
    pub statements: Vec<ast::Statement>,
    /// The variable that is true when the statements at hand are reset.
    pub reset: Option<VariableId>,
    /// For a variable that may not sample here, the copy that does.
    pub clock_copies: FxHashMap<VariableId, VariableId>,
    /// A reset, carried to a slower clock.
    pub carried_resets: FxHashMap<(VariableId, Clock), VariableId>,
}

pub(super) struct Body<'p, 't> {
    pub program: &'p mut Translator<'t>,
    pub env: Env<'t>,
    /// The innermost scope, and those around it.
    pub frame: Frame,
    outer: Vec<Frame>,
    variables: Vec<Variable>,
    /// The variables by their names in Lustre, and by those in Scade.
    visible: FxHashMap<Name, VariableId>,
    written: FxHashMap<Name, VariableId>,
    taken: FxHashSet<Name>,
    /// For each name that fresh ones were made from, how many.
    made: FxHashMap<Name, usize>,
    pub inputs: usize,
    pub has_memory: bool,
    /// Some variable is defined piece by piece.
    pub has_pieces: bool,
    /// How many diagnostics there were before this body.
    pub known_faults: usize,
}

impl Index<VariableId> for Body<'_, '_> {
    type Output = Variable;

    fn index(&self, id: VariableId) -> &Variable {
        &self.variables[id.0]
    }
}

impl IndexMut<VariableId> for Body<'_, '_> {
    fn index_mut(&mut self, id: VariableId) -> &mut Variable {
        &mut self.variables[id.0]
    }
}

impl<'p, 't> Body<'p, 't> {
    pub fn new(program: &'p mut Translator<'t>, env: Env<'t>) -> Self {
        Self {
            known_faults: program.diagnostics.len(),
            program,
            env,
            frame: Frame::default(),
            outer: Vec::new(),
            variables: Vec::new(),
            visible: FxHashMap::default(),
            written: FxHashMap::default(),
            taken: FxHashSet::default(),
            made: FxHashMap::default(),
            inputs: 0,
            has_memory: false,
            has_pieces: false,
        }
    }

    pub fn is_velus(&self) -> bool {
        self.program.dialect == Dialect::Velus
    }

    pub fn depth(&self) -> usize {
        self.outer.len()
    }

    /// Fills a new scope inside the present one, whose guard is on `clock`.
    pub fn in_scope(&mut self, clock: Option<Clock>, fill: impl FnOnce(&mut Self)) -> ast::Scope {
        self.outer.push(std::mem::replace(&mut self.frame, Frame { clock, ..Frame::default() }));
        fill(self);
        let scope = self.close_scope();
        self.frame = self.outer.pop().unwrap_or_default();
        scope
    }

    pub fn close_scope(&mut self) -> ast::Scope {
        let Frame { locals, statements, .. } = std::mem::take(&mut self.frame);
        // A local that has pieces is only ever read through them.
        let whole = locals.into_iter().filter(|&local| self[local].pieces.is_none());
        let locals = whole.map(|local| self[local].declaration.clone()).collect();
        ast::Scope { locals, statements, ..Default::default() }
    }

    fn add(&mut self, name: Ident, ty: NamedType, is_port: bool) -> VariableId {
        let declaration = ast::Variable::new(name, Some(ty.written));
        let (clock, depth, last) = (Clock::Base, self.depth(), Last::Undeclared);
        let id = VariableId(self.variables.len());
        self.variables.push(Variable { declaration, ty: ty.ty, clock, depth, is_port, last, pieces: None });
        self.written.insert(name.name, id);
        id
    }

    /// A port keeps its name, since traces go by it: if that is a keyword of Scade, in a pragma.
    pub fn add_port(&mut self, name: Ident, ty: NamedType) -> VariableId {
        if !syntax::is_keyword(&name.name) {
            self.taken.insert(name.name);
            return self.add(name, ty, true);
        }
        let renamed = Ident { name: self.fresh(&name.name), ..name };
        let id = self.add(renamed, ty, true);
        self[id].declaration.notes.push(name_note(name.name));
        id
    }

    /// A name like `wanted` that neither a variable nor a global of the program has.
    pub fn fresh(&mut self, wanted: &str) -> Name {
        let made = self.made.entry(wanted.into()).and_modify(|made| *made += 1).or_insert(1);
        let wanted = if *made == 1 { wanted.to_owned() } else { format!("{wanted}_{made}") };
        let is_global = |name| self.program.find(&self.env, StaticKind::Constant, name).is_some();
        fresh_name(&wanted, |name| !is_global(name) && self.taken.insert(name))
    }

    fn add_local(&mut self, wanted: Ident, ty: NamedType) -> VariableId {
        let name = Ident { name: self.fresh(&wanted.name), ..wanted };
        let id = self.add(name, ty, false);
        self.frame.locals.push(id);
        id
    }

    /// A local that the Lustre text does not have.
    pub fn helper(&mut self, wanted: &str, ty: &Ty, clock: Clock, origin: Origin) -> VariableId {
        let ty = self.program.inferred(ty.clone(), origin);
        let id = self.add_local(Ident { name: wanted.into(), origin }, ty);
        self.set_clock(id, clock);
        id
    }

    pub fn set_clock(&mut self, id: VariableId, clock: Clock) {
        let when = self.scade_clock(clock, self[id].declaration.name.origin).map(Box::new);
        (self[id].clock, self[id].declaration.when) = (clock, when);
    }

    pub fn declare_ports(&mut self, ports: &[tree::Declaration]) -> Vec<VariableId> {
        self.taken.extend(ports.iter().map(|port| port.name.name));
        self.declare(ports, Self::add_port)
    }

    /// Runs `work` with `locals` declared in the present scope.
    pub fn with_locals(&mut self, locals: &[tree::Declaration], work: impl FnOnce(&mut Self)) {
        self.env.add_variables(locals);
        self.declare(locals, Self::add_local);
        work(self);
        for local in locals {
            self.visible.remove(&local.name.name);
            self.env.remove_variable(local.name.name);
        }
    }

    fn declare(
        &mut self,
        declarations: &[tree::Declaration],
        add: fn(&mut Self, Ident, NamedType) -> VariableId,
    ) -> Vec<VariableId> {
        let mut ids = Vec::new();
        for tree::Declaration { name, ty, .. } in declarations {
            self.program.grow_in_instance(&self.env, VARIABLE_TERMS, name.origin);
            let ty = self.program.ty(&self.env, ty);
            ids.push(add(self, *name, ty));
            if self.visible.insert(name.name, ids[ids.len() - 1]).is_some() {
                self.program.name_error(name.origin, format!("there is already a variable `{}` here", name.name));
            }
        }
        // A variable may be declared before its clock.
        for (declaration, &id) in declarations.iter().zip(&ids) {
            let Some(sampling) = declaration.sampling else { continue };
            if let Some(&variable) = self.visible.get(&sampling.variable.name).filter(|_| self[id].is_port) {
                self[variable].declaration.is_clock = true;
            }
            if let Some(clock) = self.sampling(sampling) {
                self.set_declared_clock(id, clock, declaration.name);
            }
        }
        ids
    }

    pub fn lookup(&self, name: Name) -> Option<VariableId> {
        self.visible.get(&name).copied()
    }

    pub fn variable(&mut self, name: Ident) -> Option<VariableId> {
        let found = self.lookup(name.name);
        if found.is_none() {
            self.program.unknown("variable or constant", name, StaticKind::Constant, self.visible.keys().copied());
        } else if found.is_some_and(|id| !self.is_on_every_guard(id)) {
            let message = format!("this branch or state cannot use `{}`, which is on another clock", name.name);
            self.program.clock_error(name.origin, message);
        }
        found
    }

    /// Vélus shows a branch only the variables on exactly the clock of its guard.
    fn is_on_every_guard(&self, id: VariableId) -> bool {
        let guards = self.outer.iter().chain([&self.frame]).skip(self[id].depth + 1).map(|frame| frame.clock);
        let clocks = [self[id].clock].into_iter().chain(std::iter::repeat(Clock::Base));
        guards.zip(clocks).all(|(guard, clock)| guard.is_none_or(|guard| guard == clock))
    }

    /// The variable that Scade knows as `name`.
    pub fn written_as(&self, name: Name) -> Option<VariableId> {
        self.written.get(&name).copied()
    }

    /// A scope sees only what is on its own clock.
    pub fn clock_of(&self, id: VariableId) -> Clock {
        if self[id].depth == self.depth() { self[id].clock } else { Clock::Base }
    }

    pub fn read(&self, id: VariableId, origin: Origin) -> Flow {
        let expr = build::at(origin, ExprKind::Path(self[id].declaration.name.name));
        Flow { expr, ty: self[id].ty.clone(), clock: Some(self.clock_of(id)) }
    }

    pub fn push(&mut self, origin: Origin, kind: StatementKind) {
        self.frame.statements.push(build::statement(origin, kind));
    }

    pub fn define(&mut self, ids: &[VariableId], value: Expr, origin: Origin) {
        let target = |&id: &VariableId| Target::Variable(Ident { name: self[id].declaration.name.name, origin });
        self.push(origin, StatementKind::Equation { targets: ids.iter().map(target).collect(), value });
    }

    /// One equation for each variable.
    pub fn define_all(&mut self, ids: &[VariableId], flows: Vec<Flow>, origin: Origin) {
        let flows = self.fit(flows, ids.len(), origin);
        for (&id, flow) in ids.iter().zip(flows) {
            let flow = self.expect(flow, &self[id].ty.clone());
            self.define(&[id], flow.expr, origin);
        }
    }

    /// Gives `flow` a variable. A constant goes on the clock `context`.
    pub fn name(&mut self, wanted: &str, flow: Flow, context: Clock) -> VariableId {
        let origin = flow.expr.origin;
        let id = self.helper(wanted, &flow.ty, flow.clock.unwrap_or(context), origin);
        self.define(&[id], flow.expr, origin);
        id
    }

    /// The same flow, in a form that can be written several times.
    pub fn share(&mut self, flow: Flow, context: Clock) -> Flow {
        if build::is_cheap(&flow.expr) || flow.clock.is_none() && !has_delay_or_call(&flow.expr) {
            return flow;
        }
        let origin = flow.expr.origin;
        let id = self.name("shared", flow, context);
        self.read(id, origin)
    }

    /// Exactly `wanted` flows.
    pub fn fit(&mut self, flows: Vec<Flow>, wanted: usize, origin: Origin) -> Vec<Flow> {
        if flows.len() == wanted {
            return flows;
        }
        if flows.iter().all(|flow| flow.ty != Ty::Unknown) {
            let [wanted, found] = [wanted, flows.len()].map(count_of_flows);
            self.program.type_error(origin, format!("expected {wanted}, found {found}"));
        }
        self.program.grow(wanted, origin);
        vec![Flow::error(origin); wanted]
    }

    /// A literal of Scade fits any type of its kind, so the checker would miss this mismatch. It reports the others.
    pub fn expect(&mut self, flow: Flow, ty: &Ty) -> Flow {
        let differs = if self.is_velus() { flow.ty != *ty } else { flow.ty.is_float() != ty.is_float() };
        if differs && flow.ty.is_numeric() && ty.is_numeric() {
            self.program.type_error(flow.expr.origin, format!("expected `{ty}`, found `{}`", flow.ty));
            return Flow::error(flow.expr.origin);
        }
        flow
    }

    /// Translates the value of a constant.
    pub fn constant(mut self, value: &tree::Expr) -> Flow {
        let flow = self.single(value, Clock::Base);
        if self.has_memory || !self.frame.statements.is_empty() {
            self.program.type_error(value.origin, "this is not a constant".into());
            return Flow::error(value.origin);
        }
        flow
    }
}

fn has_delay_or_call(value: &Expr) -> bool {
    use ExprKind::*;
    let mut found = false;
    value.visit(&mut |node| found |= matches!(node.kind, Pre(_) | Init { .. } | Fby { .. } | Call { .. } | If { .. }));
    found
}
