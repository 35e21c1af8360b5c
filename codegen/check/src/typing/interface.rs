//! Operators and their variables (reference, 6.1 and 6.2).

use syncline_model::{Name, ast};

use super::demand::Reason;
use super::names::{Binding, Sort};
use super::type_expr::Spelled;
use super::unify::{Ty, meet};
use super::{Findings, Typer};
use crate::codes;
use crate::declarations::Item;
use crate::typed::*;
use crate::wording::unfit_for_traces;

/// A declaration, and the variables that it makes.
pub(super) type Declared<'s> = (&'s ast::Variable, Binding);

impl Typer<'_> {
    /// The operator with nothing but its ports, for its callers. Its faults are reported with its body.
    pub fn ports(mut self, source: &ast::Operator) -> Operator {
        self.interface(source, 0);
        // The root is found by its name before any body is checked.
        let is_name = |note: &&ast::Note| matches!(note, ast::Note::Pragma(text) if text.starts_with(ast::NAME_PRAGMA));
        self.tree.notes = source.interface.notes.iter().filter(is_name).cloned().collect();
        self.finish().0
    }

    pub fn operator(mut self, source: &ast::Operator) -> (Operator, Findings) {
        let ports = self.interface(source, source.body.as_ref().map_or(0, |body| body.locals.len()));
        self.tree.notes = source.interface.notes.clone();
        self.check_imported("operator", source.interface.imported, source.body.is_some(), "a body");
        ports.iter().for_each(|port| self.declared_clock(port));
        match &source.body {
            Some(body) => {
                self.note_branch_clocks(body);
                let locals = self.declare_locals(body);
                ports.iter().for_each(|port| self.attributes(port));
                let definitions = self.statements(body, &locals);
                self.close_scope(&definitions, ScopeId::BODY);
                self.check_memory();
                self.check_sizes_are_used(&source.interface);
            }
            None => ports.iter().for_each(|port| self.attributes(port)),
        }
        let (mut operator, findings, is_sound) = self.finish();
        operator.status = if is_sound { Status::Sound } else { Status::Faulty };
        (operator, findings)
    }

    /// Leaves room for so many locals.
    fn interface<'s>(&mut self, source: &'s ast::Operator, locals: usize) -> Vec<Declared<'s>> {
        let interface = &source.interface;
        self.reserve_variables(interface.inputs.len() + interface.outputs.len() + locals);
        self.tree.scopes.reserve_exact(1);
        (self.is_operator, self.is_damaged) = (true, source.damaged);
        self.faults += usize::from(source.damaged);
        (self.tree.kind, self.tree.imported) = (interface.kind, interface.imported);
        self.tree.scopes.push(Scope { place: self.tree.place, ..Scope::default() });
        self.type_variables(interface);
        for size in &interface.sizes {
            self.bind(size.name, Binding::Size);
            self.tree.sizes.push((size.name.name, Size::Parameter(size.name.name)));
        }
        let names = interface.inputs.iter().chain(&interface.outputs).map(|port| port.name);
        names.filter_map(|name| unfit_for_traces(name, "a port")).for_each(|error| self.report(error));
        let inputs = interface.inputs.iter().map(|input| (input, VariableRole::Input));
        let ports = self.declare(inputs.chain(interface.outputs.iter().map(|output| (output, VariableRole::Output))));
        let ids = (0..self.tree.variables.len()).map(VariableId::new);
        (self.tree.inputs, self.tree.outputs) = ids.partition(|&id| self.tree[id].role == VariableRole::Input);
        if let Some(path) = interface.specializes
            && let Some(id) = self.global(path.text, path.origin.0, Sort::Operator)
            && let Item::Operator(id) = self.globals.table.declarations[id].item
        {
            self.tree.specializes = Some(id);
        }
        ports
    }

    fn type_variables(&mut self, interface: &ast::Interface) {
        fn collect(ty: &ast::Type, found: &mut indexmap::IndexMap<Name, Option<NumericKind>>) {
            match &ty.kind {
                ast::TypeKind::Variable(name) => _ = found.insert(*name, None),
                ast::TypeKind::Applied { arguments, .. } => arguments.iter().for_each(|ty| collect(ty, found)),
                ast::TypeKind::Array { element, .. } => collect(element, found),
                ast::TypeKind::Struct(fields) => fields.iter().for_each(|field| collect(&field.ty, found)),
                _ => {}
            }
        }
        let mut kinds = indexmap::IndexMap::new();
        interface.inputs.iter().filter_map(|input| input.ty.as_ref()).for_each(|ty| collect(ty, &mut kinds));
        let mut unknown = Vec::new();
        for ast::Constraint { variable, kind } in &interface.constraints {
            match kinds.get_mut(&variable.name).map(|own| (meet(*own, Some(*kind)), own)) {
                Some((Some(both), own)) => *own = both,
                Some((None, own)) => {
                    let (first, second) = (own.map_or("", NumericKind::text), kind.text());
                    let message = format!("`'{}` cannot be both {first} and {second}", variable.name);
                    self.report(codes::TYPE_VARIABLE.at(variable.origin, message));
                }
                None => unknown.push(*variable),
            }
        }
        let variables = kinds.into_iter().map(|(name, kind)| (name, Type::new(TypeKind::Variable { name, kind })));
        self.tree.type_variables = variables.collect();
        unknown.into_iter().for_each(|variable| self.unknown_type_variable(variable.name, variable.origin.0));
    }

    pub(super) fn add_variable(&mut self, name: ast::Ident, role: VariableRole, notes: &Notes, ty: Ty) -> VariableId {
        let (id, scope) = (VariableId::new(self.tree.variables.len()), self.environment.scope);
        self.tree.variables.push(Variable {
            name: name.name,
            member: None,
            role,
            scope,
            ty: Type::ERROR,
            spelling: Spelling::Plain,
            is_clock: false,
            is_probe: false,
            is_wire: false,
            is_inferred: false,
            when: None,
            default: None,
            last: None,
            place: name.origin.0,
            notes: notes.clone(),
        });
        self.variable_types.push(ty);
        if matches!(role, VariableRole::Local | VariableRole::Signal) {
            self.tree.scopes[scope.index()].variables.push(id);
        }
        id
    }

    /// All the names come first, since one of them may hide a constant that a type mentions.
    pub(super) fn declare<'s>(
        &mut self,
        sources: impl Iterator<Item = (&'s ast::Variable, VariableRole)>,
    ) -> Vec<Declared<'s>> {
        let declared: Vec<_> = sources.map(|(source, role)| (source, self.declare_one(source, role))).collect();
        // `a, b: T` is one type written once, which gets one message.
        let mut previous: Option<(&ast::Type, Spelled)> = None;
        for &(source, binding) in &declared {
            let Binding::Variable(id) = binding else { continue };
            let Some(written) = &source.ty else {
                if self.tree[id].role == VariableRole::Local {
                    self.variable_types[id.index()] = self.solver.fresh(None);
                    self.tree.variables[id.index()].is_inferred = true;
                } else {
                    self.unfinished(source.name.origin.0, "a type");
                }
                continue;
            };
            let same = previous.take().filter(|(other, _)| other.origin.0 == written.origin.0 && *other == written);
            let spelled = same.map_or_else(|| self.type_expr(written), |(_, spelled)| spelled);
            previous = Some((written, spelled.clone()));
            self.set_type(id, spelled);
            self.check_clock_type(id);
        }
        declared
    }

    fn set_type(&mut self, id: VariableId, (ty, spelling): Spelled) {
        self.variable_types[id.index()] = Ty::Known(ty);
        self.tree.variables[id.index()].spelling = spelling;
    }

    fn declare_one(&mut self, source: &ast::Variable, role: VariableRole) -> Binding {
        let members = source.ty.as_ref().and_then(|ty| self.group_members(ty));
        let first = VariableId::new(self.tree.variables.len());
        let count = members.map_or(1, <[_]>::len);
        for member in 0..count {
            let id = self.add_variable(source.name, role, &source.notes, super::unify::FAULTY);
            let variable = &mut self.tree.variables[id.index()];
            (variable.is_clock, variable.is_probe, variable.is_wire) =
                (source.is_clock, source.is_probe, source.is_wire);
            if let Some(members) = members {
                variable.member = Some(member as u32);
                self.set_type(id, members[member].clone());
            }
        }
        if members.is_some() && source.is_clock {
            self.report(
                codes::GROUP.at(source.name.origin, format!("the clock `{}` cannot be a group", source.name.name)),
            );
        }
        let binding = if members.is_some() { Binding::Group(first, count as u32) } else { Binding::Variable(first) };
        self.bind(source.name, binding);
        binding
    }

    fn check_clock_type(&mut self, id: VariableId) {
        if let (true, Ty::Known(ty)) = (self.tree[id].is_clock, self.variable_types[id.index()])
            && !matches!(ty.kind(), TypeKind::Bool | TypeKind::Enum { .. } | TypeKind::Error)
        {
            let (name, found) = (self.call_it(id), self.type_text(ty));
            let message = format!("a clock must be `bool` or an enumeration, but {name} is `{found}`");
            self.report(codes::CLOCK_TYPE.at(self.tree[id].place, message));
            self.variable_types[id.index()] = super::unify::FAULTY;
        }
    }

    pub(super) fn declared_clock(&mut self, &(source, binding): &Declared) {
        source.rate.iter().for_each(|rate| self.refuse_rate(rate.origin.0));
        if let Some(clock) = &source.when {
            // All that a branch declares is on its clock already.
            if self.branch_clock(clock).is_some_and(|(_, branch)| branch == self.environment.scope) {
                return;
            }
            let sampling = self.sampling(clock);
            binding.variables().for_each(|id| self.tree.variables[id.index()].when = sampling);
        }
    }

    /// The `default` and the `last` of a variable.
    pub(super) fn attributes(&mut self, &(source, binding): &Declared) {
        for (value, word) in [(&source.default, "`default`"), (&source.last, "`last`")] {
            let Some(value) = value else { continue };
            let (name, is_default) = (source.name.name, word == "`default`");
            let Binding::Variable(id) = binding else {
                self.report(codes::GROUP.at(value.origin, format!("`{name}` is a group, which cannot have a {word}")));
                continue;
            };
            let is_input = self.tree[id].role == VariableRole::Input;
            if self.tree.imported || (is_input && is_default) {
                let owner = if self.tree.imported { "a port of an imported operator" } else { "an input" };
                self.report(
                    codes::BAD_ATTRIBUTE.at(value.origin, format!("`{name}` is {owner}, which cannot have a {word}")),
                );
                continue;
            }
            self.environment.sees_only_inputs = is_input;
            let value = self.as_one_fault(|this| {
                let (value, found) = this.single(value, "this value");
                this.conform(value, found, this.variable_types[id.index()], Reason::Variable(id, word));
                value
            });
            self.environment.sees_only_inputs = false;
            let variable = &mut self.tree.variables[id.index()];
            *(if is_default { &mut variable.default } else { &mut variable.last }) = Some(value);
        }
    }

    fn check_memory(&mut self) {
        let (path, place) = (self.tree.path, self.tree.place);
        let mut memories = std::mem::take(&mut self.memories).into_iter();
        match (self.tree.kind, memories.next()) {
            (OperatorKind::Function, Some((first, reason))) => {
                let error = codes::MEMORY.at(first, format!("the function `{path}` needs a memory: {reason}"));
                let error = memories.fold(error.with_label("needs a memory"), |error, (place, reason)| {
                    error.with_secondary(place, reason)
                });
                self.report(
                    error.with_secondary(place, "a function has no memory").with_help("declare it as a `node`"),
                );
            }
            (OperatorKind::Node, None) if self.faults == 0 => {
                let warning = codes::NO_MEMORY.at(place, format!("the node `{path}` has no memory"));
                self.report(warning.with_help("declare it as a `function`, so that functions can call it too"));
            }
            _ => {}
        }
    }

    fn check_sizes_are_used(&mut self, interface: &ast::Interface) {
        for size in &interface.sizes {
            if self.faults == 0 && !self.used_sizes.contains(&size.name.name) {
                let message = format!("the size parameter `{}` is never used", size.name.name);
                self.report(codes::UNUSED_SIZE.at(size.name.origin, message));
            }
        }
    }
}
