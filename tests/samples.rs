use std::path::{Path, PathBuf};

use crate::support::Scratch;

fn folder(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("samples").join(name)
}

/// The name and the file of each drawn sample.
fn models() -> Vec<(String, String)> {
    let names = folder("").read_dir().unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let models = names.map(|name| (folder(&name).join(format!("{name}.ron")), name));
    let drawn = models.filter(|(path, _)| path.exists());
    let models: Vec<_> = drawn.map(|(path, name)| (name, path.to_str().unwrap().to_owned())).collect();
    assert!(models.len() >= 7);
    models
}

#[test]
fn samples_have_no_warning() {
    for (name, model) in models() {
        let run = Scratch::with(&[]).run(&["check", &model]);
        assert!(run.status == 0 && !run.stderr.contains("warning"), "{name}: {}", run.stderr);
    }
}

#[test]
fn the_scenarios_of_samples_pass() {
    for (name, model) in models() {
        let output = Scratch::with(&[]).succeed(&["test", &model, "--deny-faults"]);
        let tally = output.lines().last().unwrap();
        assert!(tally.ends_with(" passed, 0 failed") && !tally.starts_with("0 "), "{name}: {output}");
    }
}

#[test]
fn the_hand_written_main_drives_the_generated_cruise_control() {
    let scratch = Scratch::with(&[]);
    for file in ["cruise-control.ron", "main.c", "Makefile"] {
        scratch.write(file, std::fs::read(folder("cruise-control").join(file)).unwrap());
    }
    let mut make = std::process::Command::new("make");
    make.args(["-s", "run"]).env("SYNCLINE", env!("CARGO_BIN_EXE_syncline")).current_dir(scratch.path(""));
    let made = make.output().expect("make is installed");
    assert!(made.status.success(), "{}", String::from_utf8_lossy(&made.stderr));
    let output = String::from_utf8(made.stdout).unwrap();
    let last: Vec<&str> = output.lines().last().unwrap().split_whitespace().collect();
    assert!(output.contains("suspended"), "{output}");
    assert_eq!(last, ["60", "regulating", "90.0", "90.0", "27.0"]);
}
