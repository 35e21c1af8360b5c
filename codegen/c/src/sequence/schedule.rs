//! Orders tasks so that each switch is entered as few times as can be.
//!
//! A switch is entered once all that its tasks need from outside it is done. Only when nothing else can run is one
//! entered for part of its tasks, and only when that fails too is a wish given up.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

use rustc_hash::FxHashMap;
use syncline_model::Place;

use super::dependencies::{Task, TaskId, Tasks};
use crate::dataflow::{ClockId, Clocks, SwitchId};
use crate::imperative::{Block, Expr, Kind, Path, Places, Statement, Switch};

pub type Selectors = FxHashMap<SwitchId, (Path, Place)>;

pub fn schedule(tasks: Tasks, wishes: &[(TaskId, TaskId)], clocks: &Clocks, selectors: &Selectors) -> Block {
    let needs = tasks.edges.iter().map(|&(first, second)| (first, second, false));
    let mut edges: Vec<_> = needs.chain(wishes.iter().map(|&(first, second)| (first, second, true))).collect();
    edges.sort_unstable();
    edges.dedup_by_key(|edge| (edge.0, edge.1));
    let first_edge = edges.len() as u32;
    let wait = |task: &Task| Wait { clock: task.clock, first_edge, needs: 0, wishes: 0, is_released: false };
    let mut waits: Vec<_> = tasks.tasks.iter().map(wait).collect();
    edges.iter().enumerate().rev().for_each(|(at, edge)| waits[edge.0 as usize].first_edge = at as u32);
    let mut scheduler = Scheduler {
        clocks,
        selectors,
        waits,
        tasks: tasks.tasks,
        edges: &edges,
        queues: FxHashMap::default(),
        groups: FxHashMap::default(),
        wishful: BTreeSet::new(),
        finished: Vec::new(),
    };
    scheduler.count_edges();
    (0..scheduler.tasks.len() as TaskId).for_each(|task| scheduler.consider(task));
    let mut block = Block::with_capacity(scheduler.tasks.len());
    loop {
        scheduler.settle();
        scheduler.run(ClockId::BASE, &mut block);
        let Some(task) = scheduler.wishful.pop_first() else { break };
        scheduler.release(task);
    }
    assert!(scheduler.waits.iter().all(|wait| wait.is_released), "the tasks of an ordered node have no cycle");
    block
}

/// All that following an edge needs to know of a task.
#[derive(Clone, Copy)]
struct Wait {
    clock: ClockId,
    first_edge: u32,
    needs: u32,
    wishes: u32,
    is_released: bool,
}

/// What can run on one clock, the earliest in the source first.
#[derive(Default)]
struct Queue {
    /// Tasks, and switches that can run whole.
    whole: BinaryHeap<Reverse<(TaskId, Option<SwitchId>)>>,
    /// Switches in which something may be able to run.
    partial: BinaryHeap<Reverse<(TaskId, SwitchId)>>,
}

/// The tasks inside a switch.
struct Group {
    first: TaskId,
    /// The edges into it from tasks outside it that have not run.
    pending: u32,
    /// The branches in which something may be able to run.
    open: BTreeSet<u32>,
    is_queued: bool,
}

struct Scheduler<'a> {
    clocks: &'a Clocks,
    selectors: &'a Selectors,
    tasks: Vec<Task>,
    waits: Vec<Wait>,
    /// Sorted; true for a wish.
    edges: &'a [(TaskId, TaskId, bool)],
    queues: FxHashMap<ClockId, Queue>,
    groups: FxHashMap<SwitchId, Group>,
    /// The tasks that only a wish holds back.
    wishful: BTreeSet<TaskId>,
    /// The tasks that have run, but whose successors do not know it yet.
    finished: Vec<TaskId>,
}

