//! What is known of the operators that are already compiled.

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use syncline_check::typed::{ExprKind, Operator, OperatorId, OperatorKind, Program};

use crate::dataflow::{Equation, Kind, Node, Op, UseCounts, walk};
use crate::value::Literal;

pub struct Callees<'a> {
    pub program: &'a Program,
    summaries: Vec<Summary>,
    call_sites: Vec<u32>,
}

#[derive(Default)]
pub struct Summary {
    /// `None` where the operator is imported.
    pub node: Option<Node>,
    pub has_state: bool,
    /// It asserts, or calls imported code, so a call must stay even if nothing uses its results.
    pub has_effects: bool,
    pub reads_input: Vec<bool>,
    pub known_outputs: Vec<Option<Known>>,
    /// Roughly, how many operations its body holds.
    pub cost: u32,
    /// The operators that it still calls.
    pub callees: SmallVec<[OperatorId; 4]>,
}

/// The value of an output, where a caller can tell it.
#[derive(Clone)]
pub enum Known {
    Constant(Literal),
    /// By position.
    Input(usize),
}

impl<'a> Callees<'a> {
    pub fn new(program: &'a Program) -> Self {
        let mut call_sites = vec![0; program.operators.len()];
        let callers = program.operators.par_iter().filter(|operator| !operator.callees.is_empty());
        let calls = callers.flat_map_iter(|operator| &operator.exprs).filter_map(|expr| match &expr.kind {
            ExprKind::Call { callee, .. } => callee.operator(),
            _ => None,
        });
        calls.collect::<Vec<_>>().into_iter().for_each(|id| call_sites[id.index()] += 1);
        Self {
            program,
            summaries: program.operators.iter().map(|operator| Summary::opaque(operator)).collect(),
            call_sites,
        }
    }

    /// The operator is imported, or has been set.
    pub fn get(&self, id: OperatorId) -> &Summary {
        &self.summaries[id.index()]
    }

    pub fn set(&mut self, id: OperatorId, summary: Summary) {
        self.summaries[id.index()] = summary;
    }

    /// After this, nothing can be inlined.
    pub fn take_nodes(&mut self) -> Vec<Option<Node>> {
        self.summaries.iter_mut().map(|summary| summary.node.take()).collect()
    }

    pub fn is_called_once(&self, id: OperatorId) -> bool {
        self.call_sites[id.index()] == 1
    }

    pub fn summarise(&self, node: Node) -> Summary {
        let mut summary = Summary::default();
        let mut known: FxHashMap<_, _> = node.inputs.iter().copied().zip((0..).map(Known::Input)).collect();
        let mut uses = UseCounts::new(&node);
        walk(&node.body, &mut |equation| {
            if let Kind::Define(var, Op::Const(literal)) = &equation.kind {
                known.insert(*var, Known::Constant(literal.clone()));
            }
            let is_constant = |var| matches!(known.get(&var), Some(Known::Constant(_)));
            uses.add(equation, &node.clocks);
            summary.has_effects |= self.has_effect(equation);
            summary.has_state |= touches_memory(equation);
            if let Kind::Call(call) = &equation.kind {
                summary.callees.push(call.callee);
            }
            summary.cost += match &equation.kind {
                Kind::Define(_, op) if op.is_path() => 0,
                Kind::Define(_, Op::Compose(parts)) => 1 + parts.len() as u32 / 2,
                // Few instructions map constants to constants, however many there are.
                Kind::Define(_, Op::Select(select)) if select.arms.iter().all(|arm| is_constant(arm.1)) => 2,
                Kind::Define(_, Op::Select(select)) => select.arms.len().max(2) as u32 - 1,
                Kind::Call(call) => 2 + call.arguments.len() as u32 / 2,
                Kind::Loop(_) => 6,
                _ => 1,
            };
        });
        summary.reads_input = node.inputs.iter().map(|&input| uses[input] > 0).collect();
        summary.known_outputs = node.outputs.iter().map(|output| known.get(output).cloned()).collect();
        Summary { node: Some(node), ..summary }
    }

    /// Whether the equation itself, its loop's body aside, must run even if nothing uses its results.
    pub fn has_effect(&self, equation: &Equation) -> bool {
        match &equation.kind {
            Kind::Call(call) => self.get(call.callee).has_effects,
            kind => matches!(kind, Kind::Assert { .. }),
        }
    }

    /// Whether it may run more or less often than its clock says.
    pub fn is_movable(&self, equation: &Equation) -> bool {
        match &equation.kind {
            Kind::Define(..) => true,
            Kind::Call(call) => call.instance.is_none() && !self.has_effect(equation),
            Kind::Loop(iteration) => iteration.body.iter().all(|inner| self.is_movable(inner)),
            Kind::Update(..) | Kind::Reset { .. } | Kind::Assert { .. } => false,
        }
    }
}

fn touches_memory(equation: &Equation) -> bool {
    match &equation.kind {
        Kind::Call(call) => call.instance.is_some(),
        kind => matches!(kind, Kind::Update(..) | Kind::Define(_, Op::Read(_))),
    }
}

impl Summary {
    fn opaque(operator: &Operator) -> Self {
        let reads_input = vec![true; operator.inputs.len()];
        Self { has_state: operator.kind == OperatorKind::Node, has_effects: true, reads_input, ..Self::default() }
    }
}
