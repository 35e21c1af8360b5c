//! The total arithmetic of scalars, for folding constants. The helpers of the generated C do the same.

use syncline_check::typed::{Integer, Type, Value};

use crate::dataflow::{Binary, Unary};
use crate::value::ordinal;

fn float(ty: Type, number: f64) -> Value {
    Value::Float(if ty == Type::FLOAT32 { f64::from(number as f32) } else { number })
}

/// `ty` is that of the result, and is predefined.
pub fn unary(op: Unary, operand: &Value, ty: Type) -> Option<Value> {
    Some(match (op, operand, ty.integer()) {
        (Unary::Not, &Value::Bool(truth), _) => Value::Bool(!truth),
        (Unary::Negate, &Value::Float(number), _) => Value::Float(-number),
        (Unary::Negate, &Value::Integer(number), Some(integer)) => Value::Integer(integer.wrap(-number)),
        (Unary::BitNot, &Value::Integer(number), Some(integer)) => Value::Integer(integer.wrap(!number)),
        (Unary::Cast, &Value::Float(number), Some(integer)) => {
            Value::Integer((number as i128).clamp(integer.min(), integer.max()))
        }
        (Unary::Cast, &Value::Float(number), None) => float(ty, number),
        (Unary::Cast, _, Some(integer)) => Value::Integer(integer.wrap(ordinal(operand)?)),
        // Rounding to 64 bits first could give another value.
        (Unary::Cast, _, None) if ty == Type::FLOAT32 => Value::Float((ordinal(operand)? as f32).into()),
        (Unary::Cast, _, None) => Value::Float(ordinal(operand)? as f64),
        _ => return None,
    })
}

/// `ty` is that of the left operand, and is predefined or an enumeration.
pub fn binary(op: Binary, left: &Value, right: &Value, ty: Type) -> Option<Value> {
    if let (&Value::Float(left), &Value::Float(right)) = (left, right) {
        // A double has enough bits that rounding its result to a float rounds correctly.
        return Some(match op {
            Binary::Add => float(ty, left + right),
            Binary::Subtract => float(ty, left - right),
            Binary::Multiply => float(ty, left * right),
            Binary::Divide => float(ty, left / right),
            _ => Value::Bool(compare(op, left, right)?),
        });
    }
    let (left, right) = (ordinal(left)?, ordinal(right)?);
    Some(match op {
        Binary::And => Value::Bool(left & right != 0),
        Binary::Or => Value::Bool(left | right != 0),
        _ if op.compares() => Value::Bool(compare(op, left, right)?),
        _ => Value::Integer(integer(op, left, right, ty.integer()?)?),
    })
}

pub fn compare<T: PartialOrd>(op: Binary, left: T, right: T) -> Option<bool> {
    Some(match op {
        Binary::Equal => left == right,
        Binary::NotEqual => left != right,
        Binary::Less => left < right,
        Binary::LessEqual => left <= right,
        Binary::Greater => left > right,
        Binary::GreaterEqual => left >= right,
        _ => return None,
    })
}

fn integer(op: Binary, left: i128, right: i128, integer: Integer) -> Option<i128> {
    let shift = u32::try_from(right).ok().filter(|&shift| shift < integer.bits.into());
    Some(integer.wrap(match op {
        Binary::Add => left + right,
        Binary::Subtract => left - right,
        Binary::Multiply => left.wrapping_mul(right),
        Binary::Divide => left.checked_div(right).unwrap_or(0),
        Binary::Modulo => left.checked_rem(right).unwrap_or(left),
        Binary::BitAnd => left & right,
        Binary::BitOr => left | right,
        Binary::BitXor => left ^ right,
        Binary::ShiftLeft => shift.map_or(0, |shift| left << shift),
        Binary::ShiftRight => shift.map_or(0, |shift| left >> shift),
        _ => return None,
    }))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn int8(op: Binary, left: i128, right: i128) -> Option<Value> {
        binary(op, &Value::Integer(left), &Value::Integer(right), Type::INT8)
    }

    #[test]
    fn integer_operations_are_total() {
        assert_eq!(int8(Binary::Add, 127, 1), Some(Value::Integer(-128)));
        assert_eq!(int8(Binary::Divide, -7, 2), Some(Value::Integer(-3)));
        assert_eq!(int8(Binary::Divide, 7, 0), Some(Value::Integer(0)));
        assert_eq!(int8(Binary::Modulo, 7, 0), Some(Value::Integer(7)));
        assert_eq!(int8(Binary::Divide, -128, -1), Some(Value::Integer(-128)));
        assert_eq!(int8(Binary::Modulo, -128, -1), Some(Value::Integer(0)));
    }

    #[test]
    fn casts_from_floats_saturate() {
        let cast = |number| unary(Unary::Cast, &Value::Float(number), Type::UINT8);
        assert_eq!(
            [cast(300.0), cast(-1.5), cast(f64::NAN), cast(2.9)],
            [255, 0, 0, 2].map(|n| Some(Value::Integer(n)))
        );
    }
}
