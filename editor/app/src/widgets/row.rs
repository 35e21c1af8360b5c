use egui::text::{LayoutJob, TextWrapping};
use egui::{Color32, FontId, Response, Role, Sense, TextFormat, Ui, WidgetInfo, pos2, vec2};

use super::{Icon, paint_icon, prose};
use crate::theme::{self, RADIUS, ROW_HEIGHT, SMALL_SIZE, TEXT_SIZE, colors};

/// A line of a list or a tree: an icon, a label, a remark after it, and another at the right edge.
#[derive(Default)]
pub struct Row<'a> {
    pub icon: Option<(Icon, Color32)>,
    pub label: &'a str,
    pub detail: &'a str,
    pub trailing: &'a str,
    pub indent: f32,
    pub color: Option<Color32>,
    pub is_selected: bool,
    pub is_bold: bool,
    pub is_draggable: bool,
}

impl Row<'_> {
    pub fn show(self, ui: &mut Ui) -> Response {
        let sense = if self.is_draggable { Sense::CLICK | Sense::DRAG } else { Sense::CLICK };
        let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), sense);
        response.widget_info(|| WidgetInfo::selected(Role::ListItem, ui.is_enabled(), self.is_selected, self.label));
        if !ui.is_rect_visible(rect) {
            return response;
        }
        let (colors, painter) = (colors(ui), ui.painter());
        if self.is_selected || response.hovered() || response.context_menu_opened() {
            painter.rect_filled(rect, RADIUS, if self.is_selected { colors.selection } else { colors.hover });
        }
        let (mut left, mut right) = (rect.left() + 6.0 + self.indent, rect.right() - 6.0);
        if let Some((icon, color)) = self.icon {
            paint_icon(painter, pos2(left + 8.0, rect.center().y), icon, 15.0, color);
            left += 22.0;
        }
        let line = |mut job: LayoutJob, width: f32| {
            job.wrap = TextWrapping::truncate_at_width(width.max(0.0));
            job.break_on_newline = false;
            painter.layout_job(job)
        };
        let small = TextFormat::simple(FontId::proportional(SMALL_SIZE), colors.weak);
        if !self.trailing.is_empty() {
            let mut job = LayoutJob::default();
            prose::append(&mut job, self.trailing, 0.0, &small);
            let text = line(job, rect.width() * 0.45);
            right -= text.size().x;
            painter.galley(pos2(right, rect.center().y - text.size().y / 2.0), text, colors.weak);
            right -= 10.0;
        }
        let font = if self.is_bold { theme::bold(TEXT_SIZE) } else { FontId::proportional(TEXT_SIZE) };
        let mut job = LayoutJob::default();
        prose::append(&mut job, self.label, 0.0, &TextFormat::simple(font, self.color.unwrap_or(colors.text)));
        prose::append(&mut job, self.detail, 8.0, &small);
        let text = line(job, right - left);
        painter.galley(pos2(left, rect.center().y - text.size().y / 2.0), text, colors.text);
        response
    }
}
