//! Which panes there are, and which of them are in view.

use serde::{Deserialize, Serialize};

use crate::widgets::{Icon, icons};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Pane {
    Project,
    Blocks,
    Properties,
    Text,
    Generation,
    Problems,
    Variables,
    Uses,
    Simulation,
    Tests,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Dock {
    Left,
    Right,
    Bottom,
}

impl Pane {
    pub const ALL: &[Self] = &[
        Self::Project,
        Self::Blocks,
        Self::Properties,
        Self::Text,
        Self::Generation,
        Self::Problems,
        Self::Variables,
        Self::Uses,
        Self::Simulation,
        Self::Tests,
    ];

    fn facts(self) -> (&'static str, Icon, Dock) {
        match self {
            Self::Project => ("Project", icons::ICON_FOLDER, Dock::Left),
            Self::Blocks => ("Blocks", icons::ICON_WIDGETS, Dock::Left),
            Self::Properties => ("Properties", icons::ICON_TUNE, Dock::Right),
            Self::Text => ("Scade", icons::ICON_CODE, Dock::Right),
            Self::Generation => ("C Code", icons::ICON_DATA_OBJECT, Dock::Right),
            Self::Problems => ("Problems", icons::ICON_ERROR, Dock::Bottom),
            Self::Variables => ("Variables", icons::ICON_TABLE_ROWS, Dock::Bottom),
            Self::Uses => ("Uses", icons::ICON_MANAGE_SEARCH, Dock::Bottom),
            Self::Simulation => ("Simulation", icons::ICON_MONITORING, Dock::Bottom),
            Self::Tests => ("Tests", icons::ICON_CHECKLIST, Dock::Bottom),
        }
    }

    pub fn title(self) -> &'static str {
        self.facts().0
    }

    pub fn icon(self) -> Icon {
        self.facts().1
    }

    pub fn dock(self) -> Dock {
        self.facts().2
    }

    /// Whether it needs more room than its neighbours, and so has a size of its own.
    pub fn is_large(self) -> bool {
        matches!(self, Self::Text | Self::Generation | Self::Simulation | Self::Tests)
    }
}

/// The sizes of the docks are kept by egui.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Arrangement {
    /// By dock: the pane in front, and whether the dock is open.
    docks: [(Pane, bool); 3],
}

impl Default for Arrangement {
    fn default() -> Self {
        Self { docks: [(Pane::Project, true), (Pane::Properties, true), (Pane::Problems, true)] }
    }
}

impl Arrangement {
    /// The pane in front, unless the dock is closed.
    pub fn shown(&self, dock: Dock) -> Option<Pane> {
        let (pane, is_open) = self.docks[dock as usize];
        is_open.then_some(pane)
    }

    pub fn show(&mut self, pane: Pane) {
        self.docks[pane.dock() as usize] = (pane, true);
    }

    pub fn toggle(&mut self, dock: Dock) {
        self.docks[dock as usize].1 ^= true;
    }
}
