//! What the callers of an operator need to know.

use smallvec::SmallVec;
use syncline_model::Place;

use crate::typed::{Operator, OperatorId, Program, Test};

/// The default, which is that of a faulty operator, fits any call.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Signature {
    pub(super) clocks: ClockProfile,
    /// For each output, the inputs that it reads in the same cycle.
    pub(super) needs: Vec<InputSet>,
    pub(super) delays: Delays,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) enum ClockProfile {
    #[default]
    Unknown,
    /// No port is sampled, and no input is a clock.
    Flat,
    /// The inputs, then the outputs.
    Ports(Vec<PortClock>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct PortClock {
    pub is_clock: bool,
    /// The port that samples this one.
    pub when: Option<(usize, Test)>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Delays {
    /// The inputs that must have a value in the first cycle.
    pub required: InputSet,
    pub outputs: Vec<OutputDelay>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct OutputDelay {
    /// It lacks its first value where one of these does.
    pub inputs: InputSet,
    /// The `pre` or `last` that leaves it without a first value, whatever the inputs.
    pub undefined: Option<Place>,
}

impl Signature {
    /// Every output needs every input, and all have a value from the first cycle.
    pub(super) fn imported(operator: &Operator, clocks: ClockProfile) -> Self {
        let (all, outputs): (InputSet, _) = ((0..operator.inputs.len()).collect(), operator.outputs.len());
        let needs = vec![all.clone(); outputs];
        Self { clocks, needs, delays: Delays { required: all, outputs: vec![OutputDelay::default(); outputs] } }
    }

    pub(super) fn of(id: OperatorId, program: &Program) -> &Self {
        static UNKNOWN: Signature = Signature {
            clocks: ClockProfile::Unknown,
            needs: Vec::new(),
            delays: Delays { required: InputSet(SmallVec::new_const()), outputs: Vec::new() },
        };
        program[id].signature.as_ref().unwrap_or(&UNKNOWN)
    }

    /// Whether an output has no value in the first cycle, whatever the inputs.
    pub fn lacks_first_value(&self, output: usize) -> bool {
        self.delays.outputs.get(output).is_some_and(|delay| delay.undefined.is_some())
    }

    /// The positions of the inputs that an output reads in the same cycle.
    pub fn inputs_needed_by(&self, output: usize) -> impl Iterator<Item = usize> {
        self.needs.get(output).into_iter().flat_map(InputSet::iter)
    }
}

impl ClockProfile {
    pub fn sampled_ports(&self) -> SmallVec<[(usize, usize, Test); 2]> {
        let Self::Ports(ports) = self else { return SmallVec::new() };
        let sampled = |(port, clock): (usize, &PortClock)| clock.when.map(|(carrier, test)| (port, carrier, test));
        ports.iter().enumerate().filter_map(sampled).collect()
    }
}

/// Positions of inputs, as bits.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct InputSet(pub SmallVec<[u64; 1]>);

impl InputSet {
    pub fn iter(&self) -> impl Iterator<Item = usize> {
        self.0.iter().enumerate().flat_map(|(index, &word)| {
            let rests = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
            rests.take_while(|&rest| rest != 0).map(move |rest| index * 64 + rest.trailing_zeros() as usize)
        })
    }
}

impl FromIterator<usize> for InputSet {
    fn from_iter<I: IntoIterator<Item = usize>>(positions: I) -> Self {
        let mut words = SmallVec::new();
        for position in positions {
            words.resize(words.len().max(position / 64 + 1), 0);
            words[position / 64] |= 1 << (position % 64);
        }
        Self(words)
    }
}
