//! The limits on sizes that multiply.
//!
//! A short text can stand for a long one: constants are substituted, instances repeat their node, and operators on
//! arrays are written out cell by cell. Whatever is written more than once draws on one allowance for the whole
//! program, so the work stays within a constant plus a multiple of the text.

use syncline_model::diagnostic::{Analysis, Diagnostic};
use syncline_model::{Origin, ast};

use super::Translator;
use super::statics::Env;
use super::ty::Ty;

/// How many terms the translation may add to those of the text.
const MAX_ADDED_TERMS: usize = 4_000_000;
/// What a variable and its equation count for.
pub(super) const VARIABLE_TERMS: usize = 10;
const BYTES_PER_TERM: usize = 32;
/// What [`Ty::parts`] may be.
const MAX_TYPE_PARTS: usize = 100_000;

impl Translator<'_> {
    /// Once this holds, nothing more is translated or reported.
    pub(super) fn is_overgrown(&self) -> bool {
        self.added_terms > MAX_ADDED_TERMS
    }

    /// Accounts for `terms` more. `None` past the limit, which is reported where it is first passed.
    pub(super) fn grow(&mut self, terms: usize, origin: Origin) -> Option<()> {
        if self.is_overgrown() {
            return None;
        }
        self.added_terms = self.added_terms.saturating_add(terms);
        if !self.is_overgrown() {
            return Some(());
        }
        let message = format!("a program that grows by more than {MAX_ADDED_TERMS} terms is not supported");
        let note = "local constants, static arguments and defaults are written out at each use, as are instances, \
                    zeros and operators on whole arrays";
        let help = "a global constant is written only once, and so is the operator of an iterator";
        self.diagnostics
            .push(Diagnostic::error(Analysis::Syntax, "E0191", origin, message).with_note(note).with_help(help));
        None
    }

    /// Accounts for a piece of the text, which is free unless each instance repeats it.
    pub(super) fn grow_in_instance(&mut self, env: &Env, terms: usize, origin: Origin) -> Option<()> {
        self.grow(if env.is_instance { terms } else { 0 }, origin)
    }

    /// Accounts for writing `value` so many `times`, each in the place of a name.
    pub(super) fn grow_by_copies(&mut self, value: &ast::Expr, times: usize, origin: Origin) -> Option<()> {
        self.grow((terms(value) - 1).saturating_mul(times), origin)
    }

    pub(super) fn grow_by_text(&mut self, text: &str, origin: Origin) -> Option<()> {
        self.grow(text.len() / BYTES_PER_TERM, origin)
    }

    /// Refuses a type that is too large to walk as a tree.
    pub(super) fn bounded(&mut self, ty: Ty, origin: Origin) -> Option<Ty> {
        if ty.parts() > MAX_TYPE_PARTS {
            self.unsupported(origin, &format!("a type with more than {MAX_TYPE_PARTS} fields and dimensions in all"));
            return None;
        }
        Some(ty)
    }

    /// As [`Ty::zero`].
    pub(super) fn zero(&mut self, ty: &Ty, origin: Origin) -> Option<ast::Expr> {
        self.grow(ty.parts(), origin)?;
        ty.zero(origin)
    }
}

pub(super) fn terms(value: &ast::Expr) -> usize {
    let mut count = 0;
    value.visit(&mut |_| count += 1);
    count
}

pub(super) fn depth(value: &ast::Expr) -> usize {
    let mut deepest = 0;
    value.for_each_child(&mut |child| deepest = deepest.max(depth(child)));
    deepest + 1
}
