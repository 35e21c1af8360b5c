//! The example models that are built into the program.

use std::path::{Path, PathBuf};
use syncline_model::files::{self, WriteError};

/// Each file under `samples/`, by its path there.
const FILES: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/samples.rs"));

const FIRST: &str = "cruise-control";

/// The kinds of file that a sample's model may be. Where a folder has several, the first counts.
const EXTENSIONS: [&str; 4] = ["ron", "scade", "lus", "plu"];

/// The folder `samples/NAME`, which holds a model of the same name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sample {
    name: &'static str,
    model: &'static str,
}

impl Sample {
    pub fn all() -> Vec<Self> {
        let of_kind = |extension| {
            FILES.iter().filter_map(move |&(model, _)| {
                let (name, file) = model.split_once('/')?;
                (file.rsplit_once('.') == Some((name, extension))).then_some(Self { name, model })
            })
        };
        let mut samples: Vec<_> = EXTENSIONS.into_iter().flat_map(of_kind).collect();
        samples.sort_by_key(|sample| (sample.name != FIRST, sample.name));
        samples.dedup_by_key(|sample| sample.name);
        samples
    }

    /// What it shows: the last cell of its row in the table of `samples/README.md`.
    pub fn summary(self) -> &'static str {
        let readme =
            FILES.iter().find(|(path, _)| *path == "README.md").and_then(|(_, text)| str::from_utf8(text).ok());
        let start = format!("| `{}` |", self.name);
        let row = readme.and_then(|readme| readme.lines().find(|line| line.starts_with(&start)));
        row.and_then(|row| row.rsplit('|').nth(1)).unwrap_or_default().trim()
    }

    pub fn title(self) -> String {
        crate::widgets::capitalized(&self.name.replace('-', " ").replace("pid", "PID"))
    }

    /// Copies the sample under `parent` and returns its model's file. A file that is already there may hold the
    /// user's work, and stays.
    pub fn unpack(self, parent: &Path) -> Result<PathBuf, WriteError> {
        let own = FILES.iter().filter(|(path, _)| path.split('/').next() == Some(self.name));
        for (path, bytes) in own {
            let target = parent.join(path);
            if !target.exists() {
                files::write(&target, bytes)?;
            }
        }
        Ok(parent.join(self.model))
    }
}
