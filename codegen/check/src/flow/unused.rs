//! Warnings about what has no effect: unused flows and signals, unreachable states, blocks that define nothing.

use syncline_model::Place;
use syncline_model::diagnostic::{Analysis, Diagnostic};

use super::tree;
use crate::typed::{Automaton, CalleeKind, ExprKind, Operator, State, StatementKind, Target, Variable, VariableRole};

pub fn analyse(operator: &Operator, diagnostics: &mut Vec<Diagnostic>) {
    let mut emitted = vec![false; operator.variables.len()];
    for statement in operator.statements() {
        let (kind, defines) = match &statement.kind {
            StatementKind::Emission { signals, .. } => {
                signals.iter().for_each(|signal| emitted[signal.index()] = true);
                continue;
            }
            StatementKind::Automaton(automaton) => {
                unreachable_states(automaton, diagnostics);
                automaton.states.iter().for_each(|state| idle_synchro(operator, state, diagnostics));
                ("automaton", automaton.defines.len() + automaton.transitions_define.len())
            }
            StatementKind::IfBlock(block) => ("block", block.defines.len()),
            StatementKind::WhenBlock(block) => ("block", block.defines.len()),
            StatementKind::Equation { .. } | StatementKind::Assertion { .. } => continue,
        };
        if defines == 0 {
            diagnostics.push(warning("W0284", statement.place, format!("this {kind} defines no variable")));
        }
    }
    let reads = count_reads(operator);
    for (index, variable) in operator.variables.iter().enumerate() {
        diagnostics.extend(unused_variable(variable, reads[index] > 0, emitted[index]));
    }
}

fn warning(code: &'static str, place: Place, message: String) -> Diagnostic {
    Diagnostic::warning(Analysis::Name, code, place, message)
}

fn count_reads(operator: &Operator) -> Vec<u32> {
    let mut reads = vec![0; operator.variables.len()];
    let mut has_wires = false;
    for variable in &operator.variables {
        variable.when.iter().for_each(|when| reads[when.variable.index()] += 1);
        has_wires |= variable.is_wire;
    }
    for expr in &operator.exprs {
        match &expr.kind {
            ExprKind::Variable(id) | ExprKind::Last(id) | ExprKind::Merge { clock: id, .. } => reads[id.index()] += 1,
            ExprKind::When { sampling, .. } => reads[sampling.variable.index()] += 1,
            ExprKind::Call { callee, .. } => {
                for layer in callee.layers() {
                    if let CalleeKind::ActivateOnClock { sampling, .. } = layer.kind {
                        reads[sampling.variable.index()] += 1;
                    }
                }
            }
            _ => {}
        }
    }
    // A local may only give a name to a wire, whose other readers then count for it.
    for statement in operator.statements().take_while(|_| has_wires) {
        if let StatementKind::Equation { targets, value } = &statement.kind
            && let [Target { variable: Some(named), .. }] = targets[..]
            && let ExprKind::Variable(wire) = operator[*value].kind
            && operator[wire].is_wire
        {
            reads[named.index()] += u32::from(reads[wire.index()] > 1);
        }
    }
    reads
}

fn unused_variable(variable: &Variable, is_read: bool, is_emitted: bool) -> Option<Diagnostic> {
    let name = variable.name;
    // The members of a group are read together, so the first speaks for all.
    if variable.is_wire
        || variable.is_probe
        || variable.member.is_some_and(|member| member > 0)
        || name.starts_with('_')
    {
        return None;
    }
    let unused = |kind| {
        warning("W0281", variable.place, format!("{kind} `{name}` is never used"))
            .with_help(format!("remove it, or name it `_{name}` if that is meant"))
    };
    Some(match (variable.role, is_read, is_emitted) {
        (VariableRole::Input, false, _) => unused("input"),
        (VariableRole::Local, false, _) => unused("variable"),
        (VariableRole::Signal, false, false) => {
            warning("W0282", variable.place, format!("signal `{name}` is never used"))
        }
        (VariableRole::Signal, false, true) => {
            warning("W0282", variable.place, format!("signal `{name}` is never read"))
        }
        (VariableRole::Signal, true, false) => {
            warning("W0282", variable.place, format!("signal `{name}` is never emitted"))
                .with_label("it is always false")
        }
        _ => return None,
    })
}

fn unreachable_states(automaton: &Automaton, diagnostics: &mut Vec<Diagnostic>) {
    let Some(initial) = automaton.states.get(automaton.initial) else { return };
    let (mut reached, mut pending) = (vec![false; automaton.states.len()], vec![automaton.initial]);
    while let Some(index) = pending.pop() {
        if !std::mem::replace(&mut reached[index], true) {
            let state = &automaton.states[index];
            pending.extend(tree::targets(state.unless.iter().chain(tree::weak_transitions(state))));
        }
    }
    for (state, _) in automaton.states.iter().zip(reached).filter(|(_, reached)| !reached) {
        diagnostics.push(
            warning("W0283", state.place, format!("state `{}` is unreachable", state.name))
                .with_secondary(initial.place, "no path of transitions leads there from this initial state"),
        );
    }
}

fn idle_synchro(operator: &Operator, state: &State, diagnostics: &mut Vec<Diagnostic>) {
    let Some(synchro) = &state.synchro else { return };
    let endless = operator[state.scope].statements.iter().find(|statement| {
        matches!(&statement.kind, StatementKind::Automaton(inner) if !inner.states.iter().any(|state| state.is_final))
    });
    diagnostics.extend(endless.map(|automaton| {
        warning("W0285", synchro.place, format!("the `synchro` transition of state `{}` never fires", state.name))
            .with_secondary(automaton.place, "this automaton has no final state")
            .with_help("mark as `final` the states in which the inner automaton has finished")
    }));
}
