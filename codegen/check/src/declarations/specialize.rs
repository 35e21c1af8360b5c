//! The rules of `specialize` (reference, 6.1).

use rustc_hash::FxHashMap;
use syncline_model::Name;
use syncline_model::diagnostic::Diagnostic;

use crate::codes;
use crate::instances::{Arguments, port_types};
use crate::typed::{FileRole, Operator, OperatorId, OperatorKind, Program, Size, Type, TypeKind};
use crate::typing::has_kind;
use crate::wording::count;

/// The faults, each with the operator that has it. `is_doubtful` tells whether an operator's interface is not all
/// there, for a syntax error or a `specialize` that names nothing.
pub(crate) fn check_specializations(
    program: &Program,
    is_doubtful: impl Fn(OperatorId) -> bool,
) -> Vec<(OperatorId, Diagnostic)> {
    let operators = || program.operators.iter().enumerate().map(|(index, one)| (OperatorId::new(index), one.as_ref()));
    let mut faults = Vec::new();
    let mut profiles: FxHashMap<(OperatorId, Vec<Type>), &Operator> = FxHashMap::default();
    let mut is_specialized = vec![false; program.operators.len()];
    for (id, special) in operators() {
        let Some(target) = special.specializes else { continue };
        let general = &program[target];
        is_specialized[target.index()] = true;
        if is_doubtful(id) || is_doubtful(target) || port_types(special).chain(port_types(general)).any(Type::is_error)
        {
            continue;
        }
        let renaming = special.sizes.iter().zip(&general.sizes).map(|(own, other)| (own.0, other.1));
        let arguments = Arguments { sizes: renaming.collect(), types: Vec::new() };
        let profile: Vec<_> = port_types(special).map(|ty| arguments.apply(ty)).collect();
        let error = |reason: String| {
            let message = format!("`{}` cannot specialize `{}`: {reason}", special.path, general.path);
            codes::SPECIALIZATION.at(special.place, message)
        };
        if let Some(reason) = obstacle(program, special, general, &profile) {
            faults.push((id, error(reason).with_secondary(general.place, "the operator that it specializes")));
        } else if let Some(first) = profiles.insert((target, profile), special) {
            let error = error(format!("`{}` already does at the same types", first.path));
            faults.push((id, error.with_secondary(first.place, "the other specialization")));
        }
    }
    if operators().any(|(id, _)| is_doubtful(id)) {
        return faults;
    }
    let lacks_one = |(id, general): &(OperatorId, &Operator)| {
        general.imported && !general.type_variables.is_empty() && !is_specialized[id.index()] && !is_built_in(general)
    };
    faults.extend(operators().filter(lacks_one).map(|(id, general)| {
        let message = format!("the polymorphic imported operator `{}` has no specialization", general.path);
        let help = format!("declare an operator with `specialize {}` for each type that it is used at", general.path);
        (id, codes::SPECIALIZATION.at(general.place, message).with_help(help))
    }));
    faults
}

/// The back ends supply these at every type, also where the library was copied into an exported text.
fn is_built_in(operator: &Operator) -> bool {
    operator.role == FileRole::Bundled || operator.path.starts_with("mathext::")
}

fn obstacle(program: &Program, special: &Operator, general: &Operator, profile: &[Type]) -> Option<String> {
    if !general.imported {
        return Some("only an imported operator can be specialized".to_owned());
    }
    if let Some((name, _)) = special.type_variables.first() {
        return Some(format!("a specialization has no type variable, but it has `'{name}`"));
    }
    if (special.kind, general.kind) == (OperatorKind::Node, OperatorKind::Function) {
        return Some("a node cannot stand for a function".to_owned());
    }
    let counts = |one: &Operator| [one.sizes.len(), one.inputs.len(), one.outputs.len()];
    for ((own, other), noun) in
        counts(special).into_iter().zip(counts(general)).zip(["size parameter", "input", "output"])
    {
        if own != other {
            return Some(format!("it has {}, not {other}", count(own, noun)));
        }
    }
    let mut bound = FxHashMap::default();
    for ((port, &own), pattern) in special.ports().zip(profile).zip(port_types(general)) {
        if !matches(pattern, own, &mut bound) {
            let kind = pattern.numeric_kind().filter(|_| pattern.is_generic());
            let clause = kind.map(|kind| format!(", which is {}", kind.text())).unwrap_or_default();
            let (own, pattern) = (program.type_text(own), program.type_text(pattern));
            return Some(format!(
                "`{}` is `{own}`, which is no instance of `{pattern}`{clause} here",
                special[port].name
            ));
        }
    }
    None
}

fn matches(pattern: Type, ty: Type, bound: &mut FxHashMap<Name, Type>) -> bool {
    let same_size = |a: Size, b: Size| a == b || (a.is_generic() && b.is_generic());
    match (pattern.kind(), ty.kind()) {
        _ if !pattern.is_generic() => pattern == ty,
        (TypeKind::Variable { name, kind }, _) => has_kind(ty, *kind) && *bound.entry(*name).or_insert(ty) == ty,
        (TypeKind::Array { element, size }, TypeKind::Array { element: other, size: other_size }) => {
            same_size(*size, *other_size) && matches(*element, *other, bound)
        }
        (TypeKind::Struct(fields), TypeKind::Struct(others)) => {
            fields.len() == others.len()
                && fields.iter().zip(others).all(|(a, b)| a.name == b.name && matches(a.ty, b.ty, bound))
        }
        (TypeKind::Variant { path, arguments, .. }, TypeKind::Variant { path: other, arguments: others, .. }) => {
            path == other && arguments.iter().zip(others).all(|(&a, &b)| matches(a, b, bound))
        }
        _ => pattern == ty,
    }
}
