//! Makes the program that one root runs.

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashSet;
use syncline_model::diagnostic::Diagnostic;
use syncline_model::{Name, Place};

use super::Arguments;
use super::graph::Graph;
use super::links::Links;
use crate::codes;
use crate::typed::*;
use crate::typing::value_of;

/// The part of a program that `root` uses, with an operator for each instance: callees first, and the root last.
///
/// Nothing in it is generic or faulty, and each call of a specialized operator reaches its specialization. The check
/// that gave `program` must have found no error in what `root` uses.
pub fn instantiate(program: &Program, root: OperatorId) -> Result<Program, Vec<Diagnostic>> {
    into_instance(program.clone(), root)
}

/// The same as [`instantiate`]. An operator that nothing else holds is changed in place, not copied.
pub fn into_instance(mut program: Program, root: OperatorId) -> Result<Program, Vec<Diagnostic>> {
    if let Some(error) = unfit_root(&program[root]) {
        return Err(vec![error]);
    }
    let links = Links::of(&program);
    let mut graph = Graph::explore(&program, &links, std::iter::once(root), |_| &[]);
    let order = graph.order();
    if !graph.faults.is_empty() {
        return Err(graph.faults.into_iter().map(|fault| fault.1).collect());
    }
    let Graph { instances, calls, .. } = graph;
    let (root_path, root_place) = (program[root].path, program[root].place);
    let sources: Vec<_> =
        order.iter().map(|&index| Arc::clone(&program.operators[instances[index].operator.index()])).collect();
    let linked = instances.iter().flat_map(|instance| links.exprs(&program, instance.operator));
    let mut numbering = Numbering::new(&program, linked);
    program.operators.clear();
    numbering.operators = vec![OperatorId(0); order.len()];
    order.iter().enumerate().for_each(|(position, &index)| numbering.operators[index] = OperatorId::new(position));
    let copy = |(&index, source): (&usize, Arc<Operator>)| {
        let copier = Copier { arguments: &instances[index].arguments, numbering: &numbering };
        copier.operator(source, links.ids(instances[index].operator), &calls[index])
    };
    let operators: Option<Vec<_>> = order.par_iter().zip(sources).with_min_len(16).map(copy).collect();
    let constants: Vec<_> = numbering.constants.iter().map(|&id| program[id].clone()).collect();
    let has_values = constants.iter().all(|constant| constant.imported || constant.value.is_some());
    let Some(operators) = operators.filter(|_| has_values) else {
        let message = format!("`{root_path}` cannot run while it, or what it uses, has errors");
        return Err(vec![codes::UNFIT_ROOT.at(root_place, message)]);
    };
    let sensors = numbering.sensors.iter().map(|&id| program[id].clone()).collect();
    let mut result =
        Program { constants, sensors, operators, root: Some(numbering.operators[0]), ..Program::default() };
    let used = used_types(&program, &result);
    program.types.values().filter(|ty| used.contains(&ty.path)).for_each(|ty| result.add_type(ty.clone()));
    Ok(result)
}

pub(crate) fn unfit_root(root: &Operator) -> Option<Diagnostic> {
    let (reason, help) = if root.is_generic() {
        ("it has a type variable or a size parameter", "write an operator that calls it with fixed types and sizes")
    } else if root.imported {
        ("it is imported", "choose an operator that has a body")
    } else {
        return None;
    };
    Some(codes::UNFIT_ROOT.at(root.place, format!("`{}` cannot be the root: {reason}", root.path)).with_help(help))
}

/// The new ids.
struct Numbering {
    /// By instance.
    operators: Vec<OperatorId>,
    /// The old ids that are kept, in order.
    constants: Vec<ConstantId>,
    sensors: Vec<SensorId>,
}

impl Numbering {
    fn new<'p>(program: &Program, exprs: impl Iterator<Item = &'p Expr>) -> Self {
        let (mut constants, mut sensors) = (vec![false; program.constants.len()], vec![false; program.sensors.len()]);
        for expr in exprs {
            match expr.kind {
                ExprKind::Constant(id) => constants[id.index()] = true,
                ExprKind::Sensor(id) => sensors[id.index()] = true,
                _ => {}
            }
        }
        let kept = |used: Vec<bool>| used.into_iter().enumerate().filter(|one| one.1).map(|one| one.0);
        let (constants, sensors) =
            (kept(constants).map(ConstantId::new).collect(), kept(sensors).map(SensorId::new).collect());
        Self { operators: Vec::new(), constants, sensors }
    }
}

struct Copier<'c> {
    arguments: &'c Arguments,
    numbering: &'c Numbering,
}

