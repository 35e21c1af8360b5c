//! Scopes and their blocks. Each function takes the usual page, as the writer's do.

use petgraph::stable_graph::NodeIndex;
use rustc_hash::FxHashMap;

use super::{Reader, expr, notes};
use crate::ast::{self, AssertionKind, Entry, Expr, Ident, Returns};
use crate::graph::{
    Action, Automaton, Block, BlockKind, Branch, Decision, Diagram, DiagramKind, Equation, IfBlock, Output, Placement,
    Scope, State, Tag, Transition, TransitionKind, Vertex, WhenBlock, WhenCase, Wire,
};
use crate::storage::foreign::Foreign;
use crate::storage::geometry::Geometry;
use crate::storage::records as r;
use crate::syntax::parse_or_keep;
use crate::{ElementId, Name};

type Page = Option<ElementId>;

/// The fields that every drawn element has.
type Common = (r::Id, Option<r::Id>, Option<Geometry>, Foreign);

macro_rules! common {
    ($it:ident) => {
        ($it.id, $it.page, $it.at, $it.scade)
    };
}

fn returns(words: Option<Vec<String>>) -> Returns {
    let Some(mut words) = words else { return Returns::default() };
    let open = words.pop_if(|last| last == "..").is_some();
    Returns { names: words.into_iter().map(Ident::new).collect(), open }
}

fn id_of(block: &r::Block) -> &r::Id {
    match block {
        r::Block::Equation(it) => &it.id,
        r::Block::Emission(it) => &it.id,
        r::Block::Assume(it) | r::Block::Guarantee(it) => &it.id,
        r::Block::Automaton(it) => &it.id,
        r::Block::IfBlock(it) => &it.id,
        r::Block::WhenBlock(it) => &it.id,
        r::Block::Note(it) => &it.id,
    }
}

struct Chart {
    automaton: Automaton,
    states: FxHashMap<Name, Vec<NodeIndex>>,
}

