//! Messages, in which backticks mark code.

use egui::text::LayoutJob;
use egui::{Color32, FontId, TextFormat};

use crate::theme::TEXT_SIZE;

/// Adds `text` to `job`, with what it has between backticks in the monospaced font.
pub fn append(job: &mut LayoutJob, text: &str, mut gap: f32, format: &TextFormat) {
    let plain = TextFormat { valign: egui::Align::Center, ..format.clone() };
    let code = TextFormat { font_id: FontId::monospace(plain.font_id.size - 1.0), ..plain.clone() };
    for (part, format) in text.split('`').zip([plain, code].into_iter().cycle()) {
        job.append(part, std::mem::take(&mut gap), format);
    }
}

pub fn prose(text: &str, color: Color32) -> LayoutJob {
    let mut job = LayoutJob::default();
    append(&mut job, text, 0.0, &TextFormat::simple(FontId::proportional(TEXT_SIZE), color));
    job
}
