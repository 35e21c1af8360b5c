//! Folds wires back into expressions, so that a drawn operator reads like one that a person wrote.
//!
//! ```text
//! _L1 = x;  _L2 = _L1 + _L3;
//! _L3 = fby(_L2; 1; 0);  y = _L2;        y = x + fby(y; 1; 0);
//! ```
//!
//! A wire is folded only inside its own scope, where its value has the same clock and the same resets.

use rustc_hash::{FxHashMap, FxHashSet};

use super::fold_naming::{WireNamer, drop_drawing_marks};
use super::fold_typing::{Operands, TypeFlow};
use crate::Name;
use crate::ast::{Expr, ExprKind, Notes, Pattern, Scope, Statement, StatementKind, Target, Variable};
use crate::graph::Catalog;

/// A value of more nodes than this keeps its variable, for the reader's sake.
const MAX_FOLDED_NODES: usize = 80;
/// Bounds the recursion along a chain of wires.
const MAX_CHAIN: usize = 200;

/// `ports` are the variables around `scope`, and `sizes` the operator's size parameters.
pub fn fold_wires(scope: &mut Scope, ports: &[&Variable], sizes: &[Name], catalog: &Catalog, package: Name) {
    let mut unfit: FxHashSet<Name> = ports.iter().copied().filter_map(unfit_for_a_wire).collect();
    let typing = TypeFlow { catalog, package, sizes };
    let mut namer = WireNamer::new(scope, ports.iter().map(|port| port.name.name).chain(sizes.iter().copied()));
    scope.visit_mut(&mut |scope| {
        unfit.extend(scope.locals.iter().filter_map(unfit_for_a_wire));
        drop_drawing_marks(scope);
        let mut wires = foldable_wires(scope, &|pattern| catalog.bound_names(package, pattern));
        if !wires.is_empty() {
            name_wires_after_their_writes(scope, &mut wires, &unfit);
            let left = Folder::new(scope, wires, &typing).finish(scope);
            namer.name_after_ports(scope, &left, catalog, package);
        }
    });
}

/// The name of a clock, or of a variable that needs what its default reads: the wire's other readers must not wait for that.
fn unfit_for_a_wire(variable: &Variable) -> Option<Name> {
    let mut reads = false;
    if let Some(default) = &variable.default {
        default.visit(&mut |node| {
            reads |= matches!(node.kind, ExprKind::Path(_) | ExprKind::Last(_) | ExprKind::Signal(_));
        });
    }
    (variable.is_clock || reads).then_some(variable.name.name)
}

#[derive(Default)]
struct Wire {
    /// Its readers among the equations and emissions of its scope, which are all that it has.
    readers: usize,
    /// The positions of the statements that define it. A wrong model has none, or several.
    definitions: Vec<usize>,
    /// It is gone from the scope.
    folded: bool,
}

pub(super) fn is_flow_statement(statement: &Statement) -> bool {
    matches!(statement.kind, StatementKind::Equation { .. } | StatementKind::Emission { .. })
}

/// The names that a pattern binds.
type Binder<'a> = &'a dyn Fn(&Pattern) -> Vec<Name>;

fn foldable_wires(scope: &Scope, bound_by: Binder) -> FxHashMap<Name, Wire> {
    let is_plain = |it: &&Variable| it.is_wire && !it.has_attributes() && it.notes.is_empty();
    let mut wires: FxHashMap<_, _> =
        scope.locals.iter().filter(is_plain).map(|local| (local.name.name, Wire::default())).collect();
    if wires.is_empty() {
        return wires;
    }
    let mut kept = at_risk_of_capture(scope, bound_by);
    scope.locals.iter().for_each(|local| local.for_each_expr(&mut |value| mentions(value, &mut kept)));
    for (position, statement) in scope.statements.iter().enumerate() {
        if !is_flow_statement(statement) {
            free_names(statement, &mut kept);
            continue;
        }
        statement.for_each_expr(&mut |value| {
            value.visit(&mut |node| match node.kind {
                ExprKind::Path(name) => wires.get_mut(&name).into_iter().for_each(|wire| wire.readers += 1),
                ExprKind::Last(name) => kept.push(name),
                _ => {}
            })
        });
        for name in defined_names(statement) {
            wires.get_mut(&name).into_iter().for_each(|wire| wire.definitions.push(position));
        }
    }
    for name in kept {
        wires.remove(&name);
    }
    wires.retain(|_, wire| wire.definitions.len() == 1);
    wires
}

