//! Arrays and structures: building and selecting, and the scalar operators that Lustre V4 applies to whole arrays.

use std::rc::Rc;

use syncline_model::ast::{self, ExprKind as Scade, FieldValue, Ident, Step};
use syncline_model::{Name, Origin};

use super::body::{Body, Clock, Flow};
use super::build;
use super::expressions::common_clock;
use super::growth::terms;
use super::ty::Ty;
use crate::lustre::tree::{Expr, ExprKind, Selector};

/// How many cells are written out one by one.
pub(super) const MAX_CELLS: usize = 4096;

/// Computes a flow from operands that have no more dimensions than it takes.
type Scalar<'f, 'p, 't> = &'f dyn Fn(&mut Body<'p, 't>, Vec<Flow>) -> Flow;

impl<'p, 't> Body<'p, 't> {
    pub fn aggregate(&mut self, value: &Expr, context: Clock) -> Option<Vec<Flow>> {
        let origin = value.origin;
        Some(match &value.kind {
            ExprKind::Array(items) => {
                let cells = self.list(items, context).into_iter().map(|cell| vec![cell]).collect();
                self.transpose(cells, origin).into_iter().map(|cells| array_of(cells, origin)).collect()
            }
            ExprKind::Struct { ty, base, fields } => {
                vec![self.structure(*ty, base.as_deref(), fields, context, origin)?]
            }
            ExprKind::Select(..) if let Some(piece) = self.picked_piece(value) => vec![piece],
            // A table is not written out for the sake of one cell.
            ExprKind::Select(base, selector) if let Some(table) = self.table(base, selector) => {
                let position = self.positions(&table.ty, selector, origin)?[0];
                let cell = part(&table, position, origin);
                self.program.grow_by_copies(&cell.expr, 1, origin)?;
                vec![cell]
            }
            ExprKind::Select(base, selector) => {
                let bases = self.flows(base, context);
                bases.into_iter().map(|base| self.select(base, selector, context, origin)).collect::<Option<_>>()?
            }
            ExprKind::Default { base, steps, fallback: other } | ExprKind::With { base, steps, value: other } => {
                let (base, other) = (self.single(base, context), self.single(other, context));
                let steps = steps.iter().map(|step| self.step(step, context, origin)).collect::<Option<_>>()?;
                let clock = base.clock.or(other.clock);
                let (first, second) = (Box::new(base.expr), Box::new(other.expr));
                let (kind, ty) = match value.kind {
                    ExprKind::With { .. } => (Scade::With { base: first, steps, value: second }, base.ty),
                    _ => (Scade::DynamicProject { base: first, steps, fallback: second }, other.ty),
                };
                vec![Flow { expr: build::at(origin, kind), ty, clock }]
            }
            _ => return None,
        })
    }

    /// The constant that `base` names, if it is written out and `selector` picks one fixed part of it.
    fn table(&mut self, base: &Expr, selector: &Selector) -> Option<Rc<Flow>> {
        let ExprKind::Name(name) = base.kind else { return None };
        let is_fixed = match selector {
            Selector::Field(_) => true,
            Selector::Index(index) => !self.reads_variable(index),
            Selector::Slice { .. } => false,
        };
        if !is_fixed || self.reads_variable(base) {
            return None;
        }
        let constant = self.program.named_constant(&self.env, Ident { name, origin: base.origin })?;
        is_written_out(&constant.flow).then_some(constant.flow)
    }

    /// As [`part`], for one of many that are taken from `whole`, each of which may repeat it.
    fn one_part(&mut self, whole: &Flow, position: usize, origin: Origin) -> Option<Flow> {
        let taken = part(whole, position, origin);
        self.program.grow(if is_written_out(whole) { 0 } else { terms(&taken.expr) }, origin).map(|()| taken)
    }

