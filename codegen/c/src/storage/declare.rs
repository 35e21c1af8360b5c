//! Declares each local in the innermost block that holds all its uses, just before the first.

use crate::arena::{Arena, Id, insert_before};
use crate::graph::{Graph, Vertex};
use crate::imperative::{Block, Function, Kind, Mode, Slot, SlotId, Statement, Storage};

pub fn run(function: &mut Function) {
    for block in [&mut function.step, &mut function.reset] {
        let mut survey = Survey {
            uses: function.slots.iter().map(|(_, slot)| Use::new(slot)).collect(),
            open: Vec::new(),
            outer: Vec::new(),
            written: Vec::new(),
        };
        function.pointed_at.iter().for_each(|&slot| survey.uses[slot].is_pointed_at = true);
        survey.block(block);
        let firsts = survey.uses.iter().filter_map(|(slot, each)| Some((each.first?.block, slot.index() as Vertex)));
        let declarations = Graph::new(survey.outer.len(), &firsts.collect::<Vec<_>>());
        Declarer { slots: &function.slots, uses: survey.uses, declarations, blocks: 0 }.block(block);
    }
}

/// A statement. Blocks are numbered in the order that they start.
#[derive(Clone, Copy)]
struct Position {
    block: u32,
    statement: u32,
}

#[derive(Clone, Copy, Default)]
struct Use {
    /// The statement with its first use, in the block that holds all its uses.
    first: Option<Position>,
    needs_declaration: bool,
    is_pointed_at: bool,
    is_read: bool,
    is_written: bool,
    /// A C compiler cannot tell that two switches take the same branch.
    seems_read_unwritten: bool,
}

impl Use {
    fn new(slot: &Slot) -> Self {
        let needs_declaration = matches!(slot.storage, Storage::Local | Storage::Reference | Storage::Index);
        Self { needs_declaration, ..Self::default() }
    }
}

struct Survey {
    uses: Arena<SlotId, Use>,
    /// The statement at hand, after those around it.
    open: Vec<Position>,
    /// By block, the statement that it is part of.
    outer: Vec<Option<Position>>,
    /// The slots whose `is_written` is set, in order.
    written: Vec<SlotId>,
}

impl Survey {
    fn touch(&mut self, slot: SlotId, mode: Mode) {
        let each = &mut self.uses[slot];
        if !each.needs_declaration {
            return;
        }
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
    /// From each block to the slots that it declares.
    declarations: Graph,
    blocks: u32,
}

impl Declarer<'_> {
    fn block(&mut self, block: &mut Block) {
        let slots = self.declarations.successors(self.blocks).iter().map(|&slot| SlotId::new(slot as usize));
        let mut due: Vec<_> = slots.filter_map(|slot| Some((self.uses[slot].first?.statement, slot))).collect();
        due.sort_unstable();
        self.blocks += 1;
        let (mut due, mut added) = (due.into_iter().peekable(), Vec::new());
        for (position, statement) in block.iter_mut().enumerate() {
            statement.blocks_mut().for_each(|inner| self.block(inner));
            let mut initialised = None;
            while let Some((_, slot)) = due.next_if(|it| it.0 as usize == position) {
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
                    _ => added.push((position, Statement::from(Kind::Declare { slot, value: None, zeroed }))),
                }
            }
            let declare = |slot, value| Kind::Declare { slot, value, zeroed: false };
            if let Some(slot) = initialised
                && let Kind::Assign(_, value) = std::mem::replace(&mut statement.kind, declare(slot, None))
            {
                statement.kind = declare(slot, Some(value));
            }
        }
        insert_before(block, added);
    }
}
