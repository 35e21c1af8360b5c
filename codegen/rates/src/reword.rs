//! The errors that only the rewritten program shows, in the terms of the model.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use syncline_model::ast::{self, Declaration};
use syncline_model::diagnostic::{Analysis, Diagnostic};
use syncline_model::{Name, Place};

use crate::{Rewritten, mark};

/// For the name of a flow in a rewritten operator, what the user calls it.
pub(crate) type Renamed = FxHashMap<Name, Name>;

/// The flow that stands for a port is a wire, which a message would not name, and a temporary has no place.
pub(crate) fn fit_for_messages(program: &ast::Program, rewritten: &FxHashMap<Name, Rewritten>) -> ast::Program {
    mark::replace_operators(program, &|path, operator| {
        let mut operator = rewritten.contains_key(&path).then(|| ast::Operator::clone(operator))?;
        let ports: FxHashSet<Place> =
            mark::ports(&operator).map(|port| port.name.origin.0).filter(|&it| it != Place::Nowhere).collect();
        let body = operator.body.as_mut()?;
        let mut places = FxHashMap::default();
        for statement in &body.statements {
            if let ast::StatementKind::Equation { targets, .. } = &statement.kind {
                places.extend(targets.iter().filter_map(|target| match target {
                    ast::Target::Variable(target) => Some((target.name, statement.origin)),
                    ast::Target::Discard(_) => None,
                }));
            }
        }
        for local in &mut body.locals {
            local.is_wire &= !ports.contains(&local.name.origin.0);
            if local.name.origin.0 == Place::Nowhere {
                local.name.origin = places.get(&local.name.name).copied().unwrap_or_default();
            }
        }
        Some(vec![Declaration::Operator(Arc::new(operator))])
    })
}

/// An error in a rewritten operator, in the terms of the model.
pub(crate) fn reworded(error: &Diagnostic, renamed: &Renamed) -> Diagnostic {
    let reword = |text: &str| {
        let text = text
            .replace("the operand of `merge`", "a flow that changes rate or is merged")
            .replace("the operand of `fby`", "a flow that is delayed");
        let parts = text.split('`').enumerate().map(|(index, part)| match index % 2 {
            0 => part,
            _ => renamed.get(&Name::new(part)).map_or(part, |name| name.as_str()),
        });
        parts.collect::<Vec<_>>().join("`")
    };
    let mut error = error.clone();
    // The steps through the counters and buffers would point at nothing that the user wrote.
    error.secondary.retain(|label| !label.text.contains("wire") && !label.text.contains(" block"));
    let labels = error.secondary.iter_mut().chain([&mut error.primary]).map(|label| &mut label.text);
    for text in labels.chain([&mut error.message]).chain(&mut error.help) {
        *text = reword(text);
    }
    error.notes.clear();
    if let (Analysis::Causality, Some((subject, chain))) = (error.analysis, error.message.split_once(": ")) {
        let is_flow = |step: &&str| step.starts_with('`');
        let flows = Vec::from_iter(chain.split(" needs ").map(|step| step.trim_end_matches(", which")).filter(is_flow));
        error.message = format!("{subject}: {}", flows.join(" needs "));
        error.primary.text.clear();
        error.help = Some("delay one of these flows with `fby`, or shift it with `~>`".to_owned());
    }
    error
}
