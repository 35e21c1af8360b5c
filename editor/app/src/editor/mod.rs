//! The window: its bars, its dialogs, and either the start page or a session.

mod banner;
mod bars;
mod files;
mod questions;

use std::path::PathBuf;

use egui::{ThemePreference, Ui, ViewportCommand};

use self::files::{FileState, Intent};
use self::questions::Question;
use crate::commands::palette::{Outcome, Palette, Target};
use crate::commands::{self, Command, FileCommand, Status, WindowCommand};
use crate::dialogs::help;
use crate::notices::Notices;
use crate::pacing::Pacer;
use crate::panes::Dock;
use crate::preferences::Preferences;
use crate::session::Session;
use crate::start_page::{self, Choice};
use crate::theme;

/// What the editor may use of the machine.
#[derive(Clone, Debug, Default)]
pub struct Environment {
    /// Where `$(SCADE)` leads.
    pub scade_home: Option<PathBuf>,
    /// Where samples are unpacked, and unsaved edits are kept.
    pub data_folder: Option<PathBuf>,
    /// Try the desktop's file dialog before the built-in one.
    pub has_desktop_dialogs: bool,
}

pub struct Editor {
    ctx: egui::Context,
    environment: Environment,
    preferences: Preferences,
    pub(crate) session: Option<Box<Session>>,
    files: FileState,
    dialog: Option<Dialog>,
    notices: Notices,
    pacer: Pacer,
    title: String,
}

enum Dialog {
    Palette(Palette),
    Shortcuts,
    About,
    Files(Box<Question>),
}

impl Editor {
    /// Call this before the first frame of `ctx`, so that the fonts are there for it.
    pub fn new(ctx: &egui::Context, environment: Environment) -> Self {
        theme::install(ctx);
        if environment.has_desktop_dialogs {
            crate::dialogs::files::prefer_desktop(ctx);
        }
        Self {
            ctx: ctx.clone(),
            files: FileState::new(&environment),
            environment,
            preferences: Preferences::default(),
            session: None,
            dialog: None,
            notices: Notices::default(),
            pacer: Pacer::default(),
            title: String::new(),
        }
    }

    pub(crate) fn with_preferences(self, preferences: Preferences) -> Self {
        self.ctx.set_theme(preferences.theme);
        Self { preferences, ..self }
    }

    pub(crate) fn preferences(&self) -> &Preferences {
        &self.preferences
    }

    /// Whether any work is under way in the background.
    pub fn is_busy(&self) -> bool {
        self.files.is_busy() || self.session.as_ref().is_some_and(|session| session.is_busy())
    }

    /// Decides which of the waiting events the next frame sees.
    pub(crate) fn pace(&mut self, input: &mut egui::RawInput) {
        if self.files.is_starting() {
            self.pacer.hold_keys(&mut input.events);
        } else if self.pacer.pace(&mut input.events) {
            self.ctx.request_repaint();
        }
    }

    /// Draws one frame.
    pub fn show(&mut self, ui: &mut Ui) {
        self.follow_files();
        if let Some(session) = &mut self.session {
            session.update();
        }
        let is_blocked = self.dialog.is_some() || ui.memory(|memory| memory.top_modal_layer().is_some());
        let mut given = if is_blocked { Vec::new() } else { commands::keys::take(ui) };
        if !given.is_empty() {
            Session::leave_field(ui);
        }
        given.extend(self.menu_bar(ui));
        given.extend(self.status_bar(ui));
        self.banner(ui);
        let area = self.content(ui, &mut given);
        given.extend(self.show_dialog());
        self.request_queued();
        self.run_all(given);
        self.notices.show(ui, area);
        self.update_title();
    }

    /// Returns the part of the window where the work is.
    fn content(&mut self, ui: &mut Ui, given: &mut Vec<Command>) -> egui::Rect {
        if let Some(session) = self.session.as_mut().filter(|_| !self.files.is_replacing()) {
            return session.show(ui, &mut self.preferences);
        }
        let area = ui.available_rect_before_wrap();
        let page = |ui: &mut Ui| match self.files.activity() {
            Some(activity) => {
                crate::widgets::placeholder(ui, crate::widgets::icons::ICON_HOURGLASS, &activity);
                None
            }
            None => start_page::show(ui, &self.preferences.recent),
        };
        let frame = egui::Frame::new().fill(theme::colors(ui).panel);
        match egui::CentralPanel::default().frame(frame).show(ui, page).inner {
            Some(Choice::Command(command)) => given.push(command),
            Some(Choice::File(path)) => self.request(Intent::Open(vec![path])),
            Some(Choice::Sample(sample)) => self.request(Intent::Sample(sample)),
            None => {}
        }
        area
    }

