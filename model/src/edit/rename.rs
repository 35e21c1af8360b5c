//! Renaming and moving, so that every name still stands for what it did.

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::calls::Order;
use super::mentions::{Globals, Mention, Role, Walk};
use super::site::{ElementMut, Site};
use super::{Editor, Outcome, checked_name, refuse};
use crate::graph::*;
use crate::{ElementId, Name, ast};

/// A declaration other than a package, with the path of its package.
pub struct Member<'a> {
    pub package: Name,
    pub dialect: ast::Dialect,
    pub declaration: &'a mut Declaration,
}

pub fn members(model: &mut Model) -> Vec<Member<'_>> {
    fn collect<'a>(package: Name, dialect: ast::Dialect, list: &'a mut [Declaration], into: &mut Vec<Member<'a>>) {
        for declaration in list {
            match declaration {
                Declaration::Package(inner) => {
                    collect(qualify(package, inner.name), dialect, &mut inner.declarations, into)
                }
                declaration => into.push(Member { package, dialect, declaration }),
            }
        }
    }
    let mut members = Vec::new();
    for unit in &mut model.units {
        if let UnitContent::Declarations(declarations) = &mut unit.content {
            collect(Name::default(), unit.dialect, declarations, &mut members);
        }
    }
    members
}

/// The paths of all packages.
pub struct Packages(FxHashSet<Name>);

impl Packages {
    pub fn of(model: &Model, catalog: &Catalog) -> Self {
        // Those of textual units are known only by what they declare.
        let mut paths: FxHashSet<_> = catalog.globals().iter().map(|global| enclosing_package(global.path)).collect();
        paths = paths.into_iter().flat_map(outwards).collect();
        for unit in model.all_units() {
            unit.for_each_declaration(&mut |package, declaration| {
                if let Declaration::Package(inner) = declaration {
                    paths.insert(qualify(package, inner.name));
                }
            });
        }
        Self(paths)
    }

    pub fn contains(&self, path: Name) -> bool {
        self.0.contains(&path)
    }

    pub fn resolve(&self, package: Name, written: Name) -> Option<Name> {
        outwards(package).map(|around| qualify(around, written)).find(|&path| self.contains(path))
    }
}

/// A way to write `path` that `leads_there`: as `written` if possible, else with as many packages, else with the fewest.
pub fn spelling(path: Name, written: Name, leads_there: impl Fn(Name) -> bool) -> Option<Name> {
    if leads_there(written) {
        return Some(written);
    }
    let segments: Vec<_> = path.split("::").collect();
    let lengths = [written.split("::").count().min(segments.len())].into_iter().chain(1..=segments.len());
    lengths.map(|length| segments[segments.len() - length..].join("::").into()).find(|&name| leads_there(name))
}

/// How the global `path` is to be written where `mention` stands, in `package`.
pub fn global_spelling(catalog: &Catalog, package: Name, mention: &Mention<'_>, path: Name) -> Option<Name> {
    spelling(path, mention.name, |name| {
        (name == mention.name || mention.bindings.get(name).is_none())
            && catalog.resolve(package, name).is_some_and(|global| global.path == path)
    })
}

/// Old paths and their new ones. What a package holds goes with it.
pub struct Moves(pub Vec<(Name, Name)>);

impl Moves {
    fn apply(&self, path: Name) -> Name {
        let moved = self.0.iter().find_map(|&(old, new)| match path.strip_prefix(old.as_str())? {
            "" => Some(new),
            rest => rest.starts_with("::").then(|| format!("{new}{rest}").into()),
        });
        moved.unwrap_or(path)
    }
}

