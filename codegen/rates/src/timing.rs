//! What a model's rates come to: its tasks, their load, and how its modes change.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use rustc_hash::FxHashMap;
use syncline_check::typed::{CalleeKind, ExprKind, OperatorId, Test};
use syncline_model::diagnostic::Diagnostic;
use syncline_model::{Name, Place};

use crate::flat::{Automaton, DefinitionKind, Flat, FlowId, Role};
use crate::globals::Globals;
use crate::infer::{Level, Solution};
use crate::{FlowRate, Rate};

/// The rates of a whole model. They are empty if it has none.
#[derive(Clone, Debug, Default)]
pub struct Rates {
    operators: BTreeMap<Name, Timing>,
    flows: FxHashMap<Place, FlowRate>,
}

/// Of one operator as a root, with the operators that it calls.
#[derive(Clone, Debug, PartialEq)]
pub struct Timing {
    /// How long one cycle lasts.
    pub base_tick: u64,
    pub hyperperiod: u64,
    /// Those of its flows, each once and in order.
    pub rates: Vec<Rate>,
    /// The inputs, the calls, then the outputs.
    pub tasks: Vec<Task>,
    /// Its named variables, in the order of their declarations.
    pub variables: Vec<(Name, FlowRate)>,
    pub modes: Vec<ModeChange>,
    /// The sum of `wcet / period` over the tasks of the heaviest combination of modes. `None` where no task has a `wcet`.
    pub utilisation: Option<f64>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Task {
    pub kind: TaskKind,
    /// That of the port, or the path of the operator.
    pub name: Name,
    pub clock: FlowRate,
    pub deadline: Option<u64>,
    pub wcet: Option<u64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TaskKind {
    Input,
    Call,
    Output,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ModeChange {
    /// Of the automaton.
    pub place: Place,
    pub name: String,
    /// The names of its states, in the order of the enumerators that stand for them.
    pub states: Vec<Name>,
    /// That of its guards, and so of its state.
    pub rate: Rate,
    /// The views that its states have of it, each once and in order.
    pub views: Vec<Rate>,
    /// Whether flows of the old state and of the new one can run side by side.
    pub overlaps: bool,
    /// The longest time from a change of the state to the tick in which the last view sees it.
    pub longest_delay: u64,
}

impl fmt::Display for ModeChange {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { name, rate, longest_delay, .. } = self;
        let verb = if self.overlaps { "overlaps" } else { "does not overlap" };
        write!(formatter, "the mode change of `{name}` at {rate} {verb}, and its longest delay is {longest_delay}")
    }
}

/// A line for the whole, and one for each automaton.
impl fmt::Display for Timing {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "base tick {}, hyperperiod {}", self.base_tick, self.hyperperiod)?;
        self.utilisation.iter().try_for_each(|load| write!(formatter, ", utilisation {:.1}%", load * 100.0))?;
        writeln!(formatter)?;
        self.modes.iter().try_for_each(|change| writeln!(formatter, "  {change}"))
    }
}

impl Rates {
    pub fn is_empty(&self) -> bool {
        self.operators.is_empty()
    }

    /// Of the wire that leaves an output pin, or of the variable that is declared at `place`. In an operator that
    /// another calls, it is that of one of the calls.
    pub fn flow(&self, place: Place) -> Option<&FlowRate> {
        self.flows.get(&place)
    }

    pub fn operator(&self, path: &str) -> Option<&Timing> {
        self.operators.get(&Name::new(path))
    }

    /// Each operator with rates, by its path.
    pub fn operators(&self) -> impl Iterator<Item = (Name, &Timing)> {
        self.operators.iter().map(|(&path, timing)| (path, timing))
    }

    pub(crate) fn record(&mut self, path: Name, flat: &Flat, solution: &Solution, workload: &Workload) {
        let mut variables = Vec::new();
        for (flow, clock) in flat.flows.iter().zip(&solution.clocks) {
            if let Role::Declared { .. } | Role::Version = flow.role {
                self.flows.insert(flow.place, clock.spelled(flat));
            }
            if let (Role::Declared { is_wire: false, .. }, Some(name)) = (&flow.role, flow.label) {
                variables.push((name, clock.spelled(flat)));
            }
        }
        // An automaton shares its place with the flows that it merges.
        flat.automata.iter().for_each(|it| _ = self.flows.insert(it.place, solution[it.state].spelled(flat)));
        let (flows, tasks): (Vec<FlowId>, Vec<Task>) = tasks(flat, solution, workload).into_iter().unzip();
        let load = |(&flow, task): (&FlowId, &Task)| {
            Some((&solution[flow].levels[..], task.wcet? as f64 / task.clock.rate.period as f64))
        };
        let loads: Vec<(&[Level], f64)> = flows.iter().zip(&tasks).filter_map(load).collect();
        let timing = Timing {
            base_tick: solution.base_tick,
            hyperperiod: solution.hyperperiod,
            rates: Vec::from_iter(BTreeSet::from_iter(solution.clocks.iter().map(|clock| clock.rate))),
            variables,
            modes: mode_changes(flat, solution),
            utilisation: (!loads.is_empty()).then(|| heaviest(loads)),
            tasks,
        };
        self.operators.insert(path, timing);
    }
}

