//! The messages of the clock analysis.

use syncline_model::Place;
use syncline_model::diagnostic::{self, Diagnostic};

use super::Analysis;
use super::terms::Clock;
use crate::flow::signature::{ClockProfile, Signature};
use crate::flow::words::chain;
use crate::typed::{Callee, CalleeKind, Operator, OperatorId, Program, VariableId};

/// Why two clocks must be the same.
#[derive(Clone, Copy)]
pub enum Rule {
    Operands,
    Arguments,
    /// A condition or a default of `activate`, `restart` or an iterator.
    Parameter,
    Input(OperatorId, usize),
    /// What is sampled is on the clock of this clock variable.
    Sampled(VariableId),
    MergeBranch,
    Equation(VariableId),
    /// The `default` or the `last` of a variable.
    Declaration(VariableId, &'static str),
    Block(VariableId),
    Automaton(VariableId),
    Guard,
    Assertion,
}

fn error(code: &'static str, place: Place, message: String) -> Diagnostic {
    Diagnostic::error(diagnostic::Analysis::Clock, code, place, message)
}

impl Analysis<'_> {
    fn blame(&mut self, variable: VariableId, error: Diagnostic) {
        self.blamed[variable.index()] = true;
        self.errors.push(error);
    }

    pub(super) fn mismatch(&mut self, (expected, witness): (Clock, Place), (found, place): (Clock, Place), rule: Rule) {
        // The flows of one list are one fault.
        if self.errors.last().is_some_and(|error| error.primary.place == place) {
            return;
        }
        let (words, operator) = (&self.words, self.operator);
        let (is, should) = (words.presence(found), words.presence(expected));
        let message = match rule {
            Rule::Operands => format!("these operands are on different clocks: one is {should}, the other {is}"),
            Rule::Arguments => format!("this argument is {is}, but the call's other inputs are {should}"),
            Rule::Parameter => format!("this flow is {is}, but the call that it controls is {should}"),
            Rule::Input(callee, input) => {
                let callee = &words.program[callee];
                let name = callee[callee.inputs[input]].name;
                format!("input `{name}` of `{}` must be {should} here, but this flow is {is}", callee.name())
            }
            Rule::Sampled(clock) => format!("this flow is {is}, but its clock {} is {should}", words.flow(clock)),
            Rule::MergeBranch => format!("this branch of `merge` must be {should}, but it is {is}"),
            Rule::Equation(variable) if operator[variable].is_wire => {
                format!("{} gives a flow that is {is}, but its wire must be {should}", words.flow(variable))
            }
            Rule::Equation(variable) => format!("{} is {should}, but its definition is {is}", words.flow(variable)),
            Rule::Declaration(variable, word) => {
                format!("{} is {should}, but its `{word}` value is {is}", words.flow(variable))
            }
            Rule::Block(variable) => {
                format!("{} is {should}, but the condition of the block that defines it is {is}", words.flow(variable))
            }
            Rule::Automaton(variable) => {
                format!("{} is {should}, but the automaton that defines it runs {is}", words.flow(variable))
            }
            Rule::Guard => format!("a guard must be on the clock of its state, but this one is {is}"),
            Rule::Assertion => format!("an assertion must be on the clock of its scope, but this one is {is}"),
        };
        let mut error = error("E0401", place, message).with_label(is);
        let witness = match rule {
            Rule::Equation(variable) | Rule::Sampled(variable) => operator[variable].place,
            _ => witness,
        };
        if witness != Place::Nowhere && witness != place {
            error = error.with_secondary(witness, should);
        }
        error.help = self.remedy(expected, found, rule);
        self.errors.push(error);
    }

    fn remedy(&mut self, expected: Clock, found: Clock, rule: Rule) -> Option<String> {
        match (expected, found, rule) {
            (Some(expected), Some(found), Rule::MergeBranch) if expected.variable == found.variable => {
                Some("the branches go in the order of the clock's values, and `true` comes before `false`".to_owned())
            }
            (Some(expected), Some(found), _) if expected.variable == found.variable => {
                Some("such flows are never present together: `merge` combines them".to_owned())
            }
            (.., Rule::Automaton(_)) => {
                Some("put the automaton in a node, or in a branch of a block, that runs on the slower clock".to_owned())
            }
            (Some(slower), ..) if self.faster(slower) == found => {
                Some(format!("sample it with `when {}`", self.words.sampling(slower)?))
            }
            (_, Some(slower), _) if self.faster(slower) == expected => Some(format!(
                "give it a value in the other cycles with `merge` on {}, or sample the other flow with `when {}`",
                self.words.flow(slower.variable),
                self.words.sampling(slower)?
            )),
            _ => None,
        }
    }

