//! Finding an element by its id, to read it and to change it.

use std::sync::Arc;

use super::mentions::Globals;
use super::{Editor, Outcome, Refusal, refuse};
use crate::graph::*;
use crate::{ElementId, Name, ast};

/// An element, and all that it lies in.
#[derive(Clone)]
pub struct Site<'a> {
    pub unit: &'a Unit,
    pub element: Element<'a>,
    /// From the top level inwards.
    holders: Vec<Element<'a>>,
}

fn scope_of(element: Element<'_>) -> Option<&Scope> {
    match element {
        Element::Declaration(Declaration::Operator(operator)) => operator.definition.graph(),
        Element::State(State { scope, .. }) | Element::Action(Action { scope, .. }) => Some(scope),
        _ => None,
    }
}

impl<'a> Site<'a> {
    /// Looks in the libraries too.
    pub fn find(model: &'a Model, id: ElementId) -> Option<Self> {
        Self::first(model.all_units(), &|element| element.tag().id == id)
    }

    /// The first wanted element, a holder coming before what it holds.
    pub fn first(mut units: impl Iterator<Item = &'a Unit>, is_wanted: &dyn Fn(Element<'_>) -> bool) -> Option<Self> {
        fn search<'a>(
            element: Element<'a>,
            is_wanted: &dyn Fn(Element<'_>) -> bool,
            trail: &mut Vec<Element<'a>>,
        ) -> bool {
            trail.push(element);
            let mut found = is_wanted(element);
            element.for_each_child(&mut |child| found = found || search(child, is_wanted, trail));
            if !found {
                trail.pop();
            }
            found
        }
        units.find_map(|unit| {
            let mut holders = Vec::new();
            unit.declarations().iter().find(|&top| search(Element::Declaration(top), is_wanted, &mut holders))?;
            Some(Self { unit, element: holders.pop()?, holders })
        })
    }

    pub fn id(&self) -> ElementId {
        self.element.tag().id
    }

    /// From the top level down to the element itself.
    pub fn trail(&self) -> impl DoubleEndedIterator<Item = Element<'a>> {
        self.holders.iter().copied().chain([self.element])
    }

    pub fn holder(&self) -> Option<Self> {
        let (&element, holders) = self.holders.split_last()?;
        Some(Self { unit: self.unit, element, holders: holders.to_vec() })
    }

    /// The innermost of this element and its holders that is wanted.
    fn nearest(&self, is_wanted: impl Fn(Element<'a>) -> bool) -> Option<Self> {
        let mut holders: Vec<_> = self.trail().collect();
        holders.truncate(holders.iter().rposition(|&element| is_wanted(element))? + 1);
        Some(Self { unit: self.unit, element: holders.pop()?, holders })
    }

    /// The path of the package that the element is in.
    pub fn package(&self) -> Name {
        self.holders.iter().fold(Name::default(), |path, holder| match holder {
            Element::Declaration(Declaration::Package(package)) => qualify(path, package.name),
            _ => path,
        })
    }

    pub fn operator(&self) -> Outcome<&'a Operator> {
        let operator = self.trail().find_map(|element| match element {
            Element::Declaration(Declaration::Operator(operator)) => Some(operator),
            _ => None,
        });
        operator.ok_or_else(|| Refusal::new("that is not part of an operator"))
    }

    pub fn operator_site(&self) -> Outcome<Self> {
        self.nearest(|element| matches!(element, Element::Declaration(Declaration::Operator(_))))
            .ok_or_else(|| Refusal::new("that is not part of an operator"))
    }

    /// The scope that this element owns.
    pub fn scope(&self) -> Outcome<&'a Scope> {
        scope_of(self.element).ok_or_else(|| Refusal::new("only a drawn operator, a state or an action holds blocks"))
    }

    /// The owner of the scope that this element is in.
    pub fn owner(&self) -> Outcome<Self> {
        self.holder().and_then(|holder| holder.nearest(|element| scope_of(element).is_some())).ok_or_else(Refusal::gone)
    }

    /// The scopes that can be seen from here, from the outermost, each with its owner.
    pub fn scopes(&self) -> Vec<(ElementId, &'a Scope)> {
        let owner = |element: Element<'a>| match element {
            Element::Transition { transition, from: Vertex::State(state), .. } => {
                (transition.kind != TransitionKind::Strong).then_some((state.tag.id, &state.scope))
            }
            _ => Some((element.tag().id, scope_of(element)?)),
        };
        self.trail().filter_map(owner).collect()
    }

    /// This block, or the automaton or other block that this element is part of.
    pub fn block_site(&self) -> Outcome<Self> {
        self.nearest(|element| matches!(element, Element::Block(_))).ok_or_else(|| Refusal::new("that is not a block"))
    }

    pub fn block(&self) -> Outcome<&'a Block> {
        match self.element {
            Element::Block(block) => Ok(block),
            _ => refuse("that is not a block"),
        }
    }

    /// The sizes, variables and signals that can be named here, from the outermost.
    pub fn visible(&self) -> Vec<(Name, Element<'a>)> {
        let Ok(Operator { definition, .. }) = self.operator() else { return Vec::new() };
        let variable = |variable: &'a Tagged<ast::Variable>| (variable.item.name.name, Element::Variable(variable));
        let mut visible: Vec<_> =
            definition.sizes.iter().map(|size| (size.item.name.name, Element::Size(size))).collect();
        visible.extend(definition.inputs.iter().chain(&definition.outputs).map(variable));
        let cases: Vec<_> =
            self.trail().filter_map(|it| if let Element::Case(case) = it { Some(case) } else { None }).collect();
        for (owner, scope) in self.scopes() {
            for &case in cases.iter().filter(|case| case.action.tag.id == owner) {
                visible
                    .extend(case.pattern.bound_names(&|_| false).into_iter().map(|name| (name, Element::Case(case))));
            }
            visible.extend(scope.signals.iter().map(|signal| (signal.item.name.name, Element::Signal(signal))));
            visible.extend(scope.locals.iter().chain(wire_variables(scope)).map(variable));
        }
        visible
    }

    pub fn globals<'c>(&self, catalog: &'c Catalog) -> Globals<'c> {
        Globals { catalog, package: self.package() }
    }

    /// The innermost declaration of `name` that can be seen from here.
    pub fn lookup(&self, name: Name) -> Option<Element<'a>> {
        self.visible().into_iter().rev().find(|&(declared, _)| declared == name).map(|(_, element)| element)
    }
}

