//! One view of all the things that have an id.

use super::*;
use crate::ast;

#[derive(Clone, Copy, Debug)]
pub enum Element<'a> {
    Declaration(&'a Declaration),
    Size(&'a Tagged<ast::SizeParameter>),
    /// A port, a local, or the variable of an imported wire.
    Variable(&'a Tagged<ast::Variable>),
    Signal(&'a Tagged<ast::Signal>),
    Diagram(&'a Diagram),
    Block(&'a Block),
    Wire(&'a Wire),
    State(&'a State),
    /// With the vertices that it leaves and reaches.
    Transition {
        transition: &'a Transition,
        from: &'a Vertex,
        to: &'a Vertex,
    },
    Action(&'a Action),
    Decision(&'a Decision),
    Case(&'a WhenCase),
}

impl<'a> Element<'a> {
    pub fn tag(self) -> &'a Tag {
        match self {
            Self::Declaration(declaration) => declaration.tag(),
            Self::Size(size) => &size.tag,
            Self::Variable(variable) => &variable.tag,
            Self::Signal(signal) => &signal.tag,
            Self::Diagram(diagram) => &diagram.tag,
            Self::Block(block) => &block.tag,
            Self::Wire(wire) => &wire.tag,
            Self::State(state) => &state.tag,
            Self::Transition { transition, .. } => &transition.tag,
            Self::Action(action) => &action.tag,
            Self::Decision(decision) => &decision.tag,
            Self::Case(case) => &case.tag,
        }
    }

    /// Calls `f` on each element directly inside this one.
    pub fn for_each_child(self, f: &mut dyn FnMut(Element<'a>)) {
        match self {
            Self::Declaration(Declaration::Package(package)) => {
                package.declarations.iter().map(Self::Declaration).for_each(f)
            }
            Self::Declaration(Declaration::Operator(operator)) => definition_children(&operator.definition, f),
            Self::Block(block) => block_children(block, f),
            Self::State(State { scope, .. }) | Self::Action(Action { scope, .. }) => scope_children(scope, f),
            Self::Transition { transition, .. } => {
                transition.actions.as_deref().map(Self::Action).into_iter().for_each(f)
            }
            Self::Decision(decision) => {
                for branch in [&decision.then, &decision.otherwise] {
                    f(match branch {
                        Branch::Action(action) => Self::Action(action),
                        Branch::Decision(inner) => Self::Decision(inner),
                    });
                }
            }
            Self::Case(case) => f(Self::Action(&case.action)),
            _ => {}
        }
    }

    /// Calls `f` on each element inside this one, at any depth, with the id of the element that holds it.
    pub fn visit(self, f: &mut dyn FnMut(Element<'a>, ElementId)) {
        let holder = self.tag().id;
        self.for_each_child(&mut |child| {
            f(child, holder);
            child.visit(f);
        });
    }
}

impl Definition {
    /// Calls `f` on each element of this operator, with the id of the element that holds it.
    pub fn for_each_element<'a>(&'a self, f: &mut dyn FnMut(Element<'a>, ElementId)) {
        definition_children(self, &mut |child| {
            f(child, self.tag.id);
            child.visit(f);
        });
    }
}

fn definition_children<'a>(definition: &'a Definition, f: &mut dyn FnMut(Element<'a>)) {
    definition.sizes.iter().map(Element::Size).for_each(&mut *f);
    definition.inputs.iter().chain(&definition.outputs).map(Element::Variable).for_each(&mut *f);
    if let Some(scope) = definition.graph() {
        scope_children(scope, f);
    }
}

fn scope_children<'a>(scope: &'a Scope, f: &mut dyn FnMut(Element<'a>)) {
    scope.signals.iter().map(Element::Signal).for_each(&mut *f);
    scope.locals.iter().map(Element::Variable).for_each(&mut *f);
    scope.diagrams.iter().map(Element::Diagram).for_each(&mut *f);
    scope.graph.node_weights().map(Element::Block).for_each(&mut *f);
    scope.graph.edge_weights().map(Element::Wire).for_each(f);
}

fn block_children<'a>(block: &'a Block, f: &mut dyn FnMut(Element<'a>)) {
    match &block.kind {
        BlockKind::Equation(equation) => {
            for output in &equation.outputs {
                if let Output::Wire(Some(variable)) = output {
                    f(Element::Variable(variable));
                }
            }
        }
        BlockKind::Automaton(automaton) => {
            automaton.states().for_each(|(_, state)| f(Element::State(state)));
            let graph = &automaton.graph;
            for edge in graph.edge_indices() {
                if let Some((from, to)) = graph.edge_endpoints(edge) {
                    f(Element::Transition { transition: &graph[edge], from: &graph[from], to: &graph[to] });
                }
            }
        }
        BlockKind::IfBlock(block) => f(Element::Decision(&block.decision)),
        BlockKind::WhenBlock(block) => block.cases.iter().map(Element::Case).for_each(f),
        BlockKind::Emission { .. } | BlockKind::Assertion(_) | BlockKind::Note(_) => {}
    }
}
