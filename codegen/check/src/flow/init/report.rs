//! Follows each requirement to a gap, and tells the path between them.

use syncline_model::Place;
use syncline_model::diagnostic::{self, Diagnostic};

use super::{Analysis, Step};
use crate::flow::graph::{Node, Search};
use crate::flow::signature::Signature;
use crate::flow::words::{MOST_LABELS, chain};
use crate::typed::{ExprId, ExprKind, OperatorId, VariableId};

/// A flow that must have a value in its first cycle.
pub struct Requirement {
    pub node: Node,
    pub place: Place,
    pub need: Need,
}

/// Why it must. A word is that of the construct.
#[derive(Clone, Copy)]
pub enum Need {
    Operand(&'static str),
    Last(VariableId),
    Input(OperatorId, usize),
    Clock,
    Guard,
    BlockCondition,
    Emission,
    Assertion,
    Default(VariableId),
    /// A condition or a default of `activate` or of an iterator.
    Parameter(&'static str),
    Activated,
    Accumulator(&'static str),
    GoOn(&'static str),
    /// A state, a branch or an action defines a variable of an outer scope.
    Shared(VariableId),
    LeftOutOfState(VariableId),
    LeftOutOfBranch(VariableId),
    DefinedOnTransitions(VariableId),
    RootOutput(VariableId),
    SpecializationOutput(VariableId),
}

impl Analysis<'_> {
    /// One error for each requirement that reaches a gap which `search` has not seen yet.
    pub(super) fn report(&self, requirements: &[Requirement], search: &mut Search, diagnostics: &mut Vec<Diagnostic>) {
        for requirement in requirements {
            let reached = search.visit(&self.graph, requirement.node, |_| true);
            if let Some(&gap) = reached.iter().find(|&&node| self.graph.label(node).is_gap()) {
                let path: Vec<Step> =
                    search.path_to(gap).into_iter().rev().map(|node| self.graph.label(node)).collect();
                diagnostics.push(self.error(requirement, &path));
            }
        }
    }

    /// The operator under all the wrappers of a call.
    fn called(&self, call: ExprId) -> Option<OperatorId> {
        let ExprKind::Call { callee, .. } = &self.operator[call].kind else { return None };
        callee.operator()
    }

    /// The `pre`, or the variable without a `last` value, that a gap comes from, however many calls deep.
    pub(super) fn origin(&self, gap: Step) -> Option<Place> {
        match gap {
            Step::Pre(expr) => Some(self.operator[expr].place),
            Step::NoLast(variable) => Some(self.operator[variable].place),
            Step::Output(call, output) => {
                Signature::of(self.called(call)?, self.words.program).delays.outputs.get(output as usize)?.undefined
            }
            Step::Union | Step::Flow(_) | Step::ReadLast(_) => None,
        }
    }

    fn gap_name(&self, gap: Step) -> String {
        match gap {
            Step::NoLast(variable) => format!("`last '{}`", self.operator[variable].name),
            Step::Output(call, output) if let Some(id) = self.called(call) => {
                let callee = &self.words.program[id];
                format!("output `{}` of `{}`", callee[callee.outputs[output as usize]].name, callee.name())
            }
            _ => "`pre`".to_owned(),
        }
    }

    /// The code, the message, and the label of the place that needs the value.
    fn wording(&self, need: Need) -> (&'static str, String, String) {
        let flow = |variable| self.words.flow(variable);
        let lacks = |code, subject: String, label: &str| {
            (code, format!("{subject} has no value in its first cycle"), label.to_owned())
        };
        let delayed = "a delay would carry the missing value into a later cycle";
        let decides = "this decides what runs, so it needs a value in every cycle";
        let always = "this needs a value in every cycle";
        match need {
            Need::Operand(word @ ("pre" | "fby")) => lacks("E0601", format!("the operand of `{word}`"), delayed),
            Need::Operand(word) => lacks("E0601", format!("the operand of `{word}`"), always),
            Need::Last(variable) => lacks("E0601", format!("{}, which `last` reads,", flow(variable)), delayed),
            Need::Input(id, input) => {
                let callee = &self.words.program[id];
                let subject = format!("input `{}` of `{}`", callee[callee.inputs[input]].name, callee.name());
                let why = if callee.imported { "it is imported" } else { "it delays or tests this input" };
                lacks("E0601", subject, &format!("`{}` needs a value in every cycle, since {why}", callee.name()))
            }
            Need::Default(variable) => lacks("E0601", format!("the default of {}", flow(variable)), always),
            Need::Parameter(word) => lacks("E0601", format!("the condition or default of `{word}`"), always),
            Need::Activated => {
                lacks("E0601", "an output of the activated operator".to_owned(), "it may first run in any cycle")
            }
            Need::Accumulator(word) => {
                lacks("E0601", format!("the accumulator of `{word}`"), "each step passes it to the next")
            }
            Need::Clock => lacks("E0602", "this clock".to_owned(), decides),
            Need::Guard => lacks("E0602", "this guard".to_owned(), decides),
            Need::BlockCondition => lacks("E0602", "the condition of this block".to_owned(), decides),
            Need::Emission => lacks("E0602", "the condition of this emission".to_owned(), always),
            Need::Assertion => lacks("E0602", "this assertion".to_owned(), always),
            Need::GoOn(word) => lacks("E0602", format!("the output that stops `{word}`"), decides),
            Need::Shared(variable) => (
                "E0603",
                format!("{} has no value in the first cycle of this state, branch or action", flow(variable)),
                "that may be any cycle of the scope around it".to_owned(),
            ),
            Need::LeftOutOfState(variable) => (
                "E0604",
                format!("{} has no value if this state is active in the first cycle", flow(variable)),
                format!("{} is not defined here, so it keeps its last value", flow(variable)),
            ),
            Need::LeftOutOfBranch(variable) => (
                "E0604",
                format!("{} has no value if this branch runs in the first cycle", flow(variable)),
                format!("{} is not defined here, so it keeps its last value", flow(variable)),
            ),
            Need::DefinedOnTransitions(variable) => (
                "E0604",
                format!("{} has no value until a transition that defines it fires", flow(variable)),
                format!("in the other cycles {} keeps its last value", flow(variable)),
            ),
            Need::RootOutput(variable) => (
                "E0605",
                format!(
                    "output {} of the root `{}` has no value in the first cycle",
                    flow(variable),
                    self.operator.name()
                ),
                "nothing outside the root can supply it".to_owned(),
            ),
            Need::SpecializationOutput(variable) => lacks(
                "E0606",
                format!("output {}", flow(variable)),
                "the imported operator that this specializes always has one",
            ),
        }
    }

    /// `path` leads from the gap to the requirement.
    fn error(&self, requirement: &Requirement, path: &[Step]) -> Diagnostic {
        let (code, message, label) = self.wording(requirement.need);
        let mut error =
            Diagnostic::error(diagnostic::Analysis::Init, code, requirement.place, message).with_label(label);
        let (gap, operator) = (path[0], self.operator);
        let mut names = vec![self.gap_name(gap)];
        let mut labels = match gap {
            Step::NoLast(variable) => vec![(operator[variable].place, "no `last` value is declared".to_owned())],
            Step::Pre(expr) | Step::Output(expr, _) => {
                vec![(operator[expr].place, format!("{} has no value in its first cycle", names[0]))]
            }
            _ => Vec::new(),
        };
        if let (Step::Output(..), Some(origin)) = (gap, self.origin(gap)) {
            labels.push((origin, "the missing value comes from here".to_owned()));
        }
        let mut past_first_wire = false;
        for &step in &path[1..] {
            match step {
                Step::ReadLast(expr) => labels.push((operator[expr].place, "`last` is read here".to_owned())),
                Step::Flow(variable) if operator[variable].is_wire => {
                    labels.push((operator[variable].place, "the missing value takes this wire".to_owned()));
                    // The first wire leaves the gap itself, which is already named.
                    let is_block =
                        std::mem::replace(&mut past_first_wire, true) && self.words.carried(variable) == variable;
                    names.extend(is_block.then(|| self.words.flow(variable)));
                }
                Step::Flow(variable) => {
                    names.push(self.words.flow(variable));
                    labels.push((
                        operator[variable].place,
                        format!("the missing value reaches {}", self.words.flow(variable)),
                    ));
                }
                _ => {}
            }
        }
        for (place, text) in labels.into_iter().filter(|(place, _)| *place != requirement.place).take(MOST_LABELS) {
            error = error.with_secondary(place, text);
        }
        if names.len() > 1 {
            error = error.with_note(format!("the missing value goes from {}", chain(&names, " to ")));
        }
        error.with_help(self.remedy(gap, requirement.need))
    }

    fn remedy(&self, gap: Step, need: Need) -> String {
        match (gap, need) {
            (Step::NoLast(id), Need::LeftOutOfState(_) | Need::LeftOutOfBranch(_) | Need::DefinedOnTransitions(_)) => {
                format!("declare `{}` with `last = ...` to start it, or with `default = ...`", self.operator[id].name)
            }
            (Step::NoLast(id), _) => format!("declare `{}` with `last = ...`", self.operator[id].name),
            (Step::Output(..), _) => format!("give {} a first value with `->`", self.gap_name(gap)),
            _ => "give it a first value, as in `0 -> pre x`, or use `fby`".to_owned(),
        }
    }

    pub(super) fn warn_of_restart(&mut self, place: Place, gap: Step) {
        let message = format!("{} has no value in each cycle where it is restarted", self.gap_name(gap));
        let mut warning = Diagnostic::warning(diagnostic::Analysis::Init, "W0601", place, message)
            .with_label("an `->` outside this call covers the first cycle only")
            .with_help("give the output its first value inside the restarted operator");
        if let Some(origin) = self.origin(gap) {
            warning = warning.with_secondary(origin, "the missing value comes from here");
        }
        self.warnings.push(warning);
    }
}
