//! The `.ron` format, which `docs/ron-format.md` describes.
//!
//! The types of [`records`] are the format. They are apart from the graph form so that it can change while they do not.

mod foreign;
mod geometry;
mod read;
mod records;
#[cfg(test)]
mod tests;
mod text;
mod write;

use std::path::Path;

use ron::extensions::Extensions;

use crate::files::{folder_of, real_path};
use crate::graph::{Model, Unit, UnitContent};
use crate::syntax::print_file;
use crate::{FileId, MAX_NESTING, Place, Source, Sources, stack_bytes, with_large_stack};

pub use text::depth;

/// The version that is written, and the newest that is read.
pub const FORMAT: u32 = 1;

/// How deep brackets may nest.
const MAX_BRACKETS: usize = MAX_NESTING;

/// The stack that parsing takes for each open bracket, with room to spare in a build that is not optimised.
const STACK_PER_BRACKET: usize = 64 << 10;

/// Its message follows the name of the file.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum ReadError {
    #[error("is in format {format}, and this version of Syncline reads formats up to {FORMAT}")]
    Newer { format: u64, line: u32 },
    #[error("is not a Syncline model: it does not start with `(format: {FORMAT},`")]
    NotAModel,
    #[error("is truncated: it ends before its brackets close")]
    Truncated { line: u32 },
    #[error("nests more than {MAX_BRACKETS} brackets deep")]
    TooDeep { line: u32 },
    #[error("is malformed: {why}")]
    Malformed { why: String, line: u32 },
}

impl ReadError {
    pub fn line(&self) -> u32 {
        match *self {
            Self::NotAModel => 1,
            Self::Newer { line, .. }
            | Self::Truncated { line }
            | Self::TooDeep { line }
            | Self::Malformed { line, .. } => line,
        }
    }
}

/// Where a text comes from.
#[derive(Clone, Copy, Debug)]
pub struct Provenance<'a> {
    pub path: &'a Path,
    pub file: FileId,
    /// Mixed into every id. It is 0 for the model that is edited, and keeps the ids of other files apart from its.
    pub salt: u64,
}

#[derive(Debug)]
pub struct Stored {
    /// With references and no libraries.
    pub model: Model,
    /// What was left out because it cannot be, as after a merge: a wire from a block that is gone.
    pub repairs: Vec<(Place, String)>,
    /// Those of its textual units.
    pub syntax_errors: Vec<crate::diagnostic::Diagnostic>,
}

fn options() -> ron::Options {
    let extensions = Extensions::IMPLICIT_SOME | Extensions::UNWRAP_VARIANT_NEWTYPES;
    ron::Options::default().with_default_extension(extensions).without_recursion_limit()
}

/// The text of `model` for the file `path`. References to other files are adjusted to that place.
pub fn write(model: &Model, path: &Path) -> String {
    with_large_stack(|| {
        let record = write::model(model, &real_path(folder_of(path)));
        text::lay_out(&options().to_string(&record).expect("records hold only what RON can write"))
    })
}

/// The Scade of a textual unit: as it was typed, unless it was translated from Lustre or Prelude.
pub fn text_of(unit: &Unit, sources: &Sources) -> Option<String> {
    let UnitContent::Text { source, parsed } = &unit.content else { return None };
    let is_translated = |it: &std::ffi::OsStr| ["lus", "plu"].iter().any(|other| it.eq_ignore_ascii_case(other));
    let is_scade = |source: &&Source| !source.path.extension().is_some_and(is_translated);
    Some(sources.get(*source).filter(is_scade).map_or_else(|| print_file(parsed), |source| source.text.to_string()))
}

pub fn read(text: &str, provenance: Provenance) -> Result<Stored, ReadError> {
    text::check_format(text)?;
    let stack = (depth(text)? * STACK_PER_BRACKET).max(stack_bytes() / 2);
    stacker::maybe_grow(stack, stack + stack_bytes() / 2, || {
        let malformed = |error: ron::de::SpannedError| ReadError::Malformed {
            why: error.code.to_string(),
            line: error.span.end.line as u32,
        };
        Ok(read::model(options().from_str(text).map_err(malformed)?, text, provenance))
    })
}
