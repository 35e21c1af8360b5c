//! Which known name an unknown one may be a slip for.

use std::ops::Deref;

/// Looking for near names takes time, so only so many faults of one declaration or file get it.
pub const MAX_HINTS: usize = 20;

/// The candidate that `name` is most likely a slip for. Among equals, the first in the alphabet.
pub fn nearest<T: Deref<Target = str> + Ord>(name: &str, candidates: impl IntoIterator<Item = T>) -> Option<T> {
    const LONGEST: usize = 200;
    if name.len() > LONGEST {
        return None;
    }
    let (lower, allowed) = (name.to_lowercase(), ((name.len() + 1) / 3).min(4));
    let plausible =
        candidates.into_iter().filter(|other| **other != *name && other.len().abs_diff(name.len()) <= allowed);
    // One slip adds or removes two kinds of character at most, which is much quicker to test than the distance.
    let kinds = |text: &str| text.bytes().fold(0_u128, |set, byte| set | 1 << (byte.to_ascii_lowercase() & 127));
    let own_kinds = kinds(name);
    let plausible = plausible.filter(|other| (kinds(other) ^ own_kinds).count_ones() as usize <= 2 * allowed);
    let scored = plausible.map(|other| (strsim::osa_distance(&lower, &other.to_lowercase()), other));
    scored.filter(|(distance, _)| *distance <= allowed).min().map(|(_, other)| other)
}

#[cfg(test)]
mod tests {
    use super::nearest;

    #[test]
    fn a_slip_is_found_and_another_word_is_not() {
        let found = ["sped", "SPEED", "spede", "angle", "speed"].map(|name| nearest(name, ["speed", "pressure"]));
        assert_eq!(found, [Some("speed"), Some("speed"), Some("speed"), None, None]);
    }
}
