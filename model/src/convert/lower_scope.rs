//! Turns a graph of blocks and wires into equations. Each output pin becomes a variable, and each wire a use of it.

use petgraph::Direction;
use petgraph::stable_graph::NodeIndex;
use petgraph::visit::{EdgeRef, NodeIndexable};
use rustc_hash::FxHashSet;

use super::stamp::{Stamp, ident};
use crate::ast::{self, Expr, ExprKind, StatementKind, Target};
use crate::graph::{self, Block, BlockKind, Output, PinRole, TransitionKind, Vertex};
use crate::{Name, Origin, Place};

/// The equations of a scope taken alone, such as a selection or a state that is shown as text.
pub fn scope_to_core(scope: &graph::Scope) -> ast::Scope {
    lower_body(scope, &[])
}

pub(super) fn lower_body(scope: &graph::Scope, ports: &[&ast::Variable]) -> ast::Scope {
    let mut lowering = Lowering::default();
    ports.iter().for_each(|port| lowering.note_variable(port));
    scope.visit(crate::ElementId(0), &mut |_, inner| lowering.note_names(inner));
    lowering.scope(scope)
}

#[derive(Default)]
struct Lowering {
    /// The names in use that look like those we make.
    taken: FxHashSet<Name>,
    clocks: FxHashSet<Name>,
    wires_named: u32,
}

impl Lowering {
    fn note_name(&mut self, name: Name) {
        if name.starts_with("_L") {
            self.taken.insert(name);
        }
    }

    fn note_mentions(&mut self, value: &Expr) {
        value.visit(&mut |node| {
            if let ExprKind::Path(name) | ExprKind::Last(name) = node.kind {
                self.note_name(name);
            }
        });
    }

    fn note_variable(&mut self, variable: &ast::Variable) {
        self.note_name(variable.name.name);
        variable.for_each_expr(&mut |value| self.note_mentions(value));
        if variable.is_clock {
            self.clocks.insert(variable.name.name);
        }
    }

    fn note_names(&mut self, scope: &graph::Scope) {
        scope.signals.iter().for_each(|signal| self.note_name(signal.item.name.name));
        scope.locals.iter().for_each(|local| self.note_variable(&local.item));
        for block in scope.graph.node_weights() {
            block.for_each_expr(&mut |value| self.note_mentions(value));
            for output in block.outputs() {
                match output {
                    Output::Wire(Some(variable)) => self.note_variable(&variable.item),
                    Output::Variable(name) => self.note_name(*name),
                    Output::Wire(None) | Output::Discard => {}
                }
            }
        }
    }

    fn fresh_wire(&mut self) -> ast::Variable {
        loop {
            self.wires_named += 1;
            let name = Name::from(format!("_L{}", self.wires_named));
            if !self.taken.contains(&name) {
                return ast::Variable::new(ast::Ident::new(name), None);
            }
        }
    }

    fn scope(&mut self, scope: &graph::Scope) -> ast::Scope {
        let mut locals: Vec<_> = scope.locals.iter().map(|local| local.item.stamped(local.tag.id)).collect();
        let mut targets = vec![Vec::new(); scope.graph.node_bound()];
        for index in scope.graph.node_indices() {
            targets[index.index()] = self.targets(scope, index, &mut locals);
        }
        let statements = scope.graph.node_indices().filter_map(|index| self.statement(scope, index, &targets));
        ast::Scope {
            statements: statements.collect(),
            signals: scope.signals.iter().map(|signal| signal.item.stamped(signal.tag.id)).collect(),
            locals,
            notes: scope.notes.clone(),
        }
    }

    /// What the output pins of a block define. The variables of its wires go to `locals`.
    fn targets(&mut self, scope: &graph::Scope, index: NodeIndex, locals: &mut Vec<ast::Variable>) -> Vec<Target> {
        let block = &scope.graph[index];
        let outputs = block.outputs().iter().zip(0..=u16::MAX);
        let targets = outputs.map(|(output, pin)| {
            let place = Place::Output { block: block.tag.id, pin };
            match output {
                Output::Discard => Target::Discard(Origin(place)),
                Output::Variable(name) => Target::Variable(ident(*name, place)),
                Output::Wire(declared) => {
                    let mut variable = match declared {
                        Some(variable) => variable.item.clone(),
                        None => ast::Variable { is_clock: feeds_clock(scope, index, pin), ..self.fresh_wire() },
                    };
                    variable.is_wire = true;
                    variable.stamp(Origin(place));
                    let target = Target::Variable(variable.name);
                    locals.push(variable);
                    target
                }
            }
        });
        targets.collect()
    }

