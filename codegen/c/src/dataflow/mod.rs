//! The dataflow IR: clocked equations of one operation each, with memories and their resets.
//!
//! Every variable has one definition. No control structure is left: a branch is a clock, and what leaves it is an
//! arm of a [`Select`]. Operations are total, so one that has no effect may run on any clock that implies its own.

mod clock;
mod print;
mod uses;
mod verify;

pub use clock::{Choice, ClockId, Clocks, SwitchId};
pub use print::print;
pub use uses::UseCounts;
pub use verify::verify;

use smallvec::SmallVec;
use syncline_check::typed::{AssertionKind, ConstantId, OperatorId, SensorId, Type, Value};
use syncline_model::{Name, Place};
use thin_vec::ThinVec;

use crate::arena::{Arena, ids};
use crate::mathext::MathFunction;
use crate::value::{Literal, part_type};

ids! {
    VarId;
    MemoryId;
    DomainId;
}

impl DomainId {
    pub const ROOT: Self = Self(std::num::NonZeroU32::MIN);
}

/// An operator. All its ports are on the base clock: an absent flow travels as zero.
#[derive(Clone, Debug, Default)]
pub struct Node {
    pub inputs: Vec<VarId>,
    pub outputs: Vec<VarId>,
    /// Once ordered, each equation comes after those that it needs.
    pub body: Vec<Equation>,
    pub vars: Arena<VarId, Var>,
    pub clocks: Clocks,
    pub memories: Arena<MemoryId, Memory>,
    /// Each after its parent.
    pub domains: Arena<DomainId, Domain>,
}

#[derive(Clone, Copy, Debug)]
pub struct Var {
    pub ty: Type,
    pub label: Label,
}

/// What to call a variable in C. The later a variant, the stronger its claim.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Label {
    None,
    /// A name for it, should it need one.
    Hint(Name),
    /// The model's author named it, so it is not folded into the expression that uses it.
    Declared(Name),
}

impl Label {
    pub fn name(self) -> Option<Name> {
        match self {
            Self::None => None,
            Self::Hint(name) | Self::Declared(name) => Some(name),
        }
    }

    pub fn weakened(self) -> Self {
        self.name().map_or(Self::None, Self::Hint)
    }

    /// The label of two variables that become one.
    pub fn or(self, other: Self) -> Self {
        match (self, other) {
            (Self::None, _) | (Self::Hint(_), Self::Declared(_)) => other,
            _ => self,
        }
    }
}

/// A memory that is written inside loops has a cell for each of their iterations.
#[derive(Clone, Debug)]
pub struct Memory {
    pub content: Content,
    pub domain: DomainId,
    pub name: Option<Name>,
}

#[derive(Clone, Debug)]
pub enum Content {
    /// With no `initial` value, nothing reads it between a reset and an update.
    Delay {
        ty: Type,
        initial: Option<Value>,
    },
    Instance(OperatorId),
}

/// Memories that are reset together, with those of the domains below.
#[derive(Clone, Copy, Debug, Default)]
pub struct Domain {
    pub parent: Option<DomainId>,
    pub name: Option<Name>,
    /// It is always reset before it next runs, so a reset of its parent may pass it by.
    pub is_dormant: bool,
    /// It holds nothing of worth while a sibling runs, so siblings that say so may share their storage.
    pub is_overlaid: bool,
}

// The passes over a large node take as long as its equations take to load.
const _: () = assert!(size_of::<Equation>() <= 48);

#[derive(Clone, Debug)]
pub struct Equation {
    /// In a loop, the base clock is that of the iterations.
    pub clock: ClockId,
    pub kind: Kind,
    pub place: Place,
}

#[derive(Clone, Debug)]
pub enum Kind {
    Define(VarId, Op),
    Call(Box<Call>),
    Loop(Box<Loop>),
    /// What the memory holds in the next cycle of the clock. A memory has one update.
    Update(MemoryId, VarId),
    /// Takes effect before the memories are read or, if `late`, at the end of the cycle.
    Reset {
        domain: DomainId,
        late: Option<Late>,
    },
    Assert {
        kind: AssertionKind,
        name: Name,
        condition: VarId,
    },
}

#[derive(Clone, Copy, Debug)]
pub struct Late {
    /// It holds all that may run in this cycle on the storage that the reset writes.
    pub after: DomainId,
    /// The domain of the automaton that resets.
    pub owner: DomainId,
}

#[derive(Clone, Debug)]
pub struct Call {
    pub callee: OperatorId,
    pub instance: Option<MemoryId>,
    /// `None` for an input that the callee does not read.
    pub arguments: Vec<Option<VarId>>,
    pub results: Vec<VarId>,
}

