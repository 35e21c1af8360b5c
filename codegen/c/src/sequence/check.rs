//! Checks a schedule from its statements alone, with none of the scheduler's edges.
//!
//! A local is written before it is read, and never after. A memory is reset early, read, updated and reset late, in
//! that order. Neither holds if the two are in branches that exclude each other.

use rustc_hash::FxHashSet;

use crate::arena::{Arena, ids};
use crate::imperative::{Block, Function, Kind, Mode, SlotId, Storage};

ids! {
    TestId;
    EventId;
}

/// `carried` holds the accumulators, which are memories while their loop runs.
pub fn check(function: &Function, carried: &FxHashSet<SlotId>) -> Result<(), String> {
    let mut checker = Checker {
        function,
        carried,
        histories: function.slots.iter().map(|(_, slot)| History::new(&slot.storage)).collect(),
        events: Arena::with_capacity(2 * function.slots.len()),
        tests: Arena::default(),
        loops: Vec::new(),
        fault: None,
    };
    checker.block(&function.step, None, None);
    checker.fault.map_or(Ok(()), Err)
}

#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
enum Phase {
    /// An early reset, or the write of a local.
    Setting,
    Read,
    Update,
    LateReset,
}

/// A branch that was taken, and the test around it.
struct Test {
    selector: Option<SlotId>,
    branch: u32,
    outer: Option<TestId>,
}

/// A slot was reached under a test.
struct Event {
    test: Option<TestId>,
    /// For the same slot and phase.
    previous: Option<EventId>,
}

#[derive(Clone, Copy)]
enum Sort {
    Memory,
    UnwrittenLocal,
    WrittenLocal,
    Other,
}

struct History {
    sort: Sort,
    /// By phase.
    last_events: [Option<EventId>; 4],
}

impl History {
    fn new(storage: &Storage) -> Self {
        let sort = match storage {
            Storage::Memory { .. } => Sort::Memory,
            Storage::Local => Sort::UnwrittenLocal,
            _ => Sort::Other,
        };
        Self { sort, last_events: [None; 4] }
    }
}

struct Checker<'a> {
    function: &'a Function,
    carried: &'a FxHashSet<SlotId>,
    histories: Arena<SlotId, History>,
    events: Arena<EventId, Event>,
    tests: Arena<TestId, Test>,
    /// For each open loop, the accumulators that it has updated.
    loops: Vec<Vec<SlotId>>,
    fault: Option<String>,
}

impl Checker<'_> {
    fn block(&mut self, block: &Block, test: Option<TestId>, reset: Option<Phase>) {
        for statement in block {
            statement.visit_own(&mut |path, mode| self.touch(path.slot, mode, test, reset));
            match &statement.kind {
                Kind::Switch(switch) => {
                    let selector = switch.selector.as_path().filter(|path| path.steps.is_empty()).map(|path| path.slot);
                    for (branch, block) in &switch.branches {
                        let taken = self.tests.add(Test { selector, branch: *branch, outer: test });
                        self.block(block, Some(taken), reset);
                    }
                }
                Kind::Loop(iteration) => {
                    self.loops.push(Vec::new());
                    self.block(&iteration.body, test, reset);
                    self.loops.pop();
                }
                Kind::Reset(inner) => {
                    self.block(&inner.body, test, Some(if inner.is_late { Phase::LateReset } else { Phase::Setting }));
                }
                _ => {}
            }
        }
    }

    fn touch(&mut self, slot: SlotId, mode: Mode, test: Option<TestId>, reset: Option<Phase>) {
        let is_sound = match (self.histories[slot].sort, mode) {
            (Sort::Memory, _) => {
                self.reach(slot, reset.unwrap_or(if mode == Mode::Read { Phase::Read } else { Phase::Update }), test)
            }
            (Sort::UnwrittenLocal, Mode::Read) => false,
            (Sort::WrittenLocal, Mode::Read) => {
                self.reach(slot, Phase::Read, test) && !self.loops.iter().any(|updated| updated.contains(&slot))
            }
            (Sort::WrittenLocal, _) if self.carried.contains(&slot) => {
                self.loops.last_mut().map(|updated| updated.push(slot)).is_some()
            }
            (Sort::UnwrittenLocal | Sort::WrittenLocal, _) => {
                self.histories[slot].sort = Sort::WrittenLocal;
                self.reach(slot, Phase::Setting, test)
            }
            (Sort::Other, _) => true,
        };
        if !is_sound {
            let name = self.function.slots[slot].label.name().unwrap_or_default();
            self.fault.get_or_insert_with(|| format!("{mode:?} of `{name}` ({slot:?}) is out of order"));
        }
    }

    fn reach(&mut self, slot: SlotId, phase: Phase, test: Option<TestId>) -> bool {
        let last = &mut self.histories[slot].last_events[phase as usize];
        if last.is_none_or(|last| self.events[last].test != test) {
            *last = Some(self.events.add(Event { test, previous: *last }));
        }
        let (tests, events) = (&self.tests, &self.events);
        let around = |test: Option<TestId>| std::iter::successors(test, |&at| tests[at].outer).map(|at| &tests[at]);
        let excludes = |a: &Test, b: &Test| a.selector.is_some() && a.selector == b.selector && a.branch != b.branch;
        // A strong transition, which resets early, and a weak one, which resets late, never fire in one cycle.
        let later = &self.histories[slot].last_events[phase as usize + 1..if phase == Phase::Setting { 3 } else { 4 }];
        let mut met = later.iter().flat_map(|&last| std::iter::successors(last, |&event| events[event].previous));
        met.all(|earlier| around(events[earlier].test).any(|a| around(test).any(|b| excludes(a, b))))
    }
}
