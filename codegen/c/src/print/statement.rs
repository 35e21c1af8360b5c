//! Statements in C.

use syncline_check::typed::{AssertionKind, Type};

use super::function::Printer;
use super::scope::identifier;
use super::text::comment;
use crate::dataflow::Binary;
use crate::imperative::{Block, Call, Expr, Kind, Loop, Path, SlotId, Statement, Step, Storage, Switch};
use crate::sequence::Role;
use crate::value::{from_ordinal, is_aggregate, is_imported, part_count, part_type, zero};

/// The test that is all that a block holds.
fn lone_test(block: &Block) -> Option<(&Statement, &Switch)> {
    match &block[..] {
        [only @ Statement { kind: Kind::Switch(switch), .. }] if switch.selector.ty() == Type::BOOL => {
            Some((only, switch))
        }
        _ => None,
    }
}

impl Printer<'_> {
    pub fn block(&mut self, block: &Block) {
        block.iter().for_each(|statement| self.statement(statement));
    }

    fn line(&mut self, line: String) {
        self.text.join(&[&line]);
    }

    fn statement(&mut self, statement: &Statement) {
        self.text.mark(&statement.places);
        match &statement.kind {
            Kind::Assign(target, value) => self.assign(target, value),
            Kind::Fill { target, value, from } => self.fill(target, value, from.as_deref()),
            Kind::Discard(_) => {}
            Kind::Call(call) => self.call(call),
            Kind::Switch(switch) if switch.selector.ty() == Type::BOOL => self.test(switch),
            Kind::Switch(switch) => self.switch(switch),
            Kind::Loop(iteration) => self.iteration(iteration),
            Kind::Reset(reset) => self.block(&reset.body),
            Kind::ResetInstance(instance) => {
                if let Storage::Memory { instance_of: Some(callee), .. } = self.function.slots[instance.slot].storage {
                    let state = self.address(instance);
                    self.needs.resets.insert(callee);
                    self.line(format!("{}({state});", self.names.of(callee).reset));
                }
            }
            Kind::Assert { kind, name, condition } => {
                self.needs.assertions.insert(*kind == AssertionKind::Guarantee);
                let (word, condition) = (format!("{kind:?}").to_uppercase(), self.expr(condition));
                self.line(format!("SYNCLINE_{word}(\"{}\", {condition});", identifier(name)));
            }
            Kind::Return(value) => {
                let value = self.expr(value);
                self.line(format!("return {value};"));
            }
            Kind::Declare { slot, value, zeroed } => self.declare(*slot, value.as_ref(), *zeroed),
        }
    }

    fn declare(&mut self, id: SlotId, value: Option<&Expr>, zeroed: bool) {
        let (slot, name) = (&self.function.slots[id], self.name(id));
        let (head, value) = if slot.storage == Storage::Reference {
            let target = value.and_then(Expr::as_path).map(|target| self.constant_address(target));
            (format!("const {}", self.names.declare_pointer(slot.ty, &name)), target.or(zeroed.then(|| "NULL".into())))
        } else {
            let zero = zeroed
                .then(|| if is_aggregate(slot.ty) { "{0}".into() } else { self.names.scalar(&zero(slot.ty), slot.ty) });
            (self.names.declare(slot.ty, &name), value.map(|value| self.expr(value)).or(zero))
        };
        match value {
            Some(value) => self.text.join(&[&head, " = ", &value, ";"]),
            None => self.text.join(&[&head, ";"]),
        }
    }

    fn is_zero(&self, value: &Expr) -> bool {
        match value {
            Expr::Const(literal, ty) => self.names.is_zero(literal.value(), *ty),
            Expr::Read(Path { slot, steps, ty }) if steps.is_empty() => {
                matches!(&self.function.slots[*slot].storage, Storage::Table(literal) if self.names.is_zero(literal.value(), *ty))
            }
            _ => false,
        }
    }

    fn clear(&mut self, target: &Path) {
        let address = self.address(target);
        self.line(format!("(void)memset({address}, 0, sizeof({}));", self.names.declare(target.ty, "")));
    }

    fn assign(&mut self, target: &Path, value: &Expr) {
        match value.as_path().filter(|_| is_aggregate(target.ty)) {
            Some(source) if self.function.slots[target.slot].storage == Storage::Reference => {
                let (name, address) = (self.name(target.slot), self.constant_address(source));
                self.line(format!("{name} = {address};"));
            }
            Some(_) if self.is_zero(value) => self.clear(target),
            Some(source) if target.ty.as_array().is_some() || is_imported(target.ty) => {
                let [to, from] = [target, source].map(|path| self.address(path));
                self.line(format!("(void)memcpy({to}, {from}, sizeof({}));", self.names.declare(target.ty, "")));
            }
            _ => {
                let (value, target) = (self.expr(value), self.place(target));
                self.text.join(&[&target, " = ", &value, ";"]);
            }
        }
    }

    fn fill(&mut self, target: &Path, value: &Expr, from: Option<&Expr>) {
        match from {
            None if self.is_zero(value) => return self.clear(target),
            Some(from) if self.is_zero(value) => {
                let cell = target.clone().then(Step::Index(Box::new(from.clone()), 0), part_type(target.ty, 0));
                let (start, from) = (self.place(&cell), self.expr(from));
                let size = format!(
                    "({}u - (size_t){from}) * sizeof({})",
                    part_count(target.ty),
                    self.names.declare(cell.ty, "")
                );
                self.text.open(format_args!("if ({from} < {}) {{", part_count(target.ty)));
                self.line(format!("(void)memset(&{start}, 0, {size});"));
                return self.text.close("}");
            }
            _ => {}
        }
        let counter = self.function.path(self.function.fill_counter());
        let (name, from) = (self.name(counter.slot), from.map_or("0".into(), |from| self.expr(from)));
        self.text.open(format_args!("for (int32_t {name} = {from}; {name} < {}; {name}++) {{", part_count(target.ty)));
        self.assign(
            &target.clone().then(Step::Index(Box::new(Expr::Read(counter)), 0), part_type(target.ty, 0)),
            value,
        );
        self.text.close("}");
    }

    fn iteration(&mut self, iteration: &Loop) {
        let (index, count) = (self.name(iteration.index), iteration.count);
        let Some(proceed) = iteration.proceed.as_ref().map(|proceed| self.operand(&Expr::Read(proceed.clone()))) else {
            self.text.open(format_args!("for ({index} = 0; {index} < {count}; {index}++) {{"));
            self.block(&iteration.body);
            return self.text.close("}");
        };
        // Tested on its own, the condition becomes a jump where it is computed, and is never stored.
        self.line(format!("{index} = 0;"));
        self.text.open(format_args!("if ({proceed}) {{"));
        self.text.open("do {");
        self.block(&iteration.body);
        self.text.lines(&format!("{index}++;\nif (!{proceed}) {{\n    break;\n}}"));
        self.text.close(format_args!("}} while ({index} < {count});"));
        self.text.close("}");
    }

    /// An `if`, and those that follow it as `else if`.
    fn test(&mut self, mut switch: &Switch) {
        let mut is_chained = false;
        loop {
            let branch = |number| switch.branches.iter().find(|branch| branch.0 == number).map(|branch| &branch.1);
            let (condition, then, otherwise) = match (branch(1), branch(0)) {
                (Some(then), otherwise) => (self.expr(&switch.selector), then, otherwise),
                (None, Some(otherwise)) => (self.negation(&switch.selector), otherwise, None),
                (None, None) => return,
            };
            self.text.open(format_args!("{}if ({condition}) {{", if is_chained { "} else " } else { "" }));
            self.block(then);
            self.text.depth -= 1;
            if let Some((statement, next)) = otherwise.and_then(lone_test) {
                self.text.mark(&statement.places);
                (switch, is_chained) = (next, true);
                continue;
            } else if otherwise.is_some() || is_chained {
                self.text.open("} else {");
                match otherwise {
                    Some(otherwise) => self.block(otherwise),
                    None => self.text.comment("no change"),
                }
                self.text.depth -= 1;
            }
            return self.text.line("}");
        }
    }

    fn switch(&mut self, switch: &Switch) {
        let ty = switch.selector.ty();
        let value = |branch: u32| match &switch.labels {
            Some(labels) => labels.get(branch as usize).map(|&label| from_ordinal(ty, label)),
            None => Some(from_ordinal(ty, branch.into())),
        };
        if let [(branch, block)] = &switch.branches[..]
            && let Some(value) = value(*branch)
        {
            let test = Expr::Binary(Binary::Equal, Box::new([switch.selector.clone(), Expr::Const(value.into(), ty)]));
            let condition = self.expr(&test);
            self.text.open(format_args!("if ({condition}) {{"));
            self.block(block);
            return self.text.close("}");
        }
        // A C compiler sees that some branch runs only if the last is the default.
        let last = switch.branch_count - 1;
        let is_complete = switch.branches.len() == switch.branch_count as usize;
        let has_default = is_complete || switch.branches.last().is_some_and(|branch| value(branch.0).is_none());
        let selector = self.expr(&switch.selector);
        self.text.line(format_args!("switch ({selector}) {{"));
        let idle = (0..last)
            .filter(|number| has_default && switch.branches.binary_search_by_key(number, |branch| branch.0).is_err());
        let idle: Vec<String> = idle.filter_map(|number| Some(self.names.scalar(&value(number)?, ty))).collect();
        idle.iter().for_each(|label| self.text.line(format_args!("case {label}:")));
        if !idle.is_empty() {
            self.text.line("    break;");
        }
        for (branch, block) in &switch.branches {
            match (value(*branch).map(|value| self.names.scalar(&value, ty)), has_default && *branch == last) {
                (Some(label), false) => self.text.open(format_args!("case {label}: {{")),
                (Some(label), true) => self.text.open(format_args!("default: {{ {}", comment(&label))),
                (None, _) => self.text.open("default: {"),
            }
            self.block(block);
            self.text.line("break;");
            self.text.close("}");
        }
        if !has_default {
            self.text.lines("default:\n    break;");
        }
        self.text.line("}");
    }

    fn call(&mut self, call: &Call) {
        let (callee, names) = (&self.names.program[call.callee], self.names.of(call.callee));
        let follows_kcg = callee.imported && self.names.is_kcg();
        let instance = call.instance.as_ref().map(|instance| self.address(instance));
        let mut arguments: Vec<String> = instance.iter().filter(|_| !follows_kcg).cloned().collect();
        if self.footprints[call.callee.index()].scratch.size > 0 {
            arguments.push(format!("&{}callees.{}", self.scratch_prefix(), names.step));
        }
        for argument in &call.arguments {
            arguments.push(match argument.as_path().filter(|path| is_aggregate(path.ty)) {
                Some(path) if follows_kcg => self.kcg_address(path),
                Some(path) => self.constant_address(path),
                None => self.expr(argument),
            });
        }
        if let Some((state, instance)) = instance.zip(call.instance.as_ref()).filter(|_| follows_kcg) {
            arguments.push(state);
            self.line(format!("{}({});", names.step, arguments.join(", ")));
            return self.copy_outputs(call, instance);
        }
        let result = match (Role::of(callee, false), call.results.first()) {
            (Role::Returning, Some(result)) => format!("{} = ", self.place(result)),
            (Role::Returning, None) => "(void)".into(),
            _ => {
                arguments.extend(
                    call.results
                        .iter()
                        .map(|result| if follows_kcg { self.kcg_address(result) } else { self.address(result) }),
                );
                String::new()
            }
        };
        self.line(format!("{result}{}({});", names.step, arguments.join(", ")));
    }

    /// KCG passes a pointer to the whole of an array, and never `const`.
    fn kcg_address(&mut self, path: &Path) -> String {
        let address = self.address(path);
        if is_aggregate(path.ty) {
            format!("({}){address}", self.names.declare_pointer_to(path.ty, ""))
        } else {
            address
        }
    }

    /// An imported node of KCG leaves its outputs in its context.
    fn copy_outputs(&mut self, call: &Call, instance: &Path) {
        let state = self.place(instance);
        for (result, output) in call.results.iter().zip(&self.names.of(call.callee).outputs) {
            let address = self.address(result);
            self.line(format!(
                "(void)memcpy({address}, &{state}.{output}, sizeof({}));",
                self.names.declare(result.ty, "")
            ));
        }
    }
}
