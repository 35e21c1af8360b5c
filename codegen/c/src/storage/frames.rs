//! Measures states and stack frames, and moves the largest temporaries off the stack.
//!
//! Sizes are those of a 64-bit target on which each scalar is aligned to its size.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;
use syncline_check::typed::{OperatorId, Type, TypeKind};

use crate::Api;
use crate::imperative::{Function, Kind, Record, SlotId, Storage, walk};
use crate::lower::STATE_TYPE_MARK;

/// How many bytes of stack a call of the cycle function may take, before temporaries move to the context.
const STACK_BUDGET: u64 = 128 << 10;
/// A temporary that is smaller stays on the stack.
const SMALLEST_MOVED: u64 = 256;
/// A return address, saved registers and alignment.
const CALL_OVERHEAD: u64 = 64;
/// What is assumed of an imported type, or of the state of an imported node.
const UNKNOWN: Layout = Layout { size: 8, align: 8 };

#[derive(Clone, Copy, Debug)]
pub struct Layout {
    pub size: u64,
    pub align: u64,
}

impl Layout {
    const EMPTY: Self = Self { size: 0, align: 1 };

    fn scalar(size: u64) -> Self {
        Self { size, align: size }
    }

    fn times(self, count: u64) -> Self {
        Self { size: self.size.saturating_mul(count), ..self }
    }

    fn padded(self) -> Self {
        Self { size: self.size.checked_next_multiple_of(self.align).unwrap_or(u64::MAX), ..self }
    }

    pub fn structure(members: impl IntoIterator<Item = Self>) -> Self {
        let place = |whole: Self, member: Self| Self {
            size: Self { align: member.align, ..whole }.padded().size.saturating_add(member.size),
            align: whole.align.max(member.align),
        };
        members.into_iter().fold(Self::EMPTY, place).padded()
    }

    fn union(members: impl IntoIterator<Item = Self>) -> Self {
        let cover = |whole: Self, member: Self| Self {
            size: whole.size.max(member.size),
            align: whole.align.max(member.align),
        };
        members.into_iter().fold(Self::EMPTY, cover).padded()
    }
}

/// What a function takes, with all that it calls.
#[derive(Clone, Debug)]
pub struct Footprint {
    /// Those of its state, in order.
    pub members: Vec<Layout>,
    state: Layout,
    pub scratch: Layout,
    pub stack: u64,
    /// The callees that need scratch memory, which they take in turns.
    pub scratch_callees: Vec<OperatorId>,
}

impl Footprint {
    /// What it adds to the context of a root.
    pub fn context_bytes(&self) -> u64 {
        self.state.size.saturating_add(self.scratch.size)
    }
}

impl Default for Footprint {
    fn default() -> Self {
        Self {
            members: Vec::new(),
            state: UNKNOWN,
            scratch: Layout::EMPTY,
            stack: CALL_OVERHEAD,
            scratch_callees: Vec::new(),
        }
    }
}

pub struct Sizes {
    /// KCG's 32-bit integers are `long`.
    int32_bytes: u64,
    known: FxHashMap<Type, Layout>,
}

impl Sizes {
    pub fn new(api: Api) -> Self {
        Self {
            int32_bytes: if matches!(api, Api::Kcg { legacy_types: false, .. }) { 8 } else { 4 },
            known: FxHashMap::default(),
        }
    }

    pub fn of(&mut self, ty: Type) -> Layout {
        match ty.kind() {
            TypeKind::Bool | TypeKind::Char => Layout::scalar(1),
            TypeKind::Integer(integer) if integer.bits == 32 => Layout::scalar(self.int32_bytes),
            TypeKind::Integer(integer) => Layout::scalar(u64::from(integer.bits / 8)),
            TypeKind::Enum { path, enumerators } if path.contains(STATE_TYPE_MARK) && enumerators.len() <= 256 => {
                Layout::scalar(1)
            }
            TypeKind::Float32 | TypeKind::Enum { .. } => Layout::scalar(4),
            TypeKind::Array { element, size } => self.of(*element).times(size.get() as u64),
            TypeKind::Struct(fields) => self.known.get(&ty).copied().unwrap_or_else(|| {
                let layout = Layout::structure(fields.iter().map(|field| self.of(field.ty)));
                *self.known.entry(ty).or_insert(layout)
            }),
            TypeKind::Variant { constructors, tag, .. } => self.known.get(&ty).copied().unwrap_or_else(|| {
                let tag = self.of(*tag);
                let arguments =
                    constructors.iter().map(|it| Layout::structure(it.arguments.iter().map(|&ty| self.of(ty))));
                let layout = Layout::structure([tag, Layout::union(arguments)]);
                *self.known.entry(ty).or_insert(layout)
            }),
            _ => UNKNOWN,
        }
    }
}

