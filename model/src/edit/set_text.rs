//! Sets a part of an element from the text that the user typed.

use super::fields::{is_whole_equation, text_of};
use super::site::{ElementMut, Site};
use super::variables::words;
use super::{Editor, Field, Outcome, Refusal, checked_name, refuse};
use crate::ast::{self, Note, NumericKind};
use crate::graph::*;
use crate::syntax::{parse_fragment, parse_or_keep};
use crate::{ElementId, Name};

impl Editor<'_> {
    pub(super) fn set_text(&mut self, id: ElementId, field: Field, text: &str) -> Outcome {
        let site = self.site(id)?;
        let old = text_of(site.element, field).ok_or_else(|| Refusal::new("that cannot be edited here"))?;
        let is_free_text = matches!(field, Field::Body | Field::Comment)
            || matches!(site.element, Element::Block(Block { kind: BlockKind::Note(_), .. }));
        let text = if is_free_text { text } else { text.trim() };
        if text == old {
            return Ok(());
        }
        match (field, site.element) {
            (Field::Name, _) => self.rename(&site, text),
            (Field::Comment, _) => {
                notes_mut(self.element_mut(&site)?).into_iter().for_each(|notes| set_comment(notes, text));
                Ok(())
            }
            (Field::Sizes, _) => self.set_sizes(&site, text),
            (Field::Pin(pin), _) => self.set_pin(&site, pin, text),
            (Field::Actions, _) | (Field::Body, Element::State(_) | Element::Action(_)) => {
                self.set_content(&site, text)
            }
            (Field::Type, Element::Declaration(Declaration::Type(ty))) => {
                self.set_type_definition(&site, &ty.item, text)
            }
            (Field::Type, Element::Variable(_)) => {
                set_part(self.element_mut(&site)?, field, text)?;
                // A group stands for several flows.
                self.follow_ports(&site)
            }
            (Field::Value, Element::Case(case)) => {
                self.rename_bound_names(&site, &case.pattern, &parse_or_keep(text))?;
                set_part(self.element_mut(&site)?, field, text)
            }
            (_, Element::Block(Block { kind: BlockKind::Equation(equation), .. })) => {
                self.set_equation(&site, equation, text)
            }
            _ => set_part(self.element_mut(&site)?, field, text),
        }
    }

    fn set_equation(&mut self, site: &Site<'_>, old: &Equation, text: &str) -> Outcome {
        let mut new = old.clone();
        if is_whole_equation(old) {
            let statements: Vec<ast::Statement> = parse_fragment(text)?;
            let Ok([ast::Statement { kind: ast::StatementKind::Equation { targets, value }, .. }]) =
                <[_; 1]>::try_from(statements)
            else {
                return refuse("write one equation, as in `y = x + 1`");
            };
            (new.value, new.outputs) = (value, targets.iter().map(Output::from).collect());
        } else if old.role() == EquationRole::Write {
            new.outputs = vec![Output::Variable(used_name(text)?)];
        } else {
            return self.set_value(site, old, text);
        }
        self.infer_returns_around(site)?;
        self.block_mut(site)?.kind = BlockKind::Equation(new);
        Ok(())
    }
}

/// A name that is declared elsewhere, perhaps in a dialect with fewer keywords.
fn used_name(text: &str) -> Outcome<Name> {
    match parse_fragment(text) {
        Ok(ast::Expr { kind: ast::ExprKind::Path(name), .. }) => Ok(name),
        _ => checked_name(text),
    }
}

