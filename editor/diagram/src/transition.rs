//! The curves and the labels of transitions.

use syncline_model::graph::{Geometry, Point, Rect, Transition, TransitionKind};
use syncline_model::syntax::display;

use crate::sketch::Sketch;
use crate::{Bounds, Context, Form, LabelKind, Pos, Role, font, on_curve, pos, print, typeset};

/// The length of a label's lines where nothing else sets it.
const LABEL_COLUMNS: usize = 34;
const FEWEST_COLUMNS: usize = 16;

/// The geometry of a transition in the units of a scene.
#[derive(Clone)]
pub(crate) struct Curve {
    /// Two or more.
    points: Vec<Pos>,
    is_polyline: bool,
    /// An empty box is one that nobody has placed, and the label then goes by the middle of the curve.
    label: Bounds,
}

impl Curve {
    pub fn new(points: Vec<Pos>, label: Bounds) -> Self {
        Self { points, is_polyline: false, label }
    }

    pub fn of(geometry: &Geometry) -> Option<Self> {
        let Geometry::Transition { points, polyline, label, .. } = geometry else { return None };
        points.iter().any(|point| *point != points[0]).then(|| Self {
            points: points.iter().map(|&point| point.into()).collect(),
            is_polyline: *polyline || points.len() % 3 != 1,
            label: (*label).into(),
        })
    }

    pub fn geometry(&self) -> Geometry {
        let label = Rect::from(self.label);
        let points = self.points.iter().map(|&point| point.into()).collect();
        Geometry::Transition { points, polyline: self.is_polyline, label, slash: Point::from(self.label.at(0.5, 0.0)) }
    }

    pub fn start(&self) -> Pos {
        self.points[0]
    }

    pub fn end(&self) -> Pos {
        self.points[self.points.len() - 1]
    }

    /// Brings the ends onto the borders of the states, where there are states.
    pub fn land(&mut self, from: Option<Bounds>, to: Option<Bounds>) {
        let shift =
            |state: Option<Bounds>, end: Pos| state.map_or(Pos::default(), |state| state.nearest_on_border(end) - end);
        let label = self.label;
        self.shift_ends(shift(from, self.start()), shift(to, self.end()));
        self.label = label;
    }

    /// Moves the ends. Each other point moves as much as it is near to them, and the label as the point nearest to it.
    pub fn shift_ends(&mut self, start: Pos, end: Pos) {
        let last = self.points.len() - 1;
        let shift = |index: usize| start.lerp(end, index as f32 / last as f32);
        let distance = |&index: &usize| self.label.clamp(self.points[index]).distance(self.points[index]);
        let nearest = (0..=last).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(0);
        self.label = self.label.translate(shift(nearest));
        self.points.iter_mut().enumerate().for_each(|(index, point)| *point = *point + shift(index));
    }

    fn pieces(&self) -> impl Iterator<Item = [Pos; 4]> {
        self.points.windows(4).step_by(3).map(|piece| [piece[0], piece[1], piece[2], piece[3]])
    }

    pub fn forms(&self) -> Vec<Form> {
        if self.is_polyline { vec![Form::Polyline(self.path())] } else { self.pieces().map(Form::Curve).collect() }
    }

    /// The curve in short straight pieces.
    pub fn path(&self) -> Vec<Pos> {
        if self.is_polyline {
            // One that was made straight keeps the control points of its curves, which then do not count.
            let stride = if self.points.len() % 3 == 1 { 3 } else { 1 };
            return self.points.iter().copied().step_by(stride).collect();
        }
        let along = |piece| (1..=16).map(move |step| on_curve(piece, step as f32 / 16.0));
        [self.start()].into_iter().chain(self.pieces().flat_map(along)).collect()
    }

    /// Whether it cuts through one of the states that it joins.
    pub fn enters(&self, from: Bounds, to: Bounds) -> bool {
        self.path().into_iter().any(|point| from.expand(-2.0).contains(point) || to.expand(-2.0).contains(point))
    }

    /// The size of the label's box, if someone has placed one.
    pub fn label_room(&self) -> Option<Pos> {
        (self.label.width() >= 1.0).then(|| self.label.size())
    }
}

/// The text of a transition: its guard, then its actions after a slash.
pub(crate) struct Caption {
    guard: Vec<String>,
    guard_role: Role,
    actions: Vec<String>,
    font_size: f32,
}

impl Caption {
    /// The text is made smaller where that lets it fit in `room`.
    pub fn new(context: Context, transition: &Transition, room: Option<Pos>) -> Self {
        let (guard, guard_role) = match (&transition.guard, transition.kind) {
            (_, TransitionKind::Synchro) => ("synchro".to_owned(), Role::Keyword),
            (_, TransitionKind::Else) => ("else".to_owned(), Role::Keyword),
            (Some(guard), _) if !guard.is_hole() => (display(guard), Role::Text),
            _ => ("?".to_owned(), Role::Fault),
        };
        let actions =
            transition.actions.as_ref().map(|action| print::scope(context, &action.scope)).unwrap_or_default();
        let set = |font_size: f32| {
            let columns = room.map_or(LABEL_COLUMNS, |room| typeset::columns(room.x, font_size));
            let marked = |(row, line): (usize, String)| format!("{} {line}", if row == 0 { '/' } else { ' ' });
            let actions = typeset::wrap(&actions, columns.max(FEWEST_COLUMNS + 8) - 2)
                .into_iter()
                .enumerate()
                .map(marked)
                .collect();
            Self {
                guard: typeset::wrap_expression(&guard, columns.max(FEWEST_COLUMNS)),
                guard_role,
                actions,
                font_size,
            }
        };
        let fits = |caption: &Self| {
            // Boxes are often too small for even one line.
            let (size, room) = (caption.size(), room.unwrap_or(pos(f32::MAX, f32::MAX)));
            size.x <= room.x.max(64.0) + 1.0 && size.y <= room.y.max(font::NORMAL * font::LINE) + 1.0
        };
        [font::NORMAL, 9.0].into_iter().map(set).find(fits).unwrap_or_else(|| set(font::SMALL))
    }