    fn step(&mut self, selector: &Selector, context: Clock, origin: Origin) -> Option<Step> {
        match selector {
            Selector::Field(label) => Some(Step::Label(*label)),
            Selector::Index(index) => Some(Step::Index(self.single(index, context).expr)),
            Selector::Slice { .. } => {
                self.program.unsupported(origin, "a slice in the path of `default` or `with`");
                None
            }
        }
    }

    pub fn repeat(&mut self, value: &Expr, size: &Expr, context: Clock, origin: Origin) -> Option<Vec<Flow>> {
        let count = self.program.count(&self.env, size)?;
        let size = self.program.size(&self.env, size, count);
        let repeated = |flow: Flow| {
            let (ty, size) = (flow.ty.clone().array(count), Box::new(size.clone()));
            flow.map(ty, |value| build::at(origin, Scade::Repeat { value: Box::new(value), size }))
        };
        Some(self.flows(value, context).into_iter().map(repeated).collect())
    }

    fn structure(
        &mut self,
        ty: Option<Ident>,
        base: Option<&Expr>,
        fields: &[(Ident, Expr)],
        context: Clock,
        origin: Origin,
    ) -> Option<Flow> {
        let mut given: Vec<_> = fields.iter().map(|(label, value)| (*label, self.single(value, context))).collect();
        let Some(name) = ty else {
            let ty = Ty::Struct(None, given.iter().map(|(label, flow)| (label.name, flow.ty.clone())).collect());
            let ty = self.program.bounded(ty, origin)?;
            return Some(struct_of(&ty, given.into_iter().map(|(_, flow)| flow).collect(), origin));
        };
        let named = self.program.named_type(&self.env, name)?;
        let Ty::Struct(_, declared) = &named.ty else {
            if named.ty != Ty::Unknown {
                self.program.type_error(name.origin, format!("`{}` is not a structure", name.name));
            }
            return None;
        };
        let base = base.map(|base| self.single(base, context));
        let mut parts = Vec::new();
        for (position, (label, ty)) in declared.iter().enumerate() {
            let own = given.iter().position(|(given, _)| given.name == *label).map(|found| given.remove(found).1);
            self.program.grow(own.is_none().into(), origin)?;
            let flow = match (own, &base, named.defaults.get(label)) {
                (Some(own), ..) => own,
                (_, Some(base), _) => self.one_part(base, position, origin)?,
                (.., Some(default)) => self.program.substitute(default, origin)?,
                _ => {
                    self.program.type_error(origin, format!("the field `{label}` has no value"));
                    return None;
                }
            };
            parts.push(self.expect(flow, ty));
        }
        if let Some((label, _)) = given.first() {
            self.program.type_error(label.origin, format!("`{}` has no further field `{}`", name.name, label.name));
        }
        Some(struct_of(&named.ty, parts, origin))
    }

    /// The positions in `ty` that `selector` picks.
    pub fn positions(&mut self, ty: &Ty, selector: &Selector, origin: Origin) -> Option<Vec<usize>> {
        let (env, program) = (&self.env, &mut *self.program);
        let (size, from, to, step) = match (selector, ty) {
            (_, Ty::Unknown) => return None,
            (Selector::Field(label), _) => {
                let position = ty.position_of(label.name);
                if position.is_none() {
                    program.type_error(label.origin, format!("`{ty}` has no field `{}`", label.name));
                }
                return Some(vec![position?]);
            }
            (Selector::Index(index), Ty::Array(_, size)) => (*size, index, index, &None),
            (Selector::Slice { from, to, step }, Ty::Array(_, size)) => (*size, from, to, step),
            _ => {
                program.type_error(origin, format!("`{ty}` is not an array"));
                return None;
            }
        };
        let (first, last) = (program.count(env, from)?, program.count(env, to)?);
        let direction = if first <= last { 1 } else { -1 };
        let known = program.diagnostics.len();
        let step = step.as_ref().map_or(Some(direction), |step| program.integer(env, step));
        if program.diagnostics.len() > known {
            return None;
        }
        let stride = step
            .filter(|step| step.signum() == direction || first == last)
            .map(|step| step.unsigned_abs().max(1) as usize);
        let Some(stride) = stride.filter(|_| first.max(last) < size) else {
            program.type_error(origin, format!("this does not pick cells of an array of {size}"));
            return None;
        };
        let count = first.abs_diff(last) / stride + 1;
        self.check_cells(count, origin)?;
        Some((0..count).map(|cell| if first <= last { first + cell * stride } else { first - cell * stride }).collect())
    }

