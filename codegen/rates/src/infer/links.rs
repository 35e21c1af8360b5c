//! How each definition ties the clocks of its flows, two at a time.

use syncline_model::Place;

use crate::flat::{DefinitionKind, Flat, FlowId, Sampling, Step};

#[derive(Clone, Copy)]
pub(super) struct Link {
    pub from: FlowId,
    pub to: FlowId,
    pub tie: Tie,
    /// Where `from` is used.
    pub place: Place,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Tie {
    /// From an operand to the site of its computation.
    Operand,
    /// From the site of a computation to a flow that it defines.
    Result,
    /// From the guards of a state toward the state of their automaton.
    Guard,
    Transition(Step),
    /// From a flow to its sample.
    When(Sampling),
    /// From the condition of a `when` to the flow that it samples.
    Tested,
    /// From an arm to the result of its `merge`.
    Arm(Sampling),
    /// From the condition of a `merge` to its result.
    Merged,
}

pub(super) fn of(flat: &Flat) -> Vec<Link> {
    let mut links = Vec::new();
    for definition in &flat.definitions {
        let place = definition.place;
        let mut link = |from, to, tie, place| links.push(Link { from, to, tie, place });
        match &definition.kind {
            DefinitionKind::Compute(computation) => {
                computation.reads.iter().for_each(|&(flow, place)| link(flow, computation.site, Tie::Operand, place));
                computation.targets.iter().flatten().for_each(|&flow| link(computation.site, flow, Tie::Result, place));
            }
            &DefinitionKind::Transition { target, source, step } => link(source, target, Tie::Transition(step), place),
            &DefinitionKind::When { target, source, sampling } => {
                link(sampling.condition, source, Tie::Tested, place);
                link(source, target, Tie::When(sampling), place);
            }
            &DefinitionKind::Merge { target, condition, ref arms } => {
                link(condition, target, Tie::Merged, place);
                for &(test, arm) in arms {
                    link(arm, target, Tie::Arm(Sampling { condition, test }), flat[arm].place);
                }
            }
            &DefinitionKind::Confirm { target, source, is_current } => {
                link(source, target, Tie::Guard, place);
                link(target, is_current, Tie::Guard, place);
            }
            DefinitionKind::Restarted { .. } | DefinitionKind::Assertion { .. } => {}
        }
    }
    links
}
