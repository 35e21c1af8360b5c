use syncline_model::{Name, Place, ast, syntax};

use super::{
    Components, Expr, ExprId, FileRole, Notes, OperatorId, OperatorKind, Scope, ScopeId, Size, Spelling, Statement,
    Type, VariableId,
};
use crate::flow::Signature;

#[derive(Clone, Debug)]
pub struct Operator {
    /// The instances of a generic operator share it, and differ in `sizes` and `type_variables`.
    pub path: Name,
    pub kind: OperatorKind,
    /// Its [`ScopeId::BODY`] has no statement.
    pub imported: bool,
    pub role: FileRole,
    /// Each size parameter, with itself or, in an instance, its value.
    pub sizes: Vec<(Name, Size)>,
    /// Each type variable, with itself or, in an instance, its value.
    pub type_variables: Vec<(Name, Type)>,
    /// The imported operator that this one stands for at its types. `None` once instantiated.
    pub specializes: Option<OperatorId>,
    pub inputs: Vec<VariableId>,
    pub outputs: Vec<VariableId>,
    /// Inputs, outputs, then the signals and locals of every scope.
    pub variables: Vec<Variable>,
    /// Each after its parent.
    pub scopes: Vec<Scope>,
    pub exprs: Vec<Expr>,
    /// What [`Components`] index.
    pub component_types: Vec<Type>,
    /// The operators that it calls, each once, with the place of the first call.
    pub callees: Vec<(OperatorId, Place)>,
    pub clocks: Clocks,
    /// What its callers need of its clocks, causality and initialization, once that is known.
    pub signature: Option<Signature>,
    pub status: Status,
    pub place: Place,
    pub notes: Notes,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// Its names and types are right.
    Sound,
    /// It has faulty expressions or types, or a variable with no definition or with two. Even so, each expression
    /// has as many components as its context takes.
    Faulty,
    /// Nothing that was to be checked uses it, so it has only its ports.
    Unchecked,
}

impl Operator {
    /// The last name of its path.
    pub fn name(&self) -> &'static str {
        self.path.as_str().rsplit("::").next().unwrap_or_default()
    }

    pub fn body(&self) -> &Scope {
        &self[ScopeId::BODY]
    }

    /// The inputs, then the outputs.
    pub fn ports(&self) -> impl Iterator<Item = VariableId> + Clone {
        self.inputs.iter().chain(&self.outputs).copied()
    }

    /// The signals and locals of a scope. In the body, the ports come before them.
    pub fn declared_in(&self, scope: ScopeId) -> impl Iterator<Item = VariableId> + Clone {
        self.ports().take_while(move |_| scope == ScopeId::BODY).chain(self[scope].variables.iter().copied())
    }

    /// Those of all its scopes.
    pub fn statements(&self) -> impl Iterator<Item = &Statement> {
        self.scopes.iter().flat_map(|scope| &scope.statements)
    }

    /// Whether it has a type variable or a size parameter that is still without a value.
    pub fn is_generic(&self) -> bool {
        self.sizes.iter().any(|(_, size)| size.is_generic())
            || self.type_variables.iter().any(|(_, ty)| ty.is_generic())
    }

    pub fn types(&self, components: Components) -> &[Type] {
        &self.component_types[components.range()]
    }

    /// The type of each flow that an expression yields.
    pub fn types_of(&self, expr: ExprId) -> &[Type] {
        self.types(self[expr].components)
    }

    /// The type of an expression that yields one flow.
    pub fn type_of(&self, expr: ExprId) -> Type {
        self.types_of(expr).first().copied().unwrap_or(Type::ERROR)
    }

    /// The clock of one flow of an expression.
    pub fn clock_of(&self, expr: ExprId, component: usize) -> ClockId {
        self.clocks.components.get(self[expr].components.range().start + component).copied().unwrap_or_default()
    }
}

