//! Puts plain Scade in place of the operators with rates, for the formats that SCADE reads.

use std::borrow::Cow;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use syncline_check::Options;
use syncline_diagram::{Context, Relayout, lay_out};
use syncline_model::convert::{Style, open_text_unit, to_core};
use syncline_model::diagnostic::Diagnostic;
use syncline_model::graph::{Catalog, Declaration, Model, Tag, Unit, UnitContent, qualify};
use syncline_model::{ElementId, FileId, Name, ast};
use syncline_rates::{RateChecker, Rewritten};

use crate::convert::Target;

pub(crate) fn without_rates<'m>(model: &'m Model, target: &Target) -> Result<Cow<'m, Model>, Vec<Diagnostic>> {
    let (core, mut checker) = (to_core(model), RateChecker::default());
    let own = core.program.files.iter().filter(|file| file.role == ast::FileRole::Model);
    if !checker.finds_rates(&ast::Program { files: own.cloned().collect() }) {
        return Ok(Cow::Borrowed(model));
    }
    target.require_export("E0796", "rates")?;
    let outcome = checker.check(&core.program, &Options::default());
    let found = core.diagnostics.iter().chain(&outcome.checked.diagnostics);
    let mut errors: Vec<Diagnostic> = found.filter(|it| it.is_error()).cloned().collect();
    if !errors.is_empty() {
        let reason = "only a model without errors can have its rates rewritten into plain Scade";
        errors.push(target.refusal("E0796", reason).with_help("mend the errors, or write a .ron or a .scade file"));
        return Err(errors);
    }

    let (mut model, catalog) = (model.clone(), Catalog::new(model));
    for unit in &mut model.units {
        open_text_unit(unit, &catalog, Style::Text);
        if let UnitContent::Declarations(declarations) = &mut unit.content {
            replace(Name::default(), declarations, &outcome.rewritten, &catalog);
        }
    }
    Ok(Cow::Owned(model))
}

fn replace(
    package: Name,
    declarations: &mut Vec<Declaration>,
    rewritten: &FxHashMap<Name, Rewritten>,
    catalog: &Catalog,
) {
    for mut declaration in std::mem::take(declarations) {
        let path = qualify(package, declaration.name());
        match &mut declaration {
            Declaration::Package(inner) => replace(path, &mut inner.declarations, rewritten, catalog),
            Declaration::Operator(_) if let Some(plain) = rewritten.get(&path) => {
                declarations.extend(drawn(plain, package, path, catalog));
                continue;
            }
            Declaration::Operator(operator) => {
                let definition = &operator.definition;
                let is_timed = |port: &ast::Variable| port.rate.is_some() || port.due.is_some() || port.wcet.is_some();
                if definition.inputs.iter().chain(&definition.outputs).any(|port| is_timed(&port.item)) {
                    let definition = Arc::make_mut(&mut operator.definition);
                    for port in definition.inputs.iter_mut().chain(&mut definition.outputs) {
                        (port.item.rate, port.item.due, port.item.wcet) = (None, None, None);
                    }
                }
            }
            _ => {}
        }
        declarations.push(declaration);
    }
}

/// The declarations that stand for the operator at `path`, with a diagram.
fn drawn(plain: &Rewritten, package: Name, path: Name, catalog: &Catalog) -> Vec<Declaration> {
    let mut declarations = plain.declarations.clone();
    if let Some(mut operator) = plain.operator.as_deref().cloned() {
        operator.body.iter_mut().flat_map(|body| &mut body.locals).for_each(|local| local.is_wire = false);
        declarations.push(ast::Declaration::Operator(Arc::new(operator)));
    }
    // Names are drawn as the package around them resolves them.
    let packages = || package.as_str().rsplit("::").filter(|name| !name.is_empty());
    let declarations = packages().fold(declarations, |declarations, name| {
        let (name, visibility) = (ast::Ident::new(name), ast::Visibility::Public);
        vec![ast::Declaration::Package(ast::Package { name, visibility, declarations, notes: Vec::new() })]
    });
    let parsed = Arc::new(ast::File { declarations, ..ast::File::default() });
    let content = UnitContent::Text { source: FileId::fresh(), parsed };
    let (tag, path, dialect) = (Tag::new(ElementId(0)), format!("rates of {path}"), ast::Dialect::Current);
    let mut unit = Unit { tag, path, dialect, content, notes: Vec::new() };
    open_text_unit(&mut unit, catalog, Style::Blocks);
    let mut declarations = packages().fold(unit.declarations().to_vec(), |mut outer, _| match outer.pop() {
        Some(Declaration::Package(inner)) => inner.declarations,
        _ => Vec::new(),
    });
    if let Some(Declaration::Operator(operator)) = declarations.last_mut() {
        lay_out(Context::new(catalog, package), operator, Relayout::Missing);
    }
    declarations
}
