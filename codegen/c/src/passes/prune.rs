//! Removes the equations, memories and resets that no output and no effect needs.
//!
//! What needs what is first written down in one walk, so that the search goes through numbers and not through equations,
//! of which a large node has more than the cache holds.

use crate::arena::Id;
use crate::callees::Callees;
use crate::dataflow::{ClockId, DomainId, Equation, Kind, Loop, MemoryId, Node, Op, VarId, walk};
use crate::graph::{Graph, Vertex};

pub fn run(callees: &Callees, node: &mut Node) {
    let numbering = Numbering::new(node);
    let mut survey = Survey { callees, node, numbering, edges: Vec::with_capacity(3 * node.body.len()) };
    survey.node();
    let is_reached = Graph::new(numbering.count(), &survey.edges).reached_from(numbering.of(Need::Cycle));
    Live { callees, numbering, is_reached }.sweep(&mut node.body);
}

/// Something that may be needed, and then needs other things.
#[derive(Clone, Copy)]
enum Need {
    /// The outputs and the effects. It is always needed.
    Cycle,
    Var(VarId),
    /// With its update.
    Memory(MemoryId),
    /// With its resets.
    Domain(DomainId),
    Clock(ClockId),
}

/// The first vertex of each kind of need.
#[derive(Clone, Copy)]
struct Numbering {
    memories: usize,
    domains: usize,
    clocks: usize,
    cycle: usize,
}

impl Numbering {
    fn new(node: &Node) -> Self {
        let memories = node.vars.len();
        let domains = memories + node.memories.len();
        let clocks = domains + node.domains.len();
        Self { memories, domains, clocks, cycle: clocks + node.clocks.clock_count() }
    }

    fn count(self) -> usize {
        self.cycle + 1
    }

    fn of(self, need: Need) -> Vertex {
        (match need {
            Need::Var(var) => var.index(),
            Need::Memory(memory) => self.memories + memory.index(),
            Need::Domain(domain) => self.domains + domain.index(),
            Need::Clock(clock) => self.clocks + clock.index(),
            Need::Cycle => self.cycle,
        }) as Vertex
    }
}

struct Survey<'a> {
    callees: &'a Callees<'a>,
    node: &'a Node,
    numbering: Numbering,
    edges: Vec<(Vertex, Vertex)>,
}

impl Survey<'_> {
    fn add(&mut self, from: Need, to: Need) {
        self.edges.push((self.numbering.of(from), self.numbering.of(to)));
    }

    fn node(&mut self) {
        let node = self.node;
        node.outputs.iter().for_each(|&output| self.add(Need::Cycle, Need::Var(output)));
        node.memories.iter().for_each(|(id, memory)| self.add(Need::Memory(id), Need::Domain(memory.domain)));
        for (id, domain) in node.domains.iter() {
            domain.parent.into_iter().for_each(|parent| self.add(Need::Domain(id), Need::Domain(parent)));
        }
        for clock in (0..node.clocks.clock_count()).map(ClockId::new) {
            if let Some((switch, _)) = node.clocks.split(clock) {
                self.add(Need::Clock(clock), Need::Clock(node.clocks.clock_of(switch)));
                self.add(Need::Clock(clock), Need::Var(node.clocks.choice(switch).selector));
            }
        }
        self.body(&node.body, None);
    }

    /// `around` stands for the loop whose body this is.
    fn body(&mut self, body: &[Equation], around: Option<Need>) {
        for equation in body {
            // What is needed exactly when the equation is.
            let own = match &equation.kind {
                Kind::Define(var, _) => Need::Var(*var),
                Kind::Update(memory, _) => Need::Memory(*memory),
                Kind::Reset { domain, .. } => Need::Domain(*domain),
                Kind::Loop(iteration) => Need::Var(iteration.index),
                _ if self.callees.has_effect(equation) => Need::Cycle,
                Kind::Call(call) if let Some(&first) = call.results.first() => Need::Var(first),
                Kind::Call(_) | Kind::Assert { .. } => continue,
            };
            around.into_iter().for_each(|around| self.add(own, around));
            if equation.clock != ClockId::BASE {
                self.add(own, Need::Clock(equation.clock));
            }
            match &equation.kind {
                Kind::Define(_, Op::Read(memory)) => self.add(own, Need::Memory(*memory)),
                Kind::Loop(iteration) => {
                    equation.for_each_result(|result| self.add(Need::Var(result), own));
                    self.iteration(iteration, own);
                }
                kind => {
                    equation.for_each_use(&self.node.clocks, &mut |var| self.add(own, Need::Var(var)));
                    if let Kind::Call(call) = kind {
                        call.results.iter().for_each(|&result| self.add(Need::Var(result), own));
                        call.instance.into_iter().for_each(|memory| self.add(own, Need::Memory(memory)));
                    }
                }
            }
        }
    }

    /// Each result of a loop needs only its own part of the body.
    fn iteration(&mut self, iteration: &Loop, own: Need) {
        let mut needs = |from, to| self.add(Need::Var(from), Need::Var(to));
        for carried in &iteration.carried {
            needs(carried.result, carried.current);
            needs(carried.current, carried.initial);
            needs(carried.current, carried.next);
        }
        for collected in &iteration.collected {
            needs(collected.result, collected.element);
            collected.default.into_iter().for_each(|default| needs(collected.result, default));
        }
        if iteration.iterations.is_some() {
            needs(iteration.index, iteration.carried[0].current);
        }
        self.body(&iteration.body, Some(own));
    }
}

struct Live<'a> {
    callees: &'a Callees<'a>,
    numbering: Numbering,
    is_reached: Vec<bool>,
}

impl Live<'_> {
    fn holds(&self, need: Need) -> bool {
        self.is_reached[self.numbering.of(need) as usize]
    }

    fn sweep(&self, body: &mut Vec<Equation>) {
        body.retain_mut(|equation| {
            let mut is_needed = false;
            equation.for_each_result(|var| is_needed |= self.holds(Need::Var(var)));
            match &mut equation.kind {
                Kind::Update(memory, _) => is_needed = self.holds(Need::Memory(*memory)),
                Kind::Reset { domain, .. } => is_needed = self.holds(Need::Domain(*domain)),
                Kind::Loop(iteration) => {
                    iteration.carried.retain(|carried| self.holds(Need::Var(carried.current)));
                    iteration.collected.retain(|collected| self.holds(Need::Var(collected.result)));
                    self.sweep(&mut iteration.body);
                    walk(&iteration.body, &mut |inner| is_needed |= self.callees.has_effect(inner));
                }
                _ => {}
            }
            is_needed || self.callees.has_effect(equation)
        });
    }
}
