//! Changes that often leave a text well formed, whatever its language.

use std::ops::Range;

use fastrand::Rng;

const ODD_WORDS: &str = "0 1 -1 255 65536 2147483647 4294967296 9223372036854775807 18446744073709551615 \
    99999999999999999999999999999999999999999 1.0e999 0.0 nan _ ? () [] 'T 'a' ?\"x\" `a-b` #pragma /* -- é &#0; \
    $+$ .. a:: _L1 true";

pub fn mutant(text: &str, random: &mut Rng) -> String {
    let mut pieces: Vec<&str>;
    if random.u8(..3) == 0 {
        pieces = text.split_inclusive('\n').collect();
        let [here, there] = [(); 2].map(|()| block_at(&pieces, random.usize(..pieces.len().max(1))));
        rearrange(&mut pieces, here, there, random);
    } else {
        pieces = words(text);
        change_words(&mut pieces, random);
    }
    pieces.concat()
}

fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// Each run of letters and digits, and each other character.
fn words(mut text: &str) -> Vec<&str> {
    let mut words = Vec::new();
    while let Some(first) = text.chars().next() {
        let length = text.find(|character| !is_in_word(character)).unwrap_or(text.len()).max(first.len_utf8());
        words.push(&text[..length]);
        text = &text[length..];
    }
    words
}

fn change_words(words: &mut Vec<&str>, random: &mut Rng) {
    let named: Vec<usize> = (0..words.len()).filter(|&at| words[at].starts_with(is_in_word)).collect();
    let (Some(&here), Some(&there)) = (random.choice(&named), random.choice(&named)) else { return };
    match random.u8(..8) {
        0 | 1 => words[here] = random.choice(ODD_WORDS.split(' ').collect::<Vec<_>>()).unwrap_or_default(),
        2 | 3 => {
            let [here, there] = [here, there].map(|start| start..words.len().min(start + random.usize(1..24)));
            rearrange(words, here, there, random);
        }
        _ => {
            // A word that follows the same mark tends to play the same part: a type, a flow, a value.
            let mark = |at: usize| words[..at].iter().rev().find(|word| !word.trim().is_empty());
            let alike = named.iter().find(|&&at| at >= there && mark(at) == mark(here));
            words[here] = words[*alike.unwrap_or(&there)];
        }
    }
}

/// A line, with those that are indented under it and the one that closes it.
fn block_at(lines: &[&str], at: usize) -> Range<usize> {
    let indent = |line: &str| line.len() - line.trim_start().len();
    let inner = lines.iter().skip(at + 1).take_while(|line| indent(line) > indent(lines[at])).count();
    at..lines.len().min(at + 1 + inner + usize::from(inner > 0))
}

fn rearrange(pieces: &mut Vec<&str>, here: Range<usize>, there: Range<usize>, random: &mut Rng) {
    let (replaced, new) = match random.u8(..8) {
        0 | 1 => (here, Vec::new()),
        2 | 3 => (here.start..here.start, pieces[there].to_vec()),
        4 => (here.start..here.start, pieces[here].repeat(random.usize(1..6).pow(2))),
        _ => (here, pieces[there].to_vec()),
    };
    pieces.splice(replaced, new);
}
