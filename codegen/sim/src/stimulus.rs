//! Seeded inputs that try to reach all of a model.

use syncline_check::typed::{ExprKind, Pattern, StatementKind, Type, TypeKind, Value};

use crate::Plan;
use crate::value::{self, Word};

/// Values are held for stretches, so that timers run out, and are often near the model's own numbers, so that
/// guards flip.
#[derive(Debug)]
pub struct Stimulus {
    random: fastrand::Rng,
    /// The offset and the type of each.
    leaves: Vec<(usize, Type)>,
    landmarks: Vec<Landmark>,
    inputs: Vec<Word>,
    /// One value in so many changes in each cycle of this stretch.
    calm: u32,
    cycles_left: u32,
}

/// A number of the model, as a float and as an integer, since neither holds every value of the other.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Landmark(f64, i128);

impl Landmark {
    fn integer(number: i128) -> Self {
        Self(number as f64, number)
    }

    fn float(number: f64) -> Self {
        Self(number, number as i128)
    }
}

impl Stimulus {
    pub fn new(plan: &Plan, seed: u64) -> Self {
        let ports = plan.inputs().iter();
        let leaves = ports.flat_map(|port| value::leaves(port.ty).map(|(at, ty)| (port.offset + at, ty))).collect();
        let exprs = plan.program.operators.iter().flat_map(|operator| &operator.exprs);
        let literals =
            exprs.filter_map(|expr| if let ExprKind::Value(value) = &expr.kind { Some(value) } else { None });
        let constants = plan.program.constants.iter().filter_map(|constant| constant.value.as_ref());
        let numbers = literals.chain(constants).filter_map(|value| match *value {
            Value::Integer(number) => Some(Landmark::integer(number)),
            Value::Float(number) => Some(Landmark::float(number)),
            Value::Char(code) => Some(Landmark::integer(code.into())),
            _ => None,
        });
        let mut landmarks: Vec<_> =
            numbers.chain(matched_numbers(plan)).chain([Landmark::integer(0)]).filter(|it| it.0.is_finite()).collect();
        landmarks.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        landmarks.dedup();
        let inputs = vec![0; plan.input_words()];
        Self { random: fastrand::Rng::with_seed(seed), leaves, landmarks, inputs, calm: 1, cycles_left: 8 }
    }

    /// The inputs of the next cycle.
    pub fn next_inputs(&mut self) -> &[Word] {
        if self.cycles_left == 0 {
            (self.calm, self.cycles_left) = (1 << self.random.u32(0..6), self.random.u32(1..64));
        }
        self.cycles_left -= 1;
        for position in 0..self.leaves.len() {
            if self.random.u32(..self.calm) == 0 {
                self.change(self.leaves[position]);
            }
        }
        &self.inputs
    }

    fn change(&mut self, (offset, ty): (usize, Type)) {
        let word = self.draw(ty.part(0).unwrap_or(ty));
        self.inputs[offset..][..value::width(ty)].fill(0);
        self.inputs[offset] = word;
        for (start, argument) in value::arguments(ty, word as usize) {
            value::leaves(argument).for_each(|(at, leaf)| self.change((offset + start + at, leaf)));
        }
    }

    fn draw(&mut self, ty: Type) -> Word {
        let landmark = self.landmarks[self.random.usize(..self.landmarks.len())];
        let Landmark(number, whole) = match self.random.u32(..8) {
            0..3 => landmark,
            3..5 => {
                let step = self.random.i8(-1..=1);
                Landmark(landmark.0 + f64::from(step), landmark.1.saturating_add(step.into()))
            }
            5 => Landmark::integer(self.random.i8(-8..=8).into()),
            _ => Landmark::float((self.random.f64() - 0.4) * 10_f64.powi(self.random.i32(0..5))),
        };
        match ty.kind() {
            TypeKind::Bool => self.random.bool().into(),
            TypeKind::Char => (number as u8).into(),
            TypeKind::Enum { enumerators, .. } => self.random.usize(..enumerators.len().max(1)) as Word,
            TypeKind::Float32 => f64::from((number as f32).clamp(f32::MIN, f32::MAX)).to_bits(),
            TypeKind::Float64 => number.to_bits(),
            TypeKind::Integer(integer) => match self.random.u32(..32) {
                0 => integer.min() as Word,
                1 => integer.max() as Word,
                2 => integer.wrap(self.random.i64(..).into()) as Word,
                _ => whole.clamp(integer.min(), integer.max()) as Word,
            },
            _ => 0,
        }
    }
}

/// The numbers in patterns.
fn matched_numbers(plan: &Plan) -> Vec<Landmark> {
    let (mut checks, mut plain) = (Vec::new(), Vec::new());
    for operator in &plan.program.operators {
        for expr in &operator.exprs {
            match &expr.kind {
                ExprKind::Case(case) => plain.extend(case.arms.iter().map(|arm| arm.0)),
                ExprKind::Match(matching) => checks.extend(matching.arms.iter().flat_map(|arm| &arm.0)),
                _ => {}
            }
        }
        for statement in operator.statements() {
            if let StatementKind::WhenBlock(block) = &statement.kind {
                checks.extend(block.matching.iter().flat_map(|it| &it.branches).flat_map(|branch| &branch.0));
            }
        }
    }
    let numbers = checks.into_iter().map(|check| check.value).chain(plain).filter_map(|pattern| match pattern {
        Pattern::Integer(number) => Some(Landmark::integer(number)),
        Pattern::Char(code) => Some(Landmark::integer(code.into())),
        Pattern::Bool(_) | Pattern::Enum(_) => None,
    });
    numbers.collect()
}
