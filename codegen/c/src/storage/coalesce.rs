//! Removes a copy by keeping its two sides in one place.
//!
//! ```text
//! t := acc; t[i] := v; acc := t            =>    acc[i] := v
//! t := f(x); s.a := t; s.b := 0; out := s  =>    out.a := f(x); out.b := 0
//! ```
//!
//! This one rule builds results in their destination, and updates `with`, accumulators and `last` in place. A local
//! may move into another place if neither is written, other than by a copy of the other, while the other is live.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::ops::Range;

use rustc_hash::FxHashSet;

use super::timeline::{Access, Copy, History, Time, Timeline};
use crate::arena::Arena;
use crate::dataflow::Label;
use crate::imperative::{Function, Mode, Path, Slot, SlotId, Storage, overlap};
use crate::value::is_aggregate;

pub fn run(function: &mut Function) {
    let timeline = Timeline::of(function);
    let (mut is_copied, mut times) = (function.slots.table(false), function.slots.table(BTreeSet::new()));
    for copy in &timeline.copies {
        (is_copied[copy.target.slot], is_copied[copy.source.slot]) = (true, true);
    }
    for (time, access) in (0..).zip(&timeline.accesses).filter(|(_, access)| is_copied[access.slot]) {
        times[access.slot].insert(time);
    }
    let homes = function.slots.table(None);
    let mut coalescer =
        Coalescer { slots: &mut function.slots, timeline: &timeline, times, homes, refused: FxHashSet::default() };
    // The largest first, and then from the end, where the destinations are.
    let mut copies: Vec<&Copy> = timeline.copies.iter().collect();
    copies.sort_by_cached_key(|copy| Reverse((copy.target.ty.scalars(), copy.time)));
    copies.into_iter().for_each(|copy| coalescer.remove(copy));
    let homes = coalescer.homes;
    for slot in function.slots.ids() {
        if let Storage::Element(cell) = &mut function.slots[slot].storage {
            **cell = resolve(&homes, Path::clone(cell));
        }
    }
    let mut relocate = |path: &mut Path| {
        if homes[path.slot].is_some() {
            *path = resolve(&homes, path.clone());
        }
    };
    function.step.iter_mut().for_each(|statement| statement.visit_mut(&mut relocate));
}

/// Where a local has moved, and how many scalars into that slot.
type Homes = Arena<SlotId, Option<Box<(Path, u64)>>>;

fn resolve(homes: &Homes, mut path: Path) -> Path {
    while let Some((home, _)) = homes[path.slot].as_deref() {
        path = path.within(home.clone());
    }
    path
}

struct Coalescer<'a> {
    slots: &'a mut Arena<SlotId, Slot>,
    timeline: &'a Timeline,
    /// The accesses to each slot that a copy names, with those of the locals that have moved into it.
    times: Arena<SlotId, BTreeSet<Time>>,
    homes: Homes,
    refused: FxHashSet<(SlotId, SlotId, u64)>,
}

