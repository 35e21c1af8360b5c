//! The commands that act on what is selected on the page.

use syncline_diagram::{self as diagram, Bounds, Item, ItemKind, Pos, pos};
use syncline_model::ElementId;
use syncline_model::ast::IteratorKind;
use syncline_model::edit::{self, Edit, Flag, Refusal, Wrapper};
use syncline_model::graph::{BlockKind, Display, Element, Geometry, Rotation, TransitionKind, Vertex};

use super::control;
use crate::commands::{Command, SelectionCommand, Status};
use crate::workspace::draft::Drawing;
use crate::workspace::{Sheet, Workspace, lookup};

pub fn status(command: SelectionCommand, workspace: &Workspace) -> Status {
    use SelectionCommand::*;
    let Some(sheet) = workspace.sheet().filter(|sheet| sheet.is_editable && !sheet.page.is_text) else {
        return Status::Disabled;
    };
    let boxes = || selected_boxes(sheet, workspace);
    match command {
        Tidy => Status::enabled_if(!sheet.scene.items().is_empty()),
        Flip | FlipOver | Rotate | Extract => Status::enabled_if(
            boxes().any(|item| item.kind == ItemKind::Block || (command == Extract && is_block(item))),
        ),
        AlignLeft | AlignRight | AlignTop | AlignMiddle => Status::enabled_if(boxes().nth(1).is_some()),
        _ => workspace
            .selected()
            .and_then(|id| status_of_one(command, sheet.element(id)?, workspace))
            .unwrap_or(Status::Disabled),
    }
}

fn status_of_one(command: SelectionCommand, element: Element, workspace: &Workspace) -> Option<Status> {
    use SelectionCommand::*;
    let id = element.tag().id;
    let callee = match element {
        Element::Block(block) => lookup::callee(block),
        _ => None,
    };
    Some(match (command, element) {
        (Initial | Final | Resume, _) => Status::on_if(edit::flag_of(element, flag(command)?)?),
        (AddPin | RemovePin, Element::Block(_)) => {
            Status::enabled_if(workspace.would_accept(plain_edit(command, element)?))
        }
        (WrapMap | WrapFold | WrapMapFold | WrapActivate | WrapRestart, _) => Status::enabled_if(callee.is_some()),
        (Unwrap, _) => Status::enabled_if(callee?.inner().is_some()),
        (OwnPage, _) => Status::on_if(display_of(workspace.sheet()?, id)? == Display::Split),
        (Strong | Weak | Synchro, Element::Transition { transition, from: Vertex::State(_), .. }) => {
            Status::on_if(Some(transition.kind) == transition_kind(command))
        }
        (RaisePriority, Element::Transition { transition, .. }) => Status::enabled_if(transition.priority > 1),
        (LowerPriority, Element::Transition { .. }) | (Fork, Element::Transition { to: Vertex::State(_), .. }) => {
            Status::Enabled
        }
        (AddBranch, Element::Block(block)) => {
            Status::enabled_if(matches!(block.kind, BlockKind::IfBlock(_) | BlockKind::WhenBlock(_)))
        }
        _ => Status::Disabled,
    })
}

pub fn run(command: SelectionCommand, workspace: &mut Workspace) -> Option<()> {
    use SelectionCommand::*;
    let (sheet, label) = (workspace.sheet()?.clone(), Command::from(command).description().label);
    let boxes: Vec<_> = selected_boxes(&sheet, workspace).collect();
    match command {
        Tidy => tidy(&sheet, &boxes, workspace),
        Flip | FlipOver | Rotate => workspace.draw_on_page(label, |drawing| {
            let blocks = boxes
                .iter()
                .filter_map(|item| Some((item.element, turned(drawing.geometry(item.element)?, command)?)))
                .collect();
            drawing.reshape_blocks(blocks)
        })?,
        AlignLeft | AlignRight | AlignTop | AlignMiddle => {
            workspace.draw_on_page(label, |drawing| align(drawing, &boxes, command))?
        }
        Extract => extract(&boxes, workspace)?,
        Fork => {
            let transition = workspace.selected()?;
            workspace.draw_on_page(label, |drawing| control::fork(drawing, transition))?;
            // With nothing selected, a drag from the fork draws a branch.
            workspace.select([]);
        }
        OwnPage => {
            let id = workspace.selected()?;
            let is_split = display_of(&sheet, id)? == Display::Split;
            workspace.set_display(id, if is_split { Display::Embedded } else { Display::Split });
        }
        AddBranch => {
            let block = workspace.selected()?;
            workspace.draw_on_page(label, |drawing| {
                drawing.draft.apply(Edit::AddBranch(block))?;
                drawing.tidy(&[block], sheet.scene.item(block).map(|item| item.body.min))?;
                drawing.enclose(&[block])
            })?;
        }
        _ => drop(workspace.edit(label, plain_edit(command, sheet.element(workspace.selected()?)?)?)),
    }
    Some(())
}

