//! The parts of an element as the text that the user edits.

use super::Field;
use super::declarations::member_notes;
use crate::ast::{self, Expr, ExprKind, Note, NumericKind};
use crate::graph::*;
use crate::syntax::stored;
use crate::{Name, Origin, convert};

/// `None` where the element has no such field.
pub fn text_of(element: Element<'_>, field: Field) -> Option<String> {
    match (field, element) {
        (Field::Name, Element::Diagram(diagram)) => Some(diagram.name.clone()),
        (Field::Name, _) => name_of(element).map(|name| name.to_string()),
        (Field::Comment, _) => notes_of(element).map(comment_text),
        (_, Element::Declaration(declaration)) => declaration_text(declaration, field),
        (_, Element::Variable(variable)) => variable_text(&variable.item, field),
        (Field::Value, Element::Block(block)) => block_text(block),
        (Field::Pin(pin), Element::Block(block)) => {
            block.input_pins().into_iter().nth(pin.into()).map(|pin| match pin.content {
                PinContent::Value(value) => optional(Some(value)),
                PinContent::Label(label) => format!(".{label}"),
            })
        }
        (Field::Value, Element::Decision(decision)) => Some(optional(Some(&decision.condition))),
        (Field::Value, Element::Case(case)) => Some(match case.pattern.kind {
            ast::PatternKind::Unparsed(text) => text.to_string(),
            _ => stored(&case.pattern),
        }),
        (Field::Guard, Element::Transition { transition, .. }) => {
            transition.kind.has_guard().then(|| optional(transition.guard.as_ref()))
        }
        (Field::Actions, Element::Transition { transition, .. }) => {
            Some(transition.actions.as_ref().map(|actions| scope_text(&actions.scope)).unwrap_or_default())
        }
        (Field::Body, Element::State(State { scope, .. }) | Element::Action(Action { scope, .. })) => {
            Some(scope_text(scope))
        }
        _ => None,
    }
}

/// Empty for a control block that has none.
pub fn name_of(element: Element<'_>) -> Option<Name> {
    Some(match element {
        Element::Declaration(declaration) => declaration.name(),
        Element::Size(size) => size.item.name.name,
        Element::Variable(variable) => variable.item.name.name,
        Element::Signal(signal) => signal.item.name.name,
        Element::State(state) => state.name,
        Element::Block(block) => match &block.kind {
            BlockKind::Automaton(automaton) => automaton.name.unwrap_or_default(),
            BlockKind::IfBlock(block) => block.name.unwrap_or_default(),
            BlockKind::WhenBlock(block) => block.name.unwrap_or_default(),
            BlockKind::Assertion(assertion) => assertion.name.name,
            _ => return None,
        },
        _ => return None,
    })
}

fn notes_of(element: Element<'_>) -> Option<&[Note]> {
    Some(match element {
        Element::Declaration(Declaration::Open(open)) => &open.item.notes,
        Element::Declaration(Declaration::Package(package)) => &package.notes,
        Element::Declaration(Declaration::Type(ty)) => &ty.item.notes,
        Element::Declaration(Declaration::Group(group)) => &group.item.notes,
        Element::Declaration(Declaration::Constant(constant)) => &constant.item.notes,
        Element::Declaration(Declaration::Sensor(sensor)) => &sensor.item.notes,
        Element::Declaration(Declaration::Operator(operator)) => &operator.definition.notes,
        Element::Size(size) => &size.item.notes,
        Element::Variable(variable) => &variable.item.notes,
        Element::Signal(signal) => &signal.item.notes,
        Element::Diagram(diagram) => &diagram.notes,
        Element::Block(Block { kind: BlockKind::Note(_), .. }) | Element::Wire(_) | Element::Case(_) => return None,
        Element::Block(block) => &block.notes,
        Element::State(state) => &state.notes,
        Element::Transition { transition, .. } => &transition.notes,
        Element::Action(action) => &action.notes,
        Element::Decision(decision) => &decision.notes,
    })
}

fn comment_text(notes: &[Note]) -> String {
    let comments = notes.iter().filter_map(|note| match note {
        Note::Comment(text) | Note::TrailingComment(text) => Some(text.as_str()),
        Note::ClosingComment(_) | Note::Pragma(_) => None,
    });
    comments.collect::<Vec<_>>().join("\n\n")
}

fn expr_text(value: &Expr) -> String {
    if let ExprKind::Unparsed(text) = value.kind {
        return text.to_string();
    }
    let mut plain = value.clone();
    plain.drop_instances(|_| true);
    stored(&plain)
}

/// Empty for none, and for a hole.
fn optional(value: Option<&Expr>) -> String {
    value.filter(|value| !value.is_hole()).map(expr_text).unwrap_or_default()
}

