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
    landmarks: Vec<f64>,
    inputs: Vec<Word>,
    /// One value in so many changes in each cycle of this stretch.
    calm: u32,
    cycles_left: u32,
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
            Value::Integer(number) => Some(number as f64),
            Value::Float(number) => Some(number),
            Value::Char(code) => Some(code.into()),
            _ => None,
        });
        let mut landmarks: Vec<_> =
            numbers.chain(matched_numbers(plan)).chain([0.0]).filter(|number| number.is_finite()).collect();
        landmarks.sort_by(f64::total_cmp);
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
        let number = match self.random.u32(..8) {
            0..3 => landmark,
            3..5 => landmark + f64::from(self.random.i8(-1..=1)),
            5 => f64::from(self.random.i8(-8..=8)),
            _ => (self.random.f64() - 0.4) * 10_f64.powi(self.random.i32(0..5)),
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
                _ => (number as i128).clamp(integer.min(), integer.max()) as Word,
            },
            _ => 0,
        }
    }
}

/// The numbers in the patterns of variants.
fn matched_numbers(plan: &Plan) -> Vec<f64> {
    let mut checks = Vec::new();
    for operator in &plan.program.operators {
        for expr in &operator.exprs {
            if let ExprKind::Match(matching) = &expr.kind {
                checks.extend(matching.arms.iter().flat_map(|arm| &arm.0));
            }
        }
        for statement in operator.statements() {
            if let StatementKind::WhenBlock(block) = &statement.kind {
                checks.extend(block.matching.iter().flat_map(|it| &it.branches).flat_map(|branch| &branch.0));
            }
        }
    }
    let numbers = checks.into_iter().filter_map(|check| match check.value {
        Pattern::Integer(number) => Some(number as f64),
        Pattern::Char(code) => Some(code.into()),
        Pattern::Bool(_) | Pattern::Enum(_) => None,
    });
    numbers.collect()
}
