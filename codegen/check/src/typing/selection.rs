//! The operations whose result follows from the shape of an array or a structure. Where that shape is not known
//! yet, as on a wire in a feedback loop, they wait for it.

use syncline_model::spelling::{MAX_HINTS, nearest};
use syncline_model::{Name, Place};

use super::Typer;
use super::demand::Reason;
use super::primitive::Operand;
use super::unify::{FAULTY, Shape, SlotId, Ty};
use crate::codes;
use crate::instances::Condition;
use crate::typed::{InfixOp, Size};
use crate::wording::{listed, suggest};

#[derive(Clone, Copy)]
enum Operation {
    Field(Name),
    /// With the static index, if there is one.
    Element(Option<Size>),
    Concatenate {
        left: Place,
        right: Operand,
    },
    Transpose(usize, usize),
}

#[derive(Clone, Copy)]
pub(super) struct Task {
    operation: Operation,
    base: Ty,
    result: Ty,
    place: Place,
}

enum Stop {
    Waits(SlotId),
    Faulty,
}

impl Typer<'_> {
    pub(super) fn field(&mut self, base: Ty, label: Name, place: Place) -> Ty {
        self.select(Operation::Field(label), base, place)
    }

    pub(super) fn element(&mut self, base: Ty, index: Option<Size>, place: Place) -> Ty {
        self.select(Operation::Element(index), base, place)
    }

    pub(super) fn concatenation(&mut self, left: Operand, right: Operand, place: Place) -> Ty {
        self.select(Operation::Concatenate { left: left.1, right }, left.0, place)
    }

    /// The dimensions count from 1, and `first <= second`.
    pub(super) fn transposition(&mut self, base: Ty, first: usize, second: usize, place: Place) -> Ty {
        self.select(Operation::Transpose(first, second), base, place)
    }

    fn select(&mut self, operation: Operation, base: Ty, place: Place) -> Ty {
        match self.attempt(operation, base, place) {
            Ok(result) => result,
            Err(Stop::Faulty) => FAULTY,
            Err(Stop::Waits(slot)) => {
                let result = self.solver.fresh(None);
                self.solver.wait(slot, self.pending.tasks.len());
                self.pending.tasks.push(Task { operation, base, result, place });
                result
            }
        }
    }

    /// Carries out the operations whose wait is over.
    pub(super) fn resume_tasks(&mut self) {
        while let Some(index) = self.solver.woken.pop() {
            let Task { operation, base, result, place } = self.pending.tasks[index];
            match self.attempt(operation, base, place) {
                Ok(found) => _ = self.agree(found, result, place, Reason::Rule("the result of this operation")),
                Err(Stop::Faulty) => self.faults += 1,
                Err(Stop::Waits(slot)) => self.solver.wait(slot, index),
            }
        }
    }

    fn attempt(&mut self, operation: Operation, base: Ty, place: Place) -> Result<Ty, Stop> {
        match operation {
            Operation::Field(label) => self.attempt_field(base, label, place),
            Operation::Element(index) => {
                let (element, size) = self.as_array(base, place, "an array")?;
                if let Some(index) = index.filter(|index| *index != Size::Error) {
                    self.require(Condition::Index { index, size }, place);
                }
                Ok(element)
            }
            Operation::Concatenate { left, right } => {
                let (element, m) = self.as_array(base, left, "an array")?;
                let (other, n) = self.as_array(right.0, right.1, "an array")?;
                if !self.agree(other, element, right.1, Reason::Like("the elements of the operands of `@`", left)) {
                    return Err(Stop::Faulty);
                }
                let size = self.combine(m, InfixOp::Add, n, place);
                Ok(self.solver.array(element, size))
            }
            Operation::Transpose(first, second) => {
                let (mut inner, mut sizes) = (base, Vec::new());
                while sizes.len() < second {
                    if let Shape::Scalar(_) | Shape::Struct(_) | Shape::Variant(..) | Shape::Free(_, Some(_)) =
                        self.solver.shape(inner)
                    {
                        return Err(self.wrong_shape(base, place, &format!("an array of {second} dimensions or more")));
                    }
                    let (element, size) = self.as_array(inner, place, "an array")?;
                    inner = element;
                    sizes.push(size);
                }
                sizes.swap(first - 1, second - 1);
                Ok(sizes.into_iter().rev().fold(inner, |element, size| self.solver.array(element, size)))
            }
        }
    }

    fn as_array(&mut self, ty: Ty, place: Place, wanted: &str) -> Result<(Ty, Size), Stop> {
        match self.solver.shape(ty) {
            Shape::Array(element, size) => Ok((element, size)),
            _ => Err(self.wrong_shape(ty, place, wanted)),
        }
    }

    fn attempt_field(&mut self, base: Ty, label: Name, place: Place) -> Result<Ty, Stop> {
        let Shape::Struct(fields) = self.solver.shape(base) else {
            return Err(self.wrong_shape(base, place, &format!("a structure with a field `{label}`")));
        };
        if let Some((_, ty)) = self.solver.field(base, label) {
            return Ok(ty);
        }
        let error = codes::SHAPE.at(place, format!("{} has no field `{label}`", self.describe(base)));
        let error = error.with_note(format!("its fields are {}", listed(fields.names())));
        let near = (self.faults < MAX_HINTS).then(|| nearest(&label, fields.names())).flatten();
        self.report(suggest(error, near));
        Err(Stop::Faulty)
    }

    fn wrong_shape(&mut self, ty: Ty, place: Place, wanted: &str) -> Stop {
        match self.solver.shape(ty) {
            Shape::Free(slot, None) => return Stop::Waits(slot),
            Shape::Faulty => {}
            _ => {
                let found = self.describe(ty);
                self.report(codes::SHAPE.at(place, format!("{wanted} is needed here, but the flow is {found}")));
            }
        }
        Stop::Faulty
    }
}
