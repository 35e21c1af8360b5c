//! The types and clocks of wires, for the editor and the exporters.

use rustc_hash::FxHashMap;
use syncline_model::{Place, ast};

use crate::Checked;
use crate::declarations::Table;
use crate::spelling::Writer;
use crate::typed::*;

#[derive(Clone, Debug, PartialEq)]
pub struct WireInfo {
    pub ty: Type,
    /// The type as a user would write it.
    pub text: String,
    /// `c`, `not c` or `(c match A)`, with `on` between nested clocks. `None` for the clock of its scope.
    pub clock: Option<String>,
}

impl Checked {
    /// What leaves an output pin, if its type is known. The operator may have errors.
    pub fn wire(&self, pin: Place) -> Option<WireInfo> {
        let (operator, variable, ty, clock) = self.program.operators.iter().find_map(|operator| {
            let (target, value, component) = outputs(operator).find(|output| output.0.place == pin)?;
            let variable = target.variable.map(|id| (&operator[id], operator.clocks.of_variable(id)));
            let flow = || (operator.types_of(value)[component], operator.clock_of(value, component));
            let (ty, clock) = variable.map_or_else(flow, |(variable, clock)| (variable.ty, clock));
            Some((operator, variable.map(|pair| pair.0), ty, clock))
        })?;
        let text = match variable.map(|variable| &variable.spelling) {
            Some(Spelling::Named(path)) => path.to_string(),
            _ => self.program.type_text(ty),
        };
        (!ty.is_error()).then(|| WireInfo { ty, text, clock: clock_text(operator, clock) })
    }

    /// The type of each wire that declares none, by its output pin, written as it must be in its operator.
    pub fn wire_types(&self) -> FxHashMap<Place, ast::Type> {
        let table = Table::new(&self.source);
        let mut types = FxHashMap::default();
        for (operator, (declaration, _)) in self.program.operators.iter().zip(&table.operators) {
            let writer = Writer { program: &self.program, table: &table, user: &table.declarations[*declaration] };
            let wires = operator.variables.iter().filter(|variable| variable.is_inferred);
            types.extend(wires.filter_map(|wire| Some((wire.place, writer.write(wire.ty)?))));
        }
        types
    }
}

/// Each target of each equation, with the value and its component.
fn outputs(operator: &Operator) -> impl Iterator<Item = (&Target, ExprId, usize)> {
    let equations = operator.statements().filter_map(|statement| match &statement.kind {
        StatementKind::Equation { targets, value } => Some((targets, *value)),
        _ => None,
    });
    equations.flat_map(|(targets, value)| targets.iter().enumerate().map(move |(index, target)| (target, value, index)))
}

fn clock_text(operator: &Operator, clock: ClockId) -> Option<String> {
    let texts = operator.clocks.samplings(clock).map(|sampling| {
        let variable = &operator[sampling.variable];
        sampling.test.text(if variable.is_wire { "a wire" } else { variable.name.as_str() }, variable.ty)
    });
    texts.reduce(|slower, faster| format!("{faster} on {slower}"))
}
