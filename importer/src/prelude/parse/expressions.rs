//! Expressions, loosest first: `if`, `fby`, the operators on rates and `when`, `::`, then those on values.

use syncline_model::ast::{Ident, InfixOp, Literal, RateOp, UnaryOp};

use super::{Parse, Parser, too_deep};
use crate::prelude::tokens::Kind;
use crate::prelude::tree::{Amount, Condition, Expr, ExprKind};
use crate::scanning::{Descent, MAX_DEPTH};

/// How tightly an operator on values binds.
fn strength(op: InfixOp) -> Option<u8> {
    use InfixOp::*;
    match op {
        Or | Xor => Some(0),
        And => Some(1),
        Equal | NotEqual | Less | LessEqual | Greater | GreaterEqual => Some(2),
        Add | Subtract => Some(3),
        Multiply | Divide | Div | Modulo => Some(4),
        _ => None,
    }
}

impl Parser<'_> {
    fn node_since(&self, start: u32, kind: ExprKind) -> Parse<Expr> {
        let (height, origin) = (kind.height(), self.since(start));
        if height > MAX_DEPTH { Err(too_deep(origin)) } else { Ok(Expr { kind, height, origin }) }
    }

    pub(super) fn expr(&mut self) -> Parse<Expr> {
        let start = self.peek().start;
        self.nested(|this| {
            let first = this.sampled()?;
            if !this.eat("fby") {
                return Ok(first);
            }
            let rest = this.expr()?;
            this.node_since(start, ExprKind::Fby(Box::new([first, rest])))
        })
    }

    fn sampled(&mut self) -> Parse<Expr> {
        let start = self.peek().start;
        let mut flow = self.operand()?;
        loop {
            let (word, operand) = (self.peek().text, Box::new(flow));
            let kind = if let Some(op) = RateOp::from_text(word) {
                self.advance();
                let amount = match op {
                    RateOp::Shift => self.amount()?,
                    _ => Amount { numerator: self.number()?, denominator: None },
                };
                ExprKind::Transition(op, operand, amount)
            } else if word == "when" && self.ahead(2).text == "(" {
                self.advance();
                ExprKind::When(operand, self.condition()?)
            } else if word == "when" || word == "whennot" {
                let tag = Ident { name: if word == "when" { "true" } else { "false" }.into(), ..self.word() };
                ExprKind::When(operand, Condition { tag, flow: self.ident()? })
            } else {
                // What follows a transition is read as if that were in parentheses.
                let after = self.cursor.next;
                flow = self.operations(start, *operand, 0)?;
                if self.cursor.next == after {
                    return Ok(flow);
                }
                continue;
            };
            flow = self.node_since(start, kind)?;
        }
    }

    pub(super) fn condition(&mut self) -> Parse<Condition> {
        let tag = self.tag()?;
        self.expect("(")?;
        let flow = self.ident()?;
        self.expect(")")?;
        Ok(Condition { tag, flow })
    }

    fn operand(&mut self) -> Parse<Expr> {
        let (start, first) = (self.peek().start, self.term()?);
        if !self.eat("::") {
            return self.operations(start, first, 0);
        }
        let rest = self.nested(Self::operand)?;
        self.node_since(start, ExprKind::Cons(Box::new([first, rest])))
    }

    /// Applies to `left` the operators that follow it and bind at least so tightly.
    fn operations(&mut self, start: u32, mut left: Expr, least: u8) -> Parse<Expr> {
        while let Some(op) = InfixOp::from_text(self.peek().text)
            && let Some(own) = strength(op).filter(|&own| own >= least)
        {
            self.advance();
            let right = self.nested(|this| {
                let (start, first) = (this.peek().start, this.term()?);
                this.operations(start, first, own + 1)
            })?;
            left = self.node_since(start, ExprKind::Infix(op, Box::new([left, right])))?;
        }
        Ok(left)
    }

    fn term(&mut self) -> Parse<Expr> {
        let token = self.peek();
        let kind = match (token.kind, token.text) {
            (Kind::Integer | Kind::Float, _) | (_, "true" | "false") => ExprKind::Literal(literal(self.advance().text)),
            (_, "not" | "-" | "tail") => {
                self.advance();
                let operand = Box::new(self.nested(Self::term)?);
                match UnaryOp::from_text(token.text) {
                    Some(op) => ExprKind::Unary(op, operand),
                    None => ExprKind::Tail(operand),
                }
            }
            (_, "if") => {
                let mut part = |word| self.expect(word).and_then(|()| self.expr());
                ExprKind::If(Box::new([part("if")?, part("then")?, part("else")?]))
            }
            (_, "merge") => self.merge()?,
            (_, "[") => ExprKind::Array(self.enclosed("]")?),
            (_, "(") => match <[Expr; 1]>::try_from(self.enclosed(")")?) {
                Ok([only]) => only.kind,
                Err(items) => ExprKind::Tuple(items),
            },
            _ if Self::is_name(token) => match (self.word(), self.peek().text, self.ahead(1).text) {
                (name, "(", ")") if self.eat("(") && self.eat(")") => ExprKind::Call(name, Vec::new()),
                (name, "(", _) => ExprKind::Call(name, self.enclosed(")")?),
                (name, ..) => ExprKind::Name(name),
            },
            _ => return self.expected("an expression"),
        };
        let mut term = self.node_since(token.start, kind)?;
        while self.eat("[") {
            let index = self.number()?;
            self.expect("]")?;
            term = self.node_since(token.start, ExprKind::Index(Box::new(term), index))?;
        }
        Ok(term)
    }

    /// The expressions between the bracket at hand and `closing`.
    fn enclosed(&mut self, closing: &str) -> Parse<Vec<Expr>> {
        self.advance();
        let items = self.separated(&[","], Self::expr)?;
        if self.eat(closing) { Ok(items) } else { self.expected(&format!("`,` or `{closing}`")) }
    }

    fn merge(&mut self) -> Parse<ExprKind> {
        self.advance();
        self.expect("(")?;
        let condition = self.ident()?;
        self.expect(",")?;
        let arms = if self.ahead(1).text == "->" {
            self.separated(&[","], |this| {
                let tag = this.tag()?;
                this.expect("->")?;
                Ok((tag, this.expr()?))
            })?
        } else {
            let arm = |tag: &str, value: Expr| (Ident { name: tag.into(), origin: value.origin }, value);
            let first = arm("true", self.expr()?);
            self.expect(",")?;
            vec![first, arm("false", self.expr()?)]
        };
        self.expect(")")?;
        Ok(ExprKind::Merge(condition, arms))
    }
}

/// As Scade writes it, where a leading zero would make an integer octal.
fn literal(text: &str) -> Literal {
    if !text.bytes().all(|byte| byte.is_ascii_digit()) {
        return Literal { text: text.into() }.with_point();
    }
    Literal { text: Some(text.trim_start_matches('0')).filter(|digits| !digits.is_empty()).unwrap_or("0").into() }
}
