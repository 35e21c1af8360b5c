//! Files, packages, types, groups, constants and sensors.

use std::sync::Arc;

use super::dialect::Role;
use super::{Failed, Parsed, Parser, tight};
use crate::ast::{
    Constant, Declaration, Enumerator, File, FileRole, Group, Ident, Notes, Open, Package, Sensor, TypeDeclaration,
    TypeDefinition, Visibility,
};
use crate::syntax::token::Kind;

/// What a declaration starts with.
pub struct Head {
    pub name: Ident,
    pub visibility: Visibility,
    pub imported: bool,
    pub notes: Notes,
}

type Declarations = Vec<Declaration>;

impl Parser<'_> {
    pub(super) fn file(&mut self) -> File {
        let mut notes = self.header_notes();
        let mut declarations = Vec::new();
        loop {
            self.declarations(&mut declarations);
            if self.is(Kind::Eof) {
                break;
            }
            self.complain("this `end` closes no package", "remove it");
            self.bump();
            self.skip_declaration();
        }
        self.add_closing_notes(&mut notes);
        File { dialect: self.words.dialect(), role: FileRole::Model, declarations: tight(declarations), notes }
    }

    fn declarations(&mut self, into: &mut Declarations) {
        while !matches!(self.kind(), Kind::End | Kind::Eof) {
            let result = match self.kind() {
                Kind::Type => self.block(into, Self::type_declaration),
                Kind::Const => self.block(into, Self::constant),
                Kind::Sensor => self.block(into, Self::sensors),
                Kind::Group => self.block(into, Self::group),
                Kind::Open => self.open(into),
                Kind::Package => self.package(into),
                Kind::Node | Kind::Function => {
                    let operator = self.take_operator_read_ahead().map_or_else(|| self.operator().map(Arc::new), Ok);
                    operator.map(|operator| into.push(Declaration::Operator(operator)))
                }
                _ => Err(self.no_declaration(into.last_mut())),
            };
            if result.is_err() {
                self.skip_declaration();
            }
        }
    }

    fn no_declaration(&mut self, previous: Option<&mut Declaration>) -> Failed {
        let mut help =
            "a declaration starts with `node`, `function`, `type`, `const`, `sensor`, `group`, `package` or `open`";
        if matches!(self.kind(), Kind::Private | Kind::Public | Kind::Imported) {
            help = "it goes after the keyword, as in `node private Name` or `const imported Name`";
        } else if let Some(Declaration::Operator(operator)) = previous {
            // What comes next may be the rest of its body.
            Arc::make_mut(operator).damaged = true;
            if self.at_item() {
                help = "the equations of an operator go between `let` and `tel`";
            }
        }
        self.expected_with_help("a declaration", help)
    }

    /// A keyword and the items after it. An item that fails still declares its name, if it has read one.
    fn block(&mut self, into: &mut Declarations, item: fn(&mut Self, &mut Declarations) -> Parsed<()>) -> Parsed<()> {
        self.bump();
        while self.at_block_item() {
            let (first, count) = (self.at, into.len());
            if item(self, into).is_err() {
                self.skip_item(first);
            }
            if let Some(last) = into[count..].last_mut() {
                self.finish_notes(notes_of(last));
            }
        }
        Ok(())
    }

    fn end_of_item(&mut self) -> Parsed<()> {
        self.semicolon("the declaration")
    }

    fn at_block_item(&self) -> bool {
        use Kind::*;
        match (self.kind(), self.ahead(1)) {
            // An operator whose keyword is misspelt or out of place.
            (Name | Imported, Name) if self.ahead(2) == LeftParen => false,
            (Private | Public | Imported, next) => !matches!(next, Node | Function | Package),
            // An item whose name is missing or malformed.
            (Colon | Equal | Invalid, _) => true,
            _ => self.at_name(),
        }
    }

    pub(super) fn head(&mut self, what: &str, role: Role, may_import: bool) -> Parsed<Head> {
        let mut visibility = self.visibility();
        let imported = may_import && !self.at_keyword_as_item() && self.eat(Kind::Imported);
        if imported && matches!(self.kind(), Kind::Private | Kind::Public) {
            self.complain(&format!("`{}` comes before `imported`", self.kind().text()), "swap the two words");
            visibility = self.visibility();
        }
        let notes = self.leading_notes();
        Ok(Head { name: self.declared_name(what, role)?, visibility, imported, notes })
    }

    fn visibility(&mut self) -> Visibility {
        if self.at_keyword_as_item() {
            return Visibility::Public;
        }
        if !self.eat(Kind::Public) && self.eat(Kind::Private) { Visibility::Private } else { Visibility::Public }
    }

    fn open(&mut self, into: &mut Declarations) -> Parsed<()> {
        let mut notes = self.leading_notes();
        self.bump();
        let package = self.path("the name of a package")?;
        let ended = self.semicolon("the name of the package");
        self.finish_notes(&mut notes);
        into.push(Declaration::Open(Open { package, notes }));
        ended
    }

    fn package(&mut self, into: &mut Declarations) -> Parsed<()> {
        let opener = self.bump();
        let Head { name, visibility, mut notes, .. } = self.head("the name of the package", Role::Type, false)?;
        let mut declarations = Vec::new();
        let read = self.nested(|parser| {
            parser.declarations(&mut declarations);
            Ok(())
        });
        if read.is_err() {
            // Too deep: the `end` of each package around this one would be a further error.
            self.at = self.lexed.tokens.len() - 1;
            return read;
        }
        self.add_closing_notes(&mut notes);
        let ended = self.close(opener).and_then(|()| self.semicolon("`end`"));
        self.finish_notes(&mut notes);
        into.push(Declaration::Package(Package { name, visibility, declarations: tight(declarations), notes }));
        ended
    }

    fn type_declaration(&mut self, into: &mut Declarations) -> Parsed<()> {
        let Head { name, visibility, imported, notes } = self.head("the name of a type", Role::Type, true)?;
        let first = self.at;
        let rest = self
            .declared_definition()
            .and_then(|definition| Ok((definition, self.after(Kind::Is, Self::numeric_kind)?)))
            .and_then(|rest| match rest {
                (None, None) if !imported && !self.is(Kind::Semicolon) => Err(self.expected("`=`")),
                _ => Ok(rest),
            });
        let result = if rest.is_ok() { Ok(()) } else { Err(Failed) };
        let (definition, kind) = rest.unwrap_or_else(|Failed| ((!imported).then(|| self.salvaged_type(first)), None));
        into.push(Declaration::Type(TypeDeclaration { name, visibility, imported, definition, kind, notes }));
        result.and_then(|()| self.end_of_item())
    }

    /// For a definition at the token `first` that failed. An enumeration keeps its names, so that their uses are
    /// no errors.
    fn salvaged_type(&self, first: usize) -> TypeDefinition {
        if self.token(first + 1).kind != Kind::Enum {
            return TypeDefinition::Alias(self.error_type(first));
        }
        let inside =
            |&index: &usize| matches!(self.token(index).kind, Kind::Name | Kind::Comma | Kind::Equal | Kind::Number);
        let names = (first + 3..).take_while(inside).filter(|&index| self.token(index).kind == Kind::Name);
        let enumerator = |index| {
            let token = self.token(index);
            let origin = self.report.span(token.start..token.end).into();
            Enumerator { name: Ident { name: self.text_of(index).into(), origin }, notes: Notes::new() }
        };
        match names.map(enumerator).collect::<Vec<_>>() {
            enumerators if enumerators.is_empty() => TypeDefinition::Alias(self.error_type(first)),
            enumerators => TypeDefinition::Enum(enumerators),
        }
    }

    fn group(&mut self, into: &mut Declarations) -> Parsed<()> {
        let Head { name, visibility, notes, .. } = self.head("the name of a group", Role::Type, false)?;
        let mut members = vec![self.error_type(self.at)];
        let read =
            self.expect(Kind::Equal).and_then(|_| self.bracketed(Kind::LeftParen, |parser| parser.some(Self::ty)));
        let result = read.map(|read| members = read);
        into.push(Declaration::Group(Group { name, visibility, members, notes }));
        result.and_then(|()| self.end_of_item())
    }

    fn constant(&mut self, into: &mut Declarations) -> Parsed<()> {
        let Head { name, visibility, imported, notes } = self.head("the name of a constant", Role::Value, true)?;
        let (ty, value) = (self.error_type(self.at), (!imported).then(|| self.error_expr(self.at)));
        let mut constant = Constant { name, visibility, imported, ty, value, notes };
        let result = self.type_annotation(name).and_then(|ty| {
            constant.ty = ty;
            if !imported && self.starts_expr(self.at) && !self.at_item() {
                return Err(self.expected("`=`"));
            }
            let value = self.after(Kind::Equal, Self::expr)?;
            self.end_of_item().map(|()| constant.value = value)
        });
        into.push(Declaration::Constant(constant));
        result
    }

    fn sensors(&mut self, into: &mut Declarations) -> Parsed<()> {
        let names = self.separated(Kind::Comma, |parser| {
            let notes = parser.leading_notes();
            Ok((parser.declared_name("the name of a sensor", Role::Value)?, notes))
        })?;
        let first = self.at;
        let mut ty = self.error_type(first);
        let read = self.type_annotation(names[0].0).and_then(|read| self.repeat(names.len(), first + 1).map(|()| read));
        let result = read.map(|read| ty = read);
        into.extend(names.into_iter().map(|(name, notes)| Declaration::Sensor(Sensor { name, ty: ty.clone(), notes })));
        result.and_then(|()| self.end_of_item())
    }

    pub(super) fn type_annotation(&mut self, name: Ident) -> Parsed<crate::ast::Type> {
        if !self.eat(Kind::Colon) {
            return Err(self.expected_with_help("`:` and a type", format!("write it as in `{}: int32`", name.name)));
        }
        self.ty()
    }
}

fn notes_of(declaration: &mut Declaration) -> &mut Notes {
    match declaration {
        Declaration::Open(open) => &mut open.notes,
        Declaration::Package(package) => &mut package.notes,
        Declaration::Type(ty) => &mut ty.notes,
        Declaration::Group(group) => &mut group.notes,
        Declaration::Constant(constant) => &mut constant.notes,
        Declaration::Sensor(sensor) => &mut sensor.notes,
        Declaration::Operator(operator) => &mut Arc::make_mut(operator).interface.notes,
    }
}
