//! Removes the equations, memories and resets that no output and no effect needs.

use crate::arena::Arena;
use crate::callees::Callees;
use crate::dataflow::{DomainId, Equation, Kind, MemoryId, Node, Op, VarId, walk};

pub fn run(callees: &Callees, node: &mut Node) {
    let (vars, memories, domains) = {
        let mut marker = Marker::new(callees, node);
        marker.mark();
        (marker.vars, marker.memories, marker.domains)
    };
    Live { callees, vars, memories, domains }.sweep(&mut node.body);
}

/// An equation, and the position of the loop that it is in.
#[derive(Clone, Copy)]
struct Entry<'a> {
    equation: &'a Equation,
    parent: Option<usize>,
}

struct Marker<'a> {
    callees: &'a Callees<'a>,
    node: &'a Node,
    entries: Vec<Entry<'a>>,
    definers: Arena<VarId, Option<usize>>,
    /// What a variable of a loop needs besides the loop itself.
    loop_needs: Arena<VarId, [Option<VarId>; 2]>,
    updates: Arena<MemoryId, Option<usize>>,
    resets: Arena<DomainId, Vec<usize>>,
    vars: Arena<VarId, bool>,
    memories: Arena<MemoryId, bool>,
    domains: Arena<DomainId, bool>,
    pending: Vec<usize>,
}

impl<'a> Marker<'a> {
    fn new(callees: &'a Callees<'a>, node: &'a Node) -> Self {
        let mut marker = Self {
            callees,
            node,
            entries: Vec::with_capacity(node.body.len()),
            definers: node.vars.table(None),
            loop_needs: node.vars.table([None; 2]),
            updates: node.memories.table(None),
            resets: node.domains.table(Vec::new()),
            vars: node.vars.table(false),
            memories: node.memories.table(false),
            domains: node.domains.table(false),
            pending: Vec::new(),
        };
        marker.index(&node.body, None);
        marker
    }

    fn index(&mut self, body: &'a [Equation], parent: Option<usize>) {
        for equation in body {
            let position = self.entries.len();
            self.entries.push(Entry { equation, parent });
            equation.for_each_result(|var| self.definers[var] = Some(position));
            match &equation.kind {
                Kind::Update(memory, _) => self.updates[*memory] = Some(position),
                Kind::Reset { domain, .. } => self.resets[*domain].push(position),
                Kind::Loop(iteration) => {
                    for carried in &iteration.carried {
                        self.loop_needs[carried.result] = [Some(carried.current), None];
                        self.loop_needs[carried.current] = [Some(carried.initial), Some(carried.next)];
                    }
                    for collected in &iteration.collected {
                        self.loop_needs[collected.result] = [Some(collected.element), collected.default];
                    }
                    self.index(&iteration.body, Some(position));
                }
                _ if self.callees.has_effect(equation) => self.pending.push(position),
                _ => {}
            }
        }
    }

    fn mark(&mut self) {
        let mut is_marked = vec![false; self.entries.len()];
        let (mut wanted, mut switches) = (self.node.outputs.clone(), Vec::new());
        loop {
            while let Some(var) = wanted.pop() {
                if !std::mem::replace(&mut self.vars[var], true) {
                    self.pending.extend(self.definers[var]);
                    wanted.extend(self.loop_needs[var].into_iter().flatten());
                }
            }
            let Some(position) = self.pending.pop() else { return };
            if std::mem::replace(&mut is_marked[position], true) {
                continue;
            }
            let Entry { equation, parent } = self.entries[position];
            self.pending.extend(parent);
            self.node
                .clocks
                .visit_new_switches(equation.clock, &mut switches, |_, choice| wanted.push(choice.selector));
            match &equation.kind {
                Kind::Loop(iteration) => wanted.extend(iteration.iterations.map(|_| iteration.carried[0].current)),
                Kind::Define(_, Op::Read(memory)) => self.memory(*memory),
                kind => {
                    equation.for_each_use(&self.node.clocks, &mut |var| wanted.push(var));
                    if let Kind::Call(call) = kind {
                        call.instance.into_iter().for_each(|memory| self.memory(memory));
                    }
                }
            }
        }
    }

    fn memory(&mut self, memory: MemoryId) {
        self.memories[memory] = true;
        self.pending.extend(self.updates[memory]);
        let mut domain = Some(self.node.memories[memory].domain);
        while let Some(id) = domain.filter(|&id| !self.domains[id]) {
            self.domains[id] = true;
            self.pending.extend(&self.resets[id]);
            domain = self.node.domains[id].parent;
        }
    }
}

struct Live<'a> {
    callees: &'a Callees<'a>,
    vars: Arena<VarId, bool>,
    memories: Arena<MemoryId, bool>,
    domains: Arena<DomainId, bool>,
}

impl Live<'_> {
    fn sweep(&self, body: &mut Vec<Equation>) {
        body.retain_mut(|equation| {
            let mut is_needed = false;
            equation.for_each_result(|var| is_needed |= self.vars[var]);
            match &mut equation.kind {
                Kind::Update(memory, _) => is_needed = self.memories[*memory],
                Kind::Reset { domain, .. } => is_needed = self.domains[*domain],
                Kind::Loop(iteration) => {
                    iteration.carried.retain(|carried| self.vars[carried.current]);
                    iteration.collected.retain(|collected| self.vars[collected.result]);
                    self.sweep(&mut iteration.body);
                    walk(&iteration.body, &mut |inner| is_needed |= self.callees.has_effect(inner));
                }
                _ => {}
            }
            is_needed || self.callees.has_effect(equation)
        });
    }
}
