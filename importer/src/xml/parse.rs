//! Builds the tree, and says what is wrong with a file that has none.

use std::borrow::Cow;

use quick_xml::events::attributes::Attributes;
use quick_xml::events::{BytesRef, Event};
use quick_xml::{Reader, XmlVersion};
use syncline_model::MAX_NESTING;
use syncline_model::graph::Versions;

use super::{Document, Element, Extent, Space, is_name};

/// A level of the model is two of XML, a role and a node.
const MAX_DEPTH: usize = 2 * MAX_NESTING;

/// A real file of 100 MB has two million.
pub const MAX_ELEMENTS: usize = 10_000_000;

/// Attributes and prefixes are searched one by one. Real elements have fewer than ten.
const MAX_ATTRIBUTES: usize = 256;

#[derive(Debug, PartialEq, Eq)]
pub struct Fault {
    pub kind: FaultKind,
    pub line: u32,
}

#[derive(Debug, PartialEq, Eq)]
pub enum FaultKind {
    Empty,
    /// With the element that is still open, if any.
    Truncated(Option<String>),
    Malformed(String),
    Entities,
    /// It declares one that the text was not decoded from.
    Encoding(String),
    TooDeep,
    TooLarge,
}

pub fn parse(text: &str) -> Result<Document<'_>, Fault> {
    if has_too_many_elements(text.as_bytes()) {
        return Err(Fault { kind: FaultKind::TooLarge, line: 0 });
    }
    let document = Parser::new(text, Vec::new()).document()?;
    let root = document.root.extent;
    match first_control(&text.as_bytes()[root.start as usize..root.end as usize]) {
        Some(at) => {
            let (before, after) = text.as_bytes().split_at(root.start as usize + at);
            Err(Fault { kind: forbidden(after[0].into()), line: 1 + memchr::memchr_iter(b'\n', before).count() as u32 })
        }
        None => Ok(document),
    }
}

/// XML has no way to write these, so they could not be saved.
fn is_control(byte: u8) -> bool {
    byte < b' ' && !matches!(byte, b'\t' | b'\n' | b'\r')
}

fn first_control(bytes: &[u8]) -> Option<usize> {
    // With no early exit, the test of the whole is vectorised.
    let has_one = bytes.iter().fold(false, |found, &byte| found | is_control(byte));
    has_one.then(|| bytes.iter().position(|&byte| is_control(byte)))?
}

fn forbidden(character: char) -> FaultKind {
    FaultKind::Malformed(format!("XML does not allow the control character U+{:04X}", u32::from(character)))
}

/// Counted first, since the tree takes many times the room of its text.
fn has_too_many_elements(text: &[u8]) -> bool {
    let mut starts = memchr::memchr_iter(b'<', text).filter(|&at| !matches!(text.get(at + 1), Some(b'/' | b'!')));
    text.len() > 3 * MAX_ELEMENTS && starts.nth(MAX_ELEMENTS).is_some()
}

/// Reads what [`super::print_compact`] wrote.
pub fn parse_fragment(text: &str) -> Option<Element<'_>> {
    let bindings = vec![("", Space::Language), ("ed", Space::Editor), ("kcg", Space::Codegen)];
    let wrapper = Open { element: Element::new(Space::Other, ""), first_child: 0, bindings: bindings.len() };
    let mut parser = Parser::new(text, bindings);
    parser.open.push(wrapper);
    parser.events().ok()?;
    parser.flush_text();
    parser.finished.pop().filter(|_| parser.open.len() == 1 && parser.finished.is_empty())
}

struct Open<'a> {
    element: Element<'a>,
    /// Where its children start in [`Parser::finished`].
    first_child: usize,
    /// How many prefixes were bound outside it.
    bindings: usize,
}

struct Parser<'a> {
    text: &'a str,
    open: Vec<Open<'a>>,
    /// The children so far of all the open elements, so that each list is allocated once, at its size.
    finished: Vec<Element<'a>>,
    bindings: Vec<(&'a str, Space)>,
    /// The text since the last tag.
    pending: Cow<'a, str>,
    versions: Versions,
    line: u32,
    /// The offset that `line` is the line of.
    counted: usize,
}

