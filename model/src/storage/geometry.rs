//! Where an element is drawn, both ways.

use serde::{Deserialize, Serialize};

use crate::graph::{self, MAX_COORDINATE, Rotation};

type Point = (i32, i32);
/// Left, top, width, height.
type Rect = (i32, i32, i32, i32);

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Geometry {
    Box(i32, i32, i32, i32),
    Turned {
        r#box: Rect,
        quarters: u8,
        mirrored: bool,
    },
    Line(Vec<Point>),
    Frame(i32, i32, i32, i32),
    WhenFrame {
        r#box: Rect,
        start: Point,
        label_width: i32,
    },
    /// A state or an action that shows its content as a drawing, as text, or on pages of its own.
    Drawn(i32, i32, i32, i32),
    Printed(i32, i32, i32, i32),
    Split(i32, i32, i32, i32),
    Mark {
        point: Point,
        label_width: i32,
    },
    Curve {
        points: Vec<Point>,
        label: Rect,
        slash: Point,
    },
    Polyline {
        points: Vec<Point>,
        label: Rect,
        slash: Point,
    },
}

const ROTATIONS: [Rotation; 4] = [Rotation::None, Rotation::Quarter, Rotation::Half, Rotation::ThreeQuarters];

impl From<&graph::Geometry> for Geometry {
    fn from(geometry: &graph::Geometry) -> Self {
        use graph::Geometry::*;
        let point = |it: graph::Point| (it.x, it.y);
        let points = |all: &[graph::Point]| all.iter().copied().map(point).collect();
        let rect = |it: graph::Rect| (it.x, it.y, it.width, it.height);
        let plain = |variant: fn(i32, i32, i32, i32) -> Self, it: graph::Rect| variant(it.x, it.y, it.width, it.height);
        match *geometry {
            Block { bounds, rotation: Rotation::None, mirrored: false } => plain(Self::Box, bounds),
            Block { bounds, rotation, mirrored } => {
                let quarters = ROTATIONS.iter().position(|&it| it == rotation).unwrap_or(0) as u8;
                Self::Turned { r#box: rect(bounds), quarters, mirrored }
            }
            Wire { points: ref all } => Self::Line(points(all)),
            Frame { bounds } => plain(Self::Frame, bounds),
            WhenFrame { bounds, start, label_width } => {
                Self::WhenFrame { r#box: rect(bounds), start: point(start), label_width }
            }
            Container { bounds, display: graph::Display::Embedded } => plain(Self::Drawn, bounds),
            Container { bounds, display: graph::Display::Text } => plain(Self::Printed, bounds),
            Container { bounds, display: graph::Display::Split } => plain(Self::Split, bounds),
            Mark { position, label_width } => Self::Mark { point: point(position), label_width },
            Transition { points: ref all, polyline: false, label, slash } => {
                Self::Curve { points: points(all), label: rect(label), slash: point(slash) }
            }
            Transition { points: ref all, polyline: true, label, slash } => {
                Self::Polyline { points: points(all), label: rect(label), slash: point(slash) }
            }
        }
    }
}

impl From<Geometry> for graph::Geometry {
    fn from(geometry: Geometry) -> Self {
        use Geometry::*;
        let near = |value: i32| value.clamp(-MAX_COORDINATE, MAX_COORDINATE);
        let point = |(x, y): Point| graph::Point { x: near(x), y: near(y) };
        let rect = |(x, y, w, h): Rect| graph::Rect { x: near(x), y: near(y), width: near(w), height: near(h) };
        let container = |bounds, display| Self::Container { bounds: rect(bounds), display };
        let transition = |points: Vec<Point>, polyline, label, slash| Self::Transition {
            points: points.into_iter().map(point).collect(),
            polyline,
            label: rect(label),
            slash: point(slash),
        };
        match geometry {
            Box(x, y, w, h) => Self::Block { bounds: rect((x, y, w, h)), rotation: Rotation::None, mirrored: false },
            Turned { r#box, quarters, mirrored } => {
                Self::Block { bounds: rect(r#box), rotation: ROTATIONS[usize::from(quarters % 4)], mirrored }
            }
            Line(points) => Self::Wire { points: points.into_iter().map(point).collect() },
            Frame(x, y, w, h) => Self::Frame { bounds: rect((x, y, w, h)) },
            WhenFrame { r#box, start, label_width } => {
                Self::WhenFrame { bounds: rect(r#box), start: point(start), label_width: near(label_width) }
            }
            Drawn(x, y, w, h) => container((x, y, w, h), graph::Display::Embedded),
            Printed(x, y, w, h) => container((x, y, w, h), graph::Display::Text),
            Split(x, y, w, h) => container((x, y, w, h), graph::Display::Split),
            Mark { point: position, label_width } => {
                Self::Mark { position: point(position), label_width: near(label_width) }
            }
            Curve { points, label, slash } => transition(points, false, label, slash),
            Polyline { points, label, slash } => transition(points, true, label, slash),
        }
    }
}
