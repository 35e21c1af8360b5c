//! The pages of a model as picture files.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashSet;
use syncline_model::convert::{Core, Drawer, Style, draw_body, open_text_unit};
use syncline_model::graph::{Body, Catalog, Model, Operator, OperatorEntry, Unit};
use syncline_model::{IdSource, Name};

use crate::page::{PageInScope, scopes_of_pages};
use crate::picture::{sheets_to_svg, svg_to_png};
use crate::symbol::Variables;
use crate::{Context, Page, PictureError, Relayout, Scene, Theme, lay_out, pages};

/// File systems allow about twice as many bytes in a name.
const LONGEST_STEM: usize = 140;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject<'a> {
    OwnOperators,
    WithLibraries,
    /// The operator at this path, in the model or in a library.
    Operator(&'a str),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Svg,
    Png,
}

impl Format {
    pub fn of(path: &Path) -> Option<Self> {
        let extension = path.extension()?;
        [Self::Svg, Self::Png].into_iter().find(|format| extension.eq_ignore_ascii_case(format.extension()))
    }

    fn extension(self) -> &'static str {
        if self == Self::Svg { "svg" } else { "png" }
    }
}

#[derive(Debug, thiserror::Error)]
pub enum GalleryError {
    #[error("cannot write {}: {}", .0.display(), .1)]
    Write(PathBuf, std::io::Error),
    #[error("{}: {}", .0.display(), .1)]
    Picture(PathBuf, PictureError),
}

/// One page of an operator that is wholly laid out.
pub struct Sheet {
    pub page: Page,
    path: Name,
    package: Name,
    operator: Operator,
    variables: Arc<Variables>,
    is_only_page: bool,
}

pub struct Gallery {
    catalog: Catalog,
    pub sheets: Vec<Sheet>,
    /// The syntax errors of each textual body that could not be drawn.
    pub faults: Vec<Core>,
    /// How many operators the subject names, imported ones included.
    pub operators: usize,
}

impl Gallery {
    /// Textual operators are drawn, and whatever has no place gets one. The model stays as it is.
    pub fn new(model: &Model, subject: Subject, extent: Relayout) -> Self {
        let catalog = Catalog::new(model);
        let is_own = |path| {
            catalog.resolve(Name::default(), Name::new(path)).is_some_and(|found| found.role == Default::default())
        };
        let mut units: Vec<Unit> = match subject {
            Subject::OwnOperators => model.units.clone(),
            Subject::Operator(path) if is_own(path) => model.units.clone(),
            Subject::Operator(_) | Subject::WithLibraries => model.all_units().cloned().collect(),
        };
        units.par_iter_mut().for_each(|unit| open_text_unit(unit, &catalog, Style::Blocks));
        let mut entries: Vec<OperatorEntry> = units.iter().flat_map(Unit::operators).collect();
        if let Subject::Operator(path) = subject {
            entries = Vec::from_iter(entries.into_iter().find(|entry| entry.path() == path));
        }
        let drawn: Vec<_> = entries.par_iter().map(|entry| sheets_of(entry, &catalog, extent)).collect();
        let mut gallery = Self { catalog, sheets: Vec::new(), faults: Vec::new(), operators: entries.len() };
        for outcome in drawn {
            match outcome {
                Ok(sheets) => gallery.sheets.extend(sheets),
                Err(fault) => gallery.faults.push(*fault),
            }
        }
        gallery
    }

    /// Writes all the sheets as one picture, one below the other.
    pub fn write_file(&self, path: &Path, format: Format, theme: Theme) -> Result<(), GalleryError> {
        make_folder(path.parent().unwrap_or(path))?;
        self.write(&self.with_scopes(), path, format, theme)
    }

    /// Writes each sheet to a file of its own in `folder`.
    pub fn write_folder(&self, folder: &Path, format: Format, theme: Theme) -> Result<(), GalleryError> {
        make_folder(folder)?;
        let stems = distinct(self.sheets.iter().map(Sheet::stem));
        let write = |(sheet, stem): (&(&Sheet, PageInScope), String)| {
            self.write(
                std::slice::from_ref(sheet),
                &folder.join(format!("{stem}.{}", format.extension())),
                format,
                theme,
            )
        };
        self.with_scopes().par_iter().zip(stems).map(write).find_first(Result::is_err).unwrap_or(Ok(()))
    }

