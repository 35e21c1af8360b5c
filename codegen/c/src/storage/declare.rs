//! Declares each local in the innermost block that holds all its uses, just before the first.

use crate::arena::Arena;
use crate::imperative::{Block, Function, Kind, Mode, Slot, SlotId, Statement, Storage};

pub fn run(function: &mut Function) {
    for block in [&mut function.step, &mut function.reset] {
        let mut survey = Survey {
            slots: &function.slots,
            uses: function.slots.table(Use::default()),
            open: Vec::new(),
            outer: Vec::new(),
            written: Vec::new(),
        };
        function.pointed_at.iter().for_each(|&slot| survey.uses[slot].is_pointed_at = true);
        survey.block(block);
        let mut declarations: Vec<_> =
            survey.uses.iter().filter_map(|(slot, each)| Some((each.first?, slot))).collect();
        if !declarations.is_empty() {
            declarations.sort_unstable();
            Declarer { slots: &function.slots, uses: survey.uses, declarations: &declarations, blocks: 0 }.block(block);
        }
    }
}

/// A statement. Blocks are numbered in the order that they start.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Position {
    block: u32,
    statement: u32,
}

#[derive(Clone, Copy, Default)]
struct Use {
    /// The statement with its first use, in the block that holds all its uses.
    first: Option<Position>,
    is_pointed_at: bool,
    is_read: bool,
    is_written: bool,
    /// A C compiler cannot tell that two switches take the same branch.
    seems_read_unwritten: bool,
}

struct Survey<'a> {
    slots: &'a Arena<SlotId, Slot>,
    uses: Arena<SlotId, Use>,
    /// The statement at hand, after those around it.
    open: Vec<Position>,
    /// By block, the statement that it is part of.
    outer: Vec<Option<Position>>,
    /// The slots whose `is_written` is set, in order.
    written: Vec<SlotId>,
}

impl Survey<'_> {
    fn touch(&mut self, slot: SlotId, mode: Mode) {
        if !matches!(self.slots[slot].storage, Storage::Local | Storage::Reference | Storage::Index) {
            return;
        }
        let each = &mut self.uses[slot];
        let first = each.first.or(if each.is_pointed_at { self.open.first() } else { self.open.last() }.copied());
        each.first = std::iter::successors(first, |inner| self.outer[inner.block as usize])
            .find(|position| self.open.binary_search_by_key(&position.block, |open| open.block).is_ok());
        if mode == Mode::Read {
            each.is_read = true;
            each.seems_read_unwritten |= !each.is_written;
        } else {
            self.write(slot);
        }
    }

    fn write(&mut self, slot: SlotId) {
        if !std::mem::replace(&mut self.uses[slot].is_written, true) {
            self.written.push(slot);
        }
    }

    fn block(&mut self, block: &Block) {
        let id = self.outer.len() as u32;
        self.outer.push(self.open.last().copied());
        for (position, statement) in (0..).zip(block) {
            self.open.push(Position { block: id, statement: position });
            statement.visit_own(&mut |path, mode| self.touch(path.slot, mode));
            let mut in_branches = Vec::new();
            for inner in statement.blocks() {
                let before = self.written.len();
                self.block(inner);
                self.written[before..].iter().for_each(|&slot| self.uses[slot].is_written = false);
                in_branches.extend(self.written.drain(before..));
            }
            if let Kind::Switch(switch) = &statement.kind {
                in_branches.sort_unstable();
                let in_all =
                    in_branches.chunk_by(|a, b| a == b).filter(|same| same.len() == switch.branch_count as usize);
                in_all.for_each(|same| self.write(same[0]));
            }
            self.open.pop();
        }
    }
}

struct Declarer<'a> {
    slots: &'a Arena<SlotId, Slot>,
    uses: Arena<SlotId, Use>,
    /// Sorted.
    declarations: &'a [(Position, SlotId)],
    blocks: u32,
}

impl Declarer<'_> {
    fn block(&mut self, block: &mut Block) {
        let id = self.blocks;
        self.blocks += 1;
        let [start, end] = [id, id + 1].map(|id| self.declarations.partition_point(|it| it.0.block < id));
        let mut due = self.declarations[start..end].iter().peekable();
        let mut result = Block::with_capacity(block.len() + due.len());
        for (position, mut statement) in (0..).zip(block.drain(..)) {
            statement.blocks_mut().for_each(|inner| self.block(inner));
            let mut initialised = None;
            while let Some(&(_, slot)) = due.next_if(|it| it.0.statement == position) {
                let Use { is_read, seems_read_unwritten: zeroed, .. } = self.uses[slot];
                let is_scalar =
                    !crate::value::is_aggregate(self.slots[slot].ty) || self.slots[slot].storage == Storage::Reference;
                match &mut statement.kind {
                    Kind::Assign(target, _) if target.slot == slot && is_scalar && !zeroed => initialised = Some(slot),
                    // A lone scalar result is returned, and a variable that is only set draws a warning.
                    Kind::Call(call)
                        if is_scalar && !is_read && call.results.len() == 1 && call.results[0].slot == slot =>
                    {
                        call.results.clear()
                    }
                    _ => result.push(Kind::Declare { slot, value: None, zeroed }.into()),
                }
            }
            result.push(match (initialised, statement.kind) {
                (Some(slot), Kind::Assign(_, value)) => Statement {
                    kind: Kind::Declare { slot, value: Some(value), zeroed: false },
                    places: statement.places,
                },
                (_, kind) => Statement { kind, places: statement.places },
            });
        }
        result.shrink_to_fit();
        *block = result;
    }
}