impl Coalescer<'_> {
    fn remove(&mut self, copy: &Copy) {
        let (target, source) = (resolve(&self.homes, copy.target.clone()), resolve(&self.homes, copy.source.clone()));
        if target.slot == source.slot {
            return;
        }
        let is_local =
            |path: &&Path| path.ty == self.slots[path.slot].ty && self.slots[path.slot].storage == Storage::Local;
        let Some(local) =
            [&source, &target].into_iter().filter(is_local).min_by_key(|path| self.times[path.slot].len())
        else {
            return;
        };
        let (local, home) = (local.slot, if local.slot == source.slot { target.clone() } else { source.clone() });
        let (root, offset) = (home.slot, home.extent(self.slots).0.start);
        if self.refused.contains(&(local, root, offset))
            || !self.is_worth_it(local, &home)
            || self.conflict(local, root, offset)
        {
            self.refused.insert((local, root, offset));
            return;
        }
        if home.steps.is_empty() && self.slots[root].storage == Storage::Local {
            self.slots[root].label = self.slots[root].label.or(self.slots[local].label);
        }
        self.homes[local] = Some(Box::new((home, offset)));
        let moved = std::mem::take(&mut self.times[local]);
        self.times[root].extend(moved);
    }

    /// A scalar keeps the name that its author gave it, and stays in a register while a loop works on it.
    fn is_worth_it(&self, local: SlotId, home: &Path) -> bool {
        let (own, other) = (&self.slots[local], &self.slots[home.slot]);
        if is_aggregate(own.ty) || other.storage == Storage::Index {
            return other.storage != Storage::Index;
        } else if other.storage == Storage::Local && home.steps.is_empty() {
            return !matches!((own.label, other.label), (Label::Declared(a), Label::Declared(b)) if a != b);
        }
        let times = &self.times[local];
        let span = self.timeline.lifetime(times);
        let whole = times.first().copied().unwrap_or_default()..span.end;
        !times.iter().any(|&time| self.timeline.is_in_loop_within(time, &whole))
    }

    /// The slot that an access now falls in, and where.
    fn locate(&self, access: &Access) -> (SlotId, Range<u64>) {
        let (mut slot, mut start) = (access.slot, access.extent.start);
        while let Some((home, offset)) = self.homes[slot].as_deref() {
            (slot, start) = (home.slot, start + offset);
        }
        (slot, start..start + (access.extent.end - access.extent.start))
    }

    fn conflict(&self, local: SlotId, root: SlotId, offset: u64) -> bool {
        let timeline = self.timeline;
        let (own, other) = (&self.times[local], &self.times[root]);
        let span = timeline.lifetime(own);
        let is_elsewhere = |&region: &usize| {
            span.start < timeline.regions[region].span.start || span.end > timeline.regions[region].span.end
        };
        let is_overlaid = matches!(self.slots[root].storage, Storage::Memory { is_overlaid: true, .. });
        if timeline.cell_regions.get(&root).is_some_and(is_elsewhere)
            || is_overlaid && timeline.resets.range(span.clone()).next().is_some()
        {
            return true;
        }
        // Everything is measured as if the local had moved.
        let placed = |access: &Access| match self.locate(access) {
            (slot, extent) if slot == local => (root, extent.start + offset..extent.end + offset),
            located => located,
        };
        let extent = |access: &Access| placed(access).1;
        let overwrites = |time: Time, victim: &BTreeSet<Time>, is_read_only: bool| {
            let access = timeline.access(time);
            if access.mode == Mode::Read || access.is_copy && placed(timeline.access(time - 1)) == placed(access) {
                return false;
            }
            let (written, room) = (extent(access), offset..offset + self.slots[local].ty.scalars());
            // A call or a copy of memory may write before it has read, and its other results are as good as read.
            let is_at_once = || {
                let beside = victim.range(access.statement..).map(|&time| timeline.access(time));
                beside
                    .take_while(|other| other.statement == access.statement)
                    .any(|other| overlap(&extent(other), &written))
            };
            overlap(&written, &room)
                && (is_read_only
                    || !access.is_atomic && is_at_once()
                    || History { timeline, times: victim, extent: &extent }.is_live_after(time, written.clone()))
        };
        let is_read_only = self.slots[root].storage.is_read_only();
        let first_statement = timeline.access(span.start).statement;
        own.iter().any(|&time| overwrites(time, other, is_read_only))
            || !is_read_only && other.range(first_statement..span.end).any(|&time| overwrites(time, own, false))
            || self.is_written_with_last_read(own, other, span.end, &|time| overwrites(time, own, false))
    }

    /// The statement that last reads the local may go on to write.
    fn is_written_with_last_read(
        &self,
        own: &BTreeSet<Time>,
        other: &BTreeSet<Time>,
        end: Time,
        overwrites: &dyn Fn(Time) -> bool,
    ) -> bool {
        let last = own.last().map(|&time| self.timeline.access(time).statement);
        other
            .range(end..)
            .take_while(|&&time| Some(self.timeline.access(time).statement) == last)
            .any(|&time| overwrites(time))
    }
}
