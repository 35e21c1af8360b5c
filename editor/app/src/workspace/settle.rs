//! After an edit of meaning, brings the drawings into line: blocks get the room that their new text and pins need,
//! their wires follow, and whatever is new and has no place gets one.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use syncline_diagram::{self as diagram, Bounds, Context, Item, ItemKind, Relayout, font, pos};
use syncline_model::edit::{Field, Refusal, text_of};
use syncline_model::graph::{Block, BlockKind, Element, EquationRole, Geometry, Model, Operator, Placement, Rotation};
use syncline_model::{ElementId, Place};

use super::draft::{Draft, Drawing, snap};

/// The length of the wire to a read or a write that an edit adds.
const TERMINAL_GAP: f32 = 24.0;
/// A condition or a pattern that is wider takes several lines.
const WIDEST_LABEL: f32 = 240.0;

/// The operators of `after` that are not as in `before`, each with what it was.
pub fn changed_operators(before: &Model, after: &Model) -> Vec<(ElementId, Option<Operator>)> {
    let old: FxHashMap<_, _> =
        before.operators().map(|entry| (entry.operator.definition.tag.id, entry.operator)).collect();
    let changed = |new: &Operator| {
        let id = new.definition.tag.id;
        let is_same =
            |old: &&Operator| Arc::ptr_eq(&old.definition, &new.definition) && Arc::ptr_eq(&old.layout, &new.layout);
        (!old.get(&id).is_some_and(is_same)).then(|| (id, old.get(&id).map(|&old| old.clone())))
    };
    after.operators().filter_map(|entry| changed(entry.operator)).collect()
}

pub fn settle(before: &Model, draft: &mut Draft) -> Result<(), Refusal> {
    for (id, old) in changed_operators(before, &draft.model) {
        let Some((package, new)) = draft.model.operator(id).map(|entry| (entry.package, entry.operator.clone())) else {
            continue;
        };
        if old.as_ref().is_some_and(|old| Arc::ptr_eq(&old.definition, &new.definition)) {
            continue;
        }
        let changes = Changes::between(Context::new(&draft.catalog(), package), old.as_ref(), &new);
        for (page, blocks) in changes.refitted {
            let ids: Vec<_> = blocks.iter().map(|(block, _)| *block).collect();
            let mut drawing = draft.page(id, page);
            drawing.place(blocks)?;
            drawing.reroute(&ids)?;
            drawing.enclose(&ids)?;
        }
        for (page, mark, text) in changes.retitled {
            make_room_for_label(&mut draft.page(id, page), mark, &text)?;
        }
        if changes.has_unplaced {
            place_terminals(draft, &new)?;
            draft.lay_out(id, Relayout::Missing);
        }
    }
    Ok(())
}

/// Moves the branches of an if block or a when block to the right, as far as a new condition or pattern needs.
fn make_room_for_label(drawing: &mut Drawing, mark: ElementId, text: &str) -> Result<(), Refusal> {
    let scene = drawing.scene()?;
    let Some(mark) = scene.item(mark) else { return Ok(()) };
    let is_beside =
        |item: &&Item| item.kind == ItemKind::Action && item.parent == mark.parent && item.body.min.x > mark.body.max.x;
    let branches: Vec<_> = scene.items().iter().filter(is_beside).collect();
    let left = branches.iter().map(|branch| branch.body.min.x).fold(f32::MAX, f32::min);
    let lack = mark.body.max.x + font::width(text, font::NORMAL).min(WIDEST_LABEL) + TERMINAL_GAP - left;
    let (shift, ids) = (snap(pos(lack, 0.0)), Vec::from_iter(branches.iter().map(|branch| branch.element)));
    if shift.x > 0.0 {
        drawing.move_by(&ids, shift)?;
        drawing.enclose(&ids)?;
    }
    Ok(())
}

