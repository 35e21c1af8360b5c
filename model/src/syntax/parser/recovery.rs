//! Reporting errors, and finding the place to go on from.

use super::{Failed, Parsed, Parser};
use crate::ast::{Expr, ExprKind};
use crate::diagnostic::Diagnostic;
use crate::syntax::report::{self, shortened};
use crate::syntax::token::Kind;

fn starts_declaration(kind: Kind) -> bool {
    use Kind::*;
    matches!(kind, Node | Function | Type | Const | Sensor | Group | Package | Open)
}

/// Whether a keyword belongs to what surrounds a list of statements.
pub fn ends_statements(kind: Kind) -> bool {
    use Kind::*;
    starts_declaration(kind) || matches!(kind, Tel | State | Initial | Final | Until | Returns | End | Eof)
}

fn closer_of(opener: Kind) -> Kind {
    match opener {
        Kind::LeftParen => Kind::RightParen,
        Kind::LeftBracket => Kind::RightBracket,
        Kind::LeftBrace => Kind::RightBrace,
        Kind::LeftAngles => Kind::RightAngles,
        Kind::Let => Kind::Tel,
        _ => Kind::End,
    }
}

fn bracket_step(kind: Kind) -> isize {
    match kind {
        Kind::LeftParen | Kind::LeftBracket | Kind::LeftBrace => 1,
        Kind::RightParen | Kind::RightBracket | Kind::RightBrace => -1,
        _ => 0,
    }
}

