//! Choosing a file: with the desktop's dialog where there is one, and otherwise with our own.

use std::path::{Path, PathBuf};
use std::time::Duration;

use egui::{Align, Id, Key, Layout, Margin, TextEdit, Ui};

use crate::jobs::Job;
use crate::theme::{RADIUS, ROW_HEIGHT, colors};
use crate::widgets::{self, Row, icons};

/// A desktop with no dialog answers like Cancel, but sooner than a person can.
const HUMAN_DELAY: Duration = Duration::from_millis(500);

/// A kind of file: what it is called, and its extension.
pub type Format = (&'static str, &'static str);

#[derive(Clone)]
pub struct FileRequest {
    pub title: &'static str,
    pub formats: &'static [Format],
    pub folder: PathBuf,
    /// The name to suggest for a file to write. `None` asks for a file to read.
    pub save_as: Option<String>,
}

pub enum Answer {
    Pending,
    Cancelled,
    Chosen(PathBuf),
}

pub struct FileDialog {
    request: FileRequest,
    desktop: Option<Job<Option<PathBuf>>>,
    /// The folder's name as it is being typed.
    folder_text: String,
    entries: Vec<Entry>,
    name: String,
    remark: Option<String>,
    /// The user has been told that this file exists.
    replaces: Option<PathBuf>,
    wants_focus: bool,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Entry {
    is_file: bool,
    sort_key: String,
    name: String,
}

#[derive(Clone)]
struct PrefersDesktop;

/// Makes every dialog of this window try the desktop's first.
pub fn prefer_desktop(ctx: &egui::Context) {
    ctx.data_mut(|data| data.insert_temp(Id::NULL, PrefersDesktop));
}

impl FileDialog {
    pub fn new(ctx: &egui::Context, request: FileRequest) -> Self {
        let try_desktop = ctx.data(|data| data.get_temp::<PrefersDesktop>(Id::NULL)).is_some();
        let for_desktop = request.clone();
        let mut dialog = Self {
            desktop: try_desktop.then(|| Job::spawn(ctx, move |_| ask_desktop(&for_desktop))),
            folder_text: String::new(),
            entries: Vec::new(),
            name: request.save_as.clone().unwrap_or_default(),
            remark: None,
            replaces: None,
            wants_focus: true,
            request,
        };
        dialog.enter(dialog.request.folder.clone());
        dialog
    }

    pub fn show(&mut self, ctx: &egui::Context) -> Answer {
        if let Some(waited) = self.desktop.as_ref().map(Job::elapsed) {
            match Job::finish(&mut self.desktop) {
                None => return Answer::Pending,
                Some(Ok(Some(path))) if self.is_known(&path) || self.request.save_as.is_none() => {
                    return Answer::Chosen(path);
                }
                // The desktop asked about replacing another name than the one with its extension.
                Some(Ok(Some(path))) => {
                    self.name = path.display().to_string();
                    return self.submit();
                }
                Some(Ok(None)) if waited > HUMAN_DELAY => return Answer::Cancelled,
                Some(_) => {}
            }
        }
        let modal = super::modal(ctx, self.request.title, 600.0, |ui| {
            self.location(ui);
            let opened = self.listing(ui);
            let answer = self.footer(ui);
            if opened { self.submit() } else { answer }
        });
        if modal.should_close() { Answer::Cancelled } else { modal.inner }
    }

    fn enter(&mut self, folder: PathBuf) {
        match std::fs::read_dir(&folder) {
            Ok(found) => {
                let entry = |found: std::fs::DirEntry| {
                    let (name, is_file) = (found.file_name().into_string().ok()?, !found.path().is_dir());
                    let is_shown = !name.starts_with('.') && (!is_file || self.is_known(Path::new(&name)));
                    is_shown.then(|| Entry { is_file, sort_key: name.to_lowercase(), name })
                };
                self.entries = found.flatten().filter_map(entry).collect();
                self.entries.sort();
                self.request.folder = folder;
                self.remark = None;
            }
            Err(error) => self.remark = Some(format!("Cannot open {}: {error}", folder.display())),
        }
        self.folder_text = self.request.folder.display().to_string();
    }

    fn is_known(&self, path: &Path) -> bool {
        let extension = path.extension().unwrap_or_default();
        self.request.formats.iter().any(|(_, known)| extension.eq_ignore_ascii_case(known))
    }

    fn location(&mut self, ui: &mut Ui) {
        ui.horizontal(|ui| {
            if widgets::icon_button(ui, icons::ICON_ARROW_UPWARD, "Parent folder").clicked()
                && let Some(parent) = self.request.folder.parent()
            {
                self.enter(parent.to_owned());
            }
            if widgets::icon_button(ui, icons::ICON_HOME, "Home folder").clicked()
                && let Some(home) = std::env::home_dir()
            {
                self.enter(home);
            }
            let edit = TextEdit::singleline(&mut self.folder_text).desired_width(f32::INFINITY);
            if ui.add(edit.margin(Margin::symmetric(6, 3))).accessible_name("Folder").lost_focus() {
                self.enter(PathBuf::from(&self.folder_text));
            }
        });
    }

