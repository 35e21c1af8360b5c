//! Expressions of a given type and clock.

use super::types::{INT32, Size, Type};
use super::{Clock, Context, Flow, Generator, SENSOR};
use crate::marks::replaceable;

impl Generator {
    pub(super) fn expression(&mut self, ty: &Type, context: Context) -> String {
        self.fuel -= 1;
        let mut text = None;
        if context.depth > 0 && self.fuel > 0 && self.chance(85) {
            let inner = Context { depth: context.depth - 1, ..context };
            text = (0..4).find_map(|_| match self.below(10) {
                0..=4 if !context.constant => self.of_any_type(ty, inner),
                _ => self.of_its_type(ty, inner),
            });
        }
        let text = text.unwrap_or_else(|| self.leaf(ty, context));
        replaceable(&self.simplest(ty), &text)
    }

    /// Separated by commas.
    pub(super) fn expressions(&mut self, types: &[Type], context: Context) -> String {
        types.iter().map(|ty| self.expression(ty, context)).collect::<Vec<_>>().join(", ")
    }

    pub(super) fn condition(&mut self, context: Context) -> String {
        let depth = self.pick(&[0, 0, 1, 2]).min(context.depth);
        self.expression(&Type::Bool, Context { depth, ..context.defined() })
    }

    fn read(&mut self, flow: &Flow) -> String {
        self.env.flows[flow.index].read = true;
        flow.name.clone()
    }

    fn leaf(&mut self, ty: &Type, context: Context) -> String {
        let here = |flow: &Flow| flow.clock == Some(context.clock) && context.can_read(flow);
        if *ty == Type::Bool
            && self.chance(40)
            && let Some(signal) = self.signal(context)
        {
            return signal;
        }
        if self.env.memory
            && self.chance(25)
            && let Some(flow) = self.find(|flow| {
                let has_value =
                    !flow.undefined && (flow.has_last || context.may_be_undefined && context.can_read(flow));
                flow.clock == Some(context.clock) && flow.ty == *ty && has_value && !flow.is_bound
            })
        {
            return format!("(last '{})", flow.name);
        }
        if self.chance(75)
            && let Some(flow) = self.find(|flow| here(flow) && flow.ty == *ty)
        {
            return self.read(&flow);
        }
        if let (Clock::On(carrier, case), Some(clock)) = (context.clock, self.parent(context.clock))
            && (self.chance(70) || matches!(ty.leaf(), Type::Variable { .. }))
        {
            return format!("({} when {})", self.leaf(ty, Context { clock, ..context }), self.sampling(carrier, case));
        }
        if (ty.is_numeric() || *ty == Type::Bool)
            && self.chance(70)
            && let Some(flow) =
                self.find(|flow| here(flow) && !matches!(flow.ty.leaf(), Type::Variable { numeric: false }))
        {
            let text = self.read(&flow);
            return self.converted(text, &flow.ty, ty);
        }
        self.literal_leaf(ty, context)
    }

    fn signal(&mut self, context: Context) -> Option<String> {
        let index = (!self.signals.is_empty()).then(|| self.below(self.signals.len()))?;
        let signal = &mut self.signals[index];
        (signal.emitted || context.delayed).then(|| {
            signal.read |= !context.delayed;
            format!("'{}", signal.name)
        })
    }

    fn literal_leaf(&mut self, ty: &Type, context: Context) -> String {
        if let Some(name) = self.constants.iter().find(|(_, other)| other == ty).map(|(name, _)| name.clone())
            && self.chance(50)
        {
            return name;
        }
        match ty {
            &INT32 if !context.constant && self.chance(15) => SENSOR.to_owned(),
            &INT32 if self.env.sized && self.chance(30) => "(n: int32)".to_owned(),
            Type::Variable { numeric: false } => self.simplest(ty),
            Type::Array(element, Size::Parameter) => format!("({}^n)", self.leaf(element, context)),
            Type::Array(element, Size::Fixed(size)) => {
                format!("[{}]", (0..*size).map(|_| self.leaf(element, context)).collect::<Vec<_>>().join(", "))
            }
            Type::Struct(_) => {
                let fields = ty.fields().into_iter().map(|(label, ty)| format!("{label}: {}", self.leaf(&ty, context)));
                format!("{{{}}}", fields.collect::<Vec<_>>().join(", "))
            }
            _ if ty.is_variant() => self.construction(ty, context, Self::leaf),
            _ => self.literal(ty),
        }
    }

