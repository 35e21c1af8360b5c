use super::{Ident, InfixOp, IteratorKind, Literal, Path, Pattern, RateOp, Type, UnaryOp};
use crate::{Name, Origin};

/// There is no node for parentheses: the tree is the grouping.
#[derive(Clone, Debug, PartialEq)]
pub struct Expr {
    pub kind: ExprKind,
    pub origin: Origin,
    /// The instance name of a drawn block, written as a short pragma: the `2` of `a #2 + b`.
    /// A call keeps its own on the [`Callee`].
    pub instance: Option<Name>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ExprKind {
    Literal(Literal),
    /// A variable, constant, sensor, enumerator, constructor or size parameter, written as a [`Path`] is.
    Path(Name),
    /// `last 'x`
    Last(Name),
    /// `'s`
    Signal(Name),
    /// `()` or `(a, b)`, never one item alone.
    List(Vec<Expr>),
    Unary {
        op: UnaryOp,
        operand: Box<Expr>,
    },
    /// Two operands, or more, grouped to the left, where [`InfixOp::chains`].
    Infix {
        op: InfixOp,
        operands: Vec<Expr>,
    },
    /// `#(a, b)`
    Exclusive(Vec<Expr>),
    /// `(operand : ty)`
    Cast {
        operand: Box<Expr>,
        ty: Box<Type>,
    },
    If {
        condition: Box<Expr>,
        then: Box<Expr>,
        otherwise: Box<Expr>,
    },
    Case {
        selector: Box<Expr>,
        arms: Vec<CaseArm>,
    },
    Pre(Box<Expr>),
    /// `first -> rest`
    Init {
        first: Box<Expr>,
        rest: Box<Expr>,
    },
    /// `fby(flow; delay; initial)`, with a list where there are several flows.
    Fby {
        flow: Box<Expr>,
        delay: Box<Expr>,
        initial: Box<Expr>,
    },
    When {
        flow: Box<Expr>,
        clock: Box<Clock>,
    },
    /// One branch for each value of the clock, a list where there are several flows.
    Merge {
        clock: Box<Expr>,
        branches: Vec<Expr>,
    },
    /// `flow /^ amount`, `flow *^ amount`, `flow ~> amount`. A shift by a division, `1/2`, is by a part of the period.
    Rate {
        op: RateOp,
        flow: Box<Expr>,
        amount: Box<Expr>,
    },
    /// `(tail of flow)`: a periodic flow without its first value.
    Tail(Box<Expr>),
    /// `(first before rest)`: a periodic flow with one more value, a period before its first.
    Cons {
        first: Box<Expr>,
        rest: Box<Expr>,
    },
    /// `[a, b]`
    Array(Vec<Expr>),
    /// `{x: a, y: b}`
    Struct(Vec<FieldValue>),
    /// `value ^ size`
    Repeat {
        value: Box<Expr>,
        size: Box<Expr>,
    },
    /// `base.f[2]`, all the steps in one node.
    Project {
        base: Box<Expr>,
        steps: Vec<Step>,
    },
    /// `(base.[i].f default fallback)`
    DynamicProject {
        base: Box<Expr>,
        steps: Vec<Step>,
        fallback: Box<Expr>,
    },
    /// `(base with .f[i] = value)`
    With {
        base: Box<Expr>,
        steps: Vec<Step>,
        value: Box<Expr>,
    },
    /// `base[from .. to]`
    Slice {
        base: Box<Expr>,
        from: Box<Expr>,
        to: Box<Expr>,
    },
    /// `transpose(base; first; second)`
    Transpose {
        base: Box<Expr>,
        first: Box<Expr>,
        second: Box<Expr>,
    },
    Call {
        callee: Box<Callee>,
        arguments: Vec<Expr>,
    },
    /// A pin with nothing on it. In a block of the graph form, a wire may supply its value.
    Hole,
    /// Text that does not parse, kept as typed.
    Unparsed(Name),
    /// Stands where the parser has already reported an error.
    Error,
}

impl From<ExprKind> for Expr {
    fn from(kind: ExprKind) -> Self {
        Self { kind, origin: Origin::NOWHERE, instance: None }
    }
}

impl Expr {
    pub fn hole() -> Self {
        ExprKind::Hole.into()
    }

    pub fn path(text: impl Into<Name>) -> Self {
        ExprKind::Path(text.into()).into()
    }

    /// The list of `items`, or the one item.
    pub fn list(items: Vec<Expr>) -> Self {
        match <[Expr; 1]>::try_from(items) {
            Ok([item]) => item,
            Err(items) => ExprKind::List(items).into(),
        }
    }

