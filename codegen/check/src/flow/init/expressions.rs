//! Whose first values each flow of an expression takes, and what each construct requires.

use smallvec::SmallVec;
use syncline_model::Place;

use super::report::Need;
use super::{Analysis, Step, variable_node};
use crate::flow::graph::{Node, Nodes};
use crate::flow::signature::Signature;
use crate::flow::tree;
use crate::typed::{Callee, CalleeKind, ExprId, ExprKind, InfixOp, Iteration, OperatorId};

/// The flows that a callee takes, each with the place to blame.
type Arguments = SmallVec<[(Node, Place); 8]>;

impl Analysis<'_> {
    /// Analyses an expression whose flows must all have a first value.
    pub(super) fn defined(&mut self, expr: ExprId, need: Need) {
        self.expression(expr);
        let expr = &self.operator[expr];
        expr.components.range().for_each(|component| self.require(self.components[component], expr.place, need));
    }

    fn list(&mut self, items: &[ExprId]) -> Nodes {
        items.iter().for_each(|&item| self.expression(item));
        tree::components(self.operator, items).map(|component| self.components[component]).collect()
    }

    pub(super) fn expression(&mut self, id: ExprId) {
        let (operator, expr) = (self.operator, &self.operator[id]);
        let all = |node| Nodes::from_elem(node, expr.components.count as usize);
        let nodes = match &expr.kind {
            ExprKind::Variable(variable) => {
                if self.held[variable.index()] {
                    self.left_out(*variable, expr.place, Need::DefinedOnTransitions);
                }
                return self.components[expr.components.range()].fill(variable_node(*variable));
            }
            ExprKind::Last(variable) => {
                self.require(variable_node(*variable), expr.place, Need::Last(*variable));
                let last = self.last(*variable);
                all(self.graph.add_over(Step::ReadLast(id), [last]))
            }
            ExprKind::List(items) => self.list(items),
            ExprKind::Bound(bound) if !bound.is_in_block => {
                all(self.components[operator[bound.selector].components.start as usize])
            }
            ExprKind::Pre(operand) => {
                self.defined(*operand, Need::Operand("pre"));
                all(self.graph.add(Step::Pre(id)))
            }
            ExprKind::Init { first, rest } => {
                self.expression(*rest);
                self.list(&[*first])
            }
            kind @ (ExprKind::Fby { .. } | ExprKind::Infix { op: InfixOp::Times, .. }) => {
                let word = if matches!(kind, ExprKind::Fby { .. }) { "fby" } else { "times" };
                return kind.for_each_operand(|operand| self.defined(operand, Need::Operand(word)));
            }
            ExprKind::Merge { clock, branches } => {
                self.require(variable_node(*clock), expr.place, Need::Clock);
                return branches.iter().for_each(|&branch| self.defined(branch, Need::Operand("merge")));
            }
            ExprKind::When { flow, sampling } => {
                self.require(variable_node(sampling.variable), expr.place, Need::Clock);
                self.list(&[*flow])
            }
            // Whatever an undefined index is, the result is an element or the default.
            ExprKind::DynamicProject { base, fallback, .. } => {
                expr.kind.for_each_operand(|operand| self.expression(operand));
                all(self.graph.union(tree::components(operator, &[*base, *fallback]).map(|at| self.components[at])))
            }
            ExprKind::Call { callee, arguments } => {
                let nodes = self.list(arguments);
                let places =
                    arguments.iter().flat_map(|&at| operator[at].components.range().map(move |_| operator[at].place));
                self.apply(id, callee, nodes.into_iter().zip(places).collect())
            }
            kind => {
                kind.for_each_operand(|operand| self.expression(operand));
                return self.graph.combine(operator, id, Node::NONE, &mut self.components);
            }
        };
        expr.components.range().zip(nodes).for_each(|(component, node)| self.components[component] = node);
    }

    fn apply(&mut self, call: ExprId, callee: &Callee, arguments: Arguments) -> Nodes {
        let all = |node| Nodes::from_elem(node, callee.outputs.count as usize);
        match &callee.kind {
            CalleeKind::Operator { id, .. } => self.apply_operator(call, *id, &arguments),
            CalleeKind::Infix(InfixOp::Times) => {
                arguments.into_iter().for_each(|(node, place)| self.require(node, place, Need::Operand("times")));
                all(Node::NONE)
            }
            CalleeKind::Unary(_)
            | CalleeKind::Infix(_)
            | CalleeKind::Make
            | CalleeKind::Flatten
            | CalleeKind::Construct(_) => all(self.graph.union(arguments.into_iter().map(|(node, _)| node))),
            CalleeKind::Iterate(iteration) => self.iterate(call, iteration, arguments),
            CalleeKind::ActivateOnClock { operator, sampling } => {
                self.require(variable_node(sampling.variable), callee.place, Need::Clock);
                self.apply(call, operator, arguments)
            }
            CalleeKind::Activate { operator, .. } => {
                callee.operands().for_each(|operand| self.defined(operand, Need::Parameter("activate")));
                let results = self.apply(call, operator, arguments);
                results.into_iter().for_each(|result| self.require(result, callee.place, Need::Activated));
                all(Node::NONE)
            }
            // In the first cycle there is nothing to reset, so the condition needs no value then.
            CalleeKind::Restart { operator, condition } => {
                self.expression(*condition);
                let results = self.apply(call, operator, arguments);
                if let Some(gap) = results.iter().find_map(|&result| self.own_gap(call, result)) {
                    self.warn_of_restart(callee.place, gap);
                }
                results
            }
        }
    }

    /// The label of a result that `call` leaves undefined, whatever its arguments.
    fn own_gap(&self, call: ExprId, result: Node) -> Option<Step> {
        Some(self.graph.label(result)).filter(|step| matches!(step, Step::Output(of, _) if *of == call))
    }

    fn apply_operator(&mut self, call: ExprId, id: OperatorId, arguments: &[(Node, Place)]) -> Nodes {
        let delays = &Signature::of(id, self.words.program).delays;
        for input in delays.required.iter() {
            self.require(arguments[input].0, arguments[input].1, Need::Input(id, input));
        }
        let outputs = 0..self.words.program[id].outputs.len();
        let result = |output: usize| match delays.outputs.get(output) {
            Some(delay) if delay.undefined.is_some() => self.graph.add(Step::Output(call, output as u32)),
            Some(delay) => self.graph.union(delay.inputs.iter().map(|input| arguments[input].0)),
            None => Node::NONE,
        };
        outputs.map(result).collect()
    }

    fn iterate(&mut self, call: ExprId, iteration: &Iteration, mut arguments: Arguments) -> Nodes {
        let Iteration { kind, accumulators, operator, .. } = iteration;
        for operand in iteration.condition.into_iter().chain(iteration.defaults) {
            self.defined(operand, Need::Parameter(kind.text()));
        }
        let carried: Nodes = (arguments.iter_mut().take(*accumulators))
            .map(|(node, _)| {
                *node = self.graph.add_over(Step::Union, [*node]);
                *node
            })
            .collect();
        if kind.has_index() {
            arguments.insert(0, (Node::NONE, operator.place));
        }
        let mut results = self.apply(call, operator, arguments);
        let skipped = usize::from(kind.is_partial());
        for (result, carried) in results.iter_mut().skip(skipped).zip(carried) {
            // A fold may pass an undefined accumulator on, but not make one. A mapfold may do neither.
            if kind.maps() || self.own_gap(call, *result).is_some() {
                self.require(*result, operator.place, Need::Accumulator(kind.text()));
            }
            self.graph.depend(carried, *result);
            // A partial iterator that runs no step returns the accumulator that it was given.
            if kind.is_partial() {
                *result = carried;
            }
        }
        if let Some(go_on) = results.first_mut().filter(|_| kind.is_partial()) {
            let go_on = std::mem::replace(go_on, Node::NONE);
            self.require(go_on, operator.place, Need::GoOn(kind.text()));
            if kind.maps() && kind.folds() {
                results.insert(0, Node::NONE);
            }
        }
        results
    }
}
