use std::path::{Path, PathBuf};

use crate::support::Scratch;

const SAMPLES: [&str; 5] = ["cruise-control", "filter-bank", "mode-manager", "pid-loop", "stopwatch"];

fn folder(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("samples").join(name)
}

fn model(name: &str) -> String {
    folder(name).join(format!("{name}.ron")).to_str().unwrap().to_owned()
}

#[test]
fn samples_have_no_warning() {
    for name in SAMPLES {
        let run = Scratch::with(&[]).run(&["check", &model(name)]);
        assert!(run.status == 0 && !run.stderr.contains("warning"), "{name}: {}", run.stderr);
    }
}

#[test]
fn the_scenarios_of_samples_pass() {
    for name in SAMPLES {
        let output = Scratch::with(&[]).succeed(&["test", &model(name), "--deny-faults"]);
        let tally = output.lines().last().unwrap();
        assert!(tally.ends_with(" passed, 0 failed") && !tally.starts_with("0 "), "{name}: {output}");
    }
}
