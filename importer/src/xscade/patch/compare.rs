use std::collections::VecDeque;

use rustc_hash::FxHashMap;
use syncline_model::ElementId;
use syncline_model::graph::{Change, Lifetime, Patch};

use super::{Index, fingerprint, mentions, order_fingerprint, steps};
use crate::xml::{Anchor, Element, Space, print_compact};

/// A part that differs further than this from its anchor is kept whole, so that paths stay short.
const MAX_PATH_STEPS: usize = 32;

/// The patches that turn `written` into `original`, by element. Those of an element apply in order.
pub fn compare(written: &Element, original: &Element) -> FxHashMap<ElementId, Vec<Patch>> {
    let Some(anchor) = written.anchor.get() else { return FxHashMap::default() };
    let mut comparison =
        Comparison { index: Index::of(written), meanings: FxHashMap::default(), found: FxHashMap::default() };
    comparison.elements(written, original, &Site::at(anchor));
    comparison.found
}

struct Comparison<'e> {
    index: Index<'e>,
    meanings: FxHashMap<Anchor, u64>,
    found: FxHashMap<ElementId, Vec<Patch>>,
}

#[derive(Clone)]
struct Site {
    anchor: Anchor,
    path: String,
    depth: usize,
    in_pragmas: bool,
    /// The patches here make sense only together, so they all go with any edit of the element.
    is_fragile: bool,
}

impl Site {
    fn at(anchor: Anchor) -> Self {
        Self { anchor, path: String::new(), depth: 0, in_pragmas: false, is_fragile: false }
    }

    fn below(&self, step: &str) -> Self {
        let path = if self.path.is_empty() { step.to_owned() } else { format!("{}/{step}", self.path) };
        Self { path, depth: self.depth + 1, in_pragmas: self.in_pragmas || step == "pragmas", ..*self }
    }
}

impl Comparison<'_> {
    fn add(&mut self, site: &Site, change: Change, lifetime: Lifetime) {
        let lifetime = if site.is_fragile { self.while_same(site) } else { lifetime };
        let patch = Patch { part: site.anchor.part, path: site.path.clone(), change, lifetime };
        self.found.entry(site.anchor.id).or_default().push(patch);
    }

    fn while_same(&mut self, site: &Site) -> Lifetime {
        Lifetime::WhileSame(*self.meanings.entry(site.anchor).or_insert_with(|| self.index.meaning(site.anchor)))
    }

    fn elements(&mut self, written: &Element, original: &Element, site: &Site) {
        if !written.is(original.space, original.name) || written.text != original.text || site.depth > MAX_PATH_STEPS {
            let change = Change::Replace { written: fingerprint(written), xml: print_compact(original) };
            return self.add(site, change, Lifetime::Always);
        }
        self.children(written, original, site);
        let only_written = written.attributes.iter().filter(|(name, _)| original.attribute(name).is_none());
        for &(name, _) in original.attributes.iter().chain(only_written) {
            let [before, after] = [written, original].map(|element| element.attribute(name).map(str::to_owned));
            if before != after {
                // The kind of a block repeats what its equation says.
                let is_derived = written.name == "EquationGE" && name == "kind";
                let lifetime = if is_derived { self.while_same(site) } else { Lifetime::Always };
                self.add(site, Change::Attribute { name: name.to_owned(), written: before, original: after }, lifetime);
            }
        }
    }

    fn children(&mut self, written: &Element, original: &Element, site: &Site) {
        let partners = pair(written, original);
        let mut is_paired = vec![false; written.children.len()];
        partners.iter().flatten().for_each(|&index| is_paired[index] = true);
        let holds_meaning = written.space == Space::Language && written.is_role() && !site.in_pragmas;
        let is_misaligned = is_paired.contains(&false) || site.depth > 1 && partners.contains(&None);
        let site = &Site { is_fragile: site.is_fragile || holds_meaning && is_misaligned, ..site.clone() };

        let steps = std::cell::LazyCell::new(|| steps(written));
        let mut originals = vec![None; written.children.len()];
        for (partner, child) in partners.iter().zip(&original.children) {
            partner.inspect(|&index| originals[index] = Some(child));
        }
        // From the last, so that no removal changes the step of a child that is still to be patched.
        for (index, (child, partner)) in written.children.iter().zip(originals).enumerate().rev() {
            match (partner, child.anchor.get()) {
                (Some(partner), _) if child.same_as(partner) => {}
                (Some(partner), Some(anchor)) => self.elements(child, partner, &Site::at(anchor)),
                (Some(partner), None) => self.elements(child, partner, &site.below(&steps[index])),
                (None, _) => {
                    let change = Change::Replace { written: fingerprint(child), xml: String::new() };
                    self.add(&site.below(&steps[index]), change, Lifetime::Always);
                }
            }
        }
        let mut order: Vec<usize> = partners.iter().flatten().copied().collect();
        let mut before = order.len() as u32;
        if !order.is_sorted() {
            let kept: Vec<usize> = (0..is_paired.len()).filter(|&index| is_paired[index]).collect();
            order.iter_mut().for_each(|index| *index = kept.partition_point(|other| other < index));
            let children: Vec<_> = kept.iter().map(|&index| &written.children[index]).collect();
            let order = order.into_iter().map(|index| index as u32).collect();
            self.add(site, Change::Reorder { written: order_fingerprint(&children), order }, Lifetime::Always);
        }
        for (partner, child) in partners.iter().zip(&original.children) {
            if partner.is_some() {
                before -= 1;
            } else {
                let lifetime = self.lifetime_of(child, written, site);
                self.add(site, Change::Insert { before, xml: print_compact(child) }, lifetime);
            }
        }
    }

    fn lifetime_of(&mut self, inserted: &Element, parent: &Element, site: &Site) -> Lifetime {
        // Text as it was typed, and the cache of a call's ports.
        if matches!(inserted.name, "textAreas" | "textArea") || parent.name == "CallExpression" {
            return self.while_same(site);
        }
        let (mut any, mut all_exist) = (false, true);
        inserted.walk(&mut |element| {
            for oid in mentions(element) {
                (any, all_exist) = (true, all_exist && self.index.oids.contains(oid));
            }
        });
        if any && all_exist { Lifetime::WhileTargetsExist } else { Lifetime::Always }
    }
}

/// For each child of `original`, the index of the child of `written` that stands for it.
fn pair(written: &Element, original: &Element) -> Vec<Option<usize>> {
    let is_plain_list = |it: &Element| it.is_role() && it.children.iter().all(|child| child.anchor.get().is_none());
    if written.children.len() == original.children.len() && is_plain_list(written) && is_plain_list(original) {
        return (0..written.children.len()).map(Some).collect();
    }
    let mut waiting: FxHashMap<_, VecDeque<usize>> = FxHashMap::default();
    for (index, child) in written.children.iter().enumerate() {
        waiting.entry((child.space, child.name, child.anchor.get())).or_default().push_back(index);
    }
    let partner = |child| {
        let child: &Element = child;
        waiting.get_mut(&(child.space, child.name, child.anchor.get()))?.pop_front()
    };
    original.children.iter().map(partner).collect()
}
