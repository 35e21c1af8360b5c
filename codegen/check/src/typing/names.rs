//! The names in scope inside a declaration.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHashSet};
use syncline_model::ast::Ident;
use syncline_model::spelling::{MAX_HINTS, nearest};
use syncline_model::{Name, Place};

use super::Typer;
use crate::codes;
use crate::declarations::{DeclarationId, Hints, Item};
use crate::typed::{ScopeId, Type, VariableId, VariableRole};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Binding {
    Variable(VariableId),
    /// So many variables in a row.
    Group(VariableId, u32),
    Signal(VariableId),
    Size,
    Assertion,
    /// A name that the pattern of a `case` binds, by its position among those of the operator.
    Matched(u32),
    /// The `c` of `| pattern on c`.
    BranchClock,
    /// Declared twice, so no use of it can be judged.
    Faulty,
}

impl Binding {
    pub fn noun(self) -> &'static str {
        match self {
            Self::Variable(_) | Self::Faulty => "a variable",
            Self::Group(..) => "a group of flows",
            Self::Signal(_) => "a signal",
            Self::Size => "a size parameter",
            Self::Assertion => "an assertion",
            Self::Matched(_) => "a name that a pattern binds",
            Self::BranchClock => "the clock of a branch",
        }
    }

    pub fn variables(self) -> impl Iterator<Item = VariableId> {
        let range = match self {
            Self::Variable(id) | Self::Signal(id) => id.0..id.0 + 1,
            Self::Group(first, count) => first.0..first.0 + count,
            Self::Size | Self::Assertion | Self::Matched(_) | Self::BranchClock | Self::Faulty => 0..0,
        };
        range.map(VariableId)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Local {
    pub binding: Binding,
    pub scope: ScopeId,
    pub place: Place,
}

/// A name that is hashed without a look at its text, which in a large operator has left the cache.
#[derive(PartialEq, Eq)]
struct ByAddress(Name);

impl Hash for ByAddress {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.as_ptr().hash(state);
    }
}

pub(super) struct Environment {
    pub scope: ScopeId,
    /// The declaration of an input is being read, which sees nothing that the operator computes.
    pub sees_only_inputs: bool,
    /// The operand of `when c` is being read, which sees nothing of the branch whose clock `c` is. Its name and scope.
    pub outside_branch: Option<(Name, ScopeId)>,
    locals: FxHashMap<ByAddress, Local>,
    /// What each declaration of an inner scope hid.
    hidden: Vec<(Name, Option<Local>)>,
    /// The unknown or misused names that have had their message.
    unknown: FxHashSet<Name>,
    /// The unknown variables for which a near name has been sought. Not all of them get a message.
    sought: FxHashSet<Name>,
}

impl Default for Environment {
    fn default() -> Self {
        let (locals, hidden, unknown, sought) = Default::default();
        Self { scope: ScopeId::BODY, sees_only_inputs: false, outside_branch: None, locals, hidden, unknown, sought }
    }
}

/// The way back out of a scope.
pub(super) struct Exit(ScopeId, usize);

impl Environment {
    pub fn get(&self, name: Name) -> Option<Local> {
        self.locals.get(&ByAddress(name)).copied()
    }

    pub fn reserve(&mut self, names: usize) {
        self.locals.reserve(names);
    }

    pub fn is_first_complaint(&mut self, name: Name) -> bool {
        self.unknown.insert(name)
    }

    pub fn enter(&mut self, scope: ScopeId) -> Exit {
        Exit(std::mem::replace(&mut self.scope, scope), self.hidden.len())
    }

    /// Hides what `name` means until the next [`Self::leave`], even within one scope.
    pub fn shadow(&mut self, name: Ident, binding: Binding) {
        let outer =
            self.locals.insert(ByAddress(name.name), Local { binding, scope: self.scope, place: name.origin.0 });
        self.hidden.push((name.name, outer));
    }

    pub fn leave(&mut self, Exit(scope, height): Exit) {
        self.scope = scope;
        for (name, outer) in self.hidden.drain(height..).rev() {
            match outer {
                Some(local) => self.locals.insert(ByAddress(name), local),
                None => self.locals.remove(&ByAddress(name)),
            };
        }
    }
}

