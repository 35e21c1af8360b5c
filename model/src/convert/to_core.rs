//! From the graph form to the textual core, for a whole model.

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::lower_scope::lower_body;
use super::stamp::{Stamp, ident};
use crate::diagnostic::Diagnostic;
use crate::graph::{self, Body, Declaration, Definition, Model, Tagged, UnitContent};
use crate::{ElementId, FileId, Source, Sources, ast, syntax};

/// A model and its libraries as one program, whose origins are the model's elements.
#[derive(Clone, Debug, Default)]
pub struct Core {
    pub program: ast::Program,
    /// The model's sources, and one more for each textual body.
    pub sources: Sources,
    /// The syntax errors of textual bodies.
    pub diagnostics: Vec<Diagnostic>,
}

pub fn to_core(model: &Model) -> Core {
    CoreCache::default().convert(model)
}

/// Converts one operator. Its sources and diagnostics, if its body is text, are added to `core`.
pub fn operator_to_core(definition: &Arc<Definition>, dialect: ast::Dialect, core: &mut Core) -> Arc<ast::Operator> {
    Converted::new(definition, dialect).report_to(core)
}

/// Converts the successive states of a model. An operator that did not change keeps its address in the result,
/// which is how the checker knows to skip it.
#[derive(Debug, Default)]
pub struct CoreCache {
    operators: FxHashMap<usize, Converted>,
}

#[derive(Debug)]
struct Converted {
    /// Held so that no other definition takes its address.
    definition: Arc<Definition>,
    dialect: ast::Dialect,
    operator: Arc<ast::Operator>,
    text: Option<(FileId, Arc<Source>)>,
    diagnostics: Vec<Diagnostic>,
}

impl CoreCache {
    pub fn convert(&mut self, model: &Model) -> Core {
        let mut previous = std::mem::take(&mut self.operators);
        let mut missing = Vec::new();
        for entry in model.all_units().flat_map(graph::Unit::operators) {
            let definition = &entry.operator.definition;
            match previous.remove(&address(definition)).filter(|kept| kept.dialect == entry.unit.dialect) {
                Some(kept) => self.keep(kept),
                None => missing.push((definition, entry.unit.dialect)),
            }
        }
        let fresh: Vec<_> =
            missing.par_iter().map(|&(definition, dialect)| Converted::new(definition, dialect)).collect();
        fresh.into_iter().for_each(|converted| self.keep(converted));

        let mut core = Core { sources: model.sources.clone(), ..Core::default() };
        for (unit, role) in model.units_with_roles() {
            let file = match &unit.content {
                UnitContent::Text { parsed, .. } if parsed.role == role => Arc::clone(parsed),
                UnitContent::Text { parsed, .. } => Arc::new(ast::File { role, ..ast::File::clone(parsed) }),
                UnitContent::Declarations(declarations) => Arc::new(ast::File {
                    dialect: unit.dialect,
                    role,
                    declarations: self.declarations(declarations, &mut core),
                    notes: unit.notes.clone(),
                }),
            };
            core.program.files.push(file);
        }
        core
    }

    fn keep(&mut self, converted: Converted) {
        self.operators.insert(address(&converted.definition), converted);
    }

    fn declarations(&self, declarations: &[Declaration], core: &mut Core) -> Vec<ast::Declaration> {
        let convert = |declaration: &Declaration| match declaration {
            Declaration::Open(open) => ast::Declaration::Open(untag(open)),
            Declaration::Type(ty) => ast::Declaration::Type(untag(ty)),
            Declaration::Group(group) => ast::Declaration::Group(untag(group)),
            Declaration::Constant(constant) => ast::Declaration::Constant(untag(constant)),
            Declaration::Sensor(sensor) => ast::Declaration::Sensor(untag(sensor)),
            Declaration::Package(package) => ast::Declaration::Package(ast::Package {
                name: ident(package.name, package.tag.id),
                visibility: package.visibility,
                declarations: self.declarations(&package.declarations, core),
                notes: package.notes.clone(),
            }),
            Declaration::Operator(operator) => {
                ast::Declaration::Operator(self.operators[&address(&operator.definition)].report_to(core))
            }
        };
        declarations.iter().map(convert).collect()
    }
}

fn address(definition: &Arc<Definition>) -> usize {
    Arc::as_ptr(definition).addr()
}

fn untag<T: Stamp>(tagged: &Tagged<T>) -> T {
    tagged.item.stamped(tagged.tag.id)
}

impl Converted {
    fn new(definition: &Arc<Definition>, dialect: ast::Dialect) -> Self {
        let interface = interface(definition);
        let (mut text, mut diagnostics) = (None, Vec::new());
        let body = match &definition.body {
            Body::Imported => None,
            Body::Graph(scope) => {
                Some(lower_body(scope, &interface.inputs.iter().chain(&interface.outputs).collect::<Vec<_>>()))
            }
            Body::Text(body) => {
                let file = FileId::fresh();
                text = Some((file, body_source(definition, body)));
                let (scope, found) = syntax::parse_body(body, file, dialect);
                diagnostics = found;
                Some(scope)
            }
        };
        let damaged = diagnostics.iter().any(Diagnostic::is_error);
        let operator = Arc::new(ast::Operator { interface, body, damaged });
        Self { definition: Arc::clone(definition), dialect, operator, text, diagnostics }
    }

    fn report_to(&self, core: &mut Core) -> Arc<ast::Operator> {
        if let Some((file, source)) = &self.text {
            core.sources.insert(*file, Arc::clone(source));
        }
        core.diagnostics.extend(self.diagnostics.iter().cloned());
        Arc::clone(&self.operator)
    }
}

fn body_source(definition: &Definition, text: &Arc<str>) -> Arc<Source> {
    let mut source = Source::new(format!("<body of {}>", definition.name), Arc::clone(text));
    source.owner = Some(definition.tag.id);
    Arc::new(source)
}

fn interface(definition: &Definition) -> ast::Interface {
    let id: ElementId = definition.tag.id;
    ast::Interface {
        name: ident(definition.name, id),
        kind: definition.kind,
        visibility: definition.visibility,
        imported: matches!(definition.body, Body::Imported),
        sizes: definition.sizes.iter().map(untag).collect(),
        inputs: definition.inputs.iter().map(untag).collect(),
        outputs: definition.outputs.iter().map(untag).collect(),
        constraints: definition.constraints.stamped(id),
        specializes: definition.specializes.map(|text| ast::Path { text, origin: id.into() }),
        wcet: definition.wcet.stamped(id),
        notes: definition.notes.clone(),
    }
}
