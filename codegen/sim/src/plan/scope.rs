//! Builds the routine of an operator, scope by scope.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use syncline_check::typed::{
    ClockId, ExprId, InfixOp, Operator, OperatorId, Sampling, ScopeId, Statement, StatementKind, Test, Type,
    VariableId, VariableRole,
};
use syncline_model::diagnostic::Diagnostic;
use syncline_model::{Name, Place};

use super::routine::*;
use super::{MAX_INSTANCES, MAX_WORDS, Shared, too_large};
use crate::interface::variable_name;
use crate::machine::arithmetic::Number;
use crate::mathext::MathFunction;
use crate::value::Word;

pub(super) const FALSE: NodeId = NodeId(0);
pub(super) const TRUE: NodeId = NodeId(1);

/// What a scope says of the variables that it defines.
pub(super) type Definitions = Vec<(VariableId, NodeId)>;

pub(super) struct Builder<'a, 'p> {
    pub shared: &'a mut Shared<'p>,
    id: OperatorId,
    pub operator: &'p Operator,
    pub routine: Routine,
    pub context: Context,
    variables: Vec<VariableUse>,
    /// The value of each selector that patterns take apart.
    pub matched: FxHashMap<ExprId, NodeId>,
    /// How deep the expression at hand is.
    pub nesting: usize,
    pub error: Option<Box<Diagnostic>>,
}

/// A part of the operator that runs, or not, as a whole.
pub(super) struct Context {
    /// Whether it runs in this cycle, given that the operator does.
    pub activity: NodeId,
    /// What holds the things that are declared in it.
    pub parent: Option<ObservableId>,
    pub steps: Vec<Step>,
    /// For each clock, whether it has ticked here before this cycle.
    started: FxHashMap<ClockId, NodeId>,
    /// The automata directly inside, and whether each is in a final state.
    pub finals: Vec<NodeId>,
}

#[derive(Clone, Default)]
struct VariableUse {
    read: bool,
    default: Option<NodeId>,
    first_last: Option<NodeId>,
    last: Option<FlowId>,
    /// For a signal, the condition of each emission.
    emissions: Vec<NodeId>,
}

impl Context {
    fn new(activity: NodeId, parent: Option<ObservableId>) -> Self {
        Self { activity, parent, steps: Vec::new(), started: FxHashMap::default(), finals: Vec::new() }
    }
}

impl<'a, 'p> Builder<'a, 'p> {
    pub fn new(shared: &'a mut Shared<'p>, id: OperatorId, operator: &'p Operator) -> Self {
        let routine = Routine {
            nodes: vec![Node::Constant(0), Node::Constant(1)],
            flows: vec![FALSE; operator.variables.len()],
            size: Footprint { instances: 1, ..Footprint::default() },
            ..Routine::default()
        };
        let variables = vec![VariableUse::default(); operator.variables.len()];
        let (context, matched) = (Context::new(TRUE, None), FxHashMap::default());
        Self { shared, id, operator, routine, context, variables, matched, nesting: 0, error: None }
    }

    pub fn build(mut self) -> Result<Routine, Box<Diagnostic>> {
        let operator = self.operator;
        for (index, variable) in operator.variables.iter().enumerate() {
            let kind = if variable.is_wire { ObservableKind::Wire } else { ObservableKind::Variable };
            let value = self.node(Node::Flow(FlowId(index as u32)));
            self.observe(kind, variable_name(variable), variable.ty, variable.place, value);
        }
        let mut definitions = self.open(ScopeId::BODY);
        for (position, &input) in operator.inputs.iter().enumerate() {
            definitions.push((input, self.node(Node::Argument(position as u32))));
        }
        if operator.imported {
            self.define_imported(&mut definitions);
        }
        self.close(ScopeId::BODY, definitions);
        self.label_calls();

        let mut routine = self.routine;
        routine.body = self.context.steps;
        routine.size.flows = routine.size.flows.saturating_add(routine.flows.len());
        routine.first_point = self.shared.coverage_points;
        self.shared.coverage_points += routine.observables.len();
        let Footprint { flows, memory, scratch, instances } = routine.size;
        let words = [memory, memory, scratch, self.shared.statics.len()].into_iter().fold(flows, usize::saturating_add);
        match self.error {
            Some(error) => Err(error),
            None if words > MAX_WORDS || instances > MAX_INSTANCES => Err(too_large(operator)),
            None => Ok(routine),
        }
    }

