//! Writes a flat operator in plain Scade, whose cycle is one base tick.
//!
//! ```text
//! node N(i: int32 rate(10, 0))         node N(i: int32) returns (clock o_present: bool; o: int32 when o_present)
//! returns (o: int32)              =>     wait_20 = fby(if wait_20 = 0 then 1 else wait_20 - 1; 1; 0);
//!   o = f(i /^ 2);                       tick_20 = wait_20 = 0;
//!                                        o_value = f(i when tick_20);
//! ```
//!
//! Each flow is on a clock of Scade that is true exactly where the flow has a value, so nothing runs in between.

mod buffers;
mod clocks;
mod ports;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use syncline_check::typed::{Test, Type};
use syncline_model::ast::{self, Expr, ExprKind, Ident, InfixOp, Statement, StatementKind, Target};
use syncline_model::{Name, Origin, Place};

use crate::flat::{Computation, ContextId, DefinitionKind, Flat, FlowId, Names, Role, Step};
use crate::globals::Source;
use crate::infer::Solution;
use crate::spell::{Speller, tests_of};
use crate::{Rate, Rewritten, build, mark};
use clocks::{ClockId, Clocks};

pub(crate) fn emit(source: &Source, flat: &Flat, solution: &Solution, speller: Speller) -> Rewritten {
    let defined = flat.definitions.iter().filter_map(|definition| match definition.kind {
        DefinitionKind::When { target, .. } | DefinitionKind::Merge { target, .. } => Some((target, &definition.kind)),
        _ => None,
    });
    let is_prepend = |kind: &DefinitionKind| matches!(kind, DefinitionKind::Transition { step: Step::Prepend, .. });
    let mut this = Emitter {
        flat,
        solution,
        speller,
        names: flat.names.clone(),
        clocks: Clocks::new(solution),
        ports: flat.inputs.iter().chain(&flat.outputs).map(|port| port.flow).collect(),
        samples: defined.collect(),
        restarts: FxHashMap::default(),
        flags: FxHashMap::default(),
        may_feed_back: flat.definitions.iter().any(|definition| is_prepend(&definition.kind)),
        body: ast::Scope::default(),
        place: source.typed.place,
    };
    let mut interface = source.marked.stripped.interface.clone();
    (interface.kind, interface.wcet) = (ast::OperatorKind::Node, None);
    interface.notes.retain(|note| !mark::is_prelude_pragma(note));
    let flags = this.name_flags(&interface.outputs);
    this.inputs(&mut interface.inputs);
    (0..flat.flows.len()).for_each(|index| this.declare_flow(FlowId(index)));
    for definition in &flat.definitions {
        this.place = definition.place;
        this.definition(&definition.kind);
    }
    let lacks_first_value = |output| source.typed.signature.as_ref().is_some_and(|it| it.lacks_first_value(output));
    interface.outputs = this.outputs(interface.outputs, &flags, lacks_first_value);
    let declarations = flat.declarations.iter().cloned().chain(this.speller.declarations).collect();
    Rewritten {
        operator: Some(Arc::new(ast::Operator { interface, body: Some(this.body), damaged: false })),
        declarations,
    }
}

struct Emitter<'e, 'g> {
    flat: &'e Flat,
    solution: &'e Solution,
    speller: Speller<'g>,
    names: Names,
    clocks: Clocks,
    /// The flows that stand for the ports inside the operator.
    ports: FxHashSet<FlowId>,
    /// The definitions of the flows that a `when` or a `merge` gives.
    samples: FxHashMap<FlowId, &'e DefinitionKind>,
    /// The flow that restarts the memories of a context that are on one clock.
    restarts: FxHashMap<(ContextId, ClockId), Name>,
    /// The flag that the first output at each rate will have, if nothing samples it.
    flags: FxHashMap<Rate, Name>,
    /// A flow may depend on a shift of itself.
    may_feed_back: bool,
    body: ast::Scope,
    /// Of what is being written.
    place: Place,
}

/// An expression with its type and its clock.
struct Value {
    expr: Expr,
    ty: Type,
    clock: ClockId,
}

impl Emitter<'_, '_> {
    fn value(&mut self, flow: FlowId) -> Value {
        Value { expr: Expr::path(self.flat[flow].name), ty: self.flat[flow].ty, clock: self.clock_of(flow) }
    }

    fn variable(&self, name: Name, ty: Type, clock: ClockId, place: Place) -> ast::Variable {
        let declared = ast::Variable::new(Ident { name, origin: Origin(place) }, Some(self.speller.ty(ty)));
        ast::Variable { when: self.declared_clock(clock), is_wire: true, ..declared }
    }

    fn declare_flow(&mut self, id: FlowId) {
        let (flow, clock) = (&self.flat[id], self.clock_of(id));
        let mut variable = self.variable(flow.name, flow.ty, clock, flow.place);
        match &flow.role {
            Role::Site => return,
            Role::Declared { .. } if self.ports.contains(&id) => {}
            Role::Declared { is_wire, is_probe, notes } => {
                (variable.is_wire, variable.is_probe, variable.notes) = (*is_wire, *is_probe, notes.clone());
            }
            Role::Version => {}
            // A simulation finds the user's flows by their places.
            Role::Temporary => variable.name.origin = Origin::NOWHERE,
        }
        self.body.locals.push(variable);
    }

