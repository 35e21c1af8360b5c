//! The marks on the ports of an operator whose rates have been rewritten into clocks.

use super::{Note, Variable};

/// On an output that only tells whether another is present. A trace shows that with `-`, and has no column for it.
pub const PRESENCE_PRAGMA: &str = "syncline presence";
/// On an input that only some cycles read, so that a trace may hold `-` in the others.
pub const SAMPLED_PRAGMA: &str = "syncline sampled";

impl Variable {
    pub fn tells_presence(&self) -> bool {
        self.is_clock && self.has_pragma(PRESENCE_PRAGMA)
    }

    pub fn may_be_absent(&self) -> bool {
        self.when.is_some() || self.has_pragma(SAMPLED_PRAGMA)
    }

    fn has_pragma(&self, pragma: &str) -> bool {
        self.notes.iter().any(|note| matches!(note, Note::Pragma(text) if text == pragma))
    }
}
