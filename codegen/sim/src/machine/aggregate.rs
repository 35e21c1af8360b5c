//! Builds arrays, structures and variants, and finds their parts.

use super::cycle::{Cycle, Frame};
use crate::plan::{Access, Form, NodeId, Recipe};
use crate::value::Word;

impl Cycle<'_> {
    #[inline(never)]
    pub(super) fn build(&mut self, recipe: &Recipe, address: usize, frame: &Frame) -> Word {
        match *recipe {
            Recipe::Gather(ref parts) => self.gather(parts, address, frame),
            Recipe::Construct { words, tag, offset, ref arguments } => {
                self.store[address..][..words].fill(0);
                self.store[address] = tag;
                self.gather(arguments, address + offset, frame);
            }
            Recipe::Repeat { value, form, count } => {
                let word = self.value(value, frame);
                (0..count).for_each(|index| self.put(address + index * form.words(), form, word));
            }
            Recipe::Reverse { base, length, stride } => {
                let base = self.value(base, frame) as usize;
                (0..length).for_each(|it| self.copy(base + it * stride, address + (length - 1 - it) * stride, stride));
            }
            Recipe::Transpose { base, lengths: [outer, rows, middle, columns, stride] } => {
                let base = self.value(base, frame) as usize;
                for from in 0..outer * rows * middle * columns {
                    let (column, between) = (from % columns, from / columns % middle);
                    let (row, block) = (from / (columns * middle) % rows, from / (columns * middle * rows));
                    let to = ((block * columns + column) * middle + between) * rows + row;
                    self.copy(base + from * stride, address + to * stride, stride);
                }
            }
            Recipe::With { ref access, words } => {
                let base = self.value(access.base, frame);
                let Some(offset) = self.offset(access, frame) else { return base };
                let word = self.value(access.other, frame);
                self.copy(base as usize, address, words);
                self.put(address + offset, access.form, word);
            }
        }
        address as Word
    }

    fn gather(&mut self, parts: &[(NodeId, Form)], mut address: usize, frame: &Frame) {
        for &(part, form) in parts {
            let word = self.value(part, frame);
            self.put(address, form, word);
            address += form.words();
        }
    }

    #[inline(never)]
    pub(super) fn dynamic_part(&mut self, access: &Access, frame: &Frame) -> Word {
        match self.offset(access, frame) {
            Some(offset) => {
                let base = self.value(access.base, frame) as usize;
                self.load(base + offset, access.form)
            }
            None => self.value(access.other, frame),
        }
    }

    /// `None` if an index is out of range. A negative one is a huge word.
    fn offset(&mut self, access: &Access, frame: &Frame) -> Option<usize> {
        access.indexes.iter().try_fold(access.offset, |offset, index| {
            let position = self.value(index.value, frame);
            (position < index.length as Word).then(|| offset + position as usize * index.stride)
        })
    }
}
