//! The one font of diagrams. Its pitch is fixed, so text is measured by counting, and an SVG keeps its shape in a
//! viewer that has only another monospaced font.

/// Hack, which is also the monospaced font of the editor.
pub const DATA: &[u8] = epaint_default_fonts::HACK_REGULAR;
pub const FAMILY: &str = "Hack";

/// The width of a character, in ems.
pub const ADVANCE: f32 = 1233.0 / 2048.0;
/// The height of a line, in ems.
pub const LINE: f32 = 1.2;
/// From the top of a line to its baseline, in ems.
pub const BASELINE: f32 = 0.93;

/// The size of names and expressions.
pub const NORMAL: f32 = 10.0;
/// The size of port names, priorities and captions.
pub const SMALL: f32 = 8.0;
/// The size of the names of states.
pub const TITLE: f32 = 11.0;

/// The width of one line.
pub fn width(text: &str, size: f32) -> f32 {
    text.chars().count() as f32 * ADVANCE * size
}
