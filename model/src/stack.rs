//! The stacks on which models are walked.

use std::sync::LazyLock;
use std::thread;

/// How deep a tree of expressions, types, scopes or packages may be. Every reader refuses more, so that the
/// passes may recurse over a tree on a stack of [`stack_bytes`].
pub const MAX_NESTING: usize = 20_000;

/// Only the pages that a thread touches cost memory.
const FULL_STACK: usize = 512 << 20;
const LEAST_STACK: usize = 8 << 20;

/// More would each hold a stack, and find little to do.
const MAX_WORKERS: usize = 8;

/// The stack of each thread that walks a model. It is smaller where the address space is capped, as by `ulimit -v`.
pub fn stack_bytes() -> usize {
    // Room for the first thread, one worker, and the heap.
    static BYTES: LazyLock<usize> = LazyLock::new(|| largest(FULL_STACK, LEAST_STACK, |bytes| has_room(4 * bytes)));
    *BYTES
}

/// How many threads of [`stack_bytes`] should share the work. `RAYON_NUM_THREADS` may ask for fewer.
pub fn worker_count() -> usize {
    let asked = std::env::var("RAYON_NUM_THREADS").ok().and_then(|count| count.parse().ok()).filter(|&count| count > 0);
    let cores = thread::available_parallelism().map_or(1, usize::from);
    largest(cores.min(asked.unwrap_or(MAX_WORKERS)), 1, |count| has_room((count + 3).saturating_mul(stack_bytes())))
}

/// Runs `work` on this thread, with a stack of at least half of [`stack_bytes`].
pub fn with_large_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(stack_bytes() / 2, stack_bytes(), work)
}

/// Halves `amount` until it fits.
fn largest(mut amount: usize, least: usize, fits: impl Fn(usize) -> bool) -> usize {
    while amount > least && !fits(amount) {
        amount /= 2;
    }
    amount
}

/// Starting a thread is the one portable way to reserve addresses that may fail without a panic.
fn has_room(bytes: usize) -> bool {
    thread::Builder::new().stack_size(bytes).spawn(|| ()).is_ok_and(|probe| probe.join().is_ok())
}
