//! A walk over every name in a declaration, which knows what variables are in scope and may change the names.

use std::sync::Arc;

use petgraph::stable_graph::{EdgeIndex, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};

use super::site::{ElementMut, wire_variables};
use crate::ast::{self, CalleeKind, Expr, ExprKind, StatementKind, TypeKind};
use crate::graph::{self, BlockKind, Body, Catalog, Definition, Output, Tagged};
use crate::{ElementId, FileId, Name, Origin, Place, syntax};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Introduces a size, a variable or a signal.
    Declare,
    /// Introduces a name in a pattern.
    Bind,
    /// A variable, size, constant, sensor or enumerator.
    Read,
    Last,
    Define,
    /// A variable in a `returns` list.
    Return,
    Emit,
    Test,
    /// An operator, a type, a group or the enumerator or constructor of a pattern, which is never a variable.
    Global,
    /// The name of a field.
    Label,
}

/// The sizes, variables and signals in scope. Those of a textual body go by the id of their operator, and the
/// names of a pattern by the element that it is written in.
#[derive(Default)]
pub struct Bindings(FxHashMap<Name, Vec<ElementId>>);

impl Bindings {
    pub fn get(&self, name: Name) -> Option<ElementId> {
        self.0.get(&name)?.last().copied()
    }

    /// Whether `id` is declared as `name` around here, even if an inner name hides it.
    pub fn includes(&self, name: Name, id: ElementId) -> bool {
        self.0.get(&name).is_some_and(|ids| ids.contains(&id))
    }
}

pub struct Mention<'a> {
    pub role: Role,
    pub name: Name,
    /// The element that it is written in.
    pub element: ElementId,
    pub bindings: &'a Bindings,
    /// How many scopes the walk has entered.
    pub depth: usize,
}

impl Mention<'_> {
    /// The declaration inside the operator that this name stands for.
    pub fn local(&self) -> Option<ElementId> {
        if matches!(self.role, Role::Global | Role::Label) { None } else { self.bindings.get(self.name) }
    }

    pub fn may_be_global(&self) -> bool {
        matches!(self.role, Role::Read | Role::Global) && self.local().is_none()
    }
}

/// Gives the name to write instead, if any.
pub type Visitor<'v> = &'v mut dyn FnMut(&Mention<'_>) -> Option<Name>;

/// The globals that can be seen from a package. They tell the names that a pattern binds from those that it compares with.
#[derive(Clone, Copy)]
pub struct Globals<'c> {
    pub catalog: &'c Catalog,
    pub package: Name,
}

pub struct Walk<'v> {
    globals: Globals<'v>,
    visitor: Visitor<'v>,
    dialect: ast::Dialect,
    bindings: Bindings,
    element: ElementId,
    depth: usize,
    /// Where a name was changed, and to what.
    changes: Vec<(Origin, Role, Name)>,
}

/// Visits each name in a scope that stands alone.
pub fn in_scope<'v>(scope: &mut graph::Scope, globals: Globals<'v>, visitor: Visitor<'v>) {
    Walk::new(ast::Dialect::Current, globals, visitor).scope(scope);
}

/// Every name that an operator declares or uses.
pub fn names_in(definition: &Definition, dialect: ast::Dialect) -> FxHashSet<Name> {
    let mut names = FxHashSet::default();
    let mut note = |mention: &Mention<'_>| {
        names.extend((mention.role != Role::Label).then_some(mention.name));
        None
    };
    let globals = Globals { catalog: &Catalog::default(), package: Name::default() };
    Walk::new(dialect, globals, &mut note).definition(&mut definition.clone());
    names
}

fn bindings_of(scope: &graph::Scope) -> Vec<(Name, ElementId)> {
    let variables = scope.locals.iter().chain(wire_variables(scope)).map(|local| (local.item.name.name, local.tag.id));
    scope.signals.iter().map(|signal| (signal.item.name.name, signal.tag.id)).chain(variables).collect()
}

