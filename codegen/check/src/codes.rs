//! The diagnostic codes of names and types. Each has its section in `explanations.md`.

use syncline_model::Place;
use syncline_model::diagnostic::{Analysis, Diagnostic};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Code(&'static str);

impl Code {
    pub fn is_of(self, diagnostic: &Diagnostic) -> bool {
        diagnostic.code == self.0
    }

    pub fn at(self, place: impl Into<Place>, message: impl Into<String>) -> Diagnostic {
        let analysis = match &self.0[1..3] {
            "02" => Analysis::Name,
            "04" => Analysis::Clock,
            _ => Analysis::Type,
        };
        if self.0.starts_with('W') {
            Diagnostic::warning(analysis, self.0, place, message)
        } else {
            Diagnostic::error(analysis, self.0, place, message)
        }
    }
}

pub(crate) const UNKNOWN_NAME: Code = Code("E0201");
pub(crate) const UNKNOWN_PACKAGE: Code = Code("E0202");
pub(crate) const DUPLICATE: Code = Code("E0203");
pub(crate) const PRIVATE: Code = Code("E0204");
pub(crate) const BAD_OPEN: Code = Code("E0205");
pub(crate) const WRONG_SORT: Code = Code("E0206");
pub(crate) const RECURSION: Code = Code("E0207");
pub(crate) const NO_DEFINITION: Code = Code("E0208");
pub(crate) const TWO_DEFINITIONS: Code = Code("E0209");
pub(crate) const NOT_DEFINABLE: Code = Code("E0210");
pub(crate) const RETURNS: Code = Code("E0211");
pub(crate) const UNKNOWN_STATE: Code = Code("E0212");
pub(crate) const INITIAL_STATE: Code = Code("E0213");
pub(crate) const IMPORTED: Code = Code("E0214");
pub(crate) const TYPE_VARIABLE: Code = Code("E0215");
pub(crate) const BAD_ATTRIBUTE: Code = Code("E0216");
pub(crate) const UNKNOWN_ROOT: Code = Code("E0217");
pub(crate) const UNFINISHED: Code = Code("E0218");
pub(crate) const UNFIT_NAME: Code = Code("E0219");
pub(crate) const UNUSED_SIZE: Code = Code("W0250");

pub(crate) const MISMATCH: Code = Code("E0301");
pub(crate) const KIND: Code = Code("E0302");
pub(crate) const ARITY: Code = Code("E0303");
pub(crate) const OUT_OF_RANGE: Code = Code("E0304");
pub(crate) const CANNOT_INFER: Code = Code("E0305");
pub(crate) const NOT_STATIC: Code = Code("E0306");
pub(crate) const BAD_SIZE: Code = Code("E0307");
pub(crate) const BAD_INDEX: Code = Code("E0308");
pub(crate) const SHAPE: Code = Code("E0309");
pub(crate) const NOT_CONSTANT: Code = Code("E0310");
pub(crate) const PATTERN: Code = Code("E0311");
pub(crate) const NOT_EXHAUSTIVE: Code = Code("E0312");
pub(crate) const MEMORY: Code = Code("E0313");
pub(crate) const GROUP: Code = Code("E0314");
pub(crate) const ITERATOR: Code = Code("E0315");
pub(crate) const SPECIALIZATION: Code = Code("E0316");
pub(crate) const INSTANCE: Code = Code("E0317");
pub(crate) const LIMIT: Code = Code("E0318");
pub(crate) const CLOCK_TYPE: Code = Code("E0319");
pub(crate) const UNFIT_ROOT: Code = Code("E0320");
pub(crate) const RATE: Code = Code("E0321");
pub(crate) const NOT_PLAIN: Code = Code("E0322");
pub(crate) const NO_MEMORY: Code = Code("W0350");
pub(crate) const WRAPS: Code = Code("W0351");
pub(crate) const UNREACHABLE: Code = Code("W0352");
pub(crate) const BOUND_IN_MEMORY: Code = Code("W0353");

/// The clock analysis explains it, and raises it for variables.
pub(crate) const NOT_A_CLOCK: Code = Code("E0402");
pub(crate) const BRANCH_CLOCK: Code = Code("E0410");
/// The analysis of what is unused explains it, and raises it for variables.
pub(crate) const UNUSED_NAME: Code = Code("W0281");
