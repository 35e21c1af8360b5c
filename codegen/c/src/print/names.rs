//! The C names of all that is global: types, enumerators, constants, sensors and operators.
//!
//! What the user's own C mentions is named first, so that it is the rest that gives way in a clash.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};
use smallvec::SmallVec;
use syncline_check::typed::{
    Constant, Note, Operator, OperatorId, OperatorKind, Program, Type, TypeKind, Variable, VariableId, kcg_pragmas,
};
use syncline_model::Name;
use syncline_model::diagnostic::{Analysis, Diagnostic};

use super::scope::{Scope, identifier, is_library_name};
use crate::imperative::Function;
use crate::lower::STATE_TYPE_MARK;
use crate::pragmas::{enumerator_values, pragma};
use crate::storage::Footprint;
use crate::value::is_aggregate;
use crate::{Api, mathext};

/// What parameters and members of the generated code are called.
const FIXED_NAMES: &[&str] = &["self", "in", "out", "scratch", "inC", "outC", "unused", "callees"];

/// Files with these names would hide a header of the library, or be taken for one of another role.
const TAKEN_STEMS: &[&str] = &[
    "main",
    "math",
    "string",
    "strings",
    "stdio",
    "stdlib",
    "stdint",
    "stdbool",
    "stddef",
    "features",
    "endian",
    "alloca",
    "imported",
    "imported_types",
    "imported_nodes",
    "user_macros",
];

/// File systems allow little more.
const MAX_STEM: usize = 120;

pub struct Names<'a> {
    pub program: &'a Program,
    pub api: Api,
    /// The structures, variants, enumerations and imported types, each after its parts.
    pub types: IndexMap<Type, TypeName, FxBuildHasher>,
    /// The other declared names of types.
    pub aliases: Vec<(String, Type)>,
    pub constants: Vec<String>,
    pub sensors: Vec<String>,
    operators: Vec<OperatorNames>,
    /// The type of the root's inputs, and that of its outputs.
    pub port_types: [String; 2],
    /// With a global context, its name.
    pub context: String,
    /// The names of the root's files start with it.
    pub stem: String,
    pub globals: Scope,
}

#[derive(Default)]
pub struct TypeName {
    pub name: String,
    /// The fields, the parts of a variant, the enumerators, or the function that compares values of an imported type.
    pub members: Vec<String>,
    /// The value in C of each enumerator.
    pub values: Vec<i64>,
}

#[derive(Clone, Default)]
pub struct OperatorNames {
    pub step: String,
    pub reset: String,
    pub init: String,
    pub state: String,
    pub scratch: String,
    /// Only for the root and imported operators.
    pub inputs: Vec<String>,
    pub outputs: Vec<String>,
}

pub fn is_state_type(ty: Type) -> bool {
    matches!(ty.kind(), TypeKind::Enum { path, .. } if path.contains(STATE_TYPE_MARK))
}

/// What a port is called in a trace.
pub fn port_name(port: &Variable) -> String {
    port.member.map_or(port.outer_name().to_string(), |member| format!("{}.{member}", port.name))
}

