//! The ports of a rewritten operator. An input is on the base clock, and is read in its own ticks only. An output that
//! is not always present gets a flag beside it, since Scade wants its clock to be a port.

use syncline_check::typed::{PRESENCE_PRAGMA, SAMPLED_PRAGMA, Test, Type};
use syncline_model::ast::{Expr, ExprKind, Note, Target, Variable};
use syncline_model::{Name, Place};

use super::clocks::ClockId;
use super::{Emitter, Value};
use crate::build;
use crate::flat::Port;

fn make_plain(port: &mut Variable) {
    (port.is_clock, port.when, port.default, port.last) = (false, None, None, None);
}

impl Emitter<'_, '_> {
    pub(super) fn inputs(&mut self, inputs: &mut [Variable]) {
        for (input, port) in inputs.iter_mut().zip(&self.flat.inputs) {
            make_plain(input);
            self.place = input.name.origin.0;
            let clock = self.clock_of(port.flow);
            input.notes.extend((clock != ClockId::BASE).then(|| Note::Pragma(SAMPLED_PRAGMA.into())));
            let value = self.down(Expr::path(input.name.name), ClockId::BASE, clock);
            self.body.statements.push(build::equation(vec![self.target(port.flow)], value, self.place));
        }
    }

    /// The name of the flag of each output, should it need one.
    pub(super) fn name_flags(&mut self, outputs: &[Variable]) -> Vec<Name> {
        let name = |(output, port): (&Variable, &Port)| {
            let flag = self.speller.fresh_local(&format!("{}_present", output.name.name), &mut self.names);
            if self.solution[port.flow].levels.is_empty() {
                self.flags.entry(self.solution[port.flow].rate).or_insert(flag);
            }
            flag
        };
        outputs.iter().zip(&self.flat.outputs).map(name).collect()
    }

    /// `undefined` tells, by position, the outputs that have no first value. The checker has warned of them.
    pub(super) fn outputs(
        &mut self,
        outputs: Vec<Variable>,
        flags: &[Name],
        undefined: impl Fn(usize) -> bool,
    ) -> Vec<Variable> {
        let mut ports = Vec::new();
        for (position, (mut output, port)) in outputs.into_iter().zip(&self.flat.outputs).enumerate() {
            make_plain(&mut output);
            self.place = output.name.origin.0;
            let (mut value, flag) = (self.value(port.flow), flags[position]);
            if let Some(branch) = self.clocks.branch(value.clock) {
                let notes = vec![Note::Pragma(PRESENCE_PRAGMA.into())];
                let declared = self.variable(flag, Type::BOOL, ClockId::BASE, Place::Nowhere);
                ports.push(Variable { is_clock: true, is_wire: false, notes, ..declared });
                output.when = Some(self.speller.clock(flag, Type::BOOL, Test::True));
                if branch.variable != flag {
                    value.expr = self.flagged(Value { expr: value.expr.clone(), ..value }, flag, undefined(position));
                }
            }
            self.body.statements.push(build::equation(vec![Target::Variable(output.name)], value.expr, self.place));
            ports.push(output);
        }
        ports
    }

    /// Defines `flag` as the presence of a flow, and gives the flow on that clock.
    fn flagged(&mut self, mut value: Value, flag: Name, starts_undefined: bool) -> Expr {
        let is_present = self.carry(Value { expr: build::boolean(true), ty: Type::BOOL, ..value }, ClockId::BASE);
        self.equation(flag, is_present);
        if starts_undefined {
            value.expr = build::arrow(self.speller.filler(value.ty), value.expr);
        }
        let flow = Box::new(self.carry(value, ClockId::BASE));
        ExprKind::When { flow, clock: self.speller.clock(flag, Type::BOOL, Test::True) }.into()
    }
}
