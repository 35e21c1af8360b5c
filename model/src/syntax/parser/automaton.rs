//! States and transitions.

use super::{Parsed, Parser, tight};
use crate::ast::{Action, Automaton, Destination, Entry, Ident, Scope, State, Statement, StatementKind, Transition};
use crate::syntax::token::Kind;

impl Parser<'_> {
    pub(super) fn automaton(&mut self, name: Option<Ident>) -> Parsed<StatementKind> {
        let mut states = Vec::new();
        let is_empty = self.eat(Kind::Question);
        while !is_empty && (states.is_empty() || matches!(self.kind(), Kind::State | Kind::Initial | Kind::Final)) {
            states.push(self.state()?);
        }
        Ok(StatementKind::Automaton(Box::new(Automaton { name, states: tight(states), returns: self.returns()? })))
    }

    fn state(&mut self) -> Parsed<State> {
        let mut is_initial = self.eat(Kind::Initial);
        let is_final = self.eat(Kind::Final);
        if is_final && self.is(Kind::Initial) {
            self.complain("`initial` comes before `final`", "write `initial final state`");
            is_initial = self.eat(Kind::Initial);
        }
        self.expect(Kind::State)?;
        let mut notes = self.leading_notes();
        let name = self.name("the name of the state")?;
        self.add_trailing_comment(&mut notes);
        let mut unless = Vec::new();
        if self.eat(Kind::Unless) {
            self.transition_into(&mut unless);
            self.transitions(&mut unless);
        }
        let scope = self.inner_scope()?;
        if self.is(Kind::Unless) {
            self.complain(
                "strong transitions come before the body of their state",
                "move `unless` up, or write `until`",
            );
            self.bump();
            self.transitions(&mut unless);
        }
        let (mut until, mut synchro) = (Vec::new(), Vec::new());
        if matches!(self.kind(), Kind::If | Kind::Synchro) {
            self.expected_with_help("`until`", "the transitions after the body of a state follow `until`");
        }
        self.eat(Kind::Until);
        self.transitions(&mut until);
        if self.is(Kind::Synchro) {
            self.transition_into(&mut synchro);
        }
        Ok(State { name, is_initial, is_final, unless, scope, until, synchro: synchro.pop(), notes })
    }

    fn transitions(&mut self, into: &mut Vec<Transition>) {
        while self.is(Kind::If) {
            self.transition_into(into);
        }
        into.shrink_to_fit();
    }

    fn transition_into(&mut self, into: &mut Vec<Transition>) {
        let first = self.at;
        let read = match self.kind() {
            Kind::If => self.transition(true),
            Kind::Synchro if self.token(first - 1).kind != Kind::Unless => self.transition(false),
            _ => Err(self.expected_with_help("`if`", "a transition is written `if guard restart State;`")),
        };
        match read.and_then(|transition| self.semicolon("the transition").map(|()| transition)) {
            Ok(mut transition) => {
                self.finish_notes(&mut transition.notes);
                into.push(transition);
            }
            Err(_) => {
                self.skip_until(first, &[Kind::Semicolon]);
                if self.eat(Kind::End) || self.is(Kind::Semicolon) {
                    self.eat(Kind::Semicolon);
                }
            }
        }
    }

    /// From its keyword on: `if`, `elsif`, `else` or `synchro`.
    fn transition(&mut self, is_guarded: bool) -> Parsed<Transition> {
        self.nested(|parser| {
            let notes = parser.leading_notes();
            let first = parser.bump();
            let guard =
                is_guarded.then(|| parser.expr_until(&[Kind::Do, Kind::Restart, Kind::Resume, Kind::Semicolon]));
            let actions = if parser.is(Kind::Do) { Some(parser.actions()?) } else { None };
            let destination = parser.destination()?;
            Ok(Transition { guard, actions, destination, origin: parser.origin(first), notes })
        })
    }

    fn actions(&mut self) -> Parsed<Action> {
        let notes = self.leading_notes();
        let first = self.bump();
        let scope = if self.is(Kind::LeftBrace) {
            self.bracketed(Kind::LeftBrace, Self::emissions)?
        } else {
            self.inner_scope()?
        };
        Ok(Action { scope, origin: self.origin(first), notes })
    }

    pub(super) fn emissions(&mut self) -> Parsed<Scope> {
        let statements = self.separated(Kind::Semicolon, |parser| {
            let (notes, first) = (parser.leading_notes(), parser.at);
            Ok(Statement { kind: parser.emission()?, origin: parser.origin(first), notes })
        })?;
        Ok(Scope { statements, ..Scope::default() })
    }

    fn destination(&mut self) -> Parsed<Destination> {
        let entry = match self.kind() {
            Kind::Restart => Entry::Restart,
            Kind::Resume => Entry::Resume,
            Kind::If => return self.fork(),
            _ if self.eat(Kind::Question) => return Ok(Destination::Missing),
            _ => {
                let help = "a transition ends with `restart State` or `resume State`";
                return Err(self.expected_with_help("`restart` or `resume`", help));
            }
        };
        self.bump();
        Ok(Destination::State { name: self.name("the name of a state")?, entry })
    }

    fn fork(&mut self) -> Parsed<Destination> {
        let opener = self.at;
        let mut branches = Vec::new();
        if self.ahead(1) == Kind::Question && self.ahead(2) != Kind::InfixName {
            self.at += 2;
        } else {
            branches.push(self.transition(true)?);
        }
        while self.is(Kind::Elsif) {
            branches.push(self.transition(true)?);
        }
        if self.is(Kind::Else) {
            branches.push(self.transition(false)?);
        }
        // Without its `end`, a fork still says where it leads.
        self.close(opener).or_else(|failed| if self.is(Kind::Semicolon) { Ok(()) } else { Err(failed) })?;
        Ok(Destination::Fork(tight(branches)))
    }
}
