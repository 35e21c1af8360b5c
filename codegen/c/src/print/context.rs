//! The types that hold an operator's data between calls: the root's ports, its state and its scratch memory.

use compact_str::{CompactString, format_compact};

use super::function::Printer;
use super::scope::Scope;
use super::text::Text;
use crate::Api;
use crate::imperative::{Record, Storage};

impl Printer<'_> {
    /// Names the members as it goes.
    pub fn types(&mut self) -> Text {
        let (mut text, names) = (Text::default(), self.names.of(self.id));
        let has_scratch = self.footprints[self.id.index()].scratch.size > 0;
        if has_scratch {
            self.scratch_type(&mut text);
        }
        let mut members = Scope::with_capacity(self.function.state.memories.len());
        if !self.is_root() && self.function.state.is_empty() {
            return text;
        } else if self.is_root() {
            self.root_ports(&mut text, &mut members);
        } else {
            text.comment(&format!("The memories of {}. Private.", self.names.program[self.id].path));
        }
        text.open("typedef struct {");
        let has_outputs = self.is_root() && !names.outputs.is_empty() && !self.names.has_global_context();
        match self.names.api {
            Api::Native if has_outputs => text.line(format_args!("{} out;", self.names.port_types[1])),
            Api::Kcg { .. } if has_outputs => self.port_members(&mut text, true),
            _ if self.function.state.is_empty() && !has_scratch => text.line("char unused;"),
            _ => {}
        }
        if has_outputs && (has_scratch || !self.function.state.is_empty()) {
            text.comment("The rest is private.");
        }
        self.record(&mut text, &self.function.state, &self.state_prefix(), members);
        if has_scratch && self.is_root() {
            text.line(format_args!("{} scratch;", names.scratch));
        }
        text.close(format_args!("}} {};", names.state));
        text.blank();
        text
    }

    fn port_members(&self, text: &mut Text, are_outputs: bool) {
        let (operator, names) = (&self.names.program[self.id], self.names.of(self.id));
        let (ports, names) =
            if are_outputs { (&operator.outputs, &names.outputs) } else { (&operator.inputs, &names.inputs) };
        for (&port, name) in ports.iter().zip(names) {
            text.notes(&operator[port].notes);
            text.mark(&[operator[port].place]);
            let storage = if self.names.has_global_context() { "extern " } else { "" };
            text.line(format_args!("{storage}{};", self.names.declare(operator[port].ty, name)));
        }
    }

    fn root_ports(&mut self, text: &mut Text, members: &mut Scope) {
        let names = self.names.of(self.id);
        let (inputs, outputs) = match self.names.api {
            Api::Native => ("in->", "self->out."),
            Api::Kcg { global_context: false, .. } => ("inC->", "outC->"),
            Api::Kcg { global_context: true, .. } => ("", ""),
        };
        for (slot, name) in self.function.inputs.iter().zip(&names.inputs) {
            slot.iter().for_each(|&slot| self.slots[slot] = Some(format_compact!("{inputs}{name}")));
        }
        for (&slot, name) in self.function.outputs.iter().zip(&names.outputs) {
            self.slots[slot] = Some(format_compact!("{outputs}{name}"));
            members.claim(name, |_| false);
        }
        let [input_type, output_type] = &self.names.port_types;
        let groups =
            [(false, input_type, "The inputs of one cycle."), (true, output_type, "The outputs of the last cycle.")];
        for (are_outputs, name, purpose) in groups {
            if self.names.has_global_context() {
                self.port_members(text, are_outputs);
            } else if !name.is_empty() && !(if are_outputs { &names.outputs } else { &names.inputs }).is_empty() {
                text.comment(purpose);
                text.open("typedef struct {");
                self.port_members(text, are_outputs);
                text.close(format_args!("}} {name};"));
            }
            text.blank();
        }
        text.comment("One running instance. Read its outputs, and write none of it: an output may serve as a memory.");
    }

    /// A macro would hide it, and in C++ it must not hide a type.
    fn member(&self, members: &mut Scope, wish: &str) -> CompactString {
        members.claim(wish, |name| self.names.globals.holds(name))
    }

    fn record(&mut self, text: &mut Text, record: &Record, prefix: &str, mut members: Scope) {
        for (wish, states) in &record.unions {
            let (name, mut alternatives) =
                (self.member(&mut members, wish.as_deref().unwrap_or("states")), Scope::default());
            text.open("union {");
            for state in states {
                let state_name = self.member(&mut alternatives, state.name.as_deref().unwrap_or("state"));
                text.open("struct {");
                self.record(text, state, &format!("{prefix}{name}.{state_name}."), Scope::default());
                text.close(format_args!("}} {state_name};"));
            }
            text.close(format_args!("}} {name};"));
        }
        for &id in &record.memories {
            let slot = &self.function.slots[id];
            let Storage::Memory { instance_of, indexes, .. } = &slot.storage else { continue };
            let name = self.member(&mut members, &slot.label.name().unwrap_or_default());
            let cells = indexes.iter().fold(name.clone(), |cells, index| format_compact!("{cells}[{}]", index.1));
            match instance_of {
                Some(callee) => text.line(format_args!("{} {cells};", self.names.of(*callee).state)),
                None => text.line(format_args!("{};", self.names.declare(slot.ty, &cells))),
            }
            self.slots[id] = Some(CompactString::new(prefix) + &name);
        }
    }

    fn scratch_type(&mut self, text: &mut Text) {
        let (mut members, prefix) = (Scope::default(), self.scratch_prefix());
        text.comment(&format!(
            "The temporaries of {} that are too large for the stack. Private.",
            self.names.program[self.id].path
        ));
        text.open("typedef struct {");
        for (id, slot) in self.function.slots.iter().filter(|(_, slot)| slot.storage == Storage::Scratch) {
            let name = self.member(&mut members, slot.label.name().as_deref().unwrap_or("t"));
            text.line(format_args!("{};", self.names.declare(slot.ty, &name)));
            self.slots[id] = Some(format_compact!("{prefix}{name}"));
        }
        let callees = &self.footprints[self.id.index()].scratch_callees;
        if !callees.is_empty() {
            text.open("union {");
            callees
                .iter()
                .map(|&callee| self.names.of(callee))
                .for_each(|callee| text.line(format_args!("{} {};", callee.scratch, callee.step)));
            text.close("} callees;");
        }
        text.close(format_args!("}} {};", self.names.of(self.id).scratch));
        text.blank();
    }
}
