//! The clocks of expressions.

use syncline_model::Place;

use super::Analysis;
use super::report::Rule;
use super::terms::Term;
use crate::flow::tree;
use crate::typed::{ExprId, ExprKind, Sampling, Target, Test, Type, VariableId};

impl Analysis<'_> {
    pub(super) fn expression(&mut self, expr: ExprId) {
        self.expression_for(expr, None);
    }

    /// The clock of an expression that gives one flow.
    pub(super) fn single(&mut self, expr: ExprId) -> Term {
        self.expression(expr);
        self.components[self.operator[expr].components.start as usize]
    }

    /// `targets` take its components as they are, and so can name the clocks that a call returns.
    pub(super) fn expression_for(&mut self, id: ExprId, targets: Option<&[Target]>) {
        let expr = &self.operator[id];
        match &expr.kind {
            ExprKind::Variable(variable) | ExprKind::Last(variable) => {
                let clock = self.variable(*variable, expr.place);
                self.components[expr.components.range()].fill(clock);
            }
            ExprKind::List(items) => {
                let mut done = 0;
                for &item in items {
                    let range = self.operator[item].components.range();
                    self.expression_for(item, targets.and_then(|targets| targets.get(done..done + range.len())));
                    self.components.copy_within(range.clone(), expr.components.start as usize + done);
                    done += range.len();
                }
            }
            ExprKind::When { flow, sampling } => {
                self.expression(*flow);
                let (faster, slower) = self.sample(*sampling, expr.place);
                let fits = self.all_on((faster, Place::Nowhere), *flow, Rule::Sampled(sampling.variable));
                self.calls[id.index()] = if fits { slower } else { self.terms.unknown() };
                self.components[expr.components.range()].fill(self.calls[id.index()]);
            }
            ExprKind::Bound(bound) if !bound.is_in_block => {
                let clock = self.components[self.operator[bound.selector].components.start as usize];
                self.components[expr.components.range()].fill(clock);
            }
            ExprKind::Merge { clock, branches } => self.merge(id, *clock, branches),
            ExprKind::Call { callee, arguments } => self.call(id, callee, arguments, targets),
            kind => {
                kind.for_each_operand(|operand| self.expression(operand));
                for (index, component) in expr.components.range().enumerate() {
                    self.components[component] = self.common_clock(id, index);
                }
            }
        }
    }

    /// The one clock of the operands that go into a component.
    fn common_clock(&mut self, id: ExprId, index: usize) -> Term {
        let (operator, mut first, mut fits) = (self.operator, None, true);
        operator[id].kind.for_each_operand(|operand| {
            for component in tree::feeding(operator, id, index, operand) {
                let found = (self.components[component], operator[operand].place);
                // Until the clock is known, as after a literal, the next operand is the better witness of it.
                let was_known = first.is_some_and(|(clock, _)| self.terms.is_known(clock));
                fits = fits && self.expect(first.unwrap_or(found), found, Rule::Operands);
                if !was_known {
                    first = Some(found);
                }
            }
        });
        first.filter(|_| fits).map_or_else(|| self.terms.unknown(), |(clock, _)| clock)
    }

    /// The clock of a clock variable, and the one that it gives under this test.
    pub(super) fn sample(&mut self, sampling: Sampling, place: Place) -> (Term, Term) {
        match self.carrier(sampling.variable, place) {
            Some(variable) => (self.variables[variable.index()], self.terms.sampled(Sampling { variable, ..sampling })),
            None => (self.terms.unknown(), self.terms.unknown()),
        }
    }

    /// Holds the components of an expression that has been analysed to one clock.
    pub(super) fn all_on(&mut self, expected: (Term, Place), expr: ExprId, rule: Rule) -> bool {
        let expr = &self.operator[expr];
        expr.components.range().all(|component| self.expect(expected, (self.components[component], expr.place), rule))
    }

    fn merge(&mut self, id: ExprId, variable: VariableId, branches: &[ExprId]) {
        let (mut result, mut fits) = (Term::BASE, true);
        for (position, &branch) in branches.iter().enumerate() {
            let test = match position {
                _ if self.operator[variable].ty != Type::BOOL => Test::Match(position as u32),
                0 => Test::True,
                _ => Test::False,
            };
            self.expression(branch);
            let (faster, slower) = self.sample(Sampling { variable, test }, self.operator[id].place);
            // Branches in the wrong order are one fault.
            fits = fits && self.all_on((slower, Place::Nowhere), branch, Rule::MergeBranch);
            result = faster;
        }
        self.components[self.operator[id].components.range()].fill(result);
    }

    pub(super) fn expect(&mut self, expected: (Term, Place), found: (Term, Place), rule: Rule) -> bool {
        let fits = self.terms.unify(expected.0, found.0);
        if !fits {
            let (expected, found) = ((self.terms.clock(expected.0), expected.1), (self.terms.clock(found.0), found.1));
            self.mismatch(expected, found, rule);
        }
        fits
    }
}
