//! Finds the cheapest course for one wire, on a grid of the lines that run just clear of the obstacles.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use syncline_model::Place;

use super::obstacles::Obstacle;
use super::{End, STUB, simplify};
use crate::{Bounds, Pos, Side, pos};

/// A larger grid would take too long while a block is dragged.
const MOST_POINTS: usize = 400_000;
/// How far from a block, and from another wire, a line of the grid runs.
const BESIDE_BLOCK: f32 = 10.0;
const BESIDE_WIRE: f32 = 8.0;

// What a pixel of wire costs.
const ON_OWN_NET: u16 = 5;
const FREE: u16 = 10;
const NEAR_BLOCK: u16 = 40;
const OVER_TEXT: u16 = 150;
const ON_OTHER_NET: u16 = 2000;
const IN_BLOCK: u16 = 4000;
// What a bend and a crossing cost.
const BEND: u64 = 200;
const CROSSING: u64 = 300;

pub struct Found {
    pub path: Vec<Pos>,
    /// It runs through no block and along no other net.
    pub is_clear: bool,
}

/// Axis 0 is x, and axis 1 is y.
struct Grid {
    lines: [Vec<f32>; 2],
    /// For each axis, the cost of a pixel of the step from each point to the next along that axis.
    rates: [Vec<u16>; 2],
    /// For each axis, whether moving along it through each point crosses a wire.
    crossed: [Vec<bool>; 2],
}

fn coordinates(at: Pos) -> [f32; 2] {
    [at.x, at.y]
}

/// `limits` is the box of the state or action that the wire should stay in.
pub fn search(
    start: End,
    end: End,
    net: Place,
    window: Bounds,
    limits: Option<Bounds>,
    obstacles: &[(Bounds, Obstacle)],
) -> Option<Found> {
    let mut grid = Grid::new(start, end, net, window, obstacles)?;
    if let Some(limits) = limits {
        for rates in &mut grid.rates {
            rates.fill(OVER_TEXT);
        }
        grid.paint(limits.expand(-4.0), [true, true], |_| FREE);
    }
    let is_own = |obstacle: Obstacle| obstacle == Obstacle::Wire(net);
    for &(bounds, _) in obstacles.iter().filter(|(_, obstacle)| is_own(*obstacle)) {
        grid.paint(bounds.expand(0.1), along(bounds), |_| ON_OWN_NET);
    }
    for &(bounds, obstacle) in obstacles.iter().filter(|(_, obstacle)| !is_own(*obstacle)) {
        match obstacle {
            Obstacle::Block => {
                grid.paint(bounds.expand(6.0), [true, true], |rate| rate.max(NEAR_BLOCK));
                grid.paint(bounds.expand(0.5), [true, true], |rate| rate.max(ON_OTHER_NET - 1));
                grid.paint(bounds.expand(-0.5), [true, true], |_| IN_BLOCK);
            }
            Obstacle::Text => grid.paint(bounds.expand(0.5), [true, true], |rate| rate.max(OVER_TEXT)),
            Obstacle::Wire(_) => grid.add_wire(bounds),
        }
    }
    grid.cheapest(start, end)
}

/// Which axis a piece of wire runs along.
fn along(piece: Bounds) -> [bool; 2] {
    [piece.width() >= piece.height(), piece.width() < piece.height()]
}

impl Grid {
    fn new(start: End, end: End, net: Place, window: Bounds, obstacles: &[(Bounds, Obstacle)]) -> Option<Self> {
        let stubs = [start, end].map(|(at, side)| at + side.outward() * STUB);
        let lines = [0, 1].map(|axis| {
            let of = |at: Pos| coordinates(at)[axis];
            let mut lines: Vec<f32> =
                [start.0, end.0, stubs[0], stubs[1], start.0.lerp(end.0, 0.5), window.min, window.max].map(of).to_vec();
            for &(bounds, obstacle) in obstacles {
                let (low, high) = (of(bounds.min), of(bounds.max));
                match obstacle {
                    Obstacle::Block => lines.extend([low - BESIDE_BLOCK, high + BESIDE_BLOCK]),
                    Obstacle::Text => lines.extend([low - 3.0, high + 3.0]),
                    Obstacle::Wire(_) if along(bounds)[axis] => {}
                    Obstacle::Wire(other) if other == net => lines.push(low),
                    Obstacle::Wire(_) => lines.extend([low - BESIDE_WIRE, high + BESIDE_WIRE]),
                }
            }
            lines.retain(|line| (of(window.min)..=of(window.max)).contains(line));
            lines.sort_by(f32::total_cmp);
            lines.dedup_by(|a, b| (*a - *b).abs() < 0.05);
            lines
        });
        let points = lines[0].len() * lines[1].len();
        (1..=MOST_POINTS).contains(&points).then(|| Self {
            lines,
            rates: [0, 1].map(|_| vec![FREE; points]),
            crossed: [0, 1].map(|_| vec![false; points]),
        })
    }

    fn point(&self, column: usize, row: usize) -> usize {
        row * self.lines[0].len() + column
    }

