//! Who depends on whom within one cycle.

use smallvec::SmallVec;

use super::signature::InputSet;
use super::tree;
use crate::typed::{ExprId, Operator};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Node(pub u32);

impl Node {
    /// Depends on nothing, as a literal does. Edges to it are not kept.
    pub const NONE: Self = Self(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

pub type Nodes = SmallVec<[Node; 8]>;

const END: u32 = u32::MAX;

/// Each node has a label, whose default stands for a plain union of dependencies.
pub struct Graph<L> {
    labels: Vec<L>,
    first_edges: Vec<u32>,
    /// The dependency, and the next edge of the same node.
    edges: Vec<(Node, u32)>,
}

/// The strongly connected components of a graph, each after those that it depends on.
pub struct Order {
    nodes: Vec<Node>,
    ends: Vec<u32>,
}

impl Order {
    pub fn components(&self) -> impl Iterator<Item = &[Node]> {
        let starts = std::iter::once(&0).chain(&self.ends);
        starts.zip(&self.ends).map(|(&start, &end)| &self.nodes[start as usize..end as usize])
    }
}

impl<L: Copy + Default> Graph<L> {
    pub fn with_capacity(nodes: usize) -> Self {
        let mut graph = Self {
            labels: Vec::with_capacity(nodes),
            first_edges: Vec::with_capacity(nodes),
            edges: Vec::with_capacity(nodes * 2),
        };
        graph.add(L::default());
        graph
    }

    pub fn node_count(&self) -> usize {
        self.labels.len()
    }

    pub fn add(&mut self, label: L) -> Node {
        self.labels.push(label);
        self.first_edges.push(END);
        Node(self.labels.len() as u32 - 1)
    }

    pub fn add_over(&mut self, label: L, dependencies: impl IntoIterator<Item = Node>) -> Node {
        let node = self.add(label);
        dependencies.into_iter().for_each(|dependency| self.depend(node, dependency));
        node
    }

    /// A node that depends on all of these, which is one of them if that is enough.
    pub fn union(&mut self, nodes: impl IntoIterator<Item = Node>) -> Node {
        let mut nodes = nodes.into_iter().filter(|&node| node != Node::NONE);
        match (nodes.next(), nodes.next()) {
            (Some(first), Some(second)) => self.add_over(L::default(), [first, second].into_iter().chain(nodes)),
            (first, _) => first.unwrap_or(Node::NONE),
        }
    }

    /// Gives each component of `expr` the union of `shared` and of the `components` that go into it.
    pub fn combine(&mut self, operator: &Operator, expr: ExprId, shared: Node, components: &mut [Node]) {
        for (index, component) in operator[expr].components.range().enumerate() {
            let mut nodes = Nodes::from_slice(&[shared]);
            operator[expr].kind.for_each_operand(|operand| {
                nodes.extend_from_slice(&components[tree::feeding(operator, expr, index, operand)]);
            });
            components[component] = self.union(nodes);
        }
    }

    pub fn depend(&mut self, node: Node, dependency: Node) {
        if dependency != Node::NONE {
            self.edges.push((dependency, self.first_edges[node.index()]));
            self.first_edges[node.index()] = self.edges.len() as u32 - 1;
        }
    }

    pub fn label(&self, node: Node) -> L {
        self.labels[node.index()]
    }

    pub fn dependencies(&self, node: Node) -> impl Iterator<Item = Node> {
        let first = self.edges.get(self.first_edges[node.index()] as usize);
        std::iter::successors(first, |edge| self.edges.get(edge.1 as usize)).map(|edge| edge.0)
    }

    /// Tarjan's algorithm, with a stack of its own.
    pub fn order(&self) -> Order {
        const UNSEEN: u32 = 0;
        const DONE: u32 = u32::MAX;
        let count = self.node_count();
        let mut order = Order { nodes: Vec::with_capacity(count), ends: Vec::with_capacity(count) };
        // The lowest position in `open`, from 1, that each node reaches.
        let mut lowest = vec![UNSEEN; count];
        let (mut open, mut path) = (Vec::new(), Vec::new());
        for root in (0..count as u32).map(Node) {
            let mut entering = (lowest[root.index()] == UNSEEN).then_some(root);
            loop {
                if let Some(node) = entering.take() {
                    open.push(node);
                    lowest[node.index()] = open.len() as u32;
                    path.push((node, open.len() as u32, self.first_edges[node.index()]));
                }
                let Some((node, position, edge)) = path.last_mut() else { break };
                if let Some(&(dependency, next)) = self.edges.get(*edge as usize) {
                    match lowest[dependency.index()] {
                        UNSEEN => entering = Some(dependency),
                        reached => (lowest[node.index()], *edge) = (lowest[node.index()].min(reached), next),
                    }
                    continue;
                }
                if lowest[node.index()] == *position {
                    for member in open.drain(*position as usize - 1..) {
                        lowest[member.index()] = DONE;
                        order.nodes.push(member);
                    }
                    order.ends.push(order.nodes.len() as u32);
                }
                path.pop();
            }
        }
        order
    }

    /// Merges into the mark of each node those of all that it depends on. Zero is no mark.
    pub fn spread(&self, order: &Order, marks: &mut [u64], merge: impl Fn(u64, u64) -> u64) {
        for component in order.components() {
            let mut mark = 0;
            for &node in component {
                mark = self
                    .dependencies(node)
                    .fold(merge(mark, marks[node.index()]), |mark, dependency| merge(mark, marks[dependency.index()]));
            }
            component.iter().for_each(|node| marks[node.index()] = mark);
        }
    }

    /// For each of `outputs`, the positions of the `inputs` that it depends on.
    pub fn inputs_reached(&self, order: &Order, inputs: &[Node], outputs: &[Node]) -> Vec<InputSet> {
        let mut sets = vec![InputSet::default(); outputs.len()];
        for word in inputs.chunks(64) {
            let mut marks = vec![0; self.node_count()];
            word.iter().enumerate().for_each(|(bit, input)| marks[input.index()] = 1 << bit);
            self.spread(order, &mut marks, |left, right| left | right);
            sets.iter_mut().zip(outputs).for_each(|(set, output)| set.0.push(marks[output.index()]));
        }
        sets
    }
}

/// Breadth-first searches that together visit each node once.
pub struct Search {
    /// The node from which each was reached; a start has itself.
    parents: Vec<Node>,
    queue: Vec<Node>,
}

impl Search {
    pub fn new(nodes: usize) -> Self {
        Self { parents: vec![Node::NONE; nodes], queue: Vec::new() }
    }

    pub fn has_seen(&self, node: Node) -> bool {
        self.parents[node.index()] != Node::NONE
    }

    /// Visits `start` and what it depends on, through the nodes that pass `enters`. Returns those not seen before,
    /// the nearest first.
    pub fn visit<L: Copy + Default>(
        &mut self,
        graph: &Graph<L>,
        start: Node,
        enters: impl Fn(Node) -> bool,
    ) -> &[Node] {
        self.queue.clear();
        if start != Node::NONE && !self.has_seen(start) {
            self.parents[start.index()] = start;
            self.queue.push(start);
        }
        let mut done = 0;
        while let Some(&node) = self.queue.get(done) {
            done += 1;
            for dependency in graph.dependencies(node) {
                if !self.has_seen(dependency) && enters(dependency) {
                    self.parents[dependency.index()] = node;
                    self.queue.push(dependency);
                }
            }
        }
        &self.queue
    }

    /// From the start of the search that saw `node` to `node`.
    pub fn path_to(&self, node: Node) -> Vec<Node> {
        let parent = |node: &Node| Some(self.parents[node.index()]).filter(|parent| parent != node);
        let mut path: Vec<Node> = std::iter::successors(Some(node), parent).collect();
        path.reverse();
        path
    }
}
