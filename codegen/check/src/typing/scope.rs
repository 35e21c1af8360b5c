//! Scopes and their statements, and the rule that each variable has one definition (reference, 6.4 and 7.1).

use rustc_hash::FxHashMap;
use syncline_model::{Name, Place, ast};

use super::Typer;
use super::demand::Reason;
use super::interface::Declared;
use super::names::{Binding, Exit, Sort};
use super::unify::BOOL;
use crate::codes;
use crate::order::dependencies_first;
use crate::typed::*;
use crate::wording::count;

/// After so many statements of a scope, room is made for the expressions of the rest. A large list that grew by itself
/// would be copied again and again.
const SAMPLE_STATEMENTS: usize = 1024;

/// Until then, this many are expected of each.
const USUAL_EXPRS: usize = 4;

/// Variables, each with a place that defines it.
pub(super) type Definitions = Vec<(VariableId, Place)>;

pub(super) fn ids(definitions: &[(VariableId, Place)]) -> Vec<VariableId> {
    definitions.iter().map(|definition| definition.0).collect()
}

/// Sorts definitions of which only one applies in any cycle, and keeps the first for each variable.
pub(super) fn union(mut definitions: Definitions) -> Definitions {
    definitions.sort_by_key(|definition| definition.0);
    definitions.dedup_by_key(|definition| definition.0);
    definitions
}

