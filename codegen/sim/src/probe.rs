//! Names for the instances of a plan and for what they hold.
//!
//! A path goes through calls to a flow: `Filter#2/Stage[3]/Mode:Running:level.x`. A call is named by its operator,
//! with a number if there are several and an index for each iterator. The names of automata and states before a
//! flow are needed only to tell it from another.

use syncline_check::typed::{Operator, OperatorId, Type};
use syncline_model::{Name, Place};

use crate::plan::{Call, CallId, Gate, ObservableId, ObservableKind, Plan, Routine};
use crate::{quoted, suggestion, value};

/// How many of the states and branches around a flow its name shows.
const MAX_QUALIFIERS: usize = 32;

/// One instance of an operator, by the calls that lead to it. The default is the root. It belongs to one plan.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Instance(pub(crate) Vec<Hop>);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Hop {
    pub call: CallId,
    /// For each iterator around the call, outermost first. A missing one is 0.
    pub iterations: Vec<usize>,
}

/// A variable, wire, automaton, state, transition or branch of one instance, or a part of one. It belongs to one plan.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Probe {
    pub instance: Instance,
    pub kind: ObservableKind,
    pub place: Place,
    pub ty: Type,
    pub(crate) observable: ObservableId,
    pub(crate) offset: usize,
    selectors: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CallSite {
    pub label: Name,
    /// The path of the callee.
    pub operator: Name,
    pub place: Place,
    /// Of the iterators around it, outermost first.
    pub sizes: Vec<usize>,
    id: CallId,
}

impl Instance {
    pub fn is_root(&self) -> bool {
        self.0.is_empty()
    }

    /// The instance that one of its calls makes, in the first iteration.
    pub fn child(&self, call: &CallSite) -> Self {
        let mut child = self.clone();
        child.0.push(Hop { call: call.id, iterations: vec![0; call.sizes.len()] });
        child
    }

    /// How many calls lead to it.
    pub fn depth(&self) -> usize {
        self.0.len()
    }

    /// The instance that the first `depth` calls lead to.
    pub fn ancestor(&self, depth: usize) -> Self {
        Self(self.0.iter().take(depth).cloned().collect())
    }

    /// The indexes of the iterators around one of the calls that lead to it.
    pub fn iterations_mut(&mut self, depth: usize) -> &mut [usize] {
        self.0.get_mut(depth).map_or(&mut [], |hop| &mut hop.iterations)
    }
}

impl Probe {
    /// The part that `selectors`, such as `[2].x`, lead to.
    pub fn select(&self, selectors: &str) -> Result<Self, String> {
        let (offset, ty) = value::select(self.ty, selectors)?;
        Ok(Self { ty, offset: self.offset + offset, selectors: self.selectors.clone() + selectors, ..self.clone() })
    }

    /// What a watch follows of it: the tag of a variant, and all of a scalar.
    pub fn watched(self) -> Self {
        Self { ty: if self.ty.is_variant() { self.ty.part(0).unwrap_or(self.ty) } else { self.ty }, ..self }
    }
}

impl Routine {
    /// Its own name, then those of what holds it.
    fn names(&self, id: ObservableId) -> impl Iterator<Item = Name> {
        std::iter::successors(Some(&self[id]), |it| it.parent.map(|parent| &self[parent])).map(|it| it.name)
    }

    pub(crate) fn qualified_name(&self, id: ObservableId) -> String {
        let mut names: Vec<_> = self.names(id).take(MAX_QUALIFIERS).map(Name::as_str).collect();
        names.reverse();
        names.join(":").replace(":->", "->")
    }

    fn observable_ids(&self) -> impl Iterator<Item = ObservableId> + use<> {
        (0..self.observables.len() as u32).map(ObservableId)
    }
}

impl Plan {
    fn operator_id(&self, hops: &[Hop]) -> OperatorId {
        hops.iter().fold(self.root, |caller, hop| self.routine(caller)[hop.call].operator)
    }

    fn routine_of(&self, instance: &Instance) -> &Routine {
        self.routine(self.operator_id(&instance.0))
    }

    pub fn operator_of(&self, instance: &Instance) -> &Operator {
        &self.program[self.operator_id(&instance.0)]
    }

    pub fn calls(&self, instance: &Instance) -> Vec<CallSite> {
        let routine = self.routine_of(instance);
        routine.calls.iter().map(|call| self.call_site(routine, call)).collect()
    }

