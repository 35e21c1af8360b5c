//! Pulls what is being moved into line with its neighbours.

use egui::Stroke;
use syncline_diagram::{Bounds, Pos, pos};

use super::{Brush, Pointer};
use crate::theme::colors;

/// How far a guide pulls, on the screen.
const PULL: f32 = 5.0;

/// Two points that would do well to lie on one level or upright line.
#[derive(Clone, Copy)]
struct Guide {
    moving: Pos,
    still: Pos,
    is_level: bool,
    /// They are the ends of a wire, which would then be straight.
    is_wire: bool,
}

impl Guide {
    /// The move, across the line, that satisfies it.
    fn offset(&self) -> f32 {
        if self.is_level { self.still.y - self.moving.y } else { self.still.x - self.moving.x }
    }
}

#[derive(Default)]
pub struct Guides {
    all: Vec<Guide>,
    met: Vec<Guide>,
}

impl Guides {
    pub fn add_wire(&mut self, moving: Pos, still: Pos, is_level: bool) {
        self.all.push(Guide { moving, still, is_level, is_wire: true });
    }

    pub fn add_neighbour(&mut self, moving: Bounds, still: Bounds) {
        for share in [0.5, 0.0, 1.0] {
            for (is_level, at) in [(true, pos(0.5, share)), (false, pos(share, 0.5))] {
                self.all.push(Guide {
                    moving: moving.at(at.x, at.y),
                    still: still.at(at.x, at.y),
                    is_level,
                    is_wire: false,
                });
            }
        }
    }

    /// The move to make when the pointer asks for `wanted`. Where no guide is near, that is `otherwise`.
    pub fn pull(&mut self, wanted: Pos, otherwise: Pos, pointer: Pointer) -> Pos {
        let nearest = |is_level: bool, wanted: f32| {
            let miss = |guide: &&Guide| (guide.offset() - wanted).abs() / if guide.is_wire { 2.0 } else { 1.0 };
            let near =
                self.all.iter().filter(|guide| guide.is_level == is_level && miss(guide) < pointer.view.reach(PULL));
            let best = near.min_by(|a, b| b.is_wire.cmp(&a.is_wire).then(miss(a).total_cmp(&miss(b))));
            best.copied().filter(|_| pointer.snaps)
        };
        let (upright, level) = (nearest(false, wanted.x), nearest(true, wanted.y));
        self.met = upright.into_iter().chain(level).collect();
        pos(upright.map_or(otherwise.x, |guide| guide.offset()), level.map_or(otherwise.y, |guide| guide.offset()))
    }

    pub fn paint(&self, brush: &Brush, delta: Pos) {
        let stroke = Stroke::new(1.0, colors(brush.painter.ctx()).guide);
        for guide in self.met.iter().filter(|guide| !guide.is_wire) {
            let beyond = (guide.moving + delta - guide.still).unit() * brush.view.reach(40.0);
            let ends = [guide.still - beyond, guide.moving + delta + beyond].map(|at| brush.view.on_screen(at));
            brush.painter.line_segment(ends, stroke);
        }
    }
}
