//! Ranks names by how well they match what was typed.

/// Lower is better: the whole name, its start, the start of a word in it, anywhere in it, then scattered letters.
fn score(query: &str, candidate: &str) -> Option<(u8, usize)> {
    if query.is_empty() {
        return Some((0, 0));
    }
    let (wanted, text) = (query.to_lowercase(), candidate.to_lowercase());
    let last_name = text.rsplit("::").next().unwrap_or(&text);
    let class = if candidate == query {
        0
    } else if text == wanted || last_name == wanted {
        1
    } else if text.starts_with(&wanted) || last_name.starts_with(&wanted) {
        2
    } else if let Some(at) = text.find(&wanted) {
        if text[..at].ends_with(char::is_alphanumeric) { 4 } else { 3 }
    } else {
        let mut letters = text.chars();
        wanted.chars().all(|letter| letters.any(|other| other == letter)).then_some(5)?
    };
    Some((class, candidate.len()))
}

/// The items that match, best first. Equal ones keep their order.
pub fn rank<T>(query: &str, items: impl IntoIterator<Item = T>, name: impl Fn(&T) -> &str) -> Vec<T> {
    let query = query.trim();
    let mut scored: Vec<_> = items.into_iter().filter_map(|item| Some((score(query, name(&item))?, item))).collect();
    scored.sort_by_key(|(score, _)| *score);
    scored.into_iter().map(|(_, item)| item).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn closer_matches_come_first() {
        let names = ["Pump::Compare", "spread", "fby", "Preheat", "pre", "Tank::Pre"];
        assert_eq!(super::rank("pre", names, |name| name), ["pre", "Tank::Pre", "Preheat", "spread", "Pump::Compare"]);
    }
}
