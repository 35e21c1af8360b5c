//! Opening, saving, exporting and closing, and the questions that keep these from losing work.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use egui::ViewportCommand;
use syncline_importer::{LoadOptions, Purpose};
use syncline_model::edit::Edit;

use super::{Dialog, Editor, Environment};
use crate::commands::{Command, FileCommand};
use crate::dialogs;
use crate::dialogs::files::{Answer, FileDialog, FileRequest, Format};
use crate::document::recovery::{Journal, Leftover};
use crate::document::{Document, Saved, transfer};
use crate::jobs::Job;
use crate::notices::Tone;
use crate::samples::Sample;
use crate::session::Session;

const RON: Format = ("Syncline model", "ron");
const ETP: Format = ("SCADE project", "etp");
const XSCADE: Format = ("SCADE file", "xscade");
const SCADE: Format = ("Scade text", "scade");
const READABLE: &[Format] = &[RON, ETP, XSCADE, SCADE, ("Lustre", "lus"), ("Prelude", "plu")];

/// How long the window waits for a file before it goes on without it.
const PATIENCE: Duration = Duration::from_millis(100);
const SECONDS_BETWEEN_LOOKS: f64 = 2.0;

/// What the user is after, which may have to wait for a save.
#[derive(Clone)]
pub enum Intent {
    New,
    Open(Vec<PathBuf>),
    Sample(Sample),
    Restore(Leftover),
    Reload,
    Close,
    Quit,
    Run(Command),
}

pub enum Question {
    SaveFirst(Intent),
    Overwrite(PathBuf, Option<Intent>),
    File(FileDialog, Errand),
}

/// What a file is being chosen for.
#[derive(Clone)]
pub enum Errand {
    Open,
    SaveAs(Option<Intent>),
    Export,
    Picture,
    Library,
}

enum Done {
    Opened(Box<Document>, Option<Leftover>),
    Saved(Saved, Option<Intent>),
    Written(PathBuf),
    Edit(Box<Edit>),
}

/// One file is read or written at a time.
#[derive(Default)]
pub struct FileState {
    pub leftovers: Vec<Leftover>,
    pub changed_on_disk: Option<PathBuf>,
    job: Option<Job<Result<Done, String>>>,
    activity: String,
    progress: Arc<Mutex<String>>,
    /// What was asked for while the job ran.
    queued: Vec<Intent>,
    journal: Journal,
    /// Edits that were restored. Their old copy stays until they are safe elsewhere.
    restored: Option<Leftover>,
    next_look: f64,
    is_starting: bool,
    start_failure: Option<String>,
    may_close: bool,
}

impl FileState {
    pub fn new(environment: &Environment) -> Self {
        Self {
            leftovers: recovery_folder(environment).map(|folder| Leftover::find_all(&folder)).unwrap_or_default(),
            ..Self::default()
        }
    }

    pub fn activity(&self) -> Option<String> {
        let progress = self.progress.lock().map(|progress| progress.clone()).unwrap_or_default();
        self.job.as_ref().map(|_| format!("{}… {progress}", self.activity))
    }

    pub fn is_busy(&self) -> bool {
        self.job.is_some() || self.journal.is_writing()
    }

    /// The model of the command line is still being read.
    pub fn is_starting(&self) -> bool {
        self.is_starting
    }

    /// Stops looking until the next save, which asks before it overwrites.
    pub fn ignore_disk(&mut self) {
        (self.changed_on_disk, self.next_look) = (None, f64::INFINITY);
    }

    fn forget_restored(&mut self) {
        self.restored.take().inspect(|leftover| drop(leftover.discard()));
    }
}

fn recovery_folder(environment: &Environment) -> Option<PathBuf> {
    Some(environment.data_folder.as_ref()?.join("recovery"))
}

impl Editor {
    /// Opens the model that the command line names.
    pub fn start_with(&mut self, models: Vec<PathBuf>) {
        self.files.is_starting = true;
        self.request(Intent::Open(models));
    }

    pub(crate) fn take_start_failure(&mut self) -> Option<String> {
        self.files.start_failure.take()
    }

