mod errors;
mod generator;
mod parsing;
mod printing;
mod properties;

use crate::ast::File;
use crate::diagnostic::render;
use crate::{FileId, Source, Sources};

#[track_caller]
fn parsed(text: &str) -> File {
    let id = FileId::fresh();
    let (file, errors) = super::parse_file(text, id);
    let mut sources = Sources::default();
    sources.insert(id, Source::new("test.scade", text).into());
    assert!(errors.is_empty(), "{}", render::terminal(&errors[0], &sources, false));
    file
}
