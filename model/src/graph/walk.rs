//! Finding things in the graph form. A scope goes by the id of its owner: an operator, a state or an action.

use petgraph::stable_graph::{EdgeIndex, NodeIndex};
use petgraph::visit::EdgeRef;

use super::*;
use crate::Name;
use crate::ast::{Expr, FileRole};

/// The path of `name` in `package`, which is empty at the top level.
pub fn qualify(package: Name, name: Name) -> Name {
    if package.is_empty() { name } else { format!("{package}::{name}").into() }
}

/// The path of the package that holds `path`.
pub fn enclosing_package(path: Name) -> Name {
    path.rsplit_once("::").map_or_else(Name::default, |(package, _)| package.into())
}

/// `package`, then each package around it, then the top level.
pub(crate) fn outwards(package: Name) -> impl Iterator<Item = Name> {
    std::iter::successors(Some(package), |&inner| (!inner.is_empty()).then(|| enclosing_package(inner)))
}

impl Declaration {
    pub fn tag(&self) -> &Tag {
        match self {
            Self::Open(open) => &open.tag,
            Self::Package(package) => &package.tag,
            Self::Type(ty) => &ty.tag,
            Self::Group(group) => &group.tag,
            Self::Constant(constant) => &constant.tag,
            Self::Sensor(sensor) => &sensor.tag,
            Self::Operator(operator) => &operator.definition.tag,
        }
    }

    /// The name that it declares, or the path that it opens.
    pub fn name(&self) -> Name {
        match self {
            Self::Open(open) => open.item.package.text,
            Self::Package(package) => package.name,
            Self::Type(ty) => ty.item.name.name,
            Self::Group(group) => group.item.name.name,
            Self::Constant(constant) => constant.item.name.name,
            Self::Sensor(sensor) => sensor.item.name.name,
            Self::Operator(operator) => operator.definition.name,
        }
    }
}

/// An operator, with the path of its package and the unit that it is in.
#[derive(Clone, Copy, Debug)]
pub struct OperatorEntry<'a> {
    pub package: Name,
    pub unit: &'a Unit,
    pub operator: &'a Operator,
}

impl OperatorEntry<'_> {
    pub fn path(&self) -> Name {
        qualify(self.package, self.operator.definition.name)
    }
}

impl Unit {
    /// Empty for a textual unit.
    pub fn declarations(&self) -> &[Declaration] {
        match &self.content {
            UnitContent::Declarations(declarations) => declarations,
            UnitContent::Text { .. } => &[],
        }
    }

    /// Calls `f` on each declaration at any depth, with the path of its package.
    pub fn for_each_declaration<'a>(&'a self, f: &mut dyn FnMut(Name, &'a Declaration)) {
        fn walk<'a>(package: Name, declarations: &'a [Declaration], f: &mut dyn FnMut(Name, &'a Declaration)) {
            for declaration in declarations {
                f(package, declaration);
                if let Declaration::Package(inner) = declaration {
                    walk(qualify(package, inner.name), &inner.declarations, f);
                }
            }
        }
        walk(Name::default(), self.declarations(), f);
    }

    pub fn operators(&self) -> Vec<OperatorEntry<'_>> {
        let mut found = Vec::new();
        self.for_each_declaration(&mut |package, declaration| {
            if let Declaration::Operator(operator) = declaration {
                found.push(OperatorEntry { package, unit: self, operator });
            }
        });
        found
    }
}

impl Model {
    /// The model's own units, then those of its libraries.
    pub fn all_units(&self) -> impl Iterator<Item = &Unit> {
        self.units_with_roles().map(|(unit, _)| unit)
    }

    pub fn units_with_roles(&self) -> impl Iterator<Item = (&Unit, FileRole)> {
        let of_libraries = self.libraries.iter().flat_map(|library| {
            let role = if library.bundled { FileRole::Bundled } else { FileRole::Library };
            library.units.iter().map(move |unit| (unit, role))
        });
        self.units.iter().map(|unit| (unit, FileRole::Model)).chain(of_libraries)
    }

