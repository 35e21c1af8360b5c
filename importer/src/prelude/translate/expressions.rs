//! Expressions and their types.

use rustc_hash::FxHashMap;
use syncline_model::ast::{self, ClockTest, Ident, InfixOp, LiteralValue, UnaryOp};
use syncline_model::diagnostic::Diagnostic;
use syncline_model::{Name, Origin};

use super::{Local, Translator, expr, integer};
use crate::prelude::tree::{Amount, Condition, Expr, ExprKind, Number};
use crate::prelude::types::{Shape, Ty};
use crate::prelude::{name_error, syntax_error, type_error};
use crate::translation::{count_of_flows, hint};

/// A short call can stand for a long list of flows.
const MAX_FURTHER_RESULTS: usize = 4_000_000;

impl Translator<'_> {
    pub(super) fn local(&self, name: Ident) -> Option<Local> {
        self.body.variables.get(&name.name)?.last().copied()
    }

    /// A variable that the equation at hand mentions.
    pub(super) fn read(&mut self, name: Ident) -> Option<Local> {
        let Some(local) = self.local(name) else {
            let visible = self.body.variables.iter().filter(|it| !it.1.is_empty()).map(|it| *it.0);
            self.errors.push(self.unknown(name, "variable", visible.chain(self.values.keys().copied())));
            return None;
        };
        self.body.meetings.union(*self.body.met.get_or_insert(local.index), local.index);
        Some(local)
    }

    fn unknown(&self, name: Ident, kind: &str, known: impl Iterator<Item = Name>) -> Diagnostic {
        let error = name_error(name.origin, format!("there is no {kind} `{}`", name.name));
        Diagnostic { help: hint(name.name, known, self.errors.len()), ..error }
    }

    /// An expression that gives one flow, of type `wanted`.
    pub(super) fn typed(&mut self, value: &Expr, wanted: Ty, subject: &str) -> ast::Expr {
        let faults = self.errors.len();
        let (translated, types) = self.expr(value);
        match types[..] {
            [found] => self.expect(found, wanted, value.origin, subject),
            _ if self.errors.len() > faults => {}
            _ => self.errors.push(type_error(
                value.origin,
                format!("{subject} must be one flow, but it is {}", count_of_flows(types.len())),
            )),
        }
        translated
    }

    /// An expression whose flows have the types of another's.
    fn alike(&mut self, value: &Expr, wanted: &[Ty], subject: &str) -> Box<ast::Expr> {
        let (translated, types) = self.expr(value);
        if types.len() != wanted.len() {
            let message = format!(
                "{subject} must be {}, but it is {}",
                count_of_flows(wanted.len()),
                count_of_flows(types.len())
            );
            self.errors.push(type_error(value.origin, message));
        }
        types.into_iter().zip(wanted).for_each(|(found, &wanted)| self.expect(found, wanted, value.origin, subject));
        Box::new(translated)
    }

    fn operand(&mut self, value: &Expr) -> (Box<ast::Expr>, Vec<Ty>) {
        let (translated, types) = self.expr(value);
        (Box::new(translated), types)
    }

    /// With the type of each of its flows.
    pub(super) fn expr(&mut self, value: &Expr) -> (ast::Expr, Vec<Ty>) {
        use ExprKind::*;
        self.body.has_clocks |= matches!(value.kind, Cons(_) | Tail(_) | Transition(..) | When(..) | Merge(..));
        let (kind, types) = match &value.kind {
            Literal(literal) => {
                let ty = match literal.value() {
                    Some(LiteralValue::Bool(_)) => self.types.add(Shape::Bool),
                    Some(LiteralValue::Float { .. }) => self.types.add(Shape::Real),
                    _ => self.types.number(),
                };
                (ast::ExprKind::Literal(*literal), vec![ty])
            }
            Name(name) => {
                let (name, ty) = self.name(*name);
                (ast::ExprKind::Path(name), vec![ty])
            }
            Call(node, arguments) => self.call(*node, arguments, value.origin),
            Tuple(items) => {
                let (items, types): (Vec<_>, Vec<_>) = items.iter().map(|item| self.expr(item)).unzip();
                (ast::ExprKind::List(items), types.concat())
            }
            Array(items) => {
                let element = self.types.unknown();
                let ty = self.types.add(Shape::Array(element, items.len() as u64));
                (
                    ast::ExprKind::Array(items.iter().map(|item| self.typed(item, element, "this element")).collect()),
                    vec![ty],
                )
            }
            Index(base, index) => self.index(base, *index),
            Unary(op, operand) => {
                let ty = if *op == UnaryOp::Not { self.types.add(Shape::Bool) } else { self.types.number() };
                let operand = Box::new(self.typed(operand, ty, &format!("the operand of `{}`", op.text())));
                (ast::ExprKind::Unary { op: *op, operand }, vec![ty])
            }
            Infix(op, operands) => self.infix(*op, operands),
            If(parts) => {
                let bool = self.types.add(Shape::Bool);
                let condition = Box::new(self.typed(&parts[0], bool, "the condition of `if`"));
                let (then, types) = self.operand(&parts[1]);
                (
                    ast::ExprKind::If {
                        condition,
                        then,
                        otherwise: self.alike(&parts[2], &types, "this branch of `if`"),
                    },
                    types,
                )
            }
            Fby(parts) => {
                self.body.has_memory = true;
                let (flow, types) = self.operand(&parts[1]);
                let delay = Box::new(integer(Number { value: 1, origin: value.origin }));
                (
                    ast::ExprKind::Fby {
                        flow,
                        delay,
                        initial: self.alike(&parts[0], &types, "the first value of `fby`"),
                    },
                    types,
                )
            }
            Cons(parts) => {
                let (rest, types) = self.operand(&parts[1]);
                (ast::ExprKind::Cons { first: self.alike(&parts[0], &types, "the value before `::`"), rest }, types)
            }
            Tail(flow) => {
                let (flow, types) = self.operand(flow);
                (ast::ExprKind::Tail(flow), types)
            }
            Transition(op, flow, amount) => {
                let (flow, types) = self.operand(flow);
                (ast::ExprKind::Rate { op: *op, flow, amount: Box::new(fraction(*amount)) }, types)
            }
            When(flow, condition) => {
                let (flow, types) = self.operand(flow);
                (ast::ExprKind::When { flow, clock: self.clock(*condition) }, types)
            }
            Merge(condition, arms) => self.merge(*condition, arms, value.origin),
        };
        (expr(kind, value.origin), types)
    }

    fn name(&mut self, name: Ident) -> (Name, Ty) {
        match (self.local(name), self.values.get(&name.name)) {
            (None, Some(value)) => (value.name.name, value.ty),
            _ => self.read(name).map_or_else(|| (name.name, self.types.unknown()), |local| (local.name, local.ty)),
        }
    }

    fn index(&mut self, base: &Expr, index: Number) -> (ast::ExprKind, Vec<Ty>) {
        let array = self.types.unknown();
        let translated = Box::new(self.typed(base, array, "what is indexed"));
        let element = match self.types.resolve(array).1 {
            Shape::Array(element, _) => element,
            _ => {
                let error = type_error(base.origin, "this is not known to be an array");
                self.errors.push(error.with_help("declare its type, such as `real[4]`"));
                self.types.unknown()
            }
        };
        (ast::ExprKind::Project { base: translated, steps: vec![ast::Step::Index(integer(index))] }, vec![element])
    }

    fn infix(&mut self, op: InfixOp, operands: &[Expr; 2]) -> (ast::ExprKind, Vec<Ty>) {
        use InfixOp::*;
        let ty = match op {
            And | Or | Xor => self.types.add(Shape::Bool),
            Div | Modulo => self.types.add(Shape::Int),
            Equal | NotEqual => self.types.unknown(),
            _ => self.types.number(),
        };
        let subject = format!("this operand of `{}`", op.text());
        let operands = operands.iter().map(|operand| self.typed(operand, ty, &subject)).collect();
        let compares = matches!(op, Equal | NotEqual | Less | LessEqual | Greater | GreaterEqual);
        let kind = ast::ExprKind::Infix { op: if op == Div { Divide } else { op }, operands };
        (kind, vec![if compares { self.types.add(Shape::Bool) } else { ty }])
    }

    fn call(&mut self, node: Ident, arguments: &[Expr], origin: Origin) -> (ast::ExprKind, Vec<Ty>) {
        let faults = self.errors.len();
        let (translated, types): (Vec<_>, Vec<_>) = arguments.iter().map(|argument| self.expr(argument)).unzip();
        let Some(signature) = self.nodes.get_mut(&node.name) else {
            self.errors.push(self.unknown(node, "node", self.nodes.keys().copied()));
            return (ast::ExprKind::Error, vec![self.types.unknown()]);
        };
        self.further_results += signature.outputs.len().saturating_sub(1);
        if self.further_results > MAX_FURTHER_RESULTS {
            return (ast::ExprKind::Error, vec![self.past_results(origin)]);
        }
        signature.is_called = true;
        self.body.has_memory |= signature.has_memory;
        let (name, inputs, outputs) = (signature.name.name, signature.inputs.clone(), signature.outputs.clone());
        let mut copies: FxHashMap<Ty, Option<Ty>> =
            signature.parameters.iter().flatten().map(|&it| (it, None)).collect();
        if signature.parameters.is_none() {
            inputs.iter().map(|input| &input.1).chain(&outputs).for_each(|&ty| self.types.share(ty));
        }
        let given =
            Vec::from_iter(types.iter().zip(arguments).flat_map(|(types, it)| types.iter().map(|&ty| (ty, it.origin))));
        if given.len() == inputs.len() {
            for ((found, origin), (input, wanted)) in given.into_iter().zip(inputs) {
                let wanted = self.types.instantiate(wanted, &mut copies);
                self.expect(found, wanted, origin, &format!("the input `{input}` of `{}`", node.name));
            }
        } else if self.errors.len() == faults {
            let message =
                format!("`{}` takes {}, but it is given {}", node.name, count_of_flows(inputs.len()), given.len());
            self.errors.push(type_error(origin, message));
        }
        let kind = ast::CalleeKind::Operator { path: ast::Path { text: name, origin: node.origin }, sizes: Vec::new() };
        let callee = Box::new(ast::Callee { kind, origin: node.origin, instance: None });
        let outputs = outputs.into_iter().map(|ty| self.types.instantiate(ty, &mut copies)).collect();
        (ast::ExprKind::Call { callee, arguments: translated }, outputs)
    }

    fn past_results(&mut self, origin: Origin) -> Ty {
        let message =
            format!("the calls of this file give more than {MAX_FURTHER_RESULTS} results besides their first");
        self.past_limit.get_or_insert_with(|| syntax_error(origin, message));
        self.types.unknown()
    }

    pub(super) fn clock(&mut self, Condition { tag, flow }: Condition) -> Box<ast::Clock> {
        let (test, ty) = match (tag.name.as_str(), self.values.get(&tag.name)) {
            ("true", _) => (ClockTest::True, self.types.add(Shape::Bool)),
            ("false", _) => (ClockTest::False, self.types.add(Shape::Bool)),
            (_, Some(value)) if value.is_enumerator => (
                ClockTest::Match(ast::Pattern { kind: ast::PatternKind::Path(value.name.name), origin: tag.origin }),
                value.ty,
            ),
            _ => {
                let enumerators = self.values.iter().filter(|it| it.1.is_enumerator).map(|it| *it.0);
                self.errors.push(self.unknown(tag, "enumerator", enumerators));
                (ClockTest::True, self.types.unknown())
            }
        };
        let local = self.read(flow);
        local
            .iter()
            .for_each(|local| self.expect(local.ty, ty, flow.origin, &format!("the condition `{}`", flow.name)));
        Box::new(ast::Clock {
            variable: expr(ast::ExprKind::Path(local.map_or(flow.name, |it| it.name)), flow.origin),
            test,
        })
    }

    /// Scade takes the arms in the order of the values.
    fn merge(&mut self, flow: Ident, arms: &[(Ident, Expr)], origin: Origin) -> (ast::ExprKind, Vec<Ty>) {
        let faults = self.errors.len();
        let mut clocks: Vec<_> = arms.iter().map(|arm| self.clock(Condition { tag: arm.0, flow })).collect();
        let are_tags_sound = self.errors.len() == faults;
        let (first, types) = self.expr(&arms[0].1);
        let others = Vec::from_iter(arms[1..].iter().map(|arm| *self.alike(&arm.1, &types, "this arm of `merge`")));
        let mut given: FxHashMap<Name, ast::Expr> = FxHashMap::default();
        for ((tag, _), value) in arms.iter().zip([first].into_iter().chain(others)) {
            if given.insert(tag.name, value).is_some() {
                self.errors.push(type_error(tag.origin, format!("this `merge` has two arms for `{}`", tag.name)));
            }
        }
        let values: Vec<Name> = match self.local(flow).map(|local| self.types.resolve(local.ty).1) {
            Some(Shape::Enumeration(ty)) => self.enumerators(ty).iter().map(|it| it.name).collect(),
            _ => vec!["true".into(), "false".into()],
        };
        if let Some(missing) = values.iter().find(|value| are_tags_sound && !given.contains_key(value)) {
            self.errors.push(type_error(origin, format!("this `merge` has no arm for `{missing}`")));
        }
        let branches = values.iter().filter_map(|value| given.remove(value)).collect();
        (ast::ExprKind::Merge { clock: Box::new(clocks.swap_remove(0).variable), branches }, types)
    }
}

fn fraction(Amount { numerator, denominator }: Amount) -> ast::Expr {
    let divided = |by| ast::ExprKind::Infix { op: InfixOp::Divide, operands: vec![integer(numerator), integer(by)] };
    denominator.map_or(integer(numerator), |by| expr(divided(by), numerator.origin))
}
