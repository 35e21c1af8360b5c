//! Whole values as scenarios write them: `(Tank::FILL, (1, 2.5), 'a', Key(3))`.

use std::fmt;

use syncline_check::typed::{Type, TypeKind};

use super::leaf::write_list;
use super::scalar::characters;
use super::{Scalar, Word, arguments, is_float, is_leaf, parse_scalar, parts, select, width};

/// How many names one value may go through, which also ends a circle of them.
const MAX_ALIAS_DEPTH: usize = 64;

/// What a literal says of one scalar.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cell {
    Value(Word),
    /// Left empty: it stays as it is.
    Same,
    /// `?`: it is not compared.
    Any,
}

#[derive(Debug, PartialEq, Eq)]
pub struct LiteralError {
    /// In bytes, from the start of the text.
    pub offset: usize,
    pub message: String,
}

/// Shows a value so that [`parse_literal`] reads it back.
#[derive(Clone, Copy, Debug)]
pub struct Literal<'a>(pub Type, pub &'a [Word]);

impl fmt::Display for Literal<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(ty, words) = *self;
        let (word, float) = (words[0], f64::from_bits(words[0]));
        let shown = |(offset, part): (usize, Type)| Self(part, &words[offset..]);
        match ty.kind() {
            TypeKind::Array { .. } | TypeKind::Struct(_) => write_list(formatter, parts(ty).map(shown)),
            TypeKind::Enum { path, .. } | TypeKind::Variant { path, .. } => {
                write!(formatter, "{}{}", &path[..path.rfind("::").map_or(0, |at| at + 2)], Scalar(ty, word))?;
                write_list(formatter, arguments(ty, word as usize).map(shown))
            }
            TypeKind::Char if (word as u8).is_ascii_alphanumeric() => write!(formatter, "'{}'", word as u8 as char),
            TypeKind::Char => write!(formatter, "'\\x{word:02x}'"),
            _ if is_float(ty) && !float.is_finite() => formatter.write_str(if float.is_nan() {
                "NaN"
            } else if float > 0.0 {
                "+Inf"
            } else {
                "-Inf"
            }),
            _ => Scalar(ty, word).fmt(formatter),
        }
    }
}

/// One cell for each scalar of `ty`. `alias` gives the text of a named value.
pub fn parse_literal<'t>(
    ty: Type,
    text: &'t str,
    alias: &dyn Fn(&str) -> Option<&'t str>,
) -> Result<Vec<Cell>, LiteralError> {
    let mut cells = vec![Cell::Same; width(ty)];
    Parser { text, at: 0, alias, aliases_open: 0 }.whole(ty, &mut cells)?;
    Ok(cells)
}

struct Parser<'t, 'a> {
    text: &'t str,
    at: usize,
    alias: &'a dyn Fn(&str) -> Option<&'t str>,
    aliases_open: usize,
}

type Parsed = Result<(), LiteralError>;

