//! Scopes: their blocks, and the wires that SCADE stores as variables.

use petgraph::stable_graph::NodeIndex;
use rustc_hash::{FxHashMap, FxHashSet};
use syncline_model::ast::{self, AssertionKind, Expr, ExprKind, Ident};
use syncline_model::graph::{Block, BlockKind, Equation, Output, Scope, Wire};
use syncline_model::{ElementId, Name};

use super::diagram::Shown;
use super::{Reader, editor_pragma, name_of, notes, oid_of, referent, role, role_of};
use crate::xml::Element;
use crate::xscade::vocabulary::is_wire_name;

/// A block of the scope that is being read.
#[derive(Clone, Copy)]
pub(super) struct Member<'e> {
    pub index: NodeIndex,
    pub oid: &'e str,
    pub is_drawn: bool,
}

impl<'e> Reader<'e> {
    /// `pragma` names the editor's element that holds the scope's diagrams.
    pub(super) fn scope(&mut self, owner: &'e Element, pragma: &str, notes: ast::Notes) -> Scope {
        let pages = self.open_diagrams(editor_pragma(owner, pragma));
        let mut scope = Scope { notes, ..Scope::default() };
        for signal in role_of(owner, "signals", "Signal") {
            let item = ast::Signal { name: Ident::new(name_of(signal)), notes: notes::read(signal).0 };
            scope.signals.push(self.tagged(signal, item));
        }
        scope.locals = self.variables(owner, "locals");
        for (local, rank) in scope.locals.iter_mut().zip(0..) {
            local.tag.foreign.rank = self.keeps_foreign().then_some(rank);
            local.item.is_wire = is_wire_name(&local.item.name.name);
        }
        let mut members = Vec::new();
        for element in role(owner, "data") {
            if let Some((block, is_drawn)) = self.block(element) {
                let index = scope.graph.add_node(block);
                members.extend(oid_of(element).map(|oid| Member { index, oid, is_drawn }));
            }
        }
        let by_oid: FxHashMap<&str, Member> = members.iter().rev().map(|member| (member.oid, *member)).collect();
        self.connect(&mut scope, &members, &by_oid);
        pages.iter().for_each(|page| self.annotation_blocks(page, &mut scope));
        scope.diagrams = pages.into_iter().map(|page| page.close(&scope, &by_oid)).collect();
        self.note_blocks(owner, &mut scope);
        scope
    }

    /// With whether a drawing shows it.
    fn block(&mut self, element: &'e Element) -> Option<(Block, bool)> {
        let view = match element.name {
            "Equation" | "Emission" => "EquationGE",
            "Assertion" => "AssertionGE",
            "StateMachine" => "StateMachineGE",
            "IfBlock" => "IfBlockGE",
            "WhenBlock" => "WhenBlockGE",
            _ => return None,
        };
        let mut tag = self.tag(element);
        let shown = self.place(&mut tag, oid_of(element), view);
        let kind = match element.name {
            "Equation" => {
                let output = |left: &Element| match referent(left) {
                    Some(name) if name != "_" => Output::Variable(name),
                    _ => Output::Discard,
                };
                BlockKind::Equation(Equation {
                    outputs: role(element, "lefts").map(output).collect(),
                    value: self.expr_in(element, "right"),
                    as_text: shown.is_none_or(|shown| shown.attribute("kind") == Some("OBJ_LIT")),
                })
            }
            "Emission" => BlockKind::Emission {
                signals: role(element, "signals").map(|signal| referent(signal).unwrap_or_default()).collect(),
                condition: self.optional_expr_in(element, "condition"),
            },
            "Assertion" => BlockKind::Assertion(ast::Assertion {
                kind: match element.attribute("kind") {
                    Some("guarantee") => AssertionKind::Guarantee,
                    _ => AssertionKind::Assume,
                },
                name: Ident::new(name_of(element)),
                condition: self.expr_in(element, "definition"),
            }),
            "StateMachine" => BlockKind::Automaton(Box::new(self.automaton(element))),
            "IfBlock" => BlockKind::IfBlock(Box::new(self.if_block(element))),
            _ => BlockKind::WhenBlock(Box::new(self.when_block(element))),
        };
        Some((Block { tag, kind, notes: notes::read(element).0 }, shown.is_some()))
    }

