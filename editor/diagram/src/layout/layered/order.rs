//! Orders the nodes of each layer so that few edges cross.

/// The sweeps that a small graph gets, over all its starts.
const MOST_SWEEPS: usize = 120;
/// Larger graphs get fewer sweeps, so that they visit about this many edges.
const EDGE_VISITS: usize = 150_000;
const SWEEPS_PER_START: usize = 8;

/// Where an edge meets a node.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct End {
    pub node: usize,
    /// From 0 to 1 along the node's side, in the direction of the layer.
    pub share: f32,
}

impl End {
    pub fn middle(node: usize) -> Self {
        Self { node, share: 0.5 }
    }
}

#[derive(Clone, Copy)]
struct Link {
    own_share: f32,
    far: End,
}

/// A graph whose every edge leads from one layer to the next.
#[derive(Default)]
pub struct Layered {
    pub layer_of: Vec<usize>,
    /// The edges of each node towards the layer before, and towards the layer after.
    links: [Vec<Vec<Link>>; 2],
    edges: usize,
}

struct Ordering<'a> {
    graph: &'a Layered,
    layers: Vec<Vec<usize>>,
    position: Vec<usize>,
}

impl Layered {
    pub fn add_node(&mut self, layer: usize) -> usize {
        self.layer_of.push(layer);
        self.links.iter_mut().for_each(|links| links.push(Vec::new()));
        self.layer_of.len() - 1
    }

    pub fn add_edge(&mut self, from: End, to: End) {
        self.links[1][from.node].push(Link { own_share: from.share, far: to });
        self.links[0][to.node].push(Link { own_share: to.share, far: from });
        self.edges += 1;
    }

    /// The nodes of each layer, in the best order found, and the crossings that it has.
    pub fn order(&mut self) -> (Vec<Vec<usize>>, usize) {
        for links in self.links.iter_mut().flatten() {
            links.sort_by(|a, b| a.own_share.total_cmp(&b.own_share));
        }
        let nodes = self.layer_of.len();
        let starts = (EDGE_VISITS / self.edges.max(1)).min(MOST_SWEEPS).div_ceil(SWEEPS_PER_START).max(1);
        let mut best = (usize::MAX, Vec::new());
        for start in 0..starts {
            // Each start walks from another node; the stride is a prime, so they spread over the graph.
            let first = start / 2 * 7919 % nodes.max(1);
            let mut ordering = self.walk(first, start % 2);
            for sweep in 0..=SWEEPS_PER_START {
                let crossings = ordering.crossings();
                if crossings < best.0 {
                    best = (crossings, ordering.layers.clone());
                }
                if crossings == 0 {
                    return (best.1, 0);
                }
                ordering.sweep((start + sweep + 1) % 2);
                ordering.swap_neighbours();
            }
        }
        (best.1, best.0)
    }

    /// The order in which a depth-first walk meets the nodes. It follows the edges of one `side` before it turns
    /// round, so a tree comes out without crossings.
    fn walk(&self, first: usize, side: usize) -> Ordering<'_> {
        let nodes = self.layer_of.len();
        let mut layers = vec![Vec::new(); self.layer_of.iter().max().map_or(0, |last| last + 1)];
        let mut position = vec![usize::MAX; nodes];
        let roots = (first..nodes).chain(0..first).filter(|&node| self.links[1 - side][node].is_empty());
        let mut stack = Vec::new();
        for root in roots {
            stack.push(root);
            while let Some(node) = stack.pop() {
                if position[node] == usize::MAX {
                    position[node] = layers[self.layer_of[node]].len();
                    layers[self.layer_of[node]].push(node);
                    stack.extend(self.links[side][node].iter().rev().map(|link| link.far.node));
                }
            }
        }
        Ordering { graph: self, layers, position }
    }
}

impl Ordering<'_> {
    fn place(&self, end: End) -> f64 {
        self.position[end.node] as f64 + f64::from(end.share)
    }

    /// Sorts each layer by the mean place of its neighbours on `side`. A node with none stays behind the one it follows.
    fn sweep(&mut self, side: usize) {
        let count = self.layers.len();
        let mut keyed = Vec::new();
        for step in 1..count {
            let layer = if side == 0 { step } else { count - 1 - step };
            let mut key = -1.0;
            keyed.clear();
            for &node in &self.layers[layer] {
                let links = &self.graph.links[side][node];
                if !links.is_empty() {
                    key = links.iter().map(|link| self.place(link.far)).sum::<f64>() / links.len() as f64;
                }
                keyed.push((key, node));
            }
            keyed.sort_by(|a, b| a.0.total_cmp(&b.0));
            for (position, &(_, node)) in keyed.iter().enumerate() {
                self.layers[layer][position] = node;
                self.position[node] = position;
            }
        }
    }

    /// Lets each node rise past its neighbours for as long as that saves crossings.
    fn swap_neighbours(&mut self) {
        const FURTHEST: usize = 24;
        for layer in 0..self.layers.len() {
            for start in 1..self.layers[layer].len() {
                let node = self.layers[layer][start];
                let (mut saved, mut best) = (0, (0, start));
                for above in (start.saturating_sub(FURTHEST)..start).rev() {
                    saved += self.saving(self.layers[layer][above], node);
                    if saved > best.0 {
                        best = (saved, above);
                    } else if saved < best.0 - 2 {
                        break;
                    }
                }
                self.layers[layer][best.1..=start].rotate_right(1);
                for position in best.1..=start {
                    self.position[self.layers[layer][position]] = position;
                }
            }
        }
    }

    /// How many crossings are saved if `lower` goes above `upper`.
    fn saving(&self, upper: usize, lower: usize) -> i64 {
        const MOST_PAIRS: usize = 4096;
        let mut saved = 0;
        for links in &self.graph.links {
            if links[upper].len() * links[lower].len() > MOST_PAIRS {
                return i64::from(i32::MIN);
            }
            for a in &links[upper] {
                let place = self.place(a.far);
                saved += links[lower].iter().map(|b| place.total_cmp(&self.place(b.far)) as i64).sum::<i64>();
            }
        }
        saved
    }

    fn crossings(&self) -> usize {
        let (mut ends, mut scratch) = (Vec::new(), Vec::new());
        let mut total = 0;
        for layer in &self.layers {
            ends.clear();
            for &node in layer {
                for port in self.graph.links[1][node].chunk_by(|a, b| a.own_share == b.own_share) {
                    let start = ends.len();
                    ends.extend(port.iter().map(|link| self.place(link.far)));
                    ends[start..].sort_by(f64::total_cmp);
                }
            }
            total += inversions(&mut ends, &mut scratch);
        }
        total
    }
}

/// Where each node is in its layer.
pub fn positions(layers: &[Vec<usize>]) -> Vec<usize> {
    let mut position = vec![0; layers.iter().map(Vec::len).sum()];
    layers.iter().flat_map(|layer| layer.iter().enumerate()).for_each(|(place, &node)| position[node] = place);
    position
}

/// Counts the pairs that are out of order, by sorting them.
fn inversions(values: &mut [f64], scratch: &mut Vec<f64>) -> usize {
    if values.is_sorted() {
        return 0;
    }
    let (left, right) = values.split_at_mut(values.len() / 2);
    let mut count = inversions(left, scratch) + inversions(right, scratch);
    scratch.clear();
    let mut taken = 0;
    for &value in right.iter() {
        while taken < left.len() && left[taken] <= value {
            scratch.push(left[taken]);
            taken += 1;
        }
        count += left.len() - taken;
        scratch.push(value);
    }
    scratch.extend(&left[taken..]);
    values.copy_from_slice(scratch);
    count
}
