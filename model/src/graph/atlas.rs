//! Says where an element is, in the words of the person who drew it.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::*;
use crate::ast::{CalleeKind, Expr, ExprKind};
use crate::diagnostic::{Location, Locator};
use crate::syntax::display;
use crate::{Name, Sources};

/// An index of all the elements of a model and its libraries, made when first asked.
pub struct Atlas<'a> {
    model: &'a Model,
    sources: &'a Sources,
    elements: OnceLock<FxHashMap<ElementId, (Element<'a>, Option<ElementId>)>>,
}

impl<'a> Atlas<'a> {
    /// `sources` are those of the model's [`crate::convert::Core`], which has its textual bodies too.
    pub fn new(model: &'a Model, sources: &'a Sources) -> Self {
        Self { model, sources, elements: OnceLock::new() }
    }

    fn elements(&self) -> &FxHashMap<ElementId, (Element<'a>, Option<ElementId>)> {
        self.elements.get_or_init(|| {
            let mut elements = FxHashMap::default();
            for top in self.model.all_units().flat_map(Unit::declarations).map(Element::Declaration) {
                elements.entry(top.tag().id).or_insert((top, None));
                top.visit(&mut |element, holder| {
                    elements.entry(element.tag().id).or_insert((element, Some(holder)));
                });
            }
            elements
        })
    }

    /// The elements from the top level down to `id`. Empty if there is no such element.
    pub fn trail(&self, id: ElementId) -> Vec<Element<'a>> {
        let elements = self.elements();
        let upwards = std::iter::successors(elements.get(&id), |(_, holder)| elements.get(holder.as_ref()?));
        let mut trail: Vec<_> = upwards.map(|&(element, _)| element).collect();
        trail.reverse();
        trail
    }

    /// The element that `place` is part of. For a place in a textual body, that is the operator.
    pub fn element_at(&self, place: Place) -> Option<ElementId> {
        match place {
            Place::Text(span) => self.sources.get(span.file)?.owner,
            _ => place.element(),
        }
    }

    /// The operator that `place` lies in.
    pub fn operator_at(&self, place: Place) -> Option<&'a Operator> {
        self.trail(self.element_at(place)?).into_iter().find_map(|element| match element {
            Element::Declaration(Declaration::Operator(operator)) => Some(operator),
            _ => None,
        })
    }
}

impl Locator for Atlas<'_> {
    fn sources(&self) -> &Sources {
        self.sources
    }

    fn locate(&self, place: Place) -> Location {
        let Some(id) = place.element() else { return self.sources.locate(place) };
        let trail = self.trail(id);
        let read_at = trail.iter().rev().map(|element| element.tag().read_at).find(|&at| at != Place::Nowhere);
        Location {
            description: (!trail.is_empty()).then(|| describe(&trail, place)),
            excerpt: trail.last().and_then(|&element| excerpt(element)),
            ..self.sources.locate(read_at.unwrap_or_default())
        }
    }
}

fn describe(trail: &[Element], place: Place) -> String {
    let mut parts = Vec::new();
    let mut package = Name::default();
    for (depth, &element) in trail.iter().enumerate() {
        let is_last = depth + 1 == trail.len();
        let holder = depth.checked_sub(1).map(|above| trail[above]);
        let part = match element {
            Element::Declaration(Declaration::Package(inner)) if !is_last => {
                package = qualify(package, inner.name);
                continue;
            }
            Element::Declaration(Declaration::Open(open)) => format!("open {}", open.item.package.text),
            Element::Declaration(declaration) => {
                format!("{} {}", declaration_word(declaration), qualify(package, declaration.name()))
            }
            Element::Size(size) => format!("size {}", size.item.name.name),
            Element::Variable(variable) if variable.item.is_wire => "its wire".to_owned(),
            Element::Variable(variable) => format!("variable {}", variable.item.name.name),
            Element::Signal(signal) => format!("signal {}", signal.item.name.name),
            Element::Diagram(diagram) => format!("diagram {}", diagram.name),
            Element::Block(block) => match place {
                Place::Input { pin, .. } if is_last && block.input_pins().len() > 1 => {
                    format!("input {} of {}", u32::from(pin) + 1, block.title())
                }
                Place::Output { pin, .. } if is_last && block.outputs().len() > 1 => {
                    format!("output {} of {}", u32::from(pin) + 1, block.title())
                }
                _ => block.title(),
            },
            Element::Wire(_) => "a wire".to_owned(),
            Element::State(state) => format!("state {}", state.name),
            Element::Transition { from, to, .. } => {
                format!("the transition from {} to {}", vertex_title(from), vertex_title(to))
            }
            Element::Decision(_) | Element::Action(_) => match holder {
                Some(Element::Decision(decision)) => branch_title(decision, element.tag().id).to_owned(),
                Some(Element::Transition { .. }) => "its actions".to_owned(),
                _ => continue,
            },
            Element::Case(case) => format!("case {}", display(&case.pattern)),
        };
        parts.push(part);
    }
    parts.join(", ")
}

