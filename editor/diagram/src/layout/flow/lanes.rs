//! The layered graph of a block diagram: blocks, and the lanes that nets take through layers.

use petgraph::graph::DiGraph;

use super::{Connection, Node, PIXEL, Port};
use crate::layout::layered::{End, Layered, Solver, backward_edges, positions, ranks};

/// Half the distance between two wires that run side by side.
const LANE_CLEARANCE: i64 = 6 * PIXEL;

/// Where a loop passes its blocks, if either side would do.
#[derive(Clone, Copy, PartialEq)]
pub enum LoopSide {
    Below,
    Above,
}

/// What one net joins in the channel between two layers.
#[derive(Default)]
pub struct Link {
    pub left: Vec<Port>,
    pub right: Vec<Port>,
}

/// A connection's way through one channel.
pub struct Step {
    pub link: usize,
    pub enters_left: bool,
    pub leaves_left: bool,
    pub exit: Port,
}

/// The links that a net takes from its source in one direction, each with the lane that goes on from it.
type Chain = Vec<(usize, Option<Port>)>;

#[derive(Clone, Copy)]
struct Course {
    chain: usize,
    /// The number of lanes before the target.
    lanes: usize,
    backward: bool,
    target: Port,
}

/// The nodes of `graph` are the blocks, then lanes and ghosts. A ghost stands where a loop turns round, so that the
/// ordering sees the turn, and takes no room.
pub struct Lanes {
    pub graph: Layered,
    pub links: Vec<Link>,
    /// The links of the channel after each layer.
    pub links_after: Vec<Vec<usize>>,
    ghosts: Vec<usize>,
    chains: Vec<Chain>,
    courses: Vec<Course>,
    /// For each block whose two inputs may change places, their connections.
    pairs: Vec<Option<[usize; 2]>>,
    loops: LoopSide,
}

impl Lanes {
    pub fn new(nodes: &[Node], connections: &[Connection], ranks: &[usize], loops: LoopSide) -> Self {
        let mut graph = Layered::default();
        for rank in ranks {
            graph.add_node(rank + 1);
        }
        let links_after = vec![Vec::new(); graph.layer_of.iter().max().map_or(0, |last| last + 2)];
        let courses =
            connections.iter().map(|c| Course { chain: 0, lanes: 0, backward: false, target: c.to }).collect();
        let mut lanes = Self {
            graph,
            links: Vec::new(),
            links_after,
            ghosts: Vec::new(),
            chains: Vec::new(),
            courses,
            pairs: pairs(nodes, connections, ranks),
            loops,
        };
        let mut by_source: Vec<usize> = (0..connections.len()).collect();
        by_source.sort_by_key(|&index| (connections[index].from, connections[index].to));
        for net in by_source.chunk_by(|&a, &b| connections[a].from == connections[b].from) {
            lanes.add_net(nodes, connections[net[0]].from, net);
        }
        lanes
    }

    fn add_net(&mut self, nodes: &[Node], source: Port, members: &[usize]) {
        let home = self.graph.layer_of[source.node];
        let layer_of = |member: usize| self.graph.layer_of[self.courses[member].target.node];
        let (ahead, behind): (Vec<_>, Vec<_>) = members.iter().map(|&m| (m, layer_of(m))).partition(|m| m.1 > home);
        let first = self.add_link(home);
        self.links[first].left.push(source);

        if let Some(last) = ahead.iter().map(|member| member.1).max() {
            let mut chain: Chain = vec![(first, None)];
            for layer in home + 1..last {
                let (lane, link) = (self.add_lane(layer), self.add_link(layer));
                self.links[link].left.push(lane);
                self.extend(&mut chain, lane, link, false);
            }
            for &(member, layer) in &ahead {
                self.arrive(member, &chain, layer - home - 1, false);
            }
            for &(link, _) in &chain {
                for &to in &self.links[link].right {
                    let is_free = self.pairs.get(to.node).is_some_and(Option::is_some);
                    let to = if is_free { End::middle(to.node) } else { end(nodes, to) };
                    self.graph.add_edge(end(nodes, self.links[link].left[0]), to);
                }
            }
            self.chains.push(chain);
        }
        if let Some(earliest) = behind.iter().map(|member| member.1).min() {
            let mut chain: Chain = vec![(first, None)];
            for layer in (earliest..=home).rev() {
                let (lane, link) = (self.add_lane(layer), self.add_link(layer - 1));
                self.links[link].right.push(lane);
                self.extend(&mut chain, lane, link, true);
            }
            for &(member, layer) in &behind {
                self.arrive(member, &chain, home + 1 - layer, true);
            }
            self.join_backward(nodes, &chain, home, earliest);
            self.chains.push(chain);
        }
    }

