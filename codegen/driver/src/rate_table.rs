//! The table of rates that stands beside the generated C. Its format is stable, and `docs/rates.md` describes it.

use serde_json::Value;
use syncline_c::MARK;
use syncline_model::Name;
use syncline_rates::{FlowRate, ModeChange, Rate, Task, TaskKind, Timing};

/// The members of a JSON object, in the order given.
fn object(members: impl IntoIterator<Item = (&'static str, String)>) -> String {
    format!("{{{}}}", Vec::from_iter(members.into_iter().map(|(key, value)| format!("\"{key}\": {value}"))).join(", "))
}

fn value(value: impl Into<Value>) -> String {
    value.into().to_string()
}

fn list(items: impl Iterator<Item = String>) -> String {
    format!("[{}]", Vec::from_iter(items).join(", "))
}

/// A list with an item on each line.
fn rows(items: impl Iterator<Item = String>) -> String {
    let rows = Vec::from_iter(items.map(|item| format!("\n  {item}")));
    format!("[{}{}]", rows.join(","), if rows.is_empty() { "" } else { "\n" })
}

fn rate(rate: Rate) -> [(&'static str, String); 2] {
    [("period", value(rate.period)), ("offset", value(rate.offset))]
}

fn views(clock: &FlowRate) -> (&'static str, String) {
    let views = clock.views.iter().map(|view| {
        object(
            [("condition", value(&*view.condition)), ("value", value(&*view.value))].into_iter().chain(rate(view.rate)),
        )
    });
    ("views", list(views))
}

fn task(task: &Task) -> String {
    let kind = match task.kind {
        TaskKind::Input => "input",
        TaskKind::Call => "call",
        TaskKind::Output => "output",
    };
    let times = [("deadline", value(task.deadline)), ("wcet", value(task.wcet)), views(&task.clock)];
    object([("name", value(&*task.name)), ("kind", value(kind))].into_iter().chain(rate(task.clock.rate)).chain(times))
}

fn variable((name, clock): &(Name, FlowRate)) -> String {
    object([("name", value(name.as_str()))].into_iter().chain(rate(clock.rate)).chain([views(clock)]))
}

fn mode_change(change: &ModeChange) -> String {
    let seen = list(change.views.iter().map(|&view| object(rate(view))));
    let rest = [("overlaps", value(change.overlaps)), ("longest_delay", value(change.longest_delay)), ("views", seen)];
    object([("name", value(&*change.name))].into_iter().chain(rate(change.rate)).chain(rest))
}

pub(crate) fn json(root: Name, timing: &Timing) -> String {
    let members = [
        ("root", value(root.as_str())),
        ("base_tick", value(timing.base_tick)),
        ("hyperperiod", value(timing.hyperperiod)),
        ("utilisation", value(timing.utilisation)),
        ("tasks", rows(timing.tasks.iter().map(task))),
        ("variables", rows(timing.variables.iter().map(variable))),
        ("automata", rows(timing.modes.iter().map(mode_change))),
    ];
    let members: String = members.iter().map(|(key, value)| format!(",\n\"{key}\": {value}")).collect();
    format!("{{\"notice\": \"{MARK}\", \"version\": 1{members}\n}}\n")
}
