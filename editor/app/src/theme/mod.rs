//! The look of the window: fonts, spacing and colours, in light and dark.

mod colors;

use std::sync::Arc;

use egui::style::{ScrollStyle, WidgetVisuals};
use egui::{CornerRadius, FontData, FontFamily, FontId, Margin, Shadow, Stroke, Style, TextStyle, Theme, vec2};

pub use colors::{Colors, colors};

pub const TEXT_SIZE: f32 = 13.0;
pub const SMALL_SIZE: f32 = 11.5;
pub const CODE_SIZE: f32 = 12.5;
/// The height of a row of a list, and of a button.
pub const ROW_HEIGHT: f32 = 24.0;
pub const RADIUS: u8 = 5;

const BOLD: &str = "bold";
const ICONS: &str = "icons";

pub fn bold(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name(BOLD.into()))
}

pub fn icon_font(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name(ICONS.into()))
}

pub fn code_font() -> FontId {
    FontId::monospace(CODE_SIZE)
}

/// The fonts take effect in the next frame.
pub fn install(ctx: &egui::Context) {
    ctx.set_fonts(fonts());
    ctx.style_mut_of(Theme::Light, |style| restyle(style, &Colors::LIGHT));
    ctx.style_mut_of(Theme::Dark, |style| restyle(style, &Colors::DARK));
    ctx.options_mut(|options| {
        options.zoom_with_keyboard = false;
        options.fallback_theme = Theme::Light;
        options.quit_shortcuts.clear();
        // A field must commit before the press on the canvas changes what the field shows.
        options.input_options.surrender_focus_on = egui::SurrenderFocusOn::Presses;
    });
}

fn fonts() -> egui::FontDefinitions {
    let mut fonts = egui::FontDefinitions::default();
    let faces = [
        ("text", FontData::from_static(ttf_noto_sans::REGULAR)),
        (BOLD, FontData::from_static(ttf_noto_sans::BOLD)),
        (ICONS, egui_material_icons::font_insert().data),
    ];
    fonts.font_data.extend(faces.map(|(name, data)| (name.to_owned(), Arc::new(data))));
    // The monospaced face has the arrows and signs that the others lack.
    let fallbacks = fonts.families.get(&FontFamily::Monospace).cloned().unwrap_or_default();
    let led_by = |face: &str| std::iter::once(face.to_owned()).chain(fallbacks.iter().cloned()).collect();
    fonts.families.insert(FontFamily::Proportional, led_by("text"));
    fonts.families.insert(FontFamily::Name(BOLD.into()), led_by(BOLD));
    fonts.families.insert(FontFamily::Name(ICONS.into()), led_by(ICONS));
    fonts
}

fn restyle(style: &mut Style, colors: &Colors) {
    style.text_styles = [
        (TextStyle::Small, FontId::proportional(SMALL_SIZE)),
        (TextStyle::Body, FontId::proportional(TEXT_SIZE)),
        (TextStyle::Button, FontId::proportional(TEXT_SIZE)),
        (TextStyle::Heading, bold(16.0)),
        (TextStyle::Monospace, code_font()),
    ]
    .into();
    style.animation_time = 0.08;
    style.interaction.selectable_labels = false;
    style.interaction.tooltip_delay = 0.35;

    let spacing = &mut style.spacing;
    spacing.item_spacing = vec2(8.0, 6.0);
    spacing.button_padding = vec2(10.0, 3.0);
    spacing.interact_size = vec2(ROW_HEIGHT, ROW_HEIGHT);
    spacing.menu_margin = Margin::same(6);
    spacing.window_margin = Margin::same(16);
    spacing.icon_width = 15.0;
    spacing.icon_spacing = 6.0;
    spacing.combo_height = 360.0;
    spacing.scroll = ScrollStyle::floating();
    spacing.scroll.dormant_handle_opacity = 0.25;
    spacing.scroll.floating_width = 4.0;

    recolor(&mut style.visuals, colors);
}

fn recolor(visuals: &mut egui::Visuals, colors: &Colors) {
    let widget = |fill, border, text| WidgetVisuals {
        bg_fill: fill,
        weak_bg_fill: fill,
        bg_stroke: Stroke::new(1.0, border),
        corner_radius: CornerRadius::same(RADIUS),
        fg_stroke: Stroke::new(1.3, text),
        expansion: 0.0,
    };
    visuals.widgets.noninteractive = widget(colors.panel, colors.border, colors.text);
    visuals.widgets.inactive = widget(colors.control, colors.control_border, colors.text);
    visuals.widgets.hovered = widget(colors.hover, colors.control_border, colors.text);
    visuals.widgets.active = widget(colors.selection, colors.accent, colors.text);
    visuals.widgets.open = widget(colors.hover, colors.control_border, colors.text);
    visuals.selection.bg_fill = colors.selection;
    visuals.selection.stroke = Stroke::new(1.0, colors.accent);
    visuals.weak_text_color = Some(colors.weak);
    visuals.hyperlink_color = colors.accent;
    visuals.panel_fill = colors.panel;
    visuals.faint_bg_color = colors.stripe;
    visuals.extreme_bg_color = colors.surface;
    visuals.code_bg_color = colors.stripe;
    visuals.warn_fg_color = colors.warning;
    visuals.error_fg_color = colors.error;
    visuals.window_fill = colors.raised;
    visuals.window_stroke = Stroke::new(1.0, colors.control_border);
    visuals.window_corner_radius = CornerRadius::same(10);
    visuals.menu_corner_radius = CornerRadius::same(8);
    visuals.popup_shadow = Shadow { offset: [0, 4], blur: 16, spread: 0, color: colors.shadow };
    visuals.window_shadow = Shadow { offset: [0, 10], blur: 32, spread: 0, color: colors.shadow };
    visuals.text_cursor.stroke = Stroke::new(1.5, colors.accent);
    // A blinking cursor would keep an idle window drawing.
    visuals.text_cursor.blink = false;
    visuals.slider_trailing_fill = true;
}