#[derive(Clone, Debug)]
pub struct Loop {
    pub count: u32,
    /// An `int32`.
    pub index: VarId,
    pub body: Vec<Equation>,
    pub carried: Vec<Carried>,
    pub collected: Vec<Collected>,
    /// A partial loop goes on while its first carried variable is true. This counts the iterations that ran.
    pub iterations: Option<VarId>,
}

#[derive(Clone, Copy, Debug)]
pub struct Carried {
    pub initial: VarId,
    pub current: VarId,
    pub next: VarId,
    pub result: VarId,
}

#[derive(Clone, Copy, Debug)]
pub struct Collected {
    pub element: VarId,
    /// For the cells that a partial loop does not reach.
    pub default: Option<VarId>,
    pub result: VarId,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Const(Literal),
    Global(Global),
    Copy(VarId),
    /// What the memory held when the cycle began, or what an early reset put there.
    Read(MemoryId),
    Unary(Unary, VarId),
    /// On scalars, or `=` on an imported type.
    Binary(Binary, VarId, VarId),
    /// A function of `<math.h>`.
    Math(MathFunction, ThinVec<VarId>),
    Select(Box<Select>),
    Project(VarId, Step),
    /// A structure from its fields, or an array from its elements.
    Compose(ThinVec<VarId>),
    Repeat(VarId),
    Concat(ThinVec<VarId>),
    With(Box<With>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Global {
    Sensor(SensorId),
    ImportedConstant(ConstantId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unary {
    Negate,
    Not,
    BitNot,
    /// From a number or a Boolean, or from an enumerator to the value that it has in C.
    Cast,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    And,
    Or,
    BitAnd,
    BitOr,
    BitXor,
    ShiftLeft,
    ShiftRight,
}

impl Binary {
    pub fn compares(self) -> bool {
        use Binary::*;
        matches!(self, Equal | NotEqual | Less | LessEqual | Greater | GreaterEqual)
    }

    /// As C writes it.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Subtract => "-",
            Self::Multiply => "*",
            Self::Divide => "/",
            Self::Modulo => "%",
            Self::Equal => "==",
            Self::NotEqual => "!=",
            Self::Less => "<",
            Self::LessEqual => "<=",
            Self::Greater => ">",
            Self::GreaterEqual => ">=",
            Self::And => "&&",
            Self::Or => "||",
            Self::BitAnd => "&",
            Self::BitOr => "|",
            Self::BitXor => "^",
            Self::ShiftLeft => "<<",
            Self::ShiftRight => ">>",
        }
    }
}

/// Each with its branch.
pub type Arms = SmallVec<[(u32, VarId); 2]>;

/// Both `if` and `merge`: the value of an arm is needed only on the clock of its branch.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Select {
    pub choice: Choice,
    /// Sorted by branch.
    pub arms: Arms,
    /// For the branches that have no arm.
    pub otherwise: Option<VarId>,
}

impl Select {
    pub fn arm(&self, branch: u32) -> Option<VarId> {
        self.arms.binary_search_by_key(&branch, |arm| arm.0).ok().map(|at| self.arms[at].1).or(self.otherwise)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Step {
    /// A field or an element.
    Part(u32),
    /// In range on the clock of its equation.
    Index(VarId),
    /// The elements from this one on, as many as the type says.
    Slice(u32),
}

impl Step {
    /// The type of the field or the element that it selects of a `whole`.
    pub fn part_type(self, whole: Type) -> Type {
        part_type(whole, if let Self::Part(position) = self { position } else { 0 })
    }
}

/// A copy of `base` with one part replaced, unless `guard` is false.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct With {
    pub base: VarId,
    pub steps: Vec<Step>,
    pub value: VarId,
    pub guard: Option<VarId>,
}

/// Defines the visitor of operands twice, for shared and for unique references.
macro_rules! operand_visitor {
    ($name:ident $(, $mutable:tt)?) => {
        pub fn $name(& $($mutable)? self, mut visit: impl FnMut(& $($mutable)? VarId)) {
            match self {
                Self::Const(_) | Self::Global(_) | Self::Read(_) => {}
                Self::Binary(_, first, second) | Self::Project(first, Step::Index(second)) => {
                    visit(first);
                    visit(second);
                }
                Self::Copy(var) | Self::Unary(_, var) | Self::Repeat(var) | Self::Project(var, _) => visit(var),
                Self::Math(_, vars) | Self::Compose(vars) | Self::Concat(vars) => vars.into_iter().for_each(visit),
                Self::Select(select) => {
                    visit(& $($mutable)? select.choice.selector);
                    for (_, arm) in & $($mutable)? select.arms {
                        visit(arm);
                    }
                    (& $($mutable)? select.otherwise).into_iter().for_each(visit);
                }
                Self::With(with) => {
                    visit(& $($mutable)? with.base);
                    for step in & $($mutable)? with.steps {
                        if let Step::Index(index) = step {
                            visit(index);
                        }
                    }
                    visit(& $($mutable)? with.value);
                    (& $($mutable)? with.guard).into_iter().for_each(visit);
                }
            }
        }
    };
}

impl Op {
    operand_visitor!(for_each_operand);
    operand_visitor!(for_each_operand_mut, mut);

