//! Automata, if blocks and when blocks.

use petgraph::stable_graph::NodeIndex;
use rustc_hash::FxHashMap;
use syncline_model::Name;
use syncline_model::ast::{Entry, Expr, Ident, Returns};
use syncline_model::graph::{
    Action, Automaton, Branch, Decision, IfBlock, Scope, State, Tag, Transition, TransitionKind, Vertex, WhenBlock,
    WhenCase,
};

use super::{Reader, editor_pragma, expr, name_of, notes, oid_of, reference, referent, role, role_of};
use crate::xml::Element;
use crate::xscade::vocabulary::transition_element;

fn block_name(element: &Element) -> Option<Name> {
    Some(name_of(element)).filter(|name| !name.is_empty())
}

fn returns(element: &Element) -> Returns {
    let names = role(element, "returns").filter_map(referent).map(Ident::new).collect();
    Returns { names, open: !element.flag("exhaustiveReturn") }
}

struct Chart {
    automaton: Automaton,
    states: FxHashMap<Name, NodeIndex>,
}

impl<'e> Reader<'e> {
    fn placed_tag(&mut self, element: &Element, view: &str) -> Tag {
        let mut tag = self.tag(element);
        self.place(&mut tag, oid_of(element), view);
        tag
    }

    pub(super) fn automaton(&mut self, element: &'e Element) -> Automaton {
        let automaton = Automaton { name: block_name(element), returns: returns(element), ..Automaton::default() };
        let mut chart = Chart { automaton, states: FxHashMap::default() };
        let states = role_of(element, "states", "State");
        for state in &states {
            let vertex = chart.automaton.graph.add_node(Vertex::State(Box::new(self.state(state))));
            chart.states.entry(name_of(state)).or_insert(vertex);
        }
        for (index, state) in states.into_iter().enumerate() {
            let strong = role(state, "unless").map(|inner| (inner, TransitionKind::Strong));
            let weak = role(state, "until").map(|inner| match inner.name {
                "Synchro" => (inner, TransitionKind::Synchro),
                _ => (inner, TransitionKind::Weak),
            });
            self.transitions(&mut chart, NodeIndex::new(index), strong.chain(weak).collect());
        }
        chart.automaton
    }

    fn state(&mut self, element: &'e Element) -> State {
        let (notes, scope_notes) = notes::read(element);
        State {
            tag: self.placed_tag(element, "StateGE"),
            name: name_of(element),
            is_initial: element.flag("initial"),
            is_final: element.flag("final"),
            scope: self.scope(element, "State", scope_notes),
            notes,
        }
    }

    fn transitions(&mut self, chart: &mut Chart, source: NodeIndex, leaving: Vec<(&'e Element, TransitionKind)>) {
        let leaving = leaving.into_iter().filter(|(element, kind)| element.name == transition_element(*kind));
        for ((element, kind), priority) in leaving.zip(1..) {
            let transition = Transition {
                tag: self.placed_tag(element, "TransitionGE"),
                kind,
                priority,
                guard: kind.has_guard().then(|| self.expr_in(element, "condition")),
                actions: role_of(element, "effect", "Action").first().map(|action| Box::new(self.action(action))),
                entry: if element.attribute("kind") == Some("resume") { Entry::Resume } else { Entry::Restart },
                notes: notes::read(element).0,
            };
            let branch = |inner: &'e Element| match inner.name {
                "DefaultForkBranch" => (inner, TransitionKind::Else),
                _ => (inner, TransitionKind::Branch),
            };
            let branches: Vec<_> = role(element, "forks").map(branch).collect();
            let graph = &mut chart.automaton.graph;
            let target = if branches.is_empty() {
                let name = reference(element, "target");
                let state = name.and_then(|name| chart.states.get(&name).copied());
                state.unwrap_or_else(|| graph.add_node(Vertex::Nowhere(name)))
            } else {
                graph.add_node(Vertex::Fork)
            };
            graph.add_edge(source, target, transition);
            self.transitions(chart, target, branches);
        }
    }

    fn action(&mut self, element: &'e Element) -> Action {
        let (notes, scope_notes) = notes::read(element);
        Action { tag: self.placed_tag(element, "ActionGE"), scope: self.scope(element, "Action", scope_notes), notes }
    }

    fn empty_branch(&mut self) -> Branch {
        Branch::Action(Box::new(Action { tag: Tag::new(self.unique(None)), scope: Scope::default(), notes: vec![] }))
    }

    pub(super) fn if_block(&mut self, element: &'e Element) -> IfBlock {
        let decision = match role_of(element, "block", "IfNode").first() {
            Some(node) => self.decision(node),
            None => Decision {
                tag: Tag::new(self.unique(None)),
                condition: Expr::hole(),
                then: self.empty_branch(),
                otherwise: self.empty_branch(),
                notes: Vec::new(),
            },
        };
        IfBlock { name: block_name(element), decision, returns: returns(element) }
    }

    fn decision(&mut self, element: &'e Element) -> Decision {
        Decision {
            tag: self.placed_tag(element, "IfNodeGE"),
            condition: self.expr_in(element, "if"),
            then: self.branch(element, "then"),
            otherwise: self.branch(element, "else"),
            notes: notes::read(element).0,
        }
    }

    fn branch(&mut self, decision: &'e Element, name: &str) -> Branch {
        match role(decision, name).next() {
            Some(inner) if inner.name == "IfNode" => Branch::Decision(Box::new(self.decision(inner))),
            Some(inner) if inner.name == "Action" => Branch::Action(Box::new(self.action(inner))),
            _ => self.empty_branch(),
        }
    }

    pub(super) fn when_block(&mut self, element: &'e Element) -> WhenBlock {
        WhenBlock {
            name: block_name(element),
            selector: self.expr_in(element, "when"),
            cases: role_of(element, "matches", "Match").into_iter().map(|case| self.when_case(case)).collect(),
            returns: returns(element),
        }
    }

    /// A `Match` is both the case and its action, whose identity is a second pragma.
    fn when_case(&mut self, element: &'e Element) -> WhenCase {
        let tag = self.placed_tag(element, "WhenBranchGE");
        let mut action_tag = match editor_pragma(element, "Action") {
            Some(pragma) => self.tag_of(pragma, pragma.attribute("oid")),
            None => Tag::new(self.unique(None)),
        };
        let action_oid = editor_pragma(element, "Action").and_then(|pragma| pragma.attribute("oid"));
        self.place(&mut action_tag, action_oid, "ActionGE");
        let (notes, scope_notes) = notes::read(element);
        let action = Action { tag: action_tag, scope: self.scope(element, "Action", scope_notes), notes };
        WhenCase { tag, pattern: expr::pattern(element.attribute("pattern")), action }
    }
}
