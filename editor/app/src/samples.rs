//! The example models that are built into the program.

use std::path::{Path, PathBuf};
use std::{fs, io};

/// Each file under `samples/`, by its path there.
const FILES: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/samples.rs"));

const FIRST: &str = "cruise-control";

/// The folder `samples/NAME`, which holds `NAME.ron`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sample(&'static str);

impl Sample {
    pub fn all() -> Vec<Self> {
        let models = FILES.iter().filter_map(|(path, _)| path.strip_suffix(".ron")?.split_once('/'));
        let mut samples: Vec<_> = models.filter(|(folder, stem)| folder == stem).map(|(name, _)| Self(name)).collect();
        samples.sort_by_key(|sample| (sample.0 != FIRST, sample.0));
        samples
    }

    pub fn title(self) -> String {
        crate::widgets::capitalized(&self.0.replace('-', " ").replace("pid", "PID"))
    }

    /// Copies the sample under `parent` and returns its model's file. A file that is already there may hold the
    /// user's work, and stays.
    pub fn unpack(self, parent: &Path) -> io::Result<PathBuf> {
        let own = FILES.iter().filter(|(path, _)| path.split('/').next() == Some(self.0));
        for (path, bytes) in own {
            let target = parent.join(path);
            if !target.exists() {
                fs::create_dir_all(target.parent().unwrap_or(parent))?;
                fs::write(target, bytes)?;
            }
        }
        Ok(parent.join(self.0).join(format!("{}.ron", self.0)))
    }
}
