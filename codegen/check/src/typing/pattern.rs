//! Patterns, and whether they cover their type (reference, 7.2 and 8.3.4).

use rustc_hash::FxHashMap;
use syncline_model::Place;
use syncline_model::ast::{self, LiteralValue, PatternKind};

use super::Typer;
use super::demand::Reason;
use super::names::Sort;
use super::unify::{BOOL, Shape, Ty};
use crate::codes;
use crate::declarations::Item;
use crate::instances::Condition;
use crate::typed::{Case, ExprId, ExprKind, NumericKind, Pattern, Type, TypeKind};
use crate::wording::listed;

impl Typer<'_> {
    /// `None` after an error, and `Some(None)` for `_`.
    pub(super) fn pattern(
        &mut self,
        source: &ast::Pattern,
        selector: Ty,
        selector_place: Place,
    ) -> Option<Option<Pattern>> {
        let place = source.origin.0;
        let (pattern, ty) = match source.kind {
            PatternKind::Any => return Some(None),
            PatternKind::Constructor { .. } | PatternKind::List(_) | PatternKind::On { .. } => {
                self.report(codes::PATTERN.at(place, "the pattern of a clock must be an enumerator"));
                return None;
            }
            PatternKind::Unparsed(text) => {
                self.unparsed(place, text, "a pattern");
                return None;
            }
            PatternKind::Path(path) => {
                let id = self.global(path, place, Sort::Enumerator)?;
                let Item::Enumerator { ty, position } = self.globals.table.declarations[id].item else { return None };
                (Pattern::Enum(position), Ty::Known(self.owning_type(ty)))
            }
            PatternKind::Literal(literal) => match self.literal_value(literal, place)? {
                LiteralValue::Bool(value) => (Pattern::Bool(value), BOOL),
                LiteralValue::Char(code) => (Pattern::Char(code), Ty::Known(Type::CHAR)),
                LiteralValue::Integer { value, suffix } => {
                    let ty = self.number_type(suffix, NumericKind::Integer);
                    self.pending.patterns.push((value, ty, place));
                    (Pattern::Integer(value), ty)
                }
                LiteralValue::Float { .. } => {
                    self.report(
                        codes::PATTERN.at(place, "a float cannot be a pattern").with_help("compare it in an `if`"),
                    );
                    return None;
                }
            },
        };
        let reason = Reason::Like("the pattern and what it matches", selector_place);
        self.agree(ty, selector, place, reason).then_some(Some(pattern))
    }

    /// The patterns of a `case` or a `when` block, each `None` where it is faulty. `_` needs `allows_any`.
    pub(super) fn patterns<'s>(
        &mut self,
        sources: impl Iterator<Item = &'s ast::Pattern>,
        selector: ExprId,
        allows_any: bool,
    ) -> Vec<Option<Option<Pattern>>> {
        let (mut ty, place) = (self.type_of(selector), self.tree[selector].place);
        let faults = self.faults;
        if !self.check_selector(ty, place, allows_any) {
            ty = super::unify::FAULTY;
        }
        let mut seen: FxHashMap<Option<Pattern>, Place> = FxHashMap::default();
        let mut patterns = Vec::new();
        for source in sources {
            let pattern = self.pattern(source, ty, place);
            if pattern == Some(None) && !allows_any && self.faults == faults {
                let error = codes::PATTERN.at(source.origin, "a `when` block cannot have the pattern `_`");
                self.report(error.with_help("give each enumerator a branch, which may be empty"));
            } else if let Some(first) = pattern.and_then(|pattern| seen.insert(pattern, source.origin.0)) {
                let error = codes::PATTERN.at(source.origin, "this pattern is there twice");
                self.report(error.with_secondary(first, "the first one"));
            }
            patterns.push(pattern);
        }
        if self.faults == faults && !seen.contains_key(&None) {
            self.check_coverage(ty, place, &seen, allows_any);
        }
        patterns
    }

    fn check_selector(&mut self, ty: Ty, place: Place, is_case: bool) -> bool {
        let is_fit = match self.solver.shape(ty) {
            Shape::Faulty => return false,
            Shape::Free(_, None) => true,
            Shape::Scalar(ty) if ty == Type::BOOL || matches!(ty.kind(), TypeKind::Enum { .. }) => true,
            Shape::Scalar(ty) if ty == Type::CHAR => is_case,
            _ => is_case && self.solver.constrain(ty, NumericKind::Integer),
        };
        if !is_fit {
            let found = self.describe(ty);
            let wanted = if is_case {
                "`case` selects on an enumeration, a variant, an integer, a `char` or a `bool`"
            } else {
                "a `when` block selects on an enumeration, a variant or a `bool`"
            };
            self.report(codes::PATTERN.at(place, format!("{wanted}, but this is {found}")));
        }
        is_fit
    }

    fn check_coverage(&mut self, ty: Ty, place: Place, seen: &FxHashMap<Option<Pattern>, Place>, allows_any: bool) {
        let lacks = |pattern| !seen.contains_key(&Some(pattern));
        let known = self.solver.known(ty);
        let missing: Vec<&str> = match known.map(Type::kind) {
            Some(TypeKind::Error) => return,
            Some(TypeKind::Bool) => [(true, "true"), (false, "false")]
                .iter()
                .filter(|one| lacks(Pattern::Bool(one.0)))
                .map(|one| one.1)
                .collect(),
            Some(TypeKind::Enum { enumerators, .. }) => enumerators
                .iter()
                .zip(0..)
                .filter(|one| lacks(Pattern::Enum(one.1)))
                .map(|one| one.0.as_str())
                .collect(),
            _ if allows_any => {
                let error =
                    codes::NOT_EXHAUSTIVE.at(place, format!("a `case` on {} needs a default", self.describe(ty)));
                return self.report_lack(error.with_help("add an arm `| _ : ...`"));
            }
            _ => {
                let error = codes::PATTERN.at(place, "a `when` block selects on an enumeration or a `bool`");
                return self.report_lack(error);
            }
        };
        if let Some(first) = missing.first() {
            let help = format!("add `| {first} : ...`{}", if allows_any { ", or a default `| _ : ...`" } else { "" });
            let error = codes::NOT_EXHAUSTIVE.at(place, format!("no pattern covers {}", listed(&missing)));
            let label = format!("this is {}", self.describe(ty));
            self.report_lack(error.with_label(label).with_help(help));
        }
    }

    /// Checks the integer patterns against their types, once those are known.
    pub(super) fn settle_patterns(&mut self) {
        for (value, ty, place) in std::mem::take(&mut self.pending.patterns) {
            match self.solver.known(ty) {
                Some(ty) if ty.integer().is_some_and(|integer| !integer.holds(value)) => {
                    let message = format!("`{value}` is out of the range of `{}`", self.type_text(ty));
                    self.report(codes::OUT_OF_RANGE.at(place, message));
                }
                Some(ty) if ty.is_generic() => _ = self.require(Condition::Pattern(value, ty), place),
                _ => {}
            }
        }
    }

    pub(super) fn case(&mut self, source: &ast::Expr, selector: &ast::Expr, arms: &[ast::CaseArm]) -> ExprId {
        let selector = self.expr(selector);
        if self.is_matching(selector, arms.iter().map(|arm| &arm.pattern)) {
            return self.match_expr(source, selector, arms);
        }
        let selector = self.fit(selector, 1, "the selector of `case`");
        let patterns = self.patterns(arms.iter().map(|arm| &arm.pattern), selector, true);
        let mut values: Vec<_> = arms.iter().map(|arm| self.expr(&arm.value)).collect();
        let types = self.alike(&mut values, "the arms of `case`");
        if arms.is_empty() {
            return self.faulty(source.origin.0, 1);
        }
        let mut case = Case { selector, arms: Vec::with_capacity(arms.len()), fallback: None };
        for (pattern, value) in patterns.into_iter().zip(values) {
            match pattern.flatten() {
                Some(pattern) => case.arms.push((pattern, value)),
                None => case.fallback = Some(value),
            }
        }
        self.node(source, ExprKind::Case(Box::new(case)), &types)
    }
}