/// Puts each read or write that has no place right beside the pin that it is wired to.
fn place_terminals(draft: &mut Draft, operator: &Operator) -> Result<(), Refusal> {
    let (id, placements) = (operator.definition.tag.id, &operator.layout.placements);
    let is_loose = |block: &Block| {
        let role = block.equation().map(|equation| equation.role());
        matches!(role, Some(EquationRole::Read | EquationRole::Write)) && !placements.contains_key(&block.tag.id)
    };
    let mut loose = BTreeMap::new();
    operator.definition.graph().into_iter().for_each(|body| {
        body.visit(id, &mut |_, scope| {
            for (edge, (from, to)) in
                scope.graph.edge_indices().filter_map(|edge| Some((edge, scope.graph.edge_endpoints(edge)?)))
            {
                let (wire, from, to) = (&scope.graph[edge], &scope.graph[from], &scope.graph[to]);
                let ends = [
                    (from, Place::Input { block: to.tag.id, pin: wire.to_pin }),
                    (to, Place::Output { block: from.tag.id, pin: wire.from_pin }),
                ];
                loose.extend(
                    ends.into_iter().filter(|(block, _)| is_loose(block)).map(|(block, pin)| (block.tag.id, pin)),
                );
            }
        });
    });
    for (block, pin) in loose {
        let Some((partner, placement)) = pin.element().and_then(|partner| placements.get_key_value(&partner)) else {
            continue;
        };
        let mut drawing = draft.page(id, placement.diagram);
        let Some(&pin) = drawing.scene_of(&[*partner])?.pin(pin) else { continue };
        drawing.tidy(&[block], Some(pin.position))?;
        if let Some(own) = drawing.scene_of(&[block])?.item(block).and_then(|item| item.pins.first()) {
            let aside = if pin.side.is_upright() { pos(0.0, 0.0) } else { pos(-TERMINAL_GAP, 0.0) };
            drawing.move_by(&[block], pin.position + pin.side.outward() * TERMINAL_GAP + aside - own.position)?;
            drawing.enclose(&[block])?;
        }
    }
    Ok(())
}

#[derive(Default)]
struct Changes {
    /// By page, the blocks that changed, each with its new box.
    refitted: BTreeMap<ElementId, diagram::Placements>,
    /// The conditions and patterns that changed, each with its page and its new text.
    retitled: Vec<(ElementId, ElementId, String)>,
    has_unplaced: bool,
}

impl Changes {
    fn between(context: Context, old: Option<&Operator>, new: &Operator) -> Self {
        let mut known = FxHashMap::default();
        if let Some(old) = old {
            old.definition.for_each_element(&mut |element, _| {
                known.insert(element.tag().id, element);
            });
        }
        let mut changes = Self::default();
        new.definition.for_each_element(&mut |element, _| {
            let id = element.tag().id;
            match (element, known.get(&id), new.layout.placements.get(&id)) {
                (Element::Block(block), Some(Element::Block(before)), Some(placement))
                    if !looks_alike(before, block) =>
                {
                    let fitted = fitted(context, block, placement);
                    changes.refitted.entry(placement.diagram).or_default().push((id, fitted));
                }
                (Element::Decision(_) | Element::Case(_), Some(&before), Some(placement)) => {
                    let text = text_of(element, Field::Value)
                        .filter(|new| Some(new) != text_of(before, Field::Value).as_ref());
                    changes.retitled.extend(text.map(|text| (placement.diagram, id, text)));
                }
                (
                    Element::Block(_) | Element::Wire(_) | Element::State(_) | Element::Decision(_) | Element::Case(_),
                    before,
                    None,
                ) => {
                    let was_placed = old.is_some_and(|old| old.layout.placements.contains_key(&id));
                    changes.has_unplaced |= before.is_none() || was_placed;
                }
                _ => {}
            }
        });
        changes
    }
}

fn looks_alike(before: &Block, after: &Block) -> bool {
    use syncline_model::graph::Output::Variable;
    match (&before.kind, &after.kind) {
        (BlockKind::Equation(before), BlockKind::Equation(after)) => {
            let mut outputs = before.outputs.iter().zip(&after.outputs);
            before.value == after.value
                && before.outputs.len() == after.outputs.len()
                && !outputs.any(|pair| matches!(pair, (Variable(before), Variable(after)) if before != after))
        }
        (BlockKind::Note(before), BlockKind::Note(after)) => before == after,
        (BlockKind::Assertion(before), BlockKind::Assertion(after)) => before == after,
        (BlockKind::Emission { signals, condition }, BlockKind::Emission { signals: now, condition: guard }) => {
            signals == now && condition == guard
        }
        _ => true,
    }
}

/// A symbol may have been sized by hand, so it only grows. A name or a text keeps the side that its wire is on.
fn fitted(context: Context, block: &Block, placement: &Placement) -> Placement {
    let mut placement = placement.clone();
    if let Geometry::Block { bounds, rotation, .. } = &mut placement.geometry {
        let (old, needed) = (Bounds::from(*bounds), diagram::block_size(context, block));
        let role = block.equation().map(|equation| equation.role());
        let size = match role {
            Some(EquationRole::Operation) | None => pos(old.width().max(needed.x), old.height().max(needed.y)),
            Some(_) => needed,
        };
        let keeps_right =
            matches!(role, Some(EquationRole::Read | EquationRole::Text)) != (*rotation == Rotation::Half);
        let left = if keeps_right { old.max.x - size.x } else { old.min.x };
        let is_named = !matches!(role, Some(EquationRole::Operation) | None);
        let top = if is_named { old.centre().y - size.y / 2.0 } else { old.min.y };
        *bounds = Bounds::new(pos(left, top), size).into();
    }
    placement
}
