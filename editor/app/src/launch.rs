//! Opens the window.

use std::cell::Cell;
use std::path::PathBuf;
use std::rc::Rc;

use crate::editor::{Editor, Environment};

const APPLICATION_ID: &str = "syncline";
const PREFERENCES_KEY: &str = "preferences";

#[derive(Debug, thiserror::Error)]
pub enum LaunchError {
    #[error(
        "the editor cannot open a window: {0}\n\
         The commands check, sim, test, gen, convert and render need no display; `syncline --help` lists them."
    )]
    NoWindow(String),
    /// The model that was named cannot be read.
    #[error("{0}")]
    Model(String),
}

/// Runs the editor on `models`, loaded as one program, until its window is closed.
pub fn launch(models: Vec<PathBuf>, scade_home: Option<PathBuf>) -> Result<(), LaunchError> {
    if lacks_display() {
        return Err(LaunchError::NoWindow("there is no display".into()));
    }
    let viewport = egui::ViewportBuilder::default()
        .with_title("Syncline")
        .with_app_id(APPLICATION_ID)
        .with_icon(crate::widgets::logo::icon())
        .with_inner_size([1440.0, 900.0])
        .with_min_inner_size([800.0, 500.0])
        .with_drag_and_drop(true);
    let options = eframe::NativeOptions { viewport, dithering: false, ..Default::default() };
    let environment =
        Environment { scade_home, data_folder: eframe::storage_dir(APPLICATION_ID), has_desktop_dialogs: true };
    let failure = Rc::new(Cell::new(None));
    let create = |context: &eframe::CreationContext| {
        #[cfg(all(unix, not(target_os = "macos")))]
        let keyboard = crate::keyboard::Claim::new(context);
        let preferences = context.storage.and_then(|storage| eframe::get_value(storage, PREFERENCES_KEY));
        let mut editor = Editor::new(&context.egui_ctx, environment).with_preferences(preferences.unwrap_or_default());
        if !models.is_empty() {
            editor.start_with(models);
        }
        Ok(Box::new(Window {
            editor,
            failure: Rc::clone(&failure),
            #[cfg(all(unix, not(target_os = "macos")))]
            keyboard,
        }) as Box<dyn eframe::App>)
    };
    eframe::run_native(APPLICATION_ID, options, Box::new(create))
        .map_err(|error| LaunchError::NoWindow(last_cause(&error.to_string())))?;
    failure.take().map_or(Ok(()), |message| Err(LaunchError::Model(message)))
}

/// The window library puts the place in its own source before the cause.
fn last_cause(message: &str) -> String {
    let after_place = message.split_once(".rs:").and_then(|(_, rest)| rest.split_once(": "));
    after_place.map_or(message, |(_, cause)| cause).to_owned()
}

fn lacks_display() -> bool {
    let is_unset = |name| std::env::var_os(name).is_none_or(|value| value.is_empty());
    cfg!(all(unix, not(target_os = "macos")))
        && ["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"].into_iter().all(is_unset)
}

struct Window {
    editor: Editor,
    failure: Rc<Cell<Option<String>>>,
    #[cfg(all(unix, not(target_os = "macos")))]
    keyboard: Option<crate::keyboard::Claim>,
}

impl eframe::App for Window {
    fn ui(&mut self, ui: &mut egui::Ui, _: &mut eframe::Frame) {
        #[cfg(all(unix, not(target_os = "macos")))]
        self.keyboard.take_if(|claim| claim.is_settled(ui));
        self.editor.show(ui);
        if let Some(message) = self.editor.take_start_failure() {
            self.failure.set(Some(message));
            ui.send_viewport_cmd(egui::ViewportCommand::Close);
        }
    }

    /// A minimised window draws no frames, and must not close over unsaved edits either.
    fn logic(&mut self, ctx: &egui::Context, _: &mut eframe::Frame) {
        self.editor.guard_closing(ctx);
    }

    fn raw_input_hook(&mut self, _: &egui::Context, input: &mut egui::RawInput) {
        self.editor.pace(input);
    }

    fn save(&mut self, storage: &mut dyn eframe::Storage) {
        eframe::set_value(storage, PREFERENCES_KEY, self.editor.preferences());
    }

    fn auto_save_interval(&self) -> std::time::Duration {
        std::time::Duration::from_secs(5)
    }
}
