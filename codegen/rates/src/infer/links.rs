//! How each definition ties the clocks of its flows, two at a time.

use rustc_hash::{FxHashMap, FxHashSet};
use syncline_model::Place;

use crate::flat::{DefinitionKind, Flat, FlowId, Sampling, Step};

#[derive(Clone, Copy)]
pub(super) struct Link {
    pub from: FlowId,
    pub to: FlowId,
    pub tie: Tie,
    /// Where `from` is used.
    pub place: Place,
    /// It leads from the condition of a state or a branch to an outer flow that this reads.
    pub is_read_by_block: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Tie {
    /// From an operand to the site of its computation.
    Operand,
    /// From the site of a computation to a flow that it defines.
    Result,
    /// From the guards of a state, or from the state itself, to the transition that fires.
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
    let merges = flat.definitions.iter().filter_map(|definition| match definition.kind {
        DefinitionKind::Merge { target, condition, .. } => Some((target, condition)),
        _ => None,
    });
    // A state may read what it defines, even if it has shifted that.
    let (merged, mut own): (FxHashMap<FlowId, FlowId>, _) = (merges.collect(), FxHashSet::default());
    let mut links = Vec::new();
    for definition in &flat.definitions {
        let place = definition.place;
        let mut link = |from, to, tie, place| links.push(Link { from, to, tie, place, is_read_by_block: false });
        match &definition.kind {
            DefinitionKind::Compute(computation) => {
                computation.reads.iter().for_each(|&(flow, place)| link(flow, computation.site, Tie::Operand, place));
                computation.targets.iter().flatten().for_each(|&flow| link(computation.site, flow, Tie::Result, place));
            }
            &DefinitionKind::Transition { target, source, step } => link(source, target, Tie::Transition(step), place),
            &DefinitionKind::When { target, source, sampling } => {
                let is_in_block = flat[source].context != flat[target].context;
                let is_own = is_in_block && (merged.get(&source) == Some(&sampling.condition) || own.contains(&source));
                own.extend(is_own.then_some(target));
                link(source, target, Tie::When(sampling), place);
                let tie = if is_own { Tie::Merged } else { Tie::Tested };
                links.push(Link { from: sampling.condition, to: source, tie, place, is_read_by_block: is_in_block });
            }
            &DefinitionKind::Merge { target, condition, ref arms } => {
                link(condition, target, Tie::Merged, place);
                for &(test, arm) in arms {
                    link(arm, target, Tie::Arm(Sampling { condition, test }), flat[arm].place);
                }
            }
            &DefinitionKind::Confirm { target, source, is_current } => {
                link(source, target, Tie::Guard, place);
                link(is_current, target, Tie::Guard, place);
            }
            DefinitionKind::Restarted { .. } | DefinitionKind::Assertion { .. } => {}
        }
    }
    links
}
