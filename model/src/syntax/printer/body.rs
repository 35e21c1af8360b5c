//! Scopes, statements and control blocks.

use super::layout::Break;
use super::{Printer, Style};
use crate::ast::{
    Action, AssertionKind, Automaton, Branch, Decision, Destination, Entry, Expr, ExprKind, Ident, Note, Returns,
    Scope, State, Statement, StatementKind, Target, Transition, WhenBlock,
};

fn has_only_statements(scope: &Scope) -> bool {
    scope.signals.is_empty() && scope.locals.is_empty() && scope.notes.is_empty()
}

fn is_control(statement: &Statement) -> bool {
    matches!(statement.kind, StatementKind::Automaton(_) | StatementKind::IfBlock(_) | StatementKind::WhenBlock(_))
}

/// The one statement of a scope that can be written without `let` and `tel`.
fn lone_statement(scope: &Scope) -> Option<&Statement> {
    match scope.statements.as_slice() {
        [statement] if has_only_statements(scope) && !is_control(statement) => Some(statement),
        _ => None,
    }
}

impl Printer<'_> {
    /// In Scade, the body of an operator. In the other styles, bare statements where that says all.
    pub(super) fn lone_scope(&mut self, scope: &Scope) {
        if self.style != Style::Scade && has_only_statements(scope) {
            self.statements(&scope.statements);
        } else {
            self.block_scope(scope);
        }
    }

    pub(super) fn block_scope(&mut self, scope: &Scope) {
        self.out.end_line();
        if let Some((last, others)) = scope.signals.split_last() {
            self.put("sig");
            let has_notes = scope.signals.iter().any(|signal| self.shows(&signal.notes));
            if has_notes {
                self.indented(|printer| {
                    for signal in others {
                        printer.all_notes_above(&signal.notes);
                        printer.name(&signal.name.name);
                        printer.line(",");
                    }
                    printer.notes_above(&last.notes);
                    printer.name(&last.name.name);
                    printer.put(";");
                    printer.end_line(&last.notes);
                });
            } else {
                self.bracketed(" ", &scope.signals, ";", |printer, signal| printer.name(&signal.name.name));
                self.out.end_line();
            }
        }
        if !scope.locals.is_empty() {
            self.put("var");
            self.indented(|printer| printer.variable_lines(&scope.locals, true));
        }
        self.put("let");
        self.indented(|printer| {
            printer.statements(&scope.statements);
            printer.notes_above(&scope.notes);
        });
        self.put("tel");
        self.end_line(&scope.notes);
    }

    /// The body of a branch, under its heading.
    fn inner_scope(&mut self, scope: &Scope) {
        self.indented(|printer| match lone_statement(scope) {
            Some(statement) => printer.statement(statement),
            None if has_only_statements(scope) && scope.statements.is_empty() => printer.line("let tel"),
            None => printer.block_scope(scope),
        });
    }

    pub(super) fn statements(&mut self, statements: &[Statement]) {
        for (index, statement) in statements.iter().enumerate() {
            if index > 0 {
                self.keep_blank_line(statement.origin);
            }
            self.statement(statement);
        }
    }

    pub(super) fn statement(&mut self, statement: &Statement) {
        self.notes_above(&statement.notes);
        self.bare_statement(statement);
        self.end_line(&statement.notes);
    }

    fn bare_statement(&mut self, statement: &Statement) {
        self.ranged(statement.origin, |printer| {
            printer.statement_kind(&statement.kind);
            printer.put(";");
        });
    }

    fn statement_kind(&mut self, kind: &StatementKind) {
        match kind {
            StatementKind::Equation { targets, value } => {
                self.bracketed(
                    if targets.is_empty() { "()" } else { "" },
                    targets,
                    "",
                    |printer, target| match target {
                        Target::Variable(variable) => {
                            printer.ranged(variable.origin, |printer| printer.name(&variable.name))
                        }
                        Target::Discard(_) => printer.put("_"),
                    },
                );
                self.definition(value);
            }
            StatementKind::Assertion(assertion) => {
                self.put(if assertion.kind == AssertionKind::Assume { "assume " } else { "guarantee " });
                self.name(&assertion.name.name);
                self.put(": ");
                self.expr(&assertion.condition);
            }
            StatementKind::Emission { signals, condition } => {
                let (opener, closer) = match signals.len() {
                    0 => ("emit (?", ")"),
                    1 => ("emit ", ""),
                    _ => ("emit (", ")"),
                };
                self.bracketed(opener, signals, closer, |printer, signal| printer.quoted_name(&signal.name));
                self.clause(" if ", condition.as_ref());
            }
            StatementKind::Automaton(automaton) => self.automaton(automaton),
            StatementKind::IfBlock(block) => {
                self.block_heading("activate", block.name);
                self.indented(|printer| {
                    printer.all_notes_above(&block.decision.notes);
                    printer.decision(&block.decision);
                });
                self.returns(&block.returns);
            }
            StatementKind::WhenBlock(block) => self.when_block(block),
        }
    }

    /// ` = value`. A long ladder of `if` starts on a line of its own.
    pub(super) fn definition(&mut self, value: &Expr) {
        self.put(" =");
        if matches!(value.kind, ExprKind::If { .. }) {
            self.out.may_break(Break::Fill);
        }
        self.put(" ");
        self.expr(value);
    }

    fn block_heading(&mut self, keyword: &str, name: Option<Ident>) {
        self.put(keyword);
        if let Some(name) = name {
            self.put(" ");
            self.name(&name.name);
        }
    }

    fn returns(&mut self, returns: &Returns) {
        self.put("returns ");
        self.returned_names(returns);
    }

    pub(super) fn returned_names(&mut self, returns: &Returns) {
        let closer = match (returns.names.is_empty(), returns.open) {
            (true, true) => "..",
            (true, false) => "?",
            (false, true) => ", ..",
            (false, false) => "",
        };
        self.bracketed("", &returns.names, closer, |printer, name| printer.name(&name.name));
    }

    /// Its notes are for the caller to write.
    fn decision(&mut self, decision: &Decision) {
        self.ranged(decision.origin, |printer| {
            printer.put("if ");
            printer.expr(&decision.condition);
        });
        self.all_notes_above(branch_notes(&decision.then));
        self.keyword("then");
        match &decision.then {
            Branch::Action(action) => self.action(action),
            Branch::Decision(inner) => self.indented(|printer| printer.decision(inner)),
        }
        self.all_notes_above(branch_notes(&decision.otherwise));
        self.put("else");
        match &decision.otherwise {
            Branch::Action(action) => self.action(action),
            Branch::Decision(next) => {
                self.put(" ");
                self.decision(next);
            }
        }
    }

    /// A word that goes on from what is on the line, if anything is.
    fn keyword(&mut self, word: &str) {
        self.put_if(!self.out.is_at_line_start(), " ");
        self.put(word);
    }

    fn action(&mut self, action: &Action) {
        self.ranged(action.origin, |printer| printer.inner_scope(&action.scope));
    }

    fn when_block(&mut self, block: &WhenBlock) {
        self.block_heading("activate", block.name);
        self.put(" when ");
        self.expr(&block.selector);
        self.put(if block.cases.is_empty() { " match ?" } else { " match" });
        self.indented(|printer| {
            for case in &block.cases {
                printer.all_notes_above(&case.action.notes);
                printer.put("| ");
                printer.ranged(case.pattern.origin, |printer| printer.pattern(&case.pattern));
                printer.put(":");
                printer.action(&case.action);
            }
        });
        self.returns(&block.returns);
    }

    fn automaton(&mut self, automaton: &Automaton) {
        self.block_heading("automaton", automaton.name);
        self.put_if(automaton.states.is_empty(), " ?");
        self.indented(|printer| {
            for (index, state) in automaton.states.iter().enumerate() {
                if index > 0 {
                    printer.out.blank_line();
                }
                printer.comments(&state.notes);
                printer.ranged(state.name.origin, |printer| printer.state(state));
            }
        });
        self.returns(&automaton.returns);
    }

    fn state(&mut self, state: &State) {
        self.put_if(state.is_initial, "initial ");
        self.put_if(state.is_final, "final ");
        self.pragmas(&state.notes);
        self.put("state ");
        self.name(&state.name.name);
        self.end_line(&state.notes);
        self.transitions("unless", &state.unless, None);
        self.indented(|printer| match lone_statement(&state.scope).filter(|only| only.notes.is_empty()) {
            Some(only) => {
                printer.put("let ");
                printer.bare_statement(only);
                printer.put(" tel");
            }
            None if has_only_statements(&state.scope) && state.scope.statements.is_empty() => {}
            None => printer.block_scope(&state.scope),
        });
        self.transitions("until", &state.until, state.synchro.as_ref());
    }

    fn transitions(&mut self, keyword: &str, guarded: &[Transition], synchro: Option<&Transition>) {
        let all: Vec<_> =
            guarded.iter().map(|next| ("if", next)).chain(synchro.map(|last| ("synchro", last))).collect();
        let write = |printer: &mut Self| {
            for &(keyword, transition) in &all {
                printer.notes_above(&transition.notes);
                printer.transition(keyword, transition);
                printer.put(";");
                printer.end_line(&transition.notes);
            }
        };
        self.indented(|printer| match all.as_slice() {
            [] => {}
            [(_, only)] if only.notes.iter().all(|note| matches!(note, Note::TrailingComment(_))) => {
                printer.put(keyword);
                printer.put(" ");
                write(printer);
            }
            _ => {
                printer.put(keyword);
                printer.indented(write);
            }
        });
    }

    fn transition(&mut self, keyword: &str, transition: &Transition) {
        self.ranged(transition.origin, |printer| {
            printer.put(keyword);
            if matches!(keyword, "if" | "elsif") {
                printer.put(" ");
                printer.expr(transition.guard.as_ref().unwrap_or(&Expr::hole()));
            }
            if let Some(actions) = &transition.actions {
                printer.transition_actions(actions);
            }
            match &transition.destination {
                Destination::State { name, entry } => {
                    printer.keyword(if *entry == Entry::Restart { "restart " } else { "resume " });
                    printer.name(&name.name);
                }
                Destination::Fork(branches) => printer.fork(branches),
                Destination::Missing => printer.keyword("?"),
            }
        });
    }

    fn transition_actions(&mut self, actions: &Action) {
        self.all_notes_above(&actions.notes);
        self.keyword("do");
        let scope = &actions.scope;
        let is_emission =
            |next: &Statement| matches!(next.kind, StatementKind::Emission { .. }) && next.notes.is_empty();
        if !has_only_statements(scope) {
            self.indented(|printer| printer.block_scope(scope));
        } else if scope.statements.is_empty() {
            self.put(" let tel");
        } else if scope.statements.iter().all(is_emission) {
            self.put(" {");
            self.joined(&scope.statements, ";", Break::Fill, |printer, next| printer.statement_kind(&next.kind));
            self.put("}");
        } else {
            self.inner_scope(scope);
        }
    }

    fn fork(&mut self, branches: &[Transition]) {
        self.indented(|printer| {
            let is_else = |index: usize| index + 1 == branches.len() && branches[index].guard.is_none();
            if branches.is_empty() || is_else(0) {
                printer.line("if ?");
            }
            for (index, branch) in branches.iter().enumerate() {
                printer.all_notes_above(&branch.notes);
                let keyword = if index == 0 { "if" } else { "elsif" };
                printer.transition(if is_else(index) { "else" } else { keyword }, branch);
                printer.out.end_line();
            }
        });
        self.put("end");
    }
}

fn branch_notes(branch: &Branch) -> &[Note] {
    match branch {
        Branch::Action(action) => &action.notes,
        Branch::Decision(decision) => &decision.notes,
    }
}
