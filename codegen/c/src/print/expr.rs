//! Paths and expressions in C. Every operand that has an operator is in parentheses.

use syncline_check::typed::{Integer, NumericKind, Type, Value};

use super::function::Printer;
use super::helpers::{Helper, Operation};
use super::types::{exact_name, has_rows, is_unbounded};
use crate::dataflow::{Binary, Global, Unary};
use crate::imperative::{Expr, Path, SlotId, Step, Storage};
use crate::value::{Literal, is_aggregate, is_imported, part_type};

const INT32: Integer = Integer { signed: true, bits: 32 };

/// A C expression, and whether it needs parentheses to be an operand.
struct Code {
    text: String,
    is_compound: bool,
}

fn simple(text: String) -> Code {
    Code { text, is_compound: false }
}

fn compound(text: String) -> Code {
    Code { text, is_compound: true }
}

fn is_float(ty: Type) -> bool {
    ty.numeric_kind() == Some(NumericKind::Float)
}

fn truth_of(expr: &Expr) -> Option<bool> {
    match expr {
        Expr::Const(literal, _) if let Value::Bool(truth) = literal.value() => Some(*truth),
        _ => None,
    }
}

/// Whether a C compiler may find a comparison to be always true or false, and warn of it.
fn draws_warning(left: &Expr, right: &Expr) -> bool {
    let is_transparent = |expr: &Expr| match expr {
        Expr::Unary(op, _, operand) => *op == Unary::Cast && !is_float(operand.ty()),
        Expr::Binary(..) => expr.ty().integer().is_some_and(|integer| !integer.signed || integer.bits < 32),
        Expr::Conditional(_) => expr.ty() != Type::BOOL,
        _ => false,
    };
    let are_alike =
        matches!((left, right), (Expr::Binary(a, _), Expr::Binary(b, _)) if a == b && left.ty() == Type::BOOL);
    left == right || are_alike || is_transparent(left) || is_transparent(right)
}

