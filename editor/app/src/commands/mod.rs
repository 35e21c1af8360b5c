//! Every action of the editor, defined once. Menus, shortcuts, buttons and the palette all come from this table.

pub mod keys;
pub mod menus;
pub mod palette;

use egui::{Key, KeyboardShortcut, Modifiers};

use crate::panes::Pane;
use crate::simulation;
use crate::widgets::{Icon, icons};

/// How a command is shown and called.
#[derive(Clone, Copy)]
pub struct Description {
    pub label: &'static str,
    pub icon: Icon,
    /// The first is the one that is shown.
    pub shortcuts: &'static [KeyboardShortcut],
}

pub const PLAIN: Modifiers = Modifiers::NONE;
pub const CTRL: Modifiers = Modifiers::COMMAND;
pub const SHIFT: Modifiers = Modifiers::SHIFT;
pub const ALT: Modifiers = Modifiers::ALT;
pub const CTRL_SHIFT: Modifiers = Modifiers::COMMAND.plus(Modifiers::SHIFT);
const CTRL_ALT: Modifiers = Modifiers::COMMAND.plus(Modifiers::ALT);

macro_rules! commands {
    ($($group:ident($kind:ident) {
        $($name:ident: $label:literal, $icon:ident $(, $modifiers:ident + $key:ident)*;)*
    })*) => {
        /// Commands are grouped by the part of the editor that carries them out.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Command {
            $($group($kind),)*
            Show(Pane),
            Simulation(simulation::Action),
        }

        $(
            #[derive(Clone, Copy, Debug, PartialEq, Eq)]
            pub enum $kind {
                $($name,)*
            }

            impl From<$kind> for Command {
                fn from(command: $kind) -> Self {
                    Self::$group(command)
                }
            }
        )*

        impl Command {
            pub fn all() -> impl Iterator<Item = Self> {
                [$($(Self::$group($kind::$name),)*)*]
                    .into_iter()
                    .chain(Pane::ALL.iter().copied().map(Self::Show))
                    .chain(simulation::Action::ALL.iter().copied().map(Self::Simulation))
            }

            pub fn description(self) -> Description {
                match self {
                    $($(Self::$group($kind::$name) => Description {
                        label: $label,
                        icon: icons::$icon,
                        shortcuts: const { &[$(KeyboardShortcut::new($modifiers, Key::$key)),*] },
                    },)*)*
                    Self::Show(pane) => Description { label: pane.title(), icon: pane.icon(), shortcuts: &[] },
                    Self::Simulation(action) => action.description(),
                }
            }
        }
    };
}

