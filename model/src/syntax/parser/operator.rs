//! Operators: their interfaces and their variables.

use super::declaration::Head;
use super::dialect::Role;
use super::{Failed, Parsed, Parser, tight};
use crate::ast::{Constraint, Interface, Operator, OperatorKind, Rate, Scope, SizeParameter, Variable};
use crate::syntax::token::Kind;
use crate::syntax::{HIDDEN_PRAGMA, is_foreign_hidden_pragma};

impl Parser<'_> {
    pub(super) fn operator(&mut self) -> Parsed<Operator> {
        let kind = if self.is(Kind::Node) { OperatorKind::Node } else { OperatorKind::Function };
        self.bump();
        self.damaged = false;
        let Head { name, visibility, imported, notes } = self.head("the name of the operator", Role::Operator, true)?;
        let mut interface = Interface {
            name,
            kind,
            visibility,
            imported,
            sizes: Vec::new(),
            inputs: Vec::new(),
            outputs: Vec::new(),
            constraints: Vec::new(),
            specializes: None,
            wcet: None,
            notes,
        };
        let is_whole = self.signature(&mut interface).is_ok();
        if !is_whole {
            self.skip_until(self.at, &[]);
        }
        let has_semicolon = self.eat(Kind::Semicolon);
        self.finish_notes(&mut interface.notes);
        let has_block = matches!(self.kind(), Kind::Let | Kind::Var | Kind::Sig);
        if has_semicolon && has_block {
            self.complain("the `;` before this ends the operator, which then has no body", "remove that `;`");
        }
        let body = if has_block || (is_whole && !has_semicolon && !self.lacks_semicolon(imported)) {
            Some(self.operator_body())
        } else {
            (!is_whole && !imported).then(Scope::default)
        };
        Ok(Operator { interface, body, damaged: self.damaged })
    }

    fn lacks_semicolon(&mut self, imported: bool) -> bool {
        let lacks = imported && (self.at_declaration() || matches!(self.kind(), Kind::End | Kind::Eof));
        if lacks {
            self.missing_semicolon("an imported operator");
        }
        lacks
    }

    fn signature(&mut self, interface: &mut Interface) -> Parsed<()> {
        if self.is(Kind::LeftAngles) {
            interface.sizes = self.bracketed(Kind::LeftAngles, Self::size_parameters)?;
        }
        self.parameters(&mut interface.inputs);
        if !self.eat(Kind::Returns) {
            let failed = self.expected_with_help("`returns`", "an operator with no output has `returns ()`");
            if !matches!(self.kind(), Kind::Name | Kind::LeftParen)
                || !(self.is(Kind::LeftParen) || self.ahead(1) == Kind::LeftParen)
            {
                return Err(failed);
            }
            self.eat(Kind::Name);
        }
        self.parameters(&mut interface.outputs);
        while self.eat(Kind::Where) {
            let variables = self.separated(Kind::Comma, |parser| parser.quoted_name("a type variable"))?;
            let kind = self.numeric_kind()?;
            interface.constraints.extend(variables.into_iter().map(|variable| Constraint { variable, kind }));
        }
        interface.specializes = self.after(Kind::Specialize, |parser| parser.path("the name of an operator"))?;
        // A body of one equation may define a variable of that name.
        if self.at_word("wcet") && !matches!(self.ahead(1), Kind::Equal | Kind::Comma) {
            self.bump();
            interface.wcet = Some(Box::new(self.array_size()?));
        }
        Ok(())
    }

    fn size_parameters(&mut self) -> Parsed<Vec<SizeParameter>> {
        if self.is(Kind::RightAngles) {
            return Ok(Vec::new());
        }
        self.separated(Kind::Comma, |parser| {
            let notes = parser.leading_notes();
            Ok(SizeParameter { name: parser.declared_name("the name of a size", Role::Value)?, notes })
        })
    }

    fn parameters(&mut self, into: &mut Vec<Variable>) {
        let Ok(opener) = self.expect(Kind::LeftParen) else { return self.skip_until(self.at, &[]) };
        let mut goes_on = !self.is(Kind::RightParen);
        while goes_on {
            let first = self.at;
            if self.variables(into).is_err() {
                self.skip_until(first, &[Kind::Semicolon, Kind::RightParen]);
            }
            goes_on = self.eat(Kind::Semicolon);
            if !goes_on && self.is(Kind::Comma) {
                self.complain("parameters of different declarations are separated by `;`", "write `;`");
                goes_on = self.eat(Kind::Comma);
            } else if !goes_on && self.after_names() == Some(Kind::Colon) {
                self.missing_semicolon("the parameter");
                goes_on = true;
            }
            if let Some(last) = into.last_mut() {
                self.finish_notes(&mut last.notes);
            }
        }
        if let Err(Failed) = self.close(opener) {
            self.skip_until(opener, &[Kind::Where, Kind::Specialize]);
        }
        *into = tight(std::mem::take(into));
    }

    /// `a, b: type rate(n, p) due d wcet w when clock default = x last = y`. The names are declared even if the rest fails.
    pub(super) fn variables(&mut self, into: &mut Vec<Variable>) -> Parsed<()> {
        let count = into.len();
        loop {
            into.push(self.variable_name()?);
            if !self.eat(Kind::Comma) {
                break;
            }
        }
        let first = self.at;
        let Some((last, others)) = into[count..].split_last_mut() else { return Ok(()) };
        self.variable_attributes(last)?;
        self.repeat(others.len() + 1, first + 1)?;
        for other in others {
            other.ty.clone_from(&last.ty);
            other.is_wire = last.is_wire;
            other.rate.clone_from(&last.rate);
            other.due.clone_from(&last.due);
            other.wcet.clone_from(&last.wcet);
            other.when.clone_from(&last.when);
            other.default.clone_from(&last.default);
            other.last.clone_from(&last.last);
        }
        Ok(())
    }

    fn variable_name(&mut self) -> Parsed<Variable> {
        let mut is_clock = !self.at_keyword_as_item() && self.eat(Kind::Clock);
        let is_probe = !self.at_keyword_as_item() && self.eat(Kind::Probe);
        if self.is(Kind::Clock) && !self.at_keyword_as_item() {
            self.complain("`clock` comes before `probe`", "write `clock probe`");
            is_clock = self.eat(Kind::Clock);
        }
        let notes = self.leading_notes();
        let is_hidden =
            self.instance().is_some_and(|name| name == HIDDEN_PRAGMA) || notes.iter().any(is_foreign_hidden_pragma);
        let ty = self.error_type(self.at);
        let name = self.declared_name("the name of a variable", Role::Value)?;
        Ok(Variable { is_clock, is_probe, is_hidden, notes, ..Variable::new(name, Some(ty)) })
    }

    fn timing(&mut self, variable: &mut Variable) -> Parsed<()> {
        if variable.rate.is_none() && self.at_word("rate") && self.ahead(1) == Kind::LeftParen {
            variable.rate = Some(Box::new(self.rate()?));
        }
        for (word, time) in [("due", &mut variable.due), ("wcet", &mut variable.wcet)] {
            if time.is_none() && self.at_word(word) && self.starts_expr(self.at + 1) {
                self.bump();
                *time = Some(Box::new(self.array_size()?));
            }
        }
        Ok(())
    }

    pub(super) fn rate(&mut self) -> Parsed<Rate> {
        if !self.at_word("rate") {
            return Err(self.expected("`rate(period, offset)`"));
        }
        let first = self.bump();
        let (period, offset) = self.bracketed(Kind::LeftParen, |parser| {
            let period = parser.expr()?;
            if !parser.eat(Kind::Comma) {
                return Err(parser.expected_with_help("`,`", "write `rate(period, offset)`"));
            }
            Ok((period, parser.expr()?))
        })?;
        Ok(Rate { period, offset, origin: self.origin(first) })
    }

    fn variable_attributes(&mut self, variable: &mut Variable) -> Parsed<()> {
        if self.is(Kind::Colon) && self.ahead(1) == Kind::Question {
            self.at += 2;
            (variable.ty, variable.is_wire) = (None, true);
        } else {
            variable.ty = Some(self.type_annotation(variable.name)?);
        }
        self.timing(variable)?;
        variable.when = self.after(Kind::When, Self::clock)?.map(Box::new);
        self.timing(variable)?;
        loop {
            let slot = match self.kind() {
                Kind::Default if variable.default.is_none() => &mut variable.default,
                Kind::Last if variable.last.is_none() => &mut variable.last,
                Kind::Equal => {
                    let help = "define it by an equation, or write `last = ...` for its value before the first cycle";
                    return Err(self.complain("a variable gets no value where it is declared", help));
                }
                _ => return Ok(()),
            };
            *slot = Some(Box::new(self.error_expr(self.at)));
            self.bump();
            self.expect(Kind::Equal)?;
            *slot = Some(self.boxed_expr()?);
        }
    }
}
