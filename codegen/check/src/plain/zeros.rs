//! Plain Scade cannot write the zero of a type variable. So a constructor or an operator that needs one takes it as a
//! further input, and its callers pass it.

use rustc_hash::{FxHashMap, FxHashSet};
use syncline_model::Name;

use crate::instances::type_parameters;
use crate::order::dependencies_first;
use crate::typed::*;

/// Adds the type variables in `ty` that have no literal.
fn add_variables(ty: Type, seen: &mut FxHashSet<Type>, found: &mut Vec<Name>) {
    if !ty.is_generic() || !seen.insert(ty) {
        return;
    }
    if let TypeKind::Variable { name, kind: None } = ty.kind() {
        found.push(*name);
    }
    let members = ty.fields().iter().map(|field| field.ty).chain(ty.as_array().map(|array| array.0));
    members.chain(ty.constructor_arguments()).for_each(|member| add_variables(member, seen, found));
}

/// The type parameters that the other constructors of a variant hold, each with its value in `ty`.
pub(super) fn of_constructor(program: &Program, ty: Type, position: u32) -> impl Iterator<Item = (Name, Type)> {
    let (declared, values) = match ty.kind() {
        TypeKind::Variant { path, arguments, .. } => (program.variant(*path).unwrap_or(Type::ERROR), &arguments[..]),
        _ => (Type::ERROR, &[][..]),
    };
    let (mut seen, mut needed) = (FxHashSet::default(), Vec::new());
    let others = declared.constructors().iter().zip(0..).filter(|(_, other)| *other != position);
    others.flat_map(|(it, _)| &it.arguments).for_each(|&ty| add_variables(ty, &mut seen, &mut needed));
    type_parameters(declared).zip(values.iter().copied()).filter(move |(name, _)| needed.contains(name))
}

/// The types whose zeros an expression of `operator` passes, if it is a constructor or a call.
pub(super) fn passed(
    program: &Program,
    needs: &FxHashMap<OperatorId, Vec<Name>>,
    operator: &Operator,
    expr: ExprId,
) -> Vec<Type> {
    let of_constructor = |ty, position| of_constructor(program, ty, position).map(|(_, value)| value).collect();
    let callee = match &operator[expr].kind {
        &ExprKind::Constructor(position) => return of_constructor(operator.type_of(expr), position),
        ExprKind::Call { callee, .. } => callee.innermost(),
        _ => return Vec::new(),
    };
    match callee.kind {
        CalleeKind::Construct(position) => of_constructor(operator.types(callee.outputs)[0], position),
        CalleeKind::Operator { id, types, .. } => {
            let values = program[id].type_variables.iter().zip(operator.types(types));
            let is_needed = |name| needs.get(&id).is_some_and(|names| names.contains(name));
            values.filter(|((name, _), _)| is_needed(name)).map(|(_, value)| *value).collect()
        }
        _ => Vec::new(),
    }
}

/// For each operator, the type variables whose zeros it needs, in the order of their declaration.
pub(super) fn of_operators(program: &Program) -> FxHashMap<OperatorId, Vec<Name>> {
    let count = program.operators.len();
    let callees = |index: usize| program.operators[index].callees.iter().map(|callee| callee.0.index());
    let mut needs = FxHashMap::default();
    for id in dependencies_first(count, 0..count, callees).nodes.into_iter().map(OperatorId::new) {
        let (operator, mut seen, mut found) = (&program[id], FxHashSet::default(), Vec::new());
        if !operator.type_variables.is_empty() {
            let types = (0..operator.exprs.len()).flat_map(|at| passed(program, &needs, operator, ExprId::new(at)));
            types.for_each(|ty| add_variables(ty, &mut seen, &mut found));
            needs.insert(id, operator.type_variables.iter().map(|it| it.0).filter(|it| found.contains(it)).collect());
        }
    }
    needs
}
