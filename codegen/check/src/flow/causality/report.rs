//! Finds the cycles of a graph and tells them flow by flow.

use syncline_model::Place;
use syncline_model::diagnostic::{Analysis, Diagnostic};

use super::Step;
use crate::flow::graph::{Graph, Node, Order, Search};
use crate::flow::words::{MOST_LABELS, Words, chain};
use crate::typed::{CalleeKind, ExprId, ExprKind, ScopeId, VariableId, VariableRole};

/// One error for each knot of cycles: the shortest cycle through its first named flow.
pub fn cycles(graph: &Graph<Step>, order: &Order, words: &Words, diagnostics: &mut Vec<Diagnostic>) {
    let mut knots: Vec<&[Node]> = order.components().filter(|component| component.len() > 1).collect();
    if knots.is_empty() {
        return;
    }
    knots.sort_by_key(|knot| knot.iter().min());
    let (mut search, mut knot_of) = (Search::new(graph.node_count()), vec![usize::MAX; graph.node_count()]);
    for (index, knot) in knots.iter().enumerate() {
        knot.iter().for_each(|node| knot_of[node.index()] = index);
        let rank = |&node: &Node| match graph.label(node) {
            Step::Flow(variable) | Step::Last(variable) => Some((words.operator[variable].is_wire, node)),
            _ => None,
        };
        let Some((_, start)) = knot.iter().filter_map(rank).min() else { continue };
        let reached = search.visit(graph, start, |node| knot_of[node.index()] == index);
        let closing = reached.iter().copied().find(|&node| graph.dependencies(node).any(|next| next == start));
        let mut cycle = search.path_to(closing.unwrap_or(start));
        cycle.push(start);
        diagnostics.push(cycle_error(&hops(graph, &cycle), words));
    }
}

/// One flow needs another.
#[derive(Clone, Copy)]
struct Hop {
    from: VariableId,
    to: VariableId,
    /// The expression that reads `to`.
    read: Option<ExprId>,
    /// What else lies between them.
    through: Step,
}

fn hops(graph: &Graph<Step>, path: &[Node]) -> Vec<Hop> {
    let (mut hops, mut from) = (Vec::new(), None);
    let (mut read, mut through, mut is_direct) = (None, Step::Union, true);
    for (position, &node) in path.iter().enumerate() {
        match graph.label(node) {
            Step::Union => {}
            Step::Read(expr) => (read, is_direct) = (Some(expr), false),
            Step::Last(to) | Step::Flow(to)
                if matches!(graph.label(node), Step::Flow(_)) || position == 0 || position + 1 == path.len() =>
            {
                if let (Step::Last(_), Some(_)) = (graph.label(node), from) {
                    through = graph.label(node);
                }
                // A variable and its version in one state are one flow to the user.
                if let Some(from) = from.replace(to).filter(|&from| from != to || !is_direct) {
                    hops.push(Hop { from, to, read, through });
                }
                (read, through, is_direct) = (None, Step::Union, true);
            }
            step => (through, is_direct) = (step, false),
        }
    }
    hops
}

impl Hop {
    fn place(&self, words: &Words) -> Place {
        let (from, to) = (&words.operator[self.from], &words.operator[self.to]);
        match self.read {
            _ if to.is_wire => to.place,
            Some(read) => words.operator[read].place,
            None => from.place,
        }
    }

    /// It only takes a flow into a wire or out of one.
    fn is_wiring(&self, words: &Words) -> bool {
        words.operator[self.from].is_wire && words.carried(self.from) == words.carried(self.to)
    }

    fn text(&self, words: &Words) -> String {
        let (from, to) = (words.flow(self.from), words.flow(self.to));
        let name = |variable: VariableId| words.operator[variable].name;
        let reason = match self.through {
            Step::Union if self.is_wiring(words) => return format!("{to} is read here"),
            Step::Default(variable) => format!(" for the default of `{}`", name(variable)),
            Step::Last(variable) => format!(" for the first value of `last '{}`", name(variable)),
            Step::Call(call) if !words.operator[self.from].is_wire => format!(" through {}", words.block(call)),
            Step::CallCondition => ", which controls the call".to_owned(),
            Step::Clock => ", which is its clock".to_owned(),
            Step::Branch => " to choose the branch that defines it".to_owned(),
            Step::ActiveState => " to choose the active state, by a strong transition".to_owned(),
            Step::Transition => " to decide whether the transition that defines it fires".to_owned(),
            _ => String::new(),
        };
        format!("{from} needs {to}{reason}")
    }
}

