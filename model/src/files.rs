//! Writes files so that a crash or a full disk leaves each one wholly old or wholly new, and works out paths.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};

use rayon::prelude::*;
use tempfile::TempPath;

/// As many symbolic links as Linux follows.
const MAX_LINKS: usize = 40;

/// A file to write.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Output {
    pub path: PathBuf,
    pub bytes: Vec<u8>,
}

#[derive(Debug, thiserror::Error)]
#[error("cannot write {}: {source}", path.display())]
pub struct WriteError {
    pub path: PathBuf,
    pub source: io::Error,
}

/// Writes one file as [`write_all`] does. False if it held these bytes already.
pub fn write(path: &Path, bytes: &[u8]) -> Result<bool, WriteError> {
    Ok(!write_each([(path, bytes)])?.is_empty())
}

/// Writes the files that differ, making folders as needed, and gives their paths.
///
/// All are on the disk under temporary names before the first takes its place, so a lack of room changes none.
/// They take their places in order, so a file should follow those that it names. A symbolic link is written
/// through, and a file keeps its permissions.
pub fn write_all(outputs: &[Output]) -> Result<Vec<PathBuf>, WriteError> {
    write_each(outputs.iter().map(|output| (output.path.as_path(), output.bytes.as_slice())))
}

/// The same as [`write_all`], for bytes that are held elsewhere.
pub fn write_each<'a>(outputs: impl IntoIterator<Item = (&'a Path, &'a [u8])>) -> Result<Vec<PathBuf>, WriteError> {
    let failure = |path: &Path, source| WriteError { path: path.to_owned(), source };
    // Side by side, since each waits for the disk.
    let attempts: Vec<_> =
        Vec::from_iter(outputs).into_par_iter().map(|(path, bytes)| (path, stage(path, bytes))).collect();
    let mut staged = Vec::new();
    for (path, attempt) in attempts {
        if let Some(file) = attempt.map_err(|error| failure(path, error))? {
            staged.push((path, file));
        }
    }
    let mut folders: Vec<PathBuf> = staged.iter().map(|(_, file)| folder_of(&file.target).to_owned()).collect();
    let mut written = Vec::new();
    for (path, Staged { temporary, target }) in staged {
        temporary.persist(target).map_err(|error| failure(path, error.error))?;
        written.push(path.to_owned());
    }
    folders.sort();
    folders.dedup();
    for folder in folders {
        // Not every system can open a folder, and the files are whole either way.
        let _ = File::open(folder).and_then(|folder| folder.sync_all());
    }
    Ok(written)
}

struct Staged {
    temporary: TempPath,
    target: PathBuf,
}

fn stage(path: &Path, bytes: &[u8]) -> io::Result<Option<Staged>> {
    let target = follow_links(path)?;
    let old = fs::metadata(&target).ok();
    if let Some(old) = &old {
        if !old.is_file() {
            return Err(io::Error::other("something that is not a file has that name"));
        }
        if old.len() == bytes.len() as u64 && fs::read(&target)? == bytes {
            return Ok(None);
        }
        if old.permissions().readonly() {
            return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only"));
        }
    }
    let folder = folder_of(&target);
    fs::create_dir_all(folder)?;
    // Opened by hand, since a temporary file would otherwise be private to its owner.
    let mut file = tempfile::Builder::new()
        .prefix(".syncline-")
        .suffix(".tmp")
        .make_in(folder, |path| File::options().write(true).create_new(true).open(path))?;
    if let Some(old) = old {
        file.as_file().set_permissions(old.permissions())?;
    }
    file.as_file_mut().write_all(bytes)?;
    file.as_file().sync_all()?;
    Ok(Some(Staged { temporary: file.into_temp_path(), target }))
}

fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        match fs::read_link(&path) {
            Ok(target) => path = folder_of(&path).join(target),
            Err(_) => return Ok(path),
        }
    }
    Err(io::Error::other("its symbolic links form a circle"))
}