/// The names in each arm of a `case` that binds a name which also means something outside that arm. Folded there, a
/// wire could change its meaning.
fn at_risk_of_capture(scope: &Scope, bound_by: Binder) -> Vec<Name> {
    fn visit(value: &Expr, bound_by: Binder, free: &mut Vec<Name>, arms: &mut Vec<(Vec<Name>, Vec<Name>)>) {
        match &value.kind {
            ExprKind::Path(name) | ExprKind::Last(name) => free.push(*name),
            ExprKind::Case { selector, arms: own } => {
                visit(selector, bound_by, free, arms);
                for arm in own {
                    let (bound, mut inside) = (bound_by(&arm.pattern), Vec::new());
                    visit(&arm.value, bound_by, &mut inside, arms);
                    inside.retain(|name| !bound.contains(name));
                    free.extend(&inside);
                    arms.extend((!bound.is_empty()).then_some((bound, inside)));
                }
            }
            _ => value.for_each_child(&mut |child| visit(child, bound_by, free, arms)),
        }
    }
    let (mut free, mut arms) = (Vec::new(), Vec::new());
    scope.for_each_expr(&mut |value| visit(value, bound_by, &mut free, &mut arms));
    if arms.is_empty() {
        return Vec::new();
    }
    let outside: FxHashSet<_> = scope.statements.iter().flat_map(defined_names).chain(free).collect();
    arms.into_iter().filter(|(bound, _)| bound.iter().any(|it| outside.contains(it))).flat_map(|arm| arm.1).collect()
}

fn defined_names(statement: &Statement) -> impl Iterator<Item = Name> {
    let targets: &[Target] = if let StatementKind::Equation { targets, .. } = &statement.kind { targets } else { &[] };
    targets.iter().filter_map(|target| if let Target::Variable(it) = target { Some(it.name) } else { None })
}

pub(super) fn mentions(value: &Expr, names: &mut Vec<Name>) {
    value.visit(&mut |node| {
        if let ExprKind::Path(name) | ExprKind::Last(name) = node.kind {
            names.push(name);
        }
    });
}

/// Adds the names that `statement` reads or defines and does not itself declare. Guards count as outside their state.
fn free_names(statement: &Statement, names: &mut Vec<Name>) {
    names.extend(defined_names(statement));
    statement.for_each_expr(&mut |value| mentions(value, names));
    statement.for_each_scope(&mut |scope| {
        let mut inner = Vec::new();
        scope.locals.iter().for_each(|local| local.for_each_expr(&mut |value| mentions(value, &mut inner)));
        scope.statements.iter().for_each(|statement| free_names(statement, &mut inner));
        let declared: FxHashSet<_> = scope.locals.iter().map(|local| local.name.name).collect();
        names.extend(inner.into_iter().filter(|name| !declared.contains(name)));
    });
}

fn is_atom(value: &Expr) -> bool {
    matches!(value.kind, ExprKind::Path(_) | ExprKind::Literal(_) | ExprKind::Last(_) | ExprKind::Signal(_))
}

