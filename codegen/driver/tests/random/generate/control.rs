//! Automata, if blocks and when blocks.

use super::types::Type;
use super::{Clock, Context, Flow, Generator};
use crate::marks::{optional, part_of};

/// A transition or a branch of a fork, before its actions are written.
struct Arrow {
    guard: Option<String>,
    /// Empty where it leads to a state.
    fork: Vec<Arrow>,
}

/// What the transitions of an automaton have in common.
struct Machine {
    state_tags: Vec<u32>,
    /// Flows that transitions must still define at least once.
    undefined: Vec<usize>,
}

impl Generator {
    /// A block that defines `targets`, which share a clock.
    pub(super) fn control(&mut self, targets: &[usize]) -> String {
        let clock = self.env.flows[targets[0]].clock.unwrap();
        self.nesting += 1;
        self.fuel -= 3;
        let block = match self.below(10) {
            0..=5 if self.env.memory && clock == Clock::Base => self.automaton(targets),
            0..=2 | 6..=7 => format!("activate {}", self.decision(targets, clock, true)),
            _ if self.chance(60) => self.match_block(targets, clock),
            _ => self.when_block(targets, clock),
        };
        self.nesting -= 1;
        let returned = if self.chance(70) { "..".to_owned() } else { self.names(targets) };
        format!("{block}returns {returned};\n")
    }

    /// Runs `write` in a scope that is active on `clock`, which sees only the flows that are present then.
    fn inside<T>(&mut self, clock: Clock, write: impl FnOnce(&mut Self) -> T) -> T {
        let (outer, signals) = (self.env.clone(), self.signals.len());
        let present: Vec<Clock> = std::iter::successors(Some(clock), |&clock| self.parent(clock)).collect();
        for flow in &mut self.env.flows {
            flow.clock = flow.clock.filter(|clock| present.contains(clock)).map(|_| Clock::Base);
            flow.is_clock = false;
        }
        let written = write(self);
        let inner = std::mem::replace(&mut self.env, outer);
        self.env.flows.iter_mut().zip(inner.flows).for_each(|(outer, inner)| outer.read = inner.read);
        self.signals.truncate(signals);
        written
    }

    pub(super) fn signals_read(&self) -> Vec<bool> {
        self.signals.iter().map(|signal| signal.read).collect()
    }

    /// As [`Self::inside`], where a signal that was not `read_before` the block may be emitted, though another state or
    /// branch of the block reads it.
    pub(super) fn alternative<T>(
        &mut self,
        clock: Clock,
        read_before: &[bool],
        write: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let read_so_far = self.signals_read();
        self.signals.iter_mut().zip(read_before).for_each(|(signal, &read)| signal.read = read);
        let written = self.inside(clock, write);
        self.signals.iter_mut().zip(read_so_far).for_each(|(signal, read)| signal.read |= read);
        written
    }

    fn may_be_left_out(&self, flow: usize) -> bool {
        self.env.flows[flow].has_default || self.env.flows[flow].has_last
    }

    /// A scope that defines `targets` in an order of its own; unless it is `complete`, it may leave some out.
    pub(super) fn branch(&mut self, targets: &[usize], complete: bool) -> String {
        let (left_out, mut defined): (Vec<usize>, Vec<usize>) =
            targets.iter().partition(|&&target| !complete && self.may_be_left_out(target) && self.chance(50));
        self.make_ready(&left_out);
        self.rng.shuffle(&mut defined);
        self.scope(&defined)
    }

    /// A condition, and the clock of the branch for each of its cases.
    fn selector(&mut self, ty: &Type, clock: Clock) -> (String, Vec<Clock>) {
        let usable = |flow: &Flow| flow.is_clock && flow.ready && flow.ty == *ty && flow.clock == Some(clock);
        if self.chance(60)
            && let Some(carrier) = self.find(usable)
        {
            return (carrier.name, (0..ty.cases().len()).map(|case| Clock::On(carrier.index, case)).collect());
        }
        let context = Context::on(clock);
        let text = if *ty == Type::Bool { self.condition(context) } else { self.varying(ty, context) };
        (text, vec![clock; ty.cases().len()])
    }

    /// An enumerated flow that is seldom constant.
    fn varying(&mut self, ty: &Type, context: Context) -> String {
        let (condition, value) = (self.condition(context), self.expression(ty, context.shallow()));
        format!("(if {condition} then {value} else {})", self.literal(ty))
    }

    fn decision(&mut self, targets: &[usize], clock: Clock, complete: bool) -> String {
        let (condition, clocks) = self.selector(&Type::Bool, clock);
        let complete_side = self.below(2);
        let [then, otherwise] = [0, 1].map(|side| {
            let complete = complete && side == complete_side;
            self.inside(clocks[side], |this| match this.fuel > 0 && this.chance(15) {
                true => this.decision(targets, Clock::Base, complete),
                false => this.branch(targets, complete),
            })
        });
        format!("if {condition} then\n{then}else\n{otherwise}")
    }

    fn when_block(&mut self, targets: &[usize], clock: Clock) -> String {
        let ty = self.enum_type();
        let (selector, clocks) = self.selector(&ty, clock);
        let complete_case = self.below(clocks.len());
        let read_before = self.signals_read();
        let mut cases: Vec<String> = (0..clocks.len())
            .map(|case| {
                let scope =
                    self.alternative(clocks[case], &read_before, |this| this.branch(targets, case == complete_case));
                format!("| {}:\n{scope}", ty.cases()[case])
            })
            .collect();
        self.rng.shuffle(&mut cases);
        format!("activate when {selector} match\n{}", cases.concat())
    }

