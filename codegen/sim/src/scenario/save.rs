//! Writes a run as an `.sss` scenario whose checks are the outputs of that run.

use std::fmt::Write;
use std::sync::Arc;

use crate::session::Recording;
use crate::value::{Literal, Word};
use crate::{Machine, Plan, Port, PortRole};

/// Only what changes is written: an input holds, and a check is sustained.
pub fn write_scenario(plan: &Arc<Plan>, recording: &Recording) -> String {
    let mut text =
        format!("# A run of {} over {} cycles, with its outputs as checks.\n", plan.root().path, recording.cycles());
    let (mut machine, mut inputs) = (Machine::new(Arc::clone(plan)), vec![0; plan.input_words()]);
    let mut checked: Vec<Option<Vec<Word>>> = vec![None; plan.outputs().len()];
    let (mut changes, mut unwritten_cycles) = (String::new(), 0);
    for cycle in 1..=recording.cycles() {
        recording.apply(cycle, &mut inputs);
        for port in plan.inputs().iter().filter(|it| cycle == 1 || inputs[it.words()] != machine.inputs()[it.words()]) {
            let _ = writeln!(changes, "SSM::set {} {}", path(plan, port), Literal(port.ty, &inputs[port.words()]));
        }
        machine.step(&inputs);
        for (position, (port, checked)) in plan.outputs().iter().zip(&mut checked).enumerate() {
            let _ = match machine.output(position) {
                same if same == checked.as_deref() => continue,
                Some(words) => {
                    writeln!(changes, "SSM::check {} {} sustain=forever", path(plan, port), Literal(port.ty, words))
                }
                None => writeln!(changes, "SSM::uncheck {}", path(plan, port)),
            };
            *checked = machine.output(position).map(<[Word]>::to_vec);
        }
        if !changes.is_empty() {
            write_cycles(&mut text, std::mem::take(&mut unwritten_cycles));
            text.extend(["\n", &std::mem::take(&mut changes)]);
        }
        unwritten_cycles += 1;
    }
    write_cycles(&mut text, unwritten_cycles);
    text
}

fn path(plan: &Plan, port: &Port) -> String {
    match port.role {
        PortRole::Input | PortRole::Output => {
            format!("{}/{}", plan.root().path, plan.interface().below_root(&port.name).unwrap_or(&port.name))
        }
        PortRole::Sensor | PortRole::Imported => port.name.to_string(),
    }
}

fn write_cycles(text: &mut String, count: u64) {
    if count > 0 {
        let _ = writeln!(text, "SSM::cycle {count}");
    }
}
