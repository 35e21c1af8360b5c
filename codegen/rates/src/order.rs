//! An order of operators in which each comes after those that it calls.

use rustc_hash::FxHashMap;
use syncline_check::typed::{self, OperatorId, Status};

/// The checked operators that `is_wanted` picks and all that call them, each after those that it calls. Recursion, which
/// the checker has reported, leaves its members at the end.
pub(crate) fn callers_last(program: &typed::Program, is_wanted: impl Fn(&typed::Operator) -> bool) -> Vec<OperatorId> {
    let ids =
        || (0..program.operators.len()).map(OperatorId::new).filter(|&id| program[id].status != Status::Unchecked);
    let mut callers: FxHashMap<OperatorId, Vec<OperatorId>> = FxHashMap::default();
    for caller in ids() {
        program[caller].callees.iter().for_each(|callee| callers.entry(callee.0).or_default().push(caller));
    }
    let callers_of = |id| callers.get(&id).into_iter().flatten().copied();
    let mut pending: Vec<OperatorId> = ids().filter(|&id| is_wanted(&program[id])).collect();
    // For each of them, how many of its callees are not yet listed.
    let mut waiting: FxHashMap<OperatorId, usize> = pending.iter().map(|&id| (id, 0)).collect();
    while let Some(id) = pending.pop() {
        for caller in callers_of(id) {
            *waiting.entry(caller).or_insert_with(|| {
                pending.push(caller);
                0
            }) += 1;
        }
    }
    let mut order: Vec<OperatorId> = ids().filter(|id| waiting.get(id) == Some(&0)).collect();
    let mut done = 0;
    while let Some(&id) = order.get(done) {
        done += 1;
        for caller in callers_of(id) {
            waiting.entry(caller).and_modify(|count| *count -= 1);
            order.extend((waiting[&caller] == 0).then_some(caller));
        }
    }
    order.extend(ids().filter(|id| waiting.get(id).is_some_and(|&count| count > 0)));
    order
}
