//! The mark of the program: a fold of strata. Its lengths are shares of its side.

use egui::{Color32, Pos2, Sense, Stroke, Ui, Vec2, pos2};

use crate::theme::Colors;

const RADIUS: f32 = 0.24;
const STROKE: f32 = 0.07;
const ICON_SIZE: u16 = 64;

/// Each line, with its opacity.
fn strata() -> [(Vec<Pos2>, f32); 3] {
    [0.0, 1.0, 2.0].map(|layer| {
        let point = |step: u8| {
            let along = f32::from(step) / 32.0;
            let dip = (1.0 - (along * std::f32::consts::TAU).cos()) / 2.0;
            pos2(0.18 + 0.64 * along, 0.26 + 0.16 * layer + 0.18 * dip)
        };
        ((0..=32).map(point).collect(), 1.0 - layer / 4.0)
    })
}

pub fn show(ui: &mut Ui, size: f32) {
    let (rect, _) = ui.allocate_exact_size(Vec2::splat(size), Sense::hover());
    ui.painter().rect_filled(rect, size * RADIUS, Colors::LIGHT.accent);
    for (points, opacity) in strata() {
        let points = points.into_iter().map(|point| rect.min + point.to_vec2() * size).collect();
        ui.painter().line(points, Stroke::new(size * STROKE, Color32::WHITE.gamma_multiply(opacity)));
    }
}

/// The same in pixels, for the desktop.
pub fn icon() -> egui::IconData {
    let (size, strata) = (f32::from(ICON_SIZE), strata());
    let core = egui::Rect::from_min_max(Pos2::ZERO, pos2(1.0, 1.0)).shrink(RADIUS);
    let pixel = |x: u16, y: u16| {
        let at = pos2(f32::from(x) + 0.5, f32::from(y) + 0.5) / size;
        let coverage = |distance: f32| (0.5 - distance * size).clamp(0.0, 1.0);
        let ink = strata.iter().map(|(points, opacity)| {
            coverage(points.iter().map(|point| point.distance(at)).fold(f32::MAX, f32::min) - STROKE / 2.0) * opacity
        });
        let color = Colors::LIGHT.accent.lerp_to_gamma(Color32::WHITE, ink.fold(0.0, f32::max));
        [color.r(), color.g(), color.b(), (coverage(core.distance_to_pos(at) - RADIUS) * 255.0) as u8]
    };
    let rgba = (0..ICON_SIZE).flat_map(|y| (0..ICON_SIZE).flat_map(move |x| pixel(x, y))).collect();
    egui::IconData { rgba, width: ICON_SIZE.into(), height: ICON_SIZE.into() }
}
