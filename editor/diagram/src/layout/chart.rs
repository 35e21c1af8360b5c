//! Lays out a state chart from top to bottom, or the same turned on its side. Each label has a place of its own in a
//! row between the states, so labels collide with nothing. It works in pixels.

use super::bulk;
use super::layered::{End, Layered, Solver, backward_edges, longest_affordable, positions, ranks};
use crate::{Bounds, Pos, pos};

const BETWEEN_STATES: f32 = 40.0;
const BESIDE_LINE: f32 = 20.0;
const MOST_GROWTH: f32 = 72.0;
const BETWEEN_PORTS: f32 = 22.0;
/// From a line to its label.
const LABEL_OFFSET: f32 = 6.0;
/// The straight piece at each end of a transition, which holds its markers.
const STUB: f32 = 14.0;
/// The room that the branches of a fork have to part.
const FORK_HEIGHT: f32 = 48.0;
const LOOP_REACH: f32 = 44.0;
const LOOP_HEIGHT: f32 = 36.0;
/// Where the arrows would pass more rows than this in all, the longest take the direct way, over what lies between.
const MOST_ROWS_PASSED: usize = 40_000;

pub struct Arrow {
    pub from: usize,
    pub to: usize,
    pub label: Pos,
}

pub struct Chart {
    pub boxes: Vec<Bounds>,
    /// For each arrow, a chain of Bézier curves and the box of its label.
    pub arrows: Vec<(Vec<Pos>, Bounds)>,
}

/// A state, a fork, or the place of an arrow in a row that it passes.
#[derive(Clone, Copy, Default)]
struct Cell {
    size: Pos,
    /// The room at its right for loops.
    annex: f32,
    is_state: bool,
}

impl Chart {
    pub fn bounds(&self) -> Bounds {
        let arrows = self.arrows.iter().map(|(points, label)| Bounds::around(points.iter().copied()).union(*label));
        self.boxes.iter().copied().chain(arrows).fold(Bounds::EMPTY, Bounds::union)
    }
}

/// `sizes` are the least sizes of the states; a fork has none. `first` is the initial state. The chart runs the way
/// that fits a screen better.
pub fn draw(sizes: &[Pos], arrows: &[Arrow], first: usize) -> Chart {
    let turn = |at: Pos| pos(at.y, at.x);
    let turn_box = |bounds: Bounds| Bounds { min: turn(bounds.min), max: turn(bounds.max) };
    let turned_arrows: Vec<Arrow> = arrows.iter().map(|arrow| Arrow { label: turn(arrow.label), ..*arrow }).collect();
    let turned = downwards(&sizes.iter().copied().map(turn).collect::<Vec<_>>(), &turned_arrows, first);
    let arrow = |(points, label): (Vec<Pos>, Bounds)| (points.into_iter().map(turn).collect(), turn_box(label));
    let across = Chart {
        boxes: turned.boxes.into_iter().map(turn_box).collect(),
        arrows: turned.arrows.into_iter().map(arrow).collect(),
    };
    let down = downwards(sizes, arrows, first);
    if bulk(across.bounds().size()) < bulk(down.bounds().size()) { across } else { down }
}