    fn document(&self) -> Option<&Document> {
        Some(&self.session.as_ref()?.workspace.document)
    }

    /// Turns the desktop's request to close the window into one that asks about unsaved edits.
    pub(crate) fn guard_closing(&mut self, ctx: &egui::Context) {
        if ctx.input(|input| input.viewport().close_requested()) && !self.files.may_close && self.session.is_some() {
            ctx.send_viewport_cmd(ViewportCommand::CancelClose);
            ctx.send_viewport_cmd(ViewportCommand::Minimized(false));
            Session::leave_field(ctx);
            self.files.queued = vec![Intent::Run(FileCommand::Quit.into())];
            ctx.request_repaint();
        }
    }

    pub(super) fn run_on_files(&mut self, command: FileCommand) {
        if self.files.job.is_some() {
            return self.files.queued.push(Intent::Run(command.into()));
        }
        match command {
            FileCommand::New => self.request(Intent::New),
            FileCommand::Open => self.choose_file(Errand::Open),
            FileCommand::Save => self.save(None),
            FileCommand::SaveAs => self.choose_file(Errand::SaveAs(None)),
            FileCommand::Export => self.choose_file(Errand::Export),
            FileCommand::ExportPicture => self.choose_file(Errand::Picture),
            FileCommand::AddLibrary => self.choose_file(Errand::Library),
            FileCommand::Close => self.request(Intent::Close),
            FileCommand::Quit => self.request(Intent::Quit),
        }
    }

    /// Pursues `intent`, after asking about the unsaved edits that it would drop.
    pub(super) fn request(&mut self, intent: Intent) {
        if self.files.job.is_some() {
            self.files.queued.push(intent);
        } else if !matches!(intent, Intent::Run(_)) && self.document().is_some_and(Document::has_unsaved_edits) {
            self.dialog = Some(Dialog::Files(Box::new(Question::SaveFirst(intent))));
        } else {
            self.pursue(intent);
        }
    }

    fn pursue(&mut self, intent: Intent) {
        let opened = |document| Done::Opened(Box::new(document), None);
        match intent {
            Intent::New => {
                self.start("Creating", move |_| Document::blank().map(opened).map_err(|refusal| refusal.to_string()))
            }
            Intent::Open(paths) => self.start("Opening", move |options| Document::open(&paths, options).map(opened)),
            Intent::Reload => self.pursue(Intent::Open(
                self.document().and_then(Document::path).map(Path::to_owned).into_iter().collect(),
            )),
            Intent::Sample(sample) => {
                let parent = self
                    .environment
                    .data_folder
                    .clone()
                    .unwrap_or_else(|| std::env::temp_dir().join("syncline"))
                    .join("samples");
                self.start("Opening", move |options| {
                    let model = sample
                        .unpack(&parent)
                        .map_err(|error| format!("cannot write in {}: {error}", parent.display()))?;
                    Document::open(&[model], options).map(opened)
                });
            }
            Intent::Restore(leftover) => self.start("Restoring", move |options| {
                Ok(Done::Opened(Box::new(Document::restore(&leftover, options)?), Some(leftover)))
            }),
            Intent::Close => self.close_session(),
            Intent::Quit => {
                self.close_session();
                self.files.may_close = true;
                self.ctx.send_viewport_cmd(ViewportCommand::Close);
            }
            Intent::Run(command) => self.run(command),
        }
    }

    fn close_session(&mut self) {
        self.session = None;
        self.files.journal.discard();
        self.files.forget_restored();
        (self.files.changed_on_disk, self.files.next_look) = (None, 0.0);
    }

    pub(super) fn save(&mut self, then: Option<Intent>) {
        let Some(document) = self.document() else { return };
        if !document.can_be_saved_in_place() {
            self.choose_file(Errand::SaveAs(then));
        } else if let Some(file) = document.changed_on_disk() {
            self.dialog = Some(Dialog::Files(Box::new(Question::Overwrite(file.to_owned(), then))));
        } else {
            self.write(None, then);
        }
    }