    fn define_imported(&mut self, definitions: &mut Definitions) {
        let operator = self.operator;
        if let (Some(function), &[output]) = (MathFunction::bound_to(operator), operator.outputs.as_slice()) {
            let mut arguments = [FALSE; 2];
            for (argument, &input) in arguments.iter_mut().zip(&operator.inputs) {
                let value = self.read(input);
                *argument = self.cast(value, operator[input].ty, Type::FLOAT64, operator.place);
            }
            let result = self.node(Node::Math { function, first: arguments[0], second: arguments[1] });
            definitions.push((output, self.cast(result, Type::FLOAT64, operator[output].ty, operator.place)));
            return;
        }
        let mut address = self.shared.offsets.operators[self.id.index()];
        for &output in &operator.outputs {
            definitions.push((output, self.supplied(address, operator[output].ty)));
            address += Form::of(operator[output].ty).words();
        }
    }

    /// Declares the variables of a scope and goes through its statements.
    pub fn open(&mut self, scope: ScopeId) -> Definitions {
        let operator = self.operator;
        for id in operator.declared_in(scope) {
            let presence = self.presence(operator.clocks.of_variable(id));
            let present = self.and(self.context.activity, presence);
            let observable = &mut self.routine.observables[id.index()];
            (observable.present, observable.parent) = (present, self.context.parent);
            self.variables[id.index()].default = operator[id].default.map(|value| self.shared_value(value));
            self.variables[id.index()].first_last = operator[id].last.map(|value| self.value(value));
        }
        let mut definitions = Vec::new();
        for statement in &operator[scope].statements {
            self.statement(statement, &mut definitions);
        }
        definitions
    }

    /// Completes the variables that a scope declares, and gives the definitions of the others.
    pub fn close(&mut self, scope: ScopeId, mut definitions: Definitions) -> Definitions {
        let operator = self.operator;
        definitions.retain(|&(id, value)| {
            if operator[id].scope == scope {
                self.routine.flows[id.index()] = value;
            }
            operator[id].scope != scope
        });
        for id in operator.declared_in(scope) {
            let VariableUse { read, first_last, last, emissions, .. } = std::mem::take(&mut self.variables[id.index()]);
            let (clock, current) = (operator.clocks.of_variable(id), self.read(id));
            if operator[id].role == VariableRole::Signal {
                self.routine.flows[id.index()] = self.any(emissions);
            }
            if let Some(last) = last {
                let mut before = self.previous(current, operator[id].ty, clock);
                if let Some(first) = first_last {
                    before = self.at_first(first, before, clock);
                }
                self.routine.flows[last.0 as usize] = before;
            } else if !read && operator[id].role != VariableRole::Output {
                self.step_on(clock, Step::Evaluate(current));
            }
        }
        definitions
    }

    fn statement(&mut self, statement: &'p Statement, definitions: &mut Definitions) {
        let operator = self.operator;
        match &statement.kind {
            StatementKind::Equation { targets, value } => {
                for (component, (target, node)) in targets.iter().zip(self.values(*value)).enumerate() {
                    match target.variable {
                        Some(variable) => definitions.push((variable, node)),
                        None => self.step_on(operator.clock_of(*value, component), Step::Evaluate(node)),
                    }
                }
            }
            &StatementKind::Assertion { kind, name, condition } => {
                let assertion = Assertion { kind, name, condition: self.value(condition), place: statement.place };
                self.step_on(operator.clock_of(condition, 0), Step::Assert(Box::new(assertion)));
            }
            StatementKind::Emission { signals, condition } => {
                let mut emitted = self.context.activity;
                if let Some(condition) = *condition {
                    let (presence, holds) = (self.presence(operator.clock_of(condition, 0)), self.value(condition));
                    let present = self.and(emitted, presence);
                    let both = self.and(present, holds);
                    emitted = self.share(both);
                }
                signals.iter().for_each(|signal| self.variables[signal.index()].emissions.push(emitted));
            }
            StatementKind::Automaton(automaton) => self.automaton(automaton, statement.place, definitions),
            StatementKind::IfBlock(block) => self.if_block(block, definitions),
            StatementKind::WhenBlock(block) => self.when_block(block, definitions),
        }
    }

