//! Scopes, equations, and if and when blocks.

use super::recovery::ends_statements;
use super::{Parsed, Parser, tight};
use crate::ast::{
    Action, Assertion, AssertionKind, Branch, Decision, Ident, IfBlock, Notes, Returns, Scope, Signal, Statement,
    StatementKind, Target, WhenBlock, WhenCase,
};
use crate::syntax::token::Kind;

impl Parser<'_> {
    pub(super) fn lone_body(&mut self) -> Scope {
        let mut scope = if self.is(Kind::Eof) { Scope::default() } else { self.operator_body() };
        if !self.is(Kind::Eof) {
            self.expected_with_help("the end of the body", "the equations of an operator go between `let` and `tel`");
        }
        self.add_closing_notes(&mut scope.notes);
        scope
    }

    pub(super) fn operator_body(&mut self) -> Scope {
        let mut scope = Scope::default();
        if self.at_statement() && !self.is(Kind::Var) {
            self.statement(&mut scope.statements);
            return scope;
        }
        self.scope_declarations(&mut scope);
        self.equations(&mut scope);
        self.eat(Kind::Semicolon);
        self.add_trailing_comment(&mut scope.notes);
        scope
    }

    /// The body of a state, a branch or a transition.
    pub(super) fn inner_scope(&mut self) -> Parsed<Scope> {
        self.nested(|parser| {
            let mut scope = Scope::default();
            if parser.at_statement() && !parser.is(Kind::Var) {
                parser.statement(&mut scope.statements);
                if !parser.at_further_statement() {
                    return Ok(scope);
                }
                parser.complain(
                    "several equations need `let` and `tel`",
                    "put `let` before the first and `tel` after the last",
                );
                parser.statements(&mut scope.statements, Self::at_further_statement);
                return Ok(scope);
            }
            parser.scope_declarations(&mut scope);
            if parser.is(Kind::Let) || parser.at_statement() {
                parser.equations(&mut scope);
                if parser.is(Kind::Semicolon) {
                    parser.complain("only the `tel` of an operator can have a `;`", "remove this `;`");
                    parser.bump();
                }
                parser.add_trailing_comment(&mut scope.notes);
            }
            Ok(scope)
        })
    }

    pub(super) fn scope_declarations(&mut self, scope: &mut Scope) {
        let mut previous = None;
        while matches!(self.kind(), Kind::Sig | Kind::Var) && (previous.is_none() || !self.at_keyword_as_item()) {
            if previous == Some(Kind::Var) || previous == Some(self.kind()) {
                self.complain("a scope has one `sig` section, then one `var` section", "merge or reorder the sections");
            }
            previous = Some(self.kind());
            if self.eat(Kind::Var) { self.locals(scope) } else { self.signals(scope) }
        }
        scope.locals.shrink_to_fit();
    }

    fn signals(&mut self, scope: &mut Scope) {
        let first = self.bump();
        let read = self.separated(Kind::Comma, |parser| {
            let notes = parser.leading_notes();
            let name = if parser.is(Kind::QuotedName) {
                parser.complain("a signal is declared without a quote", "remove the quote");
                parser.quoted_name("a signal")?
            } else {
                parser.name("the name of a signal")?
            };
            scope.signals.push(Signal { name, notes });
            Ok(())
        });
        if read.and_then(|_| self.semicolon("the signals")).is_err() {
            self.skip_item(first);
        }
        if let Some(last) = scope.signals.last_mut() {
            self.finish_notes(&mut last.notes);
        }
    }

    fn locals(&mut self, scope: &mut Scope) {
        while (self.at_name() || matches!(self.kind(), Kind::Clock | Kind::Probe | Kind::Colon | Kind::Invalid))
            && self.after_names() != Some(Kind::Equal)
        {
            let first = self.at;
            self.reserve_if_long(&mut scope.locals, Kind::Let);
            if self.variables(&mut scope.locals).and_then(|()| self.semicolon("the variable")).is_err() {
                self.skip_item(first);
            }
            if let Some(last) = scope.locals.last_mut() {
                self.finish_notes(&mut last.notes);
            }
        }
    }

    /// `let ... tel`
    pub(super) fn equations(&mut self, scope: &mut Scope) {
        let opener = self.at;
        let is_open = self.eat(Kind::Let);
        if !is_open {
            self.expected_with_help("`let`", "the equations go between `let` and `tel`");
            self.damaged = true;
        }
        self.statements(&mut scope.statements, Self::in_statements);
        self.add_closing_notes(&mut scope.notes);
        if is_open {
            // What follows a missing `tel` belongs to the rule around this one.
            _ = self.close(opener);
        } else {
            self.eat(Kind::Tel);
        }
    }

    pub(super) fn in_statements(&self) -> bool {
        let ends = ends_statements(self.kind())
            || matches!(self.kind(), Kind::Else | Kind::Bar | Kind::Restart | Kind::Resume);
        !ends || self.at_keyword_as_item()
    }

    pub(super) fn statements(&mut self, into: &mut Vec<Statement>, goes_on: fn(&Self) -> bool) {
        while goes_on(self) {
            self.reserve_if_long(into, Kind::Tel);
            self.statement(into);
        }
        *into = tight(std::mem::take(into));
    }

    pub(super) fn at_statement(&self) -> bool {
        use Kind::*;
        self.at_name()
            || matches!(self.kind(), Underscore | LeftParen | Assume | Guarantee | Emit | Automaton | Activate)
    }

    /// Whether a statement plainly comes next, and not the rest of something that lacks its keyword.
    fn at_further_statement(&self) -> bool {
        self.at_statement() && (self.after_names() == Some(Kind::Equal) || self.at_landmark())
    }

    /// Takes one token at least.
    fn statement(&mut self, into: &mut Vec<Statement>) {
        let mut notes = self.leading_notes();
        let first = self.at;
        let is_control = matches!(self.kind(), Kind::Automaton | Kind::Activate) && !self.at_keyword_as_item();
        let read = if is_control { self.control_block() } else { self.simple_statement() };
        let Ok(mut kind) = read else {
            return if is_control { self.skip_control_block(first) } else { self.skip_item(first) };
        };
        let origin = self.origin(first);
        if self.semicolon(if is_control { "the `returns` list" } else { "the equation" }).is_err() {
            if let StatementKind::Equation { value, .. } = &mut kind {
                *value = self.error_expr(first);
            }
            self.skip_item(first);
        }
        self.finish_notes(&mut notes);
        if into.is_empty() {
            into.reserve_exact(1);
        }
        into.push(Statement { kind, origin, notes });
    }

    fn simple_statement(&mut self) -> Parsed<StatementKind> {
        match self.kind() {
            _ if self.at_name() => self.equation(),
            Kind::Underscore | Kind::LeftParen => self.equation(),
            Kind::Assume => self.assertion(AssertionKind::Assume),
            Kind::Guarantee => self.assertion(AssertionKind::Guarantee),
            Kind::Emit => self.emission(),
            Kind::If => {
                let help = "write `x = if c then a else b;`, or `activate if c then ... else ... returns ..;`";
                let failed = self.complain("an equation cannot start with `if`", help);
                while self.ahead(1) != Kind::Eof && (self.is(Kind::If) || self.ahead(1) == Kind::Else) {
                    self.bump();
                    self.skip_until(self.at, &[Kind::Semicolon]);
                }
                Err(failed)
            }
            Kind::Var | Kind::Sig => Err(self.complain("declarations come before `let`", "move this above the `let`")),
            Kind::Semicolon => Err(self.expected_with_help("an equation", "remove this `;`")),
            _ => Err(self.expected("an equation")),
        }
    }

    fn equation(&mut self) -> Parsed<StatementKind> {
        let target = |parser: &mut Self| {
            let first = parser.at;
            match parser.eat(Kind::Underscore) {
                true => Ok(Target::Discard(parser.origin(first))),
                false => parser.name("a variable or `_`").map(Target::Variable),
            }
        };
        let targets = match (self.kind(), self.ahead(1)) {
            (Kind::LeftParen, Kind::RightParen) => self.bracketed(Kind::LeftParen, |_| Ok(Vec::new()))?,
            (Kind::LeftParen, _) => {
                self.complain("the variables of an equation take no parentheses", "write `a, b = ...`");
                self.bracketed(Kind::LeftParen, |parser| parser.separated(Kind::Comma, target))?
            }
            _ => self.separated(Kind::Comma, target)?,
        };
        if !self.eat(Kind::Equal) {
            let help = match self.kind() {
                Kind::Dot | Kind::LeftBracket => "an equation defines a whole variable: write `v = (old with [i] = x)`",
                Kind::LeftParen => "a call with no output is written `() = Operator(...)`",
                Kind::Colon => "variables are declared under `var`, before `let`",
                _ => "an equation is written `variable = expression;`",
            };
            return Err(self.expected_with_help("`=`", help));
        }
        Ok(StatementKind::Equation { targets, value: self.expr_until(&[Kind::Semicolon]) })
    }

    fn assertion(&mut self, kind: AssertionKind) -> Parsed<StatementKind> {
        let keyword = self.bump();
        if self.ahead(1) != Kind::Colon {
            let help = format!("write `{} Name: condition;`", self.text_of(keyword));
            return Err(self.complain("an assertion starts with its name", &help));
        }
        let name = self.name("the name of the assertion")?;
        self.bump();
        Ok(StatementKind::Assertion(Assertion { kind, name, condition: self.expr_until(&[Kind::Semicolon]) }))
    }

    pub(super) fn emission(&mut self) -> Parsed<StatementKind> {
        self.eat(Kind::Emit);
        let signal = |parser: &mut Self| parser.quoted_name("a signal");
        let signals = match self.kind() {
            Kind::LeftParen => self.bracketed(Kind::LeftParen, |parser| parser.some(signal))?,
            _ => vec![signal(self)?],
        };
        Ok(StatementKind::Emission { signals, condition: self.after(Kind::If, Self::expr)? })
    }

    fn control_block(&mut self) -> Parsed<StatementKind> {
        let is_automaton = self.is(Kind::Automaton);
        self.bump();
        let name = if self.is(Kind::Name) { Some(self.name("a name")?) } else { None };
        match self.kind() {
            _ if is_automaton => self.automaton(name),
            Kind::If => {
                let decision = self.decision(Notes::new())?;
                Ok(StatementKind::IfBlock(Box::new(IfBlock { name, decision, returns: self.returns()? })))
            }
            Kind::When => self.when_block(name),
            _ => Err(self.expected("`if` or `when`")),
        }
    }

    pub(super) fn returns(&mut self) -> Parsed<Returns> {
        if !self.eat(Kind::Returns) {
            let failed = self.expected_with_help("`returns`", "end the block with `returns ..;`");
            return if self.is(Kind::Tel) || self.at_declaration() { Ok(Returns::default()) } else { Err(failed) };
        }
        self.returned_names()
    }

    pub(super) fn returned_names(&mut self) -> Parsed<Returns> {
        let mut returns = Returns { names: Vec::new(), open: false };
        if self.eat(Kind::Question) {
            return Ok(returns);
        }
        loop {
            returns.open = self.eat(Kind::DotDot);
            if !returns.open {
                returns.names.push(self.name("a variable or `..`")?);
            }
            if returns.open || !self.eat(Kind::Comma) {
                return Ok(returns);
            }
        }
    }

    fn decision(&mut self, mut notes: Notes) -> Parsed<Decision> {
        self.nested(|parser| {
            parser.add_leading_notes(&mut notes);
            let first = parser.bump();
            let condition = parser.expr_until(&[Kind::Then]);
            let origin = parser.origin(first);
            let then = parser.branch(Kind::Then)?;
            if parser.is(Kind::Returns) {
                return Err(
                    parser.expected_with_help("`else`", "an if block needs an `else`, which may be `else let tel`")
                );
            }
            Ok(Decision { condition, then, otherwise: parser.branch(Kind::Else)?, origin, notes })
        })
    }

    fn branch(&mut self, keyword: Kind) -> Parsed<Branch> {
        let notes = self.leading_notes();
        if keyword == Kind::Else && self.is(Kind::Elsif) {
            self.complain("`elsif` belongs to the fork of a transition", "write `else if`");
            return Ok(Branch::Decision(Box::new(self.decision(notes)?)));
        }
        let first = self.expect(keyword)?;
        if self.is(Kind::If) {
            return Ok(Branch::Decision(Box::new(self.decision(notes)?)));
        }
        let origin = self.origin(first);
        Ok(Branch::Action(Action { scope: self.inner_scope()?, origin, notes }))
    }

    fn when_block(&mut self, name: Option<Ident>) -> Parsed<StatementKind> {
        self.bump();
        let selector = self.expr_until(&[Kind::Match]);
        self.expect(Kind::Match)?;
        let mut cases = Vec::new();
        let is_empty = self.eat(Kind::Question);
        while !is_empty && (cases.is_empty() || self.is(Kind::Bar)) {
            let notes = self.leading_notes();
            let first = self.expect(Kind::Bar)?;
            let pattern = self.pattern()?;
            let origin = self.origin(first);
            self.expect(Kind::Colon)?;
            cases.push(WhenCase { pattern, action: Action { scope: self.inner_scope()?, origin, notes } });
        }
        let block = WhenBlock { name, selector, cases: tight(cases), returns: self.returns()? };
        Ok(StatementKind::WhenBlock(Box::new(block)))
    }
}
