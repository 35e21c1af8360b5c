//! Calls and higher-order operators (reference, 8.5).

use syncline_model::{Name, Place, ast};

use super::demand::Reason;
use super::names::Sort;
use super::primitive::checked_op;
use super::size::is_untyped;
use super::unify::{BOOL, FAULTY, Ty};
use super::{Typer, Types};
use crate::codes;
use crate::declarations::Item;
use crate::instances::Condition;
use crate::typed::*;
use crate::wording::{count, listed};

/// How many outputs `flatten` may have.
const MAX_FLATTENED: usize = u16::MAX as usize;

pub(super) struct Applied {
    pub kind: CalleeKind,
    pub inputs: Types,
    pub outputs: Types,
}

/// What one call makes of its callee's size parameters and type variables.
pub(super) struct Bindings {
    pub sizes: Vec<(Name, Size)>,
    pub types: Vec<(Name, Ty)>,
    pub place: Place,
}

impl Typer<'_> {
    pub(super) fn call(&mut self, source: &ast::Expr, callee: &ast::Callee, arguments: &[ast::Expr]) -> ExprId {
        let written = callee.innermost();
        let (callee, arguments) = (self.callee(callee), self.items(arguments));
        let Some(callee) = callee else { return self.faulty(source.origin.0, 1) };
        let (inputs, mut outputs, flows) =
            (self.types(callee.inputs), self.types(callee.outputs), self.flows(&arguments));
        let operator = callee.operator();
        let constructor = match (&written.kind, operator) {
            (ast::CalleeKind::Operator { path, .. }, None) => Some(path.text),
            _ => None,
        };
        let is_indexed = |layer: &&Callee| matches!(&layer.kind, CalleeKind::Iterate(over) if over.kind.has_index());
        let skipped = callee.layers().filter(is_indexed).count();
        if flows.len() != inputs.len() {
            if flows.iter().all(|flow| flow.1 != FAULTY) && !inputs.contains(&FAULTY) {
                match constructor {
                    Some(name) => self.wrong_constructor_arguments(name, inputs.len(), flows.len(), source.origin.0),
                    None => self.wrong_argument_count(
                        source.origin.0,
                        operator.map(|id| (id, skipped)),
                        inputs.len(),
                        flows.len(),
                    ),
                }
            }
            return self.faulty(source.origin.0, outputs.len());
        }
        let faults = self.faults;
        for (index, ((argument, found), expected)) in flows.into_iter().zip(inputs).enumerate() {
            let reason = match (operator, constructor) {
                (Some(id), _) => Reason::Input(id, index + skipped),
                (None, Some(name)) => Reason::Argument(name, index + skipped),
                (None, None) => Reason::Rule("this argument"),
            };
            self.conform(argument, found, expected, reason);
            self.resume_tasks();
        }
        if self.faults != faults {
            // A wrong argument may have given a type variable the wrong value.
            outputs.iter_mut().filter(|ty| matches!(ty, Ty::Open(_))).for_each(|ty| *ty = FAULTY);
        }
        self.node(source, ExprKind::Call { callee: Box::new(callee), arguments }, &outputs)
    }

    fn wrong_argument_count(
        &mut self,
        place: Place,
        operator: Option<(OperatorId, usize)>,
        wanted: usize,
        found: usize,
    ) {
        let error = |name: &str| {
            let message = format!("{name} takes {}, but this call gives it {found}", count(wanted, "input"));
            codes::ARITY.at(place, message)
        };
        let Some((id, skipped)) = operator else { return self.report(error("this operator")) };

        let callee = &self.globals.program[id];
        let names = |from: usize| listed(callee.inputs.iter().skip(skipped + from).map(|input| callee[*input].name));
        let error = error(&format!("`{}`", callee.path)).with_secondary(callee.place, format!("it takes {}", names(0)));
        self.report(if found < wanted {
            error.with_label(format!("nothing is given for {}", names(found)))
        } else {
            error
        });
    }

    /// `None` after an error. All the expressions in it are checked even so.
    fn callee(&mut self, source: &ast::Callee) -> Option<Callee> {
        let place = source.origin.0;
        let Applied { kind, inputs, outputs } = match &source.kind {
            ast::CalleeKind::Operator { path, sizes } => self.named_callee(*path, sizes, place)?,
            ast::CalleeKind::Unary(op) => {
                let input = self.solver.fresh(None);
                let (op, output) = self.unary(*op, (input, place));
                Applied { kind: CalleeKind::Unary(op), inputs: [input][..].into(), outputs: [output][..].into() }
            }
            ast::CalleeKind::Infix(op) => {
                let inputs = [self.solver.fresh(None), self.solver.fresh(None)];
                let output = self.infix(*op, (inputs[0], place), (inputs[1], place), place);
                Applied {
                    kind: CalleeKind::Infix(checked_op(*op)),
                    inputs: inputs[..].into(),
                    outputs: [output][..].into(),
                }
            }
            ast::CalleeKind::Make(path) => {
                let (whole, parts) = self.parts(*path, false)?;
                Applied { kind: CalleeKind::Make, inputs: parts, outputs: whole }
            }
            ast::CalleeKind::Flatten(path) => {
                let (whole, parts) = self.parts(*path, true)?;
                Applied { kind: CalleeKind::Flatten, inputs: whole, outputs: parts }
            }
            ast::CalleeKind::Iterate(iteration) => self.iteration(iteration, place)?,
            ast::CalleeKind::ActivateOnClock { operator, clock } => {
                let (operator, sampling) = (self.callee(operator), self.sampling(clock));
                let sampling = sampling?;
                self.wrap(operator?, |operator| CalleeKind::ActivateOnClock { operator, sampling })
            }
            ast::CalleeKind::Activate { operator, condition, fallback, holds } => {
                if *holds {
                    self.needs_memory(place, || "`initial default` holds the last result".to_owned());
                }
                let operator = self.callee(operator);
                let condition = self.condition(condition, "the condition of `activate`");
                let outputs = operator.as_ref().map(|operator| self.types(operator.outputs));
                let fallback = self.defaults(fallback, outputs.as_deref(), "the default of `activate`");
                self.wrap(operator?, |operator| CalleeKind::Activate { operator, condition, fallback, holds: *holds })
            }
            ast::CalleeKind::Restart { operator, condition } => {
                let operator = self.callee(operator);
                let condition = self.condition(condition, "the condition of `restart`");
                self.wrap(operator?, |operator| CalleeKind::Restart { operator, condition })
            }
            ast::CalleeKind::Missing => {
                self.unfinished(place, "the operator to call");
                return None;
            }
        };
        Some(Callee {
            kind,
            inputs: self.store(&inputs),
            outputs: self.store(&outputs),
            place,
            instance: source.instance,
        })
    }

    fn wrap(&self, operator: Callee, kind: impl FnOnce(Box<Callee>) -> CalleeKind) -> Applied {
        Applied {
            inputs: self.types(operator.inputs),
            outputs: self.types(operator.outputs),
            kind: kind(Box::new(operator)),
        }
    }

    /// `types` is `None` where the callee is faulty.
    fn defaults(&mut self, source: &ast::Expr, types: Option<&[Ty]>, subject: &'static str) -> ExprId {
        match types {
            Some([]) if source.is_hole() => self.node(source, ExprKind::List(Box::default()), &[]),
            Some(types) => self.expect(source, types, subject),
            None => self.expr(source),
        }
    }

    /// The type that `make` or `flatten` names, and those of its parts.
    fn parts(&mut self, path: ast::Path, is_flatten: bool) -> Option<(Types, Types)> {
        let (ty, _) = self.named_type(path.text, path.origin.0);
        let parts = match ty.kind() {
            TypeKind::Error => return None,
            TypeKind::Struct(fields) => fields.iter().map(|field| Ty::Known(field.ty)).collect(),
            TypeKind::Array { size, .. } if is_flatten && size.get() > MAX_FLATTENED => {
                self.report(codes::LIMIT.at(path.origin, format!("`flatten` gives at most {MAX_FLATTENED} flows")));
                return None;
            }
            TypeKind::Array { element, size } if is_flatten => Types::from_elem(Ty::Known(*element), size.get()),
            _ => {
                let rule = if is_flatten {
                    "`flatten` takes apart a structure or an array"
                } else {
                    "`make` builds a structure"
                };
                self.report(codes::SHAPE.at(path.origin, format!("{rule}, but `{}` is `{ty}`", path.text)));
                return None;
            }
        };
        Some(([Ty::Known(ty)][..].into(), parts))
    }

    fn named_callee(&mut self, path: ast::Path, sources: &[ast::Expr], place: Place) -> Option<Applied> {
        let globals = self.globals;
        let found = self.global(path.text, path.origin.0, Sort::Callee);
        let sizes: Box<[_]> = sources.iter().map(|size| self.positive_size(size, "a size argument")).collect();
        let id = match globals.table.declarations[found?].item {
            Item::Operator(id) => id,
            Item::Constructor { ty, position } => return self.constructor_callee(ty, position, sizes.len(), place),
            _ => return None,
        };
        let callee = &globals.program[id];
        self.tree.callees.push((id, place));
        self.calls_damaged |= globals.table.operators[id.index()].1.damaged;
        if callee.kind == OperatorKind::Node {
            self.needs_memory(place, || format!("`{}` is a node", callee.path));
        }
        if sizes.len() != callee.sizes.len() {
            let wanted = count(callee.sizes.len(), "size argument");
            let error =
                codes::ARITY.at(place, format!("`{}` takes {wanted}, but it gets {}", callee.path, sizes.len()));
            let names: Vec<_> = callee.sizes.iter().map(|size| size.0.as_str()).collect();
            let error = error.with_secondary(callee.place, "declared here");
            let help = format!("write `({} <<{}>>)(...)`", path.text, names.join(", "));
            self.report(if names.is_empty() { error } else { error.with_help(help) });
            return None;
        }
        for ((name, _), source) in callee.sizes.iter().zip(sources).filter(|(_, source)| is_untyped(source)) {
            self.findings.untyped_arguments.push((id, *name, source.origin.0));
        }
        let faults = self.faults;
        let bindings = Bindings {
            sizes: callee.sizes.iter().map(|size| size.0).zip(sizes.iter().copied()).collect(),
            types: callee
                .type_variables
                .iter()
                .map(|&(name, ty)| (name, self.solver.fresh(ty.numeric_kind())))
                .collect(),
            place,
        };
        let mut ports =
            |ids: &[VariableId]| ids.iter().map(|&port| self.port_type(callee[port].ty, &bindings)).collect();
        let (inputs, outputs) = (ports(&callee.inputs), ports(&callee.outputs));
        if self.faults != faults || sizes.contains(&Size::Error) {
            return None;
        }
        let types = self.store(&bindings.types.iter().map(|binding| binding.1).collect::<Types>());
        Some(Applied { kind: CalleeKind::Operator { id, sizes, types }, inputs, outputs })
    }

    pub(super) fn port_type(&mut self, ty: Type, bindings: &Bindings) -> Ty {
        let faults = self.faults;
        match ty.kind() {
            _ if !ty.is_generic() => Ty::Known(ty),
            TypeKind::Variable { name, .. } => {
                bindings.types.iter().find(|one| one.0 == *name).map_or(FAULTY, |one| one.1)
            }
            TypeKind::Struct(fields) => {
                let fields = fields.iter().map(|field| (field.name, self.port_type(field.ty, bindings))).collect();
                self.solver.structure(fields)
            }
            TypeKind::Variant { path, arguments, .. } => {
                let arguments = arguments.iter().map(|&argument| self.port_type(argument, bindings)).collect();
                self.solver.variant(self.globals.program.variant(*path).unwrap_or(Type::ERROR), arguments)
            }
            TypeKind::Array { element, size } => {
                let (element, size) = (self.port_type(*element, bindings), size.substitute(&bindings.sizes));
                let condition = Condition::Positive(size, "the size of an array that this operator takes or gives");
                let is_sound = self.faults == faults && self.require_of_call(condition, bindings);
                if is_sound { self.solver.array(element, size) } else { FAULTY }
            }
            TypeKind::Sized { signed, bits } => {
                let bits = bits.substitute(&bindings.sizes);
                self.require_of_call(Condition::Width(bits), bindings);
                Ty::Known(Type::new(TypeKind::Sized { signed: *signed, bits }))
            }
            _ => FAULTY,
        }
    }

    /// Reports only the first condition that a call breaks.
    fn require_of_call(&mut self, condition: Condition, bindings: &Bindings) -> bool {
        let is_reported = self.findings.diagnostics.last().is_some_and(|last| last.primary.place == bindings.place);
        if bindings.sizes.iter().any(|size| size.1 == Size::Error) || (is_reported && condition.violation().is_some()) {
            self.faults += 1;
            return false;
        }
        self.require(condition, bindings.place)
    }

    fn iteration(&mut self, source: &ast::Iteration, place: Place) -> Option<Applied> {
        let kind = source.kind;
        let accumulators = match (kind.maps(), kind.folds()) {
            (true, true) => source.accumulators.unwrap_or(1) as usize,
            (_, folds) => usize::from(folds),
        };
        let operator =
            self.callee(&source.operator).filter(|operator| self.check_iterated(operator, kind, accumulators));
        let size = self.positive_size(&source.size, "the size of an iterator");
        self.pending.repeats.push((BOOL, size, source.size.origin.0));
        let hole = ast::Expr { origin: syncline_model::Origin(place), ..ast::Expr::hole() };
        let condition = source.condition.as_ref().unwrap_or(&hole);
        let condition = kind.is_partial().then(|| self.condition(condition, "the condition of an iterator"));
        let operator = operator?;
        let (all_inputs, all_outputs) = (self.types(operator.inputs), self.types(operator.outputs));
        let (carried, taken) = all_inputs[usize::from(kind.has_index())..].split_at(accumulators);
        let given = &all_outputs[usize::from(kind.is_partial()) + accumulators..];
        let defaults = source.defaults.as_ref().unwrap_or(&hole);
        let defaults = (kind.is_partial()
            && !(given.is_empty() && (defaults.is_hole() || defaults.items().is_empty())))
        .then(|| self.defaults(defaults, Some(given), "the default of an iterator"));
        if kind.has_index() {
            let last = size.apply(InfixOp::Subtract, Size::Number(1));
            self.pending.ranges.push((last, all_inputs[0], source.size.origin.0, "the last index"));
            self.pending.indexes.push((all_inputs[0], operator.place));
        }
        let mut outputs = Types::new();
        if kind.is_partial() {
            let count = self.solver.fresh(Some(NumericKind::Integer));
            self.pending.fallbacks.push((count, Ty::Known(Type::INT32)));
            self.pending.ranges.push((size, count, source.size.origin.0, "the number of iterations"));
            outputs.push(count);
            outputs.extend((kind.maps() && kind.folds()).then_some(BOOL));
        }
        let mut inputs = Types::from_slice(carried);
        inputs.extend(taken.iter().map(|&ty| self.solver.array(ty, size)));
        outputs.extend_from_slice(carried);
        outputs.extend(given.iter().map(|&ty| self.solver.array(ty, size)));
        let iteration = Iteration { kind, accumulators, operator, size, condition, defaults };
        Some(Applied { kind: CalleeKind::Iterate(Box::new(iteration)), inputs, outputs })
    }

    /// Whether an operator has the ports that an iterator needs of it.
    fn check_iterated(&mut self, operator: &Callee, kind: IteratorKind, accumulators: usize) -> bool {
        let (inputs, outputs) = (self.types(operator.inputs), self.types(operator.outputs));
        let (index, stop) = (usize::from(kind.has_index()), usize::from(kind.is_partial()));
        let place = operator.place;
        let reason = if inputs.len() < index + accumulators {
            format!("needs {} at least, but it has {}", count(index + accumulators, "input"), inputs.len())
        } else if outputs.len() < stop + accumulators || (!kind.maps() && outputs.len() != stop + 1) {
            let bound = if kind.maps() { " at least" } else { "" };
            format!("needs {}{bound}, but it has {}", count(stop + accumulators, "output"), outputs.len())
        } else if index == 1 && !self.solver.constrain(inputs[0], NumericKind::Integer) {
            format!("gets the index as its first input, which must be an integer, but is {}", self.describe(inputs[0]))
        } else if stop == 1 && !self.unify(outputs[0], BOOL, place) {
            format!(
                "tells with its first output whether to go on, which must be `bool`, but is {}",
                self.describe(outputs[0])
            )
        } else if let Some(at) = (0..accumulators).find(|at| !self.unify(inputs[index + at], outputs[stop + at], place))
        {
            let (taken, given) = (self.describe(inputs[index + at]), self.describe(outputs[stop + at]));
            format!("must give back its accumulator at the same type, but takes {taken} and gives {given}")
        } else {
            return true;
        };
        let carried = kind.folds().then_some(if accumulators == 1 { "the accumulator" } else { "the accumulators" });
        let parts = |first: Option<&'static str>| first.into_iter().chain(carried).collect::<Vec<_>>();
        let mut takes = parts(kind.has_index().then_some("the index"));
        let mut gives = parts(kind.is_partial().then_some("whether to go on"));
        takes.push("an element of each array");
        gives.extend(kind.maps().then_some("an element for each result"));
        let error = codes::ITERATOR.at(place, format!("the operator of `{}` {reason}", kind.text()));
        self.report(error.with_note(format!("it takes {}; it gives {}", takes.join(", then "), gives.join(", then "))));
        false
    }
}
