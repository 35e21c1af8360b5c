//! The C of one operator: the names of its slots, its reset, and its cycle function.

use std::collections::BTreeSet;

use compact_str::CompactString;
use rustc_hash::FxHashSet;
use syncline_check::typed::{ConstantId, OperatorId};

use super::helpers::Helper;
use super::names::Names;
use super::scope::Scope;
use super::text::Text;
use super::types::{has_rows, is_unbounded};
use crate::Api;
use crate::arena::Arena;
use crate::imperative::{Block, Function, SlotId, Storage};
use crate::mathext::MathFunction;
use crate::sequence::Role;
use crate::storage::Footprint;
use crate::value::is_aggregate;

/// The head of a function that is longer has a line for each parameter.
const WIDTH: usize = 120;

/// What some C needs to stand before it.
#[derive(Default)]
pub struct Needs {
    pub helpers: BTreeSet<Helper>,
    pub constants: BTreeSet<ConstantId>,
    /// The operators whose reset it calls.
    pub resets: BTreeSet<OperatorId>,
    /// False for `assume`, and true for `guarantee`.
    pub assertions: BTreeSet<bool>,
    pub math: bool,
}

impl Needs {
    pub fn add(&mut self, other: Self) {
        self.helpers.extend(other.helpers);
        self.constants.extend(other.constants);
        self.resets.extend(other.resets);
        self.assertions.extend(other.assertions);
        self.math |= other.math;
    }
}

pub struct Printed {
    /// For the header.
    pub types: Text,
    pub reset: (Text, Needs),
    pub step: (Text, Needs),
}

pub struct Printer<'a> {
    pub names: &'a Names<'a>,
    pub footprints: &'a [Footprint],
    pub function: &'a Function,
    pub text: Text,
    pub needs: Needs,
    pub id: OperatorId,
    /// What each slot is called, from the function's parameters.
    pub slots: Arena<SlotId, Option<CompactString>>,
    locals: Scope,
    /// The tables with no name in the model that the function at hand has mentioned.
    tables: BTreeSet<SlotId>,
    /// The parameters that it has yet to mention.
    unmentioned: FxHashSet<CompactString>,
}

pub fn print(names: &Names, footprints: &[Footprint], id: OperatorId, function: &Function) -> Printed {
    let mut printer = Printer {
        names,
        footprints,
        function,
        text: Text::default(),
        needs: Needs::default(),
        id,
        slots: function.slots.table(None),
        locals: Scope::with_capacity(function.slots.len() - function.state.memories.len()),
        tables: BTreeSet::new(),
        unmentioned: FxHashSet::default(),
    };
    let types = printer.types();
    Printed { types, step: printer.step(), reset: printer.reset() }
}