    fn join_backward(&mut self, nodes: &[Node], chain: &Chain, home: usize, earliest: usize) {
        let [block_share, lane_share] = if self.loops == LoopSide::Below { [0.4, 0.6] } else { [0.6, 0.4] };
        let turn = self.add_ghost(home + 1);
        for (&from, share) in self.links[chain[0].0].left.iter().zip([block_share, lane_share]) {
            self.graph.add_edge(end(nodes, from), End { node: turn, share });
        }
        let turn = self.add_ghost(earliest - 1);
        for &(link, lane) in &chain[1..] {
            let from = lane.map_or(turn, |lane| lane.node);
            for &to in &self.links[link].right {
                let share = if to.node < nodes.len() { block_share } else { lane_share };
                self.graph.add_edge(End { node: from, share }, end(nodes, to));
            }
        }
    }

    /// Leads the last link of `chain` into `lane`, and on to `link`.
    fn extend(&mut self, chain: &mut Chain, lane: Port, link: usize, backward: bool) {
        if let Some((last, onward)) = chain.last_mut() {
            let last = &mut self.links[*last];
            if backward { &mut last.left } else { &mut last.right }.push(lane);
            *onward = Some(lane);
        }
        chain.push((link, None));
    }

    fn arrive(&mut self, member: usize, chain: &Chain, lanes: usize, backward: bool) {
        let target = self.courses[member].target;
        self.links[chain[lanes].0].right.push(target);
        self.courses[member] = Course { chain: self.chains.len(), lanes, backward, target };
    }

    fn add_lane(&mut self, layer: usize) -> Port {
        Port { node: self.graph.add_node(layer), y: 0 }
    }

    fn add_ghost(&mut self, layer: usize) -> usize {
        let ghost = self.graph.add_node(layer);
        self.ghosts.push(ghost);
        ghost
    }

    fn add_link(&mut self, layer: usize) -> usize {
        self.links_after[layer].push(self.links.len());
        self.links.push(Link::default());
        self.links.len() - 1
    }

    /// Exchanges the inputs of each block that allows it, where their wires would cross. Returns those blocks.
    pub fn uncross(&mut self, layers: &[Vec<usize>]) -> Vec<usize> {
        let position = positions(layers);
        let mut flipped = Vec::new();
        for pair in self.pairs.iter().flatten() {
            let links =
                pair.map(|connection| self.chains[self.courses[connection].chain][self.courses[connection].lanes].0);
            let [from_a, from_b] = links.map(|link| self.links[link].left[0]).map(|port| (position[port.node], port.y));
            let [a, b] = pair.map(|connection| self.courses[connection].target);
            if from_a != from_b && (from_a < from_b) != (a.y < b.y) {
                for ((connection, link), (old, new)) in pair.iter().zip(links).zip([(a, b), (b, a)]) {
                    self.courses[*connection].target = new;
                    self.links[link].right.iter_mut().filter(|port| **port == old).for_each(|port| *port = new);
                }
                flipped.push(a.node);
            }
        }
        flipped
    }

    pub fn steps(&self, connection: usize) -> impl Iterator<Item = Step> {
        let Course { chain, lanes, backward, target } = self.courses[connection];
        self.chains[chain][..=lanes].iter().enumerate().map(move |(index, &(link, lane))| Step {
            link,
            enters_left: !backward || index == 0,
            leaves_left: backward && index < lanes,
            exit: lane.filter(|_| index < lanes).unwrap_or(target),
        })
    }