/// The folder that holds a file; `.` for a bare name.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The full path with its symbolic links followed, whether or not anything is there yet.
pub fn real_path(path: &Path) -> PathBuf {
    if let Ok(real) = path.canonicalize() {
        return real;
    }
    let path = follow_links(path).unwrap_or_else(|_| path.to_owned());
    let path = std::path::absolute(&path).unwrap_or(path);
    let existing = path.ancestors().find_map(|part| Some((part.canonicalize().ok()?, path.strip_prefix(part).ok()?)));
    match existing {
        Some((real, rest)) => without_dots(&real.join(rest)),
        None => without_dots(&path),
    }
}

/// Removes each `.`, and each `..` with the folder before it, without looking at the disk.
pub fn without_dots(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for component in path.components() {
        match (component, plain.components().next_back()) {
            (Component::CurDir, _) | (Component::ParentDir, Some(Component::RootDir)) => {}
            (Component::ParentDir, Some(Component::Normal(_))) => drop(plain.pop()),
            _ => plain.push(component),
        }
    }
    plain
}

/// The way from `folder` to `target`, with `/` between folders. Both start from the same place and have no dots.
pub fn relative_path(folder: &Path, target: &Path) -> String {
    let shared = folder.components().zip(target.components()).take_while(|(a, b)| a == b).count();
    if shared == 0 && target.is_absolute() {
        return target.to_string_lossy().replace('\\', "/");
    }
    let up = folder.components().skip(shared).map(|_| "..".into());
    let down = target.components().skip(shared).map(|component| component.as_os_str().to_string_lossy());
    let steps: Vec<_> = up.chain(down).collect();
    if steps.is_empty() { ".".to_owned() } else { steps.join("/") }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn output(path: PathBuf, text: &str) -> Output {
        Output { path, bytes: text.into() }
    }

    #[test]
    fn only_files_that_differ_are_written() {
        let folder = tempfile::tempdir().unwrap();
        let (first, second) = (folder.path().join("a"), folder.path().join("new/b"));
        fs::write(&first, "one").unwrap();
        let written = write_all(&[output(first, "one"), output(second.clone(), "two")]).unwrap();
        assert_eq!(fs::read_to_string(&second).unwrap(), "two");
        assert_eq!(written, [second]);
    }

    #[test]
    fn a_failure_changes_no_file_and_leaves_nothing_behind() {
        let folder = tempfile::tempdir().unwrap();
        let first = folder.path().join("a");
        fs::write(&first, "old").unwrap();
        let error = write_all(&[output(first.clone(), "new"), output(first.join("b"), "two")]).unwrap_err();
        assert_eq!(error.path, first.join("b"));
        assert_eq!(fs::read_to_string(&first).unwrap(), "old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[cfg(unix)]
    #[test]
    fn links_and_permissions_are_kept() {
        use std::os::unix::fs::{PermissionsExt, symlink};
        let folder = tempfile::tempdir().unwrap();
        let (file, link) = (folder.path().join("file"), folder.path().join("link"));
        fs::write(&file, "old").unwrap();
        fs::set_permissions(&file, fs::Permissions::from_mode(0o640)).unwrap();
        symlink("file", &link).unwrap();
        assert!(write(&link, b"new").unwrap());
        assert!(link.is_symlink());
        assert_eq!(fs::read_to_string(&file).unwrap(), "new");
        assert_eq!(fs::metadata(&file).unwrap().permissions().mode() & 0o777, 0o640);

        fs::set_permissions(&file, fs::Permissions::from_mode(0o440)).unwrap();
        assert!(write(&file, b"newer").unwrap_err().to_string().contains("read-only"));
    }

    #[test]
    fn relative_paths_go_up_and_down() {
        assert_eq!(relative_path(Path::new("/a/b/c"), Path::new("/a/d/e.etp")), "../../d/e.etp");
        assert_eq!(relative_path(Path::new("/a"), Path::new("/a")), ".");
        assert_eq!(relative_path(Path::new(""), Path::new("x/y")), "x/y");
        assert_eq!(without_dots(Path::new("a/./../../b/c/..")), Path::new("../b"));
    }
}
