//! What each flow of an expression needs.

use smallvec::SmallVec;

use super::{Analysis, Step};
use crate::flow::graph::{Node, Nodes};
use crate::flow::signature::Signature;
use crate::flow::tree;
use crate::typed::{Callee, CalleeKind, ExprId, ExprKind};

impl Analysis<'_> {
    /// The node of an expression that gives one flow.
    pub(super) fn single(&mut self, expr: ExprId) -> Node {
        self.expression(expr);
        self.components[self.operator[expr].components.start as usize]
    }

    fn list(&mut self, items: &[ExprId]) -> Nodes {
        items.iter().for_each(|&item| self.expression(item));
        tree::components(self.operator, items).map(|component| self.components[component]).collect()
    }

    pub(super) fn expression(&mut self, id: ExprId) {
        let (operator, expr) = (self.operator, &self.operator[id]);
        let nodes = match &expr.kind {
            ExprKind::Pre(_) => return,
            ExprKind::Variable(variable) | ExprKind::Last(variable) => {
                let flow = match (&expr.kind, self.homes[*variable].is_signal) {
                    (ExprKind::Last(_), _) => self.lasts[variable.index()],
                    (_, true) => self.signals.read(&mut self.graph, *variable, self.scope),
                    _ => self.versions[variable.index()],
                };
                let read = self.graph.add_over(Step::Read(id), [flow]);
                return self.components[expr.components.range()].fill(read);
            }
            ExprKind::List(items) => self.list(items),
            ExprKind::Bound(bound) => {
                Nodes::from_elem(self.components[operator[bound.selector].components.start as usize], 1)
            }
            ExprKind::Fby { initial, .. } => self.list(&[*initial]),
            ExprKind::Call { callee, arguments } => {
                let arguments = self.list(arguments);
                let results = self.apply(callee, arguments);
                results.into_iter().map(|result| self.graph.add_over(Step::Call(id), [result])).collect()
            }
            kind => return self.combine(id, kind),
        };
        expr.components.range().zip(nodes).for_each(|(component, node)| self.components[component] = node);
    }

    /// Each component needs what goes into it, and the clock variable if there is one.
    fn combine(&mut self, id: ExprId, kind: &ExprKind) {
        kind.for_each_operand(|operand| self.expression(operand));
        let clock = match *kind {
            ExprKind::When { sampling, .. } => Some(sampling.variable),
            ExprKind::Merge { clock, .. } => Some(clock),
            _ => None,
        };
        let clock = clock.map(|clock| self.graph.add_over(Step::Read(id), [self.versions[clock.index()]]));
        self.graph.combine(self.operator, id, clock.unwrap_or(Node::NONE), &mut self.components);
    }

    fn apply(&mut self, callee: &Callee, arguments: Nodes) -> Nodes {
        let count = callee.outputs.count as usize;
        let (inner, condition, fallbacks) = match &callee.kind {
            CalleeKind::Operator { id, .. } => {
                return self.apply_signature(Signature::of(*id, self.program), &arguments, count);
            }
            CalleeKind::ActivateOnClock { operator, sampling } => {
                (operator, self.versions[sampling.variable.index()], Nodes::new())
            }
            CalleeKind::Activate { operator, condition, fallback, .. } => {
                (operator, self.single(*condition), self.list(&[*fallback]))
            }
            CalleeKind::Restart { operator, condition } => (operator, self.single(*condition), Nodes::new()),
            // All the outputs of an iterator or a predefined operator need all that it takes.
            _ => {
                let operands: SmallVec<[ExprId; 4]> = callee.layers().flat_map(Callee::operands).collect();
                let operands = self.list(&operands);
                return Nodes::from_elem(self.graph.union(arguments.into_iter().chain(operands)), count);
            }
        };
        let condition = self.graph.add_over(Step::CallCondition, [condition]);
        let results = self.apply(inner, arguments).into_iter().enumerate();
        results
            .map(|(output, result)| {
                self.graph.union([result, condition].into_iter().chain(fallbacks.get(output).copied()))
            })
            .collect()
    }

    fn apply_signature(&mut self, signature: &Signature, arguments: &[Node], count: usize) -> Nodes {
        let mut results = Nodes::new();
        for output in 0..count {
            results.push(match results.last() {
                Some(&previous) if signature.needs.get(output) == signature.needs.get(output - 1) => previous,
                _ => self.graph.union(signature.inputs_needed_by(output).map(|input| arguments[input])),
            });
        }
        results
    }
}