impl<'v> Walk<'v> {
    pub fn new(dialect: ast::Dialect, globals: Globals<'v>, visitor: Visitor<'v>) -> Self {
        let (bindings, changes) = Default::default();
        Self { globals, visitor, dialect, bindings, element: ElementId(0), depth: 0, changes }
    }

    /// Walks a declaration other than a package. It keeps its address unless a name in it changes.
    pub fn declaration(&mut self, declaration: &mut graph::Declaration) {
        self.element = declaration.tag().id;
        let mut copy = declaration.clone();
        match ElementMut::from(&mut copy) {
            ElementMut::Type(ast::TypeDeclaration { definition: Some(definition), .. }) => {
                definition.types_mut().into_iter().for_each(|ty| self.ty(ty));
            }
            ElementMut::Sensor(ast::Sensor { ty, .. }) => self.ty(ty),
            ElementMut::Group(group) => group.members.iter_mut().for_each(|member| self.ty(member)),
            ElementMut::Constant(constant) => {
                self.ty(&mut constant.ty);
                constant.value.iter_mut().for_each(|value| self.expr(value));
            }
            ElementMut::Operator(definition) => self.definition(definition),
            _ => {}
        }
        if !std::mem::take(&mut self.changes).is_empty() {
            *declaration = copy;
        }
    }

    fn mention(&mut self, role: Role, name: &mut Name, origin: Origin) {
        let mention = Mention { role, name: *name, element: self.element, bindings: &self.bindings, depth: self.depth };
        if let Some(new) = (self.visitor)(&mention).filter(|new| new != name) {
            *name = new;
            self.changes.push((origin, role, new));
        }
    }

    fn ident(&mut self, role: Role, ident: &mut ast::Ident) {
        self.mention(role, &mut ident.name, ident.origin);
    }

    fn within(&mut self, declared: Vec<(Name, ElementId)>, content: impl FnOnce(&mut Self)) {
        self.depth += 1;
        self.with_bindings(declared, content);
        self.depth -= 1;
    }

    /// Walks a pattern, then what it governs.
    fn under_pattern(&mut self, pattern: &mut ast::Pattern, content: impl FnOnce(&mut Self)) {
        let names = self.globals.catalog.bound_names(self.globals.package, pattern);
        self.with_bindings(names.iter().map(|&name| (name, self.element)).collect(), |walk| {
            walk.pattern(pattern, &names);
            content(walk);
        });
    }

    fn with_bindings(&mut self, declared: Vec<(Name, ElementId)>, content: impl FnOnce(&mut Self)) {
        declared.iter().for_each(|&(name, id)| self.bindings.0.entry(name).or_default().push(id));
        content(self);
        declared.iter().for_each(|(name, _)| _ = self.bindings.0.get_mut(name).and_then(Vec::pop));
    }

    fn definition(&mut self, definition: &mut Definition) {
        let Definition { tag, sizes, inputs, outputs, specializes, wcet, body, .. } = definition;
        specializes.iter_mut().for_each(|path| self.mention(Role::Global, path, Origin::NOWHERE));
        let ports = inputs.iter().chain(&*outputs).map(|port| (port.item.name.name, port.tag.id));
        let declared = sizes.iter().map(|size| (size.item.name.name, size.tag.id)).chain(ports).collect();
        self.within(declared, |walk| {
            for size in sizes {
                walk.element = size.tag.id;
                walk.ident(Role::Declare, &mut size.item.name);
            }
            inputs.iter_mut().chain(outputs).for_each(|port| walk.tagged_variable(port));
            walk.element = tag.id;
            wcet.iter_mut().for_each(|wcet| walk.expr(wcet));
            match body {
                Body::Imported => {}
                Body::Text(text) => walk.text_body(text),
                Body::Graph(scope) => walk.scope(scope),
            }
        });
    }