/// The edit of a command that changes one element and needs no geometry.
fn plain_edit(command: SelectionCommand, element: Element) -> Option<Edit> {
    use SelectionCommand::*;
    let id = element.tag().id;
    let wrap = |wrapper| Edit::Wrap { block: id, wrapper };
    Some(match (command, element) {
        (AddPin, _) => Edit::AddPin(id),
        (RemovePin, _) => Edit::RemovePin(id),
        (WrapMap, _) => wrap(Wrapper::Iterator(IteratorKind::Map)),
        (WrapFold, _) => wrap(Wrapper::Iterator(IteratorKind::Fold)),
        (WrapMapFold, _) => wrap(Wrapper::Iterator(IteratorKind::MapFold)),
        (WrapActivate, _) => wrap(Wrapper::ActivateInitial),
        (WrapRestart, _) => wrap(Wrapper::Restart),
        (Unwrap, _) => Edit::Unwrap(id),
        (Initial | Final | Resume, _) => {
            Edit::SetFlag { id, flag: flag(command)?, on: !edit::flag_of(element, flag(command)?)? }
        }
        (Strong | Weak | Synchro, _) => Edit::SetTransitionKind { transition: id, kind: transition_kind(command)? },
        (RaisePriority, Element::Transition { transition, .. }) => {
            Edit::SetPriority { transition: id, priority: transition.priority.saturating_sub(1) }
        }
        (LowerPriority, Element::Transition { transition, .. }) => {
            Edit::SetPriority { transition: id, priority: transition.priority.saturating_add(1) }
        }
        _ => return None,
    })
}

fn flag(command: SelectionCommand) -> Option<Flag> {
    match command {
        SelectionCommand::Initial => Some(Flag::Initial),
        SelectionCommand::Final => Some(Flag::Final),
        SelectionCommand::Resume => Some(Flag::Resume),
        _ => None,
    }
}

fn transition_kind(command: SelectionCommand) -> Option<TransitionKind> {
    match command {
        SelectionCommand::Strong => Some(TransitionKind::Strong),
        SelectionCommand::Weak => Some(TransitionKind::Weak),
        SelectionCommand::Synchro => Some(TransitionKind::Synchro),
        _ => None,
    }
}

fn display_of(sheet: &Sheet, id: ElementId) -> Option<Display> {
    lookup::display(&sheet.operator, id)
}

fn selected_boxes<'a>(sheet: &'a Sheet, workspace: &Workspace) -> impl Iterator<Item = &'a Item> {
    workspace.selection.iter().filter_map(|&id| sheet.scene.item(id)).filter(|item| item.path.is_empty())
}

/// Whether it is a block of a scope, and not a part of one.
pub fn is_block(item: &Item) -> bool {
    use ItemKind::*;
    matches!(item.kind, Block | Note | Automaton | IfBlock | WhenBlock)
}

fn ids_of(items: &[&Item]) -> Vec<ElementId> {
    items.iter().map(|item| item.element).collect()
}

/// Moves the selection by a step of the grid, or by a pixel.
pub fn nudge(workspace: &mut Workspace, direction: egui::Vec2, is_fine: bool) {
    let Some(sheet) = workspace.sheet().filter(|sheet| sheet.is_editable) else { return };
    let ids: Vec<_> = selected_boxes(sheet, workspace).map(|item| item.element).collect();
    let delta = pos(direction.x, direction.y) * if is_fine { 1.0 } else { diagram::to_pixels(diagram::GRID) };
    if !ids.is_empty() {
        workspace.draw_on_page("Move", |drawing| drawing.move_by(&ids, delta).and_then(|()| drawing.enclose(&ids)));
    }
}

