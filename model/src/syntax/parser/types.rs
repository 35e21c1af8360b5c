//! Types and their definitions.

use super::dialect::Role;
use super::{Parsed, Parser, tight};
use crate::ast::{Constructor, Enumerator, Field, Ident, Notes, NumericKind, Type, TypeDefinition, TypeKind, Variant};
use crate::syntax::token::Kind;

impl Parser<'_> {
    pub(super) fn ty(&mut self) -> Parsed<Type> {
        self.nested(|parser| {
            let first = parser.at;
            let mut ty = Type { kind: parser.element_type()?, origin: parser.origin(first) };
            while parser.eat(Kind::Caret) {
                parser.grow()?;
                let kind = TypeKind::Array { element: Box::new(ty), size: Box::new(parser.array_size()?) };
                ty = Type { kind, origin: parser.origin(first) };
            }
            if parser.is(Kind::LeftBracket) {
                return Err(parser.complain("an array type is written with `^`", "write it as in `int32^4`"));
            }
            Ok(ty)
        })
    }

    pub(super) fn error_type(&self, first: usize) -> Type {
        Type { kind: TypeKind::Error, origin: self.origin(first) }
    }

    fn element_type(&mut self) -> Parsed<TypeKind> {
        let text = self.text_of(self.at);
        Ok(match self.kind() {
            Kind::Bool | Kind::Char => {
                self.bump();
                TypeKind::Named(text.into())
            }
            Kind::Name if matches!(text, "signed" | "unsigned") && self.ahead(1) == Kind::LeftAngles => {
                self.bump();
                TypeKind::Sized { signed: text == "signed", bits: self.bracketed(Kind::LeftAngles, Self::boxed_expr)? }
            }
            Kind::QuotedName => TypeKind::Variable(self.quoted_name("a type variable")?.name),
            Kind::LeftBrace => TypeKind::Struct(self.members(Self::field, |field| &mut field.notes)?),
            Kind::Unparsed => TypeKind::Unparsed(self.unparsed()),
            Kind::Enum => {
                let help = "declare it as in `type Mode = enum {Off, On};` and use its name here";
                return Err(self.complain("an enumeration needs a declaration of its own", help));
            }
            Kind::Name if text == "variant" && self.ahead(1) == Kind::LeftBrace => {
                let help = "declare it as in `type Event = variant {Idle, Key(int32)};` and use its name here";
                return Err(self.complain("a variant needs a declaration of its own", help));
            }
            _ if self.eat(Kind::Underscore) => TypeKind::Missing,
            _ => {
                let path = self.path("a type")?;
                if self.is(Kind::LeftAngles) {
                    let arguments =
                        self.bracketed(Kind::LeftAngles, |parser| parser.separated(Kind::Comma, Self::ty))?;
                    return Ok(TypeKind::Applied { path, arguments });
                }
                self.words.note_type(path.text);
                TypeKind::Named(path.text)
            }
        })
    }

    /// The fields, enumerators or constructors between braces.
    fn members<T>(&mut self, member: fn(&mut Self) -> Parsed<T>, notes: fn(&mut T) -> &mut Notes) -> Parsed<Vec<T>> {
        self.bracketed(Kind::LeftBrace, |parser| {
            let mut members = Vec::new();
            let mut goes_on = !parser.eat(Kind::Question);
            while goes_on {
                let mut next = member(parser)?;
                if parser.is(Kind::Semicolon) && matches!(parser.ahead(2), Kind::Colon) {
                    parser.complain("the members of a type are separated by `,`", "write `,`");
                    goes_on = parser.eat(Kind::Semicolon);
                } else {
                    goes_on = parser.eat(Kind::Comma);
                }
                parser.finish_notes(notes(&mut next));
                members.push(next);
            }
            Ok(tight(members))
        })
    }

    fn field(&mut self) -> Parsed<Field> {
        let notes = self.leading_notes();
        let name = self.name("the name of a field")?;
        self.expect(Kind::Colon)?;
        Ok(Field { name, ty: self.ty()?, notes })
    }

    fn enumerator(&mut self) -> Parsed<Enumerator> {
        let notes = self.leading_notes();
        Ok(Enumerator { name: self.declared_name("an enumerator", Role::Value)?, notes })
    }

    pub(super) fn type_definition(&mut self) -> Parsed<TypeDefinition> {
        if self.eat(Kind::Enum) {
            self.members(Self::enumerator, |enumerator| &mut enumerator.notes).map(TypeDefinition::Enum)
        } else if self.at_word("variant") && matches!(self.ahead(1), Kind::LeftBrace | Kind::LeftAngles) {
            self.bump();
            let parameters = self.type_parameters()?;
            self.variant(parameters)
        } else {
            self.ty().map(TypeDefinition::Alias)
        }
    }

    /// What follows the name in the declaration of a type: `= definition`, `<<'T>> = variant {...}`, or nothing.
    pub(super) fn declared_definition(&mut self) -> Parsed<Option<TypeDefinition>> {
        let parameters = self.type_parameters()?;
        if parameters.is_empty() {
            return self.after(Kind::Equal, Self::type_definition);
        }
        self.expect(Kind::Equal)?;
        if !self.at_word("variant") {
            return Err(self.expected_with_help("`variant`", "only a variant takes type parameters"));
        }
        self.bump();
        self.variant(parameters).map(Some)
    }

    fn type_parameters(&mut self) -> Parsed<Vec<Ident>> {
        if !self.is(Kind::LeftAngles) {
            return Ok(Vec::new());
        }
        self.bracketed(Kind::LeftAngles, |parser| {
            parser.separated(Kind::Comma, |it| it.quoted_name("a type parameter"))
        })
    }

    fn variant(&mut self, parameters: Vec<Ident>) -> Parsed<TypeDefinition> {
        let constructors = self.members(Self::constructor, |constructor| &mut constructor.notes)?;
        Ok(TypeDefinition::Variant(Variant { parameters, constructors }))
    }

    fn constructor(&mut self) -> Parsed<Constructor> {
        let notes = self.leading_notes();
        let name = self.declared_name("a constructor", Role::Value)?;
        let arguments = match self.kind() {
            Kind::LeftParen => self.bracketed(Kind::LeftParen, |parser| parser.separated(Kind::Comma, Self::ty))?,
            _ => Vec::new(),
        };
        Ok(Constructor { name, arguments, notes })
    }

    pub(super) fn numeric_kind(&mut self) -> Parsed<NumericKind> {
        let kind = NumericKind::from_text(self.text_of(self.at))
            .ok_or_else(|| self.expected("`numeric`, `integer`, `signed`, `unsigned` or `float`"))?;
        self.bump();
        Ok(kind)
    }
}
