//! Finds the instances that some operators reach, and checks each against what its operator requires.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use syncline_model::Place;
use syncline_model::diagnostic::Diagnostic;

use super::links::Links;
use super::{Arguments, Requirement, port_types};
use crate::codes;
use crate::order::dependencies_first;
use crate::typed::*;

/// How many instances of generic operators a program may have.
const MAX_INSTANCES: usize = 50_000;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Instance {
    pub operator: OperatorId,
    pub arguments: Arguments,
}

/// A fault, and the operator that is to blame.
pub(super) type Fault = (OperatorId, Diagnostic);

pub(super) struct Graph<'p> {
    program: &'p Program,
    links: &'p Links,
    specializations: FxHashMap<OperatorId, Vec<OperatorId>>,
    pub instances: IndexSet<Instance, FxBuildHasher>,
    /// For each instance, the instance that each of its calls reaches, in the order of its expressions.
    pub calls: Vec<Vec<(usize, Place)>>,
    /// For each instance, the call in an operator that is not generic which first led to it.
    origins: Vec<(OperatorId, Place)>,
    pub faults: Vec<Fault>,
}

impl<'p> Graph<'p> {
    pub fn explore<'r>(
        program: &'p Program,
        links: &'p Links,
        roots: impl Iterator<Item = OperatorId>,
        requirements: impl Fn(OperatorId) -> &'r [Requirement],
    ) -> Self {
        let mut specializations: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (index, operator) in program.operators.iter().enumerate() {
            if let Some(general) = operator.specializes {
                specializations.entry(general).or_default().push(OperatorId::new(index));
            }
        }
        let instances: IndexSet<_, _> =
            roots.map(|operator| Instance { operator, arguments: Arguments::default() }).collect();
        let origins = instances.iter().map(|root| (root.operator, program[root.operator].place)).collect();
        let mut graph =
            Self { program, links, specializations, instances, calls: Vec::new(), origins, faults: Vec::new() };
        while let Some(instance) = graph.instances.get_index(graph.calls.len()).cloned() {
            let origin = graph.origins[graph.calls.len()];
            if graph.instances.len() > program.operators.len() + MAX_INSTANCES {
                let message = format!("the generic operators have more than {MAX_INSTANCES} instances");
                graph.faults.push((origin.0, codes::LIMIT.at(origin.1, message).with_label("this call leads to many")));
                graph.calls.resize(graph.instances.len(), Vec::new());
                break;
            }
            let is_sound = graph.satisfies(&instance, requirements(instance.operator), origin);
            let calls = if is_sound { graph.follow_calls(&instance, origin) } else { Vec::new() };
            graph.calls.push(calls);
        }
        graph
    }

    fn describe(&self, instance: &Instance) -> String {
        let sizes = instance.arguments.sizes.iter().map(|(name, size)| format!("`{name}` = {size}"));
        let types =
            instance.arguments.types.iter().map(|(name, ty)| format!("`'{name}` = `{}`", self.program.type_text(*ty)));
        format!("`{}` with {}", self.program[instance.operator].path, sizes.chain(types).collect::<Vec<_>>().join(", "))
    }

    fn satisfies(&mut self, instance: &Instance, requirements: &[Requirement], origin: (OperatorId, Place)) -> bool {
        let operator = &self.program[instance.operator];
        if operator.is_generic() && operator.status != Status::Sound {
            return false;
        }
        let broken = requirements
            .iter()
            .filter_map(|one| Some((one.condition.with(&instance.arguments).violation()?, one.place)));
        let Some(((code, reason), place)) = broken.min_by_key(|((code, _), _)| *code == codes::WRAPS) else {
            return true;
        };
        let code = if code == codes::WRAPS { code } else { codes::INSTANCE };
        let fault = code.at(origin.1, format!("in {}, {reason}", self.describe(instance)));
        self.faults.push((origin.0, fault.with_label("this call makes that instance").with_secondary(place, reason)));
        code == codes::WRAPS
    }

    fn follow_calls(&mut self, caller: &Instance, origin: (OperatorId, Place)) -> Vec<(usize, Place)> {
        let program = self.program;
        let operator = &program[caller.operator];
        let mut calls = Vec::new();
        for expr in self.links.exprs(program, caller.operator) {
            let ExprKind::Call { callee, .. } = &expr.kind else { continue };
            let Callee { kind: CalleeKind::Operator { id, sizes, types }, place, .. } = callee.innermost() else {
                continue;
            };
            let sizes = program[*id].sizes.iter().zip(sizes).map(|(one, size)| (one.0, caller.arguments.size(*size)));
            let types = program[*id].type_variables.iter().zip(operator.types(*types));
            let types = types.map(|(one, ty)| (one.0, caller.arguments.apply(*ty)));
            let arguments = Arguments { sizes: sizes.collect(), types: types.collect() };
            let origin = if operator.is_generic() { origin } else { (caller.operator, *place) };
            if arguments.types.iter().all(|(_, ty)| !ty.is_error() && ty.is_bounded())
                && let Some(instance) = self.specialize(Instance { operator: *id, arguments }, origin)
            {
                let (index, is_new) = self.instances.insert_full(instance);
                self.origins.extend(is_new.then_some(origin));
                calls.push((index, *place));
            }
        }
        calls
    }

    /// The instance itself, or the specialization that stands for it.
    fn specialize(&mut self, instance: Instance, origin: (OperatorId, Place)) -> Option<Instance> {
        let Some(candidates) = self.specializations.get(&instance.operator) else { return Some(instance) };
        let general = &self.program[instance.operator];
        if !general.imported || general.status != Status::Sound {
            return Some(instance);
        }
        let wanted: Vec<_> = port_types(general).map(|ty| instance.arguments.apply(ty)).collect();
        for &operator in candidates {
            let special = &self.program[operator];
            let sizes = special.sizes.iter().zip(&instance.arguments.sizes).map(|(own, given)| (own.0, given.1));
            let arguments = Arguments { sizes: sizes.collect(), types: Vec::new() };
            if special.status != Status::Sound
                || port_types(special).map(|ty| arguments.apply(ty)).eq(wanted.iter().copied())
            {
                return (special.status == Status::Sound).then_some(Instance { operator, arguments });
            }
        }
        let error = codes::SPECIALIZATION
            .at(origin.1, format!("no specialization stands for {}", self.describe(&instance)))
            .with_secondary(general.place, "this operator is imported")
            .with_help(format!("declare an operator with those types and `specialize {}`", general.path));
        self.faults.push((origin.0, error));
        None
    }

    /// The instances, callees first. Adds a fault for each cycle, which only a specialization can have closed.
    pub fn order(&mut self) -> Vec<usize> {
        let count = self.instances.len();
        let order = dependencies_first(count, 0..count, |index| self.calls[index].iter().map(|call| call.0));
        for cycle in order.cycles {
            let members = || cycle.iter().map(|&index| self.instances[index].operator);
            let id = members()
                .find(|&id| self.program[id].specializes.is_some())
                .unwrap_or(self.instances[cycle[0]].operator);
            let operator = &self.program[id];
            let error = codes::RECURSION.at(operator.place, format!("`{}` calls itself", operator.path));
            let path = crate::wording::listed(members().map(|id| self.program[id].path));
            self.faults.push((id, error.with_note(format!("once specializations are chosen, the cycle has {path}"))));
        }
        order.nodes
    }
}

/// The faults of the instances that the checked operators reach. No operator may call itself.
pub(crate) fn check_instances<'r>(
    program: &Program,
    requirements: impl Fn(OperatorId) -> &'r [Requirement],
) -> Vec<Fault> {
    let checked =
        || (0..program.operators.len()).map(OperatorId::new).filter(|&id| program[id].status != Status::Unchecked);
    if !checked().any(|id| program[id].is_generic() || program[id].specializes.is_some()) {
        return Vec::new();
    }
    let links = Links::of(program);
    let mut graph = Graph::explore(program, &links, checked().filter(|&id| !program[id].is_generic()), requirements);
    graph.order();
    graph.faults
}
