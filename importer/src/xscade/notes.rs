//! Comments and pragmas, both ways.
//!
//! SCADE gives a node one comment, an element a line, and then its pragmas. Notes in any other arrangement are
//! written the same way, with their *shape* beside them: `c2 p t1 / e1` is a comment of two lines, a pragma and a
//! trailing comment, and then a closing comment that belongs to the node's scope.

use quick_xml::escape::{escape, unescape};
use syncline_model::ast::{Note, Notes};

use super::vocabulary::{NOTES, PRAGMA, own_pragma};
use crate::xml::{Element, Space, intern, is_name};

const INSTRUCTION: &str = "syncline";

/// The notes of a node, and those of its scope.
pub fn read(node: &Element) -> (Notes, Notes) {
    let pragmas = node.members("pragmas");
    if matches!(pragmas, [only] if only.space == Space::Editor && only.children.is_empty()) {
        return Default::default();
    }
    let lines: Vec<&str> = pragmas.iter().filter(|pragma| pragma.space == Space::Editor).flat_map(lines_in).collect();
    let texts: Vec<String> = pragmas.iter().filter_map(pragma_text).collect();
    let shaped = own_pragma(node, NOTES).and_then(|own| arrange(own.attribute("shape")?, &lines, &texts));
    shaped.unwrap_or_else(|| (comment(&lines).into_iter().chain(texts.into_iter().map(Note::Pragma)).collect(), vec![]))
}

pub fn read_of_diagram(diagram: &Element) -> Notes {
    comment(&lines_in(diagram).collect::<Vec<_>>()).into_iter().collect()
}

fn lines_in<'e>(element: &'e Element) -> impl Iterator<Item = &'e str> {
    element.children_named("comment").map(|line| line.text.as_ref())
}

fn comment(lines: &[&str]) -> Option<Note> {
    lines.iter().any(|line| !line.trim().is_empty()).then(|| Note::Comment(lines.join("\n")))
}

fn pragma_text(pragma: &Element) -> Option<String> {
    let tool = match (pragma.space, pragma.name) {
        _ if !pragma.children.is_empty() || pragma.text.contains("#end") => return None,
        (Space::Codegen, "Pragma") => "kcg",
        (Space::Other, PRAGMA) => "",
        (Space::Other, name) => name.strip_suffix(":Pragma")?,
        _ => return None,
    };
    Some(format!("{tool} {}", pragma.text).trim().to_owned())
}

/// `None` if the shape does not fit, as after an edit in SCADE.
fn arrange(shape: &str, mut lines: &[&str], texts: &[String]) -> Option<(Notes, Notes)> {
    let mut texts = texts.iter();
    let mut lists = [Notes::new(), Notes::new()];
    let mut list = 0;
    for word in shape.split(' ') {
        let note = match word.split_at_checked(1)? {
            ("/", _) => {
                list = 1;
                continue;
            }
            ("p", _) => Note::Pragma(texts.next()?.clone()),
            (letter, count) => note_of(letter, lines.split_off(..count.parse().ok()?)?.join("\n"))?,
        };
        lists[list].push(note);
    }
    (lines.is_empty() && texts.len() == 0).then(|| lists.into())
}

fn note_of(letter: &str, text: String) -> Option<Note> {
    match letter {
        "c" => Some(Note::Comment(text)),
        "t" => Some(Note::TrailingComment(text)),
        "e" => Some(Note::ClosingComment(text)),
        "p" => Some(Note::Pragma(text)),
        _ => None,
    }
}

fn parts_of(note: &Note) -> (char, &str) {
    match note {
        Note::Comment(text) => ('c', text),
        Note::TrailingComment(text) => ('t', text),
        Note::ClosingComment(text) => ('e', text),
        Note::Pragma(text) => ('p', text),
    }
}

/// The `comment` elements of the editor's pragma.
pub fn write_comments<'n>(notes: impl IntoIterator<Item = &'n Note>) -> Vec<Element<'static>> {
    let comments = notes.into_iter().map(parts_of).filter(|(letter, _)| *letter != 'p');
    let lines = comments.flat_map(|(_, text)| text.split('\n'));
    lines.map(|line| Element::new(Space::Editor, "comment").with_text(line.to_owned())).collect()
}

/// The pragmas that follow the editor's.
pub fn write_pragmas(own: &[Note], of_scope: &[Note]) -> Vec<Element<'static>> {
    let texts = own.iter().chain(of_scope).map(parts_of).filter(|(letter, _)| *letter == 'p');
    let mut pragmas: Vec<_> = texts.map(|(_, text)| write_pragma(text)).collect();
    let has_comment = matches!(own.first(), Some(Note::Comment(text)) if !text.trim().is_empty());
    if !of_scope.is_empty() || own.len() != pragmas.len() + usize::from(has_comment) {
        let word = |note| match parts_of(note) {
            ('p', _) => "p".to_owned(),
            (letter, text) => format!("{letter}{}", text.split('\n').count()),
        };
        let divider = (!of_scope.is_empty()).then(|| "/".to_owned());
        let words: Vec<_> = own.iter().map(word).chain(divider).chain(of_scope.iter().map(word)).collect();
        pragmas.push(Element::new(Space::Other, NOTES).with("shape", words.join(" ")));
    }
    pragmas
}

fn write_pragma(text: &str) -> Element<'static> {
    let (tool, rest) = text.split_once(' ').unwrap_or((text, ""));
    let is_reserved = tool.starts_with("xml") || ["ed", "syncline"].contains(&tool);
    let (element, text) = match tool {
        _ if rest.trim() != rest => (Element::new(Space::Other, PRAGMA), text),
        "kcg" => (Element::new(Space::Codegen, "Pragma"), rest),
        _ if is_name(tool) && !tool.contains(':') && !is_reserved => {
            (Element::new(Space::Other, intern(&format!("{tool}:Pragma"))), rest)
        }
        _ => (Element::new(Space::Other, PRAGMA), text),
    };
    element.with_text(text.trim().to_owned())
}

/// A `File` takes no pragmas, so its notes are processing instructions: `<?syncline c "text"?>`.
pub fn write_instructions(notes: &[Note]) -> impl Iterator<Item = Element<'static>> {
    notes.iter().map(parts_of).map(|(letter, text)| {
        let text = escape(text).replace(|next: char| next < ' ' && !next.is_ascii_whitespace(), "\u{fffd}");
        Element::new(Space::Instruction, INSTRUCTION).with_text(format!("{letter} \"{text}\""))
    })
}

pub fn read_instructions(file: &Element) -> Notes {
    let note = |instruction: &Element| {
        let (letter, text) = instruction.text.strip_suffix('"')?.split_once(" \"")?;
        note_of(letter, unescape(text).ok()?.into_owned())
    };
    file.children.iter().filter(|child| child.is(Space::Instruction, INSTRUCTION)).filter_map(note).collect()
}