/// What a name is looked up as.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Sort {
    Flow,
    Type,
    Operator,
    /// An operator or a constructor.
    Callee,
    Enumerator,
    Constructor,
    /// Never a declaration of a package, as the next.
    Variable,
    Signal,
}

impl Sort {
    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::Flow => ("name", "a flow"),
            Self::Type => ("type", "a type"),
            Self::Operator | Self::Callee => ("operator", "an operator"),
            Self::Constructor => ("constructor", "a constructor"),
            Self::Enumerator => ("enumerator", "an enumerator"),
            Self::Variable => ("variable", "a variable"),
            Self::Signal => ("signal", "a signal"),
        }
    }

    fn admits(self, item: Item<'_>) -> bool {
        matches!(
            (self, item),
            (Self::Flow, Item::Constant(..) | Item::Sensor(..) | Item::Enumerator { .. })
                | (Self::Type, Item::Type(_) | Item::Group(_))
                | (Self::Operator | Self::Callee, Item::Operator(_))
                | (Self::Flow | Self::Callee | Self::Constructor, Item::Constructor { .. })
                | (Self::Enumerator, Item::Enumerator { .. })
        )
    }
}

impl Typer<'_> {
    pub(super) fn bind(&mut self, name: Ident, mut binding: Binding) {
        let (scope, place) = (self.environment.scope, name.origin.0);
        if let Some(first) = self.environment.get(name.name).filter(|first| first.scope == scope) {
            let error = codes::DUPLICATE
                .at(place, format!("`{}` is declared twice in this scope", name.name))
                .with_label(format!("declared again, as {}", binding.noun()))
                .with_secondary(first.place, format!("first declared here, as {}", first.binding.noun()));
            self.report(error.with_help("rename one of them"));
            if binding == Binding::Assertion {
                return;
            }
            self.excused.extend(first.binding.variables().chain(binding.variables()));
            binding = Binding::Faulty;
        } else if scope == ScopeId::BODY && self.tree.type_variables.iter().any(|(other, _)| *other == name.name) {
            let message = format!("`{0}` has the name of the type variable `'{0}`", name.name);
            self.report(codes::DUPLICATE.at(place, message).with_help("rename one of them"));
        }
        let outer = self.environment.locals.insert(ByAddress(name.name), Local { binding, scope, place });
        if scope != ScopeId::BODY {
            self.environment.hidden.push((name.name, outer));
        }
    }

    /// A declaration of a package. `None` after an error.
    pub(super) fn global(&mut self, path: Name, place: Place, sort: Sort) -> Option<DeclarationId> {
        let (table, from) = (&self.globals.table, self.declaration.package);
        if let Some(local) = self.environment.get(path) {
            self.hidden(path, place, sort, local);
            return None;
        }
        let miss = match table.find(from, path) {
            Ok(id) if sort.admits(table.declarations[id].item) => {
                self.findings.uses.push(id);
                return Some(id);
            }
            Ok(id) => {
                let found = &table.declarations[id];
                self.wrong_sort(path, place, sort, found.item.noun(), found.name.origin.0);
                return None;
            }
            Err(miss) => miss,
        };
        self.faults += 1;
        let may_be_skipped =
            self.is_damaged && !matches!(sort, Sort::Type | Sort::Operator | Sort::Callee | Sort::Constructor);
        if may_be_skipped || table.excuses(from, miss) || !self.environment.is_first_complaint(path) {
            return None;
        }
        if sort == Sort::Flow && self.report_escaped_clock(path, place) {
            return None;
        }
        let wants_hints = self.environment.unknown.len() <= MAX_HINTS;
        let wanted = |item: Item<'_>| sort.admits(item);
        let hints = wants_hints.then(|| Hints { wanted: &wanted, others: self.candidates(sort) });
        let mut error = table.explain(from, place, miss, sort.words().0, hints);
        let is_local = |variable: &&crate::typed::Variable| variable.name == path && !variable.is_wire;
        if wants_hints && let Some(variable) = self.tree.variables.iter().find(is_local).filter(|_| sort == Sort::Flow)
        {
            error = error.with_secondary(variable.place, "this one is known only in its own scope");
        }
        self.report(error);
        None
    }

    /// What `path` names in the package, whatever hides it here. It reports nothing, and counts as no use.
    pub(super) fn peek_global(&self, path: Name) -> Option<Item<'_>> {
        let table = &self.globals.table;
        Some(table.declarations[table.find(self.declaration.package, path).ok()?].item)
    }

    /// Reports a local name where a declaration of a package is needed.
    fn hidden(&mut self, name: Name, place: Place, sort: Sort, local: Local) {
        self.faults += 1;
        if local.binding == Binding::Faulty || !self.environment.is_first_complaint(name) {
            return;
        }
        self.wrong_sort(name, place, sort, local.binding.noun(), local.place);
        let table = &self.globals.table;
        if let Ok(outer) = table.find(self.declaration.package, name).map(|id| &table.declarations[id])
            && let Some(error) = self.findings.diagnostics.last_mut()
        {
            error.help = Some(format!("it hides `{}`, which is {}: rename one of them", outer.path, outer.item.noun()));
        }
    }

    fn candidates(&self, sort: Sort) -> Vec<Name> {
        let fits = |binding: Binding| match binding {
            Binding::Variable(id) => matches!(sort, Sort::Flow | Sort::Variable) && !self.tree[id].is_wire,
            Binding::Group(..) => matches!(sort, Sort::Flow | Sort::Variable),
            Binding::Size | Binding::Matched(_) => sort == Sort::Flow,
            Binding::Signal(_) => sort == Sort::Signal,
            Binding::Assertion | Binding::BranchClock | Binding::Faulty => false,
        };
        let locals = self.environment.locals.iter().filter(|(_, local)| fits(local.binding)).map(|(name, _)| name.0);
        let predefined = Type::PREDEFINED.iter().filter(|(_, ty)| sort == Sort::Type && !ty.is_error());
        locals.chain(predefined.map(|(name, _)| Name::new(name))).collect()
    }

    pub(super) fn wrong_sort(&mut self, name: Name, place: Place, sort: Sort, found: &str, declared: Place) {
        let error = codes::WRONG_SORT
            .at(place, format!("`{name}` is {found}, not {}", sort.words().1))
            .with_secondary(declared, "declared here");
        self.report(match (found, sort) {
            ("a signal", Sort::Flow) => error.with_help(format!("write `'{name}` to test whether it is emitted")),
            ("a signal", Sort::Variable) => error.with_help(format!("a signal is set by `emit '{name}`")),
            ("an operator", Sort::Flow) => error.with_help(format!("write `{name}(...)` to call it")),
            ("a constant", Sort::Enumerator | Sort::Constructor) => {
                error.with_help("a pattern cannot name a constant: write its value")
            }
            ("a variable", Sort::Signal) => error.with_help("only a name declared by `sig` is written with a quote"),
            _ => error,
        });
    }

    /// A variable or, by `sort`, a signal. `None` after an error.
    pub(super) fn local(&mut self, name: Name, place: Place, sort: Sort) -> Option<Binding> {
        let Some(local @ Local { binding, place: declared, .. }) = self.environment.get(name) else {
            self.excuse_nearest(name, sort);
            self.global(name, place, sort);
            return None;
        };
        match (binding, sort) {
            (Binding::Variable(_) | Binding::Group(..), Sort::Variable) | (Binding::Signal(_), Sort::Signal) => {
                self.check_visible(name, local, place);
                return Some(binding);
            }
            (Binding::Faulty, _) => self.faults += 1,
            _ => self.wrong_sort(name, place, sort, binding.noun(), declared),
        }
        None
    }

    /// A misspelt target leaves the variable that was meant without its definition.
    fn excuse_nearest(&mut self, name: Name, sort: Sort) {
        if self.environment.sought.len() < MAX_HINTS && self.environment.sought.insert(name) {
            let meant = nearest(&name, self.candidates(sort)).and_then(|name| self.environment.get(name));
            self.excused.extend(meant.iter().flat_map(|local| local.binding.variables()));
        }
    }

    pub(super) fn check_visible(&mut self, name: Name, local: Local, place: Place) {
        self.check_outside_branch(name, local, place);
        if self.environment.sees_only_inputs
            && let Some(variable) = local.binding.variables().map(|id| &self.tree[id]).next()
            && variable.role != VariableRole::Input
        {
            let message = format!("the declaration of an input cannot mention `{}`, which is no input", variable.name);
            self.report(codes::BAD_ATTRIBUTE.at(place, message).with_secondary(variable.place, "declared here"));
        }
    }
}
