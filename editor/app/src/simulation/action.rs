//! The commands of the Simulate menu.

use egui::{Key, KeyboardShortcut};

use super::Simulation;
use super::build::{Request, Start};
use super::files::Purpose;
use crate::commands::{ALT, CTRL, CTRL_SHIFT, Command, Description, PLAIN, SHIFT, Status};
use crate::panes::Pane;
use crate::widgets::icons;
use crate::workspace::Workspace;

macro_rules! actions {
    ($($name:ident: $label:literal, $icon:ident $(, $modifiers:ident + $key:ident)?;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Action {
            $($name,)*
        }

        impl Action {
            pub const ALL: &[Self] = &[$(Self::$name,)*];

            pub fn description(self) -> Description {
                match self {
                    $(Self::$name => Description {
                        label: $label,
                        icon: icons::$icon,
                        shortcuts: const { &[$(KeyboardShortcut::new($modifiers, Key::$key))?] },
                    },)*
                }
            }
        }
    };
}

actions! {
    Simulate: "Simulate This Operator", ICON_MONITORING, CTRL + F5;
    Run: "Run or Pause", ICON_PLAY_ARROW, PLAIN + F5;
    Rush: "Run at Full Speed", ICON_FAST_FORWARD, ALT + F5;
    Step: "Step", ICON_SKIP_NEXT, PLAIN + F10;
    Back: "Step Back", ICON_SKIP_PREVIOUS, SHIFT + F10;
    Reset: "Reset Simulation", ICON_REPLAY, CTRL_SHIFT + F5;
    Stop: "Stop Simulation", ICON_STOP, SHIFT + F5;
    Break: "Break on Selection", ICON_ADJUST, PLAIN + F9;
    Save: "Save Run as Scenario…", ICON_SAVE;
    Load: "Replay Scenario or Trace…", ICON_FILE_OPEN;
    AddTest: "Add Scenario to Tests…", ICON_PLAYLIST_ADD;
    Test: "Run Tests", ICON_CHECKLIST, PLAIN + F6;
    Coverage: "Show Coverage", ICON_RULE;
}

impl Action {
    /// Those that have a button in the toolbar.
    pub const TOOLBAR: &[Self] = &[Self::Run, Self::Step];
}

impl Simulation {
    pub fn status(&self, action: Action, workspace: &Workspace) -> Status {
        let run = self.run.as_ref().filter(|run| !run.is_stale);
        let can_start = || self.run.is_none() && !workspace.outline().entries.is_empty();
        Status::enabled_if(match action {
            Action::Run if run.is_some_and(|run| run.is_running()) => return Status::On,
            Action::Coverage if self.scenarios.unreached().is_some() => return Status::On,
            Action::Simulate | Action::AddTest => workspace.operator_id().is_some(),
            Action::Run | Action::Step | Action::Load => run.is_some() || can_start(),
            Action::Back => run.is_some_and(|run| run.session.cursor() > 0),
            Action::Reset | Action::Rush => run.is_some(),
            Action::Stop => self.run.is_some() || self.is_preparing() || !self.problems.is_empty(),
            Action::Break => run.is_some_and(|run| run.selected_control(workspace).is_some()),
            Action::Save => run.is_some_and(|run| run.session.recording().cycles() > 0),
            Action::Test | Action::Coverage => !workspace.document.model().settings.scenarios.is_empty(),
        })
    }

    pub fn run(&mut self, action: Action, ctx: &egui::Context, workspace: &mut Workspace) {
        ctx.request_repaint();
        match (action, self.sound_run()) {
            (Action::Run, Some(run)) if run.is_running() => run.pause(),
            (Action::Run, Some(run)) => run.resume(),
            (Action::Rush, Some(run)) => {
                run.rate = None;
                run.resume();
            }
            (Action::Step, Some(run)) => run.step(),
            (Action::Back, Some(run)) => run.seek(run.session.cursor().saturating_sub(1)),
            (Action::Reset, Some(run)) => run.reset(),
            (Action::Break, Some(run)) => run.toggle_break(workspace),
            (Action::Back | Action::Reset | Action::Break | Action::Rush, None) => {}
            (Action::Run | Action::Step, None) => {
                let start = if action == Action::Run { Start::Running } else { Start::Stepped };
                self.subject(workspace)
                    .into_iter()
                    .for_each(|root| self.start(Request { root, start: start.clone() }, workspace));
            }
            (Action::Simulate, _) => {
                if let Some(root) = workspace.operator_id() {
                    self.run = None;
                    self.start(Request { root, start: Start::Paused }, workspace);
                }
            }
            (Action::Stop, _) => (self.run, self.request, self.building, self.problems) = Default::default(),
            (Action::Save, _) => self.ask_for_file(Purpose::Save, ctx, workspace),
            (Action::Load, _) => self.ask_for_file(Purpose::Replay, ctx, workspace),
            (Action::AddTest, _) => self.ask_for_file(Purpose::Test, ctx, workspace),
            (Action::Coverage, _) => self.scenarios.toggle_coverage(),
            (Action::Test, _) => {
                self.scenarios.start();
                workspace.give(Command::Show(Pane::Tests));
            }
        }
    }
}
