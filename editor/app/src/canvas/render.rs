//! Paints a frame of the canvas: the page, and over it the selection, the problems and the simulation.

use egui::{Align2, Color32, FontId, Painter, Rect, Stroke, StrokeKind, Vec2, vec2};
use syncline_diagram::{Detail, Item, ItemKind, Pos, Role};
use syncline_model::Place;
use syncline_model::diagnostic::Diagnostic;

use super::Stage;
use super::gesture::Gesture;
use super::grip::{self, Grip, Hold};
use super::paint::{Brush, Look};
use super::rates::Legend;
use crate::panes::problems;
use crate::theme::{Colors, colors};
use crate::widgets::{self, icons};
use crate::workspace::checking::Analysis;
use crate::workspace::{Sheet, Workspace};

/// Beyond this many selected or faulty items in view, their colour alone marks them.
const HALO_LIMIT: usize = 300;

/// What the simulation adds to an item.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Decoration {
    pub emphasis: Option<Emphasis>,
    /// Written on a wire, or at the corner of anything else.
    pub value: Option<String>,
    /// A dot of this colour at its corner, as for a breakpoint.
    pub dot: Option<Color32>,
}

impl Decoration {
    pub fn of(emphasis: Option<Emphasis>) -> Self {
        Self { emphasis, ..Self::default() }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Emphasis {
    /// An active state or branch, or a wire that is true.
    Lit,
    /// The transition that fired.
    Fired,
    /// It does not run in this cycle.
    Dimmed,
    /// No scenario reached it.
    Unreached,
}

pub(super) fn paint(painter: &Painter, stage: &Stage, gesture: &Gesture, hovered: Option<Grip>) {
    let workspace = &*stage.workspace;
    let Some(sheet) = workspace.sheet() else { return };
    let mut items = sheet.scene.visible(stage.view.shown());
    let brush = Brush::new(painter, stage.view, items.len());
    if let Some(drag) = gesture.drag() {
        items = items.into_iter().filter_map(|item| drag.stand_in(item)).collect();
    }
    let decorations: Vec<_> = match stage.simulation.decorates(workspace) {
        true => items.iter().map(|item| stage.simulation.decoration(item, workspace)).collect(),
        false => Vec::new(),
    };
    let analysis = workspace.analysis();
    let marks = Marks {
        brush: &brush,
        colors: colors(painter.ctx()),
        workspace,
        analysis: analysis.as_deref().filter(|analysis| !analysis.problems.is_empty()),
        legend: analysis.as_deref().and_then(|analysis| Legend::of(analysis, workspace)),
    };

    brush.background(stage.has_grid && !sheet.page.is_text);
    let emphasis = |index: usize| decorations.get(index).and_then(|decoration| decoration.emphasis);
    brush.items(items.iter().enumerate().map(|(index, &item)| (item, marks.look(item, emphasis(index)))));
    marks.selection(&items, sheet.is_editable);
    if let Some(analysis) = marks.analysis {
        let has_problem = |item: &&&Item| analysis.worst_within(item.element).is_some() || is_on_loop(item, analysis);
        items.iter().filter(has_problem).take(HALO_LIMIT).for_each(|item| marks.problems(item, analysis));
    }
    items.iter().zip(&decorations).for_each(|(item, decoration)| marks.decoration(item, decoration));
    if brush.detail == Detail::Full {
        let values = items.iter().zip(&decorations).filter_map(|(&item, it)| Some((item, it.value.as_deref()?)));
        super::values::paint(&brush, &sheet.scene, marks.colors, values);
    }
    hovered.inspect(|&grip| marks.hover(grip, sheet));
    gesture.drag().inspect(|drag| drag.paint(&brush));
    if sheet.scene.items().is_empty() && sheet.is_editable && gesture.is_idle() {
        invite(&brush, marks.colors);
    }
}

struct Marks<'a> {
    brush: &'a Brush<'a>,
    colors: &'a Colors,
    workspace: &'a Workspace,
    analysis: Option<&'a Analysis>,
    legend: Option<Legend<'a>>,
}

impl Marks<'_> {
    fn look(&self, item: &Item, emphasis: Option<Emphasis>) -> Look {
        let tint = match emphasis {
            Some(Emphasis::Lit | Emphasis::Fired) => Some(self.colors.success),
            Some(Emphasis::Unreached) => Some(self.colors.warning),
            _ => None,
        };
        let selected = self.workspace.selection.contains(&item.element).then_some(self.colors.accent);
        let faulty = self.is_faulty(item).then_some(self.colors.error);
        let rate = self.legend.and_then(|legend| legend.ink(item));
        Look {
            is_bold: rate.is_some(),
            ink: selected.or(faulty).or(rate).or(tint),
            wash: tint,
            is_faded: emphasis == Some(Emphasis::Dimmed),
        }
    }

