//! Pieces of a model in the stored syntax, as a file keeps them and as people type them into the editor.

use std::ops::Range;
use std::sync::LazyLock;

use super::dialect::Words;
use super::{Parsed, Parser};
use crate::ast::{
    Callee, Clock, Expr, ExprKind, Pattern, PatternKind, Rate, Returns, Scope, Statement, Type, TypeDefinition,
    TypeKind,
};
use crate::syntax::lexer::lex;
use crate::syntax::report::Report;
use crate::syntax::token::Kind;
use crate::{FileId, Origin, Place};

/// The first thing that is wrong with a fragment.
#[derive(Clone, Debug, Default, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct SyntaxError {
    pub message: String,
    pub help: Option<String>,
    /// In bytes of the fragment.
    pub range: Range<usize>,
}

/// What [`parse_fragment`] can read.
pub trait Fragment: Sized {
    #[doc(hidden)]
    fn read(parser: &mut Parser<'_>) -> Parsed<Self>;
}

/// Reads all of `text` in the stored syntax. The nodes have no origin.
pub fn parse_fragment<T: Fragment>(text: &str) -> Result<T, SyntaxError> {
    static NO_FILE: LazyLock<FileId> = LazyLock::new(FileId::fresh);
    let mut report = Report::new(*NO_FILE);
    let lexed = lex(text, &mut report);
    let mut parser = Parser { stored: true, ..Parser::new(text, &lexed, report, Words::default()) };
    let read = T::read(&mut parser);
    if read.is_ok() && !parser.is(Kind::Eof) {
        parser.expected("the end of the text");
    }
    match (parser.report.finish().into_iter().next(), read) {
        (None, read) => read.map_err(|_| SyntaxError::default()),
        (Some(error), _) => {
            let range = match error.primary.place {
                Place::Text(span) => span.start as usize..span.end as usize,
                _ => 0..0,
            };
            Err(SyntaxError { message: error.message, help: error.help, range })
        }
    }
}

/// A fragment that can hold text which does not parse.
pub trait Keepable: Fragment {
    #[doc(hidden)]
    fn keep(text: &str) -> Self;
}

/// Like [`parse_fragment`], but text that does not parse is kept as typed. No text is a hole, or a missing type.
pub fn parse_or_keep<T: Keepable>(text: &str) -> T {
    parse_fragment(text).unwrap_or_else(|_| T::keep(text))
}

impl Keepable for Expr {
    fn keep(text: &str) -> Self {
        if text.trim().is_empty() { Self::hole() } else { ExprKind::Unparsed(text.into()).into() }
    }
}

impl Keepable for Type {
    fn keep(text: &str) -> Self {
        if text.trim().is_empty() { TypeKind::Missing } else { TypeKind::Unparsed(text.into()) }.into()
    }
}

impl Keepable for TypeDefinition {
    fn keep(text: &str) -> Self {
        Self::Alias(Type::keep(text))
    }
}

impl Keepable for Rate {
    fn keep(text: &str) -> Self {
        Self { period: Expr::keep(text), offset: Expr::hole(), origin: Origin::NOWHERE }
    }
}

impl Keepable for Pattern {
    fn keep(text: &str) -> Self {
        Self { kind: PatternKind::Unparsed(text.into()), origin: Origin::NOWHERE }
    }
}

macro_rules! fragments {
    ($($fragment:ty => $rule:ident,)*) => {
        $(impl Fragment for $fragment {
            fn read(parser: &mut Parser<'_>) -> Parsed<Self> {
                parser.$rule()
            }
        })*
    };
}

fragments! {
    Expr => expr,
    Type => ty,
    TypeDefinition => type_definition,
    Pattern => pattern,
    Clock => clock,
    Rate => rate,
    Callee => callee,
    Returns => returned_names,
    Vec<Statement> => bare_statements,
    Scope => any_scope,
}

impl Parser<'_> {
    /// The last `;` may be left out.
    fn bare_statements(&mut self) -> Parsed<Vec<Statement>> {
        let mut statements = Vec::new();
        self.statements(&mut statements, Self::in_statements);
        if let Some(last) = statements.last_mut() {
            self.add_leading_notes(&mut last.notes);
        }
        Ok(statements)
    }

    /// A body, bare statements, or the signals of a transition: `{'a; 'b}` or `'a`.
    fn any_scope(&mut self) -> Parsed<Scope> {
        let mut scope = Scope::default();
        match self.kind() {
            Kind::LeftBrace => return self.bracketed(Kind::LeftBrace, Self::emissions),
            Kind::QuotedName => return self.emissions(),
            Kind::Sig | Kind::Var | Kind::Let => self.scope_declarations(&mut scope),
            _ => {}
        }
        if self.is(Kind::Let) {
            self.equations(&mut scope);
            self.eat(Kind::Semicolon);
            self.add_trailing_comment(&mut scope.notes);
        } else {
            self.statements(&mut scope.statements, Self::in_statements);
        }
        self.add_closing_notes(&mut scope.notes);
        Ok(scope)
    }
}
