//! Lets the reset store a constant first value, so that the delay needs no first-cycle flag.
//!
//! ```text
//! y = select first | true: 5 | false: read m    =>    y = read m, where m starts as 5
//! ```

use rustc_hash::FxHashMap;
use syncline_check::typed::Value;

use crate::dataflow::{ClockId, Content, Equation, Kind, MemoryId, Node, Op, VarId, walk_bodies};
use crate::value::{identical, part_count, repeated};

pub fn run(node: &mut Node) -> bool {
    let (counts, mut constants) = (node.use_counts(), constants(&node.body));
    let mut body = std::mem::take(&mut node.body);
    for equation in &body {
        if let Kind::Define(var, Op::Repeat(element)) = equation.kind
            && let Some(element) = constants.get(&element).cloned()
        {
            constants.insert(var, repeated(element, part_count(node.vars[var].ty)));
        }
    }
    let mut changed = false;
    walk_bodies(&mut body, &mut |body| {
        let delays = Delays::of(body);
        for equation in body {
            let Kind::Define(_, op) = &mut equation.kind else { continue };
            let Op::Select(select) = &*op else { continue };
            let (Some(rest), Some(first)) = (select.arm(0), select.arm(1)) else { continue };
            let (Some(value), Some(&memory)) = (constants.get(&first), delays.read_by.get(&rest)) else { continue };
            if !delays.is_first_cycle_of(node, select.choice.selector, memory, |var| constants.get(&var)) {
                continue;
            }
            let Content::Delay { initial: Some(initial), .. } = &mut node.memories[memory].content else { continue };
            if identical(initial, value) || counts[rest] == 1 && delays.reads[&memory] == 1 {
                (*initial, *op, changed) = (value.clone(), Op::Copy(rest), true);
            }
        }
    });
    node.body = body;
    changed
}

/// Constants are all in the outermost body.
pub fn constants(body: &[Equation]) -> FxHashMap<VarId, Value> {
    let constants = body.iter().filter_map(|equation| match &equation.kind {
        Kind::Define(var, Op::Const(literal)) => Some((*var, literal.value.clone())),
        _ => None,
    });
    constants.collect()
}

/// The reads and updates of one body.
#[derive(Default)]
pub struct Delays {
    pub read_by: FxHashMap<VarId, MemoryId>,
    reads: FxHashMap<MemoryId, u32>,
    updates: FxHashMap<MemoryId, (ClockId, VarId)>,
}

impl Delays {
    pub fn of(body: &[Equation]) -> Self {
        let mut delays = Self::default();
        for equation in body {
            match equation.kind {
                Kind::Define(var, Op::Read(memory)) => {
                    delays.read_by.insert(var, memory);
                    *delays.reads.entry(memory).or_default() += 1;
                }
                Kind::Update(memory, next) => _ = delays.updates.insert(memory, (equation.clock, next)),
                _ => {}
            }
        }
        delays
    }

    /// Whether `condition` is true exactly when `memory` has had no update since its reset.
    pub fn is_first_cycle_of<'v>(
        &self,
        node: &Node,
        condition: VarId,
        memory: MemoryId,
        value_of: impl Fn(VarId) -> Option<&'v Value>,
    ) -> bool {
        let Some(&flag) = self.read_by.get(&condition) else { return false };
        let (Some(flag_update), Some(update)) = (self.updates.get(&flag), self.updates.get(&memory)) else {
            return false;
        };
        flag != memory
            && matches!(node.memories[flag].content, Content::Delay { initial: Some(Value::Bool(true)), .. })
            && value_of(flag_update.1) == Some(&Value::Bool(false))
            && flag_update.0 == update.0
            && node.memories[flag].domain == node.memories[memory].domain
    }
}
