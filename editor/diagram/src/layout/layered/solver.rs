//! Places points on a line under constraints of distance, so that weighted wishes are best met.
//!
//! That linear programme is the dual of a circulation of least cost: a wish `x[to] - x[from] >= gap` of weight `w` is
//! an arc of capacity `w` and cost `-gap`. The network simplex method finds the circulation, and its potentials are
//! the positions. It has a budget of work that is linear in the size of the problem. Where that runs out the
//! constraints still hold, and the wishes are met less well.

const UNBOUNDED: i64 = i64::MAX / 4;
const NONE: usize = usize::MAX;
const WORK_PER_ARC: usize = 600;
/// So that a small problem is always solved exactly.
const LEAST_WORK: usize = 2_000_000;

#[derive(Clone, Copy)]
struct Arc {
    from: usize,
    to: usize,
    gap: i64,
    capacity: i64,
    flow: i64,
}

#[derive(Default)]
pub struct Solver {
    points: usize,
    arcs: Vec<Arc>,
}

impl Solver {
    pub fn new(points: usize) -> Self {
        Self { points, arcs: Vec::new() }
    }

    pub fn add_point(&mut self) -> usize {
        self.points += 1;
        self.points - 1
    }

    /// Requires `x[to] - x[from] >= gap`. Requirements must form no cycle.
    pub fn require(&mut self, from: usize, to: usize, gap: i64) {
        self.wish(from, to, gap, UNBOUNDED);
    }

    /// Each unit by which `x[to] - x[from]` falls short of `gap` costs `weight`.
    pub fn wish(&mut self, from: usize, to: usize, gap: i64, weight: i64) {
        if from != to {
            self.arcs.push(Arc { from, to, gap, capacity: weight, flow: 0 });
        }
    }

    /// Each unit by which `x[to] - x[from]` differs from `offset` costs `weight`.
    pub fn align(&mut self, from: usize, to: usize, offset: i64, weight: i64) {
        self.wish(from, to, offset, weight);
        self.wish(to, from, -offset, weight);
    }

    /// Each unit by which `to` lies beyond `from` costs `weight`.
    pub fn pull(&mut self, from: usize, to: usize, weight: i64) {
        self.wish(to, from, 0, weight);
    }

    /// The positions, of which the least is 0.
    pub fn solve(self) -> Vec<i64> {
        let mut required: Vec<usize> =
            (0..self.arcs.len()).filter(|&arc| self.arcs[arc].capacity == UNBOUNDED).collect();
        let rank = self.topological_ranks(&required);
        required.sort_by_key(|&arc| rank[self.arcs[arc].from]);

        let mut simplex = Simplex::new(self, &required);
        simplex.run();
        let Simplex { arcs, mut x, .. } = simplex;
        x.pop();
        for arc in required.into_iter().map(|arc| arcs[arc]) {
            x[arc.to] = x[arc.to].max(x[arc.from] + arc.gap);
        }
        let least = x.iter().copied().min().unwrap_or(0);
        x.iter().map(|x| x - least).collect()
    }

    fn topological_ranks(&self, required: &[usize]) -> Vec<usize> {
        let mut waiting = vec![0; self.points];
        let mut first = vec![NONE; self.points];
        let mut next = vec![NONE; self.arcs.len()];
        for &arc in required {
            waiting[self.arcs[arc].to] += 1;
            next[arc] = std::mem::replace(&mut first[self.arcs[arc].from], arc);
        }
        let mut ready: Vec<usize> = (0..self.points).filter(|&point| waiting[point] == 0).collect();
        let mut rank = vec![NONE; self.points];
        let mut ranked = 0;
        while let Some(point) = ready.pop() {
            rank[point] = ranked;
            ranked += 1;
            let mut arc = first[point];
            while arc != NONE {
                let to = self.arcs[arc].to;
                waiting[to] -= 1;
                if waiting[to] == 0 {
                    ready.push(to);
                }
                arc = next[arc];
            }
        }
        debug_assert_eq!(ranked, self.points, "requirements form a cycle");
        rank
    }
}

/// A point's place in the spanning tree, whose arcs are all met exactly.
#[derive(Clone, Copy)]
struct Node {
    parent: usize,
    arc: usize,
    depth: usize,
    first_child: usize,
    previous: usize,
    next: usize,
}

struct Simplex {
    arcs: Vec<Arc>,
    tree: Vec<Node>,
    x: Vec<i64>,
    work: usize,
    stack: Vec<usize>,
}

impl Simplex {
    /// Starts with every point as near as the requirements allow to an added root, which lies beyond them all.
    fn new(Solver { points, mut arcs }: Solver, required: &[usize]) -> Self {
        let mut towards_root: Vec<usize> = (0..points).map(|point| arcs.len() + point).collect();
        arcs.extend((0..points).map(|from| Arc { from, to: points, gap: 0, capacity: UNBOUNDED, flow: 0 }));
        let mut x = vec![0; points + 1];
        for &index in required.iter().rev() {
            let arc = arcs[index];
            if x[arc.to] - arc.gap < x[arc.from] {
                x[arc.from] = x[arc.to] - arc.gap;
                towards_root[arc.from] = index;
            }
        }
        let loose = Node { parent: NONE, arc: NONE, depth: 0, first_child: NONE, previous: NONE, next: NONE };
        let mut simplex = Self { arcs, tree: vec![loose; points + 1], x, work: 0, stack: Vec::new() };
        for (point, arc) in towards_root.into_iter().enumerate() {
            simplex.attach(point, simplex.arcs[arc].to, arc);
        }
        simplex.shift(points, 0);
        simplex
    }

