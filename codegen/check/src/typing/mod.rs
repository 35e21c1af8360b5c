//! Resolves the names and infers the types of one declaration, in one pass that builds its checked tree.
//!
//! An error leaves a faulty node or type behind, which agrees with everything, so one fault gives one message.

mod aggregate;
mod automaton;
mod block;
mod branch_clock;
mod call;
mod constant;
mod coverage;
mod demand;
mod evaluate;
mod expr;
mod finish;
mod interface;
mod matching;
mod names;
mod number;
mod pattern;
mod primitive;
mod scope;
mod selection;
mod size;
mod type_expr;
mod unify;
mod variant;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use syncline_model::diagnostic::Diagnostic;
use syncline_model::{Name, Place, ast};

pub(crate) use number::{is_infinite, value_of};
pub(crate) use unify::has_kind;

use crate::declarations::{Declaration, DeclarationId, Globals};
use crate::instances::{Condition, Requirement};
use crate::typed::*;
use names::Environment;
use number::PendingNumber;
use selection::Task;
use unify::{FAULTY, Solver, Ty};

/// Each level of a nested list repeats the flows inside it, so this is what bounds their memory.
const MAX_LISTED_FLOWS: usize = 4_000_000;

/// What checking a declaration yields beside its tree.
#[derive(Clone, Debug, Default)]
pub(crate) struct Findings {
    pub diagnostics: Vec<Diagnostic>,
    pub uses: Vec<DeclarationId>,
    /// What each instance of a generic operator must satisfy.
    pub requirements: Vec<Requirement>,
    /// The size parameters that are used as numbers whose type only the argument can tell, and where.
    pub untyped_parameters: Vec<(Name, Place)>,
    /// The size arguments that have no type, each with the callee and the parameter.
    pub untyped_arguments: Vec<(OperatorId, Name, Place)>,
}

impl Findings {
    /// Adds the diagnostics and the uses of `other`.
    pub fn append(&mut self, mut other: Self) {
        self.diagnostics.append(&mut other.diagnostics);
        self.uses.append(&mut other.uses);
    }
}

type Types = SmallVec<[Ty; 4]>;

pub(crate) struct Typer<'g> {
    globals: &'g Globals<'g>,
    declaration: &'g Declaration<'g>,
    /// The tree so far. Its types are in `components` and `variable_types` until the end.
    tree: Operator,
    components: Vec<Ty>,
    variable_types: Vec<Ty>,
    solver: Solver,
    environment: Environment,
    findings: Findings,
    /// Counts the errors, and the meetings with what an error elsewhere left behind.
    faults: usize,
    /// How many components the expressions with several have in all.
    listed_flows: usize,
    is_damaged: bool,
    /// The statement at hand calls an operator that may have lost ports to a syntax error.
    calls_damaged: bool,
    is_operator: bool,
    /// The variables whose lack of a definition may follow from another error.
    excused: FxHashSet<VariableId>,
    used_sizes: FxHashSet<Name>,
    /// The first few constructs that need a memory.
    memories: Vec<(Place, String)>,
    pending: Pending,
    matching: matching::State,
    /// By scope, the equations that the source implies and does not write.
    implied: FxHashMap<ScopeId, Vec<Statement>>,
}

/// The work that waits until types are known.
#[derive(Default)]
struct Pending {
    numbers: Vec<PendingNumber>,
    tasks: Vec<Task>,
    /// A step that names a label, by expression and position, with the type that it applies to.
    labels: Vec<(ExprId, usize, Ty, Name)>,
    /// The type that the first takes if nothing else fixes it.
    fallbacks: Vec<(Ty, Ty)>,
    /// A number that a type must hold, and what it is.
    ranges: Vec<(Size, Ty, Place, &'static str)>,
    /// The integer patterns.
    patterns: Vec<(i128, Ty, Place)>,
    /// What a `fby` or an iterator repeats, and how many times.
    repeats: Vec<(Ty, Size, Place)>,
    /// The uses of the constructors of variants that take type parameters.
    constructors: Vec<(Ty, Name, Place)>,
    /// The index inputs of iterated operators.
    indexes: Vec<(Ty, Place)>,
}

impl<'g> Typer<'g> {
    pub fn new(globals: &'g Globals<'g>, id: DeclarationId) -> Self {
        let declaration = &globals.table.declarations[id];
        let tree = Operator {
            path: declaration.path,
            kind: OperatorKind::Function,
            imported: false,
            role: declaration.role,
            sizes: Vec::new(),
            type_variables: Vec::new(),
            specializes: None,
            inputs: Vec::new(),
            outputs: Vec::new(),
            variables: Vec::new(),
            scopes: Vec::new(),
            exprs: Vec::new(),
            component_types: Vec::new(),
            callees: Vec::new(),
            clocks: Clocks::default(),
            signature: None,
            status: Status::Unchecked,
            place: declaration.name.origin.0,
            notes: Notes::new(),
        };
        Self {
            globals,
            declaration,
            tree,
            components: Vec::new(),
            variable_types: Vec::new(),
            solver: Solver::default(),
            environment: Environment::default(),
            findings: Findings::default(),
            faults: 0,
            listed_flows: 0,
            is_damaged: false,
            calls_damaged: false,
            is_operator: false,
            excused: FxHashSet::default(),
            used_sizes: FxHashSet::default(),
            memories: Vec::new(),
            pending: Pending::default(),
            matching: matching::State::default(),
            implied: FxHashMap::default(),
        }
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        self.faults += usize::from(diagnostic.is_error());
        let is_about_ports = crate::codes::ARITY.is_of(&diagnostic) || crate::codes::ITERATOR.is_of(&diagnostic);
        if !(self.calls_damaged && is_about_ports) {
            self.findings.diagnostics.push(diagnostic);
        }
    }