    /// Returns whether a file was double-clicked.
    fn listing(&mut self, ui: &mut Ui) -> bool {
        let colors = colors(ui);
        let mut picked = None;
        let frame = egui::Frame::new().fill(colors.surface).stroke((1.0, colors.border)).corner_radius(RADIUS);
        frame.inner_margin(4).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            let list = egui::ScrollArea::vertical().auto_shrink(false).max_height(264.0).min_scrolled_height(264.0);
            list.show_rows(ui, ROW_HEIGHT, self.entries.len(), |ui, range| {
                for entry in &self.entries[range] {
                    let icon = match entry.is_file {
                        true => (icons::ICON_DESCRIPTION, colors.accent),
                        false => (icons::ICON_FOLDER, colors.faint),
                    };
                    let is_selected = entry.name == self.name;
                    let response = Row { icon: Some(icon), label: &entry.name, is_selected, ..Row::default() }.show(ui);
                    if response.clicked() {
                        picked = Some((entry.clone(), response.double_clicked()));
                    }
                }
            });
        });
        let Some((entry, is_double)) = picked else { return false };
        self.wants_focus = true;
        if entry.is_file {
            let was_chosen = self.name == entry.name;
            self.name = entry.name;
            return is_double && was_chosen;
        }
        if !is_double {
            self.enter(self.request.folder.join(entry.name));
        }
        false
    }

    fn footer(&mut self, ui: &mut Ui) -> Answer {
        let id = Id::unique("file name");
        let edit = TextEdit::singleline(&mut self.name).id(id).hint_text("A name or a whole path");
        let edit = edit.desired_width(f32::INFINITY).margin(Margin::symmetric(6, 3));
        let name = widgets::property(ui, "File name", |ui| ui.add(edit).accessible_name("File name"));
        let mut is_submitted = name.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        if !ui.is_sizing_pass() && std::mem::take(&mut self.wants_focus) {
            name.request_focus();
            widgets::select_all(ui, id, &self.name);
        }
        if self.request.save_as.is_some() {
            self.format_list(ui);
        }
        if let Some(remark) = &self.remark {
            ui.colored_label(colors(ui).warning, remark);
        }
        let verb = match &self.request.save_as {
            None => "Open",
            Some(_) if self.replaces == Some(self.target()) => "Replace",
            Some(_) => "Save",
        };
        let mut is_cancelled = false;
        ui.add_space(4.0);
        ui.horizontal(|ui| {
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                is_submitted |= widgets::primary_button(ui, None, verb).clicked();
                is_cancelled = ui.button("Cancel").clicked();
            })
        });
        match (is_cancelled, is_submitted) {
            (true, _) => Answer::Cancelled,
            (_, true) => self.submit(),
            _ => Answer::Pending,
        }
    }

    fn format_list(&mut self, ui: &mut Ui) {
        let formats = self.request.formats;
        let labels: Vec<_> = formats.iter().map(|(name, extension)| format!("{name} (.{extension})")).collect();
        let options: Vec<_> = formats.iter().zip(&labels).map(|(format, label)| (format.1, label.as_str())).collect();
        let target = self.target();
        let current = target.extension().unwrap_or_default();
        let current =
            formats.iter().find(|format| current.eq_ignore_ascii_case(format.1)).map_or("", |format| format.1);
        if let Some(extension) =
            widgets::property(ui, "Format", |ui| widgets::drop_down(ui, "Format", current, &options))
        {
            self.name = Path::new(&self.name).with_extension(extension).display().to_string();
        }
    }

    fn target(&self) -> PathBuf {
        let path = self.request.folder.join(self.name.trim());
        match self.request.formats.first() {
            Some((_, extension)) if self.request.save_as.is_some() && !self.is_known(&path) => {
                path.with_added_extension(extension)
            }
            _ => path,
        }
    }

    fn submit(&mut self) -> Answer {
        self.wants_focus = true;
        let typed = self.request.folder.join(self.name.trim());
        if typed.is_dir() {
            self.name = self.request.save_as.clone().unwrap_or_default();
            self.enter(typed);
            return Answer::Pending;
        }
        let target = self.target();
        let remark = match (self.request.save_as.is_some(), target.exists()) {
            (false, false) => format!("There is no file {}.", target.display()),
            (true, true) if self.replaces.as_ref() != Some(&target) => {
                self.replaces = Some(target.clone());
                format!("{} already exists. Replace it?", target.display())
            }
            _ => return Answer::Chosen(target),
        };
        self.remark = Some(remark);
        Answer::Pending
    }
}

fn ask_desktop(request: &FileRequest) -> Option<PathBuf> {
    let dialog = rfd::FileDialog::new().set_title(request.title).set_directory(&request.folder);
    match &request.save_as {
        Some(name) => {
            let filtered = request.formats.iter().fold(dialog, |dialog, (name, ext)| dialog.add_filter(*name, &[ext]));
            filtered.set_file_name(name).save_file()
        }
        None => {
            let extensions: Vec<_> = request.formats.iter().map(|format| format.1).collect();
            dialog.add_filter("All known files", &extensions).pick_file()
        }
    }
}
