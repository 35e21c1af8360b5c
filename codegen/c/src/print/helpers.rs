//! The small functions that make integer arithmetic total, and free of undefined behaviour.

use compact_str::{CompactString, ToCompactString};
use syncline_check::typed::Integer;

use super::text::Text;
use super::types::exact_name;
use crate::dataflow::Binary;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Operation {
    Binary(Binary),
    Negate,
    Complement,
    FromFloat,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Helper {
    signed: bool,
    bits: u8,
    operation: Operation,
}

impl Helper {
    pub fn new(operation: Operation, Integer { signed, bits }: Integer) -> Self {
        Self { signed, bits, operation }
    }

    pub fn name(self) -> CompactString {
        let word = match self.operation {
            Operation::Negate => "neg",
            Operation::Complement => "not",
            Operation::FromFloat => "to",
            Operation::Binary(op) => match op {
                Binary::Add => "add",
                Binary::Subtract => "sub",
                Binary::Multiply => "mul",
                Binary::Divide => "div",
                Binary::Modulo => "mod",
                Binary::Equal => "eq",
                Binary::NotEqual => "ne",
                Binary::Less => "lt",
                Binary::LessEqual => "le",
                Binary::Greater => "gt",
                Binary::GreaterEqual => "ge",
                Binary::And | Binary::BitAnd => "and",
                Binary::Or | Binary::BitOr => "or",
                Binary::BitXor => "xor",
                Binary::ShiftLeft => "shl",
                Binary::ShiftRight => "shr",
            },
        };
        CompactString::const_new("sl_") + word + if self.signed { "_i" } else { "_u" } + &self.bits.to_compact_string()
    }

    pub fn define(self, text: &mut Text) {
        let integer = Integer { signed: self.signed, bits: self.bits };
        let (own, wide) = (exact_name(integer), exact_name(Integer { signed: false, bits: self.bits.max(32) }));
        let zero = if self.signed { "0" } else { "0u" };
        let wrapped = |bits: String| format!("const {wide} bits = {bits};\nreturn ({own})bits;");
        let (mut result, mut parameters) = (own.as_str(), format!("{own} a, {own} b"));
        let body = match self.operation {
            Operation::Negate | Operation::Complement => {
                parameters = format!("{own} a");
                wrapped(format!("{}({wide})a", if self.operation == Operation::Negate { "0u - " } else { "~" }))
            }
            Operation::FromFloat => {
                parameters = "double a".into();
                let limit = |end: &str| format!("{}INT{}_{end}", if self.signed { "" } else { "U" }, self.bits);
                let (low, high) = (integer.min(), integer.max() + 1);
                let least =
                    if self.signed { format!("((a <= {low}.0) ? ({own}){} : 0)", limit("MIN")) } else { zero.into() };
                format!("return (a >= {high}.0) ? ({own}){} : ((a > {low}.0) ? ({own})a : {least});", limit("MAX"))
            }
            Operation::Binary(Binary::Divide) if self.signed => {
                format!(
                    "const {wide} negated = 0u - ({wide})a;\nreturn (b == 0) ? 0 : ((b == -1) ? ({own})negated : ({own})(a / b));"
                )
            }
            Operation::Binary(Binary::Modulo) if self.signed => {
                format!("return (b == 0) ? a : ((b == -1) ? 0 : ({own})(a % b));")
            }
            Operation::Binary(Binary::Divide) => format!("return (b == 0u) ? 0u : ({own})(a / b);"),
            Operation::Binary(Binary::Modulo) => format!("return (b == 0u) ? a : ({own})(a % b);"),
            Operation::Binary(op @ (Binary::ShiftLeft | Binary::ShiftRight)) => {
                parameters = format!("{own} a, uint64_t b");
                wrapped(format!("(b < {}u) ? (({wide})a {} b) : 0u", self.bits, op.symbol()))
            }
            Operation::Binary(op) if op.compares() => {
                result = "bool";
                format!("return a {} b;", op.symbol())
            }
            Operation::Binary(op) => wrapped(format!("({wide})a {} ({wide})b", op.symbol())),
        };
        text.line(format_args!("static inline {result} {}({parameters})", self.name()));
        text.open("{");
        text.lines(&body);
        text.close("}");
        text.blank();
    }
}
