//! Patterns.

use super::{Parsed, Parser};
use crate::ast::{LiteralValue, Pattern, PatternKind};
use crate::syntax::report;
use crate::syntax::token::Kind;

impl Parser<'_> {
    /// A pattern, with its `on` if it has one.
    pub(super) fn pattern(&mut self) -> Parsed<Pattern> {
        let first = self.at;
        let pattern = self.bare_pattern()?;
        if !self.at_word("on") {
            return Ok(pattern);
        }
        self.bump();
        let kind = PatternKind::On { pattern: Box::new(pattern), clock: self.name("a name for the branch's clock")? };
        Ok(Pattern { kind, origin: self.origin(first) })
    }

    fn bare_pattern(&mut self) -> Parsed<Pattern> {
        let first = self.at;
        let is_signed = self.is(Kind::Minus) || (self.stored && self.is(Kind::Plus));
        let kind = match self.kind() {
            Kind::Underscore => {
                self.bump();
                PatternKind::Any
            }
            Kind::Unparsed => PatternKind::Unparsed(self.unparsed()),
            Kind::Number | Kind::Character | Kind::True | Kind::False => PatternKind::Literal(self.literal()),
            Kind::LeftParen => match <[Pattern; 1]>::try_from(self.inner_patterns()?) {
                Ok([pattern]) => return Ok(pattern),
                Err(items) => PatternKind::List(items),
            },
            _ if is_signed && self.ahead(1) == Kind::Number => PatternKind::Literal(self.literal()),
            _ => match self.path("a pattern")? {
                path if self.is(Kind::LeftParen) => {
                    PatternKind::Constructor { path, arguments: self.inner_patterns()? }
                }
                path => PatternKind::Path(path.text),
            },
        };
        if let PatternKind::Literal(literal) = kind
            && !self.stored
            && matches!(literal.value(), Some(LiteralValue::Float { .. }))
        {
            let error = self.error_at(first, report::UNEXPECTED, "a float cannot be a pattern");
            return Err(self.fail(error.with_help("compare it in an `if`")));
        }
        Ok(Pattern { kind, origin: self.origin(first) })
    }

    fn inner_patterns(&mut self) -> Parsed<Vec<Pattern>> {
        self.nested(|parser| parser.bracketed(Kind::LeftParen, |it| it.separated(Kind::Comma, Self::bare_pattern)))
    }
}
