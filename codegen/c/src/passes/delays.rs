//! Where each delay of a node is read and updated.

use syncline_check::typed::Value;

use super::constants::Constants;
use crate::arena::Arena;
use crate::dataflow::{ClockId, Content, Equation, Kind, MemoryId, Node, Op, VarId};

pub struct Delays {
    read_by: Arena<VarId, Option<MemoryId>>,
    reads: Arena<MemoryId, u32>,
    updates: Arena<MemoryId, Option<Update>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Update {
    /// The index of the loop that it is in, whose iterations its clock starts from.
    within: Option<VarId>,
    clock: ClockId,
    pub next: VarId,
}

impl Delays {
    pub fn new(node: &Node) -> Self {
        Self { read_by: node.vars.table(None), reads: node.memories.table(0), updates: node.memories.table(None) }
    }

    pub fn add(&mut self, equation: &Equation, within: Option<VarId>) {
        match equation.kind {
            Kind::Define(var, Op::Read(memory)) => {
                self.read_by[var] = Some(memory);
                self.reads[memory] += 1;
            }
            Kind::Update(memory, next) => self.updates[memory] = Some(Update { within, clock: equation.clock, next }),
            _ => {}
        }
    }

    pub fn updates(&self) -> impl Iterator<Item = (MemoryId, Update)> {
        self.updates.iter().filter_map(|(memory, &update)| Some((memory, update?)))
    }

    /// The memory whose value a variable is.
    pub fn read_by(&self, var: VarId) -> Option<MemoryId> {
        self.read_by[var]
    }

    pub fn is_read_once(&self, memory: MemoryId) -> bool {
        self.reads[memory] == 1
    }

    /// Whether `condition` is true exactly when `memory` has had no update since its reset.
    pub fn is_first_cycle_of(&self, node: &Node, condition: VarId, memory: MemoryId, constants: &Constants) -> bool {
        let Some(flag) = self.read_by(condition) else { return false };
        let (Some(flag_update), Some(update)) = (self.updates[flag], self.updates[memory]) else { return false };
        flag != memory
            && matches!(node.memories[flag].content, Content::Delay { initial: Some(Value::Bool(true)), .. })
            && constants.get(flag_update.next) == Some(&Value::Bool(false))
            && (flag_update.within, flag_update.clock) == (update.within, update.clock)
            && node.memories[flag].domain == node.memories[memory].domain
    }
}
