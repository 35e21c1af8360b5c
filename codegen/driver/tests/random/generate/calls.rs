//! Operators, made to measure for their first call, and the ways to apply them.

use syncline_model::ast::IteratorKind;

use super::scopes::Body;
use super::types::{INT32, Size, Type};
use super::{Clock, Context, Env, Generator};
use crate::marks::{optional, part_of};

/// A declared operator whose ports are all on its base clock.
#[derive(Clone)]
pub struct Operator {
    name: String,
    inputs: Vec<Type>,
    outputs: Vec<Type>,
    memory: bool,
}

/// The ports of an operator to be written.
#[derive(Clone, Default)]
struct Profile {
    inputs: Vec<Type>,
    outputs: Vec<Type>,
    /// The last `late` inputs are not needed for the first `early` outputs, which may thus feed them.
    late: usize,
    early: usize,
    /// A port that is a clock, counting the inputs first, and the ports that it samples, each with its case.
    sampling: Option<(usize, Vec<(usize, usize)>)>,
    specializes: Option<String>,
}

impl Profile {
    fn new(inputs: Vec<Type>, outputs: Vec<Type>) -> Self {
        Self { inputs, outputs, ..Self::default() }
    }

    fn ports(&self) -> impl Iterator<Item = &Type> {
        self.inputs.iter().chain(&self.outputs)
    }

    fn variable(&self) -> Option<Type> {
        self.ports().map(Type::leaf).find(|ty| matches!(ty, Type::Variable { .. })).cloned()
    }

    fn has_size(&self, size: Size) -> bool {
        self.ports().any(|ty| ty.has_size(size))
    }

    fn replace(&mut self, types: Option<&(Type, Type)>, sizes: Option<(Size, Size)>) {
        self.inputs.iter_mut().chain(&mut self.outputs).for_each(|ty| *ty = ty.replace(types, sizes));
    }
}

impl Generator {
    pub(super) fn has_room(&self) -> bool {
        self.fuel > 0 && self.nesting < 4
    }

    pub(super) fn main(&mut self, inputs: &[(&str, Type)], outputs: &[Type]) {
        let profile = Profile::new(inputs.iter().map(|(_, ty)| ty.clone()).collect(), outputs.to_vec());
        self.write_operator("Main", &profile, true);
    }

    fn write_operator(&mut self, name: &str, profile: &Profile, memory: bool) {
        let sized = profile.has_size(Size::Parameter);
        let outer = std::mem::replace(&mut self.env, Env { memory, sized, ..Env::default() });
        let outer_signals = std::mem::take(&mut self.signals);

        let ports: Vec<usize> = profile.ports().map(|ty| self.add_flow(ty.clone(), Clock::Base)).collect();
        let (inputs, outputs) = ports.split_at(profile.inputs.len());
        let (prompt, late) = inputs.split_at(inputs.len() - profile.late);
        self.make_ready(prompt);
        if let Some((carrier, sampled)) = &profile.sampling {
            self.env.flows[*carrier].is_clock = true;
            sampled.iter().for_each(|&(port, case)| self.env.flows[port].clock = Some(Clock::On(*carrier, case)));
        }
        if let Some(variable) = profile.variable() {
            let witness = self.env.flows.iter().find(|flow| flow.ty == variable).unwrap();
            self.env.witness = Some((witness.name.clone(), variable));
        }
        let [inputs_text, outputs_text] = [(inputs, false), (outputs, true)].map(|(ports, is_defined)| {
            ports.iter().map(|&port| self.declaration(port, is_defined)).collect::<Vec<_>>().join("; ")
        });

        let mut body = Body::default();
        let order = self.open_scope(outputs, &mut body);
        let last_early = profile.early.checked_sub(1).map(|index| outputs[index]);
        let split = order.iter().position(|&flow| Some(flow) == last_early).map_or(0, |at| at + 1);
        if split > 0 {
            self.define(&order[..split], &mut body);
        }
        self.make_ready(late);
        self.define(&order[split..], &mut body);

        let (kind, sizes) = (if memory { "node" } else { "function" }, if sized { "<<n>>" } else { "" });
        let numeric = profile.variable() == Some(Type::Variable { numeric: true });
        let mut constraint = if numeric { " where 'T numeric" } else { "" }.to_owned();
        constraint.extend(profile.specializes.iter().map(|general| format!(" specialize {general}")));
        let kind = if self.chance(10) { format!("{kind} #pragma kcg expand #end") } else { kind.to_owned() };
        let (scope, tag) = (self.close_scope(body), self.tag());
        let text = format!("{kind} {name}{sizes}({inputs_text}) returns ({outputs_text}){constraint}\n{scope}");
        self.declarations.push(part_of(tag, &text));
        (self.env, self.signals) = (outer, outer_signals);
    }

