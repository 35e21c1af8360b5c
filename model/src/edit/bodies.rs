//! Whole bodies, from blocks to text and back.

use std::sync::Arc;

use super::site::{ElementMut, Site};
use super::{Editor, Outcome, Refusal, refuse};
use crate::convert::{self, Core, Style};
use crate::graph::{Action, BlockKind, Body, Declaration, Definition, Display, Element, Geometry, Scope};
use crate::{ElementId, ast, syntax};

fn definition_at<'a>(site: &Site<'a>) -> Outcome<&'a Arc<Definition>> {
    match site.element {
        Element::Declaration(Declaration::Operator(operator)) => Ok(&operator.definition),
        _ => refuse("that is not an operator"),
    }
}

/// The note blocks of `scope`, as comments for its text.
pub fn notes_as_comments(scope: &Scope) -> impl Iterator<Item = ast::Note> {
    scope.graph.node_weights().filter_map(|block| match &block.kind {
        BlockKind::Note(text) => Some(ast::Note::ClosingComment(text.clone())),
        _ => None,
    })
}

impl Editor<'_> {
    pub(super) fn write_as_text(&mut self, id: ElementId) -> Outcome {
        let site = self.site(id)?;
        let definition = definition_at(&site)?;
        let Some(drawing) = definition.graph() else { return refuse("this operator has no diagram") };
        let operator =
            Arc::unwrap_or_clone(convert::operator_to_core(definition, site.unit.dialect, &mut Core::default()));
        let mut has_clocks =
            operator.interface.inputs.iter().chain(&operator.interface.outputs).any(|port| port.is_clock);
        let mut body = convert::readable_operator(operator, self.catalog(), site.package()).body.unwrap_or_default();
        body.visit(&mut |scope| has_clocks |= scope.locals.iter().any(|local| local.is_clock));
        // A wire that is given a type is no longer given a clock by inference.
        body.visit_mut(&mut |scope| {
            for wire in scope.locals.iter_mut().filter(|local| local.ty.is_none() && !has_clocks) {
                wire.ty = (self.wire_types)(wire.name.origin.0);
            }
        });
        drawing.visit(id, &mut |_, scope| body.notes.extend(notes_as_comments(scope)));
        self.definition_mut(&site)?.body = Body::Text(syntax::print(&body).into());
        Ok(())
    }

    pub(super) fn draw(&mut self, id: ElementId) -> Outcome {
        let site = self.site(id)?;
        let definition = definition_at(&site)?;
        let Body::Text(text) = &definition.body else { return refuse("this operator has no text") };
        let (body, errors) = syntax::parse_body(text, crate::FileId::fresh(), site.unit.dialect);
        if let Some(error) = errors.first() {
            return refuse(format!("the text must parse before it can be drawn: {}", error.message));
        }
        let (mut scope, _) = self.drawn(&site, body, Style::Blocks);
        scope.diagrams.push(self.new_page(definition.name.to_string()));
        self.definition_mut(&site)?.body = Body::Graph(Box::new(scope));
        Ok(())
    }

    /// Replaces the actions of a transition, or what a state or a branch holds.
    pub(super) fn set_content(&mut self, site: &Site<'_>, text: &str) -> Outcome {
        let is_drawn = matches!(
            site.operator()?.layout.placements.get(&site.id()).map(|placement| &placement.geometry),
            Some(Geometry::Container { display: Display::Embedded | Display::Split, .. })
        );
        let (scope, _) =
            self.drawn(site, syntax::parse_fragment(text)?, if is_drawn { Style::Blocks } else { Style::Text });
        let tag = self.tag();
        self.infer_returns_around(site)?;
        let old = match self.element_mut(site)? {
            ElementMut::Transition(transition) if text.is_empty() => {
                transition.actions = None;
                return Ok(());
            }
            ElementMut::Transition(transition) => {
                let new = || Box::new(Action { tag, scope: Scope::default(), notes: Vec::new() });
                &mut transition.actions.get_or_insert_with(new).scope
            }
            ElementMut::State(state) => &mut state.scope,
            ElementMut::Action(action) => &mut action.scope,
            _ => return Err(Refusal::gone()),
        };
        let diagrams = if is_drawn { std::mem::take(&mut old.diagrams) } else { Vec::new() };
        *old = Scope { diagrams, ..scope };
        Ok(())
    }
}