#[derive(Clone, Debug)]
pub struct Variable {
    /// Not unique: an inner scope may reuse it, and the members of a group share it.
    pub name: Name,
    /// Its position, from 0, in a variable of a group type.
    pub member: Option<u32>,
    pub role: VariableRole,
    pub scope: ScopeId,
    pub ty: Type,
    pub spelling: Spelling,
    pub is_clock: bool,
    pub is_probe: bool,
    /// It stands for a wire, so its name means nothing to the user.
    pub is_wire: bool,
    /// Nothing declares its type or its clock.
    pub is_inferred: bool,
    /// The clock that it is declared on.
    pub when: Option<Sampling>,
    /// Its value where a branch, state or transition that could define it does not. Without it, that is `last`.
    pub default: Option<ExprId>,
    /// The value of `last` in the first cycle of its scope.
    pub last: Option<ExprId>,
    pub place: Place,
    pub notes: Notes,
}

impl Variable {
    /// Its name in traces and scenarios, and in the interface of the C.
    pub fn outer_name(&self) -> Name {
        outer_name(&self.notes).unwrap_or(self.name)
    }
}

/// The name that a port or an operator had in another language, where it was no keyword.
pub(super) fn outer_name(notes: &Notes) -> Option<Name> {
    notes.iter().find_map(|note| match note {
        ast::Note::Pragma(text) => {
            text.strip_prefix(ast::NAME_PRAGMA).filter(|it| syntax::is_keyword(it)).map(Name::new)
        }
        _ => None,
    })
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum VariableRole {
    Input,
    Output,
    Local,
    /// A Boolean that is true in the cycles where it is emitted.
    Signal,
}

/// The cycles in which `variable` passes `test`: `c`, `not c` or `(c match A)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Sampling {
    pub variable: VariableId,
    pub test: Test,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Test {
    True,
    False,
    /// The position of the enumerator.
    Match(u32),
}

impl Test {
    /// As it is written after `when`, for a clock of this name and type.
    pub(crate) fn text(self, name: &str, ty: Type) -> String {
        match self {
            Self::True => name.to_owned(),
            Self::False => format!("not {name}"),
            Self::Match(position) => {
                format!("({name} match {})", ty.enumerators().get(position as usize).map_or("?", |one| one.as_str()))
            }
        }
    }
}

/// A clock of one operator. The default is [`ClockId::BASE`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ClockId(pub u32);

impl ClockId {
    /// Every cycle in which the scope at hand runs.
    pub const BASE: Self = Self(0);
}

/// The inferred clocks, each relative to the scope of the variable or expression that has it. An entry that is
/// missing from a table is [`ClockId::BASE`], so an operator that samples nothing has empty tables.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Clocks {
    /// Entry `i` defines `ClockId(i + 1)`: a faster clock, and how it is sampled.
    pub sampled: Vec<(ClockId, Sampling)>,
    /// By [`VariableId`].
    pub variables: Vec<ClockId>,
    /// Beside [`Operator::component_types`].
    pub components: Vec<ClockId>,
    /// By [`ExprId`]: for a call, the clock on which its outermost callee runs.
    pub calls: Vec<ClockId>,
}

impl Clocks {
    /// `None` for the base clock.
    pub fn definition(&self, clock: ClockId) -> Option<(ClockId, Sampling)> {
        self.sampled.get((clock.0 as usize).checked_sub(1)?).copied()
    }

    /// How a clock is sampled, then how the next faster one is, and so on up to the base clock.
    pub fn samplings(&self, clock: ClockId) -> impl Iterator<Item = Sampling> {
        std::iter::successors(self.definition(clock), |(faster, _)| self.definition(*faster)).map(|pair| pair.1)
    }

    pub fn of_variable(&self, variable: VariableId) -> ClockId {
        self.variables.get(variable.index()).copied().unwrap_or_default()
    }

    pub fn of_call(&self, call: ExprId) -> ClockId {
        self.calls.get(call.index()).copied().unwrap_or_default()
    }
}