impl Typer<'_> {
    /// Enters a scope and checks it. Gives all that it defines, its own locals included.
    pub(super) fn open_scope(&mut self, source: &ast::Scope, place: Place) -> (ScopeId, Exit, Definitions) {
        let (id, exit) = self.enter_new_scope(place);
        let locals = self.declare_locals(source);
        (id, exit, self.statements(source, &locals))
    }

    pub(super) fn enter_new_scope(&mut self, place: Place) -> (ScopeId, Exit) {
        let id = ScopeId::new(self.tree.scopes.len());
        self.tree.scopes.push(Scope { parent: Some(self.environment.scope), place, ..Scope::default() });
        (id, self.environment.enter(id))
    }

    /// Adds to the current scope an equation that the source does not write.
    pub(super) fn imply(&mut self, variables: &[VariableId], value: ExprId, place: Place) {
        let targets = variables.iter().map(|&id| Target { variable: Some(id), place }).collect();
        let equation = Statement { kind: StatementKind::Equation { targets, value }, place, notes: Notes::new() };
        self.implied.entry(self.environment.scope).or_default().push(equation);
    }

    /// Checks that the scope's own variables are among the sorted `definitions`, and gives the others.
    pub(super) fn close_scope(&mut self, definitions: &[(VariableId, Place)], scope: ScopeId) -> Definitions {
        let outputs = self.tree.outputs.iter().filter(|_| scope == ScopeId::BODY);
        let is_undefined = |id: &&VariableId| {
            let variable = &self.tree[**id];
            variable.role != VariableRole::Signal
                && variable.member.unwrap_or(0) == 0
                && definitions.binary_search_by_key(*id, |definition| definition.0).is_err()
                && !self.excused.contains(*id)
        };
        let undefined: Vec<_> = outputs.chain(&self.tree[scope].variables).filter(is_undefined).copied().collect();
        undefined.into_iter().for_each(|id| self.report_undefined(id));
        let is_outer = |id: VariableId| self.tree[id].scope != scope || self.tree[id].role == VariableRole::Output;
        let outer: Definitions = definitions.iter().filter(|definition| is_outer(definition.0)).copied().collect();
        self.tree.scopes[scope.index()].defines = ids(&outer);
        outer
    }

    fn report_undefined(&mut self, id: VariableId) {
        let Variable { name, role, place, is_wire, .. } = self.tree[id];
        let noun = if role == VariableRole::Output { "output" } else { "local" };
        let error = match place {
            _ if is_wire => codes::NO_DEFINITION.at(place, "this wire has no source"),
            Place::Text(_) => codes::NO_DEFINITION
                .at(place, format!("the {noun} `{name}` has no definition"))
                .with_help(format!("add an equation `{name} = ...;`")),
            _ => codes::NO_DEFINITION
                .at(place, format!("the {noun} `{name}` has no definition"))
                .with_help("put it in a diagram, and draw a wire to it"),
        };
        self.report_lack(error);
    }

    /// A branch of a block, or the actions of a transition. Gives what it defines outside itself.
    pub(super) fn action(&mut self, action: &ast::Action) -> (ScopeId, Definitions) {
        let (id, exit, definitions) = self.open_scope(&action.scope, action.origin.0);
        self.environment.leave(exit);
        (id, self.close_scope(&definitions, id))
    }

    pub(super) fn declare_locals<'s>(&mut self, source: &'s ast::Scope) -> Vec<Declared<'s>> {
        self.reserve_variables(source.signals.len() + source.locals.len());
        for signal in &source.signals {
            let id = self.add_variable(signal.name, VariableRole::Signal, &signal.notes, BOOL);
            self.bind(signal.name, Binding::Signal(id));
        }
        self.declare(source.locals.iter().map(|local| (local, VariableRole::Local)))
    }

    /// Checks the statements of the current scope. Gives what they define, sorted.
    pub(super) fn statements(&mut self, source: &ast::Scope, locals: &[Declared]) -> Definitions {
        for statement in &source.statements {
            if let ast::StatementKind::Assertion(assertion) = &statement.kind {
                self.bind(assertion.name, Binding::Assertion);
            }
        }
        self.check_block_names(&source.statements);
        for local in locals {
            self.declared_clock(local);
            self.attributes(local);
        }
        let mut definitions = Definitions::with_capacity(source.statements.len());
        let mut checked = Vec::with_capacity(source.statements.len());
        let (exprs_before, order) = (self.tree.exprs.len(), checking_order(source));
        self.reserve_exprs(USUAL_EXPRS * source.statements.len().min(SAMPLE_STATEMENTS));
        for &index in &order {
            if checked.len() == SAMPLE_STATEMENTS {
                let expected = (self.tree.exprs.len() - exprs_before) * source.statements.len() / SAMPLE_STATEMENTS;
                self.reserve_exprs(expected + expected / 8);
            }
            let statement = &source.statements[index];
            let kind = self.statement(statement, &mut definitions);
            self.resume_tasks();
            checked.push(Statement { kind, place: statement.origin.0, notes: statement.notes.clone() });
        }
        if !order.is_sorted() {
            let mut numbered: Vec<_> = order.into_iter().zip(checked).collect();
            numbered.sort_by_key(|statement| statement.0);
            checked = numbered.into_iter().map(|statement| statement.1).collect();
        }
        let implied = self.implied.remove(&self.environment.scope).unwrap_or_default();
        for statement in &implied {
            let StatementKind::Equation { targets, .. } = &statement.kind else { continue };
            definitions.splice(..0, targets.iter().filter_map(|target| Some((target.variable?, target.place))));
        }
        checked.extend(implied);
        self.tree.scopes[self.environment.scope.index()].statements = checked;
        self.exclusive_union(definitions, "")
    }

    /// Sorts definitions that would all apply in one cycle, and reports each variable that has two.
    pub(super) fn exclusive_union(&mut self, mut definitions: Definitions, note: &str) -> Definitions {
        definitions.sort_by_key(|definition| definition.0);
        for same in definitions.chunk_by(|a, b| a.0 == b.0) {
            if let &[(id, first), (_, second), ref more @ ..] = same
                && self.tree[id].member.unwrap_or(0) == 0
            {
                let error =
                    codes::TWO_DEFINITIONS.at(second, format!("{} is defined more than once", self.call_it(id)));
                let error = error.with_label("defined again here").with_secondary(first, "first defined here");
                let error = more.iter().take(5).fold(error, |error, other| error.with_secondary(other.1, "and here"));
                self.report(if note.is_empty() { error } else { error.with_note(note) });
            }
        }
        definitions.dedup_by_key(|definition| definition.0);
        definitions
    }

    fn check_block_names(&mut self, statements: &[ast::Statement]) {
        let mut seen = FxHashMap::default();
        for statement in statements {
            let name = match &statement.kind {
                ast::StatementKind::Automaton(block) => block.name,
                ast::StatementKind::IfBlock(block) => block.name,
                ast::StatementKind::WhenBlock(block) => block.name,
                _ => None,
            };
            if let Some(name) = name
                && let Some(first) = seen.insert(name.name, name.origin)
            {
                let message = format!("two automata or blocks of this scope are named `{}`", name.name);
                self.report(codes::DUPLICATE.at(name.origin, message).with_secondary(first, "the first one"));
            }
        }
    }

    fn statement(&mut self, source: &ast::Statement, definitions: &mut Definitions) -> StatementKind {
        let place = source.origin.0;
        let (kind, defined) = match &source.kind {
            ast::StatementKind::Equation { targets, value } => {
                return self.as_one_fault(|this| this.equation(targets, value, place, definitions));
            }
            ast::StatementKind::Assertion(ast::Assertion { kind, name, condition }) => {
                let condition = self.guard(condition, "an assertion");
                return StatementKind::Assertion { kind: *kind, name: name.name, condition };
            }
            ast::StatementKind::Emission { signals, condition } => {
                if signals.is_empty() {
                    self.unfinished(place, "the signal to emit");
                }
                let signals =
                    signals.iter().filter_map(|signal| self.local(signal.name, signal.origin.0, Sort::Signal));
                let signals = signals.flat_map(Binding::variables).collect();
                let condition = condition.as_ref().map(|condition| self.guard(condition, "the condition of `emit`"));
                return StatementKind::Emission { signals, condition };
            }
            ast::StatementKind::Automaton(automaton) => self.automaton(automaton, place),
            ast::StatementKind::IfBlock(block) => self.if_block(block, place),
            ast::StatementKind::WhenBlock(block) => self.when_block(block, place),
        };
        definitions.extend(defined);
        kind
    }

    /// A condition that is a whole expression.
    pub(super) fn guard(&mut self, source: &ast::Expr, subject: &'static str) -> ExprId {
        self.as_one_fault(|this| this.condition(source, subject))
    }

    /// The variables that a name on the left of an equation, or in a `returns`, stands for.
    pub(super) fn definable(&mut self, name: ast::Ident) -> Option<Binding> {
        let binding = self.local(name.name, name.origin.0, Sort::Variable)?;
        let input = binding.variables().find(|id| self.tree.inputs.binary_search(id).is_ok());
        let Some(input) = input.map(|id| &self.tree[id]) else { return Some(binding) };
        let error =
            codes::NOT_DEFINABLE.at(name.origin, format!("`{}` is an input, which the caller defines", name.name));
        self.report(
            error.with_secondary(input.place, "declared here").with_help("define a local or an output instead"),
        );
        None
    }

    fn equation(
        &mut self,
        sources: &[ast::Target],
        value: &ast::Expr,
        place: Place,
        definitions: &mut Definitions,
    ) -> StatementKind {
        let faults = self.faults;
        let mut targets = Vec::with_capacity(sources.len());
        for source in sources {
            let (binding, place) = match *source {
                ast::Target::Variable(name) => (self.definable(name), name.origin.0),
                ast::Target::Discard(origin) => (None, origin.0),
            };
            match binding {
                Some(binding) => targets.extend(binding.variables().map(|id| Target { variable: Some(id), place })),
                None => targets.push(Target { variable: None, place }),
            }
        }
        let defined = targets.iter().filter_map(|target| Some((target.variable?, target.place)));
        definitions.extend(defined.clone());
        let has_sound_targets = self.faults == faults
            && defined.clone().all(|(id, _)| self.variable_types[id.index()] != super::unify::FAULTY);
        let mut id = self.expr(value);
        if self.count_of(id) != targets.len() {
            if has_sound_targets && !self.is_faulty(id) {
                let (left, right) = (count(targets.len(), "flow"), count(self.count_of(id), "flow"));
                let error =
                    codes::ARITY.at(place, format!("this equation defines {left}, but its value gives {right}"));
                let help =
                    (self.count_of(id) > targets.len()).then(|| "write `_` for a flow that is not needed".to_owned());
                self.report(syncline_model::diagnostic::Diagnostic { help, ..error });
            }
            id = self.faulty(value.origin.0, targets.len());
        } else if value.items().is_empty() {
            let error = codes::ARITY.at(value.origin, "the value of an equation cannot be the empty list");
            self.report(error.with_note("`() = ...` is for calling an operator that has no output"));
        }
        for ((item, found), target) in self.flows(&[id]).into_iter().zip(&targets) {
            if let Some(variable) = target.variable {
                self.conform(item, found, self.variable_types[variable.index()], Reason::Variable(variable, "value"));
            }
        }
        StatementKind::Equation { targets: targets.into(), value: id }
    }
}