fn set_part(element: ElementMut<'_>, field: Field, text: &str) -> Outcome {
    let given = (!text.is_empty()).then_some(text);
    match (element, field) {
        (ElementMut::Constant(ast::Constant { ty, .. }) | ElementMut::Sensor(ast::Sensor { ty, .. }), Field::Type) => {
            *ty = parse_or_keep(text);
        }
        (ElementMut::Constant(constant), _) => constant.value = Some(parse_or_keep(text)),
        (ElementMut::Group(group), _) => group.members = group_members(text),
        (ElementMut::Type(ty), _) => ty.kind = given.map(numeric_kind).transpose()?,
        (ElementMut::Operator(definition), Field::Body) => definition.body = Body::Text(text.into()),
        (ElementMut::Operator(definition), Field::Constraints) => definition.constraints = constraints(text)?,
        (ElementMut::Operator(definition), Field::Wcet) => definition.wcet = given.map(parse_or_keep).map(Box::new),
        (ElementMut::Operator(definition), _) => definition.specializes = given.map(used_name).transpose()?,
        (ElementMut::Variable(variable), Field::Type) => variable.ty = Some(parse_or_keep(text)),
        (ElementMut::Variable(variable), Field::Last) => variable.last = given.map(parse_or_keep).map(Box::new),
        (ElementMut::Variable(variable), Field::Default) => variable.default = given.map(parse_or_keep).map(Box::new),
        (ElementMut::Variable(variable), Field::Rate) => variable.rate = given.map(rate).transpose()?.map(Box::new),
        (ElementMut::Variable(variable), Field::Due) => variable.due = given.map(parse_or_keep).map(Box::new),
        (ElementMut::Variable(variable), Field::Wcet) => variable.wcet = given.map(parse_or_keep).map(Box::new),
        (ElementMut::Variable(variable), _) => variable.when = given.map(parse_fragment).transpose()?.map(Box::new),
        (ElementMut::Transition(transition), _) => transition.guard = Some(parse_or_keep(text)),
        (ElementMut::Decision(decision), _) => decision.condition = parse_or_keep(text),
        (ElementMut::Case(case), _) => case.pattern = parse_or_keep(text),
        (ElementMut::Block(block), _) => match &mut block.kind {
            BlockKind::Emission { signals, .. } => {
                *signals = words(text).map(|word| used_name(word.trim_start_matches('\''))).collect::<Outcome<_>>()?;
                if signals.is_empty() {
                    return refuse("an emission needs a signal");
                }
            }
            BlockKind::Assertion(assertion) => assertion.condition = parse_or_keep(text),
            BlockKind::WhenBlock(block) => block.selector = parse_or_keep(text),
            BlockKind::Note(note) => text.clone_into(note),
            _ => {}
        },
        _ => {}
    }
    Ok(())
}

fn rate(text: &str) -> Outcome<ast::Rate> {
    let spellings = [text.to_owned(), format!("rate{text}"), format!("rate({text})"), format!("rate({text}, 0)")];
    let read = spellings.iter().find_map(|spelling| parse_fragment(spelling).ok());
    read.ok_or_else(|| Refusal::new("write a period and an offset, as in `rate(10, 0)`"))
}

/// Types with commas, in parentheses or not.
fn group_members(text: &str) -> Vec<ast::Type> {
    let list = text.strip_prefix('(').and_then(|inside| inside.strip_suffix(')')).unwrap_or(text);
    let mut depth = 0;
    let is_separator = |character: char| {
        depth += i32::from("([{<".contains(character)) - i32::from(")]}>".contains(character));
        character == ',' && depth == 0
    };
    list.split(is_separator).map(|member| parse_or_keep(member.trim())).collect()
}

fn numeric_kind(word: &str) -> Outcome<NumericKind> {
    NumericKind::from_text(word)
        .ok_or_else(|| Refusal::new(format!("`{word}` is not `numeric`, `integer`, `signed`, `unsigned` or `float`")))
}

fn constraints(text: &str) -> Outcome<Vec<ast::Constraint>> {
    let (mut constraints, mut variables) = (Vec::new(), Vec::new());
    for word in words(text).filter(|&word| word != "where") {
        if let Some(variable) = word.strip_prefix('\'') {
            variables.push(ast::Ident::new(checked_name(variable)?));
        } else {
            let kind = numeric_kind(word)?;
            constraints.extend(variables.drain(..).map(|variable| ast::Constraint { variable, kind }));
        }
    }
    if variables.is_empty() {
        Ok(constraints)
    } else {
        refuse("write a kind after each type variable, as in `'T numeric`")
    }
}

fn notes_mut(element: ElementMut<'_>) -> Option<&mut ast::Notes> {
    match element {
        ElementMut::Open(ast::Open { notes, .. })
        | ElementMut::Package(Package { notes, .. })
        | ElementMut::Type(ast::TypeDeclaration { notes, .. })
        | ElementMut::Group(ast::Group { notes, .. })
        | ElementMut::Constant(ast::Constant { notes, .. })
        | ElementMut::Sensor(ast::Sensor { notes, .. })
        | ElementMut::Operator(Definition { notes, .. })
        | ElementMut::Size(ast::SizeParameter { notes, .. })
        | ElementMut::Variable(ast::Variable { notes, .. })
        | ElementMut::Signal(ast::Signal { notes, .. })
        | ElementMut::Diagram(Diagram { notes, .. })
        | ElementMut::Block(Block { notes, .. })
        | ElementMut::State(State { notes, .. })
        | ElementMut::Transition(Transition { notes, .. })
        | ElementMut::Action(Action { notes, .. })
        | ElementMut::Decision(Decision { notes, .. }) => Some(notes),
        ElementMut::Case(_) => None,
    }
}

fn set_comment(notes: &mut ast::Notes, text: &str) {
    notes.retain(|note| !matches!(note, Note::Comment(_) | Note::TrailingComment(_)));
    if !text.trim().is_empty() {
        notes.insert(0, Note::Comment(text.trim_end().to_owned()));
    }
}