/// Where a wire cannot be folded into its reader and one of them is `y = wire`, the wire becomes `y`. An output of
/// a call that only a terminator reads becomes `_`, and a read that leads nowhere goes.
fn name_wires_after_their_writes(scope: &mut Scope, wires: &mut FxHashMap<Name, Wire>, unfit: &FxHashSet<Name>) {
    let mut renamed = FxHashMap::<Name, Target>::default();
    let mut copies = Vec::new();
    let numbered = scope.locals.iter().filter(|local| local.is_wire && local.name.name.starts_with("_L"));
    let numbered: FxHashSet<_> = numbered.map(|local| local.name.name).collect();
    for (position, statement) in scope.statements.iter().enumerate() {
        let StatementKind::Equation { targets, value: Expr { kind: ExprKind::Path(name), .. } } = &statement.kind
        else {
            continue;
        };
        let ([target], Some(wire)) = (targets.as_slice(), wires.get(name)) else { continue };
        let StatementKind::Equation { targets: siblings, value } = &scope.statements[wire.definitions[0]].kind else {
            continue;
        };
        let takes_name = match target {
            Target::Variable(it) => {
                (wire.readers > 1 || siblings.len() > 1) && !unfit.contains(&it.name) && !numbered.contains(&it.name)
            }
            Target::Discard(_) => {
                wire.readers == 1 && siblings.len() > 1 && matches!(value.kind, ExprKind::Call { .. })
            }
        };
        if takes_name && !is_atom(value) && !renamed.contains_key(name) {
            renamed.insert(*name, *target);
            copies.push((position, wire.definitions[0]));
        }
    }
    for statement in scope.statements.iter_mut().filter(|statement| is_flow_statement(statement)) {
        if let StatementKind::Equation { targets, value } = &mut statement.kind {
            let is_call = matches!(value.kind, ExprKind::Call { .. });
            let is_read =
                matches!(value.kind, ExprKind::Path(name) if !wires.contains_key(&name)) && statement.notes.is_empty();
            if let ([Target::Variable(only)], true) = (targets.as_slice(), is_read)
                && let Some(wire) = wires.get_mut(&only.name).filter(|wire| wire.readers == 0)
            {
                (statement.kind, wire.folded) = (nothing(), true);
                continue;
            }
            for target in targets {
                let Target::Variable(variable) = *target else { continue };
                let Some(wire) = wires.get_mut(&variable.name) else { continue };
                let unread = (wire.readers == 0 && is_call).then_some(Target::Discard(variable.origin));
                if let Some(new) = renamed.get(&variable.name).copied().or(unread) {
                    (*target, wire.folded) = (new, true);
                }
            }
        }
        statement.for_each_expr_mut(&mut |value| {
            value.visit_mut(&mut |node| {
                if let ExprKind::Path(name) = &mut node.kind
                    && let Some(Target::Variable(new)) = renamed.get(name)
                {
                    *name = new.name;
                }
            })
        });
    }
    for (copy, definition) in copies {
        let notes = std::mem::take(&mut scope.statements[copy].notes);
        scope.statements[definition].notes.extend(notes);
        scope.statements[copy].kind = nothing();
    }
}

/// `() = ()`, which holds the position of a statement that is gone.
fn nothing() -> StatementKind {
    StatementKind::Equation { targets: Vec::new(), value: Expr::list(Vec::new()) }
}

#[derive(Clone, Copy, PartialEq)]
enum Progress {
    Waiting,
    Folding,
    /// Whether the value has its type by itself, with no help from its reader.
    Done {
        typed: bool,
    },
}

struct Folder<'a> {
    typing: &'a TypeFlow<'a>,
    wires: FxHashMap<Name, Wire>,
    statements: Vec<Statement>,
    progress: Vec<Progress>,
    /// The comments of what has been folded into the statement at hand.
    notes: Notes,
    chain: usize,
}

impl<'a> Folder<'a> {
    fn new(scope: &mut Scope, wires: FxHashMap<Name, Wire>, typing: &'a TypeFlow<'a>) -> Self {
        let statements = std::mem::take(&mut scope.statements);
        let progress = vec![Progress::Waiting; statements.len()];
        Self { typing, wires, statements, progress, notes: Notes::new(), chain: 0 }
    }

    /// Gives the wires that are left.
    fn finish(mut self, scope: &mut Scope) -> FxHashSet<Name> {
        // What defines no wire comes first, so that a loop is cut where the user named a variable.
        let defines_wire = |statement: &Statement| defined_names(statement).any(|name| self.wires.contains_key(&name));
        let mut order: Vec<_> = (0..self.statements.len()).collect();
        order.sort_by_key(|&position| defines_wire(&self.statements[position]));
        for position in order {
            self.fold_statement(position);
        }
        scope.statements = self.statements.into_iter().filter(|statement| statement.kind != nothing()).collect();
        scope.locals.retain(|local| !self.wires.get(&local.name.name).is_some_and(|wire| wire.folded));
        self.wires.into_iter().filter(|(_, wire)| !wire.folded).map(|(name, _)| name).collect()
    }

