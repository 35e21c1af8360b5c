//! Runs the five analyses over a program, and keeps what a later run can use again.

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use syncline_model::diagnostic::{Diagnostic, Label, Severity};
use syncline_model::spelling::nearest;
use syncline_model::{Place, ast, with_large_stack};

use crate::declarations::{DeclarationId, Globals, Item, check_specializations, recursion};
use crate::instances::{check_instances, unfit_root};
use crate::order::dependencies_first;
use crate::typed::{FileRole, Operator, OperatorId, Program, Status};
use crate::typing::{Findings, Typer};
use crate::wording::suggest;
use crate::{codes, flow};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Options {
    /// The path of an operator. Only what it uses is checked, and it must be neither generic nor imported.
    pub root: Option<String>,
    /// What else makes the root unfit, such as an output with no first value, is an error rather than a warning.
    pub strict_root: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Checked {
    pub program: Program,
    /// By analysis, then in the order of the source.
    pub diagnostics: Vec<Diagnostic>,
    pub(crate) source: ast::Program,
}

impl Checked {
    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }
}

pub fn check(source: &ast::Program, options: &Options) -> Checked {
    Checker::default().check(source, options)
}

/// Checks the successive states of a model. While nothing but the bodies of operators changes, it analyses only the
/// operators that have a new address, and the callers of those whose signature has changed.
#[derive(Debug, Default)]
pub struct Checker {
    source: ast::Program,
    /// By operator.
    analyses: Vec<Option<Analysis>>,
    analysed: usize,
}

#[derive(Debug)]
struct Analysis {
    source: Arc<ast::Operator>,
    operator: Arc<Operator>,
    findings: Findings,
    /// `None` until the flow analyses have run.
    flow_diagnostics: Option<Vec<Diagnostic>>,
}

impl Checker {
    pub fn check(&mut self, source: &ast::Program, options: &Options) -> Checked {
        with_large_stack(|| {
            let mut earlier = std::mem::take(&mut self.analyses);
            if !crate::compare::same_declarations(&self.source, source) {
                earlier.clear();
            }
            self.source = source.clone();
            let mut run = Run::new(source, earlier);
            run.check(options);
            self.analysed = run.analysed;
            let diagnostics = run.diagnostics();
            // The members of a cycle were analysed without each other's signatures.
            let is_reusable = run.is_acyclic && !run.globals.has_refused_group;
            self.analyses = if is_reusable { run.analyses } else { Vec::new() };
            Checked { program: run.globals.program, diagnostics, source: source.clone() }
        })
    }

    /// How many operators the last check had to analyse.
    pub fn analysed(&self) -> usize {
        self.analysed
    }
}

struct Run<'a> {
    globals: Globals<'a>,
    /// By declaration. For an operator, only what was found outside its own analysis.
    findings: Vec<Findings>,
    is_used: Vec<bool>,
    earlier: Vec<Option<Analysis>>,
    analyses: Vec<Option<Analysis>>,
    analysed: usize,
    is_acyclic: bool,
    /// What is wrong with the root.
    unplaced: Vec<Diagnostic>,
}

/// After this many waves of callees, the operators that are left are typed at once, used or not, so as to use all cores.
const LONG_CHAIN: usize = 64;

/// Maps on all cores, unless there is too little to share.
fn map_all<T: Sync, U: Send>(items: &[T], work: impl Fn(&T) -> U + Sync) -> Vec<U> {
    if items.len() < 4 {
        return items.iter().map(work).collect();
    }
    items.par_iter().map(|item| with_large_stack(|| work(item))).collect()
}

impl<'a> Run<'a> {
    fn new(source: &'a ast::Program, mut earlier: Vec<Option<Analysis>>) -> Self {
        let (mut globals, findings) = Globals::new(source);
        let count = globals.table.operators.len();
        if globals.has_refused_group {
            earlier.clear();
        }
        earlier.resize_with(count, || None);
        let ids: Vec<_> = (0..count).collect();
        globals.program.operators = map_all(&ids, |&index| {
            let (declaration, source) = globals.table.operators[index];
            Arc::new(Typer::new(&globals, declaration).ports(source))
        });
        let (is_used, analyses) = (vec![false; findings.len()], ids.iter().map(|_| None).collect());
        Self { globals, findings, is_used, earlier, analyses, analysed: 0, is_acyclic: true, unplaced: Vec::new() }
    }