    fn write(&mut self, path: Option<PathBuf>, then: Option<Intent>) {
        if let Some(saving) = self.document().and_then(|document| document.saving(path)) {
            let failed = |cause| format!("Not saved: {cause}. Your edits are still here.");
            self.start("Saving", move |options| Ok(Done::Saved(saving.run(options).map_err(failed)?, then)));
        }
    }

    fn start(&mut self, activity: &str, work: impl FnOnce(&LoadOptions) -> Result<Done, String> + Send + 'static) {
        (self.files.activity, self.files.progress) = (activity.to_owned(), Arc::default());
        let (shown, ctx) = (Arc::clone(&self.files.progress), self.ctx.clone());
        let progress = move |progress: syncline_importer::Progress| {
            if let Ok(mut shown) = shown.lock() {
                *shown = format!("{} of {} files", progress.done, progress.total);
            }
            ctx.request_repaint_after(PATIENCE);
        };
        let options = LoadOptions {
            scade_home: self.environment.scade_home.clone(),
            progress: Some(Arc::new(progress)),
            purpose: Purpose::Edit,
        };
        self.files.job = Some(Job::spawn(&self.ctx, move |_| work(&options)));
    }

    /// Call this at the start of each frame.
    pub(super) fn follow_files(&mut self) {
        if let Some(outcome) = Job::finish_within(&mut self.files.job, PATIENCE) {
            let was_starting = std::mem::take(&mut self.files.is_starting);
            match outcome.map_err(|crash| crash.to_string()).flatten() {
                Ok(done) => self.take_in(done),
                Err(message) if was_starting => self.files.start_failure = Some(message),
                Err(message) => self.notices.post(Tone::Failed, message),
            }
            self.ctx.request_repaint();
        }
        if self.files.job.is_some() {
            return;
        }
        let dropped: Vec<_> =
            self.ctx.input(|input| input.raw.dropped_files.iter().map(|file| file.path().to_owned()).collect());
        let dropped = (!dropped.is_empty()).then_some(Intent::Open(dropped));
        std::mem::take(&mut self.files.queued).into_iter().chain(dropped).for_each(|intent| self.request(intent));
        self.keep_watch();
    }

    fn keep_watch(&mut self) {
        let Some(document) = self.session.as_ref().map(|session| &session.workspace.document) else { return };
        if self.files.job.is_none() && self.ctx.time() >= self.files.next_look {
            self.files.next_look = self.ctx.time() + SECONDS_BETWEEN_LOOKS;
            self.files.changed_on_disk = document.changed_on_disk().map(Path::to_owned);
        }
        if let Some(folder) = recovery_folder(&self.environment)
            && let Err(cause) = self.files.journal.update(&self.ctx, &folder, document)
        {
            self.notices.post(Tone::Refused, format!("Unsaved edits would not survive a crash: {cause}"));
        }
        if self.files.journal.has_copy() || !document.has_unsaved_edits() {
            self.files.forget_restored();
        }
    }

    fn take_in(&mut self, done: Done) {
        match (done, &mut self.session) {
            (Done::Opened(document, restored), _) => {
                self.close_session();
                document.path().inspect(|path| self.preferences.remember(path));
                self.files.leftovers.retain(|leftover| Some(leftover) != restored.as_ref());
                self.files.restored = restored;
                self.session = Some(Box::new(Session::new(&self.ctx, *document)));
            }
            (Done::Saved(saved, then), Some(session)) => {
                let document = &mut session.workspace.document;
                document.was_saved(saved);
                document.path().inspect(|path| self.preferences.remember(path));
                if document.loses_drawings() {
                    self.notices.post(
                        Tone::Refused,
                        "Saved as text, which keeps no drawings. Save As a .ron file to keep them.",
                    );
                }
                (self.files.changed_on_disk, self.files.next_look) = (None, 0.0);
                then.into_iter().for_each(|intent| self.request(intent));
            }
            (Done::Written(path), _) => self.notices.post(Tone::Done, format!("Wrote {}", path.display())),
            (Done::Edit(edit), Some(session)) => drop(session.workspace.edit("Add Library", *edit)),
            (Done::Saved(..) | Done::Edit(_), None) => {}
        }
    }

