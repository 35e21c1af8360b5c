//! One operator, ready to run.
//!
//! An instance has three regions, each of which holds those of the instances that it calls: its flows, of one word
//! each; its memory, which lasts from cycle to cycle and is all zero at first; and its scratch, where arrays and
//! structures are built. Offsets are relative to the instance.

use std::ops::Range;

use syncline_check::typed::{AssertionKind, Entry, InfixOp, OperatorId, Type};
use syncline_model::{Name, Place};

use crate::machine::arithmetic::Number;
use crate::mathext::MathFunction;
use crate::value::{self, Word};

macro_rules! ids {
    ($($(#[$doc:meta])* $id:ident => $arena:ident: $item:ty,)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) struct $id(pub u32);

        impl std::ops::Index<$id> for Routine {
            type Output = $item;

            #[inline]
            fn index(&self, id: $id) -> &$item {
                &self.$arena[id.0 as usize]
            }
        }
    )*};
}

ids! {
    NodeId => nodes: Node,
    /// A value that is computed once in a cycle at most. The first flows are the operator's variables.
    FlowId => flows: NodeId,
    StepsId => steps: Vec<Step>,
    CallId => calls: Call,
    IterationId => iterations: Iteration,
    AutomatonId => automata: Automaton,
    /// The transitions that leave a state or a fork, by priority.
    ChoiceId => choices: Vec<Transition>,
    ObservableId => observables: Observable,
}

#[derive(Debug, Default)]
pub(crate) struct Routine {
    pub nodes: Vec<Node>,
    /// The definition of each flow. The flows of callees come after these.
    pub flows: Vec<NodeId>,
    pub steps: Vec<Vec<Step>>,
    pub calls: Vec<Call>,
    pub iterations: Vec<Iteration>,
    pub automata: Vec<Automaton>,
    pub choices: Vec<Vec<Transition>>,
    /// The first are the operator's variables.
    pub observables: Vec<Observable>,
    /// Of the nodes that can report a fault, in order.
    pub places: Vec<(NodeId, Place)>,
    pub body: Vec<Step>,
    /// Where its observables start among those of the whole plan.
    pub first_point: usize,
    pub size: Footprint,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Footprint {
    pub flows: usize,
    pub memory: usize,
    pub scratch: usize,
    pub instances: u64,
}

/// How a value is held: a scalar as itself, and any other as the address of its words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    Scalar,
    Words(u32),
}

impl Form {
    pub fn of(ty: Type) -> Self {
        if ty.depth() == 0 { Self::Scalar } else { Self::Words(value::width(ty) as u32) }
    }

    pub fn words(self) -> usize {
        match self {
            Self::Scalar => 1,
            Self::Words(words) => words as usize,
        }
    }
}

/// Evaluates to one word. Only the operands that decide the result are evaluated.
#[derive(Debug)]
pub(crate) enum Node {
    Constant(Word),
    Flow(FlowId),
    /// A scalar at an address of the statics.
    Supplied(u32),
    /// What the caller passes for an input.
    Argument(u32),
    /// An output of a callee.
    Result {
        call: CallId,
        output: FlowId,
    },
    Memory {
        offset: u32,
        form: Form,
    },
    /// The oldest value of a [`Delay`].
    Oldest {
        offset: u32,
        form: Form,
    },
    If {
        condition: NodeId,
        then: NodeId,
        otherwise: NodeId,
    },
    Switch(Box<Switch>),
    /// The value of the first pair whose condition holds, or else the last node.
    FirstOf(Box<(Vec<(NodeId, NodeId)>, NodeId)>),
    /// `value`, once `first` is known.
    After {
        first: FlowId,
        value: NodeId,
    },
    Not(NodeId),
    Arithmetic {
        op: InfixOp,
        number: Number,
        left: NodeId,
        right: NodeId,
    },
    Compare {
        op: InfixOp,
        number: Number,
        left: NodeId,
        right: NodeId,
    },
    /// Whether two arrays or structures are equal.
    Equal(Box<(Type, NodeId, NodeId)>),
    Cast {
        from: Number,
        to: Number,
        operand: NodeId,
    },
    /// On `float64`.
    Math {
        function: MathFunction,
        first: NodeId,
        second: NodeId,
    },
    /// The scalar at an offset of an array or a structure.
    Leaf {
        base: NodeId,
        offset: u32,
    },
    /// The array or structure at an offset of another.
    Part {
        base: NodeId,
        offset: u32,
    },
    /// `other` is the default.
    DynamicPart(Box<Access>),
    /// Builds an array or a structure at an offset of the scratch.
    Build {
        scratch: u32,
        recipe: Box<Recipe>,
    },
    /// Gives a region of memory its first value if the condition holds.
    Restart {
        condition: NodeId,
        start: u32,
        end: u32,
    },
    /// Runs all the iterations, and defines the flows of the results.
    Iterate(IterationId),
    SelectedState(AutomatonId),
    ActiveState(AutomatonId),
    /// Whether a strong transition fires.
    Preempted(AutomatonId),
    /// Whether this is the first transition of its choice that is enabled.
    Chosen {
        choice: ChoiceId,
        position: u32,
    },
}

#[derive(Debug)]
pub(crate) struct Switch {
    pub selector: NodeId,
    /// Sorted.
    pub arms: Vec<(Word, NodeId)>,
    pub otherwise: NodeId,
}

/// A part of `base` that indexes choose while the model runs.
#[derive(Debug)]
pub(crate) struct Access {
    pub base: NodeId,
    pub offset: usize,
    pub indexes: Vec<Index>,
    pub form: Form,
    pub other: NodeId,
}

#[derive(Debug)]
pub(crate) struct Index {
    pub value: NodeId,
    pub length: usize,
    pub stride: usize,
}

#[derive(Debug)]
pub(crate) enum Recipe {
    /// The parts, end to end.
    Gather(Vec<(NodeId, Form)>),
    /// A variant of so many words, with its tag and, from an offset on, its arguments. All else is zero.
    Construct {
        words: usize,
        tag: Word,
        offset: usize,
        arguments: Vec<(NodeId, Form)>,
    },
    Repeat {
        value: NodeId,
        form: Form,
        count: usize,
    },
    Reverse {
        base: NodeId,
        length: usize,
        stride: usize,
    },
    /// Sees `base` as an array of five dimensions, and swaps the second and the fourth.
    Transpose {
        base: NodeId,
        lengths: [usize; 5],
    },
    /// A copy of the base, of so many words, in which `other` replaces the part.
    With {
        access: Access,
        words: usize,
    },
}

#[derive(Debug)]
pub(crate) enum Step {
    /// Computes a value that nothing may read, for what doing so reports or resets.
    Evaluate(NodeId),
    /// Keeps a value for the next cycle.
    Remember {
        offset: u32,
        form: Form,
        value: NodeId,
    },
    Delay(Box<Delay>),
    Assert(Box<Assertion>),
    When {
        condition: NodeId,
        steps: StepsId,
    },
    Call(CallId),
    Iterate(IterationId),
    Automaton(AutomatonId),
    /// An if block or a when block. The selector is a position in `branches`.
    Block {
        selector: NodeId,
        branches: Vec<Branch>,
    },
}

/// An `fby` of several cycles. Its memory is the position of the oldest value, then a ring of values.
#[derive(Debug)]
pub(crate) struct Delay {
    pub offset: usize,
    pub form: Form,
    pub length: usize,
    pub started: NodeId,
    pub initial: NodeId,
    pub value: NodeId,
}

#[derive(Debug)]
pub(crate) struct Assertion {
    pub kind: AssertionKind,
    pub name: Name,
    pub condition: NodeId,
    pub place: Place,
}

#[derive(Debug)]
pub(crate) struct Branch {
    pub steps: StepsId,
    pub observable: ObservableId,
}

#[derive(Debug)]
pub(crate) struct Call {
    pub id: CallId,
    pub operator: OperatorId,
    pub arguments: Vec<NodeId>,
    /// Where the callee's regions start; that of its flows, from the end of the caller's own.
    pub at: Footprint,
    /// What stands between the caller and the callee, outermost first.
    pub gates: Vec<Gate>,
    /// Unique in the caller: the callee's name, with `#` and its instance name, or a number where that is needed.
    pub label: Name,
    pub place: Place,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Gate {
    When(NodeId),
    Iteration(IterationId),
}

/// The iterations share their flows and their scratch. Each has its own memory.
#[derive(Debug)]
pub(crate) struct Iteration {
    pub size: usize,
    /// Defined by [`Node::Iterate`].
    pub done: FlowId,
    /// All that the iterations read from outside.
    pub operands: Vec<NodeId>,
    pub index: Option<(FlowId, Number)>,
    pub accumulators: Vec<Accumulator>,
    pub inputs: Vec<Element>,
    pub outputs: Vec<Mapped>,
    pub partial: Option<Partial>,
    pub steps: Vec<Step>,
    pub own_flows: Range<usize>,
    pub callee_flows: Range<usize>,
    /// How much memory one iteration has.
    pub stride: usize,
}

#[derive(Debug)]
pub(crate) struct Accumulator {
    pub initial: NodeId,
    pub current: FlowId,
    pub next: FlowId,
    pub last: FlowId,
    pub form: Form,
    /// Room for three values: two that take turns, and the last.
    pub scratch: usize,
}

#[derive(Debug)]
pub(crate) struct Element {
    pub array: NodeId,
    pub current: FlowId,
    pub form: Form,
}

#[derive(Debug)]
pub(crate) struct Mapped {
    pub element: NodeId,
    pub array: FlowId,
    pub form: Form,
    pub scratch: usize,
    /// For the iterations that do not run.
    pub default: Option<NodeId>,
}

#[derive(Debug)]
pub(crate) struct Partial {
    pub starts: NodeId,
    pub goes_on: NodeId,
    pub count: FlowId,
    pub went_on: FlowId,
}

#[derive(Debug)]
pub(crate) struct Automaton {
    /// Holds the selected state, exclusive-or the initial one, so that it is zero at first.
    pub memory: usize,
    pub initial: usize,
    pub active: FlowId,
    pub states: Vec<State>,
}

#[derive(Debug)]
pub(crate) struct State {
    pub strong: Exits,
    pub body: StepsId,
    pub weak: Exits,
    /// Of the strong guards and their actions.
    pub strong_memory: Range<usize>,
    /// Of the body, the weak guards and their actions.
    pub body_memory: Range<usize>,
    pub observable: ObservableId,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Exits {
    pub guards: StepsId,
    pub choice: ChoiceId,
}

#[derive(Debug)]
pub(crate) struct Transition {
    /// Its guard holds and, if it forks, a branch is enabled.
    pub enabled: NodeId,
    pub actions: StepsId,
    pub target: Target,
    pub observable: ObservableId,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Target {
    State { index: usize, entry: Entry },
    Fork(ChoiceId),
}

/// Something of an instance that can be looked at.
#[derive(Clone, Debug)]
pub(crate) struct Observable {
    pub kind: ObservableKind,
    pub name: Name,
    /// The automaton, state or branch that holds it.
    pub parent: Option<ObservableId>,
    pub ty: Type,
    pub place: Place,
    pub present: NodeId,
    pub value: NodeId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ObservableKind {
    Variable,
    Wire,
    /// Its value is the active state.
    Automaton,
    /// True while it is active.
    State,
    /// True when it fires.
    Transition,
    /// Of an if block or a when block. True when it is chosen.
    Branch,
}
