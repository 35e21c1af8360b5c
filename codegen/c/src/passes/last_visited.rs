//! Reads after a search the element that it stopped at, where the loop would copy each one that it passes.
//!
//! ```text
//! for i while go_on: found = a[i]    =>    for i while go_on: ...;  found = a[iterations - 1]
//! ```

use rustc_hash::FxHashMap;
use syncline_check::typed::{Type, Value};

use super::constants::Constants;
use crate::dataflow::{Binary, ClockId, Equation, Kind, Label, Loop, Node, Op, Step, UseCounts, VarId, walk_bodies};

pub fn run(node: &mut Node) -> bool {
    let (counts, constants) = (UseCounts::of(node), Constants::of(node));
    let (mut body, mut changed) = (std::mem::take(&mut node.body), false);
    walk_bodies(&mut body, &mut |body| {
        for mut equation in std::mem::take(body) {
            let mut after = Vec::new();
            if let Kind::Loop(search) = &mut equation.kind
                && let Some(iterations) = search.iterations
                && search.count > 0
                && constants.get(search.carried[0].initial) == Some(&Value::Bool(true))
            {
                let arrays = arrays_of_elements(search);
                let mut position = 0;
                search.carried.retain(|carried| {
                    position += 1;
                    let array = arrays.get(&carried.next).filter(|_| position > 1 && counts[carried.current] == 0);
                    let Some(&array) = array else { return true };
                    let [one, last] = [(); 2].map(|()| node.var(Type::INT32, Label::None));
                    after.extend([
                        (one, Op::Const(Value::Integer(1).into())),
                        (last, Op::Binary(Binary::Subtract, iterations, one)),
                        (carried.result, Op::Project(array, Step::Index(last))),
                    ]);
                    false
                });
            }
            changed |= !after.is_empty();
            let (clock, place) = (equation.clock, equation.place);
            body.push(equation);
            body.extend(after.into_iter().map(|(var, op)| Equation { clock, kind: Kind::Define(var, op), place }));
        }
    });
    node.body = body;
    changed
}

/// For each variable that is the element of its iteration, the array from outside the loop.
fn arrays_of_elements(search: &Loop) -> FxHashMap<VarId, VarId> {
    let mut inner: Vec<VarId> = search.carried.iter().map(|carried| carried.current).collect();
    search.body.iter().for_each(|equation| equation.for_each_result(|var| inner.push(var)));
    inner.sort_unstable();
    let element = |equation: &Equation| match equation.kind {
        Kind::Define(var, Op::Project(array, Step::Index(index)))
            if index == search.index && equation.clock == ClockId::BASE && inner.binary_search(&array).is_err() =>
        {
            Some((var, array))
        }
        _ => None,
    };
    search.body.iter().filter_map(element).collect()
}
