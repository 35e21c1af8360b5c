//! Files that the editor writes or reads besides the model's own.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use syncline_diagram::{Theme, to_png, to_svg};
use syncline_driver::rates::RateChecker;
use syncline_driver::{ConvertOptions, Format, Project};
use syncline_importer::LoadOptions;
use syncline_model::convert::to_core;
use syncline_model::edit::Edit;
use syncline_model::graph::{Library, LibraryReference, Model, Tag};
use syncline_model::{IdSource, files};

use super::summary;
use crate::workspace::Sheet;

pub fn export(model: &Model, path: &Path) -> Result<(), String> {
    syncline_driver::convert(model, path, ConvertOptions::default()).map_err(|found| summary(&found, model))
}

/// The files beside `path` that writing `model` there would replace: SCADE keeps a model in several.
pub fn bystanders(model: &Model, path: &Path) -> Vec<PathBuf> {
    // A trial in an empty folder tells which files there are. If it fails, so will the real one, with its message.
    let trial = || {
        let folder = tempfile::tempdir().ok()?;
        let named = folder.path().join(path.file_name()?);
        export(model, &named).ok()?;
        let (mut pending, mut replaced) = (vec![folder.path().to_owned()], Vec::new());
        while let Some(file) = pending.pop() {
            let real = files::folder_of(path).join(file.strip_prefix(folder.path()).ok()?);
            match fs::read_dir(&file) {
                Ok(entries) => pending.extend(entries.flatten().map(|entry| entry.path())),
                Err(_) if file != named && real.exists() && fs::read(&real).ok() != fs::read(&file).ok() => {
                    replaced.push(real)
                }
                Err(_) => {}
            }
        }
        replaced.sort();
        Some(replaced)
    };
    is_for_scade(path).then(trial).flatten().unwrap_or_default()
}

fn is_for_scade(path: &Path) -> bool {
    matches!(Format::of(path), Some(Format::Etp | Format::Xscade))
}

/// Whether `path` could hold `model` only with its variants or rates rewritten into plain Scade.
pub fn would_rewrite(model: &Model, path: &Path) -> bool {
    is_for_scade(path) && {
        let program = to_core(model).program;
        RateChecker::default().finds_rates(&program) || !matches!(syncline_check::without_variants(&program), Ok(None))
    }
}

/// Writes a page as PNG or SVG, by the extension of `path`.
pub fn picture(sheet: &Sheet, theme: Theme, path: &Path) -> Result<(), String> {
    let title = sheet.operator.definition.name;
    let bytes = match path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("png")) {
        true => to_png(&sheet.scene, theme, &title).map_err(|error| error.to_string())?,
        false => to_svg(&sheet.scene, theme, &title).into_bytes(),
    };
    files::write(path, &bytes).map(drop).map_err(|error| error.to_string())
}

/// The edit that makes the model at `path` a library of `model`.
pub fn library_edit(model: &Model, path: &Path, options: &LoadOptions) -> Result<Edit, String> {
    let target = files::real_path(path);
    if model
        .references
        .iter()
        .filter_map(|known| known.target.as_deref())
        .any(|known| files::real_path(known) == target)
    {
        return Err(format!("{} is a library of this model already", path.display()));
    }
    let project = Project::open(std::slice::from_ref(&target), options);
    if !project.is_whole() {
        return Err(summary(&project.diagnostics, &project.model));
    }
    let (mut references, mut libraries) = (model.references.clone(), model.libraries.clone());
    // A reference that is written as relative is stored so, from wherever the model is saved.
    let (tag, written) =
        (Tag::new(IdSource::random().fresh()), path.file_name().unwrap_or_default().display().to_string());
    references.push(LibraryReference { tag, written, target: Some(target) });
    let name = path.file_stem().unwrap_or_default().display().to_string();
    libraries.insert(0, Arc::new(Library { name, bundled: false, units: project.model.units }));
    let is_new = |library: &Arc<Library>| !model.libraries.iter().any(|known| known.name == library.name);
    libraries.extend(project.model.libraries.into_iter().filter(is_new));
    Ok(Edit::SetLibraries { references, libraries })
}
