//! Mutates one file of a model at random, and puts the model through the readers, the checker and the writers.
//!
//! `cargo run --release -p syncline-driver --example fuzz_files -- SECONDS FIRST_SEED MODEL FILE`
//!
//! `FILE` is `MODEL` or one of its files: an `.etp`, an `.xscade`, an `.ann` or a `.ron`. It is changed in place and put
//! back at the end, so work on a copy. A content that panics, takes seconds or is not written back the same goes to
//! `finding-SEED` in the working folder.

use std::error::Error;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use fastrand::Rng;
use syncline_driver::{Analyser, Format};
use syncline_importer::{LoadOptions, export_project, export_xscade, load};
use syncline_model::diagnostic::render;
use syncline_model::graph::Atlas;
use syncline_model::storage::{self, Provenance};
use syncline_model::{FileId, with_large_stack};

const SLOW: Duration = Duration::from_secs(10);

const ODD_VALUES: &[&str] =
    &["", "_", "0", "-1", "65536", "99999999999", "1e999", "true", "'T", "$+$", "é", "..", "a::", "_L1", "(", "&#0;"];

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let [seconds, first_seed, model, file] = &arguments[..] else {
        return Err("give seconds, a seed, a model and one of its files".into());
    };
    let original = std::fs::read_to_string(file)?;
    syncline_driver::start_workers();
    let deadline = Instant::now() + Duration::from_secs(seconds.parse()?);
    let (mut runs, mut whole, mut findings) = (0, 0, 0);
    for seed in (first_seed.parse::<u64>()?..).take_while(|_| Instant::now() < deadline) {
        let (bytes, start) = (mutant(&original, &mut Rng::with_seed(seed)), Instant::now());
        std::fs::write(file, &bytes)?;
        let outcome = with_large_stack(|| std::panic::catch_unwind(|| exercise(model.into())));
        (runs, whole) = (runs + 1, whole + u64::from(matches!(outcome, Ok(true))));
        if outcome.is_err() || start.elapsed() > SLOW {
            findings += 1;
            std::fs::write(format!("finding-{seed}"), bytes)?;
        }
    }
    std::fs::write(file, original)?;
    println!("{runs} files, {whole} read whole, {findings} findings");
    if findings == 0 { Ok(()) } else { Err("see the files finding-*".into()) }
}

/// A line, with those that are indented under it and the one that closes it.
fn block_at(lines: &[String], at: usize) -> Range<usize> {
    let indent = |line: &String| line.len() - line.trim_start().len();
    let inner = lines[at + 1..].iter().take_while(|line| indent(line) > indent(&lines[at])).count();
    at..lines.len().min(at + 1 + inner + usize::from(inner > 0))
}

fn mutant(original: &str, random: &mut Rng) -> Vec<u8> {
    let values: Vec<&str> = original.split('"').skip(1).step_by(2).collect();
    let mut lines: Vec<String> = original.lines().map(str::to_owned).collect();
    for _ in 0..random.usize(1..4) {
        if lines.is_empty() {
            break;
        }
        let opening = |random: &mut Rng| {
            let at = random.usize(..lines.len());
            (0..=at).rev().find(|&at| !["</", "]", ")"].iter().any(|end| lines[at].trim_start().starts_with(end)))
        };
        let [here, there] = [opening(random), opening(random)].map(|at| block_at(&lines, at.unwrap_or(0)));
        match random.u8(..8) {
            0 => _ = lines.drain(here),
            1 => _ = lines.splice(here.start..here.start, lines[there].to_vec()),
            2 => _ = lines.splice(here, lines[there].to_vec()),
            3 => _ = lines.splice(here.start..here.start, lines[here].to_vec()),
            choice => {
                let Some(line) = lines[here.start..].iter_mut().find(|line| line.contains('"')) else { continue };
                let mut parts: Vec<&str> = line.split('"').collect();
                let (at, from) =
                    (random.usize(..parts.len() / 2) * 2 + 1, if choice < 6 { &values } else { ODD_VALUES });
                parts[at] = random.choice(from).copied().unwrap_or_default();
                *line = parts.join("\"");
            }
        }
    }
    let mut bytes = lines.join("\n").into_bytes();
    if !bytes.is_empty() && random.u8(..8) == 0 {
        let at = random.usize(..bytes.len());
        bytes[at] = random.u8(..);
    }
    bytes
}

/// Whether the model was read whole.
fn exercise(path: PathBuf) -> bool {
    let loaded = load(std::slice::from_ref(&path), &LoadOptions::default());
    let analysis = Analyser::default().analyse(&loaded.model, &syncline_check::Options::default());
    let atlas = Atlas::new(&loaded.model, &analysis.core.sources);
    for diagnostic in loaded.diagnostics.iter().chain(analysis.diagnostics.iter().take(20)) {
        render::terminal(diagnostic, &atlas, false);
    }
    if loaded.damaged {
        return false;
    }
    let text = storage::write(&loaded.model, &path);
    let stored =
        storage::read(&text, Provenance { path: &path, file: FileId::fresh(), salt: 0 }).expect("it reads back");
    assert!(storage::write(&stored.model, &path) == text, "the stored form changes");
    let saved = match Format::of(&path) {
        Some(Format::Etp) => export_project(&stored.model, &path, &loaded.files),
        Some(Format::Xscade) => export_xscade(&stored.model, &path, &loaded.files),
        _ => export_project(&stored.model, Path::new("nowhere/out.etp"), &[]).map(|_| Vec::new()),
    };
    let changed: Vec<_> = saved.into_iter().flatten().map(|output| output.path).collect();
    assert!(changed.is_empty(), "a save with no edit changes {changed:?}");
    true
}