fn excerpt(element: Element) -> Option<String> {
    match element {
        Element::Block(block) => match &block.kind {
            BlockKind::Equation(equation) if !equation.value.is_hole() => Some(display(&equation.value)),
            BlockKind::Assertion(assertion) => Some(display(&assertion.condition)),
            BlockKind::WhenBlock(block) => Some(display(&block.selector)),
            _ => None,
        },
        Element::Variable(variable) => Some(display(&variable.item)),
        Element::Transition { transition, .. } => transition.guard.as_ref().map(display),
        Element::Decision(decision) => Some(display(&decision.condition)),
        _ => None,
    }
}

fn declaration_word(declaration: &Declaration) -> &'static str {
    match declaration {
        Declaration::Open(_) | Declaration::Package(_) => "package",
        Declaration::Type(_) => "type",
        Declaration::Group(_) => "group",
        Declaration::Constant(_) => "constant",
        Declaration::Sensor(_) => "sensor",
        Declaration::Operator(_) => "operator",
    }
}

fn vertex_title(vertex: &Vertex) -> &'static str {
    match vertex {
        Vertex::State(state) => state.name.as_str(),
        Vertex::Nowhere(Some(name)) => name.as_str(),
        Vertex::Nowhere(None) => "nowhere",
        Vertex::Fork => "a fork",
    }
}

fn branch_title(decision: &Decision, id: ElementId) -> &'static str {
    let then = match &decision.then {
        Branch::Action(action) => action.tag.id,
        Branch::Decision(inner) => inner.tag.id,
    };
    if then == id { "branch `then`" } else { "branch `else`" }
}

impl Block {
    /// What a person would call this block: "the `+` block", "the call to Filter", "automaton Modes".
    pub fn title(&self) -> String {
        let named = |word: &str, name: Option<Name>| match name {
            Some(name) => format!("{word} {name}"),
            None => format!("the {word}"),
        };
        match &self.kind {
            BlockKind::Equation(equation) => match (equation.role(), equation.outputs.first()) {
                (EquationRole::Write, Some(Output::Variable(name))) => format!("the write to {name}"),
                (EquationRole::Text, Some(Output::Variable(name))) => format!("the equation of {name}"),
                (EquationRole::Terminator, _) => "a terminator".to_owned(),
                _ => operation_title(&equation.value),
            },
            BlockKind::Emission { signals, .. } => named("emission of", signals.first().copied()),
            BlockKind::Assertion(assertion) => named("assertion", Some(assertion.name.name)),
            BlockKind::Automaton(automaton) => named("automaton", automaton.name),
            BlockKind::IfBlock(block) => named("if block", block.name),
            BlockKind::WhenBlock(block) => named("when block", block.name),
            BlockKind::Note(_) => "a note".to_owned(),
        }
    }
}

fn operation_title(value: &Expr) -> String {
    use ExprKind::*;
    let symbol = match &value.kind {
        Literal(literal) => return format!("the literal {}", literal.text),
        Path(name) | Signal(name) => return format!("the read of {name}"),
        Last(name) => return format!("the read of last '{name}"),
        Call { callee, .. } => match &callee.innermost().kind {
            CalleeKind::Operator { path, .. } => return format!("the call to {}", path.text),
            CalleeKind::Unary(op) => op.text(),
            CalleeKind::Infix(op) => op.text(),
            CalleeKind::Make(_) => "make",
            CalleeKind::Flatten(_) => "flatten",
            _ => return "a call".to_owned(),
        },
        Unary { op, .. } => op.text(),
        Infix { op, .. } => op.text(),
        Exclusive(_) => "#",
        If { .. } => "if",
        Case { .. } => "case",
        Pre(_) => "pre",
        Init { .. } => "->",
        Fby { .. } => "fby",
        When { .. } => "when",
        Merge { .. } => "merge",
        Rate { op, .. } => op.text(),
        Tail(_) => "tail",
        Cons { .. } => "before",
        Repeat { .. } => "^",
        With { .. } => "with",
        Transpose { .. } => "transpose",
        Cast { .. } => return "a cast".to_owned(),
        Array(_) => return "an array constructor".to_owned(),
        Struct(_) => return "a structure constructor".to_owned(),
        Project { .. } | DynamicProject { .. } => return "a projection".to_owned(),
        Slice { .. } => return "a slice".to_owned(),
        List(_) | Hole | Unparsed(_) | Error => return "an expression".to_owned(),
    };
    format!("the `{symbol}` block")
}
