//! Which conditions sample each flow, by unification.
//!
//! A flow is sampled by what samples its condition, so the innermost sampling tells all the others.

use syncline_model::diagnostic::Diagnostic;

use super::links::{Link, Tie};
use super::report;
use super::sets::Sets;
use crate::flat::{Flat, FlowId, Sampling, Step};
use crate::{MAX_CONDITIONS, codes};

struct Solver {
    sets: Sets,
    /// By the head of a set: `None` while it is unknown.
    known: Vec<Option<Option<Sampling>>>,
}

/// The two samplings that differ.
type Clash = (Option<Sampling>, Option<Sampling>);

impl Solver {
    fn require(&mut self, flow: FlowId, wanted: Option<Sampling>) -> Result<(), Clash> {
        let found = *self.known[self.sets.find(flow.0)].get_or_insert(wanted);
        if found == wanted { Ok(()) } else { Err((found, wanted)) }
    }

    fn unify(&mut self, one: FlowId, other: FlowId) -> Result<(), Clash> {
        if let Some(known) = self.known[self.sets.find(other.0)] {
            self.require(one, known)?;
        }
        self.sets.unite(one.0, other.0);
        Ok(())
    }
}

/// For each flow, its samplings from the outermost.
pub(super) fn infer(flat: &Flat, links: &[Link], diagnostics: &mut Vec<Diagnostic>) -> Option<Vec<Vec<Sampling>>> {
    let mut solver = Solver { sets: Sets::new(flat.flows.len()), known: vec![None; flat.flows.len()] };
    for &(flow, sampling) in &flat.declared_samplings {
        solver.known[flow.0] = Some(sampling);
    }
    // What samples is settled first, so that a fault shows where flows meet.
    let mut ordered = Vec::from_iter(links);
    ordered.sort_by_key(|link| (link.is_read_by_block, !matches!(link.tie, Tie::When(_))));
    for link in ordered {
        let outcome = match link.tie {
            Tie::When(sampling) => solver.require(link.to, Some(sampling)).map_err(|(found, wanted)| (wanted, found)),
            Tie::Arm(sampling) => solver.require(link.from, Some(sampling)),
            Tie::Transition(Step::Narrow) => Ok(()),
            _ if link.is_read_by_block => solver.unify(link.from, link.to).or(Ok(())),
            _ => solver.unify(link.from, link.to),
        };
        if let Err((from, to)) = outcome {
            diagnostics.push(report::conditions_differ(flat, link, from, to));
            return None;
        }
    }
    let innermost: Vec<Option<Sampling>> = (flat.flows.iter().enumerate())
        .map(|(index, flow)| {
            let of_context = flat.contexts[flow.context.0].parent.map(|parent| parent.1);
            *solver.known[solver.sets.find(index)].get_or_insert(of_context)
        })
        .collect();
    let mut all = Vec::with_capacity(innermost.len());
    for (index, &first) in innermost.iter().enumerate() {
        let outwards = std::iter::successors(first, |sampling| innermost[sampling.condition.0]);
        let mut samplings: Vec<Sampling> = outwards.take(MAX_CONDITIONS + 1).collect();
        if let Some((last, others)) = samplings.split_last().filter(|_| samplings.len() > MAX_CONDITIONS) {
            let (flow, condition) = (FlowId(index), last.condition);
            diagnostics.push(match others.iter().any(|other| other.condition == condition) {
                true => codes::CONDITIONS_DIFFER
                    .at(flat[condition].place, format!("{} is sampled by itself", flat.describe(condition))),
                false => codes::LIMIT.at(
                    flat[flow].place,
                    format!("{} is sampled by more than {MAX_CONDITIONS} conditions", flat.describe(flow)),
                ),
            });
            return None;
        }
        samplings.reverse();
        all.push(samplings);
    }
    // A block may read any flow that is present whenever it runs.
    let is_absent = |link: &&Link| {
        matches!(link.tie, Tie::When(_) | Tie::Transition(Step::Narrow))
            && !all[link.to.0].starts_with(&all[link.from.0])
    };
    if let Some(link) = links.iter().find(is_absent) {
        diagnostics.push(report::absent_in_block(flat, link, innermost[link.from.0]));
        return None;
    }
    Some(all)
}
