//! Runs the checker around the steps that deal with rates.

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use syncline_check::typed::{self, OperatorId, Status};
use syncline_check::{Checked, Checker, Options, flow};
use syncline_model::ast::{self, Declaration};
use syncline_model::diagnostic::{Analysis, Diagnostic};
use syncline_model::{Name, with_large_stack};

use crate::globals::{Globals, Source};
use crate::mark::{self, Marked};
use crate::order::callers_last;
use crate::reword::{Renamed, fit_for_messages, reworded};
use crate::timing::{Rates, Workload};
use crate::{emit, flatten, infer};

/// Checks the successive states of a model, as a [`Checker`] does, whether or not it has rates.
#[derive(Debug, Default)]
pub struct RateChecker {
    /// The operators of the last program, each with whether it has rates.
    searched: Vec<(Arc<ast::Operator>, bool)>,
    as_written: Checker,
    as_rewritten: Checker,
}

pub struct Outcome {
    /// Of `program`, but with the diagnostics of the model as it is written.
    pub checked: Checked,
    /// Plain Scade. After an error, it is the model with its rates merely left out.
    pub program: ast::Program,
    pub rates: Rates,
    /// What stands in `program` for each operator with rates, by its path. It is empty after an error.
    pub rewritten: FxHashMap<Name, Rewritten>,
}

pub struct Rewritten {
    /// `None` for one that lives on in its callers only, as a generic one does.
    pub operator: Option<Arc<ast::Operator>>,
    /// The types and constants that it needs beside it.
    pub declarations: Vec<Declaration>,
}

/// An operator is checked both by itself and in each caller. That is quadratic in a chain of calls, so past this many flows
/// one that is called is checked in its callers only.
const MAX_SPARE_FLOWS: usize = 50_000;

/// The marked operators, by the address of their source.
type Marks = FxHashMap<usize, Marked>;

fn address(operator: &ast::Operator) -> usize {
    std::ptr::from_ref(operator).addr()
}

impl RateChecker {
    /// Whether `source` has rates, and so needs rewriting.
    pub fn finds_rates(&mut self, source: &ast::Program) -> bool {
        let operators = mark::operators(source);
        let is_known =
            |position: usize| self.searched.get(position).filter(|it| Arc::ptr_eq(&it.0, operators[position]));
        let unknown: Vec<usize> = (0..operators.len()).filter(|&position| is_known(position).is_none()).collect();
        let search = |&position: &usize| with_large_stack(|| mark::has_rates(operators[position]));
        let answers: Vec<bool> = if unknown.len() < 4 {
            unknown.iter().map(search).collect()
        } else {
            unknown.par_iter().map(search).collect()
        };
        self.searched.truncate(operators.len());
        for (position, answer) in unknown.into_iter().zip(answers) {
            let entry = (Arc::clone(operators[position]), answer);
            match self.searched.get_mut(position) {
                Some(slot) => *slot = entry,
                None => self.searched.push(entry),
            }
        }
        self.searched.iter().any(|entry| entry.1)
    }

    pub fn check(&mut self, source: &ast::Program, options: &Options) -> Outcome {
        if self.finds_rates(source) {
            return with_large_stack(|| self.check_rates(source, options));
        }
        let checked = self.as_written.check(source, options);
        Outcome { checked, program: source.clone(), rates: Rates::default(), rewritten: FxHashMap::default() }
    }

    /// Checks `source` as if it had no rates, which gives the type of each of its own wires.
    pub fn check_types(&mut self, source: &ast::Program) -> Checked {
        if !self.finds_rates(source) {
            return self.as_written.check(source, &Options::default());
        }
        with_large_stack(|| {
            let program = stripped(source, &self.marks());
            self.as_written.check(&program, &Options::default())
        })
    }

    /// An operator with clocked ports is marked too, since its arguments may have several rates.
    fn marks(&self) -> Marks {
        let wanted = self.searched.iter().filter(|(operator, found)| *found || mark::has_clocked_ports(operator));
        wanted.map(|(operator, _)| (address(operator), Marked::new(operator))).collect()
    }

    fn check_rates(&mut self, source: &ast::Program, options: &Options) -> Outcome {
        let mut marks = self.marks();
        let mut program = stripped(source, &marks);
        let mut checked = self.as_written.check(&program, options);
        let with_rates: FxHashSet<usize> = self.searched.iter().filter(|it| it.1).map(|it| address(&it.0)).collect();
        let mut sources = FxHashMap::default();
        mark::for_each_operator(source, &mut |path, operator, _| _ = sources.entry(path).or_insert(operator));
        let source_of = |operator: &typed::Operator| sources.get(&operator.path).copied();

        let timed = callers_last(&checked.program, |operator| {
            source_of(operator).is_some_and(|it| it.body.is_some() && with_rates.contains(&address(it)))
        });
        let marked_before = marks.len();
        for operator in timed.iter().filter_map(|&id| source_of(&checked.program[id])) {
            marks.entry(address(operator)).or_insert_with(|| Marked::new(operator));
        }
        if marks.len() > marked_before {
            program = stripped(source, &marks);
            checked = self.as_written.check(&program, options);
        }

        let mut diagnostics = std::mem::take(&mut checked.diagnostics);
        let mut globals = Globals::new(source, &checked.program);
        for (index, operator) in checked.program.operators.iter().enumerate() {
            if let Some(marked) = source_of(operator).and_then(|it| marks.get(&address(it))) {
                globals.sources.insert(OperatorId::new(index), Source::new(marked, operator));
            }
        }
        let mut run = Run {
            globals: &globals,
            diagnostics: &mut diagnostics,
            rates: Rates::default(),
            renamed: Renamed::default(),
            flows: 0,
        };
        run.drop_misleading(&timed);
        let mut rewritten = run.rewrite(&timed);
        let Run { rates, renamed, .. } = run;
        drop(globals);

        if diagnostics.iter().any(Diagnostic::is_error) {
            rewritten.clear();
        } else {
            program = mark::replace_operators(source, &|path, operator| match rewritten.get(&path) {
                Some(Rewritten { operator, declarations }) => {
                    Some(declarations.iter().cloned().chain(operator.clone().map(Declaration::Operator)).collect())
                }
                None => with_rates.contains(&address(operator)).then(|| without_rates(&marks[&address(operator)])),
            });
            let options = Options { strict_root: false, ..options.clone() };
            checked = self.as_rewritten.check(&program, &options);
            if checked.has_errors() {
                let found = syncline_check::check(&fit_for_messages(&program, &rewritten), &options).diagnostics;
                let errors = found.iter().filter(|it| it.is_error()).map(|it| reworded(it, &renamed));
                let mut seen = FxHashSet::default();
                diagnostics.extend(errors.filter(|error| seen.insert((error.code, error.primary.place))));
            }
        }
        diagnostics.sort_by_key(|diagnostic| diagnostic.analysis);
        checked.diagnostics = diagnostics;
        Outcome { checked, program, rates, rewritten }
    }
}