    fn fold_statement(&mut self, position: usize) {
        if self.progress[position] != Progress::Waiting || !is_flow_statement(&self.statements[position]) {
            return;
        }
        self.progress[position] = Progress::Folding;
        let outer_notes = std::mem::take(&mut self.notes);
        let mut kind = std::mem::replace(&mut self.statements[position].kind, nothing());
        self.chain += 1;
        let typed = match &mut kind {
            StatementKind::Equation { targets, value } => {
                let imposed = targets.iter().all(|target| matches!(target, Target::Variable(_)));
                self.fold_group(vec![value], imposed)
            }
            StatementKind::Emission { condition: Some(condition), .. } => self.fold_group(vec![condition], true),
            _ => true,
        };
        self.chain -= 1;
        self.statements[position].kind = kind;
        self.statements[position].notes.extend(std::mem::replace(&mut self.notes, outer_notes));
        self.progress[position] = Progress::Done { typed };
    }

    /// Folds wires into operands that share one type, which their context gives if it is `imposed`. Says whether
    /// they have that type by themselves. Where nothing would give it, a wire stays for the sake of its declared type.
    fn fold_group(&mut self, mut operands: Vec<&mut Expr>, imposed: bool) -> bool {
        let mut typed = false;
        let mut wires = Vec::new();
        for (position, operand) in operands.iter_mut().enumerate() {
            match self.ready_wire(operand) {
                Some((name, by_itself)) => {
                    typed |= by_itself;
                    wires.push((position, name));
                }
                None => typed |= self.fold_inside(operand, imposed),
            }
        }
        for (position, name) in wires {
            if typed || imposed {
                self.substitute(operands[position], name);
            } else {
                typed = true;
            }
        }
        typed
    }

    /// If `operand` is a wire that may give way to its value, its name and whether that value has a type by itself.
    fn ready_wire(&mut self, operand: &Expr) -> Option<(Name, bool)> {
        let ExprKind::Path(name) = operand.kind else { return None };
        let wire = self.wires.get(&name).filter(|wire| !wire.folded)?;
        let (position, readers) = (wire.definitions[0], wire.readers);
        if self.chain < MAX_CHAIN {
            self.fold_statement(position);
        }
        let Progress::Done { typed } = self.progress[position] else { return None };
        let StatementKind::Equation { targets, value } = &self.statements[position].kind else { return None };
        let mut nodes = 0;
        value.visit(&mut |_| nodes += 1);
        let is_wire = matches!(value.kind, ExprKind::Path(source) if self.wires.contains_key(&source));
        let fits = if readers == 1 { nodes <= MAX_FOLDED_NODES } else { is_atom(value) && !is_wire };
        (fits && targets.len() == 1).then_some((name, typed))
    }

    fn substitute(&mut self, operand: &mut Expr, name: Name) {
        let Some(wire) = self.wires.get_mut(&name) else { return };
        let definition = &mut self.statements[wire.definitions[0]];
        let StatementKind::Equation { value, .. } = &mut definition.kind else { return };
        wire.readers -= 1;
        if wire.readers > 0 {
            *operand = value.clone();
        } else {
            *operand = std::mem::replace(value, Expr::hole());
            (definition.kind, wire.folded) = (nothing(), true);
            self.notes.append(&mut definition.notes);
        }
    }

    /// Folds wires into the operands of `value`, and says whether it then has a type by itself.
    fn fold_inside(&mut self, value: &mut Expr, imposed: bool) -> bool {
        let Operands { groups, mut typed } = self.typing.operands(value);
        for group in groups {
            let by_itself = self.fold_group(group.members, group.imposed || group.is_result && imposed);
            typed &= by_itself || !group.is_result && !group.decides_result;
        }
        if let ExprKind::Infix { op, operands } = &mut value.kind
            && op.chains()
            && let Some(Expr { kind: ExprKind::Infix { op: inner, operands: first }, instance: None, .. }) =
                operands.first_mut()
            && inner == op
        {
            let first = std::mem::take(first);
            operands.splice(..1, first);
        }
        typed
    }
}
