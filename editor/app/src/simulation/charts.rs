//! The past of the watches: a plot for each number and a timing lane for each Boolean, enumeration and state, on one
//! axis of cycles with one cursor.

use std::ops::RangeInclusive;

use egui::{Align, Align2, Color32, FontId, Layout, Painter, Rect, RichText, Sense, Stroke, Ui, UiBuilder, pos2, vec2};
use egui_plot::{Line, Plot, PlotBounds};
use syncline_check::typed::Type;
use syncline_sim::session::Stretch;
use syncline_sim::value;

use super::brief::brief;
use super::run::Run;
use super::time::Held;
use crate::theme::{self, Colors, ROW_HEIGHT, colors};
use crate::widgets::{self, icons};

const NAME_WIDTH: f32 = 230.0;
const RULER_HEIGHT: f32 = 20.0;
const PLOT_HEIGHTS: RangeInclusive<f32> = 44.0..=150.0;

/// Until the user zooms, the axis grows with the run between these numbers of cycles, and then scrolls.
const DEFAULT_SPANS: RangeInclusive<f64> = 20.0..=200.0;

/// The cycles in view. Cycle `n` lies from `n - 1` to `n`.
#[derive(Default)]
pub struct Window {
    start: f64,
    zoom: Zoom,
    /// Where the cursor was, since the window follows it only when it moves.
    cursor: u64,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Zoom {
    #[default]
    Recent,
    Whole,
    Span(f64),
}

#[derive(Clone, Copy)]
struct Axis {
    start: f64,
    span: f64,
    pixels: egui::Rangef,
}

impl Axis {
    fn x(self, time: f64) -> f32 {
        self.pixels.min + ((time - self.start) / self.span) as f32 * self.pixels.span()
    }

    fn time(self, x: f32) -> f64 {
        self.start + f64::from((x - self.pixels.min) / self.pixels.span()) * self.span
    }

    fn stretches(self, flow: Held) -> Vec<Stretch> {
        flow.stretches(self.start as u64..=(self.start + self.span).ceil() as u64, self.pixels.span() as u64)
    }
}

impl Window {
    pub fn show(&mut self, ui: &mut Ui, run: &mut Run) {
        if run.session.watches().is_empty() {
            return widgets::placeholder(ui, icons::ICON_ADS_CLICK, "Click a wire or a state to watch it.");
        }
        let area = ui.available_rect_before_wrap();
        let names = NAME_WIDTH.min(area.width() * 0.4);
        let pixels = egui::Rangef::new(area.left() + names, (area.right() - 14.0).max(area.left() + names + 1.0));
        let axis = self.axis(run, pixels);
        ui.spacing_mut().item_spacing.y = 0.0;
        self.ruler(ui, axis, run.time.tick);

        let watches = run.session.watches();
        let plots = watches.iter().filter(|watch| is_plotted(watch.probe.ty)).count();
        let left = ui.available_height() - (watches.len() - plots) as f32 * ROW_HEIGHT - 2.0;
        let plot_height = (left / plots.max(1) as f32).floor().clamp(*PLOT_HEIGHTS.start(), *PLOT_HEIGHTS.end());
        let (mut removed, mut pointed) = (None, None);
        egui::ScrollArea::vertical().id_salt("watches").auto_shrink(false).show(ui, |ui| {
            for (position, watch) in watches.iter().enumerate() {
                let height = if is_plotted(watch.probe.ty) { plot_height } else { ROW_HEIGHT };
                if ui
                    .push_id(position, |ui| {
                        lane(ui, run.time.held(watch), position, height, axis, run.session.cursor())
                    })
                    .inner
                {
                    removed = Some(position);
                }
            }
            let charts = Rect::from_x_y_ranges(pixels, ui.min_rect().y_range());
            let response =
                ui.interact(charts, ui.scope_id().with("charts"), Sense::click_and_drag()).accessible_name("Charts");
            pointed = response.interact_pointer_pos().map(|at| axis.time(at.x).ceil().max(1.0) as u64);
            response.hover_pos().into_iter().for_each(|at| self.steer(ui, axis, at.x));
        });
        let x = axis.x(run.session.cursor() as f64 - 0.5);
        if pixels.contains(x) {
            ui.painter().vline(x, area.y_range(), Stroke::new(1.0, colors(ui).guide));
        }
        removed.into_iter().for_each(|position| run.session.unwatch(position));
        if let Some(cycle) = pointed {
            run.seek(cycle);
            ui.request_repaint();
        }
    }

