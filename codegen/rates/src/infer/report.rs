//! The messages of the clock calculus.

use num_integer::Integer;
use syncline_model::Place;
use syncline_model::diagnostic::Diagnostic;

use super::links::{Link, Tie};
use super::periods::Failure;
use crate::flat::{Flat, FlowId, Role, Sampling, Step};
use crate::{MAX_TIME, Rate, codes};

/// The operators that take a flow from one rate to another, if it need not go back in time.
fn bridge(from: Rate, to: Rate) -> Option<String> {
    let common = from.period.gcd(&to.period);
    let steps = [
        ("*^", from.period / common, 1),
        ("/^", to.period / common, 1),
        ("~>", to.offset.checked_sub(from.offset)?, 0),
    ];
    let needed = steps.into_iter().filter(|(_, amount, neutral)| amount != neutral);
    Some(needed.map(|(operator, amount, _)| format!("{operator} {amount}")).collect::<Vec<_>>().join(" "))
}

fn advice(flat: &Flat, flow: FlowId, from: Rate, to: Rate) -> Option<String> {
    let bridge = bridge(from, to)?;
    Some(match (flat[flow].label, &flat[flow].role) {
        (Some(name), Role::Declared { .. } | Role::Temporary | Role::Site) => {
            format!("`{name} {bridge}` has the rate {to}")
        }
        _ => format!("`{bridge}` takes the flow at {from} to {to}"),
    })
}

/// `found` is the rate that `link` gives to its end, which has another.
pub(super) fn rates_differ(flat: &Flat, links: &[Link], rates: &[Rate], link: &Link, found: Rate) -> Diagnostic {
    let wanted = rates[link.to.0];
    let is_choice = flat.automata.iter().any(|automaton| automaton.choices.contains(&link.to));
    if link.tie == Tie::Guard || is_choice {
        return guards_differ(link.place, found, wanted);
    }
    let is_witness = |other: &&Link| {
        other.to == link.to && matches!(other.tie, Tie::Operand | Tie::Arm(_)) && rates[other.from.0] == wanted
    };
    let value = (!matches!(link.tie, Tie::Transition(_))).then_some(link.from);
    let own = value.map_or("this flow".to_owned(), |flow| flat.describe(flow));
    let mut ways = vec![match value {
        Some(flow) => advice(flat, flow, found, wanted),
        None => bridge(found, wanted).map(|bridge| format!("`{bridge}` takes it to {wanted}")),
    }];
    let error = match links.iter().find(is_witness) {
        Some(witness) => {
            ways.push(advice(flat, witness.from, wanted, found));
            let other = match flat.describe(witness.from) {
                other if other == own && matches!(link.tie, Tie::Arm(_)) => "in another branch it".to_owned(),
                other if flat[witness.from].label.is_some() => other,
                _ => "the flow that it meets".to_owned(),
            };
            codes::RATES_DIFFER
                .at(link.place, format!("{own} has the rate {found}, but {other} has the rate {wanted}"))
                .with_secondary(witness.place, format!("at {wanted}"))
        }
        None => {
            let target = &flat[link.to];
            let name = target.label.map_or("its result".to_owned(), |name| format!("`{name}`"));
            let verb = if target.declared_rate.is_some() { "is declared with" } else { "must have" };
            let error = codes::RATES_DIFFER
                .at(link.place, format!("{own} has the rate {found}, but {name} {verb} the rate {wanted}"));
            if target.place == link.place { error } else { error.with_secondary(target.place, format!("at {wanted}")) }
        }
    };
    let ways: Vec<String> = ways.into_iter().flatten().collect();
    let help = match ways.is_empty() {
        true => format!(
            "no flow can go back in time; shift the flow at {wanted} with `~> {}`",
            found.offset - wanted.offset
        ),
        false => ways.join(", or "),
    };
    error.with_label(format!("at {found}")).with_help(help)
}

/// The link leads from a condition to a flow that it samples or merges.
pub(super) fn offsets_differ(flat: &Flat, link: &Link, condition: Rate, flow: Rate) -> Diagnostic {
    let (tested, subject) =
        (flat[link.from].label.map_or("its condition".to_owned(), |it| format!("`{it}`")), flat.describe(link.to));
    let earlier = match flat.state_types.contains_key(&flat[link.from].ty) {
        _ if flow.offset < condition.offset => subject.clone(),
        true => format!("the guards of {tested}"),
        false => tested.clone(),
    };
    let rule = match link.tie {
        Tie::Tested => "a flow and the condition or the state that samples it must have one offset",
        _ => "a merged flow cannot start before its condition",
    };
    codes::RATES_DIFFER
        .at(link.place, format!("{subject} has the rate {flow}, but {tested} has the rate {condition}"))
        .with_label(rule)
        .with_secondary(flat[link.from].place, format!("at {condition}"))
        .with_help(format!("shift {earlier} with `~> {}`", condition.offset.abs_diff(flow.offset)))
}

