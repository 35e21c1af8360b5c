//! Types with unknown parts, and their unification.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use syncline_model::Name;

use crate::instances::variant_instance;
use crate::typed::{Field, MAX_TYPE_DEPTH, NumericKind, Size, Type, TypeKind};

/// A type while it is being inferred.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ty {
    Known(Type),
    Open(SlotId),
}

pub(super) type SlotId = u32;

pub(super) const FAULTY: Ty = Ty::Known(Type::ERROR);
pub(super) const BOOL: Ty = Ty::Known(Type::BOOL);

#[derive(Clone)]
enum Slot {
    Free(Option<NumericKind>),
    Same(Ty),
    Array(Ty, Size),
    Struct(Rc<[(Name, Ty)]>),
    /// A variant as it is declared, and the values of its type parameters.
    Variant(Type, Rc<[Ty]>),
}

/// The outermost layer of a type.
pub(super) enum Shape {
    Free(SlotId, Option<NumericKind>),
    Scalar(Type),
    Array(Ty, Size),
    Struct(Fields),
    /// Its path, and the values of its type parameters.
    Variant(Name, Rc<[Ty]>),
    Faulty,
}

pub(super) enum Fields {
    Known(&'static [Field]),
    Open(Rc<[(Name, Ty)]>),
}

impl Fields {
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (Name, Ty)> {
        let count = match self {
            Self::Known(fields) => fields.len(),
            Self::Open(fields) => fields.len(),
        };
        (0..count).map(|index| match self {
            Self::Known(fields) => (fields[index].name, Ty::Known(fields[index].ty)),
            Self::Open(fields) => fields[index],
        })
    }

    pub fn names(&self) -> impl Iterator<Item = Name> {
        self.iter().map(|field| field.0)
    }
}

#[derive(Default)]
pub(super) struct Solver {
    slots: Vec<Slot>,
    /// The tasks that wait for each free slot.
    waiting: FxHashMap<SlotId, Vec<usize>>,
    /// Where each field is in the wide structures that have been met.
    positions: FxHashMap<Type, FxHashMap<Name, usize>>,
    /// The tasks whose slot has been bound since.
    pub woken: Vec<usize>,
    /// The sizes that unification took to be equal, and that each instance must show to be.
    pub assumed: Vec<(Size, Size)>,
}

/// The widest kind within both, if they overlap. `None` inside stands for any type.
pub(super) fn meet(a: Option<NumericKind>, b: Option<NumericKind>) -> Option<Option<NumericKind>> {
    [(a, b), (b, a)].into_iter().find(|&(inner, outer)| is_within(inner, outer)).map(|pair| pair.0)
}

fn is_within(inner: Option<NumericKind>, outer: Option<NumericKind>) -> bool {
    use NumericKind::{Integer, Numeric, Signed, Unsigned};
    inner == outer
        || matches!((inner, outer), (_, None) | (Some(_), Some(Numeric)) | (Some(Signed | Unsigned), Some(Integer)))
}

pub(crate) fn has_kind(ty: Type, kind: Option<NumericKind>) -> bool {
    is_within(ty.numeric_kind(), kind)
}

impl Solver {
    fn add(&mut self, slot: Slot) -> Ty {
        self.slots.push(slot);
        Ty::Open(self.slots.len() as SlotId - 1)
    }

    pub fn fresh(&mut self, kind: Option<NumericKind>) -> Ty {
        self.add(Slot::Free(kind))
    }

    pub fn array(&mut self, element: Ty, size: Size) -> Ty {
        match self.find(element) {
            Ty::Known(element) => Ty::Known(Type::array(element, size)),
            _ if size == Size::Error => FAULTY,
            element => self.add(Slot::Array(element, size)),
        }
    }

    pub fn structure(&mut self, fields: Rc<[(Name, Ty)]>) -> Ty {
        if fields.iter().any(|field| self.find(field.1) == FAULTY) { FAULTY } else { self.add(Slot::Struct(fields)) }
    }

