//! Chooses the bundled libraries that a model gets.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use syncline_model::ast::{Dialect, FileRole};
use syncline_model::graph::{Library, Model, Tag, Unit, UnitContent};
use syncline_model::{IdSource, Name, Source, syntax};

use super::copies::{remove_packages, top_packages};
use crate::bundled::{self, BundledLibrary, Edition};
use crate::paths;

/// The standard library that a path ends with, wherever SCADE was on its author's disk.
pub(super) fn named_by(written: &str) -> Option<BundledLibrary> {
    let path = paths::with_slashes(written).to_lowercase();
    let (edition, name) = match path.strip_suffix(".etp")?.rsplit('/').take(5).collect::<Vec<_>>()[..] {
        [name, folder, "sc65", "libraries", home] if name == folder && home.contains("scade") => (Edition::Sc65, name),
        [name, folder, "libraries", home, ..] if name == folder && home.contains("scade") => (Edition::Legacy, name),
        _ => return None,
    };
    bundled::library(edition, name)
}

/// The standard packages that a text in any of our formats qualifies a name with, or opens.
pub(super) fn mentioned_in(text: &str) -> Vec<&'static str> {
    let is_in_word = |character: char| character.is_ascii_alphanumeric() || character == '_';
    let is_used = |package: &str| {
        memchr::memmem::find_iter(text.as_bytes(), package).any(|at| {
            let (before, after) = (&text[..at], &text[at + package.len()..]);
            let opens = ["open", "PackageRef name=", "package:"];
            !before.ends_with(is_in_word)
                && !after.starts_with(is_in_word)
                && (after.trim_start().starts_with("::")
                    || opens.iter().any(|word| before.trim_end_matches(['"', '\'']).trim_end().ends_with(word)))
        })
    };
    bundled::libraries(Edition::Sc65).flat_map(BundledLibrary::packages).filter(|package| is_used(package)).collect()
}

/// Adds each library that is `listed`, unless `only_if_named`, and each that has a package that is `mentioned`.
pub(super) fn add_needed(
    model: &mut Model,
    listed: &BTreeSet<BundledLibrary>,
    mentioned: &BTreeSet<&str>,
    only_if_named: bool,
) {
    let own_edition = edition_of(model);
    add(model, &|usual, is_declared| {
        let is_named = usual.packages().any(|package| mentioned.contains(package) && !is_declared(package));
        // A model and one of its libraries may list different editions, and only one can be had.
        let listed = listed.iter().filter(|it| it.name == usual.name).min_by_key(|it| it.edition != own_edition);
        (is_named || listed.is_some() && !only_if_named).then(|| listed.copied().unwrap_or(usual))
    });
}

/// Adds the standard libraries that the model does not have yet, so that an edit may name any of their packages.
pub fn add_bundled(model: &mut Model) {
    add(model, &|usual, _| Some(usual));
}

fn edition_of(model: &Model) -> Edition {
    let dialect = model.all_units().next().map(|unit| unit.dialect);
    if dialect == Some(Dialect::Legacy) { Edition::Legacy } else { Edition::Sc65 }
}

/// From a library in the model's own edition, and a test of whether a package is declared, the one to add.
type Choice<'c> = &'c dyn Fn(BundledLibrary, &dyn Fn(&str) -> bool) -> Option<BundledLibrary>;

fn add(model: &mut Model, choose: Choice) {
    let declared: FxHashSet<Name> = model.all_units().flat_map(top_packages).map(|(name, _)| name).collect();
    let is_declared = |package: &str| declared.contains(&package.into());
    for usual in bundled::libraries(edition_of(model)).filter(|library| !library.packages().all(is_declared)) {
        if let Some(library) = choose(usual, &is_declared) {
            let mut unit = read(library, model);
            remove_packages(&mut unit, &|name| declared.contains(&name));
            model.libraries.push(Arc::new(Library { name: library.name.to_owned(), bundled: true, units: vec![unit] }));
        }
    }
}

fn read(library: BundledLibrary, model: &mut Model) -> Unit {
    let (path, text) = (format!("$(SCADE)/{}.scade", library.name), library.text());
    let source = model.sources.add(Source::new(&path, text.as_str()));
    let (mut parsed, _) = syntax::parse_file(&text, source);
    (parsed.dialect, parsed.role) = (library.edition.dialect(), FileRole::Bundled);
    Unit {
        tag: Tag::new(IdSource::seeded(&path).fresh()),
        path,
        dialect: parsed.dialect,
        content: UnitContent::Text { source, parsed: Arc::new(parsed) },
        notes: Vec::new(),
    }
}
