//! The named clock of a branch. What it samples is computed outside the block.
//!
//! ```text
//! activate when e match                          w = pre n;
//!   | Key(k) on c : x = (pre n) when c + k;  =>  activate when e match
//!                                                  | Key(k) : x = w + k;
//! ```

use syncline_model::ast::{self, ClockTest, Ident};
use syncline_model::{Name, Place};

use super::Typer;
use super::names::{Binding, Local};
use crate::codes;
use crate::typed::{ExprId, ExprKind, Notes, ScopeId, VariableRole};

impl Typer<'_> {
    /// Lets a use outside the branch be told from an unknown name.
    pub(super) fn note_branch_clocks(&mut self, body: &ast::Scope) {
        body.visit(&mut |scope| {
            for statement in &scope.statements {
                let ast::StatementKind::WhenBlock(block) = &statement.kind else { continue };
                for clock in block.cases.iter().filter_map(|case| case.pattern.split_clock().1) {
                    self.matching.clocks.entry(clock.name).or_insert(clock.origin.0);
                }
            }
        });
    }

    /// If `clock` is that of a branch, its name and the scope of the branch.
    pub(super) fn branch_clock(&self, clock: &ast::Clock) -> Option<(Name, ScopeId)> {
        let (&ast::ExprKind::Path(name), ClockTest::True) = (&clock.variable.kind, &clock.test) else { return None };
        let local = self.environment.get(name)?;
        (local.binding == Binding::BranchClock).then_some((name, local.scope))
    }

    /// `flow when c`
    pub(super) fn sampled_for_branch(&mut self, source: &ast::Expr, flow: &ast::Expr, clock: &ast::Clock) -> ExprId {
        let Some((name, branch)) = self.branch_clock(clock) else { return self.faulty(source.origin.0, 1) };
        let (place, faults) = (source.origin.0, self.faults);
        if let Some(local) = self.environment.get(name) {
            self.check_outside_branch(name, local, clock.variable.origin.0);
        }
        if self.faults != faults {
            return self.expr(flow);
        }
        let exit = self.environment.enter(self.tree[branch].parent.unwrap_or(ScopeId::BODY));
        let before = self.environment.outside_branch.replace((name, branch));
        let value = self.expr(flow);
        self.environment.outside_branch = before;
        // A branch samples a variable by itself, and so reads its own definition of one that the block defines.
        if matches!(self.tree[value].kind, ExprKind::Variable(_) | ExprKind::Last(_)) || self.is_faulty(value) {
            self.environment.leave(exit);
            return value;
        }
        let (types, ident) = (self.types_of(value), Ident { name, origin: source.origin });
        let wire = |&ty| self.add_variable(ident, VariableRole::Local, &Notes::new(), ty);
        let wires: Vec<_> = types.iter().map(wire).collect();
        wires.iter().for_each(|wire| self.tree.variables[wire.index()].is_wire = true);
        self.imply(&wires, value, place);
        self.environment.leave(exit);
        self.matching.sampled.entry(branch).or_default().extend(&wires);
        let reads = wires.iter().zip(&types).map(|(&wire, &ty)| self.node(source, ExprKind::Variable(wire), &[ty]));
        match *reads.collect::<Box<[_]>>() {
            [only] => only,
            ref several => self.node(source, ExprKind::List(several.into()), &types),
        }
    }

    /// What `when c` samples is on the clock around the block, so it cannot name what the branch declares.
    pub(super) fn check_outside_branch(&mut self, name: Name, local: Local, place: Place) {
        let Some((clock, _)) = self.environment.outside_branch.filter(|(_, branch)| local.scope >= *branch) else {
            return;
        };
        let error = if matches!(local.binding, Binding::Variable(id) if self.tree[id].is_wire) {
            codes::BRANCH_CLOCK
                .at(place, format!("this wire is in the branch of `{clock}`, so `when {clock}` cannot sample it"))
                .with_help("write what is to be sampled as the text of the pin, or name it outside the block")
        } else {
            codes::BRANCH_CLOCK
                .at(place, format!("`{name}` is on the clock `{clock}` already, so `when {clock}` cannot sample it"))
                .with_secondary(local.place, "it belongs to the branch")
                .with_help(format!("apply `when {clock}` only to what comes from outside the branch"))
        };
        self.report(error);
    }

    pub(super) fn misused_branch_clock(&mut self, name: Name, local: Local, place: Place) {
        let message = format!("`{name}` is the clock of a branch, which can only sample, as in `x when {name}`");
        let error = codes::BRANCH_CLOCK.at(place, message).with_secondary(local.place, "named here");
        self.report(error.with_note("nothing in the branch runs in the cycles where it is false"));
    }

    /// Reports an unknown name if it is the clock of some other branch, and tells whether it is.
    pub(super) fn report_escaped_clock(&mut self, name: Name, place: Place) -> bool {
        let Some(&declared) = self.matching.clocks.get(&name) else { return false };
        let error = codes::BRANCH_CLOCK.at(place, format!("the clock `{name}` cannot escape its branch"));
        let help = "define a variable in every branch, and use that outside";
        self.report(error.with_secondary(declared, "it is known only in this branch").with_help(help));
        true
    }
}
