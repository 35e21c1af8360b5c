//! Every read and write of a function in order, and whether a value may still be read after one of them.

use std::collections::BTreeSet;
use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::imperative::{Block, Function, Kind, Mode, Path, SlotId, Storage, overlap};

/// A position in [`Timeline::accesses`].
pub type Time = u32;

/// How many accesses one question may look at, before the safe answer is given.
const PATIENCE: u32 = 2000;

pub struct Access {
    pub slot: SlotId,
    /// The scalars of the slot.
    pub extent: Range<u64>,
    pub mode: Mode,
    /// The first access of its statement.
    pub statement: Time,
    pub is_atomic: bool,
    /// It is a write that only copies what the access before it reads.
    pub is_copy: bool,
    region: u32,
}

impl Access {
    fn region(&self) -> usize {
        self.region as usize
    }
}

/// A block.
pub struct Region {
    parent: usize,
    pub span: Range<Time>,
    /// The end of the statement that it is part of.
    statement_end: Time,
    /// How many branches that statement has, the empty ones included; 0 for a loop.
    alternatives: u32,
}

pub struct Copy {
    pub target: Path,
    pub source: Path,
    pub time: Time,
}

#[derive(Default)]
pub struct Timeline {
    pub accesses: Vec<Access>,
    pub regions: Vec<Region>,
    /// Those with no index.
    pub copies: Vec<Copy>,
    /// The loop in which a slot stands for one cell.
    pub cell_regions: FxHashMap<SlotId, usize>,
    pub resets: BTreeSet<Time>,
}

impl Timeline {
    pub fn of(function: &Function) -> Self {
        // A slot is written, and mostly read once or twice.
        let mut timeline = Self { accesses: Vec::with_capacity(4 * function.slots.len()), ..Self::default() };
        let kept = function.slots.iter().filter(|(_, slot)| match &slot.storage {
            Storage::Memory { indexes, .. } => indexes.is_empty(),
            storage => *storage == Storage::Output,
        });
        timeline.region(function, &function.step, (0, 1), kept.map(|(id, _)| id).collect());
        timeline
    }

    fn now(&self) -> Time {
        self.accesses.len() as Time
    }

    /// `kept` holds the slots whose values outlast the block.
    fn region(
        &mut self,
        function: &Function,
        block: &Block,
        (parent, alternatives): (usize, u32),
        kept: Vec<SlotId>,
    ) -> usize {
        let (region, start) = (self.regions.len(), self.now());
        self.regions.push(Region { parent, span: start..start, statement_end: start, alternatives });
        self.block(function, block, region);
        kept.into_iter()
            .for_each(|slot| self.record(function, &function.path(slot), Mode::Read, (self.now(), true), region));
        (self.regions[region].span.end, self.regions[region].statement_end) = (self.now(), self.now());
        region
    }

    fn record(
        &mut self,
        function: &Function,
        path: &Path,
        mode: Mode,
        (statement, is_atomic): (Time, bool),
        region: usize,
    ) {
        let (extent, is_exact) = path.extent(&function.slots);
        let mode = if mode == Mode::Write && !is_exact { Mode::PartialWrite } else { mode };
        let region = region as u32;
        self.accesses.push(Access { slot: path.slot, extent, mode, statement, is_atomic, is_copy: false, region });
    }

    fn block(&mut self, function: &Function, block: &Block, region: usize) {
        for statement in block {
            let (start, is_atomic) = (self.now(), statement.is_atomic());
            statement.visit_own(&mut |path, mode| self.record(function, path, mode, (start, is_atomic), region));
            match &statement.kind {
                Kind::Assign(target, value) => {
                    let is_exact = |path: &&Path| path.extent(&function.slots).1;
                    if let Some(source) = value.as_path().filter(is_exact).filter(|_| is_exact(&target)) {
                        self.accesses[start as usize + 1].is_copy = true;
                        self.copies.push(Copy { target: target.clone(), source: source.clone(), time: start });
                    }
                }
                Kind::Switch(switch) => {
                    let place = (region, switch.branch_count);
                    let branches =
                        switch.branches.iter().map(|(_, block)| self.region(function, block, place, Vec::new()));
                    for branch in branches.collect::<Vec<_>>() {
                        self.regions[branch].statement_end = self.now();
                    }
                }
                Kind::Loop(iteration) => {
                    let kept =
                        iteration.cells.iter().copied().chain(iteration.proceed.iter().map(|proceed| proceed.slot));
                    let body = self.region(function, &iteration.body, (region, 0), kept.collect());
                    self.cell_regions.extend(iteration.cells.iter().map(|&cell| (cell, body)));
                }
                Kind::Reset(reset) => {
                    self.resets.insert(start);
                    self.block(function, &reset.body, region);
                }
                _ => {}
            }
        }
    }