    fn statement(&mut self, scope: &graph::Scope, index: NodeIndex, targets: &[Vec<Target>]) -> Option<ast::Statement> {
        let block = &scope.graph[index];
        let id = block.tag.id;
        let name = |name: Option<Name>| name.map(|name| ident(name, id));
        let kind = match &block.kind {
            BlockKind::Note(_) => return None,
            BlockKind::Equation(equation) => {
                let mut value = equation.value.stamped(id);
                let operands = match equation.input_pins().first().map(|pin| &pin.content) {
                    None => Vec::new(),
                    Some(graph::PinContent::Value(only)) if std::ptr::eq(*only, &equation.value) => {
                        vec![Some(&mut value)]
                    }
                    Some(_) => graph::operand_pins_mut(&mut value).into_iter().map(graph::InputPin::value).collect(),
                };
                self.fill_pins(scope, index, operands, targets);
                StatementKind::Equation { targets: targets[index.index()].clone(), value }
            }
            BlockKind::Emission { signals, condition } => {
                let mut condition = condition.clone();
                self.fill_pins(scope, index, vec![condition.as_mut()], targets);
                StatementKind::Emission { signals: signals.iter().map(|&name| ident(name, id)).collect(), condition }
            }
            BlockKind::Assertion(assertion) => StatementKind::Assertion(assertion.stamped(id)),
            BlockKind::Automaton(automaton) => StatementKind::Automaton(Box::new(ast::Automaton {
                name: name(automaton.name),
                states: automaton.states().map(|(index, state)| self.state(automaton, index, state)).collect(),
                returns: automaton.returns.stamped(id),
            })),
            BlockKind::IfBlock(block) => StatementKind::IfBlock(Box::new(ast::IfBlock {
                name: name(block.name),
                decision: self.decision(&block.decision),
                returns: block.returns.stamped(id),
            })),
            BlockKind::WhenBlock(block) => StatementKind::WhenBlock(Box::new(ast::WhenBlock {
                name: name(block.name),
                selector: block.selector.stamped(id),
                cases: block.cases.iter().map(|case| self.case(case)).collect(),
                returns: block.returns.stamped(id),
            })),
        };
        Some(ast::Statement { kind, origin: id.into(), notes: block.notes.clone() })
    }

    /// Puts the name of each wire into the hole that it leads to. `operands` has one entry for each pin.
    fn fill_pins(
        &self,
        scope: &graph::Scope,
        index: NodeIndex,
        mut operands: Vec<Option<&mut Expr>>,
        targets: &[Vec<Target>],
    ) {
        let block = scope.graph[index].tag.id;
        for wire in scope.graph.edges_directed(index, Direction::Incoming) {
            let source = targets[wire.source().index()].get(usize::from(wire.weight().from_pin));
            if let (Some(Target::Variable(source)), Some(Some(operand))) =
                (source, operands.get_mut(usize::from(wire.weight().to_pin)))
                && operand.is_hole()
            {
                operand.kind = ExprKind::Path(self.clock_read(&scope.graph[wire.source()]).unwrap_or(source.name));
            }
        }
        for (operand, pin) in operands.into_iter().zip(0..=u16::MAX) {
            if let Some(operand) = operand {
                operand.stamp(Origin(Place::Input { block, pin }));
            }
        }
    }

    /// The clock variable that `block` reads. A copy of a clock is another clock, so its wires name the original.
    fn clock_read(&self, block: &Block) -> Option<Name> {
        let equation = block.equation()?;
        match (&equation.value.kind, equation.outputs.as_slice()) {
            (ExprKind::Path(name), [Output::Wire(declared)]) if self.clocks.contains(name) => {
                declared.as_ref().is_none_or(|variable| !variable.item.is_clock).then_some(*name)
            }
            _ => None,
        }
    }