pub fn wire_variables(scope: &Scope) -> impl Iterator<Item = &Tagged<ast::Variable>> {
    scope.graph.node_weights().flat_map(Block::outputs).filter_map(|output| match output {
        Output::Wire(variable) => variable.as_deref(),
        _ => None,
    })
}

/// An element of the model that is being changed.
pub enum ElementMut<'a> {
    Open(&'a mut ast::Open),
    Package(&'a mut Package),
    Type(&'a mut ast::TypeDeclaration),
    Group(&'a mut ast::Group),
    Constant(&'a mut ast::Constant),
    Sensor(&'a mut ast::Sensor),
    Operator(&'a mut Definition),
    Size(&'a mut ast::SizeParameter),
    Variable(&'a mut ast::Variable),
    Signal(&'a mut ast::Signal),
    Diagram(&'a mut Diagram),
    Block(&'a mut Block),
    State(&'a mut State),
    Transition(&'a mut Transition),
    Action(&'a mut Action),
    Decision(&'a mut Decision),
    Case(&'a mut WhenCase),
}

impl<'a> From<&'a mut Declaration> for ElementMut<'a> {
    fn from(declaration: &'a mut Declaration) -> Self {
        match declaration {
            Declaration::Open(open) => Self::Open(&mut open.item),
            Declaration::Package(package) => Self::Package(package),
            Declaration::Type(ty) => Self::Type(&mut Arc::make_mut(ty).item),
            Declaration::Group(group) => Self::Group(&mut Arc::make_mut(group).item),
            Declaration::Constant(constant) => Self::Constant(&mut Arc::make_mut(constant).item),
            Declaration::Sensor(sensor) => Self::Sensor(&mut Arc::make_mut(sensor).item),
            Declaration::Operator(operator) => Self::Operator(Arc::make_mut(&mut operator.definition)),
        }
    }
}

/// The lists of declarations at the top of the model's own units.
pub fn top_levels(model: &mut Model) -> impl Iterator<Item = &mut Vec<Declaration>> {
    model.units.iter_mut().filter_map(|unit| match &mut unit.content {
        UnitContent::Declarations(declarations) => Some(declarations),
        UnitContent::Text { .. } => None,
    })
}

fn find_declaration(declarations: &mut [Declaration], id: ElementId) -> Option<&mut Declaration> {
    declarations.iter_mut().find_map(|declaration| {
        if declaration.tag().id == id {
            return Some(declaration);
        }
        match declaration {
            Declaration::Package(package) => find_declaration(&mut package.declarations, id),
            _ => None,
        }
    })
}

fn find_item<T>(items: &mut [Tagged<T>], id: ElementId) -> Option<&mut T> {
    items.iter_mut().find(|item| item.tag.id == id).map(|item| &mut item.item)
}

fn find_in_decision(decision: &mut Decision, id: ElementId) -> Option<ElementMut<'_>> {
    if decision.tag.id == id {
        return Some(ElementMut::Decision(decision));
    }
    [&mut decision.then, &mut decision.otherwise].into_iter().find_map(|branch| match branch {
        Branch::Action(action) => (action.tag.id == id).then_some(ElementMut::Action(action)),
        Branch::Decision(inner) => find_in_decision(inner, id),
    })
}

fn find_in_block<'b>(block: &'b mut Block, element: Element<'_>) -> Option<ElementMut<'b>> {
    let id = element.tag().id;
    if block.tag.id == id {
        return Some(ElementMut::Block(block));
    }
    match &mut block.kind {
        BlockKind::Equation(equation) => equation.outputs.iter_mut().find_map(|output| match output {
            Output::Wire(Some(variable)) if variable.tag.id == id => Some(ElementMut::Variable(&mut variable.item)),
            _ => None,
        }),
        BlockKind::Automaton(automaton) => match element {
            Element::State(_) => automaton.graph.node_weights_mut().find_map(|vertex| match vertex {
                Vertex::State(state) if state.tag.id == id => Some(ElementMut::State(state)),
                _ => None,
            }),
            _ => automaton.graph.edge_weights_mut().find_map(|transition| match transition.tag.id == id {
                true => Some(ElementMut::Transition(transition)),
                false => transition.actions.as_deref_mut().filter(|action| action.tag.id == id).map(ElementMut::Action),
            }),
        },
        BlockKind::IfBlock(block) => find_in_decision(&mut block.decision, id),
        BlockKind::WhenBlock(block) => block.cases.iter_mut().find_map(|case| match case.tag.id == id {
            true => Some(ElementMut::Case(case)),
            false => (case.action.tag.id == id).then_some(ElementMut::Action(&mut case.action)),
        }),
        _ => None,
    }
}

/// An explicit `returns` list is not drawn, and would go stale when the equations inside its block change.
pub fn infer_returns(block: &mut Block) {
    let returns = match &mut block.kind {
        BlockKind::Automaton(automaton) => &mut automaton.returns,
        BlockKind::IfBlock(block) => &mut block.returns,
        BlockKind::WhenBlock(block) => &mut block.returns,
        _ => return,
    };
    *returns = ast::Returns::default();
}

impl<'a> Editor<'a> {
    /// An element that may be changed.
    pub(super) fn site(&self, id: ElementId) -> Outcome<Site<'a>> {
        Site::first(self.before.units.iter(), &|element| element.tag().id == id).ok_or_else(|| {
            match Site::find(self.before, id) {
                Some(_) => Refusal::new("that is part of a library, which is read-only here"),
                None => Refusal::gone(),
            }
        })
    }

    pub(super) fn declaration_mut(&mut self, id: ElementId) -> Outcome<&mut Declaration> {
        top_levels(&mut self.model).find_map(|top| find_declaration(top, id)).ok_or_else(Refusal::gone)
    }

    /// The operator that `site` is, or is in.
    pub(super) fn operator_mut(&mut self, site: &Site<'_>) -> Outcome<&mut Operator> {
        self.model.operator_mut(site.operator()?.definition.tag.id).ok_or_else(Refusal::gone)
    }

    pub(super) fn definition_mut(&mut self, site: &Site<'_>) -> Outcome<&mut Definition> {
        Ok(Arc::make_mut(&mut self.operator_mut(site)?.definition))
    }

    pub(super) fn layout_mut(&mut self, site: &Site<'_>) -> Outcome<&mut Layout> {
        Ok(Arc::make_mut(&mut self.operator_mut(site)?.layout))
    }

    pub(super) fn scope_mut(&mut self, owner: &Site<'_>) -> Outcome<&mut Scope> {
        owner.scope()?;
        self.definition_mut(owner)?.scope_mut(owner.id()).ok_or_else(Refusal::gone)
    }

    /// For a change to the variables that the scope defines.
    pub(super) fn equations_mut(&mut self, owner: &Site<'_>) -> Outcome<&mut Scope> {
        self.infer_returns_around(owner)?;
        self.scope_mut(owner)
    }

    pub(super) fn infer_returns_around(&mut self, site: &Site<'_>) -> Outcome {
        let mut around = site.block_site().ok();
        while let Some(block) = around {
            infer_returns(self.block_mut(&block)?);
            around = block.holder().and_then(|holder| holder.block_site().ok());
        }
        Ok(())
    }

    /// The block that `site` is, or is part of.
    pub(super) fn block_mut(&mut self, site: &Site<'_>) -> Outcome<&mut Block> {
        let site = site.block_site()?;
        let scope = self.scope_mut(&site.owner()?)?;
        scope.graph.node_weights_mut().find(|block| block.tag.id == site.id()).ok_or_else(Refusal::gone)
    }

    pub(super) fn element_mut(&mut self, site: &Site<'_>) -> Outcome<ElementMut<'_>> {
        let id = site.id();
        let is_port =
            |definition: &Definition| definition.inputs.iter().chain(&definition.outputs).any(|port| port.tag.id == id);
        let is_in_block = matches!(site.holders.last(), Some(Element::Block(_)));
        let found = match site.element {
            Element::Declaration(_) => Some(self.declaration_mut(id)?.into()),
            Element::Size(_) => find_item(&mut self.definition_mut(site)?.sizes, id).map(ElementMut::Size),
            Element::Variable(_) if is_port(&site.operator()?.definition) => {
                let Definition { inputs, outputs, .. } = self.definition_mut(site)?;
                find_item(inputs, id).or(find_item(outputs, id)).map(ElementMut::Variable)
            }
            Element::Variable(_) if !is_in_block => {
                find_item(&mut self.scope_mut(&site.owner()?)?.locals, id).map(ElementMut::Variable)
            }
            Element::Signal(_) => find_item(&mut self.scope_mut(&site.owner()?)?.signals, id).map(ElementMut::Signal),
            Element::Diagram(_) => {
                let pages = &mut self.scope_mut(&site.owner()?)?.diagrams;
                pages.iter_mut().find(|page| page.tag.id == id).map(ElementMut::Diagram)
            }
            Element::Wire(_) => None,
            element => find_in_block(self.block_mut(site)?, element),
        };
        found.ok_or_else(Refusal::gone)
    }
}
