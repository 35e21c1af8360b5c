//! The causality analysis: no flow needs its own value of the same cycle.
//!
//! A variable that a block defines has a node for each state or branch, which is what that state or branch reads, and
//! one for their merge, which is what all else reads. So two states may order the same flows in opposite ways.

mod blocks;
mod expressions;
mod report;
mod signals;

use syncline_model::Place;
use syncline_model::diagnostic::Diagnostic;

use super::graph::{Graph, Node};
use super::homes::Homes;
use super::signature::InputSet;
use super::words::Words;
use crate::typed::{
    AssertionKind, ClockId, Clocks, ExprId, Operator, Program, ScopeId, State, Statement, StatementKind, VariableId,
};
use signals::Signals;

/// Returns, for each output, the inputs that it needs.
pub fn analyse(
    operator: &Operator,
    homes: &Homes,
    program: &Program,
    clocks: &Clocks,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<InputSet> {
    let mut analysis = Analysis::new(operator, homes, program, clocks);
    analysis.scope(ScopeId::BODY, Node::NONE, None);
    let Analysis { mut graph, signals, versions, assumptions, .. } = analysis;
    signals.connect(&mut graph, operator);

    let (order, words) = (graph.order(), Words::new(operator, program));
    report::cycles(&graph, &order, &words, diagnostics);
    report::assumptions(&graph, &assumptions, &words, diagnostics);
    let nodes = |ports: &[VariableId]| ports.iter().map(|port| versions[port.index()]).collect::<Vec<_>>();
    graph.inputs_reached(&order, &nodes(&operator.inputs), &nodes(&operator.outputs))
}

/// What a node stands for, so that a cycle can be told.
#[derive(Clone, Copy, Default)]
enum Step {
    #[default]
    Union,
    /// A variable or a signal, or what one state or branch makes of it.
    Flow(VariableId),
    /// Where an expression reads a flow.
    Read(ExprId),
    Default(VariableId),
    /// The first value of `last`.
    Last(VariableId),
    Call(ExprId),
    /// The condition of `activate`, `restart` or an iterator.
    CallCondition,
    Clock,
    /// Which branch of a block runs.
    Branch,
    /// Which state is active.
    ActiveState,
    /// Whether a transition fires.
    Transition,
}

struct Analysis<'a> {
    operator: &'a Operator,
    homes: &'a Homes,
    program: &'a Program,
    clocks: &'a Clocks,
    graph: Graph<Step>,
    /// By variable, the node that the scope at hand reads and defines.
    versions: Vec<Node>,
    /// By variable, the nodes of its declared `default` and `last`.
    defaults: Vec<Node>,
    lasts: Vec<Node>,
    components: Vec<Node>,
    signals: Signals,
    scope: ScopeId,
    assumptions: Vec<(Node, Place)>,
}

impl<'a> Analysis<'a> {
    fn new(operator: &'a Operator, homes: &'a Homes, program: &'a Program, clocks: &'a Clocks) -> Self {
        let mut graph = Graph::with_capacity(operator.variables.len() + operator.exprs.len());
        let ids = || (0..operator.variables.len()).map(VariableId::new);
        let versions = ids().map(|id| graph.add(Step::Flow(id))).collect();
        let mut add_if = |is_declared, step| if is_declared { graph.add(step) } else { Node::NONE };
        let defaults = ids().map(|id| add_if(homes[id].has_default, Step::Default(id))).collect();
        let lasts = ids().map(|id| add_if(homes[id].has_last, Step::Last(id))).collect();
        Self {
            operator,
            homes,
            program,
            clocks,
            graph,
            versions,
            defaults,
            lasts,
            components: vec![Node::NONE; operator.component_types.len()],
            signals: Signals::default(),
            scope: ScopeId::BODY,
            assumptions: Vec::new(),
        }
    }

    /// `control` decides whether the scope runs.
    fn scope(&mut self, scope: ScopeId, control: Node, state: Option<&'a State>) {
        let outer = std::mem::replace(&mut self.scope, scope);
        self.operator.declared_in(scope).for_each(|variable| self.declare(variable));
        let statements = self.operator[scope].statements.iter();
        let active_states: Vec<Node> = statements.filter_map(|statement| self.statement(statement, control)).collect();
        if let Some(state) = state {
            self.weak_transitions(state, control, &active_states);
        }
        self.scope = outer;
    }

    fn declare(&mut self, id: VariableId) {
        let (variable, index) = (&self.operator[id], id.index());
        for (value, node) in [(&variable.default, self.defaults[index]), (&variable.last, self.lasts[index])] {
            if node != Node::NONE
                && let Some(value) = *value
            {
                let value = self.single(value);
                self.graph.depend(node, value);
            }
        }
        let clock = self.clock(self.clocks.of_variable(id));
        self.graph.depend(self.versions[index], clock);
        self.graph.depend(self.versions[index], self.defaults[index]);
    }

    /// What tells whether flows on this clock are present.
    fn clock(&mut self, clock: ClockId) -> Node {
        let Some((_, sampling)) = self.clocks.definition(clock) else { return Node::NONE };
        self.graph.add_over(Step::Clock, [self.versions[sampling.variable.index()]])
    }

    /// The value of a condition, and whether it is present.
    fn condition(&mut self, condition: ExprId) -> [Node; 2] {
        let clock = self.clocks.components.get(self.operator[condition].components.start as usize);
        [self.single(condition), self.clock(clock.copied().unwrap_or_default())]
    }

    /// Returns the active state of an automaton.
    fn statement(&mut self, statement: &'a Statement, control: Node) -> Option<Node> {
        match &statement.kind {
            StatementKind::Equation { targets, value } => {
                self.expression(*value);
                for (target, component) in targets.iter().zip(self.operator[*value].components.range()) {
                    if let Some(variable) = target.variable {
                        self.graph.depend(self.versions[variable.index()], control);
                        self.graph.depend(self.versions[variable.index()], self.components[component]);
                    }
                }
            }
            StatementKind::Assertion { kind: AssertionKind::Assume, condition, .. } => {
                let node = self.single(*condition);
                self.assumptions.push((node, self.operator[*condition].place));
            }
            StatementKind::Assertion { .. } => {}
            StatementKind::Emission { signals, condition } => {
                let [value, clock] = condition.map_or([Node::NONE; 2], |condition| self.condition(condition));
                let emission = self.graph.union([value, clock, control]);
                for &signal in signals {
                    self.signals.emit(&mut self.graph, self.operator, signal, self.scope, emission);
                }
            }
            StatementKind::Automaton(automaton) => return Some(self.automaton(automaton, control)),
            StatementKind::IfBlock(block) => self.if_block(block, control),
            StatementKind::WhenBlock(block) => self.when_block(block, control),
        }
        None
    }
}
