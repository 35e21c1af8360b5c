use super::{Expr, Ident, Notes, Pattern, Variable};
use crate::Origin;

/// The body of an operator, a state, a branch or the actions of a transition.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Scope {
    pub signals: Vec<Signal>,
    pub locals: Vec<Variable>,
    pub statements: Vec<Statement>,
    pub notes: Notes,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Signal {
    pub name: Ident,
    pub notes: Notes,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Statement {
    pub kind: StatementKind,
    pub origin: Origin,
    pub notes: Notes,
}

#[derive(Clone, Debug, PartialEq)]
pub enum StatementKind {
    /// `a, _ = value`. With no targets, `() = value`.
    Equation {
        targets: Vec<Target>,
        value: Expr,
    },
    Assertion(Assertion),
    /// `emit ('a, 'b) if condition`
    Emission {
        signals: Vec<Ident>,
        condition: Option<Expr>,
    },
    Automaton(Box<Automaton>),
    IfBlock(Box<IfBlock>),
    WhenBlock(Box<WhenBlock>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Target {
    Variable(Ident),
    /// `_`
    Discard(Origin),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum AssertionKind {
    Assume,
    Guarantee,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Assertion {
    pub kind: AssertionKind,
    pub name: Ident,
    pub condition: Expr,
}

/// `returns a, b, ..`
#[derive(Clone, Debug, PartialEq)]
pub struct Returns {
    pub names: Vec<Ident>,
    /// The list ends with `..`.
    pub open: bool,
}

impl Default for Returns {
    fn default() -> Self {
        Self { names: Vec::new(), open: true }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct IfBlock {
    pub name: Option<Ident>,
    pub decision: Decision,
    pub returns: Returns,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Decision {
    pub condition: Expr,
    pub then: Branch,
    pub otherwise: Branch,
    pub origin: Origin,
    pub notes: Notes,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Branch {
    Action(Action),
    Decision(Box<Decision>),
}

/// A scope that runs when its branch is chosen or its transition fires.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Action {
    pub scope: Scope,
    pub origin: Origin,
    pub notes: Notes,
}

#[derive(Clone, Debug, PartialEq)]
pub struct WhenBlock {
    pub name: Option<Ident>,
    pub selector: Expr,
    pub cases: Vec<WhenCase>,
    pub returns: Returns,
}

#[derive(Clone, Debug, PartialEq)]
pub struct WhenCase {
    pub pattern: Pattern,
    pub action: Action,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Automaton {
    pub name: Option<Ident>,
    pub states: Vec<State>,
    pub returns: Returns,
}

#[derive(Clone, Debug, PartialEq)]
pub struct State {
    pub name: Ident,
    pub is_initial: bool,
    pub is_final: bool,
    /// Strong transitions, by priority.
    pub unless: Vec<Transition>,
    pub scope: Scope,
    /// Weak transitions, by priority.
    pub until: Vec<Transition>,
    pub synchro: Option<Transition>,
    pub notes: Notes,
}

/// A transition, or a branch of a fork.
#[derive(Clone, Debug, PartialEq)]
pub struct Transition {
    /// `None` for `synchro`, and for the `else` of a fork.
    pub guard: Option<Expr>,
    pub actions: Option<Action>,
    pub destination: Destination,
    pub origin: Origin,
    pub notes: Notes,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Destination {
    State {
        name: Ident,
        entry: Entry,
    },
    /// The branches by priority.
    Fork(Vec<Transition>),
    /// A drawn transition that leads nowhere.
    Missing,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Entry {
    #[default]
    Restart,
    Resume,
}
