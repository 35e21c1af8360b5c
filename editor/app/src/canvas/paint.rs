//! Paints the items of a scene.

use egui::epaint::{CircleShape, CubicBezierShape, Mesh, PathShape, RectShape};
use egui::{Color32, FontId, Painter, Pos2, Rect, Stroke, StrokeKind, vec2};
use syncline_diagram::{self as diagram, Detail, Form, Item, Pos, Role, Shape, Theme};

use super::camera::Viewport;

/// With more items than these in view, detail is dropped so that a frame stays quick.
const FULL_DETAIL_LIMIT: usize = 1100;
const SYMBOL_DETAIL_LIMIT: usize = 1800;
/// The distance between the dots of the grid, in the scene.
const DOT_STEP: f32 = 20.0;

/// How an item departs from its own colours.
#[derive(Clone, Copy, Default)]
pub struct Look {
    /// Takes the place of the colour of its lines.
    pub ink: Option<Color32>,
    /// Is mixed into the colour of its body.
    pub wash: Option<Color32>,
    pub is_faded: bool,
    /// Its lines are thicker, so that their colour can be told.
    pub is_bold: bool,
}

pub struct Brush<'a> {
    pub painter: &'a Painter,
    pub view: Viewport,
    pub detail: Detail,
    theme: Theme,
    /// The size of a pixel of the screen.
    pixel: f32,
}

pub fn diagram_theme(ctx: &egui::Context) -> Theme {
    if ctx.theme() == egui::Theme::Dark { Theme::Dark } else { Theme::Light }
}

impl<'a> Brush<'a> {
    /// `count` is the number of items in view.
    pub fn new(painter: &'a Painter, view: Viewport, count: usize) -> Self {
        let affordable = match count {
            ..FULL_DETAIL_LIMIT => Detail::Full,
            FULL_DETAIL_LIMIT..SYMBOL_DETAIL_LIMIT => Detail::Symbol,
            _ => Detail::Outline,
        };
        let detail = Detail::at_zoom(view.zoom()).min(affordable);
        Self { painter, view, detail, theme: diagram_theme(painter.ctx()), pixel: painter.pixels_per_point().recip() }
    }

    /// A brush that paints everything moved by `delta`.
    pub fn shifted(&self, delta: Pos) -> Self {
        let mut view = self.view;
        view.camera.pan(vec2(delta.x, delta.y) * view.zoom());
        Self { view, ..*self }
    }

    pub fn color(&self, role: Role) -> Color32 {
        let [red, green, blue] = self.theme.colour(role);
        Color32::from_rgb(red, green, blue)
    }

    pub fn background(&self, with_grid: bool) {
        let paper = self.color(Role::Background);
        self.painter.rect_filled(self.view.rect, 0, paper);
        if !with_grid {
            return;
        }
        let step = DOT_STEP * (16.0 / (DOT_STEP * self.view.zoom())).log2().ceil().max(0.0).exp2();
        let shown = self.view.shown();
        let lines =
            |from: f32, to: f32| ((from / step).ceil() as i64..=(to / step) as i64).map(move |n| n as f32 * step);
        let color = paper.lerp_to_gamma(self.color(Role::Outline), 0.26);
        let size = egui::Vec2::splat((1.2 / self.pixel).round() * self.pixel);
        let mut dots = Mesh::default();
        for y in lines(shown.min.y, shown.max.y) {
            for x in lines(shown.min.x, shown.max.x) {
                let corner = (self.view.on_screen(diagram::pos(x, y)) / self.pixel).floor() * self.pixel;
                dots.add_colored_rect(Rect::from_min_size(corner, size), color);
            }
        }
        self.painter.add(dots);
    }