    /// Builds a part that runs only when `activity` holds, and gives its steps.
    pub fn within<T>(
        &mut self,
        activity: NodeId,
        parent: Option<ObservableId>,
        build: impl FnOnce(&mut Self) -> T,
    ) -> (Vec<Step>, T) {
        let outer = std::mem::replace(&mut self.context, Context::new(activity, parent));
        let result = build(self);
        (std::mem::replace(&mut self.context, outer).steps, result)
    }

    pub fn read(&mut self, variable: VariableId) -> NodeId {
        self.variables[variable.index()].read = true;
        self.routine.observables[variable.index()].value
    }

    /// `last 'variable`. Its memory is laid out with the scope that declares it, so no inner restart reaches it.
    pub fn last(&mut self, variable: VariableId) -> NodeId {
        let flow = self.variables[variable.index()].last.unwrap_or_else(|| self.flow(FALSE));
        self.variables[variable.index()].last = Some(flow);
        self.node(Node::Flow(flow))
    }

    /// The value of a variable in a cycle where nothing defines it.
    pub fn fallback(&mut self, variable: VariableId) -> NodeId {
        self.variables[variable.index()].default.unwrap_or_else(|| self.last(variable))
    }

    /// Defines each variable by the alternative that `selector` gives the position of.
    pub fn select(&mut self, selector: NodeId, alternatives: Vec<Definitions>, definitions: &mut Definitions) {
        let count = alternatives.len();
        let mut arms_by_variable: BTreeMap<VariableId, Vec<_>> = BTreeMap::new();
        for (position, alternative) in alternatives.into_iter().enumerate() {
            for (variable, value) in alternative {
                arms_by_variable.entry(variable).or_default().push((position as Word, value));
            }
        }
        for (variable, arms) in arms_by_variable {
            let otherwise = if arms.len() < count { self.fallback(variable) } else { FALSE };
            let switch = self.node(Node::Switch(Box::new(Switch { selector, arms, otherwise })));
            // Only nested blocks need a flow of their own, which bounds the depth of their evaluation.
            definitions.push((variable, if self.context.parent.is_some() { self.share(switch) } else { switch }));
        }
    }

    pub fn node(&mut self, node: Node) -> NodeId {
        self.routine.nodes.push(node);
        NodeId(self.routine.nodes.len() as u32 - 1)
    }

    pub fn flow(&mut self, definition: NodeId) -> FlowId {
        self.routine.flows.push(definition);
        FlowId(self.routine.flows.len() as u32 - 1)
    }

    /// The same value, computed once in a cycle however often it is read.
    pub fn share(&mut self, node: NodeId) -> NodeId {
        if matches!(self.routine[node], Node::Constant(_) | Node::Flow(_)) {
            return node;
        }
        let flow = self.flow(node);
        self.node(Node::Flow(flow))
    }

    pub fn keep_steps(&mut self, steps: Vec<Step>) -> StepsId {
        self.routine.steps.push(steps);
        StepsId(self.routine.steps.len() as u32 - 1)
    }

    pub fn observe(&mut self, kind: ObservableKind, name: Name, ty: Type, place: Place, value: NodeId) -> ObservableId {
        let (parent, present) = (self.context.parent, self.context.activity);
        self.routine.observables.push(Observable { kind, name, parent, ty, place, present, value });
        ObservableId(self.routine.observables.len() as u32 - 1)
    }

