//! Everything about the selected element, or else about the operator in view.

use egui::{RichText, Ui};
use syncline_diagram::ItemKind;
use syncline_model::ast::IteratorKind;
use syncline_model::edit::{self, Edit, Field, Flag, Wrapper};
use syncline_model::graph::{Block, Declaration, Display, Element, Transition, TransitionKind, Vertex};
use syncline_model::{ElementId, Place};

use crate::commands::menus::Controls;
use crate::commands::{Command, ModelCommand, SelectionCommand, Status};
use crate::theme::{self, colors};
use crate::widgets::{self, icons};
use crate::workspace::{Workspace, lookup};

/// With the hint that each shows while it is empty.
const TEXTS: [(&str, Field, &str); 14] = [
    ("Name", Field::Name, ""),
    ("Type", Field::Type, ""),
    ("Value", Field::Value, ""),
    ("Guard", Field::Guard, ""),
    ("Actions", Field::Actions, "emit 'signal;"),
    ("Last", Field::Last, ""),
    ("Default", Field::Default, ""),
    ("When", Field::Clock, "base clock"),
    ("Rate", Field::Rate, "period, offset"),
    ("Due", Field::Due, "deadline"),
    ("Sizes", Field::Sizes, "N, M"),
    ("Where", Field::Constraints, "'T numeric"),
    ("Specializes", Field::Specializes, ""),
    ("WCET", Field::Wcet, ""),
];

const FLAGS: [Flag; 10] = {
    use Flag::*;
    [Initial, Final, Resume, Function, Private, Imported, Clock, Probe, Hidden, Guarantee]
};

pub fn show(ui: &mut Ui, workspace: &mut Workspace) {
    let model = workspace.model();
    let subject = if workspace.selection.is_empty() { workspace.declaration_in_view() } else { workspace.selected() };
    let element = subject.and_then(|id| lookup::element(&model, workspace.operator_id(), id));
    egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        egui::Frame::new().inner_margin(12).show(ui, |ui| match element {
            Some(element) => drop(ui.push_id(element.tag().id, |ui| form(ui, element, workspace))),
            None if workspace.selection.is_empty() => {
                widgets::placeholder(ui, icons::ICON_TUNE, "Nothing is selected.")
            }
            None => several(ui, workspace),
        });
    });
}

fn title(ui: &mut Ui, text: &str) {
    ui.add(egui::Label::new(RichText::new(text).font(theme::bold(14.0))).truncate());
    ui.add_space(2.0);
}

fn several(ui: &mut Ui, workspace: &mut Workspace) {
    use SelectionCommand::*;
    title(ui, &format!("{} selected", widgets::counted(workspace.selection.len(), "element")));
    buttons(
        ui,
        &[Tidy.into(), Extract.into(), AlignLeft.into(), AlignRight.into(), AlignTop.into(), AlignMiddle.into()],
        workspace,
    );
}

/// Buttons for those of `commands` that can be given.
fn buttons(ui: &mut Ui, commands: &[Command], workspace: &mut Workspace) {
    let status = |command| crate::session::basic_status(command, workspace);
    let mut controls = Controls::new(&|_| Status::Enabled);
    ui.horizontal_wrapped(|ui| {
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        for &command in commands.iter().filter(|&&command| status(command) != Status::Disabled) {
            controls.button(ui, command, false);
        }
    });
    workspace.commands.extend(controls.given);
}

fn form(ui: &mut Ui, element: Element, workspace: &mut Workspace) {
    let id = element.tag().id;
    title(ui, &heading(element));
    if !workspace.is_editable(id) {
        ui.disable();
    }
    for (label, field, hint) in TEXTS {
        let inferred = super::inferred_text(workspace, id, field);
        text_line(ui, element, label, field, inferred.as_deref().unwrap_or(hint), workspace);
    }
    match element {
        Element::Block(block) => block_lines(ui, block, workspace),
        Element::Wire(_) => wire_lines(ui, id, workspace),
        Element::State(_) | Element::Action(_) => display_line(ui, id, workspace),
        Element::Transition { transition, from, .. } => transition_lines(ui, transition, from, workspace),
        _ => {}
    }
    for flag in FLAGS {
        if let Some(on) = edit::flag_of(element, flag).and_then(|on| widgets::check(ui, super::flag_title(flag), on)) {
            workspace.set_flag(id, flag, on);
        }
    }
    if let Some(comment) = edit::text_of(element, Field::Comment) {
        widgets::section(ui, "Comment");
        if let Some(text) = widgets::Field::new("Comment", &comment).rows(2).show(ui) {
            workspace.set_text(id, Field::Comment, text);
        }
    }
    if workspace.operator_id() == Some(id) {
        page_lines(ui, workspace);
    }
    timing_lines(ui, id, workspace);
    // Last, so that the fields stay where they are while problems come and go.
    for diagnostic in workspace.analysis().iter().flat_map(|analysis| analysis.at(id)).take(3) {
        ui.separator();
        super::problems::explain(ui, diagnostic);
    }
}