impl Reader<'_> {
    /// With the usual page of what is inside the element.
    fn placed(&mut self, (id, page, at, scade): Common, usual: Page) -> (Tag, Page) {
        let tag = self.tag(&id, scade);
        let page = page.map(|page| self.pages.get(&page).copied().unwrap_or_else(|| self.id(&page))).or(usual);
        match (page, at) {
            (Some(diagram), Some(at)) => {
                self.layout.placements.insert(tag.id, Placement { diagram, geometry: at.into() });
                (tag, page)
            }
            _ => (tag, usual),
        }
    }

    pub(super) fn scope(&mut self, it: r::Scope, around: Page) -> Scope {
        let signal = |it: r::Named| {
            self.tagged(&it.id, it.scade, ast::Signal { name: Ident::new(it.name), notes: notes(it.notes) })
        };
        let signals = it.signals.into_iter().map(signal).collect();
        let mut scope =
            Scope { signals, locals: self.variables(it.locals), notes: notes(it.notes), ..Scope::default() };
        let mut shown = Vec::new();
        for page in it.pages {
            let tag = self.tag(&page.id, page.scade);
            self.pages.insert(page.id, tag.id);
            scope.diagrams.push(Diagram { tag, name: page.name, kind: DiagramKind::Drawing, notes: notes(page.notes) });
            shown.push(page.shows);
        }
        let usual = shown.iter().position(Option::is_none).map(|first| scope.diagrams[first].tag.id).or(around);
        let mut blocks = FxHashMap::default();
        for block in it.blocks {
            let id = id_of(&block).clone();
            blocks.entry(id).or_insert(scope.graph.add_node(self.block(block, usual)));
        }
        for (diagram, shows) in scope.diagrams.iter_mut().zip(shown) {
            if let Some(shows) = shows {
                let listed = shows.iter().filter_map(|id| Some(scope.graph[*blocks.get(id)?].tag.id));
                diagram.kind = DiagramKind::Text { blocks: listed.collect() };
            }
        }
        self.wires(&mut scope, it.wires, &blocks, usual);
        scope
    }

    fn wires(&mut self, scope: &mut Scope, wires: Vec<r::Wire>, blocks: &FxHashMap<r::Id, NodeIndex>, usual: Page) {
        let end = |text: &str| {
            let (block, pin) = text.rsplit_once('.')?;
            Some((*blocks.get(block)?, pin.parse::<u16>().ok()?.checked_sub(1)?))
        };
        // How many wires lead to each pin that can take one.
        let mut loads = FxHashMap::default();
        for block in scope.graph.node_indices() {
            let pins = scope.graph[block].input_pins().into_iter().zip(0..u16::MAX);
            loads.extend(
                pins.filter_map(|(it, pin)| it.value().is_some_and(Expr::is_hole).then_some(((block, pin), 0))),
            );
        }
        for target in wires.iter().filter_map(|wire| end(&wire.to)) {
            loads.entry(target).and_modify(|load| *load += 1);
        }
        for it in wires {
            let source = end(&it.from).filter(|&(block, pin)| usize::from(pin) < scope.graph[block].outputs().len());
            let target = end(&it.to).and_then(|target| Some((target, *loads.get(&target)?)));
            let (tag, _) = self.placed(common!(it), usual);
            let fault = match (source, target) {
                (Some((source, from_pin)), Some(((target, to_pin), 1))) => {
                    scope.graph.add_edge(source, target, Wire { tag, from_pin, to_pin });
                    continue;
                }
                (None, _) => format!("a wire from `{}`, which is no output pin of this scope", it.from),
                (_, None) => format!("a wire to `{}`, which is no open input pin of this scope", it.to),
                _ => format!("a wire to `{}`, since another leads to the same pin", it.to),
            };
            self.layout.placements.remove(&tag.id);
            self.stored.repairs.push((tag.read_at, fault));
        }
    }

    fn block(&mut self, block: r::Block, usual: Page) -> Block {
        let assertion_kind =
            if matches!(block, r::Block::Assume(_)) { AssertionKind::Assume } else { AssertionKind::Guarantee };
        let (tag, kind, own_notes) = match block {
            r::Block::Equation(it) => {
                let (tag, _) = self.placed(common!(it), usual);
                let outputs = it.out.into_iter().map(|output| self.output(output)).collect();
                (tag, BlockKind::Equation(Equation { value: expr(it.value), outputs, as_text: it.as_text }), it.notes)
            }
            r::Block::Emission(it) => {
                let signals = it.emits.into_iter().map(Name::from).collect();
                let kind = BlockKind::Emission { signals, condition: it.condition.map(expr) };
                (self.placed(common!(it), usual).0, kind, it.notes)
            }
            r::Block::Assume(it) | r::Block::Guarantee(it) => {
                let assertion =
                    ast::Assertion { kind: assertion_kind, name: Ident::new(it.name), condition: expr(it.condition) };
                (self.placed(common!(it), usual).0, BlockKind::Assertion(assertion), it.notes)
            }
            r::Block::Automaton(it) => {
                let (tag, inner) = self.placed(common!(it), usual);
                let (name, returns) = (it.name.map(Name::from), returns(it.returns));
                (
                    tag,
                    BlockKind::Automaton(Box::new(Automaton { name, returns, ..self.automaton(it.states, inner) })),
                    it.notes,
                )
            }
            r::Block::IfBlock(it) => {
                let (tag, inner) = self.placed(common!(it), usual);
                let (name, decision) = (it.name.map(Name::from), self.decision(it.decision, inner));
                (tag, BlockKind::IfBlock(Box::new(IfBlock { name, decision, returns: returns(it.returns) })), it.notes)
            }
            r::Block::WhenBlock(it) => {
                let (tag, inner) = self.placed(common!(it), usual);
                let cases = it.cases.into_iter().map(|case| self.case(case, inner)).collect();
                let (name, selector, returns) = (it.name.map(Name::from), expr(it.selector), returns(it.returns));
                (tag, BlockKind::WhenBlock(Box::new(WhenBlock { name, selector, cases, returns })), it.notes)
            }
            r::Block::Note(it) => (self.placed(common!(it), usual).0, BlockKind::Note(it.says), it.notes),
        };
        Block { tag, kind, notes: notes(own_notes) }
    }

    fn output(&mut self, output: r::Output) -> Output {
        match output {
            r::Output::Wire => Output::Wire(None),
            r::Output::WireAs(variable) => Output::Wire(Some(Box::new(self.variable(*variable, true)))),
            r::Output::Defines(name) => Output::Variable(name.into()),
            r::Output::Discard => Output::Discard,
        }
    }

    fn automaton(&mut self, states: Vec<r::State>, usual: Page) -> Automaton {
        let mut chart = Chart { automaton: Automaton::default(), states: FxHashMap::default() };
        let mut leaving = Vec::new();
        for it in states {
            let (tag, inner) = self.placed(common!(it), usual);
            let (name, scope) = (it.name.into(), self.scope(it.body, inner));
            let state =
                State { tag, name, is_initial: it.initial, is_final: it.r#final, scope, notes: notes(it.notes) };
            let vertex = chart.automaton.graph.add_node(Vertex::State(Box::new(state)));
            chart.states.entry(name).or_default().push(vertex);
            leaving.push((vertex, it.transitions));
        }
        for (vertex, transitions) in leaving {
            self.transitions(&mut chart, vertex, transitions, usual);
        }
        chart.automaton
    }

    fn transitions(&mut self, chart: &mut Chart, source: NodeIndex, transitions: Vec<r::Transition>, usual: Page) {
        for (transition, place) in transitions.into_iter().zip(1..) {
            let (kind, it) = match transition {
                r::Transition::Strong(it) => (TransitionKind::Strong, it),
                r::Transition::Weak(it) => (TransitionKind::Weak, it),
                r::Transition::Synchro(it) => (TransitionKind::Synchro, it),
                r::Transition::Branch(it) => (TransitionKind::Branch, it),
                r::Transition::Else(it) => (TransitionKind::Else, it),
            };
            let (tag, inner) = self.placed(common!(it), usual);
            let transition = Transition {
                tag,
                kind,
                priority: it.priority.unwrap_or(place),
                guard: it.guard.map(expr).or(kind.has_guard().then(Expr::hole)),
                actions: it.actions.map(|action| Box::new(self.action(*action, inner))),
                entry: if it.resume { Entry::Resume } else { Entry::Restart },
                notes: notes(it.notes),
            };
            let name = it.to.map(Name::from);
            let state = name.and_then(|name| chart.states.get(&name)?.get(it.nth.unwrap_or(1).checked_sub(1)?));
            let target = match state {
                _ if it.fork.is_some() => chart.automaton.graph.add_node(Vertex::Fork),
                Some(&state) => state,
                None => chart.automaton.graph.add_node(Vertex::Nowhere(name)),
            };
            chart.automaton.graph.add_edge(source, target, transition);
            self.transitions(chart, target, it.fork.unwrap_or_default(), usual);
        }
    }

    fn action(&mut self, it: r::Action, usual: Page) -> Action {
        let (tag, inner) = self.placed(common!(it), usual);
        Action { tag, scope: self.scope(it.body, inner), notes: notes(it.notes) }
    }

    fn decision(&mut self, it: r::Decision, usual: Page) -> Decision {
        let (tag, inner) = self.placed(common!(it), usual);
        let [then, otherwise] = [it.then, it.r#else].map(|branch| match branch {
            Some(r::Branch::Decision(next)) => Branch::Decision(Box::new(self.decision(*next, inner))),
            Some(r::Branch::Action(action)) => Branch::Action(Box::new(self.action(*action, inner))),
            None => Branch::Action(Box::new(self.action(r::Action::default(), inner))),
        });
        Decision { tag, condition: expr(it.condition), then, otherwise, notes: notes(it.notes) }
    }

    fn case(&mut self, it: r::Case, usual: Page) -> WhenCase {
        let (tag, inner) = self.placed(common!(it), usual);
        WhenCase { tag, pattern: parse_or_keep(&it.pattern), action: self.action(it.action, inner) }
    }
}