    /// Declares an operator for `profile`, often a more general one, and returns how to call it.
    fn new_operator(&mut self, mut profile: Profile) -> String {
        let mut size = profile.has_size(Size::Parameter).then_some(Size::Parameter);
        let fixed = Size::Fixed(1 + self.below(4));
        if size.is_none() && profile.has_size(fixed) && self.chance(70) {
            profile.replace(None, Some((fixed, Size::Parameter)));
            size = Some(fixed);
        }
        // The first input may be the index of an iterator, which cannot have a variable type.
        if let [first, .., last] = &profile.inputs[..profile.inputs.len() - profile.late]
            && (first != last && *last != Type::Bool && profile.sampling.is_none())
            && (profile.variable().is_none() && !last.has_size(Size::Parameter) && self.chance(35))
        {
            let variable = Type::Variable { numeric: last.is_numeric() && self.chance(70) };
            profile.replace(Some(&(last.clone(), variable)), None);
        }
        let (name, memory) = (format!("Op{}", self.tag()), self.env.memory && self.chance(75));
        self.nesting += 1;
        self.fuel -= 4;
        // Even the last operator of a program is worth more than leaves.
        let debt = (8 - self.fuel).clamp(0, 8);
        self.fuel += debt;
        self.write_operator(&name, &profile, memory);
        self.fuel -= debt;
        self.nesting -= 1;
        let callee = size.map_or(name.clone(), |size| format!("({name} <<{size}>>)"));
        if profile.sampling.is_none() {
            self.operators.push(Operator { name, inputs: profile.inputs, outputs: profile.outputs, memory });
        }
        callee
    }

    /// Some input types, among them the type variable where `others` or they mention it.
    fn input_types(&mut self, least: usize, others: &[Type]) -> Vec<Type> {
        let mut types: Vec<Type> = (0..least + self.below(2))
            .map(|_| if !others.is_empty() && self.chance(40) { self.pick(others) } else { self.any_type() })
            .collect();
        types.splice(0..0, Profile::new(types.clone(), others.to_vec()).variable());
        types
    }

    /// An operator of this profile, perhaps under `activate`, `restart` or `map`.
    fn callee(&mut self, profile: Profile, context: Context) -> String {
        let context = context.defined().shallow();
        match self.below(12) {
            0..=1 => format!("(restart {} every {})", self.callee(profile, context), self.condition(context)),
            2..=4 => {
                let initial = if self.env.memory && self.chance(50) { "initial " } else { "" };
                let (condition, fallback) = (self.condition(context), self.expressions(&profile.outputs, context));
                format!("(activate {} every {condition} {initial}default ({fallback}))", self.callee(profile, context))
            }
            5..=8 if let Some((size, elements)) = elementwise(&profile) => {
                format!("(map {} <<{size}>>)", self.callee(elements, context))
            }
            9 if profile.late == 0
                && matches!((&profile.inputs[..], &profile.outputs[..]), ([a, b], [c]) if a == b && b == c && a.is_numeric()) =>
            {
                self.pick(&["$+$", "$-$", "$*$", "$/$"]).to_owned()
            }
            _ => self.new_operator(profile),
        }
    }

    pub(super) fn call_giving(&mut self, ty: &Type, context: Context) -> Option<String> {
        if !self.has_room() {
            return None;
        }
        let (context, outputs) = (context.defined(), vec![ty.clone()]);
        Some(match (self.below(8), ty, context.clock) {
            (0..=1, ..) => {
                let (kind, size) = (self.pick(&[IteratorKind::Fold, IteratorKind::FoldI]), self.size());
                self.iteration(kind, size, &outputs, &[], context)
            }
            (2..=5, Type::Array(element, size), _) => {
                let kind = self.pick(&[IteratorKind::Map, IteratorKind::MapI]);
                self.iteration(kind, *size, &[], &[(**element).clone()], context)
            }
            (2..=5, _, Clock::On(carrier, case)) => {
                let context = Context { clock: self.parent(context.clock)?, ..context };
                let inputs = self.input_types(1, &outputs);
                let callee = self.callee(Profile::new(inputs.clone(), outputs), context);
                format!(
                    "(activate {callee} every {})({})",
                    self.sampling(carrier, case),
                    self.expressions(&inputs, context)
                )
            }
            _ => {
                let least = usize::from(self.chance(90));
                let inputs = self.input_types(least, &outputs);
                let callee = self.callee(Profile::new(inputs.clone(), outputs), context);
                match context.clock {
                    Clock::On(carrier, case) if inputs.is_empty() => {
                        format!("{callee}(() when {})", self.sampling(carrier, case))
                    }
                    _ => format!("{callee}({})", self.expressions(&inputs, context)),
                }
            }
        })
    }