    /// The first instance of the operator that is declared at `place`.
    pub fn first_instance(&self, place: Place) -> Option<Instance> {
        let is_it = |id: OperatorId| self.program[id].place == place;
        let mut leads_there = Vec::new();
        for (index, routine) in self.routines.iter().enumerate() {
            let through_a_call = routine.calls.iter().any(|call| leads_there[call.operator.index()]);
            leads_there.push(through_a_call || is_it(OperatorId::new(index)));
        }
        let (mut instance, mut operator) = (Instance::default(), self.root);
        while !is_it(operator) {
            let routine = self.routine(operator);
            let call = routine.calls.iter().find(|call| leads_there[call.operator.index()])?;
            let iterations = vec![0; self.call_site(routine, call).sizes.len()];
            instance.0.push(Hop { call: call.id, iterations });
            operator = call.operator;
        }
        Some(instance)
    }

    /// The instance that calls this one, and where.
    pub fn caller_of(&self, instance: &Instance) -> Option<(Instance, CallSite)> {
        let (last, before) = instance.0.split_last()?;
        let routine = self.routine(self.operator_id(before));
        Some((Instance(before.to_vec()), self.call_site(routine, &routine[last.call])))
    }

    fn call_site(&self, routine: &Routine, call: &Call) -> CallSite {
        let sizes = call.gates.iter().filter_map(|gate| match *gate {
            Gate::Iteration(iteration) => Some(routine[iteration].size),
            Gate::When(_) => None,
        });
        let operator = self.program[call.operator].path;
        CallSite { label: call.label, operator, place: call.place, sizes: sizes.collect(), id: call.id }
    }

    /// All that an instance holds.
    pub fn probes(&self, instance: &Instance) -> Vec<Probe> {
        let routine = self.routine_of(instance);
        routine.observable_ids().map(|id| whole(routine, instance, id)).collect()
    }

    /// Empty for the root.
    pub fn instance_path(&self, instance: &Instance) -> String {
        let (mut routine, mut segments) = (self.routine(self.root), Vec::new());
        for hop in &instance.0 {
            let call = &routine[hop.call];
            segments.push(hop.iterations.iter().fold(call.label.to_string(), |text, it| format!("{text}[{it}]")));
            routine = self.routine(call.operator);
        }
        segments.join("/")
    }

    /// The name of a probe in its instance.
    pub fn probe_name(&self, probe: &Probe) -> String {
        self.routine_of(&probe.instance).qualified_name(probe.observable) + &probe.selectors
    }

    pub fn probe_path(&self, probe: &Probe) -> String {
        let separator = if probe.instance.is_root() { "" } else { "/" };
        format!("{}{separator}{}", self.instance_path(&probe.instance), self.probe_name(probe))
    }

    /// Finds what a path names. It may start with the name of the root.
    pub fn probe(&self, path: &str) -> Result<Probe, String> {
        let mut segments = self.interface().below_root(path).unwrap_or(path).split('/');
        let last = segments.next_back().unwrap_or_default();
        let (mut instance, mut operator) = (Instance::default(), self.root);
        for segment in segments {
            let hop = self.hop(operator, segment)?;
            operator = self.routine(operator)[hop.call].operator;
            instance.0.push(hop);
        }
        self.probe_in(&instance, last)
    }

    fn hop(&self, caller: OperatorId, segment: &str) -> Result<Hop, String> {
        let (routine, caller) = (self.routine(caller), self.program[caller].path);
        let (label, indexes) = segment.split_at(segment.find('[').unwrap_or(segment.len()));
        let label = label.rsplit("::").next().unwrap_or(label).replace("_#", "#").replace(' ', "#");
        let name = label.split('#').next().unwrap_or_default();
        let calls: Vec<_> = routine.calls.iter().filter(|call| self.program[call.operator].name() == name).collect();
        let exact = calls.iter().find(|call| call.label == label.as_str());
        let call = match (exact, calls.as_slice()) {
            (Some(call), _) => call,
            (None, [only]) if label == name || label == format!("{name}#1") => only,
            (None, []) => {
                let hint = suggestion(&label, routine.calls.iter().map(|call| call.label.as_str()));
                return Err(format!("`{caller}` has no call of {}{hint}", quoted(name)));
            }
            (None, _) => {
                let labels: Vec<_> = calls.iter().take(8).map(|call| call.label.as_str()).collect();
                return Err(format!("the calls of `{name}` in `{caller}` are named {}", labels.join(", ")));
            }
        };
        let sizes = self.call_site(routine, call).sizes;
        let written = indexes.split_terminator(']').map(|index| index.strip_prefix('[')?.trim().parse().ok());
        match written.collect::<Option<Vec<usize>>>() {
            Some(iterations) if fit(&iterations, &sizes) => Ok(Hop { call: call.id, iterations }),
            _ if sizes.is_empty() => Err(format!("`{label}` is not iterated, so it takes no index")),
            _ => {
                let ranges: String = sizes.iter().map(|size| format!("[0 to {}]", size - 1)).collect();
                Err(format!("`{label}` is iterated, so it is written `{label}{ranges}`"))
            }
        }
    }

