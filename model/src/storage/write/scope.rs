//! Scopes and their blocks.
//!
//! Each function takes the *usual* page: the first drawing of the scope or, if it has none, the page of the element
//! around it. Only an element that is elsewhere names its page.

use petgraph::stable_graph::NodeIndex;
use rustc_hash::FxHashMap;

use super::{Writer, notes};
use crate::ast::{AssertionKind, Entry, Returns};
use crate::graph::{
    Action, Automaton, Block, BlockKind, Branch, Decision, Diagram, DiagramKind, Output, Scope, Tag, TransitionKind,
    Vertex, WhenCase,
};
use crate::storage::foreign::Foreign;
use crate::storage::geometry::Geometry;
use crate::storage::records as r;
use crate::syntax::stored;
use crate::{ElementId, Name};

type Page = Option<ElementId>;

/// The fields that every drawn element has.
struct Placed {
    id: r::Id,
    page: Option<r::Id>,
    at: Option<Geometry>,
    scade: Foreign,
    /// The usual page of what is inside it.
    inner: Page,
}

fn returns(returns: &Returns) -> Option<Vec<String>> {
    let names = returns.names.iter().map(|it| it.name.to_string());
    (*returns != Returns::default()).then(|| names.chain(returns.open.then(|| "..".to_owned())).collect())
}

fn text_of(name: Name) -> String {
    name.to_string()
}

/// An automaton, with the place of each state among those of its name, from 1.
struct Chart<'a> {
    automaton: &'a Automaton,
    places: FxHashMap<NodeIndex, usize>,
}

