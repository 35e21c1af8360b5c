use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use crate::{ElementId, FileId};

/// A file, or a piece of text inside a model, that places point into.
#[derive(Debug)]
pub struct Source {
    pub path: PathBuf,
    /// Empty for a file that is only referred to by line.
    pub text: Arc<str>,
    /// The operator whose textual body this is, where it is not a file of its own.
    pub owner: Option<ElementId>,
    line_starts: OnceLock<Vec<u32>>,
}

impl Source {
    pub fn new(path: impl Into<PathBuf>, text: impl Into<Arc<str>>) -> Self {
        Self { path: path.into(), text: text.into(), owner: None, line_starts: OnceLock::new() }
    }

    /// The line, from 1, of a byte offset.
    pub fn line(&self, offset: u32) -> u32 {
        self.line_starts().partition_point(|&start| start <= offset) as u32
    }

    /// The line and the column in characters, both from 1, of a byte offset.
    pub fn line_and_column(&self, offset: u32) -> (u32, u32) {
        let line = self.line(offset);
        let before = self.text.get(self.line_starts()[line as usize - 1] as usize..offset as usize).unwrap_or("");
        (line, before.chars().count() as u32 + 1)
    }

    fn line_starts(&self) -> &[u32] {
        self.line_starts.get_or_init(|| {
            let after_breaks = memchr::memchr_iter(b'\n', self.text.as_bytes()).map(|at| at as u32 + 1);
            std::iter::once(0).chain(after_breaks).collect()
        })
    }
}

/// The sources of a model. A clone shares their text.
#[derive(Clone, Debug, Default)]
pub struct Sources(BTreeMap<FileId, Arc<Source>>);

impl Sources {
    pub fn add(&mut self, source: Source) -> FileId {
        let file = FileId::fresh();
        self.insert(file, Arc::new(source));
        file
    }

    pub fn insert(&mut self, file: FileId, source: Arc<Source>) {
        self.0.insert(file, source);
    }

    pub fn get(&self, file: FileId) -> Option<&Source> {
        self.0.get(&file).map(Arc::as_ref)
    }

    pub fn iter(&self) -> impl Iterator<Item = (FileId, &Source)> {
        self.0.iter().map(|(&file, source)| (file, source.as_ref()))
    }

    pub fn merge(&mut self, other: &Self) {
        self.0.extend(other.0.iter().map(|(&file, source)| (file, Arc::clone(source))));
    }
}
