//! Gives their meaning to types, groups, constants and sensors, and their ports to operators.

use std::sync::Arc;

use syncline_model::diagnostic::Diagnostic;
use syncline_model::{Name, ast};

use super::{DeclarationId, Item, Table};
use crate::codes;
use crate::order::dependencies_first;
use crate::typed::{Constant, OperatorId, Program, Sensor, Spelling, Type, TypeDeclaration};
use crate::typing::{Findings, Typer};

/// Each member of a group is a variable of its own wherever the group is a type, so this is what bounds their memory.
const MAX_GROUPED_FLOWS: usize = 1_000_000;

pub(crate) struct Globals<'a> {
    pub table: Table<'a>,
    /// By declaration.
    pub meanings: Vec<Meaning>,
    /// Its operators come later, and have at first only their ports.
    pub program: Program,
    /// A group is faulty for how much it is used, so its meaning depends on the bodies of the operators.
    pub has_refused_group: bool,
    /// How many flows the groups and the variables of their types hold in all.
    grouped_flows: usize,
}

#[derive(Clone, Default)]
pub(crate) enum Meaning {
    /// It is neither a type nor a group, or it is refused, or it is part of a cycle that is being worked through.
    #[default]
    None,
    Type(Type),
    Group(Arc<[(Type, Spelling)]>),
}

impl<'a> Globals<'a> {
    /// Also gives what was found in each declaration that is not an operator.
    pub fn new(source: &'a ast::Program) -> (Self, Vec<Findings>) {
        let mut table = Table::new(source);
        let count = table.declarations.len();
        let mut findings = vec![Findings::default(); count];
        for (id, diagnostic) in std::mem::take(&mut table.diagnostics) {
            findings[id].diagnostics.push(diagnostic);
        }
        let order = dependencies_first(count, 0..count, |id| mentions(&table, id).into_iter());
        for cycle in &order.cycles {
            findings[cycle[0]].diagnostics.push(recursion(&table, cycle, |_, _| None));
        }
        let (program, meanings) = (blank_program(&table), vec![Meaning::None; count]);
        let mut globals = Self { table, meanings, program, has_refused_group: false, grouped_flows: 0 };
        for id in order.nodes {
            findings[id].append(globals.elaborate(id));
        }
        for (flows, id) in globals.flows_of_variables() {
            findings[id].diagnostics.extend(globals.admit_group(id, flows));
        }
        (globals, findings)
    }

    /// How many flows the variables of each group hold in all, the least first.
    fn flows_of_variables(&self) -> Vec<(usize, DeclarationId)> {
        let mut flows = vec![0_usize; self.meanings.len()];
        for &(operator, source) in self.table.operators.iter().filter(|_| self.grouped_flows > 0) {
            let mut count = |variable: &ast::Variable| {
                if let Some(ast::TypeKind::Named(path)) = variable.ty.as_ref().map(|ty| &ty.kind)
                    && let Ok(id) = self.table.find(self.table.declarations[operator].package, *path)
                    && let Meaning::Group(members) = &self.meanings[id]
                {
                    flows[id] = flows[id].saturating_add(members.len());
                }
            };
            source.interface.inputs.iter().chain(&source.interface.outputs).for_each(&mut count);
            source.body.iter().for_each(|body| body.visit(&mut |scope| scope.locals.iter().for_each(&mut count)));
        }
        let mut flows: Vec<_> = flows.into_iter().zip(0..).filter(|&(flows, _)| flows > 0).collect();
        flows.sort_unstable();
        flows
    }

    /// Counts `flows` for a group, or else makes it faulty.
    fn admit_group(&mut self, id: DeclarationId, flows: usize) -> Option<Diagnostic> {
        if flows <= MAX_GROUPED_FLOWS - self.grouped_flows {
            self.grouped_flows += flows;
            return None;
        }
        (self.meanings[id], self.has_refused_group) = (Meaning::None, true);
        let group = &self.table.declarations[id];
        let message = format!("the groups and their variables hold more than {MAX_GROUPED_FLOWS} flows in all");
        let error = codes::LIMIT.at(group.name.origin, message).with_label(format!("this group adds {flows}"));
        Some(error.with_help("use a structure or an array, which is one flow"))
    }