    /// Whether it only names a value that is stored somewhere, at no cost.
    pub fn is_path(&self) -> bool {
        matches!(self, Self::Const(_) | Self::Global(_) | Self::Copy(_) | Self::Read(_) | Self::Project(..))
    }
}

impl Kind {
    /// The delay that it reads or updates, or the instance that it calls.
    pub fn memory_mut(&mut self) -> Option<&mut MemoryId> {
        match self {
            Self::Define(_, Op::Read(memory)) | Self::Update(memory, _) => Some(memory),
            Self::Call(call) => call.instance.as_mut(),
            _ => None,
        }
    }
}

impl Equation {
    /// Visits the variables that it defines for the equations beside it.
    pub fn for_each_result(&self, mut visit: impl FnMut(VarId)) {
        match &self.kind {
            Kind::Define(var, _) => visit(*var),
            Kind::Call(call) => call.results.iter().copied().for_each(visit),
            Kind::Loop(iteration) => {
                iteration.carried.iter().for_each(|carried| visit(carried.result));
                iteration.collected.iter().for_each(|collected| visit(collected.result));
                iteration.iterations.into_iter().for_each(visit);
            }
            Kind::Update(..) | Kind::Reset { .. } | Kind::Assert { .. } => {}
        }
    }

    /// Visits what it reads, its own clock aside. For a loop that includes all that is read inside it.
    pub fn for_each_use(&self, clocks: &Clocks, visit: &mut dyn FnMut(VarId)) {
        match &self.kind {
            Kind::Define(_, op) => op.for_each_operand(|var| visit(*var)),
            Kind::Call(call) => call.arguments.iter().flatten().copied().for_each(visit),
            Kind::Loop(iteration) => {
                for equation in &iteration.body {
                    clocks.conditions(equation.clock).for_each(|(choice, _)| visit(choice.selector));
                    equation.for_each_use(clocks, visit);
                }
                iteration.operands().for_each(visit);
            }
            Kind::Update(_, var) | Kind::Assert { condition: var, .. } => visit(*var),
            Kind::Reset { .. } => {}
        }
    }
}

impl Loop {
    /// What it reads before the first iteration and after the last.
    pub fn outer_operands(&self) -> impl Iterator<Item = VarId> {
        let initial = self.carried.iter().map(|carried| carried.initial);
        initial.chain(self.collected.iter().filter_map(|collected| collected.default))
    }

    /// What it reads at the end of each iteration.
    pub fn inner_operands(&self) -> impl Iterator<Item = VarId> {
        self.carried.iter().map(|carried| carried.next).chain(self.collected.iter().map(|collected| collected.element))
    }

    pub fn operands(&self) -> impl Iterator<Item = VarId> {
        self.outer_operands().chain(self.inner_operands())
    }
}

/// Visits each equation of a body and of its loops, a loop before its contents.
pub fn walk<'a>(body: &'a [Equation], visit: &mut impl FnMut(&'a Equation)) {
    for equation in body {
        visit(equation);
        if let Kind::Loop(iteration) = &equation.kind {
            walk(&iteration.body, visit);
        }
    }
}

/// The same, to change them.
pub fn walk_mut(body: &mut [Equation], visit: &mut impl FnMut(&mut Equation)) {
    for equation in body {
        visit(equation);
        if let Kind::Loop(iteration) = &mut equation.kind {
            walk_mut(&mut iteration.body, visit);
        }
    }
}

/// Visits the bodies of the loops in a body, and then that body.
pub fn walk_bodies(body: &mut Vec<Equation>, visit: &mut impl FnMut(&mut Vec<Equation>)) {
    for equation in body.iter_mut() {
        if let Kind::Loop(iteration) = &mut equation.kind {
            walk_bodies(&mut iteration.body, visit);
        }
    }
    visit(body);
}

impl Node {
    pub fn var(&mut self, ty: Type, label: Label) -> VarId {
        self.vars.add(Var { ty, label })
    }
}
