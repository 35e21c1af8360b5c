//! The tree of packages and the names that each declares and opens (reference, chapter 3).

use std::collections::hash_map::Entry;
use std::sync::{Arc, OnceLock};

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;
use syncline_model::ast::{self, Dialect, FileRole, Ident, Visibility};
use syncline_model::diagnostic::Diagnostic;
use syncline_model::{Name, Place};

use crate::codes;
use crate::typed::{ConstantId, OperatorId, SensorId};
use crate::wording::{listed, unfit_for_traces};

/// How deep packages may nest.
const MAX_PACKAGE_DEPTH: usize = 100;

/// An index of [`Table::packages`]. 0 is the top level.
pub(crate) type PackageId = usize;

/// An index of [`Table::declarations`], which are in the order of the source.
pub(crate) type DeclarationId = usize;

#[derive(Default)]
pub(crate) struct Table<'a> {
    pub packages: Vec<Package>,
    pub declarations: Vec<Declaration<'a>>,
    /// By [`OperatorId`].
    pub operators: Vec<(DeclarationId, &'a Arc<ast::Operator>)>,
    /// Each with the declaration whose name it is about.
    pub diagnostics: Vec<(DeclarationId, Diagnostic)>,
    /// The members of all packages, by their plain names.
    namesakes: FxHashMap<Name, SmallVec<[DeclarationId; 2]>>,
    constants: usize,
    sensors: usize,
}

#[derive(Default)]
pub(crate) struct Package {
    pub path: Name,
    pub parent: Option<PackageId>,
    pub is_private: bool,
    pub place: Place,
    pub children: FxHashMap<Name, PackageId>,
    pub members: FxHashMap<Name, DeclarationId>,
    pub opens: IndexSet<PackageId, FxBuildHasher>,
    /// The members in the order of the alphabet, once a message needs that.
    pub sorted: OnceLock<Vec<(Name, DeclarationId)>>,
    /// It opens a package that is not there, so an unknown name in it is no further fault.
    pub has_broken_open: bool,
    pub diagnostics: Vec<Diagnostic>,
    /// The number of declarations before it.
    pub position: DeclarationId,
    is_declared_twice: bool,
}

pub(crate) struct Declaration<'a> {
    pub name: Ident,
    pub path: Name,
    pub package: PackageId,
    pub is_private: bool,
    pub role: FileRole,
    /// Its file has `int` and `real`, which a literal falls back on.
    pub is_legacy: bool,
    pub item: Item<'a>,
}