impl<'a> Parser<'a> {
    fn new(text: &'a str, bindings: Vec<(&'a str, Space)>) -> Self {
        Self {
            text,
            open: Vec::new(),
            finished: Vec::new(),
            bindings,
            pending: Cow::Borrowed(""),
            versions: Versions::default(),
            line: 1,
            counted: 0,
        }
    }

    fn document(mut self) -> Result<Document<'a>, Fault> {
        let outcome = self.events().and_then(|()| match (self.open.last(), self.finished.pop()) {
            (Some(open), _) => Err(FaultKind::Truncated(Some(open.element.name.to_owned()))),
            (None, Some(root)) => Ok(root),
            (None, None) if self.text.trim().is_empty() => Err(FaultKind::Empty),
            (None, None) => Err(FaultKind::Truncated(None)),
        });
        match outcome {
            Ok(root) => Ok(Document { root, versions: self.versions }),
            Err(kind) => {
                if matches!(kind, FaultKind::Truncated(_)) {
                    self.count_lines_to(self.text.trim_end().len());
                }
                Err(Fault { kind, line: self.line })
            }
        }
    }

    fn count_lines_to(&mut self, offset: usize) {
        if let Some(passed) = self.text.as_bytes().get(self.counted..offset) {
            self.line += passed.iter().filter(|&&byte| byte == b'\n').count() as u32;
            self.counted = offset;
        }
    }

    fn events(&mut self) -> Result<(), FaultKind> {
        let mut reader = Reader::from_str(self.text);
        loop {
            let start = reader.buffer_position() as usize;
            let event = reader.read_event();
            let end = reader.buffer_position() as usize;
            match event {
                Ok(Event::Start(tag)) => self.start(start, end, tag.len(), tag.name().0.len())?,
                Ok(Event::Empty(tag)) => {
                    self.start(start, end, tag.len(), tag.name().0.len())?;
                    self.end(end);
                }
                Ok(Event::End(_)) => self.end(end),
                Ok(Event::Text(text)) => self.add_text(text.into_inner(), start)?,
                Ok(Event::CData(text)) => self.add_text(text.into_inner(), start)?,
                Ok(Event::GeneralRef(reference)) => {
                    self.count_lines_to(start);
                    self.add_text(resolve(&reference)?, start)?;
                }
                Ok(Event::PI(instruction)) if !self.open.is_empty() => {
                    self.instruction(start, end, instruction.target().len());
                }
                Ok(Event::DocType(declarations)) if declarations.contains("<!ENTITY") => {
                    self.count_lines_to(start);
                    return Err(FaultKind::Entities);
                }
                Ok(Event::Decl(declaration)) => {
                    if let Some(Ok(name)) = declaration.encoding()
                        && !is_decoded(&name)
                        && !self.text.is_ascii()
                    {
                        return Err(FaultKind::Encoding(name.into_owned()));
                    }
                }
                Ok(Event::Comment(_) | Event::PI(_) | Event::DocType(_)) => {}
                Ok(Event::Eof) => return Ok(()),
                Err(error) => {
                    let at = reader.error_position() as usize;
                    self.count_lines_to(at);
                    let never_closed = !self.text.as_bytes().get(at..).unwrap_or_default().contains(&b'>');
                    return Err(match never_closed {
                        true => FaultKind::Truncated(self.open.last().map(|open| open.element.name.to_owned())),
                        false => FaultKind::Malformed(error.to_string()),
                    });
                }
            }
        }
    }

    fn add_text(&mut self, text: Cow<'a, str>, start: usize) -> Result<(), FaultKind> {
        if self.open.is_empty() {
            // Old editors end a file with Ctrl+Z.
            if let Some(at) = text.find(|next: char| !next.is_whitespace() && next != '\x1a') {
                self.count_lines_to(start + at);
                return Err(FaultKind::Malformed("there is text outside the root element".to_owned()));
            }
        } else if self.pending.is_empty() {
            self.pending = text;
        } else if !(is_blank(&text) && is_blank(&self.pending)) {
            self.pending.to_mut().push_str(&text);
        }
        Ok(())
    }

    /// Keeps text that stands between elements.
    fn flush_text(&mut self) {
        let text = std::mem::take(&mut self.pending);
        if !is_blank(&text) {
            self.finished.push(Element::new(Space::Text, "#text").with_text(text.trim_ascii().to_owned()));
        }
    }

    fn instruction(&mut self, start: usize, end: usize, name_length: usize) {
        self.flush_text();
        let inside = self.text.get(start + 2..end - 2).unwrap_or_default();
        let (name, text) = inside.split_at_checked(name_length).unwrap_or((inside, ""));
        let mut element = Element::new(Space::Instruction, name).with_text(text.trim_start());
        element.extent = Extent { line: self.line, start: start as u32, content: end as u32, end: end as u32 };
        self.finished.push(element);
    }

    fn start(&mut self, start: usize, end: usize, length: usize, name_length: usize) -> Result<(), FaultKind> {
        let malformed = |why: &str| Err(FaultKind::Malformed(why.to_owned()));
        self.count_lines_to(start);
        self.flush_text();
        if self.open.len() >= MAX_DEPTH {
            return Err(FaultKind::TooDeep);
        }
        if self.open.is_empty() && !self.finished.is_empty() {
            return malformed("there is a second root element");
        }
        // The event's own text lives no longer than the event.
        let tag = self.text.get(start + 1..start + 1 + length).unwrap_or_default();
        let written = tag.get(..name_length).unwrap_or_default();
        if !is_name(written) {
            return malformed("a `<` is not followed by the name of an element");
        }
        let bindings = self.bindings.len();
        let attributes = if length > name_length { self.attributes(tag, name_length)? } else { Vec::new() };
        let (prefix, local) = written.split_once(':').unwrap_or(("", written));
        let mut element = match self.bindings.iter().rev().find(|(bound, _)| *bound == prefix) {
            Some(&(_, space)) if space != Space::Other => Element::new(space, local),
            _ if ["ed", "kcg"].contains(&prefix) => return malformed(&foreign_prefix(prefix)),
            _ => Element::new(Space::Other, written),
        };
        element.attributes = attributes;
        element.extent = Extent { line: self.line, start: start as u32, content: end as u32, end: end as u32 };
        self.open.push(Open { element, first_child: self.finished.len(), bindings });
        Ok(())
    }

    fn attributes(&mut self, tag: &'a str, from: usize) -> Result<Vec<(&'a str, Cow<'a, str>)>, FaultKind> {
        let malformed = |error: &dyn std::fmt::Display| FaultKind::Malformed(error.to_string());
        let mut attributes: Vec<(&str, Cow<str>)> = Vec::with_capacity(2);
        for attribute in Attributes::new(tag, from).with_checks(false) {
            let attribute = attribute.map_err(|error| malformed(&error))?;
            let name = attribute.key.0;
            if !is_name(name) {
                return Err(malformed(&format_args!("`{name:.80}` cannot be the name of an attribute")));
            }
            if attributes.iter().any(|(other, _)| *other == name) {
                return Err(malformed(&format_args!("the attribute `{name}` is given twice")));
            }
            if attributes.len().max(self.bindings.len()) >= MAX_ATTRIBUTES {
                return Err(malformed(&format_args!("an element has over {MAX_ATTRIBUTES} attributes or namespaces")));
            }
            if attribute.value.contains("<<<<<<<") {
                return Err(malformed(&"an attribute holds a `<`"));
            }
            let value = attribute.normalized_value(XmlVersion::Implicit1_0).map_err(|error| malformed(&error))?;
            if let Cow::Owned(resolved) = &value
                && let Some(at) = first_control(resolved.as_bytes())
            {
                return Err(forbidden(resolved.as_bytes()[at].into()));
            }
            let prefix = if name == "xmlns" { Some("") } else { name.strip_prefix("xmlns:") };
            if prefix.is_none_or(|prefix| self.bind(prefix, &value) == Space::Other) {
                if let Some(prefix @ ("ed" | "kcg")) = prefix {
                    return Err(malformed(&foreign_prefix(prefix)));
                }
                attributes.push((name, value));
            }
        }
        Ok(attributes)
    }

    fn bind(&mut self, prefix: &'a str, address: &str) -> Space {
        let known = |space: Space| Some((space, address.strip_prefix(space.address())?.parse().ok()?));
        let (space, number) = Space::SCADE.into_iter().find_map(known).unwrap_or((Space::Other, 0));
        let version = match space {
            Space::Language => &mut self.versions.language,
            Space::Editor => &mut self.versions.editor,
            Space::Codegen => &mut self.versions.codegen,
            _ => &mut 0,
        };
        if *version == 0 {
            *version = number;
        }
        if self.bindings.iter().rev().find(|(bound, _)| *bound == prefix) != Some(&(prefix, space)) {
            self.bindings.push((prefix, space));
        }
        space
    }

    fn end(&mut self, end: usize) {
        let Some(Open { mut element, first_child, bindings }) = self.open.pop() else { return };
        if self.finished.len() > first_child {
            self.flush_text();
            element.children = self.finished.drain(first_child..).collect();
        } else {
            element.text = std::mem::take(&mut self.pending);
            // SCADE indents the text of a pragma on lines of its own.
            if element.name.ends_with("Pragma") || element.text.contains('\n') && is_blank(&element.text) {
                element.text = element.text.trim().to_owned().into();
            }
        }
        element.extent.end = end as u32;
        self.bindings.truncate(bindings);
        self.finished.push(element);
    }
}

/// What is kept of an element with such a prefix would come back as SCADE's own.
fn foreign_prefix(prefix: &str) -> String {
    format!("the prefix `{prefix}` does not stand for a namespace of SCADE")
}

fn is_decoded(encoding: &str) -> bool {
    let name = encoding.to_lowercase().replace(['-', '_'], "");
    name.starts_with("utf") || ["windows1252", "cp1252", "iso88591", "latin1", "usascii", "ascii"].contains(&&*name)
}

fn is_blank(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_whitespace())
}

fn resolve(reference: &BytesRef) -> Result<Cow<'static, str>, FaultKind> {
    match reference.resolve_char_ref() {
        Ok(Some(character)) if u8::try_from(character).is_ok_and(is_control) => Err(forbidden(character)),
        Ok(Some(character)) => Ok(character.to_string().into()),
        Ok(None) => match quick_xml::escape::resolve_xml_entity(reference) {
            Some(text) => Ok(text.into()),
            None => Err(FaultKind::Malformed(format!("`&{};` is not an entity of XML", &**reference))),
        },
        Err(error) => Err(FaultKind::Malformed(error.to_string())),
    }
}
