//! Ways through the checked tree that the analyses share.

use std::ops::Range;

use crate::typed::{Branch, Decision, Destination, ExprId, Operator, ScopeId, State, Transition, VariableId};

/// The components of `operand` that go into component `index` of `expr`, which is not a list.
pub fn feeding(operator: &Operator, expr: ExprId, index: usize, operand: ExprId) -> Range<usize> {
    let range = operator[operand].components.range();
    if range.len() == operator[expr].components.range().len() {
        range.start + index..range.start + index + 1
    } else {
        range
    }
}

/// All the components of the items of a list.
pub fn components(operator: &Operator, items: &[ExprId]) -> impl Iterator<Item = usize> {
    items.iter().flat_map(|&item| operator[item].components.range())
}

pub fn weak_transitions(state: &State) -> impl Iterator<Item = &Transition> + Clone {
    state.until.iter().chain(&state.synchro)
}

pub fn fork(transition: &Transition) -> &[Transition] {
    match &transition.destination {
        Destination::Fork(branches) => branches,
        Destination::State { .. } => &[],
    }
}

/// The transitions with all the branches of their forks, in the order of the source.
pub fn with_branches<'a>(
    transitions: impl IntoIterator<Item = &'a Transition>,
) -> impl Iterator<Item = &'a Transition> {
    let (mut transitions, mut pending) = (transitions.into_iter(), Vec::new());
    std::iter::from_fn(move || {
        let transition = pending.pop().or_else(|| transitions.next())?;
        pending.extend(fork(transition).iter().rev());
        Some(transition)
    })
}

/// The positions of the states that these transitions lead to.
pub fn targets<'a>(transitions: impl IntoIterator<Item = &'a Transition>) -> impl Iterator<Item = usize> {
    with_branches(transitions).filter_map(|transition| match transition.destination {
        Destination::State { index, .. } => Some(index),
        Destination::Fork(_) => None,
    })
}

/// The conditions and the actions of an if block, in the order of the source.
pub fn unfold(decision: &Decision) -> (Vec<ExprId>, Vec<ScopeId>) {
    let (mut conditions, mut actions) = (vec![decision.condition], Vec::new());
    let mut pending = vec![&decision.otherwise, &decision.then];
    while let Some(branch) = pending.pop() {
        match branch {
            Branch::Action(scope) => actions.push(*scope),
            Branch::Decision(inner) => {
                conditions.push(inner.condition);
                pending.extend([&inner.otherwise, &inner.then]);
            }
        }
    }
    (conditions, actions)
}

pub fn defines(operator: &Operator, scope: ScopeId, variable: VariableId) -> bool {
    operator[scope].defines.binary_search(&variable).is_ok()
}
