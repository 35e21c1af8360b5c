use std::ops::Range;

use syncline_model::{Name, Place};

use super::{
    Bound, ConstantId, ExprId, InfixOp, IteratorKind, Match, OperatorId, Sampling, SensorId, Size, Value, VariableId,
};

/// An expression yields any number of flows, its components.
#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub components: Components,
    pub place: Place,
    /// The instance name of a drawn block. A call keeps its own on the [`Callee`].
    pub instance: Option<Name>,
}

// The analyses of a large operator take as long as its expressions take to load.
const _: () = assert!(size_of::<Expr>() <= 64);

/// A run of [`super::Operator::component_types`]; [`super::Operator::types`] gives it. No two runs overlap.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Components {
    pub start: u32,
    pub count: u32,
}

impl Components {
    pub fn range(self) -> Range<usize> {
        self.start as usize..(self.start + self.count) as usize
    }
}

/// An operand has one component unless it says otherwise. A "list" stands for all the components of its items.
#[derive(Clone, Debug)]
pub enum ExprKind {
    /// A literal or an enumerator.
    Value(Value),
    /// Also `'s`, where the variable is a signal.
    Variable(VariableId),
    Last(VariableId),
    Constant(ConstantId),
    Sensor(SensorId),
    /// A list.
    List(Box<[ExprId]>),
    Unary {
        op: UnaryOp,
        operand: ExprId,
    },
    /// Two operands or more, grouped to the left. `div` has become `/`. `times` has a memory.
    Infix {
        op: InfixOp,
        operands: Box<[ExprId]>,
    },
    /// `#` of a list.
    Exclusive(Box<[ExprId]>),
    /// Component by component, as are the seven that follow.
    If {
        condition: ExprId,
        then: ExprId,
        otherwise: ExprId,
    },
    Case(Box<Case>),
    Match(Box<Match>),
    Pre(ExprId),
    Init {
        first: ExprId,
        rest: ExprId,
    },
    Fby {
        flow: ExprId,
        delay: Size,
        initial: ExprId,
    },
    When {
        flow: ExprId,
        sampling: Sampling,
    },
    /// The branches for `true` and `false`, or one for each enumerator in order.
    Merge {
        clock: VariableId,
        branches: Box<[ExprId]>,
    },
    /// A name that a pattern binds.
    Bound(Box<Bound>),
    /// The constructor at this position, which has no argument.
    Constructor(u32),
    /// The elements are a list.
    Array(Box<[ExprId]>),
    /// The fields in order.
    Struct(Box<[ExprId]>),
    /// One array for each component of `value`.
    Repeat {
        value: ExprId,
        size: Size,
    },
    /// No step is [`Step::Dynamic`], and every index is in range.
    Project {
        base: ExprId,
        steps: Box<[Step]>,
    },
    /// No step is [`Step::Index`].
    DynamicProject {
        base: ExprId,
        steps: Box<[Step]>,
        fallback: ExprId,
    },
    /// No step is [`Step::Index`]. With an index out of range, it is `base`.
    With {
        base: ExprId,
        steps: Box<[Step]>,
        value: ExprId,
    },
    /// Its type tells where it ends.
    Slice {
        base: ExprId,
        from: Size,
    },
    /// The dimensions count from 1, the outermost, and `first <= second`.
    Transpose {
        base: ExprId,
        first: u32,
        second: u32,
    },
    /// The arguments are a list.
    Call {
        callee: Box<Callee>,
        arguments: Box<[ExprId]>,
    },
    /// Generic: a number whose type or value depends on the instance.
    Number(Number),
    /// Faulty.
    Error,
}

/// A number that has yet to become a value of its type.
#[derive(Clone, Copy, Debug)]
pub enum Number {
    Integer { magnitude: Magnitude, negative: bool },
    Float { double: f64, single: f32 },
    Size(Size),
}

/// Packed, since the alignment of its number would widen every expression.
#[derive(Clone, Copy, Debug)]
#[repr(Rust, packed(8))]
pub struct Magnitude(pub u128);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UnaryOp {
    Negate,
    Plus,
    Not,
    BitNot,
    Reverse,
    /// To the numeric type of the result.
    Cast,
}