commands! {
    File(FileCommand) {
        New: "New Model", ICON_NOTE_ADD, CTRL + N;
        Open: "Open…", ICON_FOLDER_OPEN, CTRL + O;
        Save: "Save", ICON_SAVE, CTRL + S;
        SaveAs: "Save As…", ICON_SAVE_AS, CTRL_SHIFT + S;
        Export: "Export…", ICON_IOS_SHARE;
        ExportPicture: "Export Picture…", ICON_IMAGE;
        AddLibrary: "Add Library…", ICON_LIBRARY_ADD;
        Close: "Close Model", ICON_CLOSE, CTRL_SHIFT + W;
        Quit: "Quit", ICON_LOGOUT, CTRL + Q;
    }
    Window(WindowCommand) {
        Palette: "Command Palette", ICON_SEARCH, CTRL + P, CTRL_SHIFT + P, CTRL + K;
        LeftPanes: "Left Panes", ICON_DOCK_TO_RIGHT, CTRL_ALT + ArrowLeft;
        RightPanes: "Right Panes", ICON_DOCK_TO_LEFT, CTRL_ALT + ArrowRight;
        BottomPanes: "Bottom Panes", ICON_DOCK_TO_BOTTOM, CTRL + J;
        Grid: "Grid", ICON_GRID_4X4, CTRL + G;
        LightTheme: "Light Theme", ICON_LIGHT_MODE;
        DarkTheme: "Dark Theme", ICON_DARK_MODE;
        SystemTheme: "Theme of the Desktop", ICON_CONTRAST;
        Larger: "Larger Interface", ICON_TEXT_INCREASE;
        Smaller: "Smaller Interface", ICON_TEXT_DECREASE;
        Shortcuts: "Keys and Gestures", ICON_KEYBOARD, PLAIN + F1;
        About: "About Syncline", ICON_INFO;
    }
    Go(GoCommand) {
        Back: "Back", ICON_ARROW_BACK, ALT + ArrowLeft;
        Forward: "Forward", ICON_ARROW_FORWARD, ALT + ArrowRight;
        Up: "Enclosing Page", ICON_ARROW_UPWARD, ALT + ArrowUp;
        Definition: "Go to Definition", ICON_JUMP_TO_ELEMENT, PLAIN + F12;
        Uses: "Find Uses", ICON_MANAGE_SEARCH, SHIFT + F12;
        NextProblem: "Next Problem", ICON_ERROR, PLAIN + F8;
        NextTab: "Next Tab", ICON_TAB, CTRL + PageDown, CTRL + Tab;
        PreviousTab: "Previous Tab", ICON_TAB, CTRL + PageUp, CTRL_SHIFT + Tab;
        CloseTab: "Close Tab", ICON_TAB_CLOSE, CTRL + W;
    }
    Model(ModelCommand) {
        Undo: "Undo", ICON_UNDO, CTRL + Z;
        Redo: "Redo", ICON_REDO, CTRL_SHIFT + Z, CTRL + Y;
        Delete: "Delete", ICON_DELETE, PLAIN + Delete, PLAIN + Backspace;
        NewOperator: "New Operator", ICON_ACCOUNT_TREE, CTRL_SHIFT + N;
        NewTextOperator: "New Textual Operator", ICON_CODE;
        NewPackage: "New Package", ICON_FOLDER;
        NewType: "New Type", ICON_CATEGORY;
        NewVariant: "New Variant Type", ICON_CATEGORY;
        NewConstant: "New Constant", ICON_NUMBERS;
        NewSensor: "New Sensor", ICON_SENSORS;
        NewPage: "New Page", ICON_NOTE_STACK_ADD;
        SwitchForm: "Switch Between Diagram and Text", ICON_SWAP_HORIZ, CTRL_SHIFT + T;
        SetRoot: "Set as Root", ICON_STAR;
    }
    Canvas(CanvasCommand) {
        Cut: "Cut", ICON_CONTENT_CUT, CTRL + X;
        Copy: "Copy", ICON_CONTENT_COPY, CTRL + C;
        Paste: "Paste", ICON_CONTENT_PASTE, CTRL + V;
        Duplicate: "Duplicate", ICON_CONTROL_POINT_DUPLICATE, CTRL + D;
        SelectAll: "Select All", ICON_SELECT_ALL, CTRL + A;
        EditInPlace: "Edit or Rename", ICON_EDIT, PLAIN + F2, PLAIN + Enter;
        ZoomIn: "Zoom In", ICON_ZOOM_IN, CTRL + Plus, CTRL + Equals, CTRL_SHIFT + Plus;
        ZoomOut: "Zoom Out", ICON_ZOOM_OUT, CTRL + Minus;
        ZoomToFit: "Zoom to Fit", ICON_FIT_SCREEN, CTRL + Num0, PLAIN + Home;
        ActualSize: "Actual Size", ICON_VIEW_REAL_SIZE, CTRL + Num1;
        Insert: "Insert by Typing", ICON_ADD_BOX, PLAIN + Insert;
        InsertState: "Insert State", ICON_CROP_LANDSCAPE;
        InsertAutomaton: "Insert Automaton", ICON_SCHEMA;
        InsertIfBlock: "Insert If Block", ICON_ALT_ROUTE;
        InsertWhenBlock: "Insert When Block", ICON_FORK_RIGHT;
        InsertNote: "Insert Note", ICON_STICKY_NOTE_2;
    }
    Selection(SelectionCommand) {
        Tidy: "Tidy", ICON_AUTO_FIX_HIGH, CTRL + T;
        Flip: "Flip", ICON_FLIP, CTRL + F;
        FlipOver: "Flip Upside Down", ICON_SWAP_VERT, CTRL_SHIFT + F;
        Rotate: "Rotate", ICON_ROTATE_90_DEGREES_CCW, CTRL + R;
        AlignLeft: "Align Left", ICON_ALIGN_HORIZONTAL_LEFT;
        AlignRight: "Align Right", ICON_ALIGN_HORIZONTAL_RIGHT;
        AlignTop: "Align Top", ICON_ALIGN_VERTICAL_TOP;
        AlignMiddle: "Align Middle", ICON_ALIGN_VERTICAL_CENTER;
        Extract: "Extract Operator", ICON_OUTPUT, CTRL + E;
        AddPin: "Add Pin", ICON_ADD, CTRL + CloseBracket;
        RemovePin: "Remove Pin", ICON_REMOVE, CTRL + OpenBracket;
        WrapMap: "Wrap in map", ICON_DATA_ARRAY;
        WrapFold: "Wrap in fold", ICON_DATA_ARRAY;
        WrapMapFold: "Wrap in mapfold", ICON_DATA_ARRAY;
        WrapActivate: "Wrap in activate", ICON_POWER_SETTINGS_NEW;
        WrapRestart: "Wrap in restart", ICON_RESTART_ALT;
        Unwrap: "Unwrap", ICON_LAYERS_CLEAR;
        Initial: "Initial State", ICON_START;
        Final: "Final State", ICON_FLAG;
        OwnPage: "Content on Its Own Page", ICON_OPEN_IN_NEW;
        Strong: "Strong Transition", ICON_LINE_START_CIRCLE;
        Weak: "Weak Transition", ICON_LINE_END_CIRCLE;
        Synchro: "Synchro Transition", ICON_LINE_START_ARROW;
        Resume: "Resume the Target", ICON_HISTORY;
        RaisePriority: "Raise Priority", ICON_KEYBOARD_ARROW_UP;
        LowerPriority: "Lower Priority", ICON_KEYBOARD_ARROW_DOWN;
        Fork: "Add Fork", ICON_CALL_SPLIT;
        AddBranch: "Add Branch", ICON_PLAYLIST_ADD;
    }
    Build(BuildCommand) {
        Generate: "Generate C", ICON_BOLT, CTRL + B;
        Validate: "Build and Validate", ICON_VERIFIED, CTRL_SHIFT + B;
    }
}

