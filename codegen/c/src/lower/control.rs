//! Conditional blocks (7.2).
//!
//! ```text
//! activate if c then x = a; y = x; else y = b;   =>   x1 = a  on c      x = select c | true: x1 | false: last x
//!                                                     y1 = x1 on c      y = select c | true: y1 | false: y2
//!                                                     y2 = b  on not c
//! ```
//!
//! Each branch has its own version of what it defines, so dependencies may differ from one branch to the next.

use syncline_check::typed::{Branch, Decision, IfBlock, ScopeId, VariableId, WhenBlock};

use super::expr::pattern_ordinal;
use super::{Context, Lowering};
use crate::dataflow::{ClockId, Kind, Op, SwitchId, VarId};

/// The versions that a branch has of some variables.
pub type Versions = Vec<(VariableId, VarId)>;

impl Lowering<'_> {
    pub(super) fn new_versions(&mut self, variables: &[VariableId]) -> Versions {
        let versions = variables.iter().map(|&variable| {
            let var = self.build.node.vars[self.flows[variable.index()].value];
            (variable, self.build.node.var(var.ty, var.label.weakened()))
        });
        versions.collect()
    }

    /// Lowers something in which the variables mean these versions.
    pub(super) fn with_versions<T>(&mut self, versions: &Versions, lower: impl FnOnce(&mut Self) -> T) -> T {
        let hide = |&(variable, var): &(VariableId, VarId)| std::mem::replace(&mut self.current[variable.index()], var);
        let hidden: Vec<VarId> = versions.iter().map(hide).collect();
        let result = lower(self);
        versions.iter().zip(hidden).rev().for_each(|((variable, _), var)| self.current[variable.index()] = var);
        result
    }

    /// A new version of each variable that the branch defines, and the fallback of the others that it reads.
    pub(super) fn branch_versions(&mut self, all: &[VariableId], own: &[VariableId]) -> (Versions, Versions) {
        let versions = self.new_versions(own);
        let missing = all.iter().filter(|variable| own.binary_search(variable).is_err());
        let mut visible: Versions = missing.map(|&variable| (variable, self.fallback(variable))).collect();
        visible.extend(&versions);
        (versions, visible)
    }

    /// Selects among the versions of `variables` that the branches of a switch have.
    pub(super) fn join(
        &mut self,
        switch: SwitchId,
        variables: &[VariableId],
        branches: Vec<(u32, Versions)>,
    ) -> Versions {
        let mut arms = vec![Vec::new(); variables.len()];
        for (branch, versions) in branches {
            for (variable, var) in versions {
                if let Ok(position) = variables.binary_search(&variable) {
                    arms[position].push((branch, var));
                }
            }
        }
        let (clock, choice) = (self.build.node.clocks.clock_of(switch), self.build.node.clocks.choice(switch).clone());
        let defined = variables.iter().zip(arms).filter(|(_, arms)| !arms.is_empty());
        let joined = defined.map(|(&variable, arms)| {
            let otherwise = (arms.len() < choice.branches as usize).then(|| self.fallback(variable));
            (variable, self.build.select(clock, choice.clone(), arms, otherwise))
        });
        joined.collect()
    }

    /// Makes `versions` the definition of what their variables mean here.
    pub(super) fn publish(&mut self, clock: ClockId, versions: Versions) {
        for (variable, var) in versions {
            self.build.push(clock, Kind::Define(self.read(variable), Op::Copy(var)));
        }
    }

    fn action(&mut self, scope: ScopeId, all: &[VariableId], context: Context) -> Versions {
        let (versions, visible) = self.branch_versions(all, &self.operator[scope].defines);
        let place = self.build.place;
        self.with_versions(&visible, |this| this.scope(scope, context));
        self.build.place = place;
        versions
    }

    pub(super) fn if_block(&mut self, block: &IfBlock, context: Context) {
        let clock = self.site(block.decision.condition, 0, context).clock;
        let versions = self.decision(&block.decision, &block.defines, clock, context);
        self.publish(clock, versions);
    }

    fn decision(&mut self, decision: &Decision, defines: &[VariableId], clock: ClockId, context: Context) -> Versions {
        let narrowed = Some((self.operator.clock_of(decision.condition, 0), clock));
        let condition = self.single(decision.condition, Context { narrowed, ..context });
        let switch = self.build.node.clocks.switch(clock, &self.build.choice(condition));
        let mut branches = Vec::new();
        for (number, branch) in [(1, &decision.then), (0, &decision.otherwise)] {
            let clock = self.build.node.clocks.branch(switch, number);
            let versions = match branch {
                Branch::Action(scope) => self.action(*scope, defines, Context::at(context.site.on(clock))),
                Branch::Decision(inner) => self.decision(inner, defines, clock, context),
            };
            branches.push((number, versions));
        }
        self.join(switch, defines, branches)
    }

    pub(super) fn when_block(&mut self, block: &WhenBlock, context: Context) {
        let clock = self.site(block.selector, 0, context).clock;
        let selector = self.single(block.selector, context);
        let choice = match &block.matching {
            Some(matching) => {
                let patterns: Vec<_> = matching.branches.iter().map(|(checks, _)| &checks[..]).collect();
                self.first_match(block.selector, selector, &patterns, clock)
            }
            None => self.build.choice(selector),
        };
        let switch = self.build.node.clocks.switch(clock, &choice);
        let mut branches = Vec::new();
        for &(pattern, scope) in &block.cases {
            let number = pattern_ordinal(pattern) as u32;
            let site = context.site.on(self.build.node.clocks.branch(switch, number));
            branches.push((number, self.action(scope, &block.defines, Context::at(site))));
        }
        let versions = self.join(switch, &block.defines, branches);
        self.publish(clock, versions);
    }
}
