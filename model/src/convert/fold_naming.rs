//! The names and marks of a folded operator.

use rustc_hash::{FxHashMap, FxHashSet};

use super::fold::{is_flow_statement, mentions};
use crate::ast::{ExprKind, Scope, StatementKind, Target};
use crate::graph::Catalog;
use crate::{Name, syntax};

/// Removes what SCADE adds to every drawing: instance numbers, and empty actions on transitions.
pub(super) fn drop_drawing_marks(scope: &mut Scope) {
    // Only a name that someone chose is worth reading.
    scope.for_each_expr_mut(&mut |value| value.drop_instances(|name| name.bytes().all(|byte| byte.is_ascii_digit())));
    for statement in &mut scope.statements {
        let StatementKind::Automaton(automaton) = &mut statement.kind else { continue };
        for state in &mut automaton.states {
            state.for_each_transition_mut(&mut |transition| {
                transition.actions.take_if(|actions| *actions == Default::default());
            });
        }
    }
}

/// Names the wires that cannot be folded.
pub(super) struct WireNamer {
    /// Every name that the operator declares or mentions.
    taken: FxHashSet<Name>,
}

impl WireNamer {
    pub fn new(body: &Scope, ports: impl Iterator<Item = Name>) -> Self {
        let mut names: Vec<_> = ports.collect();
        body.visit(&mut |scope| {
            names.extend(scope.locals.iter().map(|local| local.name.name));
            names.extend(scope.signals.iter().map(|signal| signal.name.name));
            for statement in &scope.statements {
                if let StatementKind::WhenBlock(block) = &statement.kind {
                    names.extend(block.cases.iter().flat_map(|case| case.pattern.bound_names(&|_| false)));
                }
            }
            scope.for_each_expr(&mut |value| {
                mentions(value, &mut names);
                value.visit(&mut |node| {
                    if let ExprKind::Case { arms, .. } = &node.kind {
                        names.extend(arms.iter().flat_map(|arm| arm.pattern.bound_names(&|_| false)));
                    }
                });
            });
        });
        Self { taken: names.into_iter().collect() }
    }

    /// Gives each of `wires` that a call defines the name of the callee's output. No inner scope reads these wires.
    pub fn name_after_ports(&mut self, scope: &mut Scope, wires: &FxHashSet<Name>, catalog: &Catalog, package: Name) {
        let mut renamed = FxHashMap::default();
        let mut counts = FxHashMap::<Name, u32>::default();
        for statement in &mut scope.statements {
            let StatementKind::Equation { targets, value } = &mut statement.kind else { continue };
            let ExprKind::Call { callee, .. } = &value.kind else { continue };
            let Some(ports) = catalog.call_ports(package, callee).filter(|it| it.outputs.len() == targets.len()) else {
                continue;
            };
            for (target, port) in targets.iter_mut().zip(ports.outputs) {
                if let Target::Variable(wire) = target
                    && wires.contains(&wire.name)
                    && syntax::is_identifier(&port.name)
                {
                    let count = counts.entry(port.name).or_insert(1);
                    let mut name = port.name;
                    while syntax::is_keyword(&name)
                        || catalog.resolve(package, name).is_some()
                        || !self.taken.insert(name)
                    {
                        *count += 1;
                        name = format!("{}_{count}", port.name).into();
                    }
                    renamed.insert(std::mem::replace(&mut wire.name, name), name);
                }
            }
        }
        let rename = |name: &mut Name| *name = renamed.get(name).copied().unwrap_or(*name);
        scope.locals.iter_mut().for_each(|local| rename(&mut local.name.name));
        for statement in scope.statements.iter_mut().filter(|statement| is_flow_statement(statement)) {
            statement.for_each_expr_mut(&mut |value| {
                value.visit_mut(&mut |node| {
                    if let ExprKind::Path(name) = &mut node.kind {
                        rename(name);
                    }
                })
            });
        }
    }
}
