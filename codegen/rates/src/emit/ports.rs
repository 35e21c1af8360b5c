//! The ports of a rewritten operator. An input is on the base clock, and is read in its own ticks only. An output that
//! is not always present gets a flag beside it, since Scade wants its clock to be a port.

use syncline_check::typed::{PRESENCE_PRAGMA, SAMPLED_PRAGMA, Test, Type};
use syncline_model::Place;
use syncline_model::ast::{Expr, ExprKind, Note, Target, Variable};

use super::clocks::ClockId;
use super::{Emitter, Value};
use crate::build;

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

    /// `undefined` tells, by position, the outputs that have no first value. The checker has warned of them.
    pub(super) fn outputs(&mut self, outputs: Vec<Variable>, undefined: impl Fn(usize) -> bool) -> Vec<Variable> {
        let mut ports = Vec::new();
        for (position, (mut output, port)) in outputs.into_iter().zip(&self.flat.outputs).enumerate() {
            make_plain(&mut output);
            self.place = output.name.origin.0;
            let Value { mut expr, ty, clock } = self.value(port.flow);
            if clock != ClockId::BASE {
                let flag = self.speller.fresh_local(&format!("{}_present", output.name.name), &mut self.names);
                let notes = vec![Note::Pragma(PRESENCE_PRAGMA.into())];
                let declared = self.variable(flag, Type::BOOL, ClockId::BASE, Place::Nowhere);
                ports.push(Variable { is_clock: true, is_wire: false, notes, ..declared });
                let is_present = self.carry(Value { expr: build::boolean(true), ty: Type::BOOL, clock }, ClockId::BASE);
                self.equation(flag, is_present);
                if undefined(position) {
                    expr = build::arrow(self.speller.filler(ty), expr);
                }
                let flow = Box::new(self.carry(Value { expr, ty, clock }, ClockId::BASE));
                let sampled = self.speller.clock(flag, Type::BOOL, Test::True);
                output.when = Some(sampled.clone());
                expr = ExprKind::When { flow, clock: sampled }.into();
            }
            self.body.statements.push(build::equation(vec![Target::Variable(output.name)], expr, self.place));
            ports.push(output);
        }
        ports
    }
}
