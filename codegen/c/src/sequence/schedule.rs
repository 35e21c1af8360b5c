//! Orders tasks so that each switch is entered as few times as can be.
//!
//! A switch is entered once all that its tasks need from outside it is done. Only when nothing else can run is one
//! entered for part of its tasks, and only when that fails too is a wish given up.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use syncline_model::Place;

use super::dependencies::{Task, TaskId, Tasks};
use crate::arena::BodyMap;
use crate::dataflow::{ClockId, Clocks, SwitchId};
use crate::graph::Graph;
use crate::imperative::{Block, Expr, Kind, Path, Places, Statement, Switch};

pub type Selectors = BodyMap<SwitchId, (Path, Place)>;

/// The statements of more tasks than this do not stay in the cache.
const LARGE_BODY: usize = 50_000;

pub fn schedule(tasks: Tasks, wishes: &[(TaskId, TaskId)], clocks: &Clocks, selectors: &Selectors) -> Block {
    let Tasks { is_outermost, tasks, mut edges, .. } = tasks;
    edges.iter_mut().for_each(|edge| edge.1 = Edge::new(edge.1, false).0);
    edges.extend(wishes.iter().map(|&(first, second)| (first, Edge::new(second, true).0)));
    let mut graph = Graph::new(tasks.len(), &edges);
    drop(edges);
    graph.sort_successors();
    let waits = tasks.iter().map(|task| Wait::new(task.clock, task.statements.is_empty())).collect();
    let mut scheduler = Scheduler {
        clocks,
        selectors,
        waits,
        tasks,
        graph: &graph,
        queues: BodyMap::new(is_outermost),
        groups: BodyMap::new(is_outermost),
        wishful: BTreeSet::new(),
        finished: Vec::new(),
    };
    (0..scheduler.tasks.len() as TaskId).for_each(|task| scheduler.count_edges_from(task));
    (0..scheduler.tasks.len() as TaskId).for_each(|task| scheduler.consider(task));
    let mut block = Block::with_capacity(scheduler.waits.iter().filter(|wait| !wait.is_empty).count());
    loop {
        scheduler.settle();
        scheduler.run(ClockId::BASE, &mut block);
        let Some(task) = scheduler.wishful.pop_first() else { break };
        scheduler.release(task);
    }
    assert!(scheduler.waits.iter().all(|wait| wait.is_released), "the tasks of an ordered node have no cycle");
    block
}

/// The task that an edge leads to, and whether it is only a wish, in a number by which a need sorts before a wish.
#[derive(Clone, Copy)]
struct Edge(u32);

impl Edge {
    fn new(target: TaskId, is_wish: bool) -> Self {
        Self(2 * target + u32::from(is_wish))
    }

    fn target(self) -> TaskId {
        self.0 / 2
    }

    fn is_wish(self) -> bool {
        self.0 % 2 == 1
    }
}

/// All that following an edge needs to know of a task.
#[derive(Clone, Copy)]
struct Wait {
    clock: ClockId,
    needs: u32,
    wishes: u32,
    is_empty: bool,
    is_released: bool,
}

impl Wait {
    fn new(clock: ClockId, is_empty: bool) -> Self {
        Self { clock, needs: 0, wishes: 0, is_empty, is_released: false }
    }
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
    /// From each task to its [`Edge`]s, sorted.
    graph: &'a Graph,
    queues: BodyMap<ClockId, Queue>,
    groups: BodyMap<SwitchId, Group>,
    /// The tasks that only a wish holds back.
    wishful: BTreeSet<TaskId>,
    /// The tasks that have run, but whose successors do not know it yet.
    finished: Vec<TaskId>,
}

