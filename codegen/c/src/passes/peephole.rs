//! The rules that simplify one operation. None of them changes or reorders an operation on floats.

use std::ops::RangeInclusive;

use syncline_check::typed::{Elements, Type, Value};

use super::arithmetic;
use super::simplify::{Resolved, Simplifier};
use crate::dataflow::{Binary, ClockId, Op, Select, Step, Unary, VarId, With};
use crate::pragmas::enumerator_values;
use crate::value::{identical, is_imported, ordinal, part_count, part_type, part_value, repeated};

/// The most scalars that a constant built by folding may hold, since it may become a table in the C.
const TABLE_LIMIT: u64 = 4096;

/// The most fields of a structure that are worth assigning one by one.
const FEW_FIELDS: usize = 16;

fn constant(value: Value) -> Op {
    Op::Const(value.into())
}

fn truth(truth: bool) -> Op {
    constant(Value::Bool(truth))
}

impl Simplifier<'_> {
    pub(super) fn rewrite(&mut self, clock: ClockId, ty: Type, op: Op) -> Op {
        let simpler = match op {
            Op::Select(select) => return self.select(clock, ty, select),
            Op::With(with) => return self.with(clock, *with),
            Op::Unary(unary, operand) => self.unary(unary, operand, ty),
            Op::Binary(binary, left, right) => self.binary(binary, left, right),
            Op::Project(base, step) => self.project(ty, base, step),
            Op::Compose(ref parts) => self.compose(ty, parts),
            Op::Concat(ref parts) => self.concat(ty, parts),
            Op::Repeat(element) if ty.scalars() <= TABLE_LIMIT => {
                self.value(element).map(|value| constant(repeated(value.clone(), part_count(ty))))
            }
            _ => None,
        };
        simpler.map_or(op, |simpler| self.rewrite(clock, ty, simpler))
    }

    /// The value of a constant whose arithmetic is ours to know.
    fn known(&self, var: VarId) -> Option<&Value> {
        self.value(var).filter(|_| !is_imported(self.type_of(var)))
    }

    pub(super) fn number(&self, var: VarId) -> Option<i128> {
        self.known(var).and_then(ordinal)
    }

    fn unary(&self, op: Unary, operand: VarId, ty: Type) -> Option<Op> {
        match (op, self.known(operand), self.operation(operand)) {
            (_, Some(&Value::Enum(position)), _) => {
                let number = enumerator_values(self.callees.program, self.type_of(operand))[position as usize];
                Some(constant(Value::Integer(number.into())))
            }
            (_, Some(value), _) if !is_imported(ty) => arithmetic::unary(op, value, ty).map(constant),
            (Unary::Not, _, Some(&Op::Unary(Unary::Not, inner))) => Some(Op::Copy(inner)),
            _ => None,
        }
    }

    fn binary(&self, op: Binary, left: VarId, right: VarId) -> Option<Op> {
        let ty = self.type_of(left);
        if let (Some(left), Some(right)) = (self.known(left), self.known(right)) {
            return arithmetic::binary(op, left, right, ty).map(constant);
        }
        if ty == Type::BOOL {
            return self.logic(op, left, right).or_else(|| self.logic(op, right, left));
        }
        let integer = ty.integer()?;
        if op.compares() {
            return self.comparison(op, left, right).map(truth);
        }
        let zero = || constant(Value::Integer(0));
        use Binary::*;
        match (op, self.number(left), self.number(right)) {
            (Add | Subtract | BitOr | BitXor | ShiftLeft | ShiftRight | Modulo, _, Some(0)) => Some(Op::Copy(left)),
            (Multiply | Divide, _, Some(1)) => Some(Op::Copy(left)),
            (Add | BitOr | BitXor, Some(0), _) | (Multiply, Some(1), _) => Some(Op::Copy(right)),
            (Multiply | Divide | BitAnd, _, Some(0)) | (Multiply | BitAnd, Some(0), _) | (Modulo, _, Some(1 | -1)) => {
                Some(zero())
            }
            (Divide, _, Some(-1)) => Some(Op::Unary(Unary::Negate, left)),
            (ShiftLeft | ShiftRight, _, Some(shift)) if !(0..integer.bits.into()).contains(&shift) => Some(zero()),
            _ => None,
        }
    }

    fn logic(&self, op: Binary, left: VarId, right: VarId) -> Option<Op> {
        Some(match (op, self.number(right).map(|number| number != 0)) {
            (Binary::And | Binary::Equal, Some(true)) | (Binary::Or | Binary::NotEqual, Some(false)) => Op::Copy(left),
            (Binary::And | Binary::Or, Some(_)) => Op::Copy(right),
            (_, Some(_)) => Op::Unary(Unary::Not, left),
            (Binary::And | Binary::Or, None) if left == right => Op::Copy(left),
            (_, None) if left == right => truth(op == Binary::Equal),
            _ => return None,
        })
    }

    /// The result of comparing integers, where their ranges decide it.
    fn comparison(&self, op: Binary, left: VarId, right: VarId) -> Option<bool> {
        if left == right {
            return arithmetic::compare(op, 0, 0);
        }
        let (left, right) = (self.range(left)?, self.range(right)?);
        let at_one_end = arithmetic::compare(op, left.start(), right.end())?;
        let at_the_other = arithmetic::compare(op, left.end(), right.start())?;
        let may_meet = left.start() <= right.end() && right.start() <= left.end();
        let is_decided = at_one_end == at_the_other && !(matches!(op, Binary::Equal | Binary::NotEqual) && may_meet);
        is_decided.then_some(at_one_end)
    }

    fn range(&self, var: VarId) -> Option<RangeInclusive<i128>> {
        let integer = self.type_of(var).integer()?;
        let own = |var| {
            let bounded = self.loop_bound(var).map(|bound| 0..=i128::from(bound) - 1);
            let whole = || self.type_of(var).integer().map(|integer| integer.min()..=integer.max());
            self.number(var).map(|number| number..=number).or(bounded).or_else(whole)
        };
        let through = match self.operation(var) {
            Some(&Op::Unary(Unary::Cast, source)) => own(source),
            Some(&Op::Binary(op, left, right)) => {
                own(left).zip(self.number(right)).and_then(|(left, right)| match op {
                    Binary::Add => Some(left.start() + right..=left.end() + right),
                    Binary::Subtract => Some(left.start() - right..=left.end() - right),
                    Binary::Divide if right > 0 => Some(left.start() / right..=left.end() / right),
                    Binary::Modulo if right > 0 && *left.start() >= 0 => Some(0..=right - 1),
                    _ => None,
                })
            }
            _ => None,
        };
        through.filter(|range| integer.holds(*range.start()) && integer.holds(*range.end())).or_else(|| own(var))
    }

    fn select(&mut self, clock: ClockId, ty: Type, mut select: Box<Select>) -> Op {
        match self.resolve(clock, select.choice.clone()) {
            Resolved::Always(branch) => return Op::Copy(select.arm(branch).unwrap_or(select.choice.selector)),
            Resolved::Open(choice, is_flipped) => {
                select.choice = choice;
                if is_flipped {
                    select.arms = (0..2).filter_map(|branch| Some((branch, select.arm(1 - branch)?))).collect();
                    select.otherwise = None;
                }
            }
        }
        let mut arms = select.arms.iter().map(|arm| arm.1).chain(select.otherwise);
        let is_same =
            |a: VarId, b: VarId| a == b || self.value(a).zip(self.value(b)).is_some_and(|(a, b)| identical(a, b));
        if let Some(first) = arms.next().filter(|&first| arms.all(|arm| is_same(first, arm))) {
            return Op::Copy(first);
        }
        let selector = select.choice.selector;
        if ty == Type::BOOL && self.type_of(selector) == Type::BOOL {
            match [0, 1].map(|branch| select.arm(branch).and_then(|arm| self.number(arm))) {
                [Some(0), Some(1)] => return Op::Copy(selector),
                [Some(1), Some(0)] => return Op::Unary(Unary::Not, selector),
                _ => {}
            }
        }
        if self.optimise { self.lookup(ty, select) } else { Op::Select(select) }
    }

    /// A constant index that is in range is a position.
    fn fixed(&self, ty: Type, step: Step) -> Step {
        let Step::Index(index) = step else { return step };
        let position = self.number(index).and_then(|number| u32::try_from(number).ok());
        position.filter(|&position| position < part_count(ty)).map_or(step, Step::Part)
    }

    fn with(&mut self, clock: ClockId, mut with: With) -> Op {
        match with.guard.and_then(|guard| self.number(guard)) {
            Some(0) => return Op::Copy(with.base),
            Some(_) => with.guard = None,
            None => {}
        }
        let mut ty = self.type_of(with.base);
        for step in &mut with.steps {
            *step = self.fixed(ty, *step);
            // Another index is why the guard is not a constant.
            if matches!(*step, Step::Index(index) if self.number(index).is_some()) {
                return Op::Copy(with.base);
            }
            ty = step.part_type(ty);
        }
        self.rebuilt(clock, &with).unwrap_or_else(|| Op::With(Box::new(with)))
    }

    /// A structure is built anew from its fields, where copying it first would mostly be wasted.
    fn rebuilt(&mut self, clock: ClockId, with: &With) -> Option<Op> {
        let ty = self.type_of(with.base);
        let (&[Step::Part(replaced)], None) = (&with.steps[..], with.guard) else { return None };
        let is_known = self.value(with.base).is_some() && ty.scalars() <= FEW_FIELDS as u64;
        let is_mostly_new = 2 * self.type_of(with.value).scalars() > ty.scalars();
        let is_rebuilt = matches!(self.operation(with.base), Some(Op::Compose(_))) || is_known || is_mostly_new;
        if !self.optimise || !(1..=FEW_FIELDS).contains(&ty.fields().len()) || !is_rebuilt {
            return None;
        }
        let field = |position| match position == replaced {
            true => with.value,
            false => self.compute(clock, part_type(ty, position), Op::Project(with.base, Step::Part(position))),
        };
        let fields = (0..part_count(ty)).map(field).collect();
        Some(self.rewrite(clock, ty, Op::Compose(fields)))
    }

    fn project(&self, ty: Type, base: VarId, step: Step) -> Option<Op> {
        let base_type = self.type_of(base);
        let fixed = self.fixed(base_type, step);
        if fixed != step {
            return Some(Op::Project(base, fixed));
        } else if step == Step::Slice(0) && ty == base_type {
            return Some(Op::Copy(base));
        }
        let slice = |from: u32| from as usize..(from + part_count(ty)) as usize;
        match (self.operation(base)?, step) {
            (Op::Const(literal), _) => match (literal.value(), step) {
                (Value::Array(Elements::Repeated(element, _)), Step::Slice(_)) => {
                    Some(constant(Value::Array(Elements::Repeated(element.clone(), part_count(ty)))))
                }
                (Value::Array(Elements::Repeated(element, _)), _) => Some(constant((**element).clone())),
                (value, Step::Part(position)) => part_value(value, base_type, position).map(constant),
                _ => None,
            },
            _ if !self.optimise => None,
            (&Op::Repeat(element), Step::Slice(_)) => Some(Op::Repeat(element)),
            (&Op::Repeat(element), _) => Some(Op::Copy(element)),
            (Op::Compose(parts), Step::Part(position)) => Some(Op::Copy(parts[position as usize])),
            (Op::Compose(parts), Step::Slice(from)) => Some(Op::Compose(parts[slice(from)].into())),
            (&Op::Project(whole, Step::Slice(start)), Step::Part(at)) => {
                Some(Op::Project(whole, Step::Part(start + at)))
            }
            (&Op::Project(whole, Step::Slice(start)), Step::Slice(at)) => {
                Some(Op::Project(whole, Step::Slice(start + at)))
            }
            (Op::Concat(parts), Step::Part(at)) => {
                self.within(parts, at, 1).map(|(part, at)| Op::Project(part, Step::Part(at)))
            }
            (Op::Concat(parts), Step::Slice(at)) => {
                self.within(parts, at, part_count(ty)).map(|(part, at)| Op::Project(part, Step::Slice(at)))
            }
            (Op::With(with), Step::Part(_)) if with.guard.is_none() && with.steps == [step] => {
                Some(Op::Copy(with.value))
            }
            (Op::With(with), Step::Part(_))
                if matches!(with.steps[..], [first @ Step::Part(_), ..] if first != step)
                    && base_type.as_array().is_none() =>
            {
                Some(Op::Project(with.base, step))
            }
            _ => None,
        }
    }

    /// The part of a concatenation that holds all of a run of elements, and where the run starts in it.
    fn within(&self, parts: &[VarId], mut start: u32, length: u32) -> Option<(VarId, u32)> {
        for &part in parts {
            let count = part_count(self.type_of(part));
            if start < count {
                return (start + length <= count).then_some((part, start));
            }
            start -= count;
        }
        None
    }

    fn compose(&self, ty: Type, parts: &[VarId]) -> Option<Op> {
        if let Some(values) = parts.iter().map(|&part| self.value(part).cloned()).collect::<Option<Vec<_>>>() {
            let is_array = ty.as_array().is_some();
            let value =
                if is_array { Value::Array(Elements::Listed(values.into())) } else { Value::Struct(values.into()) };
            return (ty.scalars() <= TABLE_LIMIT.max(parts.len() as u64)).then(|| constant(value));
        }
        let &Op::Project(whole, _) = self.operation(*parts.first()?)? else { return None };
        let is_own_part =
            |(at, &part): (u32, &VarId)| self.operation(part) == Some(&Op::Project(whole, Step::Part(at)));
        (self.optimise && self.type_of(whole) == ty && (0..).zip(parts).all(is_own_part)).then_some(Op::Copy(whole))
    }

    fn concat(&self, ty: Type, parts: &[VarId]) -> Option<Op> {
        let mut elements = Vec::new();
        for &part in parts {
            match self.value(part) {
                Some(Value::Array(own)) if ty.scalars() <= TABLE_LIMIT => elements.extend(own.iter().cloned()),
                _ => return None,
            }
        }
        Some(constant(Value::Array(Elements::Listed(elements.into()))))
    }
}
