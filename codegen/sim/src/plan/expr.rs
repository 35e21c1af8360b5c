//! Builds one node for each flow of an expression.

use syncline_check::typed::{self, Case, ClockId, ExprId, ExprKind, InfixOp, Pattern, Type, UnaryOp, Value};
use syncline_model::Place;

use super::routine::*;
use super::scope::{Builder, FALSE, TRUE};
use crate::machine::arithmetic::Number;
use crate::value::{self, Word};

/// Nodes nest this deep at most before a flow holds them, since the machine looks at its stack only at flows.
const NODES_PER_FLOW: usize = 8;
const OPERANDS_PER_FLOW: usize = 4;

impl Builder<'_, '_> {
    /// The node of an expression that yields one flow.
    pub fn value(&mut self, expr: ExprId) -> NodeId {
        self.values(expr).first().copied().unwrap_or(FALSE)
    }

    pub fn shared_value(&mut self, expr: ExprId) -> NodeId {
        let value = self.value(expr);
        self.share(value)
    }

    pub fn values(&mut self, expr: ExprId) -> Vec<NodeId> {
        self.nesting += 1;
        let mut nodes = self.components(expr);
        if self.nesting.is_multiple_of(NODES_PER_FLOW) {
            nodes.iter_mut().for_each(|node| *node = self.share(*node));
        }
        self.nesting -= 1;
        nodes
    }

    pub fn list(&mut self, items: &[ExprId]) -> Vec<NodeId> {
        items.iter().flat_map(|&item| self.values(item)).collect()
    }

    fn components(&mut self, id: ExprId) -> Vec<NodeId> {
        let operator = self.operator;
        let types = operator.types_of(id);
        let clock = |component| operator.clock_of(id, component);
        let each = 0..types.len();
        match &operator[id].kind {
            ExprKind::List(items) => self.list(items),
            ExprKind::Call { callee, arguments } => self.call(id, callee, arguments),
            ExprKind::When { flow, .. } => self.values(*flow),
            &ExprKind::If { condition, then, otherwise } => {
                let condition = if types.len() > 1 { self.shared_value(condition) } else { self.value(condition) };
                let (then, otherwise) = (self.values(then), self.values(otherwise));
                each.map(|at| self.choose(condition, then[at], otherwise[at])).collect()
            }
            ExprKind::Case(case) => self.case(case, types.len()),
            ExprKind::Match(matching) => self.match_expr(matching, types.len()),
            ExprKind::Merge { clock, branches } => {
                let selector = self.read(*clock);
                let flip = Word::from(operator[*clock].ty == Type::BOOL);
                let arms = (0..).zip(branches).map(|(position, &it)| (position ^ flip, self.values(it))).collect();
                self.switches(selector, arms, vec![FALSE; types.len()])
            }
            &ExprKind::Pre(operand) => {
                let values = self.values(operand);
                each.map(|at| self.previous(values[at], types[at], clock(at))).collect()
            }
            &ExprKind::Init { first, rest } => {
                let (first, rest) = (self.values(first), self.values(rest));
                each.map(|at| self.at_first(first[at], rest[at], clock(at))).collect()
            }
            &ExprKind::Fby { flow, delay, initial } => {
                let (values, initial) = (self.values(flow), self.values(initial));
                each.map(|at| self.fby(values[at], delay.get(), initial[at], types[at], clock(at))).collect()
            }
            &ExprKind::Repeat { value, size } => {
                let (values, count) = (self.values(value), size.get());
                let form = |at: usize| Form::of(operator.types_of(value)[at]);
                each.map(|at| self.built(types[at], Recipe::Repeat { value: values[at], form: form(at), count }))
                    .collect()
            }
            _ => vec![self.single(id)],
        }
    }

