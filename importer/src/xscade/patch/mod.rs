//! Keeps whatever the reader and the writer do not carry between them.
//!
//! On import, [`compare`] finds how a file differs from what would be written for it. On export, [`apply`] puts
//! those differences back. A patch that an edit has made untrue is left out, so none can undo an edit.

mod apply;
mod compare;

use rustc_hash::{FxHashMap, FxHashSet};
use syncline_model::ElementId;
use syncline_model::graph::XmlPart;

use crate::xml::{Anchor, Element, Space, is_name};

pub use apply::apply;
pub use compare::compare;

/// FNV-1a, spelt out because fingerprints are stored.
#[derive(Clone, Copy)]
struct Fingerprint(u64);

impl Fingerprint {
    const EMPTY: Self = Self(0xcbf2_9ce4_8422_2325);

    fn add(self, text: &str) -> Self {
        Self(text.bytes().chain([0]).fold(self.0, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3)))
    }

    /// Adds the element, and all inside it that `counts`.
    fn add_tree(self, element: &Element, counts: &dyn Fn(&Element) -> bool) -> Self {
        let start = self.add(element.name).add(&element.text);
        let start = element.attributes.iter().fold(start, |hash, (name, value)| hash.add(name).add(value));
        let children = element.children.iter().filter(|child| counts(child));
        children.fold(start, |hash, child| hash.add_tree(child, counts)).add("/")
    }
}

pub fn fingerprint(element: &Element) -> u64 {
    Fingerprint::EMPTY.add_tree(element, &|_| true).0
}

fn order_fingerprint(children: &[&Element]) -> u64 {
    let id = |child: &Element| child.anchor.get().map(|anchor| anchor.id.to_string()).unwrap_or_default();
    children.iter().fold(Fingerprint::EMPTY, |hash, child| hash.add(child.name).add(&id(child))).0
}

/// What a child goes by in a path. Fields and enumerators have their own names in it, since they may be reordered.
fn label<'e>(child: &'e Element) -> [&'e str; 4] {
    match (child.name, child.attribute("name")) {
        ("Field" | "Value", Some(name)) if is_name(name) => [child.space.prefix(), child.name, "=", name],
        _ => [child.space.prefix(), child.name, "", ""],
    }
}

/// The step to each child: its label, and how many before it have the same.
fn steps(parent: &Element) -> Vec<String> {
    let mut counts: FxHashMap<_, usize> = FxHashMap::default();
    let step = |label: [_; 4]| match *counts.entry(label).and_modify(|count| *count += 1).or_default() {
        0 => label.concat(),
        count => format!("{}[{count}]", label.concat()),
    };
    parent.children.iter().map(label).map(step).collect()
}

fn follow(parent: &Element, step: &str) -> Option<usize> {
    let (wanted, count) = step.strip_suffix(']').and_then(|step| step.split_once('[')).unwrap_or((step, "0"));
    let has_label = |child| label(child).into_iter().try_fold(wanted, str::strip_prefix) == Some("");
    (0..parent.children.len()).filter(|&index| has_label(&parent.children[index])).nth(count.parse().ok()?)
}

/// The oids that an element of a diagram refers to.
fn mentions<'e>(element: &'e Element) -> impl Iterator<Item = &'e str> {
    let in_attributes =
        ["presentable", "srcEquation", "dstEquation"].into_iter().filter_map(|it| element.attribute(it));
    in_attributes.chain(element.is(Space::Editor, "presentable").then(|| element.text.trim()))
}

/// What the lifetimes of patches depend on, in a tree that has none applied.
struct Index<'e> {
    nodes: FxHashMap<ElementId, &'e Element<'e>>,
    oids: FxHashSet<&'e str>,
}

impl<'e> Index<'e> {
    fn of(root: &'e Element) -> Self {
        let mut index = Self { nodes: FxHashMap::default(), oids: FxHashSet::default() };
        root.walk(&mut |element| {
            index.oids.extend(element.attribute("oid"));
            if let Some(Anchor { id, part: XmlPart::Itself }) = element.anchor.get() {
                index.nodes.entry(id).or_insert(element);
            }
            // The action of a `Match` is anchored on a pragma.
            let of_match = element.child("pragmas").filter(|_| element.name == "Match");
            let actions = of_match.iter().flat_map(|pragmas| &pragmas.children).filter(|it| it.name == "Action");
            index.nodes.extend(actions.filter_map(|pragma| Some((pragma.anchor.get()?.id, element))));
        });
        index
    }

    /// A fingerprint of what an element says. What shows it depends on all that it holds; it itself does not.
    fn meaning(&self, anchor: Anchor) -> u64 {
        let whole = |hash: Fingerprint, id| match self.nodes.get(&id) {
            Some(node) => hash.add_tree(node, &|inner| inner.name != "pragmas"),
            None => hash,
        };
        let is_own = |inner: &Element| {
            let holds_others = inner.is_role() && inner.children.iter().any(|member| member.anchor.get().is_some());
            inner.name != "pragmas" && !holds_others
        };
        let mut hash = Fingerprint::EMPTY;
        match (anchor.part, self.nodes.get(&anchor.id)) {
            (XmlPart::Itself, Some(page)) if page.name == "TextDiagram" => page.walk(&mut |line| {
                if let Some(Anchor { id, part: XmlPart::View }) = line.anchor.get() {
                    hash = whole(hash, id);
                }
            }),
            (XmlPart::Itself, Some(node)) => hash = hash.add_tree(node, &is_own),
            _ => hash = whole(hash, anchor.id),
        }
        hash.0
    }
}
