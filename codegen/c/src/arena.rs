//! Vectors that are indexed by their own kind of id.

use std::hash::Hash;
use std::marker::PhantomData;
use std::ops::{Index, IndexMut};

use rustc_hash::FxHashMap;

pub trait Id: Copy + Eq + Hash {
    fn new(index: usize) -> Self;
    fn index(self) -> usize;
}

/// An id holds its index plus one, so that an optional one takes no more room. Most tables are of those.
macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(std::num::NonZeroU32);

        impl std::fmt::Debug for $name {
            fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                write!(formatter, "{}({})", stringify!($name), $crate::arena::Id::index(*self))
            }
        }

        impl $crate::arena::Id for $name {
            fn new(index: usize) -> Self {
                Self(std::num::NonZeroU32::MIN.saturating_add(index as u32))
            }

            fn index(self) -> usize {
                self.0.get() as usize - 1
            }
        }
    )*};
}

pub(crate) use ids;

#[derive(Clone, Debug)]
pub struct Arena<I, T> {
    items: Vec<T>,
    id: PhantomData<fn(I)>,
}

impl<I, T> Default for Arena<I, T> {
    fn default() -> Self {
        Self { items: Vec::new(), id: PhantomData }
    }
}

impl<I: Id, T> Arena<I, T> {
    pub fn with_capacity(capacity: usize) -> Self {
        Self { items: Vec::with_capacity(capacity), id: PhantomData }
    }

    pub fn add(&mut self, item: T) -> I {
        self.items.push(item);
        I::new(self.items.len() - 1)
    }

    pub fn shrink_to_fit(&mut self) {
        self.items.shrink_to_fit();
    }

    pub fn len(&self) -> usize {
        self.items.len()
    }

    pub fn get(&self, id: I) -> Option<&T> {
        self.items.get(id.index())
    }

    pub fn ids(&self) -> impl DoubleEndedIterator<Item = I> + use<I, T> {
        (0..self.items.len()).map(I::new)
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (I, &T)> {
        self.items.iter().enumerate().map(|(index, item)| (I::new(index), item))
    }

    /// A side table with `value` for each item.
    pub fn table<U: Clone>(&self, value: U) -> Arena<I, U> {
        Arena { items: vec![value; self.items.len()], id: PhantomData }
    }
}

impl<I, T> FromIterator<T> for Arena<I, T> {
    fn from_iter<Items: IntoIterator<Item = T>>(items: Items) -> Self {
        Self { items: items.into_iter().collect(), id: PhantomData }
    }
}

impl<I: Id, T> Index<I> for Arena<I, T> {
    type Output = T;

    fn index(&self, id: I) -> &T {
        &self.items[id.index()]
    }
}

impl<I: Id, T> IndexMut<I> for Arena<I, T> {
    fn index_mut(&mut self, id: I) -> &mut T {
        &mut self.items[id.index()]
    }
}

/// `added` is sorted by the position that each goes before.
pub fn insert_before<T>(items: &mut Vec<T>, added: Vec<(usize, T)>) {
    if added.is_empty() {
        return;
    }
    let mut old = std::mem::replace(items, Vec::with_capacity(items.len() + added.len())).into_iter();
    let mut done = 0;
    for (position, item) in added {
        items.extend(old.by_ref().take(position - done));
        items.push(item);
        done = position;
    }
    items.extend(old);
}

/// A map for a pass over one body.
#[derive(Clone, Debug)]
pub enum BodyMap<I, T> {
    /// The outermost body mentions most ids of its node, and about in order, which a hash would scatter.
    Dense(Vec<Option<T>>),
    /// The body of a loop mentions few, and a node may have any number of loops.
    Sparse(FxHashMap<I, T>),
}

/// For a whole node.
impl<I, T> Default for BodyMap<I, T> {
    fn default() -> Self {
        Self::Dense(Vec::new())
    }
}

impl<I: Id, T> BodyMap<I, T> {
    pub fn new(is_outermost: bool) -> Self {
        if is_outermost { Self::default() } else { Self::Sparse(FxHashMap::default()) }
    }

    pub fn get(&self, id: I) -> Option<&T> {
        match self {
            Self::Dense(items) => items.get(id.index())?.as_ref(),
            Self::Sparse(items) => items.get(&id),
        }
    }

    pub fn get_mut(&mut self, id: I) -> Option<&mut T> {
        match self {
            Self::Dense(items) => items.get_mut(id.index())?.as_mut(),
            Self::Sparse(items) => items.get_mut(&id),
        }
    }

    pub fn get_or_insert_with(&mut self, id: I, new: impl FnOnce() -> T) -> &mut T {
        match self {
            Self::Dense(items) => Self::cell(items, id).get_or_insert_with(new),
            Self::Sparse(items) => items.entry(id).or_insert_with(new),
        }
    }

    pub fn insert(&mut self, id: I, item: T) {
        match self {
            Self::Dense(items) => *Self::cell(items, id) = Some(item),
            Self::Sparse(items) => _ = items.insert(id, item),
        }
    }

    fn cell(items: &mut Vec<Option<T>>, id: I) -> &mut Option<T> {
        if items.len() <= id.index() {
            items.resize_with((id.index() + 1).next_multiple_of(32), || None);
        }
        &mut items[id.index()]
    }
}

#[cfg(test)]
mod tests {
    use super::{BodyMap, Id};
    use crate::dataflow::VarId;

    #[test]
    fn both_forms_of_a_body_map_hold_the_same() {
        for is_outermost in [true, false] {
            let mut map = BodyMap::new(is_outermost);
            [(64, 1), (3, 2), (64, 3)].into_iter().for_each(|(at, item)| map.insert(VarId::new(at), item));
            *map.get_or_insert_with(VarId::new(3), || 0) += 5;
            assert_eq!([0, 3, 64, 999].map(|at| map.get(VarId::new(at))), [None, Some(&7), Some(&3), None]);
        }
    }
}
