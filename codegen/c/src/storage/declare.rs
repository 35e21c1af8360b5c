//! Declares each local in the innermost block that holds all its uses, just before the first.

use rustc_hash::FxHashMap;

use crate::arena::Arena;
use crate::imperative::{Block, Function, Kind, Mode, Slot, SlotId, Statement, Storage};

pub fn run(function: &mut Function) {
    for block in [&mut function.step, &mut function.reset] {
        let mut survey = Survey {
            slots: &function.slots,
            uses: function.slots.table(Use::default()),
            open: Vec::new(),
            blocks: 0,
            written: Vec::new(),
        };
        function.pointed_at.iter().for_each(|&slot| survey.uses[slot].is_pointed_at = true);
        survey.block(block);
        let mut declarations: FxHashMap<(u32, usize), Vec<SlotId>> = FxHashMap::default();
        for (slot, position) in survey.uses.iter().filter_map(|(slot, each)| Some((slot, *each.first.last()?))) {
            declarations.entry(position).or_default().push(slot);
        }
        Declarer { slots: &function.slots, uses: survey.uses, declarations, blocks: 0 }.block(block);
    }
}

#[derive(Clone, Default)]
struct Use {
    /// The way down to its first use, as blocks and positions in them, cut to the block that holds all its uses.
    first: Vec<(u32, usize)>,
    is_pointed_at: bool,
    is_read: bool,
    is_written: bool,
    /// A C compiler cannot tell that two switches take the same branch.
    seems_read_unwritten: bool,
}

struct Survey<'a> {
    slots: &'a Arena<SlotId, Slot>,
    uses: Arena<SlotId, Use>,
    open: Vec<(u32, usize)>,
    blocks: u32,
    /// The slots whose `is_written` is set, in order.
    written: Vec<SlotId>,
}

impl Survey<'_> {
    fn touch(&mut self, slot: SlotId, mode: Mode) {
        if !matches!(self.slots[slot].storage, Storage::Local | Storage::Reference | Storage::Index) {
            return;
        }
        let each = &mut self.uses[slot];
        if each.first.is_empty() {
            each.first = self.open[..if each.is_pointed_at { 1 } else { self.open.len() }].to_vec();
        }
        while each
            .first
            .last()
            .is_some_and(|last| self.open.get(each.first.len() - 1).is_none_or(|open| open.0 != last.0))
        {
            each.first.pop();
        }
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
        let id = self.blocks;
        self.blocks += 1;
        for (position, statement) in block.iter().enumerate() {
            self.open.push((id, position));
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
    declarations: FxHashMap<(u32, usize), Vec<SlotId>>,
    blocks: u32,
}

impl Declarer<'_> {
    fn block(&mut self, block: &mut Block) {
        let id = self.blocks;
        self.blocks += 1;
        let mut result = Block::with_capacity(block.len());
        for (position, mut statement) in block.drain(..).enumerate() {
            statement.blocks_mut().for_each(|inner| self.block(inner));
            let mut initialised = None;
            for slot in self.declarations.remove(&(id, position)).unwrap_or_default() {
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
        *block = result;
    }
}
