//! Variables whose cells or fields have equations of their own.

use syncline_model::ast::Ident;
use syncline_model::{Name, Origin};

use super::arrays::{MAX_CELLS, array_of, member, struct_of};
use super::body::{Body, Clock, Flow, VariableId};
use super::growth::VARIABLE_TERMS;
use super::ty::Ty;
use crate::lustre::tree::{Expr, ExprKind, Left, Selector};

/// Scade defines a variable whole, so each piece that has an equation of its own becomes a variable.
#[derive(Clone, Default)]
pub(super) enum Piece {
    #[default]
    Undefined,
    Defined(VariableId),
    Parts(Vec<Piece>),
}

/// What the left side of an equation defines.
pub(super) enum Destination {
    Variable(VariableId),
    /// The cells of a slice.
    Cells(Vec<Destination>),
}

impl Body<'_, '_> {
    /// Makes the variables for the pieces that `left` defines. A whole array that `feeds_itself` is in pieces too.
    pub fn destination(&mut self, left: &Left, feeds_itself: bool) -> Option<Destination> {
        let id = self.variable(left.name)?;
        let bound = |value: usize| Expr {
            kind: ExprKind::Integer { value: value as u64, signed: true, bits: 32 },
            origin: left.name.origin,
        };
        let selectors = match (&left.selectors[..], &self[id].ty) {
            ([], &Ty::Array(_, size @ 1..=MAX_CELLS)) if feeds_itself => {
                &[Selector::Slice { from: bound(0), to: bound(size - 1), step: None }]
            }
            ([], _) => return Some(Destination::Variable(id)),
            (selectors, _) => selectors,
        };
        self.has_pieces = true;
        let mut pieces = self[id].pieces.take().unwrap_or_default();
        let (name, ty) = (self[id].declaration.name.name, self[id].ty.clone());
        let destination = self.carve(&mut pieces, (name, &ty, self[id].clock), selectors, left.name);
        self[id].pieces = Some(pieces);
        destination
    }

    fn carve(
        &mut self,
        piece: &mut Piece,
        whole: (Name, &Ty, Clock),
        selectors: &[Selector],
        left: Ident,
    ) -> Option<Destination> {
        let (name, ty, clock) = whole;
        if let (Piece::Undefined, Some(_)) = (&piece, selectors.first()) {
            let count = match ty {
                Ty::Array(_, size) => *size,
                Ty::Struct(_, fields) => fields.len(),
                _ => 0,
            };
            self.check_cells(count, left.origin)?;
            self.program.grow(count * VARIABLE_TERMS, left.origin)?;
            *piece = Piece::Parts(vec![Piece::Undefined; count]);
        }
        match (&mut *piece, selectors.split_first()) {
            (Piece::Undefined, _) => {
                let id = self.helper(&name, ty, clock, left.origin);
                *piece = Piece::Defined(id);
                Some(Destination::Variable(id))
            }
            (Piece::Parts(parts), Some((selector, rest))) => {
                let mut cells = Vec::new();
                for position in self.positions(ty, selector, left.origin)? {
                    let (label, inner) = member(ty, position);
                    cells.push(self.carve(
                        &mut parts[position],
                        (format!("{name}_{label}").into(), &inner, clock),
                        rest,
                        left,
                    )?);
                }
                if matches!(selector, Selector::Slice { .. }) { Some(Destination::Cells(cells)) } else { cells.pop() }
            }
            _ => {
                self.program.name_error(left.origin, format!("a part of `{}` is defined twice", left.name));
                None
            }
        }
    }

    pub fn assign(&mut self, destination: &Destination, flow: Flow, origin: Origin) {
        match destination {
            Destination::Variable(id) => self.define_all(&[*id], vec![flow], origin),
            Destination::Cells(targets) => {
                let cells = self
                    .cells(vec![flow], Clock::Base, origin)
                    .map_or_else(|| vec![Flow::error(origin)], |it| it.concat());
                for (target, cell) in targets.iter().zip(self.fit(cells, targets.len(), origin)) {
                    self.assign(target, cell, origin);
                }
            }
        }
    }

    /// The value of a variable, put together from its pieces if it has any.
    pub fn assembled(&mut self, id: VariableId, origin: Origin) -> Flow {
        let Some(pieces) = &self[id].pieces else { return self.read(id, origin) };
        let whole = self.assemble(pieces, &self[id].ty, origin);
        whole.filter(|whole| self.program.grow_by_copies(&whole.expr, 1, origin).is_some()).unwrap_or_else(|| {
            let name = self[id].declaration.name;
            // After another fault, the equation may be there and not understood.
            if self.program.diagnostics.len() == self.known_faults {
                self.program.name_error(name.origin, format!("a part of `{}` has no equation", name.name));
            }
            Flow::error(origin)
        })
    }

    fn assemble(&self, piece: &Piece, ty: &Ty, origin: Origin) -> Option<Flow> {
        let parts = match piece {
            Piece::Undefined => return None,
            Piece::Defined(id) => return Some(self.read(*id, origin)),
            Piece::Parts(parts) => parts.iter().enumerate(),
        };
        let parts = parts
            .map(|(position, part)| self.assemble(part, &member(ty, position).1, origin))
            .collect::<Option<_>>()?;
        Some(if matches!(ty, Ty::Struct(..)) { struct_of(ty, parts, origin) } else { array_of(parts, origin) })
    }

    /// The piece that `value` picks by labels and constant indexes. The rest of its variable is not put together.
    pub fn picked_piece(&mut self, value: &Expr) -> Option<Flow> {
        let (mut base, mut selectors) = (value, Vec::new());
        while let ExprKind::Select(inner, selector) = &base.kind {
            selectors.push(&**selector);
            base = inner;
        }
        let ExprKind::Name(name) = base.kind else { return None };
        let id = self.lookup(name).filter(|&id| self[id].pieces.is_some())?;
        let (mut ty, mut positions) = (self[id].ty.clone(), Vec::new());
        for selector in selectors.into_iter().rev() {
            let position = match (selector, &ty) {
                (Selector::Field(label), _) => ty.position_of(label.name)?,
                (Selector::Index(index), Ty::Array(..)) if !self.reads_variable(index) => {
                    self.program.integer(&self.env, index)?.try_into().ok()?
                }
                _ => return None,
            };
            positions.push(position);
            ty = member(&ty, position).1;
        }
        let piece = positions.into_iter().try_fold(self[id].pieces.as_ref()?, |piece, position| match piece {
            Piece::Parts(parts) => parts.get(position),
            Piece::Undefined | Piece::Defined(_) => None,
        })?;
        let picked = self.assemble(piece, &ty, base.origin)?;
        self.program.grow_by_copies(&picked.expr, 1, value.origin).map(|()| picked)
    }
}