    fn check(&mut self, options: &Options) {
        let Some(roots) = self.roots(options) else { return };
        self.specializations();
        self.names_and_types(roots);
        let order = self.call_order();
        self.flows(&order);
        self.size_arguments();
        if self.is_acyclic {
            let requirements =
                |id: OperatorId| self.analyses[id.index()].as_ref().map_or(&[][..], |one| &one.findings.requirements);
            for (id, fault) in check_instances(&self.globals.program, requirements) {
                self.report(id, fault);
            }
        }
        self.root(options);
    }

    fn report(&mut self, operator: OperatorId, diagnostic: Diagnostic) {
        self.findings[self.globals.declaration_of(operator)].diagnostics.push(diagnostic);
    }

    fn roots(&mut self, options: &Options) -> Option<Vec<DeclarationId>> {
        let Globals { table, program, .. } = &mut self.globals;
        let Some(path) = &options.root else {
            return Some(
                (0..table.declarations.len()).filter(|&id| table.declarations[id].role != FileRole::Bundled).collect(),
            );
        };
        program.root = program.find_operator(path);
        if program.root.is_none() {
            let last = path.rsplit("::").next().unwrap_or_default();
            let namesake = program.operators.iter().find(|operator| operator.name().eq_ignore_ascii_case(last));
            let near =
                namesake.map(|one| one.path).or_else(|| nearest(path, program.operators.iter().map(|one| one.path)));
            self.unplaced
                .push(suggest(codes::UNKNOWN_ROOT.at(Place::Nowhere, format!("there is no operator `{path}`")), near));
        }
        Some(vec![table.operators[program.root?.index()].0])
    }

    /// An imported operator uses its specializations, since they run in its place.
    fn specializations(&mut self) {
        let Globals { table, program, .. } = &self.globals;
        for (special, (declaration, _)) in program.operators.iter().zip(&table.operators) {
            if let Some(general) = special.specializes {
                self.findings[table.operators[general.index()].0].uses.push(*declaration);
            }
        }
        let is_doubtful = |id: OperatorId| {
            let source = table.operators[id.index()].1;
            source.damaged || (source.interface.specializes.is_some() && program[id].specializes.is_none())
        };
        for (id, fault) in check_specializations(program, is_doubtful) {
            self.report(id, fault);
        }
    }

    /// Follows the uses from the roots, and checks the operators of each wave side by side.
    fn names_and_types(&mut self, mut pending: Vec<DeclarationId>) {
        let mut ahead = FxHashMap::default();
        for depth in 0.. {
            if pending.is_empty() {
                return;
            }
            if depth == LONG_CHAIN && self.earlier.iter().all(Option::is_none) {
                let rest: Vec<_> = (0..self.analyses.len()).filter(|&index| self.analyses[index].is_none()).collect();
                ahead = rest.iter().copied().zip(self.type_all(&rest)).collect();
            }
            let mut wave = Vec::new();
            while let Some(id) = pending.pop() {
                if !std::mem::replace(&mut self.is_used[id], true) {
                    pending.extend(&self.findings[id].uses);
                    if let Item::Operator(operator) = self.globals.table.declarations[id].item {
                        wave.push(operator.index());
                    }
                }
            }
            wave.iter().for_each(|index| self.analyses[*index] = ahead.remove(index));
            let mut fresh = wave.clone();
            fresh.retain(|&index| self.analyses[index].is_none() && !self.reuse(index));
            let analyses = self.type_all(&fresh);
            for (index, analysis) in fresh.into_iter().zip(analyses) {
                self.analyses[index] = Some(analysis);
            }
            pending.extend(wave.iter().flat_map(|&index| &self.analyses[index]).flat_map(|one| &one.findings.uses));
        }
    }