    fn run(&mut self) {
        let count = self.arcs.len();
        let batch = count.isqrt() / 4 + 8;
        let (mut cursor, mut unchanged) = (0, 0);
        while unchanged < count && self.work < LEAST_WORK + WORK_PER_ARC * count {
            let mut best = (0, NONE);
            for _ in 0..batch {
                let gain = self.gain(self.arcs[cursor]);
                if gain > best.0 {
                    best = (gain, cursor);
                }
                cursor = if cursor + 1 == count { 0 } else { cursor + 1 };
            }
            self.work += batch;
            unchanged += batch;
            if best.1 != NONE {
                self.pivot(best.1);
                unchanged = 0;
            }
        }
    }

    fn shortfall(&self, arc: Arc) -> i64 {
        arc.gap - (self.x[arc.to] - self.x[arc.from])
    }

    /// An arc outside the tree is empty or full, and one in it has no shortfall.
    fn gain(&self, arc: Arc) -> i64 {
        if arc.flow == 0 { self.shortfall(arc) } else { -self.shortfall(arc) }
    }

    /// What the arc above `point` can still carry, upwards or downwards.
    fn room(&self, point: usize, upwards: bool) -> i64 {
        let arc = self.arcs[self.tree[point].arc];
        if (arc.from == point) == upwards { arc.capacity - arc.flow } else { arc.flow }
    }

    /// Sends flow round the cycle that `entering` closes. Of the arcs that block it, the last from the apex leaves the
    /// tree, which rules out cycling.
    fn pivot(&mut self, entering: usize) {
        let arc = self.arcs[entering];
        let (tail, head) = if arc.flow == 0 { (arc.from, arc.to) } else { (arc.to, arc.from) };
        let (mut down, mut up) = (tail, head);
        let (mut down_block, mut up_block) = ((i64::MAX, NONE), (i64::MAX, NONE));
        while down != up {
            self.work += 1;
            if self.tree[down].depth > self.tree[up].depth {
                let room = self.room(down, false);
                down_block = if room < down_block.0 { (room, down) } else { down_block };
                down = self.tree[down].parent;
            } else {
                let room = self.room(up, true);
                up_block = if room <= up_block.0 { (room, up) } else { up_block };
                up = self.tree[up].parent;
            }
        }
        let amount = arc.capacity.min(down_block.0).min(up_block.0);
        if amount > 0 {
            self.arcs[entering].flow += if arc.flow == 0 { amount } else { -amount };
            self.send(head, up, amount);
            self.send(tail, up, -amount);
        }
        if up_block.0 == amount {
            self.rehang(head, up_block.1, tail, entering);
        } else if arc.capacity != amount {
            self.rehang(tail, down_block.1, head, entering);
        }
    }

    fn send(&mut self, mut point: usize, apex: usize, upwards: i64) {
        while point != apex {
            let arc = &mut self.arcs[self.tree[point].arc];
            arc.flow += if arc.from == point { upwards } else { -upwards };
            point = self.tree[point].parent;
        }
    }

    /// Cuts off the subtree of `top`, and hangs it by its member `point` under `parent`.
    fn rehang(&mut self, point: usize, top: usize, parent: usize, entering: usize) {
        let mut step = (point, parent, entering);
        loop {
            let old = self.tree[step.0];
            self.detach(step.0);
            self.attach(step.0, step.1, step.2);
            if step.0 == top {
                break;
            }
            step = (old.parent, step.0, old.arc);
        }
        let arc = self.arcs[entering];
        self.shift(point, if arc.to == point { self.shortfall(arc) } else { -self.shortfall(arc) });
    }

    fn attach(&mut self, point: usize, parent: usize, arc: usize) {
        let next = std::mem::replace(&mut self.tree[parent].first_child, point);
        if next != NONE {
            self.tree[next].previous = point;
        }
        self.tree[point] = Node { parent, arc, previous: NONE, next, ..self.tree[point] };
    }

    fn detach(&mut self, point: usize) {
        let Node { parent, previous, next, .. } = self.tree[point];
        match previous {
            NONE => self.tree[parent].first_child = next,
            _ => self.tree[previous].next = next,
        }
        if next != NONE {
            self.tree[next].previous = previous;
        }
    }

    /// Moves a subtree, and renews its depths.
    fn shift(&mut self, top: usize, by: i64) {
        self.stack.push(top);
        while let Some(point) = self.stack.pop() {
            self.work += 1;
            self.x[point] += by;
            let Node { parent, first_child: mut child, .. } = self.tree[point];
            self.tree[point].depth = self.tree.get(parent).map_or(0, |parent| parent.depth + 1);
            while child != NONE {
                self.stack.push(child);
                child = self.tree[child].next;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_optimum_that_a_full_search_finds() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let mut solver = Solver::new(4);
            for _ in 0..3 {
                let from = random.usize(0..3);
                solver.require(from, random.usize(from + 1..4), random.i64(0..3));
                solver.align(random.usize(0..4), random.usize(0..4), random.i64(-2..3), random.i64(1..4));
            }
            let arcs = solver.arcs.clone();
            let cost = |x: &[i64]| -> i64 {
                arcs.iter().map(|arc| (arc.gap - x[arc.to] + x[arc.from]).max(0) * arc.capacity.min(10_000)).sum()
            };
            let best = (0..13 * 13 * 13).map(|n| cost(&[6, n % 13, n / 13 % 13, n / 169])).min();
            assert_eq!(Some(cost(&solver.solve())), best);
        }
    }
}
