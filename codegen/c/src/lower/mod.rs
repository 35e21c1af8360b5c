//! From the checked tree to the dataflow IR. The equations come out in no particular order.

mod automaton;
mod builder;
mod call;
mod control;
mod expr;
mod matching;
mod signal;
mod transition;

use rustc_hash::FxHashMap;
use syncline_check::typed::{self, Operator, Program, Sampling, ScopeId, StatementKind, VariableId, VariableRole};
use syncline_model::Name;

use self::builder::{Builder, Site};
use crate::dataflow::{Choice, ClockId, DomainId, Kind, Label, Node, Op, VarId};

pub use automaton::STATE_TYPE_MARK;

/// It needs no other operator to be compiled, so each call has all its arguments and an instance.
pub fn lower(program: &Program, id: typed::OperatorId) -> Node {
    let operator = &program[id];
    let mut lowering = Lowering {
        program,
        id,
        operator,
        build: Builder::new(operator.place, operator.exprs.len() + operator.variables.len()),
        flows: Vec::with_capacity(operator.variables.len()),
        current: Vec::with_capacity(operator.variables.len()),
        is_signal: Vec::with_capacity(operator.variables.len()),
        signals: FxHashMap::default(),
        matched: FxHashMap::default(),
        automata: 0,
    };
    lowering.declare_variables();
    let context = Context::at(Site { clock: ClockId::BASE, domain: DomainId::ROOT });
    lowering.scope(ScopeId::BODY, context);
    let inputs = operator.inputs.iter().map(|&input| lowering.read(input)).collect();
    let mut outputs = Vec::new();
    for &output in &operator.outputs {
        let clock = lowering.clock(operator.clocks.of_variable(output), context);
        let value = lowering.read(output);
        outputs.push(match operator[output].when {
            Some(when) if operator[when.variable].tells_presence() => lowering.build.or_held(value, clock),
            _ => lowering.build.or_zero(value, clock, ClockId::BASE),
        });
    }
    Node { inputs, outputs, ..lowering.build.node }
}

struct Lowering<'a> {
    program: &'a Program,
    id: typed::OperatorId,
    operator: &'a Operator,
    build: Builder,
    /// By variable.
    flows: Vec<Flow>,
    /// By variable: what its name means here. In a branch that defines it, that is the branch's own version.
    current: Vec<VarId>,
    /// By variable. It stays in the cache where the declarations of a large operator do not.
    is_signal: Vec<bool>,
    signals: FxHashMap<VariableId, signal::Signal>,
    /// By selector, what patterns take apart.
    matched: FxHashMap<typed::ExprId, matching::Matched>,
    automata: u32,
}

/// A variable of the model. Its `last` and its `default` get a definition when its scope ends, if they are used.
#[derive(Clone, Copy)]
struct Flow {
    value: VarId,
    last: Option<VarId>,
    default: Option<VarId>,
}

/// Where the statements at hand run.
#[derive(Clone, Copy)]
struct Context {
    site: Site,
    /// A clock of the checker that stands for a slower one: the `elsif` of a block runs in its `else` only.
    narrowed: Option<(typed::ClockId, ClockId)>,
}

impl Context {
    fn at(site: Site) -> Self {
        Self { site, narrowed: None }
    }
}

/// Whether SCADE made the name up for a wire.
fn is_wire_name(name: &str) -> bool {
    name.strip_prefix("_L").is_some_and(|rest| rest.starts_with(|first: char| first.is_ascii_digit()))
}

