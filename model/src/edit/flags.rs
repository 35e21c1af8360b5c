//! The parts of an element that are on or off.

use super::site::{ElementMut, Site};
use super::{Editor, Flag, Outcome, Refusal};
use crate::ElementId;
use crate::ast::{self, AssertionKind, Entry, OperatorKind, Visibility};
use crate::graph::*;

/// `None` where the element has no such flag.
pub fn flag_of(element: Element<'_>, flag: Flag) -> Option<bool> {
    Some(match (element, flag) {
        (Element::Declaration(declaration), Flag::Private) => visibility(declaration)? == Visibility::Private,
        (Element::Declaration(Declaration::Type(ty)), Flag::Imported) => ty.item.imported,
        (Element::Declaration(Declaration::Constant(constant)), Flag::Imported) => constant.item.imported,
        (Element::Declaration(Declaration::Operator(Operator { definition, .. })), _) => match flag {
            Flag::Imported => matches!(definition.body, Body::Imported),
            Flag::Function => definition.kind == OperatorKind::Function,
            _ => return None,
        },
        (Element::Variable(variable), Flag::Clock) => variable.item.is_clock,
        (Element::Variable(variable), Flag::Probe) => variable.item.is_probe,
        (Element::Variable(variable), Flag::Hidden) => variable.item.is_hidden,
        (Element::State(state), Flag::Initial) => state.is_initial,
        (Element::State(state), Flag::Final) => state.is_final,
        (Element::Transition { to: Vertex::Fork, .. }, _) => return None,
        (Element::Transition { transition, .. }, Flag::Resume) => transition.entry == Entry::Resume,
        (Element::Block(Block { kind: BlockKind::Assertion(assertion), .. }), Flag::Guarantee) => {
            assertion.kind == AssertionKind::Guarantee
        }
        _ => return None,
    })
}

fn visibility(declaration: &Declaration) -> Option<Visibility> {
    match declaration {
        Declaration::Package(package) => Some(package.visibility),
        Declaration::Type(ty) => Some(ty.item.visibility),
        Declaration::Group(group) => Some(group.item.visibility),
        Declaration::Constant(constant) => Some(constant.item.visibility),
        Declaration::Operator(operator) => Some(operator.definition.visibility),
        Declaration::Open(_) | Declaration::Sensor(_) => None,
    }
}

impl Editor<'_> {
    pub(super) fn set_flag(&mut self, id: ElementId, flag: Flag, on: bool) -> Outcome {
        let site = self.site(id)?;
        if flag_of(site.element, flag).ok_or_else(|| Refusal::new("that cannot be set here"))? == on {
            return Ok(());
        }
        match (site.element, flag) {
            (Element::Declaration(Declaration::Operator(operator)), Flag::Imported) => {
                let body = if on { Body::Imported } else { self.empty_drawing(operator.definition.name) };
                self.definition_mut(&site)?.body = body;
            }
            (_, Flag::Initial) if on => self.make_initial(&site)?,
            (_, Flag::Hidden) if !site.operator()?.definition.inputs.iter().any(|input| input.tag.id == id) => {
                return Err(Refusal::new("only an input can be hidden"));
            }
            _ => set(self.element_mut(&site)?, flag, on),
        }
        Ok(())
    }

    fn make_initial(&mut self, site: &Site<'_>) -> Outcome {
        for vertex in self.automaton_mut(site)?.graph.node_weights_mut() {
            if let Vertex::State(state) = vertex {
                state.is_initial = state.tag.id == site.id();
            }
        }
        Ok(())
    }
}

fn set(element: ElementMut<'_>, flag: Flag, on: bool) {
    match (element, flag) {
        (
            ElementMut::Package(Package { visibility, .. })
            | ElementMut::Type(ast::TypeDeclaration { visibility, .. })
            | ElementMut::Group(ast::Group { visibility, .. })
            | ElementMut::Constant(ast::Constant { visibility, .. })
            | ElementMut::Operator(Definition { visibility, .. }),
            Flag::Private,
        ) => *visibility = if on { Visibility::Private } else { Visibility::Public },
        (ElementMut::Type(ty), _) => {
            let definition = (!on).then(|| ast::TypeDefinition::Alias(ast::TypeKind::Missing.into()));
            (ty.imported, ty.definition, ty.kind) = (on, definition, None);
        }
        (ElementMut::Constant(constant), _) => (constant.imported, constant.value) = (on, (!on).then(ast::Expr::hole)),
        (ElementMut::Operator(definition), _) => {
            definition.kind = if on { OperatorKind::Function } else { OperatorKind::Node }
        }
        (ElementMut::Variable(variable), Flag::Clock) => variable.is_clock = on,
        (ElementMut::Variable(variable), Flag::Probe) => variable.is_probe = on,
        (ElementMut::Variable(variable), _) => variable.is_hidden = on,
        (ElementMut::State(state), Flag::Initial) => state.is_initial = on,
        (ElementMut::State(state), _) => state.is_final = on,
        (ElementMut::Transition(transition), _) => transition.entry = if on { Entry::Resume } else { Entry::Restart },
        (ElementMut::Block(Block { kind: BlockKind::Assertion(assertion), .. }), _) => {
            assertion.kind = if on { AssertionKind::Guarantee } else { AssertionKind::Assume };
        }
        _ => {}
    }
}