    pub fn check_cells(&mut self, count: usize, origin: Origin) -> Option<()> {
        if count > MAX_CELLS {
            self.program.unsupported(origin, &format!("treating more than {MAX_CELLS} cells one by one"));
        }
        (count <= MAX_CELLS).then_some(())
    }

    fn select(&mut self, base: Flow, selector: &Selector, context: Clock, origin: Origin) -> Option<Flow> {
        if let Selector::Index(index) = selector
            && self.reads_variable(index)
        {
            let Some(zero) = self.program.zero(&base.ty.element(), origin) else {
                let message = format!("this must be a constant, since `{}` has no zero", base.ty.element());
                self.program.type_error(index.origin, message);
                return None;
            };
            let (ty, index) = (base.ty.element(), self.single(index, context));
            let (clock, steps) = (base.clock.or(index.clock), vec![Step::Index(index.expr)]);
            let kind = Scade::DynamicProject { base: Box::new(base.expr), steps, fallback: Box::new(zero) };
            return Some(Flow { expr: build::at(origin, kind), ty, clock });
        }
        let positions = self.positions(&base.ty, selector, origin)?;
        if !matches!(selector, Selector::Slice { .. }) {
            return Some(part(&base, positions[0], origin));
        }
        let (first, last) = (positions[0], positions[positions.len() - 1]);
        if first + positions.len() == last + 1 && !matches!(base.expr.kind, Scade::Array(_)) {
            let [from, to] = [first, last].map(|bound| Box::new(build::count(origin, bound)));
            let ty = base.ty.element().array(positions.len());
            return Some(base.map(ty, |base| build::at(origin, Scade::Slice { base: Box::new(base), from, to })));
        }
        let base = self.spread(base, context);
        let cells = positions.into_iter().map(|position| self.one_part(&base, position, origin));
        Some(array_of(cells.collect::<Option<_>>()?, origin))
    }

    /// A variable hides the constant of its name.
    pub fn reads_variable(&self, value: &Expr) -> bool {
        match &value.kind {
            ExprKind::Name(name) => self.lookup(*name).is_some(),
            _ => value.operands().into_iter().any(|operand| self.reads_variable(operand)),
        }
    }

    /// The same array, in a form whose cells can each be taken without repeating work.
    fn spread(&mut self, flow: Flow, context: Clock) -> Flow {
        match &flow.expr.kind {
            Scade::Array(_) => flow,
            Scade::Repeat { value: inner, .. } | Scade::Slice { base: inner, .. } if build::is_cheap(inner) => flow,
            _ => self.share(flow, context),
        }
    }

    /// The cells of each of `operands`, which must be arrays of one size: first all the cells 0, and so on.
    pub fn cells(&mut self, operands: Vec<Flow>, context: Clock, origin: Origin) -> Option<Vec<Vec<Flow>>> {
        let size_of = |flow: &Flow| if let Ty::Array(_, size) = flow.ty { Some(size) } else { None };
        let size =
            operands.first().and_then(size_of).filter(|&size| operands.iter().all(|it| size_of(it) == Some(size)));
        if size.is_none() && operands.iter().all(|operand| operand.ty != Ty::Unknown) {
            let types: Vec<_> = operands.iter().map(|operand| format!("`{}`", operand.ty)).collect();
            self.program.type_error(origin, format!("expected arrays of one size, found {}", types.join(" and ")));
        }
        self.check_cells(size?, origin)?;
        let operands: Vec<_> = operands.into_iter().map(|operand| self.spread(operand, context)).collect();
        (0..size?).map(|cell| operands.iter().map(|operand| self.one_part(operand, cell, origin)).collect()).collect()
    }