impl<'a> Names<'a> {
    pub fn new(
        program: &'a Program,
        functions: &[Option<Function>],
        footprints: &[Footprint],
        api: Api,
    ) -> Result<Self, Box<Diagnostic>> {
        let mut names = Self {
            program,
            api,
            types: IndexMap::default(),
            aliases: Vec::new(),
            constants: Vec::new(),
            sensors: Vec::new(),
            operators: vec![OperatorNames::default(); functions.len()],
            port_types: Default::default(),
            context: String::new(),
            stem: String::new(),
            globals: Scope::with_capacity(3 * functions.len()),
        };
        FIXED_NAMES.iter().for_each(|name| _ = names.globals.claim(name, |_| false));
        names.name_root();
        let mut visible: Vec<OperatorId> = names.imported_operators().collect();
        visible.iter().for_each(|&id| names.name_operator(id, None));
        names.sensors = program.sensors.iter().map(|sensor| names.global(&sensor.path, &sensor.notes, false)).collect();
        visible.push(names.root());
        visible.iter().for_each(|&id| names.name_ports(id));

        let ports = visible.iter().flat_map(|&id| &program[id].variables).map(|port| port.ty);
        let declared = program.types.values().map(|declaration| declaration.ty);
        let global =
            program.sensors.iter().map(|sensor| sensor.ty).chain(program.constants.iter().map(|constant| constant.ty));
        declared.chain(ports).chain(global).try_for_each(|ty| names.name_type(ty))?;
        for declaration in program.types.values() {
            let is_first = program.declaration_of(declaration.ty).is_some_and(|first| first.path == declaration.path);
            if !is_first || !names.types.contains_key(&declaration.ty) {
                let alias = names.global(&declaration.path, &declaration.notes, false);
                names.aliases.push((alias, declaration.ty));
            }
        }
        let slot_types =
            || functions.iter().flatten().flat_map(|function| function.slots.iter()).map(|(_, slot)| slot.ty);
        slot_types().filter(|&ty| !is_state_type(ty)).try_for_each(|ty| names.name_type(ty))?;
        // A literal may be all that mentions an enumeration or an imported number.
        let computed = program.operators.iter().flat_map(|operator| &operator.component_types);
        computed
            .map(|&ty| if let TypeKind::Variant { tag, .. } = ty.kind() { *tag } else { ty })
            .filter(|ty| matches!(ty.kind(), TypeKind::Enum { .. } | TypeKind::Imported { .. }))
            .try_for_each(|ty| names.name_type(ty))?;
        names.name_macros(slot_types().filter(|&ty| is_state_type(ty)));
        for at in (0..functions.len() - 1).filter(|&at| functions[at].is_some()) {
            names.name_operator(OperatorId::new(at), Some(&footprints[at]));
        }
        Ok(names)
    }

    pub fn is_kcg(&self) -> bool {
        self.api != Api::Native
    }

    pub fn has_global_context(&self) -> bool {
        matches!(self.api, Api::Kcg { global_context: true, .. })
    }

    pub fn root(&self) -> OperatorId {
        OperatorId::new(self.operators.len() - 1)
    }

    pub fn of(&self, operator: OperatorId) -> &OperatorNames {
        &self.operators[operator.index()]
    }

