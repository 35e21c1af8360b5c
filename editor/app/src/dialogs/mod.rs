//! Windows that wait for an answer.

pub mod files;
pub mod help;

use egui::{Align, Id, Key, Layout, Modal, ModalResponse, Ui};

use crate::widgets;

pub fn modal<T>(ctx: &egui::Context, title: &str, width: f32, content: impl FnOnce(&mut Ui) -> T) -> ModalResponse<T> {
    let frame = egui::Frame::window(&ctx.global_style()).inner_margin(20);
    Modal::new(Id::unique(title)).frame(frame).backdrop_color(egui::Color32::from_black_alpha(70)).show(ctx, |ui| {
        ui.set_width(width.min(ctx.content_rect().width() - 64.0));
        ui.heading(title);
        ui.add_space(6.0);
        content(ui)
    })
}

/// Asks a question. Enter gives the first answer, and Escape the last.
pub fn ask<T: Copy>(ctx: &egui::Context, title: &str, text: &str, answers: &[(&str, T)]) -> Option<T> {
    let modal = modal(ctx, title, 420.0, |ui| {
        ui.label(text);
        ui.add_space(12.0);
        let buttons = |ui: &mut Ui| {
            let mut chosen = None;
            for (index, &(label, answer)) in answers.iter().enumerate() {
                let button = if index == 0 { widgets::primary_button(ui, None, label) } else { ui.button(label) };
                if button.clicked() {
                    chosen = Some(answer);
                }
            }
            chosen
        };
        let clicked = ui.horizontal(|ui| ui.with_layout(Layout::right_to_left(Align::Center), buttons).inner).inner;
        let first = answers.first().filter(|_| ui.input(|input| input.key_pressed(Key::Enter)));
        clicked.or(first.map(|&(_, answer)| answer))
    });
    let last = answers.last().filter(|_| modal.should_close());
    modal.inner.or(last.map(|&(_, answer)| answer))
}
