//! Drops the statements that do nothing, and folds a temporary into the test or the `return` that is its one use.

use syncline_check::typed::{Elements, Value};

use crate::arena::Arena;
use crate::dataflow::Label;
use crate::imperative::{Block, Expr, Function, Kind, Mode, Path, Slot, SlotId, Statement, Storage};
use crate::value::{is_aggregate, part_type};

/// How many statements a temporary's expression may move past.
const REACH: usize = 32;

/// A table of one repeated value is read rather than filled in up to this many scalars.
const SMALL_TABLE: u64 = 16;

pub fn run(function: &mut Function) {
    let slots = &function.slots;
    let mut name_cell = |path: &mut Path| {
        while let Storage::Element(cell) = &slots[path.slot].storage {
            *path = path.clone().within(Path::clone(cell));
        }
    };
    if slots.iter().any(|(_, slot)| matches!(slot.storage, Storage::Element(_))) {
        function.step.iter_mut().for_each(|statement| statement.visit_mut(&mut name_cell));
    }
    let mut tidier = Tidier { slots, counts: slots.table(Counts::default()) };
    for statement in &function.step {
        statement.visit(&mut |path, mode| tidier.counts[path.slot].change(mode, 1));
    }
    // A sweep that drops a read may leave a write that it has passed with no reader.
    while tidier.sweep(&mut function.step) && tidier.has_unread_write() {}
    tidier.fold_tests(&mut function.step);
}

#[derive(Clone, Copy, Default)]
struct Counts {
    reads: i32,
    writes: i32,
}

impl Counts {
    fn change(&mut self, mode: Mode, by: i32) {
        *(if mode == Mode::Read { &mut self.reads } else { &mut self.writes }) += by;
    }
}

struct Tidier<'a> {
    slots: &'a Arena<SlotId, Slot>,
    counts: Arena<SlotId, Counts>,
}

impl Tidier<'_> {
    fn is_unread(&self, path: &Path) -> bool {
        self.counts[path.slot].reads == 0 && self.slots[path.slot].storage == Storage::Local
    }

    fn has_unread_write(&self) -> bool {
        let mut unread = self.counts.iter().filter(|(_, counts)| counts.reads == 0 && counts.writes > 0);
        unread.any(|(slot, _)| self.slots[slot].storage == Storage::Local)
    }

    fn is_idle(&self, statement: &Statement) -> bool {
        let is_same = |a: &Path, b: &Path| {
            a == b || a.slot == b.slot && a.extent(self.slots).1 && a.extent(self.slots) == b.extent(self.slots)
        };
        match &statement.kind {
            Kind::Assign(target, value) => {
                self.is_unread(target) || value.as_path().is_some_and(|source| is_same(target, source))
            }
            Kind::Fill { target, .. } | Kind::Discard(target) => self.is_unread(target),
            Kind::Switch(switch) => switch.branches.is_empty(),
            Kind::Loop(iteration) => iteration.body.is_empty() && iteration.proceed.is_none(),
            Kind::Reset(reset) => reset.body.is_empty(),
            _ => false,
        }
    }

    /// Returns whether it removed anything.
    fn sweep(&mut self, block: &mut Block) -> bool {
        let (mut changed, mut idle) = (false, Vec::new());
        for (position, statement) in block.iter_mut().enumerate().rev() {
            statement.blocks_mut().for_each(|inner| changed |= self.sweep(inner));
            if let Kind::Switch(switch) = &mut statement.kind {
                switch.branches.retain(|branch| !branch.1.is_empty());
            }
            if self.is_idle(statement) {
                statement.visit_own(&mut |path, mode| self.counts[path.slot].change(mode, -1));
                idle.push(position);
            }
        }
        if idle.is_empty() {
            return changed;
        }
        let mut positions = 0..;
        block.retain(|_| {
            let position = positions.next();
            idle.pop_if(|idle| Some(*idle) == position).is_none()
        });
        true
    }

    fn fold_tests(&mut self, block: &mut Block) {
        // Between those that are kept and the statement at hand lie the assignments that were folded.
        let mut kept = 0;
        for at in 0..block.len() {
            if kept < at {
                block.swap(kept, at);
            }
            let (earlier, [statement, ..]) = block.split_at_mut(kept) else { break };
            statement.blocks_mut().for_each(|inner| self.fold_tests(inner));
            let tested = match &mut statement.kind {
                Kind::Switch(switch) => Some(&mut switch.selector),
                Kind::Return(value) => Some(value),
                _ => None,
            };
            if let Some(tested) = tested
                && let Some(position) = self.sole_definition(tested, earlier)
                && let Statement { kind: Kind::Assign(_, value), places } = &mut earlier[position]
            {
                std::mem::swap(tested, value);
                std::mem::swap(&mut statement.places, places);
                block[position..=kept].rotate_left(1);
            } else {
                kept += 1;
            }
        }
        block.truncate(kept);
    }

    /// The assignment among `earlier` that can take the place of a read.
    fn sole_definition(&self, read: &Expr, earlier: &[Statement]) -> Option<usize> {
        let id = read.as_path()?.slot;
        let (slot, counts) = (&self.slots[id], self.counts[id]);
        let is_temporary =
            slot.storage == Storage::Local && !is_aggregate(slot.ty) && !matches!(slot.label, Label::Declared(_));
        if !is_temporary || counts.reads != 1 || counts.writes != 1 {
            return None;
        }
        let (position, value) =
            earlier.iter().enumerate().rev().take(REACH).find_map(|(position, statement)| match &statement.kind {
                Kind::Assign(target, value) if target.slot == id => Some((position, value)),
                _ => None,
            })?;
        let (mut operands, mut is_disturbed) = (Vec::new(), false);
        value.visit(&mut |path, _| operands.push(path.slot));
        // A reset writes its own memories, but also those that share a union with them.
        let is_overlaid =
            operands.iter().any(|&slot| matches!(self.slots[slot].storage, Storage::Memory { is_overlaid: true, .. }));
        for statement in &earlier[position + 1..] {
            statement.visit(&mut |path, mode| {
                let is_memory = matches!(self.slots[path.slot].storage, Storage::Memory { .. });
                is_disturbed |= mode != Mode::Read && (operands.contains(&path.slot) || is_overlaid && is_memory);
            });
        }
        (!is_disturbed).then_some(position)
    }
}

/// Fills an array in a loop, where it would be copied from a long table of one value.
pub fn fill_from_tables(function: &mut Function) {
    fn rewrite(block: &mut Block, slots: &mut Arena<SlotId, Slot>) {
        for statement in block {
            statement.blocks_mut().for_each(|inner| rewrite(inner, slots));
            if let Some((target, source)) = statement.as_copy()
                && slots[target.slot].storage != Storage::Reference
                && source.steps.is_empty()
                && source.ty.scalars() > SMALL_TABLE
                && let Storage::Table(literal) = &slots[source.slot].storage
                && let Value::Array(Elements::Repeated(element, _)) = literal.value()
            {
                let (literal, ty) = ((**element).clone().into(), part_type(source.ty, 0));
                statement.kind =
                    Kind::Fill { target: target.clone(), value: Expr::constant(slots, &literal, ty), from: None };
            }
        }
    }
    if function.slots.iter().any(|(_, slot)| matches!(slot.storage, Storage::Table(_))) {
        rewrite(&mut function.step, &mut function.slots);
        rewrite(&mut function.reset, &mut function.slots);
    }
}
