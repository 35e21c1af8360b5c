//! Declarations: constants, types, nodes and packages.

use syncline_model::ast::Ident;

use super::tokens::Kind;
use super::{Parse, Parser};
use crate::lustre::tree::*;
use crate::scanning::Descent;

/// The words that start a declaration, and so end a list of constants or types.
const STARTERS: &[&str] =
    &["const", "function", "extern", "unsafe", "include", "package", "model", "end", "body", "main", "provides"];

impl Parser<'_> {
    pub(super) fn items(&mut self) -> Parse<Vec<Item>> {
        let mut items = Vec::new();
        while self.peek().kind != Kind::End && !self.at("end") {
            let mut notes = self.notes();
            items.extend(self.item()?.into_iter().map(|kind| Item { kind, notes: std::mem::take(&mut notes) }));
        }
        Ok(items)
    }

    fn item(&mut self) -> Parse<Vec<ItemKind>> {
        Ok(if self.eat_classic("include") {
            if self.peek().kind != Kind::String {
                return self.expected("a file name in quotes");
            }
            let quoted = self.word();
            vec![ItemKind::Include(Ident { name: quoted.name.trim_matches('"').into(), ..quoted })]
        } else if self.eat_classic("const") {
            self.constants()?.into_iter().map(ItemKind::Constant).collect()
        } else if self.eat("type") {
            if self.is_classic() { self.types()? } else { vec![self.velus_type()?] }
        } else if self.eat_velus("external") {
            vec![ItemKind::Node(self.velus_external()?)]
        } else if self.is_classic() && (self.at("package") || self.at("model")) {
            vec![self.nested(Self::package)?]
        } else {
            vec![ItemKind::Node(self.node()?)]
        })
    }

    /// Whether one more member of a list of declarations follows.
    pub(super) fn at_member(&self) -> bool {
        let starts_item = STARTERS.contains(&self.peek().text) && ![":", ",", "="].contains(&self.ahead(1).text);
        Self::is_name(self.peek()) && !starts_item
    }

    pub(super) fn constants(&mut self) -> Parse<Vec<Constant>> {
        let mut constants = Vec::new();
        loop {
            constants.extend(self.typed_names()?);
            self.expect(";")?;
            if !self.at_member() {
                return Ok(constants);
            }
        }
    }

    /// `a, b: type = value`, where the type or the value may be left out.
    fn typed_names(&mut self) -> Parse<Vec<Constant>> {
        let names = self.separated(&[","], Self::ident)?;
        let (ty, value) = self.shared_by(names.len(), |parser| {
            let ty = if parser.eat(":") { Some(parser.ty()?) } else { None };
            Ok((ty, if parser.eat("=") { Some(parser.expr()?) } else { None }))
        })?;
        if ty.is_none() && value.is_none() {
            return self.expected("`:` or `=`");
        }
        Ok(names.into_iter().map(|name| Constant { name, ty: ty.clone(), value: value.clone() }).collect())
    }

    fn types(&mut self) -> Parse<Vec<ItemKind>> {
        let mut types = Vec::new();
        loop {
            let names = self.separated(&[","], Self::ident)?;
            let body = if self.eat("=") { self.shared_by(names.len(), Self::type_body)? } else { TypeBody::Abstract };
            types.extend(names.into_iter().map(|name| ItemKind::Type { name, body: body.clone() }));
            self.expect(";")?;
            if !self.at_member() {
                return Ok(types);
            }
        }
    }

    fn type_body(&mut self) -> Parse<TypeBody> {
        let body = if self.eat("enum") {
            self.expect("{")?;
            TypeBody::Enum(self.separated(&[","], Self::ident)?)
        } else if self.eat("struct") | self.eat("{") {
            let mut fields = self.typed_names()?;
            while (self.eat(";") || self.eat(",")) && !self.at("}") {
                fields.extend(self.typed_names()?);
            }
            TypeBody::Struct(fields)
        } else {
            return Ok(TypeBody::Alias(self.ty()?));
        };
        self.expect("}")?;
        Ok(body)
    }

    fn velus_type(&mut self) -> Parse<ItemKind> {
        let name = self.ident()?;
        self.expect("=")?;
        self.eat("|");
        if !self.peek().text.starts_with(char::is_uppercase) {
            return self.expected("an enumerator, which starts with a capital");
        }
        self.is_velus_only = true;
        Ok(ItemKind::Type { name, body: TypeBody::Enum(self.separated(&["|"], Self::ident)?) })
    }

    fn velus_external(&mut self) -> Parse<Node> {
        let name = self.ident()?;
        let port = |text: String, ty| Declaration {
            name: Ident { name: text.into(), ..name },
            ty,
            is_const: false,
            sampling: None,
        };
        self.expect("(")?;
        let types = self.separated(&[","], Self::ty)?;
        let inputs = types.into_iter().zip(1..).map(|(ty, number)| port(format!("x{number}"), ty)).collect();
        self.expect(")")?;
        self.expect("returns")?;
        let outputs = vec![port("y".into(), self.ty()?)];
        Ok(Node {
            name,
            is_function: true,
            is_main: false,
            statics: Vec::new(),
            inputs,
            outputs,
            body: NodeBody::Imported,
        })
    }

    pub(super) fn ty(&mut self) -> Parse<Type> {
        if self.at("[") {
            return self.unsupported("the tuple type `[..]` of Lustre V4");
        }
        if self.at("subrange") {
            return self.unsupported("the type `subrange` of Kind 2");
        }
        self.nested(|parser| {
            let mut ty = Type::Named(if parser.is_classic() { parser.path()? } else { parser.ident()? });
            while parser.eat_classic("^") {
                parser.deeper()?;
                ty = Type::Array(Box::new(ty), Box::new(parser.size()?));
            }
            Ok(ty)
        })
    }

    /// A node up to its body, and whether it is marked `extern`.
    fn header(&mut self) -> Parse<(Node, bool)> {
        self.eat_classic("unsafe");
        let (is_main, is_extern) = (self.eat_classic("main"), self.eat_classic("extern"));
        let is_function = self.eat_classic("function");
        if !is_function && !self.eat("node") {
            return self.expected("a declaration");
        }
        if self.at("imported") && Self::is_name(self.ahead(1)) {
            return self.unsupported("`node imported` of Kind 2");
        }
        let name = self.flow_name()?;
        let mut statics = Vec::new();
        if self.eat_classic("<<") {
            statics = self.separated(&[";"], |parser| parser.nested(Self::static_parameters))?.concat();
            self.expect(">>")?;
        }
        let (mut inputs, mut outputs) = (Vec::new(), Vec::new());
        if !(self.is_classic() && self.at("=")) {
            inputs = self.parameters()?;
            self.eat(";");
            self.expect("returns")?;
            outputs = self.parameters()?;
        }
        Ok((Node { name, is_function, is_main, statics, inputs, outputs, body: NodeBody::Imported }, is_extern))
    }

    fn node(&mut self) -> Parse<Node> {
        let (mut node, is_extern) = self.header()?;
        if self.eat_classic("=") {
            node.body = NodeBody::Alias(self.operator()?);
        }
        self.eat(";");
        if is_extern || matches!(node.body, NodeBody::Alias(_)) {
            return Ok(node);
        }
        let (before_locals, next_comment) = (self.cursor.next, self.next_comment);
        let (mut constants, mut block) = (Vec::new(), Block::default());
        loop {
            if self.eat("var") {
                block.locals.extend(self.declarations()?);
            } else if self.eat_classic("const") {
                constants.extend(self.constants()?);
            } else {
                break;
            }
        }
        if self.is_classic() && !self.at("let") && block.locals.is_empty() {
            // It has no body, and any constants belong to the file.
            (self.cursor.next, self.next_comment) = (before_locals, next_comment);
            return Ok(node);
        }
        self.expect("let")?;
        block.statements = self.statements()?;
        self.expect("tel")?;
        let _ = self.eat(";") || self.eat_classic(".");
        Ok(Node { body: NodeBody::Defined { constants, block }, ..node })
    }

    fn static_parameters(&mut self) -> Parse<Vec<Static>> {
        let (kind, names) = if self.eat("type") {
            (StaticKind::Type, self.separated(&[","], Self::ident)?)
        } else if self.eat("const") {
            (StaticKind::Constant, self.typed_names()?.iter().map(|constant| constant.name).collect())
        } else {
            (StaticKind::Node, vec![self.header()?.0.name])
        };
        Ok(names.into_iter().map(|name| Static { name, kind }).collect())
    }

    fn parameters(&mut self) -> Parse<Vec<Declaration>> {
        self.expect("(")?;
        let mut parameters = Vec::new();
        while !self.at(")") {
            let is_const = self.eat_classic("const");
            parameters.extend(self.declaration()?.into_iter().map(|it| Declaration { is_const, ..it }));
            if !self.eat(";") {
                break;
            }
        }
        self.expect(")")?;
        Ok(parameters)
    }

    /// What follows `var`.
    pub(super) fn declarations(&mut self) -> Parse<Vec<Declaration>> {
        let mut declarations = self.declaration()?;
        while self.eat(";")
            && (self.is_classic() && self.at("(") || self.at_member() && [":", ","].contains(&self.ahead(1).text))
        {
            declarations.extend(self.declaration()?);
        }
        Ok(declarations)
    }

    fn declaration(&mut self) -> Parse<Vec<Declaration>> {
        let is_group = self.eat_classic("(");
        let groups = self.separated(if is_group { &[";"] } else { &[] }, |parser| {
            let names = parser.separated(&[","], Self::flow_name)?;
            parser.expect(":")?;
            let ty = parser.shared_by(names.len(), Self::ty)?;
            Ok((names, ty))
        })?;
        if is_group {
            self.expect(")")?;
        }
        let mut sampling = self.sampling()?;
        if self.eat_velus("::") {
            self.expect(".")?;
            // Each clock has its own declared, so the last one says it all.
            while self.at("on") || self.at("onot") {
                let is_negated = self.advance().text == "onot";
                sampling = Some(self.clock(is_negated)?);
            }
        }
        let declare = |(names, ty): (Vec<Ident>, Type)| {
            names.into_iter().map(move |name| Declaration { name, ty: ty.clone(), is_const: false, sampling })
        };
        Ok(groups.into_iter().flat_map(declare).collect())
    }

    fn package(&mut self) -> Parse<ItemKind> {
        self.advance();
        let name = self.ident()?;
        if self.eat("=") || self.eat("is") {
            let model = self.ident()?;
            self.expect("(")?;
            let bindings = self.separated(&[",", ";"], |parser| {
                let _ = ["type", "const", "node", "function"].iter().any(|word| parser.eat(word));
                let name = parser.ident()?;
                parser.expect("=")?;
                Ok((name, parser.static_argument()?))
            })?;
            self.expect(")")?;
            self.expect(";")?;
            return Ok(ItemKind::Instance { name, model, bindings });
        }
        let (mut uses, mut needs) = (Vec::new(), Vec::new());
        if self.eat("uses") {
            uses = self.separated(&[","], Self::ident)?;
            self.expect(";")?;
        }
        if self.eat("needs") {
            while !self.at("provides") && !self.at("body") {
                needs.extend(self.static_parameters()?);
                self.expect(";")?;
            }
        }
        let (mut items, mut provides) = (Vec::new(), None);
        if self.eat("provides") {
            provides = Some(self.provided(&mut items)?);
        }
        self.expect("body")?;
        let body = self.items()?;
        self.expect("end")?;
        let in_body = |name: &Ident| {
            body.iter().any(|item| match &item.kind {
                ItemKind::Constant(Constant { name: own, .. }) | ItemKind::Type { name: own, .. } => own == name,
                _ => false,
            })
        };
        items.retain(|item| match &item.kind {
            ItemKind::Constant(Constant { name, value, .. }) => value.is_some() && !in_body(name),
            ItemKind::Type { name, body } => !matches!(body, TypeBody::Abstract) && !in_body(name),
            _ => false,
        });
        items.extend(body);
        Ok(ItemKind::Package { name, uses, needs, provides, items })
    }

    /// The names of `provides`. Its constants and types go to `items`, since these may be their only definitions.
    fn provided(&mut self, items: &mut Vec<Item>) -> Parse<Vec<Static>> {
        let mut names = Vec::new();
        while !self.at("body") {
            if self.at("const") || self.at("type") {
                items.extend(self.item()?.into_iter().map(|kind| Item { kind, notes: Vec::new() }));
            } else {
                names.push(Static { name: self.header()?.0.name, kind: StaticKind::Node });
                self.expect(";")?;
            }
        }
        names.extend(items.iter().filter_map(|item| match item.kind {
            ItemKind::Constant(Constant { name, .. }) => Some(Static { name, kind: StaticKind::Constant }),
            ItemKind::Type { name, .. } => Some(Static { name, kind: StaticKind::Type }),
            _ => None,
        }));
        Ok(names)
    }
}