/// What a function asks of the stack, as far as that does not depend on its callees.
pub struct Frame {
    pub callees: Vec<OperatorId>,
    /// The largest first.
    locals: Vec<(SlotId, Layout)>,
}

impl Frame {
    pub fn of(function: &Function, sizes: &mut Sizes) -> Self {
        let (mut callees, mut is_used) = (Vec::new(), function.slots.table(false));
        walk(&function.step, &mut |statement| {
            statement.visit_own(&mut |path, _| is_used[path.slot] = true);
            if let Kind::Call(call) = &statement.kind {
                callees.push(call.callee);
            }
        });
        let locals = function.slots.iter().filter(|&(id, slot)| is_used[id] && slot.storage == Storage::Local);
        let mut locals: Vec<_> = locals.map(|(id, slot)| (id, sizes.of(slot.ty))).collect();
        locals.sort_by_key(|local| Reverse(local.1.size));
        Self { callees, locals }
    }

    /// Whether [`plan_frames`] may take a local off the stack.
    pub fn may_shrink(&self) -> bool {
        self.locals.first().is_some_and(|largest| largest.1.size >= SMALLEST_MOVED)
    }
}

/// Takes the functions by operator, callees first.
pub fn plan_frames(functions: &mut [Option<(Function, Frame)>], sizes: &mut Sizes) -> Vec<Footprint> {
    let mut footprints = Vec::with_capacity(functions.len());
    for function in functions {
        let footprint = function.as_mut().map(|(function, frame)| plan(function, frame, &footprints, sizes));
        footprints.push(footprint.unwrap_or_default());
    }
    footprints
}

fn plan(function: &mut Function, frame: &Frame, footprints: &[Footprint], sizes: &mut Sizes) -> Footprint {
    let Frame { callees, locals } = frame;
    let deepest = callees.iter().map(|callee| footprints[callee.index()].stack).max().unwrap_or(0);
    let mut stack = CALL_OVERHEAD + deepest + locals.iter().map(|local| local.1.size).sum::<u64>();
    let mut moved = Vec::new();
    for &(slot, layout) in locals {
        if stack > STACK_BUDGET && layout.size >= SMALLEST_MOVED {
            function.slots[slot].storage = Storage::Scratch;
            stack -= layout.size;
            moved.push(layout);
        }
    }
    let mut callees: Vec<_> =
        callees.iter().copied().filter(|callee| footprints[callee.index()].scratch.size > 0).collect();
    callees.sort_unstable();
    callees.dedup();
    moved.push(Layout::union(callees.iter().map(|callee| footprints[callee.index()].scratch)));

    let mut record = std::mem::take(&mut function.state);
    let members = pack(&mut record, function, footprints, sizes);
    function.state = record;
    Footprint {
        state: Layout::structure(members.clone()),
        members,
        scratch: Layout::structure(moved),
        stack,
        scratch_callees: callees,
    }
}

/// Sorts the members by alignment, which leaves the least padding. Unions come first.
fn pack(record: &mut Record, function: &Function, footprints: &[Footprint], sizes: &mut Sizes) -> Vec<Layout> {
    let unions = record.unions.iter_mut().map(|(_, members)| {
        Layout::union(members.iter_mut().map(|member| Layout::structure(pack(member, function, footprints, sizes))))
    });
    let unions: Vec<Layout> = unions.collect();
    let mut layout_of = |slot: SlotId| match &function.slots[slot].storage {
        Storage::Memory { instance_of, indexes, .. } => {
            let cell = instance_of
                .map_or_else(|| sizes.of(function.slots[slot].ty), |callee| footprints[callee.index()].state);
            indexes.iter().fold(cell, |cells, index| cells.times(index.1.into()))
        }
        _ => Layout::EMPTY,
    };
    record.memories.sort_by_cached_key(|&slot| Reverse(layout_of(slot).align));
    unions.into_iter().chain(record.memories.iter().map(|&slot| layout_of(slot))).collect()
}