fn type_text(ty: &ast::Type) -> String {
    match ty.kind {
        ast::TypeKind::Missing => String::new(),
        ast::TypeKind::Unparsed(text) => text.to_string(),
        _ => stored(ty),
    }
}

fn scope_text(scope: &Scope) -> String {
    let mut text = convert::scope_to_core(scope);
    convert::fold_wires(&mut text, &[], &[], &Catalog::default(), Name::default());
    stored(&text)
}

fn joined(parts: impl Iterator<Item = String>) -> String {
    parts.collect::<Vec<_>>().join(", ")
}

fn declaration_text(declaration: &Declaration, field: Field) -> Option<String> {
    Some(match (declaration, field) {
        (Declaration::Type(ty), Field::Type) if !ty.item.imported => {
            let Some(mut definition) = ty.item.definition.clone() else { return Some(String::new()) };
            member_notes(&mut definition).into_iter().for_each(|(_, notes)| notes.clear());
            match &definition {
                ast::TypeDefinition::Alias(ty) => type_text(ty),
                ast::TypeDefinition::Enum(_) | ast::TypeDefinition::Variant(_) => stored(&definition),
            }
        }
        (Declaration::Type(ty), Field::Constraints) if ty.item.imported => {
            ty.item.kind.map_or("", NumericKind::text).to_owned()
        }
        (Declaration::Group(group), Field::Type) => joined(group.item.members.iter().map(type_text)),
        (Declaration::Constant(constant), Field::Type) => type_text(&constant.item.ty),
        (Declaration::Constant(constant), Field::Value) if !constant.item.imported => {
            optional(constant.item.value.as_ref())
        }
        (Declaration::Sensor(sensor), Field::Type) => type_text(&sensor.item.ty),
        (Declaration::Operator(Operator { definition, .. }), _) => match (field, &definition.body) {
            (Field::Body, Body::Text(text)) => text.to_string(),
            (Field::Sizes, _) => joined(definition.sizes.iter().map(|size| size.item.name.name.to_string())),
            (Field::Constraints, _) => {
                joined(definition.constraints.iter().map(|it| format!("'{} {}", it.variable.name, it.kind.text())))
            }
            (Field::Wcet, _) => optional(definition.wcet.as_deref()),
            (Field::Specializes, _) => definition.specializes.unwrap_or_default().to_string(),
            _ => return None,
        },
        _ => return None,
    })
}

fn variable_text(variable: &ast::Variable, field: Field) -> Option<String> {
    match field {
        Field::Type => Some(variable.ty.as_ref().map(type_text).unwrap_or_default()),
        Field::Last => Some(optional(variable.last.as_deref())),
        Field::Default => Some(optional(variable.default.as_deref())),
        Field::Rate => Some(variable.rate.as_deref().map(stored).unwrap_or_default()),
        Field::Due => Some(optional(variable.due.as_deref())),
        Field::Wcet => Some(optional(variable.wcet.as_deref())),
        Field::Clock => Some(variable.when.as_deref().map(stored).unwrap_or_default()),
        _ => None,
    }
}

/// Whether the block is a whole equation, as on a text page.
pub fn is_whole_equation(equation: &Equation) -> bool {
    equation.as_text && !equation.outputs.iter().any(|output| matches!(output, Output::Wire(_)))
}

fn block_text(block: &Block) -> Option<String> {
    Some(match &block.kind {
        BlockKind::Equation(equation) if is_whole_equation(equation) => {
            let targets = equation.outputs.iter().map(|output| match output {
                Output::Variable(name) => ast::Target::Variable(ast::Ident::new(*name)),
                _ => ast::Target::Discard(Origin::NOWHERE),
            });
            let mut value = equation.value.clone();
            value.drop_instances(|_| true);
            let kind = ast::StatementKind::Equation { targets: targets.collect(), value };
            stored(&ast::Statement { kind, origin: Origin::NOWHERE, notes: Vec::new() })
        }
        BlockKind::Equation(equation) => match (equation.role(), equation.outputs.first()) {
            (EquationRole::Write, Some(Output::Variable(name))) => name.to_string(),
            (EquationRole::Terminator, _) => return None,
            _ => expr_text(&equation.value),
        },
        BlockKind::Emission { signals, .. } => joined(signals.iter().map(Name::to_string)),
        BlockKind::Assertion(assertion) => optional(Some(&assertion.condition)),
        BlockKind::WhenBlock(block) => optional(Some(&block.selector)),
        BlockKind::Note(text) => text.clone(),
        BlockKind::Automaton(_) | BlockKind::IfBlock(_) => return None,
    })
}
