//! Operators: their interfaces and their variables.

use super::layout::Break;
use super::{Printer, Style};
use crate::ast::{Interface, Operator, OperatorKind, Rate, Variable};
use crate::syntax::{HIDDEN_PRAGMA, is_foreign_hidden_pragma};

/// Whether two variables can be written `a, b: type`.
fn share_a_type(first: &Variable, second: &Variable) -> bool {
    let is_plain =
        |variable: &Variable| variable.notes.is_empty() && variable.default.is_none() && variable.last.is_none();
    // Trees that differ can be the same text, as `-3` is, and printing must not depend on that.
    let same_text =
        || first.ty == second.ty || first.ty.as_ref().map(super::print) == second.ty.as_ref().map(super::print);
    let same_clock = || first.when.as_deref().map(super::print) == second.when.as_deref().map(super::print);
    let timing = |it: &Variable| {
        (it.rate.as_deref().map(super::print), [&it.due, &it.wcet].map(|time| time.as_deref().map(super::print)))
    };
    is_plain(first) && is_plain(second) && same_text() && same_clock() && timing(first) == timing(second)
}

impl Printer<'_> {
    pub(super) fn operator(&mut self, operator: &Operator) {
        self.interface(&operator.interface);
        self.put_if(operator.body.is_none(), ";");
        self.end_line(&operator.interface.notes);
        if let Some(body) = &operator.body {
            self.block_scope(body);
        }
    }

    pub(super) fn interface(&mut self, interface: &Interface) {
        self.comments(&interface.notes);
        self.out.open_group();
        self.put(if interface.kind == OperatorKind::Node { "node " } else { "function " });
        self.head(interface.visibility, interface.imported, &interface.notes, interface.name);
        if !interface.sizes.is_empty() {
            self.put("<<");
            self.joined(&interface.sizes, ",", Break::Fill, |printer, size| {
                printer.all_notes_above(&size.notes);
                printer.name(&size.name.name);
            });
            self.put(">>");
        }
        let has_notes = interface.inputs.iter().chain(&interface.outputs).any(|port| self.shows(&port.notes));
        self.parameters(&interface.inputs, has_notes);
        if has_notes {
            self.put(" returns ")
        } else {
            self.put_breaking(Break::Closing, " returns ")
        }
        self.parameters(&interface.outputs, has_notes);
        for run in interface.constraints.chunk_by(|first, second| first.kind == second.kind) {
            self.put_breaking(Break::Fill, " where ");
            self.joined(run, ",", Break::Fill, |printer, constraint| printer.quoted_name(&constraint.variable.name));
            self.numeric_kind(run[0].kind);
        }
        if let Some(path) = interface.specializes {
            self.put_breaking(Break::Fill, " specialize ");
            self.path(&path.text);
        }
        if let Some(wcet) = &interface.wcet {
            self.put_breaking(Break::Fill, " wcet ");
            self.closed_expr(wcet);
        }
        self.out.close_group();
    }

    fn parameters(&mut self, variables: &[Variable], on_own_lines: bool) {
        if on_own_lines && !variables.is_empty() {
            self.put("(");
            self.indented(|printer| printer.variable_lines(variables, false));
            return self.put(")");
        }
        let runs: Vec<_> = variables.chunk_by(share_a_type).collect();
        self.group(|printer| {
            printer.put("(");
            if !runs.is_empty() {
                printer.out.may_break(Break::All);
            }
            printer.joined(&runs, ";", Break::All, |printer, run| printer.variables(run));
            printer.put(")");
        });
    }

    pub(super) fn variable_lines(&mut self, variables: &[Variable], ends_last: bool) {
        let mut runs = variables.chunk_by(share_a_type).peekable();
        while let Some(run) = runs.next() {
            self.comments(&run[0].notes);
            self.variables(run);
            self.put_if(ends_last || runs.peek().is_some(), ";");
            self.end_line(&run[0].notes);
        }
    }

    pub(super) fn variable(&mut self, variable: &Variable) {
        self.variables(std::slice::from_ref(variable));
    }

    /// Variables that differ only by name.
    fn variables(&mut self, run: &[Variable]) {
        let Some(first) = run.first() else { return };
        self.group(|printer| {
            printer.joined(run, ",", Break::Fill, Self::variable_name);
            printer.put(": ");
            match &first.ty {
                Some(ty) => printer.ty(ty),
                None => printer.put("?"),
            }
            if let Some(rate) = &first.rate {
                printer.put(" ");
                printer.rate(rate);
            }
            for (word, time) in [(" due ", &first.due), (" wcet ", &first.wcet)] {
                if let Some(time) = time {
                    printer.put(word);
                    printer.closed_expr(time);
                }
            }
            if let Some(clock) = &first.when {
                printer.put(" when ");
                printer.clock(clock);
            }
            printer.clause(" default = ", first.default.as_deref());
            printer.clause(" last = ", first.last.as_deref());
        });
    }

    pub(super) fn rate(&mut self, rate: &Rate) {
        self.bracketed("rate(", &[&rate.period, &rate.offset], ")", |printer, part| printer.expr(part));
    }

    fn variable_name(&mut self, variable: &Variable) {
        self.put_if(variable.is_clock, "clock ");
        self.put_if(variable.is_probe, "probe ");
        self.pragmas(&variable.notes);
        if variable.is_hidden && self.style != Style::Display && !variable.notes.iter().any(is_foreign_hidden_pragma) {
            self.instance(Some(HIDDEN_PRAGMA.into()));
        }
        self.ranged(variable.name.origin, |printer| printer.name(&variable.name.name));
    }
}