    pub fn variant(&mut self, declared: Type, arguments: Rc<[Ty]>) -> Ty {
        match arguments.len() {
            0 => Ty::Known(declared),
            _ if arguments.iter().any(|&argument| self.find(argument) == FAULTY) => FAULTY,
            _ => self.add(Slot::Variant(declared, arguments)),
        }
    }

    pub fn wait(&mut self, slot: SlotId, task: usize) {
        self.waiting.entry(slot).or_default().push(task);
    }

    /// What stands for `ty` now.
    pub fn find(&mut self, ty: Ty) -> Ty {
        let mut root = ty;
        while let Ty::Open(slot) = root
            && let Slot::Same(next) = self.slots[slot as usize]
        {
            root = next;
        }
        let mut step = ty;
        while let Ty::Open(slot) = step
            && let Slot::Same(next) = &mut self.slots[slot as usize]
        {
            step = std::mem::replace(next, root);
        }
        root
    }

    pub fn shape(&mut self, ty: Ty) -> Shape {
        match self.find(ty) {
            Ty::Known(ty) => match ty.kind() {
                TypeKind::Array { element, size } => Shape::Array(Ty::Known(*element), *size),
                TypeKind::Struct(fields) => Shape::Struct(Fields::Known(fields)),
                TypeKind::Variant { path, arguments, .. } => {
                    Shape::Variant(*path, arguments.iter().copied().map(Ty::Known).collect())
                }
                TypeKind::Error => Shape::Faulty,
                _ => Shape::Scalar(ty),
            },
            Ty::Open(slot) => match &self.slots[slot as usize] {
                Slot::Free(kind) => Shape::Free(slot, *kind),
                Slot::Array(element, size) => Shape::Array(*element, *size),
                Slot::Struct(fields) => Shape::Struct(Fields::Open(Rc::clone(fields))),
                Slot::Variant(declared, arguments) => match declared.kind() {
                    TypeKind::Variant { path, .. } => Shape::Variant(*path, Rc::clone(arguments)),
                    _ => Shape::Faulty,
                },
                Slot::Same(other) => self.shape(*other),
            },
        }
    }

    /// The position and the type of a field, if `ty` is a structure that has it.
    pub fn field(&mut self, ty: Ty, label: Name) -> Option<(usize, Ty)> {
        const FEW: usize = 64;
        if let Ty::Known(ty) = self.find(ty)
            && ty.fields().len() > FEW
        {
            let names = || ty.fields().iter().map(|field| field.name).zip(0..).collect();
            let position = *self.positions.entry(ty).or_insert_with(names).get(&label)?;
            return Some((position, Ty::Known(ty.fields()[position].ty)));
        }
        let Shape::Struct(fields) = self.shape(ty) else { return None };
        fields.iter().enumerate().find(|(_, field)| field.0 == label).map(|(position, field)| (position, field.1))
    }

    /// Makes all that is still unknown faulty.
    pub fn give_up(&mut self) {
        self.slots.iter_mut().filter(|slot| matches!(slot, Slot::Free(_))).for_each(|slot| *slot = Slot::Same(FAULTY));
    }

    /// The type, once no part of it is unknown.
    pub fn known(&mut self, ty: Ty) -> Option<Type> {
        let slot = match self.find(ty) {
            Ty::Known(ty) => return Some(ty),
            Ty::Open(slot) => slot as usize,
        };
        let ty = match self.slots[slot].clone() {
            Slot::Free(_) | Slot::Same(_) => return None,
            Slot::Array(element, size) => Type::array(self.known(element)?, size),
            Slot::Variant(declared, arguments) => {
                variant_instance(declared, arguments.iter().map(|&ty| self.known(ty)).collect::<Option<Vec<_>>>()?)
            }
            Slot::Struct(fields) => {
                let fields = fields.iter().map(|&(name, ty)| Some(Field { name, ty: self.known(ty)? }));
                Type::new(TypeKind::Struct(fields.collect::<Option<_>>()?))
            }
        };
        self.slots[slot] = Slot::Same(Ty::Known(ty));
        Some(ty)
    }

