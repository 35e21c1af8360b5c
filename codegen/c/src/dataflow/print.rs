//! The dataflow IR as text, for `gen --emit`.

use std::fmt::Write;

use syncline_check::typed::Program;

use super::{Choice, ClockId, Content, Equation, Global, Kind, Node, Op, Step, VarId};
use crate::arena::Id;

pub fn print(program: &Program, name: &str, node: &Node) -> String {
    let mut printer = Printer { program, node, text: String::new() };
    let (inputs, outputs) = (printer.list(&node.inputs), printer.list(&node.outputs));
    let _ = writeln!(printer.text, "node {name}({inputs}) returns ({outputs})");
    printer.body(&node.body, 1);
    printer.text
}

struct Printer<'a> {
    program: &'a Program,
    node: &'a Node,
    text: String,
}

impl Printer<'_> {
    fn var(&self, var: VarId) -> String {
        format!("{}%{}", self.node.vars[var].label.name().unwrap_or_default(), var.index())
    }

    fn list<'v>(&self, vars: impl IntoIterator<Item = &'v VarId>) -> String {
        vars.into_iter().map(|&var| self.var(var)).collect::<Vec<_>>().join(", ")
    }

    fn choice(&self, choice: &Choice) -> String {
        let labels = choice.labels.as_ref().map(|labels| format!(" in {labels:?}"));
        self.var(choice.selector) + &labels.unwrap_or_default()
    }

    fn clock(&self, clock: ClockId) -> String {
        let conditions: Vec<_> = self.node.clocks.conditions(clock).collect();
        conditions.iter().rev().map(|(choice, branch)| format!(" on {branch}({})", self.choice(choice))).collect()
    }

    fn step(&self, step: Step) -> String {
        match step {
            Step::Part(position) => format!(".{position}"),
            Step::Index(index) => format!("[{}]", self.var(index)),
            Step::Slice(from) => format!("[{from} ..]"),
        }
    }

    fn op(&self, op: &Op) -> String {
        match op {
            Op::Const(literal) => literal
                .name()
                .map_or_else(|| format!("{:?}", literal.value()), |name| self.program[name].path.to_string()),
            Op::Global(Global::Sensor(sensor)) => self.program[*sensor].path.to_string(),
            Op::Global(Global::ImportedConstant(constant)) => self.program[*constant].path.to_string(),
            Op::Copy(var) => self.var(*var),
            Op::Read(memory) => format!("read m{}", memory.index()),
            Op::Unary(op, var) => format!("{op:?} {}", self.var(*var)),
            Op::Binary(op, left, right) => format!("{} {} {}", self.var(*left), op.symbol(), self.var(*right)),
            Op::Math(function, arguments) => format!("{}({})", function.name(), self.list(arguments)),
            Op::Select(select) => {
                let arms = select.arms.iter().map(|&(branch, arm)| format!(" | {branch}: {}", self.var(arm)));
                let otherwise = select.otherwise.map(|var| format!(" | _: {}", self.var(var)));
                format!("select {}{}", self.choice(&select.choice), arms.chain(otherwise).collect::<String>())
            }
            Op::Project(base, step) => self.var(*base) + &self.step(*step),
            Op::Compose(parts) => format!("{{{}}}", self.list(parts)),
            Op::Repeat(element) => format!("repeat {}", self.var(*element)),
            Op::Concat(parts) => format!("concat({})", self.list(parts)),
            Op::With(with) => {
                let steps: String = with.steps.iter().map(|&step| self.step(step)).collect();
                let guard = with.guard.map(|guard| format!(" if {}", self.var(guard))).unwrap_or_default();
                format!("{} with {steps} = {}{guard}", self.var(with.base), self.var(with.value))
            }
        }
    }

    fn equation(&self, kind: &Kind) -> String {
        match kind {
            Kind::Define(var, op) => {
                format!("{}: {} = {}", self.var(*var), self.program.type_text(self.node.vars[*var].ty), self.op(op))
            }
            Kind::Call(call) => {
                let instance = call.instance.map(|memory| {
                    format!(" with m{} of d{}", memory.index(), self.node.memories[memory].domain.index())
                });
                let (results, arguments) = (self.list(&call.results), self.list(call.arguments.iter().flatten()));
                format!("{results} = {}({arguments}){}", self.program[call.callee].path, instance.unwrap_or_default())
            }
            Kind::Loop(iteration) => {
                let mut text = format!("for {} < {}", self.var(iteration.index), iteration.count);
                for carried in &iteration.carried {
                    let [result, current, initial, next] =
                        [carried.result, carried.current, carried.initial, carried.next].map(|var| self.var(var));
                    let _ = write!(text, "; {result} = last of {current} from {initial} by {next}");
                }
                for collected in &iteration.collected {
                    let elements = self.list([&collected.element].into_iter().chain(&collected.default));
                    let _ = write!(text, "; {} = all of {elements}", self.var(collected.result));
                }
                text + &iteration.iterations.map(|count| format!("; {} = count", self.var(count))).unwrap_or_default()
            }
            Kind::Update(id, next) => {
                let memory = &self.node.memories[*id];
                let initial = match &memory.content {
                    Content::Delay { initial: Some(value), .. } => format!(", first {value:?}"),
                    _ => String::new(),
                };
                format!("next m{} of d{} = {}{initial}", id.index(), memory.domain.index(), self.var(*next))
            }
            Kind::Reset { domain, late: None } => format!("reset d{}", domain.index()),
            Kind::Reset { domain, late: Some(late) } => {
                format!("reset d{} after d{}", domain.index(), late.after.index())
            }
            Kind::Assert { kind, name, condition } => format!("{kind:?} {name}: {}", self.var(*condition)),
        }
    }

    fn body(&mut self, body: &[Equation], depth: usize) {
        for equation in body {
            let line = self.equation(&equation.kind) + &self.clock(equation.clock);
            let _ = writeln!(self.text, "{}{line}", "  ".repeat(depth));
            if let Kind::Loop(iteration) = &equation.kind {
                self.body(&iteration.body, depth + 1);
            }
        }
    }
}
