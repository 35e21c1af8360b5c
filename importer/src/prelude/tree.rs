//! A Prelude program as it is written.

use syncline_model::Origin;
use syncline_model::ast::{Ident, InfixOp, Literal, Notes, RateOp, UnaryOp};

pub(super) struct Item {
    pub name: Ident,
    pub kind: ItemKind,
    pub notes: Notes,
}

pub(super) enum ItemKind {
    Node(Node),
    Sensor(Number),
    Actuator(Number),
    /// Without a value it is imported.
    Constant {
        ty: Option<Type>,
        value: Option<Expr>,
    },
    ImportedType,
    Alias(Type),
    Enumeration(Vec<Ident>),
}

pub(super) struct Node {
    pub inputs: Vec<Variable>,
    pub outputs: Vec<Variable>,
    pub wcet: Option<Number>,
    /// `None` where it is imported.
    pub body: Option<Block>,
}

#[derive(Default)]
pub(super) struct Block {
    pub locals: Vec<Variable>,
    pub definitions: Vec<Definition>,
}

#[derive(Clone)]
pub(super) struct Variable {
    pub name: Ident,
    pub ty: Option<Type>,
    pub rate: Option<Rate>,
    pub due: Option<Number>,
}

/// `real[4][2]`
#[derive(Clone)]
pub(super) struct Type {
    pub name: Ident,
    pub sizes: Vec<Number>,
}

#[derive(Clone)]
pub(super) struct Rate {
    pub period: Number,
    pub offset: Amount,
    /// Outermost first.
    pub conditions: Vec<Condition>,
    pub origin: Origin,
}

#[derive(Clone, Copy)]
pub(super) struct Number {
    pub value: u64,
    pub origin: Origin,
}

/// A time, or so many periods.
#[derive(Clone, Copy)]
pub(super) struct Amount {
    pub numerator: Number,
    pub denominator: Option<Number>,
}

/// `true(c)` or `Cruise(mode)`
#[derive(Clone, Copy)]
pub(super) struct Condition {
    pub tag: Ident,
    pub flow: Ident,
}

pub(super) struct Definition {
    pub kind: DefinitionKind,
    pub origin: Origin,
    pub notes: Notes,
}

pub(super) enum DefinitionKind {
    Equation { targets: Vec<Ident>, value: Expr },
    Automaton(Vec<State>),
}

pub(super) struct State {
    pub name: Ident,
    pub unless: Vec<Arrow>,
    pub block: Block,
    pub until: Vec<Arrow>,
}

pub(super) struct Arrow {
    pub guard: Expr,
    pub target: Ident,
    pub origin: Origin,
}

pub(super) struct Expr {
    pub kind: ExprKind,
    /// How many levels its tree has.
    pub height: usize,
    pub origin: Origin,
}

pub(super) enum ExprKind {
    Literal(Literal),
    Name(Ident),
    Call(Ident, Vec<Expr>),
    Tuple(Vec<Expr>),
    Array(Vec<Expr>),
    Index(Box<Expr>, Number),
    Unary(UnaryOp, Box<Expr>),
    Infix(InfixOp, Box<[Expr; 2]>),
    If(Box<[Expr; 3]>),
    Fby(Box<[Expr; 2]>),
    Cons(Box<[Expr; 2]>),
    Tail(Box<Expr>),
    Transition(RateOp, Box<Expr>, Amount),
    When(Box<Expr>, Condition),
    Merge(Ident, Vec<(Ident, Expr)>),
}

impl ExprKind {
    pub fn height(&self) -> usize {
        let tallest = |operands: &[Expr]| operands.iter().map(|operand| operand.height).max().unwrap_or(0);
        1 + match self {
            Self::Literal(_) | Self::Name(_) => 0,
            Self::Call(_, operands) | Self::Tuple(operands) | Self::Array(operands) => tallest(operands),
            Self::Index(operand, _)
            | Self::Unary(_, operand)
            | Self::Tail(operand)
            | Self::Transition(_, operand, _)
            | Self::When(operand, _) => operand.height,
            Self::Infix(_, operands) | Self::Fby(operands) | Self::Cons(operands) => tallest(&operands[..]),
            Self::If(operands) => tallest(&operands[..]),
            Self::Merge(_, arms) => arms.iter().map(|arm| arm.1.height).max().unwrap_or(0),
        }
    }
}
