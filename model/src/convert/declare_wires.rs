//! Gives wires the declarations that other tools want.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Core;
use crate::ast::{self, Clock, Type, TypeKind};
use crate::graph::{Model, Output, Tagged};
use crate::{IdSource, Place};

/// Declares a variable for each wire of the model's own operators that has none. `core` is that of `model`, and
/// `infer` gives the type and clock of an output pin. A wire of a wrong model may be left with a missing type.
pub fn declare_wires(model: &mut Model, core: &Core, infer: &dyn Fn(Place) -> Option<(Type, Option<Clock>)>) {
    let mut undeclared = FxHashMap::default();
    let mut pending: Vec<_> = core.program.files.iter().flat_map(|file| &file.declarations).collect();
    while let Some(declaration) = pending.pop() {
        match declaration {
            ast::Declaration::Package(package) => pending.extend(&package.declarations),
            ast::Declaration::Operator(operator) => operator.body.iter().for_each(|body| {
                body.visit(&mut |scope| {
                    let wires = scope.locals.iter().filter(|local| local.ty.is_none());
                    undeclared.extend(wires.map(|wire| (wire.name.origin.0, wire.clone())));
                })
            }),
            _ => {}
        }
    }
    if undeclared.is_empty() {
        return;
    }
    for (_, operator) in model.operators_mut() {
        let definition = Arc::make_mut(&mut operator.definition);
        let owner = definition.tag.id;
        let Some(body) = definition.graph_mut() else { continue };
        body.visit_mut(owner, &mut |_, scope| {
            for block in scope.graph.node_weights_mut() {
                let id = block.tag.id;
                let outputs = block.equation_mut().into_iter().flat_map(|equation| &mut equation.outputs);
                for (output, pin) in outputs.zip(0..=u16::MAX) {
                    let place = Place::Output { block: id, pin };
                    let (Some(wire), Output::Wire(slot)) = (undeclared.remove(&place), output) else { continue };
                    let (ty, clock) = infer(place).unwrap_or((TypeKind::Missing.into(), None));
                    let item = ast::Variable { ty: Some(ty), when: clock.map(Box::new), ..wire };
                    match slot {
                        Some(variable) => variable.item = item,
                        None => {
                            let id = IdSource::seeded(&format!("wire {pin} of {id}")).fresh();
                            *slot = Some(Box::new(Tagged::new(id, item)));
                        }
                    }
                }
            }
        });
    }
}
