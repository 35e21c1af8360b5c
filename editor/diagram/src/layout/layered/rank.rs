//! Breaks cycles, and gives each node its layer.

use super::Solver;

/// Which edges must count as leading backwards for the rest to have no cycle. The search starts at `roots` and
/// tries edges in their order.
pub fn backward_edges(nodes: usize, edges: &[(usize, usize)], roots: impl IntoIterator<Item = usize>) -> Vec<bool> {
    #[derive(Clone, Copy, PartialEq)]
    enum Visit {
        Waiting,
        Open,
        Done,
    }
    let mut leaving = vec![Vec::new(); nodes];
    for (edge, &(from, _)) in edges.iter().enumerate().rev() {
        leaving[from].push(edge);
    }
    let mut backward = vec![false; edges.len()];
    let mut visit = vec![Visit::Waiting; nodes];
    let mut path = Vec::new();
    for root in roots.into_iter().chain(0..nodes) {
        if visit[root] == Visit::Waiting {
            path.push(root);
        }
        while let Some(&node) = path.last() {
            visit[node] = Visit::Open;
            let Some(edge) = leaving[node].pop() else {
                visit[node] = Visit::Done;
                path.pop();
                continue;
            };
            match visit[edges[edge].1] {
                Visit::Waiting => path.push(edges[edge].1),
                Visit::Open => backward[edge] = true,
                Visit::Done => {}
            }
        }
    }
    backward
}

/// Layers from 0 such that each of `edges` leads to a later one, and all are as short as they can be. The ends of
/// `loose` edges are only kept near each other.
pub fn ranks(nodes: usize, edges: &[(usize, usize)], loose: &[(usize, usize)]) -> Vec<usize> {
    let mut solver = Solver::new(nodes);
    for &(from, to) in edges {
        solver.require(from, to, 1);
        solver.pull(from, to, 2);
    }
    for &(from, to) in loose {
        solver.align(from, to, 0, 1);
    }
    solver.solve().into_iter().map(|rank| rank as usize).collect()
}

/// An edge takes a place in each layer that it passes, so places may number the square of the nodes. This is the span
/// in layers up to which edges can have theirs, out of `spare` places and a few for each edge.
pub fn longest_affordable(spans: impl Iterator<Item = usize>, spare: usize) -> usize {
    let mut spans: Vec<usize> = spans.collect();
    spans.sort_unstable();
    let mut budget = spare + 16 * spans.len();
    let too_long = spans.into_iter().find(|&span| budget.checked_sub(span).map(|left| budget = left).is_none());
    too_long.map_or(usize::MAX, |span| span - 1)
}
