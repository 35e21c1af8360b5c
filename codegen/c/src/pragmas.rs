//! The pragmas of KCG that have a value.

use syncline_check::typed::{Note, Program, Type, kcg_pragmas};

/// The word after one of the spellings of a pragma.
pub fn pragma<'n>(notes: &'n [Note], key: &str) -> Option<&'n str> {
    kcg_pragmas(notes).find_map(|words| {
        let mut words = words.strip_prefix("C:").unwrap_or(words).split_whitespace();
        words.next().filter(|&first| first == key).and(words.next())
    })
}

/// The value in C of each enumerator. One that cannot be read is out of all range.
pub fn enumerator_values(program: &Program, ty: Type) -> Vec<i64> {
    let notes = program.declaration_of(ty).map_or(&[][..], |declaration| &declaration.enumerator_notes);
    let values = (0..ty.enumerators().len()).scan(-1_i64, |last, position| {
        let asked = notes.get(position).and_then(|notes| pragma(notes, "enum_val"));
        *last = asked.map_or(last.saturating_add(1), |text| number(text).unwrap_or(i64::MAX));
        Some(*last)
    });
    values.collect()
}

/// A decimal or hexadecimal integer.
fn number(text: &str) -> Option<i64> {
    text.strip_prefix("0x")
        .or(text.strip_prefix("0X"))
        .map_or(text.parse(), |digits| i64::from_str_radix(digits, 16))
        .ok()
}
