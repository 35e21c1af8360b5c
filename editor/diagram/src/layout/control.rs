//! Arranges automata, if blocks and when blocks around the content of their states and branches.

use petgraph::stable_graph::NodeIndex;
use petgraph::visit::NodeIndexable;
use syncline_model::graph::{Action, Automaton, Branch, Decision, Display, Geometry, IfBlock, Vertex, WhenBlock};
use syncline_model::syntax::display;
use syncline_model::{ElementId, Name};

use super::chart::{self, Arrow};
use super::plan::Planner;
use super::{Arrangement, STATE_SIZE};
use crate::scene::decision::MARK_TEXT;
use crate::transition::{Caption, Curve};
use crate::{Bounds, Pos, TITLE_BAND, font, on_grid, pos, to_units, typeset};

/// From the corner of a state to its content.
pub(super) const STATE_PADDING: Pos = pos(16.0, 32.0);
const FRAME_PADDING: Pos = pos(24.0, 32.0);
const ACTION_PADDING: Pos = pos(16.0, 12.0);
const ACTION_SIZE: Pos = pos(96.0, 32.0);
const BETWEEN_ACTIONS: f32 = 16.0;
/// From the top of an action to the line that leads to it.
const MARK_DROP: f32 = 12.0;
const CONDITION_COLUMNS: usize = 36;

impl Planner<'_> {
    pub(super) fn automaton(&mut self, id: ElementId, automaton: &Automaton) -> Arrangement {
        let vertices: Vec<NodeIndex> = automaton.graph.node_indices().collect();
        let mut number = vec![0; automaton.graph.node_bound()];
        let (mut sizes, mut states, mut first) = (Vec::new(), Vec::new(), None);
        for (index, &vertex) in vertices.iter().enumerate() {
            number[vertex.index()] = index;
            let Vertex::State(state) = &automaton.graph[vertex] else {
                sizes.push(Pos::default());
                continue;
            };
            let (content, shown) = self.content(state.tag.id, &state.scope);
            let padding = if shown == Display::Text { pos(0.0, TITLE_BAND) } else { STATE_PADDING + pos(16.0, 12.0) };
            let width =
                (content.size.x + padding.x).max(font::width(&state.name, font::TITLE) + 24.0).max(STATE_SIZE.x);
            sizes.push(pos(on_grid(width), on_grid((content.size.y + padding.y).max(STATE_SIZE.y))));
            states.push((index, state.tag.id, content, shown));
            first = first.or(state.is_initial.then_some(index));
        }
        let (mut arrows, mut transitions) = (Vec::new(), Vec::new());
        for (from, &vertex) in vertices.iter().enumerate() {
            for (edge, to) in automaton.outgoing(vertex) {
                let label = Caption::new(self.context, &automaton.graph[edge], None).size();
                arrows.push(Arrow { from, to: number[to.index()], label });
                transitions.push(automaton.graph[edge].tag.id);
            }
        }
        let chart = chart::draw(&sizes, &arrows, first.unwrap_or(0));

        let mut drawn = Arrangement::default();
        let all = chart.bounds();
        for (index, state, content, display) in states {
            let bounds = chart.boxes[index];
            let corner = bounds.min + pos(((bounds.width() - content.size.x) / 2.0).floor(), STATE_PADDING.y);
            drawn.parts.push((state, Geometry::Container { bounds: bounds.into(), display }));
            drawn.parts.extend(content.at(corner));
        }
        for (transition, (points, label)) in transitions.into_iter().zip(chart.arrows) {
            drawn.parts.push((transition, Curve::new(points, label).geometry()));
        }
        let all = if all.is_empty() { Bounds::new(Pos::default(), STATE_SIZE) } else { all };
        let content = Arrangement { size: all.size(), parts: drawn.at(-all.min) };
        framed(id, automaton.name, content, |bounds| Geometry::Frame { bounds: bounds.into() })
    }

    pub(super) fn if_block(&mut self, id: ElementId, block: &IfBlock) -> Arrangement {
        framed(id, block.name, self.decisions(&block.decision), |bounds| Geometry::Frame { bounds: bounds.into() })
    }

    /// A chain of `else if`: its marks in a column, and its branches in another.
    fn decisions(&mut self, first: &Decision) -> Arrangement {
        let mut rows = Vec::new();
        let mut decision = first;
        loop {
            rows.push(Row {
                mark: Some((decision.tag.id, display(&decision.condition))),
                body: self.branch(&decision.then),
            });
            match &decision.otherwise {
                Branch::Decision(next) => decision = next,
                Branch::Action(action) => {
                    rows.push(Row { mark: None, body: Body::Action(self.action(action)) });
                    return table(rows);
                }
            }
        }
    }

    fn branch(&mut self, branch: &Branch) -> Body {
        match branch {
            Branch::Action(action) => Body::Action(self.action(action)),
            Branch::Decision(inner) => Body::Decisions(self.decisions(inner)),
        }
    }

    fn action(&mut self, action: &Action) -> Filled {
        let (content, display) = self.content(action.tag.id, &action.scope);
        Filled { id: action.tag.id, content, display }
    }

    pub(super) fn when_block(&mut self, id: ElementId, block: &WhenBlock) -> Arrangement {
        const SELECTOR_ROW: f32 = 16.0;
        let row = |case: &syncline_model::graph::WhenCase| Row {
            mark: Some((case.tag.id, display(&case.pattern))),
            body: Body::Action(self.action(&case.action)),
        };
        let rows = table(block.cases.iter().map(row).collect());
        let selector = font::width(&display(&block.selector), font::NORMAL) + MARK_TEXT;
        let mut content = Arrangement { size: pos(selector, SELECTOR_ROW), parts: Vec::new() };
        content.include(rows, pos(0.0, SELECTOR_ROW));
        let geometry = |bounds: Bounds| Geometry::WhenFrame {
            bounds: bounds.into(),
            start: FRAME_PADDING.into(),
            label_width: to_units(selector),
        };
        framed(id, block.name, content, geometry)
    }
}

