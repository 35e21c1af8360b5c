//! Makes random edits that must not change what a model computes, and compares its simulation before and after each.
//!
//! `cargo run --release -p syncline-driver --example refactor -- EDITS MODEL...`
//!
//! Each model is taken alone. One that has errors is skipped.

use std::error::Error;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use fastrand::Rng;
use syncline_driver::{Analyser, Analysis, Project, default_root};
use syncline_model::edit::{self, Edit, Field, VariableRole};
use syncline_model::graph::{Declaration, Element, Model, Unit};
use syncline_model::{ElementId, IdSource, with_large_stack};
use syncline_sim::{Machine, Plan, Stimulus, trace};

const CYCLES: usize = 40;

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1);
    let edits = arguments.next().ok_or("give a number of edits and models")?.parse()?;
    syncline_driver::start_workers();
    let mut tally = Tally::default();
    for path in arguments.map(PathBuf::from) {
        let mut project = Project::open(std::slice::from_ref(&path), &Default::default());
        with_large_stack(|| {
            project.draw_text_files();
            for fault in refactor(project.model, edits, &mut tally) {
                println!("{}: {fault}", path.display());
            }
        });
    }
    println!("{tally:?}");
    if tally.wrong == 0 { Ok(()) } else { Err("some edits changed a model's meaning".into()) }
}

#[derive(Debug, Default)]
struct Tally {
    made: usize,
    refused: usize,
    /// Left an error for the user to mend, such as a private name that is out of reach.
    flagged: usize,
    wrong: usize,
    slowest: Duration,
}

fn refactor(mut model: Model, edits: usize, tally: &mut Tally) -> Vec<String> {
    let (mut random, mut ids, mut analyser) = (Rng::with_seed(1), IdSource::seeded("refactor"), Analyser::default());
    model.settings.root = default_root(&model);
    let mut analysis = analyser.analyse(&model, &Default::default());
    let Ok(expected) = outputs(&model, &analysis) else { return Vec::new() };
    let mut faults = Vec::new();
    for step in 0..edits {
        let Some(edit) = choose(&model, step, &mut random) else { continue };
        let (label, types, mut changed) = (format!("{edit:?}"), analysis.checked.wire_types(), model.clone());
        let start = Instant::now();
        let outcome = edit::apply_with(&mut changed, edit, &mut ids, &|pin| types.get(&pin).cloned());
        tally.slowest = tally.slowest.max(start.elapsed());
        if outcome.is_err() {
            tally.refused += 1;
            continue;
        }
        let checked = analyser.analyse(&changed, &Default::default());
        match outputs(&changed, &checked) {
            Ok(found) if found == expected => (model, analysis, tally.made) = (changed, checked, tally.made + 1),
            Ok(_) => {
                tally.wrong += 1;
                faults.push(format!("WRONG after {label}"));
            }
            Err(message) => {
                tally.flagged += 1;
                faults.push(format!("{message}, after {label}"));
            }
        }
    }
    faults
}

/// The root's outputs for inputs that are the same on each run. A model that cannot run has none to compare.
fn outputs(model: &Model, analysis: &Analysis) -> Result<trace::Row, String> {
    if let Some(error) = analysis.diagnostics.iter().find(|found| found.is_error()) {
        return Err(format!("{}: {}", error.code, error.message));
    }
    let program = model.settings.root.and_then(|root| analysis.instantiate(&root).ok());
    let plan = program.and_then(|program| Plan::new(program).ok());
    let mut rows = trace::Row::new();
    if let Some(plan) = plan {
        let (mut stimulus, mut machine) = (Stimulus::new(&plan, 1), Machine::new(Arc::clone(&plan)));
        for _ in 0..CYCLES {
            machine.step(stimulus.next_inputs());
            trace::sample(&mut machine, &[], &mut rows);
        }
    }
    Ok(rows)
}

fn choose(model: &Model, step: usize, random: &mut Rng) -> Option<Edit> {
    let mut elements: Vec<(Element<'_>, Option<ElementId>)> = Vec::new();
    for top in model.units.iter().flat_map(Unit::declarations).map(Element::Declaration) {
        elements.push((top, None));
        top.visit(&mut |element, holder| elements.push((element, Some(holder))));
    }
    let entry = random.choice(model.operators().collect::<Vec<_>>())?;
    let (definition, kind, fraction) = (&entry.operator.definition, random.u8(..7), random.usize(1..5));
    let mut any = |is_wanted: &dyn Fn(Element<'_>) -> bool| {
        let (element, holder) = random.choice(elements.iter().filter(|(it, _)| is_wanted(*it)).collect::<Vec<_>>())?;
        Some((element.tag().id, *holder))
    };
    let is_declaration = |element: Element<'_>| matches!(element, Element::Declaration(it) if !matches!(it, Declaration::Open(_) | Declaration::Sensor(_)));
    Some(match kind {
        0 => Edit::SetText { id: any(&is_declaration)?.0, field: Field::Name, text: format!("Renamed{step}") },
        1 => {
            let is_local = |element: Element<'_>| {
                matches!(element, Element::Variable(_) | Element::Signal(_) | Element::Size(_) | Element::State(_))
            };
            Edit::SetText { id: any(&is_local)?.0, field: Field::Name, text: format!("renamed{step}") }
        }
        2 => {
            let package = any(&|element| matches!(element, Element::Declaration(Declaration::Package(_))));
            Edit::MoveDeclaration { id: any(&is_declaration)?.0, package: package.map(|(id, _)| id) }
        }
        3 if Some(entry.path()) != model.settings.root && !is_iterated(&elements, &definition.name) => {
            let (role, ports) =
                [(VariableRole::Input, &definition.inputs), (VariableRole::Output, &definition.outputs)][step % 2];
            Edit::MoveVariable { id: ports.last()?.tag.id, role, index: 0 }
        }
        4 if definition.graph().is_some() => Edit::ToText(definition.tag.id),
        3 | 4 => Edit::ToDiagram(definition.tag.id),
        _ => {
            let (_, scope) = any(&|element| matches!(element, Element::Block(_)))?;
            let blocks =
                elements.iter().filter(|&&(element, holder)| holder == scope && matches!(element, Element::Block(_)));
            Edit::Extract(blocks.filter(|_| random.usize(..5) < fraction).map(|(block, _)| block.tag().id).collect())
        }
    })
}

/// An iterator gives each port its part by position, so another order of ports is another meaning.
fn is_iterated(elements: &[(Element<'_>, Option<ElementId>)], operator: &str) -> bool {
    let mut texts = elements
        .iter()
        .flat_map(|&(element, _)| [Field::Value, Field::Body].map(|field| edit::text_of(element, field)));
    texts.any(|text| {
        text.is_some_and(|text| text.contains(operator) && (text.contains("(map") || text.contains("(fold")))
    })
}
