//! Ports, locals, signals and sizes.

use super::calls::{CallChange, Order};
use super::mentions::names_in;
use super::site::Site;
use super::{Editor, Outcome, Refusal, VariableRole, checked_name, numbered, refuse};
use crate::ast::{self, Ident, Variable};
use crate::graph::{Definition, Element, Tagged, qualify};
use crate::{ElementId, Name, syntax};

impl Editor<'_> {
    /// The list of that role, for a variable whose scope would be that of `owner`.
    fn variables_mut(&mut self, owner: &Site<'_>, role: VariableRole) -> Outcome<&mut Vec<Tagged<Variable>>> {
        match role {
            VariableRole::Input => Ok(&mut self.definition_mut(owner)?.inputs),
            VariableRole::Output => Ok(&mut self.definition_mut(owner)?.outputs),
            VariableRole::Local => Ok(&mut self.scope_mut(owner)?.locals),
            VariableRole::Signal => refuse("a signal and a variable cannot turn into each other"),
        }
    }

    pub(super) fn add_variable(
        &mut self,
        owner: ElementId,
        role: VariableRole,
        name: Option<String>,
        ty: &str,
    ) -> Outcome<ElementId> {
        let site = self.site(owner)?;
        let name = match name {
            Some(name) => checked_name(&name)?,
            None => {
                let taken = names_in(&site.operator()?.definition, site.unit.dialect);
                numbered(&format!("{role:?}").to_lowercase(), |name| taken.contains(&name))
            }
        };
        if site.lookup(name).is_some() {
            return refuse(format!("`{name}` is already declared here"));
        }
        let (id, name) = (self.ids.fresh(), Ident::new(name));
        if role == VariableRole::Signal {
            self.scope_mut(&site)?.signals.push(Tagged::new(id, ast::Signal { name, notes: Vec::new() }));
        } else {
            self.variables_mut(&site, role)?
                .push(Tagged::new(id, Variable::new(name, Some(syntax::parse_or_keep(ty)))));
        }
        self.follow_ports(&site)?;
        Ok(id)
    }

    pub(super) fn move_variable(&mut self, id: ElementId, role: VariableRole, index: usize) -> Outcome {
        let site = self.site(id)?;
        let owner = site.holder().ok_or_else(Refusal::gone)?;
        let definition = &site.operator()?.definition;
        if let (Element::Signal(_), VariableRole::Signal) = (site.element, role) {
            let signals = &mut self.scope_mut(&owner)?.signals;
            let signal =
                signals.remove(signals.iter().position(|signal| signal.tag.id == id).ok_or_else(Refusal::gone)?);
            signals.insert(index.min(signals.len()), signal);
            return Ok(());
        }
        let locals = owner.scope().map_or(&[][..], |scope| &scope.locals);
        let lists = [
            (VariableRole::Input, &definition.inputs[..]),
            (VariableRole::Output, &definition.outputs),
            (VariableRole::Local, locals),
        ];
        let found =
            lists.into_iter().find_map(|(role, list)| Some((role, list, list.iter().position(|it| it.tag.id == id)?)));
        let Some((old_role, list, position)) = found else { return refuse("that is not a port or a local variable") };
        if role == old_role && index.min(list.len() - 1) == position {
            return Ok(());
        }
        let name = list[position].item.name.name;
        if role != VariableRole::Local && owner.holder().is_some_and(|around| around.lookup(name).is_some()) {
            return refuse(format!("`{name}` is already declared further out"));
        }
        let mut variable = self.variables_mut(&owner, old_role)?.remove(position);
        variable.item.is_hidden &= role == VariableRole::Input;
        let list = self.variables_mut(&owner, role)?;
        list.insert(index.min(list.len()), variable);
        self.follow_ports(&site)
    }

    /// Updates the calls of the operator around `site`, whose sizes or ports may have changed.
    pub(super) fn follow_ports(&mut self, site: &Site<'_>) -> Outcome {
        let (package, catalog) = (site.package(), self.catalog());
        let flows = |ports: &[Tagged<Variable>]| -> Vec<(ElementId, usize)> {
            let width = |port: &Tagged<Variable>| port.item.ty.as_ref().map_or(1, |ty| catalog.width(package, ty));
            ports.iter().flat_map(|port| (0..width(port)).map(|flow| (port.tag.id, flow))).collect()
        };
        let sizes = |definition: &Definition| definition.sizes.iter().map(|size| size.tag.id).collect::<Vec<_>>();
        let (old, new) = (&site.operator()?.definition, &self.operator_mut(site)?.definition);
        let change = CallChange::Operator {
            path: qualify(package, old.name),
            sizes: Order::of(&sizes(old), &sizes(new)),
            inputs: Order::of(&flows(&old.inputs), &flows(&new.inputs)),
            outputs: Order::of(&flows(&old.outputs), &flows(&new.outputs)),
        };
        self.update_calls(&change)
    }

    pub(super) fn set_sizes(&mut self, site: &Site<'_>, text: &str) -> Outcome {
        let old = &site.operator()?.definition.sizes;
        let old_names: Vec<_> = old.iter().map(|size| size.item.name.name).collect();
        let names: Vec<Name> = words(text).map(checked_name).collect::<Outcome<_>>()?;
        if let Some(name) = names.iter().enumerate().find_map(|(at, name)| names[..at].contains(name).then_some(name)) {
            return refuse(format!("`{name}` is in the list twice"));
        }
        let mut sizes = Vec::new();
        for (&name, source) in names.iter().zip(Order::between(&old_names, &names).sources) {
            let fresh = ast::SizeParameter { name: Ident::new(name), notes: Vec::new() };
            let mut size = source.map_or_else(|| Tagged::new(self.ids.fresh(), fresh), |at| old[at].clone());
            if size.item.name.name != name {
                self.rename_local(&self.site(size.tag.id)?, size.item.name.name, name)?;
                size.item.name.name = name;
            }
            sizes.push(size);
        }
        self.definition_mut(site)?.sizes = sizes;
        self.follow_ports(site)
    }
}

/// The items of a list that is typed with commas or spaces.
pub fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|character: char| character == ',' || character.is_whitespace()).filter(|word| !word.is_empty())
}
