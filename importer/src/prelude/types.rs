//! Types with unknowns, and their unification.

use rustc_hash::{FxHashMap, FxHashSet};
use syncline_model::Name;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Ty(usize);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Shape {
    Unknown(Need),
    Bool,
    Int,
    Real,
    Enumeration(Name),
    Imported(Name),
    Array(Ty, u64),
}

/// What is known of an unknown type.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Need {
    pub is_number: bool,
    /// It is one type for the whole file, and so no parameter of a node.
    pub is_shared: bool,
}

#[derive(Clone, Copy)]
enum Slot {
    Is(Shape),
    Same(Ty),
}

/// How deep arrays may nest.
pub(super) const MAX_DIMENSIONS: usize = 200;

#[derive(Default)]
pub(super) struct Types {
    slots: Vec<Slot>,
    /// The imported types that are used as numbers.
    pub numeric: FxHashSet<Name>,
}

impl Types {
    pub fn add(&mut self, shape: Shape) -> Ty {
        self.slots.push(Slot::Is(shape));
        Ty(self.slots.len() - 1)
    }

    pub fn unknown(&mut self) -> Ty {
        self.add(Shape::Unknown(Need::default()))
    }

    pub fn number(&mut self) -> Ty {
        self.add(Shape::Unknown(Need { is_number: true, is_shared: false }))
    }

    /// The one type that stands for all that are the same, with its shape.
    pub fn resolve(&mut self, ty: Ty) -> (Ty, Shape) {
        let mut head = ty;
        let shape = loop {
            match self.slots[head.0] {
                Slot::Is(shape) => break shape,
                Slot::Same(other) => head = other,
            }
        };
        let mut passed = ty;
        while let Slot::Same(next) = self.slots[passed.0] {
            (self.slots[passed.0], passed) = (Slot::Same(head), next);
        }
        (head, shape)
    }

    /// The sizes of the arrays around the innermost type, outermost first, and that type.
    pub fn unfold(&mut self, ty: Ty) -> (Vec<u64>, Ty, Shape) {
        let (mut sizes, (mut head, mut shape)) = (Vec::new(), self.resolve(ty));
        while let (Shape::Array(element, size), true) = (shape, sizes.len() < MAX_DIMENSIONS) {
            sizes.push(size);
            (head, shape) = self.resolve(element);
        }
        (sizes, head, shape)
    }

    pub fn unify(&mut self, mut one: Ty, mut other: Ty) -> bool {
        for _ in 0..MAX_DIMENSIONS {
            let ((first, first_shape), (second, second_shape)) = (self.resolve(one), self.resolve(other));
            match (first_shape, second_shape) {
                _ if first == second => return true,
                (Shape::Unknown(need), _) => return self.bind(first, need, second),
                (_, Shape::Unknown(need)) => return self.bind(second, need, first),
                (Shape::Array(left, size), Shape::Array(right, other_size)) if size == other_size => {
                    (one, other) = (left, right)
                }
                _ => return first_shape == second_shape,
            }
        }
        false
    }

    fn bind(&mut self, unknown: Ty, need: Need, value: Ty) -> bool {
        let (sizes, innermost, shape) = self.unfold(value);
        let may_be_number = sizes.is_empty() && !matches!(shape, Shape::Bool | Shape::Enumeration(_));
        if innermost == unknown || sizes.len() == MAX_DIMENSIONS || need.is_number && !may_be_number {
            return false;
        }
        match shape {
            Shape::Unknown(own) => {
                let both =
                    Need { is_number: own.is_number || need.is_number, is_shared: own.is_shared || need.is_shared };
                self.slots[innermost.0] = Slot::Is(Shape::Unknown(both));
            }
            Shape::Imported(name) if need.is_number => _ = self.numeric.insert(name),
            _ => {}
        }
        self.slots[unknown.0] = Slot::Same(value);
        true
    }

    /// Keeps what is unknown of `ty` from becoming a parameter.
    pub fn share(&mut self, ty: Ty) {
        let shared = self.add(Shape::Unknown(Need { is_number: false, is_shared: true }));
        self.unify(shared, ty);
    }

    /// A copy of `ty` in which each unknown that is a key of `copies` is a new one.
    pub fn instantiate(&mut self, ty: Ty, copies: &mut FxHashMap<Ty, Option<Ty>>) -> Ty {
        let (sizes, head, shape) = self.unfold(ty);
        let Some(copy) = copies.get_mut(&head) else { return ty };
        let innermost = *copy.get_or_insert_with(|| self.add(shape));
        sizes.into_iter().rev().fold(innermost, |element, size| self.add(Shape::Array(element, size)))
    }

    /// "`real[4]`", or "a number".
    pub fn describe(&mut self, ty: Ty) -> String {
        let (sizes, _, shape) = self.unfold(ty);
        let name = match shape {
            Shape::Unknown(Need { is_number: true, .. }) if sizes.is_empty() => return "a number".to_owned(),
            Shape::Unknown(_) | Shape::Array(..) => "_",
            Shape::Bool => "bool",
            Shape::Int => "int",
            Shape::Real => "real",
            Shape::Enumeration(name) | Shape::Imported(name) => name.as_str(),
        };
        format!("`{name}{}`", String::from_iter(sizes.iter().rev().map(|size| format!("[{size}]"))))
    }
}
