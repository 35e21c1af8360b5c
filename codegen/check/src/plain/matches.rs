//! A `case` on variants becomes a `case` on the tag or a chain of `if`, and a match block a `when` or an `if` block.

use rustc_hash::FxHashSet;
use syncline_model::ast::{self, Action, Branch, CaseArm, Expr, ExprKind, Ident, InfixOp, PatternKind, StatementKind};
use syncline_model::{Name, Origin};

use super::body::Body;
use super::types::labels_of;
use super::values::written;
use super::{FAULTY, Fallible, equation};
use crate::typed::{self, Check, ExprId, Pattern, Type};

/// How many nodes a selector may have where it is written again for each test, so that nesting them cannot explode.
const MAX_REPEATED_NODES: usize = 1000;

/// The one part that all the patterns test, if that is all they do and each wants another value.
fn tested_part<'c>(patterns: &[&'c [Check]]) -> Option<&'c [u32]> {
    let (parts, mut seen) = (&patterns.first()?.first()?.parts, FxHashSet::default());
    patterns
        .iter()
        .all(|checks| matches!(checks, [only] if only.parts == *parts && seen.insert(only.value)))
        .then_some(parts)
}

impl Body<'_> {
    /// Notes how to write the flows of a selector. `is_hidden` tells the names that its patterns or branches reuse.
    fn select(&mut self, source: &mut Expr, id: ExprId, is_hidden: &dyn Fn(Name) -> bool) -> Fallible<()> {
        self.expr(source)?;
        let written = self.list_behind(id).unwrap_or(id);
        let types = self.checked.types_of(written).iter().enumerate();
        let flows: Vec<_> = types.map(|(at, &ty)| (ty, self.checked.clock_of(written, at))).collect();
        let (items, mut nodes) = (source.items(), 0);
        source.visit(&mut |_| nodes += 1);
        let are_names = items.iter().all(|item| matches!(item.kind, ExprKind::Path(name) if !is_hidden(name)));
        let flows = match self.home {
            _ if are_names && items.len() == flows.len() => items.to_vec(),
            Some(scope) => self.name_flows("matched", source.clone(), &flows, scope)?,
            None if items.len() == flows.len() && nodes <= MAX_REPEATED_NODES => items.to_vec(),
            None => return Err("a `case` in a condition needs a variable for what it matches".into()),
        };
        self.selectors.insert(id, flows);
        Ok(())
    }

    /// The list of flows that the checker has made a structure of, if `selector` is that structure.
    fn list_behind(&self, selector: ExprId) -> Option<ExprId> {
        let typed::ExprKind::Struct(fields) = &self.checked[selector].kind else { return None };
        fields.first().copied().filter(|&list| self.checked.types_of(list).len() > 1)
    }

    /// A part of a selector, with the type that holds it.
    pub fn part(&self, selector: ExprId, parts: &[u32]) -> Fallible<(Expr, Type)> {
        let (flows, mut ty) = (self.selectors.get(&selector).ok_or(FAULTY)?, self.checked.type_of(selector));
        let (base, rest) = match parts {
            [flow, rest @ ..] if flows.len() > 1 => {
                ty = ty.part(*flow).ok_or(FAULTY)?;
                (&flows[*flow as usize], rest)
            }
            _ => (&flows[0], parts),
        };
        let mut steps = Vec::new();
        for &position in rest {
            steps.push(ast::Step::Label(Ident::new(*labels_of(ty).get(position as usize).ok_or(FAULTY)?)));
            // The names of the tags go by their variant.
            ty = if position == 0 { ty } else { ty.part(position).ok_or(FAULTY)? };
        }
        Ok((
            if steps.is_empty() {
                base.clone()
            } else {
                ExprKind::Project { base: Box::new(base.clone()), steps }.into()
            },
            ty,
        ))
    }

    fn wanted(&self, ty: Type, value: Pattern) -> Fallible<PatternKind> {
        let text = match value {
            Pattern::Enum(position) => return Ok(PatternKind::Path(self.site.value_name(ty, position)?)),
            Pattern::Bool(value) => value.to_string(),
            Pattern::Char(code) => format!("'\\x{code:02x}'"),
            Pattern::Integer(value) => value.to_string(),
        };
        Ok(PatternKind::Literal(ast::Literal { text: text.into() }))
    }

    fn condition(&self, selector: ExprId, checks: &[Check]) -> Fallible<Expr> {
        let mut tests = Vec::new();
        for check in checks {
            let (part, ty) = self.part(selector, &check.parts)?;
            let wanted = match self.wanted(ty, check.value)? {
                PatternKind::Literal(literal) => ExprKind::Literal(literal).into(),
                PatternKind::Path(path) => Expr::path(path),
                _ => return Err(FAULTY.into()),
            };
            tests.push(ExprKind::Infix { op: InfixOp::Equal, operands: vec![part, wanted] }.into());
        }
        Ok(match tests.len() {
            0 => written("true"),
            1 => Expr::list(tests),
            _ => ExprKind::Infix { op: InfixOp::And, operands: tests }.into(),
        })
    }

    pub fn match_expr(&mut self, source: &mut Expr, arms: &mut [CaseArm], matching: &typed::Match) -> Fallible<Expr> {
        self.select(source, matching.selector, &|_| false)?;
        arms.iter_mut().try_for_each(|arm| self.expr(&mut arm.value))?;
        let mut values: Vec<_> = arms.iter_mut().map(|arm| std::mem::replace(&mut arm.value, Expr::hole())).collect();
        let mut otherwise = values.pop().ok_or(FAULTY)?;
        let tried: Vec<_> = matching.arms[..values.len()].iter().map(|arm| &arm.0[..]).collect();
        if let Some(parts) = tested_part(&tried) {
            let (selector, ty) = self.part(matching.selector, parts)?;
            let patterns = tried.iter().map(|checks| self.wanted(ty, checks[0].value)).chain([Ok(PatternKind::Any)]);
            let arm = |(pattern, value): (Fallible<PatternKind>, _)| Ok(CaseArm { pattern: pattern?.into(), value });
            let arms = patterns.zip(values.into_iter().chain([otherwise])).map(arm).collect::<Fallible<_>>()?;
            return Ok(ExprKind::Case { selector: Box::new(selector), arms }.into());
        }
        for (checks, value) in tried.into_iter().zip(values).rev() {
            let [condition, then, rest] = [self.condition(matching.selector, checks)?, value, otherwise].map(Box::new);
            otherwise = ExprKind::If { condition, then, otherwise: rest }.into();
        }
        Ok(otherwise)
    }

    pub fn match_block(
        &mut self,
        block: &mut ast::WhenBlock,
        checked: &typed::WhenBlock,
        matching: &typed::BlockMatch,
    ) -> Fallible<StatementKind> {
        let own_variables = checked.cases.iter().flat_map(|case| &self.checked[case.1].variables);
        let hidden: FxHashSet<_> = own_variables.map(|&variable| self.checked[variable].name).collect();
        self.select(&mut block.selector, checked.selector, &|name| hidden.contains(&name))?;
        let mut actions = Vec::new();
        for (case, &(_, scope)) in std::mem::take(&mut block.cases).into_iter().zip(&checked.cases) {
            actions.push(self.branch(case, scope)?);
        }
        let patterns: Vec<_> = matching.branches.iter().map(|branch| &branch.0[..]).collect();
        if let Some(parts) = tested_part(&patterns) {
            let ty;
            (block.selector, ty) = self.part(checked.selector, parts)?;
            for (checks, action) in patterns.iter().zip(actions) {
                block.cases.push(ast::WhenCase { pattern: self.wanted(ty, checks[0].value)?.into(), action });
            }
            return Ok(StatementKind::WhenBlock(Box::new(block.clone())));
        }
        // An `if` block has two branches at least, and an empty one would leave its variables out.
        let last = if actions.len() == 1 { actions.last().cloned() } else { actions.pop() };
        let mut otherwise = Branch::Action(last.ok_or(FAULTY)?);
        for (checks, action) in patterns.into_iter().zip(actions).rev() {
            let (condition, then) = (self.condition(checked.selector, checks)?, Branch::Action(action));
            let decision = ast::Decision { condition, then, otherwise, origin: Origin::NOWHERE, notes: Vec::new() };
            otherwise = Branch::Decision(Box::new(decision));
        }
        let Branch::Decision(decision) = otherwise else { return Err(FAULTY.into()) };
        let (name, returns) = (block.name, block.returns.clone());
        Ok(StatementKind::IfBlock(Box::new(ast::IfBlock { name, decision: *decision, returns })))
    }

    fn branch(&mut self, case: ast::WhenCase, scope: typed::ScopeId) -> Fallible<Action> {
        let (ast::WhenCase { pattern, mut action }, open_clocks) = (case, self.clocks.len());
        if let (_, Some(clock)) = pattern.split_clock() {
            self.clocks.push((clock.name, self.additions.len() - 1));
            for local in &mut action.scope.locals {
                local.when.take_if(|when| when.variable.kind == ExprKind::Path(clock.name));
            }
        }
        self.scope(&mut action.scope)?;
        self.clocks.truncate(open_clocks);
        for statement in self.checked[scope].statements.iter().rev() {
            if let typed::StatementKind::Equation { targets, value } = &statement.kind
                && let typed::ExprKind::Bound(bound) = &self.checked[*value].kind
                && let Some(variable) = targets[0].variable.map(|id| &self.checked[id])
            {
                let declared = ast::Variable::new(Ident::new(variable.name), Some(self.site.written(variable.ty)?));
                action.scope.locals.insert(0, declared);
                action
                    .scope
                    .statements
                    .insert(0, equation([variable.name], self.part(bound.selector, &bound.parts)?.0));
            }
        }
        Ok(action)
    }
}