    /// Changes the names in place, so that the rest stays as it was typed.
    fn text_body(&mut self, text: &mut Arc<str>) {
        let first = self.changes.len();
        self.text_scope(&mut syntax::parse_body(text, FileId::fresh(), self.dialect).0);
        let mut patches: Vec<_> = self.changes[first..]
            .iter()
            .filter_map(|&(origin, role, name)| match origin.0 {
                Place::Text(span) => Some((span.start as usize, span.end as usize, role, name)),
                _ => None,
            })
            .collect();
        patches.sort_by_key(|&(start, ..)| start);
        // `a, b: T` gives each of its variables the same `T`.
        patches.dedup_by_key(|&mut (start, ..)| start);
        let (mut patched, mut copied) = (String::new(), 0);
        for (start, end, role, name) in patches {
            let quote = text[start..end].find('\'').filter(|_| matches!(role, Role::Last | Role::Emit | Role::Test));
            patched.push_str(&text[copied..start + quote.map_or(0, |at| at + 1)]);
            patched.push_str(&syntax::print(&Expr::path(name)));
            copied = end;
        }
        if copied > 0 {
            *text = (patched + &text[copied..]).into();
        }
    }

    fn tagged_variable(&mut self, variable: &mut Tagged<ast::Variable>) {
        self.element = variable.tag.id;
        self.variable(&mut variable.item);
    }

    pub fn variable(&mut self, variable: &mut ast::Variable) {
        self.ident(Role::Declare, &mut variable.name);
        variable.ty.iter_mut().for_each(|ty| self.type_names(ty));
        variable.when.iter_mut().for_each(|clock| self.clock_pattern(clock));
        variable.for_each_expr_mut(&mut |value| self.expr(value));
    }

    fn scope(&mut self, scope: &mut graph::Scope) {
        self.within(bindings_of(scope), |walk| walk.content(scope));
    }

    fn content(&mut self, scope: &mut graph::Scope) {
        for signal in &mut scope.signals {
            self.element = signal.tag.id;
            self.ident(Role::Declare, &mut signal.item.name);
        }
        scope.locals.iter_mut().for_each(|local| self.tagged_variable(local));
        scope.graph.node_weights_mut().for_each(|block| self.block(block));
    }

    fn block(&mut self, block: &mut graph::Block) {
        self.element = block.tag.id;
        match &mut block.kind {
            BlockKind::Equation(equation) => {
                self.expr(&mut equation.value);
                for output in &mut equation.outputs {
                    match output {
                        Output::Variable(name) => self.mention(Role::Define, name, Origin::NOWHERE),
                        Output::Wire(Some(variable)) => self.variable(&mut variable.item),
                        Output::Wire(None) | Output::Discard => {}
                    }
                }
            }
            BlockKind::Emission { signals, condition } => {
                signals.iter_mut().for_each(|signal| self.mention(Role::Emit, signal, Origin::NOWHERE));
                condition.iter_mut().for_each(|condition| self.expr(condition));
            }
            BlockKind::Assertion(assertion) => self.expr(&mut assertion.condition),
            BlockKind::Automaton(automaton) => {
                self.returns(&mut automaton.returns);
                let states: Vec<_> = automaton.states().map(|(index, _)| index).collect();
                return states.into_iter().for_each(|state| self.state(automaton, state));
            }
            BlockKind::IfBlock(block) => {
                self.returns(&mut block.returns);
                self.decision(&mut block.decision);
            }
            BlockKind::WhenBlock(block) => {
                self.returns(&mut block.returns);
                self.expr(&mut block.selector);
                for case in &mut block.cases {
                    self.element = case.tag.id;
                    self.under_pattern(&mut case.pattern, |walk| walk.scope(&mut case.action.scope));
                }
                return;
            }
            BlockKind::Note(_) => {}
        }
        block.for_each_scope_mut(&mut |_, scope| self.scope(scope));
    }

