//! State machines.
//!
//! A cycle starts at the *selected* state, whose strong transitions are tried. The state that this leads to is
//! *active*: its body runs. If no strong transition fired, its weak ones are tried, and select the next state.

use syncline_check::typed::Entry;

use super::cycle::{Cycle, Frame};
use crate::plan::{Automaton, ChoiceId, Exits, Target, Transition};
use crate::value::Word;

impl Cycle<'_> {
    pub(super) fn selected_state(&self, automaton: &Automaton, frame: &Frame) -> usize {
        self.store[frame.memory + automaton.memory] as usize ^ automaton.initial
    }

    pub(super) fn strong_target(&mut self, automaton: &Automaton, frame: &Frame) -> Option<(usize, Entry)> {
        let selected = &automaton.states[self.selected_state(automaton, frame)];
        self.follow(selected.strong.choice, frame, |_, _| {})
    }

    /// Finds the active state. A strong restart resets its body before anything of it is computed.
    #[inline(never)]
    pub(super) fn activate_state(&mut self, automaton: &Automaton, frame: &Frame) -> usize {
        let Some((target, entry)) = self.strong_target(automaton, frame) else {
            return self.selected_state(automaton, frame);
        };
        if entry == Entry::Restart {
            self.restart_now(&automaton.states[target].body_memory, frame);
        }
        target
    }

    pub(super) fn step_automaton(&mut self, automaton: &Automaton, frame: &Frame) {
        let selected = &automaton.states[self.selected_state(automaton, frame)];
        let position = self.flow(automaton.active, frame) as usize;
        let active = &automaton.states[position];

        let strong = self.leave(selected.strong, frame);
        self.reach(active.observable, frame);
        self.run(&frame.routine[active.body], frame);
        let weak = if strong.is_none() { self.leave(active.weak, frame) } else { None };

        let (next, entry) = strong.or(weak).unwrap_or((position, Entry::Resume));
        if entry == Entry::Restart {
            self.restart_next(&automaton.states[next].strong_memory, frame);
            if weak.is_some() {
                self.restart_next(&automaton.states[next].body_memory, frame);
            }
        }
        self.store[frame.memory + self.to_next + automaton.memory] = (next ^ automaton.initial) as Word;
    }

    /// Steps all the guards, then the actions along the transition that fires, and gives its target.
    fn leave(&mut self, exits: Exits, frame: &Frame) -> Option<(usize, Entry)> {
        self.run(&frame.routine[exits.guards], frame);
        self.follow(exits.choice, frame, |this, transition| {
            this.reach(transition.observable, frame);
            this.run(&frame.routine[transition.actions], frame);
        })
    }

    /// Takes the first enabled transition, then the first enabled branch of each fork.
    fn follow(
        &mut self,
        mut choice: ChoiceId,
        frame: &Frame,
        mut visit: impl FnMut(&mut Self, &Transition),
    ) -> Option<(usize, Entry)> {
        loop {
            let taken = frame.routine[choice].iter().find(|transition| self.holds(transition.enabled, frame))?;
            visit(self, taken);
            match taken.target {
                Target::State { index, entry } => return Some((index, entry)),
                Target::Fork(branches) => choice = branches,
            }
        }
    }

    /// It reads no later guard, since one of those may depend on the actions of this transition.
    #[inline(never)]
    pub(super) fn is_chosen(&mut self, choice: ChoiceId, position: usize, frame: &Frame) -> bool {
        let tried = &frame.routine[choice][..=position];
        tried.iter().position(|transition| self.holds(transition.enabled, frame)) == Some(position)
    }
}