    /// A number or a Boolean that depends on `text`, whatever its type.
    fn converted(&mut self, text: String, from: &Type, to: &Type) -> String {
        match from {
            _ if from == to => text,
            Type::Array(element, size) => {
                let text = format!("{text}[{}]", self.static_index(*size));
                self.converted(text, element, to)
            }
            Type::Struct(_) => {
                let (label, field) = self.pick(&from.fields());
                self.converted(format!("{text}.{label}"), &field, to)
            }
            _ if from.is_variant() => {
                let (constructor, arguments) = self.pick(&from.constructors()[1..]);
                let (name, others) = (format!("b{}", self.tag()), ", _".repeat(arguments.len() - 1));
                let held = self.converted(name.clone(), &arguments[0], to);
                format!("(case {text} of | {constructor}({name}{others}): {held} | _: {})", self.literal(to))
            }
            Type::Bool => format!("(if {text} then {} else {})", self.literal(to), self.literal(to)),
            _ if from.is_numeric() && to.is_numeric() => format!("({text}: {to})"),
            _ => {
                let test = format!("({text} {} {})", if from.is_numeric() { ">" } else { "=" }, self.literal(from));
                self.converted(test, &Type::Bool, to)
            }
        }
    }

    fn static_index(&mut self, size: Size) -> String {
        match size {
            Size::Fixed(size) => self.below(size).to_string(),
            Size::Parameter => self.pick(&["0", "n - 1"]).to_owned(),
        }
    }

    fn dynamic_index(&mut self, context: Context) -> String {
        let ty = if self.chance(60) { INT32 } else { self.integer_type() };
        let index = self.expression(&ty, context.defined().shallow());
        if self.chance(50) { format!("({index} mod 4)") } else { index }
    }

    /// The constructs that give flows of any types, as one expression.
    pub(super) fn switch_or_delay(&mut self, types: &[Type], context: Context) -> Option<String> {
        let list = |this: &mut Self, context| match types {
            [ty] => this.expression(ty, context),
            _ => format!("({})", this.expressions(types, context)),
        };
        Some(match self.below(8) {
            0 => format!("(if {} then {} else {})", self.condition(context), list(self, context), list(self, context)),
            1 if self.env.memory => {
                let rest = list(self, Context { may_be_undefined: true, ..context });
                format!("({} -> {rest})", list(self, context.shallow()))
            }
            2..=4 if self.env.memory => {
                let delayed = list(self, context.delayed());
                match self.below(4) {
                    0 | 1 if context.may_be_undefined => format!("(pre {delayed})"),
                    0..=2 => format!("({} -> pre {delayed})", list(self, context.shallow())),
                    _ => format!("fby({delayed}; {}; {})", self.size(), list(self, context.defined().shallow())),
                }
            }
            5..=7 => {
                let usable = |flow: &Flow| flow.is_clock && flow.clock == Some(context.clock) && context.can_read(flow);
                let carrier = self.find(usable)?;
                let branches = (0..carrier.ty.cases().len())
                    .map(|case| list(self, Context { clock: Clock::On(carrier.index, case), ..context.defined() }));
                format!("merge({}; {})", carrier.name, branches.collect::<Vec<_>>().join("; "))
            }
            _ => return None,
        })
    }

    fn of_any_type(&mut self, ty: &Type, context: Context) -> Option<String> {
        match self.below(12) {
            0..=6 => self.switch_or_delay(std::slice::from_ref(ty), context),
            7 if self.chance(50) => Some(self.case_of_patterns(ty, context)),
            7 => Some(self.case(ty, context)),
            8 => Some(self.projection(ty, context)),
            _ => self.call_giving(ty, context),
        }
    }

    fn case(&mut self, ty: &Type, context: Context) -> String {
        let (selector, mut patterns) = match self.below(5) {
            0 => (INT32, vec!["0", "-1", "3", "_"]),
            1 => (self.integer_type(), vec!["1", "127", "_"]),
            2 => (Type::Char, vec!["'a'", "_"]),
            _ => {
                let selector = if self.chance(20) { Type::Bool } else { self.enum_type() };
                let mut patterns = selector.cases().to_vec();
                self.rng.shuffle(&mut patterns);
                (selector, patterns)
            }
        };
        if self.chance(20) {
            patterns.truncate(1);
            patterns.push("_");
        }
        let selector = self.expression(&selector, context.shallow());
        let arms = patterns.iter().map(|pattern| format!(" | {pattern}: {}", self.expression(ty, context.shallow())));
        format!("(case {selector} of{})", arms.collect::<String>())
    }

    fn projection(&mut self, ty: &Type, context: Context) -> String {
        let size = self.size();
        let (base, steps) = match self.below(3) {
            0 if *ty == INT32 => (Type::Struct("Cell").array(size), format!("[{}].at.y", self.dynamic_index(context))),
            0 | 1 => (ty.array(size), format!("[{}]", self.dynamic_index(context))),
            _ => return format!("({})[{}]", self.expression(&ty.array(size), context), self.static_index(size)),
        };
        format!("({}.{steps} default {})", self.operand(&base, context), self.expression(ty, context.shallow()))
    }

    /// In parentheses, so that a projection can follow it.
    fn operand(&mut self, ty: &Type, context: Context) -> String {
        format!("({})", self.expression(ty, context))
    }

