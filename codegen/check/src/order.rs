//! Orders things after what they depend on, without recursion.

#[derive(Clone, Copy)]
enum Mark {
    New,
    /// Its position on the current path.
    Open(usize),
    Done,
}

pub(crate) struct Order {
    /// What the roots reach, each after its dependencies, except where that would close a cycle.
    pub nodes: Vec<usize>,
    /// Cycles that share no node. Each member depends on the next, and the last on the first.
    pub cycles: Vec<Vec<usize>>,
}

pub(crate) fn dependencies_first<I: Iterator<Item = usize>>(
    count: usize,
    roots: impl IntoIterator<Item = usize>,
    mut dependencies: impl FnMut(usize) -> I,
) -> Order {
    let mut marks = vec![Mark::New; count];
    let mut order = Order { nodes: Vec::new(), cycles: Vec::new() };
    let mut path: Vec<(usize, I)> = Vec::new();
    // The positions on the path that belong to a reported cycle, in rising order.
    let mut reported: Vec<usize> = Vec::new();
    let mut roots = roots.into_iter();
    loop {
        let next = match path.last_mut() {
            Some((_, rest)) => rest.next(),
            None => roots.next(),
        };
        match next.map(|node| (node, marks[node])) {
            Some((node, Mark::New)) => {
                marks[node] = Mark::Open(path.len());
                path.push((node, dependencies(node)));
            }
            Some((_, Mark::Open(start))) if reported.last().is_none_or(|last| *last < start) => {
                reported.extend(start..path.len());
                order.cycles.push(path[start..].iter().map(|(node, _)| *node).collect());
            }
            Some(_) => {}
            None => {
                let Some((node, _)) = path.pop() else { return order };
                reported.pop_if(|last| *last == path.len());
                marks[node] = Mark::Done;
                order.nodes.push(node);
            }
        }
    }
}
