//! Geometry, in SCADE's units: hundredths of a millimetre, with y growing downwards. Positions are absolute in
//! their diagram, however deep the nesting.

use std::collections::BTreeMap;

use crate::ElementId;

/// Where the elements of one operator are drawn. An element with no entry is on no drawing.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Layout {
    pub placements: BTreeMap<ElementId, Placement>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Placement {
    pub diagram: ElementId,
    pub geometry: Geometry,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Geometry {
    /// An equation, emission, assertion or note. `bounds` is the box before it is turned about its centre.
    Block { bounds: Rect, rotation: Rotation, mirrored: bool },
    /// The whole polyline, both ends included.
    Wire { points: Vec<Point> },
    /// An automaton or an if block.
    Frame { bounds: Rect },
    /// A when block. `start`, where the selector is written, is an offset from the frame's corner.
    WhenFrame { bounds: Rect, start: Point, label_width: i32 },
    /// A state, or the action of a branch.
    Container { bounds: Rect, display: Display },
    /// A decision of an if block, or a case of a when block.
    Mark { position: Point, label_width: i32 },
    /// A chain of cubic Bézier curves that share their ends, or straight segments.
    Transition { points: Vec<Point>, polyline: bool, label: Rect, slash: Point },
}

/// Where the content of a state or an action is shown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Display {
    /// Drawn inside the box, on the same diagram.
    #[default]
    Embedded,
    /// Printed as text inside the box.
    Text,
    /// On the scope's own diagrams.
    Split,
}

/// Anticlockwise.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Rotation {
    #[default]
    None,
    Quarter,
    Half,
    ThreeQuarters,
}

/// A kilometre, so that sums of coordinates cannot overflow.
pub const MAX_COORDINATE: i32 = 100_000_000;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Point {
    pub x: i32,
    pub y: i32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Rect {
    pub x: i32,
    pub y: i32,
    pub width: i32,
    pub height: i32,
}