fn heading(element: Element) -> String {
    let text = match element {
        Element::Block(block) => {
            let title = block.title().replace('`', "");
            return widgets::capitalized(title.strip_prefix("the ").unwrap_or(&title));
        }
        Element::Transition { from: Vertex::State(from), to: Vertex::State(to), .. } => {
            return format!("{} → {}", from.name, to.name);
        }
        Element::Declaration(Declaration::Operator(_)) => "Operator",
        Element::Declaration(Declaration::Package(_)) => "Package",
        Element::Declaration(Declaration::Type(_)) => "Type",
        Element::Declaration(Declaration::Group(_)) => "Group",
        Element::Declaration(Declaration::Constant(_)) => "Constant",
        Element::Declaration(Declaration::Sensor(_)) => "Sensor",
        Element::Declaration(Declaration::Open(_)) => "Opened package",
        Element::Size(_) => "Size",
        Element::Variable(_) => "Variable",
        Element::Signal(_) => "Signal",
        Element::Diagram(_) => "Page",
        Element::Wire(_) => "Wire",
        Element::State(_) => "State",
        Element::Transition { .. } => "Transition",
        Element::Action(_) => "Branch",
        Element::Decision(_) => "Condition",
        Element::Case(_) => "Case",
    };
    text.to_owned()
}

fn text_line(ui: &mut Ui, element: Element, label: &str, field: Field, hint: &str, workspace: &mut Workspace) {
    let Some(value) = edit::text_of(element, field) else { return };
    let text_box = widgets::Field::new(label, &value).hint(hint).code();
    let text_box = if value.contains('\n') || value.len() > 28 { text_box.rows(2) } else { text_box };
    if let Some(text) = widgets::property(ui, label, |ui| text_box.show(ui)) {
        workspace.set_text(element.tag().id, field, text);
    }
}

fn block_lines(ui: &mut Ui, block: &Block, workspace: &mut Workspace) {
    let callee = lookup::callee(block);
    if callee.is_some() {
        wrapper_line(ui, block.tag.id, workspace);
    }
    let ports = callee.and_then(|callee| workspace.catalog().call_ports(workspace.package_in_view(), callee));
    let pins = block.input_pins();
    if !pins.is_empty() {
        widgets::section(ui, "Values at the pins");
    }
    for (index, pin) in (0..64).zip(&pins) {
        let name = match pin.role {
            syncline_model::graph::PinRole::Argument(position) => {
                ports.as_ref().and_then(|ports| ports.inputs.get(position)).map(|port| port.name.to_string())
            }
            syncline_model::graph::PinRole::Operand => None,
            role => Some(format!("{role:?}")),
        };
        let label = name.filter(|name| !name.is_empty()).unwrap_or_else(|| format!("Pin {}", index + 1));
        let place = Place::Input { block: block.tag.id, pin: index };
        let is_wired = workspace
            .sheet()
            .and_then(|sheet| sheet.scene.pin(place))
            .is_some_and(|pin| pin.state == syncline_diagram::PinState::Wired);
        ui.push_id(index, |ui| {
            text_line(
                ui,
                Element::Block(block),
                &label,
                Field::Pin(index),
                if is_wired { "wired" } else { "open" },
                workspace,
            );
        });
    }
    use SelectionCommand::*;
    buttons(ui, &[AddPin.into(), RemovePin.into(), Unwrap.into(), AddBranch.into()], workspace);
}

fn wrapper_line(ui: &mut Ui, block: ElementId, workspace: &mut Workspace) {
    let iterators = IteratorKind::ALL.iter().map(|&kind| (Some(Wrapper::Iterator(kind)), kind.text()));
    let others = [
        (None, "Choose…"),
        (Some(Wrapper::Activate), "activate, with a default"),
        (Some(Wrapper::ActivateInitial), "activate, holding its last value"),
        (Some(Wrapper::ActivateOnClock), "activate on a clock"),
        (Some(Wrapper::Restart), "restart"),
    ];
    let options: Vec<_> = others.into_iter().chain(iterators).collect();
    if let Some(Some(wrapper)) =
        widgets::property(ui, "Wrap in", |ui| widgets::drop_down(ui, "Wrap in", None, &options))
    {
        workspace.edit("Wrap", Edit::Wrap { block, wrapper });
    }
}

