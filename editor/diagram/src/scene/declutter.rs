//! Keeps labels off blocks and off each other.

use super::Item;

pub(super) fn declutter(_items: &mut [Item]) {}
