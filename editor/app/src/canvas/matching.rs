//! Writes the match block or the `case` that takes a variant or an enumeration apart.

use syncline_model::Name;
use syncline_model::ast::TypeDefinition;
use syncline_model::graph::{Catalog, Meaning, enclosing_package, qualify};

use crate::workspace::names::shortest_name;

/// A pattern for each value or constructor of the type that `package` writes as `ty`. The names that they bind are not
/// `is_taken`.
pub fn patterns(catalog: &Catalog, package: Name, ty: &str, is_taken: impl Fn(&str) -> bool) -> Option<Vec<String>> {
    let global = catalog.resolve(package, ty.split("<<").next()?.trim().into())?;
    let written = |name: Name| shortest_name(catalog, package, qualify(enclosing_package(global.path), name));
    let pattern = |name: Name, arguments: usize| {
        let stem = name.to_lowercase();
        let numbered = (1..).map(|number| format!("{stem}{number}"));
        let candidates = (arguments == 1).then(|| stem.clone()).into_iter().chain(numbered);
        let free = candidates.filter(|it| syncline_model::syntax::is_identifier(it) && !is_taken(it));
        match arguments {
            0 => written(name).to_owned(),
            _ => format!("{}({})", written(name), free.take(arguments).collect::<Vec<_>>().join(", ")),
        }
    };
    match &global.meaning {
        Meaning::Type(Some(TypeDefinition::Variant(variant))) => {
            Some(variant.constructors.iter().map(|it| pattern(it.name.name, it.arguments.len())).collect())
        }
        Meaning::Type(Some(TypeDefinition::Enum(values))) => {
            Some(values.iter().map(|it| pattern(it.name.name, 0)).collect())
        }
        _ => None,
    }
}

pub fn block(selector: &str, patterns: &[String]) -> String {
    let branches: String = patterns.iter().map(|pattern| format!("| {pattern} : let tel ")).collect();
    format!("activate when {selector} match {branches}returns ..;")
}

pub fn case(selector: &str, patterns: &[String]) -> String {
    let arms: String = patterns.iter().map(|pattern| format!(" | {pattern} : _")).collect();
    format!("(case {selector} of{arms})")
}
