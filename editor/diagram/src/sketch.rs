//! Collects the shapes of one item.

use crate::{Anchor, Bounds, Detail, Form, Label, LabelKind, Pos, Role, Shape, Side, Stroke, Text, font, pos};

const THIN: f32 = 1.0;
const OUTLINE: f32 = 1.2;

/// A fill and an outline that go together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tint {
    pub fill: Role,
    pub outline: Role,
}

impl Tint {
    pub const PLAIN: Self = Self { fill: Role::BlockFill, outline: Role::Outline };
    pub const CALL: Self = Self { fill: Role::CallFill, outline: Role::CallOutline };
    pub const TEMPORAL: Self = Self { fill: Role::TemporalFill, outline: Role::TemporalOutline };
    pub const RATE: Self = Self { fill: Role::RateFill, outline: Role::RateOutline };
    pub const VARIANT: Self = Self { fill: Role::VariantFill, outline: Role::Constant };
    pub const WRAPPER: Self = Self { fill: Role::WrapperFill, outline: Role::WrapperOutline };
    pub const NOTE: Self = Self { fill: Role::NoteFill, outline: Role::NoteOutline };
    pub const MARK: Self = Self { fill: Role::StateHeader, outline: Role::StateOutline };
    pub const FAULT: Self = Self { fill: Role::BlockFill, outline: Role::Fault };

    pub const fn solid(role: Role) -> Self {
        Self { fill: role, outline: role }
    }

    pub const fn hollow(role: Role) -> Self {
        Self { fill: Role::Background, outline: role }
    }
}

#[derive(Default)]
pub struct Sketch {
    pub shapes: Vec<Shape>,
    pub labels: Vec<Label>,
}

impl Sketch {
    /// The first shape is the one that stands for the item from afar.
    fn add(&mut self, form: Form, fill: Option<Role>, stroke: Option<Stroke>) -> &mut Shape {
        let detail = match (&form, self.shapes.is_empty()) {
            (Form::Text(_), _) => Detail::Full,
            (_, true) => Detail::Outline,
            (_, false) => Detail::Symbol,
        };
        self.shapes.push_mut(Shape { form, fill, stroke, detail })
    }

    pub fn solid(&mut self, form: Form, tint: Tint) -> &mut Shape {
        self.add(form, Some(tint.fill), Some(Stroke { role: tint.outline, width: OUTLINE, dashed: false }))
    }

    pub fn fill(&mut self, form: Form, role: Role) -> &mut Shape {
        self.add(form, Some(role), None)
    }

    pub fn stroke(&mut self, form: Form, role: Role) -> &mut Shape {
        self.add(form, None, Some(Stroke { role, width: THIN, dashed: false }))
    }

    pub fn line(&mut self, points: impl Into<Vec<Pos>>, role: Role) -> &mut Shape {
        self.stroke(Form::Polyline(points.into()), role)
    }

    pub fn arrowhead(&mut self, tip: Pos, direction: Pos, length: f32, role: Role) -> &mut Shape {
        let (base, wing) = (tip - direction * length, direction.normal() * (length * 0.42));
        self.fill(Form::Polygon(vec![tip, base + wing, base - wing]), role)
    }

    pub fn text(&mut self, text: impl Into<String>, at: Pos, anchor: Anchor, size: f32, role: Role) -> &mut Shape {
        self.add(Form::Text(Text::new(text, at, anchor, size)), Some(role), None)
    }

    /// Writes `lines` from `corner` downwards, and returns their box.
    pub fn paragraph(&mut self, lines: &[String], corner: Pos, size: f32, role: Role) -> Bounds {
        for (row, line) in lines.iter().enumerate().filter(|(_, line)| !line.trim().is_empty()) {
            let text = line.trim_start();
            let offset =
                pos(font::width(&line[..line.len() - text.len()], size), (row as f32 + 0.5) * font::LINE * size);
            self.text(text, corner + offset, Anchor::Start, size, role);
        }
        Bounds::new(corner, crate::typeset::extent(lines, size))
    }

    /// Writes `lines` around `centre`, and returns their box.
    pub fn title(&mut self, lines: &[String], centre: Pos, size: f32) -> Bounds {
        let bounds = Bounds::centred(centre, crate::typeset::extent(lines, size));
        for (row, line) in lines.iter().enumerate() {
            let at = pos(centre.x, bounds.min.y + (row as f32 + 0.5) * font::LINE * size);
            self.text(line, at, Anchor::Middle, size, Role::Text).detail(Detail::Symbol);
        }
        bounds
    }

    pub fn label(&mut self, kind: LabelKind, bounds: Bounds) {
        self.labels.push(Label { kind, bounds });
    }

    pub fn bounds(&self) -> Bounds {
        self.shapes.iter().map(Shape::bounds).fold(Bounds::EMPTY, Bounds::union)
    }
}

impl Shape {
    pub(crate) fn detail(&mut self, detail: Detail) -> &mut Self {
        self.detail = detail;
        self
    }

    pub(crate) fn width(&mut self, width: f32) -> &mut Self {
        self.stroke.iter_mut().for_each(|stroke| stroke.width = width);
        self
    }

    pub(crate) fn dashed(&mut self, dashed: bool) -> &mut Self {
        self.stroke.iter_mut().for_each(|stroke| stroke.dashed = dashed);
        self
    }
}

pub fn rect(bounds: Bounds, radius: f32) -> Form {
    Form::Rect { bounds, radius: radius.min(bounds.width() / 2.0).min(bounds.height() / 2.0) }
}

pub fn circle(centre: Pos, radius: f32) -> Form {
    Form::Circle { centre, radius }
}

pub fn diamond(centre: Pos, radius: f32) -> Form {
    Form::Polygon(Side::ALL.map(|side| centre + side.outward().normal() * radius).to_vec())
}

/// Points along an ellipse, between two angles in turns, clockwise from the right.
pub fn arc(centre: Pos, radii: Pos, from: f32, to: f32) -> impl Iterator<Item = Pos> {
    let steps = ((to - from).abs() * 24.0).ceil().max(1.0);
    (0..=steps as usize).map(move |step| {
        let (sin, cos) = ((from + (to - from) * step as f32 / steps) * std::f32::consts::TAU).sin_cos();
        centre + pos(cos * radii.x, sin * radii.y)
    })
}