/// The statements in an order where the source of a wire comes before its uses, so that types flow along the
/// wires and a mismatch shows on the pin that it reaches.
fn checking_order(scope: &ast::Scope) -> Vec<usize> {
    let count = scope.statements.len();
    let wires = scope.locals.iter().filter(|local| local.ty.is_none());
    let mut sources: FxHashMap<Name, Option<usize>> = wires.map(|wire| (wire.name.name, None)).collect();
    if sources.is_empty() {
        return (0..count).collect();
    }
    let mut equations = Vec::new();
    for (index, statement) in scope.statements.iter().enumerate() {
        let ast::StatementKind::Equation { targets, .. } = &statement.kind else { continue };
        equations.push(index);
        for target in targets {
            if let ast::Target::Variable(name) = target {
                sources.entry(name.name).and_modify(|source| *source = Some(index));
            }
        }
    }
    let reads = |index: usize| {
        let mut found = Vec::new();
        if let ast::StatementKind::Equation { value, .. } = &scope.statements[index].kind {
            value.visit(&mut |node| {
                if let ast::ExprKind::Path(name) = &node.kind {
                    found.extend(sources.get(name).copied().flatten());
                }
            });
        }
        found.into_iter()
    };
    dependencies_first(count, equations.into_iter().chain(0..count), reads).nodes
}
