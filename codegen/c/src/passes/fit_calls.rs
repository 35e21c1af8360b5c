//! Takes from each call the arguments that its callee does not read, and the instance of a callee with no state.

use crate::callees::Callees;
use crate::dataflow::{Content, Kind, Node, walk_mut};

pub fn run(callees: &Callees, node: &mut Node) {
    if !node.memories.iter().any(|(_, memory)| matches!(memory.content, Content::Instance(_))) {
        return;
    }
    walk_mut(&mut node.body, &mut |equation| {
        let Kind::Call(call) = &mut equation.kind else { return };
        let summary = callees.get(call.callee);
        call.instance.take_if(|_| !summary.has_state);
        for (argument, is_read) in call.arguments.iter_mut().zip(&summary.reads_input) {
            argument.take_if(|_| !is_read);
        }
    });
}
