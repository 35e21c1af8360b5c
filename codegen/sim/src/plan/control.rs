//! Builds automata, if blocks and when blocks.

use std::collections::BTreeMap;

use syncline_check::typed::{
    self, Decision, Destination, ExprId, IfBlock, Pattern, ScopeId, Type, TypeKind, VariableId, WhenBlock,
};
use syncline_model::{Name, Place};

use super::expr::pattern_word;
use super::routine::*;
use super::scope::{Builder, Definitions, FALSE, TRUE};
use crate::value::{self, Word};

/// For each variable that actions define, pairs of "this transition fires" and the value that it gives.
type ActionDefinitions = BTreeMap<VariableId, Vec<(NodeId, NodeId)>>;

/// What the states of one automaton share while they are built.
struct Outline<'p> {
    automaton: &'p typed::Automaton,
    observable: ObservableId,
    selected: NodeId,
    active: NodeId,
    not_preempted: NodeId,
    strong_actions: ActionDefinitions,
    weak_actions: ActionDefinitions,
}

impl<'p> Builder<'_, 'p> {
    pub fn if_block(&mut self, block: &IfBlock, definitions: &mut Definitions) {
        let mut scopes = Vec::new();
        let presence = self.presence(self.operator.clock_of(block.decision.condition, 0));
        let runs = self.and(self.context.activity, presence);
        let selector = self.decision(&block.decision, runs, &mut scopes);
        let name = block.name.unwrap_or("if".into());
        let named = scopes.into_iter().zip(1..).map(|(scope, number)| (format!("{name}:{number}").into(), scope));
        self.block(block.decision.condition, selector, named.collect(), definitions);
    }

    /// The position in `scopes` of the branch that a decision takes. An inner condition steps only where it is reached.
    fn decision(&mut self, decision: &Decision, runs: NodeId, scopes: &mut Vec<ScopeId>) -> NodeId {
        let condition = self.shared_value(decision.condition);
        let [then, otherwise] = [(&decision.then, 1), (&decision.otherwise, 0)].map(|(branch, value)| match branch {
            typed::Branch::Decision(inner) => {
                let reached = self.picked(runs, condition, value);
                let (steps, position) =
                    self.within(reached, self.context.parent, |this| this.decision(inner, reached, scopes));
                self.steps_when(reached, steps);
                position
            }
            typed::Branch::Action(scope) => {
                scopes.push(*scope);
                self.constant(scopes.len() as Word - 1)
            }
        });
        let position = self.choose(condition, then, otherwise);
        self.share(position)
    }

    pub fn when_block(&mut self, block: &WhenBlock, definitions: &mut Definitions) {
        if let Some(matching) = &block.matching {
            let selector = self.first_match(block.selector, matching.branches.iter().map(|(checks, _)| checks));
            let name = block.name.unwrap_or("when".into());
            let names =
                matching.branches.iter().map(|(_, pattern)| format!("{name}:{}", pattern.replace(' ', "")).into());
            let scopes = names.zip(block.cases.iter().map(|case| case.1)).collect();
            return self.block(block.selector, selector, scopes, definitions);
        }
        let value = self.value(block.selector);
        let cases = (0..).zip(&block.cases);
        let arms = cases.map(|(position, case)| (pattern_word(case.0), vec![self.constant(position)])).collect();
        let position = self.switches(value, arms, vec![FALSE])[0];
        let selector = self.share(position);
        let (name, ty) = (block.name.unwrap_or("when".into()), self.operator.type_of(block.selector));
        let named = |&(pattern, scope): &(Pattern, ScopeId)| {
            (format!("{name}:{}", value::Scalar(ty, pattern_word(pattern))).into(), scope)
        };
        self.block(block.selector, selector, block.cases.iter().map(named).collect(), definitions);
    }

    fn block(&mut self, subject: ExprId, selector: NodeId, scopes: Vec<(Name, ScopeId)>, out: &mut Definitions) {
        let presence = self.presence(self.operator.clock_of(subject, 0));
        let runs = self.and(self.context.activity, presence);
        let (mut branches, mut alternatives) = (Vec::new(), Vec::new());
        for (position, (name, scope)) in scopes.into_iter().enumerate() {
            let activity = self.picked(runs, selector, position);
            let observable =
                self.observe(ObservableKind::Branch, name, Type::BOOL, self.operator[scope].place, activity);
            let (steps, definitions) = self.action(scope, activity, observable);
            branches.push(Branch { steps, observable });
            alternatives.push(definitions);
        }
        self.steps_when(presence, vec![Step::Block { selector, branches }]);
        self.select(selector, alternatives, out);
    }

    fn picked(&mut self, runs: NodeId, selector: NodeId, position: usize) -> NodeId {
        let matches = self.equals(selector, position);
        let both = self.and(runs, matches);
        self.share(both)
    }

    fn action(&mut self, scope: ScopeId, activity: NodeId, owner: ObservableId) -> (StepsId, Definitions) {
        let (steps, definitions) = self.within(activity, Some(owner), |this| {
            let definitions = this.open(scope);
            this.close(scope, definitions)
        });
        (self.keep_steps(steps), definitions)
    }

    pub fn automaton(&mut self, automaton: &'p typed::Automaton, place: Place, definitions: &mut Definitions) {
        let id = AutomatonId(self.routine.automata.len() as u32);
        let (memory, activate) = (self.memory(1), self.node(Node::ActiveState(id)));
        let flow = self.flow(activate);
        self.routine.automata.push(Automaton { memory, initial: automaton.initial, active: flow, states: Vec::new() });

        let (active, preempted) = (self.node(Node::Flow(flow)), self.node(Node::Preempted(id)));
        let name = automaton.name.unwrap_or_else(|| format!("automaton{}", id.0 + 1).into());
        let enumerators = automaton.states.iter().map(|state| state.name).collect();
        let ty = Type::new(TypeKind::Enum { path: name, enumerators });
        let mut outline = Outline {
            automaton,
            observable: self.observe(ObservableKind::Automaton, name, ty, place, active),
            selected: self.node(Node::SelectedState(id)),
            active,
            not_preempted: self.node(Node::Not(preempted)),
            strong_actions: ActionDefinitions::new(),
            weak_actions: ActionDefinitions::new(),
        };
        let (states, bodies) = (0..automaton.states.len()).map(|index| self.state(&mut outline, index)).unzip();
        self.routine.automata[id.0 as usize].states = states;
        self.context.steps.push(Step::Automaton(id));

        self.select(active, bodies, definitions);
        // Strong ones come first, so that a strong action can read its own variable before any weak guard is known.
        for (variable, pairs) in outline.weak_actions {
            outline.strong_actions.entry(variable).or_default().extend(pairs);
        }
        self.define_by_actions(outline.strong_actions, definitions);

        let finals = (0..).zip(&automaton.states).filter(|(_, state)| state.is_final);
        let arms = finals.map(|(position, _)| (position, TRUE)).collect();
        let is_final = self.node(Node::Switch(Box::new(Switch { selector: active, arms, otherwise: FALSE })));
        self.context.finals.push(is_final);
    }

    fn state(&mut self, outline: &mut Outline<'p>, index: usize) -> (State, Definitions) {
        let (automaton, runs) = (outline.automaton, self.context.activity);
        let state = &automaton.states[index];
        let activity = self.picked(runs, outline.active, index);
        let observable = self.observe(ObservableKind::State, state.name, Type::BOOL, state.place, activity);
        self.routine.observables[observable.0 as usize].parent = Some(outline.observable);

        let start = self.routine.size.memory;
        let selected = self.picked(runs, outline.selected, index);
        let strong = self.exits(automaton, state.unless.iter(), selected, observable, &mut outline.strong_actions);
        let middle = self.routine.size.memory;
        let (body, (weak, definitions)) = self.within(activity, Some(observable), |this| {
            let mut definitions = this.open(state.scope);
            let undisturbed = this.and(activity, outline.not_preempted);
            let (transitions, mut actions) = (state.until.iter().chain(&state.synchro), ActionDefinitions::new());
            let weak = this.exits(automaton, transitions, undisturbed, observable, &mut actions);
            let (own, outer): (ActionDefinitions, ActionDefinitions) =
                actions.into_iter().partition(|(variable, _)| this.operator[*variable].scope == state.scope);
            this.define_by_actions(own, &mut definitions);
            for (variable, pairs) in outer {
                outline.weak_actions.entry(variable).or_default().extend(pairs);
            }
            (weak, this.close(state.scope, definitions))
        });
        let (strong_memory, body_memory) = (start..middle, middle..self.routine.size.memory);
        (State { strong, body: self.keep_steps(body), weak, strong_memory, body_memory, observable }, definitions)
    }

    /// The strong or the weak transitions of a state, which are tried when `tried` holds.
    fn exits(
        &mut self,
        automaton: &typed::Automaton,
        transitions: impl Iterator<Item = &'p typed::Transition>,
        tried: NodeId,
        state: ObservableId,
        actions: &mut ActionDefinitions,
    ) -> Exits {
        let transitions: Vec<_> = transitions.collect();
        let has_synchro = transitions.last().is_some_and(|last| last.guard.is_none());
        let synchro = if has_synchro { self.all(self.context.finals.clone()) } else { TRUE };
        let (guards, choice) =
            self.within(tried, Some(state), |this| this.choice(automaton, transitions, tried, synchro, actions));
        Exits { guards: self.keep_steps(guards), choice }
    }

    /// All the guards step together, in the context at hand. One of the transitions may fire when `reached` holds.
    fn choice(
        &mut self,
        automaton: &typed::Automaton,
        transitions: Vec<&'p typed::Transition>,
        reached: NodeId,
        without_guard: NodeId,
        actions: &mut ActionDefinitions,
    ) -> ChoiceId {
        let choice = ChoiceId(self.routine.choices.len() as u32);
        self.routine.choices.push(Vec::new());
        for (transition, position) in transitions.into_iter().zip(0..) {
            let guard = transition.guard.map_or(without_guard, |guard| self.value(guard));
            let (guard, chosen) = (self.share(guard), self.node(Node::Chosen { choice, position }));
            let fires = self.and(reached, chosen);
            let fires = self.share(fires);
            let name = match transition.destination {
                Destination::State { index, .. } => format!("->{}", automaton.states[index].name).into(),
                Destination::Fork(_) => "->fork".into(),
            };
            let observable = self.observe(ObservableKind::Transition, name, Type::BOOL, transition.place, fires);
            let (steps, definitions) = match transition.actions {
                Some(scope) => self.action(scope, fires, observable),
                None => (self.keep_steps(Vec::new()), Vec::new()),
            };
            definitions
                .into_iter()
                .for_each(|(variable, value)| actions.entry(variable).or_default().push((fires, value)));

            let (target, enabled) = match &transition.destination {
                &Destination::State { index, entry } => (Target::State { index, entry }, guard),
                Destination::Fork(branches) => {
                    let entered = self.and(self.context.activity, guard);
                    let entered = self.share(entered);
                    let (guards, fork) = self.within(entered, Some(observable), |this| {
                        this.choice(automaton, branches.iter().collect(), fires, TRUE, actions)
                    });
                    self.steps_when(guard, guards);
                    let open = self.any(self.routine[fork].iter().map(|branch| branch.enabled).collect());
                    let enabled = self.and(guard, open);
                    (Target::Fork(fork), self.share(enabled))
                }
            };
            self.routine.choices[choice.0 as usize].push(Transition { enabled, actions: steps, target, observable });
        }
        choice
    }

    fn define_by_actions(&mut self, actions: ActionDefinitions, definitions: &mut Definitions) {
        for (variable, pairs) in actions {
            let otherwise = self.fallback(variable);
            let value = self.node(Node::FirstOf(Box::new((pairs, otherwise))));
            definitions.push((variable, self.share(value)));
        }
    }
}
