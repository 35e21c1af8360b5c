//! Notices files that something else has changed.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

/// A file's time of change and its length, unless it is missing.
type Stamp = Option<(SystemTime, u64)>;

pub struct Stamps(Vec<(PathBuf, Stamp)>);

impl Stamps {
    pub fn of<'a>(files: impl Iterator<Item = &'a Path>) -> Self {
        Self(files.map(|file| (file.to_owned(), stamp(file))).collect())
    }

    /// A line for each file, for [`Self::go_back_to`].
    pub fn record(&self) -> String {
        self.0.iter().map(|entry| line(entry) + "\n").collect()
    }

    /// Counts as changed each file that is not as an earlier `record` has it.
    pub fn go_back_to(&mut self, record: &str) {
        let known: rustc_hash::FxHashSet<_> = record.lines().collect();
        self.0.iter_mut().filter(|entry| !known.contains(line(entry).as_str())).for_each(|entry| entry.1 = None);
    }

    /// A file that is gone does not count, since writing it again destroys nothing.
    pub fn changed(&self) -> Option<&Path> {
        self.0
            .iter()
            .find(|(file, then)| stamp(file).is_some_and(|now| Some(now) != *then))
            .map(|(file, _)| file.as_path())
    }
}

fn line((file, stamp): &(PathBuf, Stamp)) -> String {
    format!("{file:?} {stamp:?}")
}

fn stamp(file: &Path) -> Stamp {
    let metadata = file.metadata().ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}