    fn position(&self, point: usize) -> Pos {
        pos(self.lines[0][point % self.lines[0].len()], self.lines[1][point / self.lines[0].len()])
    }

    fn nearest(&self, at: Pos) -> usize {
        let line = |axis: usize| {
            self.lines[axis]
                .partition_point(|&line| line < coordinates(at)[axis] - 0.06)
                .min(self.lines[axis].len() - 1)
        };
        self.point(line(0), line(1))
    }

    /// The lines of an axis inside `bounds`. With `steps`, also the one before, from which a step leads in.
    fn range(&self, axis: usize, bounds: Bounds, steps: bool) -> Range<usize> {
        let first = self.lines[axis].partition_point(|&line| line <= coordinates(bounds.min)[axis]);
        first.saturating_sub(steps.into())
            ..self.lines[axis].partition_point(|&line| line < coordinates(bounds.max)[axis])
    }

    /// Changes the rate of each step that lies partly in `bounds`, along the chosen axes.
    fn paint(&mut self, bounds: Bounds, axes: [bool; 2], rate: impl Fn(u16) -> u16) {
        for axis in (0..2).filter(|&axis| axes[axis]) {
            let columns = self.range(0, bounds, axis == 0);
            for row in self.range(1, bounds, axis == 1) {
                for point in self.point(columns.start, row)..self.point(columns.end, row) {
                    self.rates[axis][point] = rate(self.rates[axis][point]);
                }
            }
        }
    }

    fn add_wire(&mut self, piece: Bounds) {
        self.paint(piece.expand(3.5), along(piece), |rate| rate.max(ON_OTHER_NET));
        let across = usize::from(along(piece)[0]);
        let columns = self.range(0, piece.expand(0.01), across == 0);
        for row in self.range(1, piece.expand(0.01), across == 1) {
            for point in self.point(columns.start, row)..self.point(columns.end, row) {
                self.crossed[across][point] = true;
            }
        }
    }

    /// The next point in a direction, with the rate and the cost of getting there.
    fn step(&self, point: usize, direction: Side) -> Option<(usize, u16, u64)> {
        let (columns, rows) = (self.lines[0].len(), self.lines[1].len());
        let next = match direction {
            Side::Left => (!point.is_multiple_of(columns)).then(|| point - 1),
            Side::Right => (!(point + 1).is_multiple_of(columns)).then(|| point + 1),
            Side::Top => point.checked_sub(columns),
            Side::Bottom => (point / columns + 1 < rows).then(|| point + columns),
        }?;
        let (axis, first) = (usize::from(!direction.is_upright()), point.min(next));
        let rate = self.rates[axis][first];
        let length = self.position(point).distance(self.position(next));
        Some((next, rate, (length * f32::from(rate)).ceil() as u64 + CROSSING * u64::from(self.crossed[axis][first])))
    }

    /// A* over points and the directions in which they are reached.
    fn cheapest(&self, start: End, end: End) -> Option<Found> {
        let (first, last) = (self.nearest(start.0), self.nearest(end.0));
        let state = |point: usize, direction: Side| point * 4 + direction as usize;
        let (source, goal) = (state(first, start.1), state(last, end.1.opposite()));
        let remaining = |point: usize| {
            let gap = self.position(point) - end.0;
            ((gap.x.abs() + gap.y.abs()) * f32::from(FREE)) as u64
        };
        let middle = start.0.lerp(end.0, 0.5);
        let mut best = rustc_hash::FxHashMap::from_iter([(source, (0, source, 0))]);
        let mut open = BinaryHeap::from([Reverse((remaining(first), 0, source))]);
        while let Some(Reverse((_, cost, current))) = open.pop() {
            if current == goal {
                break;
            }
            let (point, heading) = (current / 4, Side::ALL[current % 4]);
            let (known, _, worst) = best[&current];
            let may_take = |&direction: &Side| {
                if current == source { direction == heading } else { direction != heading.opposite() }
            };
            for direction in Side::ALL.into_iter().filter(may_take).filter(|_| cost == known) {
                let Some((next, rate, step)) = self.step(point, direction) else { continue };
                // Of equal courses, the one that turns half way is the one a person would draw.
                let bend =
                    if direction == heading { 0 } else { BEND - 20 * u64::from(self.position(point).x == middle.x) };
                let at_pin = current == source || state(next, direction) == goal;
                let step = if at_pin && rate < ON_OTHER_NET { step / u64::from(rate) * u64::from(FREE) } else { step };
                let (total, reached) = (cost + step + bend, state(next, direction));
                if best.get(&reached).is_none_or(|known| total < known.0) {
                    best.insert(reached, (total, current, worst.max(rate)));
                    open.push(Reverse((total + remaining(next), total, reached)));
                }
            }
        }
        let is_clear = best.get(&goal)?.2 < ON_OTHER_NET;
        let trail = std::iter::successors(Some(goal), |&current| (current != source).then(|| best[&current].1));
        let mut path: Vec<Pos> = trail.map(|current| self.position(current / 4)).collect();
        path.reverse();
        Some(Found { path: simplify(path), is_clear }).filter(|found| found.path.len() > 1)
    }
}