    /// `left | right`, cell by cell, where the whole would make pieces wait for each other.
    pub fn joined_cells(&mut self, operands: [&Flow; 2], context: Clock, origin: Origin) -> Option<Flow> {
        let is_small = |flow: &&Flow| matches!(flow.ty, Ty::Array(_, ..=MAX_CELLS));
        let is_spelt = |flow: &&Flow| matches!(flow.expr.kind, Scade::Array(_));
        if !self.has_pieces || !operands.iter().all(is_small) || !operands.iter().any(is_spelt) {
            return None;
        }
        let [left, right] = operands.map(|flow| self.cells(vec![flow.clone()], context, origin));
        Some(array_of([left?, right?].concat().concat(), origin))
    }

    /// Applies `scalar` cell by cell while the first operand has more than `dimensions`.
    pub fn lifted(
        &mut self,
        operands: Vec<Flow>,
        dimensions: usize,
        context: Clock,
        origin: Origin,
        scalar: Scalar<'_, 'p, 't>,
    ) -> Flow {
        if operands.first().is_none_or(|first| first.ty.dimensions() <= dimensions) {
            return scalar(self, operands);
        }
        let Some(cells) = self.cells(operands, context, origin) else { return Flow::error(origin) };
        array_of(cells.into_iter().map(|cell| self.lifted(cell, dimensions, context, origin, scalar)).collect(), origin)
    }
}

/// The label or index of a part of `ty`, and its type.
pub(super) fn member(ty: &Ty, position: usize) -> (Name, Ty) {
    match ty {
        Ty::Struct(_, fields) => fields[position].clone(),
        _ => (position.to_string().into(), ty.element()),
    }
}

fn is_written_out(flow: &Flow) -> bool {
    matches!(flow.expr.kind, Scade::Array(_) | Scade::Struct(_))
}

/// A cell or a field. It is taken straight from a value that is written out.
fn part(whole: &Flow, position: usize, origin: Origin) -> Flow {
    let (label, ty) = member(&whole.ty, position);
    let index = |position| Step::Index(build::count(origin, position));
    let expr = match &whole.expr.kind {
        Scade::Array(cells) if position < cells.len() => cells[position].clone(),
        Scade::Struct(fields) if position < fields.len() => fields[position].value.clone(),
        Scade::Repeat { value, .. } => ast::Expr::clone(value),
        Scade::Slice { base, from, .. }
            if let Scade::Literal(from) = from.kind
                && let Ok(from) = from.text.parse::<usize>() =>
        {
            build::project(origin, ast::Expr::clone(base), index(from + position))
        }
        _ if matches!(whole.ty, Ty::Struct(..)) => {
            build::project(origin, whole.expr.clone(), Step::Label(Ident { name: label, origin }))
        }
        _ => build::project(origin, whole.expr.clone(), index(position)),
    };
    Flow { expr, ty, clock: whole.clock }
}

pub(super) fn array_of(cells: Vec<Flow>, origin: Origin) -> Flow {
    let Some(first) = cells.first() else { return Flow::error(origin) };
    let (ty, clock) = (first.ty.clone().array(cells.len()), common_clock(&cells));
    Flow { expr: build::at(origin, Scade::Array(cells.into_iter().map(|cell| cell.expr).collect())), ty, clock }
}

pub(super) fn struct_of(ty: &Ty, parts: Vec<Flow>, origin: Origin) -> Flow {
    let clock = common_clock(&parts);
    let field = |(position, flow): (usize, Flow)| FieldValue {
        label: Ident { name: member(ty, position).0, origin },
        value: flow.expr,
    };
    Flow {
        expr: build::at(origin, Scade::Struct(parts.into_iter().enumerate().map(field).collect())),
        ty: ty.clone(),
        clock,
    }
}
