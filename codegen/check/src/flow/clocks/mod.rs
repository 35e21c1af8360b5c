//! The clock analysis: flows that meet are present in the same cycles.
//!
//! A clock is the base clock of the scope at hand, or one test of one clock variable, whose own clock says the rest.
//! Literals, constants, sensors, signals and wires start with an unknown clock, which their uses settle. A scope is
//! solved before the blocks inside it, which see its faster flows on their own base clock, and no other.

mod calls;
mod carriers;
mod expressions;
mod report;
mod terms;

use rustc_hash::FxHashMap;
use syncline_model::Place;
use syncline_model::diagnostic::Diagnostic;

use super::homes::Homes;
use super::signature::{ClockProfile, PortClock, Signature};
use super::tree;
use super::words::Words;
use crate::typed::{
    Automaton, Branch, CalleeKind, ClockId, Clocks, Decision, ExprId, ExprKind, Operator, Pattern, Program, Sampling,
    ScopeId, State, Statement, StatementKind, Test, Transition, VariableId,
};
use report::Rule;
use terms::{Clock, Term, Terms};

/// The tables are empty after an error.
pub fn analyse(
    operator: &Operator,
    homes: &Homes,
    program: &Program,
    diagnostics: &mut Vec<Diagnostic>,
) -> (Clocks, ClockProfile) {
    let mut outcome = (Clocks::default(), ClockProfile::Flat);
    if samples(operator, program) {
        let mut analysis = Analysis::new(operator, homes, program);
        analysis.interface();
        analysis.scope(ScopeId::BODY, None, None);
        outcome.1 = analysis.profile();
        if analysis.errors.is_empty() {
            outcome.0 = analysis.tables();
        }
        diagnostics.append(&mut analysis.errors);
    } else if operator.inputs.iter().any(|&input| operator[input].is_clock) {
        outcome.1 = declared_profile(operator);
    }
    diagnostics.extend(report::specialization(operator, program, &outcome.1));
    outcome
}

/// Whether anything in the operator could be on another clock than the base clock.
fn samples(operator: &Operator, program: &Program) -> bool {
    let has_clocks = |id| matches!(Signature::of(id, program).clocks, ClockProfile::Ports(_));
    operator.variables.iter().any(|variable| variable.when.is_some())
        || operator.exprs.iter().any(|expr| match &expr.kind {
            ExprKind::When { .. } | ExprKind::Merge { .. } => true,
            ExprKind::Call { callee, .. } => callee.layers().any(|layer| match layer.kind {
                CalleeKind::Operator { id, .. } => has_clocks(id),
                CalleeKind::ActivateOnClock { .. } => true,
                _ => false,
            }),
            _ => false,
        })
}

fn declared_profile(operator: &Operator) -> ClockProfile {
    let positions: FxHashMap<VariableId, usize> = operator.ports().zip(0..).collect();
    let clock = |port: VariableId| PortClock {
        is_clock: operator[port].is_clock,
        when: operator[port].when.and_then(|when| Some((*positions.get(&when.variable)?, when.test))),
    };
    let clocks: Vec<PortClock> = operator.ports().map(clock).collect();
    let takes_clocks = clocks[..operator.inputs.len()].iter().any(|input| input.is_clock);
    if takes_clocks || clocks.iter().any(|port| port.when.is_some()) {
        ClockProfile::Ports(clocks)
    } else {
        ClockProfile::Flat
    }
}

/// The body, a state, a branch, an action, or the guards or conditions that only some cycles evaluate.
struct Frame {
    /// The scope whose variables it declares, if any.
    scope: Option<ScopeId>,
    /// As the frame around it sees it, the slowest clock whose flows are present whenever this one runs.
    clock: Clock,
}

struct Analysis<'a> {
    operator: &'a Operator,
    homes: &'a Homes,
    words: Words<'a>,
    terms: Terms,
    variables: Vec<Term>,
    components: Vec<Term>,
    /// By expression, the clock of a call or of `() when h`.
    calls: Vec<Term>,
    /// For a wire, a variable that is the same flow and so the same clock variable.
    aliases: Vec<VariableId>,
    /// The variables that an error is about. They fit any clock from then on.
    blamed: Vec<bool>,
    frames: Vec<Frame>,
    /// By scope, its position in `frames`.
    depths: Vec<usize>,
    errors: Vec<Diagnostic>,
}

impl<'a> Analysis<'a> {
    fn new(operator: &'a Operator, homes: &'a Homes, program: &'a Program) -> Self {
        Self {
            operator,
            homes,
            words: Words::new(operator, program),
            terms: Terms::default(),
            variables: vec![Term::BASE; operator.variables.len()],
            components: vec![Term::BASE; operator.component_types.len()],
            calls: vec![Term::BASE; operator.exprs.len()],
            aliases: (0..operator.variables.len()).map(VariableId::new).collect(),
            blamed: vec![false; operator.variables.len()],
            frames: Vec::new(),
            depths: vec![0; operator.scopes.len()],
            errors: Vec::new(),
        }
    }

    fn profile(&self) -> ClockProfile {
        if self.operator.ports().any(|port| self.blamed[port.index()]) {
            ClockProfile::Unknown
        } else {
            declared_profile(self.operator)
        }
    }

    fn within(&mut self, frame: Frame, work: impl FnOnce(&mut Self)) {
        if let Some(scope) = frame.scope {
            self.depths[scope.index()] = self.frames.len();
        }
        self.frames.push(frame);
        work(self);
        self.frames.pop();
    }

