//! Expressions that no priority splits, and clocks.

use super::{Parsed, Parser, tight};
use crate::Name;
use crate::ast::{Callee, CalleeKind, CaseArm, Clock, ClockTest, Expr, ExprKind, FieldValue, Literal};
use crate::syntax::quoting::unquote;
use crate::syntax::report;
use crate::syntax::token::Kind;

pub const CLOCK_HELP: &str =
    "a clock is `c`, `not c` or `(c match Value)`: give the condition a name, declared with `clock`";

impl Parser<'_> {
    pub(super) fn primary(&mut self, instance: Option<Name>) -> Parsed<Expr> {
        let first = self.at;
        if self.at_unnamed_callee() {
            let callee = self.callee()?;
            return self.call(callee, first);
        }
        let kind = match self.kind() {
            Kind::LeftParen => return self.parenthesised(instance),
            Kind::Number | Kind::Character | Kind::True | Kind::False | Kind::Plus | Kind::Minus => {
                ExprKind::Literal(self.literal())
            }
            Kind::QuotedName => ExprKind::Signal(self.quoted_name("a signal")?.name),
            Kind::Last if matches!(self.ahead(1), Kind::QuotedName | Kind::Name) => {
                self.bump();
                ExprKind::Last(self.quoted_name("the variable after `last`")?.name)
            }
            Kind::LeftBracket => ExprKind::Array(self.bracketed(Kind::LeftBracket, Self::exprs)?),
            Kind::LeftBrace => {
                ExprKind::Struct(self.bracketed(Kind::LeftBrace, |parser| parser.some(Self::field_value))?)
            }
            Kind::Hash | Kind::Fby | Kind::Merge | Kind::Transpose if self.ahead(1) == Kind::LeftParen => {
                let keyword = self.kind();
                self.bump();
                self.bracketed(Kind::LeftParen, |parser| parser.primitive(keyword))?
            }
            Kind::Case => return Err(self.complain("a `case` needs parentheses", "write `(case x of | A: 1 | _: 2)`")),
            Kind::Question if self.ahead(1) == Kind::InfixName => self.irregular_infix()?,
            Kind::Unparsed => ExprKind::Unparsed(self.unparsed()),
            Kind::Underscore => {
                self.bump();
                ExprKind::Hole
            }
            _ => return self.path_or_call(instance),
        };
        Ok(self.node(kind, first, instance))
    }

    fn path_or_call(&mut self, instance: Option<Name>) -> Parsed<Expr> {
        let first = self.at;
        let path = self.path("an expression")?;
        match self.kind() {
            Kind::LeftParen => {
                let kind = CalleeKind::Operator { path, sizes: Vec::new() };
                self.call(Callee { kind, origin: path.origin, instance }, first)
            }
            Kind::LeftAngles => {
                let help = format!("write `({} <<size>>)(...)` for a call, or `lsl` for a shift", path.text);
                Err(self.complain("an operator and its sizes go in parentheses", &help))
            }
            _ => Ok(Expr { kind: ExprKind::Path(path.text), origin: path.origin, instance }),
        }
    }

    fn call(&mut self, callee: Callee, first: usize) -> Parsed<Expr> {
        if !self.is(Kind::LeftParen) {
            return Err(self.expected("the arguments, in parentheses"));
        }
        let arguments = self.bracketed(Kind::LeftParen, Self::exprs)?;
        Ok(self.node(ExprKind::Call { callee: Box::new(callee), arguments }, first, None))
    }

    pub(super) fn at_signed_number(&self) -> bool {
        matches!(self.kind(), Kind::Plus | Kind::Minus)
            && self.ahead(1) == Kind::Number
            && self.token(self.at).end == self.token(self.at + 1).start
    }

    pub(super) fn literal(&mut self) -> Literal {
        let first = self.bump();
        let text = match self.token(first).kind {
            Kind::Plus | Kind::Minus => {
                let number = self.bump();
                format!("{}{}", self.text_of(first), self.text_of(number)).into()
            }
            _ => self.text_of(first).into(),
        };
        let literal = Literal { text };
        if !self.stored && literal.with_point() != literal {
            let error = self.error_at(first, report::BAD_LITERAL, "a float needs a decimal point");
            self.report.add(error.with_help(format!("write `{}`", literal.with_point().text)));
        }
        literal
    }

    pub(super) fn unparsed(&mut self) -> Name {
        let token = self.bump();
        unquote(&self.text_of(token)[1..]).into()
    }

    /// `?$-$(a, b, c)`: a block with a number of operands that its operator cannot have.
    fn irregular_infix(&mut self) -> Parsed<ExprKind> {
        self.bump();
        let op = self.infix_name()?;
        Ok(ExprKind::Infix { op, operands: self.bracketed(Kind::LeftParen, Self::exprs)? })
    }

    fn field_value(&mut self) -> Parsed<FieldValue> {
        let label = self.name("the name of a field")?;
        if !self.eat(Kind::Colon) {
            return Err(self.expected_with_help("`:`", "a structure is written as in `{x: 1, y: 2}`"));
        }
        Ok(FieldValue { label, value: self.expr()? })
    }

    fn flows(&mut self) -> Parsed<Expr> {
        let first = self.at;
        let items = self.exprs()?;
        if items.len() == 1 {
            return Ok(Expr::list(items));
        }
        self.grow()?;
        Ok(self.node(ExprKind::List(items), first, None))
    }

    /// What is between the parentheses after `keyword`.
    fn primitive(&mut self, keyword: Kind) -> Parsed<ExprKind> {
        let separator = |parser: &mut Self, form: &str| match parser.eat(Kind::Semicolon) {
            true => Ok(()),
            false => Err(parser.expected_with_help("`;`", format!("write `{form}`"))),
        };
        match keyword {
            Kind::Fby => {
                const FORM: &str = "fby(flow; delay; initial)";
                let flow = Box::new(self.flows()?);
                let delay = separator(self, FORM).and_then(|()| self.boxed_expr())?;
                let initial = Box::new(separator(self, FORM).and_then(|()| self.flows())?);
                Ok(ExprKind::Fby { flow, delay, initial })
            }
            Kind::Merge => {
                let clock = self.boxed_expr()?;
                separator(self, "merge(c; a when c; b when not c)")?;
                let branches =
                    if self.eat_nothing() { Vec::new() } else { self.separated(Kind::Semicolon, Self::flows)? };
                Ok(ExprKind::Merge { clock, branches })
            }
            Kind::Transpose => {
                const FORM: &str = "transpose(array; 1; 2)";
                let base = self.boxed_expr()?;
                let first = separator(self, FORM).and_then(|()| self.boxed_expr())?;
                let second = separator(self, FORM).and_then(|()| self.boxed_expr())?;
                Ok(ExprKind::Transpose { base, first, second })
            }
            _ => self.exprs().map(ExprKind::Exclusive),
        }
    }

    /// A `?` alone before `)`.
    fn eat_nothing(&mut self) -> bool {
        self.ahead(1) == Kind::RightParen && self.eat(Kind::Question)
    }

    fn parenthesised(&mut self, outer_instance: Option<Name>) -> Parsed<Expr> {
        let opener = self.bump();
        let mut instance = self.instance();
        let kind = match self.kind() {
            Kind::RightParen => ExprKind::List(Vec::new()),
            Kind::Case => self.case()?,
            Kind::Name if self.at_word("tail") && self.ahead(1) == Kind::Of => {
                self.at += 2;
                ExprKind::Tail(self.boxed_expr()?)
            }
            _ => {
                let mut inner = self.expr()?;
                if self.eat(Kind::RightParen) {
                    self.height -= 1;
                    inner.instance = inner.instance.or(outer_instance);
                    return Ok(inner);
                }
                instance = self.instance();
                self.after_first_in_parentheses(inner)?
            }
        };
        self.close(opener)?;
        Ok(self.node(kind, opener, instance.or(outer_instance)))
    }

    fn after_first_in_parentheses(&mut self, inner: Expr) -> Parsed<ExprKind> {
        match (self.kind(), inner.kind) {
            (Kind::Default, ExprKind::Project { base, steps }) => {
                self.bump();
                Ok(ExprKind::DynamicProject { base, steps, fallback: self.boxed_expr()? })
            }
            (_, kind) => self.around(Expr { kind, ..inner }),
        }
    }

    fn around(&mut self, inner: Expr) -> Parsed<ExprKind> {
        if self.eat(Kind::Colon) {
            Ok(ExprKind::Cast { operand: Box::new(inner), ty: Box::new(self.ty()?) })
        } else if self.at_word("before") {
            self.bump();
            Ok(ExprKind::Cons { first: Box::new(inner), rest: self.boxed_expr()? })
        } else if self.eat(Kind::With) {
            let steps = self.steps()?;
            self.expect(Kind::Equal)?;
            Ok(ExprKind::With { base: Box::new(inner), steps, value: self.boxed_expr()? })
        } else if self.eat(Kind::Dot) || self.is(Kind::DotDot) {
            let steps = self.steps()?;
            if !self.eat(Kind::Default) {
                let help = "`(v.[i] default x)` gives `x` where `i` is out of range; a static index is written `v[i]`";
                return Err(self.expected_with_help("`default`", help));
            }
            Ok(ExprKind::DynamicProject { base: Box::new(inner), steps, fallback: self.boxed_expr()? })
        } else {
            let mut items = vec![inner];
            while self.eat(Kind::Comma) && !(self.stored && items.len() == 1 && self.is(Kind::RightParen)) {
                items.push(self.expr()?);
            }
            Ok(ExprKind::List(tight(items)))
        }
    }

    fn case(&mut self) -> Parsed<ExprKind> {
        self.bump();
        let selector = self.boxed_expr()?;
        self.expect(Kind::Of)?;
        let mut arms = Vec::new();
        if !self.eat_nothing() {
            self.expect(Kind::Bar)?;
            arms = self.separated(Kind::Bar, |parser| {
                let pattern = parser.pattern()?;
                parser.expect(Kind::Colon)?;
                Ok(CaseArm { pattern, value: parser.expr()? })
            })?;
        }
        Ok(ExprKind::Case { selector, arms })
    }

    pub(super) fn clock(&mut self) -> Parsed<Clock> {
        let opener = self.at;
        let in_parentheses = self.eat(Kind::LeftParen);
        let mut test = if self.eat(Kind::Not) { ClockTest::False } else { ClockTest::True };
        let variable = self.clock_variable()?;
        if in_parentheses {
            if test == ClockTest::True && self.eat(Kind::Match) {
                test = ClockTest::Match(self.pattern()?);
            }
            if self.kind() != Kind::RightParen && self.kind() != Kind::Semicolon {
                return Err(self.complain("a clock cannot be an expression", CLOCK_HELP));
            }
            self.close(opener)?;
        }
        Ok(Clock { variable, test })
    }

    fn clock_variable(&mut self) -> Parsed<Expr> {
        let (first, instance) = (self.at, self.instance());
        let kind = match self.kind() {
            // What a drawn model has in the place of a name.
            Kind::Question => {
                self.bump();
                return self.bracketed(Kind::LeftParen, Self::expr);
            }
            Kind::Unparsed => ExprKind::Unparsed(self.unparsed()),
            _ if self.eat(Kind::Underscore) => ExprKind::Hole,
            _ if self.is(Kind::Name) || self.misused.contains(&self.kind()) => {
                ExprKind::Path(self.path("a clock")?.text)
            }
            _ => return Err(self.expected_with_help("the name of a clock", CLOCK_HELP)),
        };
        Ok(self.node(kind, first, instance))
    }
}
