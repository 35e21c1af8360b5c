//! What a context demands of an expression, and the message where it is not met.

use syncline_model::diagnostic::{Analysis, Diagnostic};
use syncline_model::{Name, Place, ast};

use super::unify::{BOOL, FAULTY, Shape, Ty};
use super::{Typer, Types};
use crate::codes;
use crate::instances::Condition;
use crate::typed::*;
use crate::wording::{count, kind_noun, listed};

/// Why a type is demanded.
#[derive(Clone, Copy)]
pub(super) enum Reason {
    /// Names what must have it: "the condition of `if`".
    Rule(&'static str),
    /// "value", "`default`" or "`last`" of a variable.
    Variable(VariableId, &'static str),
    Input(OperatorId, usize),
    Field(Name),
    /// The argument of this constructor, from 0.
    Argument(Name, usize),
    /// An operand of this operator.
    Operand(&'static str),
    /// It is one of these: "the branches of `if`".
    Like(&'static str, Place),
    /// The same, for the operands of an operator.
    LikeOperand(&'static str, Place),
}

impl Typer<'_> {
    /// A type for a message: "`int32`", "a number".
    pub(super) fn describe(&mut self, ty: Ty) -> String {
        if let Some(ty) = self.solver.known(ty) {
            return format!("`{}`", self.type_text(ty));
        }
        match self.solver.shape(ty) {
            Shape::Free(_, Some(kind)) => kind_noun(kind).to_owned(),
            Shape::Array(element, size) => match self.solver.shape(element) {
                Shape::Free(_, Some(_)) => format!("an array of {size} numbers"),
                _ => format!("an array of size {size}"),
            },
            Shape::Struct(fields) => format!("a structure with the fields {}", listed(fields.names())),
            Shape::Variant(path, _) => format!("a variant `{path}`"),
            _ => "of a type that is not known yet".to_owned(),
        }
    }

    pub(super) fn type_text(&self, ty: Type) -> String {
        self.globals.program.type_text_in(ty, self.declaration.is_legacy)
    }

    /// "`x`", or "this wire".
    pub(super) fn call_it(&self, id: VariableId) -> String {
        let variable = &self.tree[id];
        if variable.is_wire { "this wire".to_owned() } else { format!("`{}`", variable.name) }
    }

    /// Unifies two types, and keeps the equalities of sizes that this takes for granted.
    pub(super) fn unify(&mut self, a: Ty, b: Ty, place: Place) -> bool {
        self.faults += usize::from(a == FAULTY || b == FAULTY);
        let agree = self.solver.unify(a, b);
        while let Some((a, b)) = self.solver.assumed.pop() {
            self.require(Condition::Equal(a, b), place);
        }
        agree
    }

    pub(super) fn agree(&mut self, found: Ty, expected: Ty, place: Place, reason: Reason) -> bool {
        let agree = self.unify(found, expected, place);
        if !agree {
            let error = self.mismatch(found, expected, place, reason);
            self.report(error);
        }
        agree
    }

    /// Like [`Self::agree`] for a flow of `id`, but points at the field or element that is at fault.
    pub(super) fn conform(&mut self, id: ExprId, found: Ty, expected: Ty, reason: Reason) -> bool {
        let place = self.tree[id].place;
        if self.unify(found, expected, place) {
            return true;
        }
        let parts: Vec<_> = match (self.tree[id].kind.clone(), self.solver.shape(found), self.solver.shape(expected)) {
            (ExprKind::Struct(values), Shape::Struct(own), Shape::Struct(fields)) if own.names().eq(fields.names()) => {
                values.iter().zip(fields.iter()).map(|(&value, (name, ty))| (value, ty, Reason::Field(name))).collect()
            }
            (ExprKind::Array(items), Shape::Array(_, own), Shape::Array(element, size)) if own == size => {
                items.iter().take(1).map(|&item| (item, element, Reason::Rule("each element of this array"))).collect()
            }
            _ => Vec::new(),
        };
        if parts.into_iter().all(|(part, ty, reason)| self.conform(part, self.type_of(part), ty, reason)) {
            let error = self.mismatch(found, expected, place, reason);
            self.report(error);
        }
        false
    }

    fn mismatch(&mut self, found: Ty, expected: Ty, place: Place, reason: Reason) -> Diagnostic {
        if let (Shape::Free(_, None), _) | (_, Shape::Free(_, None)) =
            (self.solver.shape(found), self.solver.shape(expected))
        {
            let message = format!("the type of this flow would hold itself, or nest more than {MAX_TYPE_DEPTH} deep");
            return codes::LIMIT.at(place, message);
        }
        let (is, must) = (self.describe(found), self.describe(expected));
        let error = |message| codes::MISMATCH.at(place, message).with_label(format!("expected {must}, found {is}"));
        let demand = |subject: &str| error(format!("{subject} must be {must}, but it is {is}"));
        let differ = |subject: &str, other| {
            error(format!("{subject} have different types: {must} and {is}"))
                .with_secondary(other, format!("this is {must}"))
        };
        let error = match reason {
            Reason::Rule(subject) => demand(subject),
            Reason::Field(name) => demand(&format!("the field `{name}`")),
            Reason::Argument(constructor, index) => demand(&format!("argument {} of `{constructor}`", index + 1)),
            Reason::Operand(op) => demand(&format!("an operand of `{op}`")),
            Reason::Like(subject, other) => differ(subject, other),
            Reason::LikeOperand(op, other) => differ(&format!("the operands of `{op}`"), other),
            Reason::Variable(id, _) if self.tree[id].is_wire => {
                error(format!("this wire must carry {must}, but its source gives {is}"))
            }
            Reason::Variable(id, part) => demand(&format!("the {part} of `{}`", self.tree[id].name))
                .with_secondary(self.tree[id].place, format!("declared as {must} here")),
            Reason::Input(callee, index) => {
                let callee = &self.globals.program[callee];
                let input = &callee[callee.inputs[index]];
                demand(&format!("the input `{}` of `{}`", input.name, callee.path))
                    .with_secondary(input.place, format!("declared as `{}` here", self.type_text(input.ty)))
            }
        };
        Diagnostic { help: self.remedy(found, expected), ..error }
    }

    fn remedy(&mut self, found: Ty, expected: Ty) -> Option<String> {
        let is_number = |ty: Type| ty.numeric_kind().is_some();
        Some(match (self.solver.shape(found), self.solver.shape(expected)) {
            (Shape::Scalar(a), Shape::Scalar(b)) if is_number(a) && is_number(b) => match self.type_text(b).as_str() {
                name @ ("int" | "real") => format!("numbers are never converted implicitly: write `{name} (...)`"),
                name => format!("numbers are never converted implicitly: write `(... : {name})`"),
            },
            (Shape::Free(_, Some(NumericKind::Float)), Shape::Scalar(ty)) if is_number(ty) => {
                "a literal with a point is a float: write it without, or convert with a cast".to_owned()
            }
            (Shape::Free(_, Some(NumericKind::Integer)), Shape::Scalar(ty)) if is_number(ty) => {
                "hexadecimal, octal and binary literals are integers, and so is the result of `mod`".to_owned()
            }
            (Shape::Free(_, Some(_)), Shape::Scalar(ty)) if ty == Type::BOOL => "write `true` or `false`".to_owned(),
            (Shape::Scalar(a), Shape::Scalar(b)) if is_number(a) && b == Type::BOOL => {
                "compare it: `... <> 0`".to_owned()
            }
            (Shape::Array(_, m), Shape::Array(_, n)) if m != n => format!("the sizes differ: {m}, not {n}"),
            (Shape::Array(a, _), Shape::Array(b, _)) => return self.remedy(a, b),
            (Shape::Struct(own), Shape::Struct(fields)) if !own.names().eq(fields.names()) => {
                let (own, wanted): (Vec<_>, Vec<_>) = (own.names().collect(), fields.names().collect());
                let position = own.iter().zip(&wanted).take_while(|(a, b)| a == b).count();
                match (own.get(position), wanted.get(position)) {
                    (Some(a), Some(b)) if own.contains(b) && wanted.contains(a) => {
                        format!("the order of the fields counts: `{b}` comes before `{a}`")
                    }
                    (_, Some(b)) if !own.contains(b) => format!("the field `{b}` is missing"),
                    (a, _) => format!("there should be no field `{}`", a?),
                }
            }
            _ => return None,
        })
    }

    /// Demands a numeric kind of what `subject` names.
    pub(super) fn constrain(&mut self, ty: Ty, kind: NumericKind, place: Place, subject: &dyn Fn() -> String) -> bool {
        if self.solver.constrain(ty, kind) {
            return true;
        }
        let (is, must) = (self.describe(ty), kind_noun(kind));
        let error = codes::KIND.at(place, format!("{} must be {must}, but it is {is}", subject()));
        let error = error.with_label(format!("expected {must}, found {is}"));
        let keyword = kind.text();
        let help = match self.solver.known(ty).map(Type::kind) {
            Some(TypeKind::Variable { name, .. }) => Some(format!("add `where '{name} {keyword}` after the outputs")),
            Some(TypeKind::Imported { path, .. }) => Some(format!("declare `{path}` with `is {keyword}`")),
            Some(TypeKind::Integer(Integer { bits, .. })) if kind == NumericKind::Unsigned => {
                Some(format!("convert it first: `(... : uint{bits})`"))
            }
            _ => None,
        };
        self.report(Diagnostic { help, ..error });
        false
    }

    /// `id` if it has so many components, and else a faulty expression that has.
    pub(super) fn fit(&mut self, id: ExprId, wanted: usize, subject: &str) -> ExprId {
        let (found, place) = (self.count_of(id), self.tree[id].place);
        if found == wanted {
            return id;
        }
        if !self.is_faulty(id) {
            let (wanted, found) = (count(wanted, "flow"), count(found, "flow"));
            let error = codes::ARITY.at(place, format!("{subject} must be {wanted}, but this gives {found}"));
            self.report(error.with_label(format!("expected {wanted}, found {found}")));
        }
        self.faulty(place, wanted)
    }

    /// An expression of one component.
    pub(super) fn single(&mut self, source: &ast::Expr, subject: &str) -> (ExprId, Ty) {
        let id = self.expr(source);
        let id = self.fit(id, 1, subject);
        (id, self.type_of(id))
    }

    /// An expression whose components have these types.
    pub(super) fn expect(&mut self, source: &ast::Expr, expected: &[Ty], subject: &'static str) -> ExprId {
        let id = self.expr(source);
        let id = self.fit(id, expected.len(), subject);
        for ((item, found), &expected) in self.flows(&[id]).into_iter().zip(expected) {
            self.conform(item, found, expected, Reason::Rule(subject));
        }
        id
    }

    pub(super) fn condition(&mut self, source: &ast::Expr, subject: &'static str) -> ExprId {
        self.expect(source, &[BOOL], subject)
    }

    /// Gives several expressions the same types, which it returns.
    pub(super) fn alike(&mut self, ids: &mut [ExprId], subject: &'static str) -> Types {
        let Some(model) = ids.iter().find(|id| !self.is_faulty(**id)).or(ids.first()).copied() else {
            return Types::from_slice(&[FAULTY]);
        };
        let (mut types, model_place) = (self.types_of(model), self.tree[model].place);
        let mut agree = true;
        for id in ids.iter_mut().filter(|id| **id != model) {
            let (found, place) = (self.count_of(*id), self.tree[*id].place);
            if found == types.len() {
                for (found, &expected) in self.types_of(*id).into_iter().zip(&types) {
                    agree = agree && self.agree(found, expected, place, Reason::Like(subject, model_place));
                }
                continue;
            }
            if agree && !self.is_faulty(*id) {
                let error = codes::ARITY.at(place, format!("{subject} do not have as many flows"));
                let error =
                    error.with_label(count(found, "flow")).with_secondary(model_place, count(types.len(), "flow"));
                self.report(error);
                agree = false;
            }
            *id = self.faulty(place, types.len());
        }
        if !agree {
            types.fill(FAULTY);
        }
        types
    }

    /// Reports a part that a drawing has left open.
    pub(super) fn unfinished(&mut self, place: Place, what: &str) {
        self.report(match place {
            Place::Input { .. } => codes::UNFINISHED
                .at(place, "this pin is not connected")
                .with_help("draw a wire to it, or give it a value"),
            Place::Text(_) => {
                Diagnostic { analysis: Analysis::Syntax, ..codes::UNFINISHED.at(place, format!("{what} is missing")) }
            }
            _ => codes::UNFINISHED.at(place, format!("{what} is missing")),
        });
    }

    pub(super) fn unparsed(&mut self, place: Place, text: Name, what: &str) {
        let shown: String = text.chars().take(60).collect();
        match shown.trim() {
            "" => self.unfinished(place, what),
            shown => self.report(codes::UNFINISHED.at(place, format!("`{shown}` cannot be read as {what}"))),
        }
    }
}