impl<'a> Scheduler<'a> {
    /// The tasks that wait for one, each once, with true if that is only a wish.
    fn followers(&self, task: TaskId) -> impl Iterator<Item = (TaskId, bool)> + use<'a> {
        let alike = self.graph.successors(task).chunk_by(|&a, &b| Edge(a).target() == Edge(b).target());
        alike.map(|edges| (Edge(edges[0]).target(), Edge(edges[0]).is_wish()))
    }

    /// The switches that an edge enters.
    fn entered(&self, from: TaskId, to: TaskId) -> impl Iterator<Item = SwitchId> + use<'a> {
        let (clocks, [from, to]) = (self.clocks, [from, to].map(|task| self.waits[task as usize].clock));
        let shared = clocks.depth(clocks.common(from, to));
        let own = |clock| clocks.chain(clock).take((clocks.depth(clock) - shared) as usize).map(|test| test.0);
        let left = if clocks.depth(to) > shared { own(from).last() } else { None };
        own(to).filter(move |&switch| Some(switch) != left)
    }

    fn count_edges_from(&mut self, from: TaskId) {
        for (to, is_wish) in self.followers(from) {
            let wait = &mut self.waits[to as usize];
            *(if is_wish { &mut wait.wishes } else { &mut wait.needs }) += 1;
            for switch in self.entered(from, to) {
                let new = || Group { first: to, pending: 0, open: BTreeSet::new(), is_queued: false };
                let group = self.groups.get_or_insert_with(switch, new);
                (group.first, group.pending) = (group.first.min(to), group.pending + 1);
            }
        }
    }

    fn queue(&mut self, clock: ClockId) -> &mut Queue {
        self.queues.get_or_insert_with(clock, Queue::default)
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
        let Wait { clock, is_empty, .. } = self.waits[task as usize];
        if is_empty {
            return self.finished.push(task);
        }
        self.queue(clock).whole.push(Reverse((task, None)));
        for (switch, branch) in self.clocks.chain(clock) {
            let Some(group) = self.groups.get_mut(switch) else { unreachable!("an edge leads in from its gate") };
            group.open.insert(branch);
            if std::mem::replace(&mut group.is_queued, true) {
                break;
            }
            let first = group.first;
            self.queue(self.clocks.clock_of(switch)).partial.push(Reverse((first, switch)));
        }
    }

    fn settle(&mut self) {
        while let Some(task) = self.finished.pop() {
            for (next, is_wish) in self.followers(task) {
                for switch in self.entered(task, next) {
                    let Some(group) = self.groups.get_mut(switch) else { continue };
                    group.pending -= 1;
                    if group.pending == 0 {
                        let first = group.first;
                        self.queue(self.clocks.clock_of(switch)).whole.push(Reverse((first, Some(switch))));
                    }
                }
                let wait = &mut self.waits[next as usize];
                *(if is_wish { &mut wait.wishes } else { &mut wait.needs }) -= 1;
                self.consider(next);
            }
        }
    }

    fn run(&mut self, clock: ClockId, block: &mut Block) {
        while let Some(queue) = self.queues.get_mut(clock) {
            match queue.whole.pop() {
                Some(Reverse((task, None))) => {
                    self.emit(task, block);
                    self.finished.push(task);
                    self.settle();
                }
                Some(Reverse((_, Some(switch)))) => block.extend(self.enter(switch)),
                None => {
                    let Some(Reverse((_, switch))) = queue.partial.pop() else { return };
                    self.groups.get_mut(switch).into_iter().for_each(|group| group.is_queued = false);
                    block.extend(self.enter(switch));
                }
            }
        }
    }

    fn emit(&mut self, task: TaskId, block: &mut Block) {
        let is_large = self.tasks.len() > LARGE_BODY;
        let statements = &mut self.tasks[task as usize].statements;
        match &statements[..] {
            // A copy lies on the heap beside the statement before it, where the later passes find it without a wait.
            [Statement { kind: Kind::Assign(target, value), places }] if is_large => {
                block.push(Statement { kind: Kind::Assign(target.clone(), value.clone()), places: places.clone() })
            }
            _ => block.extend(statements.drain(..)),
        }
    }

    fn enter(&mut self, switch: SwitchId) -> Option<Statement> {
        let mut branches: Vec<(u32, Block)> = Vec::new();
        while let Some(branch) = self.groups.get_mut(switch)?.open.pop_first() {
            let at = branches.binary_search_by_key(&branch, |known| known.0).unwrap_or_else(|at| {
                branches.insert(at, (branch, Block::with_capacity(1)));
                at
            });
            self.run(self.clocks.known_branch(switch, branch)?, &mut branches[at].1);
        }
        branches.retain(|branch| !branch.1.is_empty());
        branches.first()?;
        let (choice, (selector, place)) = (self.clocks.choice(switch), self.selectors.get(switch)?);
        let switch = Switch {
            selector: Expr::Read(selector.clone()),
            labels: choice.labels.clone(),
            branch_count: choice.branches,
            branches,
        };
        Some(Statement { kind: Kind::Switch(Box::new(switch)), places: Places::from([*place]) })
    }
}
