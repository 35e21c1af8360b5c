//! The initialization analysis: a flow without a first value is never delayed, tested or shared by a block.
//!
//! The graph says whose first value depends on whose. Its gaps are the flows that have none: a `pre`, a `last` with
//! no declared value, and such outputs of calls. A requirement must reach no gap, and the inputs that it reaches
//! become requirements on the callers.

mod expressions;
mod report;
mod sampled;

use rustc_hash::FxHashSet;
use syncline_model::Place;
use syncline_model::diagnostic::Diagnostic;

use super::graph::{Graph, Node, Search};
use super::homes::Homes;
use super::signature::{Delays, OutputDelay};
use super::tree;
use super::words::Words;
use crate::typed::{
    Automaton, ExprId, Operator, Program, ScopeId, State, Statement, StatementKind, Target, Transition, VariableId,
};
use report::{Need, Requirement};

pub fn analyse(operator: &Operator, homes: &Homes, program: &Program, diagnostics: &mut Vec<Diagnostic>) -> Delays {
    let mut analysis = Analysis::of(operator, homes, program);
    let mut search = Search::new(analysis.graph.node_count());
    diagnostics.append(&mut analysis.warnings);
    analysis.report(&analysis.requirements, &mut search, diagnostics);

    let (graph, order) = (&analysis.graph, analysis.graph.order());
    let nodes = |ports: &[VariableId]| ports.iter().map(|&port| variable_node(port)).collect::<Vec<_>>();
    let (inputs, outputs) = (nodes(&operator.inputs), nodes(&operator.outputs));
    // A gap that has been reported is no further fault of the callers.
    let mut gaps = vec![0; graph.node_count()];
    for node in (0..graph.node_count() as u32).map(Node).filter(|&node| !search.has_seen(node)) {
        gaps[node.index()] = if graph.label(node).is_gap() { u64::from(node.0) } else { 0 };
    }
    graph.spread(&order, &mut gaps, u64::max);
    let delay = |(inputs, output): (_, &Node)| OutputDelay {
        inputs,
        undefined: analysis.origin(graph.label(Node(gaps[output.index()] as u32))),
    };
    let delays = Delays {
        required: (0..inputs.len()).filter(|&input| search.has_seen(inputs[input])).collect(),
        outputs: graph.inputs_reached(&order, &inputs, &outputs).into_iter().zip(&outputs).map(delay).collect(),
    };
    if operator.specializes.is_some() {
        analysis.report(&analysis.outputs(Need::SpecializationOutput), &mut search, diagnostics);
    }
    delays
}

/// One error for each gap that reaches an output, and that is no error otherwise.
pub fn undefined_outputs(operator: &Operator, program: &Program) -> Vec<Diagnostic> {
    let homes = Homes::of(operator);
    let analysis = Analysis::of(operator, &homes, program);
    let (mut search, mut diagnostics) = (Search::new(analysis.graph.node_count()), Vec::new());
    analysis.report(&analysis.requirements, &mut search, &mut Vec::new());
    analysis.report(&analysis.outputs(Need::RootOutput), &mut search, &mut diagnostics);
    diagnostics
}

#[derive(Clone, Copy, Default)]
enum Step {
    #[default]
    Union,
    Flow(VariableId),
    /// Where an expression reads `last`.
    ReadLast(ExprId),
    /// A gap.
    Pre(ExprId),
    /// A gap: `last` of a variable that declares no value for it.
    NoLast(VariableId),
    /// A gap: the output at this position of the operator that the expression calls.
    Output(ExprId, u32),
}

impl Step {
    fn is_gap(self) -> bool {
        matches!(self, Self::Pre(_) | Self::NoLast(_) | Self::Output(..))
    }
}

fn variable_node(variable: VariableId) -> Node {
    Node(variable.0 + 1)
}