fn downwards(sizes: &[Pos], arrows: &[Arrow], first: usize) -> Chart {
    let between: Vec<usize> = (0..arrows.len()).filter(|&arrow| arrows[arrow].from != arrows[arrow].to).collect();
    let (downward, rank) = directions(sizes.len(), arrows, &between, first);
    let mut graph = Layered::default();
    let mut cells: Vec<Cell> = sizes.iter().map(|&size| Cell { size, annex: 0.0, is_state: size.x > 0.0 }).collect();
    for rank in rank {
        graph.add_node(2 * rank);
    }
    let spans = downward.iter().map(|&(upper, lower)| graph.layer_of[lower] - graph.layer_of[upper]);
    let longest = longest_affordable(spans, MOST_ROWS_PASSED);
    // The cells of each arrow, from top to bottom, and the one that holds its label.
    let mut chains = Vec::new();
    for (&arrow, &(upper, lower)) in between.iter().zip(&downward) {
        let rows = graph.layer_of[upper] + 1..graph.layer_of[lower];
        let labelled = if arrows[arrow].from == upper { rows.start } else { rows.end - 1 };
        let mut chain = vec![upper];
        let (mut label_cell, stride) = (upper, if rows.len() < longest { 1 } else { rows.len() - 1 });
        for row in rows.step_by(stride) {
            chain.push(graph.add_node(row));
            label_cell = if row == labelled { cells.len() } else { label_cell };
            let size = if row == labelled { arrows[arrow].label + pos(LABEL_OFFSET, 0.0) } else { Pos::default() };
            cells.push(Cell { size, ..Cell::default() });
        }
        chain.push(lower);
        for pair in chain.windows(2) {
            if graph.layer_of[pair[0]] + 1 == graph.layer_of[pair[1]] {
                graph.add_edge(End::middle(pair[0]), End::middle(pair[1]));
            }
        }
        chains.push((label_cell, chain));
    }
    let (rows, _) = graph.order();
    make_room(&mut cells, sizes.len(), arrows, &downward);
    let (left, ends) = across(&cells, &rows, &chains);

    let line_x = |index: usize| {
        let chain: &[usize] = &chains[index].1;
        let inner = chain[1..chain.len() - 1].iter().map(|&cell| left[cell]);
        [ends[index][0]].into_iter().chain(inner).chain([ends[index][1]]).collect::<Vec<f32>>()
    };
    let lines: Vec<Vec<f32>> = (0..chains.len()).map(line_x).collect();
    let mut sideways = vec![0.0_f32; rows.len()];
    for ((_, chain), line) in chains.iter().zip(&lines) {
        for (&cell, pair) in chain.iter().zip(line.windows(2)) {
            sideways[graph.layer_of[cell]] = sideways[graph.layer_of[cell]].max((pair[1] - pair[0]).abs());
        }
    }
    let bands = bands(&cells, &rows, &sideways);
    let place = |cell: usize| {
        let (top, bottom) = bands[graph.layer_of[cell]];
        Bounds::new(pos(left[cell], ((top + bottom - cells[cell].size.y) / 2.0).round()), cells[cell].size)
    };

    let boxes: Vec<Bounds> = (0..sizes.len()).map(place).collect();
    let fork = |cell: usize| (!cells[cell].is_state).then(|| boxes[cell].centre());
    let mut drawn = loops(&boxes, arrows);
    for ((&arrow, (labelled, chain)), line) in between.iter().zip(&chains).zip(&lines) {
        let (upper, lower) = (chain[0], chain[chain.len() - 1]);
        let bands: Vec<_> = chain.iter().map(|&cell| bands[graph.layer_of[cell]]).collect();
        let mut points = curve(line, &bands, boxes[upper].max.y, boxes[lower].min.y);
        for end in [lower, upper] {
            if let Some(fork) = fork(end) {
                gather(&mut points, fork);
            }
            points.reverse();
        }
        if arrows[arrow].from != upper {
            points.reverse();
        }
        drawn[arrow] = (points, Bounds::new(place(*labelled).min + pos(LABEL_OFFSET, 0.0), arrows[arrow].label));
    }
    Chart { boxes, arrows: drawn }
}

/// The upper and the lower end of each arrow of `between`, and the rank of each state. States are as far down as they
/// are from the initial one, and those that are joined never share a row.
fn directions(states: usize, arrows: &[Arrow], between: &[usize], first: usize) -> (Vec<(usize, usize)>, Vec<usize>) {
    let mut edges: Vec<_> = between.iter().map(|&arrow| (arrows[arrow].from, arrows[arrow].to)).collect();
    let backward = backward_edges(states, &edges, (first < states).then_some(first));
    for (edge, _) in edges.iter_mut().zip(backward).filter(|(_, backward)| *backward) {
        *edge = (edge.1, edge.0);
    }
    let rank = ranks(states, &edges, &[]);
    (edges, rank)
}