impl<'a> Scheduler<'a> {
    /// The switches that an edge enters.
    fn entered(&self, from: TaskId, to: TaskId) -> impl Iterator<Item = SwitchId> + use<'a> {
        let (clocks, [from, to]) = (self.clocks, [from, to].map(|task| self.waits[task as usize].clock));
        let shared = clocks.depth(clocks.common(from, to));
        let own = |clock| clocks.chain(clock).take((clocks.depth(clock) - shared) as usize).map(|test| test.0);
        let left = if clocks.depth(to) > shared { own(from).last() } else { None };
        own(to).filter(move |&switch| Some(switch) != left)
    }

    fn count_edges(&mut self) {
        for &(from, to, is_wish) in self.edges {
            let wait = &mut self.waits[to as usize];
            *(if is_wish { &mut wait.wishes } else { &mut wait.needs }) += 1;
            for switch in self.entered(from, to) {
                let new = || Group { first: to, pending: 0, open: BTreeSet::new(), is_queued: false };
                let group = self.groups.entry(switch).or_insert_with(new);
                (group.first, group.pending) = (group.first.min(to), group.pending + 1);
            }
        }
    }

    fn consider(&mut self, task: TaskId) {
        match self.waits[task as usize] {
            Wait { needs: 0, wishes: 0, is_released: false, .. } => self.release(task),
            Wait { needs: 0, is_released: false, .. } => _ = self.wishful.insert(task),
            _ => {}
        }
    }

    fn release(&mut self, task: TaskId) {
        self.waits[task as usize].is_released = true;
        self.wishful.remove(&task);
        let Task { clock, statements } = &self.tasks[task as usize];
        if statements.is_empty() {
            return self.finished.push(task);
        }
        self.queues.entry(*clock).or_default().whole.push(Reverse((task, None)));
        for (switch, branch) in self.clocks.chain(*clock) {
            let Some(group) = self.groups.get_mut(&switch) else { unreachable!("an edge leads in from its gate") };
            group.open.insert(branch);
            if std::mem::replace(&mut group.is_queued, true) {
                break;
            }
            self.queues.entry(self.clocks.clock_of(switch)).or_default().partial.push(Reverse((group.first, switch)));
        }
    }

    fn settle(&mut self) {
        while let Some(task) = self.finished.pop() {
            let edges = &self.edges[self.waits[task as usize].first_edge as usize..];
            for &(_, next, is_wish) in edges.iter().take_while(|edge| edge.0 == task) {
                for switch in self.entered(task, next) {
                    let Some(group) = self.groups.get_mut(&switch) else { continue };
                    group.pending -= 1;
                    if group.pending == 0 {
                        let queue = self.queues.entry(self.clocks.clock_of(switch)).or_default();
                        queue.whole.push(Reverse((group.first, Some(switch))));
                    }
                }
                let wait = &mut self.waits[next as usize];
                *(if is_wish { &mut wait.wishes } else { &mut wait.needs }) -= 1;
                self.consider(next);
            }
        }
    }

    fn run(&mut self, clock: ClockId, block: &mut Block) {
        while let Some(queue) = self.queues.get_mut(&clock) {
            match queue.whole.pop() {
                Some(Reverse((task, None))) => {
                    block.append(&mut self.tasks[task as usize].statements);
                    self.finished.push(task);
                    self.settle();
                }
                Some(Reverse((_, Some(switch)))) => block.extend(self.enter(switch)),
                None => {
                    let Some(Reverse((_, switch))) = queue.partial.pop() else { return };
                    self.groups.entry(switch).and_modify(|group| group.is_queued = false);
                    block.extend(self.enter(switch));
                }
            }
        }
    }

    fn enter(&mut self, switch: SwitchId) -> Option<Statement> {
        let mut branches: BTreeMap<u32, Block> = BTreeMap::new();
        while let Some(branch) = self.groups.get_mut(&switch)?.open.pop_first() {
            self.run(self.clocks.known_branch(switch, branch)?, branches.entry(branch).or_default());
        }
        branches.retain(|_, block| !block.is_empty());
        branches.first_key_value()?;
        let (choice, (selector, place)) = (self.clocks.choice(switch), self.selectors.get(&switch)?);
        let switch = Switch {
            selector: Expr::Read(selector.clone()),
            labels: choice.labels.clone(),
            branch_count: choice.branches,
            branches: branches.into_iter().collect(),
        };
        Some(Statement { kind: Kind::Switch(Box::new(switch)), places: Places::from([*place]) })
    }
}
