//! Lends every tag of a unit for change.

use std::sync::Arc;

use syncline_model::graph::{
    BlockKind, Branch, Decision, Declaration, Definition, Output, Scope, Tag, Unit, UnitContent, Vertex,
};

type Visit<'v> = &'v mut dyn FnMut(&mut Tag);

pub fn for_each_tag(unit: &mut Unit, visit: Visit) {
    visit(&mut unit.tag);
    if let UnitContent::Declarations(declarations) = &mut unit.content {
        declarations.iter_mut().for_each(|declaration| in_declaration(declaration, visit));
    }
}

pub fn tag_mut(declaration: &mut Declaration) -> &mut Tag {
    match declaration {
        Declaration::Open(open) => &mut open.tag,
        Declaration::Package(package) => &mut package.tag,
        Declaration::Type(ty) => &mut Arc::make_mut(ty).tag,
        Declaration::Group(group) => &mut Arc::make_mut(group).tag,
        Declaration::Constant(constant) => &mut Arc::make_mut(constant).tag,
        Declaration::Sensor(sensor) => &mut Arc::make_mut(sensor).tag,
        Declaration::Operator(operator) => &mut Arc::make_mut(&mut operator.definition).tag,
    }
}

fn in_declaration(declaration: &mut Declaration, visit: Visit) {
    visit(tag_mut(declaration));
    match declaration {
        Declaration::Package(package) => package.declarations.iter_mut().for_each(|inner| in_declaration(inner, visit)),
        Declaration::Operator(operator) => in_operator(Arc::make_mut(&mut operator.definition), visit),
        _ => {}
    }
}

fn in_operator(definition: &mut Definition, visit: Visit) {
    definition.sizes.iter_mut().for_each(|size| visit(&mut size.tag));
    definition.inputs.iter_mut().chain(&mut definition.outputs).for_each(|port| visit(&mut port.tag));
    let id = definition.tag.id;
    if let Some(body) = definition.graph_mut() {
        body.visit_mut(id, &mut |_, scope| in_scope(scope, visit));
    }
}

/// Not those of the scopes inside it.
fn in_scope(scope: &mut Scope, visit: Visit) {
    scope.signals.iter_mut().for_each(|signal| visit(&mut signal.tag));
    scope.locals.iter_mut().for_each(|local| visit(&mut local.tag));
    scope.diagrams.iter_mut().for_each(|diagram| visit(&mut diagram.tag));
    scope.graph.edge_weights_mut().for_each(|wire| visit(&mut wire.tag));
    for block in scope.graph.node_weights_mut() {
        visit(&mut block.tag);
        in_block(&mut block.kind, visit);
    }
}

fn in_block(kind: &mut BlockKind, visit: Visit) {
    match kind {
        BlockKind::Equation(equation) => {
            for output in &mut equation.outputs {
                if let Output::Wire(Some(variable)) = output {
                    visit(&mut variable.tag);
                }
            }
        }
        BlockKind::Automaton(automaton) => {
            for vertex in automaton.graph.node_weights_mut() {
                if let Vertex::State(state) = vertex {
                    visit(&mut state.tag);
                }
            }
            for transition in automaton.graph.edge_weights_mut() {
                visit(&mut transition.tag);
                transition.actions.iter_mut().for_each(|action| visit(&mut action.tag));
            }
        }
        BlockKind::IfBlock(block) => in_decision(&mut block.decision, visit),
        BlockKind::WhenBlock(block) => {
            for case in &mut block.cases {
                visit(&mut case.tag);
                visit(&mut case.action.tag);
            }
        }
        BlockKind::Emission { .. } | BlockKind::Assertion(_) | BlockKind::Note(_) => {}
    }
}

fn in_decision(decision: &mut Decision, visit: Visit) {
    visit(&mut decision.tag);
    for branch in [&mut decision.then, &mut decision.otherwise] {
        match branch {
            Branch::Action(action) => visit(&mut action.tag),
            Branch::Decision(inner) => in_decision(inner, visit),
        }
    }
}