/// Grows each state and fork to hold the ends of its arrows.
fn make_room(cells: &mut [Cell], states: usize, arrows: &[Arrow], downward: &[(usize, usize)]) {
    let mut ends = vec![[0.0_f32; 3]; cells.len()];
    // Up to a point, a state also grows so that its arrows stay straight beside their labels.
    let mut labels = vec![[0.0_f32; 2]; cells.len()];
    for (arrow, &(upper, lower)) in arrows.iter().filter(|arrow| arrow.from != arrow.to).zip(downward) {
        for (side, state) in [upper, lower].into_iter().enumerate() {
            ends[state][side] += BETWEEN_PORTS;
            labels[state][side] += arrow.label.x + LABEL_OFFSET + BESIDE_LINE;
        }
    }
    for ((cell, labels), ends) in cells.iter_mut().zip(labels).zip(&ends).filter(|((cell, _), _)| cell.is_state) {
        let side = |side: usize| {
            (labels[side] * (1.0 - BETWEEN_PORTS / ends[side].max(BETWEEN_PORTS)) + 2.0 * BETWEEN_PORTS).ceil()
        };
        cell.size.x = cell.size.x.max(side(0).max(side(1)).min(cell.size.x + MOST_GROWTH));
    }
    for arrow in arrows.iter().filter(|arrow| arrow.from == arrow.to) {
        ends[arrow.from][2] += loop_height(arrow);
        cells[arrow.from].annex = cells[arrow.from].annex.max(LOOP_REACH + LABEL_OFFSET + arrow.label.x);
    }
    for (cell, [below, above, beside]) in cells.iter_mut().zip(ends).take(states) {
        let height = if cell.is_state { cell.size.y.max(beside + 12.0) } else { FORK_HEIGHT };
        let spread = if cell.is_state { 1.0 } else { 1.5 };
        cell.size = pos(cell.size.x.max(below.max(above) * spread + BETWEEN_PORTS), height);
    }
}

fn loop_height(arrow: &Arrow) -> f32 {
    LOOP_HEIGHT.max(arrow.label.y + 6.0)
}

/// The left side of each cell, and where each chain meets its upper and its lower state.
fn across(cells: &[Cell], rows: &[Vec<usize>], chains: &[(usize, Vec<usize>)]) -> (Vec<f32>, Vec<[f32; 2]>) {
    const FIRM: i64 = 1 << 20;
    let whole = |length: f32| length.ceil() as i64;
    let mut solver = Solver::new(cells.len());
    let position = positions(rows);
    for row in rows {
        for pair in row.windows(2) {
            let [a, b] = [cells[pair[0]], cells[pair[1]]];
            let gap = if a.is_state && b.is_state { BETWEEN_STATES } else { BESIDE_LINE };
            solver.require(pair[0], pair[1], whole(a.size.x + a.annex + gap));
        }
    }
    // Each end of a chain: its state, which side, the place of the cell next to it, that cell, and the chain.
    let mut ends = Vec::new();
    for (index, (_, chain)) in chains.iter().enumerate() {
        let last = chain.len() - 1;
        ends.push((chain[0], 0, position[chain[1]], chain[1], index));
        ends.push((chain[last], 1, position[chain[last - 1]], chain[last - 1], index));
        chain[1..last].windows(2).for_each(|pair| solver.align(pair[0], pair[1], 0, 16));
    }
    ends.sort_unstable();
    let mut ports = vec![[0; 2]; chains.len()];
    for side in ends.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
        let state = side[0].0;
        let width = cells[state].size.x;
        let mut previous = state;
        for (index, &(_, end, _, neighbour, chain)) in side.iter().enumerate() {
            let port = solver.add_point();
            solver.require(previous, port, whole(BETWEEN_PORTS));
            let even = whole(width * (index + 1) as f32 / (side.len() + 1) as f32);
            solver.align(state, port, even, if cells[state].is_state { 1 } else { 32 });
            solver.align(port, neighbour, 0, 4);
            ports[chain][end] = port;
            previous = port;
        }
        solver.wish(previous, state, -whole(width - BETWEEN_PORTS), FIRM);
    }
    let x: Vec<f32> = solver.solve().into_iter().map(|x| x as f32).collect();
    let on_state = |port: usize, state: usize| x[port].min(x[state] + cells[state].size.x);
    let ends = ports
        .iter()
        .zip(chains)
        .map(|(ports, (_, chain))| [on_state(ports[0], chain[0]), on_state(ports[1], chain[chain.len() - 1])]);
    let ends = ends.collect();
    (x, ends)
}