impl Lowering<'_> {
    fn declare_variables(&mut self) {
        for variable in &self.operator.variables {
            let label = match variable.role {
                _ if variable.is_wire || is_wire_name(&variable.name) => Label::None,
                VariableRole::Output => Label::Hint(variable.name),
                _ => Label::Declared(variable.name),
            };
            let value = self.build.node.var(variable.ty, label);
            self.flows.push(Flow { value, last: None, default: None });
            self.current.push(value);
            self.is_signal.push(variable.role == VariableRole::Signal);
        }
    }

    fn read(&self, variable: VariableId) -> VarId {
        self.current[variable.index()]
    }

    fn name_of(&self, variable: VariableId) -> Option<Name> {
        self.build.node.vars[self.flows[variable.index()].value].label.name()
    }

    fn last(&mut self, variable: VariableId) -> VarId {
        let label = self.name_of(variable).map_or(Label::None, |name| Label::Hint(format!("last_{name}").into()));
        let ty = self.operator[variable].ty;
        *self.flows[variable.index()].last.get_or_insert_with(|| self.build.node.var(ty, label))
    }

    /// The value of a variable in a branch that does not define it.
    fn fallback(&mut self, variable: VariableId) -> VarId {
        if self.operator[variable].default.is_none() {
            return self.last(variable);
        }
        let ty = self.operator[variable].ty;
        *self.flows[variable.index()].default.get_or_insert_with(|| self.build.node.var(ty, Label::None))
    }

    fn choice(&self, sampling: Sampling) -> (Choice, u32) {
        (self.build.choice(self.read(sampling.variable)), call::branch_of(sampling.test))
    }

    fn clock(&mut self, clock: typed::ClockId, context: Context) -> ClockId {
        match (context.narrowed, self.operator.clocks.definition(clock)) {
            (Some((wide, narrow)), _) if wide == clock => narrow,
            (_, None) => context.site.clock,
            (_, Some((parent, sampling))) => {
                let parent = self.clock(parent, context);
                let (choice, branch) = self.choice(sampling);
                self.build.node.clocks.on(parent, &choice, branch)
            }
        }
    }

    /// Where one flow of an expression runs.
    fn site(&mut self, expr: typed::ExprId, component: usize, context: Context) -> Site {
        context.site.on(self.clock(self.operator.clock_of(expr, component), context))
    }

    fn scope(&mut self, scope: ScopeId, context: Context) {
        self.statements(scope, context);
        self.close_scope(scope, context);
    }

    /// Returns, for each automaton among them, whether its active state is final.
    fn statements(&mut self, scope: ScopeId, context: Context) -> Vec<VarId> {
        let mut finished = Vec::new();
        for statement in &self.operator[scope].statements {
            self.build.place = statement.place;
            match &statement.kind {
                StatementKind::Equation { targets, value } => {
                    let values = self.expr(*value, context);
                    for (component, (target, var)) in targets.iter().zip(values).enumerate() {
                        let Some(variable) = target.variable else { continue };
                        let clock = self.site(*value, component, context).clock;
                        self.build.push(clock, Kind::Define(self.read(variable), Op::Copy(var)));
                    }
                }
                &StatementKind::Assertion { kind, name, condition } => {
                    let clock = self.site(condition, 0, context).clock;
                    let condition = self.single(condition, context);
                    self.build.push(clock, Kind::Assert { kind, name, condition });
                }
                StatementKind::Emission { signals, condition } => {
                    let emission = match *condition {
                        Some(condition) => (self.site(condition, 0, context).clock, self.single(condition, context)),
                        None => (context.site.clock, self.build.truth(true)),
                    };
                    signals.iter().for_each(|&signal| self.signals.entry(signal).or_default().emissions.push(emission));
                }
                StatementKind::Automaton(automaton) => finished.push(self.automaton(automaton, context)),
                StatementKind::IfBlock(block) => self.if_block(block, context),
                StatementKind::WhenBlock(block) => self.when_block(block, context),
            }
        }
        finished
    }

    /// Defines the signals of a scope, and the `default` and `last` of its variables.
    fn close_scope(&mut self, scope: ScopeId, context: Context) {
        let operator = self.operator;
        let variables: Vec<VariableId> = operator.declared_in(scope).collect();
        // These expressions may read any `last` of the scope, so they all come before the first memory.
        let mut initial_values = Vec::new();
        for &variable in &variables {
            self.build.place = operator[variable].place;
            initial_values.push(operator[variable].last.map(|expr| self.single(expr, context)));
            if let Some(expr) = operator[variable].default {
                let (target, value) = (self.fallback(variable), self.single(expr, context));
                let clock = self.site(expr, 0, context).clock;
                self.build.push(clock, Kind::Define(target, Op::Copy(value)));
            }
        }
        for (variable, initial) in variables.into_iter().zip(initial_values) {
            self.build.place = operator[variable].place;
            let Flow { value, last, .. } = self.flows[variable.index()];
            let site = context.site.on(self.clock(operator.clocks.of_variable(variable), context));
            if operator[variable].role == VariableRole::Signal {
                self.define_signal(variable, site.clock);
            }
            if let Some(last) = last {
                let previous = self.build.pre(site, value);
                let previous = initial.map_or(previous, |initial| self.build.arrow(site, initial, previous));
                self.build.push(site.clock, Kind::Define(last, Op::Copy(previous)));
            }
        }
    }
}
