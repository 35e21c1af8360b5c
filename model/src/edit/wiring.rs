//! Wires, and keeping them on their pins while a block changes.

use petgraph::Direction;
use petgraph::stable_graph::{EdgeIndex, NodeIndex};
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashMap;

use super::calls::Order;
use super::{Created, Editor, Outcome, Refusal, refuse};
use crate::ast::Expr;
use crate::graph::{Block, BlockKind, Element, Equation, Output, Scope, Tag, Wire};
use crate::{ElementId, Origin, Place};

/// A block and one of its pins.
pub type Pin = (NodeIndex, u16);

pub fn index_of(scope: &Scope, block: ElementId) -> Outcome<NodeIndex> {
    scope
        .block_index(block)
        .ok_or_else(|| Refusal::new("a wire joins blocks of one scope: use a variable to cross its border"))
}

fn wires(scope: &Scope, block: NodeIndex, direction: Direction) -> Vec<EdgeIndex> {
    scope.graph.edges_directed(block, direction).map(|wire| wire.id()).collect()
}

fn wire_into(scope: &Scope, (block, pin): Pin) -> Option<EdgeIndex> {
    wires(scope, block, Direction::Incoming).into_iter().find(|&wire| scope.graph[wire].to_pin == pin)
}

pub fn add_wire(scope: &mut Scope, tag: Tag, (from, from_pin): Pin, (to, to_pin): Pin) {
    scope.graph.add_edge(from, to, Wire { tag, from_pin, to_pin });
}

pub fn add_equation(scope: &mut Scope, tag: Tag, value: Expr, outputs: Vec<Output>) -> NodeIndex {
    let kind = BlockKind::Equation(Equation { value, outputs, as_text: false });
    scope.graph.add_node(Block { tag, kind, notes: Vec::new() })
}

/// Each input pin that holds a hole, with its number.
fn holes(block: &mut Block) -> impl Iterator<Item = (u16, &mut Expr)> {
    let pins = block.input_pins_mut().into_iter().zip(0..=u16::MAX);
    pins.filter_map(|(pin, number)| Some((number, pin.value().filter(|value| value.is_hole())?)))
}

/// Changes a block. Each wire stays on its hole wherever that goes, and is removed if that is no longer a pin.
pub fn reshape<T>(scope: &mut Scope, index: NodeIndex, change: impl FnOnce(&mut Block) -> T) -> T {
    let block = &mut scope.graph[index];
    // Origins mean nothing in the graph form, so they can carry each hole's old number through the change.
    let id = block.tag.id;
    holes(block).for_each(|(pin, hole)| hole.origin = Origin(Place::Input { block: id, pin }));
    let result = change(block);
    let moves = holes(block).filter_map(|(new, hole)| match std::mem::take(&mut hole.origin).0 {
        Place::Input { pin: old, .. } => Some((old, new)),
        _ => None,
    });
    let moves = moves.collect();
    move_inputs(scope, index, &moves);
    result
}

/// Moves each wire into a block from its old pin to a new one, or removes it.
pub fn move_inputs(scope: &mut Scope, index: NodeIndex, moves: &FxHashMap<u16, u16>) {
    for wire in wires(scope, index, Direction::Incoming) {
        match moves.get(&scope.graph[wire].to_pin) {
            Some(&pin) => scope.graph[wire].to_pin = pin,
            None => _ = scope.graph.remove_edge(wire),
        }
    }
}

/// Rearranges the outputs of a block with their wires, if it has as many as `order` expects.
pub fn reorder_outputs(scope: &mut Scope, index: NodeIndex, order: &Order) {
    let Some(equation) = scope.graph[index].equation_mut().filter(|it| it.outputs.len() == order.old_length) else {
        return;
    };
    let fresh = if super::fields::is_whole_equation(equation) { Output::Discard } else { Output::Wire(None) };
    order.apply(&mut equation.outputs, || fresh.clone());
    for wire in wires(scope, index, Direction::Outgoing) {
        let old = usize::from(scope.graph[wire].from_pin);
        match order.sources.iter().position(|&source| source == Some(old)).and_then(|new| u16::try_from(new).ok()) {
            Some(pin) => scope.graph[wire].from_pin = pin,
            None => _ = scope.graph.remove_edge(wire),
        }
    }
}