/// The top and the bottom of each row. Lines are upright within a row, and move sideways between two.
fn bands(cells: &[Cell], rows: &[Vec<usize>], sideways: &[f32]) -> Vec<(f32, f32)> {
    let mut y = 0.0;
    let band = |(row, sideways): (&Vec<usize>, &f32)| {
        let height = |&cell: &usize| cells[cell].size.y + if cells[cell].is_state { 2.0 * STUB } else { 0.0 };
        let (top, bottom) = (y, y + row.iter().map(height).fold(0.0, f32::max));
        y = (bottom + 10.0 + (sideways.sqrt() * 3.0).min(110.0)).round();
        (top, bottom)
    };
    rows.iter().zip(sideways).map(band).collect()
}

/// The chain of curves that is at `line[n]` throughout `bands[n]`.
fn curve(line: &[f32], bands: &[(f32, f32)], start: f32, end: f32) -> Vec<Pos> {
    fn straight_to(points: &mut Vec<Pos>, to: Pos) {
        if let Some(&from) = points.last().filter(|from| from.distance(to) > 0.5) {
            points.extend([from.lerp(to, 1.0 / 3.0), from.lerp(to, 2.0 / 3.0), to]);
        }
    }
    let mut points = vec![pos(line[0], start)];
    for (x, band) in line.windows(2).zip(bands.windows(2)).filter(|(x, _)| x[0] != x[1]) {
        let (top, bottom) = (band[0].1, band[1].0);
        straight_to(&mut points, pos(x[0], top));
        points.extend([
            pos(x[0], top + (bottom - top) * 0.7),
            pos(x[1], top + (bottom - top) * 0.3),
            pos(x[1], bottom),
        ]);
    }
    straight_to(&mut points, pos(line[line.len() - 1], end));
    points
}

/// Leads a chain that ends at the side of a fork's cell on to the fork.
fn gather(points: &mut Vec<Pos>, fork: Pos) {
    if let Some(&end) = points.last() {
        let bend = pos(end.x, (end.y + fork.y) / 2.0);
        points.extend([bend, fork.lerp(bend, 0.6), fork]);
    }
}

/// The arrows that come back to their state, down its right side. The others are left empty.
fn loops(boxes: &[Bounds], arrows: &[Arrow]) -> Vec<(Vec<Pos>, Bounds)> {
    let mut used = vec![6.0; boxes.len()];
    let draw = |arrow: &Arrow| {
        if arrow.from != arrow.to {
            return (Vec::new(), Bounds::default());
        }
        let height = loop_height(arrow);
        let middle = boxes[arrow.from].at(1.0, 0.0) + pos(0.0, used[arrow.from] + height / 2.0);
        used[arrow.from] += height;
        let reach = LOOP_REACH / 0.75;
        let points = [pos(0.0, -9.0), pos(reach, -18.0), pos(reach, 18.0), pos(0.0, 9.0)].map(|offset| middle + offset);
        (points.to_vec(), Bounds::new(middle + pos(LOOP_REACH + LABEL_OFFSET, -arrow.label.y / 2.0), arrow.label))
    };
    arrows.iter().map(draw).collect()
}
