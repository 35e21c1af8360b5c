//! The `.xscade` format, one file at a time.

mod notes;
mod patch;
mod read;
mod vocabulary;
mod write;

use rustc_hash::FxHashMap;
use syncline_model::ElementId;
use syncline_model::ast::Dialect;
use syncline_model::graph::{Change, Lifetime, Patch, Unit, Versions, XmlPart};

pub use read::{Content, Stub, corners, not_understood, read};
pub use write::{Hrefs, Root, oid_of};

use crate::tags::for_each_tag;
use crate::xml::{self, Document, Element, Space};

/// The namespace that SCADE gives every tool that it does not know.
const UNKNOWN_TOOL: &str = "unknown_address";

pub fn dialect_of(versions: Versions) -> Dialect {
    if (1..=4).contains(&versions.language) { Dialect::Legacy } else { Dialect::Current }
}

pub fn versions_of(dialect: Dialect) -> Versions {
    match dialect {
        Dialect::Legacy => Versions { language: 4, editor: 4, codegen: 2 },
        Dialect::Current => Versions { language: 6, editor: 8, codegen: 3 },
    }
}

/// The XML of a file, with all that its elements brought from another.
pub fn write(root: Root, hrefs: &Hrefs, versions: Versions) -> Document<'static> {
    let write::Draft { mut root, details } = write::draft(root, hrefs, true);
    patch::apply(&mut root, details.iter().map(|(id, details)| (*id, details.patches.as_slice())));
    let mut document = Document { root, versions };
    declare_prefixes(&mut document);
    document
}

/// An element that comes from another file leaves the declaration of its prefix behind.
pub fn declare_prefixes(Document { root, versions }: &mut Document) {
    let usual = versions_of(dialect_of(*versions));
    let mut unbound = Vec::new();
    find_unbound_prefixes(root, &mut Vec::new(), &mut unbound);
    for (at, prefix) in unbound.into_iter().enumerate() {
        match prefix.as_str() {
            "ed" if versions.editor == 0 => versions.editor = usual.editor,
            "kcg" if versions.codegen == 0 => versions.codegen = usual.codegen,
            "ed" | "kcg" | "xml" | "xmlns" => {}
            _ => {
                let declaration = (xml::intern(&format!("xmlns:{prefix}")), UNKNOWN_TOOL.into());
                root.attributes.insert(at.min(root.attributes.len()), declaration);
            }
        }
    }
}

fn find_unbound_prefixes<'e>(element: &'e Element, bound: &mut Vec<&'e str>, unbound: &mut Vec<String>) {
    let outer = bound.len();
    bound.extend(element.attributes.iter().filter_map(|(name, _)| name.strip_prefix("xmlns:")));
    let own =
        if matches!(element.space, Space::Editor | Space::Codegen) { element.space.prefix() } else { element.name };
    for name in element.attributes.iter().map(|(name, _)| *name).chain([own]) {
        if let Some((prefix, _)) = name.split_once(':')
            && !bound.contains(&prefix)
            && !unbound.iter().any(|other| other == prefix)
        {
            unbound.push(prefix.to_owned());
        }
    }
    element.children.iter().for_each(|child| find_unbound_prefixes(child, bound, unbound));
    bound.truncate(outer);
}

/// Gives the elements of `unit`, which was just read from `original`, the patches that will write it back the same.
pub fn keep_differences(unit: &mut Unit, stubs: &[Stub], original: &Element) {
    let hrefs = stubs.iter().map(|stub| (stub.id, stub.href.clone())).collect();
    let root = Root::of_lone(unit);
    let mut written = write::draft(root, &hrefs, false).root;
    let mut patches: FxHashMap<ElementId, Vec<Patch>> = patch::compare(&written, original);
    patch::apply(&mut written, patches.iter().map(|(id, patches)| (*id, patches.as_slice())));
    if !written.same_as(original) {
        // No file is too odd to come back whole, at least until it is edited.
        let change = Change::Replace { written: patch::fingerprint(&written), xml: xml::print_compact(original) };
        let patch = Patch { part: XmlPart::Itself, path: String::new(), change, lifetime: Lifetime::Always };
        patches.entry(root.tag().id).or_default().push(patch);
    }
    if !patches.is_empty() {
        for_each_tag(unit, &mut |tag| {
            if let Some(patches) = patches.remove(&tag.id) {
                tag.foreign.details_mut().patches = patches;
            }
        });
    }
}