    pub fn memory(&mut self, words: usize) -> usize {
        reserve(&mut self.routine.size.memory, words)
    }

    pub fn scratch(&mut self, words: usize) -> usize {
        reserve(&mut self.routine.size.scratch, words)
    }

    pub fn constant(&mut self, word: Word) -> NodeId {
        self.node(Node::Constant(word))
    }

    pub fn supplied(&mut self, address: usize, ty: Type) -> NodeId {
        match Form::of(ty) {
            Form::Scalar => self.node(Node::Supplied(address as u32)),
            Form::Words(_) => self.constant(address as Word),
        }
    }

    pub fn choose(&mut self, condition: NodeId, then: NodeId, otherwise: NodeId) -> NodeId {
        self.node(Node::If { condition, then, otherwise })
    }

    pub fn and(&mut self, left: NodeId, right: NodeId) -> NodeId {
        match (left, right) {
            (TRUE, only) | (only, TRUE) => only,
            _ => self.choose(left, right, FALSE),
        }
    }

    pub fn any(&mut self, conditions: Vec<NodeId>) -> NodeId {
        self.node(Node::FirstOf(Box::new((conditions.into_iter().map(|it| (it, TRUE)).collect(), FALSE))))
    }

    /// It reads none after the first that fails.
    pub fn all(&mut self, conditions: Vec<NodeId>) -> NodeId {
        if conditions.is_empty() {
            return TRUE;
        }
        let failures = conditions.into_iter().map(|it| (self.node(Node::Not(it)), FALSE)).collect();
        self.node(Node::FirstOf(Box::new((failures, TRUE))))
    }

    pub fn equals(&mut self, left: NodeId, word: usize) -> NodeId {
        let right = self.constant(word as Word);
        self.node(Node::Compare { op: InfixOp::Equal, number: Number::WORD, left, right })
    }

    pub fn passes(&mut self, sampling: Sampling) -> NodeId {
        let variable = self.read(sampling.variable);
        match sampling.test {
            Test::True => variable,
            Test::False => self.node(Node::Not(variable)),
            Test::Match(position) => self.equals(variable, position as usize),
        }
    }

    /// Whether a clock ticks, given that the scope runs.
    pub fn presence(&mut self, clock: ClockId) -> NodeId {
        let mut tests: Vec<_> = self.operator.clocks.samplings(clock).map(|sampling| self.passes(sampling)).collect();
        // A clock variable has a value only when the faster clocks tick, so those are tested first.
        tests.reverse();
        self.all(tests)
    }

    pub fn steps_when(&mut self, condition: NodeId, steps: Vec<Step>) {
        if condition == TRUE || steps.is_empty() {
            self.context.steps.extend(steps);
        } else {
            let steps = self.keep_steps(steps);
            self.context.steps.push(Step::When { condition, steps });
        }
    }

    pub fn step_on(&mut self, clock: ClockId, step: Step) {
        let presence = self.presence(clock);
        self.steps_when(presence, vec![step]);
    }

    /// `pre value`
    pub fn previous(&mut self, value: NodeId, ty: Type, clock: ClockId) -> NodeId {
        let form = Form::of(ty);
        let offset = self.memory(form.words()) as u32;
        self.step_on(clock, Step::Remember { offset, form, value });
        self.node(Node::Memory { offset, form })
    }

    pub fn started(&mut self, clock: ClockId) -> NodeId {
        let known = self.context.started.get(&clock).copied();
        let started = known.unwrap_or_else(|| self.previous(TRUE, Type::BOOL, clock));
        self.context.started.insert(clock, started);
        started
    }

    /// `first -> rest`
    pub fn at_first(&mut self, first: NodeId, rest: NodeId, clock: ClockId) -> NodeId {
        let started = self.started(clock);
        self.choose(started, rest, first)
    }
}

/// Sizes saturate here, and [`Builder::build`] refuses what is too large.
pub(super) fn reserve(used: &mut usize, words: usize) -> usize {
    std::mem::replace(used, used.saturating_add(words))
}