    pub fn declaration_of(&self, operator: OperatorId) -> DeclarationId {
        self.table.operators[operator.index()].0
    }

    fn elaborate(&mut self, id: DeclarationId) -> Findings {
        match self.table.declarations[id].item {
            Item::Operator(_) => Findings::default(),
            Item::Enumerator { ty, .. } | Item::Constructor { ty, .. } => {
                Findings { uses: vec![ty], ..Findings::default() }
            }
            Item::Type(declaration) => {
                let ((ty, spelling), findings) = Typer::new(self, id).type_declaration(declaration);
                self.add_type(id, declaration, ty, spelling);
                findings
            }
            Item::Group(group) => {
                let (members, mut findings) = Typer::new(self, id).group(group);
                let flows = members.len();
                self.meanings[id] = Meaning::Group(members.into());
                findings.diagnostics.extend(self.admit_group(id, flows));
                findings
            }
            Item::Constant(slot, source) => {
                let ((ty, spelling), value, findings) = Typer::new(self, id).constant(source);
                let constant = &mut self.program.constants[slot.index()];
                (constant.ty, constant.spelling, constant.value) = (ty, spelling, value);
                findings
            }
            Item::Sensor(slot, source) => {
                let (ty, findings) = Typer::new(self, id).sensor(source);
                let sensor = &mut self.program.sensors[slot.index()];
                (sensor.ty, sensor.spelling) = ty;
                findings
            }
        }
    }

    fn add_type(&mut self, id: DeclarationId, source: &ast::TypeDeclaration, ty: Type, spelling: Spelling) {
        self.meanings[id] = Meaning::Type(ty);
        if ty.is_generic() {
            self.program.generic_variants.entry(self.table.declarations[id].path).or_insert(ty);
            return;
        }
        let declaration = &self.table.declarations[id];
        let path = declaration.path;
        let enumerator_notes = match &source.definition {
            Some(ast::TypeDefinition::Enum(enumerators)) => enumerators.iter().map(|one| one.notes.clone()).collect(),
            _ => Vec::new(),
        };
        let (role, place, notes) = (declaration.role, source.name.origin.0, source.notes.clone());
        self.program.add_type(TypeDeclaration { path, ty, spelling, enumerator_notes, role, place, notes });
    }
}

/// The constants and sensors, all faulty until they are worked out.
fn blank_program(table: &Table) -> Program {
    let mut program = Program::default();
    for declaration in &table.declarations {
        let (path, role, place) = (declaration.path, declaration.role, declaration.name.origin.0);
        let (ty, spelling) = (Type::ERROR, Spelling::Plain);
        match declaration.item {
            Item::Constant(_, source) => {
                let (imported, notes) = (source.imported, source.notes.clone());
                program.constants.push(Constant { path, ty, spelling, value: None, imported, role, place, notes });
            }
            Item::Sensor(_, source) => {
                program.sensors.push(Sensor { path, ty, spelling, role, place, notes: source.notes.clone() });
            }
            _ => {}
        }
    }
    program
}

/// The declarations that must be worked out before this one.
fn mentions(table: &Table, id: DeclarationId) -> Vec<DeclarationId> {
    let declaration = &table.declarations[id];
    let mut mentions = Mentions { table, from: declaration, found: Vec::new() };
    match declaration.item {
        Item::Type(ast::TypeDeclaration { definition: Some(definition), .. }) => {
            definition.types().into_iter().for_each(|ty| mentions.in_type(ty));
        }
        Item::Sensor(_, ast::Sensor { ty, .. }) => mentions.in_type(ty),
        Item::Group(group) => group.members.iter().for_each(|member| mentions.in_type(member)),
        Item::Constant(_, constant) => {
            mentions.in_type(&constant.ty);
            constant.value.iter().for_each(|value| mentions.in_expr(value));
        }
        Item::Enumerator { ty, .. } | Item::Constructor { ty, .. } => return vec![ty],
        Item::Type(_) | Item::Operator(_) => {}
    }
    mentions.found
}

