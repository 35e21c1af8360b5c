//! The symbol of a block: what it shows, how large it wants to be, and where its pins are.

mod boxes;
mod describe;
mod draw;
mod pin_text;

pub(crate) use draw::Variables;
use syncline_model::graph::{Block, Catalog, Geometry, Rotation};
use syncline_model::{ElementId, Name, Place};

use crate::sketch::Tint;
use crate::{Bounds, Pin, PinState, Pos, Side, font, on_grid, pos, typeset};

/// The distance between two pins of a small symbol.
pub(crate) const PITCH: f32 = 16.0;
/// The distance between two pins of a box with a title.
pub(crate) const WIDE_PITCH: f32 = 24.0;
/// The length of the lines of an expression, an assertion or a note.
const COLUMNS: usize = 56;
const CARD_PADDING: Pos = pos(8.0, 6.0);

/// What drawing an operator needs to know of the model around it.
#[derive(Clone, Copy, Debug)]
pub struct Context<'a> {
    pub catalog: &'a Catalog,
    /// The path of the operator's package.
    pub package: Name,
}

impl<'a> Context<'a> {
    pub fn new(catalog: &'a Catalog, package: Name) -> Self {
        Self { catalog, package }
    }
}

pub(crate) struct Symbol {
    block: ElementId,
    look: Look,
    inputs: Vec<Terminal>,
    outputs: Vec<Terminal>,
    /// Shown under a write, where the comment of an equation ends up when text is drawn.
    comment: String,
}

#[derive(Clone)]
struct Terminal {
    /// Before the block is mirrored or turned.
    side: Side,
    /// Written inside the block.
    name: String,
    /// Written outside, in place of a wire.
    text: Option<String>,
}

enum Look {
    /// A read or a write: a marker with text beside it.
    Tag {
        marker: Marker,
        text: String,
        is_source: bool,
    },
    Terminator,
    /// An assertion, a note or an equation as text.
    Card {
        text: String,
        tint: Tint,
    },
    /// A small symbol around a sign. The operands of one that is `ordered` cannot be exchanged.
    Gate {
        outline: Outline,
        tint: Tint,
        sign: String,
        ordered: bool,
    },
    /// `if`
    Switch,
    /// A slim box around a path or a size.
    Strip(String),
    Box(TitledBox),
}

#[derive(Clone, Copy, PartialEq)]
enum Marker {
    Variable(Name),
    Last,
    Signal,
    Expression,
    Unparsed,
}

#[derive(Clone, Copy, PartialEq)]
enum Outline {
    Rounded,
    Square,
    Pointed,
    Bullet,
    Inverter,
}

struct TitledBox {
    title: String,
    /// The package before the title, shown where there is room.
    qualifier: String,
    tint: Tint,
    is_imported: bool,
    /// The iterators, `activate` and `restart` around a call.
    wrappers: Option<String>,
    /// The first place on the left is that of an iterator's index.
    has_index: bool,
}

/// Where a block stands and how it is turned.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stance {
    /// Before it is turned.
    pub upright: Bounds,
    pub rotation: Rotation,
    pub mirrored: bool,
}

impl Stance {
    pub fn plain(upright: Bounds) -> Self {
        Self { upright, rotation: Rotation::None, mirrored: false }
    }

    pub fn of(geometry: &Geometry) -> Option<Self> {
        let &Geometry::Block { bounds, rotation, mirrored } = geometry else { return None };
        Some(Self { upright: bounds.into(), rotation, mirrored })
    }

    fn turn(self, direction: Pos) -> Pos {
        match self.rotation {
            Rotation::None => direction,
            Rotation::Quarter => -direction.normal(),
            Rotation::Half => -direction,
            Rotation::ThreeQuarters => direction.normal(),
        }
    }

    /// Where a point of the upright block is seen.
    fn place(self, point: Pos) -> Pos {
        match self.rotation {
            Rotation::None => point,
            _ => self.upright.centre() + self.turn(point - self.upright.centre()),
        }
    }

    fn side(self, side: Side) -> Side {
        Side::towards(self.turn(side.outward()))
    }

    /// The box as it is seen.
    pub fn body(self) -> Bounds {
        Bounds::between(self.place(self.upright.min), self.place(self.upright.max))
    }
}

impl Symbol {
    fn has_index(&self) -> bool {
        matches!(self.look, Look::Box(TitledBox { has_index: true, .. }))
    }

    fn on(&self, side: Side) -> impl Iterator<Item = &Terminal> {
        self.inputs.iter().chain(&self.outputs).filter(move |terminal| terminal.side == side)
    }

    pub fn places(&self, side: Side) -> usize {
        self.on(side).count() + usize::from(side == Side::Left && self.has_index())
    }

    pub fn input_count(&self) -> usize {
        self.inputs.len()
    }

    /// Whether it holds a value from one cycle to the next.
    pub fn is_delay(&self) -> bool {
        matches!(&self.look, Look::Gate { sign, .. } if sign == "pre" || sign == "fby")
    }

    /// Whether it has two inputs whose order does not matter.
    pub fn commutes(&self) -> bool {
        let is_unnamed = |input: &Terminal| input.side == Side::Left && input.name.is_empty();
        let is_plain = matches!(self.look, Look::Gate { ordered: false, tint: Tint::PLAIN, .. });
        is_plain && self.inputs.len() == 2 && self.inputs.iter().all(is_unnamed)
    }

