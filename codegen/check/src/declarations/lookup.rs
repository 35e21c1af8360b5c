//! Finds what a path means from a package, and words the error where it means nothing.

use syncline_model::diagnostic::Diagnostic;
use syncline_model::spelling::nearest;
use syncline_model::{Name, Place};

use super::{Declaration, DeclarationId, Item, PackageId, Table};
use crate::codes;
use crate::wording::suggest;

/// Why a path means nothing.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Miss {
    /// No package `name` is in `within` or, for the head of a path, around the user.
    Package {
        within: Option<PackageId>,
        name: Name,
    },
    PrivatePackage(PackageId),
    /// No declaration `name` is in `within` or, for a plain name, in scope.
    Member {
        within: Option<PackageId>,
        name: Name,
    },
    PrivateMember(DeclarationId),
}

impl<'a> Table<'a> {
    /// The package itself, then those around it.
    pub fn outwards(&self, from: PackageId) -> impl Iterator<Item = PackageId> {
        std::iter::successors(Some(from), |package| self.packages[*package].parent)
    }

    fn is_inside(&self, from: PackageId, outer: PackageId) -> bool {
        self.outwards(from).any(|package| package == outer)
    }

    pub fn find_package(&self, from: PackageId, path: &str) -> Result<PackageId, Miss> {
        let mut within = None;
        for name in path.split("::").map(Name::new) {
            let child = |package: PackageId| self.packages[package].children.get(&name).copied();
            let found = within.map_or_else(|| self.outwards(from).find_map(child), child);
            let found = found.ok_or(Miss::Package { within, name })?;
            if self.packages[found].is_private && within.is_some_and(|parent| !self.is_inside(from, parent)) {
                return Err(Miss::PrivatePackage(found));
            }
            within = Some(found);
        }
        Ok(within.unwrap_or_default())
    }

    pub fn find(&self, from: PackageId, path: Name) -> Result<DeclarationId, Miss> {
        let member = |package: PackageId, name| self.packages[package].members.get(&name).copied();
        let Some((packages, last)) = path.contains(':').then(|| path.rsplit_once("::")).flatten() else {
            let in_scope = |package| member(package, path).or_else(|| self.find_opened(package, path));
            return self.outwards(from).find_map(in_scope).ok_or(Miss::Member { within: None, name: path });
        };
        let (package, name) = (self.find_package(from, packages)?, Name::new(last));
        let id = member(package, name).ok_or(Miss::Member { within: Some(package), name })?;
        if self.declarations[id].is_private && !self.is_inside(from, package) {
            return Err(Miss::PrivateMember(id));
        }
        Ok(id)
    }

    /// Searches the opened packages, or the declarations of that name, whichever are fewer.
    fn find_opened(&self, from: PackageId, name: Name) -> Option<DeclarationId> {
        let opens = Some(&self.packages[from].opens).filter(|opens| !opens.is_empty())?;
        let is_public = |id: &DeclarationId| !self.declarations[*id].is_private;
        match self.namesakes(name) {
            few if few.len() <= opens.len() => {
                few.iter().copied().filter(is_public).find(|id| opens.contains(&self.declarations[*id].package))
            }
            _ => opens.iter().filter_map(|package| self.packages[*package].members.get(&name).copied()).find(is_public),
        }
    }

