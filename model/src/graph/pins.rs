//! The pins of a block. Their order is SCADE's, which is not always that of the text.

use super::{Block, BlockKind, Equation, Output};
use crate::Name;
use crate::ast::{Callee, CalleeKind, Expr, ExprKind, InfixOp, Step};

/// The side of a block that is neither turned nor mirrored. Outputs are on the right.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    Left,
    Top,
    Bottom,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum PinRole {
    Operand,
    /// The argument of a call at this position. In a plain call, one for a hidden input is drawn at the bottom.
    Argument(usize),
    /// What chooses: a condition, the selector of `case`, the count of `times`.
    Condition,
    /// The variable of a clock.
    Clock,
    /// The first value of `->` or `fby`.
    Initial,
    Delay,
    /// A step of `with` or of a dynamic projection.
    Step,
    Default,
}

impl PinRole {
    pub fn side(self) -> Side {
        match self {
            Self::Operand | Self::Argument(_) => Side::Left,
            Self::Condition | Self::Clock => Side::Top,
            Self::Initial | Self::Delay | Self::Step | Self::Default => Side::Bottom,
        }
    }
}

/// An input pin, where `E` is `&Expr` or `&mut Expr`.
#[derive(Debug)]
pub struct InputPin<E> {
    pub role: PinRole,
    pub content: PinContent<E>,
}

#[derive(Debug)]
pub enum PinContent<E> {
    /// A hole where the pin is wired or open, and otherwise the text at the pin.
    Value(E),
    /// A field name in a path. It has a place among the pins, and takes no wire.
    Label(Name),
}

impl<E> InputPin<E> {
    pub fn value(self) -> Option<E> {
        match self.content {
            PinContent::Value(value) => Some(value),
            PinContent::Label(_) => None,
        }
    }
}

/// What kind of symbol an equation is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum EquationRole {
    /// Its value as text, with no input pin.
    Text,
    /// Puts a variable, a constant, `last 'x` or a signal on a wire.
    Read,
    /// Defines a variable from its one pin.
    Write,
    Terminator,
    /// An operation or a call.
    Operation,
}

impl Equation {
    pub fn role(&self) -> EquationRole {
        use ExprKind::*;
        let is_name = matches!(self.value.kind, Path(_) | Last(_) | Signal(_));
        let is_leaf = is_name || matches!(self.value.kind, Literal(_) | Unparsed(_) | Error);
        match self.outputs.as_slice() {
            _ if self.as_text => EquationRole::Text,
            [Output::Variable(_)] if is_leaf || self.value.is_hole() => EquationRole::Write,
            [Output::Discard] if is_leaf || self.value.is_hole() => EquationRole::Terminator,
            _ if is_name => EquationRole::Read,
            _ if is_leaf => EquationRole::Text,
            _ => EquationRole::Operation,
        }
    }
}

impl Block {
    pub fn equation(&self) -> Option<&Equation> {
        match &self.kind {
            BlockKind::Equation(equation) => Some(equation),
            _ => None,
        }
    }

    pub fn equation_mut(&mut self) -> Option<&mut Equation> {
        match &mut self.kind {
            BlockKind::Equation(equation) => Some(equation),
            _ => None,
        }
    }

    pub fn outputs(&self) -> &[Output] {
        self.equation().map_or(&[], |equation| &equation.outputs)
    }
}

struct Pins<E>(Vec<InputPin<E>>);

impl<E> Pins<E> {
    fn add(&mut self, role: PinRole, value: E) {
        self.0.push(InputPin { role, content: PinContent::Value(value) });
    }

    fn add_all(&mut self, role: PinRole, values: impl IntoIterator<Item = E>) {
        for value in values {
            self.add(role, value);
        }
    }
}

