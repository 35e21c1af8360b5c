//! Builds constructors, and the matching of patterns.

use syncline_check::typed::{Checks, ExprId, InfixOp, Match, Type};

use super::expr::pattern_word;
use super::routine::*;
use super::scope::{Builder, FALSE, TRUE};
use crate::machine::arithmetic::Number;
use crate::value::{self, Word};

impl Builder<'_, '_> {
    pub fn construct(&mut self, ty: Type, position: u32, values: Vec<NodeId>) -> NodeId {
        let parts: Vec<_> = value::arguments(ty, position as usize).collect();
        let arguments = values.into_iter().zip(parts.iter().map(|part| Form::of(part.1))).collect();
        let offset = parts.first().map_or(1, |part| part.0);
        self.built(ty, Recipe::Construct { words: value::width(ty), tag: position.into(), offset, arguments })
    }

    pub fn match_expr(&mut self, matching: &Match, count: usize) -> Vec<NodeId> {
        let position = self.first_match(matching.selector, matching.arms.iter().map(|(checks, _)| checks));
        let arms = (0..).zip(&matching.arms).map(|(position, &(_, value))| (position, self.values(value))).collect();
        self.switches(position, arms, vec![FALSE; count])
    }

    /// The position of the first pattern that matches. The checker has shown that there is one.
    pub fn first_match<'c>(&mut self, selector: ExprId, patterns: impl Iterator<Item = &'c Checks>) -> NodeId {
        let value = self.shared_value(selector);
        self.matched.insert(selector, value);
        let tried = patterns.zip(0 as Word..).map(|(checks, position)| {
            let failures = checks.iter().map(|check| {
                let (left, right) =
                    (self.matched_part(selector, &check.parts), self.constant(pattern_word(check.value)));
                (self.node(Node::Compare { op: InfixOp::NotEqual, number: Number::WORD, left, right }), FALSE)
            });
            let failures = failures.collect();
            (self.node(Node::FirstOf(Box::new((failures, TRUE)))), self.constant(position))
        });
        let tried = tried.collect();
        let position = self.node(Node::FirstOf(Box::new((tried, FALSE))));
        self.share(position)
    }

    pub fn matched_part(&mut self, selector: ExprId, parts: &[u32]) -> NodeId {
        let (whole, ty) = (self.matched[&selector], self.operator.type_of(selector));
        let (offset, ty) = parts.iter().fold((0, ty), |(offset, ty), &position| {
            let (start, part) = value::part(ty, position as usize).unwrap_or((0, ty));
            (offset + start, part)
        });
        if parts.is_empty() { whole } else { self.part(whole, offset, ty) }
    }
}
