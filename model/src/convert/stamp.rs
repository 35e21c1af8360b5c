//! Gives every node of a piece of syntax the place of the element that holds it.

use crate::ast::*;
use crate::{Name, Origin, Place};

pub(super) trait Stamp: Clone {
    fn stamp(&mut self, origin: Origin);

    fn stamped(&self, place: impl Into<Place>) -> Self {
        let mut copy = self.clone();
        copy.stamp(Origin(place.into()));
        copy
    }
}

pub(super) fn ident(name: Name, place: impl Into<Place>) -> Ident {
    Ident { name, origin: Origin(place.into()) }
}

impl<T: Stamp> Stamp for Option<T> {
    fn stamp(&mut self, origin: Origin) {
        self.iter_mut().for_each(|item| item.stamp(origin));
    }
}

impl<T: Stamp> Stamp for Vec<T> {
    fn stamp(&mut self, origin: Origin) {
        self.iter_mut().for_each(|item| item.stamp(origin));
    }
}

impl<T: Stamp> Stamp for Box<T> {
    fn stamp(&mut self, origin: Origin) {
        self.as_mut().stamp(origin);
    }
}

/// Implements [`Stamp`] for a structure by stamping the fields named.
macro_rules! stamp_fields {
    ($($ty:ty { $($field:ident),* })*) => {$(
        impl Stamp for $ty {
            fn stamp(&mut self, origin: Origin) {
                $(self.$field.stamp(origin);)*
            }
        }
    )*};
}

stamp_fields! {
    Ident { origin }
    Path { origin }
    Rate { period, offset, origin }
    Variant { parameters, constructors }
    Constructor { name, arguments }
    Open { package }
    Enumerator { name }
    TypeDeclaration { name, definition }
    Group { name, members }
    Constant { name, ty, value }
    Sensor { name, ty }
    SizeParameter { name }
    Signal { name }
    Constraint { variable }
    Variable { name, ty, rate, due, wcet, when, default, last }
    Assertion { name, condition }
    Returns { names }
    Clock { variable, test }
}

impl Stamp for Origin {
    fn stamp(&mut self, origin: Origin) {
        *self = origin;
    }
}

impl Stamp for Pattern {
    fn stamp(&mut self, origin: Origin) {
        self.origin = origin;
        match &mut self.kind {
            PatternKind::Constructor { path, .. } => path.stamp(origin),
            PatternKind::On { clock, .. } => clock.stamp(origin),
            _ => {}
        }
        self.parts_mut().iter_mut().for_each(|part| part.stamp(origin));
    }
}

impl Stamp for ClockTest {
    fn stamp(&mut self, origin: Origin) {
        if let Self::Match(pattern) = self {
            pattern.stamp(origin);
        }
    }
}

impl Stamp for TypeDefinition {
    fn stamp(&mut self, origin: Origin) {
        match self {
            Self::Alias(ty) => ty.stamp(origin),
            Self::Enum(enumerators) => enumerators.stamp(origin),
            Self::Variant(variant) => variant.stamp(origin),
        }
    }
}

impl Stamp for Type {
    fn stamp(&mut self, origin: Origin) {
        stamp_type(self, origin);
        self.for_each_expr_mut(&mut |size| size.stamp(origin));
    }
}

/// Leaves out the sizes, which in a cast are children of the cast.
fn stamp_type(ty: &mut Type, origin: Origin) {
    ty.visit_mut(&mut |part| {
        part.origin = origin;
        match &mut part.kind {
            TypeKind::Applied { path, .. } => path.stamp(origin),
            TypeKind::Struct(fields) => fields.iter_mut().for_each(|field| field.name.stamp(origin)),
            _ => {}
        }
    });
}

impl Stamp for Expr {
    fn stamp(&mut self, origin: Origin) {
        self.visit_mut(&mut |node| {
            node.origin = origin;
            match &mut node.kind {
                ExprKind::Cast { ty, .. } => stamp_type(ty, origin),
                ExprKind::Case { arms, .. } => arms.iter_mut().for_each(|arm| arm.pattern.stamp(origin)),
                ExprKind::When { clock, .. } => clock.test.stamp(origin),
                ExprKind::Struct(fields) => fields.iter_mut().for_each(|field| field.label.stamp(origin)),
                ExprKind::Call { callee, .. } => stamp_callee(callee, origin),
                ExprKind::Project { steps, .. }
                | ExprKind::DynamicProject { steps, .. }
                | ExprKind::With { steps, .. } => {
                    for step in steps {
                        if let Step::Label(label) = step {
                            label.stamp(origin);
                        }
                    }
                }
                _ => {}
            }
        });
    }
}

/// Leaves out the callee's expressions, which are children of the call.
fn stamp_callee(callee: &mut Callee, origin: Origin) {
    callee.origin = origin;
    match &mut callee.kind {
        CalleeKind::Operator { path, .. } | CalleeKind::Make(path) | CalleeKind::Flatten(path) => path.stamp(origin),
        CalleeKind::ActivateOnClock { clock, .. } => clock.test.stamp(origin),
        _ => {}
    }
    callee.inner_mut().into_iter().for_each(|inner| stamp_callee(inner, origin));
}
