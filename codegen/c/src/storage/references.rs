//! Makes a pointer of a local that only ever gets copies of values which outlast it.
//!
//! ```text
//! if (c) t := a[i] else t := DEFAULT    =>    if (c) t = &a[i] else t = &DEFAULT
//! ```

use std::collections::{BTreeMap, BTreeSet};

use super::timeline::{Time, Timeline};
use crate::imperative::{Function, Kind, Mode, Slot, SlotId, Storage, walk};
use crate::value::is_aggregate;

/// Below this many scalars, a copy costs no more than a pointer.
const WORTHWHILE: u64 = 3;

fn is_candidate(slot: &Slot) -> bool {
    slot.storage == Storage::Local && is_aggregate(slot.ty) && slot.ty.scalars() >= WORTHWHILE
}

pub fn run(function: &mut Function) {
    if !function.slots.iter().any(|(_, slot)| is_candidate(slot)) {
        return;
    }
    // The slots that each candidate is copied from.
    let mut sources: BTreeMap<SlotId, Option<Vec<SlotId>>> = BTreeMap::new();
    walk(&function.step, &mut |statement| {
        statement.visit_own(&mut |path, mode| {
            if mode == Mode::Read || !is_candidate(&function.slots[path.slot]) {
                return;
            }
            let known = sources.entry(path.slot).or_insert(Some(Vec::new()));
            match (&statement.kind, known.as_mut()) {
                (Kind::Assign(_, value), Some(known)) if path.steps.is_empty() => {
                    known.extend(value.as_path().map(|source| source.slot))
                }
                _ => *known = None,
            }
        });
    });
    let sources: Vec<(SlotId, Vec<SlotId>)> =
        sources.into_iter().filter_map(|(slot, known)| Some((slot, known?))).collect();
    if sources.is_empty() {
        return;
    }

    let timeline = Timeline::of(function);
    let (mut times, mut writes) =
        (function.slots.table(BTreeSet::<Time>::new()), function.slots.table(BTreeSet::<Time>::new()));
    for (time, access) in
        (0..).zip(&timeline.accesses).filter(|(_, access)| is_aggregate(function.slots[access.slot].ty))
    {
        times[access.slot].insert(time);
        if access.mode != Mode::Read {
            writes[access.slot].insert(time);
        }
    }
    // A reference to a reference points further, so the later ones are settled first and lengthen the earlier.
    let mut order = sources;
    order.sort_by_key(|(slot, _)| std::cmp::Reverse(times[*slot].first().copied()));
    for (slot, sources) in order {
        let span = timeline.lifetime(&times[slot]);
        // The statement that reads it last may write its source.
        let statement = timeline.access(span.end - 1).statement;
        let end = span.end
            + timeline.accesses[span.end as usize..].iter().take_while(|access| access.statement == statement).count()
                as Time;
        let is_steady = |&source: &SlotId| match function.slots[source].storage {
            Storage::Memory { is_overlaid: true, .. } | Storage::Reference => false,
            _ => writes[source].range(span.start..end).next().is_none(),
        };
        if sources.iter().all(is_steady) {
            function.slots[slot].storage = Storage::Reference;
            let last = times[slot].last().copied();
            sources.iter().for_each(|&source| times[source].extend(last));
            function.pointed_at.extend(sources);
        }
    }
}
