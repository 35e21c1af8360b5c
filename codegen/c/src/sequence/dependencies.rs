//! The tasks of one body, and what must or should come before what.

use std::collections::BTreeMap;

use smallvec::SmallVec;

use crate::arena::{Arena, BodyMap};
use crate::dataflow::{ClockId, Clocks, DomainId, Late, Node, SwitchId};
use crate::imperative::{Kind, Mode, Path, Slot, SlotId, Statement, overlap};

pub type TaskId = u32;

/// The most pairs of a reader and a consumer of one array that are worth ordering.
const WISH_LIMIT: usize = 4096;

/// One with no statement only gathers dependencies, which keeps their number linear.
pub struct Task {
    pub clock: ClockId,
    pub statements: SmallVec<[Statement; 1]>,
}

pub struct Tasks {
    pub is_outermost: bool,
    pub tasks: Vec<Task>,
    /// The first must come before the second.
    pub edges: Vec<(TaskId, TaskId)>,
    definers: BodyMap<SlotId, TaskId>,
    /// The task that gives a memory or an accumulator its next value.
    pub updaters: BodyMap<SlotId, TaskId>,
    pub resets: Vec<(TaskId, DomainId, Option<Late>)>,
    /// Tasks that could overwrite an array or a structure in place, were it of no more use.
    pub consumers: Vec<(TaskId, Path)>,
}

impl Tasks {
    pub fn new(is_outermost: bool, capacity: usize) -> Self {
        Self {
            is_outermost,
            tasks: Vec::with_capacity(capacity),
            edges: Vec::with_capacity(2 * capacity),
            definers: BodyMap::new(is_outermost),
            updaters: BodyMap::new(is_outermost),
            resets: Vec::new(),
            consumers: Vec::new(),
        }
    }

    pub fn add(&mut self, clock: ClockId, statements: impl IntoIterator<Item = Statement>) -> TaskId {
        self.tasks.push(Task { clock, statements: statements.into_iter().collect() });
        self.tasks.len() as TaskId - 1
    }

    pub fn define(&mut self, slot: SlotId, task: TaskId) {
        self.definers.insert(slot, task);
    }

    pub fn definer(&self, slot: SlotId) -> Option<TaskId> {
        self.definers.get(slot).copied()
    }

    /// Adds a task for each switch, which all inside the switch wait for.
    pub fn add_gates(&mut self, clocks: &Clocks) -> Vec<(SwitchId, TaskId)> {
        let (mut gates, mut known) = (Vec::new(), BodyMap::new(self.is_outermost));
        let mut task = 0;
        while let Some(clock) = self.tasks.get(task as usize).map(|task| task.clock) {
            if let Some((switch, _)) = clocks.split(clock) {
                let gate = *known.get_or_insert_with(switch, || {
                    gates.push((switch, self.add(clocks.clock_of(switch), [])));
                    self.tasks.len() as TaskId - 1
                });
                self.edges.push((gate, task));
            }
            task += 1;
        }
        gates
    }

    fn visit(tasks: &[Task], mut visit: impl FnMut(TaskId, &Path, Mode)) {
        for (id, task) in (0..).zip(tasks) {
            for statement in task.statements.iter().filter(|statement| !matches!(statement.kind, Kind::Reset(_))) {
                statement.visit(&mut |path, mode| visit(id, path, mode));
            }
        }
    }

    /// A read comes after the definition, and before the update.
    pub fn add_data_edges(&mut self) {
        Self::visit(&self.tasks, |task, path, mode| {
            let definer = self.definers.get(path.slot).map(|&definer| (definer, task));
            let updater = self.updaters.get(path.slot).map(|&updater| (task, updater));
            self.edges.extend(definer.or(updater).filter(|(first, second)| mode == Mode::Read && first != second));
        });
    }

