//! Keeps calls in step with the ports of their operator, and `make` and `flatten` with the fields of their type.

use std::cell::Cell;
use std::hash::Hash;
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::rename::members;
use super::wiring::{reorder_outputs, reshape};
use super::{Editor, Outcome, refuse};
use crate::ast::{self, Callee, CalleeKind, Expr, ExprKind, StatementKind};
use crate::graph::{Body, Catalog, Declaration, Definition, Element, Scope, qualify};
use crate::{FileId, Name, Origin, syntax};

/// How a list was rearranged.
#[derive(Clone, Debug)]
pub struct Order {
    pub old_length: usize,
    /// For each new position, the old one of what is there.
    pub sources: Vec<Option<usize>>,
}

impl Order {
    pub fn same(length: usize) -> Self {
        Self { old_length: length, sources: (0..length).map(Some).collect() }
    }

    /// Items are the same if they are equal.
    pub fn of<T: Copy + Eq + Hash>(old: &[T], new: &[T]) -> Self {
        let mut positions: FxHashMap<_, _> = old.iter().copied().zip(0..).collect();
        Self { old_length: old.len(), sources: new.iter().map(|item| positions.remove(item)).collect() }
    }

    /// Like [`Self::of`], but a new name in the place of one that is gone is that one, renamed.
    pub fn between(old: &[Name], new: &[Name]) -> Self {
        let mut order = Self::of(old, new);
        let kept: FxHashSet<_> = order.sources.iter().flatten().copied().collect();
        for (position, source) in order.sources.iter_mut().enumerate() {
            if source.is_none() && old.len() == new.len() && !kept.contains(&position) {
                *source = Some(position);
            }
        }
        order
    }

    pub fn renamed(&self, old: &[Name], new: &[Name]) -> Vec<(Name, Name)> {
        let pairs = self.sources.iter().zip(new).filter_map(|(source, &new)| Some((old[(*source)?], new)));
        pairs.filter(|(old, new)| old != new).collect()
    }

    fn is_same(&self) -> bool {
        self.sources.iter().copied().eq((0..self.old_length).map(Some))
    }

    /// Whether a list of so many items, some of which stand for several flows, would still fit and mean something else.
    fn confuses(&self, length: usize) -> bool {
        self.sources.len() == self.old_length
            && (1..self.old_length).contains(&length)
            && (0..).zip(&self.sources).any(|(new, old)| old.is_some_and(|old| old != new))
    }

    /// The same change, seen without the first `count` positions.
    fn skipping(&self, count: usize) -> Self {
        let sources = self.sources.iter().skip(count).map(|source| source.and_then(|old| old.checked_sub(count)));
        Self { old_length: self.old_length.saturating_sub(count), sources: sources.collect() }
    }

    /// The same change, behind one more position.
    fn shifted(&self) -> Self {
        let sources = self.sources.iter().map(|source| source.map(|old| old + 1));
        Self { old_length: self.old_length + 1, sources: [Some(0)].into_iter().chain(sources).collect() }
    }

    /// Leaves alone a list that did not fit before, since it is not known what its items stand for.
    pub fn apply<T>(&self, items: &mut Vec<T>, fresh: impl Fn() -> T) {
        if items.len() == self.old_length {
            let mut old: Vec<_> = items.drain(..).map(Some).collect();
            items.extend(self.sources.iter().map(|source| source.and_then(|at| old[at].take()).unwrap_or_else(&fresh)));
        }
    }
}

pub enum CallChange {
    Operator { path: Name, sizes: Order, inputs: Order, outputs: Order },
    Structure { path: Name, fields: Order },
}

struct Caller<'a> {
    change: &'a CallChange,
    catalog: &'a Catalog,
    package: Name,
    /// A call could not follow the change, and the checker would not notice.
    is_left_behind: Cell<bool>,
}

impl Editor<'_> {
    pub(super) fn update_calls(&mut self, change: &CallChange) -> Outcome {
        let is_same = match change {
            CallChange::Operator { sizes, inputs, outputs, .. } => {
                sizes.is_same() && inputs.is_same() && outputs.is_same()
            }
            CallChange::Structure { fields, .. } => fields.is_same(),
        };
        if is_same {
            return Ok(());
        }
        let catalog = self.catalog();
        let left_behind = members(&mut self.model).into_par_iter().filter_map(|member| {
            let caller = Caller { change, catalog, package: member.package, is_left_behind: Cell::new(false) };
            match member.declaration {
                Declaration::Operator(operator) => caller.definition(&mut operator.definition, member.dialect),
                Declaration::Constant(constant) if constant.item.value.iter().any(|value| caller.has_call(value)) => {
                    Arc::make_mut(constant).item.value.iter_mut().for_each(|value| _ = caller.expr(value));
                }
                _ => {}
            }
            caller.is_left_behind.get().then(|| qualify(member.package, member.declaration.name()))
        });
        left_behind.min().map_or(Ok(()), |caller| {
            refuse(format!(
                "a call in `{caller}` cannot follow the new order, since it passes several flows as one; \
                 give each of its arguments and results a name there first"
            ))
        })
    }
}

