//! A signal depends on its emissions, except those in another state or branch of a block around the reader.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use rustc_hash::FxHashMap;

use super::Step;
use crate::flow::graph::{Graph, Node};
use crate::typed::{Operator, ScopeId, VariableId};

/// A block goes by the first of its states or branches. The action of a transition is a block of one branch.
type Block = ScopeId;

/// What emits a signal in a scope: all of a block, or else one statement.
type Emitter = (Option<Block>, Node);

#[derive(Default)]
pub struct Signals {
    /// The block of each state and branch.
    blocks: FxHashMap<ScopeId, Block>,
    emitters: FxHashMap<(VariableId, ScopeId), Vec<Emitter>>,
    block_emissions: FxHashMap<(VariableId, Block), Node>,
    /// A signal as each scope that reads it sees it.
    views: BTreeMap<(VariableId, ScopeId), Node>,
}

impl Signals {
    pub fn enter(&mut self, scope: ScopeId, block: Block) {
        self.blocks.insert(scope, block);
    }

    fn block_of(&self, scope: ScopeId) -> Block {
        self.blocks.get(&scope).copied().unwrap_or(scope)
    }

    pub fn emit(
        &mut self,
        graph: &mut Graph<Step>,
        operator: &Operator,
        signal: VariableId,
        mut scope: ScopeId,
        mut node: Node,
    ) {
        self.emitters.entry((signal, scope)).or_default().push((None, node));
        while let Some(parent) = operator[scope].parent.filter(|_| scope != operator[signal].scope) {
            let block = self.block_of(scope);
            if let Some(&known) = self.block_emissions.get(&(signal, block)) {
                return graph.depend(known, node);
            }
            node = graph.add_over(Step::Union, [node]);
            self.block_emissions.insert((signal, block), node);
            self.emitters.entry((signal, parent)).or_default().push((Some(block), node));
            scope = parent;
        }
    }

    pub fn read(&mut self, graph: &mut Graph<Step>, signal: VariableId, scope: ScopeId) -> Node {
        match self.views.entry((signal, scope)) {
            Entry::Occupied(view) => *view.get(),
            Entry::Vacant(view) => *view.insert(graph.add(Step::Flow(signal))),
        }
    }

    /// To be called once all emissions are known.
    pub fn connect(self, graph: &mut Graph<Step>, operator: &Operator) {
        for (&(signal, reader), &view) in &self.views {
            let (mut scope, mut left) = (Some(reader), None);
            while let Some(here) = scope {
                let emitters = self.emitters.get(&(signal, here)).into_iter().flatten();
                emitters
                    .filter(|(block, _)| block.is_none() || *block != left)
                    .for_each(|&(_, node)| graph.depend(view, node));
                left = Some(self.block_of(here));
                scope = operator[here].parent.filter(|_| here != operator[signal].scope);
            }
        }
    }
}
