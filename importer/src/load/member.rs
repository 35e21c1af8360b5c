//! Reads one model file, apart from all the others.

use std::hash::{BuildHasher, BuildHasherDefault};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHasher;
use syncline_model::ast::Dialect;
use syncline_model::decode::{self, Decoded};
use syncline_model::diagnostic::Diagnostic;
use syncline_model::files::relative_path;
use syncline_model::graph::{ForeignFile, Tag, Unit, UnitContent};
use syncline_model::{ElementId, FileId, IdSource, Place, Source, syntax};

use super::{Purpose, standard};
use crate::xml::{self, Space};
use crate::xscade::{self, Stub};
use crate::{annotations, faults, paths};

/// How many elements of unknown meaning are reported in one file.
const MAX_UNKNOWN: usize = 20;

pub(super) struct Job {
    pub path: PathBuf,
    pub group: usize,
    pub standing: Standing,
    pub order: usize,
}

/// How a file comes to be in the model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Standing {
    /// With the dialect of its project.
    Text(Dialect),
    /// A project lists it, which counts only if its root is `File`.
    Listed,
    Lone,
    Split {
        /// The job of the file that names it.
        parent: usize,
        stub: ElementId,
        files_above: usize,
        packages_above: usize,
    },
}

pub(super) struct Member {
    pub unit: Unit,
    pub stubs: Vec<Stub>,
    pub warnings: Vec<Diagnostic>,
    pub mentioned: Vec<&'static str>,
    pub digest: u64,
    /// The `.ann` file beside it, if that was read.
    pub annotations: Option<PathBuf>,
}

pub(super) struct Outcome {
    pub file: FileId,
    pub source: Source,
    /// `None` for a listed file that turns out to be a split file.
    pub member: Result<Option<Member>, Box<Diagnostic>>,
}

pub(super) fn annotations_beside(path: &Path) -> Option<PathBuf> {
    ["ann", "ANN", "Ann"].into_iter().map(|extension| path.with_extension(extension)).find(|path| path.is_file())
}

pub(super) fn read(job: &Job, home: &Path, purpose: Purpose) -> Outcome {
    let file = FileId::fresh();
    let purpose = if job.group == 0 { purpose } else { purpose.min(Purpose::View) };
    let reading = Reading { job, file, purpose, relative: relative_path(home, &job.path) };
    let mut source = Source::new(paths::shown(&job.path), "");
    let member = match (decode::read(&job.path), job.standing) {
        (Err(error), _) => Err(faults::unreadable(&job.path, file, &error).into()),
        (Ok(decoded), Standing::Text(dialect)) => {
            source.text = decoded.text.as_str().into();
            reading.text(&decoded, dialect).map(Some)
        }
        (Ok(decoded), _) => reading.xscade(&decoded),
    };
    Outcome { file, source, member }
}

pub(super) fn digest(value: impl std::hash::Hash) -> u64 {
    BuildHasherDefault::<FxHasher>::default().hash_one(value)
}

struct Reading<'j> {
    job: &'j Job,
    file: FileId,
    purpose: Purpose,
    relative: String,
}

impl Reading<'_> {
    fn seed(&self) -> String {
        format!("{} {}", self.job.group, self.relative)
    }

    fn member(&self, mut unit: Unit, decoded: &Decoded, kept: ForeignFile) -> Member {
        unit.tag.read_at = Place::Line { file: self.file, line: 1 };
        if self.purpose == Purpose::Edit {
            unit.tag.foreign.details_mut().file =
                Some(ForeignFile { path: unit.path.clone(), form: decoded.form, ..kept });
        }
        let mentioned = standard::mentioned_in(&decoded.text);
        Member {
            unit,
            stubs: Vec::new(),
            warnings: Vec::new(),
            mentioned,
            digest: digest(&decoded.text),
            annotations: None,
        }
    }

    fn text(&self, decoded: &Decoded, of_project: Dialect) -> Result<Member, Box<Diagnostic>> {
        let (mut parsed, warnings) = syntax::parse_file(&decoded.text, self.file);
        if warnings.iter().any(Diagnostic::is_error)
            && let Some(conflict) = faults::conflict(&self.job.path, self.file, &decoded.text)
        {
            return Err(conflict.into());
        }
        if of_project == Dialect::Legacy {
            parsed.dialect = Dialect::Legacy;
        }
        let unit = Unit {
            tag: Tag::new(IdSource::seeded(&self.seed()).fresh()),
            path: self.relative.clone(),
            dialect: parsed.dialect,
            content: UnitContent::Text { source: self.file, parsed: Arc::new(parsed) },
            notes: Vec::new(),
        };
        Ok(Member { warnings, ..self.member(unit, decoded, ForeignFile::default()) })
    }

    fn xscade(&self, decoded: &Decoded) -> Result<Option<Member>, Box<Diagnostic>> {
        let (path, file) = (&self.job.path, self.file);
        let document = xml::parse(&decoded.text).map_err(|fault| faults::bad_xml(path, file, &decoded.text, fault))?;
        let root = &document.root;
        let place = |element: &xml::Element| Place::Line { file, line: element.extent.line };
        let is_bare = matches!(root.name, "Package" | "Operator") && root.attribute("href").is_none();
        let wrong = |wanted| Err(faults::wrong_root(path, place(root), root.name, wanted).into());
        match self.job.standing {
            _ if root.space != Space::Language => return wrong("in the namespace of SCADE's models"),
            Standing::Listed if is_bare => return Ok(None),
            Standing::Split { .. } if !is_bare => return wrong("a package or an operator"),
            _ if !is_bare && root.name != "File" => return wrong("a model"),
            _ => {}
        }
        let beside = (self.purpose != Purpose::Check).then(|| annotations_beside(path)).flatten();
        let annotations: Option<Arc<[u8]>> = beside.as_ref().and_then(|it| decode::read_bytes(it).ok()).map(Arc::from);
        let notes_beside = annotations.as_deref().map(annotations::read).unwrap_or_default();
        let xscade::Content { tag, declarations, notes, stubs } =
            xscade::read(root, &notes_beside, file, &self.seed(), self.purpose);
        let dialect = xscade::dialect_of(document.versions);
        let unit =
            Unit { tag, path: self.relative.clone(), dialect, content: UnitContent::Declarations(declarations), notes };
        let shown = if notes_beside.is_empty() { Vec::new() } else { annotations::shown_in(&unit) };
        let kept = ForeignFile { is_bare, versions: document.versions, annotations, shown, ..Default::default() };
        let mut member = Member { stubs, annotations: beside, ..self.member(unit, decoded, kept) };
        if self.purpose == Purpose::Edit {
            xscade::keep_differences(&mut member.unit, &member.stubs, root);
        }
        let mut unknown = Vec::new();
        xscade::not_understood(root, &mut unknown);
        member.warnings.extend(unknown.iter().take(MAX_UNKNOWN).map(|it| faults::unknown_element(place(it), it.name)));
        Ok(Some(member))
    }
}
