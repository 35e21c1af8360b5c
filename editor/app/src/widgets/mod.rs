//! Small parts that the panes share.

pub mod code;
pub mod completion;
mod field;
pub mod logo;
mod picker;
mod prose;
mod row;
pub mod table;

use egui::{Align2, Color32, FontId, Response, RichText, Role, Sense, Stroke, Ui, Vec2, WidgetInfo, vec2};
pub use egui_material_icons::{MaterialIcon as Icon, icons};

pub use field::{Field, search_box, select_all};
pub use picker::Picker;
pub use prose::prose;
pub use row::Row;

use crate::theme::{self, RADIUS, ROW_HEIGHT, SMALL_SIZE, TEXT_SIZE, colors};

pub fn icon_text(icon: Icon, size: f32) -> RichText {
    RichText::new(icon.codepoint).font(theme::icon_font(size))
}

pub fn paint_icon(painter: &egui::Painter, centre: egui::Pos2, icon: Icon, size: f32, color: Color32) {
    painter.text(centre, Align2::CENTER_CENTER, icon.codepoint, theme::icon_font(size), color);
}

/// A square button with no frame. `name` is its tooltip, and what a screen reader says.
pub fn icon_button(ui: &mut Ui, icon: Icon, name: &str) -> Response {
    icon_toggle(ui, icon, name, false).on_hover_text(name)
}

/// An [`icon_button`] that can be shown as on, and has no tooltip yet.
pub fn icon_toggle(ui: &mut Ui, icon: Icon, name: &str, on: bool) -> Response {
    let (rect, response) = ui.allocate_exact_size(Vec2::splat(ROW_HEIGHT), Sense::click());
    response.widget_info(|| WidgetInfo::labeled(Role::Button, ui.is_enabled(), name));
    let colors = colors(ui);
    let lit = response.hovered() || response.has_focus();
    if on || lit {
        ui.painter().rect_filled(rect, RADIUS, if on { colors.selection } else { colors.hover });
    }
    let color = match (on, lit) {
        (true, _) => colors.accent,
        (_, true) => colors.text,
        _ => colors.weak,
    };
    paint_icon(ui.painter(), rect.center(), icon, 17.0, color);
    response
}

/// The button for what a pane or a dialog is for.
pub fn primary_button(ui: &mut Ui, icon: Option<Icon>, label: &str) -> Response {
    let colors = colors(ui);
    ui.scope(|ui| {
        let widgets = &mut ui.visuals_mut().widgets;
        for (state, shade) in [(&mut widgets.inactive, 0.0), (&mut widgets.hovered, 0.15), (&mut widgets.active, 0.3)] {
            state.weak_bg_fill = colors.accent.lerp_to_gamma(colors.text, shade);
            state.bg_stroke.color = state.weak_bg_fill;
            state.fg_stroke.color = colors.on_accent;
        }
        button(ui, icon, label)
    })
    .inner
}

pub fn button(ui: &mut Ui, icon: Option<Icon>, label: &str) -> Response {
    match icon {
        Some(icon) => ui.button((icon_text(icon, 15.0), label)).accessible_name(label),
        None => ui.button(label),
    }
}

/// The title of a part of a pane.
pub fn section(ui: &mut Ui, title: &str) {
    ui.add_space(4.0);
    let text = RichText::new(title.to_uppercase()).font(theme::bold(10.5)).extra_letter_spacing(0.6);
    ui.label(text.color(colors(ui).weak));
}

/// One of the titles along the top of a group of panes.
pub fn pane_tab(ui: &mut Ui, title: &str, badge: Option<(usize, Color32)>, current: bool) -> Response {
    let colors = colors(ui);
    let text = ui.painter().layout_no_wrap(title.to_owned(), FontId::proportional(TEXT_SIZE), Color32::PLACEHOLDER);
    let badge = badge.map(|(count, color)| {
        (ui.painter().layout_no_wrap(count.to_string(), theme::bold(10.5), color), color.gamma_multiply(0.16))
    });
    let badge_width = badge.as_ref().map_or(0.0, |(count, _)| count.size().x + 16.0);
    let size = vec2(text.size().x + badge_width + 16.0, ui.available_height());
    let (rect, response) = ui.allocate_exact_size(size, Sense::click());
    response.widget_info(|| WidgetInfo::selected(Role::Tab, true, current, title));

    let color = if current || response.hovered() || response.has_focus() { colors.text } else { colors.weak };
    ui.painter().galley(rect.left_center() + vec2(8.0, -text.size().y / 2.0), text, color);
    if let Some((count, fill)) = badge {
        let pill =
            Align2::RIGHT_CENTER.anchor_size(rect.right_center() - vec2(8.0, 0.0), vec2(badge_width - 6.0, 16.0));
        ui.painter().rect_filled(pill, 8, fill);
        ui.painter().galley(pill.center() - count.size() / 2.0, count, color);
    }
    if current {
        ui.painter().hline(rect.x_range().shrink(6.0), rect.bottom() - 1.0, Stroke::new(2.0, colors.accent));
    }
    response
}