    /// Weak transitions see the variables and signals of their state. Strong ones do not.
    fn state(&mut self, automaton: &mut graph::Automaton, index: NodeIndex) {
        let is_strong = |&(edge, _): &(EdgeIndex, _)| automaton.graph[edge].kind == graph::TransitionKind::Strong;
        let (strong, weak): (Vec<_>, Vec<_>) = automaton.outgoing(index).into_iter().partition(is_strong);
        self.transitions(automaton, strong);
        let graph::Vertex::State(state) = &automaton.graph[index] else { return };
        self.within(bindings_of(&state.scope), |walk| {
            if let graph::Vertex::State(state) = &mut automaton.graph[index] {
                walk.content(&mut state.scope);
            }
            walk.transitions(automaton, weak);
        });
    }

    fn transitions(&mut self, automaton: &mut graph::Automaton, mut pending: Vec<(EdgeIndex, NodeIndex)>) {
        let mut forks = FxHashSet::default();
        while let Some((edge, target)) = pending.pop() {
            let transition = &mut automaton.graph[edge];
            self.element = transition.tag.id;
            transition.guard.iter_mut().for_each(|guard| self.expr(guard));
            transition.actions.iter_mut().for_each(|actions| self.scope(&mut actions.scope));
            if matches!(automaton.graph[target], graph::Vertex::Fork) && forks.insert(target) {
                pending.extend(automaton.outgoing(target));
            }
        }
    }

    fn decision(&mut self, decision: &mut graph::Decision) {
        self.element = decision.tag.id;
        self.expr(&mut decision.condition);
        for branch in [&mut decision.then, &mut decision.otherwise] {
            if let graph::Branch::Decision(inner) = branch {
                self.decision(inner);
            }
        }
    }

    fn returns(&mut self, returns: &mut ast::Returns) {
        returns.names.iter_mut().for_each(|name| self.ident(Role::Return, name));
    }

    fn text_bindings(&self, scope: &ast::Scope) -> Vec<(Name, ElementId)> {
        let names = scope.signals.iter().map(|signal| signal.name).chain(scope.locals.iter().map(|local| local.name));
        names.map(|name| (name.name, self.element)).collect()
    }

    pub fn text_scope(&mut self, scope: &mut ast::Scope) {
        self.within(self.text_bindings(scope), |walk| walk.text_content(scope));
    }

    fn text_content(&mut self, scope: &mut ast::Scope) {
        scope.signals.iter_mut().for_each(|signal| self.ident(Role::Declare, &mut signal.name));
        scope.locals.iter_mut().for_each(|local| self.variable(local));
        scope.statements.iter_mut().for_each(|statement| self.statement(statement));
    }

    fn statement(&mut self, statement: &mut ast::Statement) {
        match &mut statement.kind {
            StatementKind::Equation { targets, .. } => {
                for target in targets {
                    if let ast::Target::Variable(variable) = target {
                        self.ident(Role::Define, variable);
                    }
                }
            }
            StatementKind::Emission { signals, .. } => {
                signals.iter_mut().for_each(|signal| self.ident(Role::Emit, signal))
            }
            StatementKind::Assertion(_) => {}
            StatementKind::Automaton(automaton) => {
                self.returns(&mut automaton.returns);
                return automaton.states.iter_mut().for_each(|state| self.text_state(state));
            }
            StatementKind::IfBlock(block) => self.returns(&mut block.returns),
            StatementKind::WhenBlock(block) => {
                self.returns(&mut block.returns);
                self.expr(&mut block.selector);
                for case in &mut block.cases {
                    self.under_pattern(&mut case.pattern, |walk| walk.text_scope(&mut case.action.scope));
                }
                return;
            }
        }
        statement.for_each_expr_mut(&mut |value| self.expr(value));
        statement.for_each_scope_mut(&mut |scope| self.text_scope(scope));
    }

    fn text_state(&mut self, state: &mut ast::State) {
        state.unless.iter_mut().for_each(|transition| self.text_transition(transition));
        self.within(self.text_bindings(&state.scope), |walk| {
            walk.text_content(&mut state.scope);
            state.until.iter_mut().chain(&mut state.synchro).for_each(|transition| walk.text_transition(transition));
        });
    }

