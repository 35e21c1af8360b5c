//! Reads `.sss` scripts: one `SSM::` command a line.

use super::reader::{Read, Reader, Token, lines};
use super::{Command, Tolerance};
use crate::{quoted, suggestion};

const COMMANDS: [&str; 7] =
    ["SSM::set", "SSM::check", "SSM::uncheck", "SSM::cycle", "SSM::alias", "SSM::alias_value", "SSM::set_tolerance"];

pub(super) fn read(reader: &mut Reader, text: &str) {
    for line in lines(&join_continued(text)).map(Token::trim) {
        if !line.text.is_empty() && !line.text.starts_with('#') {
            let result = command(reader, line);
            if !reader.note(result) {
                return;
            }
        }
    }
}

/// Turns each final `\` and its line end into spaces, so that offsets stay the same.
fn join_continued(text: &str) -> String {
    let mut joined = String::with_capacity(text.len());
    for line in text.split_inclusive('\n') {
        match line.trim_end().strip_suffix('\\').filter(|_| !line.trim_start().starts_with('#')) {
            Some(start) => joined.extend([start, &" ".repeat(line.len() - start.len())]),
            None => joined.push_str(line),
        }
    }
    joined
}

fn command(reader: &mut Reader, line: Token) -> Read {
    let (name, rest) = first_word(line);
    let (first, after) = first_word(rest);
    let path = first.unbraced();
    let needs = |reader: &Reader, token: Token, what: &str| match token.text {
        "" => Err(reader.error(line, format!("`{}` needs {what}", name.text))),
        _ => Ok(()),
    };
    match name.text {
        "SSM::set" => {
            let value = if after.text.starts_with('=') { after.from(1).trim() } else { after };
            needs(reader, value.unbraced(), "a path and a value")?;
            let subject = reader.subject(path)?;
            reader.set(&subject, path, value)
        }
        "SSM::check" if path.text == "image" && after.text.starts_with("{\"") && reader.subject(path).is_err() => {
            Err(reader.error(line, "comparing a display with a picture is not supported"))
        }
        "SSM::check" => {
            let (value, options) = options(reader, after, ["sustain", "real"])?;
            needs(reader, value.unbraced(), "a path and a value")?;
            let cycles = match options[0] {
                Some(Token { text: "forever", .. }) => u64::MAX,
                Some(count) => reader.parse_count(count)?,
                None => 1,
            };
            let (subject, tolerance) = (reader.subject(path)?, tolerance(reader, options[1])?);
            reader.check(&subject, path.text, value, cycles.max(1), tolerance)
        }
        "SSM::uncheck" => {
            needs(reader, path, "a path")?;
            nothing_more(reader, after)?;
            let subject = reader.subject(path)?;
            reader.script.commands.push(Command::Uncheck(subject));
            Ok(())
        }
        "SSM::cycle" => {
            let count = if rest.text.is_empty() { 1 } else { reader.parse_count(rest.unbraced())? };
            reader.cycle(count);
            Ok(())
        }
        "SSM::alias" => {
            needs(reader, after, "a name and a path")?;
            reader.paths.insert(path.text.into(), reader.expand(after.unbraced().text));
            Ok(())
        }
        "SSM::alias_value" => {
            needs(reader, after, "a name and a value")?;
            let inside = after.unbraced();
            let by_name =
                inside.text.replace("::", "").contains(':') && !inside.text.starts_with(['(', '{', '"', '\'']);
            reader.values.insert(path.text.into(), if by_name { after } else { inside }.text.into());
            Ok(())
        }
        "SSM::set_tolerance" => set_tolerance(reader, line, rest),
        other => {
            let hint = suggestion(other, COMMANDS);
            let hint =
                if hint.is_empty() { ": Syncline runs the `SSM::` commands of a test, and no Tcl" } else { &hint };
            Err(reader.error(name, format!("the command {} is not supported{hint}", quoted(other))))
        }
    }
}

fn set_tolerance(reader: &mut Reader, line: Token, arguments: Token) -> Read {
    let (extra, [path, real]) = options(reader, arguments, ["path", "real"])?;
    nothing_more(reader, extra)?;
    let tolerance = tolerance(reader, real)?.ok_or_else(|| reader.error(line, "`SSM::set_tolerance` needs `real=`"))?;
    match path {
        Some(path) => {
            let subject = reader.subject(path)?;
            reader.path_tolerances.retain(|(known, _)| *known != subject);
            reader.path_tolerances.push((subject, tolerance));
        }
        None => reader.tolerance = tolerance,
    }
    Ok(())
}

fn tolerance(reader: &Reader, token: Option<Token>) -> Read<Option<Tolerance>> {
    token.map(|token| reader.parse_tolerance(token)).transpose()
}

fn nothing_more(reader: &Reader, rest: Token) -> Read {
    if rest.text.is_empty() { Ok(()) } else { Err(reader.error(rest, format!("unexpected {}", quoted(rest.text)))) }
}

/// What stands before the first `name=value`, and the value of each of `names`.
fn options<'t>(reader: &Reader, text: Token<'t>, names: [&str; 2]) -> Read<(Token<'t>, [Option<Token<'t>>; 2])> {
    let (mut values, mut rest, mut before) = ([None; 2], text, None);
    while !rest.text.is_empty() {
        let (word, after) = first_word(rest);
        let name = &rest.text[..rest.text.find(|it: char| !it.is_ascii_alphabetic()).unwrap_or(rest.text.len())];
        let assigned = rest.from(name.len()).trim();
        if name.is_empty() || !assigned.text.starts_with('=') {
            before.map_or(Ok(()), |_| nothing_more(reader, word))?;
            rest = after;
            continue;
        }
        let Some(position) = names.iter().position(|known| *known == name) else {
            return Err(reader.error(word, format!("the options here are `{}=` and `{}=`", names[0], names[1])));
        };
        before.get_or_insert(text.slice(0..rest.start - text.start).trim());
        let (value, after) = first_word(assigned.from(1).trim());
        (values[position], rest) = (Some(value.unbraced()), after);
    }
    Ok((before.unwrap_or(text), values))
}

/// A word ends at a space that is outside all brackets and quotes.
fn first_word(text: Token) -> (Token, Token) {
    let (bytes, mut at, mut depth, mut in_string) = (text.text.as_bytes(), 0, 0_usize, false);
    while at < bytes.len() && (depth > 0 || in_string || !bytes[at].is_ascii_whitespace()) {
        match bytes[at..] {
            [b'\\', next, ..] if in_string && next.is_ascii() => at += 1,
            [b'"', ..] => in_string = !in_string,
            _ if in_string => {}
            [b'\'', _, b'\'', ..] => at += 2,
            [b'{' | b'(', ..] => depth += 1,
            [b'}' | b')', ..] => depth = depth.saturating_sub(1),
            _ => {}
        }
        at += 1;
    }
    (text.slice(0..at), text.from(at).trim())
}
