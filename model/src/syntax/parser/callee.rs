//! What a call applies: operators, iterators, `activate` and `restart`.

use super::primary::CLOCK_HELP;
use super::{Parsed, Parser};
use crate::ast::{
    Callee, CalleeKind, Clock, ClockTest, Expr, ExprKind, InfixOp, Iteration, IteratorKind, LiteralValue, UnaryOp,
};
use crate::syntax::token::Kind;

impl Parser<'_> {
    /// Whether a callee other than a bare path comes next.
    pub(super) fn at_unnamed_callee(&mut self) -> bool {
        match (self.kind(), self.ahead(1)) {
            (Kind::InfixName | Kind::UnaryName, _) | (Kind::Underscore, Kind::LeftParen) => true,
            (Kind::LeftParen, Kind::Make | Kind::Flatten | Kind::Activate | Kind::Restart) => true,
            (Kind::LeftParen, Kind::InfixName | Kind::UnaryName) => self.ahead(2) == Kind::LeftAngles,
            (Kind::LeftParen, _) => self.iterator_at(self.at + 1).is_some() || self.has_sizes(self.at + 1),
            _ => false,
        }
    }

    fn has_sizes(&self, mut path: usize) -> bool {
        while self.token(path).kind == Kind::Name && self.token(path + 1).kind == Kind::ColonColon {
            path += 2;
        }
        self.token(path).kind == Kind::Name && self.token(path + 1).kind == Kind::LeftAngles
    }

    fn iterator_at(&mut self, index: usize) -> Option<IteratorKind> {
        let kind = IteratorKind::from_text(self.text_of(index))?;
        (self.token(index).kind != Kind::Name || self.is_prefix_word(index, kind.text())).then_some(kind)
    }

    pub(super) fn callee(&mut self) -> Parsed<Callee> {
        self.nested(|parser| {
            let (first, mut instance) = (parser.at, parser.instance());
            let kind = if parser.eat(Kind::LeftParen) {
                instance = parser.instance().or(instance);
                let kind = parser.compound_callee()?;
                parser.close(first)?;
                kind
            } else {
                parser.simple_callee()?
            };
            Ok(Callee { kind, origin: parser.origin(first), instance })
        })
    }

    pub(super) fn infix_name(&mut self) -> Parsed<InfixOp> {
        let op =
            InfixOp::from_text(self.text_of(self.at).trim_matches('$')).ok_or_else(|| self.expected("an operator"))?;
        self.words.note_operator(op.text());
        self.bump();
        Ok(op)
    }

    fn simple_callee(&mut self) -> Parsed<CalleeKind> {
        if self.is(Kind::InfixName) {
            return self.infix_name().map(CalleeKind::Infix);
        }
        if self.eat(Kind::Underscore) {
            return Ok(CalleeKind::Missing);
        }
        let text = self.text_of(self.at);
        if let Some(op) = text.strip_suffix('$').and_then(UnaryOp::from_text) {
            self.words.note_operator(op.text());
            self.bump();
            return Ok(CalleeKind::Unary(op));
        }
        if !self.is(Kind::Name) && InfixOp::from_text(text).is_some() {
            return Err(self.expected_with_help("an operator", format!("write `${text}$`")));
        }
        Ok(CalleeKind::Operator { path: self.path("an operator")?, sizes: Vec::new() })
    }

    fn compound_callee(&mut self) -> Parsed<CalleeKind> {
        if let Some(kind) = self.iterator_at(self.at) {
            self.bump();
            return self.iteration(kind);
        }
        if self.eat(Kind::Make) {
            self.path("a structure type").map(CalleeKind::Make)
        } else if self.eat(Kind::Flatten) {
            self.path("a structure type").map(CalleeKind::Flatten)
        } else if self.eat(Kind::Activate) {
            self.activation()
        } else if self.eat(Kind::Restart) {
            let operator = Box::new(self.callee()?);
            self.expect(Kind::Every)?;
            Ok(CalleeKind::Restart { operator, condition: self.boxed_expr()? })
        } else {
            let mut kind = self.simple_callee()?;
            match &mut kind {
                CalleeKind::Operator { sizes, .. } => *sizes = self.bracketed(Kind::LeftAngles, Self::exprs)?,
                _ => self.bracketed(Kind::LeftAngles, |_| Ok(()))?,
            }
            Ok(kind)
        }
    }

    fn iteration(&mut self, kind: IteratorKind) -> Parsed<CalleeKind> {
        let counts_accumulators = self.stored || (kind.maps() && kind.folds());
        let accumulators = if counts_accumulators && self.is(Kind::Number) { Some(self.count()?) } else { None };
        let operator = self.callee()?;
        if !self.is(Kind::LeftAngles) {
            let help = format!("write `({} Operator <<size>>)(...)`", kind.text());
            return Err(self.expected_with_help("the size of the iteration", help));
        }
        let size = self.bracketed(Kind::LeftAngles, Self::expr)?;
        let (stops, fills) = (kind.is_partial(), kind.is_partial() && kind.maps());
        let condition = self.iteration_clause(kind, Kind::If, stops, stops)?;
        let defaults = self.iteration_clause(kind, Kind::Default, fills, fills && !kind.folds())?;
        Ok(CalleeKind::Iterate(Box::new(Iteration { kind, accumulators, operator, size, condition, defaults })))
    }

    fn count(&mut self) -> Parsed<u32> {
        let count = match LiteralValue::parse(self.text_of(self.at)) {
            Some(LiteralValue::Integer { value, .. }) => u32::try_from(value).ok(),
            _ => None,
        };
        let count = count.ok_or_else(|| self.expected("the number of accumulators"))?;
        self.bump();
        Ok(count)
    }

    fn iteration_clause(
        &mut self,
        kind: IteratorKind,
        word: Kind,
        allowed: bool,
        needed: bool,
    ) -> Parsed<Option<Expr>> {
        if !self.stored && if self.is(word) { !allowed } else { needed } {
            let name = kind.text();
            let condition = if kind.is_partial() { " if condition" } else { "" };
            let defaults = if kind.is_partial() && kind.maps() { " default values" } else { "" };
            let message = format!("`{name}` {} `{}`", if needed { "needs its" } else { "takes no" }, word.text());
            return Err(self.complain(&message, &format!("write `({name} Operator <<size>>{condition}{defaults})`")));
        }
        self.after(word, Self::expr)
    }

    fn activation(&mut self) -> Parsed<CalleeKind> {
        let operator = Box::new(self.callee()?);
        self.expect(Kind::Every)?;
        if self.at_clock_that_is_no_expr() {
            return Ok(CalleeKind::ActivateOnClock { operator, clock: Box::new(self.clock()?) });
        }
        let condition = self.expr()?;
        let holds = self.eat(Kind::Initial);
        if holds || self.is(Kind::Default) {
            self.expect(Kind::Default)?;
            let (condition, fallback) = (Box::new(condition), self.boxed_expr()?);
            return Ok(CalleeKind::Activate { operator, condition, fallback, holds });
        }
        let (variable, test) = match condition.kind {
            ExprKind::Unary { op: UnaryOp::Not, operand } => (*operand, ClockTest::False),
            kind => (Expr { kind, ..condition }, ClockTest::True),
        };
        if !matches!(variable.kind, ExprKind::Path(_) | ExprKind::Hole | ExprKind::Unparsed(_)) {
            let error = self.expectation("`default` or `initial default`").with_help(CLOCK_HELP);
            return Err(self.fail(error.with_note("without a default, the condition must be a clock")));
        }
        Ok(CalleeKind::ActivateOnClock { operator, clock: Box::new(Clock { variable, test }) })
    }

    /// `(c match A)`, or a clock with `?(...)` for its name.
    fn at_clock_that_is_no_expr(&self) -> bool {
        let mut distance = usize::from(matches!(self.kind(), Kind::LeftParen | Kind::Not));
        if self.ahead(distance) == Kind::Question {
            return self.ahead(distance + 1) == Kind::LeftParen;
        }
        while self.ahead(distance + 1) == Kind::ColonColon {
            distance += 2;
        }
        self.is(Kind::LeftParen) && self.ahead(distance + 1) == Kind::Match
    }
}
