//! The least views (the paper's section IV-E).
//!
//! The period of a view is a multiple of those of its flow and of its condition, and of the views inside it. All
//! operations keep views but `/^`, whose result has a multiple of its operand's. Where that is longer than the result's
//! own period, the operand would be absent in some ticks that the result keeps, so it takes the same view.

use num_integer::Integer;

use super::Level;
use super::links::{Link, Tie};
use super::sets::Sets;
use crate::Rate;
use crate::flat::{Flat, FlowId, Sampling, Step};

/// The levels of each flow. No view outgrows the hyperperiod.
pub(super) fn infer(flat: &Flat, links: &[Link], samplings: &[Vec<Sampling>], rates: &[Rate]) -> Vec<Vec<Level>> {
    let mut starts = vec![0];
    samplings.iter().for_each(|own| starts.push(starts[starts.len() - 1] + own.len()));
    let views_of = |flow: FlowId| starts[flow.0]..starts[flow.0 + 1];
    let (count, flows) = (starts[flat.flows.len()], (0..flat.flows.len()).map(FlowId));
    let mut sets = Sets::new(count);

    // Each says that the second view is a multiple of the first: always, or once the first exceeds a period.
    let mut multiples: Vec<(usize, usize, u64)> = Vec::new();
    let mut merged: Vec<Option<usize>> = vec![None; flat.flows.len()];
    for link in links.iter().filter(|link| !link.is_read_by_block) {
        if let Tie::When(sampling) = link.tie {
            views_of(sampling.condition).zip(views_of(link.to)).for_each(|(from, to)| sets.unite(from, to));
        }
        for (from, to) in views_of(link.from).zip(views_of(link.to)) {
            match link.tie {
                Tie::Transition(Step::SlowDown(_)) => {
                    multiples.extend([(from, to, 0), (to, from, rates[link.to.0].period)])
                }
                _ => sets.unite(from, to),
            }
        }
        if let (Tie::Arm(_), Some(innermost)) = (link.tie, views_of(link.from).last()) {
            sets.unite(*merged[link.to.0].get_or_insert(innermost), innermost);
        }
    }
    let mut periods = vec![1_u64; count];
    for flow in flows.clone() {
        for (view, sampling) in views_of(flow).zip(&samplings[flow.0]) {
            let period = &mut periods[sets.find(view)];
            *period = period.lcm(&rates[flow.0].period).lcm(&rates[sampling.condition.0].period);
        }
        multiples.extend(views_of(flow).skip(1).map(|inner| (inner, inner - 1, 0)));
    }

    let mut dependants = vec![Vec::new(); count];
    multiples.into_iter().for_each(|(from, to, above)| dependants[sets.find(from)].push((sets.find(to), above)));
    let mut pending: Vec<usize> = (0..count).collect();
    while let Some(view) = pending.pop() {
        for &(other, above) in &dependants[view] {
            if periods[view] > above && !periods[other].is_multiple_of(periods[view]) {
                periods[other] = periods[other].lcm(&periods[view]);
                pending.push(other);
            }
        }
    }
    let mut level = |(view, &sampling): (usize, &Sampling)| Level { sampling, view: periods[sets.find(view)] };
    flows.map(|flow| views_of(flow).zip(&samplings[flow.0]).map(&mut level).collect()).collect()
}
