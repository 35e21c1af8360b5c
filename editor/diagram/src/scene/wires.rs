//! Draws wires: onto their pins, with an arrowhead at the end and a dot where a net branches.

use syncline_model::{ElementId, Place};

use crate::route::{simple_route, simplify};
use crate::sketch::{Sketch, circle};
use crate::{Detail, Pos, Role, Side, pos};

/// An end that is further than this from its pin was drawn for another block, and the wire is routed afresh.
const STRAY: f32 = 60.0;

pub(super) struct Course {
    pub element: ElementId,
    pub source: Place,
    pub target: Place,
    pub path: Vec<Pos>,
}

/// The stored course of a wire, with its ends brought exactly onto its pins.
pub(super) fn landed(stored: Vec<Pos>, start: (Pos, Side), end: (Pos, Side)) -> Vec<Pos> {
    let mut path = simplify(stored);
    let is_near = |point: Option<&Pos>, pin: Pos| point.is_some_and(|point| point.distance(pin) < STRAY);
    if path.len() < 2 || !is_near(path.first(), start.0) || !is_near(path.last(), end.0) {
        return simple_route(start, end);
    }
    if let [first, last] = path[..] {
        let middle = first.lerp(last, 0.5);
        let is_level = (last.x - first.x).abs() >= (last.y - first.y).abs();
        let bend = |pin: Pos| if is_level { pos(middle.x, pin.y) } else { pos(pin.x, middle.y) };
        return simplify(vec![start.0, bend(start.0), bend(end.0), end.0]);
    }
    for pin in [start.0, end.0] {
        let along = path[1] - path[0];
        match (along.x.abs(), along.y.abs()) {
            (_, ..1.5) => path[1].y = pin.y,
            (..1.5, _) => path[1].x = pin.x,
            _ => {}
        }
        path[0] = pin;
        path.reverse();
    }
    path
}

pub(super) fn draw(mut courses: Vec<Course>) -> Vec<(Course, Sketch)> {
    courses.sort_by_key(|course| course.source);
    let mut sketches = Vec::with_capacity(courses.len());
    for net in courses.chunk_by(|a, b| a.source == b.source) {
        let paths: Vec<Vec<Pos>> = net.iter().map(|course| without_kinks(&course.path)).collect();
        let runs = (net.len() > 1).then(|| Runs::of(&paths));
        for path in &paths {
            let mut sketch = Sketch::default();
            sketch.line(path.clone(), Role::Wire);
            if let [.., before, tip] = path[..] {
                sketch.arrowhead(tip, (tip - before).unit(), 5.5, Role::Wire).detail(Detail::Full);
            }
            for &bend in path.iter().skip(1).filter(|&&bend| runs.as_ref().is_some_and(|runs| runs.ways_from(bend) > 2))
            {
                sketch.fill(circle(bend, 2.4), Role::Wire).detail(Detail::Full);
            }
            sketches.push(sketch);
        }
    }
    courses.into_iter().zip(sketches).collect()
}

/// Stored positions are rounded, which leaves steps of a pixel in wires that were drawn straight.
fn without_kinks(path: &[Pos]) -> Vec<Pos> {
    const KINK: f32 = 1.3;
    let mut last = path.first().copied().unwrap_or_default();
    let kept = |old: f32, new: f32| if (new - old).abs() < KINK { old } else { new };
    let level = |point: &Pos| {
        last = pos(kept(last.x, point.x), kept(last.y, point.y));
        last
    };
    let level = simplify(path.iter().map(level).collect());
    if level.len() < 2 { path.to_vec() } else { level }
}

/// The straight stretches of a net, to the nearest pixel, sorted and merged: whether upright, the line, from and to.
struct Runs(Vec<(bool, i32, i32, i32)>);

fn rounded(at: Pos) -> (i32, i32) {
    (at.x.round() as i32, at.y.round() as i32)
}

impl Runs {
    fn of(paths: &[Vec<Pos>]) -> Self {
        let run = |piece: &[Pos]| {
            let ((x0, y0), (x1, y1)) = (rounded(piece[0]), rounded(piece[1]));
            if y0 == y1 {
                Some((false, y0, x0.min(x1), x0.max(x1)))
            } else {
                (x0 == x1).then(|| (true, x0, y0.min(y1), y0.max(y1)))
            }
        };
        let mut runs: Vec<_> = paths.iter().flat_map(|path| path.windows(2)).filter_map(run).collect();
        runs.sort_unstable();
        runs.dedup_by(|next, kept| {
            let joins = (next.0, next.1) == (kept.0, kept.1) && next.2 <= kept.3;
            if joins {
                kept.3 = kept.3.max(next.3);
            }
            joins
        });
        Self(runs)
    }

    /// In how many directions the net leaves a point.
    fn ways_from(&self, at: Pos) -> usize {
        let (x, y) = rounded(at);
        let ways = |(upright, line, along): (bool, i32, i32)| {
            let after = self.0.partition_point(|run| (run.0, run.1, run.2) <= (upright, line, along));
            match self.0[..after].last() {
                Some(&(is_upright, on, from, to)) if (is_upright, on) == (upright, line) && along <= to => {
                    usize::from(along.abs_diff(from) > 2) + usize::from(along.abs_diff(to) > 2)
                }
                _ => 0,
            }
        };
        ways((false, y, x)) + ways((true, x, y))
    }
}
