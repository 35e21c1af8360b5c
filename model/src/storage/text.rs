//! The format as characters: how it is laid out in lines, and what is checked before it is parsed.

use rustc_hash::FxHashMap;

use super::{FORMAT, MAX_BRACKETS, ReadError};

/// The lists that have an item to a line. All else stays on the line of its element.
const BROKEN_LISTS: [&str; 22] = [
    "attachments",
    "blocks",
    "cases",
    "declarations",
    "fork",
    "inputs",
    "libraries",
    "lines",
    "locals",
    "members",
    "outputs",
    "pages",
    "patches",
    "scenarios",
    "shows",
    "signals",
    "sizes",
    "states",
    "text",
    "transitions",
    "units",
    "wires",
];

/// The elements that are in no list, and start a line all the same.
const OWN_LINES: [&str; 5] = ["action", "actions", "decision", "else", "then"];

/// Deeper lines are indented no further, so that the text grows in step with the model.
const MAX_INDENT: usize = 40;

/// What an open bracket does to the lines in it.
#[derive(Clone, Copy)]
struct Bracket {
    is_broken: bool,
    /// That of the line that it is on.
    indent: usize,
}

/// Adds blanks and line breaks to compact RON.
pub fn lay_out(compact: &str) -> String {
    let mut out = String::with_capacity(compact.len() * 3 / 2);
    let mut open: Vec<Bracket> = Vec::new();
    let (mut key, mut indent) = ("", 0);
    let mut tokens = Tokens { rest: compact }.peekable();
    while let Some(token) = tokens.next() {
        let mut new_line = |out: &mut String, depth: usize| {
            out.truncate(out.trim_end_matches(' ').len());
            out.push('\n');
            out.extend(std::iter::repeat_n("  ", depth.min(MAX_INDENT)));
            indent = depth;
        };
        let inner = open.last().copied().unwrap_or(Bracket { is_broken: false, indent: 0 });
        match token {
            "(" | "[" => {
                out.push_str(token);
                let is_list = token == "[" && BROKEN_LISTS.contains(&key);
                let is_broken = open.is_empty() || is_list && tokens.peek() != Some(&"]");
                open.push(Bracket { is_broken, indent });
                if is_broken {
                    indent += 1;
                    out.push('\n');
                    out.extend(std::iter::repeat_n("  ", indent.min(MAX_INDENT)));
                }
            }
            ")" | "]" => {
                if inner.is_broken {
                    out.push(',');
                    new_line(&mut out, inner.indent);
                }
                out.push_str(token);
                open.pop();
            }
            "," if inner.is_broken => {
                out.push(',');
                new_line(&mut out, inner.indent + 1);
            }
            "," | ":" => out.extend([token, " "]),
            _ if token.starts_with('"') => push_string(&mut out, token),
            _ if OWN_LINES.contains(&token) && tokens.peek() == Some(&":") => {
                new_line(&mut out, inner.indent + 1);
                out.push_str(token);
            }
            _ => out.push_str(token),
        }
        if token != ":" {
            key = token;
        }
    }
    out + "\n"
}

/// Writes a string with as few escapes as it can have.
fn push_string(out: &mut String, token: &str) {
    if !token.contains('\\') {
        return out.push_str(token);
    }
    let mut plain = String::new();
    let (mut has_quotes, mut has_others) = (false, false);
    let mut characters = token[1..token.len() - 1].chars();
    while let Some(character) = characters.next() {
        match if character == '\\' { characters.next() } else { None } {
            None => plain.push(character),
            Some('\'') => plain.push('\''),
            Some(escaped) => {
                *(if escaped == '"' { &mut has_quotes } else { &mut has_others }) = true;
                plain.extend(['\\', escaped]);
            }
        }
    }
    if has_quotes && !has_others && !plain.contains("\"#") {
        out.extend(["r#\"", &plain.replace("\\\"", "\""), "\"#"]);
    } else {
        out.extend(["\"", &plain, "\""]);
    }
}

/// Brackets, separators, strings and words, without blanks and comments. A string that never ends is an open bracket.
struct Tokens<'a> {
    rest: &'a str,
}

impl<'a> Iterator for Tokens<'a> {
    type Item = &'a str;

