//! Reads the operators of a long text on all cores, before the parser comes to them.
//!
//! Each is read as if nothing came before it. The parser takes one over only where that made no difference, and
//! otherwise reads it again, so the tree and the errors are those of a plain reading.

use std::sync::Arc;

use rayon::prelude::*;

use super::Parser;
use super::cursor::MAX_REPEATED_TOKENS;
use super::dialect::Words;
use crate::ast::{Notes, Operator};
use crate::syntax::token::Kind;
use crate::{MAX_NESTING, with_large_stack};

/// A shorter text is read before another core has woken.
pub const LONG_TEXT_TOKENS: usize = 20_000;

/// Each share may work up to the parser's limits before it stops, so there are few.
const SHARES: usize = 8;

/// A token, and the first comment or pragma that is not taken there.
type Position = (usize, usize);

/// An operator with no error, and what reading it would have done to the parser.
pub struct ReadAhead {
    operator: Arc<Operator>,
    from: Position,
    to: Position,
    words: Words,
    height: usize,
    repeated_tokens: usize,
}

impl Parser<'_> {
    pub(super) fn read_ahead(&mut self) {
        let tokens = self.lexed.tokens.iter().enumerate().skip(1);
        let starts: Vec<_> =
            tokens.filter(|(_, token)| matches!(token.kind, Kind::Node | Kind::Function)).map(|pair| pair.0).collect();
        let shares = starts.par_chunks(starts.len().div_ceil(SHARES).max(1));
        self.ahead = shares.flat_map_iter(|share| with_large_stack(|| self.read_share(share))).collect();
    }

    /// Stops at the first error, since recovery may run to the end of the text.
    fn read_share(&self, starts: &[usize]) -> Vec<ReadAhead> {
        let mut parser = Parser::new(self.text, self.lexed, self.report.clone(), Words::default());
        // The other half of the depth is for the packages around.
        parser.depth = MAX_NESTING;
        starts.iter().map_while(|&start| parser.lone_operator(start)).collect()
    }

    fn lone_operator(&mut self, start: usize) -> Option<ReadAhead> {
        let previous_end = self.token(start - 1).end;
        (self.at, self.next_trivia) = (start, self.lexed.trivia.partition_point(|trivia| trivia.start < previous_end));
        self.add_trailing_comment(&mut Notes::new());
        let (from, repeated_before) = ((self.at, self.next_trivia), self.repeated_tokens);
        let operator = self.operator().ok().filter(|_| self.report.is_empty())?;
        Some(ReadAhead {
            operator: Arc::new(operator),
            from,
            to: (self.at, self.next_trivia),
            words: std::mem::take(&mut self.words),
            height: std::mem::take(&mut self.height),
            repeated_tokens: self.repeated_tokens - repeated_before,
        })
    }

    /// Moves past the next operator, if it has been read as it would be now.
    pub(super) fn take_operator_read_ahead(&mut self) -> Option<Arc<Operator>> {
        while self.ahead.pop_front_if(|read| read.from.0 < self.at).is_some() {}
        let read = self.ahead.pop_front_if(|read| read.from == (self.at, self.next_trivia))?;
        let repeated_tokens = self.repeated_tokens + read.repeated_tokens;
        let is_within_limits = self.depth <= MAX_NESTING && repeated_tokens <= MAX_REPEATED_TOKENS;
        if !is_within_limits || !self.report.is_empty() || self.words.contradicts(&read.words) {
            return None;
        }
        (self.at, self.next_trivia) = read.to;
        (self.height, self.repeated_tokens) = (self.height.max(read.height), repeated_tokens);
        self.damaged = read.operator.damaged;
        self.words.add(read.words);
        Some(read.operator)
    }
}
