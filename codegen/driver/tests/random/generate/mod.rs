//! Writes a random program that is well typed, well clocked, causal and initialized by construction.
//!
//! Text is generated in an order of evaluation and shuffled afterwards. A flow becomes `ready` once its definition is
//! written, and only ready flows are read outside a delay. Each state and branch takes an order of its own.

mod calls;
mod control;
mod expressions;
mod scopes;
pub mod types;
mod variants;

use calls::Operator;
use types::{INT32, Size, Type};

use crate::marks::part_of;

/// The inputs that a program may have. The first two are Boolean, so that each program gets both.
pub fn inputs() -> Vec<(&'static str, Type)> {
    let int = |signed, bits| Type::Int { signed, bits };
    vec![
        ("p", Type::Bool),
        ("q", Type::Bool),
        ("k", INT32),
        ("r", Type::Bool),
        ("m", Type::Enum("Mode")),
        ("event", Type::Event),
        ("i8", int(true, 8)),
        ("i16", int(true, 16)),
        ("i64", int(true, 64)),
        ("u8", int(false, 8)),
        ("u16", int(false, 16)),
        ("u32", int(false, 32)),
        ("u64", int(false, 64)),
        ("f", Type::Float(32)),
        ("d", Type::Float(64)),
        ("w", INT32.array(Size::Fixed(3))),
        ("cell", Type::Struct("Cell")),
    ]
}

/// The sensor that all programs share, an `int32`.
pub const SENSOR: &str = "ambient";

/// The declarations of one package, whose operator `Main` is to be run.
#[derive(Clone)]
pub struct Program {
    pub seed: u64,
    /// With the marks of [`crate::marks`].
    pub text: String,
    pub inputs: Vec<&'static str>,
    pub outputs: Vec<Type>,
}

pub fn program(seed: u64) -> Program {
    let mut generator = Generator {
        rng: fastrand::Rng::with_seed(seed),
        env: Env::default(),
        signals: Vec::new(),
        constants: Vec::new(),
        operators: Vec::new(),
        declarations: Vec::new(),
        tags: 0,
        fuel: 0,
        nesting: 0,
    };
    generator.fuel = generator.pick(&[30, 50, 80, 120]);
    for _ in 0..generator.below(3) {
        generator.constant();
    }
    let mut inputs = inputs();
    generator.rng.shuffle(&mut inputs[3..]);
    inputs.truncate(4 + generator.below(3));
    let outputs: Vec<Type> = (0..2 + generator.below(3)).map(|_| generator.any_type()).collect();
    generator.main(&inputs, &outputs);
    let inputs = inputs.into_iter().map(|(name, _)| name).collect();
    Program { seed, text: generator.declarations.concat(), inputs, outputs }
}

struct Generator {
    rng: fastrand::Rng,
    env: Env,
    /// Those in sight. They are not part of `env`, since leaving a state does not undo what it did with them.
    signals: Vec<Signal>,
    constants: Vec<(String, Type)>,
    operators: Vec<Operator>,
    declarations: Vec<String>,
    tags: u32,
    /// Runs down as the program grows; at zero only leaves are written.
    fuel: i32,
    /// How many blocks and operators are open.
    nesting: u32,
}

/// What the scope that is being written can see.
#[derive(Clone, Default)]
struct Env {
    flows: Vec<Flow>,
    /// It is part of a node, not of a function.
    memory: bool,
    /// It has the size parameter.
    sized: bool,
    /// An input whose type is the type variable, which has no literal.
    witness: Option<(String, Type)>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Clock {
    Base,
    /// The flow of this index has the case of this index.
    On(usize, usize),
}

#[derive(Clone)]
struct Flow {
    index: usize,
    name: String,
    ty: Type,
    tag: u32,
    /// `None` where its clock hides it from this scope.
    clock: Option<Clock>,
    is_clock: bool,
    ready: bool,
    read: bool,
    /// It may have no value in its first cycle.
    undefined: bool,
    has_last: bool,
    has_default: bool,
    /// A pattern gives it, so it has no `last`.
    is_bound: bool,
}

struct Signal {
    name: String,
    emitted: bool,
    /// Something depends on it, so a further emission could close a cycle.
    read: bool,
}

/// What the place of an expression allows.
#[derive(Clone, Copy)]
struct Context {
    clock: Clock,
    /// No flow of this cycle depends on it, so it may read flows that are not ready.
    delayed: bool,
    may_be_undefined: bool,
    constant: bool,
    depth: u32,
}

impl Context {
    fn on(clock: Clock) -> Self {
        Self { clock, delayed: false, may_be_undefined: false, constant: false, depth: 3 }
    }

    fn defined(self) -> Self {
        Self { may_be_undefined: false, ..self }
    }

    fn delayed(self) -> Self {
        Self { delayed: true, ..self.defined() }
    }

    fn shallow(self) -> Self {
        Self { depth: self.depth.min(1), ..self }
    }

    fn can_read(self, flow: &Flow) -> bool {
        (flow.ready || self.delayed) && (!flow.undefined || self.may_be_undefined)
    }
}

impl Generator {
    fn below(&mut self, bound: usize) -> usize {
        self.rng.u32(..bound as u32) as usize
    }

    fn chance(&mut self, percent: usize) -> bool {
        self.below(100) < percent
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())].clone()
    }

    fn tag(&mut self) -> u32 {
        self.tags += 1;
        self.tags
    }

    /// One of the flows that pass `test`, rather one that nothing reads yet.
    fn find(&mut self, test: impl Fn(&Flow) -> bool) -> Option<Flow> {
        let mut found: Vec<usize> = self.env.flows.iter().filter(|flow| test(flow)).map(|flow| flow.index).collect();
        if found.iter().any(|&index| !self.env.flows[index].read) && self.chance(75) {
            found.retain(|&index| !self.env.flows[index].read);
        }
        let index = (!found.is_empty()).then(|| self.pick(&found))?;
        Some(self.env.flows[index].clone())
    }

    fn constant(&mut self) {
        let (name, ty, tag) = (format!("K{}", self.constants.len()), self.any_type(), self.tag());
        let value = self.expression(&ty, Context { constant: true, depth: 2, ..Context::on(Clock::Base) });
        self.declarations.push(part_of(tag, &format!("const {name}: {ty} = {value};\n")));
        self.constants.push((name, ty));
    }

    /// The clock of the flow that samples `clock`.
    fn parent(&self, clock: Clock) -> Option<Clock> {
        match clock {
            Clock::Base => None,
            Clock::On(carrier, _) => self.env.flows[carrier].clock,
        }
    }

    /// What follows `when`.
    fn sampling(&self, carrier: usize, case: usize) -> String {
        let Flow { name, ty, .. } = &self.env.flows[carrier];
        match (ty, case) {
            (Type::Bool, 0) => name.clone(),
            (Type::Bool, _) => format!("not {name}"),
            _ => format!("({name} match {})", ty.cases()[case]),
        }
    }
}
