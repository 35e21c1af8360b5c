//! A signal depends on its emissions, except those in another state or branch of a block around the reader.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use rustc_hash::FxHashMap;

use super::Step;
use crate::flow::graph::{Graph, Node};
use crate::typed::{Operator, ScopeId, VariableId};

/// A block goes by the first of its states or branches. The action of a transition is a block of one branch.
type Block = ScopeId;

#[derive(Default)]
pub struct Signals {
    /// The block of each state and branch.
    blocks: FxHashMap<ScopeId, Block>,
    /// What emits a signal in a scope: each is all of a block, or else one statement.
    emitters: FxHashMap<(VariableId, ScopeId), Vec<Node>>,
    /// The position of a block among the emitters of the scope that holds it.
    positions: FxHashMap<(VariableId, Block), usize>,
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
        self.emitters.entry((signal, scope)).or_default().push(node);
        while let Some(parent) = operator[scope].parent.filter(|_| scope != operator[signal].scope) {
            let block = self.block_of(scope);
            let emitters = self.emitters.entry((signal, parent)).or_default();
            if let Some(&position) = self.positions.get(&(signal, block)) {
                return graph.depend(emitters[position], node);
            }
            node = graph.add_over(Step::Union, [node]);
            self.positions.insert((signal, block), emitters.len());
            emitters.push(node);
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
        let mut unions = FxHashMap::default();
        for (&(signal, reader), &view) in &self.views {
            let (mut scope, mut left) = (Some(reader), None);
            while let Some(here) = scope {
                if let Some(emitters) = self.emitters.get(&(signal, here)) {
                    let (firsts, lasts) = unions.entry((signal, here)).or_insert_with(|| {
                        (running_unions(graph, emitters.iter()), running_unions(graph, emitters.iter().rev()))
                    });
                    let (before, after) = match left.and_then(|block| self.positions.get(&(signal, block))) {
                        Some(&own) => (own, emitters.len() - own - 1),
                        None => (emitters.len(), 0),
                    };
                    graph.depend(view, firsts[before]);
                    graph.depend(view, lasts[after]);
                }
                left = Some(self.block_of(here));
                scope = operator[here].parent.filter(|_| here != operator[signal].scope);
            }
        }
    }
}

/// Entry `i` depends on the first `i` nodes. So a reader takes two edges to all the emitters but one, however many.
fn running_unions<'n>(graph: &mut Graph<Step>, nodes: impl Iterator<Item = &'n Node>) -> Vec<Node> {
    let unions = nodes.scan(Node::NONE, |union, &node| {
        *union = graph.union([*union, node]);
        Some(*union)
    });
    std::iter::once(Node::NONE).chain(unions).collect()
}
