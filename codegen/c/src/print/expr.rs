//! Paths and expressions in C. Every operand that has an operator is in parentheses.

use syncline_check::typed::{Integer, NumericKind, Type, Value};

use super::function::Printer;
use super::helpers::{Helper, Operation};
use super::types::{exact_name, has_rows, is_unbounded};
use crate::dataflow::{Binary, Global, Unary};
use crate::imperative::{Expr, Path, SlotId, Step, Storage};
use crate::value::{Literal, is_aggregate, is_imported, part_type};

const INT32: Integer = Integer { signed: true, bits: 32 };

/// Whether a C expression needs parentheses to be an operand.
#[derive(Clone, Copy, PartialEq)]
enum Form {
    Simple,
    Compound,
}

/// Enough for most, so that the text of an expression is not moved as it grows.
const USUAL_BYTES: usize = 128;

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
    fn written<T>(&mut self, write: impl FnOnce(&mut Self, &mut String) -> T) -> String {
        let mut out = String::with_capacity(USUAL_BYTES);
        write(self, &mut out);
        out
    }

    /// The object that a path which is not an array stands for.
    pub fn place(&mut self, path: &Path) -> String {
        self.written(|this, out| this.write_place(out, path))
    }

    pub fn expr(&mut self, expr: &Expr) -> String {
        self.written(|this, out| this.write_expr(out, expr))
    }

    pub fn operand(&mut self, expr: &Expr) -> String {
        self.written(|this, out| this.write_operand(out, expr))
    }

    pub fn negation(&mut self, expr: &Expr) -> String {
        self.written(|this, out| this.write_negation(out, expr))
    }

    /// The address of a path, or for an array that of its first element.
    pub fn address(&mut self, path: &Path) -> String {
        let mut text = String::new();
        let is_pointer = self.write_stem(&mut text, path);
        match path.steps.last() {
            Some(Step::Slice(from)) => format!("&{text}[{from}]"),
            _ if is_pointer || path.ty.as_array().is_some() => text,
            _ => ["&", &text].concat(),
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

    fn write_slot(&mut self, out: &mut String, id: SlotId) {
        let slot = &self.function.slots[id];
        match &slot.storage {
            &Storage::Global(Global::Sensor(sensor)) => *out += &self.names.sensors[sensor.index()],
            &Storage::Global(Global::ImportedConstant(constant)) => *out += &self.names.constants[constant.index()],
            Storage::Table(literal) if literal.name().is_some() => self.write_constant(out, literal, slot.ty),
            Storage::Memory { indexes, .. } => {
                *out += &self.name(id);
                indexes.iter().for_each(|index| out.extend(["[", &self.name(index.0), "]"]));
            }
            _ => *out += &self.name(id),
        }
    }

    /// The path up to its slice, if it ends in one. Returns whether that is a pointer to a structure or a scalar.
    fn write_stem(&mut self, out: &mut String, path: &Path) -> bool {
        let mut ty = self.function.slots[path.slot].ty;
        let mut is_pointer = self.is_passed_by_address(path.slot) && ty.as_array().is_none();
        self.write_slot(out, path.slot);
        for step in &path.steps {
            match *step {
                Step::Slice(_) => break,
                Step::Part(position) if ty.as_array().is_some() => *out += &format!("[{position}]"),
                Step::Part(position) => {
                    *out += if is_pointer { "->" } else { "." };
                    *out += &self.names.types[&ty].members[position as usize];
                }
                Step::Index(ref index, 0) => out.extend(["[", &self.expr(index), "]"]),
                Step::Index(ref index, offset) => {
                    let suffix = if index.ty().integer().is_some_and(|integer| integer.signed) { "" } else { "u" };
                    *out += &format!("[{} + {offset}{suffix}]", self.operand(index));
                }
            }
            (ty, is_pointer) = (part_type(ty, if let Step::Part(position) = *step { position } else { 0 }), false);
        }
        is_pointer
    }

    fn write_place(&mut self, out: &mut String, path: &Path) -> Form {
        let start = out.len();
        if !self.write_stem(out, path) {
            return Form::Simple;
        }
        out.insert(start, '*');
        Form::Compound
    }

    fn write_constant(&mut self, out: &mut String, literal: &Literal, ty: Type) {
        let Some(constant) = literal.name() else {
            self.needs.math |= is_unbounded(literal.value());
            return *out += &self.names.scalar(literal.value(), ty);
        };
        self.needs.math |= self.needs.constants.insert(constant) && is_unbounded(literal.value());
        *out += &self.names.constants[constant.index()];
    }

    fn write_operand(&mut self, out: &mut String, expr: &Expr) {
        let start = out.len();
        if self.write_expr(out, expr) == Form::Compound {
            out.insert(start, '(');
            out.push(')');
        }
    }

    /// An operator or a cast, then its operand.
    fn write_prefixed(&mut self, out: &mut String, prefix: &str, operand: &Expr) {
        *out += prefix;
        self.write_operand(out, operand);
    }

    /// A Boolean as an operand of `&&` or `||`, which needs no parentheses for a `!` or for the same operator.
    fn write_condition(&mut self, out: &mut String, expr: &Expr, under: Binary) {
        match expr {
            Expr::Unary(Unary::Not, _, operand) if operand.as_path().is_some() => _ = self.write_expr(out, expr),
            Expr::Binary(op, _) if *op == under => _ = self.write_expr(out, expr),
            _ => self.write_operand(out, expr),
        }
    }

    fn write_negation(&mut self, out: &mut String, expr: &Expr) {
        match expr {
            Expr::Unary(Unary::Not, _, operand) => _ = self.write_expr(out, operand),
            Expr::Binary(op @ (Binary::Equal | Binary::NotEqual), operands) if !is_aggregate(operands[0].ty()) => {
                let opposite = if *op == Binary::Equal { Binary::NotEqual } else { Binary::Equal };
                self.write_binary(out, opposite, &operands[0], &operands[1]);
            }
            _ => self.write_prefixed(out, "!", expr),
        }
    }

    /// Starts the call of a helper with its first argument.
    fn open_helper(&mut self, out: &mut String, operation: Operation, ty: Type, first: &Expr) {
        let helper = Helper::new(operation, ty.integer().unwrap_or(INT32));
        self.needs.helpers.insert(helper);
        out.extend([&helper.name(), "("]);
        self.write_expr(out, first);
    }

    fn write_expr(&mut self, out: &mut String, expr: &Expr) -> Form {
        match expr {
            Expr::Const(literal, ty) => {
                let start = out.len();
                self.write_constant(out, literal, *ty);
                if out[start..].starts_with('-') { Form::Compound } else { Form::Simple }
            }
            Expr::Read(path) => self.write_place(out, path),
            Expr::Unary(op, ty, operand) => self.write_unary(out, *op, *ty, operand),
            Expr::Binary(op, operands) => self.write_binary(out, *op, &operands[0], &operands[1]),
            Expr::Math(function, arguments) => {
                self.needs.math = true;
                let arguments: Vec<String> = arguments.iter().map(|argument| self.expr(argument)).collect();
                out.extend([function.name(), "(", &arguments.join(", "), ")"]);
                Form::Simple
            }
            Expr::Conditional(parts) => {
                let [condition, then, otherwise] = &**parts;
                let negated = || Expr::Unary(Unary::Not, Type::BOOL, Box::new(condition.clone()));
                match (truth_of(then), truth_of(otherwise)) {
                    (_, Some(false)) => self.write_binary(out, Binary::And, condition, then),
                    (Some(true), _) => self.write_binary(out, Binary::Or, condition, otherwise),
                    (_, Some(true)) => self.write_binary(out, Binary::Or, &negated(), then),
                    (Some(false), _) => self.write_binary(out, Binary::And, &negated(), otherwise),
                    _ => {
                        self.write_operand(out, condition);
                        self.write_prefixed(out, " ? ", then);
                        self.write_prefixed(out, " : ", otherwise);
                        Form::Compound
                    }
                }
            }
        }
    }

    fn write_unary(&mut self, out: &mut String, op: Unary, ty: Type, operand: &Expr) -> Form {
        let operation = match (op, ty.integer()) {
            (Unary::Not, _) => {
                self.write_negation(out, operand);
                return Form::Compound;
            }
            (Unary::Cast, _) if operand.ty() == Type::BOOL => {
                self.write_operand(out, operand);
                *out += " ? 1 : 0";
                return Form::Compound;
            }
            (Unary::Cast, Some(_)) if is_float(operand.ty()) => Operation::FromFloat,
            (Unary::Cast, integer) => {
                let name = integer.map_or_else(|| self.names.type_name(ty), exact_name);
                self.write_prefixed(out, &format!("({name})"), operand);
                return Form::Simple;
            }
            (Unary::Negate, None) => {
                self.write_prefixed(out, "-", operand);
                return Form::Compound;
            }
            (Unary::BitNot, None) => {
                self.write_prefixed(out, &format!("({})~", self.names.type_name(ty)), operand);
                return Form::Simple;
            }
            (Unary::Negate, Some(_)) => Operation::Negate,
            (Unary::BitNot, Some(_)) => Operation::Complement,
        };
        self.open_helper(out, operation, ty, operand);
        out.push(')');
        Form::Simple
    }

    fn write_binary(&mut self, out: &mut String, op: Binary, left: &Expr, right: &Expr) -> Form {
        let ty = left.ty();
        if let (Some(left), Some(right), true) = (left.as_path(), right.as_path(), is_aggregate(ty)) {
            let [left, right] = [left, right].map(|path| self.address(path));
            out.extend([&self.names.types[&ty].members[0], "(", &left, ", ", &right, ")"]);
            return Form::Simple;
        } else if matches!(op, Binary::And | Binary::Or) {
            self.write_condition(out, left, op);
            out.extend([" ", op.symbol(), " "]);
            self.write_condition(out, right, op);
            return Form::Compound;
        } else if !self.is_plain(op, left, right) {
            self.open_helper(out, Operation::Binary(op), ty, left);
            *out += ", ";
            match op {
                Binary::ShiftLeft | Binary::ShiftRight => self.write_prefixed(out, "(uint64_t)", right),
                _ => _ = self.write_expr(out, right),
            }
            out.push(')');
            return Form::Simple;
        }
        let is_promoted = !op.compares() && (is_imported(ty) || ty.integer().is_some_and(|integer| integer.bits < 32));
        if is_promoted {
            out.extend(["(", &self.names.type_name(ty), ")("]);
        }
        self.write_operand(out, left);
        out.extend([" ", op.symbol(), " "]);
        self.write_operand(out, right);
        if !is_promoted {
            return Form::Compound;
        }
        out.push(')');
        Form::Simple
    }

    /// Whether C's own operator has the right meaning, and draws no warning.
    fn is_plain(&self, op: Binary, left: &Expr, right: &Expr) -> bool {
        let ty = left.ty();
        let is_discrete = ty.integer().is_some() || ty.numeric_kind().is_none();
        match (op, ty.integer()) {
            _ if op.compares() => !is_discrete || !draws_warning(left, right),
            (_, None) | (Binary::BitAnd | Binary::BitOr | Binary::BitXor, _) => true,
            // Folding has taken away the divisors 0 and -1.
            (Binary::Divide | Binary::Modulo, _) => matches!(right, Expr::Const(..)),
            (Binary::ShiftLeft | Binary::ShiftRight, _) => false,
            // KCG's 32-bit type may be wider than that.
            (_, Some(integer)) => !integer.signed && integer.bits >= if self.names.is_kcg() { 64 } else { 32 },
        }
    }
}