    pub fn is_tag(&self) -> bool {
        matches!(self.look, Look::Tag { .. } | Look::Terminator)
    }

    /// Whether its author may have drawn it with pins of their own placing.
    pub fn may_be_custom(&self) -> bool {
        matches!(self.look, Look::Box(_) | Look::Tag { marker: Marker::Signal, is_source: false, .. })
    }

    /// Whether exchanging its top and bottom pins is what mirroring does to it.
    fn has_side_pins(&self) -> bool {
        self.inputs.iter().any(|input| !input.side.is_upright())
    }

    pub fn size(&self) -> Pos {
        let rows = self.places(Side::Left).max(self.places(Side::Right)).max(1) as f32;
        let below = pin_text::width_wanted(self.on(Side::Bottom)).max(pin_text::width_wanted(self.on(Side::Top)));
        let size = match &self.look {
            Look::Tag { marker: Marker::Expression, .. } => pos(8.0, (2.0 * rows - 1.0) * PITCH),
            Look::Tag { .. } | Look::Terminator => pos(PITCH, (2.0 * rows - 1.0) * PITCH),
            Look::Card { text, .. } => {
                typeset::extent(&typeset::wrap(text, COLUMNS), font::NORMAL) + CARD_PADDING * 2.0
            }
            Look::Gate { outline: Outline::Inverter, .. } => pos(24.0, PITCH),
            Look::Gate { sign, .. } => pos((font::width(sign, font::NORMAL) + 14.0).max(32.0), (rows + 1.0) * PITCH),
            Look::Switch => pos(40.0, (rows + 1.0) * PITCH),
            Look::Strip(text) if rows == 1.0 => pos(font::width(text, font::NORMAL) + 12.0, PITCH),
            Look::Strip(text) => pos(font::width(text, font::NORMAL) + 12.0, (rows + 1.0) * PITCH),
            Look::Box(titled) => pos(boxes::width_wanted(self, titled), (rows + 1.0) * WIDE_PITCH),
        };
        pos(on_grid(size.x.max(below).max(8.0)), on_grid(size.y))
    }

    /// The box as it is seen. Cards that were stored too small for their text grow.
    pub fn body(&self, stance: Stance) -> Bounds {
        match &self.look {
            Look::Card { text, .. } => {
                let needed =
                    typeset::extent(&draw::card_lines(text, stance.upright), font::NORMAL) + CARD_PADDING * 2.0;
                stance.upright.union(Bounds::new(stance.upright.min, needed))
            }
            _ => stance.body(),
        }
    }

    /// The inputs, then the outputs. Of n pins on a side, pin i is at i / (n + 1) of it.
    pub fn pins(&self, stance: Stance) -> Vec<Pin> {
        let places = Side::ALL.map(|side| self.places(side));
        let mut taken = [usize::from(self.has_index()), 0, 0, 0];
        let (block, has_side_pins) = (self.block, self.has_side_pins());
        let inputs = self.inputs.iter().zip(0..=u16::MAX).map(|(input, pin)| (input, Place::Input { block, pin }));
        let outputs = self.outputs.iter().zip(0..=u16::MAX).map(|(output, pin)| (output, Place::Output { block, pin }));
        let pin = |(terminal, place): (&Terminal, Place)| {
            let mut side = terminal.side;
            taken[side as usize] += 1;
            let mut share = taken[side as usize] as f32 / (places[side as usize] + 1) as f32;
            if stance.mirrored && !side.is_upright() {
                (side, share) = (side.opposite(), 1.0 - share);
            } else if stance.mirrored && side == Side::Left && !has_side_pins {
                share = 1.0 - share;
            }
            let position = match side {
                Side::Left => stance.upright.at(0.0, share),
                Side::Top => stance.upright.at(share, 0.0),
                Side::Right => stance.upright.at(1.0, share),
                Side::Bottom => stance.upright.at(share, 1.0),
            };
            let state = if terminal.text.is_some() { PinState::Text } else { PinState::Open };
            Pin { place, position: stance.place(position), side: stance.side(side), state }
        };
        inputs.chain(outputs).map(pin).collect()
    }

    /// Where a pin is in the result of [`Self::pins`].
    pub fn slot(&self, place: Place) -> Option<usize> {
        let within = |pin: u16, count: usize| Some(usize::from(pin)).filter(|&pin| pin < count);
        match place {
            Place::Input { pin, .. } => within(pin, self.inputs.len()),
            Place::Output { pin, .. } => Some(self.inputs.len().min(1 << 16) + within(pin, self.outputs.len())?),
            _ => None,
        }
    }

    /// Writes `text` at a pin whose wire leads off the page.
    pub fn annotate(&mut self, slot: usize, text: String) {
        if let Some(terminal) = self.inputs.iter_mut().chain(&mut self.outputs).nth(slot) {
            terminal.text = Some(text);
        }
    }
}

/// The size that a new block gets. An automaton, an if block or a when block gets that of an empty frame.
pub fn block_size(context: Context, block: &Block) -> Pos {
    Symbol::new(context, block).map_or(pos(320.0, 200.0), |symbol| symbol.size())
}