#[derive(Clone, Debug)]
pub struct Case {
    pub selector: ExprId,
    /// The patterns differ.
    pub arms: Vec<(Pattern, ExprId)>,
    /// The arm of `_`. Without it, the others cover every value.
    pub fallback: Option<ExprId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Pattern {
    Bool(bool),
    Char(u8),
    Integer(i128),
    /// The position of the enumerator.
    Enum(u32),
}

#[derive(Clone, Copy, Debug)]
pub enum Step {
    /// By position.
    Field(u32),
    Index(Size),
    /// An index of any integer type.
    Dynamic(ExprId),
}

/// What a call applies. The expressions inside it belong to the caller's scope, whatever wraps them.
#[derive(Clone, Debug)]
pub struct Callee {
    pub kind: CalleeKind,
    pub inputs: Components,
    pub outputs: Components,
    pub place: Place,
    pub instance: Option<Name>,
}

#[derive(Clone, Debug)]
pub enum CalleeKind {
    /// The values of the callee's size parameters and type variables. Both are empty once instantiated.
    Operator {
        id: OperatorId,
        sizes: Box<[Size]>,
        types: Components,
    },
    Unary(UnaryOp),
    Infix(InfixOp),
    /// Builds the structure or array that is its output.
    Make,
    /// Applies the constructor at this position of the variant that is its output.
    Construct(u32),
    /// Takes apart the structure or array that is its input.
    Flatten,
    Iterate(Box<Iteration>),
    /// Its inputs are on the faster clock, and its outputs on the sampled one.
    ActivateOnClock {
        operator: Box<Callee>,
        sampling: Sampling,
    },
    /// `fallback` has a component for each output. It is an `initial default` where it `holds`.
    Activate {
        operator: Box<Callee>,
        condition: ExprId,
        fallback: ExprId,
        holds: bool,
    },
    Restart {
        operator: Box<Callee>,
        condition: ExprId,
    },
}

/// | | inputs | outputs |
/// | --- | --- | --- |
/// | `operator` | the index if `kind` has one, accumulators, elements | "go on" if partial, accumulators, elements |
/// | the whole | accumulators, arrays | the count if partial, "go on" if `mapfoldw(i)`, accumulators, arrays |
#[derive(Clone, Debug)]
pub struct Iteration {
    pub kind: IteratorKind,
    /// 0 for a map, 1 for a fold.
    pub accumulators: usize,
    pub operator: Callee,
    pub size: Size,
    /// Present exactly where `kind` is partial.
    pub condition: Option<ExprId>,
    /// A component for each output array of a partial iterator; `None` where there is none.
    pub defaults: Option<ExprId>,
}

impl Callee {
    /// The callee that an iterator, `activate` or `restart` wraps.
    pub fn inner(&self) -> Option<&Callee> {
        match &self.kind {
            CalleeKind::Iterate(iteration) => Some(&iteration.operator),
            CalleeKind::ActivateOnClock { operator, .. }
            | CalleeKind::Activate { operator, .. }
            | CalleeKind::Restart { operator, .. } => Some(operator),
            _ => None,
        }
    }

    /// Itself, then what it wraps, and so on.
    pub fn layers(&self) -> impl Iterator<Item = &Callee> {
        std::iter::successors(Some(self), |callee| callee.inner())
    }

    /// What all its layers wrap.
    pub fn innermost(&self) -> &Callee {
        self.layers().last().unwrap_or(self)
    }

    /// The operator that it calls, unless that is a predefined one or a constructor.
    pub fn operator(&self) -> Option<OperatorId> {
        if let CalleeKind::Operator { id, .. } = self.innermost().kind { Some(id) } else { None }
    }

    /// The conditions and defaults of this layer.
    pub fn operands(&self) -> impl Iterator<Item = ExprId> + use<> {
        let pair = match &self.kind {
            CalleeKind::Iterate(iteration) => [iteration.condition, iteration.defaults],
            CalleeKind::Activate { condition, fallback, .. } => [Some(*condition), Some(*fallback)],
            CalleeKind::Restart { condition, .. } => [Some(*condition), None],
            _ => [None, None],
        };
        pair.into_iter().flatten()
    }
}

impl ExprKind {
    /// Visits the expressions directly inside this one, those of a callee included.
    pub fn for_each_operand(&self, mut visit: impl FnMut(ExprId)) {
        match self {
            Self::Value(_)
            | Self::Variable(_)
            | Self::Last(_)
            | Self::Constant(_)
            | Self::Sensor(_)
            | Self::Bound(_)
            | Self::Constructor(_)
            | Self::Number(_)
            | Self::Error => {}
            Self::List(items)
            | Self::Infix { operands: items, .. }
            | Self::Exclusive(items)
            | Self::Merge { branches: items, .. }
            | Self::Array(items)
            | Self::Struct(items) => items.iter().copied().for_each(visit),
            Self::Unary { operand, .. }
            | Self::Pre(operand)
            | Self::When { flow: operand, .. }
            | Self::Repeat { value: operand, .. }
            | Self::Project { base: operand, .. }
            | Self::Slice { base: operand, .. }
            | Self::Transpose { base: operand, .. } => visit(*operand),
            Self::If { condition, then, otherwise } => [*condition, *then, *otherwise].into_iter().for_each(visit),
            Self::Init { first, rest: second } | Self::Fby { flow: first, initial: second, .. } => {
                [*first, *second].into_iter().for_each(visit);
            }
            Self::Case(case) => {
                visit(case.selector);
                case.arms.iter().map(|arm| arm.1).chain(case.fallback).for_each(visit);
            }
            Self::Match(matching) => {
                visit(matching.selector);
                matching.arms.iter().map(|arm| arm.1).for_each(visit);
            }
            Self::DynamicProject { base, steps, fallback: last } | Self::With { base, steps, value: last } => {
                visit(*base);
                for step in steps {
                    if let Step::Dynamic(index) = step {
                        visit(*index);
                    }
                }
                visit(*last);
            }
            Self::Call { callee, arguments } => {
                callee.layers().flat_map(Callee::operands).chain(arguments.iter().copied()).for_each(visit);
            }
        }
    }
}
