//! Points and boxes of a scene. Its unit is a pixel at 100 % zoom.

use std::ops::{Add, Mul, Neg, Sub};

use rstar::AABB;
use syncline_model::graph::{Point, Rect};

/// Stored units in one unit of a scene.
pub const UNITS_PER_PIXEL: i32 = 25;

/// The step of the grid, in stored units.
pub const GRID: i32 = 8 * UNITS_PER_PIXEL;

/// A stored length as a length in a scene.
pub fn to_pixels(units: i32) -> f32 {
    units as f32 / UNITS_PER_PIXEL as f32
}

/// A length in a scene as a stored length.
pub fn to_units(pixels: f32) -> i32 {
    (pixels * UNITS_PER_PIXEL as f32).round() as i32
}

/// The first multiple of the grid's step that is no less than `length`.
pub fn on_grid(length: f32) -> f32 {
    (length / to_pixels(GRID)).ceil() * to_pixels(GRID)
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Pos {
    pub x: f32,
    pub y: f32,
}

pub const fn pos(x: f32, y: f32) -> Pos {
    Pos { x, y }
}

impl Pos {
    pub fn length(self) -> f32 {
        self.dot(self).sqrt()
    }

    pub fn distance(self, other: Self) -> f32 {
        (self - other).length()
    }

    pub fn dot(self, other: Self) -> f32 {
        self.x * other.x + self.y * other.y
    }

    pub fn lerp(self, other: Self, share: f32) -> Self {
        self + (other - self) * share
    }

    /// The same direction with length 1. No direction counts as rightwards.
    pub fn unit(self) -> Self {
        let length = self.length();
        if length > 1e-4 { self * length.recip() } else { pos(1.0, 0.0) }
    }

    /// Turned a quarter clockwise.
    pub fn normal(self) -> Self {
        pos(-self.y, self.x)
    }

    /// The point of the segment that is nearest to this one.
    pub fn nearest_on(self, start: Self, end: Self) -> Self {
        let along = end - start;
        let share = (self - start).dot(along) / along.dot(along).max(1e-6);
        start.lerp(end, share.clamp(0.0, 1.0))
    }
}

impl Add for Pos {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        pos(self.x + other.x, self.y + other.y)
    }
}

impl Sub for Pos {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        pos(self.x - other.x, self.y - other.y)
    }
}

impl Neg for Pos {
    type Output = Self;

    fn neg(self) -> Self {
        pos(-self.x, -self.y)
    }
}

impl Mul<f32> for Pos {
    type Output = Self;

    fn mul(self, factor: f32) -> Self {
        pos(self.x * factor, self.y * factor)
    }
}

impl From<Point> for Pos {
    fn from(point: Point) -> Self {
        pos(to_pixels(point.x), to_pixels(point.y))
    }
}

