//! What the editor asks about files, and what it does with the answers.

use std::path::{Path, PathBuf};

use super::files::{Done, Intent};
use super::{Dialog, Editor};
use crate::dialogs;
use crate::dialogs::files::{Answer, FileDialog, FileRequest, Format};
use crate::document::{Document, transfer};

const RON: Format = ("Syncline model", "ron");
const ETP: Format = ("SCADE project", "etp");
const XSCADE: Format = ("SCADE file", "xscade");
const SCADE: Format = ("Scade text", "scade");
const READABLE: &[Format] = &[RON, ETP, XSCADE, SCADE, ("Lustre", "lus"), ("Prelude", "plu")];

pub enum Question {
    SaveFirst(Intent),
    Overwrite(PathBuf, Option<Intent>),
    /// The model is about to be closed, and its file cannot hold these parts of it.
    LeaveOut(&'static str, Option<Intent>),
    /// The model is about to be closed, and the last save left out these parts of it.
    LeftOut(&'static str, Intent),
    /// The format that Save As was given cannot hold the model as it is.
    ExportInstead(PathBuf, Option<Intent>),
    /// Writing `path` would replace `others` too.
    Replace {
        path: PathBuf,
        errand: Errand,
        others: Vec<PathBuf>,
    },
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

fn name_of(file: &Path) -> String {
    file.file_name().unwrap_or_default().display().to_string()
}

fn list_of(files: &[PathBuf]) -> String {
    const LISTED: usize = 8;
    let rest = (files.len() > LISTED).then(|| format!("and {} more", files.len() - LISTED));
    files.iter().take(LISTED).map(|file| name_of(file)).chain(rest).collect::<Vec<_>>().join("\n")
}

impl Editor {
    pub(super) fn pose(&mut self, question: Question) {
        self.dialog = Some(Dialog::Files(Box::new(question)));
    }

    pub(super) fn choose_file(&mut self, errand: Errand) {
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
        self.pose(Question::File(FileDialog::new(&self.ctx, request), errand));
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
                    Some(Some(false)) => self.pursue_unsaved(intent.clone()),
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
                    Some(Some(true)) => self.save_in_place(then.take()),
                    Some(Some(false)) => self.choose_file(Errand::SaveAs(then.take())),
                    Some(None) => {}
                }
            }
            Question::LeaveOut(unkept, then) => {
                let name = self.document().map(Document::name).unwrap_or_default();
                let text = format!("{name} keeps no {unkept}. A .ron file does.");
                let answers = [("Save As…", Some(false)), ("Save Without Them", Some(true)), ("Cancel", None)];
                match dialogs::ask(&self.ctx, "Keep the whole model?", &text, &answers) {
                    None => return true,
                    Some(Some(true)) => self.write(then.take()),
                    Some(Some(false)) => self.choose_file(Errand::SaveAs(then.take())),
                    Some(None) => {}
                }
            }
            Question::LeftOut(left_out, intent) => {
                let name = self.document().map(Document::name).unwrap_or_default();
                let text = format!("{name} keeps no {left_out}, so yours are in no file. A .ron file keeps them.");
                let answers = [("Save As…", Some(false)), ("Close Without Them", Some(true)), ("Cancel", None)];
                match dialogs::ask(&self.ctx, "Keep the whole model?", &text, &answers) {
                    None => return true,
                    Some(Some(true)) => self.pursue(intent.clone()),
                    Some(Some(false)) => self.choose_file(Errand::SaveAs(Some(intent.clone()))),
                    Some(None) => {}
                }
            }
            Question::ExportInstead(path, then) => {
                let text = "An export rewrites them into plain Scade that behaves the same. Only a .ron file keeps \
                            the model as you drew it.";
                let answers = [("Save As…", Some(false)), ("Export", Some(true)), ("Cancel", None)];
                match dialogs::ask(&self.ctx, "SCADE's files cannot hold variants or rates", text, &answers) {
                    None => return true,
                    Some(Some(true)) => self.write_elsewhere(path.clone(), Errand::Export, false),
                    Some(Some(false)) => self.choose_file(Errand::SaveAs(then.take())),
                    Some(None) => {}
                }
            }
            Question::Replace { path, errand, others } => {
                let text = format!(
                    "{} keeps the model in files beside it, and these are there already:\n\n{}",
                    name_of(path),
                    list_of(others)
                );
                let answers = [("Choose Another Folder…", Some(false)), ("Replace Them", Some(true)), ("Cancel", None)];
                match dialogs::ask(&self.ctx, "Replace other files?", &text, &answers) {
                    None => return true,
                    Some(Some(true)) => self.write_elsewhere(path.clone(), errand.clone(), true),
                    Some(Some(false)) => self.choose_file(errand.clone()),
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
            (errand @ (Errand::SaveAs(_) | Errand::Export), _) => self.write_elsewhere(path, errand, false),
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
