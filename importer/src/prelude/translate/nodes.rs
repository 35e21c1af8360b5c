//! Nodes, with their variables, equations and automata.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use syncline_model::ast::{self, Declaration, Ident, Note, OperatorKind, StatementKind};
use syncline_model::diagnostic::{Analysis, Diagnostic};
use syncline_model::{Name, Origin};

use super::{Body, Local, Translator, integer};
use crate::prelude::tree::{self, Arrow, Block, DefinitionKind, Item, ItemKind, Number};
use crate::prelude::types::{Shape, Ty};
use crate::prelude::{name_error, type_error};
use crate::translation::count_of_flows;

impl<'t> Translator<'t> {
    pub(super) fn node(&mut self, item: &Item, node: &'t tree::Node) -> ast::Operator {
        self.body = Body::default();
        let signature = &self.nodes[&item.name.name];
        let (name, inputs) = (signature.name, Vec::from_iter(signature.inputs.iter().map(|input| input.1)));
        let types = [inputs.clone(), signature.outputs.clone()].concat();
        let ports: Vec<&tree::Variable> = node.inputs.iter().chain(&node.outputs).collect();
        let locals = node.body.iter().flat_map(|body| &body.locals);
        let local_types: Vec<Ty> = locals.clone().map(|it| self.declared_type(it.ty.as_ref(), it.name)).collect();
        let all: Vec<(&tree::Variable, Ty)> =
            ports.iter().copied().chain(locals).zip(types.iter().chain(&local_types).copied()).collect();
        let mut variables = self.declare(&all, name.name);
        let locals = variables.split_off(ports.len().min(variables.len()));
        let outputs = variables.split_off(node.inputs.len().min(variables.len()));
        let body = node.body.as_ref().map(|body| self.scope(body, locals));

        // Inputs that never meet may have different rates.
        let apart = FxHashSet::from_iter((0..variables.len()).map(|index| self.body.meetings.find(index))).len() > 1;
        let is_timed = body.is_some() && (self.body.has_clocks || apart);
        let has_memory = self.body.has_memory || is_timed;
        let may_be_generic = self.is_generic && body.is_some() && self.main != Some(item.name.name);
        let parameters = if may_be_generic { self.parameters(&inputs) } else { Vec::new() };
        for ty in types.into_iter().chain(std::mem::take(&mut self.body.local_types)).chain(local_types) {
            if !parameters.contains(&self.types.unfold(ty).1) {
                self.types.share(ty);
            }
        }
        self.nodes
            .entry(item.name.name)
            .and_modify(|it| (it.parameters, it.has_memory) = (Some(parameters), has_memory));
        let interface = ast::Interface {
            name,
            kind: if has_memory { OperatorKind::Node } else { OperatorKind::Function },
            visibility: ast::Visibility::Public,
            imported: body.is_none(),
            sizes: Vec::new(),
            inputs: variables,
            outputs,
            constraints: Vec::new(),
            specializes: None,
            wcet: node.wcet.map(|wcet| Box::new(integer(wcet))),
            notes: item
                .notes
                .iter()
                .cloned()
                .chain(is_timed.then(|| Note::Pragma(ast::PRELUDE_PRAGMA.into())))
                .collect(),
        };
        ast::Operator { interface, body, damaged: false }
    }

    /// The unknowns of the inputs that nothing outside the node depends on.
    fn parameters(&mut self, inputs: &[Ty]) -> Vec<Ty> {
        let unknown = |&input: &Ty| match self.types.unfold(input) {
            (_, head, Shape::Unknown(need)) if !need.is_shared => Some(head),
            _ => None,
        };
        inputs.iter().filter_map(unknown).collect()
    }

    /// Makes the variables of one scope visible, and translates their declarations. `node` is the name of their node.
    fn declare(&mut self, variables: &[(&tree::Variable, Ty)], node: Name) -> Vec<ast::Variable> {
        let written = FxHashSet::from_iter(variables.iter().map(|it| it.0.name.name));
        let mut firsts = FxHashMap::default();
        for &(variable, ty) in variables {
            self.refuse_second(variable.name, firsts.insert(variable.name.name, variable.name.origin));
            let mut name = variable.name.name;
            if self.unhideable.contains(&name) && name != node {
                while self.taken.contains(&name) || written.contains(&name) || self.body.variables.contains_key(&name) {
                    name = format!("{name}_").into();
                }
            }
            let local = Local { name, ty, index: self.body.meetings.new_set() };
            self.body.variables.entry(variable.name.name).or_default().push(local);
        }
        variables.iter().map(|&(variable, _)| self.variable(variable)).collect()
    }

    fn variable(&mut self, variable: &tree::Variable) -> ast::Variable {
        let name = self.local(variable.name).map_or(variable.name, |local| Ident { name: local.name, ..variable.name });
        let mut declared = ast::Variable::new(name, variable.ty.as_ref().map(|ty| self.written_type(ty)));
        declared.due = variable.due.map(|due| Box::new(integer(due)));
        if let Some(rate) = &variable.rate {
            declared.rate = Some(Box::new(ast::Rate {
                period: integer(rate.period),
                offset: integer(self.offset(rate)),
                origin: rate.origin,
            }));
            // The condition of the last one is itself sampled by those before.
            declared.when = rate.conditions.iter().map(|&condition| self.clock(condition)).last();
        }
        self.body.has_clocks |= declared.rate.is_some() || declared.due.is_some();
        declared
    }

