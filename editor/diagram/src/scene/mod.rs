//! What one page looks like: shapes, grouped by the element that they show.

mod automaton;
mod build;
pub(crate) mod decision;
mod declutter;
mod hit;
pub(crate) mod listing;
mod wires;

use std::sync::OnceLock;

pub use hit::{Hit, Part, TITLE_BAND};
use rustc_hash::FxHashMap;
use syncline_model::{ElementId, Place};

use crate::{Bounds, Pos, Shape, Side, Text};

#[derive(Clone, Debug, Default)]
pub struct Scene {
    items: Vec<Item>,
    bounds: Option<Bounds>,
    /// The operator, state or action whose page this is.
    owner: Option<ElementId>,
    index: OnceLock<hit::Index>,
    by_element: OnceLock<FxHashMap<ElementId, usize>>,
}

/// The picture of one element.
#[derive(Clone, Debug, PartialEq)]
pub struct Item {
    pub element: ElementId,
    pub kind: ItemKind,
    /// The operator, state or action whose scope holds it. For a state or a transition, that is the scope which
    /// holds the automaton, and likewise for the parts of if and when blocks.
    pub scope: ElementId,
    /// The box that it is drawn in: a frame, a state or an action. `None` directly on the page.
    pub parent: Option<ElementId>,
    /// The box that is selected, moved and resized, as it is seen. For a line, the box around `path`.
    pub body: Bounds,
    /// The box around all its shapes.
    pub bounds: Bounds,
    /// From back to front.
    pub shapes: Vec<Shape>,
    pub pins: Vec<Pin>,
    pub labels: Vec<Label>,
    /// The course of a wire or a transition from its source, in straight pieces.
    pub path: Vec<Pos>,
}

impl Item {
    pub(crate) fn texts(&self) -> impl Iterator<Item = &Text> {
        self.shapes.iter().filter_map(Shape::text)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ItemKind {
    /// An equation, an emission or an assertion.
    Block,
    Note,
    /// From a [`Place::Output`] to a [`Place::Input`].
    Wire {
        source: Place,
        target: Place,
    },
    Automaton,
    State,
    Transition,
    IfBlock,
    Decision,
    WhenBlock,
    Case,
    Action,
    /// A block on a text page.
    Text,
}

impl ItemKind {
    /// Whether other items are drawn inside it.
    pub fn is_container(self) -> bool {
        matches!(self, Self::Automaton | Self::State | Self::IfBlock | Self::WhenBlock | Self::Action)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pin {
    /// A [`Place::Input`] or a [`Place::Output`].
    pub place: Place,
    pub position: Pos,
    /// The side of the block that it is seen on.
    pub side: Side,
    pub state: PinState,
}

impl Pin {
    pub fn is_output(&self) -> bool {
        matches!(self.place, Place::Output { .. })
    }

    /// Its number among the inputs or the outputs, from 0.
    pub fn index(&self) -> u16 {
        match self.place {
            Place::Input { pin, .. } | Place::Output { pin, .. } => pin,
            _ => 0,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum PinState {
    Open,
    Wired,
    /// An expression, or the variable that an output defines, is written at the pin.
    Text,
}

/// Text that can be pointed at and edited.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Label {
    pub kind: LabelKind,
    pub bounds: Bounds,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum LabelKind {
    /// The name of a variable, callee, state or frame.
    Name,
    /// The text of an expression, assertion or note; a path or a size on a block; a condition, selector or pattern.
    Value,
    /// The expression at an input pin.
    Input(u16),
    Guard,
    Actions,
    Priority,
    /// The content of a state or an action, printed as text.
    Body,
}

impl Scene {
    /// `items` go from back to front.
    pub fn new(items: Vec<Item>, owner: Option<ElementId>) -> Self {
        let bounds = items.iter().map(|item| item.bounds).reduce(Bounds::union);
        Self { items, bounds, owner, ..Self::default() }
    }

    /// From back to front.
    pub fn items(&self) -> &[Item] {
        &self.items
    }

    /// The box around everything, unless the page is empty.
    pub fn bounds(&self) -> Option<Bounds> {
        self.bounds
    }

    pub fn item(&self, element: ElementId) -> Option<&Item> {
        let index = || self.items.iter().enumerate().map(|(index, item)| (item.element, index)).collect();
        self.by_element.get_or_init(index).get(&element).map(|&index| &self.items[index])
    }

    pub fn pin(&self, place: Place) -> Option<&Pin> {
        self.item(place.element()?)?.pins.iter().find(|pin| pin.place == place)
    }
}
