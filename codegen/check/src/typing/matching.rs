//! Patterns that nest and bind names, in a `case` and in a match block.

use rustc_hash::{FxHashMap, FxHashSet};
use syncline_model::ast::{self, Ident, PatternKind};
use syncline_model::{Name, Place};

use super::Typer;
use super::coverage::{self, Head, Outline};
use super::demand::Reason;
use super::names::{Binding, Sort};
use super::scope::Definitions;
use super::unify::{FAULTY, Shape, Ty};
use crate::codes;
use crate::declarations::Item;
use crate::typed::*;
use crate::wording::count;

#[derive(Default)]
pub(super) struct State {
    /// What [`Binding::Matched`] counts.
    names: Vec<CaseName>,
    /// Where the operator names the clock of a branch.
    pub clocks: FxHashMap<Name, Place>,
    /// By the scope of a branch, what becomes [`BlockMatch::sampled`].
    pub sampled: FxHashMap<ScopeId, Vec<VariableId>>,
    /// The selectors that are lists.
    lists: FxHashSet<ExprId>,
}

struct CaseName {
    bound: BoundName,
    selector: ExprId,
    is_read: bool,
}

pub(super) struct BoundName {
    name: Ident,
    ty: Ty,
    parts: Parts,
}

/// One whole pattern.
#[derive(Default)]
pub(super) struct Nested {
    pub checks: Vec<Check>,
    pub names: Vec<BoundName>,
    /// The way to the part at hand.
    way: Vec<u32>,
}

impl Nested {
    fn check(&mut self, last: Option<u32>, value: Pattern) {
        self.checks.push(Check { parts: self.way.iter().copied().chain(last).collect(), value });
    }
}