    pub fn access(&self, time: Time) -> &Access {
        &self.accesses[time as usize]
    }

    /// From the first of some accesses to the last, widened to each loop that holds only some of them.
    pub fn lifetime(&self, times: &BTreeSet<Time>) -> Range<Time> {
        let (Some(&first), Some(&last)) = (times.first(), times.last()) else { return 0..0 };
        let mut span = first..last + 1;
        for mut region in [first, last].map(|time| self.access(time).region()) {
            while let Region { span: own, alternatives, parent, .. } = &self.regions[region]
                && !(own.contains(&first) && own.contains(&last))
            {
                if *alternatives == 0 {
                    span = span.start.min(own.start)..span.end.max(own.end);
                }
                region = *parent;
            }
        }
        span
    }

    pub fn is_in_loop_within(&self, time: Time, span: &Range<Time>) -> bool {
        let regions =
            std::iter::successors(Some(self.access(time).region()), |&region| Some(self.regions[region].parent));
        let mut inner = regions
            .map(|region| &self.regions[region])
            .take_while(|region| region.span.start > span.start || region.span.end < span.end);
        inner.any(|region| region.alternatives == 0)
    }
}

/// The accesses to one piece of storage.
pub struct History<'a> {
    pub timeline: &'a Timeline,
    pub times: &'a BTreeSet<Time>,
    /// Where an access falls in that storage.
    pub extent: &'a dyn Fn(&Access) -> Range<u64>,
}

/// The scalars that have not been written again.
type Unwritten = SmallVec<[Range<u64>; 4]>;

/// One of them may be read.
struct IsRead;

impl History<'_> {
    /// Whether what some scalars hold just after `time` may be read later.
    pub fn is_live_after(&self, time: Time, scalars: Range<u64>) -> bool {
        let (mut unwritten, mut patience) = (Unwritten::from_iter([scalars]), PATIENCE);
        let (mut id, mut from) = (self.timeline.access(time).region(), time + 1);
        loop {
            let region = &self.timeline.regions[id];
            let mut scan = |from, unwritten: &mut Unwritten| self.scan(id, from, unwritten, &mut patience).is_err();
            if scan(from, &mut unwritten) || region.alternatives == 0 && scan(region.span.start, &mut unwritten.clone())
            {
                return true;
            } else if unwritten.is_empty() || id == 0 {
                return false;
            }
            (id, from) = (region.parent, region.statement_end);
        }
    }

    fn scan(&self, id: usize, mut from: Time, unwritten: &mut Unwritten, patience: &mut u32) -> Result<(), IsRead> {
        let regions = &self.timeline.regions;
        // What the branches of the switch at hand leave unwritten, how many they are, and where the switch ends.
        let mut joined: Option<(Unwritten, u32, Time)> = None;
        while let Some(&time) = self.times.range(from..).next().filter(|&&time| time < regions[id].span.end) {
            *patience = patience.checked_sub(1).ok_or(IsRead)?;
            let (access, extent) = (self.timeline.access(time), (self.extent)(self.timeline.access(time)));
            from = time + 1;
            if unwritten.is_empty() {
                break;
            } else if !unwritten.iter().any(|scalars| overlap(scalars, &extent)) {
                continue;
            } else if access.region() == id {
                match access.mode {
                    Mode::Read => return Err(IsRead),
                    Mode::Write => remove(unwritten, &extent),
                    Mode::PartialWrite => {}
                }
                continue;
            }
            let mut inner = access.region();
            while regions[inner].parent != id {
                inner = regions[inner].parent;
            }
            let Region { span, statement_end, alternatives, .. } = &regions[inner];
            let mut left = unwritten.clone();
            self.scan(inner, time, &mut left, patience)?;
            from = span.end;
            let (mut all, count, _) = joined.take().filter(|earlier| earlier.2 == *statement_end).unwrap_or_default();
            left.retain(|scalars| !all.contains(scalars));
            all.extend(left);
            if count + 1 == *alternatives {
                *unwritten = all;
            } else {
                joined = Some((all, count + 1, *statement_end));
            }
        }
        Ok(())
    }
}

fn remove(unwritten: &mut Unwritten, written: &Range<u64>) {
    let parts = unwritten.iter().flat_map(|scalars| {
        [scalars.start..scalars.end.min(written.start), scalars.start.max(written.end)..scalars.end]
    });
    *unwritten = parts.filter(|part| !part.is_empty()).collect();
}