impl Printer<'_> {
    /// What a slot is called, and whether that is a pointer to a structure or a scalar.
    fn slot(&mut self, id: SlotId) -> (String, bool) {
        let slot = &self.function.slots[id];
        let is_pointer = slot.ty.as_array().is_none() && self.is_passed_by_address(id);
        let name = match &slot.storage {
            &Storage::Global(Global::Sensor(sensor)) => self.names.sensors[sensor.index()].clone(),
            &Storage::Global(Global::ImportedConstant(constant)) => self.names.constants[constant.index()].clone(),
            Storage::Table(literal) if literal.name().is_some() => self.constant(literal, slot.ty),
            Storage::Memory { indexes, .. } => {
                indexes.iter().fold(self.name(id), |cells, index| format!("{cells}[{}]", self.name(index.0)))
            }
            _ => self.name(id),
        };
        (name, is_pointer)
    }

    /// The path up to its slice, if it ends in one, and whether that is a pointer.
    fn stem(&mut self, path: &Path) -> (String, bool) {
        let ((mut text, mut is_pointer), mut ty) = (self.slot(path.slot), self.function.slots[path.slot].ty);
        for step in &path.steps {
            match *step {
                Step::Slice(_) => break,
                Step::Part(position) if ty.as_array().is_some() => text += &format!("[{position}]"),
                Step::Part(position) => {
                    text += if is_pointer { "->" } else { "." };
                    text += &self.names.types[&ty].members[position as usize];
                }
                Step::Index(ref index, 0) => text += &format!("[{}]", self.expr(index)),
                Step::Index(ref index, offset) => {
                    let suffix = if index.ty().integer().is_some_and(|integer| integer.signed) { "" } else { "u" };
                    text += &format!("[{} + {offset}{suffix}]", self.operand(index));
                }
            }
            (ty, is_pointer) = (part_type(ty, if let Step::Part(position) = *step { position } else { 0 }), false);
        }
        (text, is_pointer)
    }

    /// The object that a path which is not an array stands for.
    pub fn place(&mut self, path: &Path) -> String {
        let (text, is_pointer) = self.stem(path);
        if is_pointer { ["*", &text].concat() } else { text }
    }

    /// Its address, or for an array that of its first element.
    pub fn address(&mut self, path: &Path) -> String {
        match (self.stem(path), path.steps.last()) {
            ((text, _), Some(Step::Slice(from))) => format!("&{text}[{from}]"),
            ((text, is_pointer), _) if is_pointer || path.ty.as_array().is_some() => text,
            ((text, _), _) => format!("&{text}"),
        }
    }

    /// C99 does not add `const` to a pointer to an array unasked.
    pub fn constant_address(&mut self, path: &Path) -> String {
        let cast = if has_rows(path.ty) {
            format!("(const {})", self.names.declare_pointer(path.ty, ""))
        } else {
            String::new()
        };
        cast + &self.address(path)
    }

    fn constant(&mut self, literal: &Literal, ty: Type) -> String {
        let Some(constant) = literal.name() else {
            self.needs.math |= is_unbounded(literal.value());
            return self.names.scalar(literal.value(), ty);
        };
        self.needs.math |= self.needs.constants.insert(constant) && is_unbounded(literal.value());
        self.names.constants[constant.index()].clone()
    }

    pub fn expr(&mut self, expr: &Expr) -> String {
        self.code(expr).text
    }

    pub fn operand(&mut self, expr: &Expr) -> String {
        let Code { text, is_compound } = self.code(expr);
        if is_compound { ["(", &text, ")"].concat() } else { text }
    }

    /// A Boolean as an operand of `&&` or `||`, which needs no parentheses for a `!` or for the same operator.
    fn condition(&mut self, expr: &Expr, under: Binary) -> String {
        match expr {
            Expr::Unary(Unary::Not, _, operand) if operand.as_path().is_some() => self.expr(expr),
            Expr::Binary(op, _) if *op == under => self.expr(expr),
            _ => self.operand(expr),
        }
    }

    pub fn negation(&mut self, expr: &Expr) -> String {
        match expr {
            Expr::Unary(Unary::Not, _, operand) => self.expr(operand),
            Expr::Binary(op @ (Binary::Equal | Binary::NotEqual), operands) if !is_aggregate(operands[0].ty()) => {
                self.binary(
                    if *op == Binary::Equal { Binary::NotEqual } else { Binary::Equal },
                    &operands[0],
                    &operands[1],
                )
                .text
            }
            _ => format!("!{}", self.operand(expr)),
        }
    }

    fn helper(&mut self, operation: Operation, integer: Integer, arguments: &[String]) -> Code {
        let helper = Helper::new(operation, integer);
        self.needs.helpers.insert(helper);
        simple([&helper.name(), "(", &arguments.join(", "), ")"].concat())
    }

    fn code(&mut self, expr: &Expr) -> Code {
        match expr {
            Expr::Const(literal, ty) => {
                let text = self.constant(literal, *ty);
                Code { is_compound: text.starts_with('-'), text }
            }
            Expr::Read(path) => {
                let text = self.place(path);
                Code { is_compound: text.starts_with('*'), text }
            }
            Expr::Unary(op, ty, operand) => self.unary(*op, *ty, operand),
            Expr::Binary(op, operands) => self.binary(*op, &operands[0], &operands[1]),
            Expr::Math(function, arguments) => {
                self.needs.math = true;
                let arguments: Vec<String> = arguments.iter().map(|argument| self.expr(argument)).collect();
                simple(format!("{function}({})", arguments.join(", ")))
            }
            Expr::Conditional(parts) => {
                let [condition, then, otherwise] = &**parts;
                let negated = || Expr::Unary(Unary::Not, Type::BOOL, Box::new(condition.clone()));
                match (truth_of(then), truth_of(otherwise)) {
                    (_, Some(false)) => self.binary(Binary::And, condition, then),
                    (Some(true), _) => self.binary(Binary::Or, condition, otherwise),
                    (_, Some(true)) => self.binary(Binary::Or, &negated(), then),
                    (Some(false), _) => self.binary(Binary::And, &negated(), otherwise),
                    _ => compound(format!(
                        "{} ? {} : {}",
                        self.operand(condition),
                        self.operand(then),
                        self.operand(otherwise)
                    )),
                }
            }
        }
    }

    fn unary(&mut self, op: Unary, ty: Type, operand: &Expr) -> Code {
        let operation = match (op, ty.integer()) {
            (Unary::Not, _) => return compound(self.negation(operand)),
            (Unary::Cast, _) if operand.ty() == Type::BOOL => {
                return compound(format!("{} ? 1 : 0", self.operand(operand)));
            }
            (Unary::Cast, Some(_)) if is_float(operand.ty()) => Operation::FromFloat,
            (Unary::Cast, integer) => {
                let name = integer.map_or_else(|| self.names.type_name(ty), exact_name);
                return simple(format!("({name}){}", self.operand(operand)));
            }
            (Unary::Negate, None) => return compound(format!("-{}", self.operand(operand))),
            (Unary::BitNot, None) => {
                return simple(format!("({})~{}", self.names.type_name(ty), self.operand(operand)));
            }
            (Unary::Negate, Some(_)) => Operation::Negate,
            (Unary::BitNot, Some(_)) => Operation::Complement,
        };
        let argument = self.expr(operand);
        self.helper(operation, ty.integer().unwrap_or(INT32), &[argument])
    }

    fn binary(&mut self, op: Binary, left: &Expr, right: &Expr) -> Code {
        let ty = left.ty();
        if let (Some(left), Some(right), true) = (left.as_path(), right.as_path(), is_aggregate(ty)) {
            let [left, right] = [left, right].map(|path| self.address(path));
            return simple(format!("{}({left}, {right})", self.names.types[&ty].members[0]));
        } else if matches!(op, Binary::And | Binary::Or) {
            return compound(format!("{} {} {}", self.condition(left, op), op.symbol(), self.condition(right, op)));
        }
        let is_discrete = ty.integer().is_some() || ty.numeric_kind().is_none();
        let is_plain = match (op, ty.integer()) {
            _ if op.compares() => !is_discrete || !draws_warning(left, right),
            (_, None) | (Binary::BitAnd | Binary::BitOr | Binary::BitXor, _) => true,
            // Folding has taken away the divisors 0 and -1.
            (Binary::Divide | Binary::Modulo, _) => matches!(right, Expr::Const(..)),
            (Binary::ShiftLeft | Binary::ShiftRight, _) => false,
            // KCG's 32-bit type may be wider than that.
            (_, Some(integer)) => !integer.signed && integer.bits >= if self.names.is_kcg() { 64 } else { 32 },
        };
        if !is_plain {
            let is_shift = matches!(op, Binary::ShiftLeft | Binary::ShiftRight);
            let first = self.expr(left);
            let second = if is_shift { format!("(uint64_t){}", self.operand(right)) } else { self.expr(right) };
            return self.helper(Operation::Binary(op), ty.integer().unwrap_or(INT32), &[first, second]);
        }
        let text = format!("{} {} {}", self.operand(left), op.symbol(), self.operand(right));
        let is_promoted = !op.compares() && (is_imported(ty) || ty.integer().is_some_and(|integer| integer.bits < 32));
        if is_promoted { simple(format!("({})({text})", self.names.type_name(ty))) } else { compound(text) }
    }
}
