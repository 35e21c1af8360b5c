//! The plain shapes that every picture is made of.

use crate::plane::{Bounds, Pos, pos};
use crate::{Role, font};

#[derive(Clone, Debug, PartialEq)]
pub struct Shape {
    pub form: Form,
    /// Of text, its colour. Polylines and curves have none.
    pub fill: Option<Role>,
    pub stroke: Option<Stroke>,
    pub detail: Detail,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Form {
    /// `radius` is that of the corners.
    Rect {
        bounds: Bounds,
        radius: f32,
    },
    Circle {
        centre: Pos,
        radius: f32,
    },
    Polyline(Vec<Pos>),
    /// Closed and convex.
    Polygon(Vec<Pos>),
    /// A cubic Bézier curve.
    Curve([Pos; 4]),
    Text(Text),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stroke {
    pub role: Role,
    pub width: f32,
    pub dashed: bool,
}

/// How far one may zoom out before a shape is not worth drawing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Detail {
    /// The bodies of things, and wires: one shape an item.
    Outline,
    /// Glyphs, markers and titles.
    Symbol,
    /// All other text, pins and dots.
    Full,
}

impl Detail {
    /// The most detail that is worth drawing at a zoom, where 1 is 100 %.
    pub fn at_zoom(zoom: f32) -> Self {
        match zoom {
            ..0.25 => Self::Outline,
            ..0.42 => Self::Symbol,
            _ => Self::Full,
        }
    }
}

/// One line in the font of [`crate::font`].
#[derive(Clone, Debug, PartialEq)]
pub struct Text {
    pub text: String,
    /// The em.
    pub size: f32,
    /// The box of the line.
    pub bounds: Bounds,
    /// The part of the box to keep to where the text comes out narrower or wider than measured.
    pub anchor: Anchor,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

impl Anchor {
    /// Its share of the width.
    pub fn share(self) -> f32 {
        match self {
            Self::Start => 0.0,
            Self::Middle => 0.5,
            Self::End => 1.0,
        }
    }
}

impl Text {
    /// `at` is half way up the line.
    pub fn new(text: impl Into<String>, at: Pos, anchor: Anchor, size: f32) -> Self {
        let text = text.into();
        let extent = pos(font::width(&text, size), font::LINE * size);
        let bounds = Bounds::new(at - pos(extent.x * anchor.share(), extent.y / 2.0), extent);
        Self { text, size, bounds, anchor }
    }

    /// The point of the anchor, half way up the line.
    pub fn position(&self) -> Pos {
        self.bounds.at(self.anchor.share(), 0.5)
    }
}

impl Shape {
    pub(crate) fn text(&self) -> Option<&Text> {
        if let Form::Text(text) = &self.form { Some(text) } else { None }
    }

    pub fn bounds(&self) -> Bounds {
        match &self.form {
            Form::Rect { bounds, .. } | Form::Text(Text { bounds, .. }) => *bounds,
            Form::Circle { centre, radius } => Bounds::between(*centre, *centre).expand(*radius),
            Form::Polyline(points) | Form::Polygon(points) => Bounds::around(points.iter().copied()),
            Form::Curve(curve) => {
                Bounds::around((0..=16).map(|step| crate::plane::on_curve(*curve, step as f32 / 16.0)))
            }
        }
    }
}
