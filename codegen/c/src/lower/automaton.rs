//! State machines (7.3), after chapter 5 of Pesin's thesis on Vélus.
//!
//! ```text
//! automaton                       selected = read state
//!   state A                       active = select selected | A: (if s then B else A)
//!     unless if s restart B       reset B's body                       on A(selected) on s
//!     x = a;                 =>   x = select active | A: a | B: last x
//!     until if w restart B        next state = select active | A: (if w then B else A)
//!   state B                       reset B's body at the end            on A(active) on w
//! ```
//!
//! A weak restart resets its target in the next cycle. Nothing can touch the target until then, so the reset is done
//! at the end of this one, and needs no memory. So is that of the strong guards, for both kinds of restart.

use syncline_check::typed::{Automaton, Destination, Entry, State, Transition, Type, TypeKind, Value, VariableId};
use syncline_model::Name;

use super::builder::Site;
use super::control::Versions;
use super::transition::{Firing, Outcome};
use super::{Context, Lowering};
use crate::dataflow::{Binary, Choice, ClockId, DomainId, Kind, Late, SwitchId, VarId};

/// Parts the name of an automaton from what makes its type unique, in the path of that type.
pub const STATE_TYPE_MARK: char = '#';

/// Beyond this many extra stores, the transitions into a state share one copy of its reset.
const INLINE_RESET_LIMIT: usize = 12;

struct Machine<'t> {
    automaton: &'t Automaton,
    name: Name,
    ty: Type,
    site: Site,
    /// The parent of the domains of the states' bodies.
    bodies: DomainId,
    states: Vec<StateDomains>,
}

struct StateDomains {
    guards: DomainId,
    body: DomainId,
    is_strong_target: bool,
    /// How many memories the body holds.
    size: usize,
}

/// The transitions of one kind, for the states that have any.
struct Phase {
    switch: SwitchId,
    outcomes: Vec<(u32, Outcome)>,
}

/// What the states need of the strong transitions.
struct Strong {
    fired: VarId,
    versions: Versions,
}

fn targets<'t>(transitions: impl IntoIterator<Item = &'t Transition>) -> Vec<(usize, Entry)> {
    let (mut targets, mut pending) = (Vec::new(), Vec::from_iter(transitions));
    while let Some(transition) = pending.pop() {
        match &transition.destination {
            Destination::State { index, entry } => targets.push((*index, *entry)),
            Destination::Fork(branches) => pending.extend(branches),
        }
    }
    targets
}

fn weak_transitions(state: &State) -> impl Iterator<Item = &Transition> {
    state.until.iter().chain(&state.synchro)
}