macro_rules! input_pins {
    ($input_pins:ident, $operand_pins:ident $(, $mut:tt)?) => {
        impl<'a> Pins<&'a $($mut)? Expr> {
            /// One pin for each item of a list, or one for any other value.
            fn add_items(&mut self, role: PinRole, value: &'a $($mut)? Expr) {
                if !matches!(value.kind, ExprKind::List(_)) {
                    self.add(role, value);
                } else if let ExprKind::List(items) = &$($mut)? value.kind {
                    self.add_all(role, items);
                }
            }

            fn add_steps(&mut self, steps: &'a $($mut)? [Step]) {
                for step in steps {
                    let content = match step {
                        Step::Label(label) => PinContent::Label(label.name),
                        Step::Index(index) => PinContent::Value(index),
                    };
                    self.0.push(InputPin { role: PinRole::Step, content });
                }
            }

            /// Conditions from the outermost wrapper inwards, the arguments, then defaults outwards.
            fn add_call(&mut self, callee: &'a $($mut)? Callee, arguments: &'a $($mut)? [Expr]) {
                match &$($mut)? callee.kind {
                    CalleeKind::Iterate(iteration) => {
                        let iteration = &$($mut)? **iteration;
                        self.add_all(PinRole::Condition, &$($mut)? iteration.condition);
                        self.add_call(&$($mut)? iteration.operator, arguments);
                        if let Some(defaults) = &$($mut)? iteration.defaults {
                            self.add_items(PinRole::Default, defaults);
                        }
                    }
                    CalleeKind::ActivateOnClock { operator, clock } => {
                        self.add(PinRole::Clock, &$($mut)? clock.variable);
                        self.add_call(operator, arguments);
                    }
                    CalleeKind::Activate { operator, condition, fallback, .. } => {
                        self.add(PinRole::Condition, condition);
                        self.add_call(operator, arguments);
                        self.add_items(PinRole::Default, fallback);
                    }
                    CalleeKind::Restart { operator, condition } => {
                        self.add(PinRole::Condition, condition);
                        self.add_call(operator, arguments);
                    }
                    _ => {
                        for (argument, position) in IntoIterator::into_iter(arguments).zip(0..) {
                            self.add(PinRole::Argument(position), argument);
                        }
                    }
                }
            }
        }

        /// The pins of the block that the top node of `value` is drawn as. A leaf has none.
        pub fn $operand_pins(value: &$($mut)? Expr) -> Vec<InputPin<&$($mut)? Expr>> {
            use ExprKind::*;
            use PinRole::{Clock, Condition, Default, Delay, Initial, Operand};
            let mut pins = Pins::<&$($mut)? Expr>(Vec::new());
            match &$($mut)? value.kind {
                Literal(_) | Path(_) | Last(_) | Signal(_) | Hole | Unparsed(_) | Error => {}
                Infix { op: InfixOp::Times, operands } => {
                    let mut operands = IntoIterator::into_iter(operands);
                    pins.add_all(Condition, operands.next());
                    pins.add_all(Operand, operands);
                }
                List(items) | Exclusive(items) | Array(items) | Infix { operands: items, .. } => {
                    pins.add_all(Operand, items)
                }
                Unary { operand: base, .. }
                | Cast { operand: base, .. }
                | Rate { flow: base, .. }
                | Tail(base)
                | Project { base, .. }
                | Slice { base, .. }
                | Transpose { base, .. } => pins.add(Operand, base),
                Pre(flow) | Repeat { value: flow, .. } => pins.add_items(Operand, flow),
                If { condition, then, otherwise } => {
                    pins.add(Condition, condition);
                    pins.add_items(Operand, then);
                    pins.add_items(Operand, otherwise);
                }
                Case { selector, arms } => {
                    pins.add(Condition, selector);
                    pins.add_all(Operand, IntoIterator::into_iter(arms).map(|arm| &$($mut)? arm.value));
                }
                Init { first, rest } | Cons { first, rest } => {
                    pins.add_items(Operand, rest);
                    pins.add_items(Initial, first);
                }
                Fby { flow, delay, initial } => {
                    pins.add_items(Operand, flow);
                    pins.add(Delay, delay);
                    pins.add_items(Initial, initial);
                }
                When { flow, clock } => {
                    pins.add(Clock, &$($mut)? clock.variable);
                    pins.add_items(Operand, flow);
                }
                Merge { clock, branches } => {
                    pins.add(Clock, clock);
                    for branch in branches {
                        pins.add_items(Operand, branch);
                    }
                }
                Struct(fields) => {
                    pins.add_all(Operand, IntoIterator::into_iter(fields).map(|field| &$($mut)? field.value))
                }
                DynamicProject { base, steps, fallback } => {
                    pins.add(Operand, base);
                    pins.add_steps(steps);
                    pins.add(Default, fallback);
                }
                With { base, steps, value } => {
                    pins.add(Operand, base);
                    pins.add(Operand, value);
                    pins.add_steps(steps);
                }
                Call { callee, arguments } => pins.add_call(callee, arguments),
            }
            pins.0
        }

        impl Equation {
            /// The input pins, in the order that [`super::Wire::to_pin`] counts.
            pub fn $input_pins(&$($mut)? self) -> Vec<InputPin<&$($mut)? Expr>> {
                match self.role() {
                    EquationRole::Text | EquationRole::Read => Vec::new(),
                    EquationRole::Operation if !self.value.is_hole() => $operand_pins(&$($mut)? self.value),
                    _ => vec![InputPin { role: PinRole::Operand, content: PinContent::Value(&$($mut)? self.value) }],
                }
            }
        }

        impl Block {
            /// The input pins, in the order that [`super::Wire::to_pin`] counts.
            pub fn $input_pins(&$($mut)? self) -> Vec<InputPin<&$($mut)? Expr>> {
                match &$($mut)? self.kind {
                    BlockKind::Equation(equation) => equation.$input_pins(),
                    BlockKind::Emission { condition: Some(condition), .. } => {
                        vec![InputPin { role: PinRole::Operand, content: PinContent::Value(condition) }]
                    }
                    _ => Vec::new(),
                }
            }
        }
    };
}

input_pins!(input_pins, operand_pins);
input_pins!(input_pins_mut, operand_pins_mut, mut);
