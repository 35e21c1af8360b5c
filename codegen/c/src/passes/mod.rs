//! The passes over the dataflow IR, one to a file.

mod arithmetic;
mod constants;
mod copier;
mod decode;
mod delays;
mod fit_calls;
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
mod survey;
mod unroll;

use syncline_model::diagnostic::Diagnostic;

use self::survey::Survey;
use crate::callees::Callees;
use crate::dataflow::{Node, verify};

/// An inlined body may hold calls that are worth inlining in their new place, and one fusion may allow the next.
const MAX_ROUNDS: usize = 4;

/// Orders the equations of a lowered node and improves them. Its callers may inline the result.
pub fn improve(callees: &Callees, mut node: Node, optimise: bool) -> Result<Node, Box<Diagnostic>> {
    fit_calls::run(callees, &mut node);
    order::run(callees, &mut node)?;
    check("order", &node);
    checked("renumber", &mut node, renumber::run);
    // Constants are folded at every level: a C compiler warns of a comparison whose result it can tell.
    clean(callees, &mut node, optimise);
    for _ in 0..if optimise { MAX_ROUNDS } else { 0 } {
        if !round(callees, &mut node) {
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

/// Returns whether it changed anything.
fn round(callees: &Callees, node: &mut Node) -> bool {
    let mut survey = Survey::of(node);
    if survey.has_calls && checked("inline", node, |node| inline::by_cost(callees, node, &survey.constants)) {
        return true;
    }
    // The first pass changes no read, no update and no constant.
    let has_new_delays = checked("store-initial", node, |node| store_initial::run(node, &survey))
        | checked("share-delays", node, |node| share_delays::run(node, &survey.delays, &survey.constants));
    if has_new_delays {
        survey = Survey::of(node);
    }
    has_new_delays
        | checked("specialise", node, |node| specialise::run(node, &survey))
        | (survey.has_loops && improve_loops(callees, node))
}

fn improve_loops(callees: &Callees, node: &mut Node) -> bool {
    checked("fuse-loops", node, |node| fuse_loops::run(callees, node))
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
