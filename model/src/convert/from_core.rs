//! From text to the graph form, for whole units and operators.

use std::sync::Arc;

use rayon::prelude::*;

use super::{Core, Drawer, Style, operator_to_core};
use crate::diagnostic::Diagnostic;
use crate::graph::{self, Body, Catalog, Declaration, Definition, Model, Tag, Tagged, Unit, UnitContent, qualify};
use crate::{IdSource, Name, ast, syntax};

/// Turns a textual unit into declarations. With [`Style::Text`], its operators get textual bodies. The text must
/// have parsed without an error, or what the parser skipped is lost.
pub fn open_text_unit(unit: &mut Unit, catalog: &Catalog, style: Style) {
    if let UnitContent::Text { parsed, .. } = &unit.content {
        let opener = Opener { catalog, style, unit: &unit.path };
        let declarations = opener.declarations(Name::default(), &parsed.declarations);
        (unit.dialect, unit.notes) = (parsed.dialect, parsed.notes.clone());
        unit.content = UnitContent::Declarations(declarations);
    }
}

/// The textual body of an operator of `package` as a graph, or its syntax errors with the sources that they point into.
pub fn draw_body(
    definition: &Arc<Definition>,
    dialect: ast::Dialect,
    drawer: &mut Drawer,
    style: Style,
) -> Result<graph::Scope, Box<Core>> {
    let mut core = Core::default();
    let operator = Arc::unwrap_or_clone(operator_to_core(definition, dialect, &mut core));
    if core.diagnostics.iter().any(Diagnostic::is_error) {
        return Err(Box::new(core));
    }
    operator.interface.inputs.iter().chain(&operator.interface.outputs).for_each(|port| drawer.declare(port));
    Ok(drawer.scope(operator.body.unwrap_or_default(), style))
}

/// Makes `model`, whose core is `before`, mean `after`, which has the same files. What differs is drawn afresh, with
/// no geometry, and all else stays as it is.
pub fn redraw_changes(model: &mut Model, before: &ast::Program, after: &ast::Program) {
    let own = |program: &'_ ast::Program| {
        program.files.iter().filter(|it| it.role == ast::FileRole::Model).cloned().collect::<Vec<_>>()
    };
    let (before, after) = (own(before), own(after));
    let catalog = Catalog::of_files(model, &after);
    for (unit, (before, after)) in
        model.units.iter_mut().zip(before.iter().zip(&after)).filter(|(_, files)| files.0 != files.1)
    {
        open_text_unit(unit, &catalog, Style::Blocks);
        if let UnitContent::Declarations(drawn) = &mut unit.content {
            let opener = Opener { catalog: &catalog, style: Style::Blocks, unit: &format!("{} redrawn", unit.path) };
            opener.redraw(Name::default(), drawn, &before.declarations, &after.declarations);
        }
    }
}

struct Opener<'a> {
    catalog: &'a Catalog,
    style: Style,
    unit: &'a str,
}

