//! Looking at tokens and taking them; names; lists; the limits on a tree.

use super::{Failed, Parsed, Parser, tight};
use crate::ast::{Ident, Path};
use crate::syntax::quoting::unquote;
use crate::syntax::report;
use crate::syntax::token::{Kind, Token};
use crate::{MAX_NESTING, Name, Origin};

/// How many tokens the shared types and defaults of `a, b: type` may add to a text.
pub const MAX_REPEATED_TOKENS: usize = 4_000_000;

const BATCH_TOKENS: usize = 256;
const LONG_LIST: usize = 1024;
const TOKENS_AHEAD_PER_ITEM: usize = 256;

impl<'a> Parser<'a> {
    pub(super) fn token(&self, index: usize) -> Token {
        self.lexed.tokens[index.min(self.lexed.tokens.len() - 1)]
    }

    pub(super) fn text_of(&self, index: usize) -> &'a str {
        let token = self.token(index);
        &self.text[token.start as usize..token.end as usize]
    }

    pub(super) fn kind(&self) -> Kind {
        self.ahead(0)
    }

    pub(super) fn ahead(&self, distance: usize) -> Kind {
        self.token(self.at + distance).kind
    }

    pub(super) fn is(&self, kind: Kind) -> bool {
        self.kind() == kind
    }

    /// Whether `word`, which is no keyword, comes next without backticks.
    pub(super) fn at_word(&self, word: &str) -> bool {
        self.text_of(self.at) == word
    }

    /// Takes the next token and gives its index.
    pub(super) fn bump(&mut self) -> usize {
        let taken = self.at;
        self.at += usize::from(!self.is(Kind::Eof));
        taken
    }

    pub(super) fn eat(&mut self, kind: Kind) -> bool {
        let found = self.is(kind);
        self.at += usize::from(found);
        found
    }

    pub(super) fn expect(&mut self, kind: Kind) -> Parsed<usize> {
        if self.is(kind) { Ok(self.bump()) } else { Err(self.expected(&format!("`{}`", kind.text()))) }
    }

    /// What `rule` reads after `introducer`, if that comes next.
    pub(super) fn after<T>(
        &mut self,
        introducer: Kind,
        rule: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<Option<T>> {
        if self.eat(introducer) { rule(self).map(Some) } else { Ok(None) }
    }

    /// From the token `first` to the last one taken.
    pub(super) fn origin(&self, first: usize) -> Origin {
        if self.stored {
            return Origin::NOWHERE;
        }
        let last = self.at.saturating_sub(1).max(first);
        self.report.span(self.token(first).start..self.token(last).end).into()
    }

    /// The short pragma before the next token.
    pub(super) fn instance(&self) -> Option<Name> {
        let instances = &self.lexed.instances;
        let found = instances.binary_search_by_key(&(self.at as u32), |&(token, ..)| token).ok()?;
        let (_, start, end) = instances[found];
        Some(name_from(&self.text[start as usize..end as usize]))
    }

    pub(super) fn name(&mut self, what: &str) -> Parsed<Ident> {
        if !self.is(Kind::Name) {
            if !self.at_keyword_meant_as_name() {
                return Err(self.expected(what));
            }
            self.report_keyword_as_name();
        }
        let token = self.bump();
        Ok(Ident { name: self.name_at(token), origin: self.origin(token) })
    }

    /// Names are interned in batches. In a long text each look-up misses the cache, and those in a row wait together.
    fn name_at(&mut self, token: usize) -> Name {
        while self.interned.pop_if(|&mut (at, _)| at < token).is_some() {}
        if let Some((_, name)) = self.interned.pop_if(|&mut (at, _)| at == token) {
            return name;
        }
        self.interned.clear();
        for at in (token + 1..self.lexed.tokens.len().min(token + BATCH_TOKENS)).rev() {
            if self.token(at).kind == Kind::Name {
                self.interned.push((at, name_from(self.text_of(at))));
            }
        }
        name_from(self.text_of(token))
    }

    /// Makes room for all of a list that has grown long, so that it is not copied again and again. Its items end with
    /// `;`, and it ends at a `closer` that is not of a scope inside it.
    pub(super) fn reserve_if_long<T>(&self, items: &mut Vec<T>, closer: Kind) {
        if items.len() < LONG_LIST || items.len() < items.capacity() {
            return;
        }
        let (mut open_scopes, mut count) = (0_usize, 0);
        // The look ahead is bounded, or a text that lacks its closers would take quadratic time.
        for token in self.lexed.tokens[self.at..].iter().take(TOKENS_AHEAD_PER_ITEM * items.len()) {
            match token.kind {
                kind if kind == closer && open_scopes == 0 => break,
                Kind::Node | Kind::Function => break,
                Kind::Let => open_scopes += 1,
                Kind::Tel => open_scopes = open_scopes.saturating_sub(1),
                Kind::Semicolon if open_scopes == 0 => count += 1,
                _ => {}
            }
        }
        // The count may be wrong, so memory that cannot be had is no fault.
        let _ = items.try_reserve(count);
    }

    /// `'x`
    pub(super) fn quoted_name(&mut self, what: &str) -> Parsed<Ident> {
        let text = self.text_of(self.at);
        let bare = match self.kind() {
            Kind::QuotedName => &text[1..],
            Kind::Name => {
                self.complain(&format!("{what} is written with a quote"), &format!("write `'{text}`"));
                text
            }
            _ => return Err(self.expected(what)),
        };
        let token = self.bump();
        Ok(Ident { name: name_from(bare), origin: self.origin(token) })
    }

    pub(super) fn path(&mut self, what: &str) -> Parsed<Path> {
        let first = self.at;
        let head = self.name(what)?;
        if !self.is(Kind::ColonColon) {
            return Ok(Path { text: head.name, origin: head.origin });
        }
        let mut text = head.name.to_string();
        while self.eat(Kind::ColonColon) {
            text.push_str("::");
            text.push_str(&self.name("a name")?.name);
        }
        Ok(Path { text: text.into(), origin: self.origin(first) })
    }

    /// One item or more.
    pub(super) fn separated<T>(&mut self, by: Kind, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(by) {
            items.push(item(self)?);
        }
        Ok(tight(items))
    }

    /// One item or more with commas, or `?` for none.
    pub(super) fn some<T>(&mut self, item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        if self.eat(Kind::Question) { Ok(Vec::new()) } else { self.separated(Kind::Comma, item) }
    }

    /// What `rule` reads between the bracket `opener` and its match.
    pub(super) fn bracketed<T>(&mut self, opener: Kind, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let opener = self.expect(opener)?;
        let inside = rule(self)?;
        self.close(opener)?;
        Ok(inside)
    }

    /// Runs a rule that adds a level to the tree.
    pub(super) fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        // Parentheses add depth but no height, and a printed tree may have a pair at each level.
        if self.depth > 2 * MAX_NESTING {
            return Err(self.too_deep());
        }
        let siblings = std::mem::take(&mut self.height);
        self.depth += 1;
        let result = rule(self).and_then(|tree| self.grow().map(|()| tree));
        self.depth -= 1;
        self.height = if result.is_ok() { self.height.max(siblings) } else { siblings };
        result
    }

    /// Notes that a node is put on top of what the present rule has read.
    pub(super) fn grow(&mut self) -> Parsed<()> {
        self.height += 1;
        if self.height > MAX_NESTING { Err(self.too_deep()) } else { Ok(()) }
    }

    fn too_deep(&mut self) -> Failed {
        let message = format!("this is nested more than {MAX_NESTING} levels deep");
        if !self.report.has(&message) {
            let error = self.error_at(self.at, report::PAST_LIMIT, message);
            self.report.add(error.with_help("give names to some of the inner parts"));
        }
        Failed
    }

    /// Accounts for giving each of `names` names a copy of what was read since the token `first`.
    pub(super) fn repeat(&mut self, names: usize, first: usize) -> Parsed<()> {
        let added = names.saturating_sub(1) * (self.at - first - 1);
        if self.repeated_tokens + added > MAX_REPEATED_TOKENS {
            let error = self.error_at(first, report::PAST_LIMIT, "too many names share this large type or value");
            return Err(self.fail(error.with_help("declare it once under a name, and use that name here")));
        }
        self.repeated_tokens += added;
        Ok(())
    }
}

fn name_from(text: &str) -> Name {
    if text.starts_with(['`', '"']) { unquote(text).into() } else { text.into() }
}