    fn single(&mut self, id: ExprId) -> NodeId {
        let operator = self.operator;
        let (ty, place) = (operator.type_of(id), operator[id].place);
        match &operator[id].kind {
            ExprKind::Value(value) => self.literal(value, ty),
            &ExprKind::Constructor(position) => self.literal(&Value::Variant(position, Default::default()), ty),
            ExprKind::Bound(bound) => self.matched_part(bound.selector, &bound.parts),
            ExprKind::Variable(variable) => self.read(*variable),
            ExprKind::Last(variable) => self.last(*variable),
            ExprKind::Sensor(sensor) => self.supplied(self.shared.offsets.sensors[sensor.index()], ty),
            ExprKind::Constant(constant) => match &self.shared.program[*constant].value {
                Some(value) if Form::of(ty) == Form::Scalar => self.literal(value, ty),
                _ => {
                    let address = self.shared.constant_address(*constant);
                    self.supplied(address, ty)
                }
            },
            &ExprKind::Unary { op, operand } => {
                let value = self.value(operand);
                self.unary(op, value, operator.type_of(operand), ty, place)
            }
            ExprKind::Infix { op: InfixOp::Concat, operands: parts }
            | ExprKind::Array(parts)
            | ExprKind::Struct(parts) => {
                let values = self.list(parts);
                self.gather(values, parts.iter().flat_map(|&part| operator.types_of(part)), ty)
            }
            ExprKind::Infix { op, operands } => {
                let (values, clock) = (self.list(operands), operator.clock_of(id, 0));
                self.chain(values, |this, left, right| {
                    this.infix(*op, [left, right], operator.type_of(operands[0]), clock, place)
                })
            }
            ExprKind::Exclusive(items) => {
                let (op, number, values) = (InfixOp::Add, Number::WORD, self.list(items));
                let sum =
                    self.chain(values, |this, left, right| this.node(Node::Arithmetic { op, number, left, right }));
                self.node(Node::Compare { op: InfixOp::LessEqual, number, left: sum, right: TRUE })
            }
            ExprKind::Project { base, steps } => {
                let access = self.access(*base, steps, None);
                self.part(access.base, access.offset, ty)
            }
            ExprKind::DynamicProject { base, steps, fallback } => {
                let access = self.access(*base, steps, Some(*fallback));
                self.node(Node::DynamicPart(Box::new(access)))
            }
            ExprKind::With { base, steps, value } => {
                let access = self.access(*base, steps, Some(*value));
                self.built(ty, Recipe::With { access, words: value::width(ty) })
            }
            &ExprKind::Slice { base, from } => {
                let base = self.value(base);
                self.part(base, from.get() * dimension(ty).1, ty)
            }
            &ExprKind::Transpose { base, first, second } => self.transpose(base, first as usize, second as usize, ty),
            _ => self.refuse(place, "this expression has not been checked".into()),
        }
    }

    fn literal(&mut self, value: &Value, ty: Type) -> NodeId {
        let word = match Form::of(ty) {
            Form::Scalar => value::scalar_constant(value),
            Form::Words(_) => self.shared.lay_out(value, ty) as Word,
        };
        self.constant(word)
    }

    fn refuse(&mut self, place: Place, message: String) -> NodeId {
        self.error.get_or_insert_with(|| crate::error("E0801", place, message));
        FALSE
    }

    fn number(&mut self, ty: Type, place: Place) -> Number {
        Number::of(ty).unwrap_or_else(|| {
            self.refuse(place, format!("only C can compute on the imported type `{ty}`: use `--engine c`"));
            Number::WORD
        })
    }

    /// A node whose faults are reported at `place`.
    fn fallible(&mut self, node: Node, place: Place) -> NodeId {
        let id = self.node(node);
        self.routine.places.push((id, place));
        id
    }

    pub fn cast(&mut self, operand: NodeId, from: Type, to: Type, place: Place) -> NodeId {
        if from == to {
            return operand;
        }
        let (from, to) = (self.number(from, place), self.number(to, place));
        self.fallible(Node::Cast { from, to, operand }, place)
    }

