//! A fuzz target for each reader of users' files. A target panics at a fault. `docs/robustness.md` says how to run them.

mod model;
mod mutation;
mod stimuli;

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use mutation::mutant;
use syncline_sim::Plan;

/// The name of each reader, the file that the fuzzer writes, the file that is then opened, and the seeds' extension.
const READERS: [(&str, &str, &str, &str); 9] = [
    ("scade", "m.scade", "m.scade", "scade"),
    ("lustre", "m.lus", "m.lus", "lus"),
    ("prelude", "m.plu", "m.plu", "plu"),
    ("ron", "m.ron", "m.ron", "ron"),
    ("xscade", "m.xscade", "m.xscade", "xscade"),
    ("etp", "Pump.etp", "Pump.etp", "etp"),
    ("annotations", "parts/Main.ann", "Pump.etp", "ann"),
    ("trace", "in.csv", "in.csv", "csv"),
    ("scenario", "in.sss", "in.sss", "sss"),
];

/// A project with a file of each kind, which the readers of its parts need around them.
const PROJECT: &str = "importer/src/tests/pump";

const SEED_FOLDERS: [&str; 5] = ["tests/fuzz/seeds", "samples", PROJECT, "model/src", "editor/diagram/src"];

pub struct Target {
    written: PathBuf,
    opened: PathBuf,
    extension: &'static str,
    /// What a trace or a scenario runs on.
    plan: Option<Arc<Plan>>,
}

impl Target {
    /// The target of the reader `name`, which works in `folder`.
    pub fn new(name: &str, folder: &Path) -> Self {
        let (_, written, opened, extension) = READERS.into_iter().find(|reader| reader.0 == name).expect("a reader");
        for from in [PROJECT, "tests/fuzz/seeds"].map(in_tree) {
            for file in files_in(&from) {
                let copy = folder.join(file.strip_prefix(&from).unwrap());
                fs::create_dir_all(copy.parent().unwrap()).unwrap();
                fs::copy(file, copy).unwrap();
            }
        }
        let plan = ["csv", "sss"].contains(&extension).then(|| stimuli::plan(&folder.join("driven.scade")));
        Self { written: folder.join(written), opened: folder.join(opened), extension, plan }
    }

    pub fn seeds(&self) -> Vec<Vec<u8>> {
        let is_seed = |file: &PathBuf| {
            file.extension().is_some_and(|found| found == self.extension || found == "stp" && self.extension == "sss")
        };
        let files = SEED_FOLDERS.into_iter().flat_map(|folder| files_in(&in_tree(folder)));
        files.filter(is_seed).map(|file| fs::read(file).unwrap()).collect()
    }

    /// Whether `bytes` were read whole.
    pub fn exercise(&self, bytes: &[u8]) -> bool {
        syncline_model::with_large_stack(|| match &self.plan {
            Some(plan) => {
                // The extension alone tells a test procedure from a script.
                let path = self.written.with_extension(if bytes.starts_with(b"<") { "stp" } else { self.extension });
                fs::write(&path, bytes).unwrap();
                stimuli::exercise(plan, &path)
            }
            None => {
                fs::write(&self.written, bytes).unwrap();
                model::exercise(&self.opened)
            }
        })
    }
}

fn in_tree(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

fn files_in(folder: &Path) -> Vec<PathBuf> {
    let mut entries: Vec<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    entries.sort();
    entries.into_iter().flat_map(|path| if path.is_dir() { files_in(&path) } else { vec![path] }).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_reader_takes_a_seed_and_survives_some_mutants() {
        for (name, ..) in READERS {
            let folder = tempfile::tempdir().unwrap();
            let (target, mut random) = (Target::new(name, folder.path()), fastrand::Rng::with_seed(0));
            let mut seeds = target.seeds();
            seeds.retain(|seed| target.exercise(seed));
            assert!(!seeds.is_empty(), "{name} reads none of its seeds");
            for seed in seeds.iter().cycle().take(50) {
                target.exercise(mutant(&String::from_utf8_lossy(seed), &mut random).as_bytes());
            }
        }
    }
}
