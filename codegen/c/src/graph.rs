//! A directed graph that is built once, in two arrays of numbers.
//!
//! `petgraph`'s compressed graph wants sorted edges with no repeats, and its others chase a link for each edge.

pub type Vertex = u32;

pub struct Graph {
    /// Where the successors of each vertex start, and where the last ones end.
    starts: Vec<u32>,
    successors: Vec<Vertex>,
}

impl Graph {
    /// The edges from one vertex keep their order.
    pub fn new(vertex_count: usize, edges: &[(Vertex, Vertex)]) -> Self {
        let mut starts = vec![0; vertex_count + 1];
        edges.iter().for_each(|&(from, _)| starts[from as usize] += 1);
        (0..vertex_count).for_each(|vertex| starts[vertex + 1] += starts[vertex]);
        // Each list is filled from its end, which leaves its mark at its start.
        let mut successors = vec![0; edges.len()];
        for &(from, to) in edges.iter().rev() {
            starts[from as usize] -= 1;
            successors[starts[from as usize] as usize] = to;
        }
        Self { starts, successors }
    }

    pub fn sort_successors(&mut self) {
        self.starts.windows(2).for_each(|ends| self.successors[ends[0] as usize..ends[1] as usize].sort_unstable());
    }

    pub fn vertex_count(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn successors(&self, vertex: Vertex) -> &[Vertex] {
        &self.successors[self.starts[vertex as usize] as usize..self.starts[vertex as usize + 1] as usize]
    }

    /// For each vertex, whether a path leads to it.
    pub fn reached_from(&self, start: Vertex) -> Vec<bool> {
        let (mut is_reached, mut pending) = (vec![false; self.vertex_count()], vec![start]);
        while let Some(vertex) = pending.pop() {
            if !std::mem::replace(&mut is_reached[vertex as usize], true) {
                pending.extend_from_slice(self.successors(vertex));
            }
        }
        is_reached
    }
}

#[cfg(test)]
mod tests {
    use super::Graph;

    #[test]
    fn successors_keep_their_order_and_paths_may_close() {
        let graph = Graph::new(5, &[(2, 4), (0, 3), (2, 0), (3, 0), (2, 4)]);
        assert_eq!([0, 1, 2, 4].map(|vertex| graph.successors(vertex)), [&[3][..], &[], &[4, 0, 4], &[]]);
        assert_eq!(graph.reached_from(0), [true, false, false, true, false]);
    }
}