    /// Whether it has an error, lies on a causality loop, or is a wire that ends at a pin with an error.
    fn is_faulty(&self, item: &Item) -> bool {
        let Some(analysis) = self.analysis else { return false };
        let has_error = |place: Place| {
            let mut found = place.element().into_iter().flat_map(|id| analysis.at(id));
            found.any(|diagnostic| diagnostic.is_error() && diagnostic.primary.place == place)
        };
        match item.kind {
            ItemKind::Wire { source, target } => {
                is_on_loop(item, analysis) || [source, target].into_iter().any(has_error)
            }
            _ => has_error(item.element.into()),
        }
    }

    fn selection(&self, items: &[&Item], is_editable: bool) {
        let selection = &self.workspace.selection;
        let selected = items.iter().filter(|item| selection.contains(&item.element)).take(HALO_LIMIT + 1);
        let selected: Vec<_> = if selection.is_empty() { Vec::new() } else { selected.collect() };
        if selected.len() <= HALO_LIMIT {
            selected.iter().for_each(|item| halo(self.brush, item, self.colors.accent, 1.0));
        }
        let ([item], 1, true) = (&selected[..], selection.len(), is_editable) else { return };
        let (view, paper) = (self.brush.view, self.brush.color(Role::Background));
        let stroke = Stroke::new(1.0, self.colors.accent);
        if let Some(bounds) = grip::handle_box(item, view) {
            for corner in grip::CORNERS {
                let handle = Rect::from_center_size(view.on_screen(bounds.at(corner.x, corner.y)), Vec2::splat(7.0));
                self.brush.painter.rect(handle, 2, paper, stroke, StrokeKind::Inside);
            }
        } else if item.kind == ItemKind::Transition {
            for &end in [item.path.first(), item.path.last()].into_iter().flatten() {
                self.brush.painter.circle(view.on_screen(end), 4.0, paper, stroke);
            }
        }
    }

    fn problems(&self, item: &Item, analysis: &Analysis) {
        let pin_of = |found: &Diagnostic| item.pins.iter().find(|pin| pin.place == found.primary.place);
        let mut is_all_at_pins = analysis.at(item.element).next().is_some();
        for found in analysis.at(item.element) {
            let pin = pin_of(found).inspect(|pin| {
                pin_mark(self.brush, pin.position, problems::icon(found.severity, self.colors).1, false)
            });
            is_all_at_pins &= pin.is_some();
        }
        if is_on_loop(item, analysis)
            || analysis.at(item.element).any(|found| found.is_error() && pin_of(found).is_none())
        {
            halo(self.brush, item, self.colors.error, 1.2);
        }
        if let Some(worst) = analysis.worst_within(item.element).filter(|_| !is_all_at_pins) {
            // A triangle, since a red disc is the mark of a strong transition.
            let (centre, color) = (self.badge_position(item), problems::icon(worst, self.colors).1);
            self.brush.painter.circle_filled(centre + vec2(0.0, 1.0), 7.0, self.brush.color(Role::Background));
            widgets::paint_icon(self.brush.painter, centre, icons::ICON_WARNING, 17.0, color);
        }
    }

    fn badge_position(&self, item: &Item) -> egui::Pos2 {
        let at = item.path.get(item.path.len() / 2).copied().unwrap_or(item.body.at(1.0, 0.0));
        self.brush.view.on_screen(at) + if item.path.is_empty() { vec2(2.0, -2.0) } else { Vec2::ZERO }
    }