    /// The model's own operators, but for those of textual units.
    pub fn operators(&self) -> impl Iterator<Item = OperatorEntry<'_>> {
        self.units.iter().flat_map(Unit::operators)
    }

    /// Looks in the libraries too.
    pub fn operator(&self, id: ElementId) -> Option<OperatorEntry<'_>> {
        self.all_units().flat_map(Unit::operators).find(|entry| entry.operator.definition.tag.id == id)
    }

    /// Looks in the libraries too.
    pub fn operator_at(&self, path: &str) -> Option<OperatorEntry<'_>> {
        let (package, name) = path.rsplit_once("::").unwrap_or(("", path));
        let mut all = self.all_units().flat_map(Unit::operators);
        all.find(|entry| entry.operator.definition.name == name && entry.package == package)
    }

    /// The model's own operators, each with the path of its package.
    pub fn operators_mut(&mut self) -> Vec<(Name, &mut Operator)> {
        fn walk<'a>(package: Name, declarations: &'a mut [Declaration], found: &mut Vec<(Name, &'a mut Operator)>) {
            for declaration in declarations {
                match declaration {
                    Declaration::Operator(operator) => found.push((package, operator)),
                    Declaration::Package(inner) => walk(qualify(package, inner.name), &mut inner.declarations, found),
                    _ => {}
                }
            }
        }
        let mut found = Vec::new();
        for unit in &mut self.units {
            if let UnitContent::Declarations(declarations) = &mut unit.content {
                walk(Name::default(), declarations, &mut found);
            }
        }
        found
    }

    pub fn operator_mut(&mut self, id: ElementId) -> Option<&mut Operator> {
        self.operators_mut().into_iter().map(|(_, operator)| operator).find(|found| found.definition.tag.id == id)
    }
}

impl Scope {
    /// Takes time in proportion to the size of the scope.
    pub fn block_index(&self, id: ElementId) -> Option<NodeIndex> {
        self.graph.node_indices().find(|&index| self.graph[index].tag.id == id)
    }

    /// Takes time in proportion to the size of the scope.
    pub fn wire_index(&self, id: ElementId) -> Option<EdgeIndex> {
        self.graph.edge_indices().find(|&index| self.graph[index].tag.id == id)
    }
}

impl Automaton {
    pub fn states(&self) -> impl Iterator<Item = (NodeIndex, &State)> {
        self.graph.node_indices().filter_map(|index| match &self.graph[index] {
            Vertex::State(state) => Some((index, state.as_ref())),
            _ => None,
        })
    }

    /// The transitions that leave `vertex`, in the order that they are tried, each with where it leads.
    pub fn outgoing(&self, vertex: NodeIndex) -> Vec<(EdgeIndex, NodeIndex)> {
        let mut edges: Vec<_> = self.graph.edges(vertex).collect();
        edges.sort_by_key(|edge| (edge.weight().kind, edge.weight().priority, edge.id()));
        edges.iter().map(|edge| (edge.id(), edge.target())).collect()
    }
}