    pub(super) fn not_a_clock(&mut self, id: VariableId, place: Place) {
        let (variable, name) = (&self.operator[id], self.words.flow(id));
        let error = if variable.is_clock || variable.is_wire {
            error("E0403", place, format!("{name} is a clock outside this block, but not inside it"))
                .with_label("used as a clock here")
                .with_secondary(variable.place, "declared outside the state or branch")
                .with_help("copy it to a local of this scope that is declared `clock`, and sample on that")
        } else {
            error("E0402", place, format!("{name} is used as a clock, but is not declared as one"))
                .with_label("used as a clock here")
                .with_secondary(variable.place, "declared here")
                .with_help(format!("declare it as `clock {}`", variable.name))
        };
        self.blame(id, error);
    }

    pub(super) fn absent_in_block(&mut self, id: VariableId, clock: Clock, place: Place) {
        let name = self.words.flow(id);
        let error =
            error("E0404", place, format!("{name} may be absent in the cycles where this state or branch runs"))
                .with_label("used inside the block")
                .with_secondary(self.operator[id].place, self.words.presence(clock))
                .with_note("a block sees only the flows that are on its own clock or on a faster one")
                .with_help("outside the block, give it a value in every cycle with `merge`");
        self.blame(id, error);
    }

    pub(super) fn sampled_on_itself(&mut self, circle: &[VariableId]) {
        let mut names: Vec<String> = circle.iter().map(|&variable| self.words.flow(variable)).collect();
        let mut error = error("E0405", self.operator[circle[0]].place, format!("{} is sampled on itself", names[0]))
            .with_help("a clock must be on a faster clock than the flows that it samples");
        if circle.len() > 1 {
            names.push(names[0].clone());
            error = error.with_note(chain(&names, " is sampled on "));
            error = error.with_secondary(self.operator[circle[1]].place, format!("the clock of {}", names[0]));
        }
        circle.iter().for_each(|variable| self.blamed[variable.index()] = true);
        self.errors.push(error);
    }

    pub(super) fn input_sampled_on_output(&mut self, input: VariableId, output: VariableId) {
        let message = format!("input {} is sampled on output {}", self.words.flow(input), self.words.flow(output));
        let error = error("E0406", self.operator[input].place, message)
            .with_secondary(self.operator[output].place, "the caller cannot know this before the call")
            .with_help("sample the input on another input, or sample it inside the operator");
        self.blame(input, error);
    }

    pub(super) fn clock_without_name(&mut self, callee: OperatorId, port: usize, place: Place) {
        let callee = &self.words.program[callee];
        let (kind, variable, help) = match callee.inputs.get(port) {
            Some(&input) => ("input", input, "define a variable declared `clock`, and pass that"),
            None => (
                "output",
                callee.outputs[port - callee.inputs.len()],
                "make the call the whole right side of an equation that gives this output to a `clock` variable",
            ),
        };
        let message = format!(
            "{kind} `{}` of `{}` is a clock, so it takes a clock variable",
            callee[variable].name,
            callee.name()
        );
        let error = error("E0407", place, message).with_secondary(callee[variable].place, "declared as a clock here");
        self.errors.push(error.with_help(help));
    }

    pub(super) fn not_flat(&mut self, wrapper: &Callee, sampled: &Callee) {
        let word = match &wrapper.kind {
            CalleeKind::Iterate(iteration) => iteration.kind.text(),
            _ => "activate",
        };
        let message = format!("`{word}` needs an operator whose inputs and outputs are all on one clock");
        let mut error = error("E0408", sampled.place, message)
            .with_help("wrap it in an operator that merges the sampled flows back to its base clock");
        error = match sampled.kind {
            CalleeKind::Operator { id, .. } => {
                let callee = &self.words.program[id];
                let port = callee.variables.iter().find(|port| port.when.is_some());
                error.with_secondary(port.map_or(callee.place, |port| port.place), "this port is sampled")
            }
            _ => error.with_label("without a default, this samples its outputs"),
        };
        self.errors.push(error);
    }
}

pub fn specialization(operator: &Operator, program: &Program, profile: &ClockProfile) -> Option<Diagnostic> {
    let id = operator.specializes?;
    let general = &Signature::of(id, program).clocks;
    let both_known = *general != ClockProfile::Unknown && *profile != ClockProfile::Unknown;
    (both_known && general.sampled_ports() != profile.sampled_ports()).then(|| {
        let message =
            format!("the ports of `{}` are on other clocks than those of `{}`", operator.name(), program[id].name());
        error("E0409", operator.place, message).with_secondary(program[id].place, "the operator that it specializes")
    })
}
