//! Values while a model runs. A value is the run of its scalars, in the order of their declaration, one word each.
//!
//! A variant is its tag, then the arguments of all its constructors. Those of the constructors that it does not have
//! are zero, so equal values have equal words. Traces show it whole, as they do a scalar: both are *leaves*.

mod leaf;
mod literal;
mod scalar;

use syncline_check::typed::{Integer, NumericKind, Type, Value};

pub use leaf::{Leaf, for_each_leaf, is_leaf, leaves};
pub(crate) use leaf::{for_each_word, leaf_at, parse_leaf};
pub use literal::{Cell, Literal, LiteralError, parse_literal};
use scalar::parse_scalar;
pub use scalar::{Scalar, as_number};

/// An integer, extended by its sign; a float, as the bits of a `float64`; `false` or `true` as 0 or 1; the position
/// of an enumerator; the code of a character. Zero is the first value of every type.
pub type Word = u64;

/// How many words a value of this type has.
pub fn width(ty: Type) -> usize {
    ty.scalars() as usize
}

/// The offset and the type of a field, of an element, or of a part of a variant.
pub fn part(ty: Type, position: usize) -> Option<(usize, Type)> {
    match ty.as_array() {
        None if ty.is_variant() => variant_parts(ty).nth(position),
        Some((element, size)) => (position < size.get()).then(|| (position * width(element), element)),
        None => {
            let field = ty.fields().get(position)?;
            Some((ty.fields()[..position].iter().map(|before| width(before.ty)).sum(), field.ty))
        }
    }
}

/// The offset and the type of each field or element.
pub fn parts(ty: Type) -> impl Iterator<Item = (usize, Type)> {
    let elements = ty.as_array().into_iter().flat_map(|(element, size)| std::iter::repeat_n(element, size.get()));
    end_to_end(elements.chain(ty.fields().iter().map(|field| field.ty)))
}

/// The offset and the type of the tag of a variant, then of the arguments of all its constructors.
fn variant_parts(ty: Type) -> impl Iterator<Item = (usize, Type)> {
    end_to_end(ty.part(0).into_iter().chain(ty.constructor_arguments()))
}

/// The offset and the type of each argument of one constructor of a variant.
pub fn arguments(ty: Type, constructor: usize) -> impl Iterator<Item = (usize, Type)> {
    let own = ty.constructors().get(constructor).map_or((0, 0), |it| (it.first_part as usize, it.arguments.len()));
    variant_parts(ty).skip(own.0).take(own.1)
}

fn end_to_end(types: impl Iterator<Item = Type>) -> impl Iterator<Item = (usize, Type)> {
    types.scan(0, |offset, part| Some((std::mem::replace(offset, *offset + width(part)), part)))
}

/// `.name` or `[3]`.
pub fn selector(ty: Type, position: usize) -> String {
    ty.fields().get(position).map_or_else(|| format!("[{position}]"), |field| format!(".{}", field.name))
}

/// Parts `pos[2].x` into its name and its selectors. The number of a group's member belongs to the name.
pub(crate) fn split_selectors(path: &str) -> (&str, &str) {
    let starts_selector =
        |&(at, mark): &(usize, &str)| mark == "[" || !path[at + 1..].starts_with(|next: char| next.is_ascii_digit());
    path.split_at(path.match_indices(['.', '[']).find(starts_selector).map_or(path.len(), |(at, _)| at))
}

/// The offset and the type of the part that `selectors`, such as `[2].x`, lead to.
pub fn select(mut ty: Type, mut selectors: &str) -> Result<(usize, Type), String> {
    let mut offset = 0;
    while !selectors.is_empty() {
        let position = if let Some((index, rest)) = selectors.strip_prefix('[').and_then(|it| it.split_once(']')) {
            let (_, size) = ty.as_array().ok_or_else(|| format!("a value of type {ty} is not an array"))?;
            selectors = rest;
            let position = index.trim().parse().ok().filter(|&position| position < size.get());
            position.ok_or_else(|| format!("{} is not an index from 0 to {}", crate::quoted(index), size.get() - 1))?
        } else if let Some(rest) = selectors.strip_prefix('.') {
            let (name, rest) = rest.split_at(rest.find(['.', '[']).unwrap_or(rest.len()));
            selectors = rest;
            ty.fields().iter().position(|field| field.name == name).ok_or_else(|| {
                let hint = crate::suggestion(name, ty.fields().iter().map(|field| field.name.as_str()));
                format!("a value of type {ty} has no field {}{hint}", crate::quoted(name))
            })?
        } else {
            return Err(format!("{} is neither `.field` nor `[index]`", crate::quoted(selectors)));
        };
        let (start, part) = part(ty, position).unwrap_or((0, ty));
        (offset, ty) = (offset + start, part);
    }
    Ok((offset, ty))
}

/// An imported type that `is float` is held as a `float64`, as its literals are.
pub fn is_float(ty: Type) -> bool {
    ty.numeric_kind() == Some(NumericKind::Float)
}

pub fn integer(ty: Integer, word: Word) -> i128 {
    if ty.signed { (word as i64).into() } else { word.into() }
}

/// The language's `=`, on the values that start these slices.
pub(crate) fn equal(ty: Type, left: &[Word], right: &[Word]) -> bool {
    match ty.as_array() {
        Some((element, size)) if element.depth() == 0 && !is_float(element) => {
            left[..size.get()] == right[..size.get()]
        }
        _ if ty.is_variant() => {
            let is_same = |(offset, part): (usize, Type)| equal(part, &left[offset..], &right[offset..]);
            left[0] == right[0] && arguments(ty, left[0] as usize).all(is_same)
        }
        _ if ty.depth() > 0 => parts(ty).all(|(offset, part)| equal(part, &left[offset..], &right[offset..])),
        _ if is_float(ty) => f64::from_bits(left[0]) == f64::from_bits(right[0]),
        _ => left[0] == right[0],
    }
}

pub(crate) fn scalar_constant(value: &Value) -> Word {
    match *value {
        Value::Bool(value) => value.into(),
        Value::Char(code) => code.into(),
        Value::Integer(value) => value as Word,
        Value::Float(value) => value.to_bits(),
        Value::Enum(position) => position.into(),
        Value::Array(_) | Value::Struct(_) | Value::Variant(..) => 0,
    }
}

/// `words` start as zero.
pub(crate) fn write_constant(words: &mut [Word], value: &Value, ty: Type) {
    match value {
        Value::Array(_) | Value::Struct(_) => {
            for (position, (offset, part)) in parts(ty).enumerate() {
                value.part(position).into_iter().for_each(|value| write_constant(&mut words[offset..], value, part));
            }
        }
        Value::Variant(constructor, values) => {
            words[0] = (*constructor).into();
            let own = arguments(ty, *constructor as usize).zip(values.iter());
            own.for_each(|((offset, part), value)| write_constant(&mut words[offset..], value, part));
        }
        scalar => words[0] = scalar_constant(scalar),
    }
}
