//! Program text that says how it can be made smaller.
//!
//! The generator wraps a stretch of text as `⟦tag¦simplest¦text⟧`. The shrinker may put `simplest` in place of `text`,
//! at once in all the stretches that share a tag, such as the declaration and the equation of a variable.

use std::ops::Range;

const OPEN: char = '⟦';
const FIELD: char = '¦';
const CLOSE: char = '⟧';

/// `text`, for which `simplest` may stand.
pub fn replaceable(simplest: &str, text: &str) -> String {
    if simplest == text { text.to_owned() } else { format!("{OPEN}{FIELD}{simplest}{FIELD}{text}{CLOSE}") }
}

/// `text`, which may be left out.
pub fn optional(text: &str) -> String {
    replaceable("", text)
}

/// `text`, which may be left out together with all else that has this `tag`.
pub fn part_of(tag: u32, text: &str) -> String {
    format!("{OPEN}{tag}{FIELD}{FIELD}{text}{CLOSE}")
}

/// The Scade text alone.
pub fn plain(marked: &str) -> String {
    let mut text = String::with_capacity(marked.len());
    let mut fields_to_skip = 0;
    for character in marked.chars() {
        match character {
            OPEN => fields_to_skip = 2,
            FIELD => fields_to_skip -= 1,
            CLOSE => {}
            _ if fields_to_skip == 0 => text.push(character),
            _ => {}
        }
    }
    text
}

struct Stretch<'a> {
    whole: Range<usize>,
    tag: &'a str,
    simplest: &'a str,
}

/// In the order in which they start, so the outer before the inner.
fn stretches(marked: &str) -> Vec<Stretch<'_>> {
    let (mut found, mut open) = (Vec::<Stretch>::new(), Vec::new());
    for (at, character) in marked.char_indices() {
        if character == OPEN {
            let mut fields = marked[at + OPEN.len_utf8()..].split(FIELD);
            open.push(found.len());
            found.push(Stretch { whole: at..at, tag: fields.next().unwrap(), simplest: fields.next().unwrap() });
        } else if character == CLOSE {
            found[open.pop().unwrap()].whole.end = at + CLOSE.len_utf8();
        }
    }
    found
}

/// Every program that is one step simpler, the shortest first. Some are not well formed.
pub fn simplifications(marked: &str) -> Vec<String> {
    let stretches = stretches(marked);
    let splice = |range: &Range<usize>, text: &str| [&marked[..range.start], text, &marked[range.end..]].concat();
    let mut simpler = Vec::new();
    for (index, stretch) in stretches.iter().enumerate() {
        if !stretch.tag.is_empty() {
            simpler.push(without(marked, stretches.iter().filter(|other| other.tag == stretch.tag)));
            continue;
        }
        simpler.push(splice(&stretch.whole, stretch.simplest));
        // Expressions of one type have the same simplest form, so an inner one can stand for the outer.
        let inner = stretches[index + 1..].iter().take_while(|inner| inner.whole.start < stretch.whole.end);
        for inner in inner.filter(|inner| !inner.simplest.is_empty() && inner.simplest == stretch.simplest).take(6) {
            simpler.push(splice(&stretch.whole, &marked[inner.whole.clone()]));
        }
    }
    simpler.sort_by(|left, right| left.len().cmp(&right.len()).then_with(|| left.cmp(right)));
    simpler.dedup();
    simpler
}

fn without<'a>(marked: &str, stretches: impl Iterator<Item = &'a Stretch<'a>>) -> String {
    let (mut text, mut from) = (String::new(), 0);
    for stretch in stretches {
        if stretch.whole.start >= from {
            text += &marked[from..stretch.whole.start];
            from = stretch.whole.end;
        }
    }
    text + &marked[from..]
}

#[test]
fn stretches_are_dropped_replaced_and_hoisted() {
    let sum = replaceable("0", &format!("1 + {}", replaceable("0", "x")));
    let marked = format!("{}y = {sum};{}", part_of(1, "var v;"), part_of(1, "v = 2;"));
    assert_eq!(plain(&marked), "var v;y = 1 + x;v = 2;");
    let mut simpler: Vec<String> = simplifications(&marked).iter().map(|marked| plain(marked)).collect();
    simpler.sort();
    assert_eq!(simpler, ["var v;y = 0;v = 2;", "var v;y = 1 + 0;v = 2;", "var v;y = x;v = 2;", "y = 1 + x;"]);
}
