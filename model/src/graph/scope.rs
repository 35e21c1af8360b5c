use petgraph::stable_graph::StableGraph;

use super::{Automaton, IfBlock, Tag, Tagged, WhenBlock};
use crate::{ElementId, Name, ast};

/// The content of an operator, a state, a branch or the actions of a transition.
#[derive(Clone, Debug, Default)]
pub struct Scope {
    pub signals: Vec<Tagged<ast::Signal>>,
    /// The variables that the user declared. Those of wires are on their [`Output`].
    pub locals: Vec<Tagged<ast::Variable>>,
    /// Blocks are written out in the order of their indexes.
    pub graph: StableGraph<Block, Wire>,
    /// The scope's own pages. It has none where it is drawn inside its box, on a page of a scope around it.
    pub diagrams: Vec<Diagram>,
    pub notes: ast::Notes,
}

#[derive(Clone, Debug)]
pub struct Block {
    pub tag: Tag,
    pub kind: BlockKind,
    pub notes: ast::Notes,
}

#[derive(Clone, Debug)]
pub enum BlockKind {
    Equation(Equation),
    /// A condition that is present is the block's one input pin.
    Emission {
        signals: Vec<Name>,
        condition: Option<ast::Expr>,
    },
    /// It takes no wire.
    Assertion(ast::Assertion),
    Automaton(Box<Automaton>),
    IfBlock(Box<IfBlock>),
    WhenBlock(Box<WhenBlock>),
    /// Free text on a diagram, with no meaning.
    Note(String),
}

/// | block | `value` | `outputs` |
/// | --- | --- | --- |
/// | an operation or a call | `_ + _`, `fby(_; 1; 0)` | wires |
/// | a read | `x`, `last 'x`, `'s` | a wire |
/// | an expression shown as text | anything, with `as_text` | wires |
/// | a write | `_` | a variable |
/// | a terminator | `_` | `Discard` |
/// | an equation of a text page | anything, with `as_text` | variables |
#[derive(Clone, Debug)]
pub struct Equation {
    /// Each input pin is an operand of its top node. A wired or open pin is a hole; any other operand is shown
    /// as text at its pin.
    pub value: ast::Expr,
    pub outputs: Vec<Output>,
    /// The value is shown whole as text, and the block has no input pin.
    pub as_text: bool,
}

#[derive(Clone, Debug)]
pub enum Output {
    /// Wires may leave it. An imported one keeps the variable that SCADE declared for it, which text in the same
    /// scope may name.
    Wire(Option<Box<Tagged<ast::Variable>>>),
    /// Defines a declared variable.
    Variable(Name),
    Discard,
}

impl From<&ast::Target> for Output {
    fn from(target: &ast::Target) -> Self {
        match target {
            ast::Target::Variable(variable) => Self::Variable(variable.name),
            ast::Target::Discard(_) => Self::Discard,
        }
    }
}

/// Joins an output pin to an input pin that holds a hole. Pins count from 0, and an input has one wire at most.
#[derive(Clone, Debug)]
pub struct Wire {
    pub tag: Tag,
    pub from_pin: u16,
    pub to_pin: u16,
}

/// A page. The [`super::Layout`] says which elements a drawing shows.
#[derive(Clone, Debug)]
pub struct Diagram {
    pub tag: Tag,
    pub name: String,
    pub kind: DiagramKind,
    pub notes: ast::Notes,
}

#[derive(Clone, Debug)]
pub enum DiagramKind {
    Drawing,
    /// Shows these blocks of the scope as Scade text, in this order.
    Text {
        blocks: Vec<ElementId>,
    },
}
