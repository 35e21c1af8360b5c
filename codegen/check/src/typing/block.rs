//! `if` and `when` blocks, and the `returns` of any control block (reference, 7.1 and 7.2).

use rustc_hash::FxHashMap;
use syncline_model::syntax::display;
use syncline_model::{Place, ast};

use super::Typer;
use super::matching::Nested;
use super::scope::{Definitions, ids, union};
use crate::codes;
use crate::typed::*;

enum Patterns {
    Plain(Vec<Option<Option<Pattern>>>),
    Nested(Vec<Nested>),
}

/// What the branches of a block define, one after the other.
#[derive(Default)]
struct Branches {
    count: usize,
    definitions: Definitions,
}

impl Branches {
    fn add(&mut self, (scope, definitions): (ScopeId, Definitions)) -> ScopeId {
        self.count += 1;
        self.definitions.extend(definitions);
        scope
    }
}

impl Typer<'_> {
    pub(super) fn if_block(&mut self, source: &ast::IfBlock, place: Place) -> (StatementKind, Definitions) {
        let mut branches = Branches::default();
        let faults = self.faults;
        let decision = self.decision(&source.decision, &mut branches);
        let definitions = self.join(branches, place);
        self.check_returns(&source.returns, &definitions, faults);
        let block = IfBlock { name: source.name.map(|name| name.name), decision, defines: ids(&definitions) };
        (StatementKind::IfBlock(Box::new(block)), definitions)
    }

    fn decision(&mut self, source: &ast::Decision, branches: &mut Branches) -> Decision {
        let condition = self.guard(&source.condition, "the condition of an `if` block");
        let [then, otherwise] = [&source.then, &source.otherwise].map(|branch| match branch {
            ast::Branch::Action(action) => Branch::Action(branches.add(self.action(action))),
            ast::Branch::Decision(inner) => Branch::Decision(Box::new(self.decision(inner, branches))),
        });
        Decision { condition, then, otherwise, place: source.origin.0 }
    }

    pub(super) fn when_block(&mut self, source: &ast::WhenBlock, place: Place) -> (StatementKind, Definitions) {
        let (faults, mut branches) = (self.faults, Branches::default());
        let sources = || source.cases.iter().map(|case| &case.pattern);
        let (selector, patterns) = self.as_one_fault(|this| {
            let selector = this.expr(&source.selector);
            if this.is_matching(selector, sources()) {
                let selector = this.as_one_value(selector);
                return (selector, Patterns::Nested(this.nested_patterns(sources(), selector, "branch")));
            }
            let selector = this.fit(selector, 1, "the selector of a `when` block");
            (selector, Patterns::Plain(this.patterns(sources(), selector, false)))
        });
        let mut block = WhenBlock {
            name: source.name.map(|name| name.name),
            selector,
            cases: Vec::with_capacity(source.cases.len()),
            matching: None,
            defines: Vec::new(),
        };
        match patterns {
            Patterns::Plain(patterns) => {
                for (case, pattern) in source.cases.iter().zip(patterns) {
                    let scope = branches.add(self.action(&case.action));
                    block.cases.push((pattern.flatten().unwrap_or(Pattern::Enum(0)), scope));
                }
            }
            Patterns::Nested(patterns) => {
                let mut matching = BlockMatch { branches: Vec::new(), sampled: Vec::new() };
                for ((case, pattern), position) in source.cases.iter().zip(patterns).zip(0..) {
                    let scope = branches.add(self.match_branch(case, selector, pattern.names));
                    block.cases.push((Pattern::Integer(position), scope));
                    matching.sampled.extend(self.matching.sampled.remove(&scope).unwrap_or_default());
                    matching.branches.push((pattern.checks.into(), display(case.pattern.split_clock().0).into()));
                }
                block.matching = Some(matching);
            }
        }
        let definitions = self.join(branches, place);
        self.check_returns(&source.returns, &definitions, faults);
        block.defines = ids(&definitions);
        (StatementKind::WhenBlock(Box::new(block)), definitions)
    }

    /// What any branch defines. A variable that one leaves out, and that has no default, needs a memory.
    fn join(&mut self, mut branches: Branches, place: Place) -> Definitions {
        branches.definitions.sort_by_key(|definition| definition.0);
        for same in branches.definitions.chunk_by(|a, b| a.0 == b.0) {
            let variable = &self.tree[same[0].0];
            if same.len() < branches.count
                && variable.default.is_none()
                && !self.excused.contains(&same[0].0)
                && !self.is_damaged
            {
                let name = variable.name;
                self.needs_memory(place, || {
                    format!("`{name}` has no `default`, so it keeps its value where a branch leaves it out")
                });
            }
        }
        union(branches.definitions)
    }

    /// `faults` is their count before the block.
    pub(super) fn check_returns(&mut self, returns: &ast::Returns, definitions: &Definitions, faults: usize) {
        let mut listed = FxHashMap::default();
        let is_block_sound = self.faults == faults;
        let faults = self.faults;
        for name in &returns.names {
            let Some(binding) = self.definable(*name) else { continue };
            let Some(id) = binding.variables().next() else { continue };
            if let Some(first) = listed.insert(id, name.origin) {
                let error = codes::RETURNS.at(name.origin, format!("`{}` is returned twice", name.name));
                self.report(error.with_secondary(first, "first returned here"));
            } else if definitions.binary_search_by_key(&id, |definition| definition.0).is_err()
                && (self.excused.insert(id) || is_block_sound)
            {
                let message = format!("`{}` is returned, but no part of this block defines it", name.name);
                self.report_lack(
                    codes::RETURNS.at(name.origin, message).with_help("define it, or take it off the list"),
                );
            }
        }
        let Some(last) = returns.names.last().filter(|_| !returns.open && self.faults == faults) else { return };
        for &(id, place) in definitions {
            if self.tree[id].member.unwrap_or(0) == 0 && !listed.contains_key(&id) {
                let name = self.tree[id].name;
                let error =
                    codes::RETURNS.at(place, format!("`{name}` is defined in this block, which does not return it"));
                let error = error.with_secondary(last.origin, "the block returns only these");
                self.report_lack(error.with_help(format!("add `{name}` to the list, or end it with `..`")));
            }
        }
    }
}
