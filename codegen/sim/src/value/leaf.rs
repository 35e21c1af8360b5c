//! The leaves of a value: its scalars and its variants. Each is one column of a trace.

use std::fmt::{self, Write};

use syncline_check::typed::Type;

use super::{Cell, Scalar, Word, arguments, parse_literal, parse_scalar, parts, selector, width};

pub fn is_leaf(ty: Type) -> bool {
    ty.depth() == 0 || ty.is_variant()
}

/// The offset and the type of each leaf, in order.
pub fn leaves(ty: Type) -> impl Iterator<Item = (usize, Type)> {
    type Parts = Box<dyn Iterator<Item = (usize, Type)>>;
    let mut pending: Vec<(usize, Parts)> = vec![(0, Box::new([(0, ty)].into_iter()))];
    std::iter::from_fn(move || {
        loop {
            let (start, siblings) = pending.last_mut()?;
            match siblings.next().map(|(offset, part)| (*start + offset, part)) {
                Some((offset, part)) if is_leaf(part) => return Some((offset, part)),
                Some((offset, part)) => pending.push((offset, Box::new(parts(part)))),
                None => drop(pending.pop()),
            }
        }
    })
}

/// Visits each leaf with its path, which starts with `path`.
pub fn for_each_leaf(ty: Type, path: &mut String, visit: &mut dyn FnMut(&str, Type)) {
    if is_leaf(ty) {
        return visit(path, ty);
    }
    let length = path.len();
    for (position, (_, part)) in parts(ty).enumerate() {
        let _ = match ty.fields().get(position) {
            Some(field) => write!(path, ".{}", field.name),
            None => write!(path, "[{position}]"),
        };
        for_each_leaf(part, path, visit);
        path.truncate(length);
    }
}

/// Like [`for_each_leaf`], but goes into variants: `e` is the tag, and `e.Move.1` the first argument of `Move`.
pub fn for_each_word(ty: Type, path: &mut String, visit: &mut dyn FnMut(&str, Type)) {
    for_each_leaf(ty, path, &mut |path, leaf| {
        visit(path, leaf.part(0).unwrap_or(leaf));
        for constructor in leaf.constructors() {
            for (&argument, number) in constructor.arguments.iter().zip(1..) {
                for_each_word(argument, &mut format!("{path}.{}.{number}", constructor.name), visit);
            }
        }
    });
}

/// The selectors and the type of the leaf that the word at an offset is part of.
pub fn leaf_at(mut ty: Type, mut offset: usize) -> (String, Type) {
    let mut path = String::new();
    while let Some((position, (start, part))) = parts(ty).enumerate().find(|(_, it)| offset < it.0 + width(it.1)) {
        path += &selector(ty, position);
        (ty, offset) = (part, offset - start);
    }
    (path, ty)
}

/// Shows the leaf that starts these words as a trace does: `3`, `Move(1, 2)`.
#[derive(Clone, Copy, Debug)]
pub struct Leaf<'a>(pub Type, pub &'a [Word]);

impl fmt::Display for Leaf<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(ty, words) = *self;
        let shown = |(offset, part): (usize, Type)| Self(part, &words[offset..]);
        if is_leaf(ty) {
            Scalar(ty, words[0]).fmt(formatter)?;
            write_list(formatter, arguments(ty, words[0] as usize).map(shown))
        } else {
            write_list(formatter, parts(ty).map(shown))
        }
    }
}

/// `(a, b)`, or nothing where there is no item.
pub(super) fn write_list(
    formatter: &mut fmt::Formatter<'_>,
    items: impl Iterator<Item = impl fmt::Display>,
) -> fmt::Result {
    let mut is_open = false;
    for item in items {
        write!(formatter, "{}{item}", if std::mem::replace(&mut is_open, true) { ", " } else { "(" })?;
    }
    if is_open { formatter.write_str(")") } else { Ok(()) }
}

/// Reads a leaf into the start of `words`, which an error leaves as they were.
pub fn parse_leaf(ty: Type, text: &str, words: &mut [Word]) -> Result<(), String> {
    if !ty.is_variant() {
        return parse_scalar(ty, text).map(|word| words[0] = word);
    }
    let cells = parse_literal(ty, text, &|_| None).map_err(|error| error.message)?;
    let values = cells.into_iter().map(|cell| if let Cell::Value(word) = cell { Some(word) } else { None });
    let values: Vec<_> =
        values.collect::<Option<_>>().ok_or_else(|| format!("{} is no whole value", crate::quoted(text)))?;
    words[..values.len()].copy_from_slice(&values);
    Ok(())
}
