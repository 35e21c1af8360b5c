use egui::Color32;

/// The colours of the window, by what they are for. Those of diagrams come with the scene.
pub struct Colors {
    /// The menu bar, the status bar and the strip of tabs.
    pub chrome: Color32,
    pub panel: Color32,
    /// Where work is shown: code, tables and fields.
    pub surface: Color32,
    /// Menus, dialogs and whatever else floats.
    pub raised: Color32,
    pub stripe: Color32,
    pub border: Color32,
    pub control: Color32,
    pub control_border: Color32,
    pub hover: Color32,
    pub selection: Color32,
    pub shadow: Color32,
    pub text: Color32,
    pub weak: Color32,
    pub faint: Color32,
    pub accent: Color32,
    pub on_accent: Color32,
    pub error: Color32,
    pub warning: Color32,
    pub success: Color32,
    pub guide: Color32,
    pub keyword: Color32,
    pub type_name: Color32,
    pub literal: Color32,
    pub comment: Color32,
    pub pragma: Color32,
    /// For the wires of each rate, fastest first. None is that of a selection or of an error.
    pub rates: [Color32; 6],
}

const fn rgb(value: u32) -> Color32 {
    Color32::from_rgb((value >> 16) as u8, (value >> 8) as u8, value as u8)
}

impl Colors {
    pub const LIGHT: Self = Self {
        chrome: rgb(0xeceff3),
        panel: rgb(0xf6f7f9),
        surface: rgb(0xffffff),
        raised: rgb(0xffffff),
        stripe: rgb(0xf1f3f6),
        border: rgb(0xdadfe6),
        control: rgb(0xfdfdfe),
        control_border: rgb(0xcdd3dc),
        hover: rgb(0xe4e8ee),
        selection: rgb(0xd6e4fd),
        shadow: Color32::from_black_alpha(36),
        text: rgb(0x1c2430),
        weak: rgb(0x5d6878),
        faint: rgb(0x98a1ae),
        accent: rgb(0x2563eb),
        on_accent: rgb(0xffffff),
        error: rgb(0xd12f3a),
        warning: rgb(0xb26a00),
        success: rgb(0x188050),
        guide: rgb(0xe0409a),
        keyword: rgb(0x7c3aad),
        type_name: rgb(0x0b7285),
        literal: rgb(0xb4530a),
        comment: rgb(0x6f7b8a),
        pragma: rgb(0x8a6d1c),
        rates: [rgb(0x00897b), rgb(0xd9730d), rgb(0x8e44c9), rgb(0x6b8e00), rgb(0xd63fa0), rgb(0x7a5230)],
    };

    pub const DARK: Self = Self {
        chrome: rgb(0x15181e),
        panel: rgb(0x1b1f27),
        surface: rgb(0x171a21),
        raised: rgb(0x242934),
        stripe: rgb(0x20252e),
        border: rgb(0x2d333f),
        control: rgb(0x262b36),
        control_border: rgb(0x394150),
        hover: rgb(0x303745),
        selection: rgb(0x263d66),
        shadow: Color32::from_black_alpha(110),
        text: rgb(0xdde2ea),
        weak: rgb(0x97a1b1),
        faint: rgb(0x626c7c),
        accent: rgb(0x6aa2ff),
        on_accent: rgb(0x0c1526),
        error: rgb(0xff7079),
        warning: rgb(0xe8b04e),
        success: rgb(0x56cf94),
        guide: rgb(0xff74bd),
        keyword: rgb(0xc79bf2),
        type_name: rgb(0x5fc9d8),
        literal: rgb(0xf0a868),
        comment: rgb(0x7d8898),
        pragma: rgb(0xcdb46a),
        rates: [rgb(0x35d0ba), rgb(0xffa94d), rgb(0xc792ff), rgb(0xb5d94a), rgb(0xff8ad0), rgb(0xc9a680)],
    };
}

/// The colours of the theme in use.
pub fn colors(ctx: &egui::Context) -> &'static Colors {
    match ctx.theme() {
        egui::Theme::Light => &Colors::LIGHT,
        egui::Theme::Dark => &Colors::DARK,
    }
}
