//! When a flow has a value.

use std::fmt;

/// Ticks at `offset`, `offset + period`, `offset + 2 * period` and so on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Rate {
    pub period: u64,
    pub offset: u64,
}

/// A condition that samples a flow, and the rate at which the flow reads it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct View {
    /// The name of the flow that is tested.
    pub condition: String,
    /// The value that it must have.
    pub value: String,
    pub rate: Rate,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FlowRate {
    pub rate: Rate,
    /// Outermost first.
    pub views: Vec<View>,
}

impl Rate {
    /// Whether each tick of `other` is one of these.
    pub(crate) fn includes(self, other: Self) -> bool {
        other.period.is_multiple_of(self.period)
            && other.offset.checked_sub(self.offset).is_some_and(|later| later.is_multiple_of(self.period))
    }
}

impl fmt::Display for Rate {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "({},{})", self.period, self.offset)
    }
}

impl fmt::Display for FlowRate {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.rate.fmt(formatter)?;
        self.views.iter().try_for_each(|view| write!(formatter, " on {}({},{})", view.value, view.condition, view.rate))
    }
}