    /// A call that defines `targets`, and whose last argument reads some of them.
    pub(super) fn looped_call(&mut self, targets: &[usize], context: Context) -> String {
        let context = Context { depth: 2, ..context.defined() };
        let outputs: Vec<Type> = targets.iter().map(|&target| self.env.flows[target].ty.clone()).collect();
        let (prompt, early) = (self.input_types(1, &outputs), 1 + self.below(targets.len()));
        let fed = self.pick(&outputs[..early]);
        let inputs = [&prompt[..], std::slice::from_ref(&fed)].concat();
        let callee = self.callee(Profile { late: 1, early, ..Profile::new(inputs, outputs) }, context);
        let arguments = self.expressions(&prompt, context);
        self.make_ready(&targets[..early]);
        let last = self.expression(&fed, Context { delayed: early == targets.len(), ..context.shallow() });
        format!("{callee}({arguments}, {last})")
    }

    /// Another instance of an operator, at other types and sizes.
    pub(super) fn call_again(&mut self, body: &mut Body) {
        let usable: Vec<Operator> =
            self.operators.iter().filter(|operator| self.env.memory || !operator.memory).cloned().collect();
        if usable.is_empty() {
            return;
        }
        let Operator { mut name, inputs, outputs, .. } = self.pick(&usable);
        let mut profile = Profile::new(inputs, outputs);
        let size = profile.has_size(Size::Parameter).then(|| self.size());
        let actual = profile.variable().map(|variable| match variable.is_numeric() {
            true => (variable, self.numeric_type()),
            false => (variable, self.element_type()),
        });
        profile.replace(actual.as_ref(), size.map(|size| (Size::Parameter, size)));
        if let Some(size) = size {
            name = format!("({name} <<{size}>>)");
        }
        let arguments = self.expressions(&profile.inputs, Context::on(Clock::Base).shallow());
        let targets = self.results(&profile.outputs, Clock::Base, body);
        self.finish(&targets, &format!("{} = {name}({arguments});\n", self.names(&targets)), body);
    }

    /// A call of an operator that takes or gives a clock, with ports sampled on it.
    pub(super) fn clocked_call(&mut self, body: &mut Body) {
        let (data, sampled) = (self.numeric_type(), self.numeric_type());
        let (carrier, case) = (self.find(|flow| flow.is_clock && flow.ready), self.below(2));
        let clock = carrier.as_ref().map_or(Clock::Base, |carrier| carrier.clock.unwrap());
        let context = Context::on(clock).shallow();
        let condition = self.chance(25).then(|| self.condition(context));
        let first = self.expression(&data, context);
        let (profile, arguments, targets);
        if let Some(carrier) = carrier {
            let (inputs, outputs) =
                (vec![data.clone(), carrier.ty, sampled.clone()], vec![data.clone(), sampled.clone()]);
            profile = Profile { sampling: Some((1, vec![(2, 0), (4, case)])), ..Profile::new(inputs, outputs) };
            let third = self.expression(&sampled, Context { clock: Clock::On(carrier.index, 0), ..context });
            arguments = format!("{first}, {}, {third}", carrier.name);
            targets = [self.add_flow(data, clock), self.add_flow(sampled, Clock::On(carrier.index, case))];
        } else {
            let outputs = vec![Type::Bool, sampled.clone()];
            profile = Profile { sampling: Some((1, vec![(2, case)])), ..Profile::new(vec![data], outputs) };
            arguments = first;
            let carrier = self.add_flow(Type::Bool, clock);
            self.env.flows[carrier].is_clock = true;
            targets = [carrier, self.add_flow(sampled, Clock::On(carrier, case))];
        }
        self.declare_together(&targets, body);
        let callee = self.new_operator(profile);
        let callee = condition.map_or(callee.clone(), |condition| format!("(restart {callee} every {condition})"));
        self.finish(&targets, &format!("{} = {callee}({arguments});\n", self.names(&targets)), body);
    }

