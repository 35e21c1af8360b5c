//! Variables: their declared clocks, which scopes see them, and which of them may sample.

use rustc_hash::FxHashMap;
use syncline_model::Place;

use super::Analysis;
use super::report::Rule;
use super::terms::{Clock, Term};
use crate::typed::{ExprKind, Sampling, ScopeId, StatementKind, VariableId, VariableRole};

impl Analysis<'_> {
    pub(super) fn interface(&mut self) {
        for &input in &self.operator.inputs {
            if let Some(when) = self.operator[input].when
                && self.operator[when.variable].role != VariableRole::Input
            {
                self.input_sampled_on_output(input, when.variable);
            }
        }
    }

    pub(super) fn declare(&mut self, scope: ScopeId) {
        let (operator, variables) = (self.operator, self.operator.declared_in(scope));
        self.find_aliases(scope);
        for id in variables.clone() {
            let variable = &operator[id];
            self.variables[id.index()] = match variable.when {
                Some(when) => match self.carrier(when.variable, variable.place) {
                    Some(carrier) => self.terms.sampled(Sampling { variable: carrier, ..when }),
                    None => {
                        self.blamed[id.index()] = true;
                        Term::BASE
                    }
                },
                None if variable.is_inferred || variable.is_wire => self.terms.unknown(),
                None => Term::BASE,
            };
        }
        self.refuse_circular_clocks(scope);
        for id in variables.filter(|&id| !self.homes[id].is_bare()) {
            for (value, word) in [(operator[id].default, "default"), (operator[id].last, "last")] {
                let Some(value) = value else { continue };
                let found = (self.single(value), operator[value].place);
                let declared = (self.variable(id, operator[id].place), operator[id].place);
                self.expect(declared, found, Rule::Declaration(id, word));
            }
        }
    }

    /// A wire that copies a clock variable is that clock, and so is one that a clock variable copies.
    fn find_aliases(&mut self, scope: ScopeId) {
        let operator = self.operator;
        let copies = operator[scope].statements.iter().filter_map(|statement| match &statement.kind {
            StatementKind::Equation { targets, value } => match (&targets[..], &operator[*value].kind) {
                ([target], ExprKind::Variable(source)) => Some((target.variable?, *source)),
                _ => None,
            },
            _ => None,
        });
        let copies = copies.filter(|&(target, _)| operator[target].scope == scope);
        for (wire, source) in copies.clone().filter(|&(target, _)| operator[target].is_wire) {
            let is_own_clock = operator[wire].is_clock && self.usable_as_clock(source).is_err();
            if !is_own_clock {
                self.aliases[wire.index()] = self.original(source);
            }
        }
        for (clock, source) in copies.filter(|&(target, _)| operator[target].is_clock && !operator[target].is_wire) {
            let wire = self.original(source);
            if operator[wire].is_wire && operator[wire].scope == scope {
                self.aliases[wire.index()] = clock;
            }
        }
    }

    fn original(&mut self, mut variable: VariableId) -> VariableId {
        while self.aliases[variable.index()] != variable {
            self.aliases[variable.index()] = self.aliases[self.aliases[variable.index()].index()];
            variable = self.aliases[variable.index()];
        }
        variable
    }

    /// The variable that stands for this one in clocks, whether or not it may sample here.
    pub(super) fn usable_as_clock(&mut self, variable: VariableId) -> Result<VariableId, VariableId> {
        let id = self.original(variable);
        let variable = &self.operator[id];
        let is_here = self.frames.last().is_some_and(|frame| frame.scope == Some(variable.scope));
        if is_here && (variable.is_clock || variable.is_wire) { Ok(id) } else { Err(id) }
    }

    /// The variable that stands for this one in clocks, or `None` after an error.
    pub(super) fn carrier(&mut self, variable: VariableId, place: Place) -> Option<VariableId> {
        match self.usable_as_clock(variable) {
            Ok(id) | Err(id) if self.blamed[id.index()] => None,
            Ok(id) => Some(id),
            Err(id) => {
                self.not_a_clock(id, place);
                None
            }
        }
    }

    /// The clock of a variable that the innermost frame uses at `place`.
    pub(super) fn variable(&mut self, id: VariableId, place: Place) -> Term {
        let variable = self.homes[id];
        if self.blamed[id.index()] || variable.is_signal {
            return self.terms.unknown();
        }
        let term = self.variables[id.index()];
        let Some(frame) = self.frames.get(self.depths[variable.scope.index()] + 1) else { return term };
        let (mut present, clock) = (frame.clock, self.terms.clock(term));
        while clock.is_some() && present != clock {
            match present {
                // The fault of the block's own clock is known.
                Some(sampling) if self.blamed[sampling.variable.index()] => break,
                Some(sampling) => present = self.faster(sampling),
                None => {
                    self.absent_in_block(id, clock, place);
                    break;
                }
            }
        }
        Term::BASE
    }

    pub(super) fn faster(&mut self, sampling: Sampling) -> Clock {
        self.terms.clock(self.variables[sampling.variable.index()])
    }

    pub(super) fn refuse_circular_clocks(&mut self, scope: ScopeId) {
        // For each variable that was passed, the one where the walk began.
        let mut walks = FxHashMap::default();
        for start in self.operator.declared_in(scope) {
            let mut variable = start;
            while let Some(sampling) = self.terms.clock(self.variables[variable.index()]) {
                if let Some(&walk) = walks.get(&variable) {
                    if walk == start {
                        self.cut_circle(variable);
                    }
                    break;
                }
                walks.insert(variable, start);
                variable = sampling.variable;
            }
        }
    }

    fn cut_circle(&mut self, start: VariableId) {
        let mut circle = Vec::new();
        let mut variable = start;
        while let Some(sampling) = self.terms.clock(self.variables[variable.index()]) {
            circle.push(variable);
            self.variables[variable.index()] = Term::BASE;
            variable = sampling.variable;
        }
        self.sampled_on_itself(&circle);
    }
}
