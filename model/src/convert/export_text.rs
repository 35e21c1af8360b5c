//! A whole model as one Scade text.

use std::sync::Arc;

use rayon::prelude::*;

use super::used_library::keep_used;
use super::{Core, fold_wires};
use crate::ast::{self, Declaration, FileRole};
use crate::graph::{Catalog, qualify};
use crate::{Name, syntax};

/// Which libraries an exported text holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Libraries {
    /// None, as when a textual model is saved.
    Omit,
    /// The model's own, and what it uses of the standard ones, so that the text stands alone.
    Include,
}

/// `core` should come from a model whose wires have their types, since those that are not folded get declared.
pub fn export_text(core: &Core, catalog: &Catalog, libraries: Libraries) -> String {
    let mut text = ast::File::default();
    let mut bundled = Vec::new();
    for file in &core.program.files {
        match (file.role, libraries) {
            (FileRole::Model, _) | (FileRole::Library, Libraries::Include) => {
                text.declarations.extend(file.declarations.iter().cloned());
                text.notes.extend(file.notes.iter().cloned());
            }
            (FileRole::Bundled, Libraries::Include) => bundled.extend(file.declarations.iter().cloned()),
            (_, Libraries::Omit) => continue,
        }
        if file.dialect == ast::Dialect::Legacy {
            text.dialect = file.dialect;
        }
    }
    keep_used(&mut bundled, &text.declarations, catalog);
    text.declarations.extend(bundled);
    fold_declarations(Name::default(), &mut text.declarations, catalog);
    syntax::print_file(&text)
}

/// An operator of `package` with its wires folded into expressions.
pub fn readable_operator(mut operator: ast::Operator, catalog: &Catalog, package: Name) -> ast::Operator {
    let interface = &operator.interface;
    let ports: Vec<_> = interface.inputs.iter().chain(&interface.outputs).collect();
    let sizes: Vec<_> = interface.sizes.iter().map(|size| size.name.name).collect();
    if let Some(body) = &mut operator.body {
        fold_wires(body, &ports, &sizes, catalog, package);
    }
    operator
}

fn fold_declarations(package: Name, declarations: &mut [Declaration], catalog: &Catalog) {
    declarations.par_iter_mut().for_each(|declaration| match declaration {
        Declaration::Package(inner) => {
            fold_declarations(qualify(package, inner.name.name), &mut inner.declarations, catalog)
        }
        // One that was read as text is left as it was written.
        Declaration::Operator(operator) if is_drawn(operator) => {
            *operator = Arc::new(readable_operator(ast::Operator::clone(operator), catalog, package));
        }
        _ => {}
    });
}

fn is_drawn(operator: &ast::Operator) -> bool {
    let mut statements = operator.body.iter().flat_map(|body| &body.statements);
    statements.any(|statement| statement.origin.0.element().is_some())
}