impl Command {
    /// Whether its keys work while a text box has the keyboard. The others are the box's own.
    fn works_while_typing(self) -> bool {
        match self {
            Self::Window(WindowCommand::LeftPanes | WindowCommand::RightPanes) => false,
            // There, Alt and an arrow move by words.
            Self::Go(GoCommand::Back | GoCommand::Forward | GoCommand::Up) => !cfg!(target_os = "macos"),
            Self::Model(command) => matches!(command, ModelCommand::NewOperator | ModelCommand::SwitchForm),
            Self::Canvas(_) | Self::Selection(_) => false,
            _ => true,
        }
    }

    pub fn shortcut_text(self, ctx: &egui::Context) -> String {
        let spelt = self.description().shortcuts.first().map(|keys| ctx.format_shortcut(keys)).unwrap_or_default();
        let signs = [("Plus", "+"), ("Minus", "-"), ("OpenBracket", "["), ("CloseBracket", "]")];
        signs.into_iter().fold(spelt, |text, (word, sign)| text.replace(word, sign))
    }
}

/// Whether a command can be given now.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Disabled,
    Enabled,
    /// It is enabled, and what it switches is on.
    On,
}

impl Status {
    pub fn enabled_if(condition: bool) -> Self {
        if condition { Self::Enabled } else { Self::Disabled }
    }

    pub fn on_if(condition: bool) -> Self {
        if condition { Self::On } else { Self::Enabled }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_two_commands_share_a_shortcut_or_a_label() {
        let all: Vec<_> = Command::all().map(Command::description).collect();
        for (index, first) in all.iter().enumerate() {
            for second in &all[..index] {
                assert_ne!(first.label, second.label);
                let clash = first.shortcuts.iter().any(|keys| second.shortcuts.contains(keys));
                assert!(!clash, "{} and {} share a shortcut", first.label, second.label);
            }
        }
    }

    #[test]
    fn every_command_is_in_a_menu() {
        let listed: Vec<_> = menus::menus().into_iter().flat_map(|(_, groups)| groups).flatten().collect();
        let missing: Vec<_> = Command::all().filter(|command| !listed.contains(command)).collect();
        assert_eq!(missing, []);
    }
}