fn flows_along(hops: &[Hop], words: &Words) -> Vec<String> {
    let named = hops.iter().filter(|hop| !hop.is_wiring(words)).map(|hop| hop.to);
    hops.first().map(|hop| hop.from).into_iter().chain(named).map(|variable| words.flow(variable)).collect()
}

fn cycle_error(hops: &[Hop], words: &Words) -> Diagnostic {
    let Some(first) = hops.first() else {
        let message = "a flow depends on itself within one cycle";
        return Diagnostic::error(Analysis::Causality, "E0501", words.operator.place, message);
    };
    let flows = flows_along(hops, words);
    let message = format!(
        "{} depends on itself within one cycle: {}",
        flows[0],
        chain(&flows, ", which needs ").replacen(", which needs ", " needs ", 1)
    );
    let mut error =
        Diagnostic::error(Analysis::Causality, "E0501", first.place(words), message).with_label(first.text(words));
    for hop in hops.iter().take(MOST_LABELS).skip(1) {
        error = error.with_secondary(hop.place(words), hop.text(words));
    }
    if let Some(note) = hops.iter().find_map(|hop| note(hop, words)) {
        error = error.with_note(note);
    }
    error.with_help(remedy(hops, words))
}

/// What may surprise in a hop.
fn note(hop: &Hop, words: &Words) -> Option<String> {
    let Step::Call(call) = hop.through else { return None };
    let ExprKind::Call { callee, .. } = &words.operator[call].kind else { return None };
    callee.layers().find_map(|layer| match &layer.kind {
        CalleeKind::Iterate(_) => Some("every output of an iterator needs all its inputs".to_owned()),
        CalleeKind::Operator { id, .. } if words.program[*id].imported => Some(format!(
            "`{}` is imported, so each of its outputs counts as needing all its inputs",
            words.program[*id].name()
        )),
        _ => None,
    })
}

/// A delay is most often missing on a guard or a condition, and else where the cycle closes.
fn remedy(hops: &[Hop], words: &Words) -> String {
    let is_control = |hop: &&Hop| matches!(hop.through, Step::ActiveState | Step::Branch | Step::Transition);
    let readable = || hops.iter().rev().filter(|hop| hop.read.is_some() && !hop.is_wiring(words));
    let Some(hop) = readable().find(is_control).or(readable().next()).or(hops.last()) else { return String::new() };
    let (to, from) = (&words.operator[words.carried(hop.to)], words.flow(hop.from));
    let name = to.name;
    let delay = match hop.through {
        _ if to.is_wire => format!("put a `fby` or `pre` block on the wire from {} to {from}", words.flow(hop.to)),
        _ if to.role == VariableRole::Signal => {
            format!("where {from} needs it, read `false -> pre '{name}` in place of `'{name}`")
        }
        Step::ActiveState | Step::Branch | Step::Transition => {
            format!("in the condition, read `last '{name}` in place of `{name}`")
        }
        _ if to.last.is_some() || words.operator[hop.from].scope != ScopeId::BODY => {
            format!("where {from} needs it, read `last '{name}` in place of `{name}`")
        }
        _ => format!("where {from} needs it, read `pre {name}` in place of `{name}`, with `->` for the first cycle"),
    };
    match hop.through {
        Step::ActiveState => format!("make the transition weak (`until`), or {delay}"),
        _ => format!("use a value of the cycle before: {delay}"),
    }
}

/// An assumption is about the environment, so it cannot wait for an output.
pub fn assumptions(
    graph: &Graph<Step>,
    assumptions: &[(Node, Place)],
    words: &Words,
    diagnostics: &mut Vec<Diagnostic>,
) {
    if assumptions.is_empty() {
        return;
    }
    let mut search = Search::new(graph.node_count());
    let is_data =
        |node| !matches!(graph.label(node), Step::Branch | Step::ActiveState | Step::Transition | Step::Last(_));
    for &(node, place) in assumptions {
        let output = search.visit(graph, node, is_data).iter().find_map(|&node| match graph.label(node) {
            Step::Flow(variable) if words.operator[variable].role == VariableRole::Output => {
                Some(&words.operator[variable])
            }
            _ => None,
        });
        let Some(output) = output else { continue };
        let message = format!("this assumption depends on the current value of output `{}`", output.name);
        diagnostics.push(
            Diagnostic::error(Analysis::Causality, "E0502", place, message)
                .with_label("an assumption may read inputs and past values only")
                .with_secondary(output.place, "the output")
                .with_help(format!("make it a `guarantee`, or read `last '{}`", output.name)),
        );
    }
}