impl Opener<'_> {
    fn declarations(&self, package: Name, declarations: &[ast::Declaration]) -> Vec<Declaration> {
        // Ids come from names, so that converting a text again after an edit changes little. A count tells apart
        // the declarations of a wrong model that share a name.
        let mut counts = rustc_hash::FxHashMap::<Name, u32>::default();
        let seeds = declarations.iter().map(|declaration| {
            let name = declaration.name().name;
            let count = counts.entry(name).and_modify(|count| *count += 1).or_default();
            let seed = format!("{} {package} {name} {count}", self.unit);
            (IdSource::seeded(&seed), (*count > 0).then_some(seed))
        });
        let seeds: Vec<_> = seeds.collect();
        declarations
            .par_iter()
            .zip(seeds)
            .map(|(declaration, (ids, namesake))| {
                // The members of a second package of one name must not get the ids of those of the first.
                let unit = namesake.as_deref().unwrap_or(self.unit);
                Opener { unit, ..*self }.declaration(package, declaration, ids)
            })
            .collect()
    }

    fn redraw(
        &self,
        package: Name,
        drawn: &mut Vec<Declaration>,
        before: &[ast::Declaration],
        after: &[ast::Declaration],
    ) {
        let mut old = rustc_hash::FxHashMap::<Name, std::collections::VecDeque<_>>::default();
        for (meaning, declaration) in before.iter().zip(std::mem::take(drawn)) {
            old.entry(meaning.name().name).or_default().push_back((meaning, declaration));
        }
        for (new, position) in after.iter().zip(0..) {
            let name = new.name().name;
            drawn.push(match (old.get_mut(&name).and_then(|namesakes| namesakes.pop_front()), new) {
                (Some((meaning, declaration)), _) if meaning == new => declaration,
                (
                    Some((ast::Declaration::Package(meaning), Declaration::Package(mut inner))),
                    ast::Declaration::Package(new),
                ) => {
                    self.redraw(
                        qualify(package, name),
                        &mut inner.declarations,
                        &meaning.declarations,
                        &new.declarations,
                    );
                    Declaration::Package(inner)
                }
                _ => self.declaration(
                    package,
                    new,
                    IdSource::seeded(&format!("{} {package} {name} {position}", self.unit)),
                ),
            });
        }
    }

    fn declaration(&self, package: Name, declaration: &ast::Declaration, mut ids: IdSource) -> Declaration {
        let tag = Tag { read_at: declaration.name().origin.0, ..Tag::new(ids.fresh()) };
        match declaration {
            ast::Declaration::Open(open) => Declaration::Open(Tagged { tag, item: open.clone() }),
            ast::Declaration::Type(ty) => Declaration::Type(Arc::new(Tagged { tag, item: ty.clone() })),
            ast::Declaration::Group(group) => Declaration::Group(Arc::new(Tagged { tag, item: group.clone() })),
            ast::Declaration::Constant(it) => Declaration::Constant(Arc::new(Tagged { tag, item: it.clone() })),
            ast::Declaration::Sensor(sensor) => Declaration::Sensor(Arc::new(Tagged { tag, item: sensor.clone() })),
            ast::Declaration::Package(inner) => Declaration::Package(graph::Package {
                tag,
                name: inner.name.name,
                visibility: inner.visibility,
                declarations: self.declarations(qualify(package, inner.name.name), &inner.declarations),
                notes: inner.notes.clone(),
            }),
            ast::Declaration::Operator(operator) => {
                let definition = self.definition(tag, operator, &mut Drawer::new(self.catalog, package, &mut ids));
                Declaration::Operator(graph::Operator { definition: Arc::new(definition), layout: Arc::default() })
            }
        }
    }

    fn definition(&self, tag: Tag, operator: &ast::Operator, drawer: &mut Drawer) -> Definition {
        let interface = &operator.interface;
        let [inputs, outputs] = [&interface.inputs, &interface.outputs].map(|ports| {
            ports.iter().for_each(|port| drawer.declare(port));
            ports.iter().map(|port| drawer.tagged(port.name.origin, port.clone())).collect()
        });
        let body = match (&operator.body, self.style) {
            (None, _) if interface.imported => Body::Imported,
            (None, _) => Body::Graph(Box::default()),
            (Some(body), Style::Text) => Body::Text(syntax::print(body).into()),
            (Some(body), Style::Blocks) => Body::Graph(Box::new(drawer.scope(body.clone(), Style::Blocks))),
        };
        Definition {
            tag,
            name: interface.name.name,
            kind: interface.kind,
            visibility: interface.visibility,
            sizes: interface.sizes.iter().map(|size| drawer.tagged(size.name.origin, size.clone())).collect(),
            inputs,
            outputs,
            constraints: interface.constraints.clone(),
            specializes: interface.specializes.map(|path| path.text),
            wcet: interface.wcet.clone(),
            body,
            notes: interface.notes.clone(),
        }
    }
}