fn wire_lines(ui: &mut Ui, wire: ElementId, workspace: &Workspace) {
    let Some(ItemKind::Wire { source, .. }) = workspace.sheet().and_then(|sheet| Some(sheet.scene.item(wire)?.kind))
    else {
        return;
    };
    let Some(found) = workspace.analysis().and_then(|analysis| analysis.found.checked.wire(source)) else {
        return drop(ui.weak("Its type is not known yet."));
    };
    let color = colors(ui).type_name;
    widgets::property(ui, "Type", |ui| {
        ui.add(egui::Label::new(RichText::new(found.text).monospace().color(color)).wrap())
    });
    let (label, text) = match workspace.analysis().and_then(|it| it.found.rates.flow(source).map(ToString::to_string)) {
        Some(rate) => ("Rate", rate),
        None => ("Clock", found.clock.unwrap_or_else(|| "base".into())),
    };
    widgets::property(ui, label, |ui| ui.add(egui::Label::new(RichText::new(text).monospace()).wrap()));
}

/// What the rates come to, for the operator in view or for one of its automata.
fn timing_lines(ui: &mut Ui, id: ElementId, workspace: &Workspace) -> Option<()> {
    let (analysis, operator) = (workspace.analysis()?, workspace.operator_id()?);
    let timing = analysis.found.rates.operator(&workspace.path_of(operator)?)?;
    let mut lines = Vec::new();
    if id == operator {
        lines.push(format!("A cycle lasts {}, and the hyperperiod is {}", timing.base_tick, timing.hyperperiod));
        lines.extend(timing.utilisation.map(|share| format!("The utilisation is {:.1} %", share * 100.0)));
    }
    let modes = timing.modes.iter().filter(|mode| id == operator || mode.place == id.into());
    lines.extend(modes.map(|mode| widgets::capitalized(&mode.to_string())));
    if !lines.is_empty() {
        widgets::section(ui, "Timing");
    }
    for line in lines {
        ui.add(egui::Label::new(widgets::prose(&format!("{line}."), colors(ui).text)).wrap());
    }
    Some(())
}

fn display_line(ui: &mut Ui, id: ElementId, workspace: &mut Workspace) {
    let Some(current) = workspace.operator().and_then(|operator| lookup::display(operator, id)) else { return };
    let options = [(Display::Embedded, "In box"), (Display::Split, "Page"), (Display::Text, "Text")];
    if let Some(display) = widgets::property(ui, "Content", |ui| widgets::segments(ui, current, &options)) {
        workspace.set_display(id, display);
    }
}

fn transition_lines(ui: &mut Ui, transition: &Transition, from: &Vertex, workspace: &mut Workspace) {
    use TransitionKind::*;
    let options: &[_] = match from {
        Vertex::Fork => &[(Branch, "Guarded"), (Else, "Else")],
        _ => &[(Strong, "Strong"), (Weak, "Weak"), (Synchro, "Synchro")],
    };
    let id = transition.tag.id;
    if let Some(kind) = widgets::property(ui, "Kind", |ui| widgets::segments(ui, transition.kind, options)) {
        workspace.edit("Change Transition", Edit::SetTransitionKind { transition: id, kind });
    }
    widgets::property(ui, "Priority", |ui| {
        ui.monospace(transition.priority.to_string());
        crate::session::with_controls(workspace, |controls| {
            controls.icon(ui, SelectionCommand::RaisePriority);
            controls.icon(ui, SelectionCommand::LowerPriority);
        });
    });
}

fn page_lines(ui: &mut Ui, workspace: &mut Workspace) {
    if let Some(sheet) = workspace.sheet().cloned()
        && let Some(page) = sheet.element(sheet.page.diagram)
    {
        widgets::section(ui, "Page in view");
        ui.push_id(sheet.page.diagram, |ui| text_line(ui, page, "Title", Field::Name, "", workspace));
        let is_one_of_several =
            sheet.operator.definition.scope(sheet.page.owner).is_some_and(|scope| scope.diagrams.len() > 1);
        if is_one_of_several && widgets::button(ui, Some(icons::ICON_DELETE), "Delete Page").clicked() {
            workspace.delete(vec![sheet.page.diagram]);
        }
    }
    ui.add_space(4.0);
    buttons(ui, &[ModelCommand::NewPage.into(), ModelCommand::SetRoot.into()], workspace);
}
