//! Expressions. The two dialects group them differently.

use syncline_model::ast::{Ident, UnaryOp};

use super::tokens::Kind;
use super::{Parse, Parser, literals};
use crate::lustre::tree::*;
use crate::scanning::Descent;

/// The operators of each dialect, loosest first. `unary` stands for the prefix operators that no other row has.
const VELUS: &[&[&str]] = &[
    &["->"],
    &["or"],
    &["land"],
    &["lor"],
    &["xor", "lxor"],
    &["and"],
    &["=", "<>"],
    &["<", "<=", ">", ">="],
    &["when", "whenot"],
    &["lsl", "lsr"],
    &["+", "-"],
    &["*", "/", "mod"],
    &["fby"],
    &["unary"],
];
const CLASSIC: &[&[&str]] = &[
    &["|"],
    &["->"],
    &["=>"],
    &["or", "xor"],
    &["and"],
    &["=", "<>", "<", "<=", ">", ">="],
    &["not"],
    &["+", "-"],
    &["*", "/", "div", "mod"],
    &["**"],
    &["when"],
    &["int", "real", "short", "float"],
    &["unary"],
    &["^"],
    &["fby"],
];

impl Parser<'_> {
    fn level(&self, operator: &str) -> Option<usize> {
        (if self.is_classic() { CLASSIC } else { VELUS }).iter().position(|row| row.contains(&operator))
    }

    pub(super) fn expr(&mut self) -> Parse<Expr> {
        self.expr_from(0, &[])
    }

    /// The size of an array type, which stops before the next `^`.
    pub(super) fn size(&mut self) -> Parse<Expr> {
        self.expr_from(self.level("+").unwrap_or(0), &["^", "when"])
    }

    fn list(&mut self) -> Parse<Vec<Expr>> {
        self.separated(&[","], Self::expr)
    }

    fn tuple(&mut self) -> Parse<Expr> {
        let start = self.peek().start;
        let items = self.list()?;
        Ok(<[Expr; 1]>::try_from(items)
            .map_or_else(|items| self.node_since(start, ExprKind::Tuple(items)), |[only]| only))
    }

    fn node_since(&self, start: u32, kind: ExprKind) -> Expr {
        Expr { kind, origin: self.since(start) }
    }

    /// An expression whose operators are on level `loosest` or tighter, and not among `stops`.
    fn expr_from(&mut self, loosest: usize, stops: &[&str]) -> Parse<Expr> {
        self.nested(|parser| {
            let start = parser.peek().start;
            let mut left = parser.operand(stops)?;
            loop {
                let text = parser.peek().text;
                let Some(level) = parser.level(text).filter(|&level| level >= loosest && !stops.contains(&text)) else {
                    return Ok(left);
                };
                let kind = if let Some(op) = Infix::from_text(text) {
                    parser.is_velus_only |= text.starts_with('l');
                    parser.advance();
                    let to_the_right = matches!(op, Infix::Arrow | Infix::Fby | Infix::Implies);
                    let right = parser.expr_from(level + usize::from(!to_the_right), stops)?;
                    ExprKind::Infix(op, Box::new(left), Box::new(right))
                } else if text == "when" && parser.is_classic() && parser.ahead(1).text == "(" {
                    parser.advance();
                    ExprKind::WhenTrue(Box::new(left), Box::new(parser.atom()?))
                } else if let Some(sampling) = parser.sampling()? {
                    ExprKind::When(Box::new(left), sampling)
                } else {
                    return Ok(left);
                };
                parser.deeper()?;
                left = parser.node_since(start, kind);
            }
        })
    }

    pub(super) fn sampling(&mut self) -> Parse<Option<Sampling>> {
        let is_negated = self.eat_velus("whenot");
        if is_negated || self.eat("when") { self.clock(is_negated).map(Some) } else { Ok(None) }
    }

    pub(super) fn clock(&mut self, is_negated: bool) -> Parse<Sampling> {
        let is_negated = is_negated != self.eat("not");
        let has_tag = !self.at("(") && (self.ahead(1).text == "(" || self.is_classic() && self.ahead(1).text == "::");
        let tag = if has_tag && !is_negated { Some(self.tag()?) } else { None };
        let is_enclosed = self.eat("(");
        let variable = self.ident()?;
        if is_enclosed {
            self.expect(")")?;
        }
        let truth = Ident { name: if is_negated { "false" } else { "true" }.into(), ..variable };
        Ok(Sampling { variable, tag: tag.unwrap_or(truth) })
    }

    /// Whether an operand follows the next word, which would then be a prefix and not a name.
    fn word_has_operand(&self) -> bool {
        let next = self.ahead(1);
        match next.kind {
            Kind::Word => {
                Infix::from_text(next.text).is_none() && !["then", "else", "when", "tel", "of"].contains(&next.text)
            }
            Kind::Symbol => ["(", "-", "[", "#"].contains(&next.text),
            _ => next.kind != Kind::End,
        }
    }

    fn operand(&mut self, stops: &[&str]) -> Parse<Expr> {
        let (text, start) = (self.peek().text, self.peek().start);
        let classic_word = self.is_classic() && self.word_has_operand();
        let prefix = match text {
            "-" | "not" => UnaryOp::from_text(text).map(Prefix::Plain),
            "+" if self.is_classic() => Some(Prefix::Plain(UnaryOp::Plus)),
            "lnot" if !self.is_classic() => Some(Prefix::Plain(UnaryOp::BitNot)),
            "pre" if classic_word => Some(Prefix::Pre),
            "current" if classic_word => Some(Prefix::Current),
            _ => None,
        };
        let is_cast = classic_word && ["int", "real", "short", "float"].contains(&text);
        let kind = if prefix.is_some() || is_cast {
            self.is_velus_only |= text == "lnot";
            let word = self.word();
            let level = self.level(text).filter(|_| is_cast || text == "not").or(self.level("unary"));
            let operand = Box::new(self.expr_from(level.unwrap_or(0), stops)?);
            match prefix {
                Some(prefix) => ExprKind::Prefix(prefix, operand),
                None => ExprKind::Cast(operand, Type::Named(word)),
            }
        } else if text == "if" || text == "with" && classic_word {
            let is_static = self.advance().text == "with";
            let condition = Box::new(self.expr()?);
            self.expect("then")?;
            let then = Box::new(self.expr()?);
            self.expect("else")?;
            ExprKind::If { condition, then, otherwise: Box::new(self.expr_from(0, stops)?), is_static }
        } else if text == "case" && self.word_has_operand() && self.eat_velus("case") {
            let selector = Box::new(self.expr()?);
            self.expect("of")?;
            ExprKind::Case(selector, self.arms()?.into_iter().map(|(tag, arm)| (tag.map(Expr::name), arm)).collect())
        } else if self.eat("merge") {
            self.merge()?
        } else {
            let mut value = self.atom()?;
            while let Some(selector) = self.selector()? {
                self.deeper()?;
                value = self.node_since(start, ExprKind::Select(Box::new(value), Box::new(selector)));
            }
            return Ok(value);
        };
        Ok(self.node_since(start, kind))
    }

    pub(super) fn selector(&mut self) -> Parse<Option<Selector>> {
        if self.at(".") && Self::is_name(self.ahead(1)) && self.eat_classic(".") {
            return Ok(Some(Selector::Field(self.ident()?)));
        }
        if !self.eat_classic("[") {
            return Ok(None);
        }
        let from = self.expr()?;
        let selector = if self.eat("..") {
            let to = self.expr()?;
            Selector::Slice { from, to, step: if self.eat("step") { Some(self.expr()?) } else { None } }
        } else {
            Selector::Index(from)
        };
        self.expect("]")?;
        Ok(Some(selector))
    }

    fn at_arm(&self) -> bool {
        let (tag, after) = (self.ahead(1), self.ahead(if self.ahead(2).text == "::" { 4 } else { 2 }).text);
        let is_tag =
            self.is_classic() || tag.text.starts_with(char::is_uppercase) || ["true", "false"].contains(&tag.text);
        self.at("(") && tag.kind == Kind::Word && (after == "=>" && !self.is_classic() || after == "->" && is_tag)
    }

    fn arms(&mut self) -> Parse<Vec<(Option<Ident>, Expr)>> {
        let mut arms = Vec::new();
        while arms.is_empty() || self.at_arm() {
            self.expect("(")?;
            let tag = if self.eat("_") { None } else { Some(self.tag()?) };
            if !self.eat_velus("=>") {
                self.expect("->")?;
            }
            arms.push((tag, self.tuple()?));
            self.expect(")")?;
        }
        Ok(arms)
    }

    fn merge(&mut self) -> Parse<ExprKind> {
        let is_enclosed = self.eat("(");
        let clock = self.ident()?;
        let values = if is_enclosed {
            self.expect(";")?;
            let values = self.separated(&[";"], Self::tuple)?;
            self.expect(")")?;
            values
        } else if self.at_arm() {
            return Ok(ExprKind::Merge(clock, self.arms()?));
        } else {
            // In `merge c x (y)`, `x` is not called.
            let first = if Self::is_name(self.peek()) { Expr::name(self.tag()?) } else { self.atom()? };
            vec![first, self.atom()?]
        };
        Ok(ExprKind::Merge(clock, values.into_iter().map(|value| (None, value)).collect()))
    }

    fn atom(&mut self) -> Parse<Expr> {
        let token = self.peek();
        let kind = if matches!(token.kind, Kind::Number | Kind::Char) {
            let literal = match token.kind {
                Kind::Number => literals::number(token.text, self.dialect),
                _ => literals::character(token.text).map(ExprKind::Char),
            };
            let Some(literal) = literal else { return self.expected("a well-formed literal") };
            self.advance();
            literal
        } else if self.at_boolean() {
            ExprKind::Name(self.tag()?.name)
        } else if self.eat("(") {
            return self.enclosed(token.start);
        } else if self.eat_classic("[") {
            let items = self.list()?;
            self.expect("]")?;
            ExprKind::Array(items)
        } else if self.is_classic() && self.at("{") {
            self.structure(None)?
        } else if self.eat_classic("fby") {
            self.expect("(")?;
            let Ok([flow, delay, initial]) = <[Expr; 3]>::try_from(self.separated(&[";"], Self::tuple)?) else {
                return self.expected("three parts in `fby(flow; delay; initial)`");
            };
            self.expect(")")?;
            ExprKind::Fby { flow: Box::new(flow), delay: Box::new(delay), initial: Box::new(initial) }
        } else if token.text == "last"
            && self.word_has_operand()
            && Self::is_name(self.ahead(1))
            && self.eat_velus("last")
        {
            ExprKind::Last(self.ident()?.name)
        } else if Self::is_name(token) || token.text == "#" {
            let callee = self.callee()?;
            if self.at("(") || !callee.statics.is_empty() {
                ExprKind::Call { callee, arguments: self.arguments()?, restart: None }
            } else if self.is_classic() && self.at("{") {
                self.structure(Some(callee.name))?
            } else {
                ExprKind::Name(callee.name.name)
            }
        } else {
            return self.expected("an expression");
        };
        Ok(self.node_since(token.start, kind))
    }

    fn arguments(&mut self) -> Parse<Vec<Expr>> {
        self.expect("(")?;
        let arguments = if self.at(")") { Vec::new() } else { self.list()? };
        self.expect(")")?;
        Ok(arguments)
    }

    /// What follows an opening parenthesis at `start`.
    fn enclosed(&mut self, start: u32) -> Parse<Expr> {
        if self.at("restart") && self.ahead(2).text == "every" && self.eat_velus("restart") {
            let callee = self.callee()?;
            self.expect("every")?;
            let restart = Some(Box::new(self.expr()?));
            self.expect(")")?;
            let arguments = self.arguments()?;
            return Ok(self.node_since(start, ExprKind::Call { callee, arguments, restart }));
        }
        let is_case = self.at("case") && self.word_has_operand() && self.eat_classic("case");
        let first = Box::new(self.tuple()?);
        let kind = if is_case {
            self.expect("of")?;
            self.expect("|")?;
            ExprKind::Case(first, self.separated(&["|"], Self::choice)?)
        } else if self.eat_velus(":") {
            ExprKind::Cast(first, self.ty()?)
        } else if self.is_classic() && self.at(".") {
            let steps = self.steps()?;
            self.expect("default")?;
            ExprKind::Default { base: first, steps, fallback: Box::new(self.expr()?) }
        } else if self.eat_classic("with") {
            let steps = self.steps()?;
            self.expect("=")?;
            ExprKind::With { base: first, steps, value: Box::new(self.expr()?) }
        } else {
            self.expect(")")?;
            return Ok(*first);
        };
        self.expect(")")?;
        Ok(self.node_since(start, kind))
    }

    fn choice(&mut self) -> Parse<(Option<Expr>, Expr)> {
        let pattern = if self.eat("_") { None } else { Some(self.operand(&[])?) };
        self.expect(":")?;
        Ok((pattern, self.expr_from(0, &["|"])?))
    }

    fn steps(&mut self) -> Parse<Vec<Selector>> {
        let mut steps = Vec::new();
        while steps.is_empty() || self.at(".") || self.at("[") {
            self.eat(".");
            steps.push(match self.selector()? {
                Some(selector) => selector,
                None => Selector::Field(self.ident()?),
            });
        }
        Ok(steps)
    }

    fn structure(&mut self, ty: Option<Ident>) -> Parse<ExprKind> {
        self.expect("{")?;
        let mut base = None;
        if [1, 3].iter().any(|&distance| self.ahead(distance).text == "with") && self.ahead(1).text != "=" {
            base = Some(Box::new(Expr::name(self.path()?)));
            self.expect("with")?;
        }
        let mut fields = Vec::new();
        while fields.is_empty() || (self.eat(";") || self.eat(",")) && !self.at("}") {
            let label = self.ident()?;
            self.expect(if ty.is_some() { "=" } else { ":" })?;
            fields.push((label, self.expr()?));
        }
        self.expect("}")?;
        Ok(ExprKind::Struct { ty, base, fields })
    }

    fn callee(&mut self) -> Parse<Callee> {
        let name = if self.at("#") { self.word() } else { self.path()? };
        let mut statics = Vec::new();
        if self.eat_classic("<<") {
            statics = self.separated(&[",", ";"], |parser| parser.nested(Self::static_argument))?;
            self.expect(">>")?;
        }
        Ok(Callee { name, statics })
    }

    /// A node, or the spelling of an operator: `+`, `$+$`, `not$`.
    pub(super) fn operator(&mut self) -> Parse<Callee> {
        if Self::is_name(self.peek()) && self.ahead(1).text != "$" {
            return self.callee();
        }
        self.eat("$");
        let name = self.word();
        self.eat("$");
        Ok(Callee { name, statics: Vec::new() })
    }

    pub(super) fn static_argument(&mut self) -> Parse<StaticArgument> {
        let is_node = self.eat("node") || self.eat("function");
        let _ = self.eat("type") || self.eat("const");
        let stands_alone = [",", ";", ">>", ")", "$"].contains(&self.ahead(1).text);
        let is_spelling = stands_alone
            && !self.at_boolean()
            && !Self::is_name(self.peek())
            && !matches!(self.peek().kind, Kind::Number | Kind::Char);
        let has_statics = self.ahead(1).text == "<<" || self.ahead(1).text == "::" && self.ahead(3).text == "<<";
        if is_node || is_spelling || has_statics || self.at("$") || self.ahead(1).text == "$" {
            return self.operator().map(StaticArgument::Operator);
        }
        self.expr().map(StaticArgument::Expr)
    }
}
