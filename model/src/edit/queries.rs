//! From a use to its declaration, and back.

use rayon::prelude::*;

use super::insert::read_typed;
use super::mentions::{Globals, Mention, Role, Walk};
use super::rename::Packages;
use super::site::Site;
use crate::graph::*;
use crate::{ElementId, Name, Place, ast};

/// Calls `f` on each name in a declaration.
fn read_mentions(declaration: &Declaration, dialect: ast::Dialect, globals: Globals, mut f: impl FnMut(&Mention<'_>)) {
    let mut visit = |mention: &Mention<'_>| {
        f(mention);
        None
    };
    Walk::new(dialect, globals, &mut visit).declaration(&mut declaration.clone());
}

/// The declaration of the first thing that an element names: the operator of a call, the variable of a write, the
/// type of a variable.
pub fn definition_of(model: &Model, id: ElementId) -> Option<Place> {
    let (site, catalog) = (Site::find(model, id)?, Catalog::new(model));
    let package = site.package();
    let declaration = site.trail().rev().find_map(|element| match element {
        Element::Declaration(declaration) => Some(declaration),
        _ => None,
    })?;
    if let Declaration::Open(open) = declaration {
        return place_of(model, Packages::of(model, &catalog).resolve(package, open.item.package.text)?);
    }
    let mut found = None;
    read_mentions(declaration, site.unit.dialect, site.globals(&catalog), |mention| {
        if found.is_none() && mention.element == id && !matches!(mention.role, Role::Declare | Role::Bind) {
            let global = mention.may_be_global().then(|| catalog.resolve(package, mention.name)).flatten();
            found = mention.local().map(Place::Element).or_else(|| {
                let global = global?;
                let path = global.meaning.declaring_type().unwrap_or(global.path);
                global.id.map(Place::Element).or_else(|| place_of(model, path))
            });
        }
    });
    found
}

/// Where the package, or the declaration of a textual unit, with this path is.
fn place_of(model: &Model, path: Name) -> Option<Place> {
    fn in_text(declarations: &[ast::Declaration], path: &str) -> Option<Place> {
        declarations.iter().find_map(|declaration| {
            let name = declaration.name();
            match (declaration, path.split_once("::")) {
                (ast::Declaration::Open(_), _) => None,
                (ast::Declaration::Package(package), Some((head, rest))) if name.name == head => {
                    in_text(&package.declarations, rest)
                }
                _ => (name.name == path).then_some(name.origin.0),
            }
        })
    }
    model.all_units().find_map(|unit| {
        if let UnitContent::Text { parsed, .. } = &unit.content {
            return in_text(&parsed.declarations, &path);
        }
        let mut found = None;
        unit.for_each_declaration(&mut |package, declaration| {
            if matches!(declaration, Declaration::Package(inner) if qualify(package, inner.name) == path) {
                found.get_or_insert(Place::Element(declaration.tag().id));
            }
        });
        found
    })
}

/// The elements that name a declaration, a variable, a signal or a size. A textual operator counts as one element.
pub fn uses_of(model: &Model, id: ElementId) -> Vec<ElementId> {
    let Some(site) = Site::find(model, id) else { return Vec::new() };
    let mut uses = Vec::new();
    if let Element::Declaration(declaration) = site.element {
        uses = uses_of_global(model, id, qualify(site.package(), declaration.name()));
    } else if let Ok(Site { element: Element::Declaration(operator), .. }) = site.operator_site() {
        read_mentions(operator, site.unit.dialect, site.globals(&Catalog::new(model)), |mention| {
            if !matches!(mention.role, Role::Declare | Role::Bind) && mention.local() == Some(id) {
                uses.push(mention.element);
            }
        });
    }
    uses.into_iter().collect::<indexmap::IndexSet<_>>().into_iter().collect()
}

fn uses_of_global(model: &Model, id: ElementId, path: Name) -> Vec<ElementId> {
    let catalog = Catalog::new(model);
    let packages = Packages::of(model, &catalog);
    let is_inside =
        |inner: Name| inner.strip_prefix(path.as_str()).is_some_and(|rest| rest.is_empty() || rest.starts_with("::"));
    let mut users = Vec::new();
    for unit in &model.units {
        unit.for_each_declaration(&mut |package, declaration| users.push((package, unit.dialect, declaration)));
    }
    let uses_in = |&(package, dialect, declaration): &(Name, ast::Dialect, &Declaration)| {
        let mut uses = Vec::new();
        match declaration {
            _ if is_inside(package) => {}
            Declaration::Package(_) => {}
            Declaration::Open(open) => {
                uses.extend(
                    packages.resolve(package, open.item.package.text).is_some_and(is_inside).then_some(open.tag.id),
                );
            }
            _ => read_mentions(declaration, dialect, Globals { catalog: &catalog, package }, |mention| {
                let global = mention.may_be_global().then(|| catalog.resolve(package, mention.name)).flatten();
                if global.is_some_and(|global| global.id == Some(id) || is_inside(enclosing_package(global.path))) {
                    uses.push(mention.element);
                }
            }),
        }
        uses
    };
    users.par_iter().flat_map_iter(uses_in).collect()
}

/// The variables that `text`, as [`super::Edit::InsertText`] takes it, names and that `owner` cannot see, each with
/// whether the text defines it.
pub fn undeclared(model: &Model, owner: ElementId, text: &str) -> Vec<(Name, bool)> {
    let (Some(site), catalog) = (Site::find(model, owner), Catalog::new(model)) else { return Vec::new() };
    let Ok(mut typed) = read_typed(text, &site, &catalog) else { return Vec::new() };
    let visible: rustc_hash::FxHashSet<_> = site.visible().into_iter().map(|(name, _)| name).collect();
    let mut unknown = indexmap::IndexMap::<Name, bool>::new();
    let mut note = |mention: &Mention<'_>| {
        let name = mention.name;
        let is_global = || mention.role == Role::Read && catalog.resolve(site.package(), name).is_some();
        if matches!(mention.role, Role::Read | Role::Last | Role::Define)
            && crate::syntax::is_identifier(&name)
            && !(mention.local().is_some() || visible.contains(&name) || is_global())
        {
            *unknown.entry(name).or_default() |= mention.role == Role::Define;
        }
        None
    };
    Walk::new(site.unit.dialect, site.globals(&catalog), &mut note).text_scope(&mut typed);
    unknown.into_iter().collect()
}