    pub fn unary(&mut self, op: UnaryOp, operand: NodeId, from: Type, to: Type, place: Place) -> NodeId {
        let mask = match op {
            UnaryOp::Plus => return operand,
            UnaryOp::Not => return self.node(Node::Not(operand)),
            UnaryOp::Cast => return self.cast(operand, from, to, place),
            UnaryOp::Reverse => {
                let (length, stride) = dimension(to);
                return self.built(to, Recipe::Reverse { base: operand, length, stride });
            }
            UnaryOp::Negate if from.integer().is_some() => {
                return self.infix(InfixOp::Subtract, [FALSE, operand], from, ClockId::BASE, place);
            }
            UnaryOp::Negate | UnaryOp::BitNot => match self.number(from, place) {
                Number::Integer(integer) => integer.wrap(-1) as Word,
                Number::Float32 | Number::Float64 => (-0.0_f64).to_bits(),
            },
        };
        let right = self.constant(mask);
        self.node(Node::Arithmetic { op: InfixOp::BitXor, number: Number::WORD, left: operand, right })
    }

    /// Any infix operator but `@`. `ty` is that of the left operand.
    pub fn infix(&mut self, op: InfixOp, [left, right]: [NodeId; 2], ty: Type, clock: ClockId, place: Place) -> NodeId {
        use InfixOp::*;
        match op {
            And => self.choose(left, right, FALSE),
            Or => self.choose(left, TRUE, right),
            Xor => self.node(Node::Compare { op: NotEqual, number: Number::WORD, left, right }),
            Times => self.times(left, right, ty, clock),
            Equal | NotEqual if Form::of(ty) != Form::Scalar => {
                let equal = self.node(Node::Equal(Box::new((ty, left, right))));
                if op == Equal { equal } else { self.node(Node::Not(equal)) }
            }
            Equal | NotEqual => {
                let number = if value::is_float(ty) { Number::Float64 } else { Number::WORD };
                self.node(Node::Compare { op, number, left, right })
            }
            Less | LessEqual | Greater | GreaterEqual => {
                let number = self.number(ty, place);
                self.node(Node::Compare { op, number, left, right })
            }
            _ => {
                let number = self.number(ty, place);
                self.fallible(Node::Arithmetic { op, number, left, right }, place)
            }
        }
    }

    fn chain(&mut self, operands: Vec<NodeId>, join: impl Fn(&mut Self, NodeId, NodeId) -> NodeId) -> NodeId {
        let first = operands.first().copied().unwrap_or(FALSE);
        operands.into_iter().enumerate().skip(1).fold(first, |left, (position, right)| {
            let left = if position.is_multiple_of(OPERANDS_PER_FLOW) { self.share(left) } else { left };
            join(self, left, right)
        })
    }

    /// `count times event`: the count is read once, and goes down at each event until it is below zero.
    fn times(&mut self, count: NodeId, event: NodeId, ty: Type, clock: ClockId) -> NodeId {
        let (number, event, flow) = (Number::SIGNED_WORD, self.share(event), self.flow(FALSE));
        let left = self.node(Node::Flow(flow));
        let kept = self.previous(left, ty, clock);
        let before = self.at_first(count, kept, clock);
        let before = self.share(before);
        let counting = self.node(Node::Compare { op: InfixOp::GreaterEqual, number, left: before, right: FALSE });
        let counts = self.and(counting, event);
        self.routine.flows[flow.0 as usize] =
            self.node(Node::Arithmetic { op: InfixOp::Subtract, number, left: before, right: counts });
        let done = self.equals(left, 0);
        self.and(event, done)
    }

    fn fby(&mut self, value: NodeId, length: usize, initial: NodeId, ty: Type, clock: ClockId) -> NodeId {
        if length <= 1 {
            let before = self.previous(value, ty, clock);
            return self.at_first(initial, before, clock);
        }
        let (form, started, initial) = (Form::of(ty), self.started(clock), self.share(initial));
        let offset = self.memory(form.words().saturating_mul(length).saturating_add(1));
        self.step_on(clock, Step::Delay(Box::new(Delay { offset, form, length, started, initial, value })));
        let oldest = self.node(Node::Oldest { offset: offset as u32, form });
        self.choose(started, oldest, initial)
    }