    fn choose_file(&mut self, errand: Errand) {
        let path = self.document().and_then(Document::path).or(self.preferences.recent.first().map(PathBuf::as_path));
        let folder = path.and_then(Path::parent).filter(|folder| folder.is_dir()).map(Path::to_owned);
        let folder = folder.or_else(|| std::env::current_dir().ok()).unwrap_or_default();
        let own_name = self.document().and_then(Document::path).and_then(Path::file_stem);
        let stem = own_name.map_or("model".to_owned(), |stem| stem.display().to_string());
        let (title, formats, stem): (_, &'static [Format], _) = match errand {
            Errand::Open => ("Open a model", READABLE, None),
            Errand::Library => ("Add a library", &[RON, ETP], None),
            Errand::SaveAs(_) => ("Save the model as", &[RON, ETP, XSCADE], Some(stem)),
            Errand::Export => ("Export the model", &[SCADE, ETP, XSCADE, RON], Some(stem)),
            Errand::Picture => {
                let shown = self.session.as_ref().and_then(|session| session.workspace.operator());
                (
                    "Export the page as a picture",
                    &[("SVG", "svg"), ("PNG", "png")],
                    shown.map(|shown| shown.definition.name.to_string()),
                )
            }
        };
        let request =
            FileRequest { title, formats, folder, save_as: stem.map(|stem| format!("{stem}.{}", formats[0].1)) };
        let dialog = FileDialog::new(&self.ctx, request, self.environment.has_desktop_dialogs);
        self.dialog = Some(Dialog::Files(Box::new(Question::File(dialog, errand))));
    }

    /// Shows a question, and acts on its answer. Returns whether it is still open.
    pub(super) fn ask(&mut self, question: &mut Question) -> bool {
        match question {
            Question::SaveFirst(intent) => {
                let text = format!(
                    "{} has edits that are not saved.",
                    self.document().map(Document::name).unwrap_or_default()
                );
                let answers = [("Save", Some(true)), ("Don't Save", Some(false)), ("Cancel", None)];
                match dialogs::ask(&self.ctx, "Save your edits?", &text, &answers) {
                    None => return true,
                    Some(Some(true)) => self.save(Some(intent.clone())),
                    Some(Some(false)) => self.pursue(intent.clone()),
                    Some(None) => {}
                }
            }
            Question::Overwrite(file, then) => {
                let text = format!(
                    "Something else has changed {} since it was read. Saving over it drops those changes.",
                    file.display()
                );
                let answers = [("Save As…", Some(false)), ("Overwrite", Some(true)), ("Cancel", None)];
                match dialogs::ask(&self.ctx, "The file has changed on disk", &text, &answers) {
                    None => return true,
                    Some(Some(true)) => self.write(None, then.take()),
                    Some(Some(false)) => self.choose_file(Errand::SaveAs(then.take())),
                    Some(None) => {}
                }
            }
            Question::File(dialog, errand) => match dialog.show(&self.ctx) {
                Answer::Pending => return true,
                Answer::Chosen(path) => self.use_file(path, errand.clone()),
                Answer::Cancelled => {}
            },
        }
        false
    }

    fn use_file(&mut self, path: PathBuf, errand: Errand) {
        let shown =
            self.session.as_ref().map(|session| (session.workspace.model(), session.workspace.sheet().cloned()));
        match (errand, shown) {
            (Errand::Open, _) => self.request(Intent::Open(vec![path])),
            (Errand::SaveAs(then), _) => self.write(Some(path), then),
            (Errand::Export, Some((model, _))) => {
                self.start("Exporting", move |_| transfer::export(&model, &path).map(|()| Done::Written(path)))
            }
            (Errand::Picture, Some((_, Some(sheet)))) => {
                let theme = crate::canvas::paint::diagram_theme(&self.ctx);
                self.start("Exporting", move |_| transfer::picture(&sheet, theme, &path).map(|()| Done::Written(path)));
            }
            (Errand::Library, Some((model, _))) => {
                self.start("Reading", move |options| {
                    Ok(Done::Edit(Box::new(transfer::library_edit(&model, &path, options)?)))
                });
            }
            _ => {}
        }
    }
}
