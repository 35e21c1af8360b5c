use petgraph::stable_graph::StableGraph;

use super::{Scope, Tag};
use crate::{Name, ast};

#[derive(Clone, Debug, Default)]
pub struct Automaton {
    pub name: Option<Name>,
    /// States are written out in the order of their indexes. One transition leads into each fork.
    pub graph: StableGraph<Vertex, Transition>,
    pub returns: ast::Returns,
}

#[derive(Clone, Debug)]
pub enum Vertex {
    State(Box<State>),
    /// It is drawn where the transition that leads to it ends.
    Fork,
    /// The end of a transition that names no state, or one that does not exist.
    Nowhere(Option<Name>),
}

#[derive(Clone, Debug)]
pub struct State {
    pub tag: Tag,
    pub name: Name,
    pub is_initial: bool,
    pub is_final: bool,
    pub scope: Scope,
    pub notes: ast::Notes,
}

#[derive(Clone, Debug)]
pub struct Transition {
    pub tag: Tag,
    pub kind: TransitionKind,
    /// From 1, among those that leave one vertex. Whatever the numbers, strong ones come before weak ones, and
    /// `Synchro` and `Else` come last.
    pub priority: u32,
    /// `None` for `Synchro` and `Else`.
    pub guard: Option<ast::Expr>,
    pub actions: Option<Box<Action>>,
    /// It means nothing on a transition into a fork.
    pub entry: ast::Entry,
    pub notes: ast::Notes,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum TransitionKind {
    Strong,
    Weak,
    Synchro,
    /// Leaves a fork.
    Branch,
    /// Leaves a fork when no branch does.
    Else,
}

impl TransitionKind {
    pub fn has_guard(self) -> bool {
        !matches!(self, Self::Synchro | Self::Else)
    }
}

/// A scope that runs when its branch is chosen or its transition fires.
#[derive(Clone, Debug)]
pub struct Action {
    pub tag: Tag,
    pub scope: Scope,
    pub notes: ast::Notes,
}

#[derive(Clone, Debug)]
pub struct IfBlock {
    pub name: Option<Name>,
    pub decision: Decision,
    pub returns: ast::Returns,
}

#[derive(Clone, Debug)]
pub struct Decision {
    pub tag: Tag,
    pub condition: ast::Expr,
    pub then: Branch,
    pub otherwise: Branch,
    pub notes: ast::Notes,
}

#[derive(Clone, Debug)]
pub enum Branch {
    Action(Box<Action>),
    Decision(Box<Decision>),
}

#[derive(Clone, Debug)]
pub struct WhenBlock {
    pub name: Option<Name>,
    pub selector: ast::Expr,
    pub cases: Vec<WhenCase>,
    pub returns: ast::Returns,
}

#[derive(Clone, Debug)]
pub struct WhenCase {
    pub tag: Tag,
    pub pattern: ast::Pattern,
    pub action: Action,
}
