//! Paths as SCADE writes them: from Windows, where letter case means nothing.

use std::path::{Component, Path, PathBuf};

use syncline_model::files::{real_path, without_dots};

/// The extension, in lower case.
pub fn extension(path: impl AsRef<Path>) -> String {
    path.as_ref().extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

pub fn with_slashes(written: &str) -> String {
    written.trim().replace('\\', "/")
}

pub fn with_backslashes(path: &str) -> String {
    path.replace('/', "\\")
}

/// Whether the path starts from a variable, or from a drive or a server that this system cannot have.
pub fn is_elsewhere(written: &str) -> bool {
    let on_a_drive = matches!(written.as_bytes(), [letter, b':', ..] if letter.is_ascii_alphabetic());
    written.starts_with("$(") || (on_a_drive || written.starts_with("\\\\")) && !cfg!(windows)
}

/// The real path of the file that `written` names, in whatever letter case it is there. It may not exist.
pub fn resolve(folder: &Path, written: &str) -> PathBuf {
    let exact = without_dots(&folder.join(with_slashes(written)));
    if let Ok(real) = exact.canonicalize() {
        return real;
    }
    let mut found = PathBuf::new();
    let mut components = exact.components();
    for component in components.by_ref() {
        found.push(component);
        if let (Component::Normal(name), false) = (component, found.exists()) {
            let wanted = name.to_string_lossy().to_lowercase();
            let siblings = found.parent().and_then(|folder| folder.read_dir().ok()).into_iter().flatten().flatten();
            let alike = siblings.filter(|entry| entry.file_name().to_string_lossy().to_lowercase() == wanted);
            match alike.map(|entry| entry.path()).min() {
                Some(path) => found = path,
                None => break,
            }
        }
    }
    found.extend(components);
    real_path(&found)
}

/// A real path as messages show it: from the current folder, if it is inside it.
pub fn shown(path: &Path) -> PathBuf {
    let inside = std::env::current_dir().ok().and_then(|current| Some(path.strip_prefix(current).ok()?.to_owned()));
    inside.unwrap_or_else(|| path.to_owned())
}

/// What two spellings of one relative path have in common.
pub fn key(written: &str) -> String {
    without_dots(Path::new(&with_slashes(written))).to_string_lossy().replace('\\', "/").to_lowercase()
}