    fn axis(&mut self, run: &Run, pixels: egui::Rangef) -> Axis {
        let (recorded, cursor) = (run.session.recording().cycles() as f64, run.session.cursor());
        let span = match self.zoom {
            Zoom::Recent => recorded.clamp(*DEFAULT_SPANS.start(), *DEFAULT_SPANS.end()),
            Zoom::Whole => recorded.max(*DEFAULT_SPANS.start()),
            Zoom::Span(span) => span.min(recorded.max(*DEFAULT_SPANS.start())),
        };
        if std::mem::replace(&mut self.cursor, cursor) != cursor {
            self.start = self.start.min(cursor as f64 - 1.0).max(cursor as f64 - span);
        }
        self.start = self.start.min(recorded - span).max(0.0);
        Axis { start: self.start, span, pixels }
    }

    /// Ctrl and the wheel zoom about the pointer, and Shift and the wheel scroll.
    fn steer(&mut self, ui: &Ui, axis: Axis, x: f32) {
        let (zoom, scroll) = ui.input(|input| (f64::from(input.zoom_delta()), input.smooth_scroll_delta.x));
        if zoom != 1.0 {
            let span = (axis.span / zoom).max(4.0);
            (self.zoom, self.start) = (Zoom::Span(span), axis.time(x) - (axis.time(x) - axis.start) * span / axis.span);
        }
        self.start -= f64::from(scroll / axis.pixels.span()) * axis.span;
    }

