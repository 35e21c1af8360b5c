//! An operator as the paper's core language has it: one list of definitions, each with one operation on rates.

use rustc_hash::{FxHashMap, FxHashSet};
use syncline_check::typed::{OperatorId, Test, Type};
use syncline_model::ast::{self, Expr};
use syncline_model::{Name, Place};

use crate::Rate;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct FlowId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ContextId(pub usize);

impl ContextId {
    pub const BODY: Self = Self(0);
}

#[derive(Default)]
pub(crate) struct Flat {
    pub flows: Vec<Flow>,
    pub definitions: Vec<Definition>,
    pub contexts: Vec<Context>,
    pub inputs: Vec<Port>,
    pub outputs: Vec<Port>,
    pub automata: Vec<Automaton>,
    /// The position of each automaton, by the type of its state.
    pub state_types: FxHashMap<Type, usize>,
    /// The flows whose declarations say what samples them, if anything.
    pub declared_samplings: Vec<(FlowId, Option<Sampling>)>,
    /// Pairs of flows that have one rate, if nothing else tells that of the second.
    pub hints: Vec<(FlowId, FlowId)>,
    /// The types of the states of its automata.
    pub declarations: Vec<ast::Declaration>,
    pub names: Names,
}

pub(crate) struct Flow {
    /// Unique in the operator.
    pub name: Name,
    /// What the user calls it, or the variable that it samples or is a version of.
    pub label: Option<Name>,
    pub role: Role,
    pub ty: Type,
    pub context: ContextId,
    pub place: Place,
    pub declared_rate: Option<Rate>,
}

pub(crate) enum Role {
    /// A variable or a wire of the user's.
    Declared {
        is_wire: bool,
        is_probe: bool,
        notes: ast::Notes,
    },
    /// What one state, branch or action gives to a variable of an outer scope.
    Version,
    Temporary,
    /// It has no value, and stands for the clock of a computation.
    Site,
}

impl Role {
    /// Of what the user names without declaring a variable: a signal, an automaton, or a part of a pattern.
    pub const NAMED: Self = Self::Declared { is_wire: false, is_probe: false, notes: Vec::new() };
}

pub(crate) struct Port {
    pub flow: FlowId,
    pub deadline: Option<u64>,
    pub wcet: Option<u64>,
}

/// The ticks in which `condition` is seen to pass `test`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Sampling {
    pub condition: FlowId,
    pub test: Test,
}

/// The body, a state, a branch, an action, or guards that only some ticks evaluate.
#[derive(Clone, Copy, Default)]
pub(crate) struct Context {
    /// The context around it, in which its condition is computed.
    pub parent: Option<(ContextId, Sampling)>,
    /// A flow on the clock of the condition. After it was true, each memory starts anew in its next tick.
    pub restart: Option<FlowId>,
    /// It cannot run in the first tick of the context around it.
    pub is_later: bool,
}

pub(crate) struct Definition {
    pub kind: DefinitionKind,
    pub place: Place,
}

pub(crate) enum DefinitionKind {
    Compute(Computation),
    Transition {
        target: FlowId,
        source: FlowId,
        step: Step,
    },
    When {
        target: FlowId,
        source: FlowId,
        sampling: Sampling,
    },
    /// Where no arm passes, the target is zero or false.
    Merge {
        target: FlowId,
        condition: FlowId,
        arms: Vec<(Test, FlowId)>,
    },
    /// `source` while `is_current` holds, and else 0. That always holds where the innermost view is the flow's own rate.
    Confirm {
        target: FlowId,
        source: FlowId,
        is_current: FlowId,
    },
    /// Whether the memories on the clock of `target`, in its context, start anew in this tick.
    Restarted {
        target: FlowId,
    },
    Assertion {
        kind: ast::AssertionKind,
        name: Name,
        violated: FlowId,
    },
}

/// An equation of plain Scade whose flows are all on one clock.
pub(crate) struct Computation {
    pub site: FlowId,
    pub targets: Vec<Option<FlowId>>,
    pub value: Expr,
    pub reads: Vec<(FlowId, Place)>,
    pub calls: Vec<Call>,
    /// The user wrote it.
    pub is_written: bool,
    pub is_guard: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Call {
    pub operator: OperatorId,
    /// How many times its iterators run it in one tick.
    pub repeats: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    SlowDown(u64),
    SpeedUp(u64),
    Shift(u64),
    /// By so many periods.
    ShiftByFraction {
        numerator: u64,
        denominator: u64,
    },
    Tail,
    /// One period earlier, with any value in the tick that this adds.
    Prepend,
    /// To any slower clock of the same rate, as a signal may be read on.
    Narrow,
}

pub(crate) struct Automaton {
    pub name: Name,
    pub place: Place,
    /// The active state.
    pub state: FlowId,
    pub state_names: Vec<Name>,
    /// The flows that tell which strong and which weak transition fires.
    pub choices: [FlowId; 2],
}

impl Computation {
    /// The flow that it merely gives another name to.
    pub fn copied(&self) -> Option<FlowId> {
        match (&self.value.kind, self.reads.as_slice()) {
            (ast::ExprKind::Path(_), &[(source, _)]) if self.is_written => Some(source),
            _ => None,
        }
    }
}

impl Flat {
    /// `context`, then those around it.
    pub fn outwards(&self, context: ContextId) -> impl Iterator<Item = ContextId> {
        std::iter::successors(Some(context), |inner| self.contexts[inner.0].parent.map(|parent| parent.0))
    }

    /// "`speed`", or else "this wire" or "this expression".
    pub fn describe(&self, flow: FlowId) -> String {
        match (self[flow].label, self[flow].place) {
            (Some(label), _) => format!("`{label}`"),
            (None, Place::Text(_)) => "this expression".to_owned(),
            (None, _) => "this wire".to_owned(),
        }
    }

    /// The name of the condition, and the value that it must have.
    pub fn spell(&self, Sampling { condition, test }: Sampling) -> (String, String) {
        let value = match test {
            Test::True => "true",
            Test::False => "false",
            Test::Match(position) => {
                let automaton = self.state_types.get(&self[condition].ty).map(|&position| &self.automata[position]);
                let names = automaton.map_or(self[condition].ty.enumerators(), |automaton| &automaton.state_names);
                names.get(position as usize).map_or("?", |name| name.as_str())
            }
        };
        (self[condition].label.map_or("wire", Name::as_str).to_owned(), value.to_owned())
    }
}

impl std::ops::Index<FlowId> for Flat {
    type Output = Flow;

    fn index(&self, id: FlowId) -> &Flow {
        &self.flows[id.0]
    }
}

/// Hands out names that differ from one another.
#[derive(Clone, Default)]
pub(crate) struct Names {
    taken: FxHashSet<Name>,
    /// For each stem, the last number that was tried after it.
    numbers: FxHashMap<Name, u32>,
}

impl Names {
    pub fn reserve(&mut self, name: Name) {
        self.taken.insert(name);
    }

    pub fn has(&self, name: Name) -> bool {
        self.taken.contains(&name)
    }

    /// `stem`, or else `stem_2` and so on. It is none of `avoided` either.
    pub fn fresh(&mut self, stem: &str, avoided: &Self) -> Name {
        let number = self.numbers.entry(stem.into()).or_default();
        loop {
            *number += 1;
            let name = if *number == 1 { stem.into() } else { format!("{stem}_{number}").into() };
            if !avoided.has(name) && self.taken.insert(name) {
                return name;
            }
        }
    }
}