fn too_large(failure: &Failure, what: &str) -> Diagnostic {
    codes::LIMIT.at(failure.link.place, format!("this gives {what} past the limit of {MAX_TIME}"))
}

pub(super) fn no_period(flat: &Flat, failure: &Failure) -> Diagnostic {
    let &Failure { link, value: period, is_too_large: false, .. } = failure else {
        return too_large(failure, "a period");
    };
    let operand = flat[link.from].label.map_or("its operand".to_owned(), |name| format!("`{name}`"));
    let (message, divisor) = match link.tie {
        Tie::Transition(Step::SpeedUp(factor)) => (
            format!("`*^ {factor}` cannot speed {operand} up, since {factor} does not divide its period, {period}"),
            factor,
        ),
        Tie::Transition(Step::SlowDown(factor)) => (
            format!(
                "`/^ {factor}` cannot give the period {period} that its result must have, since {factor} does not divide it"
            ),
            factor,
        ),
        Tie::Transition(Step::ShiftByFraction { numerator, denominator }) => (
            format!(
                "`~> {numerator}/{denominator}` cannot shift {operand}, since {denominator} does not divide its period, {period}"
            ),
            denominator,
        ),
        _ => return too_large(failure, "a period"),
    };
    let scale = divisor / divisor.gcd(&period);
    codes::NO_SUCH_RATE
        .at(link.place, message)
        .with_help(format!("take a divisor of {period}, or count time in a unit {scale} times smaller"))
}

pub(super) fn no_offset(flat: &Flat, failure: &Failure, periods: &[u64]) -> Diagnostic {
    let &Failure { link, is_forward, value: offset, is_too_large: false } = failure else {
        return too_large(failure, "an offset");
    };
    let rate = Rate { period: periods[link.from.0], offset };
    let error = |message| codes::NO_SUCH_RATE.at(link.place, message);
    if is_forward {
        error(format!(
            "no value can come before {}, whose rate {rate} leaves no period before its first",
            flat.describe(link.from)
        ))
        .with_help(format!("shift it first with `~> {}`, or use `fby`", rate.period - offset))
    } else {
        error(format!("the result of this must have the rate {rate}, so its operand would start before the date 0"))
            .with_help("give a later offset to the flows that the result meets")
    }
}

fn presence(flat: &Flat, sampling: Option<Sampling>) -> String {
    match sampling.map(|sampling| flat.spell(sampling)) {
        Some((condition, value)) => format!("sampled on {value}({condition})"),
        None => "present in all its ticks".to_owned(),
    }
}

/// `from` is what the start of the link has or gives, and `to` what its end has or needs.
pub(super) fn conditions_differ(flat: &Flat, link: &Link, from: Option<Sampling>, to: Option<Sampling>) -> Diagnostic {
    let (subject, target) = (flat.describe(link.from), flat[link.to].label.map(|name| format!("`{name}`")));
    let (found, wanted) = (presence(flat, from), presence(flat, to));
    let message = match link.tie {
        Tie::Arm(_) => format!("{subject} is {found}, but this arm of the merge must be {wanted}"),
        Tie::Tested | Tie::Merged => {
            format!("the condition {subject} is {found}, but the flow that it governs is {wanted}")
        }
        Tie::Operand => format!("{subject} is {found}, but the flow that it meets is {wanted}"),
        _ => format!("this flow is {found}, but {} is {wanted}", target.as_deref().unwrap_or("its result")),
    };
    codes::CONDITIONS_DIFFER
        .at(link.place, message)
        .with_help("sample the one with `when`, or complete the other with `merge`")
}

pub(super) fn sampled_end(flat: &Flat, step: Step, sampling: Sampling, place: Place) -> Diagnostic {
    let what = if step == Step::Tail { "drop the first value of" } else { "put a value before" };
    codes::CONDITIONS_DIFFER
        .at(place, format!("this cannot {what} a flow that is {}", presence(flat, Some(sampling))))
        .with_help("do it outside the state or branch, or before the `when`")
}

fn guards_differ(place: Place, one: Rate, other: Rate) -> Diagnostic {
    let ways = [(one, other), (other, one)]
        .map(|(from, to)| Some(format!("`{}` takes a guard at {from} to {to}", bridge(from, to)?)));
    codes::RATES_DIFFER
        .at(place, format!("the guards of this automaton have the rates {one} and {other}"))
        .with_note("the state of an automaton is a flow at the one rate of its guards")
        .with_help(Vec::from_iter(ways.into_iter().flatten()).join(", or "))
}

pub(super) fn absent_in_block(flat: &Flat, link: &Link, sampling: Option<Sampling>) -> Diagnostic {
    let (subject, found) = (flat.describe(link.from), presence(flat, sampling));
    codes::CONDITIONS_DIFFER
        .at(link.place, format!("{subject} is {found}, so it may be absent when this state or branch runs"))
        .with_help("complete it with `merge` outside")
}
