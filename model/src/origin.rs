//! Where a node came from: a stretch of text, or an element of the graph form.

use std::fmt;
use std::sync::atomic::{AtomicU32, Ordering};

/// Names a source in [`crate::Sources`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FileId(u32);

impl FileId {
    /// An id that no other source of this process has, so that sources from separate loads can be pooled.
    pub fn fresh() -> Self {
        static NEXT: AtomicU32 = AtomicU32::new(0);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

/// A range of bytes in the decoded text of a source.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

/// The identity of an element of the graph form. It is unique in a model, and survives edits and saving.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ElementId(pub u64);

impl fmt::Display for ElementId {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:016x}", self.0)
    }
}

impl fmt::Debug for ElementId {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "#{self}")
    }
}

/// Hands out ids spread over 64 bits, so that work done apart merges without a clash.
#[derive(Clone, Debug)]
pub struct IdSource {
    state: u64,
}

impl IdSource {
    /// For edits: ids that no other run will make.
    pub fn random() -> Self {
        Self { state: fastrand::u64(..) }
    }

    /// For conversions: the same `seed`, such as the path of an operator, gives the same ids on every run.
    pub fn seeded(seed: &str) -> Self {
        let fnv1a = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
        Self { state: seed.bytes().fold(0xcbf2_9ce4_8422_2325, fnv1a) }
    }

    /// SplitMix64, spelt out because stored files must not change with the version of a crate.
    pub fn fresh(&mut self) -> ElementId {
        self.state = self.state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.state ^ (self.state >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ElementId(mixed ^ (mixed >> 31))
    }
}

/// Something that a message can point at.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Place {
    #[default]
    Nowhere,
    Text(Span),
    /// A line, from 1, of a file whose text is not kept. Line 0 is the file as a whole.
    Line {
        file: FileId,
        line: u32,
    },
    Element(ElementId),
    /// An input pin of a block, from 0.
    Input {
        block: ElementId,
        pin: u16,
    },
    /// An output pin of a block, from 0, and so the wires that leave it.
    Output {
        block: ElementId,
        pin: u16,
    },
}

impl Place {
    /// The element of the graph form that this place is, or is part of.
    pub fn element(self) -> Option<ElementId> {
        match self {
            Self::Element(id) | Self::Input { block: id, .. } | Self::Output { block: id, .. } => Some(id),
            Self::Nowhere | Self::Text(_) | Self::Line { .. } => None,
        }
    }
}

/// The place of a tree node. All origins are equal, so that trees compare by what they say.
#[derive(Clone, Copy, Default)]
pub struct Origin(pub Place);

impl Origin {
    pub const NOWHERE: Self = Self(Place::Nowhere);
}

impl PartialEq for Origin {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Origin {}

impl fmt::Debug for Origin {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Place::Text(span) => write!(formatter, "@{}..{}", span.start, span.end),
            place => write!(formatter, "@{place:?}"),
        }
    }
}

impl From<Span> for Origin {
    fn from(span: Span) -> Self {
        Self(Place::Text(span))
    }
}

impl From<ElementId> for Origin {
    fn from(id: ElementId) -> Self {
        Self(Place::Element(id))
    }
}

impl From<Origin> for Place {
    fn from(origin: Origin) -> Self {
        origin.0
    }
}

impl From<Span> for Place {
    fn from(span: Span) -> Self {
        Self::Text(span)
    }
}

impl From<ElementId> for Place {
    fn from(id: ElementId) -> Self {
        Self::Element(id)
    }
}