impl Lowering<'_> {
    /// Returns whether the active state is final.
    pub(super) fn automaton(&mut self, automaton: &Automaton, context: Context) -> VarId {
        let place = self.build.place;
        let mut machine = self.machine(automaton, context.site);
        let (site, name) = (machine.site, machine.name);
        let initial = Value::Enum(automaton.initial as u32);
        let (memory, selected) = self.build.memory(site, machine.ty, initial, Some(&format!("{name}_state")));
        self.build.hint(selected, &format!("{name}_selected"));

        let strong_phase = self.strong_phase(&machine, selected);
        self.build.place = place;
        let active = self.next_state(&machine, &strong_phase, selected);
        self.build.hint(active, &format!("{name}_active"));
        let strong = self.strong_results(&machine, &strong_phase);

        let switch = self.build.node.clocks.switch(site.clock, &self.build.choice(active));
        let (mut weak_phase, mut branches) = (Phase { switch, outcomes: Vec::new() }, Vec::new());
        let weakly_defined = self.weakly_defined(automaton);
        for number in 0..automaton.states.len() {
            let memories = self.build.node.memories.len();
            let clock = self.build.node.clocks.branch(switch, number as u32);
            let (versions, outcome) = self.state(&machine, number, clock, &strong, &weakly_defined);
            machine.states[number].size = self.build.node.memories.len() - memories;
            branches.push((number as u32, versions));
            weak_phase.outcomes.extend(outcome.map(|outcome| (number as u32, outcome)));
        }

        self.build.place = place;
        let mut defined = [automaton.defines.as_slice(), &weakly_defined].concat();
        defined.sort_unstable();
        let mut versions = self.join(switch, &defined, branches);
        versions.extend(strong.versions.iter().filter(|version| weakly_defined.binary_search(&version.0).is_err()));
        self.publish(site.clock, versions);
        let next = self.next_state(&machine, &weak_phase, active);
        self.build.hint(next, &format!("{name}_next"));
        self.build.push(site.clock, Kind::Update(memory, next));
        self.restarts(&machine, &strong_phase, true);
        self.restarts(&machine, &weak_phase, false);
        self.is_final(&machine, active)
    }

    fn machine<'t>(&mut self, automaton: &'t Automaton, site: Site) -> Machine<'t> {
        self.automata += 1;
        let name = automaton.name.unwrap_or_else(|| format!("SM{}", self.automata).into());
        let path = format!("{}::{name}{STATE_TYPE_MARK}{}.{}", self.operator.name(), self.id.index(), self.automata);
        let enumerators = automaton.states.iter().map(|state| state.name).collect();
        let ty = Type::new(TypeKind::Enum { path: path.into(), enumerators });
        let bodies = self.build.domain(site.domain, Some(name));
        let mut states = Vec::new();
        for (number, state) in automaton.states.iter().enumerate() {
            let body = self.build.domain(bodies, Some(state.name));
            self.build.node.domains[body].is_overlaid = true;
            self.build.node.domains[body].is_dormant = number != automaton.initial;
            states.push(StateDomains {
                guards: self.build.domain(site.domain, None),
                body,
                is_strong_target: false,
                size: 0,
            });
        }
        for state in &automaton.states {
            targets(&state.unless).into_iter().for_each(|(target, _)| states[target].is_strong_target = true);
            for (target, entry) in targets(state.unless.iter().chain(weak_transitions(state))) {
                let domain = &mut self.build.node.domains[states[target].body];
                domain.is_overlaid &= entry == Entry::Restart;
                domain.is_dormant &= entry == Entry::Restart;
            }
        }
        Machine { automaton, name, ty, site, bodies, states }
    }

    fn strong_phase(&mut self, machine: &Machine, selected: VarId) -> Phase {
        let switch = self.build.node.clocks.switch(machine.site.clock, &self.build.choice(selected));
        let mut outcomes = Vec::new();
        for ((number, state), domains) in (0..).zip(&machine.automaton.states).zip(&machine.states) {
            if !state.unless.is_empty() {
                let context =
                    Context::at(Site { clock: self.build.node.clocks.branch(switch, number), domain: domains.guards });
                let guarded: Vec<_> =
                    state.unless.iter().map(|transition| self.guard(transition, None, context)).collect();
                outcomes.push((number, self.outcome(&guarded, false, &Vec::new(), context)));
            }
        }
        Phase { switch, outcomes }
    }

    fn strong_results(&mut self, machine: &Machine, phase: &Phase) -> Strong {
        let (yes, no) = (self.build.truth(true), self.build.truth(false));
        let fired = self.over_phase(phase, no, &mut |_, _| Some(yes));
        self.build.hint(fired, &format!("{}_fired", machine.name));
        let firings = phase.outcomes.iter().flat_map(|(_, outcome)| outcome.firings());
        let mut defined: Vec<_> = firings.flat_map(|firing| &firing.versions).map(|version| version.0).collect();
        defined.sort_unstable();
        defined.dedup();
        let versions = defined.into_iter().map(|variable| {
            let fallback = self.fallback(variable);
            (variable, self.over_phase(phase, fallback, &mut |_, firing| firing.version(variable)))
        });
        Strong { fired, versions: versions.collect() }
    }

    /// The variables from outside the automaton that weak transitions define.
    fn weakly_defined(&self, automaton: &Automaton) -> Vec<VariableId> {
        let mut defined = Vec::new();
        let mut pending: Vec<&Transition> = automaton.states.iter().flat_map(weak_transitions).collect();
        while let Some(transition) = pending.pop() {
            defined.extend(transition.actions.iter().flat_map(|&scope| &self.operator[scope].defines));
            if let Destination::Fork(branches) = &transition.destination {
                pending.extend(branches);
            }
        }
        defined.retain(|variable| automaton.transitions_define.binary_search(variable).is_ok());
        defined.sort_unstable();
        defined.dedup();
        defined
    }

    /// The body and the weak transitions of a state.
    fn state(
        &mut self,
        machine: &Machine,
        number: usize,
        clock: ClockId,
        strong: &Strong,
        weakly_defined: &[VariableId],
    ) -> (Versions, Option<Outcome>) {
        let (state, domains) = (&machine.automaton.states[number], &machine.states[number]);
        let context = Context::at(Site { clock, domain: domains.body });
        let (mut versions, mut visible) =
            self.branch_versions(&machine.automaton.defines, &self.operator[state.scope].defines);
        let by_transitions = self.new_versions(weakly_defined);
        visible.extend(&by_transitions);
        versions.extend(by_transitions);
        let outcome = self.with_versions(&visible, |this| {
            let finished = this.statements(state.scope, context);
            this.build.place = state.place;
            let fired = domains.is_strong_target.then_some(strong.fired);
            let outcome = this.weak_outcome(state, finished, fired, context);
            for &variable in weakly_defined.iter().chain(&state.transitions_define) {
                // Where no weak transition fires, a strong one may have.
                let fallback = this.fallback(variable);
                let unfired =
                    strong.versions.iter().find(|version| version.0 == variable).map_or(fallback, |version| version.1);
                let chosen = outcome.as_ref().map_or(unfired, |outcome| {
                    this.choose(outcome, unfired, &mut |_, firing| firing.version(variable))
                });
                this.publish(clock, vec![(variable, chosen)]);
            }
            this.close_scope(state.scope, context);
            outcome
        });
        (versions, outcome)
    }

    /// Weak transitions rest in a cycle in which a strong one has `fired`.
    fn weak_outcome(
        &mut self,
        state: &State,
        finished: Vec<VarId>,
        fired: Option<VarId>,
        context: Context,
    ) -> Option<Outcome> {
        weak_transitions(state).next()?;
        let clock = context.site.clock;
        let unfired = fired.map_or(clock, |fired| self.build.node.clocks.when(clock, fired, false));
        let context = Context::at(context.site.on(unfired));
        let mut guarded: Vec<_> = state.until.iter().map(|transition| self.guard(transition, None, context)).collect();
        if let Some(synchro) = &state.synchro {
            let all_finished = self.build.chain(unfired, Binary::And, finished);
            guarded.push(self.guard(synchro, all_finished, context));
        }
        let outcome = self.outcome(&guarded, false, &Vec::new(), context);
        Some(match fired {
            Some(condition) => {
                let (then, otherwise) = (Box::new(Outcome::Stay), Box::new(outcome));
                Outcome::Test { clock, condition, then, otherwise, place: state.place }
            }
            None => outcome,
        })
    }

    /// [`Self::choose`] over all the states.
    fn over_phase(
        &mut self,
        phase: &Phase,
        otherwise: VarId,
        leaf: &mut impl FnMut(&mut Self, &Firing) -> Option<VarId>,
    ) -> VarId {
        let arms = phase.outcomes.iter().map(|(number, outcome)| (*number, self.choose(outcome, otherwise, leaf)));
        let arms: Vec<_> = arms.filter(|arm| arm.1 != otherwise).collect();
        if arms.is_empty() {
            return otherwise;
        }
        let clocks = &self.build.node.clocks;
        self.build.select(clocks.clock_of(phase.switch), clocks.choice(phase.switch).clone(), arms, Some(otherwise))
    }

    fn next_state(&mut self, machine: &Machine, phase: &Phase, current: VarId) -> VarId {
        self.over_phase(phase, current, &mut |this, firing| {
            Some(this.build.constant(machine.ty, Value::Enum(firing.target as u32)))
        })
    }

    fn restarts(&mut self, machine: &Machine, phase: &Phase, is_strong: bool) {
        let restarts: Vec<(usize, &Firing)> = (phase.outcomes.iter())
            .flat_map(|(source, outcome)| outcome.firings().into_iter().map(|firing| (*source as usize, firing)))
            .filter(|(_, firing)| firing.entry == Entry::Restart)
            .collect();
        let mut counts = vec![0_usize; machine.states.len()];
        restarts.iter().for_each(|(_, firing)| counts[firing.target] += 1);
        let is_shared =
            |target: usize| counts[target].saturating_sub(1) * machine.states[target].size > INLINE_RESET_LIMIT;
        let late = |after| Some(Late { after, owner: machine.site.domain });
        let place = self.build.place;
        for &(source, firing) in &restarts {
            self.build.place = firing.place;
            let target = &machine.states[firing.target];
            if !machine.automaton.states[firing.target].unless.is_empty() {
                self.build.push(firing.clock, Kind::Reset { domain: target.guards, late: late(target.guards) });
            }
            if !is_shared(firing.target) {
                let late = late(machine.states[source].body).filter(|_| !is_strong);
                self.build.push(firing.clock, Kind::Reset { domain: target.body, late });
            }
        }
        self.build.place = place;

        let shared: Vec<usize> = (0..counts.len()).filter(|&target| is_shared(target)).collect();
        let none = self.build.integer(Type::INT32, 0);
        let restarted = self.over_phase(phase, none, &mut |this, firing| {
            let position = shared.binary_search(&firing.target).ok().filter(|_| firing.entry == Entry::Restart)?;
            Some(this.build.integer(Type::INT32, position as u32 + 1))
        });
        self.build.hint(restarted, &format!("{}_restart", machine.name));
        let labels = Some((1..=shared.len() as i128).collect());
        let choice = Choice { selector: restarted, branches: shared.len() as u32 + 1, labels };
        for (branch, &target) in (0..).zip(&shared) {
            let clock = self.build.node.clocks.on(machine.site.clock, &choice, branch);
            let late = late(machine.bodies).filter(|_| !is_strong);
            self.build.push(clock, Kind::Reset { domain: machine.states[target].body, late });
        }
    }

    fn is_final(&mut self, machine: &Machine, active: VarId) -> VarId {
        let clock = machine.site.clock;
        let mut tests = Vec::new();
        for (number, _) in (0..).zip(&machine.automaton.states).filter(|(_, state)| state.is_final) {
            let state = self.build.constant(machine.ty, Value::Enum(number));
            tests.push(self.build.binary(clock, Binary::Equal, active, state));
        }
        self.build.chain(clock, Binary::Or, tests).unwrap_or_else(|| self.build.truth(false))
    }
}