/// Each with a flow on its clock.
fn tasks(flat: &Flat, solution: &Solution, workload: &Workload) -> Vec<(FlowId, Task)> {
    let task = |flow: FlowId, kind, name, deadline, wcet| {
        (flow, Task { kind, name, clock: solution[flow].spelled(flat), deadline, wcet })
    };
    let ports = |kind, ports: &[crate::flat::Port]| {
        Vec::from_iter(
            ports.iter().map(|it| task(it.flow, kind, flat[it.flow].label.unwrap_or_default(), it.deadline, it.wcet)),
        )
    };
    let mut tasks = ports(TaskKind::Input, &flat.inputs);
    for definition in &flat.definitions {
        let DefinitionKind::Compute(computation) = &definition.kind else { continue };
        tasks.extend(computation.calls.iter().map(|call| {
            let (path, wcet) = workload.0[call.operator.index()];
            task(computation.site, TaskKind::Call, path, None, wcet.map(|wcet| wcet.saturating_mul(call.repeats)))
        }));
    }
    tasks.extend(ports(TaskKind::Output, &flat.outputs));
    tasks
}

/// The sum of the loads, in which only the heaviest value of each condition counts.
fn heaviest(loads: Vec<(&[Level], f64)>) -> f64 {
    type Loads<'l> = Vec<(&'l [Level], f64)>;
    let (mut sum, mut sampled) = (0.0, BTreeMap::<FlowId, FxHashMap<Test, Loads>>::new());
    for (levels, load) in loads {
        match levels.split_first() {
            Some((Level { sampling, .. }, inner)) => {
                sampled.entry(sampling.condition).or_default().entry(sampling.test).or_default().push((inner, load));
            }
            None => sum += load,
        }
    }
    sampled.into_values().fold(sum, |sum, branches| sum + branches.into_values().map(heaviest).fold(0.0, f64::max))
}

fn mode_changes(flat: &Flat, solution: &Solution) -> Vec<ModeChange> {
    // What a state does is to compute and to define. It only reads its other flows, or tests them to leave.
    let computed = flat.definitions.iter().filter_map(|definition| match &definition.kind {
        DefinitionKind::Compute(it) if it.is_written && !it.is_guard && it.copied().is_none() => Some(it.site),
        _ => None,
    });
    let defined = (0..flat.flows.len()).map(FlowId).filter(|&flow| matches!(flat[flow].role, Role::Version));
    let mut views: FxHashMap<FlowId, BTreeSet<Rate>> = FxHashMap::default();
    for clock in computed.chain(defined).map(|flow| &solution[flow]) {
        for level in &clock.levels {
            views.entry(level.sampling.condition).or_default().insert(Rate { period: level.view, ..clock.rate });
        }
    }
    let change = |automaton: &Automaton| {
        let (rate, views) =
            (solution[automaton.state].rate, Vec::from_iter(views.remove(&automaton.state).unwrap_or_default()));
        let delay = |view: &Rate| (view.period - rate.period).saturating_add(view.offset - rate.offset);
        let (overlaps, longest_delay) = (views.len() > 1, views.iter().map(delay).max().unwrap_or(0));
        ModeChange {
            place: automaton.place,
            name: automaton.name.to_string(),
            states: automaton.state_names.clone(),
            rate,
            views,
            overlaps,
            longest_delay,
        }
    };
    flat.automata.iter().map(change).collect()
}

/// By operator: its path, and its execution time. That is the one it declares, or else the sum over its calls.
pub(crate) struct Workload(Vec<(Name, Option<u64>)>);

impl Workload {
    pub fn new(globals: &Globals, diagnostics: &mut Vec<Diagnostic>) -> Self {
        let program = globals.program;
        let mut times = vec![(Name::default(), None); program.operators.len()];
        for id in crate::order::callers_last(program, |_| true) {
            let operator = &program[id];
            let declared =
                globals.declared_wcet(operator.path).and_then(|it| it.map_err(|error| diagnostics.push(*error)).ok());
            let of_calls = operator.exprs.iter().filter_map(|expr| {
                let ExprKind::Call { callee, .. } = &expr.kind else { return None };
                callee.layers().try_fold(1_u64, |time, layer| match &layer.kind {
                    CalleeKind::Iterate(iteration) => Some(time.saturating_mul(iteration.size.get().max(1) as u64)),
                    CalleeKind::Operator { id, .. } => {
                        times[OperatorId::index(*id)].1.map(|own| time.saturating_mul(own))
                    }
                    _ => layer.inner().map(|_| time),
                })
            });
            let time = declared.or_else(|| of_calls.reduce(u64::saturating_add));
            times[id.index()] = (operator.path, time);
        }
        Self(times)
    }
}
