//! The clock calculus (the paper's section IV), in three steps: which conditions sample each flow, then its period and
//! offset, then its views. The constraints are equalities and divisibilities, so propagation solves them.

mod conditions;
mod links;
mod periods;
mod report;
mod sets;
mod views;

use num_integer::Integer;
use syncline_check::typed::Operator;
use syncline_model::diagnostic::Diagnostic;

use crate::flat::{DefinitionKind, Flat, FlowId, Sampling, Step};
use crate::{FlowRate, MAX_BUFFER, MAX_TICKS, Rate, View, codes};

pub(crate) struct Solution {
    /// By flow.
    pub clocks: Vec<Clock>,
    pub base_tick: u64,
    pub hyperperiod: u64,
}

pub(crate) struct Clock {
    pub rate: Rate,
    /// Outermost first.
    pub levels: Vec<Level>,
}

/// A condition, and the period at which it is read. The offset of a view is always that of its flow.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Level {
    pub sampling: Sampling,
    pub view: u64,
}

impl std::ops::Index<FlowId> for Solution {
    type Output = Clock;

    fn index(&self, id: FlowId) -> &Clock {
        &self.clocks[id.0]
    }
}

impl Clock {
    pub fn spelled(&self, flat: &Flat) -> FlowRate {
        let view = |level: &Level| {
            let (condition, value) = flat.spell(level.sampling);
            View { condition, value, rate: Rate { period: level.view, ..self.rate } }
        };
        FlowRate { rate: self.rate, views: self.levels.iter().map(view).collect() }
    }
}

/// `None` after an error.
pub(crate) fn infer(flat: &Flat, operator: &Operator, diagnostics: &mut Vec<Diagnostic>) -> Option<Solution> {
    let links = links::of(flat);
    let samplings = conditions::infer(flat, &links, diagnostics);
    let rates = periods::infer(flat, &links, diagnostics);
    let (samplings, rates) = samplings.zip(rates)?;
    let base_tick = rates.iter().fold(0, |tick, rate| rate.period.gcd(&rate.offset).gcd(&tick)).max(1);
    let hyperperiod = hyperperiod(flat, &rates, base_tick, operator).map_err(|error| diagnostics.push(*error)).ok()?;
    let levels = views::infer(flat, &links, &samplings, &rates);
    let clocks = rates.into_iter().zip(levels).map(|(rate, levels)| Clock { rate, levels }).collect();
    let solution = Solution { clocks, base_tick, hyperperiod };
    let before = diagnostics.len();
    check_buffers(flat, &solution, diagnostics);
    (diagnostics.len() == before).then_some(solution)
}

/// The least common multiple of the periods. That of each view divides it.
fn hyperperiod(flat: &Flat, rates: &[Rate], tick: u64, operator: &Operator) -> Result<u64, Box<Diagnostic>> {
    let mut ticks = 1;
    for (index, rate) in rates.iter().enumerate() {
        let (flow, name) = (FlowId(index), operator.name());
        let wider = u128::from(ticks).lcm(&u128::from(rate.period / tick));
        let (what, length) = match rate.offset / tick {
            late if late > MAX_TICKS => (format!("the offset of {}", flat.describe(flow)), late.into()),
            _ if wider > MAX_TICKS.into() => (format!("the hyperperiod of `{name}`"), wider),
            _ => {
                ticks = wider as u64;
                continue;
            }
        };
        let error = codes::LIMIT
            .at(flat[flow].place, format!("{what} is {length} base ticks or more, past the limit of {MAX_TICKS}"))
            .with_label(format!("this has the rate {rate}"))
            .with_note(format!("the base tick, which divides every period and offset, is {tick}"))
            .with_help("choose periods and offsets that share larger factors");
        return Err(Box::new(error));
    }
    ticks.checked_mul(tick).ok_or_else(|| {
        let message = format!("the hyperperiod of `{}` is past the limit of {}", operator.name(), u64::MAX);
        Box::new(codes::LIMIT.at(operator.place, message).with_help("count time in a larger unit"))
    })
}

fn check_buffers(flat: &Flat, solution: &Solution, diagnostics: &mut Vec<Diagnostic>) {
    for definition in &flat.definitions {
        let DefinitionKind::Transition { target, source, step } = definition.kind else { continue };
        let (from, to) = (solution[source].rate, solution[target].rate);
        let values = to.offset.saturating_sub(from.offset).div_ceil(from.period);
        match (step, solution[source].levels.last()) {
            (Step::Tail | Step::Prepend, Some(level)) => {
                diagnostics.push(report::sampled_end(flat, step, level.sampling, definition.place));
            }
            _ if values > MAX_BUFFER => diagnostics.push(
                codes::LIMIT
                    .at(
                        definition.place,
                        format!("this shift holds back {values} values, past the limit of {MAX_BUFFER}"),
                    )
                    .with_label(format!("from the rate {from} to {to}"))
                    .with_help("slow the flow down before it is shifted"),
            ),
            _ => {}
        }
    }
}
