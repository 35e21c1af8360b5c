//! The imperative IR as text, for `gen --emit`.

use std::fmt::Write;

use syncline_check::typed::Program;

use super::{Block, Expr, Function, Kind, Path, SlotId, Step, Storage};
use crate::arena::Id;

pub fn print(program: &Program, name: &str, function: &Function) -> String {
    let mut printer = Printer { program, function, text: String::new() };
    for (part, block) in [("reset", &function.reset), ("step", &function.step)] {
        let _ = writeln!(printer.text, "{part} {name}");
        printer.block(block, 1);
    }
    printer.text
}

struct Printer<'a> {
    program: &'a Program,
    function: &'a Function,
    text: String,
}

impl Printer<'_> {
    fn slot(&self, id: SlotId) -> String {
        let slot = &self.function.slots[id];
        let storage = match slot.storage {
            Storage::Input => "in:",
            Storage::Output => "out:",
            Storage::Memory { .. } => "state:",
            Storage::Table(_) => "table:",
            Storage::Global(_) => "global:",
            Storage::Reference => "ref:",
            Storage::Local | Storage::Scratch | Storage::Index | Storage::Element(_) => "",
        };
        format!("{storage}{}%{}", slot.label.name().unwrap_or_default(), id.index())
    }

    fn path(&self, path: &Path) -> String {
        let steps = path.steps.iter().map(|step| match step {
            Step::Part(position) => format!(".{position}"),
            Step::Index(index, offset) => format!("[{} + {offset}]", self.expr(index)),
            Step::Slice(from) => format!("[{from} ..]"),
        });
        self.slot(path.slot) + &steps.collect::<String>()
    }

    fn list(&self, exprs: &[Expr]) -> String {
        exprs.iter().map(|expr| self.expr(expr)).collect::<Vec<_>>().join(", ")
    }

    fn expr(&self, expr: &Expr) -> String {
        match expr {
            Expr::Const(literal, _) => format!("{:?}", literal.value()),
            Expr::Read(path) => self.path(path),
            Expr::Unary(op, _, operand) => format!("{op:?}({})", self.expr(operand)),
            Expr::Binary(op, operands) => {
                format!("({} {} {})", self.expr(&operands[0]), op.symbol(), self.expr(&operands[1]))
            }
            Expr::Math(function, arguments) => format!("{}({})", function.name(), self.list(arguments)),
            Expr::Conditional(parts) => format!("if({})", self.list(&**parts)),
        }
    }

    fn head(&self, kind: &Kind) -> String {
        let optional =
            |word: &str, text: Option<String>| text.map(|text| format!(" {word} {text}")).unwrap_or_default();
        match kind {
            Kind::Assign(target, value) => format!("{} := {}", self.path(target), self.expr(value)),
            Kind::Fill { target, value, from } => {
                let from = optional("from", from.as_ref().map(|from| self.expr(from)));
                format!("fill {} with {}{from}", self.path(target), self.expr(value))
            }
            Kind::Discard(target) => format!("discard {}", self.path(target)),
            Kind::Call(call) => {
                let results: Vec<_> = call.results.iter().map(|result| self.path(result)).collect();
                let instance = optional("with", call.instance.as_ref().map(|instance| self.path(instance)));
                format!(
                    "{} := {}({}){instance}",
                    results.join(", "),
                    self.program[call.callee].path,
                    self.list(&call.arguments)
                )
            }
            Kind::Switch(switch) => {
                format!(
                    "switch {}{}",
                    self.expr(&switch.selector),
                    optional("in", switch.labels.as_ref().map(|labels| format!("{labels:?}")))
                )
            }
            Kind::Loop(iteration) => {
                let proceed = optional("while", iteration.proceed.as_ref().map(|proceed| self.path(proceed)));
                format!("for {} < {}{proceed}", self.slot(iteration.index), iteration.count)
            }
            Kind::Reset(reset) => if reset.is_late { "late reset" } else { "reset" }.into(),
            Kind::ResetInstance(instance) => format!("reset {}", self.path(instance)),
            Kind::Assert { kind, name, condition } => format!("{kind:?} {name}: {}", self.expr(condition)),
            Kind::Return(value) => format!("return {}", self.expr(value)),
            Kind::Declare { slot, value, .. } => {
                let ty = self.program.type_text(self.function.slots[*slot].ty);
                format!(
                    "var {}: {ty}{}",
                    self.slot(*slot),
                    optional(":=", value.as_ref().map(|value| self.expr(value)))
                )
            }
        }
    }

    fn block(&mut self, block: &Block, depth: usize) {
        for statement in block {
            let (indent, head) = ("  ".repeat(depth), self.head(&statement.kind));
            let _ = writeln!(self.text, "{indent}{head}");
            match &statement.kind {
                Kind::Switch(switch) => switch.branches.iter().for_each(|(branch, block)| {
                    let _ = writeln!(self.text, "{indent}| {branch}");
                    self.block(block, depth + 1);
                }),
                _ => statement.blocks().for_each(|block| self.block(block, depth + 1)),
            }
        }
    }
}