impl<'t> Parser<'t, '_> {
    fn whole(&mut self, ty: Type, cells: &mut [Cell]) -> Parsed {
        self.value(ty, cells)?;
        match self.rest() {
            "" => Ok(()),
            rest => self.fail(format!("{} follows the value", crate::quoted(rest))),
        }
    }

    fn value(&mut self, ty: Type, cells: &mut [Cell]) -> Parsed {
        let rest = self.rest();
        match rest.chars().next() {
            None | Some(',' | ')' | ']' | '}') => Ok(()),
            Some('(') if !is_leaf(ty) => self.by_position(ty, cells, ['(', ')']),
            Some('[') if ty.as_array().is_some() => self.by_position(ty, cells, ['[', ']']),
            Some('{') if !ty.fields().is_empty() => self.by_name(ty, cells),
            Some('"') => self.string(ty, cells),
            Some('(' | '[' | '{') => self.fail(format!("this is not a value of type {ty}")),
            Some(_) => self.word(ty, cells),
        }
    }

    fn word(&mut self, ty: Type, cells: &mut [Cell]) -> Parsed {
        let rest = self.rest();
        let length = match rest.as_bytes() {
            [b'\'', b'\\', b'\'', b'\'', ..] => 4,
            [b'\'', _, tail @ ..] => tail.iter().position(|&byte| byte == b'\'').map_or(rest.len(), |at| at + 3),
            _ => rest.find(|it: char| it.is_whitespace() || "()]{},".contains(it)).unwrap_or(rest.len()),
        };
        let word = &rest[..length];
        if let Some(text) = (self.alias)(word) {
            if self.aliases_open == MAX_ALIAS_DEPTH {
                return self.fail(format!("the value `{word}` is defined by itself"));
            }
            let mut inner = Parser { text, at: 0, alias: self.alias, aliases_open: self.aliases_open + 1 };
            inner.whole(ty, cells).or_else(|error| self.fail(error.message))?;
        } else if word == "?" {
            cells.fill(Cell::Any);
        } else if !is_leaf(ty) {
            return self.fail(format!("a value of type {ty} is written between parentheses"));
        } else {
            match parse_scalar(ty, word) {
                Ok(tag) if ty.is_variant() => {
                    self.at += length;
                    return self.constructor_arguments(ty, tag, cells);
                }
                Ok(value) => cells[0] = Cell::Value(value),
                Err(message) => return self.fail(message),
            }
        }
        self.at += length;
        Ok(())
    }

    /// A variant is given whole: no argument can stay as it is, since the constructor may have changed.
    fn constructor_arguments(&mut self, ty: Type, tag: Word, cells: &mut [Cell]) -> Parsed {
        let constructor = &ty.constructors()[tag as usize];
        let types: Vec<_> = constructor.arguments.iter().map(Type::to_string).collect();
        let misfit = match types.len() {
            0 => format!("`{}` takes no argument", constructor.name),
            _ => format!("write all the arguments of `{0}`, as in `{0}({1})`", constructor.name, types.join(", ")),
        };
        cells.fill(Cell::Value(0));
        cells[0] = Cell::Value(tag);
        for (position, (offset, part)) in arguments(ty, tag as usize).enumerate() {
            let own = &mut cells[offset..][..width(part)];
            own.fill(Cell::Same);
            if self.eat(if position == 0 { '(' } else { ',' }) {
                self.value(part, own)?;
            }
            if own.contains(&Cell::Same) {
                return self.fail(misfit);
            }
        }
        let ends = if types.is_empty() { !self.rest().starts_with('(') } else { self.eat(')') };
        if ends { Ok(()) } else { self.fail(misfit) }
    }

    fn by_position(&mut self, ty: Type, cells: &mut [Cell], [open, close]: [char; 2]) -> Parsed {
        let miscount = |found: &str| format!("too {found} values: {ty} has {}", parts(ty).count());
        for (offset, part) in parts(ty) {
            if !self.eat(if offset == 0 { open } else { ',' }) {
                let closed = self.rest().starts_with(close);
                return self.fail(if closed { miscount("few") } else { "expected `,`".into() });
            }
            self.value(part, &mut cells[offset..][..width(part)])?;
        }
        if self.eat(close) {
            return Ok(());
        }
        let more = self.rest().starts_with(',');
        self.fail(if more { miscount("many") } else { format!("expected `{close}`") })
    }

    fn by_name(&mut self, ty: Type, cells: &mut [Cell]) -> Parsed {
        self.eat('{');
        loop {
            let Some((name, _)) = self.rest().split_once(':') else {
                return self.fail("expected `field: value`".into());
            };
            match select(ty, &format!(".{}", name.trim())) {
                Ok((offset, part)) => {
                    self.at += name.len() + 1;
                    self.value(part, &mut cells[offset..][..width(part)])?;
                }
                Err(message) => return self.fail(message),
            }
            if !self.eat(',') {
                return if self.eat('}') { Ok(()) } else { self.fail("expected `,` or `}`".into()) };
            }
        }
    }

    /// A text that is shorter than its array is filled with zeros.
    fn string(&mut self, ty: Type, cells: &mut [Cell]) -> Parsed {
        if ty.as_array().is_none_or(|(element, _)| element != Type::CHAR) {
            return self.fail(format!("a text is not a value of type {ty}"));
        }
        let (rest, mut escaped) = (&self.rest()[1..], false);
        let end = rest.find(|it: char| {
            let was_escaped = escaped;
            escaped = it == '\\' && !was_escaped;
            it == '"' && !was_escaped
        });
        match end.and_then(|end| Some((end, characters(&rest[..end])?))) {
            Some((end, codes)) if codes.len() <= cells.len() => {
                cells.fill(Cell::Value(0));
                cells.iter_mut().zip(codes).for_each(|(cell, code)| *cell = Cell::Value(code));
                self.at += end + 2;
                Ok(())
            }
            Some(_) => self.fail(format!("this text is too long for {ty}")),
            None => self.fail("this text is not closed, or holds a character of more than 8 bits".into()),
        }
    }

    /// What is left, after any spaces.
    fn rest(&mut self) -> &'t str {
        let rest = self.text[self.at..].trim_start();
        self.at = self.text.len() - rest.len();
        rest
    }

    fn eat(&mut self, mark: char) -> bool {
        let found = self.rest().starts_with(mark);
        self.at += usize::from(found);
        found
    }

    fn fail(&self, message: String) -> Parsed {
        Err(LiteralError { offset: self.at, message })
    }
}