impl Parser<'_> {
    pub(super) fn error_at(&self, index: usize, code: &'static str, message: impl Into<String>) -> Diagnostic {
        let token = self.token(index);
        if token.kind == Kind::Eof {
            return self.error_after_last(code, message);
        }
        self.report.error(code, token.start..token.end, message)
    }

    fn error_after_last(&self, code: &'static str, message: impl Into<String>) -> Diagnostic {
        let end = self.at.checked_sub(1).map_or(0, |last| self.token(last).end);
        self.report.error(code, end..end, message)
    }

    /// Reports an error at the next token, unless it follows from an earlier one.
    pub(super) fn fail(&mut self, error: Diagnostic) -> Failed {
        let after_invalid = self.at > 0 && self.token(self.at - 1).kind == Kind::Invalid;
        if !self.follows_error() && !self.is(Kind::Invalid) && !after_invalid {
            self.report.add(error);
        }
        self.quiet_at = Some(self.at);
        Failed
    }

    /// Whether the last error, or the end of what it skipped, is here or earlier in the same clause and line.
    fn follows_error(&self) -> bool {
        let goes_on = |index| self.token(index).kind != Kind::Semicolon && !self.token(index + 1).starts_line;
        self.quiet_at.is_some_and(|last| (last..self.at).all(goes_on))
    }

    pub(super) fn complain(&mut self, message: &str, help: &str) -> Failed {
        self.fail(self.error_at(self.at, report::UNEXPECTED, message).with_help(help))
    }

    fn found(&self) -> String {
        let text = shortened(self.text_of(self.at));
        match self.kind() {
            Kind::Eof => "the end of the text".to_owned(),
            kind if kind.is_keyword() => format!("the keyword `{text}`"),
            _ => format!("`{text}`"),
        }
    }

    pub(super) fn expectation(&self, what: &str) -> Diagnostic {
        self.error_at(self.at, report::UNEXPECTED, format!("expected {what}, found {}", self.found()))
            .with_label(format!("expected {what}"))
    }

    pub(super) fn expected(&mut self, what: &str) -> Failed {
        let error = self.expectation(what);
        let after_separator = self.at > 0 && matches!(self.token(self.at - 1).kind, Kind::Comma | Kind::Semicolon);
        if after_separator && bracket_step(self.kind()) < 0 {
            let help = format!("remove the `{}` before it", self.text_of(self.at - 1));
            return self.fail(error.with_help(help));
        }
        self.fail(error)
    }

    pub(super) fn expected_with_help(&mut self, what: &str, help: impl Into<String>) -> Failed {
        self.fail(self.expectation(what).with_help(help))
    }

    /// Takes what closes the bracket, `let`, package or fork at the token `opener`.
    pub(super) fn close(&mut self, opener: usize) -> Parsed<()> {
        let closer = closer_of(self.token(opener).kind);
        if self.eat(closer) {
            return Ok(());
        }
        let (opened, text) = (self.token(opener), closer.text());
        let message = format!("expected `{text}`, found {}", self.found());
        let mut error = if self.token(self.at).starts_line {
            self.error_after_last(report::UNCLOSED, message)
        } else {
            self.error_at(self.at, report::UNCLOSED, message)
        };
        if bracket_step(opened.kind) > 0 && self.starts_expr(self.at) {
            error = error.with_help("if the list goes on, a `,` or an operator is missing");
        }
        let label = format!("this `{}` is still open", opened.kind.text());
        let error = error.with_label(format!("expected `{text}`"));
        Err(self.fail(error.with_secondary(self.report.span(opened.start..opened.end), label)))
    }

    /// Takes a `;`, or goes on without one where the next thing plainly starts.
    pub(super) fn semicolon(&mut self, after: &str) -> Parsed<()> {
        if self.eat(Kind::Semicolon) || (self.stored && self.is(Kind::Eof)) {
            return Ok(());
        }
        let starts_line = self.token(self.at).starts_line;
        let ends_scope = matches!(self.kind(), Kind::Else | Kind::Bar | Kind::Restart | Kind::Resume);
        let goes_on = ends_scope || self.at_landmark() || self.at_item() || (starts_line && self.kind().is_keyword());
        if !goes_on && bracket_step(self.kind()) < 0 {
            return Err(self.complain(&format!("this `{}` closes nothing", self.kind().text()), "remove it"));
        }
        if !goes_on {
            return Err(self.expected("`;`"));
        }
        self.missing_semicolon(after);
        Ok(())
    }

    pub(super) fn missing_semicolon(&mut self, after: &str) {
        let error = self.error_after_last(report::MISSING_SEMICOLON, format!("expected `;` after {after}"));
        self.fail(error.with_label("add `;` here"));
    }

    /// Whether the next tokens are `a, b =` or `a, b:`.
    pub(super) fn at_item(&self) -> bool {
        matches!(self.after_names(), Some(Kind::Equal | Kind::Colon))
    }

    /// What follows the list of names that comes next. It looks only so far, so that skipping stays linear.
    pub(super) fn after_names(&self) -> Option<Kind> {
        for distance in (0..64).step_by(2) {
            match (self.ahead(distance), self.ahead(distance + 1)) {
                (Kind::Name | Kind::Underscore, Kind::Comma) => {}
                (Kind::Name | Kind::Underscore, after) => return Some(after),
                _ => break,
            }
        }
        None
    }

    /// Whether the next token is a keyword that no expression or type holds.
    pub(super) fn at_landmark(&self) -> bool {
        use Kind::*;
        let is_landmark = match self.kind() {
            Let | Var | Sig | Automaton | Unless | Synchro | Assume | Guarantee | Emit => true,
            Activate => self.token(self.at.saturating_sub(1)).kind != LeftParen,
            Initial => self.ahead(1) != Default,
            kind => ends_statements(kind),
        };
        is_landmark && !self.at_keyword_as_item()
    }

    /// Whether a keyword stands where a list of variables, constants or equations would go on: `state: bool`.
    pub(super) fn at_keyword_as_item(&self) -> bool {
        self.kind().is_keyword() && matches!(self.ahead(1), Kind::Colon | Kind::Comma | Kind::Equal)
    }

    pub(super) fn at_name(&self) -> bool {
        self.is(Kind::Name) || self.at_keyword_as_item()
    }

    /// Where a name must come, whether the keyword that comes is meant as one.
    pub(super) fn at_keyword_meant_as_name(&self) -> bool {
        use Kind::*;
        let fits = match self.ahead(1) {
            _ if self.token(self.at.saturating_sub(1)).kind == State => !self.at_landmark(),
            Semicolon => !matches!(self.kind(), Tel | End),
            LeftParen => !matches!(self.kind(), Returns | Then | Else | And | Or | Xor | Mod | Default | Every),
            Equal if matches!(self.kind(), Last | Default) => self.token(self.at.saturating_sub(1)).kind != Colon,
            Colon | Comma | Equal | RightParen | RightBrace | RightBracket | Dot | ColonColon | Star | Slash => true,
            Plus | Less | Greater | LessEqual | GreaterEqual | NotEqual | Arrow | And | Or | Then | Else => {
                !matches!(self.kind(), Then | Else)
            }
            _ => false,
        };
        self.kind().is_keyword() && (fits || (self.misused.contains(&self.kind()) && !self.token(self.at).starts_line))
    }

    pub(super) fn report_keyword_as_name(&mut self) {
        let keyword = self.kind();
        if !self.misused.contains(&keyword) {
            self.misused.push(keyword);
            let word = keyword.text();
            let error = self.error_at(self.at, report::KEYWORD_AS_NAME, format!("`{word}` is a keyword, not a name"));
            self.report.add(error.with_help(format!("choose another name, such as `{word}_`")));
        }
    }

    /// Skips the rest of what starts at the token `first`: up to a landmark, or to one of `stops` outside brackets.
    pub(super) fn skip_until(&mut self, first: usize, stops: &[Kind]) {
        let mut open: isize = (first..self.at).map(|index| bracket_step(self.token(index).kind)).sum();
        while !self.at_landmark() && (open > 0 || !stops.contains(&self.kind())) {
            // A bracket that is never closed must not hide the lines after it.
            let ends_line = self.is(Kind::Semicolon) && self.token(self.at + 1).starts_line;
            open += bracket_step(self.kind());
            self.bump();
            if ends_line && (self.at_item() || self.at_landmark()) {
                self.at -= 1;
                break;
            }
        }
        self.skipped();
    }

    /// Skips to just after the `;` that ends what starts at the token `first`.
    pub(super) fn skip_item(&mut self, first: usize) {
        if self.at == first {
            self.bump();
            if self.token(first).kind == Kind::Semicolon {
                return;
            }
        }
        self.skip_until(first, &[Kind::Semicolon]);
        self.eat(Kind::Semicolon);
    }

    /// Skips to just after the `returns ...;` of the control block that starts at the token `first`.
    pub(super) fn skip_control_block(&mut self, first: usize) {
        let step = |parser: &Self, index: usize| match parser.token(index).kind {
            Kind::Let | Kind::Automaton => 1,
            Kind::Activate if index == 0 || parser.token(index - 1).kind != Kind::LeftParen => 1,
            Kind::Tel | Kind::Returns => -1,
            _ => 0,
        };
        let mut open: isize = (first..self.at).map(|index| step(self, index)).sum();
        while open > 0 && !self.at_declaration() && !self.is(Kind::Eof) && (open > 1 || !self.is(Kind::Tel)) {
            open += step(self, self.at);
            self.bump();
        }
        self.skip_until(self.at, &[Kind::Semicolon]);
        self.eat(Kind::Semicolon);
    }

    pub(super) fn at_declaration(&self) -> bool {
        starts_declaration(self.kind()) && !self.at_keyword_as_item()
    }

    /// Skips to the next declaration, or to the `end` of a package.
    pub(super) fn skip_declaration(&mut self) {
        let ends_package = |parser: &Self| {
            parser.is(Kind::End)
                && matches!(parser.token(parser.at.saturating_sub(1)).kind, Kind::Semicolon | Kind::Tel)
        };
        while !self.at_declaration() && !self.is(Kind::Eof) && !ends_package(self) {
            self.bump();
        }
        self.skipped();
    }

    pub(super) fn skipped(&mut self) {
        self.damaged = true;
        self.quiet_at = Some(self.at);
    }

    /// An expression, or an error node for all that comes before one of `stops`.
    pub(super) fn expr_until(&mut self, stops: &[Kind]) -> Expr {
        let first = self.at;
        self.expr().unwrap_or_else(|Failed| {
            self.skip_until(first, stops);
            self.error_expr(first)
        })
    }

    pub(super) fn error_expr(&self, first: usize) -> Expr {
        self.node(ExprKind::Error, first, None)
    }
}
