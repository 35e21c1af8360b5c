//! The memory allocator, and its one setting.

use std::ffi::c_long;

use libmimalloc_sys::{mi_option_set_default, mi_option_t};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// `mi_option_purge_delay` in `mimalloc.h`, which the bindings do not name.
const PURGE_DELAY: mi_option_t = 15;

/// Longer than a pass over a large operator.
const PURGE_DELAY_MILLISECONDS: c_long = 1000;

/// Keeps freed memory for the next pass. By default it goes back to the system after 10 ms, which splits its huge
/// pages, and a large operator then spends up to a fifth of its time faulting them in again.
///
/// Call this before any thread starts.
#[expect(unsafe_code, reason = "mimalloc has no safe way to set an option")]
pub fn keep_freed_memory() {
    // SAFETY: it stores a number in a table whose bounds it checks, and no other thread reads that yet.
    unsafe { mi_option_set_default(PURGE_DELAY, PURGE_DELAY_MILLISECONDS) }
}

#[cfg(test)]
mod tests {
    use libmimalloc_sys::{mi_option_eager_commit_delay, mi_option_use_numa_nodes};

    #[test]
    fn the_option_is_still_between_its_named_neighbours() {
        assert_eq!([mi_option_eager_commit_delay + 1, mi_option_use_numa_nodes - 1], [super::PURGE_DELAY; 2]);
    }
}
