//! Copies equations into a node, with new variables, memories and domains.

use rustc_hash::FxHashMap;

use crate::dataflow::{Choice, ClockId, Domain, DomainId, Equation, Kind, Late, Memory, MemoryId, Node, VarId};

pub struct Copier<'a> {
    node: &'a mut Node,
    /// The node that the equations come from.
    source: &'a Node,
    /// What stands for each variable. One that is missing gets a new one.
    pub vars: FxHashMap<VarId, VarId>,
    memories: FxHashMap<MemoryId, MemoryId>,
    domains: FxHashMap<DomainId, DomainId>,
    in_loop: bool,
}

impl<'a> Copier<'a> {
    /// `domain` stands for the root domain of the source.
    pub fn new(node: &'a mut Node, source: &'a Node, domain: DomainId, in_loop: bool) -> Self {
        let domains = FxHashMap::from_iter([(DomainId::ROOT, domain)]);
        Self { node, source, vars: FxHashMap::default(), memories: FxHashMap::default(), domains, in_loop }
    }

    pub fn var(&mut self, var: VarId) -> VarId {
        let original = self.source.vars[var];
        *self.vars.entry(var).or_insert_with(|| self.node.var(original.ty, original.label.weakened()))
    }

    fn memory(&mut self, memory: MemoryId) -> MemoryId {
        let original = &self.source.memories[memory];
        let domain = self.domain(original.domain);
        *self.memories.entry(memory).or_insert_with(|| self.node.memories.add(Memory { domain, ..original.clone() }))
    }

    fn domain(&mut self, domain: DomainId) -> DomainId {
        self.domains.get(&domain).copied().unwrap_or_else(|| {
            let original = self.source.domains[domain];
            let parent = original.parent.map(|parent| self.domain(parent));
            // The iterations of a loop are in different states at once.
            let is_overlaid = original.is_overlaid && !self.in_loop;
            *self.domains.entry(domain).or_insert(self.node.domains.add(Domain { parent, is_overlaid, ..original }))
        })
    }

    fn clock(&mut self, clock: ClockId, known: &mut FxHashMap<ClockId, ClockId>, base: ClockId) -> ClockId {
        let Some((switch, branch)) = self.source.clocks.split(clock) else { return base };
        if let Some(&copy) = known.get(&clock) {
            return copy;
        }
        let parent = self.clock(self.source.clocks.clock_of(switch), known, base);
        let choice = self.source.clocks.choice(switch);
        let choice = Choice { selector: self.var(choice.selector), ..choice.clone() };
        let copy = self.node.clocks.on(parent, &choice, branch);
        known.insert(clock, copy);
        copy
    }

    pub fn body(&mut self, body: &[Equation], base: ClockId) -> Vec<Equation> {
        let mut clocks = FxHashMap::default();
        let copies = body.iter().map(|equation| Equation {
            clock: self.clock(equation.clock, &mut clocks, base),
            kind: self.kind(equation.kind.clone()),
            place: equation.place,
        });
        copies.collect()
    }

    fn kind(&mut self, mut kind: Kind) -> Kind {
        if let Some(memory) = kind.memory_mut() {
            *memory = self.memory(*memory);
        }
        match &mut kind {
            Kind::Define(var, op) => {
                *var = self.var(*var);
                op.for_each_operand_mut(|operand| *operand = self.var(*operand));
            }
            Kind::Call(call) => {
                call.arguments.iter_mut().flatten().chain(&mut call.results).for_each(|var| *var = self.var(*var));
            }
            Kind::Loop(iteration) => {
                iteration.body = self.body(&iteration.body, ClockId::BASE);
                let mut vars = vec![&mut iteration.index];
                vars.extend(&mut iteration.iterations);
                for carried in &mut iteration.carried {
                    vars.extend([&mut carried.initial, &mut carried.current, &mut carried.next, &mut carried.result]);
                }
                for collected in &mut iteration.collected {
                    vars.extend(
                        [&mut collected.element, &mut collected.result].into_iter().chain(&mut collected.default),
                    );
                }
                vars.into_iter().for_each(|var| *var = self.var(*var));
            }
            Kind::Reset { domain, late } => {
                *domain = self.domain(*domain);
                *late = late.map(|late| Late { after: self.domain(late.after), owner: self.domain(late.owner) });
            }
            Kind::Update(_, var) | Kind::Assert { condition: var, .. } => *var = self.var(*var),
        }
        kind
    }
}
