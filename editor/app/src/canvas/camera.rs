//! The way from a scene to the screen.

use egui::{Pos2, Rect, Vec2, vec2};
use syncline_diagram::{Bounds, Pos, pos};

const ZOOM_RANGE: (f32, f32) = (0.01, 6.0);
const EMPTY_PAGE_ZOOM: f32 = 1.2;
const CLOSEST_FIT: f32 = 1.4;
const FIT_MARGIN: f32 = 36.0;

/// What part of a page is in view. It is kept for each page.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    /// The point of the scene at the top left corner, which stays put when a pane opens.
    corner: Pos,
    pub zoom: f32,
}

impl Camera {
    /// Shows all of `content` in a view of `size`.
    pub fn fitting(content: Option<Bounds>, size: Vec2) -> Self {
        let Some(content) = content.filter(|content| !content.is_empty()) else {
            return Self { corner: Pos::default(), zoom: EMPTY_PAGE_ZOOM };
        };
        let room = (size - Vec2::splat(2.0 * FIT_MARGIN)).max(Vec2::splat(FIT_MARGIN));
        let zoom = (room / vec2(content.width(), content.height()).max(Vec2::ONE)).min_elem();
        Self::centred(content.centre(), zoom.clamp(ZOOM_RANGE.0, CLOSEST_FIT), size)
    }

    fn centred(centre: Pos, zoom: f32, size: Vec2) -> Self {
        Self { corner: centre - pos(size.x, size.y) * (0.5 / zoom), zoom }
    }

    pub fn pan(&mut self, by: Vec2) {
        self.corner = self.corner - pos(by.x, by.y) * self.zoom.recip();
    }

    /// Keeps the point that is `anchor` from the corner where it is.
    pub fn zoom_about(&mut self, anchor: Vec2, factor: f32) {
        self.pan(-anchor);
        self.zoom = (self.zoom * factor).clamp(ZOOM_RANGE.0, ZOOM_RANGE.1);
        self.pan(anchor);
    }

    /// Brings `target` into a view of `size`, at a zoom where it can be read. It moves no more than it must.
    pub fn reveal(&mut self, target: Bounds, size: Vec2) {
        let readable = self.zoom.max(0.8).min(Self::fitting(Some(target), size).zoom);
        let shown = Bounds::new(self.corner, pos(size.x, size.y) * self.zoom.recip());
        if self.zoom < readable * 0.6 || shown.width() < target.width() || shown.height() < target.height() {
            *self = Self::centred(target.centre(), readable, size);
        } else if !shown.encloses(target) {
            let target = target.expand(FIT_MARGIN / self.zoom);
            self.corner = Bounds::between(target.min, target.max - shown.size()).clamp(self.corner);
        }
    }
}

/// A camera, and the part of the screen that it fills.
#[derive(Clone, Copy, Debug)]
pub struct Viewport {
    pub camera: Camera,
    pub rect: Rect,
}

impl Viewport {
    pub fn zoom(&self) -> f32 {
        self.camera.zoom
    }

    pub fn on_screen(&self, at: Pos) -> Pos2 {
        let offset = (at - self.camera.corner) * self.zoom();
        self.rect.min + vec2(offset.x, offset.y)
    }

    pub fn rect_on_screen(&self, bounds: Bounds) -> Rect {
        Rect::from_min_max(self.on_screen(bounds.min), self.on_screen(bounds.max))
    }

    pub fn in_scene(&self, at: Pos2) -> Pos {
        let offset = (at - self.rect.min) / self.zoom();
        self.camera.corner + pos(offset.x, offset.y)
    }

    /// A length on the screen as one in the scene.
    pub fn reach(&self, points: f32) -> f32 {
        points / self.zoom()
    }

    pub fn shown(&self) -> Bounds {
        Bounds::between(self.in_scene(self.rect.min), self.in_scene(self.rect.max))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn zooming_keeps_the_point_under_the_pointer() {
        let rect = Rect::from_min_size(egui::pos2(200.0, 80.0), vec2(800.0, 600.0));
        let content = Bounds::new(pos(-300.0, 50.0), pos(4000.0, 900.0));
        let mut view = Viewport { camera: Camera::fitting(Some(content), rect.size()), rect };
        assert!(view.shown().encloses(content));

        let pointer = egui::pos2(350.0, 500.0);
        let before = view.in_scene(pointer);
        view.camera.zoom_about(pointer - rect.min, 3.0);
        assert!(view.in_scene(pointer).distance(before) < 0.01);
    }
}