/// Fills a pane that has nothing to show with a word on why.
pub fn placeholder(ui: &mut Ui, icon: Icon, text: &str) {
    ui.vertical_centered(|ui| {
        ui.add_space((ui.available_height() / 2.0 - 36.0).clamp(4.0, 120.0));
        ui.label(icon_text(icon, 26.0).color(colors(ui).faint));
        ui.weak(text);
    });
}

/// A row of buttons of which one is on. Returns another that was clicked.
pub fn segments<T: Copy + PartialEq>(ui: &mut Ui, current: T, options: &[(T, &str)]) -> Option<T> {
    let frame = egui::Frame::new().fill(colors(ui).hover).corner_radius(RADIUS + 1).inner_margin(2);
    let row = |ui: &mut Ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        ui.spacing_mut().button_padding = vec2(8.0, 1.0);
        ui.spacing_mut().interact_size.y = ROW_HEIGHT - 4.0;
        let mut chosen = None;
        for &(value, label) in options {
            let colors = colors(ui);
            let (fill, color) =
                if value == current { (colors.raised, colors.text) } else { (Color32::TRANSPARENT, colors.weak) };
            let button = egui::Button::new(RichText::new(label).color(color)).fill(fill).stroke(Stroke::NONE);
            if ui.add(button).clicked() && value != current {
                chosen = Some(value);
            }
        }
        chosen
    };
    ui.horizontal(|ui| frame.show(ui, row).inner).inner
}

/// A drop-down list. Returns another choice than `current`.
pub fn drop_down<T: Copy + PartialEq>(ui: &mut Ui, name: &str, current: T, options: &[(T, &str)]) -> Option<T> {
    let shown = options.iter().find(|(value, _)| *value == current).map_or("", |(_, label)| label);
    let chevron = |ui: &Ui, rect: egui::Rect, _: &egui::style::WidgetVisuals, _: bool| {
        paint_icon(ui.painter(), rect.center(), icons::ICON_KEYBOARD_ARROW_DOWN, 16.0, colors(ui).weak);
    };
    let mut chosen = current;
    let list =
        egui::ComboBox::from_id_salt(name).selected_text(shown).icon(chevron).width(ui.available_width()).truncate();
    let list = list.show_ui(ui, |ui| {
        for &(value, label) in options {
            ui.selectable_value(&mut chosen, value, label);
        }
    });
    list.response.accessible_name(name);
    (chosen != current).then_some(chosen)
}

/// A check box. Returns its new value when it was clicked.
pub fn check(ui: &mut Ui, label: &str, mut value: bool) -> Option<bool> {
    ui.checkbox(&mut value, label).changed().then_some(value)
}

/// A line of a form: a label in a column of its own, then a control.
pub fn property<R>(ui: &mut Ui, label: &str, control: impl FnOnce(&mut Ui) -> R) -> R {
    ui.horizontal(|ui| {
        let (rect, _) = ui.allocate_exact_size(vec2(72.0, ROW_HEIGHT), Sense::hover());
        let font = FontId::proportional(TEXT_SIZE);
        let mut job = egui::text::LayoutJob::simple_singleline(label.to_owned(), font, colors(ui).weak);
        job.wrap = egui::text::TextWrapping::truncate_at_width(rect.width() + 4.0);
        let text = ui.painter().layout_job(job);
        ui.painter().galley(rect.left_center() - vec2(0.0, text.size().y / 2.0), text, colors(ui).weak);
        control(ui)
    })
    .inner
}

/// A key or a combination of keys, drawn as a cap.
pub fn key_cap(ui: &mut Ui, keys: &str) {
    let colors = colors(ui);
    let text = ui.painter().layout_no_wrap(keys.to_owned(), FontId::proportional(SMALL_SIZE), colors.weak);
    let (rect, _) = ui.allocate_exact_size(text.size() + vec2(12.0, 3.0), Sense::hover());
    ui.painter().rect(rect, 4, colors.control, Stroke::new(1.0, colors.control_border), egui::StrokeKind::Inside);
    ui.painter().galley(rect.center() - text.size() / 2.0, text, colors.weak);
}

/// A path, with `~` for the home folder.
pub fn short_path(path: &std::path::Path) -> String {
    match std::env::home_dir().and_then(|home| path.strip_prefix(home).ok()).filter(|_| cfg!(unix)) {
        Some(rest) => format!("~/{}", rest.display()),
        None => path.display().to_string(),
    }
}

/// "1 error", "2 errors".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub fn capitalized(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}
