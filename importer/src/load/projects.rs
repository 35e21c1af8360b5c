//! Follows the given paths and their libraries, and lists the model files.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashSet;
use syncline_model::ast::Dialect;
use syncline_model::decode::{self, Decoded};
use syncline_model::files::{folder_of, real_path, relative_path};
use syncline_model::graph::{Attachment, ForeignProject, LibraryReference, Model, Tag, Unit, UnitContent};
use syncline_model::storage::{self, Provenance};
use syncline_model::{FileId, IdSource, Place, Source};

use super::member::{Job, Standing};
use super::{FileRead, Group, Loader, MAX_FILE_DEPTH, Purpose, UnitRead, standard};
use crate::etp::{self, FileKind};
use crate::paths::{self, extension, resolve};
use crate::translation::Translation;
use crate::{faults, lustre, prelude, xml};

pub(super) struct PendingLibrary {
    written: String,
    folder: PathBuf,
    place: Place,
    users: Arc<Users>,
}

/// The chain of projects that leads to a library.
struct Users {
    path: PathBuf,
    depth: usize,
    outer: Option<Arc<Users>>,
}

/// A file that the user gave, or that a model names as a library.
struct Opening {
    path: PathBuf,
    group: usize,
    /// It is the first path, so the model takes its settings.
    is_main: bool,
    users: Arc<Users>,
}