    /// The members of a package, or of a very large one those that are near `name` in the alphabet.
    fn members_near(&self, package: PackageId, name: Name) -> impl Iterator<Item = &Declaration<'a>> {
        let package = &self.packages[package];
        let sorted = package.sorted.get_or_init(|| {
            let mut members: Vec<_> = package.members.iter().map(|(name, id)| (*name, *id)).collect();
            members.sort_unstable();
            members
        });
        let start = sorted.partition_point(|member| member.0 < name).saturating_sub(MAX_CANDIDATES / 2);
        let start = start.min(sorted.len().saturating_sub(MAX_CANDIDATES));
        sorted[start..].iter().take(MAX_CANDIDATES).map(|member| &self.declarations[member.1])
    }

    /// Whether a failed `open`, which has its own message, may be why the name is unknown.
    pub fn excuses(&self, from: PackageId, miss: Miss) -> bool {
        matches!(miss, Miss::Member { within: None, .. })
            && self.outwards(from).any(|package| self.packages[package].has_broken_open)
    }

    pub fn explain_package_miss(&self, from: PackageId, place: Place, miss: Miss) -> Diagnostic {
        self.explain(from, place, miss, "package", None)
    }

    /// `noun` is what was looked for. With `hints`, it searches for what the user may have meant.
    pub fn explain(
        &self,
        from: PackageId,
        place: Place,
        miss: Miss,
        noun: &str,
        hints: Option<Hints<'_>>,
    ) -> Diagnostic {
        match miss {
            Miss::Package { within, name } => self.unknown_package(from, place, within, name),
            Miss::PrivatePackage(id) => codes::PRIVATE
                .at(place, format!("package `{}` is private", self.packages[id].path))
                .with_secondary(self.packages[id].place, "declared private here")
                .with_note("a private package is known only in the package that holds it"),
            Miss::PrivateMember(id) => private(place, &self.declarations[id]),
            Miss::Member { within, name } => {
                let error = match within {
                    Some(package) => format!("package `{}` has no {noun} `{name}`", self.packages[package].path),
                    None => format!("unknown {noun} `{name}`"),
                };
                let error = codes::UNKNOWN_NAME.at(place, error).with_label("not found");
                match hints {
                    Some(hints) => self.hint(error, from, within, name, hints),
                    None => error,
                }
            }
        }
    }

    fn unknown_package(&self, from: PackageId, place: Place, within: Option<PackageId>, name: Name) -> Diagnostic {
        let message = match within {
            Some(package) => format!("package `{}` has no package `{name}`", self.packages[package].path),
            None => format!("unknown package `{name}`"),
        };
        let error = codes::UNKNOWN_PACKAGE.at(place, message).with_label("not found");
        if self.packages.len() > MAX_CANDIDATES {
            return error;
        }
        if let Some(id) = self.packages.iter().find_map(|package| package.children.get(&name)) {
            return error.with_help(format!("there is a package `{}`", self.packages[*id].path));
        }
        let scopes = within.map_or_else(|| self.outwards(from).collect(), |package| vec![package]);
        let candidates = scopes.iter().flat_map(|package| self.packages[*package].children.keys().copied());
        match nearest(&name, candidates) {
            None => error.with_help("declare the package, or add the file or library that does"),
            found => suggest(error, found),
        }
    }

    fn hint(
        &self,
        error: Diagnostic,
        from: PackageId,
        within: Option<PackageId>,
        name: Name,
        hints: Hints<'_>,
    ) -> Diagnostic {
        let fits = |declaration: &&Declaration| (hints.wanted)(declaration.item);
        let mut namesakes =
            self.namesakes(name).iter().take(MAX_CANDIDATES).map(|id| &self.declarations[*id]).filter(fits);
        if let Some(namesake) = namesakes.next() {
            if namesake.is_private && !self.is_inside(from, namesake.package) {
                return private(error.primary.place, namesake);
            }
            let (path, package) = (namesake.path, self.packages[namesake.package].path);
            let help = match within {
                Some(_) => format!("did you mean `{path}`?"),
                None => format!("write `{path}`, or add `open {package};`"),
            };
            return error.with_secondary(namesake.name.origin, format!("`{path}` is declared here")).with_help(help);
        }
        let with_opens = |package: PackageId| {
            [package].into_iter().chain(self.packages[package].opens.iter().copied().take(MAX_CANDIDATES))
        };
        let scopes = within.map_or_else(|| self.outwards(from).flat_map(with_opens).collect(), |package| vec![package]);
        let members = scopes.iter().flat_map(|package| self.members_near(*package, name)).take(4 * MAX_CANDIDATES);
        let declared = members.filter(fits).map(|other| other.name.name);
        suggest(error, nearest(&name, declared.chain(hints.others.into_iter().filter(|_| within.is_none()))))
    }
}

/// Beyond so many candidates, the search for a near name would take longer than the check.
const MAX_CANDIDATES: usize = 500;

pub(crate) struct Hints<'h> {
    pub wanted: &'h dyn Fn(Item<'_>) -> bool,
    /// Candidates that are not declarations.
    pub others: Vec<Name>,
}

fn private(place: Place, declaration: &Declaration) -> Diagnostic {
    codes::PRIVATE
        .at(place, format!("`{}` is private", declaration.path))
        .with_secondary(declaration.name.origin, "declared private here")
        .with_help("remove `private` from its declaration to use it outside its package")
}
