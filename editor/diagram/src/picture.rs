//! Writes a scene as SVG or PNG.

use std::fmt::{self, Display, Write};

use resvg::{tiny_skia, usvg};

use crate::{Anchor, Bounds, Detail, Form, Pos, Role, Scene, Shape, Text, Theme, font, pos};

const MARGIN: f32 = 20.0;
const HEADING_SIZE: f32 = 12.0;
/// Pixels of a PNG for one unit of a scene, where the picture is small enough.
const PNG_SCALE: f32 = 2.0;
const PNG_MOST_PIXELS: f32 = 48e6;
const PNG_LONGEST_SIDE: f32 = 30_000.0;

#[derive(Debug, thiserror::Error)]
#[error("the picture cannot be drawn: {0}")]
pub struct PictureError(String);

/// The whole scene under a heading.
pub fn to_svg(scene: &Scene, theme: Theme, title: &str) -> String {
    sheets_to_svg(&[(title, scene)], theme)
}

pub fn to_png(scene: &Scene, theme: Theme, title: &str) -> Result<Vec<u8>, PictureError> {
    svg_to_png(&to_svg(scene, theme, title))
}

/// Several scenes, one below the other, each under its heading.
pub fn sheets_to_svg(sheets: &[(&str, &Scene)], theme: Theme) -> String {
    let mut svg = String::new();
    write_svg(&mut svg, sheets, theme).expect("writing to a string does not fail");
    svg
}

/// Paints an SVG that this module wrote. A very large one is painted at a lower resolution.
pub fn svg_to_png(svg: &str) -> Result<Vec<u8>, PictureError> {
    let fonts = usvg::FontdbResolver::new(|| {
        let mut fonts = usvg::fontdb::Database::new();
        fonts.load_font_data(font::DATA.to_vec());
        fonts
    });
    let resolvers = usvg::Resolvers { font: &fonts, ..usvg::Resolvers::default() };
    let tree = usvg::Tree::from_data(svg.as_bytes(), &usvg::Options::default(), &resolvers)
        .map_err(|error| PictureError(error.to_string()))?;
    let (width, height) = (tree.size().width(), tree.size().height());
    let scale = PNG_SCALE.min((PNG_MOST_PIXELS / (width * height)).sqrt()).min(PNG_LONGEST_SIDE / width.max(height));
    let mut pixmap = tiny_skia::Pixmap::new((width * scale).max(1.0) as u32, (height * scale).max(1.0) as u32)
        .ok_or_else(|| PictureError("it is too large".to_owned()))?;
    resvg::render(&tree, tiny_skia::Transform::from_scale(scale, scale), &mut pixmap.as_mut());
    pixmap.encode_png().map_err(|error| PictureError(error.to_string()))
}

