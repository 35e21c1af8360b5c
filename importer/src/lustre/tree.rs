//! The syntax tree of Lustre, in all its dialects.

use syncline_model::ast::{Ident, InfixOp, Notes, UnaryOp};
use syncline_model::{Name, Origin};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Dialect {
    Velus,
    /// Lustre V4 and V6, and Lustre*.
    Classic,
}

#[derive(Debug)]
pub(super) struct Item {
    pub kind: ItemKind,
    pub notes: Notes,
}

#[derive(Debug)]
pub(super) enum ItemKind {
    Include(Ident),
    Constant(Constant),
    Type {
        name: Ident,
        body: TypeBody,
    },
    Node(Node),
    /// One that `needs` something is a model.
    Package {
        name: Ident,
        uses: Vec<Ident>,
        needs: Vec<Static>,
        /// What other packages may use. With no `provides`, all.
        provides: Option<Vec<Static>>,
        items: Vec<Item>,
    },
    Instance {
        name: Ident,
        model: Ident,
        bindings: Vec<(Ident, StaticArgument)>,
    },
}

#[derive(Clone, Debug)]
pub(super) struct Constant {
    pub name: Ident,
    pub ty: Option<Type>,
    pub value: Option<Expr>,
}

#[derive(Clone, Debug)]
pub(super) enum TypeBody {
    Abstract,
    Alias(Type),
    Enum(Vec<Ident>),
    /// Each field with its type, and any default value.
    Struct(Vec<Constant>),
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Type {
    Named(Ident),
    Array(Box<Type>, Box<Expr>),
}

#[derive(Debug)]
pub(super) struct Node {
    pub name: Ident,
    pub is_function: bool,
    pub is_main: bool,
    pub statics: Vec<Static>,
    pub inputs: Vec<Declaration>,
    pub outputs: Vec<Declaration>,
    pub body: NodeBody,
}

#[derive(Debug)]
pub(super) enum NodeBody {
    Imported,
    Alias(Callee),
    Defined { constants: Vec<Constant>, block: Block },
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Static {
    pub name: Ident,
    pub kind: StaticKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum StaticKind {
    Type,
    Constant,
    Node,
}

#[derive(Clone, Debug)]
pub(super) struct Declaration {
    pub name: Ident,
    pub ty: Type,
    /// A `const` input, which is a static parameter.
    pub is_const: bool,
    pub sampling: Option<Sampling>,
}

/// The cycles in which `variable` has the value `tag`: an enumerator, `true` or `false`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Sampling {
    pub variable: Ident,
    pub tag: Ident,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Block {
    pub locals: Vec<Declaration>,
    pub statements: Vec<Statement>,
}

#[derive(Clone, Debug)]
pub(super) struct Statement {
    pub kind: StatementKind,
    pub origin: Origin,
    pub notes: Notes,
}

#[derive(Clone, Debug)]
pub(super) enum StatementKind {
    Equation { lefts: Vec<Left>, value: Expr },
    Assert(Expr),
    Last { name: Ident, value: Expr },
    Reset { body: Vec<Statement>, condition: Expr },
    Switch { selector: Expr, branches: Vec<(Ident, Block)> },
    Automaton(Automaton),
    Local(Block),
}

#[derive(Clone, Debug)]
pub(super) struct Left {
    pub name: Ident,
    pub selectors: Vec<Selector>,
}

#[derive(Clone, Debug)]
pub(super) struct Automaton {
    /// The conditions that choose the first state, in order.
    pub start: Vec<(Expr, Ident)>,
    pub otherwise: Ident,
    pub states: Vec<State>,
}

#[derive(Clone, Debug)]
pub(super) struct State {
    pub name: Ident,
    pub block: Block,
    pub until: Vec<Arrow>,
    pub unless: Vec<Arrow>,
}

#[derive(Clone, Debug)]
pub(super) struct Arrow {
    pub guard: Expr,
    /// `then`, where `continue` resumes.
    pub restarts: bool,
    pub target: Ident,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Expr {
    pub kind: ExprKind,
    pub origin: Origin,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum ExprKind {
    /// With the type that its suffix or its size gives it.
    Integer {
        value: u64,
        signed: bool,
        bits: u32,
    },
    Float {
        value: f64,
        bits: u32,
    },
    Char(u8),
    /// A variable, a constant, an enumerator, `true` or `false`.
    Name(Name),
    Last(Name),
    Tuple(Vec<Expr>),
    Prefix(Prefix, Box<Expr>),
    Infix(Infix, Box<Expr>, Box<Expr>),
    When(Box<Expr>, Sampling),
    /// Lustre V4 samples by any Boolean expression.
    WhenTrue(Box<Expr>, Box<Expr>),
    /// The condition of one that `is_static` is known when compiling, and only the branch that it picks is read.
    If {
        condition: Box<Expr>,
        then: Box<Expr>,
        otherwise: Box<Expr>,
        is_static: bool,
    },
    /// An arm with no pattern is `_`.
    Case(Box<Expr>, Vec<(Option<Expr>, Expr)>),
    /// Arms with no tag go by their clocks, or else by position.
    Merge(Ident, Vec<(Option<Ident>, Expr)>),
    Cast(Box<Expr>, Type),
    Call {
        callee: Callee,
        arguments: Vec<Expr>,
        restart: Option<Box<Expr>>,
    },
    Array(Vec<Expr>),
    Struct {
        ty: Option<Ident>,
        base: Option<Box<Expr>>,
        fields: Vec<(Ident, Expr)>,
    },
    Fby {
        flow: Box<Expr>,
        delay: Box<Expr>,
        initial: Box<Expr>,
    },
    Select(Box<Expr>, Box<Selector>),
    Default {
        base: Box<Expr>,
        steps: Vec<Selector>,
        fallback: Box<Expr>,
    },
    With {
        base: Box<Expr>,
        steps: Vec<Selector>,
        value: Box<Expr>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Prefix {
    Plain(UnaryOp),
    Pre,
    Current,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Infix {
    Plain(InfixOp),
    Arrow,
    Fby,
    Implies,
    Power,
    Repeat,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Selector {
    Field(Ident),
    Index(Expr),
    Slice { from: Expr, to: Expr, step: Option<Expr> },
}

/// Its name may be the spelling of an operator, such as `+` or `if`.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Callee {
    pub name: Ident,
    pub statics: Vec<StaticArgument>,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum StaticArgument {
    /// A constant, or else the type or the node that it spells.
    Expr(Expr),
    Operator(Callee),
}

impl Infix {
    pub fn from_text(text: &str) -> Option<Self> {
        Some(match text {
            "->" => Self::Arrow,
            "fby" => Self::Fby,
            "=>" => Self::Implies,
            "**" => Self::Power,
            "^" => Self::Repeat,
            "|" => Self::Plain(InfixOp::Concat),
            "times" | "@" => return None,
            _ => Self::Plain(InfixOp::from_text(text)?),
        })
    }
}

impl Expr {
    pub fn name(name: Ident) -> Self {
        Self { kind: ExprKind::Name(name.name), origin: name.origin }
    }

    /// The expressions right inside it, but for static arguments, patterns and the sizes of types.
    pub fn operands(&self) -> Vec<&Self> {
        match &self.kind {
            ExprKind::Prefix(_, operand) | ExprKind::When(operand, _) | ExprKind::Cast(operand, _) => vec![operand],
            ExprKind::Infix(_, left, right) | ExprKind::WhenTrue(left, right) => vec![left, right],
            ExprKind::If { condition, then, otherwise, .. } => vec![condition, then, otherwise],
            ExprKind::Tuple(items) | ExprKind::Array(items) => items.iter().collect(),
            ExprKind::Call { arguments, restart, .. } => arguments.iter().chain(restart.as_deref()).collect(),
            ExprKind::Case(selector, arms) => arms.iter().map(|(_, arm)| arm).chain([&**selector]).collect(),
            ExprKind::Merge(_, arms) => arms.iter().map(|(_, arm)| arm).collect(),
            ExprKind::Struct { base, fields, .. } => {
                fields.iter().map(|(_, value)| value).chain(base.as_deref()).collect()
            }
            ExprKind::Fby { flow, delay, initial } => vec![flow, delay, initial],
            ExprKind::Select(base, selector) => [vec![&**base], selector.operands()].concat(),
            ExprKind::Default { base, steps, fallback: other } | ExprKind::With { base, steps, value: other } => {
                steps.iter().flat_map(Selector::operands).chain([&**base, &**other]).collect()
            }
            ExprKind::Integer { .. }
            | ExprKind::Float { .. }
            | ExprKind::Char(_)
            | ExprKind::Name(_)
            | ExprKind::Last(_) => Vec::new(),
        }
    }
}

impl Selector {
    fn operands(&self) -> Vec<&Expr> {
        match self {
            Self::Field(_) => Vec::new(),
            Self::Index(index) => vec![index],
            Self::Slice { from, to, step } => [from, to].into_iter().chain(step).collect(),
        }
    }
}

impl Statement {
    /// The variables that this statement defines and does not itself declare, each once, in order.
    pub fn defined(&self) -> Vec<Name> {
        let mut names = match &self.kind {
            StatementKind::Equation { lefts, .. } => lefts.iter().map(|left| left.name.name).collect(),
            StatementKind::Assert(_) | StatementKind::Last { .. } => Vec::new(),
            StatementKind::Reset { body, .. } => body.iter().flat_map(Self::defined).collect(),
            StatementKind::Switch { branches, .. } => branches.iter().flat_map(|(_, block)| block.defined()).collect(),
            StatementKind::Automaton(automaton) => automaton.states.iter().flat_map(|it| it.block.defined()).collect(),
            StatementKind::Local(block) => block.defined(),
        };
        let mut seen = rustc_hash::FxHashSet::default();
        names.retain(|&name| seen.insert(name));
        names
    }
}

impl Block {
    pub fn defined(&self) -> Vec<Name> {
        let own: rustc_hash::FxHashSet<_> = self.locals.iter().map(|local| local.name.name).collect();
        self.statements.iter().flat_map(Statement::defined).filter(|name| !own.contains(name)).collect()
    }
}
