//! Values that are known before the model runs.

use std::sync::Arc;

/// Its type is that of the expression or constant that holds it.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Bool(bool),
    Char(u8),
    /// Within the range of its type. Also the value of an imported numeric type that is not `float`.
    Integer(i128),
    /// A `float32` is held exactly, already rounded.
    Float(f64),
    /// The position of the enumerator, from 0.
    Enum(u32),
    Array(Elements),
    Struct(Arc<[Value]>),
    /// The position of the constructor, and its arguments.
    Variant(u32, Arc<[Value]>),
}

/// The elements of an array. `x ^ n` holds `x` once.
#[derive(Clone, Debug, PartialEq)]
pub enum Elements {
    Listed(Arc<[Value]>),
    Repeated(Arc<Value>, u32),
}

impl Elements {
    pub fn size(&self) -> usize {
        match self {
            Self::Listed(items) => items.len(),
            Self::Repeated(_, size) => *size as usize,
        }
    }

    pub fn get(&self, index: usize) -> Option<&Value> {
        match self {
            Self::Listed(items) => items.get(index),
            Self::Repeated(item, size) => (index < *size as usize).then_some(item),
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = &Value> {
        (0..self.size()).filter_map(|index| self.get(index))
    }
}

impl Value {
    /// A field of a structure or an element of an array, by position.
    pub fn part(&self, index: usize) -> Option<&Value> {
        match self {
            Self::Array(elements) => elements.get(index),
            Self::Struct(fields) => fields.get(index),
            _ => None,
        }
    }
}