fn write_svg(out: &mut String, sheets: &[(&str, &Scene)], theme: Theme) -> fmt::Result {
    let frame = |&(title, scene): &(&str, &Scene)| {
        let content = scene.bounds().unwrap_or_default();
        let heading = Text::new(title, content.min - pos(0.0, MARGIN), Anchor::Start, HEADING_SIZE);
        let Bounds { min, max } = content.union(heading.bounds).expand(MARGIN);
        (heading, Bounds::between(pos(min.x.floor(), min.y.floor()), pos(max.x.ceil(), max.y.ceil())))
    };
    let frames: Vec<(Text, Bounds)> = sheets.iter().map(frame).collect();
    let width = frames.iter().map(|(_, frame)| frame.width()).fold(1.0, f32::max);
    let height = frames.iter().map(|(_, frame)| frame.height()).sum::<f32>().max(1.0);
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    write!(out, r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}""#)?;
    write!(out, r#" viewBox="0 0 {width} {height}" fill="none" stroke-linejoin="round" xml:space="preserve""#)?;
    writeln!(out, r#" font-family="{}, 'DejaVu Sans Mono', Menlo, Consolas, monospace">"#, font::FAMILY)?;
    writeln!(out, "<title>{}</title>", Escaped(sheets.first().map_or("", |sheet| sheet.0)))?;
    let plain = |form, role| Shape { form, fill: Some(role), stroke: None, detail: Detail::Outline };
    let background = Form::Rect { bounds: Bounds::new(Pos::default(), pos(width, height)), radius: 0.0 };
    write_shape(out, &plain(background, Role::Background), theme)?;
    let mut top = 0.0;
    for ((_, scene), (heading, frame)) in sheets.iter().zip(frames) {
        writeln!(out, r#"<g transform="translate({} {})">"#, 0.0 - frame.min.x, top - frame.min.y)?;
        write_shape(out, &plain(Form::Text(heading), Role::FaintText), theme)?;
        for item in scene.items() {
            writeln!(out, r#"<g id="e{}">"#, item.element)?;
            item.shapes.iter().try_for_each(|shape| write_shape(out, shape, theme))?;
            writeln!(out, "</g>")?;
        }
        writeln!(out, "</g>")?;
        top += frame.height();
    }
    writeln!(out, "</svg>")
}

fn write_shape(out: &mut String, shape: &Shape, theme: Theme) -> fmt::Result {
    match &shape.form {
        Form::Rect { bounds, radius } => {
            let [x, y, width, height] = [bounds.min.x, bounds.min.y, bounds.width(), bounds.height()].map(Number);
            write!(out, r#"<rect x="{x}" y="{y}" width="{width}" height="{height}" rx="{}""#, Number(*radius))?;
        }
        Form::Circle { centre, radius } => {
            write!(out, r#"<circle cx="{}" cy="{}" r="{}""#, Number(centre.x), Number(centre.y), Number(*radius))?;
        }
        Form::Polyline(points) => write!(out, r#"<polyline points="{}""#, Points(points))?,
        Form::Polygon(points) => write!(out, r#"<polygon points="{}""#, Points(points))?,
        Form::Curve(points) => write!(out, r#"<path d="M{}C{}""#, Points(&points[..1]), Points(&points[1..]))?,
        Form::Text(text) => {
            let baseline = text.bounds.min.y + font::BASELINE * text.size;
            write!(
                out,
                r#"<text x="{}" y="{}" font-size="{}""#,
                Number(text.position().x),
                Number(baseline),
                Number(text.size)
            )?;
            out.push_str(match text.anchor {
                Anchor::Start => "",
                Anchor::Middle => r#" text-anchor="middle""#,
                Anchor::End => r#" text-anchor="end""#,
            });
        }
    }
    if let Some(fill) = shape.fill {
        write!(out, r#" fill="{}""#, Colour(theme.colour(fill)))?;
    }
    if let Some(stroke) = shape.stroke {
        write!(out, r#" stroke="{}" stroke-width="{}""#, Colour(theme.colour(stroke.role)), stroke.width)?;
        out.push_str(if stroke.dashed { r#" stroke-dasharray="4 2.5""# } else { "" });
    }
    match &shape.form {
        Form::Text(text) => writeln!(out, ">{}</text>", Escaped(&text.text)),
        _ => writeln!(out, "/>"),
    }
}

struct Number(f32);

impl Display for Number {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}", (f64::from(self.0) * 100.0).round() / 100.0)
    }
}

struct Points<'a>(&'a [Pos]);

impl Display for Points<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, point) in self.0.iter().enumerate() {
            write!(formatter, "{}{},{}", if index == 0 { "" } else { " " }, Number(point.x), Number(point.y))?;
        }
        Ok(())
    }
}

struct Colour([u8; 3]);

impl Display for Colour {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [red, green, blue] = self.0;
        write!(formatter, "#{red:02x}{green:02x}{blue:02x}")
    }
}

/// Text as the content of an element. What XML cannot hold at all becomes the replacement character.
struct Escaped<'a>(&'a str);

impl Display for Escaped<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|character| match character {
            '&' => formatter.write_str("&amp;"),
            '<' => formatter.write_str("&lt;"),
            '>' => formatter.write_str("&gt;"),
            '\t' | '\n' | '\r' => formatter.write_char(' '),
            '\0'..='\x1f' | '\u{fffe}' | '\u{ffff}' => formatter.write_char(char::REPLACEMENT_CHARACTER),
            _ => formatter.write_char(character),
        })
    }
}