impl Caller<'_> {
    fn expect_length(&self, order: &Order, length: usize) {
        self.is_left_behind.update(|already| already || order.confuses(length));
    }

    fn reorder<T>(&self, order: &Order, items: &mut Vec<T>, fresh: impl Fn() -> T) {
        self.expect_length(order, items.len());
        order.apply(items, fresh);
    }

    fn reorder_list(&self, order: &Order, list: &mut Expr) {
        let mut items = list.items().to_vec();
        self.reorder(order, &mut items, Expr::hole);
        *list = Expr::list(items);
    }

    fn is_affected(&self, callee: &Callee) -> bool {
        match (&callee.innermost().kind, self.change) {
            (CalleeKind::Operator { path: written, .. }, CallChange::Operator { path, .. })
            | (CalleeKind::Make(written) | CalleeKind::Flatten(written), CallChange::Structure { path, .. }) => {
                self.catalog.resolve(self.package, written.text).is_some_and(|global| global.path == *path)
            }
            _ => false,
        }
    }

    fn has_call(&self, value: &Expr) -> bool {
        let mut found = false;
        value.visit(&mut |node| {
            found |= matches!(&node.kind, ExprKind::Call { callee, .. } if self.is_affected(callee))
        });
        found
    }

    fn definition(&self, definition: &mut Arc<Definition>, dialect: ast::Dialect) {
        let (id, mut found) = (definition.tag.id, false);
        let mut look = |value: &Expr| found = found || self.has_call(value);
        definition.for_each_element(&mut |element, _| match element {
            Element::Block(block) => block.for_each_expr(&mut look),
            Element::Variable(variable) => variable.item.for_each_expr(&mut look),
            _ => {}
        });
        if found {
            let definition = Arc::make_mut(definition);
            let ports = definition.inputs.iter_mut().chain(&mut definition.outputs);
            ports.for_each(|port| port.item.for_each_expr_mut(&mut |value| _ = self.expr(value)));
            definition.graph_mut().into_iter().for_each(|body| body.visit_mut(id, &mut |_, scope| self.scope(scope)));
        }
        if let Body::Text(text) = &definition.body
            && let Some(text) = self.text_body(text, dialect)
        {
            Arc::make_mut(definition).body = Body::Text(text.into());
        }
    }

    fn scope(&self, scope: &mut Scope) {
        scope.locals.iter_mut().for_each(|local| local.item.for_each_expr_mut(&mut |value| _ = self.expr(value)));
        for index in scope.graph.node_indices().collect::<Vec<_>>() {
            let outputs = reshape(scope, index, |block| {
                let mut outputs = None;
                block.for_each_expr_mut(&mut |value| outputs = self.expr(value));
                outputs
            });
            if let Some(outputs) = outputs {
                self.expect_length(&outputs, scope.graph[index].equation().map_or(0, |it| it.outputs.len()));
                reorder_outputs(scope, index, &outputs);
            }
        }
    }

    /// The new text, if it has such a call. One that does not parse is left as it is.
    fn text_body(&self, text: &str, dialect: ast::Dialect) -> Option<String> {
        let (mut body, errors) = syntax::parse_body(text, FileId::fresh(), dialect);
        let mut found = false;
        body.visit(&mut |scope| scope.for_each_expr(&mut |value| found |= self.has_call(value)));
        if !found || !errors.is_empty() {
            return None;
        }
        body.visit_mut(&mut |scope| {
            scope.locals.iter_mut().for_each(|local| local.for_each_expr_mut(&mut |value| _ = self.expr(value)));
            for statement in &mut scope.statements {
                let mut outputs = None;
                statement.for_each_expr_mut(&mut |value| outputs = self.expr(value));
                if let (StatementKind::Equation { targets, .. }, Some(outputs)) = (&mut statement.kind, outputs) {
                    self.reorder(&outputs, targets, || ast::Target::Discard(Origin::NOWHERE));
                }
            }
        });
        Some(syntax::print(&body))
    }

    /// Updates the calls in `value`. If it is one itself, tells how its results changed.
    fn expr(&self, value: &mut Expr) -> Option<Order> {
        value.for_each_child_mut(&mut |child| self.expr(child).iter().for_each(|nested| self.expect_length(nested, 1)));
        let ExprKind::Call { callee, arguments } = &mut value.kind else { return None };
        let (inputs, outputs) = self.is_affected(callee).then(|| self.callee(callee))??;
        self.reorder(&inputs, arguments, Expr::hole);
        Some(outputs)
    }

    /// Updates the sizes and defaults of `callee`, and tells how its arguments and results changed.
    fn callee(&self, callee: &mut Callee) -> Option<(Order, Order)> {
        Some(match (&mut callee.kind, self.change) {
            (CalleeKind::Operator { sizes: given, .. }, CallChange::Operator { sizes, inputs, outputs, .. }) => {
                sizes.apply(given, Expr::hole);
                (inputs.clone(), outputs.clone())
            }
            (CalleeKind::Make(_), CallChange::Structure { fields, .. }) => (fields.clone(), Order::same(1)),
            (CalleeKind::Flatten(_), CallChange::Structure { fields, .. }) => (Order::same(1), fields.clone()),
            (CalleeKind::Iterate(iteration), _) => {
                let (kind, (inputs, outputs)) = (iteration.kind, self.callee(&mut iteration.operator)?);
                let accumulators = if kind.folds() { iteration.accumulators.unwrap_or(1) as usize } else { 0 };
                if let Some(defaults) = &mut iteration.defaults {
                    self.reorder_list(&outputs.skipping(1 + accumulators), defaults);
                }
                let results = outputs.skipping(usize::from(kind.drops_condition()));
                (
                    inputs.skipping(usize::from(kind.has_index())),
                    if kind.is_partial() { results.shifted() } else { results },
                )
            }
            (CalleeKind::Activate { operator, fallback, .. }, _) => {
                let (inputs, outputs) = self.callee(operator)?;
                self.reorder_list(&outputs, fallback);
                (inputs, outputs)
            }
            (CalleeKind::ActivateOnClock { operator, .. } | CalleeKind::Restart { operator, .. }, _) => {
                self.callee(operator)?
            }
            _ => return None,
        })
    }
}