    fn case(&mut self, case: &Case, count: usize) -> Vec<NodeId> {
        let selector = self.shared_value(case.selector);
        let arms = case.arms.iter().map(|&(pattern, value)| (pattern_word(pattern), self.values(value))).collect();
        let otherwise = case.fallback.map_or_else(|| vec![FALSE; count], |fallback| self.values(fallback));
        self.switches(selector, arms, otherwise)
    }

    /// One switch for each component.
    pub fn switches(&mut self, selector: NodeId, mut arms: Vec<(Word, Vec<NodeId>)>, rest: Vec<NodeId>) -> Vec<NodeId> {
        arms.sort_by_key(|arm| arm.0);
        let switch = |(at, otherwise): (usize, NodeId)| {
            let arms = arms.iter().map(|(word, values)| (*word, values[at])).collect();
            self.node(Node::Switch(Box::new(Switch { selector, arms, otherwise })))
        };
        rest.into_iter().enumerate().map(switch).collect()
    }

    pub fn built(&mut self, ty: Type, recipe: Recipe) -> NodeId {
        let scratch = self.scratch(value::width(ty)) as u32;
        self.node(Node::Build { scratch, recipe: Box::new(recipe) })
    }

    pub fn gather<'t>(&mut self, parts: Vec<NodeId>, types: impl IntoIterator<Item = &'t Type>, ty: Type) -> NodeId {
        self.built(ty, Recipe::Gather(parts.into_iter().zip(types.into_iter().copied().map(Form::of)).collect()))
    }

    pub fn part(&mut self, base: NodeId, offset: usize, ty: Type) -> NodeId {
        let offset = offset as u32;
        self.node(if Form::of(ty) == Form::Scalar { Node::Leaf { base, offset } } else { Node::Part { base, offset } })
    }

    fn access(&mut self, base: ExprId, steps: &[typed::Step], other: Option<ExprId>) -> Access {
        let (mut ty, mut offset, mut indexes) = (self.operator.type_of(base), 0, Vec::new());
        for step in steps {
            let position = match *step {
                typed::Step::Field(position) => position as usize,
                typed::Step::Index(index) => index.get(),
                typed::Step::Dynamic(index) => {
                    let (length, stride) = dimension(ty);
                    indexes.push(Index { value: self.value(index), length, stride });
                    0
                }
            };
            let part = value::part(ty, position).unwrap_or((0, ty));
            (offset, ty) = (offset + part.0, part.1);
        }
        let other = other.map_or(FALSE, |other| self.value(other));
        Access { base: self.value(base), offset, indexes, form: Form::of(ty), other }
    }

    fn transpose(&mut self, base: ExprId, first: usize, second: usize, ty: Type) -> NodeId {
        let value = self.value(base);
        if first == second {
            return value;
        }
        let (mut inner, mut lengths) = (self.operator.type_of(base), [1; 5]);
        for level in 1..=second {
            let slot = usize::from(level >= first) + usize::from(level > first) + usize::from(level == second);
            lengths[slot] *= dimension(inner).0;
            inner = inner.as_array().map_or(inner, |(element, _)| element);
        }
        lengths[4] = value::width(inner);
        self.built(ty, Recipe::Transpose { base: value, lengths })
    }
}

/// The length of an array, and the width of an element.
fn dimension(ty: Type) -> (usize, usize) {
    ty.as_array().map_or((0, 0), |(element, size)| (size.get(), value::width(element)))
}

pub(super) fn pattern_word(pattern: Pattern) -> Word {
    match pattern {
        Pattern::Bool(value) => value.into(),
        Pattern::Char(code) => code.into(),
        Pattern::Integer(value) => value as Word,
        Pattern::Enum(position) => position.into(),
    }
}
