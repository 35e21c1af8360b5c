//! Any text between two marks, on one line.

use std::fmt::Write;

pub fn quote(text: &str, mark: char) -> String {
    let mut quoted = String::from(mark);
    for character in text.chars() {
        match character {
            '\n' => quoted.push_str("\\n"),
            // Without its escape, an apostrophe could close a character literal that starts at a signal's own.
            _ if character == mark || character == '\\' || (character == '\'' && mark == '`') => {
                quoted.extend(['\\', character]);
            }
            _ if character.is_control() => _ = write!(quoted, "\\u{{{:x}}}", u32::from(character)),
            _ => quoted.push(character),
        }
    }
    quoted.push(mark);
    quoted
}

/// The length of the quoted text that `text` starts with, marks included, if it closes on its line.
pub fn quoted_length(text: &[u8]) -> Option<usize> {
    let mark = *text.first()?;
    let mut at = 1;
    loop {
        match *text.get(at)? {
            b'\n' => return None,
            b'\\' => at += 2,
            byte if byte == mark => return Some(at + 1),
            _ => at += 1,
        }
    }
}

/// The inverse of [`quote`].
pub fn unquote(quoted: &str) -> String {
    let mut rest = quoted.get(1..quoted.len().saturating_sub(1)).unwrap_or("");
    let mut text = String::with_capacity(rest.len());
    while let Some((before, escape)) = rest.split_once('\\') {
        text.push_str(before);
        let (character, after) = unicode_escape(escape).unwrap_or_else(|| {
            let mut characters = escape.chars();
            let character = characters.next().map_or('\\', |next| if next == 'n' { '\n' } else { next });
            (character, characters.as_str())
        });
        text.push(character);
        rest = after;
    }
    text + rest
}

fn unicode_escape(escape: &str) -> Option<(char, &str)> {
    let inside = escape.strip_prefix("u{")?;
    let length = inside.bytes().take(7).position(|byte| byte == b'}')?;
    Some((char::from_u32(u32::from_str_radix(&inside[..length], 16).ok()?)?, &inside[length + 1..]))
}