    fn scope(&mut self, scope: ScopeId, clock: Clock, state: Option<&'a State>) {
        let statements = &self.operator[scope].statements;
        self.within(Frame { scope: Some(scope), clock }, |this| {
            this.declare(scope);
            statements.iter().for_each(|statement| this.statement(statement));
            if let Some(state) = state {
                this.guards(tree::weak_transitions(state));
                this.defined_on(Term::BASE, &state.transitions_define, state.place, Rule::Automaton);
            }
            this.refuse_circular_clocks(scope);
            statements.iter().for_each(|statement| this.inside(statement));
            this.actions(state.into_iter().flat_map(tree::weak_transitions));
        });
    }

    /// All of a statement but the scopes inside it.
    fn statement(&mut self, statement: &Statement) {
        match &statement.kind {
            StatementKind::Equation { targets, value } => {
                self.expression_for(*value, Some(targets));
                for (target, component) in targets.iter().zip(self.operator[*value].components.range()) {
                    let Some(variable) = target.variable else { continue };
                    let expected = (self.variable(variable, target.place), target.place);
                    let found = (self.components[component], self.operator[*value].place);
                    self.expect(expected, found, Rule::Equation(variable));
                }
            }
            StatementKind::Assertion { condition, .. } => self.on_base(*condition, Rule::Assertion),
            StatementKind::Emission { condition, .. } => {
                condition.iter().for_each(|&condition| self.expression(condition))
            }
            StatementKind::Automaton(automaton) => {
                self.defined_on(Term::BASE, &automaton.defines, statement.place, Rule::Automaton);
                self.defined_on(Term::BASE, &automaton.transitions_define, statement.place, Rule::Automaton);
            }
            StatementKind::IfBlock(block) => self.condition(block.decision.condition, &block.defines),
            StatementKind::WhenBlock(block) => {
                self.condition(block.selector, &block.defines);
                let (clock, place) = (self.clock_of(block.selector), self.operator[block.selector].place);
                let sampled = block.matching.as_ref().map_or(&[][..], |matching| &matching.sampled);
                self.defined_on(clock, sampled, place, Rule::Block);
            }
        }
    }

    fn condition(&mut self, condition: ExprId, defined: &[VariableId]) {
        let clock = self.single(condition);
        self.defined_on(clock, defined, self.operator[condition].place, Rule::Block);
    }

    fn defined_on(&mut self, clock: Term, variables: &[VariableId], place: Place, rule: fn(VariableId) -> Rule) {
        for &variable in variables {
            let declared = (self.variable(variable, place), self.operator[variable].place);
            if !self.expect(declared, (clock, place), rule(variable)) {
                self.blamed[variable.index()] = true;
            }
        }
    }

    fn on_base(&mut self, expr: ExprId, rule: Rule) {
        let found = (self.single(expr), self.operator[expr].place);
        self.expect((Term::BASE, Place::Nowhere), found, rule);
    }

    fn inside(&mut self, statement: &'a Statement) {
        match &statement.kind {
            StatementKind::Automaton(automaton) => self.automaton(automaton),
            StatementKind::IfBlock(block) => self.branches(&block.decision),
            StatementKind::WhenBlock(block) => {
                for &(pattern, scope) in &block.cases {
                    let test = match pattern {
                        Pattern::Enum(position) => Test::Match(position),
                        Pattern::Bool(true) => Test::True,
                        _ => Test::False,
                    };
                    let clock = match block.matching {
                        Some(_) => self.terms.clock(self.clock_of(block.selector)),
                        None => self.branch_clock(block.selector, test),
                    };
                    self.scope(scope, clock, None);
                }
            }
            _ => {}
        }
    }

    fn branches(&mut self, decision: &'a Decision) {
        for (branch, test) in [(&decision.then, Test::True), (&decision.otherwise, Test::False)] {
            let clock = self.branch_clock(decision.condition, test);
            match branch {
                Branch::Action(scope) => self.scope(*scope, clock, None),
                Branch::Decision(inner) => self.within(Frame { scope: None, clock }, |this| {
                    this.expression(inner.condition);
                    this.branches(inner);
                }),
            }
        }
    }

    /// A branch sees the flows that are sampled on its own condition, if that is a clock variable.
    fn branch_clock(&mut self, condition: ExprId, test: Test) -> Clock {
        if let ExprKind::Variable(variable) = self.operator[condition].kind
            && let Ok(variable) = self.usable_as_clock(variable)
        {
            return Some(Sampling { variable, test });
        }
        self.terms.clock(self.clock_of(condition))
    }

    /// That of an expression that gives one flow, and has been analysed.
    fn clock_of(&self, expr: ExprId) -> Term {
        self.components[self.operator[expr].components.start as usize]
    }

    fn automaton(&mut self, automaton: &'a Automaton) {
        for state in &automaton.states {
            self.within(Frame { scope: None, clock: None }, |this| this.guards(&state.unless));
            self.actions(&state.unless);
            self.scope(state.scope, None, Some(state));
        }
    }

    fn guards(&mut self, transitions: impl IntoIterator<Item = &'a Transition>) {
        for guard in tree::with_branches(transitions).filter_map(|transition| transition.guard) {
            self.on_base(guard, Rule::Guard);
        }
    }

    fn actions(&mut self, transitions: impl IntoIterator<Item = &'a Transition>) {
        for scope in tree::with_branches(transitions).filter_map(|transition| transition.actions) {
            self.scope(scope, None, None);
        }
    }

    fn tables(&mut self) -> Clocks {
        let mut ids = FxHashMap::default();
        let mut clocks = Clocks::default();
        let variables = self.variables.clone();
        let mut table = |terms: &[Term]| -> Vec<ClockId> {
            terms.iter().map(|&term| self.terms.intern(term, &variables, &mut ids, &mut clocks.sampled)).collect()
        };
        (clocks.variables, clocks.components, clocks.calls) =
            (table(&variables), table(&self.components), table(&self.calls));
        if clocks.sampled.is_empty() { Clocks::default() } else { clocks }
    }
}
