//! Puts each equation after those that it needs, keeping the order of the source where it can.
//!
//! An update follows the equations that read its memory, so that what belongs together stays together however the
//! source is shuffled.
//!
//! A call needs all its arguments. Where that closes a cycle, which the checker allowed since no output in it needs
//! its input at once, the calls in the cycle are inlined.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use syncline_model::diagnostic::{Analysis, Diagnostic};

use super::inline;
use crate::arena::{Id, ids};
use crate::callees::Callees;
use crate::dataflow::{ClockId, DomainId, Kind, Node, Op, walk};
use crate::graph::{Graph, Vertex};

ids! {
    /// A position in the body.
    EquationId;
}

impl EquationId {
    fn vertex(self) -> Vertex {
        self.index() as Vertex
    }
}

pub fn run(callees: &Callees, node: &mut Node) -> Result<(), Box<Diagnostic>> {
    loop {
        let (needs, followers) = survey(node);
        if let Some(order) = sorted(&needs, &followers) {
            let mut equations: Vec<_> = std::mem::take(&mut node.body).into_iter().map(Some).collect();
            node.body.reserve_exact(equations.len());
            node.body.extend(order.into_iter().filter_map(|at| equations.get_mut(at as usize)?.take()));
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

/// What each vertex needs, and for each equation that reads a memory, the update of that memory. The vertices are the
/// equations, then the clocks, then the domains.
fn survey(node: &Node) -> (Graph, Vec<Option<EquationId>>) {
    let (mut definers, mut updates) = (node.vars.table(None), node.memories.table(None));
    for (at, equation) in node.body.iter().enumerate() {
        equation.for_each_result(|var| definers[var] = Some(EquationId::new(at)));
        if let Kind::Update(memory, _) = equation.kind {
            updates[memory] = Some(EquationId::new(at));
        }
    }
    let definer = |var| definers[var].map(EquationId::vertex);
    let mut followers = Vec::with_capacity(node.body.len());
    let first_domain = node.body.len() + node.clocks.clock_count();
    let clock_vertex = |clock: ClockId| (node.body.len() + clock.index()) as Vertex;
    let domain_vertex = |domain: DomainId| (first_domain + domain.index()) as Vertex;
    let mut edges = Vec::with_capacity(2 * node.body.len());
    let mut add = |from: Vertex, to: Option<Vertex>| edges.extend(to.map(|to| (from, to)));
    for clock in (0..node.clocks.clock_count()).map(ClockId::new) {
        if let Some((switch, _)) = node.clocks.split(clock) {
            add(clock_vertex(clock), Some(clock_vertex(node.clocks.clock_of(switch))));
            add(clock_vertex(clock), definer(node.clocks.choice(switch).selector));
        }
    }
    node.domains.iter().for_each(|(id, domain)| add(domain_vertex(id), domain.parent.map(domain_vertex)));
    for (at, equation) in (0..).zip(&node.body) {
        add(at, (equation.clock != ClockId::BASE).then(|| clock_vertex(equation.clock)));
        equation.for_each_use(&node.clocks, &mut |var| add(at, definer(var)));
        walk(std::slice::from_ref(equation), &mut |inner| {
            let memory = match &inner.kind {
                Kind::Define(_, Op::Read(memory)) => Some(*memory),
                Kind::Call(call) => call.instance,
                _ => None,
            };
            add(at, memory.map(|memory| domain_vertex(node.memories[memory].domain)));
        });
        if let Kind::Reset { domain, late: None } = equation.kind {
            add(domain_vertex(domain), Some(at));
        }
        followers.push(if let Kind::Define(_, Op::Read(memory)) = equation.kind { updates[memory] } else { None });
    }
    (Graph::new(first_domain + node.domains.len(), &edges), followers)
}

/// A depth-first order of all that the equations need, or `None` if there is a cycle.
fn sorted(needs: &Graph, followers: &[Option<EquationId>]) -> Option<Vec<Vertex>> {
    #[derive(Clone, Copy, PartialEq)]
    enum Mark {
        New,
        Open,
        Done,
    }
    let mut marks = vec![Mark::New; needs.vertex_count()];
    let (mut order, mut path) = (Vec::with_capacity(marks.len()), Vec::new());
    let mut roots: Vec<Vertex> = (0..followers.len() as Vertex).rev().collect();
    while let Some(root) = roots.pop() {
        let (mut next, start) = (Some(root), order.len());
        loop {
            match next.map(|vertex| (vertex, marks[vertex as usize])) {
                Some((_, Mark::Open)) => return None,
                Some((vertex, Mark::New)) => {
                    marks[vertex as usize] = Mark::Open;
                    path.push((vertex, needs.successors(vertex).iter()));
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
        roots.extend(
            order[start..].iter().rev().filter_map(|&vertex| *followers.get(vertex as usize)?).map(EquationId::vertex),
        );
    }
    Some(order)
}

/// Whether each vertex is on a cycle.
fn cyclic(needs: &Graph) -> Vec<bool> {
    let vertices = 0..needs.vertex_count() as Vertex;
    let edges = vertices.flat_map(|vertex| needs.successors(vertex).iter().map(move |&target| (vertex, target)));
    let mut is_cyclic = vec![false; needs.vertex_count()];
    for component in kosaraju_scc(&DiGraph::<(), ()>::from_edges(edges)) {
        for vertex in component.iter().map(|vertex| vertex.index()) {
            is_cyclic[vertex] = component.len() > 1 || needs.successors(vertex as Vertex).contains(&(vertex as Vertex));
        }
    }
    is_cyclic
}