    /// It counts cycles, or time where a cycle lasts `tick`.
    fn ruler(&mut self, ui: &mut Ui, axis: Axis, tick: Option<u64>) {
        let (_, rect) = ui.allocate_space(vec2(ui.available_width(), RULER_HEIGHT));
        let corner = Rect::from_min_size(pos2(axis.pixels.min - 28.0, rect.top() - 3.0), egui::Vec2::splat(ROW_HEIGHT));
        let (is_whole, mut corner) = (self.zoom == Zoom::Whole, ui.new_child(UiBuilder::new().max_rect(corner)));
        let button = widgets::icon_toggle(&mut corner, icons::ICON_FIT_WIDTH, "Show the Whole Run", is_whole);
        if button.on_hover_text("Show the whole run. Ctrl and the wheel zoom.").clicked() {
            self.zoom = if is_whole { Zoom::Recent } else { Zoom::Whole };
        }
        let least = axis.span * 70.0 / f64::from(axis.pixels.span());
        let decade = 10_f64.powf(least.log10().floor()).max(1.0);
        let step = [1.0, 2.0, 5.0].into_iter().map(|it| it * decade).find(|&it| it >= least).unwrap_or(10.0 * decade);
        let marks = (axis.start / step) as u64 + 1..=((axis.start + axis.span) / step) as u64;
        for cycle in marks.map(|mark| mark * step as u64) {
            // A number of a cycle stands at its middle, and a date at the start of the next.
            let (at, number) = match tick {
                Some(tick) => (cycle as f64, u128::from(cycle) * u128::from(tick)),
                None => (cycle as f64 - 0.5, cycle.into()),
            };
            let x = axis.x(at);
            ui.painter().vline(x, rect.bottom() - 4.0..=rect.bottom(), Stroke::new(1.0, colors(ui).faint));
            ui.painter().text(pos2(x, rect.bottom() - 4.0), Align2::CENTER_BOTTOM, number, small(), colors(ui).weak);
        }
        let unit = if tick.is_some() { "time" } else { "cycle" };
        let at = pos2(axis.pixels.min - 32.0, rect.bottom() - 4.0);
        ui.painter().text(at, Align2::RIGHT_BOTTOM, unit, small(), colors(ui).weak);
    }
}

fn is_plotted(ty: Type) -> bool {
    ty != Type::BOOL && ty.enumerators().is_empty()
}

fn small() -> FontId {
    FontId::proportional(10.0)
}

fn palette(colors: &Colors, position: usize) -> Color32 {
    let inks = [colors.accent, colors.success, colors.literal, colors.keyword, colors.type_name];
    inks[position % inks.len()]
}

/// Returns whether the watch is to be removed.
fn lane(ui: &mut Ui, flow: Held, position: usize, height: f32, axis: Axis, cursor: u64) -> bool {
    let watch = flow.watch;
    let (_, rect) = ui.allocate_space(vec2(ui.available_width(), height));
    if !ui.is_rect_visible(rect) {
        return false;
    }
    let (colors, ty) = (colors(ui), watch.probe.ty);
    let (chart, ink) = (Rect::from_x_y_ranges(axis.pixels, rect.y_range()), palette(colors, position));
    ui.painter().rect_filled(chart, 0, colors.surface);
    ui.painter().hline(rect.x_range(), rect.top(), Stroke::new(1.0, colors.border));
    if is_plotted(ty) {
        plot(&mut ui.new_child(UiBuilder::new().max_rect(chart)), flow, axis, ink);
    } else {
        timing(&ui.painter_at(chart), flow, axis, chart.y_range().shrink(4.0), ink, colors);
    }

    let title = Rect::from_min_max(rect.min + vec2(4.0, 0.0), pos2(chart.left() - 6.0, rect.bottom()));
    let mut row = ui.new_child(UiBuilder::new().max_rect(title).layout(Layout::left_to_right(Align::Center)));
    row.spacing_mut().item_spacing.x = 4.0;
    let is_removed =
        widgets::icon_button(&mut row, icons::ICON_CLOSE, &format!("Stop watching {}", watch.name)).clicked();
    row.with_layout(Layout::right_to_left(Align::Center), |ui| {
        let text = flow.at(cursor).map_or("-".into(), |word| flow.text(word));
        let name = format!("{} is {text}", watch.name);
        ui.label(RichText::new(text).font(theme::code_font()).color(ink)).accessible_name(name);
        let name = ending(ui, &watch.name, ui.available_width());
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
            ui.add(egui::Label::new(name).truncate().show_tooltip_when_elided(false)).on_hover_text(&watch.name)
        });
    });
    is_removed
}

/// As many of the last steps of a path as fit in `width`, since the last says most.
fn ending(ui: &Ui, path: &str, width: f32) -> String {
    let font = FontId::proportional(theme::TEXT_SIZE);
    let fits =
        |text: &String| ui.painter().layout_no_wrap(text.clone(), font.clone(), Color32::WHITE).size().x <= width;
    let endings = path.match_indices([':', '/']).map(|(at, _)| format!("…{}", &path[at + 1..]));
    let mut forms = std::iter::once(path.to_owned()).chain(endings);
    forms.clone().find(fits).or_else(|| forms.next_back()).unwrap_or_default()
}

