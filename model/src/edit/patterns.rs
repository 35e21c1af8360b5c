//! The pattern that a new arm or branch starts with.

use super::mentions::Globals;
use crate::Name;
use crate::ast::{Literal, LiteralValue, Path, Pattern, PatternKind, TypeDefinition};
use crate::graph::{Meaning, enclosing_package, qualify};

/// The first enumerator or constructor that `patterns` lack, the integer after their largest, the missing Boolean, or
/// else a pattern to fill in. `selector_type` is written as it is where they are.
pub fn next_pattern(patterns: &[&Pattern], selector_type: Option<Name>, globals: Globals) -> Pattern {
    let next =
        next_value(patterns, selector_type, globals).or_else(|| next_literal(patterns).map(PatternKind::Literal));
    next.unwrap_or(PatternKind::Unparsed("".into())).into()
}

fn next_value(patterns: &[&Pattern], selector_type: Option<Name>, globals: Globals) -> Option<PatternKind> {
    let resolve = |written: Name| Some((written, globals.catalog.resolve(globals.package, written)?));
    let covered: Vec<_> = patterns.iter().filter_map(|pattern| resolve(pattern.head()?)).collect();
    let by_value = covered.iter().find_map(|(written, global)| Some((*written, global.meaning.declaring_type()?)));
    let (written, ty) = by_value.or_else(|| resolve(selector_type?).map(|(written, global)| (written, global.path)))?;
    let Meaning::Type(Some(definition)) = &globals.catalog.resolve(Name::default(), ty)?.meaning else { return None };
    let is_covered = |name| covered.iter().any(|(_, global)| global.path == qualify(enclosing_package(ty), name));
    let (position, name) = definition.value_names().into_iter().enumerate().find(|(_, it)| !is_covered(it.name))?;
    let path = Path::new(qualify(enclosing_package(written), name.name));
    Some(match definition {
        TypeDefinition::Variant(variant) if !variant.constructors[position].arguments.is_empty() => {
            let arguments = vec![PatternKind::Any.into(); variant.constructors[position].arguments.len()];
            PatternKind::Constructor { path, arguments }
        }
        _ => PatternKind::Path(path.text),
    })
}

fn next_literal(patterns: &[&Pattern]) -> Option<Literal> {
    let mut values = patterns.iter().map(|pattern| match pattern.split_clock().0.kind {
        PatternKind::Literal(literal) => literal.value(),
        _ => None,
    });
    values.try_fold(Literal::integer(0), |next, value| match (next.value()?, value?) {
        (LiteralValue::Integer { value: next, .. }, LiteralValue::Integer { value, .. }) => {
            Some(Literal::integer(next.max(value.saturating_add(1))))
        }
        (_, LiteralValue::Bool(value)) => Some(Literal::bool(!value)),
        _ => None,
    })
}
