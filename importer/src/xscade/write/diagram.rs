//! Diagrams. The elements of a drawing gather while its scope is written.

use rustc_hash::FxHashMap;
use syncline_model::ElementId;
use syncline_model::graph::{BlockKind, Diagram, DiagramKind, Geometry, Point, Rect, Scope, Tag, XmlPart};

use super::{Writer, Xml, editor, notes, oid_of};
use crate::annotations;
use crate::xml::{Element, Space};
use crate::xscade::vocabulary::{NOTE, display_word, rotation_word};

const PAGE_FORMAT: &str = "A4 (210 297)";

/// An element of a drawing, with its rank.
pub type View = (u32, Xml);

/// A package's table of constants, types or sensors.
pub fn table(oid: String, kind: &'static str) -> Xml {
    editor("TreeDiagram")
        .with("landscape", "false")
        .with("format", PAGE_FORMAT)
        .with("oid", oid)
        .with("blockKind", kind)
}

impl Writer<'_> {
    /// Puts `view` on the drawing that the element is placed on, if any.
    pub(super) fn show(&mut self, tag: &Tag, view: Xml) {
        if let Some(placement) = self.operator.layout.placements.get(&tag.id) {
            let view = with_geometry(view, &placement.geometry).with("presentable", oid_of(tag));
            self.add_view(placement.diagram, tag, view);
        }
    }

    fn add_view(&mut self, diagram: ElementId, tag: &Tag, view: Xml) {
        let view = self.anchor(view, tag, XmlPart::View);
        self.operator.views.entry(diagram).or_default().push((tag.foreign.rank.unwrap_or(u32::MAX), view));
    }

    pub(super) fn edges(&mut self, scope: &Scope) {
        for index in scope.graph.edge_indices() {
            let Some((source, target)) = scope.graph.edge_endpoints(index) else { continue };
            let (wire, source, target) = (&scope.graph[index], &scope.graph[source].tag, &scope.graph[target].tag);
            let placement = |tag: &Tag| self.operator.layout.placements.get(&tag.id);
            let (Some(_), Some(of_target)) = (placement(source), placement(target)) else { continue };
            let edge = editor("Edge")
                .with("leftVarIndex", (u32::from(wire.from_pin) + 1).to_string())
                .with("rightExprIndex", (u32::from(wire.to_pin) + 1).to_string())
                .with("srcEquation", oid_of(source))
                .with("dstEquation", oid_of(target));
            let (diagram, edge) = match placement(&wire.tag) {
                Some(own) => (own.diagram, with_geometry(edge, &own.geometry)),
                None => (of_target.diagram, edge),
            };
            self.add_view(diagram, &wire.tag, edge);
        }
    }

    pub(super) fn diagrams(&mut self, scope: &Scope) -> Vec<Xml> {
        let has_text = scope.diagrams.iter().any(|diagram| matches!(diagram.kind, DiagramKind::Text { .. }));
        let listable = scope.graph.node_weights().filter(|block| has_text && !matches!(block.kind, BlockKind::Note(_)));
        let tags = listable.map(|block| (block.tag.id, &block.tag)).collect();
        scope.diagrams.iter().map(|diagram| self.diagram(diagram, &tags)).collect()
    }

    fn diagram(&mut self, diagram: &Diagram, blocks_of_scope: &FxHashMap<ElementId, &Tag>) -> Xml {
        let (kind, views) = match &diagram.kind {
            DiagramKind::Drawing => {
                let mut views = self.operator.views.remove(&diagram.tag.id).unwrap_or_default();
                views.sort_by_key(|(rank, view)| (*rank, view.name == "Edge"));
                ("NetDiagram", views.into_iter().map(|(_, view)| view).collect::<Vec<_>>())
            }
            DiagramKind::Text { blocks } => {
                let line =
                    |tag: &&Tag| self.anchor(editor("FlowTE").with("presentable", oid_of(tag)), tag, XmlPart::View);
                ("TextDiagram", blocks.iter().filter_map(|id| blocks_of_scope.get(id)).map(line).collect())
            }
        };
        let element = editor(kind)
            .with("name", diagram.name.clone())
            .with("landscape", "true")
            .with("format", PAGE_FORMAT)
            .with("oid", oid_of(&diagram.tag))
            .with_children(notes::write_comments(&diagram.notes))
            .with_role("presentationElements", views);
        self.anchor(element, &diagram.tag, XmlPart::Itself)
    }

    pub(super) fn note_blocks(&mut self, scope: &Scope) -> Vec<Xml> {
        let mut pragmas = Vec::new();
        for block in scope.graph.node_weights().filter(|block| !annotations::is_annotation(&block.tag)) {
            let BlockKind::Note(text) = &block.kind else { continue };
            let mut note = Element::new(Space::Other, NOTE).with("oid", oid_of(&block.tag));
            if let Some(placement) = self.operator.layout.placements.get(&block.tag.id)
                && let Some(diagram) = self.operator.diagram_oids.get(&placement.diagram)
                && let Geometry::Block { bounds, .. } = placement.geometry
            {
                note = with_size(with_point(note.with("diagram", diagram.clone()), corner(bounds)), bounds);
            }
            pragmas.push(self.anchor(note.with("text", text.clone()), &block.tag, XmlPart::Itself));
        }
        pragmas
    }
}

fn corner(bounds: Rect) -> Point {
    Point { x: bounds.x, y: bounds.y }
}

fn with_point(element: Xml, point: Point) -> Xml {
    element.with("x", point.x.to_string()).with("y", point.y.to_string())
}

fn with_size(element: Xml, bounds: Rect) -> Xml {
    element.with("width", bounds.width.to_string()).with("height", bounds.height.to_string())
}

fn with_geometry(view: Xml, geometry: &Geometry) -> Xml {
    let point = |point: Point| with_point(editor("Point"), point);
    let size = |bounds: Rect| [with_size(editor("Size"), bounds)];
    let boxed = |view: Xml, bounds| view.with_role("position", [point(corner(bounds))]).with_role("size", size(bounds));
    match *geometry {
        Geometry::Block { bounds, rotation, mirrored } => {
            boxed(view.with_optional("rotation", rotation_word(rotation)).with_flag("symetrical", mirrored), bounds)
        }
        Geometry::Wire { ref points } => view.with_role("positions", points.iter().copied().map(point)),
        Geometry::Frame { bounds } => boxed(view, bounds),
        Geometry::WhenFrame { bounds, start, label_width } => {
            boxed(view.with("labelWidth", label_width.to_string()), bounds).with_role("startPos", [point(start)])
        }
        Geometry::Container { bounds, display } => boxed(view.with_optional("display", display_word(display)), bounds),
        Geometry::Mark { position, label_width } => {
            view.with("labelWidth", label_width.to_string()).with_role("position", [point(position)])
        }
        Geometry::Transition { ref points, polyline, label, slash } => view
            .with_flag("polyline", polyline)
            .with_role("positions", points.iter().copied().map(point))
            .with_role("labelSize", size(label))
            .with_role("labelPos", [point(corner(label))])
            .with_role("slashPos", [point(slash)]),
    }
}
