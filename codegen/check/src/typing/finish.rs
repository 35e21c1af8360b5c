//! Settles what inference left open, and writes the types into the tree.

use rustc_hash::FxHashSet;

use super::unify::{Shape, Ty};
use super::{Findings, Typer};
use crate::codes;
use crate::instances::Condition;
use crate::typed::*;

impl Typer<'_> {
    /// Gives a number that is still unknown the `preferred` type, or else the usual one of its kind.
    pub(super) fn fall_back(&mut self, ty: Ty, preferred: Ty) {
        let Shape::Free(_, kind) = self.solver.shape(ty) else { return };
        if preferred == super::unify::FAULTY || !self.solver.unify(ty, preferred) {
            let usual = match kind {
                Some(NumericKind::Float) => Type::FLOAT64,
                Some(NumericKind::Unsigned) => Type::UINT32,
                _ => Type::INT32,
            };
            self.solver.unify(ty, Ty::Known(usual));
        }
        self.resume_tasks();
    }

    /// The tree, what was found, and whether it is sound.
    pub(super) fn finish(mut self) -> (Operator, Findings, bool) {
        self.settle();
        self.tree.callees.sort_by_key(|callee| callee.0);
        self.tree.callees.dedup_by_key(|callee| callee.0);
        self.tree.exprs.shrink_to_fit();
        self.tree.variables.shrink_to_fit();
        self.tree.component_types.shrink_to_fit();
        self.tree.scopes.shrink_to_fit();
        self.tree.scopes.iter_mut().for_each(|scope| scope.statements.shrink_to_fit());
        self.findings.uses.sort_unstable();
        self.findings.uses.dedup();
        // The variables of `a, b: T when c` share their text, and so its faults.
        let mut seen = FxHashSet::default();
        self.findings
            .diagnostics
            .retain(|diagnostic| seen.insert((diagnostic.primary.place, diagnostic.message.clone())));
        (self.tree, self.findings, self.faults == 0)
    }

    pub(super) fn settle(&mut self) {
        self.resume_tasks();
        for (ty, preferred) in std::mem::take(&mut self.pending.fallbacks) {
            self.fall_back(ty, preferred);
        }
        self.default_numbers();
        let has_wires = self.tree.variables.iter().any(|variable| variable.is_inferred);
        self.settle_numbers(self.is_damaged || (has_wires && self.faults > 0));
        self.settle_indexes();
        self.settle_patterns();
        for (value, ty, place, what) in std::mem::take(&mut self.pending.ranges) {
            if let Some(ty) = self.solver.known(ty).filter(|_| value != Size::Error) {
                self.require(Condition::Holds(value, ty, what), place);
            }
        }
        self.settle_labels();
        self.settle_constructors();
        self.write_types();
        self.check_bounds();
    }

    fn settle_indexes(&mut self) {
        for (ty, place) in std::mem::take(&mut self.pending.indexes) {
            if let Shape::Free(..) = self.solver.shape(ty) {
                if !self.declaration.is_legacy && self.faults == 0 {
                    let error = codes::CANNOT_INFER.at(place, "nothing tells the type of the index of this iterator");
                    self.report(
                        error.with_help("give the first input of the operator an integer type, not a type variable"),
                    );
                }
                self.fall_back(ty, Ty::Known(Type::INT32));
            }
        }
    }

    fn settle_labels(&mut self) {
        for (id, step, ty, label) in std::mem::take(&mut self.pending.labels) {
            if let Some((position, _)) = self.solver.field(ty, label)
                && let ExprKind::Project { steps, .. }
                | ExprKind::DynamicProject { steps, .. }
                | ExprKind::With { steps, .. } = &mut self.tree.exprs[id.index()].kind
            {
                steps[step] = Step::Field(position as u32);
            }
        }
    }

    fn write_types(&mut self) {
        self.solver.give_up();
        let mut is_complete = true;
        let mut known = |ty: &Ty| {
            let ty = self.solver.known(*ty).unwrap_or(Type::ERROR);
            is_complete &= !ty.is_error();
            ty
        };
        self.tree.component_types = self.components.iter().map(&mut known).collect();
        for (variable, ty) in self.tree.variables.iter_mut().zip(&self.variable_types) {
            variable.ty = known(ty);
        }
        if is_complete || self.faults > 0 {
            return;
        }
        // What remains is a group whose own declaration is at fault, or a loop of wires that nothing gives a type.
        self.faults += 1;
        let is_open = |(_, ty): &(&Variable, &Ty)| matches!(ty, Ty::Open(_));
        let mut wires = self.tree.variables.iter().zip(&self.variable_types).filter(is_open).map(|pair| pair.0);
        let error = match wires.find(|wire| wire.ty.is_error()) {
            Some(wire) => codes::CANNOT_INFER
                .at(wire.place, "nothing tells the type of this wire")
                .with_help("connect it to something that has a type"),
            None if self.variable_types.contains(&super::unify::FAULTY) => return,
            None => codes::CANNOT_INFER.at(self.tree.place, "nothing tells the type of some flow of this operator"),
        };
        self.report(error);
    }

    /// Expressions can build larger types than any declaration has.
    fn check_bounds(&mut self) {
        let delays = std::mem::take(&mut self.pending.repeats).into_iter();
        let mut large: Vec<_> =
            delays.filter_map(|(ty, delay, place)| Some((Type::array(self.solver.known(ty)?, delay), place))).collect();
        let may_be_large = |ty: &Type| ty.depth() > 0 && (ty.is_generic() || !ty.is_bounded());
        if self.tree.component_types.iter().any(may_be_large) {
            for expr in &self.tree.exprs {
                let types = self.tree.types(expr.components).iter().copied();
                large.extend(types.filter(may_be_large).map(|ty| (ty, expr.place)));
            }
        }
        let mut seen = FxHashSet::default();
        _ = large
            .into_iter()
            .filter(|(ty, _)| seen.insert(*ty))
            .all(|(ty, place)| self.require(Condition::Bounded(ty), place));
    }
}