    fn offset(&mut self, rate: &tree::Rate) -> Number {
        let (numerator, period) = (rate.offset.numerator, rate.period.value);
        let Some(denominator) = rate.offset.denominator else { return numerator };
        let time = u128::from(period) * u128::from(numerator.value);
        if time.checked_rem(denominator.value.into()) != Some(0) {
            let message =
                format!("{}/{} of the period {period} is no whole offset", numerator.value, denominator.value);
            self.errors.push(Diagnostic::error(Analysis::Clock, "E0452", rate.origin, message));
            return numerator;
        }
        Number { value: (time / u128::from(denominator.value)).try_into().unwrap_or(u64::MAX), ..numerator }
    }

    fn scope(&mut self, block: &'t Block, locals: Vec<ast::Variable>) -> ast::Scope {
        let statement = |definition: &'t tree::Definition| {
            let kind = match &definition.kind {
                DefinitionKind::Equation { targets, value } => self.equation(targets, value, definition.origin),
                DefinitionKind::Automaton(states) => {
                    (self.body.has_clocks, self.body.has_memory) = (true, true);
                    let states =
                        states.iter().enumerate().map(|(index, state)| self.state(state, index == 0)).collect();
                    StatementKind::Automaton(Box::new(ast::Automaton {
                        name: None,
                        states,
                        returns: ast::Returns::default(),
                    }))
                }
            };
            ast::Statement { kind, origin: definition.origin, notes: definition.notes.clone() }
        };
        ast::Scope { locals, statements: block.definitions.iter().map(statement).collect(), ..ast::Scope::default() }
    }

    fn equation(&mut self, targets: &[Ident], value: &tree::Expr, origin: Origin) -> StatementKind {
        self.body.met = None;
        let faults = self.errors.len();
        let (translated, types) = self.expr(value);
        let fits = types.len() == targets.len();
        if !fits && self.errors.len() == faults {
            let message = format!(
                "this equation names {} on its left, but its value gives {}",
                count_of_flows(targets.len()),
                count_of_flows(types.len())
            );
            self.errors.push(type_error(origin, message));
        }
        let target = |(position, &name): (usize, &Ident)| {
            let Some(local) = self.read(name) else { return ast::Target::Discard(name.origin) };
            if fits {
                self.expect(types[position], local.ty, value.origin, &format!("the value of `{}`", name.name));
            }
            ast::Target::Variable(Ident { name: local.name, ..name })
        };
        StatementKind::Equation { targets: targets.iter().enumerate().map(target).collect(), value: translated }
    }

    fn state(&mut self, state: &'t tree::State, is_initial: bool) -> ast::State {
        let unless = self.arrows(&state.unless);
        let locals =
            Vec::from_iter(state.block.locals.iter().map(|it| (it, self.declared_type(it.ty.as_ref(), it.name))));
        self.body.local_types.extend(locals.iter().map(|local| local.1));
        let declared = self.declare(&locals, Name::default());
        let (scope, until) = (self.scope(&state.block, declared), self.arrows(&state.until));
        locals.iter().for_each(|local| _ = self.body.variables.get_mut(&local.0.name.name).and_then(Vec::pop));
        ast::State {
            name: state.name,
            is_initial,
            is_final: false,
            unless,
            scope,
            until,
            synchro: None,
            notes: Vec::new(),
        }
    }

    /// A transition of Prelude resets nothing.
    fn arrows(&mut self, arrows: &[Arrow]) -> Vec<ast::Transition> {
        let bool = self.types.add(Shape::Bool);
        let transition = |arrow: &Arrow| ast::Transition {
            guard: Some(self.typed(&arrow.guard, bool, "a guard")),
            actions: None,
            destination: ast::Destination::State { name: arrow.target, entry: ast::Entry::Resume },
            origin: arrow.origin,
            notes: Vec::new(),
        };
        arrows.iter().map(transition).collect()
    }

    /// Gives the time of each sensor and actuator to the port of its name, in each node that could be the main one.
    pub(super) fn time_ports(&mut self, items: &[Item], declarations: &mut [Declaration]) {
        let called = FxHashSet::from_iter(self.nodes.values().filter(|node| node.is_called).map(|node| node.name.name));
        let mut times: FxHashMap<(Name, bool), (Number, bool)> = FxHashMap::default();
        let timed = items.iter().filter_map(|item| match item.kind {
            ItemKind::Sensor(wcet) => Some((item.name, true, wcet)),
            ItemKind::Actuator(wcet) => Some((item.name, false, wcet)),
            _ => None,
        });
        for (name, is_input, wcet) in timed.clone() {
            let first = times.insert((name.name, is_input), (wcet, false));
            self.refuse_second(name, first.map(|first| first.0.origin));
        }
        for declaration in declarations {
            let Declaration::Operator(operator) = declaration else { continue };
            if operator.body.is_none() || called.contains(&operator.interface.name.name) {
                continue;
            }
            let interface = &mut Arc::make_mut(operator).interface;
            let inputs = interface.inputs.iter_mut().map(|port| (port, true));
            for (port, is_input) in inputs.chain(interface.outputs.iter_mut().map(|port| (port, false))) {
                if let Some((wcet, is_used)) = times.get_mut(&(port.name.name, is_input)) {
                    (port.wcet, *is_used) = (Some(Box::new(integer(*wcet))), true);
                }
            }
        }
        for (name, is_input, _) in timed.filter(|it| !times[&(it.0.name, it.1)].1) {
            let (kind, side) = if is_input { ("sensor", "input") } else { ("actuator", "output") };
            self.errors
                .push(name_error(name.origin, format!("the {kind} `{}` is no {side} of the main node", name.name)));
        }
    }
}