impl Loader<'_> {
    pub(super) fn follow(&mut self, paths: &[PathBuf]) {
        for (index, given) in paths.iter().enumerate() {
            let path = match given.exists() {
                true => real_path(given),
                false => resolve(&real_path(Path::new(".")), &given.to_string_lossy()),
            };
            if self.claimed.insert(path.clone()) {
                let users = Arc::new(Users { path: path.clone(), depth: 0, outer: None });
                self.open(Opening { path, group: 0, is_main: index == 0, users }, &extension(given));
            }
        }
        while let Some(library) = self.libraries.pop_front() {
            self.open_library(library);
        }
    }

    fn open(&mut self, opening: Opening, extension: &str) {
        match extension {
            "etp" => self.open_project(&opening),
            "ron" => self.open_stored(&opening),
            "lus" => self.open_translated(&opening, lustre::read(&opening.path)),
            "plu" => self.open_translated(&opening, prelude::read(&opening.path)),
            "xscade" | "scade" => {
                let standing = if extension == "scade" { Standing::Text(Dialect::Current) } else { Standing::Lone };
                self.list(opening.path, opening.group, standing);
            }
            _ => {
                let file = self.add_source(&opening.path);
                self.report_damage(opening.group, faults::unknown_format(&opening.path, file));
            }
        }
    }

    fn list(&mut self, path: PathBuf, group: usize, standing: Standing) {
        self.listed += 1;
        self.jobs.push(Job { path, group, standing, order: self.listed });
    }

    /// For a unit that is read already, and so needs no job.
    fn add_unit(&mut self, opening: &Opening, unit: Unit, digest: u64) {
        self.listed += 1;
        self.groups[opening.group].units.push(UnitRead {
            order: self.listed,
            unit,
            path: opening.path.clone(),
            digest,
        });
    }

    fn add_source(&mut self, path: &Path) -> FileId {
        self.loaded.model.sources.add(Source::new(paths::shown(path), ""))
    }

    fn decode(&mut self, opening: &Opening) -> Option<(FileId, Decoded)> {
        let file = self.add_source(&opening.path);
        let fault = |error| faults::unreadable(&opening.path, file, &error);
        let decoded = decode::read(&opening.path).map_err(|error| self.report_damage(opening.group, fault(error)));
        Some((file, decoded.ok()?))
    }

    fn open_project(&mut self, opening: &Opening) {
        let Some((file, Decoded { text, form })) = self.decode(opening) else { return };
        let (path, group) = (&opening.path, opening.group);
        let project = match xml::parse(&text) {
            Ok(document) => document.root,
            Err(fault) => return self.report_damage(group, faults::bad_xml(path, file, &text, fault)),
        };
        let place = |element: &xml::Element| Place::Line { file, line: element.extent.line };
        if project.name != "Project" {
            return self.report_damage(group, faults::wrong_root(path, place(&project), project.name, "a project"));
        }
        if let Some(product) = etp::other_product(&project) {
            if group == 0 {
                let model = etp::values(&project, "@QTE:SOURCE_MODEL").next();
                self.report_damage(group, faults::other_product(path, place(&project), product, model));
            }
            return;
        }
        self.loaded.files.push(FileRead { path: path.clone(), own: group == 0 });
        let folder = folder_of(path);
        for listed in etp::files(&project) {
            let written = etp::written(listed);
            match etp::kind_of(listed) {
                FileKind::Library => {
                    let id = IdSource::seeded(&format!("library {} {written}", self.loaded.files.len())).fresh();
                    self.refer(opening, written, Tag { read_at: place(listed), ..Tag::new(id) });
                }
                FileKind::Unit => {
                    let is_text = extension(written.trim()) == "scade";
                    let standing = if is_text { Standing::Text(etp::dialect(&project)) } else { Standing::Listed };
                    match self.locate(folder, written) {
                        Some(path) if !path.is_file() => {
                            self.report_missing(&path, faults::missing_file(place(listed), written))
                        }
                        Some(path) if self.claimed.insert(path.clone()) => self.list(path, group, standing),
                        Some(_) => {}
                        None => self.report_missing(Path::new(written), faults::missing_file(place(listed), written)),
                    }
                }
                FileKind::Split | FileKind::NoteTypes | FileKind::Other => {}
            }
        }
        if opening.is_main {
            self.roots = etp::roots(&project);
            self.loaded.model.settings = etp::settings(&project);
            if self.options.purpose == Purpose::Edit {
                let kept = ForeignProject { folder: folder.to_owned(), xml: text.clone(), form, ..Default::default() };
                self.project = Some(kept);
            }
        }
    }

    fn open_translated(&mut self, opening: &Opening, read: Translation) {
        let Opening { path, group, is_main, .. } = opening;
        let Translation { file, sources, parsed, diagnostics, files, root } = read;
        // What did not translate has no text in Scade, so a file with any error is not whole.
        self.loaded.damaged |= *group == 0 && diagnostics.iter().any(|found| found.is_error());
        self.loaded.diagnostics.extend(diagnostics);
        self.loaded.model.sources.merge(&sources);
        self.loaded.files.extend(files.into_iter().map(|path| FileRead { path, own: *group == 0 }));
        if *is_main {
            self.loaded.model.settings.root = root;
        }
        let relative = relative_path(&self.home, &path.with_extension("scade"));
        let tag = Tag { read_at: Place::Line { file, line: 1 }, ..Tag::new(IdSource::seeded(&relative).fresh()) };
        let digest = super::member::digest(sources.get(file).map(|source| &source.text));
        let (dialect, content) = (parsed.dialect, UnitContent::Text { source: file, parsed: Arc::new(parsed) });
        let unit = Unit { tag, path: relative, dialect, content, notes: Vec::new() };
        self.add_unit(opening, unit, digest);
    }

    fn open_stored(&mut self, opening: &Opening) {
        let Some((file, Decoded { text, .. })) = self.decode(opening) else { return };
        let (path, group) = (&opening.path, opening.group);
        let salt = if opening.is_main { 0 } else { IdSource::seeded(&relative_path(&self.home, path)).fresh().0 };
        let stored = match storage::read(&text, Provenance { path: &paths::shown(path), file, salt }) {
            Ok(stored) => stored,
            Err(error) => return self.report_damage(group, faults::bad_ron(path, file, &text, &error)),
        };
        self.loaded.files.push(FileRead { path: path.clone(), own: group == 0 });
        self.loaded.diagnostics.extend(stored.repairs.iter().map(|(place, what)| faults::left_out(*place, what)));
        self.loaded.diagnostics.extend(stored.syntax_errors);
        self.mentioned.extend(standard::mentioned_in(&text));
        let Model { units, references, settings, foreign, sources, .. } = stored.model;
        self.loaded.model.sources.merge(&sources);
        references.into_iter().for_each(|reference| self.refer(opening, &reference.written, reference.tag));
        let of_text = super::member::digest(&text);
        for (index, unit) in units.into_iter().enumerate() {
            self.add_unit(opening, unit, super::member::digest((of_text, index)));
        }
        if opening.is_main {
            (self.loaded.model.settings, self.loaded.model.foreign) = (settings, foreign);
        }
    }

    /// `None` for a path that leads nowhere on this machine.
    fn locate(&self, folder: &Path, written: &str) -> Option<PathBuf> {
        let written = paths::with_slashes(written);
        let in_scade =
            written.split_at_checked("$(SCADE)/".len()).filter(|(start, _)| start.eq_ignore_ascii_case("$(SCADE)/"));
        match (in_scade, &self.options.scade_home) {
            (Some((_, rest)), Some(home)) => Some(resolve(&real_path(home), rest)),
            _ => (!paths::is_elsewhere(&written)).then(|| resolve(folder, &written)),
        }
    }

    fn refer(&mut self, user: &Opening, written: &str, tag: Tag) {
        let (folder, place) = (folder_of(&user.path).to_owned(), tag.read_at);
        if user.group == 0 {
            let stays_as_written = |path: &PathBuf| standard::named_by(written).is_some() && !path.exists();
            let target = Some(written).filter(|it| !paths::is_elsewhere(it)).map(|it| resolve(&folder, it));
            let target = target.filter(|path| !stays_as_written(path));
            let references = &mut self.loaded.model.references;
            if !references.iter().any(|it| it.target == target && (target.is_some() || it.written == written)) {
                references.push(LibraryReference { tag, written: written.to_owned(), target });
            }
        }
        self.libraries.push_back(PendingLibrary {
            written: written.to_owned(),
            folder,
            place,
            users: Arc::clone(&user.users),
        });
    }

    fn open_library(&mut self, PendingLibrary { written, folder, place, users }: PendingLibrary) {
        let path = match (self.locate(&folder, &written), standard::named_by(&written)) {
            (Some(path), _) if path.is_file() => path,
            (Some(path), _) if written.starts_with("$(") => {
                return self.report_missing(&path, faults::missing_library(place, &path.to_string_lossy()));
            }
            (_, Some(bundled)) => return self.standard.extend([bundled]),
            (None, _) if written.starts_with("$(") => {
                return self.report_missing(Path::new(&written), faults::unavailable_library(place, &written));
            }
            (path, _) => {
                return self
                    .report_missing(&path.unwrap_or(written.clone().into()), faults::missing_library(place, &written));
            }
        };
        if !self.claimed.insert(path.clone()) {
            if std::iter::successors(Some(&users), |it| it.outer.as_ref()).any(|user| user.path == path) {
                self.report(faults::library_circle(place, &written));
            }
        } else if users.depth >= MAX_FILE_DEPTH {
            self.report(faults::past_limit(
                place,
                &format!("libraries of libraries go more than {MAX_FILE_DEPTH} deep"),
            ));
        } else {
            let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
            self.groups.push(Group { name, units: Vec::new() });
            let users = Arc::new(Users { path: path.clone(), depth: users.depth + 1, outer: Some(users) });
            let opening = Opening { path, group: self.groups.len() - 1, is_main: false, users };
            self.open(opening, &extension(written.trim()));
        }
    }

    /// Notes the files that the project lists and that are not in the model, so that an export keeps them.
    pub(super) fn keep_rest_of_project(&mut self) {
        let in_model: FxHashSet<&PathBuf> = self.loaded.files.iter().map(|file| &file.path).collect();
        let Some(kept) = &mut self.project else { return };
        let Ok(project) = xml::parse(&kept.xml) else { return };
        for listed in etp::files(&project.root) {
            let (written, kind) = (etp::written(listed), etp::kind_of(listed));
            let path = resolve(&kept.folder, written);
            if matches!(kind, FileKind::Library | FileKind::Other) || in_model.contains(&path) {
                continue;
            }
            // A file that is claimed and is not in the model is damaged.
            let is_spare = !self.claimed.contains(&path) && !paths::is_elsewhere(written) && path.is_file();
            let mut attach = |path: &Path| {
                let bytes = decode::read_bytes(path).ok()?.into();
                kept.attachments.push(Attachment { path: relative_path(&kept.folder, path), bytes });
                Some(())
            };
            if is_spare && attach(&path).is_some() {
                super::member::annotations_beside(&path).and_then(|annotations| attach(&annotations));
            } else if kind != FileKind::NoteTypes {
                kept.unread.push(written.to_owned());
            }
        }
    }
}
