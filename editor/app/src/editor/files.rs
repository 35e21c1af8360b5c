//! Opening, saving and closing, without losing work.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use egui::ViewportCommand;
use syncline_importer::{LoadOptions, Purpose};
use syncline_model::edit::Edit;

use super::questions::{Errand, Question};
use super::{Editor, Environment};
use crate::commands::{Command, FileCommand};
use crate::document::recovery::{Journal, Leftover};
use crate::document::{Document, Saved, transfer};
use crate::jobs::Job;
use crate::notices::Tone;
use crate::samples::Sample;
use crate::session::Session;
use crate::workspace::Workspace;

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

impl Intent {
    fn closes_model(&self) -> bool {
        !matches!(self, Self::Run(_))
    }
}

pub enum Done {
    Opened(Box<Workspace>, Option<Leftover>),
    Saved(Saved, Option<Intent>),
    Written(PathBuf),
    /// Nothing was written, since the user has to be asked first.
    Asks(Box<Question>),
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
    /// What was asked for while the job ran, or from outside the window.
    queued: Vec<Intent>,
    journal: Journal,
    /// Edits that were restored. Their old copy stays until they are safe elsewhere.
    restored: Option<Leftover>,
    next_look: f64,
    is_starting: bool,
    is_replacing: bool,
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

    /// Another model is being read. The open one must take no more edits, since nothing would ask about them.
    pub fn is_replacing(&self) -> bool {
        self.is_replacing
    }

    /// Stops looking until the next save, which asks before it overwrites.
    pub fn ignore_disk(&mut self) {
        (self.changed_on_disk, self.next_look) = (None, f64::INFINITY);
    }

    fn forget_restored(&mut self) {
        self.restored.take().inspect(|leftover| drop(leftover.discard()));
    }
}

