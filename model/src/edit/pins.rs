//! Changes to what a block computes, which keep its wires: its expression, its pins, and what wraps its call.

use rustc_hash::FxHashMap;

use super::calls::Order;
use super::insert::{open_call, width};
use super::mentions::Globals;
use super::patterns::next_pattern;
use super::site::Site;
use super::wiring::{index_of, move_inputs, reorder_outputs, reshape, resize_outputs};
use super::{Editor, Outcome, Refusal, Wrapper, checked_name, numbered, refuse};
use crate::ElementId;
use crate::ast::{self, Callee, CalleeKind, Expr, ExprKind, Step};
use crate::graph::{Block, BlockKind, Equation, Output, PinRole, operand_pins};
use crate::syntax::parse_or_keep;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Change {
    Add,
    Remove,
}

impl Change {
    /// Whether a list that needs `least` items could be changed.
    fn apply<T>(self, items: &mut Vec<T>, least: usize, fresh: T) -> bool {
        match self {
            Self::Add => items.push(fresh),
            Self::Remove if items.len() > least => _ = items.pop(),
            Self::Remove => return false,
        }
        true
    }

    /// Adds or removes a flow in each of the lists.
    fn apply_to_flows<'e>(self, lists: impl IntoIterator<Item = &'e mut Expr>) -> bool {
        lists.into_iter().all(|list| {
            let mut items = list.items().to_vec();
            let changed = self.apply(&mut items, 1, Expr::hole());
            *list = Expr::list(items);
            changed
        })
    }
}