impl Typer<'_> {
    /// Whether these patterns follow the rules of variants, and not those of plain Scade.
    pub(super) fn is_matching<'s>(
        &mut self,
        selector: ExprId,
        mut patterns: impl Iterator<Item = &'s ast::Pattern>,
    ) -> bool {
        matches!(self.solver.shape(self.type_of(selector)), Shape::Variant(..))
            || patterns.any(|pattern| match pattern.kind {
                PatternKind::Path(path) => matches!(self.peek_global(path), Some(Item::Constructor { .. })),
                _ => !pattern.parts().is_empty(),
            })
    }

    /// A list of flows is matched as a structure.
    pub(super) fn as_one_value(&mut self, selector: ExprId) -> ExprId {
        if self.count_of(selector) < 2 {
            return self.fit(selector, 1, "what is matched");
        }
        let fields = self.types_of(selector).into_iter().zip(1..).map(|(ty, at)| (format!("flow{at}").into(), ty));
        let ty = self.solver.structure(fields.collect());
        let whole = self.node_at(ExprKind::Struct([selector].into()), &[ty], self.tree[selector].place, None);
        self.matching.lists.insert(whole);
        whole
    }

    /// `noun` is what each pattern starts: "arm" or "branch".
    pub(super) fn nested_patterns<'s>(
        &mut self,
        sources: impl Iterator<Item = &'s ast::Pattern>,
        selector: ExprId,
        noun: &str,
    ) -> Vec<Nested> {
        let (faults, mut outlines, mut places) = (self.faults, Vec::new(), Vec::new());
        let whole = |source: &ast::Pattern| {
            let mut nested = Nested::default();
            outlines.push(self.outermost(source.split_clock().0, selector, &mut nested));
            places.push(source.origin.0);
            nested
        };
        let patterns = sources.map(whole).collect();
        if self.faults == faults && !self.is_faulty(selector) {
            self.check_outlines(&outlines, &places, selector, noun);
        }
        patterns
    }

    fn check_outlines(&mut self, outlines: &[Outline], places: &[Place], selector: ExprId, noun: &str) {
        let place = self.tree[selector].place;
        let Some(verdict) = coverage::judge(outlines) else {
            let error = codes::LIMIT.at(place, "these patterns are too many, or too intricate, to check");
            return self.report(error.with_help("match the parts of the value one after the other"));
        };
        for position in verdict.unreachable {
            let warning = codes::UNREACHABLE.at(places[position], format!("this {noun} is unreachable"));
            self.report(
                warning.with_note("patterns are tried in order, and those before it cover all that it matches"),
            );
        }
        if let Some(missing) = verdict.missing {
            let error = codes::NOT_EXHAUSTIVE.at(place, format!("no pattern covers `{missing}`"));
            self.report_lack(error.with_help(format!("add `| {missing} : ...`, or a default `| _ : ...`")));
        }
    }

    fn outermost(&mut self, source: &ast::Pattern, selector: ExprId, nested: &mut Nested) -> Outline {
        let (ty, place) = (self.type_of(selector), self.tree[selector].place);
        let flows: Vec<Ty> = match self.solver.shape(ty) {
            Shape::Struct(fields) if self.matching.lists.contains(&selector) => fields.iter().map(|it| it.1).collect(),
            _ => vec![ty],
        };
        let items = if let PatternKind::List(items) = &source.kind { items } else { std::slice::from_ref(source) };
        match items {
            [only] if flows.len() == 1 || only.kind == PatternKind::Any => self.destructure(only, ty, place, nested),
            _ if items.len() == flows.len() => {
                Outline::Of(Head::List(items.len()), self.destructure_all(items, (0..).zip(flows), place, nested))
            }
            _ => {
                let (own, given) = (count(items.len(), "flow"), count(flows.len(), "flow"));
                let error = codes::ARITY.at(source.origin, format!("this pattern is for {own}, but it gets {given}"));
                if ty != FAULTY {
                    self.report(error.with_secondary(place, "what it matches"));
                }
                self.give_up_on(items, place, nested)
            }
        }
    }

    /// Binds the names of patterns that do not fit, so that their uses draw no further message.
    fn give_up_on(&mut self, sources: &[ast::Pattern], selector: Place, nested: &mut Nested) -> Outline {
        self.faults += 1;
        self.destructure_all(sources, std::iter::repeat((0, FAULTY)), selector, nested);
        Outline::Any
    }

    fn destructure_all(
        &mut self,
        sources: &[ast::Pattern],
        parts: impl Iterator<Item = (u32, Ty)>,
        selector: Place,
        nested: &mut Nested,
    ) -> Vec<Outline> {
        let one = |(source, (position, ty))| {
            nested.way.push(position);
            let outline = self.destructure(source, ty, selector, nested);
            nested.way.pop();
            outline
        };
        sources.iter().zip(parts).map(one).collect()
    }

    fn destructure(&mut self, source: &ast::Pattern, ty: Ty, selector: Place, nested: &mut Nested) -> Outline {
        let place = source.origin.0;
        match source.kind {
            PatternKind::Constructor { path, .. } => self.constructor_pattern(source, path.text, ty, selector, nested),
            PatternKind::List(ref items) => {
                self.report(codes::PATTERN.at(place, "a list cannot be inside a pattern"));
                self.give_up_on(items, selector, nested)
            }
            PatternKind::Path(path) => {
                let found = self.peek_global(path);
                let is_constructor = matches!(found, Some(Item::Constructor { .. }));
                let is_value = matches!(found, Some(Item::Enumerator { .. } | Item::Constant(..)));
                // A misspelt constructor must not pass for a name that matches everything.
                let looks_declared = path.contains(':') || path.starts_with(|first: char| first.is_ascii_uppercase());
                match self.solver.shape(ty) {
                    _ if is_constructor => self.constructor_pattern(source, path, ty, selector, nested),
                    _ if is_value => self.scalar_pattern(source, ty, selector, nested),
                    Shape::Variant(..) if looks_declared => {
                        self.constructor_pattern(source, path, ty, selector, nested)
                    }
                    Shape::Scalar(known) if looks_declared && !known.enumerators().is_empty() => {
                        self.scalar_pattern(source, ty, selector, nested)
                    }
                    _ if path.contains(':') => self.scalar_pattern(source, ty, selector, nested),
                    _ => self.name_pattern(Ident { name: path, origin: source.origin }, ty, nested),
                }
            }
            _ => self.scalar_pattern(source, ty, selector, nested),
        }
    }

    fn name_pattern(&mut self, name: Ident, ty: Ty, nested: &mut Nested) -> Outline {
        match nested.names.iter().find(|other| other.name.name == name.name) {
            Some(first) => {
                let error = codes::DUPLICATE.at(name.origin, format!("this pattern binds `{}` twice", name.name));
                let error = error.with_secondary(first.name.origin, "first bound here");
                self.report(error.with_help("give the second another name, and compare the two"));
            }
            None => nested.names.push(BoundName { name, ty, parts: nested.way.as_slice().into() }),
        }
        Outline::Any
    }

    fn scalar_pattern(&mut self, source: &ast::Pattern, ty: Ty, selector: Place, nested: &mut Nested) -> Outline {
        let Some(value) = self.pattern(source, ty, selector).flatten() else { return Outline::Any };
        nested.check(None, value);
        let head = match value {
            Pattern::Enum(position) => Head::Enumerator(self.solver.known(ty).unwrap_or(Type::ERROR), position),
            Pattern::Bool(value) => Head::Bool(value),
            Pattern::Char(code) => Head::Char(code),
            Pattern::Integer(value) => Head::Integer(value),
        };
        Outline::Of(head, Vec::new())
    }

    fn constructor_pattern(
        &mut self,
        source: &ast::Pattern,
        path: Name,
        ty: Ty,
        selector: Place,
        nested: &mut Nested,
    ) -> Outline {
        let (place, sources, globals) = (source.origin.0, source.parts(), self.globals);
        let found = self.global(path, place, Sort::Constructor).map(|id| globals.table.declarations[id].item);
        let Some(Item::Constructor { ty: declaration, position }) = found else {
            return self.give_up_on(sources, selector, nested);
        };
        let Some(used) = self.use_constructor(declaration, position, place) else {
            return self.give_up_on(sources, selector, nested);
        };
        if !self.agree(used.result, ty, place, Reason::Like("the pattern and what it matches", selector)) {
            return self.give_up_on(sources, selector, nested);
        } else if sources.len() != used.arguments.len() {
            self.wrong_constructor_arguments(path, used.arguments.len(), sources.len(), place);
            return self.give_up_on(sources, selector, nested);
        }
        if used.declared.constructors().len() > 1 {
            nested.check(Some(0), Pattern::Enum(position));
        }
        let parts = (used.constructor.first_part..).zip(used.arguments);
        Outline::Of(Head::Constructor(used.declared, position), self.destructure_all(sources, parts, selector, nested))
    }

    pub(super) fn match_expr(&mut self, source: &ast::Expr, selector: ExprId, arms: &[ast::CaseArm]) -> ExprId {
        let selector = self.as_one_value(selector);
        let patterns = self.nested_patterns(arms.iter().map(|arm| &arm.pattern), selector, "arm");
        let (checks, mut values): (Vec<Checks>, Vec<_>) =
            arms.iter().zip(patterns).map(|(arm, it)| (it.checks.into(), self.arm(arm, selector, it.names))).unzip();
        let types = self.alike(&mut values, "the arms of `case`");
        if arms.is_empty() {
            return self.faulty(source.origin.0, 1);
        }
        let arms = checks.into_iter().zip(values).collect();
        self.node(source, ExprKind::Match(Box::new(Match { selector, arms })), &types)
    }

    fn arm(&mut self, source: &ast::CaseArm, selector: ExprId, names: Vec<BoundName>) -> ExprId {
        let (first_name, first_expr, faults) = (self.matching.names.len(), self.tree.exprs.len(), self.faults);
        let exit = self.environment.enter(self.environment.scope);
        if let (_, Some(clock)) = source.pattern.split_clock() {
            let error = codes::BRANCH_CLOCK.at(clock.origin, "an arm of `case` has no clock of its own");
            let help = "all the arms run in every cycle: write `activate when ... match` for branches that do not";
            self.report(error.with_help(help));
            self.environment.shadow(clock, Binding::Faulty);
        }
        for bound in names {
            self.environment.shadow(bound.name, Binding::Matched(self.matching.names.len() as u32));
            self.matching.names.push(CaseName { bound, selector, is_read: false });
        }
        let value = self.expr(&source.value);
        self.environment.leave(exit);
        let names = self.matching.names.split_off(first_name);
        if self.faults == faults && !names.is_empty() {
            self.warn_of_memory(selector, first_expr);
            for CaseName { bound: BoundName { name, .. }, .. } in names.iter().filter(|name| !name.is_read) {
                let warning = codes::UNUSED_NAME.at(name.origin, format!("`{}` is never used", name.name));
                let warning = warning.with_help("write `_` for a value that is not needed");
                self.findings.diagnostics.extend((!name.name.starts_with('_')).then_some(warning));
            }
        }
        value
    }

    /// Warns if a name that `selector` gives goes into a memory, in the expressions from `first` on.
    fn warn_of_memory(&mut self, selector: ExprId, first: usize) {
        let mut reads_name = Vec::new();
        for expr in &self.tree.exprs[first..] {
            let mut reads = matches!(&expr.kind, ExprKind::Bound(bound) if bound.selector == selector);
            expr.kind.for_each_operand(|operand| reads |= reads_name[operand.index() - first]);
            let is_node = |layer: &Callee| matches!(layer.kind, CalleeKind::Operator { id, .. } if self.globals.program[id].kind == OperatorKind::Node);
            let remembers = match &expr.kind {
                ExprKind::Call { callee, .. } => callee.layers().any(is_node),
                ExprKind::Pre(_) | ExprKind::Fby { .. } | ExprKind::Infix { op: InfixOp::Times, .. } => true,
                _ => false,
            };
            if reads && remembers {
                let warning = codes::BOUND_IN_MEMORY
                    .at(expr.place, "this remembers a name of the pattern even in the cycles where it does not match")
                    .with_note("all the arms of a `case` run in every cycle, and the name is then zero")
                    .with_help("write `activate when ... match`, whose branches run only when they are chosen");
                return self.report(warning);
            }
            reads_name.push(reads);
        }
    }

    pub(super) fn matched_name(&mut self, source: &ast::Expr, index: usize) -> ExprId {
        let name = &mut self.matching.names[index];
        name.is_read = true;
        let (ty, bound) =
            (name.bound.ty, Bound { selector: name.selector, parts: name.bound.parts.clone(), is_in_block: false });
        self.node(source, ExprKind::Bound(Box::new(bound)), &[ty])
    }

    /// Gives what the branch defines outside itself. The names of its pattern are its own variables.
    pub(super) fn match_branch(
        &mut self,
        case: &ast::WhenCase,
        selector: ExprId,
        names: Vec<BoundName>,
    ) -> (ScopeId, Definitions) {
        let (scope, exit) = self.enter_new_scope(case.action.origin.0);
        for BoundName { name, ty, parts } in names {
            let variable = self.add_variable(name, VariableRole::Local, &Notes::new(), ty);
            self.bind(name, Binding::Variable(variable));
            let bound = ExprKind::Bound(Box::new(Bound { selector, parts, is_in_block: true }));
            let value = self.node_at(bound, &[ty], name.origin.0, None);
            self.imply(&[variable], value, name.origin.0);
        }
        if let (_, Some(clock)) = case.pattern.split_clock() {
            self.bind(clock, Binding::BranchClock);
        }
        let locals = self.declare_locals(&case.action.scope);
        let definitions = self.statements(&case.action.scope, &locals);
        self.environment.leave(exit);
        (scope, self.close_scope(&definitions, scope))
    }
}
