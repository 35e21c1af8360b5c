//! The order of the passes.

use rayon::prelude::*;
use syncline_check::typed::{OperatorId, Program};
use syncline_model::diagnostic::{Analysis, Diagnostic};

use crate::callees::Callees;
use crate::dataflow::{self, Kind, Node};
use crate::imperative::{self, Function};
use crate::sequence::{Role, translate};
use crate::storage::{self, Footprint, Sizes};
use crate::{Generated, Options, lower, passes, print};

type Fallible<T> = Result<T, Box<Diagnostic>>;

/// The largest object of a 32-bit target, and of the default code model on a 64-bit one.
const MAX_CONTEXT_BYTES: u64 = i32::MAX as u64;

/// An intermediate form that can be printed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// The dataflow IR, as it is lowered.
    Lowered,
    /// The same, after its passes.
    Optimised,
    /// The imperative IR, as it is scheduled.
    Scheduled,
    /// The same, after its passes.
    Allocated,
}

/// `program` is instantiated: callees first, and the root last.
pub fn generate(program: &Program, options: &Options) -> Fallible<Generated> {
    let mut callees = improve_all(program, options)?;
    let mut functions = sequence_all(place_all(&mut callees, options), program, options)?;
    let footprints = allocate_all(&mut functions, options);
    refuse_large_state(program, &footprints)?;
    let generated = print::files(program, &functions, &footprints, options);
    rayon::spawn(move || drop(functions));
    generated
}

/// The text of an intermediate form of each operator.
pub fn emit(program: &Program, options: &Options, stage: Stage) -> Fallible<String> {
    fn text<T>(program: &Program, items: &[Option<T>], print: fn(&Program, &str, &T) -> String) -> String {
        let named = program.operators.iter().zip(items);
        named.filter_map(|(operator, item)| Some(print(program, &operator.path, item.as_ref()?) + "\n")).collect()
    }
    let mut callees = improve_all(program, options)?;
    if stage == Stage::Lowered {
        let nodes: Vec<_> =
            ids(program).map(|id| (!program[id].imported).then(|| lower::lower(&callees, id))).collect();
        return Ok(text(program, &nodes, dataflow::print));
    }
    let nodes = place_all(&mut callees, options);
    if stage == Stage::Optimised {
        return Ok(text(program, &nodes, dataflow::print));
    }
    let mut functions = sequence_all(nodes, program, options)?;
    if stage == Stage::Allocated {
        allocate_all(&mut functions, options);
    }
    Ok(text(program, &functions, imperative::print))
}

fn ids(program: &Program) -> impl DoubleEndedIterator<Item = OperatorId> + use<> {
    (0..program.operators.len()).map(OperatorId::new)
}

/// The first error in the order of the operators, whichever thread met it first.
fn in_order<T: Send>(results: impl ParallelIterator<Item = Fallible<T>>) -> Fallible<Vec<T>> {
    results.collect::<Vec<_>>().into_iter().collect()
}

/// Lowers and improves each operator after its callees, and beside the others of its height in the call graph.
fn improve_all<'a>(program: &'a Program, options: &Options) -> Fallible<Callees<'a>> {
    let (mut heights, mut levels) = (Vec::<usize>::new(), Vec::<Vec<OperatorId>>::new());
    for id in ids(program) {
        let height = program[id].callees.iter().map(|(callee, _)| heights[callee.index()] + 1).max().unwrap_or(0);
        heights.push(height);
        levels.resize_with(levels.len().max(height + 1), Vec::new);
        levels[height].extend((!program[id].imported).then_some(id));
    }
    let mut callees = Callees::new(program);
    for level in levels {
        let improve = |&id: &OperatorId| {
            Ok(callees.summarise(passes::improve(&callees, lower::lower(&callees, id), options.optimise)?))
        };
        let summaries =
            if let [only] = &level[..] { vec![improve(only)?] } else { in_order(level.par_iter().map(improve))? };
        level.into_iter().zip(summaries).for_each(|(id, summary)| callees.set(id, summary));
    }
    Ok(callees)
}

/// Takes the nodes that are still called, and gives their equations their final clocks.
fn place_all(callees: &mut Callees, options: &Options) -> Vec<Option<Node>> {
    let mut nodes = callees.take_nodes();
    let mut is_called: Vec<bool> = (0..nodes.len()).map(|at| at + 1 == nodes.len()).collect();
    for (at, node) in nodes.iter_mut().enumerate().rev() {
        node.take_if(|_| !is_called[at]);
        dataflow::walk(node.as_ref().map_or(&[], |node| &node.body), &mut |equation| {
            if let Kind::Call(call) = &equation.kind {
                is_called[call.callee.index()] = true;
            }
        });
    }
    if options.optimise {
        nodes.par_iter_mut().flatten().for_each(|node| passes::place(callees, node));
    }
    nodes
}

fn sequence_all(nodes: Vec<Option<Node>>, program: &Program, options: &Options) -> Fallible<Vec<Option<Function>>> {
    in_order(nodes.into_par_iter().zip(&program.operators).enumerate().map(|(at, (node, operator))| {
        let role = Role::of(operator, at + 1 == program.operators.len());
        node.map(|node| translate(operator, node, role, options.optimise)).transpose().map_err(|fault| {
            let message = format!("the schedule of `{}` fails its check: {fault}", operator.path);
            Diagnostic::error(Analysis::Generation, "E0702", operator.place, message).into()
        })
    }))
}

fn allocate_all(functions: &mut [Option<Function>], options: &Options) -> Vec<Footprint> {
    functions.par_iter_mut().flatten().for_each(|function| storage::allocate(function, options.optimise));
    let footprints = storage::plan_frames(functions, &mut Sizes::new(options.api));
    functions.par_iter_mut().flatten().for_each(storage::declare);
    footprints
}

/// Callees come first, so this names the innermost operator that is too large.
fn refuse_large_state(program: &Program, footprints: &[Footprint]) -> Fallible<()> {
    let mut measured = program.operators.iter().zip(footprints);
    let Some((operator, _)) = measured.find(|(_, footprint)| footprint.context_bytes() > MAX_CONTEXT_BYTES) else {
        return Ok(());
    };
    let message = format!("the memory of `{}`, with all that it calls, is past the limit of 2 GiB", operator.path);
    Err(Diagnostic::error(Analysis::Generation, "E0706", operator.place, message).into())
}