    fn of_its_type(&mut self, ty: &Type, context: Context) -> Option<String> {
        match ty {
            Type::Bool => self.boolean(context),
            _ if ty.is_numeric() => Some(self.arithmetic(ty, context)),
            Type::Array(..) | Type::Struct(_) if !context.constant && self.chance(35) => Some(self.with(ty, context)),
            _ if ty.is_variant() => Some(self.construction(ty, context, Self::expression)),
            Type::Array(element, size) => self.array(element, *size, context),
            Type::Struct(name) if !context.constant => {
                let types: Vec<Type> = ty.fields().into_iter().map(|(_, ty)| ty).collect();
                Some(format!("(make {name})({})", self.expressions(&types, context)))
            }
            _ => None,
        }
    }

    fn binary(&mut self, operators: &[&str], ty: &Type, context: Context) -> String {
        format!("({} {} {})", self.expression(ty, context), self.pick(operators), self.expression(ty, context))
    }

    fn boolean(&mut self, context: Context) -> Option<String> {
        Some(match self.below(12) {
            0..=2 => self.binary(&["and", "or", "xor"], &Type::Bool, context),
            3..=4 => format!("(not {})", self.expression(&Type::Bool, context)),
            5..=7 => {
                let ty = self.numeric_type();
                self.binary(&["<", "<=", ">", ">=", "=", "<>"], &ty, context)
            }
            8..=9 => {
                let ty = if context.constant { self.enum_type() } else { self.any_type() };
                self.binary(&["=", "<>"], &ty, context.shallow())
            }
            10 if !context.constant => {
                format!("#({})", self.expressions(&[Type::Bool, Type::Bool, Type::Bool], context.shallow()))
            }
            11 if self.env.memory => {
                let count = if self.chance(70) { "2_i8".to_owned() } else { self.leaf(&INT32, context.defined()) };
                format!("({count} times {})", self.condition(context))
            }
            _ => return None,
        })
    }

    fn arithmetic(&mut self, ty: &Type, context: Context) -> String {
        let unsigned = matches!(ty, Type::Int { signed: false, .. });
        match self.below(16) {
            0..=1 => {
                let from = self.numeric_type();
                format!("({}: {ty})", self.expression(&from, context))
            }
            2 if unsigned => format!("(lnot {})", self.expression(ty, context)),
            2 => format!("({} {})", self.pick(&["-", "-", "+"]), self.expression(ty, context)),
            3 if matches!(ty, Type::Int { .. }) => self.binary(&["mod"], ty, context),
            4..=6 if unsigned => self.binary(&["land", "lor", "lxor"], ty, context),
            7..=8 if unsigned => {
                let (amount, shift) = (self.integer_type(), self.pick(&["lsl", "lsr"]));
                format!("({} {shift} {})", self.expression(ty, context), self.expression(&amount, context.shallow()))
            }
            9..=10 => {
                format!("({} {} {})", self.expression(ty, context), self.pick(&["+", "*", "/"]), 1 + self.below(3))
            }
            _ => self.binary(&["+", "+", "+", "-", "-", "*", "/"], ty, context),
        }
    }

    fn with(&mut self, ty: &Type, context: Context) -> String {
        let (mut steps, mut part) = (String::new(), ty.clone());
        while steps.is_empty() || self.chance(60) {
            part = match &part {
                Type::Array(element, size) => {
                    let index = if self.chance(60) { self.dynamic_index(context) } else { self.static_index(*size) };
                    steps += &format!("[{index}]");
                    (**element).clone()
                }
                Type::Struct(_) => {
                    let (label, field) = self.pick(&part.fields());
                    steps += &format!(".{label}");
                    field
                }
                _ => break,
            };
        }
        format!("({} with {steps} = {})", self.operand(ty, context), self.expression(&part, context))
    }

    fn array(&mut self, element: &Type, size: Size, context: Context) -> Option<String> {
        let of = |length| element.array(Size::Fixed(length));
        Some(match (if context.constant { self.pick(&[0, 2]) } else { self.below(7) }, size, element) {
            (0, ..) => format!("({}^{size})", self.expression(element, context)),
            (1, ..) => format!("(reverse {})", self.expression(&element.array(size), context)),
            (2, Size::Fixed(length), _) => format!("[{}]", self.expressions(&vec![element.clone(); length], context)),
            (3, Size::Fixed(length @ 2..), _) => {
                let left = 1 + self.below(length - 1);
                format!("({} @ {})", self.expression(&of(left), context), self.expression(&of(length - left), context))
            }
            (4, Size::Fixed(length), _) => {
                let (before, after) = (self.below(2), self.below(2));
                format!(
                    "({}[{before} .. {}])",
                    self.operand(&of(before + length + after), context),
                    before + length - 1
                )
            }
            // A shift register, which overwrites what it reads if it is updated in place.
            (5, Size::Fixed(length @ 2..), _) => {
                let (first, rest) = (self.expression(element, context), self.operand(&of(length), context));
                format!("([{first}] @ {rest}[0 .. {}])", length - 2)
            }
            (5 | 6, _, Type::Array(leaf, inner)) => {
                format!("transpose({}; 1; 2)", self.expression(&leaf.array(size).array(*inner), context))
            }
            _ => return None,
        })
    }
}
