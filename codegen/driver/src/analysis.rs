//! From a model to a checked program.

use std::collections::HashSet;

use syncline_check::{Checked, Options, typed};
use syncline_model::ast::{self, CalleeKind, Declaration, ExprKind, FileRole, Scope};
use syncline_model::convert::{Core, CoreCache, to_core};
use syncline_model::diagnostic::{Analysis::Generation, Diagnostic};
use syncline_model::graph::{Catalog, Model, qualify};
use syncline_model::{Name, Place, with_large_stack};
use syncline_rates::{Outcome, RateChecker, Rates};

/// Checks the successive states of a model, redoing only what changed.
#[derive(Default)]
pub struct Analyser {
    cache: CoreCache,
    checker: RateChecker,
}

pub struct Analysis {
    pub core: Core,
    /// The program of `core` with its rates rewritten into plain Scade.
    pub plain: ast::Program,
    /// Of `plain`.
    pub checked: Checked,
    pub rates: Rates,
    /// The syntax errors of textual bodies, then what the checker found.
    pub diagnostics: Vec<Diagnostic>,
}

impl Analyser {
    pub fn analyse(&mut self, model: &Model, options: &Options) -> Analysis {
        let core = self.cache.convert(model);
        let Outcome { checked, program: plain, rates, .. } = self.checker.check(&core.program, options);
        let diagnostics = core.diagnostics.iter().chain(&checked.diagnostics).cloned().collect();
        Analysis { core, plain, checked, rates, diagnostics }
    }
}

impl Analysis {
    /// The operator `root` and what it uses, ready to simulate or compile. Errors elsewhere in the model are no bar.
    pub fn instantiate(&self, root: &str) -> Result<typed::Program, Vec<Diagnostic>> {
        // An operator with rates that another calls may have no rewriting of its own yet.
        if !self.diagnostics.iter().any(Diagnostic::is_error)
            && (self.rates.is_empty() || self.checked.program.find_operator(root).is_some())
        {
            return instantiate(self.checked.program.clone(), root);
        }
        let options = Options { root: Some(root.to_owned()), strict_root: false };
        let checked = RateChecker::default().check(&self.core.program, &options).checked;
        let found = checked.diagnostics.iter().chain(&self.core.diagnostics);
        let is_used = |place: Place| match place {
            Place::Text(span) => self.core.sources.get(span.file).and_then(|source| source.owner).is_none_or(|owner| {
                checked.program.operators.iter().any(|operator| operator.place == Place::Element(owner))
            }),
            _ => true,
        };
        let errors: Vec<_> = found.filter(|it| it.is_error() && is_used(it.primary.place)).cloned().collect();
        if errors.is_empty() { instantiate(checked.program, root) } else { Err(errors) }
    }

    /// The same for a model with no errors, for the last time. The syntax is let go, since with the forms that follow
    /// it would be the peak of a compilation's memory.
    pub fn into_instance(mut self, root: &str) -> Result<typed::Program, Vec<Diagnostic>> {
        let program = std::mem::take(&mut self.checked.program);
        rayon::join(|| instantiate(program, root), || with_large_stack(|| drop(self))).0
    }
}

fn instantiate(program: typed::Program, root: &str) -> Result<typed::Program, Vec<Diagnostic>> {
    match program.find_operator(root).or(program.root) {
        Some(root) => syncline_check::into_instance(program, root).map(|mut program| {
            syncline_rates::supply_fillers(&mut program);
            program
        }),
        None => {
            Err(vec![Diagnostic::error(Generation, "E0794", Place::Nowhere, format!("there is no operator `{root}`"))])
        }
    }
}

/// The configured root, or else the first of the model's own operators that no other calls.
pub fn default_root(model: &Model) -> Option<Name> {
    let catalog = Catalog::new(model);
    let configured = model.settings.root.filter(|&root| catalog.signature(Name::default(), root).is_some());
    if configured.is_some() {
        return configured;
    }
    let core = to_core(model);
    let mut operators = Vec::new();
    for file in core.program.files.iter().filter(|file| file.role == FileRole::Model) {
        list_operators(Name::default(), &file.declarations, &mut operators);
    }
    let mut called = HashSet::new();
    for (package, _, body) in &operators {
        body.visit(&mut |scope| {
            scope.for_each_expr(&mut |value| {
                value.visit(&mut |node| {
                    if let ExprKind::Call { callee, .. } = &node.kind
                        && let CalleeKind::Operator { path, .. } = &callee.innermost().kind
                    {
                        called.extend(catalog.resolve(*package, path.text).map(|global| global.path));
                    }
                })
            })
        });
    }
    let mut paths = operators.iter().map(|&(package, name, _)| qualify(package, name));
    paths.clone().find(|path| !called.contains(path)).or_else(|| paths.next())
}

/// Lists the package, name and body of each operator that has a body.
fn list_operators<'a>(package: Name, declarations: &'a [Declaration], found: &mut Vec<(Name, Name, &'a Scope)>) {
    for declaration in declarations {
        match declaration {
            Declaration::Package(inner) => {
                list_operators(qualify(package, inner.name.name), &inner.declarations, found)
            }
            Declaration::Operator(operator) => {
                found.extend(operator.body.as_ref().map(|body| (package, operator.interface.name.name, body)));
            }
            _ => {}
        }
    }
}
