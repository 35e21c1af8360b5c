//! The order of the passes.

use rayon::prelude::*;
use syncline_check::typed::{OperatorId, Program};
use syncline_model::diagnostic::{Analysis, Diagnostic};

use crate::callees::{Callees, Summary};
use crate::dataflow::{self, Node};
use crate::imperative::{self, Function};
use crate::sequence::{Role, translate};
use crate::storage::{self, Footprint, Frame, Sizes};
use crate::{Generated, Options, lower, passes, print};

type Fallible<T> = Result<T, Box<Diagnostic>>;

/// The largest object of a 32-bit target, and of the default code model on a 64-bit one.
const MAX_CONTEXT_BYTES: u64 = i32::MAX as u64;

/// Enough links of a chain to be worth waking another thread for, and few enough to stay in the cache.
const CHAIN_BATCH: usize = 128;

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
    let (functions, footprints) = compile_all(program, options)?;
    refuse_large_state(program, &footprints)?;
    print::files(program, functions, &footprints, options)
}

/// The text of an intermediate form of each operator.
pub fn emit(program: &Program, options: &Options, stage: Stage) -> Fallible<String> {
    fn text<T>(program: &Program, items: &[Option<T>], print: fn(&Program, &str, &T) -> String) -> String {
        let named = program.operators.iter().zip(items);
        named.filter_map(|(operator, item)| Some(print(program, &operator.path, item.as_ref()?) + "\n")).collect()
    }
    if stage == Stage::Allocated {
        return Ok(text(program, &compile_all(program, options)?.0, imperative::print));
    }
    if stage == Stage::Lowered {
        let nodes: Vec<_> = ids(program).map(|id| (!program[id].imported).then(|| lower::lower(program, id))).collect();
        return Ok(text(program, &nodes, dataflow::print));
    }
    let mut callees = improve_all(program, options)?;
    let mut nodes = callees.take_nodes();
    for (node, is_called) in nodes.iter_mut().zip(still_called(&callees)) {
        *node = node.take().filter(|_| is_called).map(|node| place(&callees, node, options));
    }
    if stage == Stage::Optimised {
        return Ok(text(program, &nodes, dataflow::print));
    }
    let functions =
        ids(program).zip(nodes).map(|(id, node)| node.map(|node| sequence(&callees, id, node, options)).transpose());
    Ok(text(program, &functions.collect::<Fallible<Vec<_>>>()?, imperative::print))
}

fn ids(program: &Program) -> impl DoubleEndedIterator<Item = OperatorId> + use<> {
    (0..program.operators.len()).map(OperatorId::new)
}

/// The first error in the order of the operators, whichever thread met it first.
fn in_order<T: Send>(results: impl ParallelIterator<Item = Fallible<T>>) -> Fallible<Vec<T>> {
    results.collect::<Vec<_>>().into_iter().collect()
}

/// By operator, the function of each one that is still called, and its footprint.
fn compile_all(program: &Program, options: &Options) -> Fallible<(Vec<Option<Function>>, Vec<Footprint>)> {
    let mut callees = improve_all(program, options)?;
    let jobs = (callees.take_nodes(), still_called(&callees)).into_par_iter().enumerate();
    let mut functions = in_order(jobs.map_init(
        || Sizes::new(options.api),
        |sizes, (at, (node, is_called))| {
            node.filter(|_| is_called)
                .map(|node| finish(&callees, OperatorId::new(at), node, options, sizes))
                .transpose()
        },
    ))?;
    // The last passes may have removed the only call of a function, which a C compiler would warn of.
    let is_called = reached(program, |id| functions[id.index()].as_ref().map_or(&[], |(_, frame)| &frame.callees));
    functions.iter_mut().zip(is_called).for_each(|(function, is_called)| _ = function.take_if(|_| !is_called));
    let footprints = storage::plan_frames(&mut functions, &mut Sizes::new(options.api));
    let declare_late = |(mut function, frame): (Function, Frame)| {
        if frame.may_shrink() {
            storage::declare(&mut function);
        }
        function
    };
    Ok((functions.into_par_iter().map(|function| function.map(declare_late)).collect(), footprints))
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
    for run in levels.chunk_by(|lower, upper| lower.len() == 1 && upper.len() == 1) {
        if let [level] = run {
            let improve = |&id: &OperatorId| improve(&callees, lower::lower(program, id), options);
            let summaries = in_order(level.par_iter().map(improve))?;
            level.iter().zip(summaries).for_each(|(&id, summary)| callees.set(id, summary));
        } else {
            improve_chain(&mut callees, &run.concat(), options)?;
        }
    }
    Ok(callees)
}

/// Each link of a chain of calls waits for the one before, so all that another core can do is to lower those ahead.
fn improve_chain(callees: &mut Callees, chain: &[OperatorId], options: &Options) -> Fallible<()> {
    let (program, mut ready) = (callees.program, Vec::new());
    for batch in chain.chunks(CHAIN_BATCH).chain([&[][..]]) {
        let improve_ready = || {
            ready.into_iter().try_for_each(|(id, node)| improve(callees, node, options).map(|it| callees.set(id, it)))
        };
        let lower_batch = || batch.iter().map(|&id| (id, lower::lower(program, id))).collect();
        let (outcome, lowered) = rayon::join(improve_ready, lower_batch);
        ready = outcome.map(|()| lowered)?;
    }
    Ok(())
}

fn improve(callees: &Callees, node: Node, options: &Options) -> Fallible<Summary> {
    passes::improve(callees, node, options.optimise).map(|node| callees.summarise(node))
}

/// Whether the root reaches each operator, now that calls have been inlined.
fn still_called(callees: &Callees) -> Vec<bool> {
    reached(callees.program, |id| &callees.get(id).callees)
}

fn reached<'a>(program: &Program, callees_of: impl Fn(OperatorId) -> &'a [OperatorId]) -> Vec<bool> {
    let count = program.operators.len();
    let mut is_called: Vec<bool> = (0..count).map(|at| at + 1 == count).collect();
    for id in ids(program).rev() {
        if is_called[id.index()] {
            callees_of(id).iter().for_each(|callee| is_called[callee.index()] = true);
        }
    }
    is_called
}

/// The steps that need no other function. They run back to back, while the operator is in the cache.
fn finish(
    callees: &Callees,
    id: OperatorId,
    node: Node,
    options: &Options,
    sizes: &mut Sizes,
) -> Fallible<(Function, Frame)> {
    let mut function = sequence(callees, id, place(callees, node, options), options)?;
    storage::allocate(&mut function, options.optimise);
    let frame = Frame::of(&function, sizes);
    if !frame.may_shrink() {
        storage::declare(&mut function);
    }
    // It is kept until all the others are done.
    function.slots.shrink_to_fit();
    function.step.shrink_to_fit();
    function.reset.shrink_to_fit();
    Ok((function, frame))
}

fn place(callees: &Callees, mut node: Node, options: &Options) -> Node {
    if options.optimise {
        passes::place(callees, &mut node);
    }
    node
}

fn sequence(callees: &Callees, id: OperatorId, node: Node, options: &Options) -> Fallible<Function> {
    let operator = &callees.program[id];
    let role = Role::of(operator, id.index() + 1 == callees.program.operators.len());
    translate(operator, node, callees.get(id), role, options.optimise).map_err(|fault| {
        let message = format!("the schedule of `{}` fails its check: {fault}", operator.path);
        Diagnostic::error(Analysis::Generation, "E0702", operator.place, message).into()
    })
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
