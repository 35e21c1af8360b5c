//! The words that one dialect reserves and the other does not.
//!
//! Their place nearly always tells an operator from a name. It does not in `real (x)` or `real - x`, which are casts
//! unless the text declares an operator or a value of that name, perhaps further down.

use super::{Parsed, Parser};
use crate::Name;
use crate::ast::{Dialect, Ident, InfixOp};
use crate::syntax::token::{CURRENT_OPERATOR_WORDS, CURRENT_TYPE_WORDS, Kind, LEGACY_WORDS, is_keyword};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Value,
    Operator,
    Type,
}

type Uses = Vec<(&'static str, Role)>;

#[derive(Default)]
pub struct Words {
    declared: Uses,
    /// Taken for keywords, in a place where a name of that role could stand.
    guessed: Uses,
    is_second_reading: bool,
    has_legacy_operator: bool,
    legacy_types: Uses,
}

impl Words {
    /// For a piece of a file, whose declarations are out of sight.
    pub fn of(dialect: Dialect) -> Self {
        let names = if dialect == Dialect::Legacy { CURRENT_OPERATOR_WORDS } else { LEGACY_WORDS };
        let declared = names.iter().flat_map(|&word| [(word, Role::Value), (word, Role::Operator)]).collect();
        Self { declared, ..Self::default() }
    }

    pub fn misread(&self) -> bool {
        !self.is_second_reading && self.contradicts(self)
    }

    /// Whether a piece that was read alone took for a keyword what is declared here.
    pub fn contradicts(&self, piece: &Self) -> bool {
        piece.guessed.iter().any(|guess| self.declared.contains(guess))
    }

    pub fn add(&mut self, piece: Self) {
        self.has_legacy_operator |= piece.has_legacy_operator;
        piece.declared.into_iter().for_each(|(word, role)| insert(&mut self.declared, word, role));
        piece.guessed.into_iter().for_each(|(word, role)| insert(&mut self.guessed, word, role));
        piece.legacy_types.into_iter().for_each(|(word, role)| insert(&mut self.legacy_types, word, role));
    }

    pub fn for_second_reading(self) -> Self {
        Self { declared: self.declared, is_second_reading: true, ..Self::default() }
    }

    pub fn note_operator(&mut self, text: &str) {
        self.has_legacy_operator |= LEGACY_WORDS.contains(&text);
    }

    pub fn note_type(&mut self, name: Name) {
        if name == "int" || name == "real" {
            insert(&mut self.legacy_types, name.as_str(), Role::Type);
        }
    }

    /// A text that mixes the dialects counts as legacy.
    pub fn dialect(&self) -> Dialect {
        let is_current = |word| CURRENT_OPERATOR_WORDS.contains(word) || CURRENT_TYPE_WORDS.contains(word);
        let is_legacy = self.has_legacy_operator
            || self.legacy_types.iter().any(|used| !self.declared.contains(used))
            || self.declared.iter().any(|(word, _)| is_current(word));
        if is_legacy { Dialect::Legacy } else { Dialect::Current }
    }
}

fn insert(uses: &mut Uses, word: &'static str, role: Role) {
    if !uses.contains(&(word, role)) {
        uses.push((word, role));
    }
}

impl Parser<'_> {
    /// The name that a declaration introduces.
    pub(super) fn declared_name(&mut self, what: &str, role: Role) -> Parsed<Ident> {
        let is_plain = self.is(Kind::Name) && !self.text_of(self.at).starts_with('`');
        let ident = self.name(what)?;
        if is_plain && is_keyword(&ident.name) {
            insert(&mut self.words.declared, ident.name.as_str(), role);
        }
        Ok(ident)
    }

    /// Whether the name `word`, at token `index`, is the keyword that it can be before an operand.
    pub(super) fn is_prefix_word(&mut self, index: usize, word: &'static str) -> bool {
        let role = match self.token(index + 1).kind {
            Kind::LeftParen => Role::Operator,
            Kind::LeftBracket | Kind::Minus | Kind::Plus => Role::Value,
            Kind::Name if InfixOp::from_text(self.text_of(index + 1)).is_some() => {
                return !self.starts_expr(index + 2);
            }
            _ => return self.starts_expr(index + 1),
        };
        let is_name = self.words.declared.contains(&(word, role));
        if !is_name {
            insert(&mut self.words.guessed, word, role);
        }
        !is_name
    }
}