    fn next(&mut self) -> Option<&'a str> {
        loop {
            self.rest = self.rest.trim_ascii_start();
            self.rest = match self.rest.as_bytes() {
                [b'/', b'/', ..] => self.rest.split_once('\n').map_or("", |(_, rest)| rest),
                [b'/', b'*', ..] => after_block_comment(self.rest),
                _ => break,
            };
        }
        let bytes = self.rest.as_bytes();
        let is_mark = |byte: &u8| matches!(byte, b'(' | b')' | b'[' | b']' | b',' | b':' | b'"' | b'/');
        let length = match bytes {
            [] => return None,
            [b'"', ..] => string_length(bytes),
            [first, ..] if is_mark(first) => Some(1),
            _ => {
                let word = bytes.iter().position(|it| is_mark(it) || it.is_ascii_whitespace()).unwrap_or(bytes.len());
                match self.rest[..word].strip_prefix('r').filter(|hashes| hashes.bytes().all(|it| it == b'#')) {
                    Some(hashes) if bytes.get(word) == Some(&b'"') => {
                        self.rest[word + 1..].find(&format!("\"{hashes}")).map(|at| word + at + hashes.len() + 2)
                    }
                    _ => Some(word),
                }
            }
        };
        let (token, rest) = length.map_or(("(", ""), |length| self.rest.split_at(length));
        self.rest = rest;
        Some(token)
    }
}

/// What follows the comment that `text` starts with. In RON, comments nest.
fn after_block_comment(text: &str) -> &str {
    let (mut at, mut open) = (2, 1_usize);
    while open > 0 {
        match text.as_bytes()[at..] {
            [] => break,
            [b'/', b'*', ..] => (at, open) = (at + 2, open + 1),
            [b'*', b'/', ..] => (at, open) = (at + 2, open - 1),
            _ => at += 1,
        }
    }
    &text[at..]
}

fn string_length(bytes: &[u8]) -> Option<usize> {
    let mut at = 1;
    loop {
        at += memchr::memchr2(b'"', b'\\', bytes.get(at..)?)?;
        if bytes[at] == b'"' {
            return Some(at + 1);
        }
        at += 2;
    }
}

fn line_before(text: &str, rest: &str) -> u32 {
    text[..text.len() - rest.len()].trim_end().lines().count().max(1) as u32
}

/// The version is read alone, since the rest of a newer file may be anything.
pub fn check_format(text: &str) -> Result<(), ReadError> {
    let mut tokens = Tokens { rest: text };
    let start: Vec<&str> = tokens.by_ref().take(4).collect();
    let line = line_before(text, tokens.rest);
    match start[..] {
        ["(", "format", ":", number] => match number.parse::<u64>() {
            Ok(format) if format > FORMAT.into() => Err(ReadError::Newer { format, line }),
            Ok(1..) => Ok(()),
            _ => Err(ReadError::NotAModel),
        },
        [] | ["("] | ["(", _] | ["(", "format", ":"] => Err(ReadError::Truncated { line }),
        _ => Err(ReadError::NotAModel),
    }
}

/// How deep the brackets of a text nest, if they close and are within the limit.
pub fn depth(text: &str) -> Result<usize, ReadError> {
    let mut tokens = Tokens { rest: text };
    let (mut depth, mut deepest) = (0, 0);
    while let Some(token) = tokens.next() {
        match token {
            "(" | "[" if depth == MAX_BRACKETS => {
                return Err(ReadError::TooDeep { line: line_before(text, tokens.rest) });
            }
            "(" | "[" => (depth, deepest) = (depth + 1, deepest.max(depth + 1)),
            ")" | "]" => depth = usize::saturating_sub(depth, 1),
            _ => {}
        }
    }
    // Where a bracket is lacking in the middle, the parser knows better where.
    let has_its_end = text.trim_end().ends_with("\n)");
    if depth > 0 && !has_its_end { Err(ReadError::Truncated { line: line_before(text, "") }) } else { Ok(deepest) }
}

/// The line that each id is first on.
pub fn lines_of_ids(text: &str) -> FxHashMap<&str, u32> {
    const KEY: &str = "id: \"";
    let mut lines = FxHashMap::default();
    let (mut line, mut counted) = (1, 0);
    for at in memchr::memmem::find_iter(text.as_bytes(), KEY).filter(|&at| !text[..at].ends_with('o')) {
        line += memchr::memchr_iter(b'\n', &text.as_bytes()[counted..at]).count() as u32;
        counted = at;
        lines.entry(text[at + KEY.len()..].split('"').next().unwrap_or_default()).or_insert(line);
    }
    lines
}