    fn state(&mut self, automaton: &graph::Automaton, index: NodeIndex, state: &graph::State) -> ast::State {
        let mut lowered = ast::State {
            name: ident(state.name, state.tag.id),
            is_initial: state.is_initial,
            is_final: state.is_final,
            unless: Vec::new(),
            scope: self.scope(&state.scope),
            until: Vec::new(),
            synchro: None,
            notes: state.notes.clone(),
        };
        for (edge, target) in automaton.outgoing(index) {
            let mut transition = self.transition(automaton, &automaton.graph[edge], target);
            match automaton.graph[edge].kind {
                TransitionKind::Synchro if lowered.synchro.is_none() => lowered.synchro = Some(transition),
                kind => {
                    // A second synchro has no place in the text; its open guard gets it reported.
                    transition.guard.get_or_insert_with(|| Expr::hole().stamped(transition.origin));
                    let list = if kind == TransitionKind::Strong { &mut lowered.unless } else { &mut lowered.until };
                    list.push(transition);
                }
            }
        }
        lowered
    }

    fn transition(
        &mut self,
        automaton: &graph::Automaton,
        drawn: &graph::Transition,
        to: NodeIndex,
    ) -> ast::Transition {
        let id = drawn.tag.id;
        let to_state = |name| ast::Destination::State { name: ident(name, id), entry: drawn.entry };
        let destination = match &automaton.graph[to] {
            Vertex::State(state) => to_state(state.name),
            Vertex::Nowhere(Some(name)) => to_state(*name),
            // With one way into each fork, no circle of forks can be reached from a state.
            Vertex::Fork
                if automaton.graph.edges_directed(to, Direction::Incoming).count() == 1
                    && automaton.graph.edges(to).next().is_some() =>
            {
                let branches = automaton.outgoing(to).into_iter();
                ast::Destination::Fork(
                    branches.map(|(edge, next)| self.transition(automaton, &automaton.graph[edge], next)).collect(),
                )
            }
            Vertex::Fork | Vertex::Nowhere(None) => ast::Destination::Missing,
        };
        let guard = drawn.kind.has_guard().then(|| drawn.guard.as_ref().unwrap_or(&Expr::hole()).stamped(id));
        let actions = drawn.actions.as_ref().map(|actions| self.action(actions));
        ast::Transition { guard, actions, destination, origin: id.into(), notes: drawn.notes.clone() }
    }

    fn action(&mut self, action: &graph::Action) -> ast::Action {
        ast::Action { scope: self.scope(&action.scope), origin: action.tag.id.into(), notes: action.notes.clone() }
    }

    fn case(&mut self, case: &graph::WhenCase) -> ast::WhenCase {
        ast::WhenCase { pattern: case.pattern.stamped(case.tag.id), action: self.action(&case.action) }
    }

    fn decision(&mut self, decision: &graph::Decision) -> ast::Decision {
        let [then, otherwise] = [&decision.then, &decision.otherwise].map(|branch| match branch {
            graph::Branch::Action(action) => ast::Branch::Action(self.action(action)),
            graph::Branch::Decision(inner) => ast::Branch::Decision(Box::new(self.decision(inner))),
        });
        let id = decision.tag.id;
        let condition = decision.condition.stamped(id);
        ast::Decision { condition, then, otherwise, origin: id.into(), notes: decision.notes.clone() }
    }
}

fn feeds_clock(scope: &graph::Scope, index: NodeIndex, pin: u16) -> bool {
    scope.graph.edges(index).filter(|wire| wire.weight().from_pin == pin).any(|wire| {
        let target = &scope.graph[wire.target()];
        let may_sample = target.equation().is_some_and(|equation| match &equation.value.kind {
            ExprKind::When { .. } | ExprKind::Merge { .. } => true,
            ExprKind::Call { callee, .. } => callee.inner().is_some(),
            _ => false,
        });
        may_sample
            && target.input_pins().get(usize::from(wire.weight().to_pin)).is_some_and(|pin| pin.role == PinRole::Clock)
    })
}
