//! Operators before, between and after operands, by priority.

use super::{Parsed, Parser, tight};
use crate::Name;
use crate::ast::{Expr, ExprKind, InfixOp, RateOp, Step, UnaryOp};
use crate::syntax::token::{Kind, Priority};

/// What an expression stops at.
#[derive(Clone, Copy)]
struct Context {
    /// The operator whose operand it is.
    outer: Priority,
    /// It is the size in an array type, where `^` and `when` belong to the declaration.
    is_size: bool,
}

impl Context {
    fn under(self, outer: Priority) -> Self {
        Self { outer, ..self }
    }
}

#[derive(Clone, Copy)]
enum Continuation {
    Infix(InfixOp),
    Init,
    When,
    Rate(RateOp),
    Repeat,
    Postfix,
}

impl Continuation {
    fn priority(self) -> Priority {
        match self {
            Self::Infix(op) => Priority::of_infix(op),
            Self::Init => Priority::Init,
            Self::When | Self::Rate(_) => Priority::When,
            Self::Repeat => Priority::Repeat,
            Self::Postfix => Priority::Postfix,
        }
    }
}

impl Parser<'_> {
    pub(super) fn expr(&mut self) -> Parsed<Expr> {
        self.operand(Context { outer: Priority::Lowest, is_size: false })
    }

    pub(super) fn boxed_expr(&mut self) -> Parsed<Box<Expr>> {
        self.expr().map(Box::new)
    }

    pub(super) fn array_size(&mut self) -> Parsed<Expr> {
        self.operand(Context { outer: Priority::Comparison, is_size: true })
    }

    /// Any number of expressions, with commas.
    pub(super) fn exprs(&mut self) -> Parsed<Vec<Expr>> {
        match self.kind() {
            Kind::RightParen | Kind::RightBracket | Kind::RightAngles | Kind::Semicolon => Ok(Vec::new()),
            _ => self.separated(Kind::Comma, Self::expr),
        }
    }

    pub(super) fn node(&self, kind: ExprKind, first: usize, instance: Option<Name>) -> Expr {
        Expr { kind, origin: self.origin(first), instance }
    }

    pub(super) fn starts_expr(&self, index: usize) -> bool {
        use Kind::*;
        let kind = self.token(index).kind;
        matches!(kind, Name | QuotedName | Number | Character | Unparsed | InfixName | UnaryName | True | False)
            || matches!(kind, LeftParen | LeftBracket | LeftBrace | Hash | Underscore | Question | Plus | Minus)
            || matches!(kind, Not | Pre | Reverse | Last | Fby | Merge | Transpose)
            // After a guard, an `if` starts a fork.
            || (kind == If && self.stored)
    }

    fn operand(&mut self, context: Context) -> Parsed<Expr> {
        self.nested(|parser| {
            let first = parser.at;
            let mut left = parser.prefixed(context)?;
            while let Some(next) = parser.continuation(context) {
                parser.grow()?;
                let instance = parser.instance();
                let kind = parser.continued(left, next, context.under(next.priority()))?;
                left = parser.node(kind, first, instance);
            }
            Ok(left)
        })
    }

    fn continuation(&self, context: Context) -> Option<Continuation> {
        let next = match self.kind() {
            Kind::Semicolon | Kind::Comma | Kind::RightParen => return None,
            Kind::Arrow => Continuation::Init,
            Kind::When if !context.is_size => Continuation::When,
            Kind::Caret if !context.is_size => Continuation::Repeat,
            kind @ (Kind::SlashCaret | Kind::StarCaret | Kind::TildeArrow) if !context.is_size => {
                Continuation::Rate(RateOp::from_text(kind.text())?)
            }
            Kind::LeftBracket => Continuation::Postfix,
            Kind::Dot if !self.at_dynamic_steps() => Continuation::Postfix,
            _ => Continuation::Infix(self.infix_op()?),
        };
        next.priority().takes_from(context.outer).then_some(next)
    }

    fn infix_op(&self) -> Option<InfixOp> {
        InfixOp::from_text(if self.is(Kind::Name) { self.text_of(self.at) } else { self.kind().text() })
    }

    /// Whether the `.` of a dynamic projection comes next.
    pub(super) fn at_dynamic_steps(&self) -> bool {
        self.is(Kind::Dot) && matches!(self.ahead(1), Kind::LeftBracket | Kind::Dot)
    }

    fn continued(&mut self, left: Expr, next: Continuation, context: Context) -> Parsed<ExprKind> {
        Ok(match next {
            Continuation::Infix(op) => self.chain(left, op, context)?,
            Continuation::Postfix => self.postfix(Box::new(left))?,
            Continuation::Init => ExprKind::Init { first: Box::new(left), rest: self.after_operator(context)? },
            Continuation::Repeat => ExprKind::Repeat { value: Box::new(left), size: self.after_operator(context)? },
            Continuation::Rate(op) => ExprKind::Rate { op, flow: Box::new(left), amount: self.amount(op, context)? },
            Continuation::When => {
                self.bump();
                ExprKind::When { flow: Box::new(left), clock: Box::new(self.clock()?) }
            }
        })
    }

    fn after_operator(&mut self, context: Context) -> Parsed<Box<Expr>> {
        self.bump();
        self.operand(context).map(Box::new)
    }

    /// In `x ~> 1/2`, the fraction is the amount.
    fn amount(&mut self, op: RateOp, context: Context) -> Parsed<Box<Expr>> {
        let first = self.at + 1;
        let amount = self.after_operator(context)?;
        if op != RateOp::Shift || !self.is(Kind::Slash) {
            return Ok(amount);
        }
        self.grow()?;
        let instance = self.instance();
        let operands = vec![*amount, *self.after_operator(context)?];
        Ok(Box::new(self.node(ExprKind::Infix { op: InfixOp::Divide, operands }, first, instance)))
    }

    /// Whether the next operator is part of the node called `instance`, and no block of its own.
    fn is_same_instance(&self, instance: Option<Name>) -> bool {
        self.instance().is_none_or(|next| Some(next) == instance)
    }

    fn chain(&mut self, left: Expr, op: InfixOp, context: Context) -> Parsed<ExprKind> {
        let instance = self.instance();
        self.words.note_operator(op.text());
        self.bump();
        let mut operands = vec![left, self.operand(context)?];
        while op.chains() && self.infix_op() == Some(op) && self.is_same_instance(instance) {
            self.bump();
            operands.push(self.operand(context)?);
        }
        Ok(ExprKind::Infix { op, operands: tight(operands) })
    }

    fn postfix(&mut self, base: Box<Expr>) -> Parsed<ExprKind> {
        let instance = self.instance();
        if self.eat_no_steps() {
            return Ok(ExprKind::Project { base, steps: Vec::new() });
        }
        let mut steps = Vec::with_capacity(1);
        while steps.is_empty() || (self.at_step() && self.is_same_instance(instance)) {
            if self.is(Kind::Dot) {
                steps.push(self.step()?);
                continue;
            }
            let opener = self.bump();
            let index = self.expr()?;
            if let Some(to) = self.after(Kind::DotDot, Self::boxed_expr)? {
                self.close(opener)?;
                return self.slice_of(base, steps, opener, Box::new(index), to);
            }
            self.close(opener)?;
            steps.push(Step::Index(index));
        }
        Ok(ExprKind::Project { base, steps: tight(steps) })
    }

    /// The slice at the token `opener`, of `base` or of the projection that `steps` make of it.
    fn slice_of(
        &mut self,
        mut base: Box<Expr>,
        steps: Vec<Step>,
        opener: usize,
        from: Box<Expr>,
        to: Box<Expr>,
    ) -> Parsed<ExprKind> {
        if !steps.is_empty() {
            self.grow()?;
            let mut origin = base.origin;
            if let crate::Place::Text(span) = &mut origin.0 {
                span.end = self.token(opener - 1).end;
            }
            base = Box::new(Expr { kind: ExprKind::Project { base, steps: tight(steps) }, origin, instance: None });
        }
        Ok(ExprKind::Slice { base, from, to })
    }

    /// `[?]`
    fn eat_no_steps(&mut self) -> bool {
        let found = self.at_no_steps();
        self.at += if found { 3 } else { 0 };
        found
    }

    fn at_no_steps(&self) -> bool {
        self.is(Kind::LeftBracket) && self.ahead(1) == Kind::Question && self.ahead(2) == Kind::RightBracket
    }

    fn at_step(&self) -> bool {
        (self.is(Kind::LeftBracket) && !self.at_no_steps()) || (self.is(Kind::Dot) && !self.at_dynamic_steps())
    }

    fn step(&mut self) -> Parsed<Step> {
        match self.kind() {
            // In `(s..f default x)`, two dots are read as one token.
            Kind::Dot | Kind::DotDot => {
                self.bump();
                self.name("the name of a field").map(Step::Label)
            }
            Kind::LeftBracket => self.bracketed(Kind::LeftBracket, Self::expr).map(Step::Index),
            _ => Err(self.expected("`.field` or `[index]`")),
        }
    }

    pub(super) fn steps(&mut self) -> Parsed<Vec<Step>> {
        if self.eat_no_steps() {
            return Ok(Vec::new());
        }
        let mut steps = vec![self.step()?];
        while self.at_step() {
            steps.push(self.step()?);
        }
        Ok(tight(steps))
    }

    fn unary_op(&mut self) -> Option<UnaryOp> {
        match self.kind() {
            Kind::Name => {
                UnaryOp::from_text(self.text_of(self.at)).filter(|op| self.is_prefix_word(self.at, op.text()))
            }
            _ if self.stored && self.at_signed_number() => None,
            kind => UnaryOp::from_text(kind.text()),
        }
    }

    fn prefixed(&mut self, context: Context) -> Parsed<Expr> {
        let (first, instance) = (self.at, self.instance());
        let kind = if let Some(op) = self.unary_op() {
            self.words.note_operator(op.text());
            ExprKind::Unary { op, operand: self.after_operator(context.under(Priority::of_unary(op)))? }
        } else if self.is(Kind::Pre) {
            ExprKind::Pre(self.after_operator(context.under(Priority::Pre))?)
        } else if self.eat(Kind::If) {
            let condition = self.boxed_expr()?;
            self.expect(Kind::Then)?;
            let then = self.boxed_expr()?;
            if !self.is(Kind::Else) {
                return Err(
                    self.expected_with_help("`else`", "an `if` has a value in every cycle, so it needs an `else`")
                );
            }
            ExprKind::If { condition, then, otherwise: self.after_operator(context.under(Priority::If))? }
        } else {
            return self.primary(instance);
        };
        Ok(self.node(kind, first, instance))
    }
}
