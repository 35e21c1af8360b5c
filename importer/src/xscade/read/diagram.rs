//! Diagrams. Their elements are in flat lists, so each is put aside until what it shows is read.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};
use syncline_model::ElementId;
use syncline_model::graph::{
    Block, BlockKind, Diagram, DiagramKind, Geometry, Layout, MAX_COORDINATE, Placement, Point, Rect, Rotation, Scope,
    Tag, XmlPart,
};

use super::scope::Member;
use super::{Reader, notes, role};
use crate::Purpose;
use crate::xml::{Anchor, Element, Space};
use crate::xscade::vocabulary::{NOTE, display_named, rotation_named};

/// An element of a drawing.
#[derive(Clone, Copy)]
pub(super) struct Shown<'e> {
    pub element: &'e Element<'e>,
    diagram: ElementId,
    rank: u32,
}

/// The drawings of the operator that is being read.
#[derive(Default)]
pub(super) struct Drawings<'e> {
    /// By the oid of what they show.
    views: FxHashMap<&'e str, VecDeque<Shown<'e>>>,
    /// By the oid of their target.
    pub edges: FxHashMap<&'e str, Vec<Shown<'e>>>,
    by_oid: FxHashMap<&'e str, ElementId>,
    pub layout: Layout,
}

/// A diagram whose scope is not read yet.
pub(super) struct Page<'e> {
    diagram: Diagram,
    element: &'e Element<'e>,
}

impl Page<'_> {
    pub fn close(mut self, scope: &Scope, by_oid: &FxHashMap<&str, Member>) -> Diagram {
        if let DiagramKind::Text { blocks } = &mut self.diagram.kind {
            let mut listed = FxHashSet::default();
            for line in role(self.element, "presentationElements").filter(|line| line.name == "FlowTE") {
                let member = line.attribute("presentable").and_then(|oid| by_oid.get(oid));
                if let Some(member) = member.filter(|member| !member.is_drawn && listed.insert(member.index)) {
                    let id = scope.graph[member.index].tag.id;
                    line.anchor.set(Some(Anchor { id, part: XmlPart::View }));
                    blocks.push(id);
                }
            }
        }
        self.diagram
    }
}