fn not_saved(cause: String) -> String {
    format!("Not saved: {cause}. Your edits are still here.")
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

    pub(super) fn document(&self) -> Option<&Document> {
        Some(&self.session.as_ref()?.workspace.document)
    }

    /// Turns the desktop's request to close the window into one that asks about unsaved edits.
    pub(crate) fn guard_closing(&mut self, ctx: &egui::Context) {
        if ctx.input(|input| input.viewport().close_requested()) && !self.files.may_close && self.session.is_some() {
            ctx.send_viewport_cmd(ViewportCommand::CancelClose);
            ctx.send_viewport_cmd(ViewportCommand::Minimized(false));
            self.defer(Intent::Quit);
        }
    }

    /// Requests `intent` at the end of the frame, when the model has what was being typed in a field.
    fn defer(&mut self, intent: Intent) {
        Session::leave_field(&self.ctx);
        self.files.queued.push(intent);
        self.ctx.request_repaint();
    }

    /// Call this in each frame, after the panes.
    pub(super) fn request_queued(&mut self) {
        if self.files.job.is_none() && !self.files.queued.is_empty() {
            std::mem::take(&mut self.files.queued).into_iter().for_each(|intent| self.request(intent));
            self.ctx.request_repaint();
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
        if let Some(session) = &mut self.session {
            session.finish_typing();
        }
        if self.files.job.is_some() {
            self.files.queued.push(intent);
        } else if intent.closes_model() && self.document().is_some_and(Document::has_unsaved_edits) {
            self.pose(Question::SaveFirst(intent));
        } else {
            self.pursue_unsaved(intent);
        }
    }

    /// Pursues `intent` without a save, after asking about what the last save left out.
    pub(super) fn pursue_unsaved(&mut self, intent: Intent) {
        match self.document().and_then(Document::left_out).filter(|_| intent.closes_model()) {
            Some(left_out) => self.pose(Question::LeftOut(left_out, intent)),
            None => self.pursue(intent),
        }
    }

    pub(super) fn pursue(&mut self, intent: Intent) {
        match intent {
            Intent::New => {
                self.replace_model("Creating", None, |_| Document::blank().map_err(|refusal| refusal.to_string()))
            }
            Intent::Open(paths) => self.replace_model("Opening", None, move |options| Document::open(&paths, options)),
            Intent::Reload => self.pursue(Intent::Open(self.document().map_or(&[][..], Document::opened).to_vec())),
            Intent::Sample(sample) => {
                let parent = self
                    .environment
                    .data_folder
                    .clone()
                    .unwrap_or_else(|| std::env::temp_dir().join("syncline"))
                    .join("samples");
                self.replace_model("Opening", None, move |options| {
                    let model = sample.unpack(&parent).map_err(|error| error.to_string())?;
                    Document::open(&[model], options)
                });
            }
            Intent::Restore(leftover) => self.replace_model("Restoring", Some(leftover.clone()), move |options| {
                Document::restore(&leftover, options)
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

    /// Puts what `read` gives in the place of the open model, which stays if that fails.
    fn replace_model(
        &mut self,
        activity: &str,
        restored: Option<Leftover>,
        read: impl FnOnce(&LoadOptions) -> Result<Document, String> + Send + 'static,
    ) {
        let ctx = self.ctx.clone();
        self.start(activity, move |options| Ok(Done::Opened(Box::new(Workspace::new(&ctx, read(options)?)), restored)));
        self.files.is_replacing = true;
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
            self.pose(Question::Overwrite(file.to_owned(), then));
        } else {
            self.save_in_place(then);
        }
    }

    /// Where the model is closed next, it first asks about what its file cannot hold.
    pub(super) fn save_in_place(&mut self, then: Option<Intent>) {
        match self.document().and_then(Document::unkept).filter(|_| then.as_ref().is_some_and(Intent::closes_model)) {
            Some(unkept) => self.pose(Question::LeaveOut(unkept, then)),
            None => self.write(then),
        }
    }

    /// Does `errand`, a Save As or an Export, with `path`. Unless `may_replace`, it first asks about the other files
    /// that this would replace.
    pub(super) fn write_elsewhere(&mut self, path: PathBuf, errand: Errand, may_replace: bool) {
        let Some(document) = self.document() else { return };
        let (model, saving) = (Arc::clone(document.model()), document.saving(Some(path.clone())));
        let Some(saving) = saving else { return };
        self.start("Writing", move |options| {
            if let Errand::SaveAs(then) = &errand
                && transfer::would_rewrite(&model, &path)
            {
                return Ok(Done::Asks(Box::new(Question::ExportInstead(path, then.clone()))));
            }
            let others = if may_replace { Vec::new() } else { transfer::bystanders(&model, &path) };
            match errand {
                _ if !others.is_empty() => Ok(Done::Asks(Box::new(Question::Replace { path, errand, others }))),
                Errand::SaveAs(then) => Ok(Done::Saved(saving.run(options).map_err(not_saved)?, then)),
                _ => transfer::export(&model, &path).map(|()| Done::Written(path)),
            }
        });
    }

    /// Saves over the document's own files.
    pub(super) fn write(&mut self, then: Option<Intent>) {
        if let Some(saving) = self.document().and_then(|document| document.saving(None)) {
            self.start("Saving", move |options| {
                let mut saved = saving.run(options).map_err(not_saved)?;
                // `save_in_place` has asked.
                saved.is_enough = then.as_ref().is_some_and(Intent::closes_model);
                Ok(Done::Saved(saved, then))
            });
        }
    }

    pub(super) fn start(
        &mut self,
        activity: &str,
        work: impl FnOnce(&LoadOptions) -> Result<Done, String> + Send + 'static,
    ) {
        (self.files.activity, self.files.progress) = (activity.to_owned(), Arc::default());
        self.files.is_replacing = false;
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
            self.files.is_replacing = false;
            match outcome.map_err(|crash| crash.to_string()).flatten() {
                Ok(done) => self.take_in(done),
                Err(message) if was_starting => self.files.start_failure = Some(message),
                Err(message) => self.notices.post(Tone::Failed, message),
            }
            self.ctx.request_repaint();
        }
        let dropped: Vec<_> =
            self.ctx.input(|input| input.raw.dropped_files.iter().map(|file| file.path().to_owned()).collect());
        if !dropped.is_empty() {
            self.defer(Intent::Open(dropped));
        }
        if self.files.job.is_none() {
            self.keep_watch();
        }
    }

    fn keep_watch(&mut self) {
        let Some(document) = self.session.as_ref().map(|session| &session.workspace.document) else { return };
        // An idle window draws no frames, so the user's return to it may be the only chance to look.
        let has_returned = self.ctx.input(|input| input.events.contains(&egui::Event::WindowFocused(true)));
        let is_due = self.ctx.time() >= self.files.next_look || has_returned && self.files.next_look.is_finite();
        if is_due {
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
        self.notices.forget_failure();
        match (done, &mut self.session) {
            (Done::Opened(workspace, restored), _) => {
                self.close_session();
                workspace.document.path().inspect(|path| self.preferences.remember(path));
                self.files.leftovers.retain(|leftover| Some(leftover) != restored.as_ref());
                self.files.restored = restored;
                self.session = Some(Box::new(Session::new(*workspace)));
            }
            (Done::Saved(saved, then), Some(session)) => {
                let document = &mut session.workspace.document;
                document.was_saved(saved);
                document.path().inspect(|path| self.preferences.remember(path));
                if let Some(unkept) = document.unkept() {
                    let text =
                        format!("Saved, but {} keeps no {unkept}. Save As a .ron file to keep them.", document.name());
                    self.notices.post(Tone::Refused, text);
                }
                (self.files.changed_on_disk, self.files.next_look) = (None, 0.0);
                then.into_iter().for_each(|intent| self.request(intent));
            }
            (Done::Asks(question), _) => self.pose(*question),
            (Done::Written(path), _) => self.notices.post(Tone::Done, format!("Wrote {}", path.display())),
            (Done::Edit(edit), Some(session)) => drop(session.workspace.edit("Add Library", *edit)),
            (Done::Saved(..) | Done::Edit(_), None) => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use egui::Event;

    use crate::commands::{ModelCommand, Status};
    use crate::tests::User;

    #[test]
    fn a_model_takes_no_edit_while_another_is_read_and_stays_if_that_fails() {
        let mut user = User::with_new_model();
        user.point(user.canvas(100.0, 100.0));
        let (finish, finished) = std::sync::mpsc::channel();
        user.editor_mut().replace_model("Opening", None, move |_| Err(finished.recv().unwrap()));
        user.send(Event::Paste("y = 1;".into()));
        assert!(!user.workspace().document.has_unsaved_edits());
        assert_eq!(user.editor().status(ModelCommand::NewOperator.into()), Status::Disabled);

        finish.send("unreadable".to_owned()).unwrap();
        user.settle();
        user.send(Event::Paste("y = 1;".into()));
        user.assert_says("y = 1;");
    }
}