/// A parameter that is a pointer: its type, and its name.
pub type Pointer = (String, &'static str);

/// The parameter that all the root's functions have, unless the context is global.
pub fn context_parameter(names: &Names) -> Option<Pointer> {
    let name = if names.is_kcg() { "outC" } else { "self" };
    (!names.has_global_context()).then(|| (format!("{} *", names.of(names.root()).state), name))
}

pub fn step_parameters(names: &Names) -> Vec<Pointer> {
    let (context, [inputs, _]) = (context_parameter(names), &names.port_types);
    let has_inputs = context.is_some() && !names.of(names.root()).inputs.is_empty();
    let ordered = match names.is_kcg() {
        true => [has_inputs.then(|| (format!("{inputs} *"), "inC")), context],
        false => [context, has_inputs.then(|| (format!("const {inputs} *"), "in"))],
    };
    ordered.into_iter().flatten().collect()
}

pub fn parameter_list(declarations: impl IntoIterator<Item = String>) -> String {
    Some(declarations.into_iter().collect::<Vec<_>>().join(", "))
        .filter(|list| !list.is_empty())
        .unwrap_or("void".into())
}

impl Printer<'_> {
    pub fn is_root(&self) -> bool {
        self.id == self.names.root()
    }

    /// What comes before the name of a member of the state.
    pub fn state_prefix(&self) -> String {
        match self.names.api {
            Api::Kcg { global_context: true, .. } if self.is_root() => format!("{}.", self.names.context),
            Api::Kcg { .. } if self.is_root() => "outC->".into(),
            _ => "self->".into(),
        }
    }

    pub fn scratch_prefix(&mut self) -> String {
        let prefix = if self.is_root() { self.state_prefix() + "scratch." } else { "scratch->".into() };
        self.mention(&prefix);
        prefix
    }

    fn mention(&mut self, text: &str) {
        if !self.unmentioned.is_empty() {
            self.unmentioned.remove(&text[..text.bytes().position(|byte| byte == b'-').unwrap_or(text.len())]);
        }
    }

    pub fn is_passed_by_address(&self, id: SlotId) -> bool {
        let slot = &self.function.slots[id];
        match slot.storage {
            Storage::Reference => true,
            Storage::Input => !self.is_root() && is_aggregate(slot.ty),
            Storage::Output => !self.is_root(),
            _ => false,
        }
    }

    fn new_local(&mut self, wish: &str) -> CompactString {
        self.locals.claim(wish, |name| self.names.globals.holds(name) || MathFunction::named(name).is_some())
    }

    pub fn name(&mut self, id: SlotId) -> CompactString {
        let slot = &self.function.slots[id];
        let is_table = matches!(slot.storage, Storage::Table(_));
        self.tables.extend(is_table.then_some(id));
        let name = self.slots[id].clone().unwrap_or_else(|| {
            let name = self.new_local(slot.label.name().as_deref().unwrap_or(if is_table { "table" } else { "t" }));
            self.slots[id].insert(name).clone()
        });
        if matches!(slot.storage, Storage::Input | Storage::Output | Storage::Memory { .. } | Storage::Scratch) {
            self.mention(&name);
        }
        name
    }

    fn step(&mut self) -> (Text, Needs) {
        let (operator, names) = (&self.names.program[self.id], self.names.of(self.id));
        let role = Role::of(operator, self.is_root());
        let mut parameters: Vec<(String, String)> = Vec::new();
        let mut add_pointer =
            |start: String, name: &str| parameters.push((format!("{start}restrict {name}"), name.into()));
        if role == Role::Root {
            step_parameters(self.names).into_iter().for_each(|(start, name)| add_pointer(start, name));
        } else {
            if !self.function.state.is_empty() {
                add_pointer(format!("{} *", names.state), "self");
            }
            if self.footprints[self.id.index()].scratch.size > 0 {
                add_pointer(format!("{} *", names.scratch), "scratch");
            }
            let outputs = self.function.outputs.iter().filter(|_| role == Role::ByAddress);
            parameters.extend(self.function.inputs.iter().flatten().chain(outputs).map(|&id| self.parameter(id)));
        }
        let result = match role {
            Role::Root => "void".into(),
            Role::Returning => format!("static {}", self.names.type_name(operator[operator.outputs[0]].ty)),
            Role::ByAddress => "static void".into(),
        };
        let mut text = Text::default();
        text.comment(&operator.path);
        text.mark(&[operator.place]);
        self.definition(text, &format!("{result} {}", names.step), parameters, &self.function.step)
    }

    fn parameter(&mut self, id: SlotId) -> (String, String) {
        let (slot, name) = (&self.function.slots[id], self.name(id));
        // A pointer to rows of constants is not one to a constant, so gcc would warn of one table given for two inputs.
        let qualifier = if slot.storage == Storage::Input && has_rows(slot.ty) { "" } else { "restrict " };
        let pointer = || self.names.declare_pointer(slot.ty, &[qualifier, name.as_str()].concat());
        let declaration = match (self.is_passed_by_address(id), &slot.storage) {
            (false, _) => self.names.declare(slot.ty, &name),
            (true, Storage::Input) => format!("const {}", pointer()),
            (true, _) => pointer(),
        };
        (declaration, name.into())
    }

    fn reset(&mut self) -> (Text, Needs) {
        let names = self.names.of(self.id);
        let (result, context) = match self.is_root() {
            true => ("void", context_parameter(self.names)),
            false => ("static void", Some((format!("{} *", names.state), "self"))),
        };
        let parameters = context.into_iter().map(|(start, name)| (start + name, name.into())).collect();
        self.definition(Text::default(), &format!("{result} {}", names.reset), parameters, &self.function.reset)
    }

    /// Each parameter is its declaration and its name.
    fn definition(
        &mut self,
        mut text: Text,
        head: &str,
        parameters: Vec<(String, String)>,
        body: &Block,
    ) -> (Text, Needs) {
        self.unmentioned.clear();
        self.unmentioned.extend(parameters.iter().map(|parameter| parameter.1.as_str().into()));
        self.text.depth = 1;
        self.text.reserve_lines(body.len());
        self.block(body);
        let list_length: usize = parameters.iter().map(|parameter| parameter.0.len() + ", ".len()).sum();
        if head.len() + list_length < WIDTH || parameters.is_empty() {
            let list = parameter_list(parameters.iter().map(|parameter| parameter.0.clone()));
            text.line(format_args!("{head}({list})"));
        } else {
            text.line(format_args!("{head}("));
            let last = parameters.len() - 1;
            parameters
                .iter()
                .enumerate()
                .for_each(|(at, each)| text.line(format_args!("    {}{}", each.0, if at < last { "," } else { ")" })));
        }
        text.open("{");
        for id in std::mem::take(&mut self.tables) {
            let slot = &self.function.slots[id];
            if let (Storage::Table(literal), Some(name)) = (&slot.storage, &self.slots[id]) {
                self.needs.math |= is_unbounded(literal.value());
                self.names.define_object(
                    &mut text,
                    &format!("static const {}", self.names.declare(slot.ty, name)),
                    literal.value(),
                    slot.ty,
                );
            }
        }
        parameters
            .iter()
            .filter(|each| self.unmentioned.contains(each.1.as_str()))
            .for_each(|each| text.line(format_args!("(void){};", each.1)));
        text.append(std::mem::take(&mut self.text));
        text.close("}");
        text.blank();
        (text, std::mem::take(&mut self.needs))
    }
}
