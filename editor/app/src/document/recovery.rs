//! Keeps a copy of unsaved edits, to offer them back after a crash.
//!
//! Each running editor has a folder, and holds a lock on the file `origin` in it, which names the model's own file.
//! A folder whose lock is free was left by an editor that died.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use syncline_model::graph::Model;
use syncline_model::{files, storage};

use super::Document;
use crate::jobs::Job;

const ORIGIN: &str = "origin";
const COPY: &str = "model.ron";
/// How the model's own files were when the edits were made to them.
const STAMPS: &str = "stamps";
/// How long after an edit the copy is written.
const DELAY_SECONDS: f64 = 1.0;

/// The copy that this editor keeps.
#[derive(Default)]
pub struct Journal {
    shelter: Option<Shelter>,
    kept: Option<Arc<Model>>,
    due: Option<f64>,
    job: Option<Job<Result<(), String>>>,
}

struct Shelter {
    lock: File,
    folder: tempfile::TempDir,
    origin: Option<PathBuf>,
}

impl Shelter {
    fn new(parent: &Path, origin: Option<&Path>) -> io::Result<Self> {
        fs::create_dir_all(parent)?;
        let mut folder = tempfile::Builder::new().prefix("edits-").tempdir_in(parent)?;
        // A panic unwinds, and must leave the copy where it is.
        folder.disable_cleanup(true);
        let mut lock = File::create(folder.path().join(ORIGIN))?;
        lock.write_all(origin.unwrap_or(Path::new("")).to_string_lossy().as_bytes())?;
        lock.lock()?;
        Ok(Self { lock, folder, origin: origin.map(Path::to_owned) })
    }
}

impl Journal {
    /// Call this in each frame. `parent` holds the folders of all editors.
    pub fn update(&mut self, ctx: &egui::Context, parent: &Path, document: &Document) -> Result<(), String> {
        Job::finish(&mut self.job).transpose().map_err(|crash| crash.to_string())?.transpose()?;
        if self.job.is_some() {
            return Ok(());
        }
        let has_moved = self.shelter.as_ref().is_some_and(|shelter| shelter.origin.as_deref() != document.origin());
        if !document.has_unsaved_edits() || has_moved {
            self.discard();
        }
        if !document.has_unsaved_edits() || self.kept.as_ref().is_some_and(|kept| Arc::ptr_eq(kept, document.model())) {
            return Ok(());
        }
        let wait = *self.due.get_or_insert(ctx.time() + DELAY_SECONDS) - ctx.time();
        if wait > 0.0 {
            ctx.request_repaint_after_secs(wait as f32);
            return Ok(());
        }
        let model = Arc::clone(document.model());
        (self.due, self.kept) = (None, Some(Arc::clone(&model)));
        let shelter = self.shelter.take().map_or_else(|| Shelter::new(parent, document.origin()), Ok);
        let copy = self.shelter.insert(shelter.map_err(|error| error.to_string())?).folder.path().join(COPY);
        let stamps = document.home.as_ref().map(|home| home.stamps.record()).unwrap_or_default();
        let write = move || {
            files::write(&copy.with_file_name(STAMPS), stamps.as_bytes()).map_err(|error| error.to_string())?;
            files::write(&copy, storage::write(&model, &copy).as_bytes()).map(drop).map_err(|error| error.to_string())
        };
        self.job = Some(Job::spawn(ctx, move |_| write()));
        Ok(())
    }

    pub fn is_writing(&self) -> bool {
        self.job.is_some()
    }

    pub fn has_copy(&self) -> bool {
        self.job.is_none() && self.shelter.as_ref().is_some_and(|shelter| shelter.folder.path().join(COPY).exists())
    }

    /// The edits are saved, or the user has given them up.
    pub fn discard(&mut self) {
        Job::finish_within(&mut self.job, std::time::Duration::from_secs(10));
        if let Some(Shelter { lock, folder, .. }) = std::mem::take(self).shelter {
            drop(lock);
            fs::remove_dir_all(folder.path()).ok();
        }
    }
}

/// Edits that an editor left behind.
#[derive(Clone, Debug, PartialEq)]
pub struct Leftover {
    folder: PathBuf,
    /// The file that they were made to, unless the model was new.
    pub origin: Option<PathBuf>,
}

impl Leftover {
    pub fn find_all(parent: &Path) -> Vec<Self> {
        let read = |folder: PathBuf| {
            let lock = File::open(folder.join(ORIGIN))
                .ok()
                .filter(|lock| lock.try_lock().is_ok() && folder.join(COPY).exists())?;
            let origin = io::read_to_string(lock).ok()?;
            Some(Self { folder, origin: (!origin.is_empty()).then(|| origin.into()) })
        };
        let mut all: Vec<_> =
            fs::read_dir(parent).into_iter().flatten().flatten().filter_map(|entry| read(entry.path())).collect();
        all.sort_by_key(|leftover| {
            std::cmp::Reverse(leftover.copy().metadata().and_then(|found| found.modified()).ok())
        });
        all
    }

    pub fn copy(&self) -> PathBuf {
        self.folder.join(COPY)
    }

    /// Empty if it cannot be read, so that every file counts as changed.
    pub(super) fn stamps(&self) -> String {
        fs::read_to_string(self.folder.join(STAMPS)).unwrap_or_default()
    }

    pub fn discard(&self) -> io::Result<()> {
        fs::remove_dir_all(&self.folder)
    }
}