struct Analysis<'a> {
    operator: &'a Operator,
    homes: &'a Homes,
    words: Words<'a>,
    graph: Graph<Step>,
    components: Vec<Node>,
    /// By variable, the first value of its `last`, once something needs it.
    lasts: Vec<Node>,
    /// The locals of a state that only its weak actions define, outside these actions.
    held: Vec<bool>,
    scope: ScopeId,
    /// The innermost state around the scope at hand that cannot be active in the first cycle of its automaton.
    /// What is declared outside it has a past. Scopes are numbered from the outside in.
    later_state: ScopeId,
    /// The wires that carry the `e` of an `e when c` into a branch.
    sampled: FxHashSet<VariableId>,
    /// What the scope at hand defines for those around it.
    shared: Vec<(&'a Target, Node)>,
    requirements: Vec<Requirement>,
    warnings: Vec<Diagnostic>,
}

impl<'a> Analysis<'a> {
    fn of(operator: &'a Operator, homes: &'a Homes, program: &'a Program) -> Self {
        let count = operator.variables.len();
        let mut analysis = Self {
            operator,
            homes,
            words: Words::new(operator, program),
            graph: Graph::with_capacity(count + operator.exprs.len() / 2),
            components: vec![Node::NONE; operator.component_types.len()],
            lasts: vec![Node::NONE; count],
            held: vec![false; count],
            scope: ScopeId::BODY,
            later_state: ScopeId::BODY,
            sampled: FxHashSet::default(),
            shared: Vec::new(),
            requirements: Vec::new(),
            warnings: Vec::new(),
        };
        for variable in (0..count).map(VariableId::new) {
            analysis.graph.add(Step::Flow(variable));
        }
        for statement in operator.statements() {
            if let StatementKind::WhenBlock(block) = &statement.kind {
                analysis.sampled.extend(block.matching.iter().flat_map(|matching| &matching.sampled));
            }
        }
        analysis.scope(ScopeId::BODY, None);
        analysis
    }

    fn outputs(&self, need: fn(VariableId) -> Need) -> Vec<Requirement> {
        let requirement = |&output: &VariableId| Requirement {
            node: variable_node(output),
            place: self.operator[output].place,
            need: need(output),
        };
        self.operator.outputs.iter().map(requirement).collect()
    }

    fn require(&mut self, node: Node, place: Place, need: Need) {
        if node != Node::NONE {
            self.requirements.push(Requirement { node, place, need });
        }
    }

    fn scope(&mut self, scope: ScopeId, state: Option<&'a State>) {
        let outer = std::mem::replace(&mut self.scope, scope);
        state
            .iter()
            .flat_map(|state| &state.transitions_define)
            .for_each(|variable| self.held[variable.index()] = true);
        self.operator.declared_in(scope).for_each(|variable| self.declare(variable));
        let around = std::mem::take(&mut self.shared);
        self.operator[scope].statements.iter().for_each(|statement| self.statement(statement));
        let shared = std::mem::replace(&mut self.shared, around);
        self.require_shared(shared);
        state.into_iter().flat_map(tree::weak_transitions).for_each(|transition| self.transition(transition));
        self.scope = outer;
    }

    fn declare(&mut self, id: VariableId) {
        if self.homes[id].is_bare() {
            return;
        }
        let variable = &self.operator[id];
        if let Some(when) = variable.when {
            self.require(variable_node(when.variable), variable.place, Need::Clock);
        }
        if let Some(default) = variable.default {
            self.defined(default, Need::Default(id));
        }
        if let Some(last) = variable.last {
            self.expression(last);
            let node = self.first_last(id);
            self.graph.depend(node, self.components[self.operator[last].components.start as usize]);
        }
    }

    fn first_last(&mut self, variable: VariableId) -> Node {
        if self.lasts[variable.index()] == Node::NONE {
            let is_declared = self.homes[variable].has_last;
            self.lasts[variable.index()] =
                self.graph.add(if is_declared { Step::Union } else { Step::NoLast(variable) });
        }
        self.lasts[variable.index()]
    }

    /// The first value of `last` as the scope at hand reads it.
    fn last(&mut self, variable: VariableId) -> Node {
        if self.homes[variable].scope < self.later_state { Node::NONE } else { self.first_last(variable) }
    }

    /// Nothing at `place` defines the variable, so it takes its default or keeps its last value.
    fn left_out(&mut self, variable: VariableId, place: Place, need: fn(VariableId) -> Need) {
        if !self.homes[variable].has_default {
            let last = self.last(variable);
            self.require(last, place, need(variable));
            if !self.sampled.is_empty() {
                self.require(variable_node(variable), place, need(variable));
            }
        }
    }