impl Editor<'_> {
    pub(super) fn set_pin(&mut self, site: &Site<'_>, pin: u16, text: &str) -> Outcome {
        let scope = self.scope_mut(&site.owner()?)?;
        reshape(scope, index_of(scope, site.id())?, |block| {
            let role = block.input_pins().get(usize::from(pin)).map(|pin| pin.role);
            if role == Some(PinRole::Step) {
                return set_step(block, pin, text);
            }
            let value = block.input_pins_mut().into_iter().nth(pin.into()).and_then(|pin| pin.value());
            *value.ok_or_else(Refusal::gone)? = parse_or_keep(text);
            Ok(())
        })
    }

    /// A wire stays on the pin that has the same role and the same rank among those of its role.
    pub(super) fn set_value(&mut self, site: &Site<'_>, old: &Equation, text: &str) -> Outcome {
        let (package, catalog) = (site.package(), self.catalog());
        let mut value = open_call(text, site, catalog).unwrap_or_else(|| parse_or_keep(text));
        keep_instance(&old.value, &mut value);
        let count = width(&value, package, catalog).unwrap_or(old.outputs.len().max(1));
        let has_holes = operand_pins(&value).into_iter().any(|pin| pin.value().is_some_and(Expr::is_hole));
        let is_call = matches!(&value.kind, ExprKind::Call { arguments, .. } if arguments.is_empty());
        let as_text = !has_holes && !is_call && !operand_pins(&value).is_empty() && old.input_pins().is_empty();
        let mut new = Equation { value, outputs: old.outputs.clone(), as_text };
        forget_wire_types(&mut new);
        let new_pins: FxHashMap<_, _> = ranked_holes(&new).collect();
        let moves = ranked_holes(old).filter_map(|(rank, pin)| Some((pin, *new_pins.get(&rank)?))).collect();
        let scope = self.scope_mut(&site.owner()?)?;
        let index = index_of(scope, site.id())?;
        scope.graph[index].kind = BlockKind::Equation(new);
        move_inputs(scope, index, &moves);
        resize_outputs(scope, index, count);
        Ok(())
    }

    pub(super) fn change_pin_count(&mut self, id: ElementId, change: Change) -> Outcome {
        let (site, catalog) = (self.site(id)?, self.catalog());
        site.block()?;
        let scope = self.scope_mut(&site.owner()?)?;
        let index = index_of(scope, id)?;
        let changed = reshape(scope, index, |block| match &mut block.kind {
            BlockKind::Emission { condition, .. } => {
                std::mem::replace(condition, (change == Change::Add).then(Expr::hole)).is_some() != condition.is_some()
            }
            BlockKind::Equation(Equation { value, as_text: false, .. }) => match &mut value.kind {
                ExprKind::Call { callee, arguments } => {
                    // Only a call that does not fit its operator can change.
                    let wanted = catalog.call_ports(site.package(), callee).map(|ports| ports.inputs.len());
                    wanted != Some(arguments.len()) && change.apply(arguments, 0, Expr::hole())
                }
                kind => change_operands(kind, change, site.globals(catalog)),
            },
            _ => false,
        });
        if !changed {
            return refuse(if change == Change::Add {
                "this block takes no more inputs"
            } else {
                "this block needs all its inputs"
            });
        }
        if let Some(count) = scope.graph[index].equation().and_then(|it| width(&it.value, site.package(), catalog)) {
            resize_outputs(scope, index, count);
        }
        Ok(())
    }

    pub(super) fn wrap(&mut self, id: ElementId, wrapper: Wrapper) -> Outcome {
        self.change_call(id, |callee, arguments, results| {
            let operator = Box::new(std::mem::replace(callee, CalleeKind::Missing.into()));
            let holes = |count: usize| Expr::list(vec![Expr::hole(); count]);
            let (condition, mut order) = (Box::new(Expr::hole()), Order::same(results));
            callee.kind = match wrapper {
                Wrapper::Restart => CalleeKind::Restart { operator, condition },
                Wrapper::ActivateOnClock => {
                    let clock = Box::new(ast::Clock { variable: Expr::hole(), test: ast::ClockTest::True });
                    CalleeKind::ActivateOnClock { operator, clock }
                }
                Wrapper::Activate | Wrapper::ActivateInitial => {
                    let holds = wrapper == Wrapper::ActivateInitial;
                    CalleeKind::Activate { operator, condition, fallback: Box::new(holes(results)), holds }
                }
                Wrapper::Iterator(kind) => {
                    if (kind.has_index() && arguments.is_empty()) || (kind.is_partial() && results == 0) {
                        return refuse(format!("this operator has too few inputs or outputs for `{}`", kind.text()));
                    }
                    arguments.drain(..usize::from(kind.has_index()));
                    order.sources.splice(..usize::from(kind.drops_condition()), kind.is_partial().then_some(None));
                    let arrays = results.saturating_sub(1 + usize::from(kind.folds()));
                    CalleeKind::Iterate(Box::new(ast::Iteration {
                        kind,
                        accumulators: (kind.maps() && kind.folds()).then_some(1),
                        operator: *operator,
                        size: Expr::hole(),
                        condition: kind.is_partial().then(Expr::hole),
                        defaults: (kind.is_partial() && kind.maps()).then(|| holes(arrays)),
                    }))
                }
            };
            Ok(order)
        })
    }

    pub(super) fn unwrap(&mut self, id: ElementId) -> Outcome {
        self.change_call(id, |callee, arguments, results| {
            let inner = callee
                .inner()
                .cloned()
                .ok_or_else(|| Refusal::new("this call has no iterator, `activate` or `restart`"))?;
            let mut order = Order::same(results);
            if let CalleeKind::Iterate(iteration) = &callee.kind {
                let kind = iteration.kind;
                arguments.splice(..0, kind.has_index().then(Expr::hole));
                order
                    .sources
                    .splice(..usize::from(kind.is_partial()).min(results), kind.drops_condition().then_some(None));
            }
            *callee = inner;
            Ok(order)
        })
    }

    /// `change` gets the number of results, and tells how it rearranged them.
    fn change_call(
        &mut self,
        id: ElementId,
        change: impl FnOnce(&mut Callee, &mut Vec<Expr>, usize) -> Outcome<Order>,
    ) -> Outcome {
        let site = self.site(id)?;
        site.block()?;
        let scope = self.scope_mut(&site.owner()?)?;
        let index = index_of(scope, id)?;
        let order = reshape(scope, index, |block| {
            let not_a_call = || Refusal::new("only a call, or an operation with one or two inputs, can be wrapped");
            let equation = block.equation_mut().filter(|equation| !equation.as_text).ok_or_else(not_a_call)?;
            forget_wire_types(equation);
            let (mut callee, mut arguments) = as_call(equation.value.clone()).ok_or_else(not_a_call)?;
            let order = change(&mut callee, &mut arguments, equation.outputs.len())?;
            equation.value = from_call(callee, arguments);
            Ok::<_, Refusal>(order)
        })?;
        reorder_outputs(scope, index, &order);
        Ok(())
    }
}

fn as_call(value: Expr) -> Option<(Callee, Vec<Expr>)> {
    let (kind, arguments) = match value.kind {
        ExprKind::Call { callee, arguments } => return Some((*callee, arguments)),
        ExprKind::Unary { op, operand } => (CalleeKind::Unary(op), vec![*operand]),
        ExprKind::Infix { op, operands } if operands.len() == 2 => (CalleeKind::Infix(op), operands),
        _ => return None,
    };
    Some((Callee { instance: value.instance, ..kind.into() }, arguments))
}

