//! The distinct operations of a node, and where each has been computed.
//!
//! An operation is filed under its latest operand, which was seen a moment ago and is still in the cache. A hash table
//! of all operations would miss it at each look-up in a large node, so one holds only those that find no room there.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use syncline_check::typed::Type;

use crate::arena::{Arena, Id, ids};
use crate::dataflow::{ClockId, Op, VarId};

ids! {
    OperationId;
}

/// How many operations are filed under one operand.
const ROOM: usize = 4;

pub struct Occurrence {
    /// The body that it is in.
    pub level: u32,
    pub clock: ClockId,
    pub var: VarId,
}

struct Operation {
    op: Op,
    ty: Type,
    occurrences: SmallVec<[Occurrence; 1]>,
    /// The one before it under the same operand.
    sibling: Option<OperationId>,
}

pub struct Operations {
    all: Arena<OperationId, Operation>,
    /// By variable, the last operation under it.
    by_operand: Vec<Option<OperationId>>,
    /// By memory, its read.
    by_memory: Vec<Option<OperationId>>,
    others: FxHashMap<(Op, Type), OperationId>,
}

impl Operations {
    pub fn with_capacity(capacity: usize) -> Self {
        let (all, by_operand) = (Arena::with_capacity(capacity), Vec::with_capacity(capacity));
        Self { all, by_operand, by_memory: Vec::new(), others: FxHashMap::default() }
    }

    pub fn op(&self, id: OperationId) -> &Op {
        &self.all[id].op
    }

    pub fn occurrences(&mut self, id: OperationId) -> &mut SmallVec<[Occurrence; 1]> {
        &mut self.all[id].occurrences
    }

    /// Equal operations get the same id.
    pub fn intern(&mut self, op: Op, ty: Type) -> OperationId {
        let new = |op, sibling| Operation { op, ty, occurrences: SmallVec::new(), sibling };
        let mut latest = None;
        op.for_each_operand(|&operand| latest = latest.max(Some(operand.index())));
        let (files, key) = match op {
            Op::Read(memory) => (&mut self.by_memory, Some(memory.index())),
            _ => (&mut self.by_operand, latest),
        };
        if let Some(key) = key {
            files.resize(files.len().max(key + 1), None);
            let (last, mut count) = (files[key], 0);
            for id in std::iter::successors(last, |&id| self.all[id].sibling) {
                if self.all[id].ty == ty && self.all[id].op == op {
                    return id;
                }
                count += 1;
            }
            if count < ROOM {
                return *files[key].insert(self.all.add(new(op, last)));
            }
        }
        *self.others.entry((op.clone(), ty)).or_insert_with(|| self.all.add(new(op, None)))
    }
}