/// Adds or removes outputs at the end.
pub fn resize_outputs(scope: &mut Scope, index: NodeIndex, count: usize) {
    let old_length = scope.graph[index].outputs().len();
    let sources = (0..count).map(|position| (position < old_length).then_some(position)).collect();
    reorder_outputs(scope, index, &Order { old_length, sources });
}

fn join(scope: &mut Scope, tag: Tag, from: Pin, to: Pin) -> Outcome {
    let source = scope.graph[from.0].equation_mut().filter(|it| it.role() != crate::graph::EquationRole::Terminator);
    match source.and_then(|equation| equation.outputs.get_mut(usize::from(from.1))) {
        Some(Output::Wire(_)) => {}
        Some(output @ Output::Discard) => *output = Output::Wire(None),
        _ => return refuse("no wire can leave from there"),
    }
    let pin = scope.graph[to.0].input_pins_mut().into_iter().nth(to.1.into());
    *pin.and_then(|pin| pin.value()).ok_or_else(|| Refusal::new("that pin takes no wire"))? = Expr::hole();
    if let Some(old) = wire_into(scope, to) {
        scope.graph.remove_edge(old);
    }
    add_wire(scope, tag, from, to);
    Ok(())
}

impl Editor<'_> {
    pub(super) fn connect(&mut self, from: Place, to: Place) -> Outcome<ElementId> {
        let (Place::Output { block: source, pin: from_pin }, Place::Input { block: target, pin: to_pin }) = (from, to)
        else {
            return refuse("a wire goes from an output to an input");
        };
        let owner = self.site(source)?.owner()?;
        let scope = owner.scope()?;
        let (from, to) = ((index_of(scope, source)?, from_pin), (index_of(scope, target)?, to_pin));
        if let Some(wire) = wire_into(scope, to)
            && scope.graph.edge_endpoints(wire).map(|(block, _)| (block, scope.graph[wire].from_pin)) == Some(from)
        {
            return Ok(scope.graph[wire].tag.id);
        }
        let id = self.ids.fresh();
        join(self.scope_mut(&owner)?, Tag::new(id), from, to)?;
        Ok(id)
    }

    pub(super) fn splice(&mut self, block: ElementId, wire: ElementId) -> Created {
        let site = self.site(wire)?;
        let Element::Wire(&Wire { from_pin, to_pin, .. }) = site.element else { return refuse("that is not a wire") };
        let (before, after) = (self.ids.fresh(), self.ids.fresh());
        let scope = self.scope_mut(&site.owner()?)?;
        let index = index_of(scope, block)?;
        let (from, to) =
            scope.wire_index(wire).and_then(|wire| scope.graph.edge_endpoints(wire)).ok_or_else(Refusal::gone)?;
        if index == from || index == to {
            return refuse("the block is already on that wire");
        }
        // The flow goes through a data pin rather than a condition, where there is the choice.
        let pins = scope.graph[index].input_pins().into_iter().zip(0..=u16::MAX);
        let open = pins.filter_map(|(pin, number)| {
            let is_data = pin.role.side() == crate::graph::Side::Left;
            (pin.value()?.is_hole() && wire_into(scope, (index, number)).is_none()).then_some((!is_data, number))
        });
        let (_, input) = open.min().ok_or_else(|| Refusal::new("the block has no open input"))?;
        join(scope, Tag::new(after), (index, 0), (to, to_pin))?;
        join(scope, Tag::new(before), (from, from_pin), (index, input))?;
        Ok(vec![before, after])
    }
}
