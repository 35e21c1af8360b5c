//! The passes over the dataflow IR, one to a file.

mod arithmetic;
mod constants;
mod copier;
mod decode;
mod delays;
mod fuse_loops;
mod inline;
mod last_visited;
mod lookup;
mod operations;
mod order;
mod peephole;
mod prune;
mod renumber;
mod share_delays;
mod simplify;
mod sink;
mod skip_resets;
mod specialise;
mod store_initial;
mod unroll;

use syncline_model::diagnostic::Diagnostic;

use self::constants::Constants;
use self::delays::Delays;
use crate::callees::Callees;
use crate::dataflow::{Kind, Node, verify};

/// An inlined body may hold calls that are worth inlining in their new place, and one fusion may allow the next.
const MAX_ROUNDS: usize = 4;

/// Orders the equations of a lowered node and improves them. Its callers may inline the result.
pub fn improve(callees: &Callees, mut node: Node, optimise: bool) -> Result<Node, Box<Diagnostic>> {
    order::run(callees, &mut node)?;
    check("order", &node);
    checked("renumber", &mut node, renumber::run);
    // Constants are folded at every level: a C compiler warns of a comparison whose result it can tell.
    clean(callees, &mut node, optimise);
    for _ in 0..if optimise { MAX_ROUNDS } else { 0 } {
        let changed = checked("inline", &mut node, |node| inline::by_cost(callees, node))
            || improve_delays(&mut node)
                | checked("specialise", &mut node, specialise::run)
                | improve_loops(callees, &mut node);
        if !changed {
            break;
        }
        clean(callees, &mut node, optimise);
    }
    // It is kept until all the others are done.
    node.body.shrink_to_fit();
    node.vars.shrink_to_fit();
    node.memories.shrink_to_fit();
    Ok(node)
}

fn improve_delays(node: &mut Node) -> bool {
    // The first pass changes no read, no update and no constant.
    let (delays, constants) = (Delays::of(node), Constants::of(node));
    checked("store-initial", node, |node| store_initial::run(node, &delays, &constants))
        | checked("share-delays", node, |node| share_delays::run(node, &delays, &constants))
}

fn improve_loops(callees: &Callees, node: &mut Node) -> bool {
    node.body.iter().any(|equation| matches!(equation.kind, Kind::Loop(_)))
        && checked("fuse-loops", node, |node| fuse_loops::run(callees, node))
            | checked("last-visited", node, last_visited::run)
            | checked("unroll", node, |node| unroll::run(callees, node))
}

/// Gives each equation its final clock. After this, only operands are sure to come before their uses, so the node must
/// not be simplified again.
pub fn place(callees: &Callees, node: &mut Node) {
    if checked("decode", node, |node| decode::run(callees, node)) {
        clean(callees, node, true);
    }
    if sink::run(callees, node) {
        prune::run(callees, node);
    }
    skip_resets::run(node);
}

fn clean(callees: &Callees, node: &mut Node, optimise: bool) {
    checked("simplify", node, |node| simplify::run(callees, node, optimise));
    checked("prune", node, |node| prune::run(callees, node));
}

fn checked<T>(pass: &str, node: &mut Node, run: impl FnOnce(&mut Node) -> T) -> T {
    let result = run(node);
    check(pass, node);
    result
}

fn check(pass: &str, node: &Node) {
    debug_assert_eq!(verify(node), Ok(()), "after {pass}");
}