    /// The top of each block and the height of each lane.
    pub fn heights(&self, nodes: &[Node], layers: &[Vec<usize>]) -> Vec<i64> {
        let (point, points) = self.straight_lanes(nodes.len(), layers);
        let extent = |node: usize| nodes.get(node).map_or((0, LANE_CLEARANCE), |node| (node.height, node.clearance));
        let mut neighbours = Vec::new();
        for layer in layers {
            let solid: Vec<usize> =
                layer.iter().copied().filter(|node| self.ghosts.binary_search(node).is_err()).collect();
            for pair in solid.windows(2) {
                let ((height, above), (_, below)) = (extent(pair[0]), extent(pair[1]));
                neighbours.push((point[pair[0]], point[pair[1]], height + above + below));
            }
        }
        neighbours.sort_unstable();
        neighbours.dedup();
        let mut solver = Solver::new(points);
        neighbours.into_iter().for_each(|(above, below, gap)| solver.require(above, below, gap));
        for link in &self.links {
            let mut ports = link.left.iter().chain(&link.right);
            let Some(from) = ports.next() else { continue };
            for (index, to) in ports.enumerate() {
                // The first end breaks ties, so that a net which fans out is straight to one of its ends.
                let weight = if link.right.len() == 1 { 8 } else { 4 } + i64::from(index == 0);
                // A wire that turns back has its bends anyway, so it must not pull others out of line.
                let turns_back = link.left.is_empty() || index + 1 < link.left.len();
                let weight = if turns_back { 1 } else { weight };
                solver.align(point[from.node], point[to.node], from.y - to.y, weight);
            }
        }
        let heights = solver.solve();
        point.into_iter().map(|point| heights[point]).collect()
    }

    /// Numbers the nodes, and counts the numbers. Successive lanes of a net share one, and so one height, unless they
    /// cross others that do.
    fn straight_lanes(&self, blocks: usize, layers: &[Vec<usize>]) -> (Vec<usize>, usize) {
        let mut before = vec![None; self.graph.layer_of.len()];
        for pair in self.chains.iter().flat_map(|chain| chain.windows(2)) {
            if let (Some(a), Some(b)) = (pair[0].1, pair[1].1) {
                let is_forward = self.graph.layer_of[a.node] < self.graph.layer_of[b.node];
                let (left, right) = if is_forward { (a, b) } else { (b, a) };
                before[right.node] = Some(left.node);
            }
        }
        let position = positions(layers);
        let (mut point, mut points) = (Vec::from_iter(0..before.len()), blocks);
        for layer in layers {
            let mut lowest = None;
            for &lane in layer.iter().filter(|&&node| node >= blocks) {
                match before[lane].filter(|&left| Some(position[left]) > lowest) {
                    Some(left) => (point[lane], lowest) = (point[left], Some(position[left])),
                    None => (point[lane], points) = (points, points + 1),
                }
            }
        }
        (point, points)
    }
}

fn pairs(nodes: &[Node], connections: &[Connection], ranks: &[usize]) -> Vec<Option<[usize; 2]>> {
    let mut incoming = vec![Vec::new(); nodes.len()];
    for (index, Connection { from, to }) in connections.iter().enumerate() {
        if nodes[to.node].commutes && ranks[from.node] < ranks[to.node] {
            incoming[to.node].push(index);
        }
    }
    let pair = |incoming: Vec<usize>| {
        <[usize; 2]>::try_from(incoming).ok().filter(|&[a, b]| connections[a].to != connections[b].to)
    };
    incoming.into_iter().map(pair).collect()
}

fn end(nodes: &[Node], port: Port) -> End {
    let share = nodes.get(port.node).map_or(0.5, |node| (port.y + 1) as f32 / (node.height + 2) as f32);
    End { node: port.node, share }
}

/// A loop is cut in front of its delay, so that the delay stands where its value is used. Other loops are cut where a
/// search from the sources closes them.
pub fn layers(nodes: &[Node], connections: &[Connection]) -> Vec<usize> {
    let edges = connections.iter().map(|connection| (connection.from.node, connection.to.node));
    let mut component = vec![usize::MAX; nodes.len()];
    if nodes.iter().any(|node| node.is_delay) {
        let graph = DiGraph::<(), (), usize>::from_edges(edges.clone());
        for (index, members) in petgraph::algo::kosaraju_scc(&graph).into_iter().enumerate() {
            members.into_iter().for_each(|member| component[member.index()] = index);
        }
    }
    let closes_loop =
        |&(from, to): &(usize, usize)| nodes[to].is_delay && !nodes[from].is_delay && component[from] == component[to];
    let (mut loose, rest): (Vec<_>, Vec<_>) = edges.partition(closes_loop);
    let mut is_fed = vec![false; nodes.len()];
    rest.iter().for_each(|&(_, to)| is_fed[to] = true);
    let backward = backward_edges(nodes.len(), &rest, (0..nodes.len()).filter(|&node| !is_fed[node]));
    let mut forward = Vec::new();
    for (edge, backward) in rest.into_iter().zip(backward) {
        if backward { &mut loose } else { &mut forward }.push(edge);
    }
    ranks(nodes.len(), &forward, &loose)
}
