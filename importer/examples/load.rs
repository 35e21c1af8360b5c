//! Times loading each model for each purpose: `cargo run --release -p syncline-importer --example load -- MODEL...`

use std::path::PathBuf;
use std::time::Instant;

use syncline_importer::{LoadOptions, Purpose, load};

fn main() {
    for path in std::env::args_os().skip(1).map(PathBuf::from) {
        for purpose in [Purpose::Check, Purpose::View, Purpose::Edit] {
            let start = Instant::now();
            let loaded = load(std::slice::from_ref(&path), &LoadOptions { purpose, ..LoadOptions::default() });
            let (files, messages) = (loaded.files.len(), loaded.diagnostics.len());
            println!("{}: {purpose:?} {:.1?}, {files} files, {messages} messages", path.display(), start.elapsed());
        }
    }
}
