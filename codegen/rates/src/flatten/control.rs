//! Conditional blocks. Each branch samples what it reads, and what the branches define is merged.
//!
//! ```text
//! activate if c then x = a; else x = b /^ 2;   =>   x1 = a when c;   x2 = (b when not c) /^ 2;   x = merge(c; x1; x2);
//! ```

use std::collections::BTreeMap;

use syncline_check::typed::{Test, Type, TypeKind};
use syncline_model::ast::{self, Branch, CaseArm, Expr, ExprKind, Pattern, PatternKind};
use syncline_model::graph::{enclosing_package, qualify};
use syncline_model::{Name, Place};

use super::Flattener;
use super::expr::{Uses, test_of};
use super::scope::{BindingId, Versions};
use crate::flat::{Context, ContextId, DefinitionKind, FlowId, Role};

/// A branch or a state, once flattened.
pub(super) struct Arm {
    pub test: Test,
    pub context: ContextId,
    pub versions: Versions,
}

impl Flattener<'_> {
    pub(super) fn decision(&mut self, decision: &ast::Decision) {
        let condition = self.single(&decision.condition, Type::BOOL);
        let arms = [(Test::True, &decision.then), (Test::False, &decision.otherwise)].map(|(test, branch)| {
            self.arm(condition, test, Context::default(), |this| match branch {
                Branch::Action(action) => this.scope(&action.scope),
                Branch::Decision(inner) => this.scope_then(&ast::Scope::default(), |this, _| this.decision(inner)).0,
            })
        });
        self.join(condition, &arms, decision.origin.0);
    }

    pub(super) fn arm(
        &mut self,
        condition: FlowId,
        test: Test,
        shape: Context,
        work: impl FnOnce(&mut Self) -> Versions,
    ) -> Arm {
        self.within(condition, test, shape, |this| Arm { test, context: this.context, versions: work(this) })
    }

    pub(super) fn when_block(&mut self, block: &ast::WhenBlock, place: Place) {
        let selectors = self.flows(&block.selector, &self.types_of(&block.selector));
        let tests = |ty| block.cases.iter().map(|case| test_of(&case.pattern, ty)).collect::<Option<Vec<Test>>>();
        let (condition, tests) = match selectors[..] {
            [selector] if let Some(tests) = tests(self.flat[selector].ty).filter(|tests| tests.len() > 1) => {
                (selector, tests)
            }
            _ => {
                (self.matching_case(block, &selectors, place), (0..block.cases.len() as u32).map(Test::Match).collect())
            }
        };
        let arm = |(case, test): (&ast::WhenCase, Test)| {
            self.arm(condition, test, Context::default(), |this| {
                let binders = this.binders(&case.pattern);
                binders.iter().for_each(|&binder| this.bind_part(binder, &case.pattern, &selectors));
                let versions = this.scope(&case.action.scope);
                binders.iter().for_each(|binder| _ = this.unbind(binder.name));
                versions
            })
        };
        let arms: Vec<Arm> = block.cases.iter().zip(tests).map(arm).collect();
        self.join(condition, &arms, place);
    }

    /// A flow that tells which branch the patterns choose.
    fn matching_case(&mut self, block: &ast::WhenBlock, selectors: &[FlowId], place: Place) -> FlowId {
        let stem = block.name.map_or("match", |name| name.name.as_str());
        let numbers: Vec<Name> = (1..=block.cases.len()).map(|number| format!("case{number}").into()).collect();
        let ty = self.enumeration(stem, &numbers);
        let arm = |(position, case): (usize, &ast::WhenCase)| {
            if let (_, Some(clock)) = case.pattern.split_clock() {
                let message = "a branch cannot name its clock in an operator with rates";
                self.unsupported(clock.origin, message, "match in an operator of its own");
            }
            (case.pattern.clone(), Expr::path(self.speller.enumerator(ty, position)))
        };
        let arms = block.cases.iter().enumerate().map(arm).collect();
        let (value, condition) =
            (self.case(selectors, arms), self.flow("_t", Some(stem.into()), Role::Temporary, ty, place));
        self.derive(condition, value, selectors);
        condition
    }

    /// Declares a name of a pattern as a variable of its branch.
    fn bind_part(&mut self, binder: ast::Ident, pattern: &Pattern, selectors: &[FlowId]) {
        let place = binder.origin.0;
        let ty = self.instantiated(self.frame.source.variable(binder).map_or(Type::BOOL, |it| it.ty));
        let selectors: Vec<FlowId> = selectors.iter().map(|&selector| self.bring(selector, place)).collect();
        let arms = vec![(pattern.clone(), Expr::path(binder.name)), (PatternKind::Any.into(), self.speller.filler(ty))];
        let (value, flow) =
            (self.case(&selectors, arms), self.flow(&binder.name, Some(binder.name), Role::NAMED, ty, place));
        self.derive(flow, value, &selectors);
        self.bind(binder.name, flow);
    }

    fn case(&mut self, selectors: &[FlowId], arms: Vec<(Pattern, Expr)>) -> Expr {
        let selector = Box::new(self.list(selectors, Place::Nowhere, &mut Uses::default()));
        let mut arms: Vec<CaseArm> = arms.into_iter().map(|(pattern, value)| CaseArm { pattern, value }).collect();
        arms.iter_mut().for_each(|arm| self.localise_pattern(&mut arm.pattern));
        ExprKind::Case { selector, arms }.into()
    }

    /// Declares a type with an enumerator for each of `names`, and two at least, as `merge` needs.
    pub(super) fn enumeration(&mut self, stem: &str, names: &[Name]) -> Type {
        let name = self.speller.fresh_global(stem);
        let spare = (names.len() < 2).then(|| Name::new("none"));
        let enumerators: Box<[Name]> =
            names.iter().chain(&spare).map(|own| self.globals.fresh(&format!("{name}_{own}"))).collect();
        let declared = enumerators.iter().map(|&it| ast::Enumerator { name: ast::Ident::new(it), notes: Vec::new() });
        self.flat.declarations.push(ast::Declaration::Type(ast::TypeDeclaration {
            name: ast::Ident::new(name),
            visibility: ast::Visibility::Public,
            imported: false,
            definition: Some(ast::TypeDefinition::Enum(declared.collect())),
            kind: None,
            notes: Vec::new(),
        }));
        Type::new(TypeKind::Enum { path: qualify(enclosing_package(self.host.typed.path), name), enumerators })
    }

    /// Defines each variable that some arm defines.
    pub(super) fn join(&mut self, condition: FlowId, arms: &[Arm], place: Place) {
        let mut defined: BTreeMap<BindingId, BTreeMap<usize, FlowId>> = BTreeMap::new();
        for (position, arm) in arms.iter().enumerate() {
            arm.versions.iter().for_each(|&(id, flow)| _ = defined.entry(id).or_default().insert(position, flow));
        }
        for (id, versions) in defined {
            if self.is_too_large {
                return;
            }
            let outer = self.context;
            let part = |(position, arm): (usize, &Arm)| {
                self.context = arm.context;
                (arm.test, versions.get(&position).copied().unwrap_or_else(|| self.fallback(id, place)))
            };
            let arms = arms.iter().enumerate().map(part).collect();
            self.context = outer;
            let target = self.target(id, place);
            self.push(DefinitionKind::Merge { target, condition, arms }, place);
        }
    }
}