    /// Reports that something is missing, unless the parser may have skipped it.
    fn report_lack(&mut self, diagnostic: Diagnostic) {
        if self.is_damaged { self.faults += 1 } else { self.report(diagnostic) }
    }

    /// Checks a condition now, or keeps it for the instances. Tells whether it may hold.
    fn require(&mut self, condition: Condition, place: Place) -> bool {
        if condition.is_generic() {
            self.findings.requirements.push(Requirement { condition, place });
            return true;
        }
        condition.violation().map(|(code, message)| self.report(code.at(place, message))).is_none()
    }

    fn needs_memory(&mut self, place: Place, what: impl FnOnce() -> String) {
        let wanted = if self.tree.kind == OperatorKind::Function { 4 } else { 1 };
        if self.memories.len() < wanted {
            self.memories.push((place, what()));
        }
    }

    fn reserve_variables(&mut self, count: usize) {
        self.tree.variables.reserve(count);
        self.variable_types.reserve(count);
        self.environment.reserve(count);
    }

    /// The count is a guess, so memory that cannot be had is no fault.
    fn reserve_exprs(&mut self, count: usize) {
        let _ = self.tree.exprs.try_reserve(count).and_then(|()| self.components.try_reserve(count));
    }

    fn store(&mut self, types: &[Ty]) -> Components {
        let start = self.components.len() as u32;
        self.faults += usize::from(types.contains(&FAULTY));
        self.components.extend_from_slice(types);
        Components { start, count: types.len() as u32 }
    }

    fn node_at(&mut self, kind: ExprKind, types: &[Ty], place: Place, instance: Option<Name>) -> ExprId {
        let components = self.store(types);
        self.tree.exprs.push(Expr { kind, components, place, instance });
        ExprId::new(self.tree.exprs.len() - 1)
    }

    fn node(&mut self, source: &ast::Expr, kind: ExprKind, types: &[Ty]) -> ExprId {
        if types.len() > 1 {
            let was_within = self.listed_flows <= MAX_LISTED_FLOWS;
            self.listed_flows += types.len();
            if self.listed_flows > MAX_LISTED_FLOWS {
                let message = format!("the lists of this operator hold more than {MAX_LISTED_FLOWS} flows in all");
                self.findings.diagnostics.extend(was_within.then(|| crate::codes::LIMIT.at(source.origin, message)));
                return self.faulty(source.origin.0, 1);
            }
        }
        self.node_at(kind, types, source.origin.0, source.instance)
    }

    fn faulty(&mut self, place: Place, count: usize) -> ExprId {
        self.faults += 1;
        self.node_at(ExprKind::Error, &vec![FAULTY; count], place, None)
    }

    fn types(&self, components: Components) -> Types {
        Types::from_slice(&self.components[components.range()])
    }

    fn types_of(&self, id: ExprId) -> Types {
        self.types(self.tree[id].components)
    }

    /// The type of an expression of one component.
    fn type_of(&self, id: ExprId) -> Ty {
        self.components[self.tree[id].components.range()].first().copied().unwrap_or(FAULTY)
    }

    fn count_of(&self, id: ExprId) -> usize {
        self.tree[id].components.count as usize
    }

    /// A faulty expression may have been meant to have any number of components.
    fn is_faulty(&self, id: ExprId) -> bool {
        self.components[self.tree[id].components.range()].contains(&FAULTY)
    }

    /// Each component of a list, with the item that it belongs to.
    fn flows(&self, items: &[ExprId]) -> SmallVec<[(ExprId, Ty); 4]> {
        let mut flows = SmallVec::with_capacity(items.len());
        for &item in items {
            match &self.tree[item].kind {
                ExprKind::List(inner) => flows.extend(self.flows(inner)),
                _ => flows.extend(self.components[self.tree[item].components.range()].iter().map(|&ty| (item, ty))),
            }
        }
        flows
    }
}
