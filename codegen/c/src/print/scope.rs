//! Hands out C identifiers that clash with nothing.

use std::sync::LazyLock;

use compact_str::{CompactString, format_compact};
use rustc_hash::{FxHashMap, FxHashSet};

/// The keywords of C and C++, and the macros and types of the standard headers: no identifier may be one of them.
static KEYWORDS: LazyLock<FxHashSet<&str>> =
    LazyLock::new(|| include_str!("keywords.txt").split_whitespace().collect());
/// The functions, objects and other types of those headers, which a local or a member may hide.
static LIBRARY: LazyLock<FxHashSet<&str>> = LazyLock::new(|| include_str!("library.txt").split_whitespace().collect());

/// What the generated code calls its own helpers, macros and types by.
const OWN_PREFIXES: &[&str] = &["sl_", "SYNCLINE_", "kcg_", "KCG_"];

pub fn is_library_name(name: &str) -> bool {
    LIBRARY.contains(name) || name.strip_suffix(['f', 'l']).is_some_and(|double| LIBRARY.contains(double))
}

/// Letters, digits and `_`, in a form that neither C nor the generator keeps for itself.
pub fn identifier(wish: &str) -> CompactString {
    let is_plain = |character: char| character.is_ascii_alphanumeric() || character == '_';
    let plain: CompactString = match wish.chars().all(is_plain) {
        true => wish.into(),
        false => wish.replace("::", "_").replace(|character| !is_plain(character), "_").into(),
    };
    let is_free = match plain.as_bytes() {
        [b'_', second, ..] => second.is_ascii_lowercase() || second.is_ascii_digit(),
        [first, ..] => first.is_ascii_alphabetic() && !OWN_PREFIXES.iter().any(|prefix| plain.starts_with(prefix)),
        [] => false,
    };
    if is_free { plain } else { format_compact!("v_{}", plain.trim_start_matches('_')) }
}

#[derive(Clone, Default)]
pub struct Scope {
    /// Each name, with the last number that was tried after it.
    taken: FxHashMap<CompactString, u32>,
}

impl Scope {
    pub fn with_capacity(names: usize) -> Self {
        Self { taken: FxHashMap::with_capacity_and_hasher(names, Default::default()) }
    }

    pub fn holds(&self, name: &str) -> bool {
        self.taken.contains_key(name)
    }

    /// The wish, or else the wish with the first number that makes it free.
    pub fn claim(&mut self, wish: &str, is_barred: impl Fn(&str) -> bool) -> CompactString {
        let base = identifier(wish);
        let is_free = |name: &str| !(self.holds(name) || KEYWORDS.contains(name) || is_barred(name));
        let name = if is_free(&base) {
            base
        } else {
            let numbers = self.taken.get(&base).map_or(2, |last| last + 1)..;
            let free =
                numbers.map(|number| (format_compact!("{base}_{number}"), number)).find(|tried| is_free(&tried.0));
            let (name, number) = free.unwrap_or_default();
            self.taken.entry(base).and_modify(|last| *last = number);
            name
        };
        self.taken.insert(name.clone(), 1);
        name
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_kept_unless_they_clash() {
        let mut scope = Scope::default();
        let wishes = ["speed", "speed", "speed_2", "int", "A::b", "A_b", "_X", "sl_add", "sinf", "../x", "class"];
        let names =
            ["speed", "speed_2", "speed_2_2", "int_2", "A_b", "A_b_2", "v_X", "v_sl_add", "sinf_2", "v_x", "class_2"];
        assert_eq!(wishes.map(|wish| scope.claim(wish, is_library_name)), names);
    }
}