impl<'e> Reader<'e> {
    pub(super) fn open_diagrams(&mut self, pragma: Option<&'e Element>) -> Vec<Page<'e>> {
        let mut pages = Vec::new();
        for element in pragma.into_iter().flat_map(|pragma| role(pragma, "diagrams")) {
            let kind = match element.name {
                "NetDiagram" => DiagramKind::Drawing,
                "TextDiagram" => DiagramKind::Text { blocks: Vec::new() },
                _ => continue,
            };
            let tag = self.tag_of(element, element.attribute("oid"));
            if matches!(kind, DiagramKind::Drawing) {
                self.drawings.put_aside(element, tag.id);
            }
            let name = element.attribute("name").unwrap_or_default().to_owned();
            pages.push(Page { diagram: Diagram { tag, name, kind, notes: notes::read_of_diagram(element) }, element });
        }
        pages
    }

    /// Takes the element named `view` that shows `oid`.
    pub(super) fn place(&mut self, tag: &mut Tag, oid: Option<&str>, view: &str) -> Option<&'e Element<'e>> {
        let shown = self.drawings.views.get_mut(oid?)?.pop_front_if(|shown| shown.element.name == view)?;
        self.show(tag, shown);
        Some(shown.element)
    }

    pub(super) fn show(&mut self, tag: &mut Tag, shown: Shown) {
        shown.element.anchor.set(Some(Anchor { id: tag.id, part: XmlPart::View }));
        tag.foreign.rank = self.keeps_foreign().then_some(shown.rank);
        if self.purpose != Purpose::Check {
            let placement = Placement { diagram: shown.diagram, geometry: geometry(shown.element) };
            self.drawings.layout.placements.insert(tag.id, placement);
        }
    }

    /// Shows the annotations of a drawing, and those of its elements.
    pub(super) fn annotation_blocks(&mut self, page: &Page, scope: &mut Scope) {
        if self.annotations.is_empty() {
            return;
        }
        for (oid, corner) in corners(page.element) {
            for annotation in self.annotations.remove(oid).unwrap_or_default() {
                let (oid, bounds) = annotation.shown_from(corner);
                let mut tag = Tag::new(self.unique(Some(self.id_for(&annotation.key()))));
                tag.foreign.oid = Some(oid.into());
                let geometry = Geometry::Block { bounds, rotation: Rotation::None, mirrored: false };
                self.drawings.layout.placements.insert(tag.id, Placement { diagram: page.diagram.tag.id, geometry });
                scope.graph.add_node(Block { tag, kind: BlockKind::Note(annotation.text.clone()), notes: Vec::new() });
            }
        }
    }

    pub(super) fn note_blocks(&mut self, owner: &Element, scope: &mut Scope) {
        for note in owner.members("pragmas").iter().filter(|pragma| pragma.is(Space::Other, NOTE)) {
            let tag = self.tag_of(note, note.attribute("oid"));
            if let Some(&diagram) = note.attribute("diagram").and_then(|oid| self.drawings.by_oid.get(oid)) {
                let geometry = Geometry::Block { bounds: rect(note, note), rotation: Rotation::None, mirrored: false };
                self.drawings.layout.placements.insert(tag.id, Placement { diagram, geometry });
            }
            let text = note.attribute("text").unwrap_or_default().to_owned();
            scope.graph.add_node(Block { tag, kind: BlockKind::Note(text), notes: Vec::new() });
        }
    }
}

impl<'e> Drawings<'e> {
    fn put_aside(&mut self, drawing: &'e Element, diagram: ElementId) {
        self.by_oid.extend(drawing.attribute("oid").map(|oid| (oid, diagram)));
        for (element, rank) in role(drawing, "presentationElements").zip(0..) {
            let shown = Shown { element, diagram, rank };
            if element.name == "Edge" {
                self.edges.entry(element.attribute("dstEquation").unwrap_or_default()).or_default().push(shown);
            } else if let Some(oid) = element.attribute("presentable") {
                self.views.entry(oid).or_default().push_back(shown);
            }
        }
    }
}

/// The oid and the top left corner of a drawing and of each of its elements. Nothing for any other XML.
pub fn corners<'e>(drawing: &'e Element) -> Vec<(&'e str, Point)> {
    let Some(oid) = drawing.attribute("oid").filter(|_| drawing.is(Space::Editor, "NetDiagram")) else { return vec![] };
    let corner = |view: &'e Element| {
        let position = role(view, "position").chain(role(view, "labelPos")).next()?;
        Some((view.attribute("presentable")?, point(position)))
    };
    std::iter::once((oid, Point::default())).chain(role(drawing, "presentationElements").filter_map(corner)).collect()
}

fn geometry(view: &Element) -> Geometry {
    let inner = |name| role(view, name).next().unwrap_or(view);
    let bounds = || rect(inner("position"), inner("size"));
    let points = || role(view, "positions").map(point).collect();
    let label_width = number(view, "labelWidth");
    match view.name {
        "Edge" => Geometry::Wire { points: points() },
        "StateMachineGE" | "IfBlockGE" => Geometry::Frame { bounds: bounds() },
        "WhenBlockGE" => Geometry::WhenFrame { bounds: bounds(), start: point(inner("startPos")), label_width },
        "StateGE" | "ActionGE" => {
            Geometry::Container { bounds: bounds(), display: display_named(view.attribute("display")) }
        }
        "IfNodeGE" | "WhenBranchGE" => Geometry::Mark { position: point(inner("position")), label_width },
        "TransitionGE" => Geometry::Transition {
            points: points(),
            polyline: view.flag("polyline"),
            label: rect(inner("labelPos"), inner("labelSize")),
            slash: point(inner("slashPos")),
        },
        _ => Geometry::Block {
            bounds: bounds(),
            rotation: rotation_named(view.attribute("rotation")),
            mirrored: view.flag("symetrical"),
        },
    }
}

fn number(element: &Element, name: &str) -> i32 {
    let value = element.attribute(name).and_then(|text| text.trim().parse::<f64>().ok());
    value.map_or(0, |value| (value as i32).clamp(-MAX_COORDINATE, MAX_COORDINATE))
}

fn point(element: &Element) -> Point {
    Point { x: number(element, "x"), y: number(element, "y") }
}

fn rect(position: &Element, size: &Element) -> Rect {
    let Point { x, y } = point(position);
    Rect { x, y, width: number(size, "width"), height: number(size, "height") }
}