struct Mentions<'t> {
    table: &'t Table<'t>,
    from: &'t super::Declaration<'t>,
    found: Vec<DeclarationId>,
}

impl Mentions<'_> {
    /// A name of the wrong sort has a message of its own, and closes no cycle.
    fn note(&mut self, path: Name, wants_type: bool) {
        let is_type = |id: &DeclarationId| matches!(self.table.declarations[*id].item, Item::Type(_) | Item::Group(_));
        self.found.extend(self.table.find(self.from.package, path).ok().filter(|id| is_type(id) == wants_type));
    }

    fn in_type(&mut self, ty: &ast::Type) {
        match &ty.kind {
            ast::TypeKind::Named(path) => self.note(*path, true),
            ast::TypeKind::Applied { path, arguments } => {
                self.note(path.text, true);
                arguments.iter().for_each(|argument| self.in_type(argument));
            }
            ast::TypeKind::Sized { bits, .. } => self.in_expr(bits),
            ast::TypeKind::Array { element, size } => {
                self.in_type(element);
                self.in_expr(size);
            }
            ast::TypeKind::Struct(fields) => fields.iter().for_each(|field| self.in_type(&field.ty)),
            _ => {}
        }
    }

    fn in_expr(&mut self, expr: &ast::Expr) {
        match &expr.kind {
            ast::ExprKind::Path(path) => self.note(*path, false),
            ast::ExprKind::Cast { operand, ty } => {
                self.in_expr(operand);
                self.in_type(ty);
            }
            ast::ExprKind::Call { callee, arguments } => {
                match &callee.kind {
                    ast::CalleeKind::Make(path) => self.note(path.text, true),
                    ast::CalleeKind::Operator { path, .. } => self.note(path.text, false),
                    _ => {}
                }
                arguments.iter().for_each(|argument| self.in_expr(argument));
            }
            _ => expr.for_each_child(&mut |child| self.in_expr(child)),
        }
    }
}

/// The error for a cycle of declarations. `place_of` may tell where one mentions the next.
pub(crate) fn recursion(
    table: &Table,
    cycle: &[DeclarationId],
    place_of: impl Fn(DeclarationId, DeclarationId) -> Option<syncline_model::Place>,
) -> Diagnostic {
    const SHOWN: usize = 10;
    let mut links = cycle.iter().zip(cycle.iter().cycle().skip(1)).map(|(&from, &to)| {
        let (user, used) = (&table.declarations[from], &table.declarations[to]);
        (place_of(from, to).unwrap_or(user.name.origin.0), format!("`{}` uses `{}`", user.path, used.path))
    });
    let first = &table.declarations[cycle[0]];
    let (place, label) = links.next().unwrap_or_default();
    let (verb, help) = match first.item {
        Item::Operator(_) => ("calls", "Scade has no recursion: use an iterator such as `fold` to repeat an operator"),
        Item::Type(ast::TypeDeclaration { definition: Some(ast::TypeDefinition::Variant(_)), .. }) => {
            ("holds", "a variant cannot be recursive, since its size must be fixed: hold an array of a fixed size")
        }
        _ => ("is defined in terms of", "define one of these declarations without the others"),
    };
    let error = codes::RECURSION.at(place, format!("`{}` {verb} itself", first.path)).with_label(label).with_help(help);
    let error = links.take(SHOWN).fold(error, |error, (place, label)| error.with_secondary(place, label));
    if cycle.len() > SHOWN + 1 { error.with_note(format!("the cycle has {} members", cycle.len())) } else { error }
}