/// An action whose box is yet to be made.
struct Filled {
    id: ElementId,
    content: Arrangement,
    display: Display,
}

impl Filled {
    fn size(&self) -> Pos {
        let size =
            self.content.size + if self.display == Display::Text { Pos::default() } else { ACTION_PADDING * 2.0 };
        pos(on_grid(size.x.max(ACTION_SIZE.x)), on_grid(size.y.max(ACTION_SIZE.y)))
    }
}

enum Body {
    Action(Filled),
    Decisions(Arrangement),
}

struct Row {
    /// A decision or a case, with its text.
    mark: Option<(ElementId, String)>,
    body: Body,
}

/// Marks down the left edge, their texts beside them, and the boxes, all of one width, at the right.
fn table(rows: Vec<Row>) -> Arrangement {
    let text_size = |row: &Row| {
        typeset::extent(
            &typeset::wrap_expression(row.mark.as_ref().map_or("else", |mark| &mark.1), CONDITION_COLUMNS),
            font::NORMAL,
        )
    };
    let label_width = on_grid(rows.iter().map(|row| text_size(row).x).fold(48.0, f32::max) + MARK_TEXT + 12.0);
    let width = |row: &Row| if let Body::Action(action) = &row.body { action.size().x } else { 0.0 };
    let width = rows.iter().map(width).fold(0.0, f32::max);
    let mut table = Arrangement::default();
    let mut top = 0.0;
    for row in rows {
        let text_bottom = top + MARK_DROP + text_size(&row).y + 4.0;
        if let Some((mark, _)) = row.mark {
            table.parts.push((
                mark,
                Geometry::Mark { position: pos(0.0, top + MARK_DROP).into(), label_width: to_units(label_width) },
            ));
        }
        match row.body {
            Body::Decisions(inner) => table.include(inner, pos(label_width + 8.0, top)),
            Body::Action(action) => {
                let bounds = Bounds::new(Pos::default(), pos(width, action.size().y));
                let mut parts = action.content.at(ACTION_PADDING);
                parts.push((action.id, Geometry::Container { bounds: bounds.into(), display: action.display }));
                table.include(Arrangement { size: bounds.size(), parts }, pos(label_width, top));
            }
        }
        table.size.y = table.size.y.max(text_bottom);
        top = on_grid(table.size.y + BETWEEN_ACTIONS);
    }
    table
}

fn framed(
    id: ElementId,
    name: Option<Name>,
    content: Arrangement,
    geometry: impl Fn(Bounds) -> Geometry,
) -> Arrangement {
    let title = font::width("automaton", font::SMALL) + font::width(&name.unwrap_or_default(), font::NORMAL) + 24.0;
    let size = content.size + FRAME_PADDING + pos(20.0, 16.0);
    let size = pos(on_grid(size.x.max(title)), on_grid(size.y));
    let mut parts = content.at(FRAME_PADDING);
    parts.push((id, geometry(Bounds::new(Pos::default(), size))));
    Arrangement { size, parts }
}
