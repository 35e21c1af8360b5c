//! Values in little room.

use syncline_check::typed::Type;
use syncline_sim::value::{self, Scalar, Word};

/// How many scalars and bare constructors of a value are written.
const ITEMS_SHOWN: usize = 4;

/// Floats have six digits, and what has parts shows its first. `words` may stop short of the value's end.
pub fn brief(ty: Type, words: &[Word]) -> String {
    write(ty, words, &mut { ITEMS_SHOWN })
}

fn write(ty: Type, words: &[Word], room: &mut usize) -> String {
    let Some(&first) = words.first().filter(|_| *room > 0) else {
        *room = 0;
        return "…".into();
    };
    let (head, parts): (String, Box<dyn Iterator<Item = _>>) = match ty.depth() {
        0 => (scalar(ty, first), Box::new(std::iter::empty())),
        _ if ty.is_variant() => (Scalar(ty, first).to_string(), Box::new(value::arguments(ty, first as usize))),
        _ => (String::new(), Box::new(value::parts(ty))),
    };
    let mut shown = Vec::new();
    for (offset, part) in parts {
        shown.push(write(part, words.get(offset..).unwrap_or_default(), room));
        if shown.last().is_some_and(|last| last.contains('…')) {
            break;
        }
    }
    if shown.is_empty() {
        *room -= 1;
        return head;
    }
    format!("{head}({})", shown.join(", "))
}

fn scalar(ty: Type, word: Word) -> String {
    let rounded = value::is_float(ty).then(|| format!("{:.5e}", f64::from_bits(word)).parse::<f64>().ok()).flatten();
    match rounded {
        Some(number) => Scalar(Type::FLOAT64, number.to_bits()).to_string(),
        None if ty == Type::CHAR => value::Literal(ty, &[word]).to_string(),
        None => Scalar(ty, word).to_string(),
    }
}
