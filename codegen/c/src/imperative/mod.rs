//! The imperative IR: structured statements over slots of storage, close to the C that is printed.

mod print;

pub use print::print;

use std::ops::Range;

use smallvec::SmallVec;
use syncline_check::typed::{AssertionKind, OperatorId, Type};
use syncline_model::{Name, Place};
use thin_vec::ThinVec;

use crate::arena::{Arena, Id, ids};
use crate::dataflow::{Binary, Global, Label, Unary};
use crate::mathext::MathFunction;
use crate::value::{Literal, is_aggregate, part_type};

ids! {
    SlotId;
}

#[derive(Debug, Default)]
pub struct Function {
    pub slots: Arena<SlotId, Slot>,
    /// `None` for an input that is not read.
    pub inputs: Vec<Option<SlotId>>,
    pub outputs: Vec<SlotId>,
    pub step: Block,
    pub reset: Block,
    pub state: Record,
    /// The slots that a reference may point into, which must last as long as the function.
    pub pointed_at: Vec<SlotId>,
}

#[derive(Clone, Debug)]
pub struct Slot {
    pub ty: Type,
    pub label: Label,
    pub storage: Storage,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Storage {
    Local,
    /// A local that points at the value that it is assigned.
    Reference,
    /// A local that is too large for the stack, and is kept in memory that the caller provides.
    Scratch,
    /// The counter of a loop.
    Index,
    Input,
    Output,
    /// Part of the state, with a cell for each value of the indexes, each of which has its bound.
    Memory {
        instance_of: Option<OperatorId>,
        indexes: ThinVec<(SlotId, u32)>,
        /// It is in a union, so the reset of another state may overwrite it.
        is_overlaid: bool,
    },
    /// The cell of an array that the present iteration computes.
    Element(Box<Path>),
    Table(Literal),
    Global(Global),
}

impl Storage {
    pub fn is_read_only(&self) -> bool {
        matches!(self, Self::Input | Self::Table(_) | Self::Global(_))
    }
}

/// The layout of a state.
#[derive(Debug, Default)]
pub struct Record {
    pub name: Option<Name>,
    pub memories: Vec<SlotId>,
    /// Each with its name, and the records that share its storage.
    pub unions: Vec<(Option<Name>, Vec<Record>)>,
}

impl Record {
    pub fn is_empty(&self) -> bool {
        self.memories.is_empty() && self.unions.is_empty()
    }

    pub fn for_each_memory(&self, visit: &mut impl FnMut(SlotId)) {
        self.memories.iter().copied().for_each(&mut *visit);
        self.unions.iter().flat_map(|union| &union.1).for_each(|record| record.for_each_memory(visit));
    }
}

/// A slot, or a part of one.
#[derive(Clone, Debug, PartialEq)]
pub struct Path {
    pub slot: SlotId,
    pub steps: ThinVec<Step>,
    pub ty: Type,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Step {
    /// A field or an element.
    Part(u32),
    /// The element that is so many after the index.
    Index(Box<Expr>, u32),
    /// The elements from this one on. It can only be the last step.
    Slice(u32),
}

impl Path {
    pub fn whole(slot: SlotId, ty: Type) -> Self {
        Self { slot, steps: ThinVec::new(), ty }
    }

    /// `ty` is the type of the result.
    pub fn then(mut self, mut step: Step, ty: Type) -> Self {
        if let Some(&Step::Slice(start)) = self.steps.last() {
            self.steps.pop();
            let (Step::Part(offset) | Step::Index(_, offset) | Step::Slice(offset)) = &mut step;
            *offset += start;
        }
        self.steps.push(step);
        Self { ty, ..self }
    }

    /// The same part of another place.
    pub fn within(self, whole: Self) -> Self {
        let ty = self.ty;
        Self { ty, ..self.steps.into_iter().fold(whole, |path, step| path.then(step, ty)) }
    }

    pub fn part(&self, position: u32) -> Self {
        self.clone().then(Step::Part(position), part_type(self.ty, position))
    }