    /// Finds what a name, with any selectors, stands for in one instance.
    pub(crate) fn probe_in(&self, instance: &Instance, text: &str) -> Result<Probe, String> {
        let (routine, (name, selectors)) = (self.routine_of(instance), value::split_selectors(text));
        let fits = |id: &ObservableId| {
            name.ends_with(&*routine[*id].name)
                && routine.qualified_name(*id).strip_suffix(name).is_some_and(|it| it.is_empty() || it.ends_with(':'))
        };
        let mut found: Vec<_> = routine.observable_ids().filter(fits).collect();
        // The variables come first, so a port wins over an automaton of its name and over an inner variable.
        if found.first().is_some_and(|&id| routine[id].parent.is_none()) {
            found.truncate(1);
        }
        match found.as_slice() {
            &[id] => whole(routine, instance, id).select(selectors),
            [] => {
                let hint = suggestion(name, routine.observables.iter().map(|it| it.name.as_str()));
                Err(format!("`{}` has no flow or state {}{hint}", self.operator_of(instance).path, quoted(name)))
            }
            several => {
                let names: Vec<_> = several.iter().take(8).map(|&id| routine.qualified_name(id)).collect();
                Err(format!("`{name}` could be any of {}", names.join(", ")))
            }
        }
    }

    /// The same instance in this plan, which comes from an edit of the model of `old`.
    pub fn adopt_instance(&self, old: &Plan, instance: &Instance) -> Option<Instance> {
        let (mut before, mut now, mut hops) = (old.routine(old.root), self.routine(self.root), Vec::new());
        for hop in &instance.0 {
            let was = &before[hop.call];
            let call = counterpart(&now.calls, was.place, |call| call.place, |call| call.label == was.label)?;
            let sizes = self.call_site(now, call).sizes;
            let index = |(level, size): (usize, usize)| hop.iterations.get(level).map_or(0, |&it| it.min(size - 1));
            hops.push(Hop { call: call.id, iterations: sizes.into_iter().enumerate().map(index).collect() });
            (before, now) = (old.routine(was.operator), self.routine(call.operator));
        }
        Some(Instance(hops))
    }

    pub(crate) fn adopt_probe(&self, old: &Plan, probe: &Probe) -> Option<Probe> {
        let instance = self.adopt_instance(old, &probe.instance)?;
        let (routine, name) =
            (self.routine_of(&instance), old.routine_of(&probe.instance).qualified_name(probe.observable));
        let ids: Vec<_> = routine.observable_ids().filter(|&id| routine[id].kind == probe.kind).collect();
        let id = counterpart(&ids, probe.place, |&id| routine[id].place, |&id| routine.qualified_name(id) == name)?;
        whole(routine, &instance, *id).select(&probe.selectors).ok()
    }
}

fn fit(iterations: &[usize], sizes: &[usize]) -> bool {
    iterations.len() == sizes.len() && iterations.iter().zip(sizes).all(|(index, size)| index < size)
}

fn whole(routine: &Routine, instance: &Instance, id: ObservableId) -> Probe {
    let (kind, place, ty) = (routine[id].kind, routine[id].place, routine[id].ty);
    Probe { instance: instance.clone(), kind, place, ty, observable: id, offset: 0, selectors: String::new() }
}

/// What is drawn keeps its place through an edit, and what is text keeps its name.
fn counterpart<T>(
    items: &[T],
    place: Place,
    place_of: impl Fn(&T) -> Place,
    same_name: impl Fn(&T) -> bool,
) -> Option<&T> {
    let mut candidates = items.iter().filter(|item| place.element().is_none() || place_of(item) == place);
    candidates.clone().find(|item| same_name(item)).or_else(|| place.element().and_then(|_| candidates.next()))
}
