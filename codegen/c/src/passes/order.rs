//! Puts each equation after those that it needs, keeping the order of the source where it can.
//!
//! A call needs all its arguments. Where that closes a cycle, which the checker allowed since no output in it needs
//! its input at once, the calls in the cycle are inlined.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use syncline_model::diagnostic::{Analysis, Diagnostic};

use super::inline;
use crate::arena::Id;
use crate::callees::Callees;
use crate::dataflow::{ClockId, Kind, Node, Op};

pub fn run(callees: &Callees, node: &mut Node) -> Result<(), Box<Diagnostic>> {
    loop {
        let needs = needs(node);
        if let Some(order) = sorted(&needs, node.body.len()) {
            let mut equations: Vec<_> = std::mem::take(&mut node.body).into_iter().map(Some).collect();
            node.body = order.into_iter().filter_map(|at| equations.get_mut(at as usize)?.take()).collect();
            return Ok(());
        }
        let is_cyclic = cyclic(&needs);
        let first = node.body.iter().zip(&is_cyclic).find(|pair| *pair.1).map(|pair| pair.0.place);
        if !inline::chosen(callees, node, &is_cyclic) {
            let message = "no order of computation is found for this flow, which needs itself in the same cycle";
            return Err(Diagnostic::error(Analysis::Generation, "E0701", first.unwrap_or_default(), message).into());
        }
    }
}

/// What each vertex needs. The vertices are the equations, then the clocks, then the domains.
fn needs(node: &Node) -> Needs {
    let mut definers = node.vars.table(None);
    for (at, equation) in node.body.iter().enumerate() {
        equation.for_each_result(|var| definers[var] = Some(at));
    }
    let first_domain = node.body.len() + node.clocks.clock_count();
    let clock_vertex = |clock: ClockId| node.body.len() + clock.index();
    let mut resets = node.domains.table(Vec::new());
    let mut needs = Needs { starts: vec![0], targets: Vec::new() };
    for (at, equation) in node.body.iter().enumerate() {
        needs.add(Some(clock_vertex(equation.clock)));
        equation.for_each_use(&node.clocks, &mut |var| needs.add(definers[var]));
        crate::dataflow::walk(std::slice::from_ref(equation), &mut |inner| {
            let memory = match &inner.kind {
                Kind::Define(_, Op::Read(memory)) => Some(*memory),
                Kind::Call(call) => call.instance,
                _ => None,
            };
            needs.add(memory.map(|memory| first_domain + node.memories[memory].domain.index()));
        });
        if let Kind::Reset { domain, late: None } = equation.kind {
            resets[domain].push(at);
        }
        needs.close();
    }
    for clock in (0..node.clocks.clock_count()).map(ClockId::new) {
        if let Some((switch, _)) = node.clocks.split(clock) {
            needs.add(Some(clock_vertex(node.clocks.clock_of(switch))));
            needs.add(definers[node.clocks.choice(switch).selector]);
        }
        needs.close();
    }
    for (id, domain) in node.domains.iter() {
        needs.add(domain.parent.map(|parent| first_domain + parent.index()));
        resets[id].iter().for_each(|&reset| needs.add(Some(reset)));
        needs.close();
    }
    needs
}

/// Adjacency lists, end to end.
struct Needs {
    starts: Vec<u32>,
    targets: Vec<u32>,
}

impl Needs {
    fn add(&mut self, target: Option<usize>) {
        self.targets.extend(target.map(|target| target as u32));
    }

    fn close(&mut self) {
        self.starts.push(self.targets.len() as u32);
    }

    fn vertex_count(&self) -> usize {
        self.starts.len() - 1
    }

    fn of(&self, vertex: u32) -> &[u32] {
        &self.targets[self.starts[vertex as usize] as usize..self.starts[vertex as usize + 1] as usize]
    }
}

/// A depth-first order of all that the first `roots` vertices need, or `None` if there is a cycle.
fn sorted(needs: &Needs, roots: usize) -> Option<Vec<u32>> {
    #[derive(Clone, Copy, PartialEq)]
    enum Mark {
        New,
        Open,
        Done,
    }
    let mut marks = vec![Mark::New; needs.vertex_count()];
    let (mut order, mut path) = (Vec::with_capacity(marks.len()), Vec::new());
    for root in 0..roots as u32 {
        let mut next = Some(root);
        loop {
            match next.map(|vertex| (vertex, marks[vertex as usize])) {
                Some((_, Mark::Open)) => return None,
                Some((vertex, Mark::New)) => {
                    marks[vertex as usize] = Mark::Open;
                    path.push((vertex, needs.of(vertex).iter()));
                }
                Some((_, Mark::Done)) => {}
                None => {
                    let (vertex, _) = path.pop()?;
                    marks[vertex as usize] = Mark::Done;
                    order.push(vertex);
                }
            }
            let Some((_, rest)) = path.last_mut() else { break };
            next = rest.next().copied();
        }
    }
    Some(order)
}

/// Whether each vertex is on a cycle.
fn cyclic(needs: &Needs) -> Vec<bool> {
    let vertices = 0..needs.vertex_count() as u32;
    let edges = vertices.flat_map(|vertex| needs.of(vertex).iter().map(move |&target| (vertex, target)));
    let mut is_cyclic = vec![false; needs.vertex_count()];
    for component in kosaraju_scc(&DiGraph::<(), ()>::from_edges(edges)) {
        for vertex in component.iter().map(|vertex| vertex.index()) {
            is_cyclic[vertex] = component.len() > 1 || needs.of(vertex as u32).contains(&(vertex as u32));
        }
    }
    is_cyclic
}
