//! Prints a tree as SCADE does, or as an earlier text of it did.

use std::collections::VecDeque;
use std::fmt::Write;

use rustc_hash::FxHashMap;
use syncline_model::graph::Versions;

use super::{Document, Element, Space, parse};

/// Deeper elements are indented no further, so that the text grows in step with the tree.
const MAX_INDENT: usize = 100;

const DECLARATION: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>";

pub fn print(document: &Document) -> String {
    let mut printer = Printer { out: DECLARATION.to_owned(), versions: document.versions, ..Printer::default() };
    printer.indent = Some("\t");
    printer.element(&document.root, None, 0, Space::Other);
    printer.out.push('\n');
    printer.out
}

/// One line, with the prefixes `ed` and `kcg` and no declarations of SCADE's namespaces.
pub fn print_compact(element: &Element) -> String {
    let mut printer = Printer::default();
    printer.element(element, None, 0, Space::Language);
    printer.out
}

/// Prints `document` with every part that `old` has too copied from `old_text`, comments and all. `None` if
/// the two cannot be mixed.
pub fn print_over(document: &Document, old: &Document, old_text: &str) -> Option<String> {
    let first_child = old.root.children.first().map_or(0, |child| child.extent.start as usize);
    let indent = old_text[..first_child].rsplit_once('\n').map(|(_, line)| line);
    let indent = indent.filter(|line| !line.is_empty() && line.trim().is_empty()).unwrap_or("\t");
    let mut printer = Printer { out: String::new(), versions: document.versions, indent: Some(indent), old_text };
    printer.out.push_str(old_text[..old.root.extent.start as usize].trim_end());
    printer.element(&document.root, Some(&old.root), 0, Space::Other);
    printer.out.push_str(&old_text[old.root.extent.end as usize..]);
    // Copied text means something else if the old file had other prefixes or versions.
    let is_right = |again: Document| again.versions == document.versions && again.root.same_as(&document.root);
    parse(&printer.out).is_ok_and(is_right).then_some(printer.out)
}

#[derive(Default)]
struct Printer<'o> {
    out: String,
    versions: Versions,
    /// `None` for the compact form.
    indent: Option<&'o str>,
    old_text: &'o str,
}

