//! The slots of a node's memories, how they are laid out, and the statements that reset them.

use rustc_hash::{FxHashMap, FxHashSet};
use syncline_check::typed::Type;

use crate::arena::{Arena, BodyMap};
use crate::dataflow::{self, Content, DomainId, Equation, Label, MemoryId, Node, VarId};
use crate::imperative::{Block, Expr, Function, Kind, Loop, Record, Slot, SlotId, Statement, Storage};

pub struct State<'a> {
    node: &'a Node,
    optimise: bool,
    pub slots: Arena<MemoryId, Option<SlotId>>,
    pub domain_of: BodyMap<SlotId, DomainId>,
    /// The slot of the index of each loop.
    pub indexes: FxHashMap<VarId, SlotId>,
    memories: Arena<DomainId, Vec<MemoryId>>,
    /// Only those with a memory at some depth.
    children: Arena<DomainId, Vec<DomainId>>,
}

impl<'a> State<'a> {
    pub fn new(node: &'a Node, function: &mut Function, optimise: bool) -> Self {
        let mut state = Self {
            node,
            optimise,
            slots: node.memories.table(None),
            domain_of: BodyMap::default(),
            indexes: FxHashMap::default(),
            memories: node.domains.table(Vec::new()),
            children: node.domains.table(Vec::new()),
        };
        state.allocate(&node.body, &mut Vec::new(), function);
        for (id, domain) in node.domains.iter().rev() {
            state.children[id].reverse();
            if let Some(parent) =
                domain.parent.filter(|_| !state.memories[id].is_empty() || !state.children[id].is_empty())
            {
                state.children[parent].push(id);
            }
        }
        state
    }

    fn allocate(&mut self, body: &[Equation], indexes: &mut Vec<(SlotId, u32)>, function: &mut Function) {
        for equation in body {
            let (id, held) = match &equation.kind {
                dataflow::Kind::Update(memory, next) => (*memory, self.node.vars[*next].label.name()),
                dataflow::Kind::Call(call) if let Some(instance) = call.instance => (instance, None),
                dataflow::Kind::Loop(iteration) => {
                    let name = ["i", "j", "k"][indexes.len().min(2)];
                    let index = function.slots.add(Slot {
                        ty: Type::INT32,
                        label: Label::Hint(name.into()),
                        storage: Storage::Index,
                    });
                    self.indexes.insert(iteration.index, index);
                    indexes.push((index, iteration.count));
                    self.allocate(&iteration.body, indexes, function);
                    indexes.pop();
                    continue;
                }
                _ => continue,
            };
            let memory = &self.node.memories[id];
            let (ty, instance_of) = match memory.content {
                Content::Delay { ty, .. } => (ty, None),
                Content::Instance(operator) => (Type::BOOL, Some(operator)),
            };
            let after_held = || held.map(|held| ["pre_", &held].concat().into());
            let name = memory.name.or_else(after_held).unwrap_or_else(|| "previous".into());
            let storage = Storage::Memory { instance_of, indexes: indexes[..].into(), is_overlaid: false };
            let slot = function.slots.add(Slot { ty, label: Label::Hint(name), storage });
            self.slots[id] = Some(slot);
            self.domain_of.insert(slot, memory.domain);
            self.memories[memory.domain].push(id);
        }
    }

    /// The states of an automaton that are always restarted make a union.
    pub fn layout(&self, function: &mut Function) -> Record {
        let mut record = Record::default();
        self.fill(&mut record, DomainId::ROOT);
        let outputs: FxHashSet<SlotId> = function.outputs.iter().copied().collect();
        record.memories.retain(|slot| !outputs.contains(slot));
        for overlaid in record.unions.iter().flat_map(|union| &union.1) {
            overlaid.for_each_memory(&mut |slot| {
                if let Storage::Memory { is_overlaid, .. } = &mut function.slots[slot].storage {
                    *is_overlaid = true;
                }
            });
        }
        record
    }

    fn fill(&self, record: &mut Record, domain: DomainId) {
        record.memories.extend(self.memories[domain].iter().filter_map(|&memory| self.slots[memory]));
        let is_overlaid = |child: &&DomainId| self.optimise && self.node.domains[**child].is_overlaid;
        let has_union = self.children[domain].iter().filter(is_overlaid).count() > 1;
        let mut members = Vec::new();
        for child in &self.children[domain] {
            if has_union && is_overlaid(&child) {
                let mut member = Record { name: self.node.domains[*child].name, ..Record::default() };
                self.fill(&mut member, *child);
                members.push(member);
            } else {
                self.fill(record, *child);
            }
        }
        if has_union {
            record.unions.push((self.node.domains[domain].name, members));
        }
    }

    /// The reset of a domain, for a place with `depth` loops around it.
    pub fn reset(&self, domain: DomainId, depth: usize, function: &mut Function) -> Block {
        let (mut block, mut pending) = (Block::new(), vec![domain]);
        while let Some(domain) = pending.pop() {
            block.extend(self.memories[domain].iter().filter_map(|&memory| self.reset_memory(memory, depth, function)));
            let is_reached = |child: &&DomainId| !(self.optimise && self.node.domains[**child].is_dormant);
            pending.extend(self.children[domain].iter().rev().filter(is_reached));
        }
        block
    }

    fn reset_memory(&self, memory: MemoryId, depth: usize, function: &mut Function) -> Option<Statement> {
        let path = function.path(self.slots[memory]?);
        let Storage::Memory { indexes, .. } = function.slots[path.slot].storage.clone() else { return None };
        let kind = match &self.node.memories[memory].content {
            Content::Delay { ty, initial } => {
                Kind::Assign(path, Expr::constant(&mut function.slots, &initial.clone()?.into(), *ty))
            }
            Content::Instance(_) => Kind::ResetInstance(path),
        };
        Some(indexes[depth..].iter().rev().fold(kind.into(), |inner, &(index, count)| {
            Kind::Loop(Box::new(Loop { index, count, proceed: None, body: vec![inner], cells: Vec::new() })).into()
        }))
    }
}