impl Copier<'_> {
    /// `None` where the operator is faulty, or a callee is.
    fn operator(&self, mut source: Arc<Operator>, links: &[ExprId], calls: &[(usize, Place)]) -> Option<Arc<Operator>> {
        if source.status != Status::Sound {
            return None;
        }
        let copy = Arc::make_mut(&mut source);
        (copy.sizes, copy.type_variables, copy.specializes) =
            (self.arguments.sizes.clone(), self.arguments.types.clone(), None);
        let variable_types = copy.variables.iter_mut().map(|variable| &mut variable.ty);
        for ty in copy.component_types.iter_mut().chain(variable_types) {
            *ty = Some(self.arguments.apply(*ty)).filter(|ty| !ty.is_error() && ty.is_bounded())?;
        }
        copy.callees = calls.iter().map(|&(instance, place)| (self.numbering.operators[instance], place)).collect();
        let mut targets = copy.callees.iter().map(|callee| callee.0);
        for id in links {
            let expr = &mut copy.exprs[id.index()];
            let ty = copy.component_types.get(expr.components.start as usize).copied().unwrap_or(Type::ERROR);
            self.expr(&mut expr.kind, ty, &mut targets)?;
        }
        copy.callees.sort_by_key(|callee| callee.0);
        copy.callees.dedup_by_key(|callee| callee.0);
        Some(source)
    }

    fn resolve(&self, size: &mut Size) {
        *size = self.arguments.size(*size);
    }

    fn expr(&self, kind: &mut ExprKind, ty: Type, targets: &mut dyn Iterator<Item = OperatorId>) -> Option<()> {
        match kind {
            ExprKind::Constant(id) => *id = ConstantId::new(self.numbering.constants.binary_search(id).ok()?),
            ExprKind::Sensor(id) => *id = SensorId::new(self.numbering.sensors.binary_search(id).ok()?),
            ExprKind::Fby { delay: size, .. } | ExprKind::Repeat { size, .. } | ExprKind::Slice { from: size, .. } => {
                self.resolve(size);
            }
            ExprKind::Project { steps, .. } => {
                for step in steps {
                    if let Step::Index(index) = step {
                        self.resolve(index);
                    }
                }
            }
            ExprKind::Number(number) => {
                if let Number::Size(size) = number {
                    self.resolve(size);
                }
                *kind = ExprKind::Value(value_of(*number, ty)?);
            }
            ExprKind::Call { callee, .. } => self.callee(callee, targets)?,
            _ => {}
        }
        Some(())
    }

    fn callee(&self, callee: &mut Callee, targets: &mut dyn Iterator<Item = OperatorId>) -> Option<()> {
        match &mut callee.kind {
            CalleeKind::Operator { .. } => {
                callee.kind =
                    CalleeKind::Operator { id: targets.next()?, sizes: Box::default(), types: Components::default() };
            }
            CalleeKind::Iterate(iteration) => {
                self.resolve(&mut iteration.size);
                self.callee(&mut iteration.operator, targets)?;
            }
            CalleeKind::ActivateOnClock { operator, .. }
            | CalleeKind::Activate { operator, .. }
            | CalleeKind::Restart { operator, .. } => self.callee(operator, targets)?,
            CalleeKind::Unary(_)
            | CalleeKind::Infix(_)
            | CalleeKind::Make
            | CalleeKind::Flatten
            | CalleeKind::Construct(_) => {}
        }
        Some(())
    }
}

/// The declarations of `whole` that `part` spells out, or that name one of its types.
fn used_types(whole: &Program, part: &Program) -> FxHashSet<Name> {
    let variables = part.operators.iter().flat_map(|operator| &operator.variables).map(|one| (one.ty, &one.spelling));
    let constants = part.constants.iter().map(|one| (one.ty, &one.spelling));
    let sensors = part.sensors.iter().map(|one| (one.ty, &one.spelling));
    let may_be_named = |&(ty, spelling): &(Type, &Spelling)| ty.is_nameable() || *spelling != Spelling::Plain;
    let (mut types, mut spellings): (Vec<_>, Vec<_>) =
        variables.chain(constants).chain(sensors).filter(may_be_named).unzip();
    types.extend(part.operators.iter().flat_map(|operator| &operator.component_types).filter(|ty| ty.is_nameable()));
    let (mut used, mut seen) = (FxHashSet::default(), FxHashSet::default());
    loop {
        let declaration = if let Some(spelling) = spellings.pop() {
            match spelling {
                Spelling::Named(path) => whole.types.get(path),
                Spelling::Array(element) => {
                    spellings.push(element);
                    None
                }
                Spelling::Struct(fields) => {
                    spellings.extend(fields.iter().map(|field| &field.0));
                    None
                }
                Spelling::Plain => None,
            }
        } else if let Some(ty) = types.pop() {
            if !ty.is_nameable() || !seen.insert(ty) {
                continue;
            }
            types.extend(ty.fields().iter().map(|field| field.ty).chain(ty.as_array().map(|array| array.0)));
            types.extend(ty.constructor_arguments());
            // An array takes no name that it was not given: many unrelated declarations have the same shape.
            whole.declaration_of(ty).filter(|_| ty.as_array().is_none())
        } else {
            return used;
        };
        if let Some(declaration) = declaration.filter(|declaration| used.insert(declaration.path)) {
            spellings.push(&declaration.spelling);
        }
    }
}
