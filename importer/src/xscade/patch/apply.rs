use rustc_hash::{FxHashMap, FxHashSet};
use syncline_model::ElementId;
use syncline_model::graph::{Change, Lifetime, Patch};

use super::{Index, fingerprint, follow, mentions, order_fingerprint};
use crate::xml::{Anchor, Element, intern, is_name, parse_fragment};

type Xml = Element<'static>;

/// Roles that hold any number of members, so that what a patch adds can stand beside what an edit added.
const LISTS: [&str; 12] = [
    "data",
    "declarations",
    "diagrams",
    "inputs",
    "locals",
    "matches",
    "outputs",
    "pragmas",
    "presentationElements",
    "signals",
    "states",
    "equationSets",
];

/// A patch that still holds, with its XML read.
struct Live<'p> {
    patch: &'p Patch,
    xml: Option<Xml>,
}

pub fn apply<'p>(root: &mut Xml, patches: impl Iterator<Item = (ElementId, &'p [Patch])>) {
    let mut live: FxHashMap<Anchor, Vec<Live>> = FxHashMap::default();
    let index = std::cell::LazyCell::new(|| Index::of(root));
    let mut meanings = FxHashMap::default();
    for (id, patch) in patches.flat_map(|(id, patches)| patches.iter().map(move |patch| (id, patch))) {
        let anchor = Anchor { id, part: patch.part };
        let mut xml = match &patch.change {
            Change::Insert { xml, .. } | Change::Replace { xml, .. } => parse_fragment(xml).map(|xml| xml.detached()),
            Change::Attribute { .. } | Change::Reorder { .. } => None,
        };
        let holds = match patch.lifetime {
            Lifetime::Always => true,
            Lifetime::WhileSame(meaning) => *meanings.entry(anchor).or_insert_with(|| index.meaning(anchor)) == meaning,
            Lifetime::WhileTargetsExist => xml.as_mut().is_some_and(|xml| prune(xml, &index.oids)),
        };
        if holds {
            live.entry(anchor).or_default().push(Live { patch, xml });
        }
    }
    drop(index);
    patch_tree(root, &mut live);
}

/// Removes each mention of an element that is gone. False if nothing is left.
fn prune(element: &mut Xml, oids: &FxHashSet<&str>) -> bool {
    let is_role_with_members = element.is_role() && !element.children.is_empty();
    element.children.retain_mut(|child| prune(child, oids));
    mentions(element).all(|oid| oids.contains(oid)) && !(is_role_with_members && element.children.is_empty())
}

fn patch_tree(element: &mut Xml, live: &mut FxHashMap<Anchor, Vec<Live>>) {
    if live.is_empty() {
        return;
    }
    element.children.iter_mut().for_each(|child| patch_tree(child, live));
    for Live { patch, xml } in element.anchor.get().and_then(|anchor| live.remove(&anchor)).unwrap_or_default() {
        let path: Vec<&str> = patch.path.split('/').filter(|step| !step.is_empty()).collect();
        patch_at(element, &path, &patch.change, xml);
    }
}

/// False if the element is to be removed.
fn patch_at(element: &mut Xml, path: &[&str], change: &Change, xml: Option<Xml>) -> bool {
    let Some((&step, rest)) = path.split_first() else { return patch_here(element, change, xml) };
    if let Some(index) = follow(element, step) {
        if !patch_at(&mut element.children[index], rest, change, xml) {
            element.children.remove(index);
        }
    } else if let (Change::Insert { .. }, [], Some(xml)) = (change, rest, xml) {
        // An edit emptied the list, so it was not written.
        if let Some(list) = LISTS.into_iter().find(|list| step.strip_prefix(element.space.prefix()) == Some(list)) {
            let at = element.children.iter().position(|role| role.name == "pragmas").unwrap_or(element.children.len());
            element.children.insert(at, Element::new(element.space, list).with_children([xml]));
        }
    }
    true
}

fn patch_here(element: &mut Xml, change: &Change, xml: Option<Xml>) -> bool {
    match (change, xml) {
        (Change::Attribute { name, written, original }, _) if element.attribute(name) == written.as_deref() => {
            match original {
                Some(value) if is_name(name) => restore_attribute(element, intern(name), value.clone()),
                _ => element.attributes.retain(|(other, _)| other != name),
            }
        }
        (Change::Insert { before, .. }, Some(xml)) => insert(element, *before as usize, xml),
        (Change::Replace { written, .. }, xml) if fingerprint(element) == *written => match xml {
            Some(xml) => *element = xml,
            None => return false,
        },
        (Change::Reorder { written, order }, _) => {
            let mut sorted = order.clone();
            sorted.sort_unstable();
            let is_whole = sorted.into_iter().eq(0..element.children.len() as u32);
            if is_whole && order_fingerprint(&element.children.iter().collect::<Vec<_>>()) == *written {
                let mut children: Vec<_> = element.children.drain(..).map(Some).collect();
                element.children.extend(order.iter().filter_map(|&index| children[index as usize].take()));
            }
        }
        _ => {}
    }
    true
}

/// In the place that SCADE gives it.
fn restore_attribute(element: &mut Xml, name: &'static str, value: String) {
    let follower = match name {
        _ if element.attribute(name).is_some() => return element.set_attribute(name, value),
        "commentsToC" | "defaultPageFormat" | "zoomCoeff" => "oid",
        _ if name.starts_with("xmlns") => {
            element.attributes.iter().map(|it| it.0).find(|it| !it.starts_with("xmlns")).unwrap_or("")
        }
        _ => "presentable",
    };
    let at = element.attributes.iter().position(|(other, _)| *other == follower).unwrap_or(element.attributes.len());
    element.attributes.insert(at, (name, value.into()));
}

fn insert(parent: &mut Xml, before: usize, child: Xml) {
    // A node has each role once, and an edit may have brought this one.
    let is_a_role = child.is_role() && !parent.is_role() && child.text.is_empty() && child.name != "comment";
    let is_written = |other: &&mut Xml| other.is(child.space, child.name) && !other.understood.get();
    match is_a_role.then(|| parent.children.iter_mut().find(is_written)).flatten() {
        Some(role) if LISTS.contains(&role.name) => role.children.extend(child.children),
        Some(_) => {}
        None => {
            // Tells it from what the writer made.
            child.understood.set(true);
            parent.children.insert(parent.children.len().saturating_sub(before), child);
        }
    }
}
