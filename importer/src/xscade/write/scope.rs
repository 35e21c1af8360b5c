//! Scopes and their blocks. Each wire becomes a variable again.

use std::borrow::Cow;

use petgraph::Direction;
use petgraph::stable_graph::NodeIndex;
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashMap;
use syncline_model::ast::{self, AssertionKind, Entry, Expr, ExprKind, Ident, Note, Returns};
use syncline_model::graph::{
    Action, Automaton, Block, BlockKind, Branch, Decision, EquationRole, Output, Scope, State, Tag, Tagged,
    TransitionKind, Vertex, WhenCase, XmlPart,
};
use syncline_model::{Name, syntax};

use super::expr::{self, Operands};
use super::{Writer, Xml, derived_id, editor, named, node, oid_of, push_pragmas, reference, with_pragmas};
use crate::xscade::vocabulary::transition_element;

/// Where SCADE cuts the comment that repeats an equation.
const REMARK_CHARACTERS: usize = 80;

/// The variable that each wire's output defines.
type WireNames = FxHashMap<(NodeIndex, usize), Name>;

fn output_name(scope: &Scope, wires: &WireNames, block: NodeIndex, pin: usize) -> Option<Name> {
    match scope.graph[block].outputs().get(pin)? {
        Output::Variable(name) => Some(*name),
        Output::Wire(_) => wires.get(&(block, pin)).copied(),
        Output::Discard => None,
    }
}

/// The block with each wired pin naming the variable of its wire.
fn without_wires<'s>(scope: &'s Scope, wires: &WireNames, index: NodeIndex) -> Cow<'s, Block> {
    let mut incoming = scope.graph.edges_directed(index, Direction::Incoming).peekable();
    if incoming.peek().is_none() {
        return Cow::Borrowed(&scope.graph[index]);
    }
    let mut block = scope.graph[index].clone();
    let mut pins: Vec<_> = block.input_pins_mut().into_iter().map(|pin| pin.value()).collect();
    for edge in incoming {
        let name = output_name(scope, wires, edge.source(), edge.weight().from_pin.into());
        if let (Some(name), Some(Some(operand))) = (name, pins.get_mut(usize::from(edge.weight().to_pin)))
            && operand.is_hole()
        {
            **operand = Expr::path(name);
        }
    }
    Cow::Owned(block)
}

fn remark(text: String) -> Option<Box<str>> {
    let mut text = text
        .split(|next: char| next.is_whitespace() || next.is_control())
        .filter(|word| !word.is_empty())
        .collect::<Vec<_>>()
        .join(" ");
    if let Some((at, _)) = text.char_indices().nth(REMARK_CHARACTERS) {
        text.replace_range(at.., "...");
    }
    Some(text.into())
}

fn with_returns(element: Xml, name: Option<Name>, returns: &Returns) -> Xml {
    element
        .with_flag("exhaustiveReturn", !returns.open)
        .with_optional("name", name.map(Name::as_str))
        .with_role("returns", returns.names.iter().map(|it| named("VariableRef", it.name)))
}

