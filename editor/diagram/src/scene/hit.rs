//! Culling and hit tests.

use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};
use syncline_model::ElementId;

use super::{Item, ItemKind, Label, Pin, Scene};
use crate::{Bounds, Pos};

pub(super) type Index = RTree<GeomWithData<Rectangle<[f32; 2]>, usize>>;

#[derive(Clone, Copy, Debug)]
pub struct Hit<'a> {
    pub item: &'a Item,
    pub part: Part,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Part {
    Pin(Pin),
    Label(Label),
    /// The piece from `path[n]` to `path[n + 1]`.
    Segment(usize),
    /// A block, a note or a mark; or the title band of a container.
    Body,
    /// The border of a container.
    Border,
    /// The empty inside of a container.
    Inside,
}

impl Scene {
    /// Builds the spatial index now, and not at the first question.
    pub fn prepare(&self) {
        self.index();
    }

    fn index(&self) -> &Index {
        self.index.get_or_init(|| {
            let entry = |(index, item): (usize, &Item)| GeomWithData::new(item.bounds.envelope().into(), index);
            let drawn = self.items.iter().enumerate().filter(|(_, item)| !item.bounds.is_empty());
            RTree::bulk_load(drawn.map(entry).collect())
        })
    }

    /// The positions of the items whose bounds meet `area`, in no order.
    pub(super) fn meeting(&self, area: Bounds) -> impl Iterator<Item = usize> {
        self.index().locate_in_envelope_intersecting(area.envelope()).map(|entry| entry.data)
    }

    /// The items whose bounds meet `area`, from back to front.
    pub fn visible(&self, area: Bounds) -> Vec<&Item> {
        if self.bounds.is_none_or(|all| area.encloses(all)) {
            return self.items.iter().collect();
        }
        let mut found: Vec<usize> = self.meeting(area).collect();
        found.sort_unstable();
        found.into_iter().map(|index| &self.items[index]).collect()
    }

    /// The items whose bodies lie wholly in `area`.
    pub fn enclosed(&self, area: Bounds) -> Vec<&Item> {
        self.visible(area).into_iter().filter(|item| area.encloses(item.body)).collect()
    }

    fn near(&self, at: Pos, reach: f32) -> Vec<&Item> {
        self.visible(Bounds::between(at, at).expand(reach))
    }

    /// What a click at `at` means: a pin before a label or a block, these before a line, and that before a container.
    pub fn hit(&self, at: Pos, reach: f32) -> Option<Hit<'_>> {
        let near = self.near(at, reach);
        let front_first = |test: &dyn Fn(&Item) -> Option<Part>| {
            near.iter().rev().find_map(|&item| Some(Hit { item, part: test(item)? }))
        };
        let label = |item: &Item| item.labels.iter().find(|label| label.bounds.contains(at)).copied().map(Part::Label);
        // A small block must stay easy to pick up, so its pins reach less far into it than out of it.
        let pin = self.pin_near(at, reach, |_, _| true).filter(|(item, pin)| {
            !item.body.contains(at) || pin.position.distance(at) <= item.body.width().min(item.body.height()) / 4.0
        });
        pin.map(|(item, pin)| Hit { item, part: Part::Pin(*pin) })
            .or_else(|| {
                front_first(&|item| {
                    (is_solid(item) && item.body.contains(at)).then(|| label(item).unwrap_or(Part::Body))
                })
            })
            .or_else(|| self.line_near(at, reach).map(|(item, piece)| Hit { item, part: Part::Segment(piece) }))
            .or_else(|| front_first(&|item| label(item).or_else(|| container_part(item, at, reach))))
    }

    /// The nearest pin within `reach` that `accept` agrees to.
    pub fn pin_near(&self, at: Pos, reach: f32, accept: impl Fn(&Item, &Pin) -> bool) -> Option<(&Item, &Pin)> {
        let pins = self.near(at, reach).into_iter().flat_map(|item| item.pins.iter().map(move |pin| (item, pin)));
        pins.filter(|(item, pin)| pin.position.distance(at) <= reach && accept(item, pin))
            .min_by(|(_, a), (_, b)| a.position.distance(at).total_cmp(&b.position.distance(at)))
    }

    /// The nearest wire or transition within `reach`, and the number of its nearest piece.
    pub fn line_near(&self, at: Pos, reach: f32) -> Option<(&Item, usize)> {
        let pieces = self.near(at, reach).into_iter().flat_map(|item| {
            let distances = item.path.windows(2).map(move |piece| at.nearest_on(piece[0], piece[1]).distance(at));
            distances.enumerate().map(move |(piece, distance)| (distance, item, piece))
        });
        let nearest = pieces.filter(|(distance, ..)| *distance <= reach).min_by(|a, b| a.0.total_cmp(&b.0));
        nearest.map(|(_, item, piece)| (item, piece))
    }

    /// The innermost container around `at` that `accept` agrees to.
    pub fn container_at(&self, at: Pos, accept: impl Fn(&Item) -> bool) -> Option<&Item> {
        let holds = |item: &&Item| item.kind.is_container() && item.body.contains(at) && accept(item);
        self.near(at, 0.0).into_iter().rev().find(holds)
    }

    /// The operator, state or action that a block dropped at `at` belongs to.
    pub fn scope_at(&self, at: Pos) -> Option<ElementId> {
        let inner = self.container_at(at, |item| matches!(item.kind, ItemKind::State | ItemKind::Action));
        inner.map(|item| item.element).or(self.owner)
    }
}

/// The height of the band that holds the name of a state or a frame.
pub const TITLE_BAND: f32 = 20.0;

fn is_solid(item: &Item) -> bool {
    item.path.is_empty() && !item.kind.is_container()
}

fn container_part(item: &Item, at: Pos, reach: f32) -> Option<Part> {
    if !item.kind.is_container() {
        None
    } else if item.body.nearest_on_border(at).distance(at) <= reach {
        Some(Part::Border)
    } else if !item.body.contains(at) {
        None
    } else if item.kind != ItemKind::Action && at.y <= item.body.min.y + TITLE_BAND {
        Some(Part::Body)
    } else {
        Some(Part::Inside)
    }
}