    fn statement(&mut self, statement: &'a Statement) {
        match &statement.kind {
            StatementKind::Equation { targets, value } => {
                self.expression(*value);
                for (target, component) in targets.iter().zip(self.operator[*value].components.range()) {
                    let (Some(variable), node) = (target.variable, self.components[component]) else { continue };
                    if self.homes[variable].scope == self.scope {
                        self.graph.depend(variable_node(variable), node);
                    } else if self.sampled.is_empty() {
                        self.require(node, target.place, Need::Shared(variable));
                    } else {
                        self.shared.push((target, node));
                    }
                }
            }
            StatementKind::Assertion { condition, .. } => self.defined(*condition, Need::Assertion),
            StatementKind::Emission { condition, .. } => {
                condition.iter().for_each(|&condition| self.defined(condition, Need::Emission));
            }
            StatementKind::Automaton(automaton) => self.automaton(automaton, statement.place),
            StatementKind::IfBlock(block) => {
                let (conditions, actions) = tree::unfold(&block.decision);
                self.block(&conditions, &actions, &block.defines, statement.place);
            }
            StatementKind::WhenBlock(block) => {
                let actions: Vec<ScopeId> = block.cases.iter().map(|&(_, scope)| scope).collect();
                self.block(&[block.selector], &actions, &block.defines, statement.place);
            }
        }
    }

    fn block(&mut self, conditions: &[ExprId], branches: &[ScopeId], defined: &[VariableId], place: Place) {
        conditions.iter().for_each(|&condition| self.defined(condition, Need::BlockCondition));
        for &variable in defined {
            if let Some(&branch) = branches.iter().find(|&&branch| !tree::defines(self.operator, branch, variable)) {
                let place = Some(self.operator[branch].place).filter(|&place| place != Place::Nowhere).unwrap_or(place);
                self.left_out(variable, place, Need::LeftOutOfBranch);
            }
        }
        branches.iter().for_each(|&branch| self.scope(branch, None));
    }

    fn automaton(&mut self, automaton: &'a Automaton, place: Place) {
        let Some(initial) = automaton.states.get(automaton.initial) else { return };
        let mut may_be_first = vec![false; automaton.states.len()];
        tree::targets(&initial.unless).chain([automaton.initial]).for_each(|state| may_be_first[state] = true);
        let first_states: Vec<&State> =
            automaton.states.iter().zip(&may_be_first).filter_map(|(state, &first)| first.then_some(state)).collect();
        for &variable in &automaton.defines {
            if let Some(state) = first_states.iter().find(|state| !tree::defines(self.operator, state.scope, variable))
            {
                self.left_out(variable, state.place, Need::LeftOutOfState);
            }
        }
        for &variable in &automaton.transitions_define {
            self.left_out(variable, place, Need::DefinedOnTransitions);
        }
        let outer = self.later_state;
        for (index, state) in automaton.states.iter().enumerate() {
            // Only the strong transitions of the initial state are examined in the first cycle.
            self.later_state = if index == automaton.initial { outer } else { self.first_scope_of(state) };
            state.unless.iter().for_each(|transition| self.transition(transition));
            self.later_state = if may_be_first[index] { outer } else { state.scope };
            self.scope(state.scope, Some(state));
        }
        self.later_state = outer;
    }

    /// The lowest among the scopes of a state and of its strong actions.
    fn first_scope_of(&self, state: &State) -> ScopeId {
        tree::with_branches(&state.unless).filter_map(|transition| transition.actions).fold(state.scope, ScopeId::min)
    }

    fn transition(&mut self, transition: &'a Transition) {
        transition.guard.iter().for_each(|&guard| self.defined(guard, Need::Guard));
        let defined = transition.actions.iter().flat_map(|&scope| &self.operator[scope].defines);
        let released: Vec<VariableId> = defined.copied().filter(|variable| self.held[variable.index()]).collect();
        released.iter().for_each(|variable| self.held[variable.index()] = false);
        transition.actions.iter().for_each(|&scope| self.scope(scope, None));
        tree::fork(transition).iter().for_each(|branch| self.transition(branch));
        released.iter().for_each(|variable| self.held[variable.index()] = true);
    }
}
