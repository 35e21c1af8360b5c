//! Short messages that show for a while at the foot of the window.

use egui::{Align2, Id, Order, vec2};

use crate::theme::colors;
use crate::widgets::{self, icons};

const SECONDS_SHOWN: f64 = 4.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tone {
    Done,
    /// Something that the user asked for cannot be done.
    Refused,
    /// Something went wrong. It stays until it is closed.
    Failed,
}

#[derive(Default)]
pub struct Notices {
    current: Option<Notice>,
}

struct Notice {
    tone: Tone,
    text: String,
    first_shown: Option<f64>,
}

impl Notices {
    pub fn post(&mut self, tone: Tone, text: impl ToString) {
        self.current = Some(Notice { tone, text: widgets::capitalized(&text.to_string()), first_shown: None });
    }

    /// Takes back the report of a failure, once a second try has gone well.
    pub fn forget_failure(&mut self) {
        self.current.take_if(|notice| notice.tone == Tone::Failed);
    }

    /// Takes over the message of `other`, if it has one.
    pub fn absorb(&mut self, other: &mut Self) {
        self.current = other.current.take().or(self.current.take());
    }

    /// Shows the message over the foot of `area`.
    pub fn show(&mut self, ctx: &egui::Context, area: egui::Rect) {
        let Some(notice) = &mut self.current else { return };
        let now = ctx.input(|input| input.time);
        let left = SECONDS_SHOWN - (now - *notice.first_shown.get_or_insert(now));
        let stays = notice.tone == Tone::Failed;
        if !stays {
            ctx.request_repaint_after_secs(left as f32);
        }
        let colors = colors(ctx);
        let (icon, color) = match notice.tone {
            Tone::Done => (icons::ICON_CHECK_CIRCLE, colors.success),
            Tone::Refused => (icons::ICON_INFO, colors.warning),
            Tone::Failed => (icons::ICON_ERROR, colors.error),
        };
        let place = egui::Area::new(Id::unique(("notice", &notice.text))).order(Order::Foreground).interactable(stays);
        let place = place.pivot(Align2::CENTER_BOTTOM).fixed_pos(area.center_bottom() - vec2(0.0, 56.0));
        let is_closed = place.show(ctx, |ui| {
            let content = |ui: &mut egui::Ui| {
                ui.set_max_width(560.0);
                ui.label(widgets::icon_text(icon, 17.0).color(color));
                ui.add(egui::Label::new(widgets::prose(&notice.text, colors.text)).wrap());
                stays && widgets::icon_button(ui, icons::ICON_CLOSE, "Dismiss").clicked()
            };
            let frame = egui::Frame::popup(ui.style()).inner_margin(egui::Margin::symmetric(12, 6));
            frame.show(ui, |ui| ui.horizontal(content).inner).inner
        });
        if is_closed.inner || (!stays && left <= 0.0) {
            self.current = None;
            ctx.request_repaint();
        }
    }
}