impl From<Pos> for Point {
    fn from(at: Pos) -> Self {
        Self { x: to_units(at.x), y: to_units(at.y) }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Bounds {
    pub min: Pos,
    pub max: Pos,
}

impl Bounds {
    /// Contains nothing, and changes nothing in a union.
    pub const EMPTY: Self = Self { min: pos(f32::MAX, f32::MAX), max: pos(f32::MIN, f32::MIN) };

    pub fn new(corner: Pos, size: Pos) -> Self {
        Self::between(corner, corner + size)
    }

    pub fn between(a: Pos, b: Pos) -> Self {
        Self { min: pos(a.x.min(b.x), a.y.min(b.y)), max: pos(a.x.max(b.x), a.y.max(b.y)) }
    }

    pub fn centred(centre: Pos, size: Pos) -> Self {
        Self::new(centre - size * 0.5, size)
    }

    pub fn around(points: impl IntoIterator<Item = Pos>) -> Self {
        points.into_iter().fold(Self::EMPTY, |bounds, at| bounds.union(Self { min: at, max: at }))
    }

    pub fn is_empty(self) -> bool {
        self.min.x > self.max.x || self.min.y > self.max.y
    }

    pub fn width(self) -> f32 {
        self.max.x - self.min.x
    }

    pub fn height(self) -> f32 {
        self.max.y - self.min.y
    }

    pub fn size(self) -> Pos {
        self.max - self.min
    }

    pub fn centre(self) -> Pos {
        self.min.lerp(self.max, 0.5)
    }

    /// The point at these shares of the width and of the height.
    pub fn at(self, across: f32, down: f32) -> Pos {
        pos(self.min.x + self.width() * across, self.min.y + self.height() * down)
    }

    pub fn union(self, other: Self) -> Self {
        Self {
            min: pos(self.min.x.min(other.min.x), self.min.y.min(other.min.y)),
            max: pos(self.max.x.max(other.max.x), self.max.y.max(other.max.y)),
        }
    }

    pub fn expand(self, margin: f32) -> Self {
        Self { min: self.min - pos(margin, margin), max: self.max + pos(margin, margin) }
    }

    pub fn translate(self, by: Pos) -> Self {
        Self { min: self.min + by, max: self.max + by }
    }

    pub fn contains(self, at: Pos) -> bool {
        (self.min.x..=self.max.x).contains(&at.x) && (self.min.y..=self.max.y).contains(&at.y)
    }

    pub fn encloses(self, other: Self) -> bool {
        self.contains(other.min) && self.contains(other.max)
    }

    /// Whether the insides meet. Boxes that only touch do not overlap.
    pub fn overlaps(self, other: Self) -> bool {
        self.min.x < other.max.x && other.min.x < self.max.x && self.min.y < other.max.y && other.min.y < self.max.y
    }

    /// Whether the straight line between two points meets the box.
    pub fn is_met_by(self, start: Pos, end: Pos) -> bool {
        let across = (end - start).normal();
        let reach = (across.x.abs() * self.width() + across.y.abs() * self.height()) / 2.0;
        Self::between(start, end).expand(1e-3).overlaps(self) && (self.centre() - start).dot(across).abs() <= reach
    }

    /// The box as a spatial index takes it.
    pub(crate) fn envelope(self) -> AABB<[f32; 2]> {
        AABB::from_corners([self.min.x, self.min.y], [self.max.x, self.max.y])
    }

    /// The point of the box that is nearest to `at`.
    pub fn clamp(self, at: Pos) -> Pos {
        pos(at.x.max(self.min.x).min(self.max.x), at.y.max(self.min.y).min(self.max.y))
    }

    /// The point of the border that is nearest to `at`, from inside or outside.
    pub fn nearest_on_border(self, at: Pos) -> Pos {
        let Pos { x, y } = self.clamp(at);
        let sides = [pos(self.min.x, y), pos(self.max.x, y), pos(x, self.min.y), pos(x, self.max.y)];
        sides.into_iter().min_by(|a, b| a.distance(at).total_cmp(&b.distance(at))).unwrap_or(at)
    }
}

impl From<Rect> for Bounds {
    fn from(rect: Rect) -> Self {
        Self::new(pos(to_pixels(rect.x), to_pixels(rect.y)), pos(to_pixels(rect.width), to_pixels(rect.height)))
    }
}

impl From<Bounds> for Rect {
    fn from(bounds: Bounds) -> Self {
        let (corner, size) = (Point::from(bounds.min), Point::from(bounds.size()));
        Self { x: corner.x, y: corner.y, width: size.x, height: size.y }
    }
}

/// A side of a box, as it is seen.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Side {
    Left,
    Top,
    Right,
    Bottom,
}

impl Side {
    /// Each is at the position that `as usize` gives it.
    pub(crate) const ALL: [Self; 4] = [Self::Left, Self::Top, Self::Right, Self::Bottom];

    /// The direction that leads out of the box.
    pub fn outward(self) -> Pos {
        match self {
            Self::Left => pos(-1.0, 0.0),
            Self::Top => pos(0.0, -1.0),
            Self::Right => pos(1.0, 0.0),
            Self::Bottom => pos(0.0, 1.0),
        }
    }

    /// The side that `direction` mostly points at.
    pub fn towards(direction: Pos) -> Self {
        match (direction.x.abs() >= direction.y.abs(), direction.x < 0.0, direction.y < 0.0) {
            (true, true, _) => Self::Left,
            (true, false, _) => Self::Right,
            (false, _, true) => Self::Top,
            (false, _, false) => Self::Bottom,
        }
    }

    pub fn opposite(self) -> Self {
        Self::towards(-self.outward())
    }

    /// Whether wires meet this side horizontally.
    pub fn is_upright(self) -> bool {
        matches!(self, Self::Left | Self::Right)
    }
}

/// The point at `share` of a cubic Bézier curve.
pub fn on_curve([a, b, c, d]: [Pos; 4], share: f32) -> Pos {
    let (ab, bc, cd) = (a.lerp(b, share), b.lerp(c, share), c.lerp(d, share));
    ab.lerp(bc, share).lerp(bc.lerp(cd, share), share)
}
