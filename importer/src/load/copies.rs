//! Packages that two files declare.

use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use syncline_model::diagnostic::Diagnostic;
use syncline_model::graph::{Declaration, Unit, UnitContent};
use syncline_model::{Name, Place, ast};

use super::Group;
use crate::faults;

/// Leaves out what the libraries hold a second time, and reports the copies that differ.
pub(super) fn settle(groups: &mut [Group]) -> Vec<Diagnostic> {
    let mut diagnostics = Vec::new();
    let mut digests = FxHashSet::default();
    let mut first_copies: FxHashMap<Name, (PathBuf, Place, u64)> = FxHashMap::default();
    for (index, group) in groups.iter_mut().enumerate() {
        group.units.retain(|read| digests.insert(read.digest) || index == 0);
        for read in &mut group.units {
            let mut repeated = Vec::new();
            for (name, place) in top_packages(&read.unit) {
                let (path, first, digest) = first_copies.entry(name).or_insert((read.path.clone(), place, read.digest));
                // The checker reports a package that one file declares twice.
                if *path != read.path && *digest != read.digest {
                    diagnostics.push(faults::two_copies(&name, (path, *first), (&read.path, place)));
                    repeated.push(name);
                }
            }
            if index > 0 && !repeated.is_empty() {
                remove_packages(&mut read.unit, &|name| repeated.contains(&name));
            }
        }
    }
    diagnostics
}

pub(super) fn top_packages(unit: &Unit) -> Vec<(Name, Place)> {
    let mut found = Vec::new();
    for declaration in unit.declarations() {
        if let Declaration::Package(package) = declaration {
            found.push((package.name, package.tag.read_at));
        }
    }
    if let UnitContent::Text { parsed, .. } = &unit.content {
        for declaration in &parsed.declarations {
            if let ast::Declaration::Package(package) = declaration {
                found.push((package.name.name, package.name.origin.0));
            }
        }
    }
    found
}

pub(super) fn remove_packages(unit: &mut Unit, is_unwanted: &dyn Fn(Name) -> bool) {
    match &mut unit.content {
        UnitContent::Declarations(declarations) => {
            declarations.retain(|it| !matches!(it, Declaration::Package(package) if is_unwanted(package.name)));
        }
        UnitContent::Text { parsed, .. } => Arc::make_mut(parsed)
            .declarations
            .retain(|it| !matches!(it, ast::Declaration::Package(package) if is_unwanted(package.name.name))),
    }
}