    /// The items of a list, or else the expression itself.
    pub fn items(&self) -> &[Expr] {
        match &self.kind {
            ExprKind::List(items) => items,
            _ => std::slice::from_ref(self),
        }
    }

    pub fn is_hole(&self) -> bool {
        matches!(self.kind, ExprKind::Hole)
    }

    /// Takes away each unwanted instance name, at any depth.
    pub(crate) fn drop_instances(&mut self, is_unwanted: fn(&mut Name) -> bool) {
        self.visit_mut(&mut |node| {
            node.instance.take_if(is_unwanted);
            let mut next = if let ExprKind::Call { callee, .. } = &mut node.kind { Some(&mut **callee) } else { None };
            while let Some(callee) = next {
                callee.instance.take_if(is_unwanted);
                next = callee.inner_mut();
            }
        });
    }

    /// How many flows it has, unless that is not known. `of_source` tells for each part whose count does not follow
    /// from an operand: a name, a call, an operation on single flows.
    pub(crate) fn flow_count(&self, of_source: &dyn Fn(&Expr) -> Option<usize>) -> Option<usize> {
        use ExprKind::*;
        match &self.kind {
            List(items) => items.iter().map(|item| item.flow_count(of_source)).sum(),
            If { then: flow, .. }
            | Pre(flow)
            | Init { first: flow, .. }
            | Fby { initial: flow, .. }
            | When { flow, .. }
            | Rate { flow, .. }
            | Tail(flow)
            | Cons { rest: flow, .. }
            | Repeat { value: flow, .. } => flow.flow_count(of_source),
            Case { arms, .. } => arms.first()?.value.flow_count(of_source),
            Merge { branches, .. } => branches.first()?.flow_count(of_source),
            _ => of_source(self),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct CaseArm {
    pub pattern: Pattern,
    pub value: Expr,
}

#[derive(Clone, Debug, PartialEq)]
pub struct FieldValue {
    pub label: Ident,
    pub value: Expr,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Step {
    Label(Ident),
    Index(Expr),
}

/// `c`, `not c` or `(c match A)`.
#[derive(Clone, Debug, PartialEq)]
pub struct Clock {
    /// A plain name, or a hole.
    pub variable: Expr,
    pub test: ClockTest,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ClockTest {
    True,
    False,
    Match(Pattern),
}

/// What a call applies.
#[derive(Clone, Debug, PartialEq)]
pub struct Callee {
    pub kind: CalleeKind,
    pub origin: Origin,
    pub instance: Option<Name>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum CalleeKind {
    /// `P::Op` or `(Op <<3>>)`. Also a constructor that has arguments.
    Operator {
        path: Path,
        sizes: Vec<Expr>,
    },
    /// `not$`
    Unary(UnaryOp),
    /// `$+$`
    Infix(InfixOp),
    Make(Path),
    Flatten(Path),
    Iterate(Box<Iteration>),
    /// `(activate operator every clock)`
    ActivateOnClock {
        operator: Box<Callee>,
        clock: Box<Clock>,
    },
    /// `(activate operator every condition default fallback)`, with `initial default` where it `holds`.
    Activate {
        operator: Box<Callee>,
        condition: Box<Expr>,
        fallback: Box<Expr>,
        holds: bool,
    },
    Restart {
        operator: Box<Callee>,
        condition: Box<Expr>,
    },
    /// Not chosen yet.
    Missing,
}

impl From<CalleeKind> for Callee {
    fn from(kind: CalleeKind) -> Self {
        Self { kind, origin: Origin::NOWHERE, instance: None }
    }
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

    pub(crate) fn inner_mut(&mut self) -> Option<&mut Callee> {
        match &mut self.kind {
            CalleeKind::Iterate(iteration) => Some(&mut iteration.operator),
            CalleeKind::ActivateOnClock { operator, .. }
            | CalleeKind::Activate { operator, .. }
            | CalleeKind::Restart { operator, .. } => Some(operator),
            _ => None,
        }
    }

    /// The callee under all wrappers.
    pub fn innermost(&self) -> &Callee {
        std::iter::successors(Some(self), |callee| callee.inner()).last().unwrap_or(self)
    }
}

/// `(kind accumulators operator <<size>> if condition default defaults)`
#[derive(Clone, Debug, PartialEq)]
pub struct Iteration {
    pub kind: IteratorKind,
    /// The `k` of `mapfold k`, where it is written.
    pub accumulators: Option<u32>,
    pub operator: Callee,
    pub size: Expr,
    pub condition: Option<Expr>,
    pub defaults: Option<Expr>,
}