    fn with_scopes(&self) -> Vec<(&Sheet, PageInScope<'_>)> {
        let operators = self.sheets.chunk_by(|a, b| Arc::ptr_eq(&a.operator.definition, &b.operator.definition));
        let sheets = operators.flat_map(|sheets| {
            let scopes = scopes_of_pages(&sheets[0].operator.definition);
            sheets.iter().map(move |sheet| (sheet, scopes[&sheet.page.diagram]))
        });
        sheets.collect()
    }

    fn write(
        &self,
        sheets: &[(&Sheet, PageInScope)],
        path: &Path,
        format: Format,
        theme: Theme,
    ) -> Result<(), GalleryError> {
        let scene = |&(sheet, page): &(&Sheet, PageInScope)| {
            let context = Context::new(&self.catalog, sheet.package);
            (sheet.title(), Scene::of_page(context, &sheet.operator, &sheet.variables, page, None))
        };
        let scenes: Vec<(String, Scene)> = sheets.iter().map(scene).collect();
        let svg =
            sheets_to_svg(&scenes.iter().map(|(title, scene)| (title.as_str(), scene)).collect::<Vec<_>>(), theme);
        let bytes = match format {
            Format::Svg => svg.into_bytes(),
            Format::Png => svg_to_png(&svg).map_err(|error| GalleryError::Picture(path.to_owned(), error))?,
        };
        std::fs::write(path, bytes).map_err(|error| GalleryError::Write(path.to_owned(), error))
    }
}

fn make_folder(folder: &Path) -> Result<(), GalleryError> {
    std::fs::create_dir_all(folder).map_err(|error| GalleryError::Write(folder.to_owned(), error))
}

fn sheets_of(entry: &OperatorEntry, catalog: &Catalog, extent: Relayout) -> Result<Vec<Sheet>, Box<Core>> {
    let (package, path, mut operator) = (entry.package, entry.path(), entry.operator.clone());
    if matches!(operator.definition.body, Body::Text(_)) {
        let mut ids = IdSource::seeded(&path);
        let mut drawer = Drawer::new(catalog, package, &mut ids);
        let scope = draw_body(&operator.definition, entry.unit.dialect, &mut drawer, Style::Blocks)?;
        Arc::make_mut(&mut operator.definition).body = Body::Graph(Box::new(scope));
    }
    lay_out(Context::new(catalog, package), &mut operator, extent);
    let pages = pages(&operator.definition);
    let is_only_page = pages.len() == 1;
    let variables = Arc::new(Variables::of(&operator.definition));
    let sheet =
        |page| Sheet { page, path, package, operator: operator.clone(), variables: variables.clone(), is_only_page };
    Ok(pages.into_iter().map(sheet).collect())
}

impl Sheet {
    fn title(&self) -> String {
        if self.is_only_page { self.path.to_string() } else { self.page.title(&self.path) }
    }

    /// A file name without its extension: `Pump.Control`, or `Pump.Control-Modes-Running-Diagram1`.
    fn stem(&self) -> String {
        let mut stem = self.path.split("::").map(harmless).collect::<Vec<_>>().join(".");
        if !self.is_only_page {
            for step in self.page.trail.iter().map(|crumb| &crumb.name).chain([&self.page.name]) {
                stem = format!("{stem}-{}", harmless(step));
            }
        }
        stem.truncate(stem.floor_char_boundary(LONGEST_STEM));
        stem
    }
}

/// `name` with nothing that means anything to a file system or a shell.
fn harmless(name: &str) -> String {
    let name: String =
        name.chars().map(|character| if character.is_alphanumeric() { character } else { '_' }).collect();
    let upper = name.to_ascii_uppercase();
    let is_device = matches!(
        upper.trim_end_matches(|character: char| character.is_ascii_digit()),
        "CON" | "PRN" | "AUX" | "NUL" | "COM" | "LPT"
    );
    if is_device || name.is_empty() { name + "_" } else { name }
}

/// Numbers the names that would be the same as an earlier one, even where case does not count.
fn distinct(stems: impl Iterator<Item = String>) -> Vec<String> {
    let mut taken = FxHashSet::default();
    let number = |(index, stem): (usize, String)| {
        if taken.insert(stem.to_lowercase()) { stem } else { format!("{stem}~{}", index + 1) }
    };
    stems.enumerate().map(number).collect()
}
