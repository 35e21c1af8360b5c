//! Constructors, patterns, and the `case` and the block that match them.

use super::types::{INT32, Type, UINT8};
use super::{Clock, Context, Generator};

/// The text and the type of each flow that a pattern puts in sight.
type Flows = Vec<(String, Type)>;

struct Arm {
    pattern: String,
    flows: Flows,
}

impl Generator {
    pub(super) fn variant_type(&mut self) -> Type {
        if self.chance(50) { Type::Event } else { Type::Option(Box::new(self.element_type())) }
    }

    pub(super) fn construction(
        &mut self,
        ty: &Type,
        context: Context,
        write: fn(&mut Self, &Type, Context) -> String,
    ) -> String {
        let argument = |this: &mut Self, ty: &Type| write(this, ty, context);
        let (name, types) = self.pick(&ty.constructors());
        match ty {
            // Alone, it could be of any type.
            Type::Option(held) if types.is_empty() && !context.constant => {
                format!("(if true then None else Some({}))", argument(self, held))
            }
            _ => applied(name, types.iter().map(|ty| argument(self, ty)).collect()),
        }
    }

    pub(super) fn case_of_patterns(&mut self, ty: &Type, context: Context) -> String {
        let (selector, arms) = self.matching(context.defined().shallow());
        let mut text = format!("(case {selector} of");
        for Arm { pattern, flows } in arms {
            let in_sight = self.env.flows.len();
            self.bind(flows, context.clock);
            text += &format!(" | {pattern}: {}", self.expression(ty, context.shallow()));
            self.env.flows.truncate(in_sight);
        }
        text + ")"
    }

    pub(super) fn match_block(&mut self, targets: &[usize], clock: Clock) -> String {
        let (selector, mut arms) = self.matching(Context::on(clock).shallow());
        for arm in &mut arms {
            if self.chance(40) {
                let (name, ty) = (format!("c{}", self.tag()), self.any_type());
                arm.pattern += &format!(" on {name}");
                arm.flows.push((format!("(({}) when {name})", self.expression(&ty, Context::on(clock).shallow())), ty));
            }
        }
        let (complete, read_before) = (self.below(arms.len()), self.signals_read());
        let mut text = format!("activate when {selector} match\n");
        for (position, Arm { pattern, flows }) in arms.into_iter().enumerate() {
            let scope = self.alternative(clock, &read_before, |this| {
                this.bind(flows, Clock::Base);
                this.branch(targets, position == complete)
            });
            text += &format!("| {pattern}:\n{scope}");
        }
        text
    }

    fn bind(&mut self, flows: Flows, clock: Clock) {
        for (name, ty) in flows {
            let index = self.add_flow(ty, clock);
            let flow = &mut self.env.flows[index];
            (flow.name, flow.ready, flow.is_bound) = (name, true, true);
        }
    }

    /// A selector, and patterns that cover its values.
    fn matching(&mut self, context: Context) -> (String, Vec<Arm>) {
        let in_sight = if self.chance(70) { self.find(|flow| flow.ty.is_variant()) } else { None };
        let mut types = vec![in_sight.map_or_else(|| self.variant_type(), |flow| flow.ty)];
        if self.chance(25) {
            types.push(self.pick(&[Type::Bool, INT32, Type::Enum("Mode"), Type::Event]));
        }
        let selector = format!("({})", self.expressions(&types, context));
        let mut arms = Vec::new();
        let mut add = |this: &mut Self, write: &dyn Fn(&mut Self, &Type, &mut Flows) -> String| {
            let mut flows = Vec::new();
            let parts: Vec<String> = types.iter().map(|ty| write(this, ty, &mut flows)).collect();
            let pattern = if let [only] = &parts[..] { only.clone() } else { applied("", parts) };
            arms.push(Arm { pattern, flows });
        };
        for _ in 0..self.below(3) {
            add(self, &Self::test);
        }
        match &types[..] {
            [ty] if self.chance(50) => {
                let mut constructors = ty.constructors();
                self.rng.shuffle(&mut constructors);
                for (name, arguments) in constructors {
                    add(self, &|this, _, flows| {
                        applied(name, arguments.iter().map(|ty| this.any(ty, flows)).collect())
                    });
                }
            }
            _ => {
                add(self, &Self::test);
                add(self, &Self::any);
            }
        }
        (selector, arms)
    }

    /// A pattern that some values fail, if the type has one.
    fn test(&mut self, ty: &Type, flows: &mut Flows) -> String {
        match ty {
            Type::Bool | Type::Enum(_) => self.pick(ty.cases()).to_owned(),
            &INT32 | &UINT8 => self.below(4).to_string(),
            _ if ty.is_variant() => {
                let (name, arguments) = self.pick(&ty.constructors());
                let argument = |ty| if self.chance(50) { self.test(ty, flows) } else { self.any(ty, flows) };
                applied(name, arguments.iter().map(argument).collect())
            }
            _ => self.any(ty, flows),
        }
    }

    fn any(&mut self, ty: &Type, flows: &mut Flows) -> String {
        if self.chance(30) {
            return "_".to_owned();
        }
        let name = format!("b{}", self.tag());
        flows.push((name.clone(), ty.clone()));
        name
    }
}

fn applied(name: &str, arguments: Vec<String>) -> String {
    if arguments.is_empty() { name.to_owned() } else { format!("{name}({})", arguments.join(", ")) }
}
