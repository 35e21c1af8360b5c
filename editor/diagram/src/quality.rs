//! Counts the faults of a drawing, whoever drew it.

use std::ops::AddAssign;

use rustc_hash::FxHashSet;
use syncline_model::Place;

use crate::{Bounds, Item, ItemKind, Pos, Scene};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Quality {
    pub blocks: usize,
    pub wires: usize,
    /// Points where two nets cross. The wires of one net count as one.
    pub crossings: usize,
    /// Pairs of blocks, states or frames that overlap, and those that stick out of their box.
    pub overlaps: usize,
    /// Wires that run through a block, and transitions that run through a state.
    pub piercings: usize,
    /// Pairs of nets that run on top of each other.
    pub shared_stretches: usize,
    /// Texts that lie on another element's text or block.
    pub label_collisions: usize,
}

impl AddAssign for Quality {
    fn add_assign(&mut self, other: Self) {
        self.blocks += other.blocks;
        self.wires += other.wires;
        self.crossings += other.crossings;
        self.overlaps += other.overlaps;
        self.piercings += other.piercings;
        self.shared_stretches += other.shared_stretches;
        self.label_collisions += other.label_collisions;
    }
}

/// Things that come this near, or reach this far into each other, still only touch.
const SLACK: f32 = 0.75;

impl Quality {
    /// All that is counted but crossings, which a good drawing may have too.
    pub fn faults(&self) -> usize {
        self.overlaps + self.piercings + self.shared_stretches + self.label_collisions
    }

    pub fn of(scene: &Scene) -> Self {
        let mut quality = Self::default();
        let (mut crossings, mut shared) = (FxHashSet::default(), FxHashSet::default());
        for item in scene.items() {
            let mut others = scene.visible(item.bounds);
            others.retain(|other| other.element != item.element);
            quality.blocks += usize::from(item.kind == ItemKind::Block);
            quality.label_collisions +=
                texts(item).filter(|&text| others.iter().any(|other| is_hit(other, text))).count();
            if is_box(item) {
                let is_peer =
                    |other: &&&Item| is_box(other) && other.parent == item.parent && other.element < item.element;
                quality.overlaps +=
                    others.iter().filter(is_peer).filter(|other| other.body.overlaps(item.body.expand(-SLACK))).count();
                let parent = item.parent.and_then(|parent| scene.item(parent));
                quality.overlaps +=
                    usize::from(parent.is_some_and(|parent| !parent.body.expand(SLACK).encloses(item.body)));
            }
            let is_pierced = |other: &&Item| {
                let inside = other.body.expand(-SLACK);
                is_box(other)
                    && other.parent == item.parent
                    && item.path.windows(2).any(|piece| inside.is_met_by(piece[0], piece[1]))
            };
            quality.piercings += usize::from(others.iter().any(is_pierced));
            let Some(own) = net(item) else { continue };
            quality.wires += 1;
            for (other, other_net) in
                others.iter().filter_map(|other| Some((other, net(other).filter(|&net| net < own)?)))
            {
                for (a, b) in item.path.windows(2).flat_map(|a| other.path.windows(2).map(move |b| (a, b))) {
                    crossings
                        .extend(crossing(a, b).map(|at| (own, other_net, at.x.round() as i32, at.y.round() as i32)));
                    shared.extend(run_together(a, b).then_some((own, other_net)));
                }
            }
        }
        Self { crossings: crossings.len(), shared_stretches: shared.len(), ..quality }
    }
}

fn net(item: &Item) -> Option<Place> {
    if let ItemKind::Wire { source, .. } = item.kind { Some(source) } else { None }
}

fn is_box(item: &Item) -> bool {
    item.kind.is_container() || matches!(item.kind, ItemKind::Block | ItemKind::Note)
}

fn texts(item: &Item) -> impl Iterator<Item = Bounds> {
    item.texts().map(|text| text.bounds.expand(-1.5))
}

fn is_hit(item: &Item, text: Bounds) -> bool {
    item.kind == ItemKind::Block && item.body.overlaps(text) || texts(item).any(|other| other.overlaps(text))
}

/// Where two straight pieces cross, away from their ends.
fn crossing(a: &[Pos], b: &[Pos]) -> Option<Pos> {
    let (along, across) = (a[1] - a[0], (b[1] - b[0]).normal());
    let at = a[0].lerp(a[1], (b[0] - a[0]).dot(across) / along.dot(across));
    let is_within =
        |piece: &[Pos]| (at - piece[0]).dot(piece[1] - at) > 0.0 && piece.iter().all(|end| end.distance(at) > 0.1);
    (is_within(a) && is_within(b)).then_some(at)
}

fn run_together(a: &[Pos], b: &[Pos]) -> bool {
    let direction = (a[1] - a[0]).unit();
    let [start, end] = [b[0], b[1]].map(|point| (point - a[0]).dot(direction));
    let is_on_line = b.iter().all(|&point| (point - a[0]).dot(direction.normal()).abs() < SLACK);
    is_on_line && start.max(end).min(a[0].distance(a[1])) - start.min(end).max(0.0) > SLACK
}