/// Lays out the selected blocks, or the page. A state or a branch stands for its whole frame.
fn tidy(sheet: &Sheet, boxes: &[&Item], workspace: &mut Workspace) {
    let whole = |&item: &&Item| {
        let mut outwards =
            std::iter::successors(sheet.scene.item(item.element), |inner| sheet.scene.item(inner.parent?));
        outwards.find(|item| is_block(item)).map(|item| item.element)
    };
    let mut ids: indexmap::IndexSet<_> = boxes.iter().filter_map(whole).collect();
    let is_whole_page = ids.is_empty();
    if is_whole_page {
        ids.extend(
            sheet.scene.items().iter().filter(|item| is_block(item) && item.parent.is_none()).map(|item| item.element),
        );
    }
    let (ids, operator, page) = (Vec::from_iter(ids), sheet.operator_id(), sheet.page.diagram);
    workspace.change_slowly("Tidy", move |draft| {
        let mut drawing = draft.page(operator, page);
        drawing.tidy(&ids, None).and_then(|()| drawing.enclose(&ids))
    });
    if is_whole_page {
        workspace.give(crate::commands::CanvasCommand::ZoomToFit);
    }
}

fn turned(geometry: Geometry, command: SelectionCommand) -> Option<Geometry> {
    let Geometry::Block { bounds, mut rotation, mut mirrored } = geometry else { return None };
    let quarter = |rotation| match rotation {
        Rotation::None => Rotation::Quarter,
        Rotation::Quarter => Rotation::Half,
        Rotation::Half => Rotation::ThreeQuarters,
        Rotation::ThreeQuarters => Rotation::None,
    };
    if command == SelectionCommand::Rotate {
        rotation = quarter(rotation);
    } else {
        // Mirroring exchanges the block's own top and bottom. With a half turn, that exchanges its sides.
        mirrored ^= true;
        if (command == SelectionCommand::Flip) == matches!(rotation, Rotation::None | Rotation::Half) {
            rotation = quarter(quarter(rotation));
        }
    }
    Some(Geometry::Block { bounds, rotation, mirrored })
}

fn align(drawing: &mut Drawing, boxes: &[&Item], command: SelectionCommand) -> Result<(), Refusal> {
    let ids: rustc_hash::FxHashSet<_> = boxes.iter().map(|item| item.element).collect();
    let outermost: Vec<_> =
        boxes.iter().filter(|item| !item.parent.is_some_and(|parent| ids.contains(&parent))).collect();
    let all = outermost.iter().map(|item| item.body).fold(Bounds::EMPTY, Bounds::union);
    let mut blocks = Vec::new();
    for item in outermost {
        let delta = match command {
            SelectionCommand::AlignLeft => pos(all.min.x - item.body.min.x, 0.0),
            SelectionCommand::AlignRight => pos(all.max.x - item.body.max.x, 0.0),
            SelectionCommand::AlignTop => pos(0.0, all.min.y - item.body.min.y),
            _ => pos(0.0, all.centre().y - item.body.centre().y),
        };
        match drawing.geometry(item.element) {
            _ if delta == Pos::default() => {}
            Some(Geometry::Block { bounds, rotation, mirrored }) if is_block(item) => {
                let bounds = Bounds::from(bounds).translate(delta).into();
                blocks.push((item.element, Geometry::Block { bounds, rotation, mirrored }));
            }
            // What it holds moves with it.
            _ => drawing.move_by(&[item.element], delta)?,
        }
    }
    drawing.reshape_blocks(blocks)
}

/// Puts a call in the place of the selected blocks, and offers the name of their new operator for typing.
fn extract(boxes: &[&Item], workspace: &mut Workspace) -> Option<()> {
    let scope =
        boxes.iter().filter(|item| is_block(item)).max_by(|a, b| a.body.width().total_cmp(&b.body.width()))?.scope;
    let blocks: Vec<_> = boxes.iter().copied().filter(|item| is_block(item) && item.scope == scope).collect();
    let centre = blocks.iter().map(|item| item.body).reduce(Bounds::union)?.centre();
    let (call, operator) = workspace.draw_on_page("Extract Operator", |drawing| {
        let made = drawing.draft.apply(Edit::Extract(ids_of(&blocks)))?;
        let [call, operator, ..] = made[..] else { return Err(Refusal::new("there is nothing to extract")) };
        drawing.tidy(&[call], Some(centre))?;
        let shift = crate::workspace::draft::snap(centre - drawing.body(call)?.centre());
        drawing.move_by(&[call], shift)?;
        drawing.draft.lay_out(operator, diagram::Relayout::All);
        Ok((call, operator))
    })?;
    workspace.select([call]);
    workspace.rename(operator);
    Some(())
}
