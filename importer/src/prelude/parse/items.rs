//! Declarations, equations and automata.

use syncline_model::ast::Ident;

use super::{Parse, Parser};
use crate::prelude::tree::*;
use crate::prelude::types::MAX_DIMENSIONS;
use crate::scanning::Descent;

impl Parser<'_> {
    pub(super) fn item(&mut self) -> Parse<Item> {
        let notes = self.comments();
        let is_imported = self.eat("imported");
        let keyword = self.peek().text;
        match keyword {
            "node" => {}
            _ if is_imported => return self.expected("`node`"),
            "sensor" | "actuator" | "const" | "type" => {}
            _ => return self.expected("`node`, `imported node`, `sensor`, `actuator`, `const` or `type`"),
        }
        self.advance();
        let name = self.ident()?;
        let kind = match keyword {
            "node" => ItemKind::Node(self.node(is_imported)?),
            "type" => self.type_definition()?,
            "const" => {
                let ty = if self.eat(":") { Some(self.ty()?) } else { None };
                let value = if self.eat("=") { Some(self.expr()?) } else { None };
                self.expect(";")?;
                ItemKind::Constant { ty, value }
            }
            _ => {
                self.expect("wcet")?;
                let wcet = self.number()?;
                self.expect(";")?;
                if keyword == "sensor" { ItemKind::Sensor(wcet) } else { ItemKind::Actuator(wcet) }
            }
        };
        Ok(Item { name, kind, notes })
    }

    fn type_definition(&mut self) -> Parse<ItemKind> {
        let kind = if !self.eat("=") {
            ItemKind::ImportedType
        } else if self.eat("|") || self.ahead(1).text == "|" {
            ItemKind::Enumeration(self.separated(&["|"], Self::ident)?)
        } else {
            ItemKind::Alias(self.ty()?)
        };
        self.eat(";");
        Ok(kind)
    }

    fn node(&mut self, is_imported: bool) -> Parse<Node> {
        let inputs = self.ports()?;
        self.expect("returns")?;
        let outputs = self.ports()?;
        let wcet = if is_imported && self.eat("wcet") { Some(self.number()?) } else { None };
        self.eat(";");
        if is_imported {
            return Ok(Node { inputs, outputs, wcet, body: None });
        }
        let mut block = Block::default();
        while self.eat("var") {
            block.locals.extend(self.locals()?);
        }
        self.expect("let")?;
        while !self.eat("tel") {
            block.definitions.push(self.definition("`tel`")?);
        }
        let _ = self.eat(";") || self.eat(".");
        Ok(Node { inputs, outputs, wcet, body: Some(block) })
    }

    fn ports(&mut self) -> Parse<Vec<Variable>> {
        self.expect("(")?;
        let mut ports = Vec::new();
        while !self.eat(")") {
            ports.extend(self.declaration()?);
            if !self.at(")") && !self.eat(";") {
                return self.expected("`;` or `)`");
            }
        }
        Ok(ports)
    }

    /// In a state, the equations follow with no word between.
    fn locals(&mut self) -> Parse<Vec<Variable>> {
        let mut locals = Vec::new();
        loop {
            locals.extend(self.declaration()?);
            self.expect(";")?;
            let names =
                (0..).step_by(2).take_while(|&at| Self::is_name(self.ahead(at)) && self.ahead(at + 1).text == ",");
            let last = 2 * names.count();
            if !Self::is_name(self.ahead(last)) || ![":", ";"].contains(&self.ahead(last + 1).text) || self.at_end() {
                return Ok(locals);
            }
        }
    }

    fn declaration(&mut self) -> Parse<Vec<Variable>> {
        let names = self.separated(&[","], Self::ident)?;
        let (mut ty, mut rate, mut due) = (None, None, None);
        if self.eat(":") {
            if Self::is_name(self.peek()) && !self.at("rate") && !self.at("due") {
                ty = Some(self.shared_by(names.len(), Self::ty)?);
            }
            if self.at("rate") {
                rate = Some(self.shared_by(names.len(), Self::rate)?);
            }
            if self.eat("due") {
                due = Some(self.number()?);
            }
        }
        Ok(names.into_iter().map(|name| Variable { name, ty: ty.clone(), rate: rate.clone(), due }).collect())
    }

    fn ty(&mut self) -> Parse<Type> {
        let (name, mut sizes) = (self.ident()?, Vec::new());
        while sizes.len() < MAX_DIMENSIONS && self.eat("[") {
            sizes.push(self.number()?);
            self.expect("]")?;
        }
        Ok(Type { name, sizes })
    }

    fn rate(&mut self) -> Parse<Rate> {
        let start = self.advance().start;
        self.expect("(")?;
        let period = self.number()?;
        self.expect(",")?;
        let offset = self.amount()?;
        self.expect(")")?;
        let (origin, mut conditions) = (self.since(start), Vec::new());
        while self.eat("on") {
            conditions.push(self.condition()?);
        }
        Ok(Rate { period, offset, conditions, origin })
    }

    /// `end` is a keyword only where no equation can start with it.
    fn at_end(&self) -> bool {
        self.at("end") && ![",", "=", ":"].contains(&self.ahead(1).text)
    }

    /// `closing` names what else could stand here.
    fn definition(&mut self, closing: &str) -> Parse<Definition> {
        let (mut notes, first) = (self.comments(), self.peek());
        if self.eat("automaton") {
            let kind = DefinitionKind::Automaton(self.nested(Self::states)?);
            return Ok(Definition { kind, origin: self.origin_of(first), notes });
        } else if !self.at("(") && !Self::is_name(first) {
            return self.expected(&format!("an equation, an automaton or {closing}"));
        }
        let is_enclosed = self.eat("(");
        let targets: Vec<Ident> = self.separated(&[","], Self::ident)?;
        if is_enclosed {
            self.expect(")")?;
        }
        self.expect("=")?;
        let kind = DefinitionKind::Equation { targets, value: self.expr()? };
        let origin = self.since(first.start);
        self.expect(";")?;
        notes.extend(self.trailing_comment());
        Ok(Definition { kind, origin, notes })
    }

    fn states(&mut self) -> Parse<Vec<State>> {
        let mut states = vec![self.state()?];
        while self.at("|") {
            states.push(self.state()?);
        }
        self.expect("end")?;
        self.eat(";");
        Ok(states)
    }

    fn state(&mut self) -> Parse<State> {
        self.expect("|")?;
        let mut state = State { name: self.ident()?, unless: Vec::new(), block: Block::default(), until: Vec::new() };
        self.expect("->")?;
        loop {
            match self.peek().text {
                "unless" => state.unless.push(self.arrow()?),
                "var" if self.eat("var") => state.block.locals.extend(self.locals()?),
                _ => break,
            }
        }
        while !self.at("|") && !self.at("until") && !self.at_end() {
            state.block.definitions.push(self.definition("`end`")?);
        }
        while self.at("until") {
            state.until.push(self.arrow()?);
        }
        Ok(state)
    }

    fn arrow(&mut self) -> Parse<Arrow> {
        let start = self.advance().start;
        let guard = self.expr()?;
        self.expect("then")?;
        let arrow = Arrow { guard, target: self.ident()?, origin: self.since(start) };
        self.expect(";")?;
        Ok(arrow)
    }
}