    pub fn items<'i>(&self, items: impl IntoIterator<Item = (&'i Item, Look)>) {
        let (mut shapes, mut sketch) = (Vec::new(), Mesh::default());
        for (item, look) in items {
            for shape in item.shapes.iter().filter(|shape| shape.detail <= self.detail) {
                if self.detail > Detail::Outline || item.kind.is_container() {
                    self.shape(shape, look, &mut shapes);
                } else {
                    self.sketch(shape, look, &mut sketch, &mut shapes);
                }
            }
        }
        shapes.push(sketch.into());
        self.painter.extend(shapes);
    }

    fn faded(&self, color: Color32, look: Look) -> Color32 {
        if look.is_faded { color.lerp_to_gamma(self.color(Role::Background), 0.65) } else { color }
    }

    fn fill(&self, shape: &Shape, look: Look) -> Color32 {
        let Some(role) = shape.fill else { return Color32::TRANSPARENT };
        let color = match (role, look.ink, look.wash) {
            (Role::Wire | Role::Transition, Some(ink), _) => ink,
            (Role::StateHeader, _, Some(wash)) => self.color(Role::Background).lerp_to_gamma(wash, 0.35),
            (_, _, Some(wash)) if shape.detail == Detail::Outline => self.color(role).lerp_to_gamma(wash, 0.08),
            _ => self.color(role),
        };
        self.faded(color, look)
    }

    /// Widths are whole pixels, so that level and upright lines are sharp.
    fn stroke(&self, shape: &Shape, look: Look) -> Stroke {
        shape.stroke.map_or(Stroke::NONE, |stroke| {
            let width = stroke.width * if look.is_bold { 1.7 } else { 1.0 };
            let width = (width * self.view.zoom() / self.pixel).round().max(1.0) * self.pixel;
            Stroke::new(width, self.faded(look.ink.unwrap_or_else(|| self.color(stroke.role)), look))
        })
    }

    /// Where a line of `width` through `at` covers whole pixels.
    fn snapped(&self, at: Pos, width: f32) -> Pos2 {
        let half = egui::Vec2::splat(width / 2.0);
        ((self.view.on_screen(at) - half) / self.pixel).round() * self.pixel + half
    }

    pub fn path(&self, points: &[Pos], width: f32) -> Vec<Pos2> {
        let is_square = points.windows(2).all(|piece| piece[0].x == piece[1].x || piece[0].y == piece[1].y);
        let place = |&at: &Pos| if is_square { self.snapped(at, width) } else { self.view.on_screen(at) };
        let mut path: Vec<_> = points.iter().map(place).collect();
        path.dedup();
        path
    }

    fn shape(&self, shape: &Shape, look: Look, out: &mut Vec<egui::Shape>) {
        let (fill, stroke, zoom) = (self.fill(shape, look), self.stroke(shape, look), self.view.zoom());
        let is_dashed = shape.stroke.is_some_and(|stroke| stroke.dashed) && self.detail > Detail::Outline;
        match &shape.form {
            Form::Rect { bounds, radius } => {
                let rect =
                    Rect::from_min_max(self.snapped(bounds.min, stroke.width), self.snapped(bounds.max, stroke.width));
                let outline = if is_dashed { Stroke::NONE } else { stroke };
                out.push(RectShape::new(rect, radius * zoom, fill, outline, StrokeKind::Middle).into());
                if is_dashed {
                    // What is out of view must not cost dashes.
                    let rect = rect.intersect(self.view.rect.expand(8.0));
                    let corners =
                        [rect.left_top(), rect.right_top(), rect.right_bottom(), rect.left_bottom(), rect.min];
                    self.dashes(&corners, stroke, out);
                }
            }
            Form::Circle { centre, radius } => {
                let center = self.snapped(*centre, self.pixel * zoom.round().max(1.0));
                out.push(CircleShape { center, radius: radius * zoom, fill, stroke }.into());
            }
            Form::Polyline(points) if is_dashed => self.dashes(&self.path(points, stroke.width), stroke, out),
            Form::Polyline(points) => out.push(egui::Shape::line(self.path(points, stroke.width), stroke)),
            Form::Polygon(points) => {
                let mut corners: Vec<_> = points.iter().map(|&at| self.view.on_screen(at)).collect();
                if is_anticlockwise(&corners) {
                    corners.reverse();
                }
                out.push(PathShape::convex_polygon(corners, fill, stroke).into());
            }
            Form::Curve(curve) => {
                let points = curve.map(|at| self.view.on_screen(at));
                let stroke = Stroke { width: stroke.width.max(1.25 * self.pixel), ..stroke };
                let curve = CubicBezierShape::from_points_stroke(points, false, Color32::TRANSPARENT, stroke);
                if is_dashed { self.dashes(&curve.flatten(Some(0.2)), stroke, out) } else { out.push(curve.into()) }
            }
            Form::Text(text) => out.extend(self.text(text, fill)),
        }
    }

    fn dashes(&self, path: &[Pos2], stroke: Stroke, out: &mut Vec<egui::Shape>) {
        let unit = self.view.zoom().max(0.8);
        egui::Shape::dashed_line_many(path, stroke, 5.0 * unit, 3.0 * unit, out);
    }

    /// Glyphs are drawn at the size that they are seen, in steps that keep the font atlas small while zooming.
    fn text(&self, text: &diagram::Text, color: Color32) -> Option<egui::Shape> {
        if !self.view.rect_on_screen(text.bounds).intersects(self.view.rect) {
            return None;
        }
        let pixels = text.size * self.view.zoom() / self.pixel;
        let step = if pixels < 16.0 { 0.25 } else { 1.0 };
        let font = FontId::monospace(((pixels / step).floor() * step).max(1.0) * self.pixel);
        let galley = self.painter.layout_no_wrap(text.text.clone(), font, Color32::PLACEHOLDER);
        let corner = self.view.on_screen(text.position()) - galley.size() * vec2(text.anchor.share(), 0.5);
        Some(egui::Shape::galley(corner, galley, color))
    }

    /// From afar, a block is a plain patch and a wire a hairline: far cheaper than smoothed outlines.
    fn sketch(&self, shape: &Shape, look: Look, mesh: &mut Mesh, out: &mut Vec<egui::Shape>) {
        let line = self.stroke(shape, look).color;
        let mut patch = |rect: Rect, color| {
            mesh.add_colored_rect(
                Rect::from_center_size(rect.center(), rect.size().max(egui::Vec2::splat(self.pixel))),
                color,
            );
        };
        match &shape.form {
            Form::Polyline(points)
                if points.windows(2).all(|ends| ends[0].x == ends[1].x || ends[0].y == ends[1].y) =>
            {
                for piece in points.windows(2) {
                    let rect = Rect::from_two_pos(self.view.on_screen(piece[0]), self.view.on_screen(piece[1]));
                    patch(rect, line.gamma_multiply(0.6));
                }
            }
            Form::Polyline(_) | Form::Curve(_) | Form::Text(_) => self.shape(shape, look, out),
            _ => {
                let fill = self.fill(shape, look);
                let color = if shape.stroke.is_some() { fill.lerp_to_gamma(line, 0.5) } else { fill };
                patch(self.view.rect_on_screen(shape.bounds()), color);
            }
        }
    }
}

fn is_anticlockwise(corners: &[Pos2]) -> bool {
    let sides = corners.iter().zip(corners.iter().cycle().skip(1));
    sides.map(|(from, to)| from.x * to.y - to.x * from.y).sum::<f32>() < 0.0
}
