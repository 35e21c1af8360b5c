//! Spreads a burst of input over several frames.
//!
//! A key or a click often decides where the next one goes: it opens a box, or moves the focus. When both fall in one
//! slow frame, as they do for a fast typist or a script, the second would go astray.

use std::collections::VecDeque;

use egui::{Event, Key};

/// A box that a key opens takes a frame to be measured, and another to get the keyboard.
const FRAMES_TO_SETTLE: u8 = 2;

#[derive(Default)]
pub struct Pacer {
    waiting: VecDeque<Event>,
    rest: u8,
}

impl Pacer {
    /// Leaves in `events` those for this frame. Returns whether others are waiting.
    pub fn pace(&mut self, events: &mut Vec<Event>) -> bool {
        self.waiting.extend(events.drain(..));
        if self.rest > 0 {
            self.rest -= 1;
        } else {
            self.release(events);
        }
        self.rest > 0 || !self.waiting.is_empty()
    }

    /// Keeps the keys for later, and lets all else pass.
    pub fn hold_keys(&mut self, events: &mut Vec<Event>) {
        let is_key = |event: &mut Event| matches!(event, Event::Key { .. } | Event::ModifiersChanged(_));
        self.waiting.extend(events.extract_if(.., is_key));
    }

    fn release(&mut self, events: &mut Vec<Event>) {
        let is_input = |event: &Event| matches!(event, Event::Text(_) | Event::PointerMoved(_));
        while let Some(event) = self.waiting.pop_front_if(|next| !(is_decisive(next) && events.iter().any(is_input))) {
            let (stops, is_press) = (is_decisive(&event), matches!(event, Event::PointerButton { pressed: true, .. }));
            events.push(event);
            if stops {
                self.rest = if is_press { 0 } else { FRAMES_TO_SETTLE };
                return;
            }
        }
    }
}

fn is_decisive(event: &Event) -> bool {
    match event {
        Event::PointerButton { .. } | Event::Copy | Event::Cut | Event::Paste(_) => true,
        Event::Key { key, pressed: true, repeat: false, modifiers, .. } => {
            use Key::*;
            modifiers.command || modifiers.alt || matches!(key, Enter | Escape | Tab | Insert | Delete | Backspace | F2)
        }
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn enter_gets_a_frame_of_its_own_and_nothing_is_lost() {
        let text = |text: &str| Event::Text(text.into());
        let modifiers = egui::Modifiers::NONE;
        let enter = Event::Key { key: Key::Enter, physical_key: None, pressed: true, repeat: false, modifiers };
        let (mut pacer, mut frames) = (Pacer::default(), Vec::new());
        let mut events = vec![text("a"), text("b"), enter.clone(), text("c")];
        while pacer.pace(&mut events) {
            frames.push(std::mem::take(&mut events));
        }
        assert_eq!(frames, [vec![text("a"), text("b")], vec![enter], vec![], vec![]]);
        assert_eq!(events, [text("c")]);
    }
}