    fn show_dialog(&mut self) -> Option<Command> {
        let mut dialog = self.dialog.take()?;
        let mut chosen = None;
        let stays = match &mut dialog {
            Dialog::Shortcuts => help::shortcuts(&self.ctx),
            Dialog::About => help::about(&self.ctx),
            Dialog::Files(question) => self.ask(question),
            Dialog::Palette(palette) => match palette.show(&self.ctx) {
                Outcome::Pending => true,
                Outcome::Closed => false,
                Outcome::Chosen(target) => {
                    chosen = Some(target);
                    false
                }
            },
        };
        if stays {
            self.dialog = Some(dialog);
            return None;
        }
        self.ctx.memory_mut(egui::Memory::stop_text_input);
        self.ctx.request_repaint();
        match chosen? {
            Target::Command(command) => Some(command),
            Target::Place(place) => {
                self.session.as_mut()?.workspace.go_to(place);
                None
            }
        }
    }

    /// Runs `given`, and then whatever the panes and these commands have asked for.
    fn run_all(&mut self, mut given: Vec<Command>) {
        loop {
            if let Some(session) = &mut self.session {
                given.append(&mut session.workspace.commands);
                self.notices.absorb(&mut session.workspace.notices);
            }
            if given.is_empty() {
                return;
            }
            for command in std::mem::take(&mut given) {
                self.run(command);
            }
            self.ctx.request_repaint();
        }
    }

    pub(crate) fn status(&self, command: Command) -> Status {
        let session = self.session.as_deref().filter(|_| !self.files.is_replacing());
        let preferences = &self.preferences;
        let shows =
            |dock| session.map_or(Status::Disabled, |_| Status::on_if(preferences.arrangement.shown(dock).is_some()));
        match command {
            Command::File(FileCommand::New | FileCommand::Open | FileCommand::Quit) => Status::Enabled,
            Command::File(FileCommand::ExportPicture) => {
                Status::enabled_if(session.is_some_and(|open| open.workspace.sheet().is_some()))
            }
            Command::File(_) | Command::Show(_) => Status::enabled_if(session.is_some()),
            Command::Window(WindowCommand::LeftPanes) => shows(Dock::Left),
            Command::Window(WindowCommand::RightPanes) => shows(Dock::Right),
            Command::Window(WindowCommand::BottomPanes) => shows(Dock::Bottom),
            Command::Window(WindowCommand::Grid) => Status::on_if(preferences.grid),
            Command::Window(WindowCommand::LightTheme) => Status::on_if(preferences.theme == ThemePreference::Light),
            Command::Window(WindowCommand::DarkTheme) => Status::on_if(preferences.theme == ThemePreference::Dark),
            Command::Window(WindowCommand::SystemTheme) => Status::on_if(preferences.theme == ThemePreference::System),
            Command::Window(_) => Status::Enabled,
            _ => session.map_or(Status::Disabled, |session| session.status(command)),
        }
    }

    fn run(&mut self, command: Command) {
        if let Some(session) = self.session.as_mut().filter(|_| !matches!(command, Command::Show(_))) {
            session.finish_typing();
        }
        if self.status(command) == Status::Disabled {
            return;
        }
        let has_no_folder = self.document().is_some_and(|document| document.folder().is_none());
        match (command, &mut self.session) {
            (Command::File(command), _) => self.run_on_files(command),
            (Command::Window(command), _) => self.run_on_window(command),
            (Command::Show(pane), _) => self.preferences.arrangement.show(pane),
            // The C goes beside the model, which therefore needs a place first.
            (Command::Build(commands::BuildCommand::Generate), _) if has_no_folder => {
                self.save(Some(Intent::Run(command)))
            }
            (_, Some(session)) => session.run(command),
            (_, None) => {}
        }
    }

    fn run_on_window(&mut self, command: WindowCommand) {
        let preferences = &mut self.preferences;
        match command {
            WindowCommand::Palette => {
                let workspace = self.session.as_ref().map(|session| &session.workspace);
                self.dialog = Some(Dialog::Palette(Palette::new(&self.ctx, workspace, |command| self.status(command))));
            }
            WindowCommand::LeftPanes => preferences.arrangement.toggle(Dock::Left),
            WindowCommand::RightPanes => preferences.arrangement.toggle(Dock::Right),
            WindowCommand::BottomPanes => preferences.arrangement.toggle(Dock::Bottom),
            WindowCommand::Grid => preferences.grid ^= true,
            WindowCommand::LightTheme => preferences.theme = ThemePreference::Light,
            WindowCommand::DarkTheme => preferences.theme = ThemePreference::Dark,
            WindowCommand::SystemTheme => preferences.theme = ThemePreference::System,
            WindowCommand::Larger => egui::gui_zoom::zoom_in(&self.ctx),
            WindowCommand::Smaller => egui::gui_zoom::zoom_out(&self.ctx),
            WindowCommand::Shortcuts => self.dialog = Some(Dialog::Shortcuts),
            WindowCommand::About => self.dialog = Some(Dialog::About),
        }
        self.ctx.set_theme(self.preferences.theme);
    }

    fn update_title(&mut self) {
        let title = match self.document() {
            Some(document) => {
                format!("{}{} - Syncline", if document.has_unsaved_edits() { "*" } else { "" }, document.name())
            }
            None => "Syncline".to_owned(),
        };
        if title != self.title {
            self.ctx.send_viewport_cmd(ViewportCommand::Title(title.clone()));
            self.title = title;
        }
    }
}