    fn text_transition(&mut self, transition: &mut ast::Transition) {
        transition.guard.iter_mut().for_each(|guard| self.expr(guard));
        transition.actions.iter_mut().for_each(|actions| self.text_scope(&mut actions.scope));
        if let ast::Destination::Fork(branches) = &mut transition.destination {
            branches.iter_mut().for_each(|branch| self.text_transition(branch));
        }
    }

    fn expr(&mut self, expr: &mut Expr) {
        let origin = expr.origin;
        match &mut expr.kind {
            ExprKind::Path(name) => self.mention(Role::Read, name, origin),
            ExprKind::Last(name) => self.mention(Role::Last, name, origin),
            ExprKind::Signal(name) => self.mention(Role::Test, name, origin),
            ExprKind::Cast { ty, .. } => self.type_names(ty),
            ExprKind::Case { selector, arms } => {
                self.expr(selector);
                for arm in arms {
                    self.under_pattern(&mut arm.pattern, |walk| walk.expr(&mut arm.value));
                }
                return;
            }
            ExprKind::When { clock, .. } => self.clock_pattern(clock),
            ExprKind::Call { callee, .. } => self.callee(callee),
            ExprKind::Struct(fields) => fields.iter_mut().for_each(|field| self.ident(Role::Label, &mut field.label)),
            ExprKind::Project { steps, .. } | ExprKind::DynamicProject { steps, .. } | ExprKind::With { steps, .. } => {
                for step in steps {
                    if let ast::Step::Label(label) = step {
                        self.ident(Role::Label, label);
                    }
                }
            }
            _ => {}
        }
        expr.for_each_child_mut(&mut |child| self.expr(child));
    }

    fn callee(&mut self, callee: &mut ast::Callee) {
        match &mut callee.kind {
            CalleeKind::Operator { path, .. } | CalleeKind::Make(path) | CalleeKind::Flatten(path) => {
                self.mention(Role::Global, &mut path.text, path.origin);
            }
            CalleeKind::ActivateOnClock { clock, .. } => self.clock_pattern(clock),
            _ => {}
        }
        callee.inner_mut().into_iter().for_each(|inner| self.callee(inner));
    }

    fn clock_pattern(&mut self, clock: &mut ast::Clock) {
        if let ast::ClockTest::Match(pattern) = &mut clock.test {
            self.pattern(pattern, &[]);
        }
    }

    fn pattern(&mut self, pattern: &mut ast::Pattern, bound: &[Name]) {
        match &mut pattern.kind {
            ast::PatternKind::Path(name) if bound.contains(name) => self.mention(Role::Bind, name, pattern.origin),
            ast::PatternKind::Path(name) => self.mention(Role::Global, name, pattern.origin),
            ast::PatternKind::Constructor { path, .. } => self.mention(Role::Global, &mut path.text, path.origin),
            ast::PatternKind::On { clock, .. } => self.ident(Role::Bind, clock),
            _ => {}
        }
        pattern.parts_mut().iter_mut().for_each(|part| self.pattern(part, bound));
    }

    fn ty(&mut self, ty: &mut ast::Type) {
        self.type_names(ty);
        ty.for_each_expr_mut(&mut |size| self.expr(size));
    }

    /// Leaves out the sizes, which are expressions.
    fn type_names(&mut self, ty: &mut ast::Type) {
        ty.visit_mut(&mut |part| match &mut part.kind {
            TypeKind::Named(name) => self.mention(Role::Global, name, part.origin),
            TypeKind::Applied { path, .. } => self.mention(Role::Global, &mut path.text, path.origin),
            TypeKind::Struct(fields) => fields.iter_mut().for_each(|field| self.ident(Role::Label, &mut field.name)),
            _ => {}
        });
    }
}