fn plot(ui: &mut Ui, flow: Held, axis: Axis, ink: Color32) {
    let watch = flow.watch;
    let (ty, rect) = (watch.probe.ty, ui.max_rect());
    // A line breaks where the flow is absent or is no finite number.
    let (mut lines, mut low, mut high) = (vec![Vec::new()], f64::INFINITY, f64::NEG_INFINITY);
    for stretch in axis.stretches(flow) {
        let numbers = stretch.extremes.map(|(least, greatest)| [least, greatest].map(|it| value::as_number(ty, it)));
        match (numbers.filter(|pair| pair.iter().all(|it| it.is_finite())), lines.last_mut()) {
            (Some([least, greatest]), Some(line)) => {
                let (from, to) = ((stretch.first - 1) as f64, stretch.last as f64);
                line.extend([[from, least], [from, greatest], [to, greatest], [to, least]]);
                (low, high) = (low.min(least), high.max(greatest));
            }
            _ => lines.push(Vec::new()),
        }
    }
    if low > high {
        return;
    }
    let margin = if high > low { high * 0.14 - low * 0.14 } else { high.abs().max(1.0) };
    let bounds = PlotBounds::from_min_max([axis.start, low - margin], [axis.start + axis.span, high + margin]);
    let chart = Plot::new("plot").width(rect.width()).height(rect.height()).min_size(egui::Vec2::ZERO);
    let chart = chart.show_axes(false).show_grid(false).show_background(false).show_x(false).show_y(false);
    let chart = chart.allow_zoom(false).allow_scroll(false).allow_drag(false).allow_boxed_zoom(false);
    let drawn = chart.sense(Sense::hover()).show(ui, |plot| {
        plot.set_plot_bounds(bounds);
        for mut points in lines.into_iter().filter(|points| !points.is_empty()) {
            points.dedup();
            // As a band, a step would be filled in up to the next one.
            plot.line(Line::new(&watch.name, points).color(ink).width(1.4).allow_band(false));
        }
    });
    drawn.response.accessible_name(format!("Plot of {}", watch.name));
    let height = |number: f64| egui::remap(number, low - margin..=high + margin, 1.0..=0.0) as f32;
    // The scale stands left of the plot, where there is room above and below the value.
    for number in [low, high].into_iter().filter(|_| high > low && rect.height() >= *PLOT_HEIGHTS.start()) {
        let (text, y) = (brief(Type::FLOAT64, &[number.to_bits()]), rect.lerp_inside([0.0, height(number)]).y);
        let at = pos2(rect.left() - 6.0, y.clamp(rect.top() + 7.0, rect.bottom() - 7.0));
        ui.painter().hline(rect.left() - 3.0..=rect.left(), y, Stroke::new(1.0, colors(ui).faint));
        ui.painter().text(at, Align2::RIGHT_CENTER, text.trim_end_matches(".0"), small(), colors(ui).weak);
    }
}

fn timing(painter: &Painter, flow: Held, axis: Axis, ys: egui::Rangef, ink: Color32, colors: &Colors) {
    let (ty, stroke) = (flow.watch.probe.ty, Stroke::new(1.2, ink));
    for stretch in axis.stretches(flow) {
        let xs = egui::Rangef::new(axis.x((stretch.first - 1) as f64), axis.x(stretch.last as f64));
        let rect = Rect::from_x_y_ranges(xs.intersection(axis.pixels.expand(4.0)), ys);
        match stretch.extremes {
            None => drop(painter.hline(rect.x_range(), ys.center(), Stroke::new(1.0, colors.border))),
            Some((least, greatest)) if least != greatest => drop(painter.rect_filled(rect, 0, ink.gamma_multiply(0.6))),
            Some((0, _)) if ty == Type::BOOL => drop(painter.hline(rect.x_range(), ys.max, stroke)),
            Some(_) if ty == Type::BOOL => {
                painter.rect_filled(rect, 0, ink.gamma_multiply(0.18));
                painter.line(vec![rect.left_bottom(), rect.left_top(), rect.right_top(), rect.right_bottom()], stroke);
            }
            Some((word, _)) => {
                let tint = palette(colors, word as usize);
                painter.rect(rect, 3, tint.gamma_multiply(0.18), Stroke::new(1.0, tint), egui::StrokeKind::Inside);
                if rect.width() > 16.0 {
                    let name = painter.layout_no_wrap(flow.text(word), FontId::proportional(11.0), colors.text);
                    let at = pos2(
                        (rect.center().x - name.size().x / 2.0).max(rect.left() + 3.0),
                        ys.center() - name.size().y / 2.0,
                    );
                    painter.with_clip_rect(rect.shrink2(vec2(2.0, 0.0))).galley(at, name, colors.text);
                }
            }
        }
    }
}
