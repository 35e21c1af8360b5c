//! The diagnostic codes of rates. Each has its section in `explanations.md`.

use syncline_model::Place;
use syncline_model::diagnostic::{Analysis, Diagnostic};

#[derive(Clone, Copy)]
pub(crate) struct Code(&'static str);

impl Code {
    pub fn at(self, place: impl Into<Place>, message: impl Into<String>) -> Diagnostic {
        let make = if self.0.starts_with('W') { Diagnostic::warning } else { Diagnostic::error };
        make(Analysis::Clock, self.0, place.into(), message.into())
    }
}

pub(crate) const RATES_DIFFER: Code = Code("E0450");
pub(crate) const BAD_AMOUNT: Code = Code("E0451");
pub(crate) const NO_SUCH_RATE: Code = Code("E0452");
pub(crate) const CONDITIONS_DIFFER: Code = Code("E0453");
pub(crate) const LIMIT: Code = Code("E0454");
pub(crate) const UNSUPPORTED: Code = Code("E0455");
pub(crate) const RATE_ASSUMED: Code = Code("W0450");