impl Printer<'_> {
    fn new_line(&mut self, depth: usize) {
        if let Some(indent) = self.indent.filter(|_| !self.out.is_empty()) {
            self.out.push('\n');
            self.out.extend(std::iter::repeat_n(indent, depth.min(MAX_INDENT)));
        }
    }

    /// `outer` is the default namespace around the element.
    fn element(&mut self, element: &Element, old: Option<&Element>, depth: usize, outer: Space) {
        if let Some(remark) = &element.remark {
            self.new_line(depth);
            let _ = write!(self.out, "<!-- {} -->", remark.replace("--", "- -").replace("--", "- -"));
        }
        self.new_line(depth);
        match element.space {
            Space::Text => return self.escape(&element.text, false),
            Space::Instruction => return self.out.extend(["<?", element.name, " ", &element.text, "?>"]),
            _ => {}
        }
        let prefix = if element.space == outer { "" } else { element.space.prefix() };
        self.out.extend(["<", prefix, element.name]);
        let inner = self.attributes(element, old, depth == 0 && self.indent.is_some(), outer);
        if element.children.is_empty() && element.text.is_empty() && element.name != "comment" {
            return self.out.push_str("/>");
        }
        self.out.push('>');
        if !element.children.is_empty() {
            self.children(element, old.filter(|_| depth < MAX_INDENT), depth + 1, inner);
            self.new_line(depth);
        } else if element.name.ends_with("Pragma") {
            self.new_line(depth + 1);
            self.escape(&element.text, false);
            self.new_line(depth);
        } else {
            self.escape(&element.text, false);
        }
        self.out.extend(["</", prefix, element.name, ">"]);
    }

    /// Gives the default namespace inside the element.
    fn attributes(&mut self, element: &Element, old: Option<&Element>, is_root: bool, outer: Space) -> Space {
        let mut attributes: Vec<_> = element.attributes.iter().collect();
        let old_place = |name: &str| old?.attributes.iter().position(|(other, _)| *other == name);
        if attributes.iter().all(|(name, _)| old_place(name).is_some()) {
            attributes.sort_by_key(|(name, _)| old_place(name));
        }
        let takes_default = element.space != outer
            && element.attribute("xmlns").is_none()
            && match element.space {
                Space::Language => true,
                Space::Editor => self.indent.is_some() && !element.children.is_empty(),
                _ => false,
            };
        if is_root && takes_default {
            self.declare("xmlns", element.space);
            self.declare("xmlns:ed", Space::Editor);
            self.declare("xmlns:kcg", Space::Codegen);
        }
        for (name, value) in attributes {
            self.out.extend([" ", name, "=\""]);
            self.escape(value, true);
            self.out.push('"');
        }
        if takes_default && !is_root {
            self.declare("xmlns", element.space);
        }
        match element.attribute("xmlns") {
            Some(_) => Space::Other,
            None if takes_default => element.space,
            None => outer,
        }
    }

    fn escape(&mut self, text: &str, in_attribute: bool) {
        let out = &mut self.out;
        for character in text.chars() {
            match character {
                '&' => out.push_str("&amp;"),
                '<' => out.push_str("&lt;"),
                '>' => out.push_str("&gt;"),
                '\r' => out.push_str("&#xD;"),
                '"' if in_attribute => out.push_str("&quot;"),
                '\n' if in_attribute => out.push_str("&#xA;"),
                '\t' if in_attribute => out.push_str("&#x9;"),
                '\n' | '\t' => out.push(character),
                // XML has no way to write these. The reader lets the last two through, so the compact form, which is
                // ours alone, keeps them.
                '\0'..='\x1f' | '\u{fffe}' | '\u{ffff}' if self.indent.is_some() => {
                    out.push(char::REPLACEMENT_CHARACTER)
                }
                _ => out.push(character),
            }
        }
    }

    fn declare(&mut self, attribute: &str, space: Space) {
        let version = match space {
            Space::Editor => self.versions.editor,
            Space::Codegen => self.versions.codegen,
            _ => self.versions.language.max(1),
        };
        if version != 0 {
            let _ = write!(self.out, " {attribute}=\"{}{version}\"", space.address());
        }
    }

    fn children(&mut self, element: &Element, old: Option<&Element>, depth: usize, outer: Space) {
        // Each old child, with the offset where the blanks and comments before it start.
        let mut earlier: FxHashMap<_, VecDeque<(&Element, u32)>> = FxHashMap::default();
        if let Some(old) = old.filter(|old| old.children.iter().all(|child| child.space != Space::Text)) {
            let mut from = old.extent.content;
            for child in &old.children {
                earlier.entry(identity(child)).or_default().push_back((child, from));
                from = child.extent.end;
            }
        }
        for child in &element.children {
            let found = old.and_then(|_| earlier.get_mut(&identity(child))?.pop_front());
            match found {
                Some((old, from)) if old.same_as(child) => {
                    self.out.push_str(&self.old_text[from as usize..old.extent.end as usize]);
                }
                _ => self.element(child, found.map(|(old, _)| old), depth, outer),
            }
        }
    }
}

/// What tells an element from its siblings, in one version of a file and the next.
fn identity<'e>(element: &'e Element) -> [&'e str; 3] {
    let own = ["oid", "presentable", "dstEquation", "href", "id"].into_iter().find_map(|name| element.attribute(name));
    let oid = || element.members("pragmas").iter().find_map(|pragma| pragma.attribute("oid"));
    [element.name, own.or_else(oid).unwrap_or_default(), element.attribute("rightExprIndex").unwrap_or_default()]
}