    /// A call of an imported generic operator, which has a body for each of two types.
    pub(super) fn specialized_call(&mut self, body: &mut Body) {
        let (name, memory) = (format!("Op{}", self.tag()), self.env.memory);
        let kind = if memory { "node" } else { "function" };
        self.declarations.push(optional(&format!("{kind} imported {name}(item: 'T) returns (result: 'T);\n")));
        let types = [INT32, self.pick(&[Type::Bool, Type::Float(32), Type::Struct("Point")])];
        self.nesting += 1;
        for (index, ty) in types.iter().enumerate() {
            let profile =
                Profile { specializes: Some(name.clone()), ..Profile::new(vec![ty.clone()], vec![ty.clone()]) };
            self.write_operator(&format!("{name}_{index}"), &profile, memory);
        }
        self.nesting -= 1;
        let ty = self.pick(&types);
        let argument = self.expression(&ty, Context::on(Clock::Base).shallow());
        let targets = self.results(&[ty], Clock::Base, body);
        self.finish(&targets, &format!("{} = {name}({argument});\n", self.names(&targets)), body);
    }

    pub(super) fn iteration_statement(&mut self, body: &mut Body) {
        let (kind, size) = (self.pick(IteratorKind::ALL), self.size());
        let (accumulators, arrays) = match (kind.folds(), kind.maps()) {
            (true, true) => self.pick(&[(1, 1), (1, 1), (2, 1), (0, 1), (2, 0), (1, 2)]),
            (true, false) => (1, 0),
            (false, _) => (0, 1 + self.below(2)),
        };
        let accumulators: Vec<Type> = (0..accumulators).map(|_| self.any_type()).collect();
        let elements: Vec<Type> = (0..arrays).map(|_| self.element_type()).collect();
        let value =
            self.iteration(kind, size, &accumulators, &elements, Context { depth: 2, ..Context::on(Clock::Base) });
        let mut results = Vec::new();
        if kind.is_partial() {
            results.push(INT32);
            results.extend((kind.folds() && kind.maps()).then_some(Type::Bool));
        }
        results.extend(accumulators.into_iter().chain(elements.iter().map(|element| element.array(size))));
        let targets = self.results(&results, Clock::Base, body);
        self.finish(&targets, &format!("{} = {value};\n", self.names(&targets)), body);
    }

    fn iteration(
        &mut self,
        kind: IteratorKind,
        size: Size,
        accumulators: &[Type],
        elements: &[Type],
        context: Context,
    ) -> String {
        let least = usize::from(!kind.has_index() && accumulators.is_empty() || self.chance(70));
        let read = self.input_types(least, &[accumulators, elements].concat());
        let index = kind.has_index().then(|| if self.chance(60) { INT32 } else { self.integer_type() });
        let inputs = index.into_iter().chain(accumulators.iter().chain(&read).cloned()).collect();
        let go_on = kind.is_partial().then_some(Type::Bool);
        let outputs = go_on.into_iter().chain(accumulators.iter().chain(elements).cloned()).collect();

        let mut text = format!("({}", kind.text());
        if kind.folds() && kind.maps() && (accumulators.len() != 1 || self.chance(50)) {
            text += &format!(" {}", accumulators.len());
        }
        text += &format!(" {} <<{size}>>", self.callee(Profile::new(inputs, outputs), context));
        if kind.is_partial() {
            text += &format!(" if {}", self.condition(context));
            if kind.maps() {
                text += &format!(" default ({})", self.expressions(elements, context.shallow()));
            }
        }
        let arguments: Vec<Type> = accumulators.iter().cloned().chain(read.iter().map(|ty| ty.array(size))).collect();
        format!("{text})({})", self.expressions(&arguments, context))
    }
}

/// The size and the profile that `map` would turn into this one.
fn elementwise(profile: &Profile) -> Option<(Size, Profile)> {
    let Some(&Type::Array(_, size)) = profile.inputs.first().filter(|_| profile.late == 0) else { return None };
    let elements = |types: &[Type]| -> Option<Vec<Type>> {
        let element = |ty: &Type| match ty {
            Type::Array(element, length) if *length == size => Some((**element).clone()),
            _ => None,
        };
        types.iter().map(element).collect()
    };
    Some((size, Profile::new(elements(&profile.inputs)?, elements(&profile.outputs)?)))
}