fn from_call(callee: Callee, mut arguments: Vec<Expr>) -> Expr {
    let kind = match (&callee.kind, arguments.len()) {
        (&CalleeKind::Unary(op), 1) => ExprKind::Unary { op, operand: Box::new(arguments.remove(0)) },
        (&CalleeKind::Infix(op), 2) => ExprKind::Infix { op, operands: arguments },
        _ => return ExprKind::Call { callee: Box::new(callee), arguments }.into(),
    };
    Expr { instance: callee.instance, ..kind.into() }
}

/// An imported wire is declared with the type that its block used to give. From now on it is inferred.
fn forget_wire_types(equation: &mut Equation) {
    for output in &mut equation.outputs {
        if let Output::Wire(Some(variable)) = output {
            (variable.item.ty, variable.item.when) = (None, None);
        }
    }
}

/// The text that the user edits leaves instance names out.
fn keep_instance(old: &Expr, new: &mut Expr) {
    match (&old.kind, &mut new.kind) {
        (ExprKind::Call { callee: old, .. }, ExprKind::Call { callee: new, .. }) => {
            let (mut old, mut new) = (Some(&**old), Some(&mut **new));
            while let (Some(from), Some(to)) = (old, new) {
                to.instance = to.instance.or(from.instance);
                (old, new) = (from.inner(), to.inner_mut());
            }
        }
        (old_kind, new_kind) if std::mem::discriminant(old_kind) == std::mem::discriminant(new_kind) => {
            new.instance = new.instance.or(old.instance);
        }
        _ => {}
    }
}

/// Each pin that can take a wire: its role and its rank in that role, then its number.
fn ranked_holes(equation: &Equation) -> impl Iterator<Item = ((PinRole, usize), u16)> {
    let mut counts = FxHashMap::<PinRole, usize>::default();
    equation.input_pins().into_iter().zip(0..=u16::MAX).filter_map(move |(pin, number)| {
        let role = if let PinRole::Argument(_) = pin.role { PinRole::Operand } else { pin.role };
        let rank = *counts.entry(role).and_modify(|rank| *rank += 1).or_default();
        pin.value()?.is_hole().then_some(((role, rank), number))
    })
}

/// `.name` is a field, and anything else an index.
fn set_step(block: &mut Block, pin: u16, text: &str) -> Outcome {
    let rank = block.input_pins().iter().take(pin.into()).filter(|pin| pin.role == PinRole::Step).count();
    let step = match text.strip_prefix('.') {
        Some(label) => Step::Label(ast::Ident::new(checked_name(label)?)),
        None => Step::Index(parse_or_keep(text)),
    };
    if let Some(ExprKind::With { steps, .. } | ExprKind::DynamicProject { steps, .. }) =
        block.equation_mut().map(|it| &mut it.value.kind)
    {
        steps[rank] = step;
    }
    Ok(())
}

fn change_operands(kind: &mut ExprKind, change: Change, globals: Globals) -> bool {
    match kind {
        ExprKind::Infix { op, operands } => op.chains() && change.apply(operands, 2, Expr::hole()),
        ExprKind::Exclusive(items) | ExprKind::List(items) => change.apply(items, 2, Expr::hole()),
        ExprKind::Array(items) => change.apply(items, 1, Expr::hole()),
        ExprKind::Struct(fields) => {
            let label = ast::Ident::new(numbered("field", |name| fields.iter().any(|field| field.label.name == name)));
            change.apply(fields, 1, ast::FieldValue { label, value: Expr::hole() })
        }
        ExprKind::Case { arms, .. } => {
            // The arm for all other values stays last.
            let otherwise = arms.pop_if(|arm| arm.pattern.kind == ast::PatternKind::Any);
            let pattern = next_pattern(&arms.iter().map(|arm| &arm.pattern).collect::<Vec<_>>(), None, globals);
            let changed = change.apply(arms, 1, ast::CaseArm { pattern, value: Expr::hole() });
            arms.extend(otherwise);
            changed
        }
        ExprKind::Merge { branches, .. } => {
            let flows = branches.first().map_or(1, |branch| branch.items().len());
            change.apply(branches, 2, Expr::list(vec![Expr::hole(); flows]))
        }
        ExprKind::With { steps, .. } | ExprKind::DynamicProject { steps, .. } => {
            change.apply(steps, 1, Step::Index(Expr::hole()))
        }
        ExprKind::Pre(flow) | ExprKind::When { flow, .. } => change.apply_to_flows([&mut **flow]),
        ExprKind::If { then: first, otherwise: second, .. }
        | ExprKind::Init { first, rest: second }
        | ExprKind::Fby { flow: first, initial: second, .. } => change.apply_to_flows([&mut **first, &mut **second]),
        _ => false,
    }
}
