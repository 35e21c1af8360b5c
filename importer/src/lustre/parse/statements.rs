//! Equations, and the blocks of Vélus.

use super::tokens::Kind;
use super::{Parse, Parser};
use crate::lustre::tree::*;
use crate::scanning::Descent;

/// The words that end a list of statements in Vélus.
const CLOSERS: &[&str] = &["end", "done", "every", "state", "until", "unless"];

impl Parser<'_> {
    pub(super) fn statements(&mut self) -> Parse<Vec<Statement>> {
        let mut statements = Vec::new();
        while !self.at_end_of_statements() {
            let (notes, start) = (self.notes(), self.peek().start);
            let kind = self.nested(Self::statement)?;
            statements.push(Statement { kind, origin: self.since(start), notes });
            if !self.eat(";") && !self.at_end_of_statements() {
                return self.expected("`;`");
            }
        }
        Ok(statements)
    }

    /// A word that is followed by `=` or `,` names a variable, whatever else it may mean.
    fn at_variable(&self) -> bool {
        ["=", ","].contains(&self.ahead(1).text)
    }

    fn at_end_of_statements(&self) -> bool {
        let is_closer = !self.is_classic() && CLOSERS.contains(&self.peek().text) && !self.at_variable();
        is_closer || self.at("tel") || self.at("|") || self.peek().kind == Kind::End
    }

    fn statement(&mut self) -> Parse<StatementKind> {
        if self.eat("assert") {
            return Ok(StatementKind::Assert(self.expr()?));
        }
        if self.at_variable() {
            return self.equation();
        }
        Ok(if self.eat_velus("last") {
            let name = self.ident()?;
            self.expect("=")?;
            StatementKind::Last { name, value: self.expr()? }
        } else if self.eat_velus("reset") {
            let body = self.statements()?;
            self.expect("every")?;
            StatementKind::Reset { body, condition: self.expr()? }
        } else if self.eat_velus("switch") {
            self.switch()?
        } else if self.eat_velus("automaton") {
            StatementKind::Automaton(self.automaton()?)
        } else if self.eat_velus("var") {
            self.local_block("let", "tel")?
        } else if self.eat_velus("do") {
            self.expect("var")?;
            self.local_block("in", "done")?
        } else {
            self.equation()?
        })
    }

    fn equation(&mut self) -> Parse<StatementKind> {
        let is_enclosed = self.eat("(");
        let left = |parser: &mut Self| {
            let mut left = Left { name: parser.flow_name()?, selectors: Vec::new() };
            while let Some(selector) = parser.selector()? {
                left.selectors.push(selector);
            }
            Ok(left)
        };
        let lefts = if is_enclosed && self.at(")") { Vec::new() } else { self.separated(&[","], left)? };
        if is_enclosed {
            self.expect(")")?;
        }
        self.expect("=")?;
        Ok(StatementKind::Equation { lefts, value: self.expr()? })
    }

    fn local_block(&mut self, open: &str, close: &str) -> Parse<StatementKind> {
        let locals = self.declarations()?;
        self.expect(open)?;
        let statements = self.statements()?;
        self.expect(close)?;
        Ok(StatementKind::Local(Block { locals, statements }))
    }

    fn switch(&mut self) -> Parse<StatementKind> {
        let selector = self.expr()?;
        self.expect("|")?;
        let branches = self.separated(&["|"], |parser| {
            let tag = parser.tag()?;
            parser.expect("do")?;
            Ok((tag, Block { locals: Vec::new(), statements: parser.statements()? }))
        })?;
        self.expect("end")?;
        Ok(StatementKind::Switch { selector, branches })
    }

    fn automaton(&mut self) -> Parse<Automaton> {
        self.expect("initially")?;
        let mut start = Vec::new();
        while self.eat("if") {
            let condition = self.expr()?;
            self.expect("then")?;
            start.push((condition, self.tag()?));
            self.expect(";")?;
        }
        self.eat("otherwise");
        let otherwise = self.tag()?;
        self.expect("state")?;
        let states = self.separated(&["state"], Self::state)?;
        self.expect("end")?;
        Ok(Automaton { start, otherwise, states })
    }

    fn state(&mut self) -> Parse<State> {
        let name = self.tag()?;
        let locals = if self.eat("var") { self.declarations()? } else { Vec::new() };
        self.expect("do")?;
        let block = Block { locals, statements: self.statements()? };
        Ok(State { name, block, until: self.arrows("until")?, unless: self.arrows("unless")? })
    }

    fn arrows(&mut self, word: &str) -> Parse<Vec<Arrow>> {
        if !self.eat(word) {
            return Ok(Vec::new());
        }
        self.separated(&["|"], |parser| {
            let guard = parser.expr()?;
            let restarts = parser.eat("then");
            if !restarts && !parser.eat("continue") {
                return parser.expected("`then` or `continue`");
            }
            Ok(Arrow { guard, restarts, target: parser.tag()? })
        })
    }
}
