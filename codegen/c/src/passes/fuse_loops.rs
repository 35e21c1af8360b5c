//! Moves the body of a map into the one loop that reads its result, element by element.
//!
//! ```text
//! for i: a = all of f(i)
//! for j: ... a[j] ...        =>    for j: ... f(j) ...
//! ```

use rustc_hash::FxHashMap;

use crate::callees::Callees;
use crate::dataflow::{ClockId, Equation, Kind, Loop, Node, Op, Step, UseCounts, VarId, walk_bodies};

pub fn run(callees: &Callees, node: &mut Node) -> bool {
    let counts = UseCounts::of(node);
    let mut changed = false;
    walk_bodies(&mut node.body, &mut |body| {
        // The position in `result` of the map that builds each array.
        let mut maps: FxHashMap<VarId, usize> = FxHashMap::default();
        let mut result: Vec<Option<Equation>> = Vec::with_capacity(body.len());
        for mut equation in body.drain(..) {
            if let Kind::Loop(consumer) = &mut equation.kind {
                for position in producers(consumer, &maps) {
                    if result[position].as_ref().is_some_and(|producer| fits(producer, consumer, &counts))
                        && let Some(Equation { kind: Kind::Loop(producer), .. }) = result[position].take()
                    {
                        absorb(consumer, *producer, equation.place);
                        changed = true;
                    }
                }
            }
            if let Kind::Loop(map) = &equation.kind
                && map.carried.is_empty()
                && callees.is_movable(&equation)
            {
                maps.extend(map.collected.iter().map(|collected| (collected.result, result.len())));
            }
            result.push(Some(equation));
        }
        body.extend(result.into_iter().flatten());
    });
    changed
}

/// The arrays of which each iteration reads its own element.
fn scanned(consumer: &Loop) -> impl Iterator<Item = VarId> {
    consumer.body.iter().filter_map(|equation| match equation.kind {
        Kind::Define(_, Op::Project(array, Step::Index(index))) if index == consumer.index => Some(array),
        _ => None,
    })
}

fn producers(consumer: &Loop, maps: &FxHashMap<VarId, usize>) -> Vec<usize> {
    scanned(consumer).filter_map(|array| maps.get(&array).copied()).collect()
}

/// Whether nothing else reads any result of the producer.
fn fits(producer: &Equation, consumer: &Loop, counts: &UseCounts) -> bool {
    let Kind::Loop(map) = &producer.kind else { return false };
    let is_only_scanned =
        |array: VarId| scanned(consumer).filter(|&read| read == array).count() == counts[array] as usize;
    map.count == consumer.count && map.collected.iter().all(|collected| is_only_scanned(collected.result))
}

fn absorb(consumer: &mut Loop, producer: Loop, place: syncline_model::Place) {
    for equation in &mut consumer.body {
        if let Kind::Define(_, op) = &mut equation.kind
            && let Op::Project(array, _) = *op
            && let Some(collected) = producer.collected.iter().find(|collected| collected.result == array)
        {
            *op = Op::Copy(collected.element);
        }
    }
    let index = Equation { clock: ClockId::BASE, kind: Kind::Define(producer.index, Op::Copy(consumer.index)), place };
    consumer.body.splice(0..0, std::iter::once(index).chain(producer.body));
}
