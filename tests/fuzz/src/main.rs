//! The libFuzzer program. `tests/fuzz/run` builds and starts it.

#![no_main]

use std::path::PathBuf;
use std::sync::LazyLock;

use libfuzzer_sys::{fuzz_mutator, fuzz_target, fuzzer_mutate};
use syncline_fuzz::{Target, mutant};

static TARGET: LazyLock<Target> = LazyLock::new(|| {
    let variable = |name| std::env::var(name).unwrap_or_else(|_| panic!("{name} is not set"));
    let folder = PathBuf::from(variable("SYNCLINE_FUZZ_FOLDER"));
    syncline_driver::start_workers();
    let target = Target::new(&variable("SYNCLINE_FUZZ_READER"), &folder.join("work"));
    for (index, seed) in target.seeds().iter().enumerate() {
        std::fs::write(folder.join(format!("corpus/seed-{index}")), seed).unwrap();
    }
    target
});

fuzz_target!(init: { LazyLock::force(&TARGET); }, |bytes: &[u8]| {
    TARGET.exercise(bytes);
});

// Changes of single bytes seldom get past a parser, so most are of whole words and blocks.
fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
    let mut random = fastrand::Rng::with_seed(seed.into());
    match std::str::from_utf8(&data[..size]).ok().filter(|_| random.u8(..4) > 0) {
        Some(text) => {
            let changed = mutant(text, &mut random);
            let size = changed.len().min(max_size);
            data[..size].copy_from_slice(&changed.as_bytes()[..size]);
            size
        }
        None => fuzzer_mutate(data, size, max_size),
    }
});
