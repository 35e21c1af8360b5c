//! Decides where each file goes. No path in a model can lead outside the output folder.

use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};
use syncline_model::decode;
use syncline_model::files::{Output, folder_of, real_path, without_dots};
use syncline_model::graph::Model;

use super::Exported;
use crate::paths::{self, extension, key};
use crate::{FileRead, etp, faults, xml};

pub(super) struct Places {
    pub folder: PathBuf,
    /// For a file that has no name of its own.
    stem: String,
    /// The real paths of the model's files, when it is saved where it came from.
    own: FxHashSet<PathBuf>,
    /// Those that the project lists now, which an earlier save may have added.
    listed: FxHashSet<PathBuf>,
    taken: FxHashSet<String>,
    /// Where each path of the model went, by its key.
    pub moved: FxHashMap<String, String>,
}

impl Places {
    pub fn new(out: &Path, replacing: &[FileRead], model: &Model) -> Self {
        let folder = real_path(folder_of(out));
        let own: FxHashSet<_> = replacing.iter().filter(|file| file.own).map(|file| file.path.clone()).collect();
        let mut listed = FxHashSet::default();
        if let Some(old) = Some(out).filter(|_| !own.is_empty()).and_then(|out| decode::read(out).ok())
            && let Ok(project) = xml::parse(&old.text)
        {
            listed
                .extend(etp::files(&project.root).into_iter().map(|file| paths::resolve(&folder, etp::written(file))));
        }
        let unread = model.foreign.project().into_iter().flat_map(|project| &project.unread).map(|path| key(path));
        let taken = unread.chain([key(&out.file_name().unwrap_or_default().to_string_lossy())]).collect();
        let stem = out.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        Self { folder, stem, own, listed, taken, moved: FxHashMap::default() }
    }

    pub fn is_in_place(&self) -> bool {
        !self.own.is_empty()
    }

    pub fn full(&self, path: &str) -> PathBuf {
        without_dots(&self.folder.join(path))
    }

    /// A path that no other file has, as near to `wanted` as it may be.
    pub fn take(&mut self, wanted: &str, kind: &str) -> Exported<String> {
        let is_own = extension(wanted) == kind && self.own.contains(&real_path(&self.full(wanted)));
        let path = if is_own && self.moved.get(&key(wanted)).is_none_or(|other| other != wanted) {
            self.taken.insert(key(wanted));
            wanted.to_owned()
        } else {
            let path = self.free_path(wanted, kind);
            let real = self.inside(&self.full(&path))?;
            if self.is_in_place() && real.exists() && !self.listed.contains(&real) && !self.own.contains(&real) {
                return Err(faults::cannot_export(&real, "a file that is not part of the project has that name").into());
            }
            path
        };
        self.moved.entry(key(wanted)).or_insert(path.clone());
        Ok(path)
    }

    pub fn take_attachment(&mut self, wanted: &str) -> Exported<String> {
        let kind = extension(wanted);
        if !["ann", "aty", "scade", "xscade"].contains(&kind.as_str()) {
            return Err(
                faults::cannot_export(Path::new(wanted), "it is not a kind of file that a project holds").into()
            );
        }
        let stays = self.is_in_place() && self.full(wanted).exists();
        let path = if stays { wanted.to_owned() } else { self.free_path(wanted, &kind) };
        self.moved.entry(key(wanted)).or_insert(path.clone());
        Ok(path)
    }

    /// Nothing here edits an attachment, so the one in a model's own folder is the newer.
    pub fn copy(&self, path: &str, bytes: &[u8]) -> Exported<Option<Output>> {
        let path = self.full(path);
        if self.is_in_place() && path.exists() {
            return Ok(None);
        }
        self.inside(&path)?;
        Ok(Some(Output { path, bytes: bytes.to_vec() }))
    }

    /// For the annotations of the model file `owner`.
    pub fn check_beside(&self, path: &Path, owner: &str) -> Exported<()> {
        let owner = real_path(&self.full(owner));
        let is_beside_own = self.own.contains(&owner) && path.parent() == owner.parent() && extension(path) == "ann";
        if is_beside_own { Ok(()) } else { self.inside(path).map(drop) }
    }

    fn inside(&self, path: &Path) -> Exported<PathBuf> {
        let real = real_path(path);
        match real.starts_with(&self.folder) {
            true => Ok(real),
            false => Err(faults::cannot_export(path, "a symbolic link leads it out of the output folder").into()),
        }
    }

    fn free_path(&mut self, wanted: &str, kind: &str) -> String {
        let is_forbidden = |character: char| character.is_control() || "<>:\"|?*".contains(character);
        let plain = without_dots(Path::new(&paths::with_slashes(wanted))).to_string_lossy().replace(is_forbidden, "_");
        // No folder may be hidden: some hold what other programs run.
        let names: Vec<&str> =
            plain.split(['/', '\\']).map(|name| name.trim_start_matches('.')).filter(|name| !name.is_empty()).collect();
        let plain = if names.is_empty() { self.stem.clone() } else { names.join("/") };
        let (stem, ending) = match plain.rsplit_once('.') {
            Some((stem, ending)) if ending.eq_ignore_ascii_case(kind) => (stem, ending),
            Some((stem, ending)) if ["scade", "xscade", "ron"].contains(&ending.to_lowercase().as_str()) => {
                (stem, kind)
            }
            _ => (plain.as_str(), kind),
        };
        let numbered = (2u64..).map(|number| format!("{stem}_{number}.{ending}"));
        let mut candidates = std::iter::once(format!("{stem}.{ending}")).chain(numbered);
        candidates.find(|path| self.taken.insert(key(path))).unwrap_or_default()
    }
}