impl Writer<'_> {
    /// Adds the roles `signals`, `locals` and `data`.
    pub(super) fn with_scope(&mut self, element: Xml, scope: &Scope) -> Xml {
        self.operator.diagram_oids.extend(scope.diagrams.iter().map(|it| (it.tag.id, oid_of(&it.tag))));
        let signal =
            |it: &Tagged<ast::Signal>| self.finish(named("Signal", it.item.name.name), &it.tag, &it.item.notes);
        let element = element.with_role("signals", scope.signals.iter().map(signal));
        let (locals, wires) = self.locals(scope);
        let data: Vec<_> = scope.graph.node_indices().filter_map(|index| self.block(scope, &wires, index)).collect();
        self.edges(scope);
        element.with_role("locals", locals).with_role("data", data)
    }

    /// Ends a node that has a scope.
    pub(super) fn finish_scope(&mut self, element: Xml, tag: &Tag, notes: &[Note], scope: &Scope) -> Xml {
        let identity = editor(element.name).with("oid", oid_of(tag)).with_role("diagrams", self.diagrams(scope));
        let mut element = with_pragmas(element, identity, notes, &scope.notes);
        push_pragmas(&mut element, self.note_blocks(scope));
        self.anchor(element, tag, XmlPart::Itself)
    }

    fn locals(&mut self, scope: &Scope) -> (Vec<Xml>, WireNames) {
        let rank_of = |tag: &Tag| tag.foreign.rank.unwrap_or(u32::MAX);
        // The declared variables take the places that they had among the wires', in the order that they have now.
        let mut ranks: Vec<u32> = scope.locals.iter().map(|local| rank_of(&local.tag)).collect();
        ranks.sort_unstable();
        let mut locals: Vec<_> =
            ranks.into_iter().zip(&scope.locals).map(|(rank, it)| (rank, self.variable(it))).collect();
        let mut wires = WireNames::default();
        for index in scope.graph.node_indices() {
            let block = &scope.graph[index];
            for (pin, output) in block.outputs().iter().enumerate() {
                let variable = match output {
                    Output::Wire(Some(variable)) => Cow::Borrowed(&**variable),
                    Output::Wire(None) => {
                        self.operator.last_wire += 1;
                        let item = ast::Variable::new(Ident::new(format!("_L{}", self.operator.last_wire)), None);
                        Cow::Owned(Tagged::new(derived_id(block.tag.id, &pin.to_string()), item))
                    }
                    Output::Variable(_) | Output::Discard => continue,
                };
                wires.insert((index, pin), variable.item.name.name);
                locals.push((rank_of(&variable.tag), self.variable(&variable)));
            }
        }
        locals.sort_by_key(|(rank, _)| *rank);
        (locals.into_iter().map(|(_, element)| element).collect(), wires)
    }

    fn block(&mut self, scope: &Scope, wires: &WireNames, index: NodeIndex) -> Option<Xml> {
        let is_text = scope.graph[index].equation().is_some_and(|equation| equation.role() == EquationRole::Text);
        let block = without_wires(scope, wires, index);
        let (element, view) = match &block.kind {
            BlockKind::Note(_) => return None,
            BlockKind::Equation(equation) => {
                let left = |pin| output_name(scope, wires, index, pin).map_or("_", Name::as_str);
                (self.equation((0..equation.outputs.len()).map(left).collect(), &equation.value), "EquationGE")
            }
            BlockKind::Emission { signals, condition } => {
                let signals = signals.iter().map(|&signal| reference("SignalRef", signal));
                (node("Emission").with_role("signals", signals).many("condition", condition), "EquationGE")
            }
            BlockKind::Assertion(assertion) => {
                let kind = if assertion.kind == AssertionKind::Assume { "assume" } else { "guarantee" };
                let element = node("Assertion").with("kind", kind).with("name", assertion.name.name.as_str());
                (element.one("definition", &assertion.condition), "AssertionGE")
            }
            BlockKind::Automaton(automaton) => {
                let states = automaton.states().map(|(vertex, state)| self.state(automaton, vertex, state));
                let element = node("StateMachine").with_role("states", states);
                (with_returns(element, automaton.name, &automaton.returns), "StateMachineGE")
            }
            BlockKind::IfBlock(inner) => {
                let element = node("IfBlock").with_role("block", [self.decision(&inner.decision)]);
                (with_returns(element, inner.name, &inner.returns), "IfBlockGE")
            }
            BlockKind::WhenBlock(inner) => {
                let cases = inner.cases.iter().map(|case| self.when_case(case));
                let element = node("WhenBlock").one("when", &inner.selector).with_role("matches", cases);
                (with_returns(element, inner.name, &inner.returns), "WhenBlockGE")
            }
        };
        self.show(&block.tag, editor(view).with_optional("kind", is_text.then_some("OBJ_LIT")));
        Some(self.finish(element, &block.tag, &block.notes))
    }

    fn equation(&self, lefts: Vec<&'static str>, value: &Expr) -> Xml {
        let mut element =
            node("Equation").with_role("lefts", lefts.iter().map(|&it| node("VariableRef").with("name", it)));
        let mut right = expr::expr(value);
        if self.remarks {
            let text = syntax::display(value);
            element.remark = remark(format!("{} = {text};", lefts.join(", ")));
            let is_leaf = matches!(value.kind, ExprKind::Path(_) | ExprKind::Literal(_) | ExprKind::Hole);
            right.remark = if is_leaf { None } else { remark(text) };
        }
        element.with_role("right", [right])
    }

    fn state(&mut self, automaton: &Automaton, vertex: NodeIndex, state: &State) -> Xml {
        self.show(&state.tag, editor("StateGE"));
        let element = node("State")
            .with_flag("initial", state.is_initial)
            .with_flag("final", state.is_final)
            .with("name", state.name.as_str())
            .with_role("unless", self.transitions(automaton, vertex, &|kind| kind == TransitionKind::Strong));
        let element = self.with_scope(element, &state.scope);
        let weak = self.transitions(automaton, vertex, &|kind| kind != TransitionKind::Strong);
        self.finish_scope(element.with_role("until", weak), &state.tag, &state.notes, &state.scope)
    }

    fn transitions(
        &mut self,
        automaton: &Automaton,
        from: NodeIndex,
        wanted: &dyn Fn(TransitionKind) -> bool,
    ) -> Vec<Xml> {
        let mut elements = Vec::new();
        for (edge, end) in automaton.outgoing(from) {
            let transition = &automaton.graph[edge];
            if !wanted(transition.kind) {
                continue;
            }
            self.show(&transition.tag, editor("TransitionGE"));
            let (target, forks) = match &automaton.graph[end] {
                Vertex::State(state) => (Some(state.name), Vec::new()),
                Vertex::Nowhere(name) => (*name, Vec::new()),
                Vertex::Fork => (None, self.transitions(automaton, end, &|_| true)),
            };
            let entry = if transition.entry == Entry::Resume { "resume" } else { "restart" };
            let element = node(transition_element(transition.kind))
                .with_optional("kind", target.map(|_| entry))
                .with_role("target", target.map(|name| named("StateRef", name)))
                .many("condition", &transition.guard)
                .with_role("effect", transition.actions.as_deref().map(|action| self.action(action)))
                .with_role("forks", forks);
            elements.push(self.finish(element, &transition.tag, &transition.notes));
        }
        elements
    }

    fn action(&mut self, action: &Action) -> Xml {
        self.show(&action.tag, editor("ActionGE"));
        let element = self.with_scope(node("Action"), &action.scope);
        self.finish_scope(element, &action.tag, &action.notes, &action.scope)
    }

    fn decision(&mut self, decision: &Decision) -> Xml {
        self.show(&decision.tag, editor("IfNodeGE"));
        let mut element = node("IfNode").one("if", &decision.condition);
        for (role, branch) in [("then", &decision.then), ("else", &decision.otherwise)] {
            let inner = match branch {
                Branch::Action(action) => self.action(action),
                Branch::Decision(inner) => self.decision(inner),
            };
            element = element.with_role(role, [inner]);
        }
        self.finish(element, &decision.tag, &decision.notes)
    }

    /// The action's element, with the case's identity before the action's own.
    fn when_case(&mut self, case: &WhenCase) -> Xml {
        self.show(&case.tag, editor("WhenBranchGE"));
        let mut element = self.action(&case.action).with("pattern", expr::pattern(&case.pattern).unwrap_or("_"));
        element.name = "Match";
        if let Some(pragmas) = element.children.last_mut() {
            pragmas.children[0].anchor.set(element.anchor.get());
            pragmas.children.insert(0, editor("Match").with("oid", oid_of(&case.tag)));
        }
        self.anchor(element, &case.tag, XmlPart::Itself)
    }
}
