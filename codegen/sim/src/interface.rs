//! What goes into a root and comes out of it, whichever engine runs it.

use std::ops::Range;

use rustc_hash::FxHashMap;
use syncline_check::typed::{Operator, OperatorId, Program, Type, Variable, VariableId};
use syncline_model::diagnostic::Diagnostic;
use syncline_model::{Name, Place};

use crate::mathext::MathFunction;
use crate::value;

#[derive(Clone, Debug)]
pub struct Interface {
    /// The path of the root.
    pub root: Name,
    /// The root's inputs, the sensors, the imported constants, then the outputs of imported operators.
    pub inputs: Vec<Port>,
    pub outputs: Vec<Port>,
    /// Positions in `inputs`: those of the root's own by their plain names, and those of the others by their paths.
    own: FxHashMap<&'static str, usize>,
    global: FxHashMap<&'static str, usize>,
}

/// A value that goes in or comes out in each cycle. Its scalars lie in order from `offset`.
#[derive(Clone, Debug, PartialEq)]
pub struct Port {
    /// As a trace names it. An input is `Root/name` where a sensor or an imported constant has its name.
    pub name: Name,
    pub role: PortRole,
    pub ty: Type,
    pub offset: usize,
    /// It is declared on a clock or has a rate, and so may be absent.
    pub is_sampled: bool,
    pub place: Place,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PortRole {
    Input,
    Sensor,
    /// An imported constant, or an output of an imported operator, named `Operator/output`. All the calls of the
    /// operator yield it.
    Imported,
    Output,
}

/// Where the words of the inputs go, beyond those of the root's own.
#[derive(Debug, Default)]
pub(crate) struct Offsets {
    pub sensors: Vec<usize>,
    /// By constant; `None` for one that is not imported.
    pub constants: Vec<Option<usize>>,
    /// By operator: that of its first output, if it is imported and not built in.
    pub operators: Vec<usize>,
}

impl Port {
    pub fn words(&self) -> Range<usize> {
        self.offset..self.offset + value::width(self.ty)
    }
}

impl Interface {
    /// `program` is the result of `syncline_check::instantiate`, whose last operator is the root.
    pub fn new(program: &Program) -> Self {
        Self::with_offsets(program).0
    }

    pub(crate) fn with_offsets(program: &Program) -> (Self, Offsets) {
        let root = &program[root_of(program)];
        let (mut inputs, mut outputs, mut offsets) = (Vec::new(), Vec::new(), Offsets::default());
        root.inputs.iter().for_each(|&input| add_variable(&mut inputs, "", &root[input], PortRole::Input));
        traced_outputs(root).for_each(|output| add_variable(&mut outputs, "", &root[output], PortRole::Output));
        for sensor in &program.sensors {
            offsets.sensors.push(add(&mut inputs, sensor.path, PortRole::Sensor, sensor.ty, sensor.place));
        }
        for it in &program.constants {
            offsets.constants.push(it.imported.then(|| add(&mut inputs, it.path, PortRole::Imported, it.ty, it.place)));
        }
        for operator in &program.operators {
            offsets.operators.push(words(&inputs));
            if operator.imported && MathFunction::bound_to(operator).is_none() {
                for &output in &operator.outputs {
                    add_variable(&mut inputs, &format!("{}/", operator.path), &operator[output], PortRole::Imported);
                }
            }
        }
        let named = inputs.iter().enumerate().map(|(position, port)| (port.name.as_str(), position));
        let (own, global): (FxHashMap<_, _>, FxHashMap<_, _>) = named.partition(|pair| pair.1 < root.inputs.len());
        for input in inputs[..root.inputs.len()].iter_mut().filter(|input| global.contains_key(input.name.as_str())) {
            input.name = format!("{}/{}", root.name(), input.name).into();
        }
        (Self { root: root.path, inputs, outputs, own, global }, offsets)
    }

    pub fn input_words(&self) -> usize {
        words(&self.inputs)
    }

    pub(crate) fn output_words(&self) -> usize {
        words(&self.outputs)
    }

    /// An error for the first imported value that a run has no source for, so that it does not pass as zero.
    pub fn unsupplied(&self, is_supplied: impl Fn(&Port) -> bool) -> Option<Diagnostic> {
        let port = self.inputs.iter().find(|port| port.role == PortRole::Imported && !is_supplied(port))?;
        let message = format!("`{}` is imported, so the interpreter has no value for it", port.name);
        let help = "run your C with `syncline sim --engine c --c-file FILE`, or set that name as if it were an input";
        Some(crate::error("E0801", port.place, message).with_help(help))
    }

    /// The port that a path starts with, and the selectors after its name. Where an input and a sensor share a name,
    /// `Root/name` is the input and `name` the sensor.
    pub(crate) fn find_input<'t>(&self, path: &'t str) -> Option<(&Port, &'t str)> {
        let below_root = self.below_root(path);
        let (name, selectors) = value::split_selectors(below_root.unwrap_or(path));
        let (own, global) = (self.own.get(name), self.global.get(name));
        let position = if below_root.is_some() { own.or(global) } else { global.or(own) };
        Some((&self.inputs[*position?], selectors))
    }

    /// What follows the root's name and a `/`, if `path` starts so. The root's packages may be left out.
    pub(crate) fn below_root<'t>(&self, path: &'t str) -> Option<&'t str> {
        let (first, rest) = path.split_once('/')?;
        let packages = self.root.strip_suffix(first)?;
        (packages.is_empty() || packages.ends_with("::")).then_some(rest)
    }
}

/// The outputs that an [`Interface`] has.
pub(crate) fn traced_outputs(root: &Operator) -> impl Iterator<Item = VariableId> {
    root.outputs.iter().copied().filter(|&output| !root[output].tells_presence())
}

pub(crate) fn root_of(program: &Program) -> OperatorId {
    OperatorId::new(program.operators.len() - 1)
}

/// The members of a group are told apart by their position.
pub(crate) fn variable_name(variable: &Variable) -> Name {
    let name = variable.outer_name();
    variable.member.map_or(name, |member| format!("{name}.{member}").into())
}

fn words(ports: &[Port]) -> usize {
    ports.last().map_or(0, |port| port.words().end)
}

fn add(ports: &mut Vec<Port>, name: Name, role: PortRole, ty: Type, place: Place) -> usize {
    let offset = words(ports);
    ports.push(Port { name, role, ty, offset, is_sampled: false, place });
    offset
}

fn add_variable(ports: &mut Vec<Port>, prefix: &str, variable: &Variable, role: PortRole) {
    add(ports, format!("{prefix}{}", variable_name(variable)).into(), role, variable.ty, variable.place);
    ports.last_mut().into_iter().for_each(|port| port.is_sampled = variable.may_be_absent());
}
