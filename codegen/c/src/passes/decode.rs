//! Makes a range test and a cast of a selection that maps numbers to the enumerators that have them as values.
//!
//! ```text
//! select x | 0: A | 1: B | 2: C | _: A    =>    if x >= 0 and x <= 2 then (x: E) else A
//! ```
//!
//! It runs after inlining, so that no constant reaches the cast, which has a meaning only in that range.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use syncline_check::typed::{Type, Value};

use super::constants::Constants;
use crate::callees::Callees;
use crate::dataflow::{Binary, Choice, Equation, Kind, Label, Node, Op, Select, Unary, VarId, walk, walk_bodies};
use crate::pragmas::enumerator_values;
use crate::value::ordinal;

pub fn run(callees: &Callees, node: &mut Node) -> bool {
    let mut has_candidate = false;
    walk(&node.body, &mut |equation| {
        has_candidate |=
            matches!(&equation.kind, Kind::Define(_, Op::Select(select)) if select.choice.labels.is_some());
    });
    if !has_candidate {
        return false;
    }
    let constants = Constants::of(node);
    let (mut body, mut changed) = (std::mem::take(&mut node.body), false);
    walk_bodies(&mut body, &mut |body| {
        for mut equation in std::mem::take(body) {
            if let Kind::Define(var, Op::Select(select)) = &equation.kind
                && let (var, ty, key) = (*var, node.vars[*var].ty, select.choice.selector)
                && !ty.enumerators().is_empty()
                && node.vars[key].ty.integer().is_some()
                && let values = enumerator_values(callees.program, ty)
                && let Some((range, otherwise)) =
                    decoded_range(select, |arm| Some(values[ordinal(constants.get(arm)?)? as usize].into()))
            {
                equation.kind = Kind::Define(var, cast_within(node, &equation, (key, ty), range, otherwise, body));
                changed = true;
            }
            body.push(equation);
        }
    });
    node.body = body;
    changed
}

/// The keys that give the enumerator of their own value, if they have no gap and all others give one arm.
fn decoded_range(select: &Select, value_of: impl Fn(VarId) -> Option<i128>) -> Option<(RangeInclusive<i128>, VarId)> {
    let labels = select.choice.labels.as_ref()?;
    let otherwise = select.arm(labels.len() as u32)?;
    let fallback = value_of(otherwise)?;
    let mut own = BTreeSet::new();
    for (branch, &label) in (0..).zip(labels.iter()) {
        match value_of(select.arm(branch)?)? {
            value if value == label => _ = own.insert(label),
            value if value == fallback => {}
            _ => return None,
        }
    }
    let range = *own.first()?..=*own.last()?;
    if range.contains(&fallback) {
        own.insert(fallback);
    }
    (own.len() > 1 && range.end() - range.start() < own.len() as i128).then_some((range, otherwise))
}

fn cast_within(
    node: &mut Node,
    at: &Equation,
    (key, ty): (VarId, Type),
    range: RangeInclusive<i128>,
    otherwise: VarId,
    body: &mut Vec<Equation>,
) -> Op {
    let key_type = node.vars[key].ty;
    let mut define = |ty, op| {
        let var = node.var(ty, Label::None);
        body.push(Equation { clock: at.clock, kind: Kind::Define(var, op), place: at.place });
        var
    };
    let [above, below] =
        [(Binary::GreaterEqual, *range.start()), (Binary::LessEqual, *range.end())].map(|(op, end)| {
            let end = define(key_type, Op::Const(Value::Integer(end).into()));
            define(Type::BOOL, Op::Binary(op, key, end))
        });
    let choice = Choice::test(define(Type::BOOL, Op::Binary(Binary::And, above, below)));
    let arms = [(0, otherwise), (1, define(ty, Op::Unary(Unary::Cast, key)))].into();
    Op::Select(Box::new(Select { choice, arms, otherwise: None }))
}