    fn type_all(&self, operators: &[usize]) -> Vec<Analysis> {
        map_all(operators, |&index| {
            let (declaration, source) = self.globals.table.operators[index];
            let (operator, findings) = Typer::new(&self.globals, declaration).operator(source);
            Analysis { source: Arc::clone(source), operator: Arc::new(operator), findings, flow_diagnostics: None }
        })
    }

    /// An operator with errors is analysed again, since its messages point into other declarations, which may have moved.
    fn reuse(&mut self, index: usize) -> bool {
        let source = self.globals.table.operators[index].1;
        let is_current = |earlier: &mut Analysis| {
            Arc::ptr_eq(&earlier.source, source)
                && !earlier
                    .findings
                    .diagnostics
                    .iter()
                    .chain(earlier.flow_diagnostics.iter().flatten())
                    .any(Diagnostic::is_error)
        };
        self.analyses[index] = self.earlier[index].take_if(is_current);
        self.analyses[index].is_some()
    }

    /// The checked operators, callees first.
    fn call_order(&mut self) -> Vec<usize> {
        let count = self.analyses.len();
        let operator = |index: usize| self.analyses[index].as_ref().map(|analysis| analysis.operator.as_ref());
        let roots = (0..count).filter(|&index| operator(index).is_some());
        let order = dependencies_first(count, roots, |index| operator(index).into_iter().flat_map(prerequisites));
        let table = &self.globals.table;
        let call_place =
            |from: DeclarationId, to: DeclarationId| match (table.declarations[from].item, table.declarations[to].item)
            {
                (Item::Operator(from), Item::Operator(to)) => {
                    operator(from.index())?.callees.iter().find(|one| one.0 == to).map(|one| one.1)
                }
                _ => None,
            };
        for cycle in &order.cycles {
            let cycle: Vec<_> = cycle.iter().map(|&index| table.operators[index].0).collect();
            self.findings[cycle[0]].diagnostics.push(recursion(table, &cycle, call_place));
        }
        self.is_acyclic = order.cycles.is_empty();
        order.nodes
    }

    /// Clocks, causality and initialization, level by level from the operators that call nothing.
    fn flows(&mut self, order: &[usize]) {
        let mut depths = vec![0; self.analyses.len()];
        let mut levels: Vec<Vec<usize>> = Vec::new();
        for &index in order {
            let Some(analysis) = &mut self.analyses[index] else { continue };
            depths[index] = prerequisites(&analysis.operator).map(|callee| depths[callee] + 1).max().unwrap_or(0);
            levels.resize_with(levels.len().max(depths[index] + 1), Vec::new);
            levels[depths[index]].push(index);
            analysis.flow_diagnostics.take_if(|_| !self.is_acyclic);
        }
        let mut has_changed = vec![false; self.analyses.len()];
        for level in levels {
            let is_stale = |analysis: &&Analysis| {
                analysis.flow_diagnostics.is_none()
                    || prerequisites(&analysis.operator).any(|callee| has_changed[callee])
            };
            let outcomes = map_all(&level, |&index| {
                let stale = self.analyses[index].as_ref().filter(is_stale)?;
                Some(flow::analyse(&stale.operator, &self.globals.program))
            });
            for (index, outcome) in level.into_iter().zip(outcomes) {
                let Some(analysis) = &mut self.analyses[index] else { continue };
                if let Some(flow::Outcome { clocks, signature, diagnostics }) = outcome {
                    let before = self.earlier[index].as_ref().unwrap_or(analysis);
                    has_changed[index] = before.operator.status != analysis.operator.status
                        || before.operator.signature.as_ref() != Some(&signature);
                    let operator = Arc::make_mut(&mut analysis.operator);
                    (operator.clocks, operator.signature) = (clocks, Some(signature));
                    analysis.flow_diagnostics = Some(diagnostics);
                    self.analysed += 1;
                }
                self.globals.program.operators[index] = Arc::clone(&analysis.operator);
            }
        }
    }

