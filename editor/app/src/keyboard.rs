//! Takes the keyboard on an X server that has no window manager to give it, such as a kiosk's or a test's.

use std::error::Error;

use raw_window_handle::{HasWindowHandle, RawWindowHandle};
use x11rb::protocol::xproto::{ConnectionExt, InputFocus, MapState};
use x11rb::rust_connection::RustConnection;

/// The window is shown only after its first frames.
const MOST_TRIES: u8 = 50;
const SECONDS_BETWEEN_TRIES: f32 = 0.05;

pub struct Claim {
    server: RustConnection,
    window: u32,
    tries: u8,
}

impl Claim {
    /// There is nothing to claim where the window is not one of X.
    pub fn new(window: &impl HasWindowHandle) -> Option<Self> {
        let window = match window.window_handle().ok()?.as_raw() {
            RawWindowHandle::Xlib(handle) => u32::try_from(handle.window).ok()?,
            RawWindowHandle::Xcb(handle) => handle.window.get(),
            _ => return None,
        };
        Some(Self { server: x11rb::connect(None).ok()?.0, window, tries: 0 })
    }

    /// Call this in each frame until it is true.
    pub fn is_settled(&mut self, ctx: &egui::Context) -> bool {
        self.tries += 1;
        let is_settled = self.attempt().unwrap_or(true) || self.tries == MOST_TRIES;
        if !is_settled {
            ctx.request_repaint_after_secs(SECONDS_BETWEEN_TRIES);
        }
        is_settled
    }

    fn attempt(&self) -> Result<bool, Box<dyn Error>> {
        let root = self.server.query_tree(self.window)?.reply()?.root;
        // A window manager is the client that has asked to be consulted before a window is shown.
        let listeners = self.server.get_window_attributes(root)?.reply()?.all_event_masks;
        if listeners.contains(x11rb::protocol::xproto::EventMask::SUBSTRUCTURE_REDIRECT) {
            return Ok(true);
        }
        if self.server.get_window_attributes(self.window)?.reply()?.map_state != MapState::VIEWABLE {
            return Ok(false);
        }
        self.server.set_input_focus(InputFocus::POINTER_ROOT, self.window, x11rb::CURRENT_TIME)?.check()?;
        Ok(true)
    }
}