    fn automaton(&mut self, targets: &[usize]) -> String {
        let count = self.pick(&[1, 2, 2, 2, 3, 3, 4]);
        let (on_transitions, in_states): (Vec<usize>, Vec<usize>) =
            targets.iter().partition(|&&target| self.may_be_left_out(target) && self.chance(25));
        let mut machine =
            Machine { state_tags: (0..count).map(|_| self.tag()).collect(), undefined: on_transitions.clone() };
        // If strong transitions alone define them, the states may read them.
        let strong_only = !on_transitions.is_empty() && self.chance(40);
        let (strong_share, weak_share) = self.pick(&[(70, 0), (0, 75), (45, 55), (45, 55)]);

        let unless: Vec<String> = (0..count)
            .map(|state| {
                let at_least = usize::from(strong_only && state == 0);
                self.inside(Clock::Base, |this| this.transitions(&mut machine, &on_transitions, strong_share, at_least))
            })
            .collect();
        let weak_targets = if strong_only { &[][..] } else { &on_transitions };
        if strong_only {
            self.make_ready(&on_transitions);
        }

        let (initial, complete) = (self.below(count), self.below(count));
        let mut text =
            format!("automaton{}\n", if self.chance(50) { format!(" A{}", self.tag()) } else { String::new() });
        let read_before = self.signals_read();
        for (state, unless_here) in unless.iter().enumerate() {
            let (scope, until) = self.alternative(Clock::Base, &read_before, |this| {
                // A state that cannot be the first has a past, whatever the declarations say.
                if state != initial && unless[initial].is_empty() {
                    this.env.flows.iter_mut().for_each(|flow| flow.has_last |= !flow.undefined);
                }
                let scope = this.branch(&in_states, state == complete);
                let at_least = usize::from(!machine.undefined.is_empty());
                let mut until = this.transitions(&mut machine, weak_targets, weak_share, at_least);
                if this.chance(if scope.contains("automaton") { 65 } else { 5 }) {
                    let arrow = this.arrow(None, 0);
                    until += &optional(&format!("synchro {};\n", this.arrow_text(&arrow, &mut machine, weak_targets)));
                }
                (scope, until)
            });
            let section = |word: &str, text: &str| match text {
                "" => String::new(),
                _ => optional(&format!("{word}\n{text}")),
            };
            let kind = ["", "initial "][usize::from(state == initial)].to_owned()
                + ["", "final "][usize::from(self.chance(45))];
            let whole =
                format!("{kind}state S{state}\n{}{scope}{}", section("unless", unless_here), section("until", &until));
            text += &part_of(machine.state_tags[state], &whole);
        }
        text
    }

    fn transitions(&mut self, machine: &mut Machine, targets: &[usize], share: usize, at_least: usize) -> String {
        let count = usize::from(self.chance(share + share / 4)) + usize::from(self.chance(share / 2));
        (0..count.max(at_least))
            .map(|_| {
                let guard = self.condition(Context::on(Clock::Base));
                let arrow = self.arrow(Some(guard), 0);
                optional(&format!("if {};\n", self.arrow_text(&arrow, machine, targets)))
            })
            .collect()
    }

    /// All the guards of a fork come before its actions, which depend on them.
    fn arrow(&mut self, guard: Option<String>, depth: u32) -> Arrow {
        let mut fork = Vec::new();
        if depth < 2 && self.fuel > -20 && self.chance(20) {
            for _ in 0..1 + self.below(2) {
                let guard = self.condition(Context::on(Clock::Base));
                fork.push(self.arrow(Some(guard), depth + 1));
            }
            if self.chance(50) {
                fork.push(self.arrow(None, depth + 1));
            }
        }
        Arrow { guard, fork }
    }

    /// `targets` are the flows that no action on the way here has defined.
    fn arrow_text(&mut self, arrow: &Arrow, machine: &mut Machine, targets: &[usize]) -> String {
        let (defined, rest): (Vec<usize>, Vec<usize>) =
            targets.iter().partition(|target| machine.undefined.contains(target) || self.chance(40));
        machine.undefined.retain(|flow| !defined.contains(flow));
        let actions = if !defined.is_empty() || self.fuel > 0 && self.chance(5) {
            optional(&format!("do {}", self.inside(Clock::Base, |this| this.scope(&defined))))
        } else if self.chance(50)
            && let Some(emission) = self.inside(Clock::Base, Self::emission)
        {
            optional(&format!("do {{{emission}}} "))
        } else {
            String::new()
        };
        let mut text = format!("{} {actions}", arrow.guard.as_deref().unwrap_or(""));
        if arrow.fork.is_empty() {
            return text + &format!("{} S{}", self.pick(&["restart", "resume"]), self.below(machine.state_tags.len()));
        }
        for (index, branch) in arrow.fork.iter().enumerate() {
            let branch_text = self.arrow_text(branch, machine, &rest);
            text += &match (index, &branch.guard) {
                (0, _) => format!("if {branch_text}"),
                (_, Some(_)) => optional(&format!(" elsif {branch_text}")),
                (_, None) => optional(&format!(" else {branch_text}")),
            };
        }
        text + " end"
    }
}