    /// Narrows `ty` to a kind, and tells whether it can have it.
    pub fn constrain(&mut self, ty: Ty, kind: NumericKind) -> bool {
        match self.shape(ty) {
            Shape::Free(slot, own) => {
                meet(own, Some(kind)).map(|both| self.slots[slot as usize] = Slot::Free(both)).is_some()
            }
            Shape::Scalar(ty) => has_kind(ty, Some(kind)),
            Shape::Faulty => true,
            Shape::Array(..) | Shape::Struct(_) | Shape::Variant(..) => false,
        }
    }

    /// Makes two types equal, and tells whether they can be. A faulty type agrees with any, and binds nothing.
    pub fn unify(&mut self, a: Ty, b: Ty) -> bool {
        let (a, b) = (self.find(a), self.find(b));
        match (a, b) {
            _ if a == b || a == FAULTY || b == FAULTY => return true,
            (Ty::Known(a), Ty::Known(b)) if !a.is_generic() && !b.is_generic() => return false,
            _ => {}
        }
        let agree = match (self.shape(a), self.shape(b)) {
            (Shape::Free(slot, kind), _) => return self.bind(slot, kind, b),
            (_, Shape::Free(slot, kind)) => return self.bind(slot, kind, a),
            (Shape::Array(a, m), Shape::Array(b, n)) => self.unify_sizes(m, n) && self.unify(a, b),
            (Shape::Struct(a), Shape::Struct(b)) => {
                a.names().eq(b.names()) && a.iter().zip(b.iter()).all(|(a, b)| self.unify(a.1, b.1))
            }
            (Shape::Variant(path, a), Shape::Variant(other, b)) => {
                path == other && a.iter().zip(b.iter()).all(|(&a, &b)| self.unify(a, b))
            }
            (Shape::Scalar(a), Shape::Scalar(b)) => match (width(a), width(b)) {
                (Some(a), Some(b)) => a.0 == b.0 && self.unify_sizes(a.1, b.1),
                _ => false,
            },
            _ => false,
        };
        if agree && let (Ty::Open(slot), other) | (other, Ty::Open(slot)) = (a, b) {
            self.slots[slot as usize] = Slot::Same(other);
        }
        agree
    }

    fn unify_sizes(&mut self, a: Size, b: Size) -> bool {
        let is_open = a != b && (a.is_generic() || b.is_generic());
        if is_open {
            self.assumed.push((a, b));
        }
        a == b || is_open
    }

    fn bind(&mut self, slot: SlotId, kind: Option<NumericKind>, ty: Ty) -> bool {
        if kind.is_some_and(|kind| !self.constrain(ty, kind)) || self.occurs(slot, ty, 0, &mut FxHashSet::default()) {
            return false;
        }
        self.slots[slot as usize] = Slot::Same(ty);
        if !self.waiting.is_empty() {
            self.woken.extend(self.waiting.remove(&slot).unwrap_or_default());
        }
        true
    }

    /// Whether `ty` holds `slot`, or is too deep to tell.
    fn occurs(&mut self, slot: SlotId, ty: Ty, depth: u32, seen: &mut FxHashSet<SlotId>) -> bool {
        let Ty::Open(other) = self.find(ty) else { return false };
        match self.shape(ty) {
            Shape::Free(..) => other == slot,
            _ if depth > MAX_TYPE_DEPTH => true,
            Shape::Array(element, _) => self.occurs(slot, element, depth + 1, seen),
            Shape::Variant(_, arguments) if seen.insert(other) => {
                arguments.iter().any(|&argument| self.occurs(slot, argument, depth + 1, seen))
            }
            Shape::Struct(fields) if seen.insert(other) => {
                fields.iter().any(|field| self.occurs(slot, field.1, depth + 1, seen))
            }
            _ => false,
        }
    }
}

fn width(ty: Type) -> Option<(bool, Size)> {
    match ty.kind() {
        TypeKind::Integer(integer) => Some((integer.signed, Size::Number(integer.bits.into()))),
        TypeKind::Sized { signed, bits } => Some((*signed, *bits)),
        _ => None,
    }
}
