//! The `.ann` file beside an `.xscade`.

use syncline_model::graph::Tag;

/// Starts the oid of a note block that stands for an annotation.
const OID_PREFIX: &str = "annotation ";

pub fn is_annotation(tag: &Tag) -> bool {
    tag.foreign.oid.as_ref().is_some_and(|oid| oid.starts_with(OID_PREFIX))
}