    /// The scalars of its slot, in order, that it may stand for, and whether it stands for all of them.
    pub fn extent(&self, slots: &Arena<SlotId, Slot>) -> (Range<u64>, bool) {
        // Most paths are whole, and then the table of slots need not be loaded.
        if self.steps.is_empty() {
            return (0..self.ty.scalars(), true);
        }
        let (mut start, mut ty) = (0, slots[self.slot].ty);
        for step in &self.steps {
            let (Step::Part(position) | Step::Slice(position)) = *step else {
                return (start..start + ty.scalars(), false);
            };
            // The arguments of a variant's constructors overlap each other.
            if ty.is_variant() && position > 0 {
                return (start + 1..start + ty.scalars(), false);
            }
            start += match ty.as_array() {
                Some((element, _)) => element.scalars() * u64::from(position),
                None => ty.fields()[..position as usize].iter().map(|field| field.ty.scalars()).sum(),
            };
            ty = part_type(ty, position);
        }
        (start..start + self.ty.scalars(), true)
    }

    fn visit(&self, mode: Mode, visit: &mut impl FnMut(&Path, Mode)) {
        for step in &self.steps {
            if let Step::Index(index, _) = step {
                index.visit(visit);
            }
        }
        visit(self, mode);
    }

    fn visit_mut(&mut self, visit: &mut impl FnMut(&mut Path)) {
        for step in &mut self.steps {
            if let Step::Index(index, _) = step {
                index.visit_mut(visit);
            }
        }
        visit(self);
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Expr {
    /// A scalar.
    Const(Literal, Type),
    /// The only expression that may be an array or a structure.
    Read(Path),
    /// With the type of the result.
    Unary(Unary, Type, Box<Expr>),
    Binary(Binary, Box<[Expr; 2]>),
    Math(MathFunction, Box<[Expr]>),
    /// The condition, then the values for true and false.
    Conditional(Box<[Expr; 3]>),
}

impl Expr {
    /// An array or a structure gets a table.
    pub fn constant(slots: &mut Arena<SlotId, Slot>, literal: &Literal, ty: Type) -> Self {
        if !is_aggregate(ty) {
            return Self::Const(literal.clone(), ty);
        }
        Self::Read(Path::whole(
            slots.add(Slot { ty, label: Label::None, storage: Storage::Table(literal.clone()) }),
            ty,
        ))
    }

    pub fn ty(&self) -> Type {
        match self {
            Self::Const(_, ty) | Self::Unary(_, ty, _) => *ty,
            Self::Read(path) => path.ty,
            Self::Binary(op, _) if op.compares() => Type::BOOL,
            Self::Binary(_, operands) => operands[0].ty(),
            Self::Math(..) => Type::FLOAT64,
            Self::Conditional(parts) => parts[1].ty(),
        }
    }

    pub fn as_path(&self) -> Option<&Path> {
        match self {
            Self::Read(path) => Some(path),
            _ => None,
        }
    }

    pub fn operands(&self) -> &[Expr] {
        match self {
            Self::Const(..) | Self::Read(_) => &[],
            Self::Unary(_, _, operand) => std::slice::from_ref(operand),
            Self::Binary(_, operands) => &**operands,
            Self::Math(_, operands) => operands,
            Self::Conditional(parts) => &**parts,
        }
    }

    pub fn visit(&self, visit: &mut impl FnMut(&Path, Mode)) {
        match self {
            Self::Read(path) => path.visit(Mode::Read, visit),
            _ => self.operands().iter().for_each(|operand| operand.visit(visit)),
        }
    }

    fn visit_mut(&mut self, visit: &mut impl FnMut(&mut Path)) {
        let operands = match self {
            Self::Const(..) => return,
            Self::Read(path) => return path.visit_mut(visit),
            Self::Unary(_, _, operand) => std::slice::from_mut(&mut **operand),
            Self::Binary(_, operands) => &mut **operands,
            Self::Math(_, operands) => operands,
            Self::Conditional(parts) => &mut **parts,
        };
        operands.iter_mut().for_each(|operand| operand.visit_mut(visit));
    }
}

pub type Block = Vec<Statement>;

/// The places of the model that a statement computes.
pub type Places = SmallVec<[Place; 1]>;

// The passes over a large function take as long as its statements take to load.
const _: () = assert!(size_of::<Statement>() <= 88);

#[derive(Debug)]
pub struct Statement {
    pub kind: Kind,
    pub places: Places,
}

impl From<Kind> for Statement {
    fn from(kind: Kind) -> Self {
        Self { kind, places: Places::new() }
    }
}

#[derive(Debug)]
pub enum Kind {
    Assign(Path, Expr),
    /// Gives one value to the elements of an array, from the first or `from` the one that is named.
    Fill {
        target: Path,
        value: Expr,
        from: Option<Box<Expr>>,
    },
    /// What the array holds is of no more use, since a loop is about to write all of it.
    Discard(Path),
    Call(Box<Call>),
    Switch(Box<Switch>),
    Loop(Box<Loop>),
    Reset(Box<Reset>),
    ResetInstance(Path),
    Assert {
        kind: AssertionKind,
        name: Name,
        condition: Expr,
    },
    Return(Expr),
    /// Brings a local into scope, with a value or, for one that some path reads unwritten, zero.
    Declare {
        slot: SlotId,
        value: Option<Expr>,
        zeroed: bool,
    },
}

#[derive(Debug)]
pub struct Call {
    pub callee: OperatorId,
    pub instance: Option<Path>,
    pub arguments: Vec<Expr>,
    /// Empty for a returned value that is not used.
    pub results: Vec<Path>,
}

#[derive(Debug)]
pub struct Switch {
    pub selector: Expr,
    /// As in [`crate::dataflow::Choice`].
    pub labels: Option<std::sync::Arc<[i128]>>,
    pub branch_count: u32,
    /// Sorted, and none is empty.
    pub branches: Vec<(u32, Block)>,
}

#[derive(Debug)]
pub struct Loop {
    pub index: SlotId,
    pub count: u32,
    /// It is tested before each iteration.
    pub proceed: Option<Path>,
    pub body: Block,
    /// The memories and elements that mean another cell in each iteration.
    pub cells: Vec<SlotId>,
}

#[derive(Debug)]
pub struct Reset {
    pub is_late: bool,
    pub body: Block,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Read,
    /// Of all of the path, unless it has an index.
    Write,
    /// Of some of it.
    PartialWrite,
}

impl Statement {
    /// Visits the paths of the statement itself, not those of its blocks. All reads come before the first write.
    pub fn visit_own(&self, visit: &mut impl FnMut(&Path, Mode)) {
        match &self.kind {
            Kind::Assign(target, value) | Kind::Fill { target, value, from: None } => {
                value.visit(visit);
                target.visit(Mode::Write, visit);
            }
            Kind::Fill { target, value, from: Some(from) } => {
                [value, &**from].into_iter().for_each(|expr| expr.visit(visit));
                target.visit(Mode::PartialWrite, visit);
            }
            Kind::Discard(target) | Kind::ResetInstance(target) => target.visit(Mode::Write, visit),
            Kind::Call(call) => {
                call.arguments.iter().for_each(|argument| argument.visit(visit));
                call.instance.iter().for_each(|instance| visit(instance, Mode::Read));
                call.results.iter().for_each(|result| result.visit(Mode::Write, visit));
            }
            Kind::Switch(switch) => switch.selector.visit(visit),
            Kind::Loop(iteration) => {
                iteration.proceed.iter().for_each(|proceed| proceed.visit(Mode::Read, visit));
                visit(&Path::whole(iteration.index, Type::INT32), Mode::Write);
            }
            Kind::Reset(_) => {}
            Kind::Assert { condition: value, .. } | Kind::Return(value) => value.visit(visit),
            Kind::Declare { value, .. } => value.iter().for_each(|value| value.visit(visit)),
        }
    }

    /// Visits all paths, at any depth.
    pub fn visit(&self, visit: &mut impl FnMut(&Path, Mode)) {
        self.visit_own(visit);
        self.blocks().flatten().for_each(|inner| inner.visit(visit));
    }

    /// Visits all paths, at any depth, the indexes in a path before it.
    pub fn visit_mut(&mut self, visit: &mut impl FnMut(&mut Path)) {
        match &mut self.kind {
            Kind::Assign(target, value) => {
                value.visit_mut(visit);
                target.visit_mut(visit);
            }
            Kind::Fill { target, value, from } => {
                from.as_deref_mut().into_iter().chain([value]).for_each(|expr| expr.visit_mut(visit));
                target.visit_mut(visit);
            }
            Kind::Discard(target) | Kind::ResetInstance(target) => target.visit_mut(visit),
            Kind::Call(call) => {
                call.arguments.iter_mut().for_each(|argument| argument.visit_mut(visit));
                call.results.iter_mut().for_each(|result| result.visit_mut(visit));
            }
            Kind::Switch(switch) => switch.selector.visit_mut(visit),
            Kind::Loop(iteration) => iteration.proceed.iter_mut().for_each(|proceed| proceed.visit_mut(visit)),
            Kind::Reset(_) => {}
            Kind::Assert { condition: value, .. } | Kind::Return(value) => value.visit_mut(visit),
            Kind::Declare { value, .. } => value.iter_mut().for_each(|value| value.visit_mut(visit)),
        }
        self.blocks_mut().flatten().for_each(|inner| inner.visit_mut(visit));
    }

    pub fn blocks(&self) -> impl Iterator<Item = &Block> {
        let (branches, body): (&[(u32, Block)], _) = match &self.kind {
            Kind::Switch(switch) => (&switch.branches, None),
            Kind::Loop(iteration) => (&[], Some(&iteration.body)),
            Kind::Reset(reset) => (&[], Some(&reset.body)),
            _ => (&[], None),
        };
        branches.iter().map(|branch| &branch.1).chain(body)
    }

    pub fn blocks_mut(&mut self) -> impl Iterator<Item = &mut Block> {
        let (branches, body): (&mut [(u32, Block)], _) = match &mut self.kind {
            Kind::Switch(switch) => (&mut switch.branches, None),
            Kind::Loop(iteration) => (&mut [], Some(&mut iteration.body)),
            Kind::Reset(reset) => (&mut [], Some(&mut reset.body)),
            _ => (&mut [], None),
        };
        branches.iter_mut().map(|branch| &mut branch.1).chain(body)
    }

    /// The two sides of an assignment that only moves a value.
    pub fn as_copy(&self) -> Option<(&Path, &Path)> {
        match &self.kind {
            Kind::Assign(target, Expr::Read(source)) => Some((target, source)),
            _ => None,
        }
    }

    /// Whether it has read all that it reads before it writes anything.
    pub fn is_atomic(&self) -> bool {
        matches!(&self.kind, Kind::Assign(target, _) if !is_aggregate(target.ty))
    }
}

/// Visits each statement at any depth, before those inside it.
pub fn walk<'a>(block: &'a Block, visit: &mut impl FnMut(&'a Statement)) {
    for statement in block {
        visit(statement);
        statement.blocks().for_each(|inner| walk(inner, visit));
    }
}

impl Function {
    pub fn new() -> Self {
        let mut function = Self::default();
        function.slots.add(Slot { ty: Type::INT32, label: Label::Hint("cell".into()), storage: Storage::Index });
        function
    }

    /// The index that a [`Kind::Fill`] counts with.
    pub fn fill_counter(&self) -> SlotId {
        SlotId::new(0)
    }

    pub fn path(&self, slot: SlotId) -> Path {
        Path::whole(slot, self.slots[slot].ty)
    }
}

pub fn overlap(first: &Range<u64>, second: &Range<u64>) -> bool {
    first.start < second.end && second.start < first.end
}
