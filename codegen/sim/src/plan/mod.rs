//! The checked tree with every name resolved to a slot. Automata, blocks, calls and iterators keep their shape.
//!
//! Nothing is scheduled. A [`Node`] says what a value is, and the machine computes it when it is needed. A [`Step`]
//! is what must happen in a cycle whether or not anything needs it, such as filling the memory of a `pre`.

mod call;
mod control;
mod expr;
mod matching;
mod routine;
mod scope;

use std::sync::Arc;

use syncline_check::typed::{ConstantId, Operator, OperatorId, Program, Type, Value};
use syncline_model::diagnostic::Diagnostic;
use syncline_model::with_large_stack;

pub use routine::ObservableKind;
pub(crate) use routine::*;

use crate::interface::{Interface, Offsets, Port, root_of};
use crate::value::{self, Word};

/// How many words of 8 bytes the values and memories of one simulation may take.
const MAX_WORDS: usize = 1 << 28;

/// How many operator instances, each iteration counted, one cycle may run.
const MAX_INSTANCES: u64 = 1 << 32;

/// A program that is ready to run. Any number of [`crate::Machine`]s may share it.
#[derive(Debug)]
pub struct Plan {
    pub(crate) program: Program,
    pub(crate) root: OperatorId,
    /// By [`OperatorId`].
    pub(crate) routines: Vec<Routine>,
    /// The start of a machine's store: room for the inputs, then the constant arrays and structures.
    pub(crate) statics: Vec<Word>,
    interface: Interface,
}

impl Plan {
    /// `program` is the result of `syncline_check::instantiate`.
    pub fn new(program: Program) -> Result<Arc<Self>, Box<Diagnostic>> {
        let (root, (interface, offsets)) = (root_of(&program), Interface::with_offsets(&program));
        if interface.input_words() + interface.output_words() > MAX_WORDS {
            return Err(too_large(&program[root]));
        }
        let statics = vec![0; interface.input_words()];
        let mut shared = Shared { program: &program, routines: Vec::new(), statics, offsets, coverage_points: 0 };
        with_large_stack(|| {
            program.operators.iter().enumerate().try_for_each(|(index, operator)| {
                let routine = scope::Builder::new(&mut shared, OperatorId::new(index), operator).build()?;
                shared.routines.push(routine);
                Ok::<_, Box<Diagnostic>>(())
            })
        })?;
        let Shared { routines, statics, .. } = shared;
        Ok(Arc::new(Self { root, routines, statics, interface, program }))
    }

    pub fn program(&self) -> &Program {
        &self.program
    }

    pub fn root(&self) -> &Operator {
        &self.program[self.root]
    }

    pub fn interface(&self) -> &Interface {
        &self.interface
    }

    pub fn inputs(&self) -> &[Port] {
        &self.interface.inputs
    }

    pub fn outputs(&self) -> &[Port] {
        &self.interface.outputs
    }

    pub fn input_words(&self) -> usize {
        self.interface.input_words()
    }

    pub(crate) fn routine(&self, id: OperatorId) -> &Routine {
        &self.routines[id.index()]
    }
}

/// What the routines of a plan have in common while they are built.
struct Shared<'a> {
    program: &'a Program,
    routines: Vec<Routine>,
    statics: Vec<Word>,
    /// A constant gets its address here when it is laid out.
    offsets: Offsets,
    coverage_points: usize,
}

impl Shared<'_> {
    fn constant_address(&mut self, id: ConstantId) -> usize {
        let constant = &self.program[id];
        match (self.offsets.constants[id.index()], &constant.value) {
            (None, Some(value)) => {
                let address = self.lay_out(value, constant.ty);
                *self.offsets.constants[id.index()].insert(address)
            }
            (address, _) => address.unwrap_or_default(),
        }
    }

    fn lay_out(&mut self, value: &Value, ty: Type) -> usize {
        let address = self.statics.len();
        if address <= MAX_WORDS {
            self.statics.resize(address + value::width(ty), 0);
            value::write_constant(&mut self.statics[address..], value, ty);
        }
        address
    }
}

fn too_large(operator: &Operator) -> Box<Diagnostic> {
    let mut error = crate::error("E0802", operator.place, format!("`{}` is too large to simulate", operator.path));
    error.notes.push(format!(
        "with all that it calls, it may hold {} MiB of values and run {MAX_INSTANCES} instances in a cycle",
        MAX_WORDS >> 17
    ));
    error
}
