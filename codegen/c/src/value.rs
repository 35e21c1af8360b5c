//! What the generator needs to know of types and constant values.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use syncline_check::typed::{ConstantId, Elements, Size, Type, TypeKind, Value};

/// Whether a value of this type is copied as memory and passed by address.
pub fn is_aggregate(ty: Type) -> bool {
    matches!(
        ty.kind(),
        TypeKind::Array { .. } | TypeKind::Struct(_) | TypeKind::Variant { .. } | TypeKind::Imported { kind: None, .. }
    )
}

pub fn is_imported(ty: Type) -> bool {
    matches!(ty.kind(), TypeKind::Imported { .. })
}

pub fn array_of(element: Type, length: u32) -> Type {
    Type::array(element, Size::Number(length.into()))
}

/// The number of elements of an array, of fields of a structure, or of parts of a variant.
pub fn part_count(ty: Type) -> u32 {
    match ty.constructors().last() {
        Some(last) => last.first_part + last.arguments.len() as u32,
        None => ty.as_array().map_or(ty.fields().len(), |(_, size)| size.get()) as u32,
    }
}

/// The type of an element, of a field, or of a part of a variant.
pub fn part_type(ty: Type, position: u32) -> Type {
    ty.part(position).unwrap_or_else(|| unreachable!("{ty} has no part {position}"))
}

/// An element, a field or a part of a variant. The arguments of the constructors that a variant does not have are zero.
pub fn part_value(value: &Value, ty: Type, position: u32) -> Option<Value> {
    let Value::Variant(tag, arguments) = value else { return value.part(position as usize).cloned() };
    Some(match ty.owner_of_part(position) {
        None => Value::Enum(*tag),
        Some(owner) if owner != *tag => zero(part_type(ty, position)),
        Some(owner) => arguments[(position - ty.constructors()[owner as usize].first_part) as usize].clone(),
    })
}

/// The value of whatever is undefined. That of an imported type is an empty structure.
pub fn zero(ty: Type) -> Value {
    match ty.kind() {
        TypeKind::Bool => Value::Bool(false),
        TypeKind::Char => Value::Char(0),
        TypeKind::Float32 | TypeKind::Float64 => Value::Float(0.0),
        TypeKind::Enum { .. } => Value::Enum(0),
        TypeKind::Array { element, size } => repeated(zero(*element), size.get() as u32),
        TypeKind::Variant { constructors, .. } => {
            Value::Variant(0, constructors[0].arguments.iter().copied().map(zero).collect())
        }
        TypeKind::Struct(_) | TypeKind::Imported { kind: None, .. } => {
            Value::Struct(ty.fields().iter().map(|field| zero(field.ty)).collect())
        }
        _ => Value::Integer(0),
    }
}

pub fn repeated(element: Value, length: u32) -> Value {
    Value::Array(Elements::Repeated(Arc::new(element), length))
}

/// A value of any discrete type, as a number.
pub fn ordinal(value: &Value) -> Option<i128> {
    match *value {
        Value::Bool(truth) => Some(truth.into()),
        Value::Char(code) => Some(code.into()),
        Value::Integer(number) => Some(number),
        Value::Enum(position) => Some(position.into()),
        _ => None,
    }
}

/// The inverse of [`ordinal`].
pub fn from_ordinal(ty: Type, number: i128) -> Value {
    match ty.kind() {
        TypeKind::Bool => Value::Bool(number != 0),
        TypeKind::Char => Value::Char(number as u8),
        TypeKind::Enum { .. } => Value::Enum(number as u32),
        _ => Value::Integer(number),
    }
}

/// Equality bit for bit, which tells `0.0` from `-0.0` and holds of a NaN.
pub fn identical(left: &Value, right: &Value) -> bool {
    use Elements::{Listed, Repeated};
    match (left, right) {
        (Value::Float(left), Value::Float(right)) => left.to_bits() == right.to_bits(),
        (Value::Array(Repeated(left, m)), Value::Array(Repeated(right, n))) => m == n && identical(left, right),
        (Value::Array(Listed(left)), Value::Array(Listed(right))) | (Value::Struct(left), Value::Struct(right)) => {
            Arc::ptr_eq(left, right)
                || left.len() == right.len() && left.iter().zip(right.iter()).all(|(a, b)| identical(a, b))
        }
        (Value::Array(left), Value::Array(right)) => {
            left.size() == right.size() && left.iter().zip(right.iter()).all(|(a, b)| identical(a, b))
        }
        (Value::Variant(m, left), Value::Variant(n, right)) => {
            m == n && left.iter().zip(right.iter()).all(|(a, b)| identical(a, b))
        }
        _ => left == right,
    }
}

/// A value, and the constant of the model that it was read from. It is shared, which keeps each operation and each
/// expression small.
#[derive(Clone, Debug)]
pub struct Literal(Arc<(Value, Option<ConstantId>)>);

impl Literal {
    pub fn named(value: Value, name: ConstantId) -> Self {
        Self(Arc::new((value, Some(name))))
    }

    pub fn value(&self) -> &Value {
        &self.0.0
    }

    pub fn name(&self) -> Option<ConstantId> {
        self.0.1
    }
}

impl From<Value> for Literal {
    fn from(value: Value) -> Self {
        Self(Arc::new((value, None)))
    }
}

impl PartialEq for Literal {
    fn eq(&self, other: &Self) -> bool {
        self.name() == other.name() && (self.name().is_some() || identical(self.value(), other.value()))
    }
}

impl Eq for Literal {}

/// Looks at a few leaves only, so that a large table is as quick to hash as a number.
impl Hash for Literal {
    fn hash<H: Hasher>(&self, state: &mut H) {
        fn sample<H: Hasher>(value: &Value, depth: u32, state: &mut H) {
            match value {
                Value::Float(number) => number.to_bits().hash(state),
                Value::Array(_) | Value::Struct(_) if depth > 0 => {
                    (0..4).filter_map(|position| value.part(position)).for_each(|part| sample(part, depth - 1, state));
                }
                Value::Variant(tag, _) => tag.hash(state),
                _ => ordinal(value).hash(state),
            }
        }
        match self.name() {
            Some(name) => name.hash(state),
            None => sample(self.value(), 2, state),
        }
    }
}
