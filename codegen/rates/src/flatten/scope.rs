//! Variables, signals and statements.

use rustc_hash::FxHashSet;
use syncline_check::typed::Type;
use syncline_model::ast::{self, Expr, ExprKind, Ident, InfixOp, StatementKind, Target};
use syncline_model::{Name, Place};

use super::Flattener;
use super::automaton::Machine;
use crate::flat::{DefinitionKind, FlowId, Port, Role};
use crate::{Rate, build, mark};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct BindingId(pub usize);

/// A variable or a signal.
pub(super) struct Binding {
    pub flow: FlowId,
    pub default: Option<FlowId>,
    /// Its `last`, if it declares a first value for that.
    pub last: Option<FlowId>,
    /// Else its `last` as it is read in the first tick, and as it is read where that has passed.
    pub bare_lasts: [Option<FlowId>; 2],
    /// For a wire, the variable of an outer scope that its readers read.
    pub stands_for: Option<BindingId>,
    emissions: Vec<FlowId>,
}

/// What a state, a branch or an action defines of the variables around it.
pub(super) type Versions = Vec<(BindingId, FlowId)>;

impl Flattener<'_> {
    /// The flows of the inputs and outputs of the frame at hand.
    pub(super) fn port_flows(&mut self) -> Vec<FlowId> {
        let ports = mark::ports(&self.frame.source.marked.tagged);
        let suffix = if self.is_in_host() { "_value" } else { "" };
        ports.map(|port| self.variable_flow(port, &format!("{}{suffix}", port.name.name))).collect()
    }

    pub(super) fn host_ports(&mut self, flows: &[FlowId]) {
        let operator = &self.host.marked.tagged;
        for (position, (port, &flow)) in mark::ports(operator).zip(flows).enumerate() {
            let deadline = port.due.as_ref().map(|due| self.amount(due, "a deadline", 1));
            let wcet = port.wcet.as_ref().map(|wcet| self.amount(wcet, "an execution time", 0));
            if position >= operator.interface.inputs.len() {
                self.flat.outputs.push(Port { flow, deadline, wcet });
                continue;
            }
            self.flat.inputs.push(Port { flow, deadline, wcet });
            if port.when.is_none() && (port.rate.is_some() || !mark::is_prelude(operator)) {
                self.flat.declared_samplings.push((flow, None));
            }
        }
    }

    pub(super) fn body(&mut self, flows: &[FlowId]) {
        let operator = &self.frame.source.marked.tagged;
        let Some(body) = &operator.body else { return };
        self.visible.clear();
        let mut declared: Vec<_> =
            mark::ports(operator).zip(flows).map(|(port, &flow)| (port, self.bind(port.name.name, flow))).collect();
        self.open(body, &mut declared);
        self.statements(body);
        self.close(body);
    }

    /// Flattens a scope in the context at hand, and then does `rest` while its names are still visible.
    pub(super) fn scope_then<T>(
        &mut self,
        scope: &ast::Scope,
        rest: impl FnOnce(&mut Self, Vec<Machine>) -> T,
    ) -> (Versions, T) {
        let outer = std::mem::take(&mut self.versions);
        self.open(scope, &mut Vec::new());
        self.name_wires(scope);
        let machines = self.statements(scope);
        let result = rest(self, machines);
        self.close(scope);
        (std::mem::replace(&mut self.versions, outer), result)
    }

    pub(super) fn scope(&mut self, scope: &ast::Scope) -> Versions {
        self.scope_then(scope, |_, _| {}).0
    }

    fn variable_flow(&mut self, variable: &ast::Variable, stem: &str) -> FlowId {
        let ast::Variable { name, is_wire, is_probe, .. } = *variable;
        let checked = self.frame.source.variable(name);
        if checked.is_some_and(|it| it.member.is_some()) {
            let message = format!("`{}` is a group, which an operator with rates cannot have", name.name);
            self.unsupported(name.origin, message, "declare a variable for each member, or use a structure");
        }
        let ty = self.instantiated(checked.map_or(Type::BOOL, |it| it.ty));
        let role = Role::Declared { is_wire, is_probe, notes: variable.notes.clone() };
        let flow = self.flow(stem, (!is_wire).then_some(name.name), role, ty, name.origin.0);
        self.flat.flows[flow.0].declared_rate = variable.rate.as_ref().map(|rate| Rate {
            period: self.amount(&rate.period, "a period", 1),
            offset: self.amount(&rate.offset, "an offset", 0),
        });
        flow
    }

    pub(super) fn bind(&mut self, name: Name, flow: FlowId) -> BindingId {
        let id = BindingId(self.bindings.len());
        self.bindings.push(Binding {
            flow,
            default: None,
            last: None,
            bare_lasts: [None; 2],
            stands_for: None,
            emissions: Vec::new(),
        });
        self.visible.entry(name).or_default().push(id);
        id
    }

    pub(super) fn unbind(&mut self, name: Name) -> Option<BindingId> {
        self.visible.get_mut(&name)?.pop()
    }

    pub(super) fn binding(&self, name: Name) -> Option<BindingId> {
        self.visible.get(&name)?.last().copied()
    }

    /// `declared` has the ports, if this is a body.
    fn open<'s>(&mut self, scope: &'s ast::Scope, declared: &mut Vec<(&'s ast::Variable, BindingId)>) {
        for signal in &scope.signals {
            let Ident { name, origin } = signal.name;
            let flow = self.flow(&name, Some(name), Role::NAMED, Type::BOOL, origin.0);
            self.flat.declared_samplings.push((flow, self.flat.contexts[self.context.0].parent.map(|parent| parent.1)));
            self.bind(name, flow);
        }
        for local in &scope.locals {
            if let Some(time) = local.due.as_ref().or(local.wcet.as_ref()) {
                self.unsupported(
                    time.origin,
                    "only a port may have a `due` or a `wcet`",
                    "make this variable an output",
                );
            }
            let flow = self.variable_flow(local, &local.name.name);
            declared.push((local, self.bind(local.name.name, flow)));
        }
        // Any of the values may read the `last` of any of the variables.
        for &(variable, id) in declared.iter() {
            let (flow, name) = (self.bindings[id.0].flow, variable.name.name);
            let (ty, place) = (self.flat[flow].ty, self.flat[flow].place);
            self.bindings[id.0].default = variable.default.as_ref().map(|_| self.temporary(ty, place));
            self.bindings[id.0].last = variable
                .last
                .as_ref()
                .map(|_| self.flow(&format!("last_{name}"), Some(name), Role::Temporary, ty, place));
        }
        for &(variable, id) in declared.iter() {
            self.attributes(variable, id);
        }
    }

    fn attributes(&mut self, variable: &ast::Variable, id: BindingId) {
        let Binding { flow, default, last, .. } = self.bindings[id.0];
        if let Some(sampling) = variable.when.as_ref().and_then(|clock| self.sampling(clock)) {
            self.flat.declared_samplings.push((flow, Some(sampling)));
        }
        if let Some((value, target)) = variable.default.as_ref().zip(default) {
            let value = self.single(value, self.flat[flow].ty);
            self.derive(target, self.path(value), &[flow, value]);
        }
        if let Some((value, target)) = variable.last.as_ref().zip(last) {
            if self.is_constant(value) {
                let first = self.localised(value);
                self.delay(target, flow, first, &[]);
            } else {
                let first = self.single(value, self.flat[flow].ty);
                self.delay(target, flow, self.path(first), &[first]);
            }
        }
    }

    fn close(&mut self, scope: &ast::Scope) {
        scope.locals.iter().for_each(|local| _ = self.unbind(local.name.name));
        for signal in &scope.signals {
            let Some(id) = self.unbind(signal.name.name) else { continue };
            let emissions = std::mem::take(&mut self.bindings[id.0].emissions);
            let emissions: Vec<FlowId> = emissions.into_iter().map(|emission| self.lift(emission)).collect();
            let any = build::chain(InfixOp::Or, emissions.iter().map(|&emission| self.path(emission)));
            self.derive(self.bindings[id.0].flow, any, &emissions);
        }
    }

    /// The flow that takes what the scope at hand defines for a variable.
    pub(super) fn target(&mut self, id: BindingId, place: Place) -> FlowId {
        let flow = self.bindings[id.0].flow;
        if self.flat[flow].context == self.context {
            return flow;
        }
        let version = self.version_of(flow, place);
        self.versions.push((id, version));
        version
    }

    fn version_of(&mut self, flow: FlowId, place: Place) -> FlowId {
        let (label, ty) = (self.flat[flow].label, self.flat[flow].ty);
        self.flow(&format!("{}_part", label.map_or("", Name::as_str)), label, Role::Version, ty, place)
    }

    /// Each use of an outer variable has its own views. So that a diagram means what its text does, that goes for the uses
    /// of a wire that comes from such a variable, or else leads to one and to no local.
    fn name_wires(&mut self, scope: &ast::Scope) {
        let copies = scope.statements.iter().filter_map(|statement| match &statement.kind {
            StatementKind::Equation { targets, value } => self.copy(targets, value),
            _ => None,
        });
        let copies: Vec<(BindingId, BindingId)> = copies.collect();
        let flow = |id: BindingId| &self.flat[self.bindings[id.0].flow];
        let is_outer = |id| flow(id).context != self.context;
        let is_wire = |id| matches!(flow(id).role, Role::Declared { is_wire: true, .. }) && !is_outer(id);
        let locals =
            FxHashSet::from_iter(copies.iter().filter(|copy| !is_outer(copy.0) && !is_wire(copy.0)).map(|copy| copy.1));
        let written =
            copies.iter().map(|&(target, source)| (source, target)).filter(|(wire, _)| !locals.contains(wire));
        let named = Vec::from_iter(
            copies.iter().copied().chain(written).filter(|&(wire, variable)| is_wire(wire) && is_outer(variable)),
        );
        named.into_iter().for_each(|(wire, variable)| _ = self.bindings[wire.0].stands_for.get_or_insert(variable));
    }

    /// The target and the source of an equation `a = b`.
    fn copy(&self, targets: &[Target], value: &Expr) -> Option<(BindingId, BindingId)> {
        let ([Target::Variable(target)], ExprKind::Path(source)) = (targets, &value.kind) else { return None };
        self.binding(target.name).zip(self.binding(*source))
    }

    /// Gives the automata among them.
    fn statements(&mut self, scope: &ast::Scope) -> Vec<Machine> {
        let mut machines = Vec::new();
        for statement in &scope.statements {
            let place = statement.origin.0;
            match &statement.kind {
                _ if self.is_too_large => break,
                StatementKind::Equation { targets, value } => self.equation(targets, value),
                StatementKind::Assertion(ast::Assertion { kind, name, condition }) => {
                    let holds = self.single(condition, Type::BOOL);
                    let violated = self.derived(Type::BOOL, build::not(self.path(holds)), &[holds], place);
                    let name = self.speller.fresh_local(&name.name, &mut self.flat.names);
                    self.push(DefinitionKind::Assertion { kind: *kind, name, violated }, place);
                }
                StatementKind::Emission { signals, condition } => {
                    let emitted = match condition {
                        Some(condition) => self.single(condition, Type::BOOL),
                        None => self.derived(Type::BOOL, build::boolean(true), &[], place),
                    };
                    let signals: Vec<_> = signals.iter().filter_map(|signal| self.binding(signal.name)).collect();
                    signals.into_iter().for_each(|signal| self.bindings[signal.0].emissions.push(emitted));
                }
                StatementKind::Automaton(automaton) => machines.push(self.automaton(automaton, place)),
                StatementKind::IfBlock(block) => self.decision(&block.decision),
                StatementKind::WhenBlock(block) => self.when_block(block, place),
            }
        }
        machines
    }

    fn equation(&mut self, targets: &[Target], value: &Expr) {
        let target = |target: &Target| match *target {
            Target::Variable(Ident { name, origin }) => self.binding(name).map(|id| self.target(id, origin.0)),
            Target::Discard(_) => None,
        };
        let flows: Vec<Option<FlowId>> = targets.iter().map(target).collect();
        // The equation that defines a variable reads the wire itself.
        let naming =
            self.copy(targets, value).filter(|&(variable, wire)| self.bindings[wire.0].stands_for == Some(variable));
        naming.iter().for_each(|(_, wire)| self.bindings[wire.0].stands_for = None);
        self.define(&flows, value);
        naming.iter().for_each(|&(variable, wire)| self.bindings[wire.0].stands_for = Some(variable));
    }
}