    fn decoration(&self, item: &Item, decoration: &Decoration) {
        let (painter, view) = (self.brush.painter, self.brush.view);
        match decoration.emphasis {
            Some(Emphasis::Fired) => halo(self.brush, item, self.colors.success, 2.0),
            Some(Emphasis::Lit) if item.kind.is_container() => halo(self.brush, item, self.colors.success, 1.5),
            Some(Emphasis::Unreached) => halo(self.brush, item, self.colors.warning, 1.5),
            _ => {}
        }
        if let Some(color) = decoration.dot {
            let at = item.path.get(item.path.len() / 3).copied().unwrap_or(item.body.min);
            painter.circle(view.on_screen(at), 5.0, color, Stroke::new(1.5, self.brush.color(Role::Background)));
        }
    }

    fn hover(&self, grip: Grip, sheet: &Sheet) {
        let Some(item) = sheet.scene.item(grip.element) else { return };
        let accent = self.colors.accent;
        match grip.hold {
            Hold::Pin(pin) if sheet.is_editable => pin_mark(self.brush, pin.position, accent, true),
            Hold::Outlet(at) if sheet.is_editable => pin_mark(self.brush, at, accent, true),
            Hold::Inside => {}
            _ if self.workspace.selection.contains(&item.element) => {}
            _ => halo(self.brush, item, accent, 0.55),
        }
    }
}

fn is_on_loop(item: &Item, analysis: &Analysis) -> bool {
    match item.kind {
        ItemKind::Wire { source, target } => analysis.is_on_loop(source) && analysis.is_on_loop(target),
        _ => analysis.is_on_loop(item.element.into()),
    }
}

/// A glow round a box, or along a line.
pub fn halo(brush: &Brush, item: &Item, color: Color32, strength: f32) {
    let glow = color.gamma_multiply(0.2 * strength);
    if !item.path.is_empty() {
        brush.painter.line(brush.path(&item.path, 1.0), Stroke::new(6.0, glow));
        return;
    }
    let radius = match item.shapes.iter().find(|shape| shape.detail == Detail::Outline).map(|shape| &shape.form) {
        Some(syncline_diagram::Form::Polygon(corners)) => {
            let outline = corners.iter().map(|&at| brush.view.on_screen(at)).collect();
            brush.painter.add(egui::Shape::closed_line(outline, Stroke::new(6.0, glow)));
            return;
        }
        Some(syncline_diagram::Form::Rect { radius, .. }) => radius * brush.view.zoom(),
        _ => 2.0,
    };
    let rect = brush.view.rect_on_screen(item.body);
    brush.painter.rect_stroke(rect, radius, Stroke::new(4.0, glow), StrokeKind::Outside);
}

pub fn pin_mark(brush: &Brush, at: Pos, color: Color32, is_target: bool) {
    let centre = brush.view.on_screen(at);
    brush.painter.circle(
        centre,
        if is_target { 8.0 } else { 5.5 },
        color.gamma_multiply(0.18),
        Stroke::new(1.0, color),
    );
    if is_target {
        brush.painter.circle_filled(centre, 3.5, color);
    }
}

/// Tells a newcomer what to do with an empty page.
fn invite(brush: &Brush, colors: &Colors) {
    let lines = [
        ("Type anywhere to start drawing", FontId::proportional(17.0), colors.weak),
        ("y = 0 -> pre y + x", FontId::monospace(14.0), colors.accent),
        ("or drag from the Blocks pane, or right-click to add an automaton", FontId::proportional(13.0), colors.faint),
    ];
    let centre = brush.view.rect.center();
    brush.painter.rect_filled(Rect::from_center_size(centre, vec2(440.0, 110.0)), 0, brush.color(Role::Background));
    for (offset, (text, font, color)) in [-30.0, 0.0, 28.0].into_iter().zip(lines) {
        brush.painter.text(centre + vec2(0.0, offset), Align2::CENTER_CENTER, text, font, color);
    }
}