    /// A size parameter that its operator uses as a number of no particular type takes the type of its argument.
    fn size_arguments(&mut self) {
        let findings = |index: usize| self.analyses[index].as_ref().map(|analysis| &analysis.findings);
        let mut faults = Vec::new();
        for caller in 0..self.analyses.len() {
            for &(callee, name, place) in findings(caller).iter().flat_map(|found| &found.untyped_arguments) {
                let mut uses = findings(callee.index()).into_iter().flat_map(|found| &found.untyped_parameters);
                if let Some((_, used)) =
                    uses.find(|one| one.0 == name).filter(|_| self.globals.program[callee].status == Status::Sound)
                {
                    let error = codes::CANNOT_INFER
                        .at(place, format!("nothing tells the type of the size argument for `{name}`"))
                        .with_secondary(*used, format!("`{name}` is used as a number here"))
                        .with_help(format!("cast the argument, or write `({name} : int32)` where it is used"));
                    faults.push((OperatorId::new(caller), error));
                }
            }
        }
        faults.into_iter().for_each(|(id, fault)| self.report(id, fault));
    }

    fn root(&mut self, options: &Options) {
        let program = &self.globals.program;
        let Some(id) = program.root else { return };
        let faults = unfit_root(&program[id]).map(|error| vec![error]).unwrap_or_else(|| {
            let severity = if options.strict_root { Severity::Error } else { Severity::Warning };
            flow::check_root(&program[id], program).into_iter().map(|fault| Diagnostic { severity, ..fault }).collect()
        });
        self.unplaced.extend(faults);
    }

    fn diagnostics(&self) -> Vec<Diagnostic> {
        let table = &self.globals.table;
        let mut found: Vec<(usize, &Diagnostic)> = Vec::new();
        let mut is_package_used =
            vec![self.globals.program.root.is_none() && self.unplaced.is_empty(); table.packages.len()];
        for (id, declaration) in table.declarations.iter().enumerate().filter(|(id, _)| self.is_used[*id]) {
            table.outwards(declaration.package).for_each(|package| is_package_used[package] = true);
            let analysis = match declaration.item {
                Item::Operator(operator) => self.analyses[operator.index()].as_ref(),
                _ => None,
            };
            let own = analysis
                .into_iter()
                .flat_map(|one| one.findings.diagnostics.iter().chain(one.flow_diagnostics.iter().flatten()));
            let all = self.findings[id].diagnostics.iter().chain(own);
            found.extend(
                all.filter(|one| one.is_error() || declaration.role == FileRole::Model).map(|one| (2 * id + 1, one)),
            );
        }
        for (package, _) in table.packages.iter().zip(is_package_used).filter(|pair| pair.1) {
            found.extend(package.diagnostics.iter().map(|one| (2 * package.position, one)));
        }
        found.extend(self.unplaced.iter().map(|one| (usize::MAX, one)));
        found.sort_by_key(|&(position, diagnostic)| {
            let offset = if let Place::Text(span) = diagnostic.primary.place { span.start } else { 0 };
            (diagnostic.analysis, position, offset)
        });
        merge_unknown_packages(found.into_iter().map(|(_, diagnostic)| diagnostic))
    }
}

/// A missing library is one fault, however many names come from it.
fn merge_unknown_packages<'d>(diagnostics: impl Iterator<Item = &'d Diagnostic>) -> Vec<Diagnostic> {
    const SHOWN: usize = 3;
    let mut merged: Vec<Diagnostic> = Vec::new();
    let mut firsts = FxHashMap::default();
    for diagnostic in diagnostics {
        if codes::UNKNOWN_PACKAGE.is_of(diagnostic) {
            let (first, others) = firsts.entry(&diagnostic.message).or_insert((merged.len(), 0));
            if let Some(first) = merged.get_mut(*first) {
                *others += 1;
                match *others {
                    ..=SHOWN => first
                        .secondary
                        .push(Label { place: diagnostic.primary.place, text: "also named here".to_owned() }),
                    _ => first.notes = vec![format!("{} places name it", *others + 1)],
                }
                continue;
            }
        }
        merged.push(diagnostic.clone());
    }
    merged
}

/// The operators whose signatures the flow analyses of this one need.
fn prerequisites(operator: &Operator) -> impl Iterator<Item = usize> {
    operator.callees.iter().map(|callee| callee.0).chain(operator.specializes).map(OperatorId::index)
}