    /// Those that the user supplies.
    pub fn imported_operators(&self) -> impl Iterator<Item = OperatorId> + use<'a> {
        let supplied = self.program.operators.iter().enumerate();
        supplied
            .filter(|(_, operator)| operator.imported && mathext::binding(operator).is_none())
            .map(|(at, _)| OperatorId::new(at))
    }

    pub fn is_macro_constant(&self, constant: &Constant) -> bool {
        let is_object = self.is_kcg() && kcg_pragmas(&constant.notes).any(|words| words == "C:const");
        !constant.imported && !is_aggregate(constant.ty) && !is_object
    }

    /// `Package_name_word`; for KCG, `name_word_Package`.
    fn spelled(&self, path: &str, word: &str) -> String {
        let (packages, name) = path.rsplit_once("::").unwrap_or(("", path));
        let parts = if self.is_kcg() { [name, word, packages] } else { [packages, name, word] };
        parts.into_iter().filter(|part| !part.is_empty()).collect::<SmallVec<[_; 3]>>().join("_")
    }

    fn claim(&mut self, wish: &str) -> String {
        self.globals.claim(wish, is_library_name).into()
    }

    /// Something that the user supplies may well be the C library's, if the model asks for its very name.
    fn global(&mut self, path: &str, notes: &[Note], is_imported: bool) -> String {
        let asked = pragma(notes, "name");
        let may_be_library = is_imported && (asked.is_some() || self.is_kcg());
        let wish = asked.map_or_else(|| self.spelled(path, ""), str::to_owned);
        self.globals.claim(&wish, |name| !may_be_library && is_library_name(name)).into()
    }

    /// What tells one instance of a generic operator from another.
    fn instance_suffix(&self, operator: &Operator) -> String {
        let types = operator.type_variables.iter().map(|(_, ty)| match self.api {
            Api::Kcg { legacy_types: true, .. } if *ty == Type::INT32 => "int".into(),
            Api::Kcg { legacy_types: true, .. } if *ty == Type::FLOAT64 => "real".into(),
            _ if !ty.fields().is_empty() && self.program.declaration_of(*ty).is_none() => "struct".into(),
            _ => self.type_word(*ty),
        });
        types
            .chain(operator.sizes.iter().map(|(_, size)| size.to_string()))
            .map(|word| format!("_{}", word.replace("::", "_")))
            .collect()
    }

    /// A type as a part of a name.
    fn type_word(&self, ty: Type) -> String {
        let text = self.program.type_text(ty).replace("::", "_");
        let words = text.split(|mark: char| !mark.is_alphanumeric() && mark != '_').filter(|word| !word.is_empty());
        words.collect::<Vec<_>>().join("_")
    }

    /// An operator that the user does not see comes with its footprint, and gets only the names that it uses.
    fn name_operator(&mut self, id: OperatorId, private: Option<&Footprint>) {
        let (operator, is_kcg) = (&self.program[id], self.is_kcg());
        let asked = pragma(&operator.notes, "name").filter(|_| id != self.root() || is_kcg);
        let (path, suffix) = (asked.unwrap_or(operator.path.as_str()), self.instance_suffix(operator));
        let is_exact = operator.imported && (asked.is_some() || is_kcg);
        let wish = |word| {
            if is_kcg { self.spelled(path, word) + &suffix } else { self.spelled(&[path, &suffix].concat(), word) }
        };
        let is_plain = is_kcg || is_exact || operator.imported && operator.kind == OperatorKind::Function;
        let step = wish(if is_plain { "" } else { "step" });
        let state =
            if is_kcg { format!("outC_{step}") } else { wish(if id == self.root() { "context" } else { "state" }) };
        let reset = wish("reset");
        let init = private.is_none().then(|| wish("init"));
        let scratch = private.is_none_or(|footprint| footprint.scratch.size > 0).then(|| wish("scratch"));
        let step = self.globals.claim(&step, |name| !is_exact && is_library_name(name)).into();
        let [reset, init, state, scratch] =
            [Some(reset), init, Some(state), scratch].map(|wish| wish.map_or(String::new(), |wish| self.claim(&wish)));
        self.operators[id.index()] = OperatorNames { step, reset, init, state, scratch, ..OperatorNames::default() };
    }

    fn name_root(&mut self) {
        self.name_operator(self.root(), None);
        let (path, step) = (self.program[self.root()].path, self.of(self.root()).step.clone());
        let wishes = match self.api {
            Api::Native => [self.spelled(&path, "inputs"), self.spelled(&path, "outputs"), String::new()],
            Api::Kcg { .. } => [format!("inC_{step}"), String::new(), format!("Ctxt_{step}")],
        };
        let [inputs, outputs, context] = wishes.map(|wish| if wish.is_empty() { wish } else { self.claim(&wish) });
        (self.port_types, self.context) = ([inputs, outputs], context);
        let stem = if self.is_kcg() { step } else { identifier(&path).into() };
        let is_taken = TAKEN_STEMS.iter().any(|name| name.eq_ignore_ascii_case(&stem));
        self.stem = stem.chars().take(MAX_STEM).collect::<String>() + if is_taken { "_model" } else { "" };
    }

    fn name_ports(&mut self, id: OperatorId) {
        let (operator, mut scope) = (&self.program[id], Scope::default());
        let is_global = id == self.root() && self.has_global_context();
        // The outputs of a root of KCG stand beside its scratch memory.
        let barred: &[&str] = if operator.imported {
            FIXED_NAMES
        } else if self.is_kcg() {
            &["scratch"]
        } else {
            &[]
        };
        let mut name = |ports: &[VariableId]| -> Vec<String> {
            let wishes = ports.iter().map(|&port| {
                pragma(&operator[port].notes, "name").map_or_else(|| port_name(&operator[port]), str::to_owned)
            });
            wishes
                .map(|wish| {
                    if is_global { self.claim(&wish) } else { scope.claim(&wish, |name| barred.contains(&name)).into() }
                })
                .collect()
        };
        let (inputs, outputs) = (name(&operator.inputs), name(&operator.outputs));
        (self.operators[id.index()].inputs, self.operators[id.index()].outputs) = (inputs, outputs);
    }

    /// Constants and states. A macro must not hide a member or a parameter that the user sees.
    fn name_macros(&mut self, state_types: impl Iterator<Item = Type>) {
        let ports = self.operators.iter().flat_map(|names| names.inputs.iter().chain(&names.outputs));
        let fields = self.types.iter().filter(|(ty, _)| ty.depth() > 0).flat_map(|(_, name)| &name.members);
        let members: FxHashSet<String> = ports.chain(fields).flat_map(|it| it.split('.')).map(Into::into).collect();
        for constant in &self.program.constants {
            let mut name = self.global(&constant.path, &constant.notes, constant.imported);
            while self.is_macro_constant(constant) && members.contains(&name) {
                name = self.claim(&name);
            }
            self.constants.push(name);
        }
        for ty in state_types {
            let TypeKind::Enum { path, enumerators } = ty.kind() else { continue };
            let automaton = path.split(STATE_TYPE_MARK).next().unwrap_or_default();
            let is_barred = |name: &str| members.contains(name) || is_library_name(name);
            self.types.entry(ty).or_insert_with(|| TypeName {
                name: if enumerators.len() <= 256 { "uint8_t" } else { "uint32_t" }.into(),
                members: enumerators
                    .iter()
                    .map(|state| self.globals.claim(&format!("{automaton}_{state}"), is_barred).into())
                    .collect(),
                values: (0..enumerators.len() as i64).collect(),
            });
        }
    }

    fn name_type(&mut self, ty: Type) -> Result<(), Box<Diagnostic>> {
        if self.types.contains_key(&ty) {
            return Ok(());
        }
        let declaration = self.program.declaration_of(ty);
        let notes = declaration.map_or(&[][..], |declaration| &declaration.notes);
        let name = match ty.kind() {
            TypeKind::Array { element, .. } => return self.name_type(*element),
            TypeKind::Enum { path, .. } => self.name_enumeration(ty, *path, notes)?,
            TypeKind::Imported { path, kind } => {
                let name = self.global(path, notes, true);
                let equal =
                    if self.is_kcg() { format!("kcg_comp_{name}") } else { self.claim(&format!("{name}_equal")) };
                TypeName { name, members: kind.is_none().then_some(equal).into_iter().collect(), values: Vec::new() }
            }
            TypeKind::Struct(fields) => {
                fields.iter().try_for_each(|field| self.name_type(field.ty))?;
                let name = match declaration {
                    Some(declaration) => self.global(&declaration.path, notes, false),
                    None => self.claim(&format!("{}_struct", self.stem)),
                };
                let mut scope = Scope::default();
                TypeName {
                    name,
                    members: fields.iter().map(|field| scope.claim(&field.name, |_| false).into()).collect(),
                    values: Vec::new(),
                }
            }
            TypeKind::Variant { path, arguments, tag, .. } => {
                std::iter::once(*tag).chain(ty.constructor_arguments()).try_for_each(|part| self.name_type(part))?;
                let name = match declaration {
                    Some(declaration) => self.global(&declaration.path, notes, false),
                    None => {
                        let words: String = arguments.iter().map(|&ty| format!("_{}", self.type_word(ty))).collect();
                        self.global(&format!("{path}{words}"), notes, false)
                    }
                };
                TypeName { name, members: super::variants::members(ty), values: Vec::new() }
            }
            _ => return Ok(()),
        };
        self.types.insert(ty, name);
        Ok(())
    }

    fn name_enumeration(&mut self, ty: Type, path: Name, notes: &[Note]) -> Result<TypeName, Box<Diagnostic>> {
        let declaration = self.program.declaration_of(ty);
        let mut name = TypeName {
            name: self.global(&path, notes, false),
            members: Vec::new(),
            values: enumerator_values(self.program, ty),
        };
        let package = path.rsplit_once("::").map_or(String::new(), |(package, _)| format!("{package}::"));
        for (position, enumerator) in ty.enumerators().iter().enumerate() {
            let notes = declaration
                .and_then(|declaration| declaration.enumerator_notes.get(position))
                .map_or(&[][..], |notes| notes);
            name.members.push(self.global(&format!("{package}{enumerator}"), notes, false));
        }
        let is_distinct = name.values.iter().collect::<FxHashSet<_>>().len() == name.values.len();
        if is_distinct && name.values.iter().all(|&value| i32::try_from(value).is_ok()) {
            return Ok(name);
        }
        let message = format!("the `enum_val` pragmas of `{path}` must give distinct 32-bit integers");
        let place = declaration.map(|declaration| declaration.place).unwrap_or_default();
        Err(Diagnostic::error(Analysis::Generation, "E0704", place, message).into())
    }
}