    pub fn size(&self) -> Pos {
        let [guard, actions] = [&self.guard, &self.actions].map(|lines| typeset::extent(lines, self.font_size));
        pos(guard.x.max(actions.x).ceil(), guard.y + actions.y)
    }

    pub fn draw(&self, sketch: &mut Sketch, curve: &Curve, path: &[Pos]) {
        let corner = match (curve.label_room(), path.windows(2).nth(path.len().saturating_sub(2) / 2)) {
            (None, Some(middle)) => beside_line(middle[0], middle[1], self.size()),
            _ => nearest_to(path, curve.label, self.size()),
        };
        let guard = sketch.paragraph(&self.guard, corner, self.font_size, self.guard_role);
        sketch.label(LabelKind::Guard, guard);
        if !self.actions.is_empty() {
            let actions = sketch.paragraph(&self.actions, guard.at(0.0, 1.0), self.font_size, Role::Signal);
            sketch.label(LabelKind::Actions, actions);
        }
    }
}

/// The corner of a box of `size` in `room`, which may be far larger, as near to `path` as it gets without touching.
fn nearest_to(path: &[Pos], room: Bounds, size: Pos) -> Pos {
    let spare = room.size() - size;
    let corner = |(across, down): (f32, f32)| room.min + pos(spare.x.max(0.0) * across, spare.y.max(0.0) * down);
    let distance = |corner: &Pos| {
        let text = Bounds::new(*corner, size);
        let gaps = path
            .windows(2)
            .map(|piece| text.centre().nearest_on(piece[0], piece[1]))
            .map(|at| text.clamp(at).distance(at));
        let touches = path.windows(2).any(|piece| text.is_met_by(piece[0], piece[1]));
        gaps.fold(f32::MAX, f32::min) + if touches { 1000.0 } else { 0.0 }
    };
    let shares = [0.0, 0.5, 1.0];
    let corners = shares.into_iter().flat_map(|down| shares.map(|across| (across, down))).map(corner);
    corners.min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(room.min)
}

/// The corner of a box of `size` to the left of the middle of a line, as one travels along it.
pub(crate) fn beside_line(from: Pos, to: Pos, size: Pos) -> Pos {
    let outward = -(to - from).unit().normal();
    let clearance = (outward.x.abs() * size.x + outward.y.abs() * size.y) / 2.0 + 5.0;
    from.lerp(to, 0.5) + outward * clearance - size * 0.5
}

/// A gentle curve from one state to another, or a loop where they are the same. A fork is a box of no size.
/// `parallel` counts the transitions that already lead the same way, which this one keeps clear of.
pub fn transition_between(from: Bounds, to: Bounds, parallel: usize) -> Geometry {
    let apart = parallel as f32;
    let points = if from == to {
        let (top, reach) = (from.at(0.5, 0.0), 44.0 + 28.0 * apart);
        let half = (12.0 + 14.0 * apart).min(from.width() / 2.0);
        [pos(-half, 0.0), pos(-half - 20.0, -reach), pos(half + 20.0, -reach), pos(half, 0.0)]
            .map(|offset| top + offset)
    } else {
        let along = to.centre() - from.centre();
        let bow = -along.unit().normal() * (along.length() * 0.12 + 12.0 + 36.0 * apart).min(48.0 + 36.0 * apart);
        let apex = from.centre().lerp(to.centre(), 0.5) + bow;
        let (start, end) = (border_towards(from, apex), border_towards(to, apex));
        let apex = start.lerp(end, 0.5) + bow * 0.6;
        [start, start.lerp(apex, 0.66), end.lerp(apex, 0.66), end]
    };
    Curve::new(points.to_vec(), Bounds::default()).geometry()
}

/// Where the line from the middle of `bounds` to `target` crosses the border.
fn border_towards(bounds: Bounds, target: Pos) -> Pos {
    let direction = (target - bounds.centre()).unit();
    let reach = |half: f32, step: f32| if step.abs() < 1e-6 { f32::MAX } else { half / step.abs() };
    bounds.centre()
        + direction * reach(bounds.width() / 2.0, direction.x).min(reach(bounds.height() / 2.0, direction.y))
}

/// The geometry of a transition whose ends have moved by these amounts.
pub fn follow_transition(geometry: &Geometry, start_shift: Pos, end_shift: Pos) -> Geometry {
    let Some(mut curve) = Curve::of(geometry) else { return geometry.clone() };
    curve.shift_ends(start_shift, end_shift);
    curve.geometry()
}
