//! Snapshots along a run, thinned out as it grows so that they fit in a fixed budget.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Recording;
use crate::value::Word;
use crate::{Machine, Plan, Snapshot};

const MAX_CHECKPOINTS: usize = 4096;

/// What all the snapshots of a session may take.
const CHECKPOINT_BYTES: usize = 64 << 20;

/// A machine that runs along a recording.
#[derive(Debug)]
pub(super) struct Player {
    pub machine: Machine,
    /// Of the machine's last cycle.
    pub inputs: Vec<Word>,
}

impl Player {
    pub fn new(plan: &Arc<Plan>) -> Self {
        Self { machine: Machine::new(Arc::clone(plan)), inputs: vec![0; plan.input_words()] }
    }

    pub fn step(&mut self, recording: &Recording) {
        recording.apply(self.machine.cycles() + 1, &mut self.inputs);
        self.machine.step(&self.inputs);
    }
}

#[derive(Debug)]
pub(super) struct Checkpoints {
    by_cycle: BTreeMap<u64, (Snapshot, Vec<Word>)>,
    interval: u64,
}

impl Default for Checkpoints {
    fn default() -> Self {
        Self { by_cycle: BTreeMap::new(), interval: 16 }
    }
}

impl Checkpoints {
    pub fn offer(&mut self, player: &Player) {
        let cycle = player.machine.cycles();
        if !cycle.is_multiple_of(self.interval) || self.by_cycle.contains_key(&cycle) {
            return;
        }
        self.by_cycle.insert(cycle, (player.machine.snapshot(), player.inputs.clone()));
        while self.bytes() > CHECKPOINT_BYTES || self.by_cycle.len() > MAX_CHECKPOINTS {
            self.interval *= 2;
            self.by_cycle.retain(|cycle, _| cycle.is_multiple_of(self.interval));
        }
    }

    pub fn bytes(&self) -> usize {
        let each = self.by_cycle.values().next().map_or(0, |(memory, inputs)| memory.bytes() + size_of_val(&**inputs));
        each * self.by_cycle.len()
    }

    pub fn forget_after(&mut self, cycle: u64) {
        self.by_cycle.split_off(&(cycle + 1));
    }

    /// Puts the player as near as can be to a cycle, and before it, since only running a cycle gives its values.
    pub fn bring_before(&self, player: &mut Player, cycle: u64) {
        let nearest = self.by_cycle.range(..cycle).next_back();
        if (nearest.map_or(0, |found| *found.0)..cycle).contains(&player.machine.cycles()) {
            return;
        }
        match nearest {
            Some((_, (snapshot, inputs))) => {
                player.machine.restore(snapshot);
                player.inputs.clone_from(inputs);
            }
            None => {
                player.machine.reset();
                player.inputs.fill(0);
            }
        }
    }
}