fn without_rates(marked: &Marked) -> Vec<Declaration> {
    vec![Declaration::Operator(Arc::clone(&marked.stripped))]
}

fn stripped(source: &ast::Program, marks: &Marks) -> ast::Program {
    mark::replace_operators(source, &|_, operator| marks.get(&address(operator)).map(without_rates))
}

struct Run<'r> {
    globals: &'r Globals<'r>,
    diagnostics: &'r mut Vec<Diagnostic>,
    rates: Rates,
    renamed: Renamed,
    /// How many have been inferred so far.
    flows: usize,
}

impl Run<'_> {
    /// The rules of Scade's clocks give way to those of rates. So do those of causality where a `before` may bring a
    /// shifted flow back, for the checker took the shift to be no delay.
    fn drop_misleading(&mut self, timed: &[OperatorId]) {
        let program = self.globals.program;
        let (mut misleading, mut prepending) = (FxHashSet::default(), FxHashSet::default());
        for &id in timed {
            let prepends = self.globals.sources.get(&id).is_some_and(|source| source.marked.prepends)
                || program[id].callees.iter().any(|callee| prepending.contains(&callee.0));
            prepending.extend(prepends.then_some(id));
            let found = flow::analyse(&program[id], program).diagnostics.into_iter();
            misleading.extend(found.filter(|it| it.analysis == Analysis::Clock || prepends && it.code == "E0501"));
        }
        // A rate is a memory.
        let places: FxHashSet<_> = timed.iter().map(|&id| program[id].place).collect();
        self.diagnostics
            .retain(|it| !(misleading.contains(it) || it.code == "W0350" && places.contains(&it.primary.place)));
    }

    fn rewrite(&mut self, timed: &[OperatorId]) -> FxHashMap<Name, Rewritten> {
        let program = self.globals.program;
        let (mut rewritten, workload) = (FxHashMap::default(), Workload::new(self.globals, self.diagnostics));
        let is_unsound = |id: &OperatorId| program[*id].status != Status::Sound;
        let mut unfit: FxHashSet<OperatorId> = timed.iter().copied().collect();
        unfit.extend(self.globals.sources.keys().filter(|id| is_unsound(id)));
        let called: FxHashSet<OperatorId> = timed.iter().flat_map(|&id| &program[id].callees).map(|it| it.0).collect();
        let mut seen = FxHashSet::default();
        for &id in timed {
            if is_unsound(&id) || program[id].callees.iter().any(|callee| unfit.contains(&callee.0)) {
                continue;
            }
            let mut found = Vec::new();
            if let Some(plain) = self.operator(id, called.contains(&id), &workload, &mut found) {
                unfit.remove(&id);
                rewritten.insert(program[id].path, plain);
            }
            self.diagnostics.extend(found.into_iter().filter(|it| seen.insert((it.code, it.primary.place))));
        }
        rewritten
    }

    /// Takes one operator as a root. `None` after an error.
    fn operator(
        &mut self,
        id: OperatorId,
        is_called: bool,
        workload: &Workload,
        found: &mut Vec<Diagnostic>,
    ) -> Option<Rewritten> {
        let operator = &self.globals.program[id];
        let in_callers_only = || Rewritten { operator: None, declarations: Vec::new() };
        // Amounts may depend on sizes, which only a caller knows.
        if !operator.sizes.is_empty() || is_called && self.flows > MAX_SPARE_FLOWS {
            return Some(in_callers_only());
        }
        let (flat, speller) = flatten::flatten(self.globals, id, found)?;
        self.flows += flat.flows.len();
        // By itself it has the least rates that fit, so only its callers can tell what is a fault.
        let solution = match is_called {
            true => infer::infer(&flat, operator, &mut Vec::new()),
            false => Some(infer::infer(&flat, operator, found)?),
        };
        let Some(solution) = solution else { return Some(in_callers_only()) };
        self.rates.record(operator.path, &flat, &solution, workload);
        self.renamed.extend(flat.flows.iter().filter_map(|flow| Some((flow.name, flow.label?))));
        Some(if operator.is_generic() {
            in_callers_only()
        } else {
            emit::emit(&self.globals.sources[&id], &flat, &solution, speller)
        })
    }
}