macro_rules! scope_lookups {
    (
        $body:ident, $scope:ident, $inner_scopes:ident, $visit:ident, $expressions:ident, $actions:ident,
        $nodes:ident, $edges:ident
        $(, $mut:tt)?
    ) => {
        impl Decision {
            /// The actions at the ends of this tree of decisions, `then` first.
            pub fn $actions(&$($mut)? self) -> Vec<&$($mut)? Action> {
                let mut actions = Vec::new();
                let mut pending = vec![&$($mut)? self.otherwise, &$($mut)? self.then];
                while let Some(branch) = pending.pop() {
                    match branch {
                        Branch::Action(action) => actions.push(&$($mut)? **action),
                        Branch::Decision(inner) => pending.extend([&$($mut)? inner.otherwise, &$($mut)? inner.then]),
                    }
                }
                actions
            }
        }

        impl Block {
            /// Calls `f` on each whole expression of this block, guards included, but on none of its scopes'.
            pub fn $expressions(&$($mut)? self, f: &mut dyn FnMut(&$($mut)? Expr)) {
                match &$($mut)? self.kind {
                    BlockKind::Equation(Equation { value, .. }) | BlockKind::Emission { condition: Some(value), .. } => {
                        f(value)
                    }
                    BlockKind::Emission { condition: None, .. } | BlockKind::Note(_) => {}
                    BlockKind::Assertion(assertion) => f(&$($mut)? assertion.condition),
                    BlockKind::WhenBlock(block) => f(&$($mut)? block.selector),
                    BlockKind::Automaton(automaton) => {
                        for transition in automaton.graph.$edges() {
                            if let Some(guard) = &$($mut)? transition.guard {
                                f(guard);
                            }
                        }
                    }
                    BlockKind::IfBlock(block) => {
                        let mut pending = vec![&$($mut)? block.decision];
                        while let Some(decision) = pending.pop() {
                            f(&$($mut)? decision.condition);
                            for branch in [&$($mut)? decision.otherwise, &$($mut)? decision.then] {
                                if let Branch::Decision(inner) = branch {
                                    pending.push(inner);
                                }
                            }
                        }
                    }
                }
            }

            /// Calls `f` on each scope directly inside this block, with the id of its owner.
            pub fn $inner_scopes(&$($mut)? self, f: &mut dyn FnMut(ElementId, &$($mut)? Scope)) {
                match &$($mut)? self.kind {
                    BlockKind::Automaton(automaton) => {
                        for vertex in automaton.graph.$nodes() {
                            if let Vertex::State(state) = vertex {
                                f(state.tag.id, &$($mut)? state.scope);
                            }
                        }
                        for transition in automaton.graph.$edges() {
                            if let Some(action) = &$($mut)? transition.actions {
                                f(action.tag.id, &$($mut)? action.scope);
                            }
                        }
                    }
                    BlockKind::IfBlock(block) => {
                        for action in block.decision.$actions() {
                            f(action.tag.id, &$($mut)? action.scope);
                        }
                    }
                    BlockKind::WhenBlock(block) => {
                        for case in &$($mut)? block.cases {
                            f(case.action.tag.id, &$($mut)? case.action.scope);
                        }
                    }
                    _ => {}
                }
            }

            /// The scope of the state or action `owner`, at any depth inside this block.
            fn $scope(&$($mut)? self, owner: ElementId) -> Option<&$($mut)? Scope> {
                fn search(id: ElementId, scope: &$($mut)? Scope, owner: ElementId) -> Option<&$($mut)? Scope> {
                    if id == owner {
                        return Some(scope);
                    }
                    scope.graph.$nodes().find_map(|block| block.$scope(owner))
                }
                fn in_action(action: &$($mut)? Action, owner: ElementId) -> Option<&$($mut)? Scope> {
                    search(action.tag.id, &$($mut)? action.scope, owner)
                }
                match &$($mut)? self.kind {
                    BlockKind::Automaton(automaton) => {
                        if automaton.has_in_actions(owner) {
                            automaton.graph.$edges().find_map(|transition| match &$($mut)? transition.actions {
                                Some(action) => in_action(action, owner),
                                None => None,
                            })
                        } else {
                            automaton.graph.$nodes().find_map(|vertex| match vertex {
                                Vertex::State(state) => search(state.tag.id, &$($mut)? state.scope, owner),
                                _ => None,
                            })
                        }
                    }
                    BlockKind::IfBlock(block) => {
                        block.decision.$actions().into_iter().find_map(|action| in_action(action, owner))
                    }
                    BlockKind::WhenBlock(block) => IntoIterator::into_iter(&$($mut)? block.cases)
                        .find_map(|case| in_action(&$($mut)? case.action, owner)),
                    _ => None,
                }
            }
        }

        impl Scope {
            /// Calls `f` on this scope, whose owner is `owner`, then on all those inside it.
            pub fn $visit(&$($mut)? self, owner: ElementId, f: &mut dyn FnMut(ElementId, &$($mut)? Scope)) {
                f(owner, self);
                for block in self.graph.$nodes() {
                    block.$inner_scopes(&mut |owner, scope| scope.$visit(owner, f));
                }
            }
        }

        impl Definition {
            /// The outermost scope, where the body is a graph.
            pub fn $body(&$($mut)? self) -> Option<&$($mut)? Scope> {
                match &$($mut)? self.body {
                    Body::Graph(scope) => Some(scope),
                    Body::Imported | Body::Text(_) => None,
                }
            }

            /// The scope of `owner`: this operator, or a state or action in it.
            pub fn $scope(&$($mut)? self, owner: ElementId) -> Option<&$($mut)? Scope> {
                if owner == self.tag.id {
                    return self.$body();
                }
                self.$body()?.graph.$nodes().find_map(|block| block.$scope(owner))
            }
        }
    };
}

scope_lookups!(graph, scope, for_each_scope, visit, for_each_expr, actions, node_weights, edge_weights);
scope_lookups!(
    graph_mut,
    scope_mut,
    for_each_scope_mut,
    visit_mut,
    for_each_expr_mut,
    actions_mut,
    node_weights_mut,
    edge_weights_mut,
    mut
);

impl Automaton {
    /// Whether `owner` is, or lies in, the actions of a transition. A graph lends its states or its transitions for
    /// change, not both.
    fn has_in_actions(&self, owner: ElementId) -> bool {
        let mut found = false;
        for action in self.graph.edge_weights().filter_map(|transition| transition.actions.as_ref()) {
            action.scope.visit(action.tag.id, &mut |id, _| found |= id == owner);
        }
        found
    }
}
