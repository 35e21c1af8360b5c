//! The dependencies that automata, if blocks and when blocks add.

use super::{Analysis, Step};
use crate::flow::graph::Node;
use crate::flow::tree;
use crate::typed::{Automaton, Branch, Decision, ExprId, IfBlock, ScopeId, State, Transition, VariableId, WhenBlock};

/// A scope of which a block runs at most one, with what decides that it runs.
type Alternative<'a> = (ScopeId, Node, Option<&'a State>);

impl<'a> Analysis<'a> {
    fn choice(&mut self, condition: ExprId, control: Node) -> Node {
        let [value, clock] = self.condition(condition);
        self.graph.add_over(Step::Branch, [value, clock, control])
    }

    pub(super) fn if_block(&mut self, block: &'a IfBlock, control: Node) {
        let mut alternatives = Vec::new();
        self.decision(&block.decision, control, &mut alternatives);
        self.alternatives(&block.defines, &alternatives);
    }

    fn decision(&mut self, decision: &Decision, control: Node, alternatives: &mut Vec<Alternative>) {
        let choice = self.choice(decision.condition, control);
        for branch in [&decision.then, &decision.otherwise] {
            match branch {
                Branch::Action(scope) => alternatives.push((*scope, choice, None)),
                Branch::Decision(inner) => self.decision(inner, choice, alternatives),
            }
        }
    }

    pub(super) fn when_block(&mut self, block: &'a WhenBlock, control: Node) {
        let choice = self.choice(block.selector, control);
        let alternatives: Vec<Alternative> = block.cases.iter().map(|&(_, scope)| (scope, choice, None)).collect();
        self.alternatives(&block.defines, &alternatives);
    }

    /// Returns the node of its active state.
    pub(super) fn automaton(&mut self, automaton: &'a Automaton, control: Node) -> Node {
        let active = self.graph.add_over(Step::ActiveState, [control]);
        self.may_be_left_out(&automaton.transitions_define);
        for state in &automaton.states {
            let mut earlier = control;
            for transition in &state.unless {
                let guards = self.guards(transition);
                self.graph.depend(active, guards);
                earlier = self.fire(transition, [earlier, guards]);
            }
        }
        let states: Vec<Alternative> =
            automaton.states.iter().map(|state| (state.scope, active, Some(state))).collect();
        self.alternatives(&automaton.defines, &states);
        active
    }

    /// `synchro` looks at the `inner` automata of the state.
    pub(super) fn weak_transitions(&mut self, state: &'a State, control: Node, inner: &[Node]) {
        self.may_be_left_out(&state.transitions_define);
        let mut earlier = control;
        for transition in &state.until {
            let guards = self.guards(transition);
            earlier = self.fire(transition, [earlier, guards]);
        }
        if let Some(synchro) = &state.synchro {
            let guards = self.guards(synchro);
            self.fire(synchro, inner.iter().copied().chain([earlier, guards]));
        }
    }

    fn guards(&mut self, transition: &Transition) -> Node {
        let guards = tree::with_branches([transition]).filter_map(|branch| branch.guard);
        let nodes: Vec<Node> = guards.map(|guard| self.single(guard)).collect();
        self.graph.union(nodes)
    }

    fn fire(&mut self, transition: &Transition, causes: impl IntoIterator<Item = Node>) -> Node {
        let fires = self.graph.add_over(Step::Transition, causes);
        self.actions(transition, fires);
        fires
    }

    /// The actions further along a fork read what this one defines.
    fn actions(&mut self, transition: &Transition, fires: Node) {
        let mut outer = Vec::new();
        if let Some(scope) = transition.actions {
            for &variable in &self.operator[scope].defines {
                outer.push((variable, self.new_version(variable, self.versions[variable.index()])));
            }
            self.scope(scope, fires, None);
        }
        tree::fork(transition).iter().for_each(|branch| self.actions(branch, fires));
        outer.into_iter().for_each(|(variable, version)| self.versions[variable.index()] = version);
    }

    /// Starts a version of a variable that goes into `merged`, and returns the one that it hides.
    fn new_version(&mut self, variable: VariableId, merged: Node) -> Node {
        let version = self.graph.add(Step::Flow(variable));
        self.graph.depend(merged, version);
        std::mem::replace(&mut self.versions[variable.index()], version)
    }

    /// The value of a variable where nothing defines it.
    fn fallback(&self, variable: VariableId) -> Node {
        let has_default = self.operator[variable].default.is_some();
        if has_default { self.defaults[variable.index()] } else { self.lasts[variable.index()] }
    }

    fn may_be_left_out(&mut self, variables: &[VariableId]) {
        variables
            .iter()
            .for_each(|&variable| self.graph.depend(self.versions[variable.index()], self.fallback(variable)));
    }

    fn alternatives(&mut self, defined: &[VariableId], alternatives: &[Alternative<'a>]) {
        let (operator, Some(&(block, ..))) = (self.operator, alternatives.first()) else { return };
        let merged: Vec<Node> = defined.iter().map(|variable| self.versions[variable.index()]).collect();
        for &variable in defined {
            // All the alternatives that leave it out share one version.
            if alternatives.iter().any(|&(scope, ..)| !tree::defines(operator, scope, variable)) {
                self.new_version(variable, self.versions[variable.index()]);
                self.may_be_left_out(&[variable]);
            }
        }
        for &(scope, control, state) in alternatives {
            let mut hidden = Vec::new();
            for &variable in &operator[scope].defines {
                if let Ok(position) = defined.binary_search(&variable) {
                    hidden.push((variable, self.new_version(variable, merged[position])));
                }
            }
            self.signals.enter(scope, block);
            self.scope(scope, control, state);
            hidden.into_iter().for_each(|(variable, version)| self.versions[variable.index()] = version);
        }
        defined.iter().zip(merged).for_each(|(variable, merged)| self.versions[variable.index()] = merged);
    }
}