impl Writer<'_> {
    fn placed(self, tag: &Tag, usual: Page) -> Placed {
        let (id, scade) = self.tag(tag);
        let placement = self.layout.placements.get(&tag.id);
        let own = placement.map(|placement| placement.diagram);
        let page = own.filter(|_| own != usual).map(|page| page.to_string());
        Placed { id, page, at: placement.map(|placement| (&placement.geometry).into()), scade, inner: own.or(usual) }
    }

    pub(super) fn scope(self, scope: &Scope, around: Page) -> r::Scope {
        let first_drawing = scope.diagrams.iter().find(|diagram| matches!(diagram.kind, DiagramKind::Drawing));
        let usual = first_drawing.map(|diagram| diagram.tag.id).or(around);
        let wire = |index| {
            let (wire, (source, target)) = (&scope.graph[index], scope.graph.edge_endpoints(index)?);
            let end = |block: NodeIndex, pin: u16| format!("{}.{}", scope.graph[block].tag.id, u32::from(pin) + 1);
            let Placed { id, page, at, scade, .. } = self.placed(&wire.tag, usual);
            Some(r::Wire { id, from: end(source, wire.from_pin), to: end(target, wire.to_pin), page, at, scade })
        };
        r::Scope {
            notes: notes(&scope.notes),
            signals: scope.signals.iter().map(|it| self.named(&it.tag, it.item.name, &it.item.notes)).collect(),
            locals: self.variables(&scope.locals),
            pages: scope.diagrams.iter().map(|diagram| self.page(diagram)).collect(),
            blocks: scope.graph.node_weights().map(|block| self.block(block, usual)).collect(),
            wires: scope.graph.edge_indices().filter_map(wire).collect(),
        }
    }

    fn page(self, diagram: &Diagram) -> r::Page {
        let (id, scade) = self.tag(&diagram.tag);
        let shows = match &diagram.kind {
            DiagramKind::Drawing => None,
            DiagramKind::Text { blocks } => Some(blocks.iter().map(ElementId::to_string).collect()),
        };
        r::Page { id, name: diagram.name.clone(), notes: notes(&diagram.notes), scade, shows }
    }

    fn block(self, block: &Block, usual: Page) -> r::Block {
        let Placed { id, page, at, scade, inner } = self.placed(&block.tag, usual);
        let notes = notes(&block.notes);
        match &block.kind {
            BlockKind::Equation(equation) => {
                let (value, as_text) = (stored(&equation.value), equation.as_text);
                let out = equation.outputs.iter().map(|output| self.output(output)).collect();
                r::Block::Equation(Box::new(r::Equation { id, value, as_text, out, page, at, notes, scade }))
            }
            BlockKind::Emission { signals, condition } => {
                let (emits, condition) =
                    (signals.iter().copied().map(text_of).collect(), condition.as_ref().map(stored));
                r::Block::Emission(Box::new(r::Emission { id, emits, condition, page, at, notes, scade }))
            }
            BlockKind::Assertion(assertion) => {
                let (name, condition) = (text_of(assertion.name.name), stored(&assertion.condition));
                let variant =
                    if assertion.kind == AssertionKind::Assume { r::Block::Assume } else { r::Block::Guarantee };
                variant(Box::new(r::Assertion { id, name, condition, page, at, notes, scade }))
            }
            BlockKind::Automaton(it) => {
                let (name, returns, states) = (it.name.map(text_of), returns(&it.returns), self.states(it, inner));
                r::Block::Automaton(Box::new(r::Automaton { id, name, returns, page, at, notes, scade, states }))
            }
            BlockKind::IfBlock(it) => {
                let (name, returns) = (it.name.map(text_of), returns(&it.returns));
                let decision = self.decision(&it.decision, inner);
                r::Block::IfBlock(Box::new(r::IfBlock { id, name, returns, page, at, notes, scade, decision }))
            }
            BlockKind::WhenBlock(it) => {
                let (name, selector, returns) = (it.name.map(text_of), stored(&it.selector), returns(&it.returns));
                let cases = it.cases.iter().map(|case| self.case(case, inner)).collect();
                r::Block::WhenBlock(Box::new(r::WhenBlock {
                    id,
                    name,
                    selector,
                    returns,
                    page,
                    at,
                    notes,
                    scade,
                    cases,
                }))
            }
            BlockKind::Note(says) => {
                r::Block::Note(Box::new(r::Remark { id, says: says.clone(), page, at, notes, scade }))
            }
        }
    }

    fn output(self, output: &Output) -> r::Output {
        match output {
            Output::Wire(None) => r::Output::Wire,
            Output::Wire(Some(variable)) => r::Output::WireAs(Box::new(self.variable(variable, true))),
            Output::Variable(name) => r::Output::Defines(text_of(*name)),
            Output::Discard => r::Output::Discard,
        }
    }

    fn states(self, automaton: &Automaton, usual: Page) -> Vec<r::State> {
        let mut counts = FxHashMap::<Name, usize>::default();
        let mut count = |name| *counts.entry(name).and_modify(|count| *count += 1).or_insert(1);
        let chart =
            Chart { automaton, places: automaton.states().map(|(vertex, it)| (vertex, count(it.name))).collect() };
        let states = automaton.states().map(|(vertex, state)| {
            let Placed { id, page, at, scade, inner } = self.placed(&state.tag, usual);
            r::State {
                id,
                name: text_of(state.name),
                initial: state.is_initial,
                r#final: state.is_final,
                page,
                at,
                notes: notes(&state.notes),
                scade,
                transitions: self.transitions(&chart, vertex, usual),
                body: self.scope(&state.scope, inner),
            }
        });
        states.collect()
    }

    fn transitions(self, chart: &Chart, from: NodeIndex, usual: Page) -> Vec<r::Transition> {
        let transitions = chart.automaton.outgoing(from).into_iter().zip(1..).map(|((edge, end), place)| {
            let transition = &chart.automaton.graph[edge];
            let Placed { id, page, at, scade, inner } = self.placed(&transition.tag, usual);
            let (to, fork) = match &chart.automaton.graph[end] {
                Vertex::State(state) => (Some(state.name), None),
                Vertex::Nowhere(name) => (*name, None),
                Vertex::Fork => (None, Some(self.transitions(chart, end, usual))),
            };
            let variant = match transition.kind {
                TransitionKind::Strong => r::Transition::Strong,
                TransitionKind::Weak => r::Transition::Weak,
                TransitionKind::Synchro => r::Transition::Synchro,
                TransitionKind::Branch => r::Transition::Branch,
                TransitionKind::Else => r::Transition::Else,
            };
            variant(Box::new(r::Arrow {
                id,
                guard: transition.guard.as_ref().map(stored),
                to: to.map(text_of),
                nth: chart.places.get(&end).copied().filter(|&nth| nth > 1),
                resume: transition.entry == Entry::Resume,
                priority: Some(transition.priority).filter(|&priority| priority != place),
                page,
                at,
                notes: notes(&transition.notes),
                scade,
                actions: transition.actions.as_ref().map(|action| Box::new(self.action(action, inner))),
                fork,
            }))
        });
        transitions.collect()
    }

    fn action(self, action: &Action, usual: Page) -> r::Action {
        let Placed { id, page, at, scade, inner } = self.placed(&action.tag, usual);
        r::Action { id, page, at, notes: notes(&action.notes), scade, body: self.scope(&action.scope, inner) }
    }

    fn decision(self, decision: &Decision, usual: Page) -> r::Decision {
        let Placed { id, page, at, scade, inner } = self.placed(&decision.tag, usual);
        let [then, r#else] = [&decision.then, &decision.otherwise].map(|branch| match branch {
            Branch::Action(action) => Some(r::Branch::Action(Box::new(self.action(action, inner)))),
            Branch::Decision(next) => Some(r::Branch::Decision(Box::new(self.decision(next, inner)))),
        });
        let (condition, notes) = (stored(&decision.condition), notes(&decision.notes));
        r::Decision { id, condition, page, at, notes, scade, then, r#else }
    }

    fn case(self, case: &WhenCase, usual: Page) -> r::Case {
        let Placed { id, page, at, scade, inner } = self.placed(&case.tag, usual);
        r::Case { id, pattern: stored(&case.pattern), page, at, scade, action: self.action(&case.action, inner) }
    }
}