    /// What touches a memory comes after the early resets that reach it, and before the late ones.
    pub fn add_reset_edges(&mut self, node: &Node, clocks: &Clocks, domain_of: &BodyMap<SlotId, DomainId>) {
        if self.resets.is_empty() {
            return;
        }
        let mut touches: Vec<_> = self.resets.iter().filter_map(|&(task, _, late)| Some((task, late?.owner))).collect();
        Self::visit(&self.tasks, |task, path, _| {
            touches.extend(domain_of.get(path.slot).map(|&domain| (task, domain)))
        });
        touches.dedup();

        // The tasks that start and end a domain are on the clock that covers all that touch it.
        let mut covers: BTreeMap<DomainId, ClockId> = BTreeMap::new();
        let widen = |covers: &mut BTreeMap<_, _>, domain, clock| {
            covers.entry(domain).and_modify(|cover| *cover = clocks.common(*cover, clock)).or_insert(clock);
        };
        touches.iter().for_each(|&(task, domain)| widen(&mut covers, domain, self.tasks[task as usize].clock));
        let mut bounds = BTreeMap::new();
        while let Some((domain, clock)) = covers.pop_last() {
            bounds.insert(domain, (self.add(clock, []), self.add(clock, [])));
            node.domains[domain].parent.into_iter().for_each(|parent| widen(&mut covers, parent, clock));
        }
        for (&domain, &(start, end)) in &bounds {
            if let Some(&(outer_start, outer_end)) = node.domains[domain].parent.and_then(|parent| bounds.get(&parent))
            {
                self.edges.extend([(outer_start, start), (end, outer_end)]);
            }
        }
        for (task, domain) in touches {
            self.edges.extend([(bounds[&domain].0, task), (task, bounds[&domain].1)]);
        }
        for &(task, domain, late) in &self.resets {
            match late {
                Some(late) => self.edges.extend(bounds.get(&late.after).map(|after| (after.1, task))),
                None => {
                    // An outer reset may write another member of the same union.
                    let outer = node.domains[domain].parent.and_then(|parent| bounds.get(&parent));
                    self.edges.extend(outer.map(|outer| (outer.0, task)));
                    self.edges.extend(bounds.get(&domain).map(|own| (task, own.0)));
                }
            }
        }
    }

    /// Pairs that are better in order: the readers of an array, then the task that would overwrite it.
    pub fn wishes(&self, clocks: &Clocks, slots: &Arena<SlotId, Slot>) -> Vec<(TaskId, TaskId)> {
        if self.consumers.is_empty() {
            return Vec::new();
        }
        let mut users: BTreeMap<SlotId, (Vec<_>, Vec<_>)> = BTreeMap::new();
        for (task, path) in self.consumers.iter().filter(|(_, path)| !slots[path.slot].storage.is_read_only()) {
            users.entry(path.slot).or_default().1.push((*task, path.extent(slots).0));
        }
        Self::visit(&self.tasks, |task, path, mode| {
            if let Some((readers, _)) = users.get_mut(&path.slot).filter(|_| mode == Mode::Read) {
                readers.push((task, path.extent(slots).0));
            }
        });
        let mut wishes = Vec::new();
        for (readers, consumers) in
            users.values().filter(|(readers, consumers)| readers.len() * consumers.len() <= WISH_LIMIT)
        {
            for (reader, read) in readers {
                let is_consumer = consumers.iter().any(|(task, consumed)| task == reader && overlap(read, consumed));
                let later = consumers.iter().filter(|(task, consumed)| {
                    let [first, second] = [reader, task].map(|&task| self.tasks[task as usize].clock);
                    overlap(read, consumed) && (!is_consumer || task > reader) && !are_exclusive(clocks, first, second)
                });
                wishes.extend(later.map(|(task, _)| (*reader, *task)));
            }
        }
        wishes
    }
}

/// Whether two clocks are in different branches of one switch.
fn are_exclusive(clocks: &Clocks, first: ClockId, second: ClockId) -> bool {
    let shared = clocks.depth(clocks.common(first, second));
    let parting = |clock| clocks.chain(clock).take((clocks.depth(clock) - shared) as usize).last().map(|test| test.0);
    parting(first).is_some() && parting(first) == parting(second)
}
