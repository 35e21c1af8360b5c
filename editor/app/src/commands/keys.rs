//! Turns key presses into commands.

use egui::Event;

use super::{CanvasCommand, Command};

/// Takes the presses that are shortcuts out of this frame's input, and returns their commands in order.
pub fn take(ctx: &egui::Context) -> Vec<Command> {
    let is_typing = ctx.text_edit_focused();
    let has_focused_widget = ctx.memory(|memory| memory.focused().is_some());
    let mut commands = Vec::new();
    ctx.input_mut(|input| {
        input.events.retain(|event| {
            // Enter belongs to the button that has the keyboard.
            let is_activation = has_focused_widget && matches!(event, Event::Key { key: egui::Key::Enter, .. });
            let command = command_of(event).filter(|command| !is_typing || command.works_while_typing());
            let command = command.filter(|_| !is_activation);
            commands.extend(command);
            command.is_none()
        });
    });
    commands
}

/// A paste is not here: its event carries the text, and the canvas takes it whole.
fn command_of(event: &Event) -> Option<Command> {
    match event {
        Event::Copy => Some(CanvasCommand::Copy.into()),
        Event::Cut => Some(CanvasCommand::Cut.into()),
        Event::Key { key, pressed: true, modifiers, .. } => Command::all().find(|command| {
            let mut shortcuts = command.description().shortcuts.iter();
            shortcuts.any(|keys| keys.logical_key == *key && modifiers.matches_exact(keys.modifiers))
        }),
        _ => None,
    }
}