impl Editor<'_> {
    pub(super) fn rename(&mut self, site: &Site<'_>, text: &str) -> Outcome {
        match site.element {
            Element::Declaration(Declaration::Open(_)) | Element::Diagram(_) => self.set_name(site, text.trim().into()),
            Element::Declaration(declaration) => self.rename_global(site, declaration, checked_name(text)?),
            Element::Size(size) => self.rename_local(site, size.item.name.name, checked_name(text)?),
            Element::Variable(variable) => self.rename_local(site, variable.item.name.name, checked_name(text)?),
            Element::Signal(signal) => self.rename_local(site, signal.item.name.name, checked_name(text)?),
            Element::State(_) => {
                let name = checked_name(text)?;
                if let BlockKind::Automaton(automaton) = &site.block_site()?.block()?.kind
                    && automaton.states().any(|(_, state)| state.name == name)
                {
                    return refuse(format!("this automaton already has a state `{name}`"));
                }
                self.set_name(site, name)
            }
            Element::Block(block) if text.trim().is_empty() && !matches!(block.kind, BlockKind::Assertion(_)) => {
                self.set_name(site, Name::default())
            }
            _ => self.set_name(site, checked_name(text)?),
        }
    }

    fn set_name(&mut self, site: &Site<'_>, name: Name) -> Outcome {
        let optional = (!name.is_empty()).then_some(name);
        match self.element_mut(site)? {
            ElementMut::Block(block) => match &mut block.kind {
                BlockKind::Automaton(automaton) => automaton.name = optional,
                BlockKind::IfBlock(block) => block.name = optional,
                BlockKind::WhenBlock(block) => block.name = optional,
                BlockKind::Assertion(assertion) => assertion.name.name = name,
                _ => {}
            },
            _ if name.is_empty() => return refuse("a name cannot be empty"),
            ElementMut::Open(open) => {
                let segments: Outcome<Vec<_>> = name.split("::").map(|part| Ok(checked_name(part)?.as_str())).collect();
                open.package.text = segments?.join("::").into();
            }
            ElementMut::Diagram(diagram) => diagram.name = name.to_string(),
            ElementMut::Package(Package { name: own, .. })
            | ElementMut::Operator(Definition { name: own, .. })
            | ElementMut::State(State { name: own, .. }) => *own = name,
            ElementMut::Type(ast::TypeDeclaration { name: own, .. })
            | ElementMut::Group(ast::Group { name: own, .. })
            | ElementMut::Constant(ast::Constant { name: own, .. })
            | ElementMut::Sensor(ast::Sensor { name: own, .. }) => own.name = name,
            _ => {}
        }
        Ok(())
    }

    pub(super) fn check_path_is_free(&self, path: Name) -> Outcome {
        let is_global = self.catalog().resolve(Name::default(), path).is_some_and(|global| global.path == path);
        if is_global || Packages::of(self.before, self.catalog()).contains(path) {
            return refuse(format!("`{path}` already exists"));
        }
        Ok(())
    }

    fn rename_global(&mut self, site: &Site<'_>, declaration: &Declaration, name: Name) -> Outcome {
        let (old, new) = (qualify(site.package(), declaration.name()), qualify(site.package(), name));
        self.check_path_is_free(new)?;
        self.set_name(site, name)?;
        // Of two declarations with one path, the uses belong to the first.
        let has_uses = matches!(declaration, Declaration::Package(_))
            || self.catalog().resolve(Name::default(), old).is_some_and(|global| global.id == Some(site.id()));
        if has_uses { self.follow(&Moves(vec![(old, new)])) } else { Ok(()) }
    }

    /// After declarations have got other paths, rewrites each name that would otherwise change its meaning.
    pub(super) fn follow(&mut self, moves: &Moves) -> Outcome {
        let mut old_packages = FxHashMap::<ElementId, Name>::default();
        for unit in &self.before.units {
            unit.for_each_declaration(&mut |package, declaration| {
                _ = old_packages.insert(declaration.tag().id, package)
            });
        }
        let old_package =
            |member: &Member<'_>| old_packages.get(&member.declaration.tag().id).copied().unwrap_or(member.package);
        let old_catalog = self.catalog();
        let (old, new) =
            (Packages::of(self.before, old_catalog), Packages::of(&self.model, &Catalog::new(&self.model)));
        for member in members(&mut self.model) {
            let from = old_package(&member);
            if let Declaration::Open(Tagged { item: ast::Open { package: ast::Path { text, .. }, .. }, .. }) =
                member.declaration
                && let Some(path) = old.resolve(from, *text).map(|path| moves.apply(path))
            {
                *text = spelling(path, *text, |name| new.resolve(member.package, name) == Some(path)).unwrap_or(path);
            }
        }
        let catalog = Catalog::new(&self.model);
        let hidden = members(&mut self.model).into_par_iter().filter_map(|member| {
            let (from, mut hidden) = (old_package(&member), None);
            let mut respell = |mention: &Mention<'_>| {
                // A pattern would compare with the new name, and no longer bind it.
                if mention.role == Role::Bind && catalog.is_pattern_value(member.package, mention.name) {
                    hidden = hidden.or(Some(mention.name));
                }
                let global = mention.may_be_global().then(|| old_catalog.resolve(from, mention.name))??;
                let path = moves.apply(global.path);
                let name = global_spelling(&catalog, member.package, mention, path);
                hidden = hidden.or(name.is_none().then_some(path));
                name
            };
            let globals = Globals { catalog: old_catalog, package: from };
            Walk::new(member.dialect, globals, &mut respell).declaration(member.declaration);
            Some((hidden?, qualify(member.package, member.declaration.name())))
        });
        if let Some((path, user)) = hidden.min() {
            return refuse(format!("`{user}` uses `{path}`, which another name would hide there"));
        }
        let Settings { root, scenarios, .. } = &mut self.model.settings;
        for path in root.iter_mut().chain(scenarios.iter_mut().map(|scenario| &mut scenario.operator)) {
            *path = moves.apply(*path);
        }
        Ok(())
    }

    pub(super) fn rename_local(&mut self, site: &Site<'_>, old: Name, new: Name) -> Outcome {
        let (id, package, catalog) = (site.id(), site.package(), self.catalog());
        let mut clashes = false;
        let mut respell = |mention: &Mention<'_>| {
            // An unknown name may be what the variable is being renamed to supply.
            let is_known =
                || mention.local().is_some() || (mention.may_be_global() && catalog.resolve(package, new).is_some());
            clashes |= mention.name == new && mention.bindings.includes(old, id) && is_known();
            // Two variables of one scope may have the same name, and each declaration is its own.
            let is_meant = if mention.role == Role::Declare && mention.name == old && !is_wire(site) {
                mention.element == id
            } else {
                mention.local() == Some(id)
            };
            is_meant.then_some(new)
        };
        Walk::new(site.unit.dialect, site.globals(catalog), &mut respell)
            .declaration(self.declaration_mut(site.operator()?.definition.tag.id)?);
        if clashes || site.holder().is_some_and(|holder| holder.lookup(new).is_some()) {
            return refuse(format!("`{new}` already stands for something else in this operator"));
        }
        Ok(())
    }

    /// Where the pattern of the case at `site` gets a new name in the place of an old one, the branch follows.
    pub(super) fn rename_bound_names(&mut self, site: &Site<'_>, old: &ast::Pattern, new: &ast::Pattern) -> Outcome {
        let (id, catalog) = (site.id(), self.catalog());
        let [old, new] = [old, new].map(|pattern| {
            let clock: Vec<_> = pattern.split_clock().1.iter().map(|clock| clock.name).collect();
            [catalog.bound_names(site.package(), pattern.split_clock().0), clock]
        });
        let renamed: Vec<_> =
            old.iter().zip(&new).flat_map(|(old, new)| Order::between(old, new).renamed(old, new)).collect();
        let mut clash = None;
        let mut respell = |mention: &Mention<'_>| {
            let takes_its_name =
                |&&(old, new): &&(Name, Name)| new == mention.name && mention.bindings.includes(old, id);
            let is_known = mention.local().is_some()
                || mention.may_be_global() && catalog.resolve(site.package(), mention.name).is_some();
            clash = clash.or(renamed.iter().find(takes_its_name).filter(|_| is_known).map(|pair| pair.1));
            renamed.iter().find(|pair| pair.0 == mention.name && mention.local() == Some(id)).map(|pair| pair.1)
        };
        Walk::new(site.unit.dialect, site.globals(catalog), &mut respell)
            .declaration(self.declaration_mut(site.operator()?.definition.tag.id)?);
        clash.map_or(Ok(()), |name| refuse(format!("`{name}` already stands for something else in this branch")))
    }

    /// Structures are told apart by their fields alone, so a label is renamed only if one declared type has it.
    pub(super) fn rename_label(&mut self, old: Name, new: Name) {
        let (catalog, mut owners) = (self.catalog(), 0);
        for global in catalog.globals() {
            let Meaning::Type(Some(definition)) = &global.meaning else { continue };
            for ty in definition.types() {
                ty.visit(&mut |part| {
                    if let ast::TypeKind::Struct(fields) = &part.kind {
                        owners += fields.iter().filter(|field| field.name.name == old).count();
                    }
                });
            }
        }
        if owners == 1 {
            members(&mut self.model).into_par_iter().for_each(|member| {
                let mut respell =
                    |mention: &Mention<'_>| (mention.role == Role::Label && mention.name == old).then_some(new);
                let globals = Globals { catalog, package: member.package };
                Walk::new(member.dialect, globals, &mut respell).declaration(member.declaration);
            });
        }
    }
}

fn is_wire(variable: &Site<'_>) -> bool {
    matches!(variable.trail().nth_back(1), Some(Element::Block(_)))
}