    /// Declares a variable that stands for nothing of the user's.
    fn local(&mut self, stem: &str, ty: Type, clock: ClockId, is_clock: bool) -> Name {
        let name = self.speller.fresh_local(stem, &mut self.names);
        self.body.locals.push(ast::Variable { is_clock, ..self.variable(name, ty, clock, Place::Nowhere) });
        name
    }

    fn equation(&mut self, name: Name, value: Expr) {
        self.body.statements.push(build::equation(vec![Target::Variable(Ident::new(name))], value, self.place));
    }

    fn target(&self, flow: FlowId) -> Target {
        Target::Variable(Ident { name: self.flat[flow].name, origin: Origin(self.flat[flow].place) })
    }

    fn definition(&mut self, kind: &DefinitionKind) {
        let (target, value) = match *kind {
            DefinitionKind::Compute(ref computation) => return self.computation(computation),
            DefinitionKind::Assertion { kind, name, violated } => {
                let violated = self.value(violated);
                let condition = build::placed(build::not(self.carry(violated, ClockId::BASE)), self.place);
                let kind = StatementKind::Assertion(ast::Assertion {
                    kind,
                    name: Ident { name, origin: Origin(self.place) },
                    condition,
                });
                return self.body.statements.push(Statement { kind, origin: Origin(self.place), notes: Vec::new() });
            }
            DefinitionKind::Transition { target, source, step } => (target, self.transition(source, step, target)),
            DefinitionKind::When { target, source, .. } => {
                let source = self.own_version(target).unwrap_or(source);
                let (source, clock) = (self.value(source), self.clock_of(target));
                (target, self.carry(source, clock))
            }
            DefinitionKind::Merge { target, ref arms, .. } => (target, self.merge(arms, self.flat[target].ty)),
            DefinitionKind::Confirm { target, source, is_current } => {
                let (clock, [source, is_current]) =
                    (&self.solution[target], [source, is_current].map(|it| Expr::path(self.flat[it].name)));
                let is_prompt = clock.levels.last().is_some_and(|level| level.view == clock.rate.period);
                (target, if is_prompt { source } else { build::if_then_else(is_current, source, build::integer(0)) })
            }
            DefinitionKind::Restarted { target } => (target, self.restarted(target)),
        };
        self.body.statements.push(build::equation(vec![self.target(target)], value, self.place));
    }

    fn computation(&mut self, computation: &Computation) {
        let mut value = computation.value.clone();
        // Nothing else would tell the checker its clock.
        if computation.reads.is_empty() && computation.targets.iter().all(Option::is_none) {
            let clock = self.clock_of(computation.site);
            if let (ExprKind::Call { arguments, .. }, Some(clock)) = (&mut value.kind, self.declared_clock(clock)) {
                let flow = Box::new(Expr::list(std::mem::take(arguments)));
                arguments.push(ExprKind::When { flow, clock }.into());
            }
        }
        let target =
            |target: &Option<FlowId>| target.map_or(Target::Discard(Origin(self.place)), |flow| self.target(flow));
        self.body.statements.push(build::equation(computation.targets.iter().map(target).collect(), value, self.place));
    }

    /// For a sample of a merged flow, the arm that is on the very same clock. Reading that instead keeps a state from
    /// depending on what the others read.
    fn own_version(&mut self, sample: FlowId) -> Option<FlowId> {
        let &&DefinitionKind::When { source, sampling, .. } = self.samples.get(&sample)? else { return None };
        let is_in_block = self.flat[source].context != self.flat[sample].context;
        let merged = is_in_block.then(|| self.own_version(source)).flatten().unwrap_or(source);
        let DefinitionKind::Merge { arms, .. } = *self.samples.get(&merged).filter(|_| is_in_block)? else {
            return None;
        };
        let &(_, arm) = arms.iter().find(|arm| arm.0 == sampling.test)?;
        (self.clock_of(arm) == self.clock_of(sample)).then_some(arm)
    }

    fn merge(&mut self, arms: &[(Test, FlowId)], ty: Type) -> Expr {
        let clock = self.clock_of(arms[0].1);
        let Some(branch) = self.clocks.branch(clock) else { return self.value(arms[0].1).expr };
        let given: FxHashMap<Test, FlowId> = arms.iter().copied().collect();
        let arm =
            |test| given.get(&test).map_or_else(|| self.speller.filler(ty), |&flow| Expr::path(self.flat[flow].name));
        let branches = tests_of(branch.ty).into_iter().map(arm).collect();
        ExprKind::Merge { clock: Box::new(Expr::path(branch.variable)), branches }.into()
    }

    fn restarted(&mut self, flow: FlowId) -> Expr {
        let contexts: Vec<ContextId> = self.flat.outwards(self.flat[flow].context).collect();
        build::chain(
            InfixOp::Or,
            contexts.into_iter().filter_map(|context| self.restart_of(context, flow)).map(Expr::path),
        )
    }
}