    /// Turns edges into wires, and moves the variables of wires to the pins that define them.
    fn connect(&mut self, scope: &mut Scope, members: &[Member], by_oid: &FxHashMap<&str, Member>) {
        let mut free: FxHashMap<Name, usize> =
            scope.locals.iter().enumerate().rev().map(|(index, local)| (local.item.name.name, index)).collect();
        let mut wired = FxHashSet::default();
        for target in members.iter().filter(|member| member.is_drawn) {
            let edges = self.drawings.edges.remove(target.oid).unwrap_or_default();
            let ends: Vec<_> = edges.iter().filter_map(|edge| Ends::of(edge, scope, by_oid)).collect();
            let mut pins: Vec<_> =
                scope.graph[target.index].input_pins_mut().into_iter().map(|pin| pin.value()).collect();
            let mut take_pin = |ends: &Ends| {
                let operand = pins.get_mut(usize::from(ends.to_pin)).and_then(Option::as_mut);
                let named = operand.filter(|operand| operand.kind == ExprKind::Path(ends.variable));
                named.filter(|_| free.contains_key(&ends.variable)).map(|operand| **operand = Expr::hole()).is_some()
            };
            let ends: Vec<_> = ends.into_iter().filter(|ends| take_pin(ends)).collect();
            for Ends { edge, source, from_pin, to_pin, .. } in ends {
                let target_id = scope.graph[target.index].tag.id.0;
                let id = ElementId(target_id.wrapping_add(u64::from(to_pin)).wrapping_mul(0x9e37_79b9_7f4a_7c15));
                let mut tag = self.tag_with_id(edge.element, Some(id));
                self.show(&mut tag, edge);
                scope.graph.add_edge(source, target.index, Wire { tag, from_pin, to_pin });
                wired.insert((source, usize::from(from_pin)));
            }
        }
        let mut locals: Vec<_> = std::mem::take(&mut scope.locals).into_iter().map(Some).collect();
        for member in members.iter().filter(|member| member.is_drawn) {
            let Some(equation) = scope.graph[member.index].equation_mut() else { continue };
            let is_write = equation.value.is_hole();
            for (pin, output) in equation.outputs.iter_mut().enumerate() {
                if let Output::Variable(name) = *output
                    && (wired.contains(&(member.index, pin)) || is_wire_name(&name) && !is_write)
                    && let Some(variable) = free.remove(&name).and_then(|index| locals[index].take())
                {
                    *output = Output::Wire(Some(Box::new(variable)));
                }
            }
        }
        scope.locals = locals.into_iter().flatten().collect();
    }
}

struct Ends<'e> {
    edge: Shown<'e>,
    source: NodeIndex,
    from_pin: u16,
    to_pin: u16,
    /// What the source's pin defines.
    variable: Name,
}

impl<'e> Ends<'e> {
    fn of(edge: &Shown<'e>, scope: &Scope, by_oid: &FxHashMap<&str, Member>) -> Option<Self> {
        let pin = |name| edge.element.attribute(name)?.parse::<u16>().ok()?.checked_sub(1);
        let source = by_oid.get(edge.element.attribute("srcEquation")?).filter(|source| source.is_drawn)?.index;
        let (from_pin, to_pin) = (pin("leftVarIndex")?, pin("rightExprIndex")?);
        match *scope.graph[source].outputs().get(usize::from(from_pin))? {
            Output::Variable(variable) => Some(Self { edge: *edge, source, from_pin, to_pin, variable }),
            _ => None,
        }
    }
}
