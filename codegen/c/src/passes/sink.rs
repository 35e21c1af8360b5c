//! Moves each computation that has no effect to the slowest clock that covers all its uses.
//!
//! ```text
//! t = f(x)
//! y = select c | true: t | false: 0    =>    t = f(x)  on c
//! ```
//!
//! This adds no cycle: the equation now needs the selectors that all its users needed already.

use crate::arena::BodyMap;
use crate::callees::Callees;
use crate::dataflow::{ClockId, Clocks, Equation, Kind, Node, Op, VarId};

/// Returns whether a selection was decided by its new clock, which may leave equations that nothing needs.
pub fn run(callees: &Callees, node: &mut Node) -> bool {
    sink(callees, &mut node.clocks, &mut node.body, &node.outputs, true)
}

/// The clock on which each variable is needed.
struct Needs(BodyMap<VarId, ClockId>);

impl Needs {
    fn add(&mut self, clocks: &Clocks, var: VarId, clock: ClockId) {
        let needed = self.0.get_or_insert_with(var, || clock);
        *needed = clocks.common(*needed, clock);
    }
}

fn sink(callees: &Callees, clocks: &mut Clocks, body: &mut [Equation], outputs: &[VarId], is_outermost: bool) -> bool {
    let (mut needs, mut switches, mut has_decided) = (Needs(BodyMap::new(is_outermost)), Vec::new(), false);
    outputs.iter().for_each(|&output| needs.add(clocks, output, ClockId::BASE));
    for equation in body.iter_mut().rev() {
        let mut needed = None;
        equation.for_each_result(|var| {
            needed = needs.0.get(var).copied().into_iter().chain(needed).reduce(|a, b| clocks.common(a, b));
        });
        if let Some(needed) =
            needed.filter(|&needed| clocks.implies(needed, equation.clock) && callees.is_movable(equation))
        {
            equation.clock = needed;
            has_decided |= decide(clocks, equation);
        }
        let clock = equation.clock;
        clocks.visit_new_switches(clock, &mut switches, |parent, choice| needs.add(clocks, choice.selector, parent));
        if let Kind::Define(_, Op::Select(select)) = &equation.kind {
            let switch = clocks.switch(clock, &select.choice);
            for &(branch, arm) in &select.arms {
                let taken = clocks.branch(switch, branch);
                needs.add(clocks, arm, taken);
            }
            select.otherwise.into_iter().chain([select.choice.selector]).for_each(|var| needs.add(clocks, var, clock));
        } else {
            equation.for_each_use(clocks, &mut |var| needs.add(clocks, var, clock));
        }
        if let Kind::Loop(iteration) = &mut equation.kind {
            let outputs: Vec<VarId> = iteration.inner_operands().collect();
            has_decided |= sink(callees, clocks, &mut iteration.body, &outputs, false);
        }
    }
    has_decided
}

/// Replaces a selection with the arm that its clock has taken. The others would be read where they have no value.
fn decide(clocks: &Clocks, equation: &mut Equation) -> bool {
    let Kind::Define(_, op) = &mut equation.kind else { return false };
    let Op::Select(select) = op else { return false };
    let passed = clocks.conditions(equation.clock).find(|test| *test.0 == select.choice);
    passed.and_then(|test| select.arm(test.1)).map(|arm| *op = Op::Copy(arm)).is_some()
}
