use syncline_model::{Name, Place};

use super::{AssertionKind, BlockMatch, Entry, ExprId, Notes, Pattern, ScopeId, VariableId};

/// The body of an operator, a state, a branch or the actions of a transition.
#[derive(Clone, Debug, Default)]
pub struct Scope {
    /// For the actions of a weak or synchro transition, the body of its state. For those of a strong one, the scope
    /// that holds the automaton.
    pub parent: Option<ScopeId>,
    /// The signals and locals that it declares.
    pub variables: Vec<VariableId>,
    /// In the order of the source, which means nothing.
    pub statements: Vec<Statement>,
    /// The variables of outer scopes, and the outputs, that its statements define. Sorted, as all such lists are.
    pub defines: Vec<VariableId>,
    pub place: Place,
}

#[derive(Clone, Debug)]
pub struct Statement {
    pub kind: StatementKind,
    pub place: Place,
    pub notes: Notes,
}

#[derive(Clone, Debug)]
pub enum StatementKind {
    /// One target for each component of the value.
    Equation {
        targets: Box<[Target]>,
        value: ExprId,
    },
    Assertion {
        kind: AssertionKind,
        name: Name,
        condition: ExprId,
    },
    Emission {
        signals: Box<[VariableId]>,
        condition: Option<ExprId>,
    },
    Automaton(Box<Automaton>),
    IfBlock(Box<IfBlock>),
    WhenBlock(Box<WhenBlock>),
}

#[derive(Clone, Copy, Debug)]
pub struct Target {
    /// `None` for `_`.
    pub variable: Option<VariableId>,
    pub place: Place,
}

#[derive(Clone, Debug)]
pub struct IfBlock {
    pub name: Option<Name>,
    pub decision: Decision,
    /// What some branch defines.
    pub defines: Vec<VariableId>,
}

/// Its condition belongs to the scope that holds the block, however deep it is nested.
#[derive(Clone, Debug)]
pub struct Decision {
    pub condition: ExprId,
    pub then: Branch,
    pub otherwise: Branch,
    pub place: Place,
}

#[derive(Clone, Debug)]
pub enum Branch {
    Action(ScopeId),
    Decision(Box<Decision>),
}

#[derive(Clone, Debug)]
pub struct WhenBlock {
    pub name: Option<Name>,
    pub selector: ExprId,
    /// One for each value of an enumeration or of `bool`, in the order of the source. In a match block, the
    /// patterns are the positions of the branches.
    pub cases: Vec<(Pattern, ScopeId)>,
    pub matching: Option<BlockMatch>,
    /// What some branch defines.
    pub defines: Vec<VariableId>,
}

#[derive(Clone, Debug)]
pub struct Automaton {
    pub name: Option<Name>,
    /// Empty only in a faulty operator.
    pub states: Vec<State>,
    /// An index of `states`.
    pub initial: usize,
    /// What the body of some state defines.
    pub defines: Vec<VariableId>,
    /// What the actions of some transition define, of the variables declared outside the automaton. No variable is
    /// in both lists.
    pub transitions_define: Vec<VariableId>,
}

#[derive(Clone, Debug)]
pub struct State {
    pub name: Name,
    pub is_final: bool,
    /// By priority. Their guards belong to the scope that holds the automaton.
    pub unless: Vec<Transition>,
    pub scope: ScopeId,
    /// By priority. Their guards belong to `scope`.
    pub until: Vec<Transition>,
    pub synchro: Option<Transition>,
    /// The locals of `scope` that the actions of `until` and `synchro` define, and its statements do not.
    pub transitions_define: Vec<VariableId>,
    pub place: Place,
    pub notes: Notes,
}

/// A transition, or a branch of a fork.
#[derive(Clone, Debug)]
pub struct Transition {
    /// `None` for `synchro`, and for the `else` of a fork.
    pub guard: Option<ExprId>,
    pub actions: Option<ScopeId>,
    pub destination: Destination,
    pub place: Place,
}

#[derive(Clone, Debug)]
pub enum Destination {
    /// An index of the automaton's `states`.
    State { index: usize, entry: Entry },
    /// The branches by priority. In a faulty operator, none where the target is unknown.
    Fork(Vec<Transition>),
}
