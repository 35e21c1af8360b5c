/// How deep a tree of expressions, types, scopes or packages may be. Every reader refuses more, so that the
/// passes may recurse over a tree on a stack of [`STACK_BYTES`].
pub const MAX_NESTING: usize = 20_000;

/// The stack of each thread that walks a model. Only the pages that it touches cost memory.
pub const STACK_BYTES: usize = 512 << 20;

/// Runs `work` on this thread, with a stack of at least half of [`STACK_BYTES`].
pub fn with_large_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(STACK_BYTES / 2, STACK_BYTES, work)
}