#[derive(Clone, Copy)]
pub(crate) enum Item<'a> {
    Type(&'a ast::TypeDeclaration),
    Enumerator { ty: DeclarationId, position: u32 },
    Constructor { ty: DeclarationId, position: u32 },
    Group(&'a ast::Group),
    Constant(ConstantId, &'a ast::Constant),
    Sensor(SensorId, &'a ast::Sensor),
    Operator(OperatorId),
}

impl Item<'_> {
    pub fn noun(self) -> &'static str {
        match self {
            Self::Type(_) => "a type",
            Self::Enumerator { .. } => "an enumerator",
            Self::Constructor { .. } => "a constructor",
            Self::Group(_) => "a group",
            Self::Constant(..) => "a constant",
            Self::Sensor(..) => "a sensor",
            Self::Operator(_) => "an operator",
        }
    }
}

#[derive(Clone, Copy)]
struct Site {
    package: PackageId,
    depth: usize,
    file: usize,
    role: FileRole,
    is_legacy: bool,
}

impl<'a> Table<'a> {
    pub fn new(program: &'a ast::Program) -> Self {
        let mut table = Self { packages: vec![Package::default()], ..Self::default() };
        let mut opens = Vec::new();
        for (index, file) in program.files.iter().enumerate() {
            let is_legacy = file.dialect == Dialect::Legacy || mentions_legacy_types(&file.declarations);
            let site = Site { package: 0, depth: 0, file: index, role: file.role, is_legacy };
            table.collect(&file.declarations, site, &mut opens);
        }
        table.open_all(&opens);
        table
    }

    fn collect(&mut self, declarations: &'a [ast::Declaration], site: Site, opens: &mut Vec<(Site, ast::Path)>) {
        for declaration in declarations {
            match declaration {
                ast::Declaration::Open(open) => opens.push((site, open.package)),
                ast::Declaration::Package(package) if site.depth >= MAX_PACKAGE_DEPTH => {
                    let message = format!("packages nest more than {MAX_PACKAGE_DEPTH} deep");
                    self.packages[0].diagnostics.push(codes::LIMIT.at(package.name.origin, message));
                }
                ast::Declaration::Package(package) => {
                    let inner = Site { package: self.package(site.package, package), depth: site.depth + 1, ..site };
                    self.collect(&package.declarations, inner, opens);
                }
                ast::Declaration::Type(declaration) => {
                    let ty = self.declare(site, declaration.name, declaration.visibility, Item::Type(declaration));
                    let Some(definition) = &declaration.definition else { continue };
                    for (name, position) in definition.value_names().into_iter().zip(0..) {
                        let item = match definition {
                            ast::TypeDefinition::Variant(_) => Item::Constructor { ty, position },
                            _ => Item::Enumerator { ty, position },
                        };
                        self.declare(site, name, declaration.visibility, item);
                    }
                }
                ast::Declaration::Group(group) => {
                    _ = self.declare(site, group.name, group.visibility, Item::Group(group))
                }
                ast::Declaration::Constant(constant) => {
                    let item = Item::Constant(ConstantId::new(self.constants), constant);
                    self.declare(site, constant.name, constant.visibility, item);
                    self.constants += 1;
                }
                ast::Declaration::Sensor(sensor) => {
                    let item = Item::Sensor(SensorId::new(self.sensors), sensor);
                    self.declare(site, sensor.name, Visibility::Public, item);
                    self.sensors += 1;
                }
                ast::Declaration::Operator(operator) => {
                    let item = Item::Operator(OperatorId::new(self.operators.len()));
                    let id = self.declare(site, operator.interface.name, operator.interface.visibility, item);
                    self.operators.push((id, operator));
                }
            }
        }
    }

    pub fn namesakes(&self, name: Name) -> &[DeclarationId] {
        self.namesakes.get(&name).map_or(&[], |ids| ids)
    }

    fn path_in(&self, package: PackageId, name: Name) -> Name {
        if package == 0 { name } else { format!("{}::{name}", self.packages[package].path).into() }
    }

    /// A package that is declared twice gets the members of both, so that its users draw no further errors.
    fn package(&mut self, parent: PackageId, package: &ast::Package) -> PackageId {
        let Ident { name, origin } = package.name;
        if let Some(&first) = self.packages[parent].children.get(&name) {
            let is_news = !self.packages[parent].is_declared_twice;
            let known = &mut self.packages[first];
            known.is_declared_twice = true;
            let error = codes::DUPLICATE.at(origin, format!("package `{}` is declared twice", known.path));
            known.diagnostics.extend(is_news.then(|| error.with_secondary(known.place, "first declared here")));
            return first;
        }
        let id = self.packages.len();
        self.packages.push(Package {
            path: self.path_in(parent, name),
            parent: Some(parent),
            is_private: package.visibility == Visibility::Private,
            place: origin.0,
            position: self.declarations.len(),
            ..Package::default()
        });
        self.packages[parent].children.insert(name, id);
        id
    }

    fn declare(&mut self, site: Site, name: Ident, visibility: Visibility, item: Item<'a>) -> DeclarationId {
        let id = self.declarations.len();
        let path = self.path_in(site.package, name.name);
        let package = &mut self.packages[site.package];
        match package.members.entry(name.name) {
            Entry::Vacant(entry) => self.namesakes.entry(name.name).or_default().push(*entry.insert(id)),
            Entry::Occupied(_) if package.is_declared_twice => {}
            Entry::Occupied(entry) => {
                let first = &self.declarations[*entry.get()];
                let error = codes::DUPLICATE
                    .at(name.origin, format!("`{path}` is declared twice"))
                    .with_label(format!("declared again, as {}", item.noun()))
                    .with_secondary(first.name.origin, format!("first declared here, as {}", first.item.noun()))
                    .with_help("rename one of them: all the declarations of a package share one set of names");
                self.diagnostics.push((*entry.get(), error));
            }
        }
        if matches!(item, Item::Enumerator { .. } | Item::Constructor { .. } | Item::Sensor(..)) {
            // The user of a type may name none of its values.
            let owner = if let Item::Enumerator { ty, .. } | Item::Constructor { ty, .. } = item { ty } else { id };
            self.diagnostics.extend(unfit_for_traces(name, item.noun()).map(|error| (owner, error)));
        }
        let Site { package, role, is_legacy, .. } = site;
        let is_private = visibility == Visibility::Private;
        self.declarations.push(Declaration { name, path, package, is_private, role, is_legacy, item });
        id
    }

    fn open_all(&mut self, opens: &[(Site, ast::Path)]) {
        if opens.is_empty() {
            return;
        }
        let shared = self.shared_names();
        let mut seen = FxHashMap::default();
        let mut opened_names = FxHashMap::default();
        for &(site, path) in opens {
            let from = site.package;
            let error = match self.find_package(from, path.text.as_str()) {
                Err(miss) => {
                    self.packages[from].has_broken_open = true;
                    Some(self.explain_package_miss(from, path.origin.0, miss))
                }
                Ok(target) if target == from => Some(codes::BAD_OPEN.at(path.origin, "a package cannot open itself")),
                Ok(target) => match seen.insert((from, target), (site.file, path.origin)) {
                    Some((file, first)) => (file == site.file).then(|| {
                        codes::BAD_OPEN
                            .at(path.origin, format!("`{}` is opened twice", self.packages[target].path))
                            .with_secondary(first, "first opened here")
                            .with_help("remove this `open`")
                    }),
                    None => {
                        self.packages[from].opens.insert(target);
                        self.clash(from, path, &shared[target], &mut opened_names)
                    }
                },
            };
            self.packages[from].diagnostics.extend(error);
        }
    }

    /// For each package, its public members whose name some other declaration has too. Only those can clash.
    fn shared_names(&self) -> Vec<Vec<DeclarationId>> {
        let mut shared = vec![Vec::new(); self.packages.len()];
        for (id, Declaration { name, package, is_private, .. }) in self.declarations.iter().enumerate() {
            if !is_private && self.namesakes(name.name).len() > 1 && self.packages[*package].members[&name.name] == id {
                shared[*package].push(id);
            }
        }
        shared
    }

    fn clash(
        &self,
        from: PackageId,
        open: ast::Path,
        brought: &[DeclarationId],
        opened_names: &mut FxHashMap<(PackageId, Name), DeclarationId>,
    ) -> Option<Diagnostic> {
        let mut clashes = Vec::new();
        for &id in brought {
            let name = self.declarations[id].name.name;
            let earlier = opened_names.insert((from, name), id);
            clashes.extend(self.packages[from].members.get(&name).copied().or(earlier).map(|other| (id, other)));
        }
        let &(first, other) = clashes.first()?;
        let names = listed(clashes.iter().map(|(id, _)| self.declarations[*id].name.name));
        let error = codes::BAD_OPEN
            .at(open.origin, format!("opening `{}` gives {names} a second meaning here", open.text))
            .with_help(format!("remove this `open` and write `{}::` before the names that it brought", open.text));
        Some([first, other].map(|id| &self.declarations[id]).iter().fold(error, |error, declaration| {
            error.with_secondary(declaration.name.origin, format!("`{}` is declared here", declaration.path))
        }))
    }
}

fn mentions_legacy_types(declarations: &[ast::Declaration]) -> bool {
    fn is_legacy(ty: &ast::Type) -> bool {
        match &ty.kind {
            ast::TypeKind::Named(name) => *name == "int" || *name == "real",
            ast::TypeKind::Array { element, .. } => is_legacy(element),
            ast::TypeKind::Applied { arguments, .. } => arguments.iter().any(is_legacy),
            ast::TypeKind::Struct(fields) => fields.iter().any(|field| is_legacy(&field.ty)),
            _ => false,
        }
    }
    declarations.iter().any(|declaration| match declaration {
        ast::Declaration::Package(package) => mentions_legacy_types(&package.declarations),
        ast::Declaration::Type(ty) => ty.definition.iter().flat_map(ast::TypeDefinition::types).any(is_legacy),
        ast::Declaration::Constant(ast::Constant { ty, .. }) | ast::Declaration::Sensor(ast::Sensor { ty, .. }) => {
            is_legacy(ty)
        }
        ast::Declaration::Operator(operator) => {
            let ast::Interface { inputs, outputs, .. } = &operator.interface;
            inputs.iter().chain(outputs).filter_map(|port| port.ty.as_ref()).any(is_legacy)
        }
        ast::Declaration::Open(_) | ast::Declaration::Group(_) => false,
    })
}
